"""What a model does to its design before the fit: nothing, means, differences or added means."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from econ.estimators.panel.layout import Layout
from econ.panel.design import INTERCEPT, Design

Transform = Callable[[Design], Design]


def unchanged(design: Design) -> Design:
    return design


@dataclass(frozen=True)
class EntityMeans:
    """One row for each entity. Its weight is its rows' total weight, or their number."""

    by_periods: bool

    def __call__(self, design: Design) -> Design:
        sample, layout = design.sample, design.sample.layout
        weights = None if sample.weights is None else layout.sums(sample.weights)
        means = replace(
            sample,
            rows=sample.rows[layout.starts],
            layout=Layout(np.ones_like(layout.counts)),
            calendar=None,
            weights=layout.counts.astype(float) if self.by_periods else weights,
            members=sample,
        )
        return replace(design, sample=means, columns=layout.means(design.columns, sample.weights))


def first_differences(design: Design) -> Design:
    """Changes between adjacent periods. The intercept stays, as a trend in the levels."""
    design.sample.calendar_periods("First differences need")
    follows = design.sample.layout.gaps == 1
    sample = design.sample.keep(follows, "no previous period")
    later = np.flatnonzero(follows)
    columns = design.columns.take(later, axis=1)
    for name, column, level in zip((*design.terms, None), columns, design.columns, strict=True):
        if name != INTERCEPT:
            column -= level[later - 1]
    return replace(design, sample=sample, columns=columns)


def mean_name(term: str) -> str:
    return f"mean({term})"


def with_entity_means(design: Design) -> Design:
    """Mundlak's terms: each regressor's entity mean."""
    layout = design.sample.layout
    added = tuple(mean_name(term) for term in design.terms)
    means = layout.spread(layout.means(design.columns[:-1], design.sample.weights))
    columns = np.vstack([design.columns[:-1], means, design.columns[-1:]])
    return replace(design, columns=columns, terms=design.terms + added, optional=added)
