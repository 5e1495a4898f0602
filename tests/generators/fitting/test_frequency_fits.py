import math

import cloudpickle
import numpy as np
import pytest
from scipy import optimize, stats
from support import assert_mean, assert_share, public_data, sample_size

from generators import Gamma, Losses, Poisson, fit_mixed_poisson, fit_poisson, fit_seasons, read_claims
from reports import Count
from timeline import Model, ModelError


def counts_from(frequency, size, between=None, **options):
    model = Model([Losses("a", frequency, Gamma(1, 1))], **options)
    return model.simulate(sample_size(size), {"n": Count("DPL", between=between)}, seed=1)["n"]


def as_days(times):
    return np.datetime64("2000-01-01") + np.floor(times * 365.25).astype(int)


def assert_recovers(fit, **truth):
    for name, value in truth.items():
        assert fit.parameters[name] == pytest.approx(value, abs=4 * fit.standard_errors[name])


def test_krepss_rate_is_the_number_of_waits_over_their_sum():
    fit = fit_poisson([3.0, 1.0, 1.5, 1.5, 2.25])
    assert fit.best == Poisson(4 / 2)
    assert fit.posterior.mean == pytest.approx(2)
    assert fit.posterior.cv == pytest.approx(1 / math.sqrt(4))


def test_a_window_counts_every_claim_and_the_quiet_time_at_both_ends():
    fit = fit_poisson(["2021-03-01", "2021-03-01", "2023-12-31"], ("2020-01-01", "2024-01-01"))
    assert fit.posterior == Gamma(3, 1 / 4)
    assert fit.log_likelihood == pytest.approx(3 * math.log(0.75) - 3)


def test_a_poisson_rate_is_recovered():
    times = np.cumsum(np.random.default_rng(1).exponential(1 / 400, 3000))
    assert_recovers(fit_poisson(as_days(times)), rate=400)


def test_counts_with_exposures_and_a_prior():
    fit = fit_poisson(counts=[3, 0, 8], exposures=[1, 0.5, 2], prior=Gamma(2, 0.25))
    assert fit.posterior == Gamma(13, 1 / 7.5)
    assert fit.log_likelihood == pytest.approx(stats.poisson.logpmf([3, 0, 8], np.array([1, 0.5, 2]) * 13 / 7.5).sum())
    assert fit_poisson([], (0, 3), prior=Gamma(2, 1)).posterior == Gamma(2, 1 / 4)


def test_the_rate_is_drawn_once_a_realization_so_counts_are_negative_binomial():
    fit = fit_poisson(counts=[1, 3])
    assert fit.predictive.pmf([0, 1, 5]) == pytest.approx(stats.nbinom(4, 2 / 3).pmf([0, 1, 5]))
    counts = counts_from(fit.with_uncertainty, 40_000, horizon=2)
    for count in (0, 3, 8):
        assert_share(counts == count, stats.nbinom(4, 2 / 4).pmf(count))


def test_a_poisson_fit_says_when_counts_vary_too_much():
    assert "fit_mixed_poisson" in str(fit_poisson(counts=[5, 50, 12]))
    assert not fit_poisson(counts=[8, 12]).note


def test_a_rate_for_each_year_is_recovered_and_is_the_negative_binomials_maximum():
    rng = np.random.default_rng(2)
    counts = rng.poisson(rng.gamma(4, 3, 150))
    times = np.repeat(np.arange(150), counts) + rng.random(counts.sum())
    fit = fit_mixed_poisson(times, (0, 150))
    assert_recovers(fit, mean=12, cv=0.5)
    best = optimize.minimize_scalar(
        lambda r: -stats.nbinom.logpmf(counts, r, r / (r + counts.mean())).sum(), bounds=(0.1, 100)
    )
    assert fit.parameters == pytest.approx({"mean": counts.mean(), "cv": best.x**-0.5}, rel=1e-4)
    assert fit.standard_errors["mean"] == pytest.approx(
        math.sqrt(counts.mean() * (1 + counts.mean() / best.x) / 150), rel=1e-3
    )
    assert fit_mixed_poisson(counts=counts).log_likelihood == pytest.approx(-best.fun)
    assert fit.aic < fit_poisson(times, (0, 150)).aic
    assert_mean((counts_from(fit.best, 20_000) - counts.mean()) ** 2, counts.mean() * (1 + counts.mean() / best.x))


def test_the_mixed_poissons_predictive_matches_quadrature():
    counts, exposures = np.array([2, 9, 4, 15, 1]), np.array([1, 1, 0.5, 2, 1])
    means, cvs = np.meshgrid(np.geomspace(0.3, 300, 200), np.linspace(0.005, 6, 300))
    shapes = cvs**-2
    logs = stats.nbinom.logpmf(counts, shapes[..., None], 1 / (1 + (means / shapes)[..., None] * exposures))
    posterior = np.exp(logs.sum(axis=-1) - cvs - 0.5 * (np.log(means / (31 / 5.5)) / 1.5) ** 2)
    fit = cloudpickle.loads(cloudpickle.dumps(fit_mixed_poisson(counts=counts, exposures=exposures)))
    simulated = counts_from(fit.with_uncertainty, 10_000)
    for count in (0, 4, 15):
        assert_share(
            simulated <= count,
            np.average(stats.nbinom.cdf(count, shapes, shapes / (shapes + means)), weights=posterior),
        )


def test_steady_counts_have_no_mixing():
    fit = fit_mixed_poisson(counts=[10, 11, 9, 10])
    assert fit.best == Poisson(10)
    assert fit.parameters["cv"] == 0
    assert "no mixing" in fit.note


