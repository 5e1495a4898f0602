import math

import cloudpickle
import pytest
from attrs import evolve
from slips import Loss, Script, amounts, approx, by_claim, dated, in_parts, paid, run, total
from support import assert_mean, sample_size

from contracts import (
    AggregateCover,
    Backup,
    CatCover,
    CoveredExpenses,
    DropDown,
    EventLimit,
    ExcessOfLoss,
    Franchise,
    RecoveryDelay,
    TermAggregate,
    tower,
)
from generators import FixedLosses, Lognormal, Losses, Poisson, SinglePareto
from reports import Total
from timeline import Model

FIGURE_1 = {
    0.0378477: 629_062.66,
    0.1680589: 164_658.94,
    0.1808943: 106_692.78,
    0.3750555: 96_299.17,
    0.4024014: 73_943.39,
    0.4526555: 171_295.84,
    0.4895300: 2_422_921.23,
    0.7256551: 3_324_210.24,
    0.7918963: 1_243_311.46,
}
KREPS = {"limit": 100_000, "retention": 400_000, "aggregate_retention": 50_000, "aggregate_limit": 300_000}


def fixed(*sizes):
    return FixedLosses("past", times=[(at + 1) / 10 for at in range(len(sizes))], amounts=sizes)


def layer(name="xs", **terms):
    return ExcessOfLoss(name, covers="past", **terms)


def test_kreps_figures_1_and_2():
    history = run(FixedLosses("past", list(FIGURE_1), list(FIGURE_1.values())), layer(**KREPS, share=0.8))
    assert dated(history, "CPL") == [(0.0378477, 40_000), (0.48953, 80_000), (0.7256551, 80_000), (0.7918963, 40_000)]
    assert Total("DPL").evaluate(history) == approx(8_232_395.71, abs=0.005)
    assert Total("DPL", discount=0.04).evaluate(history) == approx(8_046_674.70, abs=0.02)
    assert total(history, "CIL") == 240_000


def test_the_arithmetic_is_published_also_when_nothing_is_paid():
    history = run(
        fixed(5, 28, 29, 26), layer(limit=8, retention=20, aggregate_retention=3, aggregate_limit=9, share=0.5)
    )
    assert [(event.code, event.amount) for event in history.select(source="xs")] == [
        ("CPL", 2.5),
        ("CPL", 2),
        ("NIL", 0),
    ]
    first, _, declined = history.select(source="xs")
    assert first.details == {
        "subject_loss": 28,
        "retention": 20,
        "limit": 8,
        "loss_to_layer": 8,
        "aggregate_retention_left_before": 3,
        "limit_left_before": 9,
        "limit_left_after": 4,
        "share": 0.5,
    }
    assert declined.cause.amount == 26
    assert "limit left before" in history.explain(declined)
    assert declined.details["limit_left_before"] == 0


def test_side_by_side_tower_of_cas_exam_8():
    layers = tower("xs", covers="past", retention=200, limits=[100] * 3, premiums=[10, 7, 4], reinstatements=[1.0])
    history = run(fixed(380, 260, 600), layers)
    names = [each.name for each in layers]
    assert [by_claim(history, "CPL", name) for name in names] == [[100, 60, 40], [80, 0, 100], [0, 0, 100]]
    charged = [by_claim(history, "RPP", name) for name in names]
    assert charged == [approx([10, 0, 0]), approx([5.6, 0, 1.4]), approx([0, 0, 4])]
    assert amounts(history, "CPP") == [10, 7, 4]


def test_unequal_reinstatements():
    history = run(fixed(22, 12), layer(limit=10, retention=10, premium=2, reinstatements=[1.0, 0.5]))
    assert amounts(history, "RPP") == approx([2, 0.2])


def test_a_loss_can_take_up_parts_of_two_reinstatements():
    history = run(fixed(16, 20, 20, 20), layer(limit=10, retention=10, premium=2, reinstatements=[1.0, 0.5], share=0.4))
    assert amounts(history, "CPL") == approx([2.4, 4, 4, 1.6])
    assert amounts(history, "RPP") == approx([1.2, 0.8 + 0.6, 0.4])


