"""Every family and combination against SciPy or a closed form."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats
from support import assert_share, sample_size

from generators import (
    MBBEFD,
    Beta,
    Binomial,
    Burr,
    Discrete,
    Empirical,
    Exponential,
    Gamma,
    GeneralizedPareto,
    Geometric,
    InverseGamma,
    Loglogistic,
    Lognormal,
    Mixture,
    NegativeBinomial,
    Normal,
    Pareto,
    Poisson,
    SinglePareto,
    Splice,
    Uniform,
    Weibull,
)
from timeline import ModelError

CONTINUOUS = [
    (Normal(mean=3, sd=2), stats.norm(3, 2)),
    (Lognormal(mu=12, sigma=1.3), stats.lognorm(1.3, scale=math.exp(12))),
    (Exponential(mean=4), stats.expon(scale=4)),
    (Uniform(2, 7), stats.uniform(2, 5)),
    (Beta(0.5, 100), stats.beta(0.5, 100)),
    (Beta(3, 2), stats.beta(3, 2)),
    (Gamma(shape=0.3, scale=5), stats.gamma(0.3, scale=5)),
    (Gamma(shape=7, scale=2), stats.gamma(7, scale=2)),
    (InverseGamma(shape=4.5, scale=3), stats.invgamma(4.5, scale=3)),
    (Weibull(shape=0.6, scale=9), stats.weibull_min(0.6, scale=9)),
    (Pareto(shape=3.1, scale=100), stats.lomax(3.1, scale=100)),
    (SinglePareto(shape=4, minimum=100), stats.pareto(4, scale=100)),
    (GeneralizedPareto(shape=0.25, scale=7, threshold=10), stats.genpareto(0.25, 10, 7)),
    (GeneralizedPareto(shape=0, scale=7), stats.expon(scale=7)),
    (GeneralizedPareto(shape=-0.4, scale=7), stats.genpareto(-0.4, 0, 7)),
    (Burr(shape=2, power=1.8, scale=30), stats.burr12(1.8, 2, scale=30)),
    (Loglogistic(shape=3.5, scale=30), stats.fisk(3.5, scale=30)),
    (Gamma(2, 1).scaled(3).shifted(-1), stats.gamma(2, -1, 3)),
    (Weibull(2, 1).scaled(-3), stats.weibull_max(2, scale=3)),
    (Normal(0, 1).between(-1, 2), stats.truncnorm(-1, 2)),
    (Normal(0, 1).between(1, 2), stats.truncnorm(1, 2)),
    (Normal(0, 1).between(-4, 4).between(3, 9), stats.truncnorm(3, 4)),
    (SinglePareto(1.5, 1).between(2, 10), stats.truncpareto(1.5, 5, scale=2)),
    (Mixture([Uniform(0, 1), Uniform(1, 4)], [0.25, 0.75]), stats.uniform(0, 4)),
    (Splice(Exponential(2), GeneralizedPareto(0, 2, threshold=3), threshold=3), stats.expon(scale=2)),
]
COUNTS = [
    (Poisson(3), stats.poisson(3)),
    (Poisson(2000), stats.poisson(2000)),
    (NegativeBinomial(mean=3, variance=6), stats.nbinom(3, 0.5)),
    (NegativeBinomial(mean=80, variance=400), stats.nbinom(20, 0.2)),
    (Binomial(10, 0.3), stats.binom(10, 0.3)),
    (Binomial(5000, 0.02), stats.binom(5000, 0.02)),
    (Geometric(0.2), stats.geom(0.2, loc=-1)),
    (Geometric(0.2).between(4), stats.geom(0.2, loc=3)),
    (Binomial(10, 0.3).scaled(-1).shifted(10), stats.binom(10, 0.7)),
    (Discrete([2, 0, 1, 1], [0.16, 0.36, 0.2, 0.28]), stats.binom(2, 0.4)),
    (Empirical([3, 1, 2, 0]), stats.randint(0, 4)),
]
LEVELS = np.array([1e-6, 0.001, 0.07, 0.31, 0.53, 0.9, 0.999, 1 - 1e-6])


def cases(pairs):
    return pytest.mark.parametrize(("ours", "law"), pairs, ids=[repr(ours) for ours, _ in pairs])


@cases(CONTINUOUS + COUNTS)
def test_probabilities_quantiles_and_moments(ours, law):
    x = law.ppf(LEVELS)
    assert ours.support == pytest.approx(law.support())
    assert ours.cdf(x) == pytest.approx(law.cdf(x), rel=1e-8)
    assert ours.sf(x) == pytest.approx(law.sf(x), rel=1e-8)
    assert ours.quantile(LEVELS) == pytest.approx(x, rel=1e-8)
    assert ours.isf(LEVELS) == pytest.approx(law.isf(LEVELS), rel=1e-8)
    assert [ours.mean, ours.variance] == pytest.approx(law.stats("mv"), rel=1e-9)
    assert ours.skewness == pytest.approx(law.stats("s"), rel=1e-7, abs=1e-9)
    assert ours.moment(2) == pytest.approx(law.var() + law.mean() ** 2, rel=1e-9)
    assert ours.cdf([-math.inf, math.inf]).tolist() == [0, 1]


@cases(CONTINUOUS)
def test_limited_mean_is_the_integral_of_the_quantile(ours, law):
    limit = law.ppf(0.8)
    expected = integrate.quad(law.ppf, 0, 0.8, epsabs=0, epsrel=1e-9)[0] + 0.2 * limit
    assert ours.limited_mean([limit, math.inf]) == pytest.approx([expected, law.mean()], rel=1e-8)


@cases(COUNTS)
def test_counts_step_at_whole_numbers(ours, law):
    counts = np.unique(law.ppf(LEVELS))
    assert ours.whole
    assert ours.pmf(counts) == pytest.approx(law.pmf(counts), rel=1e-9)
    assert ours.pmf(counts[1] + 0.5) == 0
    assert ours.quantile(ours.cdf(counts)).tolist() == counts.tolist()
    everything = np.arange(law.isf(1e-15) + 1)
    limit = law.median() + 0.5
    assert ours.limited_mean(limit) == pytest.approx(np.minimum(everything, limit) @ law.pmf(everything))


@cases(CONTINUOUS + COUNTS)
def test_draws_and_inversion_follow_the_law(ours, law):
    values = ours.sample(sample_size(40_000), seed=1)
    for x in law.ppf([0.02, 0.3, 0.6, 0.97]):
        assert_share(values <= x, law.cdf(x))
    levels = [1e-12, *LEVELS, *np.linspace(0.013, 0.987, 41), 1 - 2**-40]
    assert [ours.sampler().invert(u) for u in levels] == pytest.approx(ours.quantile(levels), rel=1e-8, abs=1e-10)
    copy = pickle.loads(pickle.dumps(ours))
    assert (copy, hash(copy)) == (ours, hash(ours))


@pytest.mark.parametrize(
    ("family", "mean", "cv", "others"),
    [
        *[
            (family, 250, 1.7, {})
            for family in (Normal, Lognormal, Gamma, InverseGamma, Weibull, Uniform, Pareto, SinglePareto, Loglogistic)
        ],
        (GeneralizedPareto, 250, 0.4, {"threshold": 100}),
        (Burr, 250, 1.7, {"shape": 2}),
        (Exponential, 250, 1, {}),
        (Beta, 0.1, 1.7, {}),
        (MBBEFD, 0.1, 2.2, {}),
        (Poisson, 4, 0.5, {}),
        (NegativeBinomial, 4, 0.9, {}),
        (Binomial, 4, math.sqrt(2.4) / 4, {}),
        (Geometric, 4, math.sqrt(20) / 4, {}),
    ],
)
def test_from_mean_and_cv(family, mean, cv, others):
    built = family.from_mean(mean, cv, **others)
    assert type(built) is family
    assert (built.mean, built.cv) == pytest.approx((mean, cv), rel=1e-8)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Lognormal(mu=12, sigma=-1), "Lognormal: sigma must be positive and finite, got -1"),
        (lambda: Lognormal(mu=250_000, sigma=1), "mu must be the mean of the logarithm"),
        (lambda: Exponential(mean="4"), "Exponential: mean must be a number, or a distribution"),
        (lambda: Uniform(3, 3), "high must be above low"),
        (lambda: Binomial(2.5, 0.1), "trials must be a whole number"),
        (lambda: Binomial(10, 30), r"did you mean 0.3\?"),
        (lambda: NegativeBinomial(mean=3, variance=3), "use Poisson"),
        (lambda: Discrete([1, 2], [0.5, 0.6]), "add up to 1"),
        (lambda: Discrete([1, 2], [1]), "as many as the 2 values"),
        (lambda: Empirical([]), "at least one"),
        (lambda: Empirical(np.array([1, math.nan, 2])), r"values\[1\] must be a finite number"),
        (lambda: Empirical([1], [0]), "not all be zero"),
        (lambda: Mixture([1, 2], [0.5, 0.4]), "add up to 1"),
        (lambda: Mixture([Gamma], [1]), r"give it its parameters: Gamma\(...\)"),
        (lambda: Splice(Uniform(0, 1), Pareto(2, 1), 5), "tail_probability must be given"),
        (lambda: Splice(Exponential(1), Uniform(0, 1), 5), "a range with some probability"),
        (lambda: Pareto.from_mean(10, 0.5), "cv must be above 1"),
        (lambda: Beta.from_mean(0.5, 1), "cv must be below 1"),
        (lambda: Exponential.from_mean(10, 2), "the mean makes it 1"),
        (lambda: Gamma.from_mean(10), "cv must be a number"),
        (lambda: Burr.from_mean(10, 2), "shape must be given"),
        (lambda: Discrete.from_mean(10, 2), "has no from_mean"),
        (lambda: Uniform(0, 1).between(2, 3), "a range with some probability"),
        (lambda: Pareto(2, 1).between(-3, -2), "a range with some probability"),
        (lambda: Poisson(3).between(1.2, 1.8), "a range with some probability"),
        (lambda: Pareto(2, 1).between(5, 1), "low below high"),
        (lambda: Gamma(2, 1).quantile(99), r"probability must be between 0 and 1, got 99.0 \(did you mean 0.99"),
        (lambda: Gamma(2, 1).cdf(math.nan), "x must be a number"),
        (lambda: Gamma(2, 1).pmf(1), "whole numbers"),
        (lambda: Gamma(2, 1).sampler().invert(1), "strictly between 0 and 1"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
