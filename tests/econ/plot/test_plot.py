import io
import itertools
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib import pyplot
from matplotlib.figure import Figure

import econ

SECTORS = [
    "Food and Beverages", "Textiles and Apparel", "Wood and Paper", "Printing", "Chemicals",
    "Oil and Coal", "Glass, Stone, & Clay", "Primary Metals", "Fabricated Metals",
    "Non-Electrical Machinery", "R&D % in $ and $_^", "_hidden",
]  # fmt: skip
FACTORS = ["Low education", "High education", "Capital", "Land"]
COUNTRIES = [f"Country {n}" for n in range(20)] + ["United Kingdom", "Republic of Korea"]


class System(dict):
    params = None


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def normal(index, columns, seed=0):
    values = np.random.default_rng(seed).normal(size=(len(index), len(columns)))
    return pd.DataFrame(values, index, columns)


def fit(seed=0):
    data = normal(range(200), ["y", "capital", "land", "skill"], seed)
    return smf.ols("y ~ capital + land + skill", data).fit()


def panel():
    index = pd.MultiIndex.from_product([COUNTRIES, range(1972, 1991)], names=["country", "year"])
    return normal(index, ["share", "other"]).groupby("country").cumsum() * 1000


def comparison():
    frame = normal(pd.MultiIndex.from_product([SECTORS, FACTORS]), ["exact", "estimate"])
    return frame.assign(lower=frame.estimate - 0.7, upper=frame.estimate + 0.7)


def system(seed):
    return System({sector: fit(seed + n) for n, sector in enumerate(SECTORS)})


FIGURES = {
    "coefficients": lambda: econ.plot.coefficients({"FE": fit(), "RE": fit(1)}),
    "systems": lambda: econ.plot.coefficients({"FE": system(0), "RE": system(20)}),
    "multiples": lambda: econ.plot.small_multiples(
        panel(), value=["share", "other"], entity="country", time="year"
    ),
    "stars": lambda: econ.plot.stars(np.exp(normal(COUNTRIES, SECTORS[:5]) / 2)),
    "twelve spokes": lambda: econ.plot.stars(np.exp(normal(COUNTRIES[:4], SECTORS) / 2)),
    "heatmap": lambda: econ.plot.heatmap(
        normal(SECTORS, FACTORS) * [1, 1, 1e5, 0.01], scale="column"
    ),
    "tall heatmap": lambda: econ.plot.heatmap(normal((SECTORS * 6)[:63], SECTORS[:7])),
    "huge heatmap": lambda: econ.plot.heatmap(normal(range(300), range(300))),
    "exact": lambda: econ.plot.estimated_against_exact(comparison()),
    "predicted": lambda: econ.plot.actual_against_predicted(
        *(column for _, column in normal(COUNTRIES + SECTORS, ["a", "b"]).items())
    ),
    "residuals": lambda: econ.plot.residuals(fit()),
    "lines": lambda: econ.plot.lines(normal(range(5000, 42000, 3000), SECTORS).cumsum()),
}


def drawn_texts(fig, monkeypatch):
    """The box of every text that reaches the page."""
    from matplotlib.text import Text

    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[id(text)] = (text.get_text(), text.get_window_extent(renderer).padded(-0.5))

    monkeypatch.setattr(Text, "draw", record)
    fig.savefig(io.BytesIO(), format="raw")
    return list(boxes.values())


@pytest.mark.parametrize("kind", FIGURES)
def test_labels_stay_apart_and_on_the_page_and_settings_are_untouched(kind, monkeypatch):
    pyplot.figure()
    before = dict(matplotlib.rcParams)
    fig = FIGURES[kind]().figure
    texts = drawn_texts(fig, monkeypatch)
    assert len(texts) > 5
    pairs = itertools.combinations(texts, 2)
    assert [(a, b) for (a, one), (b, other) in pairs if one.overlaps(other)] == []
    page = fig.bbox.padded(1)
    assert [
        t for t, box in texts if not (page.contains(*box.min) and page.contains(*box.max))
    ] == []
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("kind", ["systems", "heatmap", "tall heatmap"])
def test_every_sector_is_named(kind, monkeypatch):
    texts = {
        text.replace("\\$", "$") for text, _ in drawn_texts(FIGURES[kind]().figure, monkeypatch)
    }
    assert texts >= set(SECTORS)


