import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import econ
from econ.tables import escape_latex, symbols

NAMES = [
    "sepal_length", "R&D %", "$", "#", "~", "^", "\\", "<b>", "=1+1", "Zakrajšek", "[a]", "*x",
    "(a)", "{", 'say "so"', "a--b", "ρ σ Σ ² − ×", "Łódź Côte São Þór Wałęsa", "σ̂² β₁ A⁺′",
]  # fmt: skip


def numbers(rows, columns, scale=1.0):
    values = np.random.default_rng(1).normal(size=(rows, columns)) * scale
    index = [f"Row {n}" for n in range(rows)]
    return pd.DataFrame(values, index, [f"Column {n}" for n in range(columns)])


@pytest.fixture
def gallery(estimate, systems):
    """One table of every kind."""
    rows = {"effects:firm": True, "rho": 0.62, "nobs": 12000, "rsquared": 0.81}
    terms = {"capital": (136408.2, 2301.5), "land": (-0.0132, 0.004), "gdp": (3.1e-9, 1e-9)}
    fit = estimate(terms, rows=rows)
    plain = estimate({"value": (0.11, 0.012), "capital": (-0.31, 0.17)}, rows={"nobs": 200})
    odd = estimate(dict.fromkeys(NAMES, (1.0, 0.5)))
    prose = "Stone, clay and glass products, and other non-metallic minerals not classified. "
    spanned = numbers(6, 6)
    spanned.columns = pd.MultiIndex.from_product([["Ours", prose], ["Low", "Middle", "High"]])
    spanned.index = pd.MultiIndex.from_product([["Goods", 2 * prose], ["a", "b", "c"]])
    text = pd.DataFrame({"Paper": [prose] * 3, "Here": [3 * prose, "x_" * 60, "w" * 70], "N": 3})
    every = " ".join(NAMES)
    return [
        econ.table({"A": fit, "B": plain}, caption="Two models", label="tab:two_models"),
        econ.table(plain, caption=prose, notes=[3 * prose, "https://" + "example/" * 20]),
        econ.table([fit, plain], beneath="ci", significance="bold"),
        econ.table([plain] * 8, caption="Eight models"),
        econ.table([fit] * 9, caption="Nine wide models"),
        econ.table(systems, across=3, beneath="t", significance="bold", caption="Table 4"),
        econ.table(systems["Fixed"], caption="One system"),
        econ.table({"A": {"x": fit, "y": plain}, "B": {"x": plain}}, stack=True),
        econ.table(spanned, caption="Spans and panels", bold=spanned > 0),
        econ.table(text, caption="Prose"),
        econ.table(numbers(120, 4), caption="Long", notes=4 * prose),
        econ.table(numbers(5, 23, 1e5), caption="Wide", notes=prose),
        econ.table(numbers(63, 14).rename(index=lambda name: name + prose[:50]), caption="Both"),
        econ.table(dict.fromkeys(NAMES, odd), caption=every, notes=NAMES, keep=NAMES[:3]),
        econ.table(odd, beneath=None, caption=every),
        econ.table(pd.DataFrame({"name": NAMES, "x": np.inf})),
        econ.table(plain, labels={"value": econ.Raw(r"\hat\beta_1"), "capital": econ.Raw("$K^2$")}),
    ]


@pytest.mark.parametrize(
    ("options", "preamble"),
    [
        ("10pt", ""),
        ("11pt,a4paper", ""),
        ("12pt", r"\setlength{\textwidth}{6.5in}\setlength{\oddsidemargin}{0in}"),
    ],
)
def test_every_kind_of_table_fits_the_page(gallery, compile_latex, options, preamble):
    body = "\\clearpage\n".join(table.to_latex() for table in gallery)
    assert compile_latex(
        "\\listoftables\n" * (options == "10pt") + body, options, preamble
    ).exists()


