"""Reports split into cells, the income statement and triangles."""

import importlib.util

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scripted import Book, Claims, history_of

from generators import FixedLosses
from reports import (
    Count,
    IncomeStatement,
    Largest,
    Outstanding,
    Periods,
    Surplus,
    Total,
    development_triangle,
    mean_statement,
    split,
)
from timeline import Component, ModelError, Select

# Each is (occurred, reported, payments, policy inception).
CLAIMS = [
    (0.2, 0.4, [(0.6, 1), (1.1, 2), (2.7, 4)], -0.5),
    (0.9, 1.3, [(1.5, 8), (3.2, 16)], 0.1),
    (1.0, 1.0, [(1.0, 32)], 0.8),
    (1.9, 2.4, [(2.5, 64)], 1.2),
]
HISTORY = history_of(Claims(CLAIMS), horizon=2)


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("year", {"Y1": 1, "Y2": 42, "later": 84}),
        ("calendar year", {"Y1": 1, "Y2": 42, "later": 84}),
        ("accident year", {"Y1": 31, "Y2": 96, "later": 0}),
        ("report year", {"Y1": 7, "Y2": 56, "later": 64}),
        ("policy year", {"earlier": 7, "Y1": 56, "Y2": 64, "later": 0}),
        (Periods(until=4), {"Y1": 1, "Y2": 42, "Y3": 68, "Y4": 16, "later": 0}),
        (Periods(0.75, first=1), {"earlier": 1, "from 1": 42, "from 1.75": 0, "later": 84}),
        (Periods("year", "policy", first=-1), {"earlier": 0, "Y0": 7, "Y1": 56, "Y2": 64, "later": 0}),
    ],
)
def test_each_basis(by, expected):
    assert Total("DPL", by=by).evaluate(HISTORY).to_dict() == expected


@pytest.mark.parametrize(
    ("start", "by", "first_cells"),
    [
        (None, "quarter", ["Y1Q1", "Y1Q2"]),
        (None, "month", ["Y1M01", "Y1M02"]),
        ("2024-01-01", "year", ["2024", "2025"]),
        ("2024-07-01", "year", ["2024/25", "2025/26"]),
        ("2024-10-01", "quarter", ["2024Q4", "2025Q1"]),
        ("2024-12-01", "month", ["2024-12", "2025-01"]),
        ("2024-01-31", "month", ["from 2024-01-31", "from 2024-02-29", "from 2024-03-31"]),
    ],
)
def test_labels(start, by, first_cells):
    cells = Total("DPL", by=by).evaluate(history_of(Claims(CLAIMS), horizon=2, start=start)).index
    assert list(cells[: len(first_cells)]) == first_cells


def test_months_are_the_calendars():
    days = pd.date_range("2024-01-01", "2024-12-31")
    history = history_of(FixedLosses("daily", list(days), [1] * len(days)), start="2024-01-01")
    assert list(Count("DPL", by="month").evaluate(history)) == [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0]


class Share(Component):
    """Takes a quarter of the auto line's losses."""

    name, emits, listens = "share", ("CPL", "CIL"), Select(["DIL", "DPL"], source="auto")

    def on_event(self, context, event):
        context.emit("CIL" if event.code == "DIL" else "CPL", event.amount / 4)


def test_net_by_tag_and_by_source():
    home = FixedLosses("home", [0.5], [1000], tags={"line": "home"})
    history = history_of(
        Claims(CLAIMS, "auto", {"line": "auto"}), home, FixedLosses("misc", [0], [5]), Share(), horizon=2
    )
    net = Total("DPL") - Total("CPL")
    assert split(net, "line").evaluate(history).to_dict() == {"auto": 95.25, "home": 1000, "(untagged)": 5}
    assert split(net, "source").evaluate(history).to_dict() == {"auto": 127, "home": 1000, "misc": 5, "share": -31.75}
    assert split(net, "code").evaluate(history).to_dict() == {"CPL": -31.75, "DPL": 1132}
    assert split(net, ["line", "accident year"]).evaluate(history)["auto", "Y2"] == 72
    assert split(Outstanding(1), "line").evaluate(history)["auto"] == 6


