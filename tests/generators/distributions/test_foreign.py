"""SciPy's distributions, wherever one of ours is taken."""

import math

import cloudpickle
import numpy as np
import pytest
from scipy import special, stats
from support import assert_mean, assert_share, sample_size

from generators import Distribution, Losses, Poisson
from generators.distributions.base import count_distribution, non_negative_distribution
from reports import Total
from timeline import Model, ModelError


class Ramp(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x


LAWS = {
    "t": stats.t(3, 5, 2),
    "inverse Gaussian": stats.invgauss(0.5, scale=10),
    "a pole": stats.gamma(0.2),
    "a kink": stats.triang(0.3, 1, 4),
    "a gap": stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False),
    "no quantile": stats.exponnorm(1.5),
    "counts": stats.nbinom(3, 0.5),
    "no cdf": stats.betabinom(20, 2, 3),
    "shifted counts": stats.poisson(3, loc=2),
    "values": stats.rv_discrete(values=([1, 5, 9], [0.2, 0.5, 0.3])),
    "zipf": stats.zipf(3.5),
}


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_the_table_inverts_the_cdf(law):
    ours = Distribution.of(law)
    levels = np.array([1e-7, 0.004, 0.13, 0.26, 0.31, 0.77, 0.9993, 1 - 1e-7])
    x = np.array([ours.sampler().invert(u) for u in levels])
    if ours.whole:
        assert x.tolist() == law.ppf(levels).tolist()
    else:
        assert law.cdf(x) == pytest.approx(levels, abs=1e-9)
    assert (ours.mean, ours.variance) == pytest.approx((law.mean(), law.var()))
    values = ours.sample(sample_size(20_000), seed=1)
    assert_share(values <= x[5], law.cdf(x[5]))
    assert_mean(np.minimum(values, x[6]), ours.limited_mean(x[6]))


@pytest.mark.parametrize(
    ("law", "same"),
    [(Ramp(a=0, b=1), stats.beta(2, 1)), (stats.geninvgauss(-0.5, 2, scale=0.5), stats.invgauss(0.5))],
    ids=["only a density", "a cdf by quadrature"],
)
def test_a_density_is_integrated_once(law, same):
    ours, levels = Distribution.of(law), [1e-12, 0.01, 0.4, 0.9, 1 - 1e-6]
    assert [ours.sampler().invert(u) for u in levels] == pytest.approx(same.ppf(levels), rel=1e-9)
    assert ours.sf(same.isf(1e-6)) == pytest.approx(1e-6, rel=1e-8)
    assert (ours.mean, ours.variance) == pytest.approx((same.mean(), same.var()), rel=1e-9)


def test_tails_are_exact_beyond_the_table():
    ours = Distribution.of(stats.lomax(1.5))
    assert ours.sampler().invert(1 - 2**-50) == pytest.approx(2 ** (50 / 1.5) - 1, rel=1e-12)
    assert ours.between(1e30).mean == pytest.approx(3e30, rel=1e-9)
    far = Distribution.of(stats.norm()).between(45)
    assert far.mean == pytest.approx(math.sqrt(2 / math.pi) / special.erfcx(45 / math.sqrt(2)), rel=1e-12)


def test_a_tail_that_scipy_cannot_resolve_is_refused():
    class Rough(stats.rv_continuous):
        def _cdf(self, x):
            return 1 - np.exp(-x)

    assert Distribution.of(Rough(a=0)).between(5).quantile(0.5) == pytest.approx(5 + math.log(2))
    with pytest.raises(ModelError, match="worked out precisely"):
        Distribution.of(Rough(a=0)).between(33)


@pytest.mark.parametrize(
    ("law", "index"),
    [
        (stats.pareto(1, loc=5), 1),
        (stats.genpareto(2), 0.5),
        (stats.t(1.5), 1.5),
        (stats.cauchy(), 1),
        (stats.levy(), 0.5),
        (stats.burr12(2, 0.4), 0.8),
        (stats.f(5, 3), 1.5),
        (stats.genextreme(-1.25), 0.8),
        (stats.levy_stable(0.7, 1), 0.7),
        (stats.zipf(1.8), 0.8),
        (stats.lognorm(4), math.inf),
        (stats.weibull_min(0.1), math.inf),
        (stats.truncpareto(0.5, 100), math.inf),
        (stats.geom(0.001), math.inf),
    ],
)
def test_tail_index(law, index):
    assert Distribution.of(law).tail_index == pytest.approx(index)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="SciPy before 1.15")
def test_the_newer_interface():
    ours = Distribution.of(stats.Normal(mu=3, sigma=2))
    assert (ours.sampler().invert(0.975), ours.variance) == pytest.approx((3 + 2 * 1.959963985, 4))
    assert (ours.whole, ours.tail_index) == (False, math.inf)


def test_in_a_model_as_a_severity_and_as_a_parameter():
    model = Model([Losses("a", Poisson(stats.gamma(4, scale=0.5)), stats.invgauss(0.5, scale=10))])
    totals = model.simulate(sample_size(20_000), {"total": Total("DPL")}, seed=1, workers=1)["total"]
    assert_mean(totals, 10)
    copy = cloudpickle.loads(cloudpickle.dumps(model))
    assert copy == model
    assert Total("DPL").evaluate(copy.realize(1, 7).finish()) == totals[7]


@pytest.mark.parametrize(
    ("rule", "value", "message"),
    [
        (non_negative_distribution, stats.gamma, r"be frozen with its parameters, as in gamma\(a\)"),
        (non_negative_distribution, stats.gamma(-1), "parameters that SciPy accepts"),
        (non_negative_distribution, stats.gamma([1, 2]), "a single number each"),
        (non_negative_distribution, stats.multivariate_normal([0, 0]), "one variable"),
        (non_negative_distribution, stats.norm(5), "never be negative"),
        (non_negative_distribution, -2, "never be negative"),
        (count_distribution, stats.expon(), "whole numbers"),
        (count_distribution, 1.5, "whole numbers"),
        (count_distribution, "3", "be a distribution"),
    ],
)
def test_what_cannot_serve_is_refused(rule, value, message):
    with pytest.raises(ModelError, match=f"Owner: term must .*{message}"):
        rule.check("Owner", "term", value)
