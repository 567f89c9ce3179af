import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

import econ


def shown(content, **options):
    """Each row as its label and cells."""
    frame = econ.table(content, **options).to_frame()
    return [
        [label, *row] for label, row in zip(frame.index, frame.to_numpy().tolist(), strict=True)
    ]


def column(values, name="x", **options):
    return econ.table(pd.DataFrame({name: values}), **options).to_frame()[name].tolist()


@pytest.fixture
def firms():
    random = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(12), range(2000, 2006)], names=["firm", "year"])
    data = pd.DataFrame(random.normal(size=(72, 3)), index, ["y", "x", "z"])
    return data.assign(y=data.y + data.x)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ((136408.2, 2301.5), ["136,408***", "(2,302)"]),
        ((0.0132, 0.0061), ["0.013**", "(0.006)"]),
        ((-0.0001, 0.25), ["0.000", "(0.250)"]),
        ((0.00042, 0.00024), ["0.00042*", "(0.00024)"]),
        ((0.5, 0.0002), ["0.5000***", "(0.0002)"]),
        ((-3.14e-9, 4e-9), ["-3.14e-09", "(4.00e-09)"]),
        ((2.0, np.nan), ["2.000"]),
    ],
)
def test_an_estimates_digits_suit_its_size(estimate, terms, expected):
    assert [row[1] for row in shown(estimate({"x": terms}))] == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([136408.2, 0.0132], ["136,408", "0.013"]),
        ([0.5123, -1e-17, -0.0, np.nan], ["0.512", "0.000", "0.000", ""]),
        ([3.86, -0.5], ["3.86", "-0.50"]),
        ([1e-20, 2e-20], ["1.00e-20", "2.00e-20"]),
        ([1990, 2005], ["1990", "2005"]),
        ([12000, 5], ["12,000", "5"]),
        ([418, 0.7512, True, "n/a", None], ["418", "0.751", "Yes", "n/a", ""]),
        (pd.array([1, None], "Int64"), ["1", ""]),
    ],
)
def test_a_columns_digits_suit_its_sizes(values, expected):
    assert column(values) == expected


@given(st.lists(st.floats(-1e18, 1e18), min_size=1, max_size=6), st.sampled_from([None, 0, 3]))
def test_what_is_shown_is_the_value_rounded_and_never_minus_zero(values, digits):
    for value, text in zip(values, column(values, digits=digits), strict=True):
        mantissa, _, exponent = text.partition("e")
        unit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
        assert abs(float(text.replace(",", "")) - value) <= 0.5001 * unit + 1e-15 * abs(value)
        assert not re.fullmatch(r"-[0.]+", text)


def test_what_goes_beneath(estimate):
    fit = estimate({"x": (-1.0, 0.5)})
    assert shown(fit, beneath="t", significance=None) == [["x", "-1.000"], ["", "(-2.00)"]]
    assert shown(fit, beneath="ci", digits=2)[1] == ["", "[-1.98, -0.02]"]
    assert shown(fit, beneath="ci", confidence=0.9, digits=2)[1] == ["", "[-1.82, -0.18]"]
    assert shown(fit, beneath=None, levels=[0.01, 0.05]) == [["x", "-1.000*"]]


def test_labels_order_keep_and_drop(estimate):
    fit = estimate(dict.fromkeys(["k", "l", "k:l", "C(year)[T.1]", "C(year)[T.2]"], (1, 1)))

    def rows(**options):
        return [row[0] for row in shown(fit, beneath=None, **options)]

    assert rows(drop="year", order=["l"], labels={"k": "Capital"}) == [
        "l",
        "Capital",
        "Capital × l",
    ]
    assert rows(keep=re.compile("^k")) == ["k", "k:l"]


def test_foot_rows_and_costly_ones_only_on_request(estimate):
    calls = []
    rows = {"nobs": 1200, "effects:firm": True, "aic": lambda: calls.append(1) or 2345.67, "J": 1.5}
    models = [estimate({"x": (1, 1)}, rows=rows), estimate({"x": (1, 1)}, rows={"nobs": 9})]
    assert shown(models, extra_rows={"Controls": [False, True]})[2:] == [
        ["Controls", "No", "Yes"],
        ["Firm effects", "Yes", "No"],
        ["Observations", "1,200", "9"],
        ["J", "1.500", ""],
    ]
    assert not calls
    assert shown(models, statistics="aic")[2:] == [["AIC", "2,345.7", ""]]


