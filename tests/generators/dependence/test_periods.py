"""Tenenbein's surplus model."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, assert_share, sample_size

from generators import Discrete, Gumbel, Lognormal, Normal, NormalCopula, PeriodResults, Tenenbein, Uniform
from reports import Surplus, Total
from timeline import Model, ModelError

STOCK, BOND = Lognormal(mu=0.12, sigma=0.10).shifted(-1), Uniform(0.05, 0.12)


def simulate(model, **reports):
    return model.simulate(sample_size(40_000), reports, seed=1, workers=1)


def line(name, **options):
    return Total("RES", tags={"line": name}, **options)


def test_stock_and_bond_returns():
    assert (STOCK.mean, STOCK.sd, BOND.mean, BOND.sd) == pytest.approx((0.1331, 0.1136, 0.0850, 0.0202), abs=5e-5)
    model = Model([PeriodResults("returns", {"stock": STOCK, "bond": BOND}, Tenenbein(-0.4))])
    results = simulate(model, stock=line("stock"), bond=line("bond"))
    stock, bond = results["stock"], results["bond"]
    for values, expected in [(stock, 0.1331), ((stock - 0.1331) ** 2, 0.1136**2), (bond, 0.085)]:
        assert_mean(values, expected)
    assert_mean((bond - 0.085) ** 2, 0.0202**2)
    assert_mean(1 - 6 * (stats.norm(0.12, 0.1).cdf(np.log1p(stock)) - (bond - 0.05) / 0.07) ** 2, -0.4)


def test_ruin_is_judged_on_each_periods_total():
    """With normal lines the surplus is a normal random walk, so two periods have a bivariate normal answer."""
    lines = {"life": Normal(0, 3), "pensions": Normal(-1, 4)}
    model = Model([PeriodResults("r", lines, NormalCopula(correlation=-0.5), contribution=[3, 0.5])], horizon=2)
    ruined = simulate(model, ruined=Surplus(2, flows=Total("RES")).ruined)["ruined"]
    assert_share(ruined, 1 - stats.multivariate_normal(cov=[[13, 13], [13, 26]]).cdf([4, 3.5]))


def test_terms_may_change_over_time():
    early = PeriodResults("early", {"a": 1}, every="quarter", between=(None, "2025-01-01"), tags={"book": "old"})
    late = PeriodResults("late", {"a": 10}, contribution=5, between=("2025-01-01", None))
    history = Model([early, late], horizon=3, start="2024-01-01").realize(seed=1).finish()
    assert [Total("RES", between=(year, year + 1)).evaluate(history) for year in range(3)] == [4, 15, 15]
    assert Total("RES", tags={"book": "old"}).evaluate(history) == 4


def test_an_uncertain_strength_holds_for_the_realization():
    copula = Gumbel(kendall=Discrete([0, 0.5], [0.5, 0.5]))
    model = Model([PeriodResults("r", {"a": Uniform(0, 1), "b": Uniform(0, 1)}, copula)])
    results = simulate(model, a=line("a"), b=line("b"), tau=Total("PAR", tags={"parameter": "copula.kendall"}))
    both_low = (results["a"] < 0.5) & (results["b"] < 0.5)
    assert_share(both_low[results["tau"] == 0], 0.25)
    assert_share(both_low[results["tau"] > 0], 0.5 ** math.sqrt(2))


def test_a_line_may_have_uncertain_parameters():
    model = Model([PeriodResults("r", {"a": Normal(Normal(0, 2), 1)})], horizon=3)
    results = simulate(model, total=line("a"), mean=Total("PAR", tags={"parameter": "lines[a].mean"}))
    assert_mean((results["total"] - 3 * results["mean"]) ** 2, 3)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"every": 2}, "fit a whole number of times between 0 and 3"),
        ({"contribution": [1, 2]}, "each of the 3 periods"),
        ({"between": (3, 5)}, "before the horizon"),
        ({"copula": Tenenbein(0.5)}, "join 1 variables"),
        ({"copula": 0.5}, "be a copula"),
        ({"code": "DPL"}, "neither a claim nor a level"),
        ({"tags": {"line": "x"}}, "leave out 'line'"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises(ModelError, match=message):
        Model([PeriodResults("r", {"a": 1}, **terms)], horizon=3)
