# The public API. econ/__init__.py reads this file: keep to one name, and one line, for each import.
from . import datasets as datasets
from . import errors as errors
from . import plot as plot
from . import readers as readers
from .errors import EconError as EconError
from .errors import EconWarning as EconWarning
from .input_output.comparison import EffectComparison as EffectComparison
from .input_output.comparison import compare_effects as compare_effects
from .input_output.economy import InputOutput as InputOutput
from .input_output.supply_use import SupplyUse as SupplyUse
from .input_output.technology import Technology as Technology
from .panel.compare import compare as compare
from .panel.covariances import Bootstrap as Bootstrap
from .panel.covariances import Cluster as Cluster
from .panel.covariances import DriscollKraay as DriscollKraay
from .panel.covariances import NeweyWest as NeweyWest
from .panel.hypothesis import HypothesisTest as HypothesisTest
from .panel.models import between as between
from .panel.models import first_difference as first_difference
from .panel.models import fixed_effects as fixed_effects
from .panel.models import iv as iv
from .panel.models import mundlak as mundlak
from .panel.models import ols as ols
from .panel.models import prais_winsten as prais_winsten
from .panel.models import random_effects as random_effects
from .panel.result import RegressionResult as RegressionResult
from .readers.table import read_table as read_table
from .readers.wide import wide_to_panel as wide_to_panel
from .shares.equations import share_equations as share_equations
from .shares.system import ShareSystem as ShareSystem
from .tables import Raw as Raw
from .tables import Table as Table
from .tables import table as table

__version__: str
