import json
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest

from contracts import ExcessOfLoss
from generators import Exponential, FixedLosses, Losses, Poisson, YearLosses, read_year_loss_table
from reports import Count, IncomeStatement, LayerTotals, Surplus, Total, write_page
from reports.page import writing
from reports.page.sections import Picture
from timeline import Model, ModelError, Results

REPORTS = {"gross": Total("DPL"), "net": Total("DPL") - Total("CPL")}
LAYER = ExcessOfLoss("xs", covers="past", limit=100, retention=50, share=0.8, premium=20, reinstatements=[1])
FIXED = Model([FixedLosses("past", [0.2, 0.5], [120, 400]), LAYER])
RANDOM = Model([Losses("past", Poisson(2), Exponential(1e6))])


@pytest.fixture(autouse=True)
def pictures_drawn_but_not_rendered(monkeypatch):
    """Rendering is most of a page's cost, and the browser tests do it."""
    from matplotlib.figure import Figure

    def picture(draw, size):
        return Picture("data:,", draw(ax=Figure().add_subplot()).get_title("left"), 100, (0, 1))

    monkeypatch.setattr(writing, "picture", picture)


class Page:
    def __init__(self, results, folder, **options):
        write_page(results, folder / "page.html", **options)
        self.html = (folder / "page.html").read_text("utf-8")
        self.text = unescape(self.html)
        self.pictures = [unescape(alt) for alt in re.findall(r'<img [^>]*alt="([^"]*)"', self.html)]
        self.tabs = dict(re.findall(r"<strong>(.*?)</strong> <small>(.*?)</small>", self.text))

    def row(self, label):
        cells = re.search(f"<td>{label}</td>(.*?)</tr>", self.text, re.DOTALL)[1]
        return re.findall(r"<td[^>]*>([^<]*)", cells)


def test_the_page_has_the_summary_layers_and_assumptions(tmp_path):
    page = Page(FIXED.simulate(2, REPORTS, seed=7), tmp_path, title="Renewal")
    assert "<h1>Renewal</h1>" in page.html
    assert "2 realizations of one year, seed 7" in page.html
    assert (page.row("gross")[0], page.row("net")[0]) == ("520", "384")
    assert (page.row("retention"), page.row("share"), page.row("expected loss")) == (["50"], ["80%"], ["136"])
    assert (page.row("rate on line"), page.row("chance to exhaust")) == (["25%"], ["0%"])
    assert page.row("amounts") == ["[120, 400]"]
    assert {"Exceedance curves", "Distribution", "The programme"} <= set(page.pictures)
    assert "No 1 in 200: it is beyond what 2 realizations show." in page.text


def test_the_years_are_the_worst_the_1_in_200_and_the_median(tmp_path):
    results = RANDOM.simulate(400, {"gross": Total("DPL"), "net": Total("DPL") / 2}, seed=1)
    page, order = Page(results, tmp_path), np.argsort(results["net"])
    wanted = {"Worst": order[-1], "1 in 200": order[397], "Median": order[199]}
    assert page.tabs == {label: f"net {results['net'][index]:,.0f}" for label, index in wanted.items()}
    assert page.pictures[-3:] == [f"{label}: Simulated year {at}, loss by loss" for label, at in wanted.items()]
    assert page.row("1 in 200")[::2] == [f"{results[name][order[397]]:,.0f}" for name in results]
    assert "Convergence of the mean of net" in page.pictures


def test_the_worst_surplus_is_the_lowest_and_years_can_be_named(tmp_path):
    surplus = Surplus(9e7, premium=1e6)
    results = RANDOM.simulate(
        20, {"premium": Count("DPL") * 5, "closing": surplus, "path": surplus.path("quarter")}, seed=1
    )
    page = Page(results, tmp_path)
    assert page.tabs["Worst"] == f"closing {results['closing'].min():,.0f}"
    assert f'<td>90%</td><td class="figure">{np.sort(results["closing"])[2]:,.0f}<' in page.html
    assert list(Page(results, tmp_path, rank_by="premium").tabs) == ["Highest", "Median"]
    assert "Quantiles of path" in page.pictures
    assert "Exceedance curves" not in page.pictures
    assert Page(results, tmp_path, years={"Mine": 3}).tabs == {"Mine": f"closing {results['closing'][3]:,.0f}"}


