import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data_folder():
    """The folder of agency files named by ECON_DATA. Tests that need it are skipped without it."""
    if not os.environ.get("ECON_DATA"):
        pytest.skip("set ECON_DATA to a folder that holds the downloaded data")
    return Path(os.environ["ECON_DATA"]).resolve()
