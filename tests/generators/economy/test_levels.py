import math
from datetime import date

import cloudpickle
import numpy as np
import pytest
from scipy import stats
from support import assert_mean, sample_size

from generators import (
    Autoregressive,
    BrownianMotion,
    Compounded,
    CoxIngersollRoss,
    Diffusion,
    Driven,
    Exactly,
    FixedLosses,
    FixedPath,
    Index,
    Inflation,
    Losses,
    MarkovChain,
    MarkovJumps,
    Pattern,
    Poisson,
    Recursion,
    SinglePayment,
    Uniform,
)
from reports import Count, Surplus, Total
from timeline import Component, Model, ModelError, Select


def values_at(component, times, size):
    """The level that is posted at each of the times, in each realization."""
    reports = {str(time): Total(component.code, between=(time, time + 1e-6)) for time in times}
    results = Model([component], horizon=max(times) + 1e-6).simulate(sample_size(size), reports, seed=1)
    return [results[name] for name in reports]


def path(components, code, **options):
    return [(event.time, event.amount) for event in Model(components, **options).realize(1).finish().select(code)]


class LatePayment(Component):
    emits = "PAY"

    def start(self, context):
        context.alarm(3.6, run_off=True)

    def on_alarm(self, context, alarm):
        context.emit("PAY", 100 * context.latest("IDX"))


def test_an_index_without_volatility_compounds():
    found = path([Index("cpi", 0.05, initial=200, every="quarter")], "IDX", horizon=2)
    np.testing.assert_allclose(found, [(n / 4, 200 * 1.05 ** (n / 4)) for n in range(8)], rtol=1e-14)


def test_an_index_is_lognormal_with_the_stated_mean():
    early, late = values_at(Index("cpi", 0.05, 0.3, initial=2, every="quarter"), [1, 3], 40_000)
    assert_mean(late, 2 * 1.05**3)
    change = stats.norm(2 * (math.log(1.05) - 0.045), 0.3 * math.sqrt(2))
    assert stats.kstest(np.log(late / early), change.cdf).pvalue > 1e-3


def test_an_uncertain_growth_is_drawn_once_a_realization():
    first, second = values_at(Index("cpi", Uniform(0, 0.2), every=1), [1, 2], 4000)
    np.testing.assert_allclose(second, first**2)
    assert_mean(second, 1.1**2 + 0.2**2 / 12)


def test_levels_tick_in_run_off_only_while_something_waits():
    index = Index("cpi", 0.1, every=0.5)
    assert path([index], "IDX")[-1][0] == 0.5
    assert path([index, LatePayment()], "IDX")[-1][0] == 3.5
    assert path([index, LatePayment()], "PAY") == [(3.6, pytest.approx(100 * 1.1**3.5))]


def test_months_are_the_calendars():
    found = path([Index("cpi", 0.1)], "IDX", start=date(2024, 1, 31))
    assert [time * 366 for time, _ in found[:4]] == pytest.approx([0, 29, 60, 90])


def test_a_fixed_path_starts_from_the_value_in_force_and_runs_off():
    days = ["2022-06-01", "2023-06-01", "2025-01-01", "2027-01-01", "2030-01-01"]
    given = FixedPath("cpi", days, [1, 2, 3, 4, 5])
    assert path([given, LatePayment()], "IDX", start="2024-01-01") == [(0, 2), (1, 3), (3, 4)]


def test_compounding_uses_the_rate_that_held():
    rates = FixedPath("rates", [0, 1, 1.5], [0.1, 0.21, 0.5], code="INT")
    found = path([rates, Compounded("fund", Select("INT"), initial=100, every="year")], "IDX", horizon=2)
    np.testing.assert_allclose(found, [(0, 100), (1, 110), (1.5, 121)])


def test_a_rate_that_is_posted_once_goes_on_compounding_through_the_run_off():
    parts = [FixedPath("rate", [0], [0.1], code="INT"), Compounded("cpi", at="rate")]
    claim = FixedLosses("claim", [0.5], [100], payments=SinglePayment(3), clauses=[Inflation("cpi")])
    assert Total("DPL").evaluate(Model([*parts, claim]).realize().finish()) == pytest.approx(100 * 1.1**3.5)
    with pytest.raises(ModelError, match=r"not a rate.*Compounded"):
        Model([*parts, FixedLosses("claim", [0.5], [100], clauses=[Inflation("rate")])])


