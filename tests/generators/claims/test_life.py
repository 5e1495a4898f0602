"""A claim's life: each way of paying, and each clause."""

import math

import numpy as np
import pytest
from support import assert_mean, assert_share, sample_size

from generators import (
    Beta,
    CaseReserve,
    ClosedWithoutPayment,
    Discrete,
    Expenses,
    Exponential,
    FixedLosses,
    FixedPath,
    GoodLawyer,
    Index,
    Inflation,
    Lognormal,
    Losses,
    Pareto,
    Pattern,
    Poisson,
    PolicyLimit,
    PolicyTerm,
    RandomPayments,
    Renewal,
    ReportLag,
    Revisions,
    Salvage,
    ScaledBy,
    SinglePayment,
    SizeByTime,
    TimeBySize,
    Uniform,
)
from reports import Count, Total
from timeline import Model, ModelError, RunawayError, Select

CPI = FixedPath("cpi", times=[0, 0.25, 1, 2], values=[200, 220, 240, 300])


def life(payments=None, clauses=(), amount=1000):
    """The events of one claim, which occurs at time 0.5."""
    claim = FixedLosses("claim", [0.5], [amount], payments=payments, clauses=clauses)
    return Model([claim, CPI]).realize(1).finish().select(source="claim")


def assert_life(history, *expected):
    assert [(event.time, event.code) for event in history] == [(time, code) for time, code, _ in expected]
    assert [event.amount for event in history] == pytest.approx([amount for _, _, amount in expected])


def simulate(line, **reports):
    return Model([line]).simulate(sample_size(20_000), reports, seed=7)


def one_claim(payments=None, clauses=()):
    return FixedLosses("claim", [0], [1000], payments=payments, clauses=clauses)


def test_a_claim_paid_at_once_is_one_event_that_counts_as_incurred():
    history = life()
    assert_life(history, (0.5, "DPL", 1000))
    assert Total("DIL").evaluate(history) == 1000
    assert not history[0].claim.reserved


def test_a_pattern_runs_from_the_report_and_publishes_what_is_outstanding():
    history = life(Pattern([0.5, 0, 0.3, 0.2]), [ReportLag(0.75)])
    assert_life(history, (1.25, "DIL", 1000), (1.25, "DPL", 500), (3.25, "DPL", 300), (4.25, "DPL", 200))
    assert [event.details["outstanding"] for event in history] == pytest.approx([1000, 500, 200, 0])
    assert history.causes(history[-1]) == list(history)[::-1]
    claim = history[-1].claim
    assert (claim.id, claim.occurred, claim.reported, claim.reserved) == (history[0].id, 0.5, 1.25, True)


def test_a_single_payment_at_a_random_time():
    paid = simulate(one_claim(SinglePayment(Exponential(2))), early=Count("DPL", between=(0, 1)))
    assert_share(paid["early"] == 1, 1 - math.exp(-0.5))


@pytest.mark.parametrize("first", [0, 0.5])
def test_equal_payments_at_random_times(first):
    payments = RandomPayments(further=Poisson(2), gap=Exponential(1), first=first)
    line = Losses("a", Renewal(9, first=0), 1000, payments=payments)
    results = simulate(line, number=Count("DPL"), value=Total("DPL", discount=0.25))
    assert_share(results["number"] == 3, 2 * math.exp(-2))
    v = 1 / (1 + math.log(1.25))  # the expected discount over one gap
    value = sum(math.exp(-2) * 2**n / math.factorial(n) * (1 - v ** (n + 1)) / (1 - v) / (n + 1) for n in range(30))
    assert_mean(results["value"], 1000 * value / 1.25**first)


def test_payments_that_are_random_fractions_of_what_is_outstanding():
    line = one_claim(RandomPayments(further=2, gap=1, fraction=Beta(3, 2)))
    results = simulate(line, **{str(year): Total("DPL", between=(year, year + 1)) for year in range(3)})
    for year, mean in enumerate([600, 240, 160]):
        assert_mean(results[str(year)], mean)
    assert_mean((results["0"] - 600) ** 2, 1000**2 * 0.04)


