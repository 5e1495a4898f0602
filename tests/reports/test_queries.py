"""Total, Count and Largest, their arithmetic, and discounting."""

import math
import pickle

import numpy as np
import pytest
from scripted import Book, Claims, history_of

from generators import FixedLosses, FixedPath, Lognormal, Losses, Poisson
from reports import Count, FromHistory, Largest, Outstanding, Total, Unreported
from timeline import Component, Model, ModelError, Select

HOME = FixedLosses("home", [0.0, 0.25, 0.5], [10, 30, 20], tags={"line": "home", "region": "north"})
AUTO = FixedLosses("auto", [0.5, 1.5], [7, 100], tags={"line": "auto", "region": "north"})
HISTORY = history_of(HOME, AUTO, horizon=2, start="2023-01-01")


@pytest.mark.parametrize(
    ("terms", "total", "count", "largest"),
    [
        ({}, 167, 5, 100),
        ({"source": "home"}, 60, 3, 30),
        ({"tags": {"line": "auto"}}, 107, 2, 100),
        ({"tags": {"line": ["auto", "home"], "region": "north"}}, 167, 5, 100),
        ({"between": (0, 0.5)}, 40, 2, 30),
        ({"between": (0.5, None)}, 127, 3, 100),
        ({"between": ("2023-06-01", "2024-01-01")}, 27, 2, 20),
        ({"between": (1, 1)}, 0, 0, 0),
    ],
)
def test_selection_by_source_tags_and_half_open_period(terms, total, count, largest):
    assert [kind("DPL", **terms).evaluate(HISTORY) for kind in (Total, Count, Largest)] == [total, count, largest]


def test_a_claim_paid_at_once_is_incurred_too_and_counted_once():
    assert Total("DIL").evaluate(HISTORY) == Total(["DIL", "DPL"]).evaluate(HISTORY) == 167


@pytest.mark.parametrize("by", [None, "year"])
def test_the_largest_of_negative_amounts_is_negative(by):
    history = history_of(Book([(0.1, "ADJ", -5), (0.2, "ADJ", -3)]))
    assert np.min(Largest("ADJ", by=by).evaluate(history)) == -3


def test_arithmetic():
    home, claims = Total("DPL", source="home"), Count("DPL")
    expected = {
        Total("DPL") - home: 107,
        home + 1: 61,
        100 - home: 40,
        0.5 * home: 30,
        np.float64(2) * home: 120,
        Total("DPL") / claims: 33.4,
        120 / home: 2,
        -(home - claims) * claims: -275,
    }
    assert {report: report.evaluate(HISTORY) for report in expected} == expected
    assert math.isnan((Total("DPL", between=(1, 1)) / Count("DPL", between=(1, 1))).evaluate(HISTORY))
    with pytest.raises(TypeError):
        home + "1"


def test_flat_discounting_is_from_each_true_time():
    expected = 10 + 30 / 1.04**0.25 + 27 / 1.04**0.5 + 100 / 1.04**1.5
    assert Total("DPL", discount=0.04).evaluate(HISTORY) == pytest.approx(expected, rel=1e-14)
    assert Total("DPL", discount=0.04, by="year").evaluate(HISTORY).sum() == pytest.approx(expected, rel=1e-14)
    assert Largest("DPL", discount=0.04).evaluate(HISTORY) == pytest.approx(100 / 1.04**1.5, rel=1e-14)


@pytest.mark.parametrize(
    ("time", "factor"),
    [
        (0.5, 1.03**-0.5),
        (1, 1 / 1.03),
        (2, (1.03**-1 * 1.05**-3) ** 0.5),
        (3, 1.05**-3),
        (4, 1.04**-4),
        (5, 1.04**-4 * (1.04**-4 / 1.05**-3)),
    ],
)
def test_a_curve_has_level_forward_rates_between_its_terms_and_beyond(time, factor):
    history = history_of(FixedLosses("one", [time], [100]), horizon=6)
    assert Total("DPL", discount={3: 0.05, 1: 0.03, 4: 0.04}).evaluate(history) == pytest.approx(100 * factor)


RATES = FixedPath("rates", times=[0, 1, 2], values=[0.02, 0.10, -0.01], code="INT")


@pytest.mark.parametrize("path", ["rates", Select("INT")])
def test_discounting_by_the_interest_path_reaches_into_the_run_off(path):
    history = history_of(Claims([(0.2, 0.2, [(0.5, 10), (1.5, 20), (2.25, 30)])]), RATES)
    expected = 10 / 1.02**0.5 + 20 / (1.02 * 1.1**0.5) + 30 / (1.02 * 1.1 * 0.99**0.25)
    assert Total("DPL", discount=path).evaluate(history) == pytest.approx(expected, rel=1e-14)


def test_a_history_stripped_of_its_interest_path_is_refused():
    history = history_of(HOME, RATES).select("DPL")
    with pytest.raises(ModelError, match="interest path must have a rate from time zero"):
        Total("DPL", discount="rates").evaluate(history)


# Each is (occurred, reported, payments).
LATE = history_of(
    Claims([(0.1, 0.2, [(0.3, 40), (1.2, 60)]), (0.4, 0.5, [(0.5, 70)]), (0.9, 1.4, [(1.5, 5), (2.5, 90), (3, -15)])])
)


def test_claims_are_counted_and_ranked_whole():
    assert [Count("DPL", per=per).evaluate(LATE) for per in ("event", "claim")] == [6, 3]
    assert [Largest("DPL", per=per).evaluate(LATE) for per in ("event", "claim")] == [90, 100]
    assert Largest("DPL", per="claim", occurred=(0.5, 1)).evaluate(LATE) == 80


