"""Catastrophes of many claims, and limits that hold to the last bit."""

from collections import defaultdict
from itertools import groupby

import pytest
from attrs import evolve
from slips import HOUR, Loss, Script, approx, by_claim, dated, paid, run, total

import contracts as c
import generators as g
from contracts.running.hours import best_windows
from reports import Count, Total
from timeline import Model

LATE = [
    g.ReportLag(g.Exponential(0.1)),
    g.Expenses(0.2),
    g.ClosedWithoutPayment(0.1),
    g.Salvage(0.3, 0.4, probability=0.3),
]


def storms(count, clauses=LATE):
    """Two storms of `count` claims, of about 10 each, over five days."""
    gaps = g.RandomPayments(further=g.Poisson(1), gap=g.Exponential(0.5))
    times = [start + at * 120 * HOUR / count for start in (0.2, 0.6) for at in range(count)]
    sizes = [1 + 0.7 * (at * 7 % 27) for at in range(2 * count)]
    return g.FixedLosses(
        "past", times, sizes, occurrences=["a"] * count + ["b"] * count, payments=gaps, clauses=clauses
    )


def clip(amount, retention, limit):
    return min(max(amount - retention, 0), limit)


@pytest.mark.parametrize(("retention", "limit", "expenses"), [(100, 150, []), (350, 900, ["LAE"]), (0, 260, [])])
def test_the_recovery_is_exact_at_every_moment_and_ends_in_proportion(retention, limit, expenses):
    terms = {"limit": limit, "retention": retention, "aggregate_limit": 1.6 * limit, "reinstatements": [0.5]}
    clauses = [c.CoveredExpenses()] if expenses else []
    history = run(storms(50), c.CatCover("cat", covers="past", share=0.9, premium=7, clauses=clauses, **terms))
    gross, ceded, charged = defaultdict(float), defaultdict(float), 0.0
    for _, events in groupby(history, key=lambda event: event.time):
        for event in events:
            if event.code in ("DPL", *expenses):
                gross[event.claim] += event.amount
            elif event.code in ("CPL", "CPE"):
                ceded[event.claim] += event.amount
            elif event.code == "RPP":
                charged += event.amount
        by_storm = defaultdict(float)
        for claim, amount in gross.items():
            by_storm[claim.occurrence.id] += amount
            assert -1e-9 <= ceded[claim] <= 0.9 * amount + 1e-9
        due = min(sum(clip(amount, retention, limit) for amount in by_storm.values()), 1.6 * limit)
        assert (sum(ceded.values()), charged) == approx((0.9 * due, 3.5 * min(due / limit, 0.6)), abs=1e-9)
    for storm, loss in by_storm.items():
        claims = [claim for claim in gross if claim.occurrence.id == storm]
        part = sum(ceded[claim] for claim in claims) / loss
        assert [ceded[claim] for claim in claims] == approx([part * gross[claim] for claim in claims], abs=1e-9)
    assert total(history, ["CIL", "CIE"]) == approx(sum(ceded.values()))


def test_a_refund_elsewhere_moves_a_large_catastrophe_to_another_reinstatement():
    refunded = Loss([(0.1, "DPL", 10), (0.9, "DPL", -10)])
    losses = Script([refunded, *(paid(0.5, 1, storm="a") for _ in range(20))])
    history = run(losses, c.CatCover("cat", covers="past", limit=10, retention=0, premium=4, reinstatements=[1, 0.5]))
    assert total(history, "RPP", between=(0, 0.91)) == approx(4)
    assert by_claim(history, "RPP") == approx([0] + [0.2] * 20)


def test_an_hours_clause_on_many_claims_ends_on_the_best_windows():
    history = run(storms(60), c.CatCover("cat", covers="past", limit=150, retention=60, hours=47))
    claims = sorted({event.claim for event in history.select("DPL")}, key=lambda claim: claim.occurred)
    due = 0.0
    for storm, its in groupby(claims, key=lambda claim: claim.occurrence):
        sizes = [0.0] * 60
        for claim in its:
            at = round((claim.occurred - storm.time) / HOUR / 2)
            sizes[at] = sum(event.amount for event in history.select("DPL") if event.claim is claim)
        windows = best_windows(range(0, 120 * 3600, 7200), sizes, 47 * 3600, lambda loss: clip(loss, 60, 150))
        due += sum(clip(sum(sizes[first:beyond]), 60, 150) for first, beyond in windows)
    assert total(history, "CPL") == approx(due)
    assert by_claim(history, "CIL") == approx(by_claim(history, "CPL"), abs=1e-9)


