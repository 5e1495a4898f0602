"""Surplus against closed forms, and the capital for a probability of ruin."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scripted import Book, Claims, history_of
from support import assert_mean, assert_share, sample_size

from contracts import ExcessOfLoss
from generators import Discrete, Exponential, FixedLosses, FixedPath, Losses, Poisson
from reports import Surplus, Total, capital_for_ruin, risk_measures
from reports.statistics import capital
from timeline import Component, Model, ModelError

QUIET = history_of(FixedLosses("none", [0], [0]), horizon=10)


def figures(surplus, history):
    return [report.evaluate(history) for report in (surplus, surplus.minimum, surplus.ruin_time, surplus.ruined)]


def test_continuous_premium_and_a_ruin_that_is_made_good():
    history = history_of(FixedLosses("past", [0.25, 1.0, 1.5], [4, 20, 1]), horizon=3)
    surplus = Surplus(10, premium=8)
    assert figures(surplus, history) == [9, -6, 1, 1]
    assert surplus.capital_needed.evaluate(history) == 16
    assert surplus.path("year").evaluate(history).to_dict() == {0: 10, 1: 14, 2: 1, 3: 9}
    assert figures(Surplus(16, premium=8), history) == [15, 0, math.inf, 0]
    assert figures(Surplus(10, premium=8, until=1), history) == [14, 8, math.inf, 0]


def test_a_loss_and_its_recovery_are_netted_before_ruin_is_judged():
    history = history_of(FixedLosses("past", [0.5], [100]), ExcessOfLoss("xs", covers="past", limit=100, retention=8))
    assert figures(Surplus(10, flows="paid"), history) == [2, 2, math.inf, 0]


def test_premium_by_events_on_each_basis_and_into_the_run_off():
    book = Book([(0, "DWP", 100), (0.5, "DEP", 60), (1.5, "DEP", 40), (0.75, "DIV", 5)])
    history = history_of(Claims([(0.2, 0.25, [(0.6, 30), (2, 50)])]), book)
    assert figures(Surplus(50), history) == [30, -30, 0.25, 1]
    assert figures(Surplus(50, flows="paid"), history) == [120, 50, math.inf, 0]
    assert Surplus(50, flows="paid", until=3).evaluate(history) == 70
    assert Surplus(50, until=3).evaluate(history) == 70 - Total("DEP", between=(1, None)).evaluate(history) == 30
    own = Total("DWP") - 0.5 * Total("DPL") - Total("DIV")
    assert Surplus(50, flows=own, premium=4, until=3).evaluate(history) == 50 + 100 - 40 - 5 + 4
    with pytest.raises(ModelError, match="might count twice"):
        Surplus(50, premium=100).evaluate(history)


def test_ruin_between_events_when_the_flow_is_negative():
    assert figures(Surplus(10, premium=-4), QUIET) == [-30, -30, 2.5, 1]
    force = math.log(1.05)
    surplus = Surplus(10, premium=-4, interest=0.05)
    assert surplus.ruin_time.evaluate(QUIET) == pytest.approx(-math.log(1 - 10 * force / 4) / force, rel=1e-13)
    assert surplus.capital_needed.evaluate(QUIET) == pytest.approx(4 * (1 - 1.05**-10) / force, rel=1e-13)


def test_interest_by_curve_and_by_path():
    assert Surplus(100, interest={2: 0.03, 10: 0.05}).path(2).evaluate(QUIET)[[2, 10]].tolist() == pytest.approx(
        [100 * 1.03**2, 100 * 1.05**10]
    )
    rates = FixedPath("rates", times=[0, 1], values=[0.1, -0.02], code="INT")
    history = history_of(FixedLosses("past", [0.5], [30]), rates, horizon=3)
    first_year = 100 * 1.1 + 6 * 0.1 / math.log(1.1) - 30 * 1.1**0.5
    expected = first_year * 0.98**2 + 6 * (0.98**2 - 1) / math.log(0.98)
    assert Surplus(100, premium=6, interest="rates").evaluate(history) == pytest.approx(expected, rel=1e-13)


def test_a_dividend_barrier():
    history = history_of(FixedLosses("past", [4, 4.5, 6], [3, -9, 25]), horizon=10)
    surplus = Surplus(10, premium=2, dividends_above=14)
    # Two years at the barrier, the part of the salvage above it, a year and a half more; and none after ruin.
    assert surplus.dividends.evaluate(history) == 4 + 7 + 3
    assert figures(surplus, history) == [-3, -11, 6, 1]
    force = math.log(1.1)
    reached = math.log((14 * force + 2) / (10 * force + 2)) / force
    earning = Surplus(10, premium=2, interest=0.1, dividends_above=14)
    assert earning.dividends.evaluate(QUIET) == pytest.approx((14 * force + 2) * (10 - reached), rel=1e-13)


def test_a_premium_function_that_ebbs_and_flows():
    def received(time):
        return time - 3 * math.sin(2 * math.pi * time)

    lowest = math.acos(1 / (6 * math.pi)) / (2 * math.pi)
    surplus = Surplus(2, premium=received)
    assert surplus.minimum.evaluate(QUIET) == pytest.approx(2 + received(lowest), abs=2e-5)
    assert surplus.ruin_time.evaluate(QUIET) == pytest.approx(brentq(lambda t: 2 + received(t), 0, lowest), abs=1e-6)
    expected = quad(lambda t: (1 - 6 * math.pi * math.cos(2 * math.pi * t)) * 1.1 ** (10 - t), 0, 10, limit=200)[0]
    assert Surplus(0, premium=received, interest=0.1).evaluate(QUIET) == pytest.approx(expected, rel=1e-6)


@given(
    st.lists(st.tuples(st.floats(0, 2.9), st.floats(-5, 20)), min_size=1, max_size=6),
    st.floats(-5, 5),
    st.sampled_from([0, 0.2, -0.1]),
)
def test_the_capital_needed_is_just_enough(losses, premium, interest):
    history = history_of(FixedLosses("past", *zip(*losses, strict=True)), horizon=3)
    needed = Surplus(7, premium=premium, interest=interest).capital_needed.evaluate(history)
    assert not Surplus(needed + 1e-9, premium=premium, interest=interest).ruined.evaluate(history)
    assert needed < 1e-9 or Surplus(needed - 1e-9, premium=premium, interest=interest).ruined.evaluate(history)


class Watcher(Component):
    emits = "SEEN"
    surplus = Surplus(10, premium=8, interest=0.1, dividends_above=12)

    def start(self, context):
        context.every(0.3)

    def on_alarm(self, context, alarm):
        context.emit("SEEN", context.so_far(self.surplus))


def test_a_rule_reads_the_surplus_as_it_is_now_and_changes_nothing():
    losses = Losses("line", Poisson(3), Exponential(mean=2))
    reports = {"closing": Watcher.surplus, "path": Watcher.surplus.path(0.3)}
    watched = Model([losses, Watcher()], horizon=2).simulate(5, {**reports, "seen": Total("SEEN", by="month")}, seed=1)
    alone = Model([losses], horizon=2).simulate(5, reports, seed=1)
    assert np.array_equal(watched["closing"], alone["closing"])
    assert watched["seen"].sum(axis=1) == pytest.approx(alone["path"][:, :-1].sum(axis=1))


def classical(horizon):
    return Model([Losses("claims", Poisson(1), Exponential(mean=1))], horizon=horizon)


def test_the_classical_probability_of_ruin_and_the_mean_path():
    surplus = Surplus(2, premium=2)
    results = classical(60).simulate(sample_size(20_000), {"ruined": surplus.ruined, "path": surplus.path(20)}, seed=3)
    assert_share(results["ruined"], 0.5 * math.exp(-0.5 * 2))  # for ever; after 60 years under 1e-6 is left
    assert_mean(results["path"][:, 1], 2 + 20 * (2 - 1))


@pytest.mark.parametrize(("horizon", "size", "exact"), [(10, 100_000, 11.757), (100, 40_000, 20.745)])
def test_frees_capital(horizon, size, exact):
    size = max(sample_size(size), 2000)
    table = capital_for_ruin(classical(horizon), Surplus(premium=1.25), 0.01, size, seed=11)
    assert (abs(table["capital"] - exact) < 4 * table["se"]).all()
    assert (table["se"] < 100 / math.sqrt(size)).all()


def test_the_plain_quantile_is_that_of_the_same_batch():
    surplus = Surplus(premium=1.25)
    table = capital_for_ruin(classical(2), surplus, 0.05, 1001, seed=2)
    whole = risk_measures(classical(2).simulate(1001, {"needed": surplus.capital_needed}, seed=2), levels=0.95)
    assert list(table.loc["quantile"]) == list(whole.iloc[0, :4])


def test_frees_interval_covers_the_true_capital():
    """With unlimited time his example needs 5 ln(0.8 / U), or nothing, so that 1% takes 21.91."""
    rng, covered = np.random.default_rng(4), []
    exact = 5 * math.log(80)
    for _ in range(300):
        needed = np.maximum(5 * np.log(0.8 / rng.random(15_000)), 0)
        approximation = capital.Approximation(needed[:5000], 0.01)
        approximation.add(needed[5000:])
        covered.append(abs(approximation.capital - exact) <= 1.96 * approximation.standard_error)
    assert round(exact, 2) == 21.91
    assert_share(covered, 0.95)


def test_what_capital_for_ruin_cannot_give_it_explains(monkeypatch):
    lumpy = Model([Losses("claims", Poisson(1), Discrete([1], [1]))])
    table = capital_for_ruin(lumpy, Surplus(), 0.05, 2000, seed=1)
    assert table.loc["quantile", "capital"] == 3  # P(N > 2) = 8.0%, P(N > 3) = 1.9%
    assert math.isnan(table.loc["stochastic approximation", "capital"])
    assert "no density" in repr(table)
    monkeypatch.setattr(capital, "MOST_KEPT", 10)
    assert "No plain quantile" in repr(capital_for_ruin(classical(1), Surplus(), 0.05, 400, seed=1))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Surplus(-1), "capital must be zero or more"),
        (lambda: Surplus(premium="8"), "premium must be an amount a year"),
        (lambda: Surplus(premium=lambda time: 8.0), "0 at time 0"),
        (lambda: Surplus(premium=lambda time: math.nan), "must be a finite number"),
        (lambda: Surplus(flows="cash"), "flows must be 'incurred', 'paid'"),
        (lambda: Surplus(flows=Total("DPL") / Total("DIL")), "a sum of totals"),
        (lambda: Surplus(flows=-Total("DPL", discount=0.1)), "no window, discount"),
        (lambda: Surplus(interest=5), "did you mean 0.05"),
        (lambda: Surplus(until=0), "until must be after time zero"),
        (lambda: Surplus().dividends, "dividends_above must be given"),
        (lambda: Surplus(dividends_above=5).capital_needed, "must be left out"),
        (lambda: capital_for_ruin(classical(1), Surplus(), 0.01, 1999), "at least 2,000"),
        (lambda: capital_for_ruin(classical(1), Surplus(), 0.99, 5000), "below 0.5"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ModelError, match=message):
        build().evaluate(QUIET)


def test_the_path_of_a_dated_model_is_labelled_by_date():
    history = history_of(Book([(0.5, "DPL", 3)]), horizon=2, start="2027-01-01")
    path = Surplus(10).path("year").evaluate(history)
    assert path.to_dict() == {"2027-01-01": 10, "2028-01-01": 7, "2029-01-01": 7}