def test_table_4_takes_one_call(systems):
    table = econ.table(systems, across=3, beneath="t", significance="bold", digits=3)
    frame = table.to_frame()
    assert list(frame.columns) == ["Fixed", "Random", "Between"] * 3
    assert frame.iloc[12].tolist() == ["Printing"] * 3 + ["Chemicals"] * 3 + ["Oil and Coal"] * 3
    fit = systems["Random"]["Chemicals"]
    assert frame.iloc[13:15, 4].tolist() == [
        f"{fit.params.iloc[0]:.3f}",
        f"({fit.tvalues.iloc[0]:.2f})",
    ]
    assert frame.loc["trend", "Between"].eq("").all(axis=None)
    significant = sum((f.pvalues < 0.1).sum() for s in systems.values() for f in s.values())
    assert table.to_html().count("<b>") == significant
    assert "Fixed, Random: Standard errors are clustered by country. Between:" in table.to_html()
    numbers = table.to_frame(formatted=False)
    assert numbers.loc[("Chemicals", "land", "t"), "Random"] == fit.tvalues["land"]


def test_frames_of_sectors_take_the_same_layout(systems):
    frames = {name: system.params for name, system in systems.items()}
    options = {"across": 5, "beneath": None, "significance": None, "statistics": (), "digits": 3}
    assert shown(frames, **options) == shown(systems, **options)
    marks = {name: frame > 0 for name, frame in frames.items()}
    html = econ.table(frames, across=3, bold=marks).to_html()
    assert html.count("<b>") == sum(mark.sum().sum() for mark in marks.values())


def test_other_libraries_and_frames_mix(firms):
    from linearmodels import PanelOLS

    ols = sm.OLS(firms.y, sm.add_constant(firms[["x"]])).fit(cov_type="HC1")
    within = PanelOLS.from_formula("y ~ 1 + x + EntityEffects", firms).fit(cov_type="clustered")
    models = {"OLS": ols, "FE": within, "True": pd.Series({"x": 1.0})}
    table = econ.table(models, beneath="ci", confidence=0.9)
    numbers = table.to_frame(formatted=False).sort_index()
    lower = [ols.conf_int(0.1).loc["x", 0], within.conf_int(0.9).loc["x", "lower"]]
    assert numbers.loc[("x", "lower")].tolist()[:2] == pytest.approx(lower)
    assert numbers.loc[("x", "estimate"), "True"] == 1
    assert numbers.loc[("Intercept", "estimate")].notna().tolist() == [True, True, False]
    assert numbers.loc[("R²", "")].tolist()[:2] == [ols.rsquared, within.rsquared]
    assert "(HC1)" in table.to_html()
    assert table.to_frame().loc["Firm effects", "FE"] == "Yes"


def test_different_outcomes_are_named_above_their_models(firms):
    models = [smf.ols(formula, firms).fit() for formula in ("y ~ x", "y ~ x + z", "z ~ x")]
    assert list(econ.table(models).to_frame().columns) == [("y", "(1)"), ("y", "(2)"), ("z", "(3)")]
    assert "Dependent variable: y." in econ.table(models[:2]).to_text()


def test_stacked_panels_and_repeated_labels(estimate):
    one, two = estimate({"x": (1, 9)}), estimate({"z": (2, 9)})
    panels = {"A": {"FE": one, "RE": one}, "B": {"RE": two}}
    assert shown(panels, stack=True, beneath=None, digits=0) == [
        [("A", "x"), "1", "1"],
        [("B", "z"), "", "2"],
    ]
    assert shown(pd.Series([1, 2], ["a", "a"])) == [["a", "1"], ["a", "2"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "captial"}, "Did you mean 'capital'"),
        ({"statistics": ["nob"]}, "Did you mean 'nobs'"),
        ({"beneath": "sd"}, "'se', 't', 'ci'"),
        ({"levels": [5]}, "0.05"),
        ({"digits": -1}, "0 to 15"),
        ({"across": 0}, "count of sectors"),
        ({"stack": True}, "Panel A"),
        ({"label": "a}b"}, "LaTeX key"),
        ({"extra_rows": {"a": [1, 2]}}, "2 values for 1 columns"),
    ],
)
def test_bad_options_are_refused(estimate, options, message):
    with pytest.raises(econ.EconError, match=message):
        econ.table(estimate({"capital": (1, 1)}, rows={"nobs": 3}), **options)


def test_bad_content_is_refused(firms):
    with pytest.raises(econ.EconError, match=r"fit\(\)"):
        econ.table({"A": smf.ols("y ~ x", firms)})
    with pytest.raises(econ.EconError, match="no columns"):
        econ.table([])
    with pytest.raises(econ.errors.SizeError, match="limit"):
        econ.table(pd.DataFrame(np.zeros((1000, 1000))))
