import math

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, assert_share, public_data, sample_size

from generators import (
    Burr,
    Exactly,
    Exponential,
    Gamma,
    GeneralizedPareto,
    InverseGamma,
    Loglogistic,
    Lognormal,
    Losses,
    Normal,
    Pareto,
    SinglePareto,
    Weibull,
    fit_exponential,
    fit_poisson,
    fit_severity,
    rank_severities,
    read_claims,
)
from reports import Total
from timeline import Model, ModelError, ModelWarning

IN_SCIPY = {
    Exponential: ({"mean": 3000}, lambda mean: stats.expon(scale=mean)),
    Gamma: ({"shape": 2.5, "scale": 900}, lambda shape, scale: stats.gamma(shape, scale=scale)),
    Weibull: ({"shape": 0.7, "scale": 2000}, lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    Lognormal: ({"mu": 7.5, "sigma": 1.2}, lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu))),
    InverseGamma: ({"shape": 2.2, "scale": 4000}, lambda shape, scale: stats.invgamma(shape, scale=scale)),
    Loglogistic: ({"shape": 1.8, "scale": 2000}, lambda shape, scale: stats.fisk(shape, scale=scale)),
    Pareto: ({"shape": 1.7, "scale": 3000}, lambda shape, scale: stats.lomax(shape, scale=scale)),
    Burr: (
        {"shape": 0.8, "power": 2.5, "scale": 2000},
        lambda shape, power, scale: stats.burr12(power, shape, scale=scale),
    ),
    SinglePareto: ({"shape": 1.3}, lambda shape: stats.pareto(shape, scale=500)),
    GeneralizedPareto: ({"shape": 0.4, "scale": 1500}, lambda shape, scale: stats.genpareto(shape, 500, scale)),
}


def totals(frequency, severity, size):
    return Model([Losses("a", frequency, severity)]).simulate(sample_size(size), {"t": Total("DPL")}, seed=1)["t"]


@pytest.mark.parametrize("family", IN_SCIPY, ids=lambda family: family.__name__)
def test_parameters_are_recovered_through_thresholds_and_limits(family):
    truth, law = IN_SCIPY[family]
    rng = np.random.default_rng(1)
    thresholds, limits = rng.choice([500, 1000], 3000), rng.choice([5000, 20_000, math.inf], 3000)
    amounts = np.minimum(law(**truth).isf(rng.random(3000) * law(**truth).sf(thresholds)), limits)
    fit = fit_severity(amounts, family, threshold=thresholds, limits=limits)
    for name, value in truth.items():
        assert fit.standard_errors[name] < value / 4
        assert fit.parameters[name] == pytest.approx(value, abs=4 * fit.standard_errors[name])

    def log_likelihood(fitted):
        return (
            np.where(amounts < limits, fitted.logpdf(amounts), fitted.logsf(amounts)) - fitted.logsf(thresholds)
        ).sum()

    fitted = law(**fit.parameters)
    assert fit.log_likelihood == pytest.approx(log_likelihood(fitted), abs=1e-6)
    for name, error in fit.standard_errors.items():
        for nudge in (-0.01 * error, 0.01 * error):
            assert log_likelihood(law(**fit.parameters | {name: fit.parameters[name] + nudge})) < fit.log_likelihood
    assert fit.best.sf(4000) == pytest.approx(fitted.sf(4000) / fitted.sf(500))
    assert fit.ground_up.sf(4000) == pytest.approx(fitted.sf(4000))


@pytest.mark.parametrize("sigma", [1e-3, 1.3, 4])
def test_the_plain_lognormal_has_its_closed_form(sigma):
    logs = np.random.default_rng(2).normal(12, sigma, 400)
    fit = fit_severity(np.exp(logs), Lognormal)
    assert fit.parameters == pytest.approx({"mu": logs.mean(), "sigma": logs.std()}, rel=1e-5)
    assert fit.standard_errors == pytest.approx({"mu": logs.std() / 20, "sigma": logs.std() / 800**0.5}, rel=1e-3)
    assert fit.distance == pytest.approx(
        stats.kstest(logs, stats.norm(logs.mean(), logs.std()).cdf).statistic, abs=1e-4
    )
    assert fit.bic - fit.aic == pytest.approx(2 * math.log(400) - 4)


