import math

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import assert_mean, assert_share, sample_size

from generators import Clayton, Discrete, Gumbel, Joint, NormalCopula, StudentCopula, Tenenbein, Uniform
from reports import Total
from timeline import Component, Model, ModelError

LAWS = {"normal": stats.norm, "uniform": stats.uniform, "exponential": stats.expon, "double exponential": stats.laplace}
BASES = list(LAWS)
RANKS = [[1, 0.5, -0.3], [0.5, 1, 0.1], [-0.3, 0.1, 1]]


def sample(copula, size=None, count=20_000):
    return copula.sample(sample_size(count), size, seed=1).T


def assert_ranks(u, v, expected):
    """Spearman's coefficient is 1 - 6 E[(u - v) ** 2], for variables that are uniform."""
    for column in (u, v):
        for level in (0.03, 0.3, 0.6, 0.97):
            assert_share(column < level, level)
    assert_mean(1 - 6 * (u - v) ** 2, expected)


def test_tenenbeins_table_of_c():
    table = [0, 0.095, 0.176, 0.248, 0.314, 0.377, 0.440, 0.507, 0.583, 0.684, 1]
    assert [Tenenbein(tenths / 10).c for tenths in range(11)] == pytest.approx(table, abs=5e-4)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("ranks", [0.3, 0.85])
def test_c_gives_the_rank_correlation_on_a_lattice(base, ranks):
    count, step, c = 75_025, 46_368, Tenenbein(ranks, base).c  # Fibonacci numbers
    u, v = LAWS[base].ppf((np.outer([1, step], np.arange(count)) % count + 0.5) / count)
    assert stats.spearmanr(u, c * u + (1 - c) * v).statistic == pytest.approx(ranks, abs=1e-4)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("ranks", [-0.4, 0, 2 / 3, 0.9])
def test_tenenbeins_variants_have_their_rank_correlation(base, ranks):
    assert_ranks(*sample(Tenenbein(ranks, base)), ranks)


@pytest.mark.parametrize("base", BASES[1:])
def test_the_second_variable_ranks_the_blend_of_the_base(base):
    """Undoing the blend with an independent table of its quantiles leaves a variable from the base."""
    law, copula = LAWS[base], Tenenbein(0.5, base)
    grid = law.ppf((np.arange(500) + 0.5) / 500)
    blends = np.sort(np.add.outer(copula.c * grid, (1 - copula.c) * grid), axis=None)
    u, v = sample(copula)
    other = (blends[(v * len(blends)).astype(int)] - copula.c * law.ppf(u)) / (1 - copula.c)
    assert_share((other < law.ppf(0.3)) & (u > 0.6), 0.3 * 0.4)


@pytest.mark.parametrize(
    "copula", [*[Tenenbein(1, base) for base in BASES], NormalCopula(1), StudentCopula(1, degrees=3)]
)
def test_perfect_dependence(copula):
    u, v = sample(copula, count=500)
    assert u == pytest.approx(v, abs=1e-12)


@pytest.mark.parametrize(
    "copula", [NormalCopula(RANKS), StudentCopula(RANKS, degrees=1), StudentCopula(RANKS, degrees=4.5)]
)
def test_a_matrix_of_rank_correlations(copula):
    columns = sample(copula, count=60_000)
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        assert_ranks(columns[i], columns[j], RANKS[i][j])


@pytest.mark.parametrize("family", [Clayton, Gumbel])
@pytest.mark.parametrize("ranks", [0, 0.05, 0.6, 0.999])
def test_archimedean_rank_correlations(family, ranks):
    assert_ranks(*sample(family(rank_correlation=ranks), 3)[1:], ranks)


@pytest.mark.parametrize(
    ("copula", "cdf"),
    [
        (Clayton(theta=2), lambda u, v: (u**-2 + v**-2 - 1) ** -0.5),
        (Clayton(kendall=0.5, flipped=True), lambda u, v: u + v - 1 + ((1 - u) ** -2 + (1 - v) ** -2 - 1) ** -0.5),
        (Gumbel(kendall=0.5), lambda u, v: math.exp(-math.hypot(math.log(u), math.log(v)))),
        (
            NormalCopula(kendall=1 / 3),
            lambda *u: stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf(special.ndtri(u)),
        ),
        (
            StudentCopula(correlation=0.5, degrees=3),
            lambda *u: stats.multivariate_t(shape=[[1, 0.5], [0.5, 1]], df=3, seed=1).cdf(special.stdtrit(3, u)),
        ),
    ],
)
def test_joint_probabilities_in_the_middle_and_the_tails(copula, cdf):
    u, v = sample(copula, count=60_000)
    assert_share((u < 0.03) & (v < 0.03), cdf(0.03, 0.03))
    assert_share((u < 0.3) & (v < 0.6), cdf(0.3, 0.6))
    assert_share((u > 0.97) & (v > 0.97), 1 - 2 * 0.97 + cdf(0.97, 0.97))


