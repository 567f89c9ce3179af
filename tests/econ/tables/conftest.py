import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from econ.tables import LATEX_PREAMBLE


@dataclass
class Estimate:
    """The least that a table asks of a result, with normal inference."""

    params: pd.Series
    bse: pd.Series
    rows: dict = field(default_factory=dict)
    note: str = "Standard errors are clustered by country."

    @property
    def tvalues(self):
        return self.params / self.bse

    @property
    def pvalues(self):
        return self.tvalues.abs().map(stats.norm.sf) * 2

    def conf_int(self, alpha=0.05):
        half = stats.norm.isf(alpha / 2) * self.bse
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    def table_rows(self):
        return self.rows

    def table_note(self):
        return self.note


class System(dict):
    @property
    def params(self):
        return pd.DataFrame({sector: fit.params for sector, fit in self.items()}).T


@pytest.fixture
def estimate():
    """Make a result from {term: (estimate, standard error)}."""

    def make(terms, **others):
        frame = pd.DataFrame(terms, index=["estimate", "se"], dtype=float).T
        return Estimate(frame["estimate"], frame["se"], **others)

    return make


@pytest.fixture
def systems(estimate):
    """Three systems of twelve sectors, the last without a trend."""
    random = np.random.default_rng(0)
    sectors = [
        "Food and Beverages", "Textiles and Apparel", "Wood and Paper", "Printing", "Chemicals",
        "Oil and Coal", "Glass, Stone, & Clay", "Primary Metals", "Fabricated Metals",
        "Non-Electrical Machinery", "Electrical Machinery", "Transport Equipment",
    ]  # fmt: skip
    terms = ["low_ed", "high_ed", "capital", "land", "trend"]

    def system(terms, note):
        def one():
            drawn = {term: (random.normal(0, 0.4), random.uniform(0.03, 0.4)) for term in terms}
            return estimate(drawn, rows={"rho": 0.8, "nobs": 418}, note=note)

        return System({sector: one() for sector in sectors})

    return {
        "Fixed": system(terms, "Standard errors are clustered by country."),
        "Random": system(terms, "Standard errors are clustered by country."),
        "Between": system(terms[:-1], "Standard errors are White's."),
    }


@pytest.fixture
def compile_latex(tmp_path):
    """Compile a body with pdflatex, and fail on any error or on anything that leaves the page."""
    if shutil.which("pdflatex") is None and not os.environ.get("CI"):
        pytest.skip("pdflatex is not installed")

    def run(body, options="10pt", preamble=""):
        (tmp_path / "paper.tex").write_text(
            f"\\documentclass[{options}]{{article}}\n{LATEX_PREAMBLE}{preamble}\n"
            f"\\begin{{document}}\n{body}\n\\end{{document}}\n",
            encoding="utf-8",
        )
        (tmp_path / "paper.aux").unlink(missing_ok=True)
        for _ in range(2):
            command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
            log = (tmp_path / "paper.log").read_text(encoding="latin-1")
            assert done.returncode == 0, log[-2000:]
            assert not re.findall(r"(?:Overfull|.*Float too large|Missing character).*", log)
        return tmp_path / "paper.pdf"

    return run
