import zipfile

import numpy as np
import openpyxl
import pytest
from scripted import results_of

from contracts import ExcessOfLoss
from generators import FixedLosses, Lognormal, Losses, Poisson
from reports import Count, IncomeStatement, LayerTotals, Surplus, Total, write_events, write_workbook
from reports.export import contents
from timeline import Component, Model, ModelError, ModelWarning, Results

LINE = Losses("fire", Poisson(3), Lognormal(mu=13, sigma=1), tags={"line": "property"})
LAYER = ExcessOfLoss(
    "xs", covers={"line": "property"}, limit=2e6, retention=1e6, share=0.85, premium=4e5, reinstatements=[1, 0.5]
)
REPORTS = {"gross": Total("DPL"), "ceded": Total("CPL"), "claims": Count("DPL")}


def written(results, folder):
    write_workbook(results, folder / "book.xlsx")
    return openpyxl.load_workbook(folder / "book.xlsx")


def row(sheet, *labels):
    return next(
        cells[len(labels) :] for cells in sheet.rows if tuple(each.value for each in cells[: len(labels)]) == labels
    )


@pytest.mark.parametrize("more", [{}, {"layers": LayerTotals()}], ids=["run again", "priced already"])
def test_the_sheets_hold_the_batchs_own_figures(more, tmp_path):
    results = Model([LINE, LAYER]).simulate(200, REPORTS | more, seed=2**60 + 1)
    book = written(results, tmp_path)
    assert book.sheetnames == ["Summary", "Return periods", "Layers", "Assumptions"]
    gross, claims = row(book["Summary"], "gross")[0], row(book["Summary"], "claims")[0]
    assert (gross.value, claims.value) == pytest.approx((results["gross"].mean(), results["claims"].mean()))
    assert (gross.number_format, claims.number_format) == ("#,##0", "#,##0.000")
    assert book["Summary"].column_dimensions["B"].width > len(f"{gross.value:,.0f}")
    assert row(book["Return periods"], "gross", 100)[0].value == pytest.approx(np.sort(results["gross"])[-3])
    assert row(book["Return periods"], "gross", 1000)[0].value == "n/a"
    layers = book["Layers"]
    assert [row(layers, term)[0].value for term in ("retention", "share", "reinstatements")] == [1e6, 0.85, "100%, 50%"]
    assert row(layers, "covers")[0].value == "line: property"
    assert row(layers, "expected loss")[0].value == pytest.approx(results["ceded"].mean())
    assumptions = {cells[1]: cells[2] for cells in book["Assumptions"].values}
    assert (assumptions["severity"], assumptions["seed"]) == ("Lognormal(mu=13, sigma=1)", str(2**60 + 1))
    assert "share" in assumptions
    assert "aggregate retention" not in assumptions  # at its default


def test_what_cannot_be_shown_is_explained(tmp_path):
    Model([LINE, LAYER], horizon=3).simulate(20, REPORTS, seed=1).save(tmp_path / "saved")
    book = written(Results.load(tmp_path / "saved"), tmp_path)
    assert row(book["Layers"], "limit")[0].value == 2e6
    assert any("without their model" in str(cells[0]) for cells in book["Layers"].values)
    assert any("No return periods for 'gross'" in str(cells[0]) for cells in book["Return periods"].values)


def test_names_stay_text(tmp_path):
    model = Model([FixedLosses("=1+1", [0.5], [3]), ExcessOfLoss("@xs\x07", covers="=1+1", limit=1, retention=1)])
    book = written(model.simulate(2, {"=SUM(A1)": Total("DPL"), "#N/A": Count("DPL")}, seed=1), tmp_path)
    assert {each.data_type for sheet in book for cells in sheet.rows for each in cells} == {"s", "n"}
    assert row(book["Summary"], "=SUM(A1)")[0].value == 3
    with zipfile.ZipFile(tmp_path / "book.xlsx") as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_only_a_workbooks_ending_is_taken(tmp_path):
    with pytest.raises(ModelError, match=r"end in \.xlsx"):
        write_workbook(Model([LINE]).simulate(2, {"gross": Total("DPL")}, seed=1), tmp_path / "book.csv")


def test_a_statement_is_laid_out_as_one_and_a_surplus_shows_its_bad_tail(tmp_path):
    results = Model([LINE, LAYER]).simulate(200, {"income": IncomeStatement(), "surplus": Surplus(9e6)}, seed=1)
    book = written(results, tmp_path)
    assert [cell.value for cell in row(book["Income"], "premium")[::2]] == [0, 4e5, 4e5, -4e5]
    assert row(book["Summary"], "surplus", "90%")[0].value == pytest.approx(np.sort(results["surplus"])[20])
    assert "surplus" not in [cells[0] for cells in book["Return periods"].values]
    assert row(book["Layers"], "rate on line")[0].number_format == "0.00%"


def test_running_again_is_told_and_meets_the_same_losses(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "QUIETLY_RUN_AGAIN", 63)
    results = Model([LINE, LAYER]).simulate(32, REPORTS, seed=1, sampling="latin").extend(32)
    with pytest.warns(ModelWarning, match="all 64 realizations again"):
        layers = written(results, tmp_path)["Layers"]
    assert row(layers, "expected loss")[0].value == pytest.approx(results["ceded"].mean())
    assert any("were run again" in str(cells[0]) for cells in layers.values)


@pytest.mark.filterwarnings("ignore:Results.save")
@pytest.mark.parametrize(("write", "name"), [(write_workbook, "book.xlsx"), (write_events, "events.csv")])
def test_a_model_that_has_changed_is_not_run_again(write, name, tmp_path):
    size = [3e6]

    class Line(Component):
        emits = "DPL"

        def start(self, context):
            context.emit("DPL", size[0])

    results = Model([Line(), ExcessOfLoss("xs", covers="Line", limit=9e6, retention=1)]).simulate(2, REPORTS, seed=1)
    size[0] = 4e6
    with pytest.raises(ModelError, match="no longer comes out"):
        write(results, tmp_path / name)


def test_a_small_chance_does_not_show_as_zero(tmp_path):
    book = written(results_of(ruined=[1] + [0] * 2499, mixed=[-1, 1.0008] * 1250), tmp_path)
    for name in ("ruined", "mixed"):
        mean = row(book["Summary"], name)[0]
        assert round(mean.value, len(mean.number_format.partition(".")[2])) == 0.0004