times = st.integers(0, 47).map(lambda n: n / 24)
claim = st.builds(
    lambda occurred, lag, payments, age: (
        occurred,
        occurred + lag,
        [(occurred + lag + wait, paid) for wait, paid in payments],
        occurred - age,
    ),
    times,
    times,
    st.lists(st.tuples(times, st.integers(-50, 500)), min_size=1, max_size=3),
    times,
)
periods = st.builds(
    Periods,
    st.sampled_from(["year", "quarter", "month", 0.3]),
    st.sampled_from(["calendar", "accident", "report", "policy"]),
)


@settings(max_examples=20)
@given(st.lists(claim, max_size=5), st.lists(claim, max_size=5), periods, st.sampled_from([None, "2024-01-31"]))
def test_every_split_adds_up(auto, home, by, start):
    history = history_of(Claims(auto, "auto", {"line": "auto"}), Claims(home, "home"), horizon=2.1, start=start)
    for report in (Total("DPL"), Total("DIL") - Total("DPL", between=(0, 1)), Count("DPL"), Count("DPL", per="claim")):
        assert split(report, [by, "line"]).evaluate(history).sum() == report.evaluate(history)
    largest = Largest("DPL", per="claim")
    assert max(split(largest, by).evaluate(history).max(), 0) == max(largest.evaluate(history), 0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Total("DPL", by="quater"), "did you mean 'quarter'"),
        (lambda: Total("DPL", by="underwriting year"), "by must be a period such as"),
        (lambda: Total("DPL", by=4), "by must be text"),
        (lambda: Total("DPL", by=["year", "calendar year"]), "name each split once"),
        (lambda: Total("DPL", by=Periods(1e-9)), "at most 100,000 periods"),
        (lambda: Total("DPL", by=Periods(first=3)), "first must be before 1"),
        (lambda: Total("DPL", by="policy year"), "must have a policy inception"),
        (lambda: Total("DPL", by="year") - Total("DPL", by="month"), "split alike"),
        (lambda: split(Total("DPL") - 100, "year"), "no constant term"),
        (lambda: split(Surplus(1), "year"), "reports that take `by`"),
    ],
)
def test_bad_splits(build, message):
    with pytest.raises(ModelError, match=message):
        build().evaluate(history_of(FixedLosses("one", [0.5], [1])))


def test_a_claim_from_before_the_start_needs_a_period():
    history = history_of(Claims([(-0.5, 0.5, [(0.5, 1)])]))
    with pytest.raises(ModelError, match="start them earlier"):
        Total("DPL", by="accident year").evaluate(history)
    assert Total("DPL", by=Periods("year", "accident", first=-1)).evaluate(history)["Y0"] == 1


def accounts():
    premiums = [(0, "DWP", 300), (0.5, "DEP", 200), (1.5, "DEP", 100), (0, "UWE", 45), (0.7, "LAE", 9)]
    treaty = [(0, "CPP", 50), (0.5, "RPP", 7), (0.5, "CPL", 20), (1, "COM", 11), (0, "BRK", 5), (0.7, "CPE", 2)]
    auto = Claims(CLAIMS, "auto", {"line": "auto"})
    return history_of(auto, Book(premiums, tags={"line": "auto"}), Book(treaty, "xs"), Share(), horizon=2)


def test_income_statement():
    statement = IncomeStatement().evaluate(accounts()).unstack(sort=False)
    assert list(statement.columns) == ["gross", "share", "xs", "ceded", "net"]
    assert statement.T.to_dict("list") == {
        "premium": [300, 0, 50, 50, 250],
        "reinstatement premium": [0, 0, 7, 7, -7],
        "losses": [127, 31.75, 20, 51.75, 75.25],
        "claim expenses": [9, 0, 2, 2, 7],
        "expenses": [45, 0, 11, 11, 34],
        "result": [119, -31.75, 24, -7.75, 126.75],
    }


def test_income_statement_by_basis_period_and_line():
    history = accounts()
    incurred, paid = (IncomeStatement(basis, by="year").evaluate(history) for basis in ("incurred", "paid"))
    assert [each[item, "gross", "Y1"] for each in (incurred, paid) for item in ("premium", "losses")] == [
        200,
        7,
        300,
        1,
    ]
    by_line = IncomeStatement(by="line").evaluate(history)
    assert [by_line["result", "net", line] for line in ("auto", "(untagged)")] == [119 + 31.75, -24]
    present = IncomeStatement("paid", between=(2, 3), discount=0.1).evaluate(history)
    assert present["losses", "net"] == pytest.approx(0.75 * (4 / 1.1**2.7 + 64 / 1.1**2.5))


