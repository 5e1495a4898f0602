"""Reports on the built-in generators and contracts, against figures worked out from the events or by hand."""

from collections import Counter

import numpy as np
import pytest
from scripted import Book, Claims, history_of

from contracts import CatCover, ClaimsMade, CoveredExpenses, ExcessOfLoss, QuotaShare, StopLoss
from generators import Exponential, FixedLosses, Lognormal, Losses, Pattern, Poisson, PolicyTerm, Premiums, ReportLag
from reports import IncomeStatement, Largest, LayerTotals, Outstanding, Surplus, Total, Unreported, pricing_sheet
from timeline import Model

CLAUSES = [ReportLag(Exponential(mean=0.5)), PolicyTerm(1)]
MODEL = Model(
    [
        Losses(
            "auto",
            Poisson(5),
            Lognormal(mu=3, sigma=1),
            payments=Pattern([0.6, 0.4]),
            clauses=CLAUSES,
            tags={"line": "auto"},
        ),
        Losses("home", Poisson(2), Lognormal(mu=3, sigma=1), clauses=CLAUSES, tags={"line": "home"}),
        Premiums("premium", 300, expense_ratio=0.2, tags={"line": "auto"}),
        ExcessOfLoss("xs", covers="auto", limit=40, retention=30, premium=20, reinstatements=[1]),
        QuotaShare("qs", covers={"line": "auto"}, share=0.3, inuring=["xs"]),
    ],
    horizon=2,
)


@pytest.mark.parametrize("index", range(3))
def test_once_run_off_both_bases_agree_with_the_events(index):
    history = MODEL.realize(seed=1, index=index).finish()
    signs = {"DWP": 1, "DPL": -1, "UWE": -1, "CPP": -1, "RPP": -1, "CPL": 1, "COM": 1}
    by_line = Counter(home=0)
    for event in history:
        by_line[event.tags.get("line", "(untagged)")] += signs.get(event.code, 0) * event.amount
    for basis in ("incurred", "paid"):
        assert IncomeStatement(basis, by="line").evaluate(history)["result"]["net"].to_dict() == pytest.approx(by_line)
        assert Surplus(flows=basis, until=100).evaluate(history) == pytest.approx(by_line.total())
    by_policy = IncomeStatement("paid", by="policy year").evaluate(history)
    assert by_policy["result"]["net"].sum() == pytest.approx(by_line.total())
    for code in ("DPL", "CPL"):
        known = Total(code, between=(None, 2)) + Outstanding(2, code) + Unreported(2, code)
        assert known.evaluate(history) == pytest.approx(Total(code).evaluate(history))


def test_a_catastrophe_net_of_its_cover_by_region():
    east = FixedLosses(
        "east", [0.1, 0.101, 0.5], [30, 50, 45], occurrences=["storm", "storm", None], tags={"region": "east"}
    )
    history = history_of(east, CatCover("cat", covers="east", limit=100, retention=20, share=0.5))
    assert Largest("DPL", per="occurrence", less="CPL", by="region").evaluate(history)["east"] == 50


def sheet_of(*components, horizon=1):
    return pricing_sheet(Model(components, horizon).simulate(2, {"layers": LayerTotals()}, seed=1))


def test_a_recovery_is_priced_in_the_year_that_the_contract_gives_it():
    late = Claims([(0.2, 0.3, [(0.3, 6)]), (0.9, 1.1, [(2.5, 6)])])
    terms = {"covers": "claims", "limit": 10, "retention": 0, "reinstatements": []}
    occurring, made = (
        sheet_of(late, ExcessOfLoss("xs", clauses=each, **terms), horizon=2) for each in ([], [ClaimsMade()])
    )
    figures = ["expected loss", "chance to attach", "chance to exhaust"]
    assert list(occurring.loc[figures, "xs"]) == [5, 0.5, 0.5]
    assert list(made.loc[figures, "xs"]) == [6, 1, 0]


@pytest.mark.parametrize(("treatment", "loss", "exhausted"), [("included", 10, 1), ("pro rata", 8 + 4, 0)])
def test_expenses_exhaust_a_limit_only_if_it_includes_them(treatment, loss, exhausted):
    class Defended(Book):
        def on_alarm(self, context, alarm):
            context.emit("LAE", 5, cause=context.emit("DPL", 10))

    claims = Defended([(0.5, "DPL", 0)])
    claims.emits = ["DPL", "LAE"]
    layer = ExcessOfLoss(
        "xs", covers="book", limit=10, retention=2, reinstatements=[], clauses=[CoveredExpenses(treatment)]
    )
    assert list(sheet_of(claims, layer).loc[["expected loss", "chance to exhaust"], "xs"]) == [loss, exhausted]


def test_limits_of_a_stop_loss_and_a_quota_share():
    stop = StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium=100, premium=6)
    sheet = sheet_of(FixedLosses("past", [0.5], [300]), QuotaShare("qs", covers="past", share=0.1), stop)
    assert list(sheet.loc[["limit", "rate on line", "chance to exhaust"], "stop"]) == pytest.approx([30, 0.2, 1])
    assert sheet.loc["expected loss", "qs"] == 30
    assert np.isnan(sheet.loc["rate on line", "qs"])
