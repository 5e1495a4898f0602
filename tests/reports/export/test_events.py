import csv
import json
import tracemalloc

import pandas as pd
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from contracts import ExcessOfLoss
from generators import FixedLosses, Lognormal, Losses, Poisson, YearLosses, read_year_loss_table
from reports import Count, Total, write_events, write_period_loss_table, write_year_loss_table
from reports.export import rows
from timeline import Model, ModelError, Results

READERS = {"parquet": pd.read_parquet, "csv": lambda path: pyarrow.csv.read_csv(path).to_pandas()}
REPORTS = {"gross": Total("DPL"), "net": Total("DPL") - Total("CPL"), "claims": Count("DPL")}


def programme(horizon=1):
    line = Losses("auto", Poisson(2), Lognormal(mu=4, sigma=1), tags={"line": "motor", "code": 7})
    return Model(
        [line, ExcessOfLoss("xs", covers="auto", limit=float("inf"), retention=60)], horizon, start="2026-01-01"
    )


def replayed(path, **options):
    table = read_year_loss_table(path, **options)
    return Model([YearLosses("table", table)]).simulate(len(table), {"loss": Total("DPL")}, seed=0)


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_the_log_of_a_batch_adds_up_to_its_results(kind, sampling, tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK", 50)
    results = programme().simulate(64, REPORTS, seed=4, sampling=sampling)
    write_events(results, tmp_path / f"log.{kind}")
    log = READERS[kind](tmp_path / f"log.{kind}")
    gross = log[log["code"] == "DPL"].groupby("realization")["amount"].sum().reindex(range(64), fill_value=0)
    assert gross.tolist() == pytest.approx(results["gross"].tolist(), rel=1e-14)
    ceded = log[log["code"] == "CPL"].iloc[-1]
    event = results.replay(int(ceded["realization"]))[ceded["id"]]
    assert (ceded["time"], ceded["amount"], ceded["cause"]) == (event.time, event.amount, event.cause.id)
    assert (ceded["line"], str(ceded["tag_code"])) == ("motor", "7")
    assert pd.Timestamp(ceded["date"]) == results.model.calendar.date(event.time)
    assert json.loads(ceded["details"], parse_constant=pytest.fail)["retention"] == 60


def test_a_history_or_a_choice_of_events_is_written(tmp_path):
    results = programme().simulate(20, REPORTS, seed=4)
    worst = int(results["gross"].argmax())
    write_events(results.replay(worst).select("CPL"), tmp_path / "history.csv")
    write_events(results, tmp_path / "chosen.csv", "CPL", realizations=[worst])
    assert (tmp_path / "history.csv").read_text() == (tmp_path / "chosen.csv").read_text()
    assert set(pd.read_csv(tmp_path / "chosen.csv")["realization"]) == {worst}
    write_events(results, tmp_path / "none.parquet", realizations=[])
    assert pq.read_table(tmp_path / "none.parquet").schema.metadata[b"seed"] == b"4"


def test_memory_does_not_grow_with_the_log(tmp_path, monkeypatch):
    def peak(realizations):
        results = programme().simulate(realizations, REPORTS, seed=1)
        tracemalloc.start()
        write_events(results, tmp_path / "log.parquet")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    monkeypatch.setattr(rows, "BLOCK", 200)
    peak(1)
    assert peak(1500) < 2 * peak(150)


def test_names_stay_text_in_csv(tmp_path):
    model = Model([FixedLosses("=1+1", [0.5], [-3], tags={"@key": "-2+3"})])
    results = model.simulate(1, {"+cmd": Total("DPL")}, seed=1)
    write_events(results, tmp_path / "log.csv")
    write_year_loss_table(results, tmp_path / "years.csv")
    [event], [year] = (csv.DictReader((tmp_path / name).read_text().splitlines()) for name in ("log.csv", "years.csv"))
    assert (event["source"], event["'@key"], event["amount"], year["'+cmd"]) == ("'=1+1", "'-2+3", "-3", "-3")


@pytest.mark.parametrize("kind", READERS)
def test_loss_tables_read_back_to_the_same_years(kind, tmp_path):
    results, path = programme().simulate(41, REPORTS, seed=4), tmp_path / f"table.{kind}"
    assert not results["claims"].all()
    write_year_loss_table(results, path)
    assert replayed(path, columns={"loss": "net"})["loss"].tolist() == results["net"].tolist()
    write_period_loss_table(results, path, less="CPL")
    assert len(READERS[kind](path).query("Loss > 0")) == results["claims"].sum()
    assert replayed(path)["loss"] == pytest.approx(results["net"])


def test_a_period_is_a_year_and_a_row_is_a_catastrophe(tmp_path):
    past = FixedLosses("past", [0.5, 0.6, 1.25], [1, 2, 4], occurrences=["a", "a", None])
    write_period_loss_table(Model([past], 2).simulate(2, {"all": Total("DPL")}, seed=1), tmp_path / "table.csv")
    written = pd.read_csv(tmp_path / "table.csv")[["Period", "TimeOfYear", "Loss", "NumberOfPeriods"]]
    assert written.values.tolist() == [[1, 0.5, 3, 4], [2, 0.25, 4, 4], [3, 0.5, 3, 4], [4, 0.25, 4, 4]]


def test_weights_go_out_with_the_years(tmp_path):
    results = replayed(pd.DataFrame({"Year": [2, 3], "Loss": [10, 100]}), years=4, weights=[0.2, 0.4, 0.1, 0.3])
    for write in (write_year_loss_table, write_period_loss_table):
        write(results, tmp_path / "table.csv")
        assert replayed(tmp_path / "table.csv").weights == pytest.approx([0.2, 0.4, 0.1, 0.3])
    write_events(results, tmp_path / "log.csv")
    assert pd.read_csv(tmp_path / "log.csv").eval("amount * weight").sum() == pytest.approx(14)


def test_bad_requests_write_nothing(tmp_path):
    results = programme(1.5).simulate(3, REPORTS, seed=1)
    results.save(tmp_path / "saved")
    for write, said in [
        (lambda path: write_events(results, path.with_suffix(".xlsx")), r"end in \.parquet or \.csv"),
        (lambda path: write_events(results, path, "DLP"), "did you mean"),
        (lambda path: write_events(results, path, realizations=[3]), "from 0 to 2"),
        (lambda path: write_events(Results.load(tmp_path / "saved"), path), "have their model"),
        (lambda path: write_period_loss_table(results, path), "whole number of years"),
    ]:
        with pytest.raises(ModelError, match=said):
            write(tmp_path / "out.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["saved"]
