from itertools import product

import pytest
from slips import Loss, Posts, Script, amounts, approx, by_claim, dated, in_parts, paid, run, total

from contracts import (
    AdjustablePremium,
    Commission,
    CoveredExpenses,
    EventLimit,
    ExcessOfLoss,
    LossCorridor,
    ProfitCommission,
    QuotaShare,
    SlidingScale,
    StopLoss,
    SurplusShare,
)
from generators import FixedLosses
from timeline import ModelError, Select

FIGURE_14 = [
    (0.4382404, 3_321_561.81, 5e6),
    (0.4455909, 582_326.89, 2e6),
    (0.5271717, 0.0, 2e6),
    (0.5342691, 10e6, 10e6),
    (0.5740228, 8_357.05, 2e6),
    (0.5873533, 5e6, 5e6),
    (0.8800351, 1e6, 1e6),
    (0.9993797, 1e6, 1e6),
]
SCALE = {0.5: 0.35, 0.65: 0.275, 0.8: 0.125}


def yearly(*losses):
    return FixedLosses("past", [year + 0.5 for year in range(len(losses))], losses)


def total_losses(*sums_insured):
    return FixedLosses("past", [0.5] * len(sums_insured), sums_insured, policy_limits=sums_insured)


def quota(name="qs", **terms):
    return QuotaShare(name, covers="past", **terms)


def surplus(name="ss", **terms):
    return SurplusShare(name, covers="past", line=1e6, **terms)


@pytest.mark.parametrize("order", [1, -1])
def test_quota_shares_side_by_side_are_not_chained(order):
    history = run(yearly(100), *[quota("a", share=0.3), quota("b", share=0.2)][::order])
    assert (amounts(history, "CPL", "a"), amounts(history, "CPL", "b")) == ([30], [20])
    assert (total(history, "CIL"), total(history, "CPP"), total(history, "COM")) == (50, 0, 0)


def test_a_quota_share_follows_every_movement_net_of_what_inures():
    claim = Loss(
        [(0.1, "DIL", 50), (0.1, "IAE", 10), (0.3, "DPL", 50), (0.4, "LAE", 10), (0.6, "DIL", -30), (0.6, "DPL", -30)]
    )
    layer = ExcessOfLoss("xs", covers="past", limit=15, retention=30, clauses=[CoveredExpenses("pro rata")])
    history = run(Script([claim]), layer, quota(share=0.4, inuring="xs", clauses=[CoveredExpenses()]))
    assert dated(history, "CPL", "qs") == [(0.3, 14), (0.6, -6)]
    assert dated(history, "CIL", "qs") == [(0.1, 14), (0.6, -6)]
    assert total(history, "CPE", "qs", between=(0, 0.5)) == approx(0.4 * 7)
    assert total(history, "CPE", "qs") == total(history, "CIE", "qs") == approx(4)


def test_an_event_cap():
    losses = FixedLosses("past", [0.1, 0.1, 0.2, 0.3], [70, 60, 90, 150], occurrences=["a", "a", "b", None])
    assert amounts(run(losses, quota(share=0.3, clauses=[EventLimit(100)])), "CPL") == approx([21, 9, 27, 30])


def test_premium_and_flat_commission_follow_the_subject_premium_by_line():
    lines = [
        Posts(f"{line} premium", "DEP", [(0.25, size), (0.75, size), (1.25, size)], {"line": line})
        for line, size in (("fire", 100), ("motor", 40))
    ]
    losses = FixedLosses("past", [0.5], [10], tags={"line": "fire"})
    history = run(losses, lines, QuotaShare("qs", covers={"line": "fire"}, share=0.3, clauses=[Commission(0.25)]))
    assert dated(history, "CPP") == [(0.25, 30), (0.75, 30)]
    assert amounts(history, "COM", tags={"line": "fire"}) == [7.5, 7.5]


def test_another_lines_premium_is_not_ceded():
    losses, premium = FixedLosses("past", [0.5], [10], tags={"line": "fire"}), Posts("income", "DEP", [(0.5, 99)])
    layer = ExcessOfLoss("xs", covers="past", limit=2, retention=5, premium=1)
    history = run(losses, premium, layer, QuotaShare("qs", covers={"line": "fire"}, share=0.5, inuring="xs"))
    assert (amounts(history, "CPL", "qs"), amounts(history, "CPP", "qs")) == ([4], [])


def test_written_or_earned_premium_can_be_chosen():
    premiums = [Posts("written", "DWP", [(0.1, 100)]), Posts("earned", "DEP", [(0.6, 50)])]
    terms = quota(share=0.3, subject_premium=Select("DWP"))
    assert dated(run(yearly(1), premiums, terms), "CPP") == [(0.1, 30)]
    with pytest.raises(ModelError, match="subject_premium must be all written"):
        run(yearly(1), premiums, quota(share=0.3, subject_premium=["written", "earned"]))