@pytest.mark.parametrize(("pro_rata_time", "premium"), [(False, 1.8), (True, 0.6)])
@pytest.mark.parametrize("loss", [paid(2 / 3, 42), in_parts(2 / 3, [(0.9, 35), (2.5, 7)])])
def test_pro_rata_time_goes_by_the_date_of_loss(pro_rata_time, premium, loss):
    terms = layer(limit=20, retention=30, premium=3, reinstatements=[1.0], pro_rata_time=pro_rata_time)
    for source in (Script([loss]), FixedLosses("past", [2 / 3], [42])):
        history = run(source, terms)
        assert (total(history, "CPL"), total(history, "RPP")) == approx((12, premium))


@pytest.mark.parametrize(("reinstatements", "pure_premium"), [([], 27.8476), ([0], 31.9360), ([1], 24.9798)])
def test_sundts_pure_premiums(reinstatements, pure_premium):
    terms = layer(limit=100, retention=100, premium=pure_premium, reinstatements=reinstatements)
    model = Model([Losses("past", Poisson(0.5), SinglePareto(shape=1.2, minimum=100)), terms])
    results = model.simulate(sample_size(400_000), {"gain": Total(["CPP", "RPP"]) - Total("CPL")}, seed=1, workers=1)
    assert_mean(results["gain"], 0)


def test_a_layer_with_no_premium_counts_its_reinstatements_in_premiums():
    history = run(fixed(22, 12), layer(limit=10, retention=10, reinstatements=[1.0, 0.5]))
    assert amounts(history, "RPU") == approx([1, 0.1])
    assert (total(history, "RPP"), total(history, "CPP")) == (0, 0)


def test_the_share_is_applied_once():
    model = Model([Losses("past", Poisson(6), Lognormal(12, 1.3)), layer(**KREPS, share=0.5)])
    assert_mean(model.simulate(sample_size(100_000), {"ceded": Total("CPL")}, seed=1, workers=1)["ceded"], 44_997)


def test_an_aggregate_limit_goes_in_order_even_at_one_instant():
    history = run(FixedLosses("past", [0.5, 0.5], [8, 6]), layer(limit=10, retention=0, aggregate_limit=10))
    assert amounts(history, "CPL") == [8, 2]


def test_rounding_leaves_no_crumb_of_an_exhausted_limit():
    history = run(fixed(0.7, 0.1, 0.5), layer(limit=1, retention=0, aggregate_limit=0.8))
    assert amounts(history, "CPL") == [0.7, 0.1]


def test_annual_terms_renew_from_inception_until_expiry():
    losses = FixedLosses("past", [0.4, 0.5, 1.4, 1.5, 2.2, 2.25], [9, 8, 8, 7, 1, 9])
    history = run(
        losses, layer(limit=10, retention=0, reinstatements=[], premium=3, inception=0.5, expiry=2.25), horizon=3
    )
    assert by_claim(history, "CPL") == [0, 8, 2, 7, 1, 0]
    assert dated(history, "CPP") == [(0.5, 3), (1.5, 3)]
    assert [event.details["contract_year"] for event in history.select("CPL")] == [1, 1, 2, 2]


def test_inception_and_expiry_by_date():
    losses = FixedLosses("past", ["2024-03-31", "2024-04-01", "2025-03-31", "2025-04-01", "2025-07-01"], [6] * 5)
    terms = layer(limit=10, retention=0, reinstatements=[], inception="2024-04-01", expiry="2025-07-01")
    assert by_claim(run(losses, terms, horizon=2, start="2024-01-01"), "CPL") == [0, 6, 4, 6, 0]


def test_a_claim_paid_in_parts_cedes_incurred_at_once_and_paid_as_it_goes():
    claim = Loss([(0.2, "DIL", 50), (0.5, "DPL", 25), (1.5, "DIL", -8), (2, "DPL", 12), (3, "DPL", 5)])
    history = run(Script([claim]), layer(limit=15, retention=30, share=0.8))
    assert dated(history, "CIL") == [(0.2, 12), (1.5, -2.4)]
    assert dated(history, "CPL") == [(2, 5.6), (3, 4)]


def test_a_refund_gives_back_the_recovery_and_its_reinstatement_premium():
    claim = Loss([(0.2, "DPL", 19), (0.7, "DPL", -4), (1.4, "DPL", -9)])
    history = run(Script([claim]), layer(limit=10, retention=10, premium=2, reinstatements=[1.0]))
    assert amounts(history, "CPL") == amounts(history, "CIL") == [9, -4, -5]
    assert amounts(history, "RPP") == approx([1.8, -0.8, -1])


