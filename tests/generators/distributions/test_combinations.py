"""Ranges far out in a tail, atoms, and tail indices."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support import PROJECT, assert_mean, assert_share, sample_size

from generators import (
    Beta,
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
    Losses,
    Mixture,
    Normal,
    Pareto,
    Poisson,
    SinglePareto,
    Splice,
    Uniform,
    Weibull,
)
from generators.distributions.samplers import beta_variate
from reports import Total
from timeline import COMPILED, Model, ModelWarning
from timeline.kernel.stream import Stream


def normal_excess(z):
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)) - z


@pytest.mark.parametrize(
    ("far", "start", "mean_excess"),
    [
        (Exponential(2).between(100), 100, 2),
        (Exponential(2).between(5000), 5000, 2),
        (Normal(0, 1).between(10), 10, normal_excess(10)),
        (Normal(0, 1).between(50), 50, normal_excess(50)),
        (Normal(0, 1).between(high=-50), -50, -normal_excess(50)),
        (Gamma(2, 1).between(60), 60, 62 / 61),
        (Gamma(2, 1).between(2000), 2000, 2002 / 2001),
        (Weibull(2, 1).between(40), 40, math.sqrt(math.pi) / 2 * special.erfcx(40)),
        (
            Lognormal(0, 1).between(1e9),
            1e9,
            math.exp(0.5) * special.ndtr(1 - math.log(1e9)) / special.ndtr(-math.log(1e9)) - 1e9,
        ),
        (Pareto(4, 1).between(1e100), 1e100, 1e100 / 3),
        (Pareto(4, 1).between(0, 1e-20), 0, 0.5e-20),
        (Exponential(1).scaled(2).between(5000), 5000, 2),
        (Mixture([Exponential(1), Exponential(2)], [0.5, 0.5]).between(5000), 5000, 2),
        (Geometric(0.5).between(200), 200, 1),
        (Geometric(0.5).between(5000), 5000, 1),
        (Discrete([0, 10, 20], [1, 1e-30, 3e-30]).between(5), 5, 12.5),
    ],
    ids=repr,
)
def test_far_tails_keep_their_precision(far, start, mean_excess):
    assert far.mean - start == pytest.approx(mean_excess, rel=1e-8, abs=0)
    values = far.sample(sample_size(20_000), seed=1)
    assert_mean((values - start) / mean_excess, 1)
    assert far.support[0] <= values.min() < values.max() <= far.support[1]
    assert_share(values <= far.quantile(0.3), far.cdf(far.quantile(0.3)))


def test_a_narrow_range_keeps_its_spread():
    assert Normal(0, 1).between(1, 1 + 1e-9).sd == pytest.approx(1e-9 / math.sqrt(12), rel=1e-4, abs=0)


def test_a_cap_is_an_atom_and_a_range_is_not():
    capped, ranged = Exponential(1).capped(2), Exponential(1).between(0, 2)
    assert capped.mean == pytest.approx(1 - math.exp(-2))
    assert ranged.mean == pytest.approx(1 - 2 / math.expm1(2))
    assert (capped.cdf(2), capped.quantile(0.9), capped.between(2).mean) == pytest.approx((1, 2, 2))
    assert_share(capped.sample(sample_size(20_000), seed=1) == 2, math.exp(-2))
    assert Pareto(0.5, 1).limited_mean(1e12) == pytest.approx(2 * (math.sqrt(1 + 1e12) - 1), rel=1e-12)
    assert Exponential(1).limited_mean(2, order=2) == pytest.approx(2 - 6 * math.exp(-2), rel=1e-12)


def test_a_mixture_with_an_atom_inverts_in_order():
    mixed = Mixture([0, Exponential(2)], [0.3, 0.7])
    levels = np.linspace(0.001, 0.999, 200)
    expected = np.maximum(-2 * np.log((1 - levels) / 0.7), 0)
    assert mixed.quantile(levels) == pytest.approx(expected, abs=1e-12)
    assert [mixed.sampler().invert(u) for u in levels] == pytest.approx(expected, abs=1e-9)
    assert (mixed.quantile(0.3), mixed.cdf(0), mixed.variance) == pytest.approx((0, 0.3, 0.7 * 8 - 1.4**2))


def test_a_splice_with_its_own_tail_probability():
    spliced = Splice(Uniform(0, 20), SinglePareto(3, 1), threshold=10, tail_probability=0.2)
    assert spliced.mean == pytest.approx(0.8 * 5 + 0.2 * 15)
    assert spliced.sf([5, 10, 20]) == pytest.approx([0.6, 0.2, 0.025])
    assert [spliced.sampler().invert(u) for u in (0.4, 0.975)] == pytest.approx([5, 20])
    assert_mean(spliced.sample(sample_size(20_000), seed=1), 7)


def test_ranks_are_not_lost_to_rounding():
    assert Empirical(range(1, 101)).quantile(np.arange(1, 101) / 100).tolist() == list(range(1, 101))
    assert Discrete(range(10), [0.1] * 10).quantile([0.3, 0.7, 0.8]).tolist() == [2, 6, 7]
    assert Empirical([0, 10, 100], weights=[5, 4, 1]).mean == pytest.approx(14)


@given(
    st.lists(st.integers(-20, 20), min_size=1, max_size=6),
    st.sampled_from([0.1, -0.3, 1 / 3, 7.0]),
    st.sampled_from([0.0, 0.7, -1e6]),
)
def test_atoms_survive_scaling_and_shifting(values, factor, shift):
    moved, table = Empirical(values).scaled(factor).shifted(shift), Empirical([factor * x + shift for x in values])
    assert moved.cdf(table.values) == pytest.approx(table.cdf(table.values))
    assert moved.quantile([0.2, 0.5, 0.75]).tolist() == table.quantile([0.2, 0.5, 0.75]).tolist()
    assert moved.between(table.values[0]).mean == pytest.approx(table.between(table.values[0]).mean)


@pytest.mark.parametrize(
    ("distribution", "index"),
    [
        (Burr(2, 0.4, 1), 0.8),
        (Loglogistic(1.5, 1), 1.5),
        (GeneralizedPareto(2, 1), 0.5),
        (GeneralizedPareto(-1, 1), math.inf),
        (InverseGamma(0.7, 1), 0.7),
        (Lognormal(0, 5), math.inf),
        (Pareto(0.5, 1).scaled(2).shifted(1).between(9), 0.5),
        (Pareto(0.5, 1).scaled(0), math.inf),
        (Pareto(0.5, 1).capped(9), math.inf),
        (Pareto(0.5, 1).capped(math.inf), 0.5),
        (Pareto(0.5, 1).between(1, 9), math.inf),
        (Pareto(0.5, 1).scaled(-1).capped(0), 0.5),
        (Pareto(0.5, 1).scaled(-1).between(-9), math.inf),
        (Mixture([Pareto(0.5, 1), Pareto(3, 1)], [0.01, 0.99]), 0.5),
        (Mixture([Pareto(0.5, 1), Pareto(3, 1)], [0, 1]), 3),
        (Splice(Pareto(0.5, 1), Pareto(3, 1), 9), 3),
        (Pareto(Uniform(0.8, 2), 1), 0.8),
        (Pareto(Gamma(2, 1), 1), 0),
        (Pareto(Normal(3, 0.1), 1), 3 + 0.1 * stats.norm.ppf(1e-12)),
        (Pareto(Uniform(0.8, 2), 1).capped(9), math.inf),
        (Pareto(0.5, 1).capped(Pareto(1, 1)), 1.5),
        (Exponential(InverseGamma(0.9, 1)), 0.9),
        (Exponential(1).scaled(Pareto(0.9, 1)), 0.9),
        (Lognormal(Exponential(2), 1), 0.5),
        (Lognormal(Normal(0, 1), Uniform(1, 2)), math.inf),
        (Lognormal.from_mean(Pareto(1.5, 1), cv=1), 1.5),
        (Poisson(Pareto(1.5, 1)), 1.5),
        (Geometric(Beta(0.8, 3)), 0.8),
    ],
    ids=repr,
)
def test_tail_index(distribution, index):
    assert distribution.tail_index == pytest.approx(index)


def test_moments_that_do_not_exist_are_infinite():
    assert (Pareto(1, 1).mean, Pareto(2, 1).variance, Pareto(3, 1).moment(3)) == (math.inf,) * 3
    assert Pareto(1, 1).scaled(-1).mean == -math.inf
    assert math.isnan(Mixture([Pareto(1, 1), Pareto(1, 1).scaled(-1)], [0.5, 0.5]).mean)
    assert SinglePareto(1.01, 1).between(2).mean == pytest.approx(202)


def test_an_infinite_mean_is_warned_of_through_a_mixture():
    model = Model([Losses("a", Poisson(1), Mixture([1, Pareto(0.5, 1).scaled(2)], [0.9, 0.1]))])
    with pytest.warns(ModelWarning, match="mean does not exist"):
        model.simulate(100, {"total": Total("DPL")}, seed=1, workers=1).summary()


def test_beta_with_tiny_parameters_does_not_underflow():
    stream = Stream(1, "beta")
    assert_mean([beta_variate(stream, 1e-4, 3e-4) for _ in range(2000)], 0.25)


def test_common_distributions_do_not_import_scipy():
    script = """