def test_time_by_size_and_size_by_time():
    assert_life(life(TimeBySize(1.5, power=0.5, typical_size=250)), (0.5, "DIL", 1000), (3.5, "DPL", 1000))
    assert_life(life(SizeByTime(3, power=2, typical_delay=2)), (0.5, "DIL", 2250), (3.5, "DPL", 2250))
    paid = simulate(one_claim(SizeByTime(Exponential(2), power=0.5)), paid=Total("DPL"))["paid"]
    assert_mean(paid, 1000 * math.gamma(1.5))


def test_inflation_by_the_index_on_the_day_of_each_payment():
    assert_life(
        life(Pattern([0.5, 0.3, 0.2]), [Inflation("cpi")]),
        *[(0.5, "DIL", 1100), (0.5, "DPL", 550), (1.5, "DIL", 50), (1.5, "DPL", 360)],
        *[(2.5, "DIL", 60), (2.5, "DPL", 300)],
    )


@pytest.mark.parametrize(
    ("clauses", "paid"),
    [
        ([Inflation("cpi", to="occurrence")], 1100),
        ([Inflation(Select("IDX"), since="occurrence")], 1000 * 300 / 220),
        ([Inflation("cpi", base=100)], 3000),
        ([Inflation(0.1)], 1000 * 1.1**2.5),
        ([Inflation("cpi"), Inflation(0.1, since="occurrence")], 1500 * 1.21),
        ([ScaledBy("cpi", factor=lambda level: level / 100)], 2200),
        ([Inflation("cpi"), PolicyLimit(1300)], 1300),
        ([Inflation("cpi"), PolicyLimit(1300, capped=False)], 1500),
    ],
)
def test_what_an_inflated_claim_comes_to(clauses, paid):
    assert Total("DPL").evaluate(life(SinglePayment(2), clauses)) == pytest.approx(paid)


def test_the_index_ticks_on_until_the_last_payment():
    model = Model([one_claim(SinglePayment(7), [Inflation("cpi")]), Index("cpi", growth=0.05, every="year")])
    assert Total("DPL").evaluate(model.realize(1).finish()) == pytest.approx(1000 * 1.05**7)


def test_expenses_in_step_with_the_loss():
    assert_life(life(None, [Expenses(0.1)]), (0.5, "DPL", 1000), (0.5, "LAE", 100))
    assert Total("IAE").evaluate(life(None, [Expenses(0.1)])) == 100
    assert_life(
        life(Pattern([0.25, 0.75], [0, 0.5]), [Expenses(0.2, inside=True), PolicyLimit(800)]),
        *[(0.5, "DIL", 640), (0.5, "IAE", 160), (0.5, "DPL", 160), (0.5, "LAE", 40)],
        *[(1.0, "DPL", 480), (1.0, "LAE", 120)],
    )


@pytest.mark.parametrize(("below", "ending"), [(699, ("DPL", 700)), (701, ("DIL", -700))])
def test_legal_fees_and_then_the_good_lawyer(below, ending):
    history = life(SinglePayment(1), [Expenses(0.3, inside=True, gap=0.5), GoodLawyer(below)])
    assert_life(history, (0.5, "DIL", 700), (0.5, "IAE", 300), (1.0, "LAE", 300), (2.0, *ending))


@pytest.mark.parametrize("inside", [False, True])
def test_expenses_are_on_the_claim_as_capped_in_the_money_of_the_day(inside):
    clauses = [Inflation("cpi", base=110), PolicyLimit(1000), Expenses(0.1, inside=inside)]
    history = life(None, clauses, amount=800)  # 1,600 on the day
    assert_life(history, (0.5, "DPL", 900 if inside else 1000), (0.5, "LAE", 100))


def test_time_by_size_goes_by_the_claim_as_capped_in_the_money_of_the_day():
    history = life(TimeBySize(1, power=1, typical_size=500), [Inflation("cpi", base=110), PolicyLimit(1000)], 800)
    assert_life(history, (0.5, "DIL", 1000), (1.5, "DPL", 1000))  # the limit is 500 at the severity's prices