def test_brownian_motion_has_independent_normal_increments():
    early, late = values_at(BrownianMotion("b", 1.5, 2, initial=7, every=0.5, code="B"), [1, 3], 20_000)
    assert stats.kstest(early, stats.norm(8.5, 2).cdf).pvalue > 1e-3
    assert stats.kstest(late - early, stats.norm(3, 2 * math.sqrt(2)).cdf).pvalue > 1e-3
    assert_mean((early - 8.5) * (late - early - 3), 0)


@pytest.mark.parametrize(("volatility", "initial"), [(0.05, 0.02), (0.2, 0.0), (0.5, 0.07)])
def test_cir_is_noncentral_chi_square_whether_or_not_it_can_reach_zero(volatility, initial):
    cir = CoxIngersollRoss("r", initial=initial, mean=0.04, reversion=0.6, volatility=volatility, every=0.5)
    first, last = values_at(cir, [0, 2], 40_000)
    assert first[0] == pytest.approx(math.expm1(initial))
    scale = volatility**2 * (1 - math.exp(-1.2)) / 2.4
    exact = stats.ncx2(0.096 / volatility**2, initial * math.exp(-1.2) / scale, scale=scale)
    assert stats.kstest(np.log1p(last), exact.cdf).pvalue > 1e-3


def test_cir_without_volatility_decays_to_its_mean():
    cir = CoxIngersollRoss("r", initial=0.1, mean=0.04, reversion=0.6, volatility=0)
    for time, rate in path([cir], "INT"):
        assert math.log1p(rate) == pytest.approx(0.04 + 0.06 * math.exp(-0.6 * time))


def test_discounting_by_cir_gives_its_bond_price():
    cir = CoxIngersollRoss("r", initial=0.08, mean=0.08, reversion=0.2, volatility=0.25, every=0.1)
    present = {"bond": Total("PAY", discount="r")}
    model = Model([cir, FixedPath("cpi", [0], [0.01]), LatePayment()])
    root = math.sqrt(0.2**2 + 2 * 0.25**2)
    grown = math.expm1(root * 3.6)
    below = (root + 0.2) * grown + 2 * root
    price = (2 * root * math.exp((0.2 + root) * 1.8) / below) ** (0.032 / 0.25**2) * math.exp(-0.16 * grown / below)
    assert_mean(model.simulate(sample_size(10_000), present, seed=1)["bond"], price)


def test_any_level_drives_a_rate_a_severity_a_discount_and_interest_on_surplus():
    chain = MarkovChain("x", [[0, 1], [1, 0]], initial=0, values=[0.25, 0.5], code="X")
    level = Select("X")
    sized = Losses("sized", Exactly(1), 100, payments=Pattern([1], [2]), clauses=[Inflation(level, base=0.25)])
    model = Model([chain, sized, Losses("rated", Driven(Poisson(4), by=level), 0)], horizon=2)
    history = model.realize(1).finish()
    (paid,) = history.select("DPL", source="sized")
    growth = 1.25 * 1.5 * (1.25 ** (paid.time - 2) if paid.time < 3 else 1.25 * 1.5 ** (paid.time - 3))
    assert paid.amount == (100 if paid.time < 3 else 200)
    assert Total("DPL", discount=level).evaluate(history) == pytest.approx(paid.amount / growth)
    assert Surplus(1000, flows="paid", interest=level).evaluate(history) == pytest.approx(1000 * 1.25 * 1.5)
    assert_mean(model.simulate(sample_size(10_000), {"n": Count("DPL", source="rated")}, seed=1)["n"], 3)


def test_an_autoregression_takes_its_past_latest_first():
    series = Autoregressive("a", mean=10, coefficients=[0.5, 0.25], volatility=0, initial=[14, 18], code="A")
    assert path([series], "A", horizon=4) == [(0, 14), (1, 14), (2, 13), (3, 12.5)]


def test_an_autoregressions_variance_and_covariance():
    series = Autoregressive("a", mean=3, coefficients=-0.6, volatility=2, code="A")
    second, third = values_at(series, [2, 3], 40_000)
    assert_mean((second - 3) ** 2, 4 * 1.36)
    assert_mean((second - 3) * (third - 3), -0.6 * 4 * 1.36)


