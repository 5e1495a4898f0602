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
    SwingRating,
)
from generators import Exponential, Exposure, FixedLosses, Losses, Pattern, Poisson, Premiums, ReportLag
from reports import IncomeStatement, Review, Surplus, Total, capital_for_ruin, mean_statement, risk_measures
from timeline import Component, Model, ModelWarning, Select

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


def test_a_payment_at_the_renewal_does_not_take_the_settlement_into_the_next_year():
    """The stop loss pays 200 on the first claim, of which the quota share gives back half; the second is new."""
    opening = FixedLosses("fire", [0], [900], payments=Pattern([0.5, 0.5]))
    parts = [opening, FixedLosses("wind", [1], [40]), Premiums("income", 1000)]
    stop = StopLoss("stop", covers=["fire", "wind"], limit=0.5, retention=0.7, subject_premium="income")
    quota = QuotaShare("qs", covers=["fire", "wind"], share=0.5, inuring="stop", subject_premium=0)
    history = history_of(*parts, stop, quota, horizon=2)
    assert cells(history, "losses", "stop", by="year") == pytest.approx([200, 0, 0])
    assert cells(history, "losses", "qs", by="year") == pytest.approx([350, 20, 0])
    assert Surplus(until=1).evaluate(history) == pytest.approx(650)


def test_a_contract_net_of_a_stop_loss_gives_back_in_its_period_whatever_its_own_renewal():
    stop = StopLoss("stop", covers="fire", limit=0.5, retention=0.7, subject_premium="income")
    quota = QuotaShare("qs", covers="fire", share=0.5, inuring="stop", subject_premium=0, inception=0.25)
    history = history_of(FixedLosses("fire", [0.5], [900]), Premiums("income", 1000), stop, quota, horizon=2)
    assert cells(history, "losses", "net", by="year") == pytest.approx([350, 0, 0])


@pytest.mark.parametrize("name", ["capital", "year end"], ids=["starts first", "starts last"])
def test_a_review_of_the_surplus_waits_for_the_year_to_be_settled(name):
    stop = StopLoss("stop", covers="fire", limit=0.5, retention=0.7, subject_premium="income")
    review = Review(name, Surplus(), every="year")
    history = history_of(FixedLosses("fire", [0.5, 1.5], [1100] * 2), Premiums("income", 1000), stop, review, horizon=2)
    assert [event.amount for event in history.select("RPT")] == pytest.approx([300, 600])


def test_a_path_meets_the_barrier_once_all_of_a_settlement_is_in():
    """From the barrier of 200, a bonus of 60 comes in and then 100 is added in premium."""
    dearer = ExcessOfLoss(
        "ys", covers="fire", limit=1, retention=900, premium=1, subject_premium=1010, clauses=[AdjustablePremium(0.1)]
    )
    history = history_of(FIRE, layer(clauses=[NoClaimsBonus(0.5)]), dearer)
    path = Surplus(200, premium=1000, dividends_above=200).path("year").evaluate(history)
    assert path.tolist() == pytest.approx([200, 160])


@pytest.mark.parametrize("paid", [[], [Instalments(4)], [Instalments([0.1, 0.9])]], ids=["at once", "four", "two"])
def test_a_cancelled_year_is_earned_at_the_rate_of_a_whole_one(paid):
    cancelled = layer(clauses=[Cancellation(0.625), Commission(0.25), *paid])
    history = history_of(FixedLosses("fire", [0], [0]), cancelled)
    assert cells(history, "premium", "xs", by="quarter") == pytest.approx([30, 30, 15, 0, 0])
    assert Surplus(90).path("quarter").evaluate(history).tolist() == pytest.approx([90, 67.5, 45, 33.75, 33.75])
    assert Surplus().capital_needed.evaluate(history) == pytest.approx(56.25)


