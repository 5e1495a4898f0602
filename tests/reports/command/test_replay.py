"""`timeline replay`, of results that the file saved when it ran as a script."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from timeline import Results

REPLAY = "replay model.py script.parquet"


@pytest.fixture(autouse=True)
def saved(write_model):
    runpy.run_path("model.py", run_name="__main__")
    return Results.load("script.parquet")


def test_it_chooses_the_realization(command, saved):
    for choice, index in {
        "--index 3": 3,
        "--largest net": saved["net"].argmax(),
        "--smallest gross": saved["gross"].argmin(),
        "--largest by[Y1Q2]": saved["by"][:, 1].argmax(),
        "--quantile gross 0.9": np.argsort(saved["gross"])[17],
    }.items():
        done = command(f"{REPLAY} {choice}")
        assert (done.status, done.rows[0][:2]) == (0, ["Realization", str(index)])
        assert ["gross", f"{saved['gross'][index]:,.2f}"] in done.rows


def test_it_filters_explains_writes_and_steps(command, saved):
    worst = f"{REPLAY} --largest gross"
    cessions = [row for row in command(f"{worst} --code CPL").rows if row and row[0].isdigit()]
    assert {row[4] for row in cessions} == {"CPL"}
    assert "because of" in command(f"{worst} --explain {cessions[0][0]}").out
    assert command(f"{worst} --source Line -o events.csv").status == 0
    assert pd.read_csv("events.csv")["amount"].sum() == pytest.approx(saved["gross"].max())
    assert ["gross", f"{saved['gross'].max():,.2f}"] in command(f"{worst} --step", piped="finish\nreports").rows


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("limit=500_000", "limit=600_000", "xs.limit: was 500,000, now 600,000"),
        ("return 2", "return 3", "its code has changed"),
        ("LOADING = 1.0", "LOADING = 1.1", "LOADING: was 1, now 1.1"),
    ],
)
def test_a_changed_model_is_refused(command, write_model, old, new, said):
    write_model(old, new)
    done = command(f"{REPLAY} --index 0")
    assert (done.status, said in done.err) == (1, True), done.err


def test_a_replay_that_differs_from_what_was_saved_is_refused(command, write_model):
    write_model("LOADING * size)", "float(Path('loading').read_text()) * size)\n\nfrom pathlib import Path")
    write = Path("loading").write_text
    write("1")
    command("simulate model.py -n 20 --seed 1 -o r.parquet")
    write("2")
    done = command("replay model.py r.parquet --largest gross")
    assert (done.status, done.out, "does not match the saved results" in done.err) == (1, "", True)


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        (REPLAY, 2, "one of the arguments"),
        (f"{REPLAY} --index 20", 1, "from 0 to 19"),
        (f"{REPLAY} --largest nett", 1, "did you mean 'net'"),
        (f"{REPLAY} --quantile net 0.995", 1, "20 realizations can show"),
        (f"{REPLAY} --quantile net 200", 2, "between 0 and 1"),
        (f"{REPLAY} --index 0 --step --code DPL", 2, "no other choice"),
        (f"{REPLAY} --index 0 -o script.parquet", 1, "the file being read"),
        ("replay model.py model.py --index 0", 1, "not a file of saved results"),
        ("replay script.parquet model.py --index 0", 1, "must be a Python file"),
    ],
)
def test_mistakes(command, line, status, said):
    done = command(line)
    assert (done.status, said in done.err) == (status, True), done.err


def test_a_split_report_needs_a_cell_and_an_empty_catch_all_is_not_shown(command, saved):
    assert "with a cell, as 'by[Y1Q1]'" in command(f"{REPLAY} --largest by").err
    for shown in (command(f"{REPLAY} --index 0").out, command(f"{REPLAY} --index 0 --step", piped="reports").out):
        assert ("by[Y1Q4]" in shown, "by[later]" in shown) == (True, False)