def test_bare_tabulars_fit_the_users_own_float(gallery, compile_latex):
    bare = [table.to_latex(float=False) for table in gallery[:5]]
    assert not re.search(r"\\caption|\{table\}|tablenotes", "".join(bare))
    assert bare[0].startswith(r"\begin{tabular}")
    compile_latex("".join(f"\\begin{{table}}\\centering\n{t}\\end{{table}}\n" for t in bare))


def test_every_known_character_compiles(compile_latex):
    latin = map(chr, range(0xC0, 0x126))
    characters = [*symbols.MATHS, *symbols.TEXT, *symbols.T1_TEXT, *latin, *"ệșțőűžᵢⁿ½"]
    assert compile_latex(escape_latex(" ".join(characters))).exists()


def test_names_print_as_they_were_typed(compile_latex):
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not installed")
    names = ["R&D %", "#", "<b>", "=1+1", "[a]", "*x", "(a)", "a--b", "\\input{x}"]
    pdf = compile_latex(econ.table(pd.Series(1, index=names)).to_latex())
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True)
    assert [name for name in names if name not in text.stdout] == []


def test_a_script_that_pdflatex_lacks_warns_and_still_compiles(compile_latex):
    table = econ.table(pd.Series({"中国": 1.0}), caption="Россия")
    with pytest.warns(econ.EconWarning, match="XeLaTeX"):
        latex = table.to_latex()
    compile_latex(latex)


def test_continued_parts_keep_one_number_and_every_column(compile_latex):
    wide = econ.table(numbers(3, 30), caption="Wide", label="tab:wide").to_latex()
    bare = econ.table(numbers(60, 2)).to_latex()
    after = econ.table(numbers(1, 1), caption="Next", label="tab:next").to_latex()
    assert wide.count(r"\begin{table}") > 1
    assert "longtable}{" in bare
    assert re.findall(r"Column(?: |\\\\)(\d+)", wide) == [str(n) for n in range(30)]
    aux = compile_latex(wide + "\\clearpage" + bare + after).with_suffix(".aux").read_text()
    assert re.findall(r"newlabel\{(.*?)\}\{\{(\d+)", aux) == [("tab:wide", "1"), ("tab:next", "2")]


def test_raw_is_the_only_way_to_maths():
    assert escape_latex("$x_1$") == r"\$x\_1\$"
    assert escape_latex(econ.Raw("$x_1$")) == "$x_1$"
    assert escape_latex(econ.Raw(r"\rho")) == r"$\rho$"
    assert escape_latex(econ.Raw(r"\emph{a}")) == r"\emph{a}"


@pytest.mark.parametrize("seed", range(3))
def test_floats_and_long_tables_share_pages(compile_latex, seed):
    random = np.random.default_rng(seed)
    pieces = []
    for rows in random.choice([2, 5, 12, 25, 34, 50, 70], 30):
        pieces.append("Some running text. " * random.integers(0, 90))
        pieces.append(econ.table(numbers(rows, 3), caption="Title", notes="Note.").to_latex())
    assert compile_latex("\n\n".join(pieces)).exists()


def test_the_packages_own_results(compile_latex):
    data = econ.datasets.load("ggdc-pwt")
    columns = {"share": "share", "sector": "sector", "entity": "country", "time": "year"}
    systems = {
        name: econ.share_equations(data, factors=["capital", "labor"], estimator=name, **columns)
        for name in ("fixed", "random", "between")
    }
    firms = econ.datasets.load("grunfeld")
    fits = {
        "OLS": econ.ols("inv ~ value", firms),
        "FE": econ.fixed_effects("inv ~ value", firms, entity="firm", time="year", ar1=True),
    }
    tables = [
        econ.table(fits, statistics=["effects", "rho", "nobs", "aic"]),
        econ.table(econ.compare(fits)),
        econ.table(systems, across=3, beneath="t", significance="bold", caption="Shares"),
    ]
    assert tables[0].to_frame().loc["value", "FE"] == f"{fits['FE'].params['value']:.3f}***"
    compile_latex("\n".join(table.to_latex() for table in tables))