@pytest.mark.parametrize(
    ("at", "outstanding", "unreported"), [(0.15, 0, 100), (0.5, 60, 70), (1, 60, 80), (2, 75, 0), (4, 0, 0)]
)
def test_outstanding_and_unreported(at, outstanding, unreported):
    assert (Outstanding(at).evaluate(LATE), Unreported(at).evaluate(LATE)) == (outstanding, unreported)


def test_paid_outstanding_and_unreported_make_up_the_ultimate():
    known = Total("DPL", between=(None, 1), by="accident quarter") + Outstanding(1, by="accident quarter")
    assert list((known + Unreported(1, by="accident quarter")).evaluate(LATE)) == [100, 70, 0, 80, 0]


class Half(Component):
    emits, listens = "CPL", Select("DPL", source="east")

    def on_event(self, context, event):
        context.emit("CPL", event.amount / 2)


class Bond(Component):
    emits, listens = "CPL", Select("CAT", source="east")

    def on_event(self, context, event):
        context.emit("CPL", 4)


def test_an_occurrence_is_a_whole_catastrophe_gross_and_net():
    east = FixedLosses(
        "east", [0.1, 0.11, 0.5, 0.99, 1.01], [30, 50, 45, 20, 40], occurrences=["a", "a", None, "b", "b"]
    )
    history = history_of(east, FixedLosses("west", [0.7], [35]), Half(), Bond(), horizon=2)
    assert Count("DPL", per="occurrence").evaluate(history) == 4
    assert Largest("DPL", per="occurrence").evaluate(history) == 80
    assert Largest("DPL", per="occurrence", less="CPL").evaluate(history) == 80 - 40 - 4
    assert Largest("DPL", per="claim", less="CPL").evaluate(history) == 35
    assert Largest("DPL", source="west", per="occurrence", less="CPL").evaluate(history) == 35
    for by in ("year", "accident year"):  # the storm of new year's eve stays whole
        assert list(Count("DPL", per="occurrence", by=by).evaluate(history)) == [4, 0, 0]


def longest_gap(history):
    return max(np.diff([0, *(event.time for event in history)]), default=0)


def test_a_report_from_a_function_of_the_history():
    assert FromHistory(longest_gap, "DPL").evaluate(HISTORY) == 1
    assert dict(FromHistory(len, by="line").evaluate(HISTORY)) == {"auto": 2, "home": 3}
    assert FromHistory(lambda history: Total("DPL").evaluate(history) > 100).evaluate(HISTORY) == 1
    with pytest.raises(ModelError, match="must give a number, got None"):
        FromHistory(lambda history: None).evaluate(HISTORY)


def test_a_batch_and_a_replay_agree_to_the_bit():
    model = Model([Losses("auto", Poisson(3), Lognormal(mu=1, sigma=1)), RATES], horizon=2)
    reports = {
        "split": Total("DPL", by="quarter", discount="rates"),
        "curve": Total("DPL", discount={1: 0.01, 1.5: 0.03}),
        "net": Largest("DPL", per="occurrence", by="accident year") / (1 + Count("DPL", per="claim")),
        "own": FromHistory(longest_gap, "DPL"),
        "reserve": Outstanding(1) + Unreported(1),
    }
    results = model.simulate(12, reports, seed=1)
    for index in range(12):
        history = results.replay(index)
        for name, report in reports.items():
            assert np.array_equal(report.evaluate(history), results[name][index])
    assert pickle.loads(pickle.dumps(reports["reserve"])) == reports["reserve"]


def test_nothing_happens():
    model = Model([Losses("auto", Poisson(0), Lognormal(mu=1, sigma=1))])
    reports = [Total("DPL"), Count("DPL", per="claim"), Largest("DPL", by="month"), Unreported(1), FromHistory(len)]
    reports.append(Largest("DIL", per="occurrence", occurred=(0, 1)))
    results = model.simulate(5, {repr(report): report for report in reports}, seed=1)
    assert not any(results[name].any() for name in results)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Total("DLP"), "did you mean 'DPL'"),
        (lambda: Total(None), "code must be given"),
        (lambda: Total("DPL", source="hom"), "did you mean 'home'"),
        (lambda: Total("DPL", between=(1, 0)), "must not end before it begins"),
        (lambda: Total("DPL", discount=4), r"got 4 \(did you mean 0.04"),
        (lambda: Total("DPL", discount={0: 0.03}), "a term of discount must be positive"),
        (lambda: Total("DPL", discount=[0.03]), "discount must be a rate, spot rates"),
        (lambda: Total("DPL", discount="home"), "must have a code that 'home' emits, got 'INT'"),
        (lambda: Total("DPL", discount=Select("DPL")), "must select other events"),
        (lambda: Count("DPL", per="claims"), "per must be 'event', 'claim' or 'occurrence'"),
        (lambda: Largest("DPL", less="CPL"), "per must be 'claim' or 'occurrence'"),
        (lambda: Largest("DPL", per="claim", less="CIL"), "on the same basis"),
        (lambda: Largest("DPL", per="claim", less=Select("CPL", above=1)), "without `above`"),
        (lambda: Outstanding(1, "DIL"), "must be the paid code"),
        (lambda: Unreported("soon"), "at must be a time in years or a date"),
        (lambda: FromHistory(3), "function must take a history"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ModelError, match=message):
        build().evaluate(HISTORY)


@pytest.mark.parametrize(("query", "term"), [(Total, "per"), (Total, "less"), (Count, "less"), (Count, "discount")])
def test_a_query_has_no_term_that_it_would_ignore(query, term):
    with pytest.raises(TypeError, match=f"{query.__name__}.*'{term}'"):
        query("DPL", **{term: "claim"})