def test_the_subject_premium_is_net_of_what_inuring_covers_cost():
    premiums = Posts("income", "DEP", [(0.5, 1000), (1.5, 2000)])
    adjusted = {"premium": 60, "subject_premium": "income", "clauses": [AdjustablePremium(0.1)]}
    layer = ExcessOfLoss("xs", covers="past", limit=5, retention=5, **adjusted)
    first = quota("first", share=0.5, subject_premium="income", inuring="xs")
    second = quota(share=0.2, subject_premium="income", inuring=["xs", "first"], expiry=1)
    history = run(yearly(1, 1), premiums, layer, first, second, horizon=2)
    assert total(history, "CPP", "first") == approx(0.5 * 2700)
    assert total(history, "CPP", "qs") == approx(0.2 * 450)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(("ratio", "ceded"), [(70, 70), (85, 80), (110, 100)])
def test_loss_corridor_reference_cases(known, ratio, ceded):
    terms = quota(
        share=0.4, subject_premium=100 if known else "income", clauses=[LossCorridor(0.75, 0.95, retained=0.5)]
    )
    history = run(yearly(ratio), Posts("income", "DEP", [(0.2, 30), (0.9, 70)]), terms)
    assert (total(history, "CPL"), total(history, "CIL"), total(history, "CPP")) == approx(
        (0.4 * ceded, 0.4 * ceded, 40)
    )


def test_a_stop_loss_waits_for_a_simulated_premium_and_then_follows_payments():
    claims = [paid(0.2, 170), in_parts(0.6, [(1.5, 20), (2.5, 60)])]
    terms = StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium="income", share=0.5)
    history = run(Script(claims), Posts("income", "DEP", [(0.1, 50), (0.9, 150)]), terms)
    assert dated(history, "CPL") == [(1, 5), (1.5, 10), (2.5, 15)]
    assert total(history, "CIL", between=(1, 1.1)) == total(history, "CIL") == approx(30)


def test_cessions_at_the_close_publish_the_limit_as_it_runs_down():
    terms = StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium="income")
    history = run(FixedLosses("past", [0.1, 0.2, 0.3], [170, 10, 5]), Posts("income", "DEP", [(0.5, 200)]), terms)
    steps = [(event.details["limit_left_before"], event.details["limit_left_after"]) for event in history.select("CPL")]
    assert steps == [(60, 50), (50, 40), (40, 35)]
    assert [event.details["aggregate_retention_left_before"] for event in history.select("CPL")] == [160, 0, 0]
    assert not any("change_in_loss_to_layer" in event.details for event in history.select("CPL"))


def test_a_stop_loss_on_a_stated_premium_pays_at_once():
    terms = StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium=200)
    assert dated(run(yearly(170, 300), terms, horizon=2), "CPL") == [(0.5, 10), (1.5, 60)]
    assert terms.annual_limit == 60


def test_a_stop_loss_says_which_premium_its_ratios_refer_to():
    cover = StopLoss("sl", covers="past", limit=0.5, retention=0.5, subject_premium="income")
    history = run(Script([paid(0.2, 30)]), Posts("income", "DEP", [(0.1, 15), (0.6, 25)]), cover)
    assert [(event.amount, event.details["premium_for_loss_ratios"]) for event in history.select("CPL")] == [(10, 40)]


def test_sliding_scale_of_cas_2019():
    chances = {43: 0.15, 57: 0.25, 68: 0.45, 85: 0.15}
    terms = quota(share=1, subject_premium=100, clauses=[SlidingScale(SCALE, carry_forward=True)])
    expected = [0, 0]
    for first, second in product(chances, repeat=2):
        history = run(yearly(first, second), terms, horizon=2)
        for event in history.select("COM"):
            expected[round(event.time) - 1] += chances[first] * chances[second] * event.amount
    assert expected == approx([26.025, 25.594], abs=0.0005)


def test_a_sliding_scale_is_provisional_and_then_follows_the_incurred_loss():
    claim = Loss([(0.5, "DIL", 57), (2.5, "DIL", 11), (3, "DPL", 68)])
    history = run(
        Script([claim]), quota(share=0.5, subject_premium=100, clauses=[SlidingScale(SCALE, provisional=0.3)])
    )
    assert dated(history, "COM") == [(0, 15), (1, 0.75), (2.5, -3.5)]