@pytest.mark.parametrize("start", [None, "2027-01-01"])
@pytest.mark.parametrize(("gross", "ceded"), [("DPL", "CPL"), ("DIL", "CIL")])
def test_windows_and_shares_are_exact_as_each_quarter_ends(gross, ceded, start):
    cover = c.CatCover("cat", covers="past", limit=400, retention=60, hours=47)
    model = Model([storms(60), cover], start=start)
    history = model.realize(seed=1).finish()
    hour = HOUR if start is None else 1 / (365 * 24)
    for quarter in range(1, 9):
        to_date = (0, model.calendar.every("quarter")[quarter])
        losses, recovered = defaultdict(float), defaultdict(float)
        for code, amounts in (("DIL", None), (gross, losses), (ceded, recovered)):
            for event in history.select(code, between=to_date):
                losses[event.claim] += 0
                if amounts is not None:
                    amounts[event.claim] += event.amount
        for _, its in groupby(sorted(losses, key=lambda claim: claim.occurred), key=lambda claim: claim.occurrence):
            claims = list(its)
            seconds, sizes = [round(each.occurred / hour * 3600) for each in claims], [losses[each] for each in claims]
            due = [0.0] * len(claims)
            for first, beyond in best_windows(seconds, sizes, 47 * 3600, lambda loss: clip(loss, 60, 400)):
                loss = sum(sizes[first:beyond])
                due[first:beyond] = [clip(loss, 60, 400) * size / loss for size in sizes[first:beyond]]
            assert [recovered[claim] for claim in claims] == approx(due, abs=1e-9)


def test_a_catastrophe_under_way_as_a_quarter_ends_is_reserved_in_full():
    times = [0.25 + (at - 45.5) * HOUR for at in range(50)]
    losses = g.FixedLosses("past", times, [1] * 50, occurrences=["a"] * 50)
    history = run(losses, c.CatCover("cat", covers="past", limit=100, retention=10, hours=72))
    assert total(history, "CIL", between=(0, 0.25)) == approx(46 - 10)


def test_a_reserve_that_is_revised_before_the_end_is_ceded_at_once():
    revised = Loss([(0.1, "DIL", 12), (0.2, "DIL", 5), (0.6, "DPL", 17)], storm="a")
    losses = Script([revised, paid(0.5, 1, storm="a")])
    history = run(losses, c.CatCover("cat", covers="past", limit=100, retention=10, hours=72))
    assert dated(history, "CIL") == [(0.1, 2), (0.2, 5)]


@pytest.mark.parametrize("count", [2, 20])
def test_expenses_pro_rata_include_those_of_a_catastrophes_claims_that_had_no_loss(count):
    defended = Loss([(0.1, "DIL", 0.0), (0.7, "LAE", 8), (0.8, "LAE", 4)], storm="a")
    losses = Script([defended, *(paid(0.1, 40 / count, storm="a") for _ in range(count))])
    cover = c.CatCover("cat", covers="past", limit=100, retention=30, clauses=[c.CoveredExpenses("pro rata")])
    expenses = [event.amount for event in run(losses, cover).select("CPE")]
    assert expenses == approx([8 * 10 / 40, 4 * 10 / 40])


@pytest.mark.parametrize("hours", [None, 72])
def test_the_cessions_grow_with_the_claims_and_not_with_their_square(hours):
    def cessions_a_claim(count):
        cover = c.CatCover("cat", covers="past", limit=4 * count, retention=count, hours=hours)
        results = Model([storms(count, []), cover]).simulate(1, {"n": Count("CPL")}, seed=1, self_check=False)
        return results["n"][0] / count

    assert cessions_a_claim(160) < 1.5 * cessions_a_claim(40)


def test_a_cession_that_only_moves_a_share_says_so():
    losses = g.FixedLosses("past", [0.1, 0.2], [30, 10], occurrences=["a", "a"])
    first, given_back, second = run(losses, c.CatCover("cat", covers="past", limit=8, retention=5)).select("CPL")
    assert (given_back.amount, given_back.details["ceded_to_date"]) == (-2, 6)
    assert "shared out again" in given_back.details["reason"]
    assert "reason" not in first.details | second.details


@pytest.mark.parametrize(
    ("contract", "most"),
    [
        (c.CatCover("it", covers="past", limit=33.3, retention=7.1, share=0.7), 0.7 * 33.3),
        (c.QuotaShare("it", covers="past", share=0.3, clauses=[c.EventLimit(41.7)]), 0.3 * 41.7),
    ],
)
@pytest.mark.parametrize("count", [9, 20])
def test_the_cessions_on_a_catastrophe_add_up_to_no_more_than_the_limit_in_floating_point(contract, most, count):
    ceded = Model([storms(count, []), evolve(contract, expiry=0.5)]).simulate(30, {"it": Total("CPL")}, seed=1)["it"]
    assert ceded.max() <= most
    assert ceded.min() == approx(most, rel=1e-14)


@pytest.mark.parametrize("payments", [None, g.Pattern([0.3, 0.3, 0.4])])
def test_a_years_and_a_terms_cessions_add_up_to_no_more_than_their_limits_in_floating_point(payments):
    losses = g.Losses("past", g.Poisson(12), g.Exponential(10), payments=payments)
    terms = {"covers": "past", "limit": 9.7, "retention": 1.3, "share": 0.35}
    annual = c.ExcessOfLoss("annual", **terms, aggregate_retention=3.1, aggregate_limit=23.3, expiry=1)
    term = c.ExcessOfLoss("term", **terms, clauses=[c.TermAggregate(limit=71.9)])
    reports = {name: Total("CPL", source=name) for name in ("annual", "term")}
    results = Model([losses, annual, term], horizon=2).simulate(100, reports, seed=1)
    assert (results["annual"].max(), results["term"].max()) == (0.35 * 23.3, 0.35 * 71.9)
