"""Checks at the door: numbers are numbers, labels are unique, and tables line up by label."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from econ.errors import DataError, DataWarning, OptionError, listing, warn
from econ.estimators.arrays import Bools, Floats

Series: TypeAlias = "pd.Series[Any]"
Index: TypeAlias = "pd.Index[Any]"
Labelled: TypeAlias = "pd.DataFrame | pd.Series[Any]"
Data = TypeVar("Data", pd.DataFrame, "pd.Series[Any]")

_PERIOD = re.compile(r"\s*(year|quarter|month|date|time|period)\s*", re.IGNORECASE)
_TOTAL = re.compile(r"\s*(total|sum|all)(?![a-z])", re.IGNORECASE)


def as_labelled(data: object, what: str) -> Labelled:
    if isinstance(data, pd.DataFrame | pd.Series):
        return data
    if isinstance(data, Mapping):
        return pd.Series(dict(data))
    if hasattr(data, "to_pandas"):
        return as_labelled(data.to_pandas(), what)
    if isinstance(data, np.ndarray | list | tuple):
        depth = np.asarray(data, dtype=object if isinstance(data, list | tuple) else None).ndim
        if depth in (1, 2):
            return pd.Series(data) if depth == 1 else pd.DataFrame(data)
    raise DataError(f"{what} must be a DataFrame or a Series, not {type(data).__name__}.")


def as_frame(data: object, what: str) -> pd.DataFrame:
    """Floats under unique labels. A Series becomes one column."""
    given = as_labelled(data, what)
    frame = given.to_frame(0) if isinstance(given, pd.Series) else given
    if 0 in frame.shape:
        raise DataError(f"There is nothing in {what}. Check the selection that made it.")
    require_unique(frame.index, what)
    require_unique(frame.columns, what)
    return pd.DataFrame(floats(frame, what), frame.index, frame.columns, copy=False)


def shaped_like(given: Data, frame: pd.DataFrame) -> Data:
    """A Series again, if `as_frame` made the frame from one."""
    if isinstance(given, pd.Series):
        return pd.Series(frame.to_numpy()[:, 0], frame.index, name=given.name)
    return frame


def as_series(data: object, what: str) -> Series:
    given = as_labelled(data, what)
    if isinstance(given, pd.DataFrame) and given.shape[1] != 1:
        raise DataError(f"{what} has {given.shape[1]} columns. Give one, as a Series.")
    return as_frame(given, what).iloc[:, 0].rename(None)


def floats(frame: pd.DataFrame, what: str) -> Floats:
    kinds = set(frame.dtypes)
    if kinds == {np.dtype(float)}:
        return frame.to_numpy()
    if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in kinds):
        return frame.to_numpy(dtype=float)
    columns = []
    for name, column in frame.items():
        try:
            if column.dtype.kind in "mMc":
                raise TypeError(f"its type is {column.dtype}")
            columns.append(pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan))
        except (TypeError, ValueError) as error:
            place = f"Column {listing([name])} of {what}" if frame.shape[1] > 1 else what
            raise DataError(
                f"{place} does not hold numbers ({error}). Convert it, or make it the index."
            ) from None
    return np.column_stack(columns)


def labels(items: Iterable[Hashable], name: Hashable = None) -> Index:
    index: Index = pd.Index(list(items), name=name, tupleize_cols=False)
    return index


def require_unique(index: Index, what: str) -> None:
    if not index.is_unique:
        repeats = listing(index[index.duplicated()].unique())
        raise DataError(f"{repeats} is repeated in {what}. Keep one of each, or add them up.")


def cells(frame: pd.DataFrame, mask: Bools) -> str:
    """The first few marked cells, by label."""
    found = np.argwhere(mask)
    plain = frame.columns.equals(pd.Index([0]))
    names = [frame.index[i] if plain else (frame.index[i], frame.columns[j]) for i, j in found[:5]]
    return listing(names) + (f" and {len(found) - 5:,} more" if len(found) > 5 else "")


def refuse_cells(frame: pd.DataFrame, mask: Bools, fault: str, remedy: str) -> None:
    if mask.any():
        raise DataError(f"{fault} at {cells(frame, mask)}. {remedy}")


def complete(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    refuse_cells(
        frame,
        ~np.isfinite(frame.to_numpy()),
        f"A number is missing or infinite in {what}",
        "Fill it in, or leave out its row or column.",
    )
    return frame


def positions(have: Index, want: Index, what: str, other: str) -> Any:
    """Where each wanted label is. A label on one side only is refused."""
    if have.equals(want):
        return slice(None)
    found = have.to_flat_index().get_indexer(want.to_flat_index())
    if (found < 0).any():
        lone, inside, outside = want[found < 0], other, what
    elif len(have) > len(want):
        lone, inside, outside = have.delete(found), what, other
    else:
        return found
    remedy = "Give both the same labels."
    if set(map(str, have)) == set(map(str, want)):
        remedy = "One has numbers where the other has text: convert them with .rename(str)."
    raise DataError(f"{listing(lone)} is in {inside} but not in {outside}. {remedy}")


def aligned(frame: pd.DataFrame, like: pd.DataFrame, what: str, other: str) -> pd.DataFrame:
    rows = positions(frame.index, like.index, what, other)
    columns = positions(frame.columns, like.columns, what, other)
    return pd.DataFrame(frame.to_numpy()[rows][:, columns], like.index, like.columns)


def aligned_series(data: object, index: Index, what: str, other: str) -> Floats:
    series = as_series(data, what)
    values = complete(series.to_frame(0), what).to_numpy()[:, 0]
    return np.array(values[positions(series.index, index, what, other)])


def require_periods_in_rows(frame: pd.DataFrame, what: str) -> None:
    """A table of period × item. Years left in a column would be taken for one more item."""
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        raise DataError(
            f"The rows of {what} have {index.nlevels} levels. Give one row for each period, "
            "and one column for each item: unstack the other levels."
        )
    if index.hasnans:
        raise DataError(f"A row of {what} has no period. Label it, or drop it.")
    for name in frame.columns if index.name is None else ():
        if _PERIOD.fullmatch(str(name)):
            raise DataError(
                f"The column {name!r} of {what} would be counted as an item. Make it the index, "
                f"with .set_index({name!r})."
            )


def warn_of_total(values: pd.DataFrame) -> None:
    """Published tables put the total beside its parts."""
    whole = values.to_numpy().sum(axis=1)
    for name, column in values.items() if values.shape[1] > 2 else ():
        if _TOTAL.match(str(name)) and np.allclose(2 * column, whole, rtol=0.01, atol=0):
            warn(
                f"The column {name!r} is the sum of the others, so each is counted twice. Drop it.",
                DataWarning,
            )


def in_time_order(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """Numbers, dates and text such as "1990Q1" are sorted. Other text keeps the order given."""
    require_periods_in_rows(frame, what)
    index = frame.index
    if isinstance(index, pd.CategoricalIndex):
        index = labels(index)
    if index.inferred_type == "string":
        parts = index.str.extract(r"^\s*(\d{4})\D{0,2}(\d{0,2})\D?(\d{0,2})\s*$")
        if parts.isna().any(axis=None):
            return frame
        return frame.iloc[np.lexsort(parts.replace("", "0").astype(int).to_numpy().T[::-1])]
    if index.inferred_type.startswith("mixed") and index.inferred_type != "mixed-integer-float":
        raise DataError(f"The periods of {what} mix text and numbers. Convert them to one type.")
    return frame.iloc[index.argsort()]


def number(option: str, value: object, *, least: float = 0, most: float = np.inf) -> float:
    if isinstance(value, int | float | np.number) and least <= float(value) <= most:
        return float(value)
    bounds = f"at least {least:g}" if most == np.inf else f"from {least:g} to {most:g}"
    raise OptionError(f"{option}={value!r} is not supported. Give a number, {bounds}.")