def test_a_refund_frees_the_limit_for_a_claim_that_went_without():
    claims = [Loss([(0.1, "DPL", 10), (0.8, "DPL", -10)]), paid(0.5, 6)]
    history = run(Script(claims), layer(limit=10, retention=0, aggregate_limit=10))
    assert by_claim(history, "CPL") == [0, 6]
    steps = [(event.details["limit_left_before"], event.details["limit_left_after"]) for event in history.select("CPL")]
    assert steps == [(10, 0), (0, 10), (10, 4)]


def test_a_refund_leaves_reinstatement_premium_as_if_the_claim_had_never_been():
    claims = [Loss([(0.1, "DPL", 10), (0.8, "DPL", -10)]), paid(0.5, 10)]
    history = run(Script(claims), layer(limit=10, retention=0, premium=4, reinstatements=[1, 0.25], pro_rata_time=True))
    assert by_claim(history, "RPP") == approx([0, 2])


def test_franchise():
    terms = layer(limit=20, retention=2, clauses=[Franchise(10)])
    assert by_claim(run(fixed(9, 10, 11, 40), terms), "CPL") == [0, 0, 9, 20]
    assert dated(run(Script([in_parts(0.1, [(0.2, 8), (0.3, 3)])]), terms), "CPL") == [(0.3, 9)]


def test_term_aggregates_apply_after_the_annual_ones():
    losses = FixedLosses("past", [0.1, 0.2, 1.1, 2.1, 2.2], [9, 9, 7, 9, 9])
    terms = layer(limit=10, retention=0, aggregate_limit=12, clauses=[TermAggregate(retention=4, limit=21)])
    assert by_claim(run(losses, terms, horizon=3), "CPL") == [5, 3, 7, 6, 0]


def test_cover_that_the_term_limit_cannot_supply_is_not_reinstated():
    terms = layer(limit=10, retention=0, premium=5, reinstatements=[1], clauses=[TermAggregate(limit=22)])
    history = run(FixedLosses("past", [0.5, 1.5], [10, 10]), terms, horizon=2)
    assert amounts(history, "RPP") == approx([5, 1])


def test_per_risk_with_an_event_limit_and_per_occurrence():
    losses = FixedLosses("past", [0.1, 0.1, 0.1, 0.5], [12, 14, 13, 30], occurrences=["a", "a", "a", None])
    assert by_claim(run(losses, layer(limit=10, retention=5)), "CPL") == [7, 9, 8, 10]
    assert by_claim(run(losses, layer(limit=10, retention=5, clauses=[EventLimit(18)])), "CPL") == [7, 9, 2, 10]
    clash = by_claim(run(losses, layer(limit=13, retention=20, per="occurrence")), "CPL")
    assert clash == approx([4, 14 / 3, 13 / 3, 10])


@pytest.mark.parametrize(
    ("clauses", "loss", "expense"),
    [([], 10, None), ([CoveredExpenses("included")], 12, 3), ([CoveredExpenses("pro rata")], 10, 2.5)],
)
def test_expenses(clauses, loss, expense):
    claim = Loss([(0.1, "DIL", 40), (0.1, "IAE", 10), (0.3, "LAE", 6), (1.2, "DPL", 40), (1.5, "LAE", 4)])
    history = run(Script([claim]), layer(limit=15, retention=30, clauses=clauses))
    assert (total(history, "CPL"), total(history, "CIL")) == approx((loss, loss))
    if expense:
        assert (total(history, "CPE"), total(history, "CIE")) == approx((expense, expense))


def test_expenses_pro_rata_are_paid_on_top_of_the_limit():
    claim = Loss([(0.1, "DPL", 60), (0.3, "LAE", 12)])
    history = run(
        Script([claim]), layer(limit=15, retention=30, reinstatements=[], clauses=[CoveredExpenses("pro rata")])
    )
    assert (amounts(history, "CPL"), amounts(history, "CPE"), amounts(history, "CIE")) == ([15], [3], [3])


@pytest.mark.parametrize("kind", [ExcessOfLoss, CatCover])
def test_a_backup_picks_up_in_the_middle_of_a_loss(kind):
    terms = {"covers": "past", "limit": 100, "retention": 200}
    first = kind("first", **terms, aggregate_retention=10, aggregate_limit=130, share=0.5)
    backup = kind("backup", **terms, aggregate_limit=110, share=0.8, clauses=[Backup("first")])
    third = kind("a third", **terms, clauses=[Backup("backup")])
    history = run(fixed(500, 290, 300, 250), first, backup, third)
    assert by_claim(history, "CPL", "first") == [45, 20, 0, 0]
    assert by_claim(history, "CPL", "backup") == [0, 40, 48, 0]
    assert by_claim(history, "CPL", "a third") == [0, 0, 40, 50]


