"""When premium counts in the incurred statement and surplus."""

import math
import random

import numpy as np
import pytest
from scripted import history_of

from contracts import (
    AdjustablePremium,
    Cancellation,
    Commission,
    ExcessOfLoss,
    Instalments,
    NoClaimsBonus,
    ProfitCommission,
    QuotaShare,
    RisksAttaching,
    SlidingScale,
    StopLoss,
)
from generators import Exponential, FixedLosses, Losses, Pattern, Poisson, Premiums, ReportLag
from reports import IncomeStatement, Surplus, Total, capital_for_ruin, mean_statement, risk_measures
from timeline import Component, Model, ModelWarning

FIRE = FixedLosses("fire", [0.3], [50])


def layer(**terms):
    return ExcessOfLoss("xs", **{"covers": "fire", "limit": 100, "retention": 100, "premium": 120} | terms)


def cells(history, item, party, **terms):
    return IncomeStatement(**terms).evaluate(history)[item, party].tolist()


@pytest.mark.parametrize("paid", [[], [Instalments(3)], [Instalments([0.9])]], ids=["at once", "thirds", "in arrears"])
def test_a_deposit_is_earned_evenly_however_it_is_paid(paid):
    history = history_of(FIRE, layer(clauses=[Commission(0.25), *paid]))
    assert cells(history, "premium", "xs", by="quarter") == pytest.approx([30, 30, 30, 30, 0])
    assert cells(history, "expenses", "xs", by="quarter") == pytest.approx([7.5, 7.5, 7.5, 7.5, 0])
    assert cells(history, "premium", "xs", between=(0.1, 0.35)) == pytest.approx(30)
    assert Surplus(200).path("quarter").evaluate(history).tolist() == pytest.approx([200, 177.5, 105, 82.5, 60])
    assert Surplus(100).ruin_time.evaluate(history) == pytest.approx(50 / 90)


def test_the_other_bases_take_it_when_it_is_paid():
    history = history_of(FIRE, layer())
    assert cells(history, "premium", "xs", basis="paid", by="quarter") == [120, 0, 0, 0, 0]
    for flows, needed in (("incurred", 0), ("paid", 120), (-Total(["DPL", "CPP"]), 120)):
        assert Surplus(premium=300, flows=flows).capital_needed.evaluate(history) == needed


def test_the_cost_bears_interest_and_goes_with_premium_that_varies():
    history, force = history_of(FixedLosses("fire", [0], [0]), layer()), math.log(1.1)
    assert Surplus(200, interest=0.1).evaluate(history) == pytest.approx(220 - 120 * 0.1 / force)
    assert Surplus(premium=lambda time: 120 * time**2).capital_needed.evaluate(history) == pytest.approx(30)


def test_a_july_renewal_is_shared_between_calendar_years_up_to_the_horizon():
    july = layer(inception="2025-07-01", expiry="2027-07-01")
    history, half = history_of(FIRE, july, horizon=2, start="2025-01-01"), 120 * 184 / 365
    assert cells(history, "premium", "xs", by="year") == pytest.approx([half, 120, 0])
    assert Surplus(500, until=3).evaluate(history) == pytest.approx(500 - 50 - 120 - half)


def test_premium_unearned_at_the_horizon_is_left_out_gross_and_ceded():
    income = Premiums("income", 1200, term=1, unearned=600)
    quota = QuotaShare("qs", covers=["fire", "income"], share=0.5, expiry=1, clauses=[Commission(0.2)])
    history = history_of(FixedLosses("fire", [0.3], [0]), income, quota, horizon=0.5)
    assert Total("DEP").evaluate(history) == pytest.approx(1200)
    assert cells(history, "premium", "gross") == pytest.approx(600)
    assert cells(history, "result", "net") == pytest.approx(360)
    assert cells(history, "result", "net", between=(0.5, None)) == 0
    assert Surplus(until=2).evaluate(history) == pytest.approx(360)


def test_what_settles_a_year_as_it_closes_belongs_to_that_year():
    losses, income = FixedLosses("fire", [0.5, 1], [900, 40]), Premiums("income", 1000)
    stop = StopLoss("stop", covers="fire", limit=0.5, retention=0.7, subject_premium="income")
    adjusted = layer(retention=1000, subject_premium="income", clauses=[AdjustablePremium(0.15)])
    history = history_of(losses, income, stop, adjusted, horizon=2)
    assert cells(history, "premium", "xs", by="year") == pytest.approx([150, 150, 0])
    for by in ("year", "accident year"):
        assert cells(history, "losses", "net", by=by) == pytest.approx([700, 40, 0])
    assert Surplus().path("year").evaluate(history).tolist() == pytest.approx([0, 150, 960])
    assert Surplus(until=1).evaluate(history) == pytest.approx(150)