@pytest.mark.parametrize("degrees", [1, 2.5, 30, 1000])
def test_the_t_distribution_function(degrees):
    sampler, t = StudentCopula(correlation=0, degrees=degrees).sampler(2), np.array([0, 0.01, 1, 1.8, 4, 25])
    assert [sampler.tail(x * x / degrees) for x in t] == pytest.approx(stats.t(degrees).sf(t), rel=1e-10, abs=0)


def test_a_labelled_matrix_is_matched_by_name():
    matrix = pd.DataFrame(RANKS, index=list("abc"), columns=list("abc")).loc[list("bca")]
    values = Joint("j", dict.fromkeys("cab", Uniform(0, 1)), NormalCopula(matrix)).sample(sample_size(10_000), seed=1)
    assert_ranks(values["a"], values["c"], -0.3)
    with pytest.raises(ModelError, match="labels must be the names of the variables"):
        Joint("j", dict.fromkeys("abd", 1), NormalCopula(matrix))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: NormalCopula([[1, 0.5]]), "be a square matrix"),
        (lambda: NormalCopula([[1, 0.5], [0.4, 1]]), r"be symmetric, got 0.5 at \[0\]\[1\] but 0.4"),
        (lambda: NormalCopula([[1, 0.5], [0.5, 2]]), r"1 all along its diagonal, got 2.0 at \[1\]\[1\]"),
        (lambda: NormalCopula([[1, 50], [50, 1]]), r"\[0\]\[1\] must be between -1 and 1, .*did you mean 0.5"),
        (lambda: NormalCopula([[1, math.nan], [math.nan, 1]]), "a finite number"),
        (lambda: NormalCopula([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]), "semi-definite, got -0.8 as its least"),
        (lambda: NormalCopula(np.eye(3) * 1.49 - 0.49), "when turned into the correlations of normal variables"),
        (lambda: NormalCopula(-0.4).sampler(4), "4 by 4 matrix of rank_correlation must be positive semi-definite"),
        (lambda: NormalCopula(RANKS).sampler(2), "join 2 variables, .* which joins 3"),
        (lambda: NormalCopula(), "just one of"),
        (lambda: NormalCopula(0.5, kendall=0.5), "just one of"),
        (lambda: NormalCopula(Uniform(0, 1)).sample(1), "be numbers here"),
        (lambda: StudentCopula(0.5, degrees=0), "degrees must be from 1 to 1,000"),
        (lambda: Gumbel(theta=0.5), "theta must be from 1"),
        (lambda: Clayton(rank_correlation=-0.2), "from 0 to 0.999"),
        (lambda: Tenenbein(0.5, "gamma"), "be one of"),
        (lambda: Tenenbein(0.5).sampler(3), "which joins 2"),
    ],
)
def test_refusals_give_the_reason(build, message):
    with pytest.raises(ModelError, match=message):
        build()


class Pairs(Component):
    emits = ("FIRST", "SECOND")

    def __init__(self, copula):
        self.copula = copula

    def start(self, context):
        for code, rank in zip(self.emits, self.copula.draw(context), strict=True):
            context.emit(code, rank)


@pytest.mark.parametrize("strength", [0.6, Discrete([-0.5, 0.6], [0.5, 0.5])])
def test_a_users_component_draws_at_the_strength_of_its_realization(strength):
    reports = {code: Total(code) for code in ["FIRST", "SECOND"] + ["PAR"] * (strength != 0.6)}
    results = Model([Pairs(NormalCopula(strength))]).simulate(2000, reports, seed=1)
    wanted = results["PAR"] if "PAR" in reports else np.full(2000, 0.6)
    products = 12 * (results["FIRST"] - 0.5) * (results["SECOND"] - 0.5)
    for each in set(wanted):
        assert_mean(products[wanted == each], each)
    assert Total("SECOND").evaluate(results.replay(1999)) == results["SECOND"][1999]


def test_a_copula_is_not_drawn_as_a_distribution():
    class Mistaken(Pairs):
        def start(self, context):
            context.draw(self.copula)

    with pytest.raises(ModelError, match=r"use copula\.draw"):
        Model([Mistaken(NormalCopula(0.5))]).realize(1)