def test_larger_claims_have_more_bills():
    line = one_claim(None, [Expenses(0.3, gap=1, further_bills=lambda size: size / 500)])
    results = simulate(line, bills=Count("LAE"), first=Total("LAE", between=(0, 1.5)), fees=Total("LAE"))
    assert_share(results["bills"] == 2, 2 * math.exp(-2))
    assert_mean(results["first"], 300 * (1 - math.exp(-2)) / 2)  # an equal share on average, of 1 + Poisson(2)
    assert results["fees"] == pytest.approx(300)


def test_closing_without_payment_takes_down_loss_and_expense():
    history = life(Pattern([0.5, 0.5]), [Expenses(0.1), ClosedWithoutPayment(1, after=0.25), Salvage(0.5)])
    assert_life(history, (0.5, "DIL", 1000), (0.5, "IAE", 100), (0.75, "DIL", -1000), (0.75, "IAE", -100))
    assert history[2].details["reason"] == "closed without payment"
    assert_life(life(SinglePayment(2), [ClosedWithoutPayment(1)]), (0.5, "DIL", 1000), (2.5, "DIL", -1000))
    assert_share(simulate(one_claim(None, [ClosedWithoutPayment(0.3)]), paid=Total("DPL"))["paid"] == 0, 0.3)


def test_revisions_move_what_is_outstanding():
    assert_life(
        life(Pattern([0.4, 0.6], [1, 2]), [Revisions(1.5, gap=0.75)]),
        *[(0.5, "DIL", 1000), (1.25, "DIL", 500), (1.5, "DPL", 600), (2.0, "DIL", 450), (2.5, "DPL", 1350)],
    )


def test_stochastic_reserves_keep_their_mean():
    line = one_claim(SinglePayment(3.5), [Revisions(Lognormal.from_mean(1, 0.2))])
    paid = simulate(line, paid=Total("DPL"))["paid"]
    assert_mean(paid, 1000)
    assert_mean((paid - 1000) ** 2, 1000**2 * (1.04**3 - 1))


def test_a_short_case_reserve_is_put_right_as_it_is_paid():
    assert_life(
        life(Pattern([0.4, 0.6], [1, 2]), [CaseReserve(0.7)]),
        *[(0.5, "DIL", 700), (1.5, "DIL", 120), (1.5, "DPL", 400), (2.5, "DIL", 180), (2.5, "DPL", 600)],
    )


def test_salvage_is_a_negative_payment():
    history = life(SinglePayment(1), [Salvage(0.2, 0.25)])
    assert_life(history, (0.5, "DIL", 1000), (1.5, "DPL", 1000), (1.75, "DIL", -200), (1.75, "DPL", -200))
    assert_life(life(None, [Salvage(0.2, 0.25)]), (0.5, "DPL", 1000), (0.75, "DPL", -200))
    assert_share(simulate(one_claim(None, [Salvage(0.2, probability=0.4)]), net=Total("DPL"))["net"] == 800, 0.4)


@pytest.mark.parametrize(("capped", "mean_ratio"), [(True, 2 / 3), (False, 0.75)])
def test_a_profile_of_policy_limits(capped, mean_ratio):
    profile = PolicyLimit(Discrete([100, 500], [0.75, 0.25]), relative=True, capped=capped)
    line = Losses("a", Poisson(3), Uniform(0, 1.5), clauses=[profile])
    assert_mean(simulate(line, paid=Total("DPL"))["paid"], 3 * 200 * mean_ratio)
    history = Model([line], 20).realize(1).finish()
    assert {event.details["policy_limit"] for event in history} == {100, 500}
    assert all(event.claim.policy_limit == event.details["policy_limit"] for event in history)
    assert all(event.amount <= event.claim.policy_limit for event in history) == capped


