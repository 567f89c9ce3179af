import os
import shutil
import subprocess

import pytest


@pytest.fixture
def compile_report(tmp_path):
    """Compile a folder's report.tex, fail on any overfull box, and return the log."""

    def run(folder):
        if not shutil.which("pdflatex") and not os.environ.get("CI"):
            pytest.skip("pdflatex is not installed")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        # A longtable settles its widths in the second pass.
        for _ in range(2):
            done = subprocess.run(
                [*command, f"-output-directory={tmp_path}", "report.tex"],
                cwd=folder,
                capture_output=True,
            )
            log = (tmp_path / "report.log").read_text(encoding="latin-1")
            assert done.returncode == 0, log[-2000:]
            faults = ("Overfull", "Missing character", "LaTeX Warning: Float too large")
            assert [line for line in log.splitlines() if line.startswith(faults)] == []
        assert (tmp_path / "report.pdf").stat().st_size > 0
        return log

    return run
