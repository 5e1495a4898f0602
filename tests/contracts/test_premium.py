from datetime import datetime

import pytest
from slips import Loss, Posts, Script, amounts, approx, by_claim, dated, in_parts, paid, run, total

from contracts import (
    AdjustablePremium,
    Brokerage,
    Cancellation,
    ExcessOfLoss,
    Instalments,
    NoClaimsBonus,
    QuotaShare,
    SwingRating,
)
from generators import FixedLosses
from timeline import Model

QUIET = FixedLosses("past", [0.1], [1])


def layer(**terms):
    return ExcessOfLoss("xs", covers="past", **{"limit": 10, "retention": 10} | terms)


def test_deposits_by_instalment_are_owed_past_the_horizon():
    history = run(QUIET, layer(premium=12, expiry=2, clauses=[Instalments(4)]), horizon=1.3)
    assert dated(history, "CPP") == [(quarter / 4, 3) for quarter in range(8)]


def test_adjustable_premium_reference_case():
    terms = {"limit": 100_000, "retention": 100_000, "premium": 10_000, "reinstatements": [1.0]}
    history = run(
        FixedLosses("past", [0.4], [150_000]),
        Posts("income", "DEP", [(0.25, 500_000), (0.75, 700_000)]),
        layer(**terms, subject_premium="income", clauses=[AdjustablePremium(0.01)]),
    )
    assert dated(history, "RPP") == [(0.4, 5_000), (1, 1_000)]
    assert dated(history, "CPP") == [(0, 10_000), (1, 2_000)]


def test_the_minimum_holds_and_later_reinstatements_use_the_final_premium():
    terms = layer(premium=10, reinstatements=[1], subject_premium=500, clauses=[AdjustablePremium(0.01, minimum=8)])
    history = run(Script([in_parts(0.4, [(2, 15)])]), terms)
    assert (dated(history, "CPP"), dated(history, "RPP")) == ([(0, 10), (1, -2)], [(2, 4)])


@pytest.mark.parametrize(("loss", "premium"), [(12_017, 100_000), (204_895, 266_363.5), (500_000, 325_000)])
def test_swing_plan_of_cas_2017(loss, premium):
    swing = SwingRating(1.3, minimum=100_000, maximum=325_000)
    history = run(FixedLosses("past", [0.5], [loss + 10]), layer(limit=1e6, premium=150_000, clauses=[swing]))
    assert total(history, "CPP") == approx(premium)


def test_a_swing_follows_the_incurred_loss_after_the_year():
    claim = Loss([(0.5, "DIL", 14), (2.5, "DIL", 3), (3, "DPL", 17)])
    history = run(Script([claim]), layer(premium=3, clauses=[SwingRating(1.25, minimum=2, maximum=8)]))
    assert dated(history, "CPP") == [(0, 3), (1, 2), (2.5, 3)]


def test_a_no_claims_bonus_is_paid_for_a_clean_year_and_repaid_if_a_claim_emerges():
    claims = [paid(0.5, 15), Loss([(1.5, "DIL", 8), (3.5, "DIL", 4)]), Loss([(2.2, "DIL", 10.3), (2.4, "DIL", -0.3)])]
    history = run(Script(claims), layer(premium=20, clauses=[NoClaimsBonus(0.15)]), horizon=3)
    assert dated(history, "CPP") == [(0, 20), (1, 20), (2, 20), (2, -3), (3, -3), (3.5, 3)]


def test_brokerage_leaves_the_cedants_premium_alone():
    terms = layer(premium=20, reinstatements=[1], clauses=[Instalments(2), Brokerage(0.1, on_reinstatements=0.05)])
    history = run(FixedLosses("past", [0.3], [16]), terms)
    assert (total(history, "CPP"), total(history, "RPP")) == (20, 12)
    assert dated(history, "BRK") == [(0, 1), (0.5, 1), (1, 0.6)]


def test_cancellation_pro_rata_to_time():
    losses = FixedLosses("past", [1.25, 1.4, 2.5], [15, 15, 15])
    terms = layer(premium=100, reinstatements=[1], pro_rata_time=True, clauses=[Instalments(4), Cancellation(1.4)])
    history = run(losses, terms, horizon=3)
    assert by_claim(history, "CPL") == [5, 0, 0]
    assert dated(history, "CPP")[4:] == [(1, 25), (1.25, 25), (1.4, -10)]
    assert amounts(history, "RPP") == approx([100 * 0.5 * 0.75])


def test_cancellation_pro_rata_to_a_season():
    august_to_october = [0] * 7 + [1, 2, 1] + [0] * 2
    history = run(QUIET, layer(premium=100, clauses=[Cancellation(8.25 / 12, exposure=august_to_october)]))
    assert total(history, "CPP") == approx(100 * 1.5 / 4)


def test_cancellation_pro_rata_to_simulated_exposure():
    exposure = Posts("exposure", "EXP", [(0, 1), (0.25, 2), (0.75, 5)])
    history = run(QUIET, exposure, layer(premium=100, clauses=[Cancellation(0.5, exposure="exposure")]))
    assert dated(history, "CPP") == [(0, 100), (1, -100 + 100 * 0.75 / 2.5)]


def test_cancellation_scales_the_minimum_and_a_stated_subject_premium():
    clauses = [AdjustablePremium(0.01, minimum=8), Cancellation(0.25)]
    assert total(run(QUIET, layer(premium=10, subject_premium=500, clauses=clauses)), "CPP") == approx(2)
    quota = QuotaShare("qs", covers="past", share=0.3, subject_premium=200, clauses=[Cancellation("2023-03-15")])
    assert total(run(QUIET, quota, start="2023-01-01"), "CPP") == approx(60 * 73 / 365)


@pytest.mark.parametrize("start", ["2027-01-01", "2027-07-01"])
@pytest.mark.parametrize("count", [2, 4, 12])
def test_instalments_fall_on_the_calendars_months(start, count):
    terms = layer(premium=12, inception="2027-07-01", expiry="2029-07-01", clauses=[Instalments(count)])
    model = Model([QUIET, terms], start=start, horizon="2029-07-01")
    dates = [model.calendar.date(event.time) for event in model.realize(seed=1).finish().select("CPP")]
    assert dates == [datetime(2027 + month // 12, month % 12 + 1, 1) for month in range(6, 30, 12 // count)]


def test_twelve_weights_are_the_calendars_months():
    clause = Cancellation("2027-09-16", exposure=[0] * 7 + [1, 2, 1, 0, 0])
    assert total(run(QUIET, layer(premium=24, clauses=[clause]), start="2027-01-01"), "CPP") == approx(12)


@pytest.mark.parametrize(("opens", "days"), [(2027, 366), (2028, 365)])
def test_pro_rata_terms_count_days_in_a_year_that_straddles_a_leap_year(opens, days):
    losses = FixedLosses("past", [f"{opens}-08-01", f"{opens + 1}-06-01"], [13, 14])
    terms = {"premium": 100, "inception": f"{opens}-07-01", "expiry": f"{opens + 1}-07-01"}
    history = run(losses, layer(reinstatements=[1], pro_rata_time=True, **terms), start="2027-01-01", horizon=3)
    assert amounts(history, "RPP") == approx([30 * (days - 31) / days, 40 * 30 / days])
    for at, kept in ((f"{opens}-08-01", 31), (f"{opens + 1}-06-01", days - 30)):
        history = run(losses, layer(clauses=[Cancellation(at)], **terms), start="2027-01-01", horizon=3)
        assert total(history, "CPP") == approx(100 * kept / days)
