"""A wheel and a git install work outside the checkout, and add only `econ`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CHECK = """
import sys, econ
econ.fixed_effects
slow = {"scipy", "patsy", "statsmodels", "linearmodels", "matplotlib"} & sys.modules.keys()
assert not slow, slow
assert econ.__path__ == [sys.argv[1]], econ.__path__
data = econ.datasets.load("grunfeld")
print(econ.fixed_effects("inv ~ value + capital", data, entity="firm").params.round(4).tolist())
assert "harrigan-zakrajsek" in econ.replication.papers()
"""


def pip(*arguments):
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *arguments, *options], check=True)


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_installed_layout(tmp_path, kind):
    if kind == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        source = next(tmp_path.glob("*.whl"))
    elif (ROOT / ".git").exists() and shutil.which("git"):
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    pip("install", source, "--target", site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} <= {"econ", "bin"}
    assert (site / "econ" / "py.typed").exists()
    command = [sys.executable, "-c", CHECK, site / "econ"]
    printed = subprocess.check_output(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}
    )
    assert printed.strip() == b"[0.1101, 0.3101]"
