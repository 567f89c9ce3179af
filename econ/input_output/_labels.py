"""Labelled tables in, checked arrays out. Everything is aligned by label, never by position."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

import econ
from econ._memory import require_memory
from econ.errors import DataError, OptionError, listing, nearest
from econ.estimators.arrays import Floats

if TYPE_CHECKING:
    from econ.accounts import Concordance

Names = Hashable | Iterable[Hashable]
Groups: TypeAlias = "Mapping[Any, Any] | pd.Series[Any] | Concordance"


def require_square(sectors: int, copies: int, what: str) -> None:
    require_memory(
        copies * float(sectors) ** 2,
        f"{what} of {sectors:,} sectors, which is held dense,",
        "Sum the table into fewer sectors or regions first, or raise ECON_MEMORY_LIMIT (in GiB).",
    )


def as_frame(table: Any, what: str, *, square_copies: int = 0) -> pd.DataFrame:
    """A table whose labels are distinct. Its size is checked before any cell is touched."""
    if square_copies and len(shape := getattr(table, "shape", ())) == 2:
        require_square(max(shape), square_copies, "A table")
    if not isinstance(table, pd.DataFrame):
        try:
            table = pd.DataFrame(table.toarray() if hasattr(table, "toarray") else table)
        except (TypeError, ValueError):
            raise DataError(f"{what} must be a DataFrame, not {type(table).__name__}.") from None
    if table.empty:
        raise DataError(f"{what} is empty. Give it at least one row and one column.")
    for labels in table.axes:
        _distinct(labels, what)
    frame: pd.DataFrame = table
    return frame


def _distinct(labels: pd.Index[Any], what: str) -> None:
    if labels.has_duplicates:
        raise DataError(
            f"{what} repeats {listing(labels[labels.duplicated()].unique())}. "
            "Sum the repeats, or give each a label of its own."
        )


def positions(given: pd.Index[Any], wanted: pd.Index[Any], what: str, where: str) -> Any:
    """Where each wanted label stands among those given, which must be the same set."""
    if given.equals(wanted):
        return slice(None)
    places = {label: at for at, label in enumerate(given)}
    known = set(wanted)
    absent = [label for label in wanted if label not in places]
    extra = [label for label in given if label not in known]
    if not absent and not extra:
        return np.array([places[label] for label in wanted])
    faults = [f"lack {listing(absent)}"] * bool(absent)
    faults += [f"have {listing(extra)}, not found in {where}"] * bool(extra)
    remedy = "Give both the same labels, and leave out any totals."
    if isinstance(given, pd.RangeIndex):
        remedy = "Nothing is matched by position: give it labels."
    elif set(map(str, given)) == set(map(str, wanted)):
        remedy = "One has numbers where the other has text: convert them with .rename(str)."
    raise DataError(f"{what} {' and '.join(faults)}. {remedy}")


def numbers(frame: pd.DataFrame, what: str) -> Floats:
    """A private copy of the cells, all finite."""
    try:
        values = frame.to_numpy(dtype=float, copy=True)
    except (TypeError, ValueError):
        coerced = frame.astype(object).apply(pd.to_numeric, errors="coerce")
        values = coerced.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if not np.isfinite(values).all():
        rows, columns = np.nonzero(~np.isfinite(values))
        cells: list[object] = list(frame.index[rows[:3]])
        if frame.shape[1] > 1:
            cells = list(zip(cells, frame.columns[columns[:3]], strict=True))
        raise DataError(
            f"{what} has no finite number in {len(rows):,} of its cells, first at "
            f"{listing(cells)}. A missing or suppressed figure is not taken for zero: fill it in."
        )
    return values


def vector(
    given: Any, labels: pd.Index[Any], what: str, where: str, *, partial: bool = False
) -> Floats:
    """A Series or dict in the order of `labels`. If `partial`, a label left out counts as zero."""
    if isinstance(given, pd.DataFrame):
        if 1 not in given.shape:
            raise DataError(f"{what} must be a Series, with one number for each label.")
        given = given.iloc[:, 0] if given.shape[1] == 1 else given.iloc[0]
    series = given if isinstance(given, pd.Series) else pd.Series(given)
    _distinct(series.index, what)
    values = numbers(series.to_frame(), what)[:, 0]
    if partial:
        changes = dict(zip(chosen(series.index, labels, what), values, strict=True))
        return np.array([changes.get(label, 0.0) for label in labels])
    aligned: Floats = values[positions(series.index, labels, f"The labels of {what}", where)]
    return aligned


def chosen(names: Names, known: Iterable[Hashable], option: str) -> list[Hashable]:
    """One label or several, each of them known."""
    labels = dict.fromkeys(known)
    single = not isinstance(names, Iterable) or isinstance(names, str)
    if single or (isinstance(names, tuple) and names in labels):
        picked: list[Any] = [names]
    else:
        picked = list(dict.fromkeys(names))  # type: ignore[arg-type]
    for name in picked:
        if name not in labels:
            raise OptionError(
                f"{option} names {listing([name])}, which is not there. {nearest(name, labels)}"
            )
    return picked


def group_of(labels: pd.Index[Any], groups: Groups | None, option: str) -> list[Any]:
    """Each label's group. A label that `groups` leaves out stays as it is."""
    if groups is None:
        return list(labels)
    if not isinstance(groups, Mapping | pd.Series):
        if not isinstance(groups, econ.accounts.Concordance):
            raise OptionError(
                f"{option} must be {{label: group}}, {{group: [labels]}} or a Concordance."
            )
        groups = groups.to_frame().set_index("source")["target"]
    lists: tuple[type[Any], ...] = (
        list,
        set,
        frozenset,
        pd.Index,
        *[tuple] * (labels.nlevels == 1),
    )
    homes: dict[Hashable, Any] = {}
    for key, value in groups.items():
        for label, group in (
            [(m, key) for m in value] if isinstance(value, lists) else [(key, value)]
        ):
            if homes.setdefault(label, group) != group:
                raise OptionError(
                    f"{option} puts {listing([label])} in {listing([homes[label], group])}. "
                    "Keep it in one group."
                )
    chosen(list(homes), labels, option)
    return [homes.get(label, label) for label in labels]


def require_groups(labels: Iterable[Hashable], groups: list[Any]) -> None:
    if lost := [old for old, new in zip(labels, groups, strict=True) if pd.isna(new) is True]:
        raise OptionError(f"The mapping gives no group for {listing(lost)}. Name one for each.")


def summed(frame: pd.DataFrame, groups: list[Any]) -> pd.DataFrame:
    """The rows of each group added up, in the order in which the groups first appear."""
    require_groups(frame.index, groups)
    places = {group: at for at, group in enumerate(dict.fromkeys(groups))}
    index = pd.Index(list(places))
    if index.nlevels == frame.index.nlevels:
        index = index.set_names(frame.index.names)
    return frame.groupby(np.array([places[group] for group in groups])).sum().set_axis(index)


def labelled(values: Floats, rows: pd.Index[Any], columns: pd.Index[Any]) -> pd.DataFrame:
    """A frame that shares nothing with the object that it came from."""
    return pd.DataFrame(values, rows.copy(), columns.copy(), copy=True)


def series(values: Floats, labels: pd.Index[Any], name: str) -> pd.Series[float]:
    return pd.Series(values, labels.copy(), name=name, copy=True)


def page(heading: object, frame: pd.DataFrame) -> str:
    """A notebook's view: the object's own line, above a table."""
    shown = frame.to_html(max_rows=24, max_cols=12)
    return f"<p>{html.escape(repr(heading).strip('<>'))}</p>{shown}"
