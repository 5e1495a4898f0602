import numpy as np
import pytest
from scipy import stats

from generators import (
    Exponential,
    Lognormal,
    fit_exponential,
    fit_mixed_poisson,
    fit_poisson,
    fit_seasons,
    fit_severity,
    graduate,
)
from reports import plot_fit
from timeline import ModelError

AMOUNTS = [110, 130, 150, 200, 400]


def test_severities_are_drawn_against_kaplan_and_meiers_estimate(ax):
    terms = {"threshold": 100, "limits": [500, 130, 500, 500, 500]}
    fits = [fit_exponential(AMOUNTS, **terms), fit_severity(AMOUNTS, Exponential, **terms)]
    assert plot_fit(fits, ax=ax) is ax
    observed, *fitted = ax.lines
    # The claim at its limit of 130 leaves three at risk at 150.
    steps = [(100, 1), (110, 4 / 5), (150, 4 / 5 * 2 / 3), (200, 4 / 5 / 3), (400, 0), (400, 0)]
    np.testing.assert_allclose(observed.get_xydata(), steps)
    assert len(fitted) == 2
    for line in fitted:
        np.testing.assert_allclose(line.get_ydata(), np.exp(-(line.get_xdata() - 100) / (490 / 4)), rtol=1e-4)


def test_counts_are_drawn_against_the_mean_for_their_exposure(ax):
    plot_fit(fit_poisson(counts=[4, 11, 15], exposures=[0.5, 1, 1.5]), ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [4, 11, 15]
    means, band = (patch.get_data() for patch in ax.patches)
    assert means.values.tolist() == [5, 10, 15]
    assert (band.baseline[1], band.values[1]) == (5, 15)  # from a table of the Poisson distribution


def test_a_mixed_rate_has_the_range_of_its_negative_binomial(ax):
    fit = fit_mixed_poisson(counts=[9, 21, 6, 14, 30])
    plot_fit(fit, ax=ax)
    rates = fit.mixing.quantile((np.arange(2000) + 0.5) / 2000)
    top = ax.patches[1].get_data().values[0]
    assert stats.poisson.cdf(top - 1, rates).mean() < 0.95 <= stats.poisson.cdf(top, rates).mean()


def test_waits_are_drawn_against_their_pareto(ax):
    waits = [0.01, 0.02, 0.03, 0.05, 0.08, 0.1, 0.3, 0.6, 2, 5]
    fit = fit_mixed_poisson(np.cumsum(waits), (0, 8.2), rate_per="wait")
    observed, fitted = plot_fit(fit, ax=ax).lines
    np.testing.assert_allclose(observed.get_xydata()[1:-1].T, [waits, np.arange(9, -1, -1) / 10], atol=1e-12)
    mean, cv = fit.parameters.values()
    np.testing.assert_allclose(fitted.get_ydata(), stats.lomax.sf(fitted.get_xdata(), cv**-2, scale=cv**-2 / mean))


def test_seasons_are_drawn_by_month(ax):
    plot_fit(fit_seasons([0.01, 0.02, 1.03, 1.99], (0, 2)), ax=ax)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([1.5, *[0] * 10, 0.5])


def test_a_payment_pattern_is_drawn_by_age(ax):
    delay = graduate([0.2, 0.5, 0.2, 0.1])
    plot_fit(delay, ax=ax)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([0.2, 0.5, 0.2, 0.1])
    assert ax.lines[0].get_xydata().T.tolist() == [[1, 2, 3, 4], delay.fitted.tolist()]


def test_what_is_no_fit_or_has_other_data_is_refused():
    for wrong in (Lognormal(1, 1), [], "fit"):
        with pytest.raises(ModelError, match="plot_fit: fit must be a fit"):
            plot_fit(wrong)
    with pytest.raises(ModelError, match="be to the same claims"):
        plot_fit([fit_exponential(AMOUNTS), fit_exponential(AMOUNTS, threshold=100)])
