"""Reports posted inside a run."""

import runpy

import numpy as np
import pytest
from scipy import stats
from scripted import Claims, history_of
from support import PROJECT, assert_mean, sample_size

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import Count, Largest, Review, Surplus, Total
from timeline import Model, ModelError, Select

PAST = FixedLosses("past", [0.0, 0.3, 0.5, 1.0, 1.6], [1, 2, 4, 16, 8])


def postings(review, *others, **terms):
    history = history_of(PAST, review, *others, horizon=2, **terms)
    return [(event.time, event.amount) for event in history.select(source=review.name)]


@pytest.mark.parametrize(
    ("report", "terms", "expected"),
    [
        (Total("DPL"), {"every": 0.5}, [(0.5, 3), (1, 7), (1.5, 23), (2, 31)]),
        (Total("DPL"), {"every": "year", "over": "year"}, [(1, 7), (2, 24)]),
        (Count("DPL"), {"every": "year", "first": 0.5, "over": 0.5}, [(0.5, 2), (1.5, 1)]),
        (Largest("DPL"), {"at": [2, 0.75], "over": 0.5}, [(0.75, 4), (2, 8)]),
        (-Largest("DPL"), {"at": [1.5], "over": "quarter"}, [(1.5, 0)]),
        (Total("DPL") / Count("DPL"), {"at": [0.5, 0.9], "over": "quarter"}, [(0.5, 2)]),
        (Surplus(10, premium=4), {"at": [0.25, 0.75]}, [(0.25, 10), (0.75, 6)]),
        (Surplus(10, premium=4).minimum, {"at": [1.25]}, [(1.25, -9)]),
    ],
)
def test_periodic_postings(report, terms, expected):
    assert postings(Review("review", report, **terms)) == expected


def test_trailing_months_meet_exactly_whatever_their_length():
    daily = FixedLosses("daily", np.arange("2024-01-31", "2024-06-01", dtype="datetime64[D]"), [1] * 122)
    review = Review("review", Count("DPL"), every="month", over="month")
    history = history_of(daily, review, horizon="2024-06-01", start="2024-01-31")
    assert [event.amount for event in history.select("RPT")] == [29, 31, 30, 31]


def test_a_triggered_posting_waits_for_the_contracts():
    review = Review("a review", Total("DPL") - Total("CPL"), on=Select("DPL", above=5))
    assert postings(review, ExcessOfLoss("xs", covers="past", limit=100, retention=6)) == [(1, 13), (1.6, 19)]


@pytest.mark.parametrize(
    ("report", "terms", "message"),
    [
        (Total("DPL"), {}, "one of every, at and on"),
        (Total("DPL"), {"every": "year", "on": "DPL"}, "one of every, at and on"),
        (Total("DPL"), {"at": [1], "first": 0.5}, "first must go with every"),
        (Total("DPL"), {"on": "DPL", "over": 1}, "over must go with every or at"),
        (Total("DPL"), {"at": [3]}, "not after the horizon"),
        (Total("DPL"), {"every": 3}, "not after the horizon"),
        (Total("DPL"), {"on": "RPT"}, "leave out its own postings"),
        (Total("DLP"), {"every": "year"}, "Review 'review': report must .* .did you mean 'DPL'"),
        (Total("DPL", by="year"), {"every": "year"}, "a single number"),
        (Surplus(1), {"every": "year", "over": 1}, "made of Total, Count and Largest"),
        ("DPL", {"every": "year"}, "must be a report"),
    ],
)
def test_bad_input(report, terms, message):
    with pytest.raises(ModelError, match=message):
        Model([PAST, Review("review", report, **terms)], horizon=2)


def test_cutting_writings_after_a_bad_half_year():
    example = runpy.run_path(str(PROJECT / "examples" / "cut_writings.py"))
    size = sample_size(1500)
    reports = {"late": Count("DPL", between=(1.5, 2)), "before": Total("DPL", between=(0, 1.5))}
    ruled, free = (example[name].simulate(size, reports, seed=5) for name in ("model", "without_rule"))
    assert np.array_equal(ruled["before"], free["before"])
    last_year = np.arange(60)
    cut = stats.poisson.pmf(last_year, 8) @ stats.poisson.sf(np.ceil(0.75 * last_year) - 1, 4)
    assert_mean(free["late"] - ruled["late"], cut * 0.2 * 4)


@pytest.mark.parametrize("query", [Count, Largest])
@pytest.mark.parametrize("over", [None, 1])
def test_a_review_of_claims_paid_in_parts_agrees_with_between(query, over):
    claims = Claims([(0.1, 0.1, [(0.5, 1), (1, 8), (1.5, 2)]), (1.2, 1.2, [(1.3, 4)])])
    history = history_of(claims, Review("review", query("DPL", per="claim"), every="year", over=over), horizon=2)
    expected = {Count: [1, 2], Largest: [1, 10 if over else 11]}[query]
    assert [event.amount for event in history.select("RPT")] == expected
