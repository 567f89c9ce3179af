"""How often nominal 95% intervals hold the truth: python benchmarks/coverage_study.py

    y = 1 + x_within + x_between + α_c + ε_ct,    ε_ct = 0.5 ε_c,t−1 + σ_c ν_ct,

with α and ν standard normal, ln σ_c ~ N(0, 0.5²), and a tenth of the rows missing at random. Each
regressor is an entity's level plus an AR(1) series (0.7): their standard deviations are 0.3 and 1
for x_within, and 1 and 0.3 for x_between. Prints a Markdown table.
"""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray

import econ

SHAPES = [(28, 21), (200, 8)]
TERMS = ["x_within", "x_between"]
FORMULA, KEYS = "y ~ x_within + x_between", {"entity": "id", "time": "t"}
SLOW = {(28, 21): 1000, (200, 8): 100}
"""Draws for the jackknife with an effect variance by entity, whose every refit is a search."""


def simulate(entities: int, periods: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([entities, seed])

    def series(rho: float) -> NDArray[np.float64]:
        values = rng.normal(size=(entities, periods))
        for t in range(1, periods):
            values[:, t] = rho * values[:, t - 1] + np.sqrt(1 - rho**2) * values[:, t]
        return values

    def level() -> NDArray[np.float64]:
        return rng.normal(size=(entities, 1))

    within, between = 0.3 * level() + series(0.7), level() + 0.3 * series(0.7)
    y = 1 + within + between + level() + np.exp(0.5 * level()) * series(0.5) / np.sqrt(0.75)
    ids, times = np.indices(y.shape)
    columns = {"id": ids, "t": times, "y": y, "x_within": within, "x_between": between}
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return frame.loc[rng.random(len(frame)) > 0.1]


def intervals(data: pd.DataFrame, *, slow: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    from linearmodels import PanelOLS, RandomEffects
    from statsmodels.formula.api import mixedlm, ols

    def fit(model: str, **options: Any) -> Any:
        return getattr(econ, model)(FORMULA, data, **KEYS, **options)

    for model in ("ols", "prais_winsten", "first_difference", "between"):
        yield f"`{model}`, default", fit(model).conf_int()
    for model in ("ols", "prais_winsten"):
        yield f'`{model}`, `cov="cr2"`', fit(model, cov="cr2").conf_int()
    for model in ("fixed_effects", "random_effects"):
        result = fit(model)
        yield f"`{model}`, default", result.conf_int()
        yield f'`{model}`, `cov="cr2"`', result.with_cov("cr2").conf_int()
        yield f"`{model}`, `ar1=True`, default", fit(model, ar1=True).conf_int()
        yield f'`{model}`, `ar1=True, cov="cr2"`', fit(model, ar1=True, cov="cr2").conf_int()
        sound = fit(model, ar1=True, variance="entity")
        yield f'`{model}`, `ar1=True, variance="entity"`, default', sound.conf_int()

    paper = fit("random_effects", ar1=True, variance="entity", effect_variance="entity", cov="cr0")
    yield 'The same with `effect_variance="entity"`, `cov="cr0"` (A11)', paper.conf_int()
    # This is cov="anchored", without running the sound model's jackknife a second time.
    critical = (sound.conf_int()["upper"] - sound.params) / sound.bse
    margin = critical * np.hypot(sound.bse, paper.params - sound.params)
    anchored = pd.concat([paper.params - margin, paper.params + margin], axis=1)
    yield 'The same, `cov="anchored"`', anchored
    if slow:
        yield "The same, default (jackknife)", paper.with_cov("jackknife").conf_int()

    indexed = data.set_index(["id", "t"])
    x = indexed[TERMS].assign(constant=1.0)
    yield "linearmodels `PanelOLS`", PanelOLS(indexed["y"], x, entity_effects=True).fit().conf_int()
    yield "linearmodels `RandomEffects`", RandomEffects(indexed["y"], x).fit().conf_int()
    yield "statsmodels `OLS`", ols(FORMULA, data).fit().conf_int()
    yield "statsmodels `MixedLM`", mixedlm(FORMULA, data, groups=data["id"]).fit().conf_int()


def draw(shape: tuple[int, int], seed: int) -> list[tuple[str, str, str, bool]]:
    with warnings.catch_warnings(record=True):
        found = list(intervals(simulate(*shape, seed), slow=seed < SLOW[shape]))
    return [
        (name, f"{shape[0]} × {shape[1]}", term, bool(low <= 1 <= high))
        for name, bounds in found
        for term, (low, high) in zip(TERMS, bounds.loc[TERMS].to_numpy(), strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Coverage of nominal 95% intervals.")
    parser.add_argument("--draws", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    tasks = (delayed(draw)(shape, seed) for shape in SHAPES for seed in range(options.draws))
    rows = [row for found in Parallel(options.jobs, verbose=2)(tasks) for row in found]
    hits = pd.DataFrame(rows, columns=["model", "shape", "term", "covered"])
    table = 100 * hits.pivot_table("covered", "model", ["shape", "term"], sort=False)
    headings = [", ".join(pair).replace("x_", "") for pair in table.columns]
    print("| Model |", " | ".join(headings), "|\n|---|" + "--:|" * len(headings))
    for name, line in table.iterrows():
        print(f"| {name} |", " | ".join(f"{value:.1f}" for value in line), "|")


if __name__ == "__main__":
    main()
