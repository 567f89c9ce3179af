import subprocess
import sys

import pytest

import econ
import econ.cli

COMMAND = """
import econ.errors

def register(subparsers):
    parser = subparsers.add_parser("trial")
    parser.add_argument("fault")
    parser.set_defaults(run=run)

def run(arguments):
    if arguments.fault == "warning":
        return econ.errors.warn("Take\\ncare.")
    raise {
        "refusal": econ.EconError("Two\\nlines."),
        "bug": KeyError("x"),
        "interrupt": KeyboardInterrupt(),
    }[arguments.fault]
"""


@pytest.fixture
def trial(tmp_path, monkeypatch):
    (tmp_path / "trial.py").write_text(COMMAND)
    monkeypatch.setattr(econ.cli, "__path__", [*econ.cli.__path__, str(tmp_path)])
    monkeypatch.delenv("ECON_DEBUG", raising=False)
    yield
    sys.modules.pop("econ.cli.trial", None)


def test_python_dash_m_runs_the_command(tmp_path):
    command = [sys.executable, "-m", "econ", "--version"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"econ-toolkit {econ.__version__}\n")


def test_no_command_shows_the_help(capsys):
    assert econ.cli.main([]) == 2
    assert "replicate" in capsys.readouterr().err


@pytest.mark.filterwarnings("always::econ.EconWarning")
@pytest.mark.parametrize(
    ("argv", "status", "line"),
    [
        (["trial", "warning"], 0, "econ: warning: Take care."),
        (["trial", "refusal"], 1, "econ: error: Two lines."),
        (["trial", "bug"], 1, "econ: error: KeyError: 'x' (set ECON_DEBUG=1"),
        (["trial", "interrupt"], 130, "econ: error: Interrupted."),
        (["trial"], 2, "econ trial: error: the following arguments are required: fault"),
        (["trail"], 2, "invalid choice: 'trail'"),
    ],
)
def test_a_new_module_is_a_command_whose_faults_take_one_line(trial, capsys, argv, status, line):
    assert econ.cli.main(argv) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert line in err


def test_debugging_shows_the_traceback(trial, monkeypatch):
    monkeypatch.setenv("ECON_DEBUG", "1")
    with pytest.raises(KeyError):
        econ.cli.main(["trial", "bug"])