@pytest.mark.parametrize(("carry_credit", "second_year"), [(False, 24.5), (True, 29.5)])
def test_a_sliding_scale_can_carry_a_credit(carry_credit, second_year):
    terms = quota(share=1, subject_premium=100, clauses=[SlidingScale(SCALE, carry_credit=carry_credit)])
    assert amounts(run(yearly(43, 68), terms, horizon=2), "COM") == approx([35, second_year])


@pytest.mark.parametrize(("carry_forward", "third_year"), [(False, 5), (True, 2)])
def test_profit_commission(carry_forward, third_year):
    clauses = [Commission(0.25), ProfitCommission(0.2, expenses=0.1, carry_forward=carry_forward)]
    history = run(yearly(100, 160, 80), quota(share=0.5, subject_premium=200, clauses=clauses), horizon=3)
    adjustments = [(event.time, event.amount) for event in history.select("COM") if "profit" in event.details]
    assert adjustments == [(1, approx(3)), (3, approx(third_year))]
    assert total(history, "COM") == approx(75 + 3 + third_year)


def test_surplus_reference_cases():
    sums = [1e6, 2.5e6, 3.2e6, 5e6, 10e6]
    losses = FixedLosses("past", [0.5] * 5, [100] * 5, policy_limits=sums)
    assert by_claim(run(losses, surplus(lines=4)), "CPL") == approx([0, 60, 68.75, 80, 40])


@pytest.mark.parametrize("second", [{"lines_below": 4}, {"inuring": "first"}])
def test_second_surplus(second):
    history = run(total_losses(5e6, 7.5e6, 10e6), surplus("first", lines=4), surplus(lines=5, **second))
    assert by_claim(history, "CPL", "ss") == approx([0, 2.5e6, 5e6])


def test_a_quota_share_that_inures_to_a_surplus_reduces_the_sum_insured():
    history = run(total_losses(2e6, 10e6), quota(share=0.6), surplus(lines=9, inuring="qs"))
    assert by_claim(history, "CPL", "ss") == approx([0, 3e6])


def figure_14():
    times, losses, limits = zip(*FIGURE_14, strict=True)
    return FixedLosses("past", times, losses, policy_limits=limits)


def test_kreps_figure_14_in_two_parts():
    parts = [
        surplus(name, lines=9, aggregate_retention=at, aggregate_limit=5e6) for name, at in (("A", 5e6), ("B", 15e6))
    ]
    history = run(figure_14(), parts)
    assert dated(history, "CPL", "A") == [(0.5342691, 5e6)]
    assert dated(history, "CPL", "B") == [(0.5873533, 952_591.42)]
    assert total(history, "CPL", "B") == approx(952_591.42, abs=0.005)


def test_kreps_figure_14_as_one_contract_with_a_corridor():
    terms = surplus(
        lines=9, aggregate_retention=5e6, aggregate_limit=10e6, clauses=[LossCorridor(10e6, 15e6, unit="money")]
    )
    assert amounts(run(figure_14(), terms), "CPL") == approx([5e6, 952_591.42], abs=0.005)


def test_a_surplus_shares_a_claim_paid_in_parts():
    history = run(
        Script([in_parts(0.1, [(0.5, 100), (2, 50), (3, -25)], policy_limit=5e6)]), surplus(lines=9, share=0.5)
    )
    assert (amounts(history, "CPL"), amounts(history, "CIL")) == (approx([40, 20, -10]), approx([50]))


def test_a_surplus_cedes_premium_by_policy_limit_or_by_profile():
    policies = Posts("income", "DWP", [(0.1, 30, {"policy_limit": 1e6}), (0.2, 50, {"policy_limit": 5e6}), (0.3, 200)])
    profile = {1e6: 3, 2e6: 1}
    terms = surplus(lines=9, subject_premium="income", profile=profile, clauses=[Commission(0.1)])
    history = run(total_losses(1e6), policies, terms)
    assert (dated(history, "CPP"), amounts(history, "COM")) == ([(0.2, 40), (0.3, 25)], [4, 2.5])
    assert dated(run(total_losses(1e6), surplus(lines=9, subject_premium=200, profile=profile)), "CPP") == [(0, 25)]
    with pytest.raises(ModelError, match="SurplusShare 'ss': a premium must have a policy_limit"):
        run(total_losses(1e6), policies, surplus(lines=9, subject_premium="income"))


@pytest.mark.parametrize("losses", [yearly(5), Script([in_parts(0.1, [(0.5, 5)])])])
def test_a_loss_with_no_policy_limit_is_an_error(losses):
    with pytest.raises(ModelError, match="SurplusShare 'ss': each loss must have a policy limit"):
        run(losses, surplus(lines=9))
