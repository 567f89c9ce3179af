"""Time labels of any usual kind, as whole steps on a calendar."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from econ.errors import DataError, OptionError
from econ.estimators.arrays import Ints

Step = float | str | None
_UNITS = {
    "year": ("month", 12),
    "quarter": ("month", 3),
    "month": ("month", 1),
    "week": ("day", 7),
    "day": ("day", 1),
    "business day": ("business day", 1),
    "hour": ("second", 3600),
    "minute": ("second", 60),
    "second": ("second", 1),
}
_QUARTER = re.compile(r"(\d{4})\s*[-:/ ]?\s*q([1-4])|q([1-4])\s*[-/ ]?\s*(\d{4})", re.IGNORECASE)
_MONTH = re.compile(r"(\d{4})\s*(?:-?m|[-/])(0?[1-9]|1[0-2])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Calendar:
    ticks: Ints
    """Each label's distance from the first, in the finest unit."""
    stride: int
    """Ticks to a step."""
    step: Step
    """The step as `time_step=` would give it. None if the labels have no known distances."""


@dataclass(frozen=True, eq=False)
class _Reading:
    ticks: Ints
    unit: str = ""
    per_unit: float = 1.0
    """Ticks to one unit, for plain numbers."""


def read_calendar(labels: "pd.Index[Any]", step: Step = None) -> Calendar:
    """Place distinct labels on a calendar. The step defaults to their largest common distance."""
    amount, unit = _parse_step(step)
    reading = _read(labels, _UNITS[unit][0] if unit else None)
    if reading is None:
        return Calendar(np.arange(len(labels)), 1, None)
    ticks = reading.ticks - (reading.ticks.min() if len(labels) else 0)
    stride = max(int(np.gcd.reduce(ticks)), 1)
    if amount is not None:
        if unit and _UNITS[unit][0] != reading.unit:
            raise OptionError(
                f"time_step={step!r} does not suit the values of {labels.name!r}. "
                "Give a plain number, in the units of that column."
            )
        unit = unit or _coarsest(reading.unit, stride)
        length = amount * (_UNITS[unit][1] if unit else reading.per_unit)
        if abs(length - round(length)) > 1e-6 or round(length) < 1:
            ticks, length = ticks * round(1 / min(length, 1)), max(length, 1)
        stride = round(length)
        return Calendar(ticks, stride, _describe(amount, unit) if unit else amount)
    if not reading.unit:
        return Calendar(ticks, stride, stride / reading.per_unit)
    unit = _coarsest(reading.unit, stride)
    return Calendar(ticks, stride, _describe(stride / _UNITS[unit][1], unit))


def describe_step(step: float | str) -> str:
    return step if isinstance(step, str) else f"{step:g}"


def _describe(amount: float, unit: str) -> str:
    return f"{amount:g} {unit}{'' if amount == 1 else 's'}"


def _coarsest(base: str, stride: int) -> str:
    fitting = (name for name, (of, size) in _UNITS.items() if of == base and stride % size == 0)
    return next(fitting, "")


def _parse_step(step: Step) -> tuple[float | None, str]:
    if step is None:
        return None, ""
    if isinstance(step, str):
        match = re.fullmatch(rf"([1-9]\d*)?\s*({'|'.join(_UNITS)})s?", step.strip().lower())
        if match:
            return float(match[1] or 1), match[2]
    elif isinstance(step, int | float | np.number) and 0 < step < np.inf:
        return float(step), ""
    raise OptionError(
        f"time_step={step!r} is not a step. Give a positive number, or text such as '5 years', "
        "'quarter', 'month', 'week', 'day' or 'business day'."
    )


