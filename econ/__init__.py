"""How a country's factors shape what it produces: panel share equations and exact effects.

Names are imported at first use, so that `import econ` is cheap. `__init__.pyi` lists them: it is
the one statement of the public API, for type checkers, editors and this loader alike.
"""

import importlib
import os

__version__ = "0.1.0"

_HERE = os.path.dirname(__file__)
_ROOT = os.path.dirname(_HERE)

# A checkout keeps estimators/, datasets/ and replication/ beside this package; a wheel, inside it.
if not os.path.isdir(os.path.join(_HERE, "estimators")):
    __path__.append(_ROOT)


def _read_homes() -> dict[str, str]:
    with open(os.path.join(_HERE, "__init__.pyi"), encoding="utf-8") as stub:
        imports = [line.split() for line in stub if line.startswith("from ")]
    return {words[3]: words[1] for words in imports}


_HOMES = _read_homes()
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'econ' has no attribute {name!r}")
    if _HOMES[name] == ".":
        value = importlib.import_module(f".{name}", __name__)
    else:
        value = getattr(importlib.import_module(_HOMES[name], __name__), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