def test_weights_choose_the_years(tmp_path):
    frame = pd.DataFrame({"Year": [1, 2, 3], "Loss": [10, 20, 90]})
    table = read_year_loss_table(frame, years=3, weights=[0.6, 0.399, 0.001])
    page = Page(Model([YearLosses("wind", table)]).simulate(3, {"gross": Total("DPL")}, seed=1), tmp_path)
    assert page.tabs == {"Worst": "gross 90", "1 in 200": "gross 20", "Median": "gross 10"}
    assert "3 weighted realizations" in page.text
    assert page.row("gross")[0] == "14.07"


def test_several_years_give_return_periods_only_for_what_is_split_by_year(tmp_path):
    model = Model([FixedLosses("past", [0.5, 1.5], [30, 70]), LAYER], 2)
    reports = {"gross": Total("DPL", by="accident year"), "net": REPORTS["net"], "account": IncomeStatement()}
    page = Page(model.simulate(5, reports, seed=1), tmp_path, years=[])
    assert (page.row("1 in 2")[0], page.row("1 in 10")[0]) == ("30", "70")
    assert "No return periods for 'net': a report must be by year, as the horizon is 2 years" in page.text
    assert re.findall("<summary>(.*?)<", page.html) == ["account: the mean statement"]
    assert page.row(r"gross\[Y2\]")[0] == "70"
    assert "<script" not in page.html


def test_results_without_their_model_say_what_is_missing(tmp_path):
    FIXED.simulate(2, REPORTS | {"layers": LayerTotals()}, seed=1).save(tmp_path / "run.parquet")
    results = Results.load(tmp_path / "run.parquet")
    page = Page(results, tmp_path)
    assert (page.row("net")[0], page.row("retention"), page.tabs) == ("384", ["50"], {})
    assert "No years to explore: the results were loaded without their model" in page.text
    with pytest.raises(ModelError, match="have their model for years to be explored"):
        Page(results, tmp_path, years=[0])


@pytest.mark.parametrize("report", [Total("DPL"), Total("DPL") / Total("DPL"), Total("DPL", by="quarter")], ids=str)
def test_one_realization_in_which_nothing_happens_has_a_page(tmp_path, report):
    page = Page(Model([Losses("rare", Poisson(1e-9), 5)]).simulate(1, {"loss": report}, seed=1), tmp_path)
    assert "1 realization of one year" in page.text
    assert [year["all"] for year in json.loads(re.search('id="data">(.*?)</script>', page.html)[1])] == [0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "page.xlsx"}, "path must end in .html"),
        ({"title": 2026}, "title must be text"),
        ({"curves": ["gros"]}, "did you mean 'gross'"),
        ({"rank_by": "nett"}, "did you mean 'net'"),
        ({"tail": "low"}, "tail must be 'upper'"),
        ({"years": [20]}, "each of years must be a whole number from 0 to 19, got 20"),
        ({"years": range(13)}, "years must number at most 12"),
        ({"years": [1], "rank_by": "net"}, "rank_by and tail must be left out"),
    ],
)
def test_bad_options_are_refused_and_the_old_page_is_kept(tmp_path, options, message):
    (tmp_path / "page.html").write_text("old")
    path = tmp_path / options.get("path", "page.html")
    with pytest.raises(ModelError, match=f"write_page: .*{message}"):
        write_page(FIXED.simulate(20, REPORTS, seed=1), **options | {"path": path})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("page.html", "old")]