def _read(labels: "pd.Index[Any]", unit: str | None) -> _Reading | None:
    if labels.dtype.kind in "fiub":
        return _numbers(labels)
    if isinstance(labels, pd.PeriodIndex):
        return _dates(labels.start_time, unit)
    if isinstance(labels, pd.DatetimeIndex):
        return _dates(labels, unit)
    if all(isinstance(label, datetime.date) for label in labels):
        return _dates(pd.DatetimeIndex(list(labels)), unit)
    text = [str(label).strip() for label in labels]
    try:
        return _numbers(pd.Index([float(label) for label in text], name=labels.name))
    except DataError:
        raise
    except ValueError:
        pass
    quarters = [match for label in text if (match := _QUARTER.fullmatch(label))]
    if len(quarters) == len(text):
        ticks = [12 * int(m[1] or m[4]) + 3 * int(m[2] or m[3]) for m in quarters]
        return _Reading(np.array(ticks), "month")
    months = [match for label in text if (match := _MONTH.fullmatch(label))]
    # "2001-02", "2002-03", … are fiscal years, not months thirteen apart.
    spans = [m for label in text if (m := re.fullmatch(r"(\d{4})\s*[-/–]\s*(\d\d)?(\d\d)", label))]
    if len(spans) == len(text) and all((int(m[1]) + 1) % 100 == int(m[3]) for m in spans):
        return _Reading(np.array([12 * int(m[1]) for m in spans]), "month")
    if len(months) == len(text):
        return _Reading(np.array([12 * int(m[1]) + int(m[2]) for m in months]), "month")
    for style in ("ISO8601", "%b %Y", "%B %Y", "%d%b%Y"):
        dates = pd.to_datetime(text, format=style, errors="coerce")
        if not dates.hasnans:
            return _dates(dates, unit)
    return None


def _numbers(labels: "pd.Index[Any]") -> _Reading:
    values = labels.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise DataError(f"Time column {labels.name!r} holds an infinite value. Drop those rows.")
    for per_unit, slack in [(1, 0), (4, 0), (10, 1e-6), (12, 0.07), (52, 0.01), (1000, 1e-6)]:
        ticks = np.rint(values * per_unit).astype(np.intp)
        close = abs(values * per_unit - ticks).max(initial=0) <= slack + 1e-9
        if close and len(np.unique(ticks)) == len(np.unique(values)):
            return _coded(ticks, per_unit) or _Reading(ticks, "", per_unit)
    raise DataError(
        f"The values of {labels.name!r} do not lie on a regular calendar. "
        "Round them to whole periods, or give dates."
    )


def _coded(ticks: Ints, per_unit: int) -> _Reading | None:
    """Dates written as numbers over several years: 19904 or 1990.4, 199012, 19901231."""
    for base, most, months in [(10, 4, 3), (100, 12, 1)] if per_unit in (1, 10) else []:
        year, part = np.divmod(ticks, base)
        plausible = (year >= 1500) & (year <= 2200) & (part >= 1) & (part <= most)
        if len(ticks) and plausible.all() and np.ptp(year) and np.ptp(part):
            return _Reading(12 * year + months * part, "month")
    if per_unit == 1 and len(ticks) and ticks.min() > 17_000_000 and ticks.max() < 22_000_000:
        dates = pd.to_datetime(ticks.astype(str), format="%Y%m%d", errors="coerce")
        return None if dates.hasnans else _dates(dates, None)
    return None


def _dates(dates: pd.DatetimeIndex, unit: str | None) -> _Reading:
    dates = dates.tz_localize(None)
    stamps = dates.to_numpy()
    months, days = (stamps.astype(f"datetime64[{code}]") for code in "MD")
    if unit is None:
        gaps = np.diff(np.sort(days)).astype(np.intp)
        if not gaps.all():
            unit = "second"
        elif len(np.unique(months)) == len(dates) and gaps.min(initial=31) >= 25:
            unit = "month"
        else:
            weekdays = np.is_busday(days).all() and gaps.min() == 1
            unit = "business day" if weekdays else "day"
    if unit == "business day":
        return _Reading(np.busday_count(days.min(), days).astype(np.intp), unit)
    finest = {"month": months, "day": days, "second": stamps.astype("datetime64[s]")}[unit]
    return _Reading(finest.astype(np.intp), unit)
