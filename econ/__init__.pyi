# The public API. econ/__init__.py reads this file: keep to one name, and one line, for each import.
from . import datasets as datasets
from . import errors as errors
from . import plot as plot
from .errors import EconError as EconError
from .errors import EconWarning as EconWarning
from .readers.table import read_table as read_table
from .readers.wide import wide_to_panel as wide_to_panel
from .tables import Raw as Raw
from .tables import Table as Table
from .tables import table as table

__version__: str