import sys
from generators import *
from reports import Total
from timeline import Model
sizes = [Pareto(1.25, 1e5).between(5e4, 1e7), Lognormal(1, 1).between(2), Exponential(1).capped(3), Gamma(2, 1),
         Discrete([1, 2], [0.5, 0.5]), Poisson(3), Lognormal(Normal(1, 0.1), 1), Mixture([1, Beta(1, 2)], [0.5, 0.5])]
lines = [Losses(str(at), NegativeBinomial(3, 6), size) for at, size in enumerate(sizes)]
Model(lines).simulate(5, {"total": Total("DPL")}, workers=1)
print([name for name in ("scipy.stats", "scipy.special") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=PROJECT, text=True).strip() == "[]"


@pytest.mark.skipif(not COMPILED, reason="it compares the compiled build with its source")
def test_every_sampler_gives_the_same_bits_interpreted(capsys):
    script = """
import hashlib
from generators import *
sizes = [
    Normal(1, 2), Lognormal(1, 2).between(9), Uniform(1, 2), Exponential(2), Weibull(0.5, 2), Burr(2, 3, 4),
    Pareto(1.25, 1).between(1, 9), GeneralizedPareto(-0.3, 1), MBBEFD.swiss_re(3), Gamma(0.3, 1), InverseGamma(3, 1),
    Beta(0.01, 0.02), Beta(2, 3), Poisson(3), Poisson(900), Binomial(90, 0.3), NegativeBinomial(50, 900),
    Mixture([0, Exponential(1)], [0.3, 0.7]).scaled(-2), Splice(Uniform(0, 2), Pareto(2, 1), 1).capped(5),
]
copulas = [NormalCopula(0.5), StudentCopula(kendall=0.5, degrees=3), Clayton(theta=2), Gumbel(theta=2)]
copulas += [Tenenbein(-0.4, base) for base in ("uniform", "exponential", "double exponential")]
for each in sizes + copulas:
    print(hashlib.sha256(each.sample(300, seed=1).tobytes()).hexdigest())
print([[each.sampler().invert(u) for u in (1e-11, 0.004, 0.37, 0.99)] for each in sizes])
"""
    exec(script, {})
    interpreted = os.environ | {"TIMELINE_SIM_MODE": "interpreted"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=PROJECT, text=True, env=interpreted)
    assert capsys.readouterr().out == output
