"""`python -m econ` is the `econ` command."""

import sys

from econ.cli import main

if __name__ == "__main__":
    sys.exit(main())