def test_a_cancellation_by_exposure_is_put_right_as_its_account_closes():
    by_weight = layer(clauses=[Cancellation(0.5, exposure=[1, 3])])
    assert cells(history_of(FIRE, by_weight), "premium", "xs", by="quarter") == pytest.approx([30, 0, 0, 0, 0])
    cars = Exposure("cars", mean=lambda time: 1 if time < 0.5 else 3)
    history = history_of(FIRE, cars, layer(clauses=[Cancellation(0.5, exposure="cars")]))
    assert cells(history, "premium", "xs", by="quarter") == pytest.approx([30, 30, 0, -30, 0])
    assert Surplus(200).path("quarter").evaluate(history).tolist() == pytest.approx([200, 170, 90, 90, 120])


def test_a_cancelled_year_whose_adjustment_takes_up_its_refund_costs_what_was_paid():
    history = history_of(FIRE, layer(subject_premium=2400, clauses=[AdjustablePremium(0.1), Cancellation(0.5)]))
    assert len(history.select("CPP")) == 1
    assert cells(history, "premium", "xs", by="quarter") == pytest.approx([30, 90, 0, 0, 0])
    for until in (0.5, 1):
        assert Surplus(until=until).capital_needed.evaluate(history) == pytest.approx(170)


@pytest.mark.parametrize(
    "terms",
    [
        {"subject_premium": "income", "clauses": [AdjustablePremium(0.1)]},
        {"clauses": [NoClaimsBonus(0.6)]},
        {"clauses": [SwingRating(1.1, minimum=20, maximum=200)]},
        {"clauses": [ProfitCommission(0.6)]},
        {"clauses": [Cancellation(1.25)]},
    ],
    ids=lambda terms: type(terms["clauses"][0]).__name__,
)
def test_half_a_year_is_not_given_a_whole_years_refund(terms):
    quota = QuotaShare("qs", covers="fire", share=0.25, subject_premium="income", inuring="xs")
    history = history_of(FIRE, Premiums("income", 1200), layer(inception=0.5, expiry=1.5, **terms), quota)
    statement = IncomeStatement().evaluate(history)
    assert [statement["result", "xs"], statement["premium", "qs"]] == pytest.approx([60, 285])
    assert Surplus(until=2).evaluate(history) == pytest.approx(Surplus().evaluate(history))
    assert "keeps its provisional premium" in " ".join(statement.attrs["notes"])


@pytest.mark.parametrize(("term", "rate"), [(0, 0.4), (1, 0.2)])
def test_a_scale_slides_in_the_year_under_way_only_if_its_premium_stops_at_the_horizon(term, rate):
    scale = SlidingScale({0.4: 0.4, 0.8: 0.1}, provisional=0.2)
    quota = QuotaShare("qs", covers="fire", share=0.5, subject_premium="income", expiry=1, clauses=[scale])
    history = history_of(FIRE, Premiums("income", 1200, term=term, unearned=600 * term), quota, horizon=0.5)
    assert cells(history, "expenses", "qs") == pytest.approx(rate * 300)


def test_a_whole_statement_says_that_written_premium_is_ceded_before_it_is_earned():
    quota = QuotaShare("qs", covers="fire", share=0.5, subject_premium=Select("DWP", source="income"))
    for term in (0, 1):
        statement = IncomeStatement().evaluate(history_of(FIRE, Premiums("income", 1000, term=term), quota))
        assert statement["premium", "qs"] == pytest.approx(500)
        assert ("as it is written" in " ".join(statement.attrs["notes"])) == bool(term)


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


def test_nothing_is_said_of_an_option_that_is_not_taken():
    stop = StopLoss("sl", covers="fire", limit=1, retention=1, subject_premium="p", tags={"option": "stop"})
    model = Model([FIRE, Premiums("p", 9), stop, layer(tags={"option": "layer"})])
    assert [len(Surplus(option=option).caveats(model)) for option in ("stop", "layer")] == [1, 0]


def test_a_statement_says_what_the_horizon_does_to_it_and_a_plain_one_says_nothing():
    def notes(*components):
        results = Model([FIRE, *components]).simulate(2, {"income": IncomeStatement(by="quarter")}, seed=1)
        return " ".join(mean_statement(results, "income").attrs["notes"][1:])

    assert notes(Premiums("income", 9), layer(reinstatements=[1])) == ""
    assert "unearned at the horizon" in notes(Premiums("income", 9, term=1))
    with pytest.warns(ModelWarning):
        assert "a whole year's premium" in notes(layer(inception=0.5))