def test_the_given_axes_or_figure_is_used_and_returned():
    ax = Figure().subplots()
    assert econ.plot.coefficients(fit(), ax=ax) is ax
    assert econ.plot.coefficients(system(0), terms="land", ax=ax) is ax
    assert econ.plot.heatmap(normal(SECTORS, FACTORS), ax=ax) is ax
    assert econ.plot.estimated_against_exact(comparison(), ax=ax) is ax
    fig = Figure()
    assert econ.plot.residuals(fit(), fig=fig) is fig
    assert pyplot.get_fignums() == []


def test_intervals_are_the_results_own():
    result = fit()
    ax = econ.plot.coefficients(result, terms=["skill", "land"], confidence=0.9)
    ends = [segment[:, 0] for segment in ax.collections[0].get_segments()]
    np.testing.assert_allclose(ends, result.conf_int(0.1).loc[["skill", "land"]])


def test_actual_and_predicted_are_matched_by_label():
    actual, predicted = pd.Series({"a": 1.0, "b": 2.0, "c": 5.0}), pd.Series({"b": 20.0, "a": 10.0})
    with pytest.warns(econ.EconWarning, match="'c'"):
        ax = econ.plot.actual_against_predicted(actual, predicted)
    assert ax.lines[0].get_xydata().tolist() == [[10, 1], [20, 2]]


def test_a_spoke_is_the_value_over_its_mean():
    frame = pd.DataFrame({"a": [1, 3], "b": [10, 10], "c": [0, 800]})
    tips = econ.plot.stars(frame).axes[1].lines[0].get_xydata()[:3]
    np.testing.assert_allclose(np.hypot(*tips.T), [1.5, 1, 2])


def test_a_heat_map_is_white_at_zero():
    ax = econ.plot.heatmap(pd.DataFrame([[-1.0, 4.0], [np.nan, 0.0]]))
    assert ax.images[0].get_clim() == (-4, 4)


@pytest.mark.parametrize(
    "spell", [int, str, float, lambda y: pd.Period(str(y), "Y"), lambda y: pd.Timestamp(y, 1, 1)]
)
def test_lines_follow_the_calendar_and_break_at_gaps(spell):
    years = [2003, 2000, 2001, 2000, 2001, 2002, 2003]
    data = pd.DataFrame(
        {"id": list("aaabbbb"), "t": map(spell, years), "y": [4.0, 1, 2, 0, 0, 0, 0]}
    )
    kept = data.copy()
    fig = econ.plot.small_multiples(data, value="y", entity="id", time="t")
    expected = [[2000, 1], [2001, 2], [2002, np.nan], [2003, 4]]
    np.testing.assert_array_equal(fig.axes[0].lines[0].get_xydata(), expected)
    pd.testing.assert_frame_equal(data, kept)


def multiples(data, value="share"):
    return econ.plot.small_multiples(data, value=value, entity="country", time="year")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: multiples(panel(), "shar"), "Did you mean 'share'"),
        (lambda: multiples(pd.concat([panel()] * 2)), "by="),
        (lambda: econ.plot.stars(normal(COUNTRIES, FACTORS)), "negative"),
        (lambda: econ.plot.stars(normal(range(500), FACTORS).abs()), "limit of 120"),
        (lambda: econ.plot.heatmap(pd.DataFrame({"name": ["a"]})), "'name' holds text"),
        (lambda: econ.plot.lines(pd.DataFrame({"x": [np.inf]})), "infinite"),
        (lambda: econ.plot.lines(pd.DataFrame()), "no numbers"),
        (lambda: econ.plot.coefficients(fit(), terms="lnad"), "Did you mean 'land'"),
        (lambda: econ.plot.coefficients(panel()), "not a DataFrame"),
        (lambda: econ.plot.residuals(System()), "one fitted regression"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(econ.EconError, match=message):
        call()


def test_matplotlib_is_imported_at_first_use():
    code = "import sys, econ.plot; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
