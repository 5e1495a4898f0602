"""What a prompt and a notebook show."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import contracts
import generators
from contracts import ExcessOfLoss
from generators import Driven, Exposure, FixedLosses, Losses, Pareto, Poisson
from reports import LayerTotals, Periods, Total, risk_measures
from timeline import Component, Model, Results
from timeline.display.events import event_html
from timeline.display.table import Table

NAME = "<b>R&D</b> $1 $2"
MODEL = Model(
    [
        FixedLosses(NAME, times=[0.25, 0.5], amounts=[1_234_567.891, 50_000], tags={NAME: NAME}),
        ExcessOfLoss("xs", covers=NAME, limit=1e6, retention=2e5, premium=25_000),
    ],
    start="2027-01-01",
)
REPORTS = {NAME: Total("DPL")}


def parsed(html):
    return ElementTree.fromstring(f"<body>{html}</body>")


def rows(thing):
    return [[cell.text or "" for cell in row] for row in parsed(thing._repr_html_()).iter("tr")]


def half_run():
    run = MODEL.realize(1)
    run.run_to(0.2)
    return run


SHOWN = {
    "model": lambda: MODEL._repr_html_(),
    "event": lambda: event_html(MODEL.realize(1).finish()[1]),
    "history": lambda: MODEL.realize(1).finish()._repr_html_(),
    "explanation": lambda: MODEL.realize(1).finish().explain(2)._repr_html_(),
    "schedule": lambda: half_run().schedule._repr_html_(),
    "realization": lambda: half_run()._repr_html_(),
    "state": lambda: half_run().state(NAME)._repr_html_(),
    "results": lambda: MODEL.simulate(3, REPORTS, seed=1)._repr_html_(),
    "digest": lambda: MODEL.summarize(3, REPORTS, seed=1)._repr_html_(),
    "table": lambda: Table({NAME: [NAME]}, index=pd.Index([NAME], name=NAME)).annotate([NAME])._repr_html_(),
}


@pytest.mark.parametrize("kind", SHOWN)
def test_each_is_a_table_in_which_names_stay_text(kind):
    page = parsed(SHOWN[kind]())
    assert page.find(".//table") is not None
    assert NAME in "".join(page.itertext())
    assert "R&D" not in [element.text for element in page.iter()]


def test_a_history_shows_money_and_dates():
    header, _, loss, cession, _ = rows(MODEL.realize(1).finish())
    assert dict(zip(header, loss, strict=True)).items() >= {("amount", "1,234,567.89"), ("date", "2027-04-02")}
    assert dict(zip(header, cession, strict=True)).items() >= {("amount", "1,000,000.00"), ("cause", "1")}


def test_an_explanation_is_text_and_shows_the_arithmetic():
    explained = MODEL.realize(1).finish().explain(2)
    assert repr(explained) == explained
    assert ["retention", "200,000.00"] in rows(explained)


def test_results_and_tables_show_money_and_their_notes():
    results = MODEL.simulate(3, REPORTS, seed=1)
    assert rows(results)[1][:2] == [NAME, "1,284,568"]
    assert "3 realizations, seed 1" in results._repr_html_()
    assert "1,284,568" in rows(risk_measures(results, NAME, levels=[0.5]))[1]


def test_amounts_that_label_rows_are_money_and_levels_are_not_rounded():
    assert [row[0] for row in rows(Table({"p": [1, 2]}, index=[1e6, 0.99995]))[1:]] == ["1,000,000", "0.99995"]


def test_a_split_report_shows_money_and_is_still_a_series():
    by_quarter = Total("DPL", by=["code", "quarter"]).evaluate(MODEL.realize(1).finish())
    assert ["DPL", "2027Q2", "1,234,568"] in rows(by_quarter)
    assert "1,234,568" in repr(by_quarter)
    assert by_quarter.unstack().loc["DPL", "2027Q3"] == 50_000


def test_long_tables_lose_their_middle_and_say_so():
    history = Model([FixedLosses("a", np.arange(500) / 500, np.ones(500))]).realize(1).finish()
    shown = rows(history)
    assert (len(shown), shown[61], shown[-1][0]) == (122, ["… 380 more events …"], "499")
    table = Table({"count": range(1000, 1300), "money": np.full(300, 2.5e9)})
    assert rows(table)[-1] == ["299", "1,299", "2,500,000,000"]
    assert "... 100 more rows ..." in repr(table)


def test_a_models_repr_is_what_was_typed():
    typed = """Model([
    Losses('auto', frequency=Driven(frequency=Poisson(rate=6), by='cars'), severity=Pareto(shape=2, scale=100_000)),
    Exposure('cars', cv=0.1, tags={'code': '123456'}),
    ExcessOfLoss('xs', covers='auto', limit=1_000_000, retention=250_000.5, reinstatements=[]),
], horizon=2.5, start='2027-07-01')"""
    assert repr(eval(typed, {"Model": Model} | vars(generators) | vars(contracts))) == typed


def test_a_models_repr_cuts_tables_and_shows_users_terms():
    class Rule(Component):
        def __init__(self):
            self.threshold, self.table, self.frame = 5e6, np.arange(1000.0), pd.DataFrame({"a": range(50)})

    text = repr(Model([Rule(), FixedLosses("past", np.arange(900) / 1000, np.full(900, 2e4))]))
    assert "Rule(threshold=5_000_000, table=[0, 1, 2, ... 1,000 in all], frame=<DataFrame of 50 rows>)" in text
    assert "amounts=[20_000, 20_000, 20_000, ... 900 in all]" in text


def test_a_models_table_has_a_row_for_each_component():
    model = Model([Exposure("cars", cv=0.1), Losses("auto", Driven(Poisson(6), by="cars"), Pareto(2, 1e5))])
    assert rows(model)[2] == ["cars", "Exposure", "cv = 0.1", "EXP"]
    assert "scale=100,000" in rows(model)[1][2]


def test_a_time_among_the_details_is_explained_as_a_date():
    flood = FixedLosses("flood", ["2027-09-01", "2027-09-09 06:00"], [4, 6], occurrences=["Elbe"] * 2)
    cover = contracts.CatCover("cat", covers="flood", limit=9, retention=5, hours=72)
    history = Model([flood, cover], start="2027-01-01").realize().finish()
    assert re.search(r"window from +2027-09-09 06:00:00\n", history.explain(history.select("CPL")[0]))


def test_a_component_alone_shows_its_terms():
    layer = ExcessOfLoss("xs", covers="<b>", limit=2e6, retention=5e5)
    assert rows(layer)[1:] == [["covers", "'<b>'"], ["limit", "2,000,000"], ["retention", "500,000"]]


def test_a_reports_caveats_go_wherever_its_figures_do(tmp_path):
    class Doubtful(Total):
        def caveats(self, model):
            return (f"Only {model.horizon:g} years are in it.",)

    model, report = Model([FixedLosses("past", [0.5], [3])], 2), 1 - Doubtful("DPL", by="year")
    model.simulate(2, {"net": report}).save(tmp_path / "run.parquet")
    history = model.realize().finish()
    for shown in (Results.load(tmp_path / "run.parquet").summary(), report.evaluate(history)):
        assert repr(shown).count("Only 2 years are in it.") == 1


def test_empty_catch_all_cells_and_layer_totals_are_kept_but_not_shown(tmp_path):
    model = Model([FixedLosses("past", [0.5, 1.5], [3, 4]), ExcessOfLoss("xs", covers="past", limit=1, retention=1)], 2)
    reports = {"all": Total("DPL", by="year"), "first": Total("DPL", by=Periods(until=1)), "layers": LayerTotals()}
    results = model.simulate(2, reports, seed=1)
    results.save(tmp_path / "run.parquet")
    for each in (results, Results.load(tmp_path / "run.parquet"), model.summarize(2, reports, seed=1)):
        assert list(each.summary().index) == ["all[Y1]", "all[Y2]", "first[Y1]", "first[later]"]
    by_year = reports["all"].evaluate(results.replay(0))
    assert by_year["later"] == 0
    assert "later" not in repr(by_year)
