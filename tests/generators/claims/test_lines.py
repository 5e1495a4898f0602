"""Whole lines: published totals, and any frequency with any way of paying and any clauses."""

import math
import pickle
from collections import defaultdict

import cloudpickle
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_mean, assert_share, sample_size

from generators import (
    AnnualCounts,
    Beta,
    CaseReserve,
    Catastrophes,
    ClosedWithoutPayment,
    Contagion,
    Discrete,
    Driven,
    Expenses,
    Exponential,
    Follows,
    GoodLawyer,
    Index,
    Inflation,
    Lognormal,
    Losses,
    NegativeBinomial,
    Pattern,
    Poisson,
    PolicyLimit,
    PolicyTerm,
    RandomPayments,
    Renewal,
    ReportLag,
    Revisions,
    Salvage,
    Seasonal,
    SinglePayment,
    TimeBySize,
    Triggered,
    Uniform,
)
from reports import Count, Total
from timeline import Model, Select


def test_guiahis_first_example():
    line = Losses("a", Poisson(2), Discrete([1, 2, 5, 7, 9], [0.15, 0.30, 0.10, 0.25, 0.20]))
    total = Model([line]).simulate(sample_size(200_000), {"total": Total("DPL")}, seed=7)["total"]
    assert_mean(total, 9.6)
    assert_mean((total - 9.6) ** 2, 8.037**2)
    for amount, probability in {0: 0.13534, 2: 0.26323, 9: 0.58170, 20: 0.90000, 30: 0.98314}.items():
        assert_share(total <= amount, probability)


def test_guiahis_second_example():
    line = Losses("a", Poisson(50), Lognormal(8.91, 1.78))
    total = Model([line]).simulate(sample_size(50_000), {"total": Total("DPL")}, seed=7)["total"]
    assert_mean(total, 1_805_274)
    for amount, probability in {1e6: 0.1633, 2e6: 0.7115, 5e6: 0.9821}.items():
        assert_share(total <= amount, probability)


def test_the_feedback_workload():
    terms = {"severity": Lognormal(12, 1.3), "payments": RandomPayments(further=Poisson(5.4), gap=Exponential(0.25))}
    follows = Follows(Select("DIL", source="A"), lambda loss: 30 if loss > 1e6 else 0)
    model = Model([Losses("A", Poisson(6), **terms), Losses("B", follows, **terms)])
    reports = {"gross": Total("DPL"), "b": Count("DIL", source="B"), "payments": Count("DPL")}
    results = model.simulate(sample_size(40_000), reports, seed=1)
    for name, exact in {"gross": 3_043_574.94, "b": 2.03288, "payments": 51.410}.items():
        assert_mean(results[name], exact)


FREQUENCIES = [
    Poisson(4),
    NegativeBinomial(mean=4, variance=9),
    Seasonal(Contagion(3, 0.3), [1, 2]),
    Driven(Poisson(4), by="cpi"),
    Renewal(Lognormal(-1.5, 0.5)),
    AnnualCounts([0.1, 0.2, 0.3, 0.4]),
    Triggered(Select("CAT"), Poisson(2)),
]
WAYS_OF_PAYING = [
    None,
    Pattern([0.1, 0.6, 0.3]),
    SinglePayment(Exponential(1)),
    RandomPayments(further=Poisson(2), gap=Exponential(0.3)),
    RandomPayments(further=Poisson(2), gap=Exponential(0.3), fraction=Beta(2, 2), first=Uniform(0, 1)),
    TimeBySize(Exponential(1), power=Uniform(0.2, 0.6), typical_size=100),
]
SIZE_KEEPING = [
    ReportLag(Exponential(0.5)),
    PolicyTerm(),
    CaseReserve(Lognormal(0, 0.5)),
    Expenses(Beta(2, 5), gap=Exponential(0.2), further_bills=Poisson(1)),
]
CLAUSES = [
    *SIZE_KEEPING,
    PolicyLimit(Discrete([80, 300], [0.5, 0.5])),
    Inflation("cpi"),
    Expenses(Beta(2, 5), inside=True),
    ClosedWithoutPayment(Beta(1, 4)),
    GoodLawyer(20),
    Revisions(Lognormal(0, 0.4), Exponential(0.4)),
    Salvage(Beta(2, 5), Exponential(1), probability=0.5),
]


def composed(frequency, payments, clauses):
    if payments is None:
        clauses = [clause for clause in clauses if not isinstance(clause, Revisions | CaseReserve)]
    line = Losses("line", frequency, Lognormal(4.5, 1), payments=payments, clauses=clauses)
    return Model([line, Index("cpi", growth=0.05, volatility=0.1, every="quarter"), Catastrophes("storm", Poisson(2))])


def by_claim(history):
    claims = defaultdict(list)
    for event in history:
        if event.claim is not None:
            claims[event.claim.id].append(event)
    return list(claims.values())


def total(events, *codes):
    return math.fsum(event.amount for event in events if event.code in codes or event.kind.also in codes)


@given(
    st.sampled_from(FREQUENCIES),
    st.sampled_from(WAYS_OF_PAYING),
    st.lists(st.sampled_from(CLAUSES), unique_by=type, min_size=1),
)
def test_everything_composes_and_once_run_off_paid_equals_incurred(frequency, payments, clauses):
    model = composed(frequency, payments, clauses)
    reports = {"paid": Total(["DPL", "LAE"], discount=0.1), "moves": Count(["DIL", "IAE"])}
    results = model.simulate(3, reports, seed=4)
    for index in range(3):
        history = results.replay(index)
        assert all(report.evaluate(history) == results[name][index] for name, report in reports.items())
        for events in by_claim(history):
            claim = events[0].claim
            assert (claim.id, claim.reported) == (events[0].id, events[0].time)
            assert claim.occurred <= claim.reported
            assert claim.occurred < 1
            assert total(events, "DPL") == pytest.approx(total(events, "DIL"), abs=1e-9)
            assert total(events, "LAE") == pytest.approx(total(events, "IAE"), abs=1e-9)
            for at, event in enumerate(events, 1):
                outstanding = total(events[:at], "DIL") - total(events[:at], "DPL")
                assert event.details.get("outstanding", outstanding) == pytest.approx(outstanding, abs=1e-9)
                assert total(events[:at], "DIL") <= (claim.policy_limit or math.inf) + 1e-9
    reordered = pickle.loads(cloudpickle.dumps(composed(frequency, payments, clauses[::-1])))
    assert reordered.realize(4, 2).finish() == history


@given(
    st.sampled_from(FREQUENCIES),
    st.sampled_from(WAYS_OF_PAYING),
    st.lists(st.sampled_from(SIZE_KEEPING), unique_by=type),
)
def test_the_way_of_paying_leaves_times_and_sizes_alone(frequency, payments, clauses):
    def claims(model):
        return sorted((each[0].claim.occurred, total(each, "DPL")) for each in by_claim(model.realize(9).finish()))

    plain, paid = claims(composed(frequency, None, [])), claims(composed(frequency, payments, clauses))
    assert plain
    assert np.array(paid) == pytest.approx(np.array(plain), rel=1e-12)