@pytest.mark.parametrize(
    ("terms", "order"),
    [({}, 0.5), ({"scheme": "milstein"}, 1), ({"scheme": "milstein", "slope": lambda t, x: 0.6}, 1)],
)
def test_strong_orders_against_geometric_brownian_motion(terms, order):
    steps, errors = [4, 16, 64], []
    for count in steps:
        sde = Diffusion(
            "x", lambda t, x: 0.1 * x, lambda t, x: 0.6 * x, initial=2, steps=count, every=1, code="X", **terms
        )
        model = Model([sde], horizon=1.5)
        ends = [model.realize(count, index).finish()[-1] for index in range(400)]
        errors.append([abs(end.amount - 2 * math.exp(0.1 - 0.18 + 0.6 * end.details["brownian"])) for end in ends])
    relative_errors = stats.sem(errors, axis=1) / np.mean(errors, axis=1)
    slope = math.log(np.mean(errors[0]) / np.mean(errors[-1])) / math.log(16)
    assert slope == pytest.approx(order, abs=4 * math.hypot(*relative_errors[[0, -1]]) / math.log(16))


def test_a_diffusion_is_told_the_time_at_the_start_of_each_step():
    sde = Diffusion("x", lambda t, x: t, lambda t, x: 0, initial=5, steps=2, every=1, code="X")
    assert path([sde], "X", horizon=3) == [(0, 5), (1, 5.25), (2, 6.5)]


@pytest.mark.parametrize(
    "component",
    [
        Index("x", Uniform(0, 0.1), 0.1, code="X", tags={"currency": "EUR"}),
        BrownianMotion("x", code="X"),
        CoxIngersollRoss("x", initial=0.03, mean=0.04, reversion=0.2, volatility=0.3, code="X"),
        Autoregressive("x", mean=Uniform(0, 1), coefficients=[Uniform(0, 0.5), 0.2], volatility=1, code="X"),
        Diffusion("x", lambda t, x: -x, lambda t, x: 1.0, initial=1, code="X"),
        MarkovChain("x", lambda n: {n - 1: 0.5, n + 1: 0.5}, initial=0, code="X", every="month"),
        MarkovJumps("x", [[0, 2], [3, 0]], initial={0: 0.5, 1: 0.5}, code="X"),
        Recursion("x", lambda state, y: state + y, Poisson(2), initial=0, code="X"),
    ],
    ids=lambda component: type(component).__name__,
)
def test_a_replay_of_a_pickled_model_matches_the_batch(component):
    model = Model([component], horizon=3)
    totals = model.simulate(12, {"x": Total("X")}, seed=3)["x"]
    copy = cloudpickle.loads(cloudpickle.dumps(model))
    assert [Total("X").evaluate(copy.realize(3, index).finish()) for index in range(12)] == list(totals)
    assert len(set(totals)) > 1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Index("cpi", 3), r"Index 'cpi': growth must .* got 3 \(did you mean 0.03\?\)"),
        (lambda: Index("cpi", 0, every=1e-9), "every must give at most max_events"),
        (lambda: FixedPath("p", [0, 1], [1]), "values must be as many as the 2 times"),
        (lambda: FixedPath("p", [0, 1], [1, 0]), r"values\[1\] must be above 0"),
        (lambda: FixedPath("p", [0.5], [1]), "begin at or before the model's start"),
        (lambda: FixedPath("p", [0, 2, 1], [1, 1, 1]), r"times\[2\] must be later"),
        (lambda: BrownianMotion("b", -5, 0, initial=1, code="IDX"), "value at time 0.25 must be above 0"),
        (lambda: Autoregressive("a", mean=0, coefficients=[1, 1], volatility=1, initial=2, code="A"), "each of the 2"),
        (lambda: Diffusion("d", lambda t, x: None, lambda t, x: 1, initial=2, code="D"), r"drift\(0, 2\) must be a n"),
        (lambda: Diffusion("d", max, max, initial=2, slope=max, code="D"), "'milstein' for slope to be used"),
        (lambda: [Index("a", 0), Index("b", 0), Compounded("c", Select("IDX"), code="C")], "one other series"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        Model([build()]).realize(1).finish()