@pytest.mark.parametrize("count", [12, 600])
def test_the_predictive_above_a_threshold_matches_quadrature(count):
    rng = np.random.default_rng(3)
    law = stats.norm(0, 1.5)
    logs = law.isf(rng.random(count) * law.sf(1))
    mus, log_sigmas = np.meshgrid(np.linspace(-58, 6, 640), np.linspace(-1.5, 2.5, 200))
    sigmas = np.exp(log_sigmas)
    squares = count * (logs.var() + (logs.mean() - mus) ** 2) / sigmas**2
    width = 5 * np.maximum(sigmas, 1)
    prior = ((mus - math.log(np.median(np.exp(logs)))) / width) ** 2 + 2 * np.log(width) + (log_sigmas / 2) ** 2
    heights = -(squares + prior) / 2 - count * (log_sigmas + stats.norm.logsf(1, mus, sigmas))
    posterior = np.exp(heights - heights.max())
    severity = fit_severity(np.exp(logs), Lognormal, threshold=math.e, name="fire").with_uncertainty
    drawn = np.log(totals(Exactly(1), severity, 4000))
    for size in (2, 4):
        beyond = np.exp(stats.norm.logsf(size, mus, sigmas) - stats.norm.logsf(1, mus, sigmas))
        assert_share(drawn > size, np.average(beyond, weights=posterior))
    # The draws come from 200 chains, so they are worth at least 200 independent ones.
    table, mean = np.log(severity.base.sigma.distribution.values), np.average(log_sigmas, weights=posterior)
    sd = math.sqrt(np.average((log_sigmas - mean) ** 2, weights=posterior))
    assert table.mean() == pytest.approx(mean, abs=4 * sd / math.sqrt(200))
    assert table.std() == pytest.approx(sd, rel=4 / math.sqrt(400))
    posted = Model([Losses("a", Exactly(1), severity)]).realize(1).finish().select("PAR")
    assert {event.tags["parameter"] for event in posted} == {"fire.mu", "fire.sigma"}


def test_the_ranking_finds_the_true_family_and_says_what_it_left_out():
    amounts = np.random.default_rng(4).weibull(0.6, 3000) * 1e5
    ranking = rank_severities(amounts, [Gamma, Lognormal, Weibull, Pareto, SinglePareto])
    assert ranking[0] is ranking[Weibull]
    assert ranking.to_frame()["AIC"].is_monotonic_increasing
    assert len(ranking) == 4
    assert "SinglePareto is left out" in repr(ranking)


def test_a_family_that_runs_to_its_limit_says_so():
    amounts = np.linspace(1, 10, 50)
    with pytest.warns(ModelWarning, match="do not settle"):
        fit = fit_severity(amounts, Pareto)
    assert fit.best.mean == pytest.approx(5.5, rel=1e-3)
    assert math.isnan(fit.standard_errors["shape"])


def test_the_danish_tail_has_hills_estimate_and_scipys_generalised_pareto():
    amounts = read_claims(public_data("claims/danishuni.csv")).amounts
    large = amounts[amounts >= 10]
    ranking = rank_severities(large, threshold=10)
    assert ranking[SinglePareto].parameters["shape"] == pytest.approx(1 / np.log(large / 10).mean())
    shape, _, scale = stats.genpareto.fit(large, floc=10)
    assert ranking[GeneralizedPareto].parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)


def test_herzogs_predictive_distribution_of_a_years_losses():
    frequency = fit_poisson(counts=[2], exposures=[0.5], prior=Gamma(1, 2))
    severity = fit_exponential([150_000, 50_000], prior=InverseGamma(18, 1_800_000))
    assert frequency.predictive.pmf([0, 1, 2]) == pytest.approx([1 / 8, 3 / 16, 3 / 16])
    assert severity.predictive == Pareto(20, 2_000_000)
    losses = totals(frequency.predictive, severity.predictive, 400_000)
    assert_mean(losses, 315_789)
    for share, quantile in {0.25: 68_360, 0.5: 226_960, 0.75: 464_710, 0.9: 749_840}.items():
        assert_share(losses <= quantile, share)


def test_one_drawn_mean_is_shared_by_a_realizations_claims():
    fit = fit_exponential([12, 15, 30, 11], threshold=10, limits=30)
    assert fit.posterior == InverseGamma(3, 28)
    assert fit.predictive.sf(17) == pytest.approx(0.8**3)
    assert fit.best.mean == pytest.approx(10 + 28 / 3)
    assert_share(totals(Exactly(5), fit.with_uncertainty, 20_000) > 50 + 90, stats.betaprime(5, 3).sf(90 / 28))


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (lambda: fit_severity([1, 2, 0], Gamma), r"amounts\[2\] must be positive"),
        (lambda: fit_severity([5, 2, 7], Gamma, threshold=3), r"amounts\[1\] must be at least the threshold, 3"),
        (lambda: fit_severity([5, 2, 7], Gamma, limits=6), r"amounts\[2\] must be at most its limit, 6"),
        (lambda: fit_severity([5, 2, 7], Gamma, limits=[9, 9]), "as many as the 3 amounts"),
        (lambda: fit_severity([5, 5, 5, 5], Lognormal), "at least 3 different values"),
        (lambda: fit_severity([1, 2, 3], Normal), "one of the classes Exponential"),
        (lambda: fit_severity([1, 2, 3], SinglePareto), "threshold must be above zero"),
        (lambda: rank_severities([]), "different values"),
        (lambda: fit_exponential([5], limits=5), "or have a prior"),
        (lambda: Losses("a", Exactly(1), fit_exponential([5])), r"use its \.with_uncertainty"),
    ],
)
def test_bad_input_is_refused(fit, message):
    with pytest.raises(ModelError, match=message):
        fit()
