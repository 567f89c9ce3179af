"""The paper's tables check one another, which catches both its misprints and our misreadings."""

import numpy as np
import pandas as pd

from econ import datasets


def printed(table, **options):
    return datasets.printed("harrigan-zakrajsek", table, **options)


def test_relative_figures_average_100_but_for_the_two_recorded_columns():
    means = pd.concat([printed(2).mean(), printed(3).mean()])
    assert list(means.index[(means - 100).abs() > 0.5]) == ["Textiles", "Electrical"]
    assert printed(3).loc["USA"].tolist() == [720, 124, 13, 205, 67]
    assert printed(2).loc["HKG", "Textiles"] == 400


def test_factor_coefficients_sum_to_zero_once_corrected():
    def breaches(table):
        sums = table["coefficient"].drop("trend", level="term").groupby(level=[0, 1]).sum()
        return list(sums.index[sums.abs() > 4 * 0.0005 + 1e-12])

    assert breaches(printed(4, corrected=False)) == [("Chemicals", "fixed")]
    assert breaches(printed(4)) == []


def test_signs_agree_between_coefficients_t_statistics_and_table_6():
    for table in (printed(4), printed(5)):
        assert not (table["coefficient"] * table["t"] < 0).any()
        assert not (table["coefficient"] * printed(6)["standardized"] < 0).any()


def test_the_repeated_trend_is_unknown():
    cell = ("Fabricated metals", "fixed", "trend"), "coefficient"
    assert printed(4, corrected=False).at[cell] == -0.715
    assert np.isnan(printed(4).at[cell])


def test_table_7_obeys_the_schwarz_identity():
    table = printed(7)
    gap = table["n_params"] * (np.log(table["nobs"]) / 2 - 1)
    between = table.index.get_level_values("estimator") == "between"
    assert (between.sum(), (~between).sum()) == (24, 48)
    # Each tolerance is the rounding of two printed figures.
    found = table["akaike"] - table["schwarz"]
    np.testing.assert_allclose(found[~between], gap[~between], rtol=0, atol=0.1)
    np.testing.assert_allclose(
        found[between], (gap * 2 / table["nobs"])[between], rtol=0, atol=0.01
    )