def test_alternative_programmes_are_never_added_up():
    options = [Book([(0.5, "CPL", ceded)], name, {"option": name}) for name, ceded in (("a", 10), ("b", 30))]
    history = history_of(FixedLosses("past", [0.5], [100]), Book([(0.5, "CPL", 1)], "always"), options)
    assert IncomeStatement(option="b").evaluate(history)["losses"].to_dict() == {
        "gross": 100,
        "always": 1,
        "b": 30,
        "ceded": 31,
        "net": 69,
    }
    assert Surplus(100, option="a").evaluate(history) == 11
    for report in (IncomeStatement(), Surplus(), IncomeStatement(option="c")):
        with pytest.raises(ModelError, match="option must name one of the contracts' alternative options"):
            report.evaluate(history)


def test_the_mean_statement_of_a_batch():
    results = accounts().model.simulate(2, {"all": IncomeStatement(), "lines": IncomeStatement(by="line")}, seed=1)
    assert list(mean_statement(results, "all").loc["result", ["gross", "gross se", "net"]]) == [119, 0, 126.75]
    assert mean_statement(results, "lines").loc[("auto", "losses"), "share"] == 31.75


def test_triangles_of_amounts_and_counts():
    frame = development_triangle(HISTORY, at=3)
    assert list(frame["origin"].dt.year) == [2001, 2001, 2001, 2002, 2002]
    assert list(frame["valuation"].astype(str))[:3] == ["2001-12-31", "2002-12-31", "2003-12-31"]
    assert frame.drop(columns=["origin", "valuation"]).to_dict("list") == {
        "age": [12, 24, 36, 12, 24],
        "paid": [1, 11, 15, 32, 96],
        "incurred": [7, 31, 31, 32, 96],
        "paid_count": [1, 2, 2, 1, 2],
        "reported_count": [1, 2, 2, 1, 2],
    }
    assert list(development_triangle(HISTORY, cumulative=False)["paid"]) == [1, 10, 32]
    assert list(development_triangle(HISTORY, basis="policy")["paid"]) == [0, 1, 3, 0, 40, 0]
    average = Total("DIL") / Count("DIL", per="claim")
    assert list(development_triangle(HISTORY, {"average": average})["average"]) == [7, 15.5, 32]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"at": 1.5}, "be the end of a year"),
        ({"every": "week"}, "every must be"),
        ({"reports": {"largest": Largest("DPL")}}, "totals and counts"),
        ({"reports": {"age": Total("DPL")}}, "names other than"),
    ],
)
def test_bad_triangles(terms, message):
    with pytest.raises(ModelError, match=message):
        development_triangle(HISTORY, **terms)


@pytest.mark.skipif(importlib.util.find_spec("chainladder") is None, reason="chainladder is not installed")
def test_chainladder_loads_a_triangle_and_finds_the_true_ultimates():
    import chainladder

    for every, length in (("year", 1), ("quarter", 0.25)):
        starts = [(n + 0.5) * length for n in range(4)]
        claims = [
            (start, start, [(start + lag * length, part * size) for lag, part in enumerate([0.5, 0.3, 0.2])])
            for start, size in zip(starts, [100, 140, 90, 200], strict=True)
        ]
        frame = development_triangle(history_of(Claims(claims), horizon=4 * length, start="2020-01-01"), every=every)
        loaded = chainladder.Triangle(
            frame, origin="origin", development="valuation", columns=["paid", "reported_count"], cumulative=True
        )
        assert loaded.shape == (1, 2, 4, 4)
        assert list(loaded.development) == list(frame["age"][:4])
        ultimates = chainladder.Chainladder().fit(loaded["paid"]).ultimate_.values
        assert np.ravel(ultimates) == pytest.approx([100, 140, 90, 200])


def test_an_event_with_two_codes_is_not_put_under_just_one():
    history = history_of(FixedLosses("fire", [0.2], [5]))
    with pytest.raises(ModelError, match="both DIL and DPL"):
        Total(["DIL", "DPL"], by="code").evaluate(history)
    assert Total("DIL", by="code").evaluate(history).to_dict() == {"DIL": 5}