def test_a_backup_gives_back_when_the_first_cover_has_room_again():
    claims = [Loss([(0.1, "DPL", 10), (0.8, "DPL", -4)]), paid(0.5, 7)]
    first, backup = layer("first", limit=10, retention=0, reinstatements=[]), layer(limit=10, retention=0)
    history = run(Script(claims), first, evolve(backup, clauses=[Backup("first")]))
    assert (by_claim(history, "CPL", "first"), by_claim(history, "CPL", "xs")) == ([6, 4], [0, 3])


@pytest.mark.parametrize("stacking", ["drop down", "inuring"])
def test_upper_layers_drop_down_in_the_middle_of_a_loss(stacking):
    layers = tower("xs", covers="past", retention=200, limits=[100, 150, 300], reinstatements=[], stacking=stacking)
    history = run(fixed(260, 320, 400, 240), layers)
    assert [by_claim(history, "CPL", each.name) for each in layers] == [[60, 40, 0, 0], [0, 80, 70, 0], [0, 0, 130, 40]]


def test_a_drop_down_ignores_the_share_placed_below_it():
    lower = layer("lower", limit=100, retention=200, reinstatements=[], share=0.5)
    upper = layer(limit=50, retention=300, clauses=[DropDown("lower")])
    assert by_claim(run(fixed(310, 230, 400), lower, upper), "CPL", "xs") == [10, 30, 50]


def test_an_annual_aggregate_cover():
    history = run(fixed(30, 40, -5, 50), AggregateCover("agg", covers="past", limit=45, retention=60, share=0.9))
    assert by_claim(history, "CPL") == approx([0, 9, -4.5, 36])


def test_an_aggregate_cover_with_no_retention_pays_nothing_on_a_year_of_refunds():
    cover = AggregateCover("it", covers="past", limit=10, retention=0)
    assert amounts(run(fixed(-30, 5, 29), cover), "CPL") == [4]


def test_a_delay_moves_the_cash_and_not_the_incurred():
    terms = layer(limit=10, retention=10, premium=2, reinstatements=[1], clauses=[RecoveryDelay(0.75)])
    history = run(FixedLosses("past", [0.5], [16]), terms)
    assert [dated(history, code) for code in ("CIL", "CPL", "RPP")] == [[(0.5, 6)], [(1.25, 6)], [(1.25, 1.2)]]
    assert history.select("CPL")[0].details["subject_loss"] == 16


def test_a_running_contract_says_what_is_left_of_each_year():
    terms = layer(limit=10, retention=0, aggregate_retention=3, reinstatements=[1, 0])
    realization = Model([Script([paid(0.1, 9), in_parts(0.2, [(0.3, 8), (1.5, 2)])]), terms], 2).realize(seed=1)
    for _ in range(3):
        realization.step()
    first, second = realization._engine.processes["xs"].standing()
    assert first == {
        "opens": 0,
        "closes": 1,
        "aggregate_retention_left": 0,
        "limit_left": 16,
        "limit_left_incurred": 14,
        "reinstatements_used": 1.4,
        "recovered": 14,
        "recovered_incurred": 16,
    }
    assert (second["aggregate_retention_left"], second["limit_left"]) == (3, 30)


def test_an_unlimited_layer_has_the_tail_of_its_losses():
    losses = Losses("past", Poisson(1), SinglePareto(shape=0.5, minimum=1))
    assert Total("CPL").tail_index(Model([losses, layer(limit=math.inf, retention=5)])) == 0.5
    assert Total("CIL").tail_index(Model([losses, layer(limit=10, retention=5)])) == math.inf


def test_terms_pickle_and_print_as_they_were_typed():
    terms = layer(limit=10, retention=5, premium=2, clauses=[Franchise(7)])
    assert cloudpickle.loads(cloudpickle.dumps(terms)) == terms == evolve(terms)
    assert repr(terms) == (
        "ExcessOfLoss('xs', covers='past', limit=10.0, retention=5.0, premium=2.0, clauses=(Franchise(amount=7.0),))"
    )