def test_slight_mixing_is_found_in_huge_counts():
    counts = np.array([10_000_000, 10_010_000, 9_995_000, 10_004_000])  # nearly normal, so the moments are the estimate
    cv = math.sqrt(counts.var() - counts.mean()) / counts.mean()
    assert fit_mixed_poisson(counts=counts).parameters["cv"] == pytest.approx(cv, rel=0.01)


def test_a_rate_for_each_wait_solves_krepss_equations():
    waits = np.random.default_rng(3).pareto(3, 2000) / 5
    fit = fit_mixed_poisson(np.cumsum(np.append(0, waits)), rate_per="wait")
    assert_recovers(fit, mean=15, cv=3**-0.5)
    alpha, theta = fit.mixing.shape, fit.mixing.scale
    assert alpha == pytest.approx(2000 / np.log1p(theta * waits).sum(), rel=1e-4)  # B.16
    assert 1 / theta == pytest.approx((alpha + 1) * np.mean(waits / (1 + theta * waits)), rel=1e-4)  # B.17
    assert fit.best.wait.sf(0.1) == pytest.approx((1 + theta * 0.1) ** -alpha)  # B.11
    assert_share(counts_from(fit.with_uncertainty, 5000, horizon=0.05) == 0, (1 + theta * 0.05) ** -alpha)


def test_same_day_claims_do_not_break_the_waits():
    days = as_days(np.cumsum(np.random.default_rng(4).pareto(3, 4000) / 150))
    assert np.mean(np.diff(days) == np.timedelta64(0, "D")) > 0.3
    fit = fit_mixed_poisson(days, rate_per="wait")
    assert_recovers(fit, mean=450, cv=3**-0.5)
    assert fit.aic < fit_poisson(days).aic


def test_the_two_mixed_likelihoods_tell_the_two_processes_apart():
    rng = np.random.default_rng(5)
    renewing = np.cumsum(rng.pareto(3, 3000) / 50)
    assert fit_mixed_poisson(renewing, rate_per="wait").aic < fit_mixed_poisson(renewing).aic
    counts = rng.poisson(rng.gamma(3, 30, 30))
    yearly = np.repeat(np.arange(30), counts) + rng.random(counts.sum())
    assert fit_mixed_poisson(yearly).aic < fit_mixed_poisson(yearly, rate_per="wait").aic


def test_seasons_are_recovered_from_a_window_with_part_years():
    rng = np.random.default_rng(6)
    truth = np.array([5, 5, 10, 20, 40, 80, 160, 80, 40, 20, 10, 5])
    months = np.arange("2010-01", "2014-01", dtype="datetime64[M]")
    days = np.arange("2010-07-16", "2013-03-01", dtype="datetime64[D]")
    month_of = np.searchsorted(months, days, side="right") - 1
    lengths = np.diff(months.astype("datetime64[D]")).astype(int)
    fit = fit_seasons(
        np.repeat(days, rng.poisson(truth[month_of % 12] / lengths[month_of])), ("2010-07-16", "2013-03-01")
    )
    assert_recovers(fit, **dict(zip(fit.parameters, truth, strict=True)))
    assert fit.standard_errors["Jul"] == pytest.approx(math.sqrt(fit.parameters["Jul"] / (2 + 16 / 31)))
    assert fit.p_value < 1e-9


def test_a_fitted_season_goes_into_a_model_with_each_months_posterior():
    fit = fit_seasons([0.51, 0.52, 1.55, 1.95], (0, 2))
    assert {month: mean for month, mean in fit.parameters.items() if mean} == pytest.approx({"Jul": 1.5, "Dec": 0.5})
    july = counts_from(fit.with_uncertainty, 20_000, ("2026-07-01", "2026-08-01"), start="2026-01-01")
    assert_mean(july, 1.5)
    assert_share(july == 0, stats.nbinom(3, 2 / 3).pmf(0))


def test_the_test_for_seasons_is_calibrated():
    rng = np.random.default_rng(7)
    assert stats.kstest([fit_seasons(rng.random(240) * 2, (0, 2)).p_value for _ in range(100)], "uniform").pvalue > 1e-3


def test_the_danish_listing():
    dates, window = read_claims(public_data("claims/danishuni.csv")).dates, ("1980-01-01", "1991-01-01")
    assert fit_poisson(dates, window).posterior == Gamma(2167, 1 / 11)
    assert fit_mixed_poisson(dates, window).parameters["mean"] == pytest.approx(197)
    assert sum(fit_seasons(dates, window).parameters.values()) == pytest.approx(197)


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (lambda: fit_poisson(), "one of dates and counts"),
        (lambda: fit_poisson(["2020-01-01"] * 2), "two different ones"),
        (lambda: fit_poisson(["2020-12-31"], ("2020-01-01", "2020-12-31")), r"dates\[0\] must be from .* but not at"),
        (lambda: fit_poisson(["2020-02-01"], (0, 1)), "all dates, or all times"),
        (lambda: fit_poisson([8, 12]), "did you mean counts="),
        (lambda: fit_poisson([0.5, 1e12]), "at most 100,000 years"),
        (lambda: fit_poisson([], (0, 1)), "unless there is a prior"),
        (lambda: fit_poisson([0.5], (0, 1), exposures=[1]), "go with counts"),
        (lambda: fit_poisson(counts=[1.5]), "whole number"),
        (lambda: fit_poisson(counts=[1], prior=Poisson(1)), "be a Gamma"),
        (lambda: fit_mixed_poisson(counts=[5, 9]), "at least 3"),
        (lambda: fit_mixed_poisson([1, 2.5, 2.5, 3], rate_per="wait"), "all differ, or be whole days"),
        (lambda: fit_seasons([0.1], (0, 0.5)), "at least a year"),
    ],
)
def test_bad_input_is_refused(fit, message):
    with pytest.raises(ModelError, match=message):
        fit()