def random_programme(rng, horizon):
    def dates():
        return rng.choice([{"expiry": math.ceil(horizon)}, {"inception": 0.5, "expiry": 1.5}])

    paid = rng.choice([[], [Instalments(4)], [Instalments([0.3, 0.8])]])
    more = rng.choice([[], [Commission(0.1)], [NoClaimsBonus(0.2)], [Cancellation(1.2)], [ProfitCommission(0.3)]])
    scale = rng.choice([Commission(0.2), SlidingScale({0.5: 0.35, 0.8: 0.1}, provisional=0.3)])
    business = {"covers": "fire", "subject_premium": "income"}
    return [
        Losses("fire", Poisson(4), Exponential(mean=90), payments=Pattern([0.6, 0.4])),
        Premiums("income", 900, cv=0.1, every="quarter", term=1, unearned=450),
        layer(reinstatements=[1], clauses=paid + more, **dates()),
        QuotaShare("qs", share=0.3, inuring="xs", clauses=[scale], **business, **dates()),
        QuotaShare("second qs", share=0.2, inuring=["xs", "qs"], clauses=[Commission(0.15)], **business, **dates()),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_surplus_moves_by_the_statements_result_in_any_programme(seed):
    """The one takes deposits from the contracts' terms, and the other from their events."""
    rng = random.Random(seed)
    horizon = rng.choice([1.25, 2])
    start = rng.choice([None, "2024-01-01"]) if horizon == 2 else None  # by date, 1.25 is no quarter's end
    model = Model(random_programme(rng, horizon), horizon, start=start)
    reports = {"income": IncomeStatement(by="quarter"), "path": Surplus().path("quarter")}
    results = model.simulate(3, reports, seed=seed)
    net = [cell[:2] == ("result", "net") for cell in results.columns["income"].cells]
    assert results["income"][:, net][:, :-1].cumsum(axis=1) == pytest.approx(results["path"][:, 1:])
    history = results.replay(2)
    for name, report in reports.items():
        assert np.array_equal(report.evaluate(history), results[name][2])
    if horizon == 2:  # and every contract year is over, so all that was posted is earned
        assert cells(history, "premium", "ceded") == pytest.approx(Total("CPP").evaluate(history))


def test_a_source_of_only_written_premium_counts_beside_one_that_earns():
    class Fees(Component):
        emits = "DWP"

        def start(self, context):
            context.emit("DWP", 70)

    class Earner(Component):
        listens, emits = "DWP", "DEP"

        def on_event(self, context, event):
            context.emit("DEP", event.amount)

    assert cells(history_of(Fees(), Premiums("income", 1000)), "premium", "gross") == pytest.approx(1070)
    assert cells(history_of(Fees(), Earner()), "premium", "gross") == 70


@pytest.mark.parametrize(
    ("components", "said"),
    [
        ([FixedLosses("fire", [0.3], [150], payments=Pattern([0.5, 0.5])), layer(reinstatements=[1])], "not accrued"),
        ([FixedLosses("fire", [0.3], [50], clauses=[ReportLag(1)])], "not yet reported"),
        ([FixedLosses("fire", [0.3], [50], policy_inceptions=[0]), layer(clauses=[RisksAttaching()])], "attaching"),
        ([FIRE, Premiums("p", 9), StopLoss("sl", covers="fire", limit=1, retention=1, subject_premium="p")], "closes"),
    ],
)
def test_what_is_not_accrued_is_said_beside_the_figures(components, said):
    model = Model(components)
    results = model.simulate(2, {"least": Surplus().minimum}, seed=1)
    tables = results.summary(), risk_measures(results), capital_for_ruin(model, Surplus(), 0.4, 50, seed=1)
    assert all(said in str(table) for table in tables)


def test_a_statement_says_what_the_horizon_does_to_it_and_a_plain_one_says_nothing():
    def notes(*components):
        results = Model([FIRE, *components]).simulate(2, {"income": IncomeStatement(by="quarter")}, seed=1)
        return " ".join(mean_statement(results, "income").attrs["notes"][1:])

    assert notes(Premiums("income", 9), layer(reinstatements=[1])) == ""
    assert "unearned at the horizon" in notes(Premiums("income", 9, term=1))
    with pytest.warns(ModelWarning):
        assert "a whole year's premium" in notes(layer(inception=0.5))