def test_policy_inception():
    def claims(term, **options):
        model = Model([Losses("a", Poisson(300), 1.0, clauses=[term])], 2, **options)
        return [event.claim for event in model.realize(1).finish()]

    ages = np.array([claim.occurred - claim.policy_inception for claim in claims(PolicyTerm(0.5))])
    assert 0 <= ages.min() <= ages.max() < 0.5
    assert_share(ages < 0.1, 0.2)
    for claim in claims(PolicyTerm(renewal=0.25)):
        assert claim.policy_inception == math.floor(claim.occurred - 0.25) + 0.25
    dated = {claim.policy_inception for claim in claims(PolicyTerm(renewal="2023-02-01"), start="2025-01-01")}
    assert sorted(dated) == pytest.approx([-1 + 31 / 366, 31 / 365, 1 + 31 / 365])


@pytest.mark.parametrize(
    ("clauses", "payments", "whole", "tail"),
    [
        ([ReportLag(1), Inflation(0.1)], None, True, 0.5),
        ([PolicyLimit(100)], None, True, math.inf),
        ([PolicyLimit(100, capped=False)], None, True, 0.5),
        ([Salvage(0.1)], None, False, 0.5),
        ([Expenses(0.1)], None, False, 0.5),
        ([], SinglePayment(1), False, 0.5),
    ],
)
def test_what_a_line_declares_of_its_payments(clauses, payments, whole, tail):
    model = Model([Losses("a", Poisson(1), Pareto(0.5, 1), payments=payments, clauses=clauses)])
    (entry,) = model.catalogue.matching(Select("DPL"))
    assert (entry.output.whole, entry.tail_index) == (whole, tail)


def test_the_schedule_shows_the_next_payment():
    run = Model([one_claim(Pattern([0.25, 0.75]))]).realize(1)
    first = run.step()
    (waiting,) = run.schedule
    assert (waiting.time, waiting.code, waiting.amount, waiting.cause) == (1, "DPL", 750, first[-1])


def test_a_claim_that_never_ends_stops_at_the_limit():
    model = Model([one_claim(SinglePayment(1), [Revisions(1, gap=1e-9)])], max_events=20_000)
    with pytest.raises(RunawayError, match=r"'claim'.*max_events"):
        model.realize(1).finish()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Losses("a", Poisson(1), "big"), "Losses 'a': severity must"),
        (lambda: one_claim([0.5, 0.5]), "FixedLosses 'claim': payments must be a way of paying"),
        (lambda: one_claim(None, [SinglePayment(1)]), "it goes in payments="),
        (lambda: one_claim(None, [ReportLag(1), ReportLag(2)]), "at most one ReportLag"),
        (lambda: one_claim(None, [Revisions(1.1)]), "never revised"),
        (lambda: one_claim(None, [ReportLag(1), CaseReserve(0.7)]), "holds no reserve"),
        (lambda: one_claim(None, [Inflation(0.1, since="occurrence")]), "or a ReportLag"),
        (lambda: Pattern([0.5, 0.8, 1]), "add up to 1.*not the share paid to date"),
        (lambda: Pattern([50, 50]), "did you mean 0.5"),
        (lambda: Pattern([0.5, 0.5], [1, 1]), "delays must increase"),
        (lambda: Pattern([0.5, 0.5], [1]), "as many as the 2 shares"),
        (lambda: SinglePayment(-2), "SinglePayment: delay must"),
        (lambda: ReportLag(math.nan), "ReportLag: delay must"),
        (lambda: RandomPayments(further=Exponential(1), gap=1), "further must"),
        (lambda: RandomPayments(further=1, gap=1, fraction=Exponential(0.5)), "fraction must lie between 0 and 1"),
        (lambda: Salvage(20), "did you mean 0.2"),
        (lambda: PolicyLimit(0), "limit must be above zero"),
        (lambda: Expenses(1.2, inside=True), "at most 1"),
        (lambda: Expenses(0.1, further_bills=2), "gap must be given"),
        (lambda: Inflation(5), "did you mean 0.05"),
        (lambda: Inflation(0.05, base=100), "base must be left out"),
        (lambda: Inflation(Select("IDX", above=1)), "not by amount"),
        (lambda: life(None, [Inflation("cpu")]), "did you mean 'cpi'"),
        (lambda: Model([one_claim(None, [Inflation(Select("IDX"))]), CPI, Index("wages", growth=0)]), "one source"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
