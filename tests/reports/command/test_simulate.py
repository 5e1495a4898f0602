"""`timeline simulate`, and what every command does with a mistake."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import timeline
from timeline import Results

DRAW = "size = context.draw(Lognormal(mu=12, sigma=1))"


def in_python(count, seed):
    names = runpy.run_path("model.py")
    return names["model"].simulate(count, names["reports"], seed=seed)


def test_it_prints_the_summary_that_python_gives(command):
    done = command("simulate model.py -n 2e2 --seed 7 --quantiles 0.25 90% --tvar 0.8")
    assert (done.status, done.err) == (0, "")
    assert done.out == f"{in_python(200, 7).summary([0.25, 0.9], [0.8])}\n"
    assert not Path("script.parquet").exists()


def test_a_drawn_seed_is_shown_and_repeats_the_run(command):
    first = command("simulate model.py -n 20").out
    assert command(f"simulate model.py -n 20 --seed {re.search('seed ([0-9]+)', first)[1]}").out == first


def test_it_writes_each_kind_of_file(command):
    done = command("simulate model.py -n 40 --seed 7 -o r.parquet -o r.csv -o r.xlsx -o r.html --title Renewal")
    assert done.status == 0
    expected = in_python(40, 7)["net"]
    assert np.array_equal(Results.load("r.parquet")["net"], expected)
    assert np.allclose(pd.read_csv("r.csv")["net"], expected)
    assert "Summary" in openpyxl.load_workbook("r.xlsx").sheetnames
    assert "<title>Renewal" in Path("r.html").read_text("utf-8")


def test_one_file_that_fails_does_not_cost_the_others(command, write_model):
    write_model("LOADING = 1.0", "LOADING = 1.0; import os; os.rmdir('gone')")
    Path("gone").mkdir()
    done = command("simulate model.py -n 5 -o gone/r.csv -o r.parquet")
    assert (done.status, len(Results.load("r.parquet"))) == (1, 5)
    assert "gone/r.csv was not written" in done.err


def test_the_files_classes_and_neighbours_reach_workers(command, write_model):
    Path("loadings_beside.py").write_text("def loaded(size):\n    return 1.5 * size\n")
    write_model(
        'context.emit("DPL", LOADING * size)', 'context.emit("DPL", loaded(size))\n\nfrom loadings_beside import *'
    )
    assert command("simulate model.py -n 30 --seed 7 --workers 2 -o r.parquet").status == 0
    assert np.array_equal(Results.load("r.parquet")["gross"], in_python(30, 7)["gross"])
    assert command("replay model.py r.parquet --index 29").status == 0


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("return 2", "return 2 +", ["SyntaxError", "model.py, line 13\n    return 2 +"]),
        ("limit=500_000", "share=80, limit=1", ["did you mean 0.8?", "model.py, line 20\n"]),
        ("limit=500_000", "limt=1", ["TypeError", "'limt'", "model.py, line 20\n"]),
        ("import Total", "import Totl", ["ImportError", "model.py, line 3\n"]),
        ("model = ", "modle = ", ["must define `model = Model(...)`", "--model: modle, fixed"]),
        ("reports = ", "rep = ", ["must name its reports", "it has none"]),
        ('Total("DPL"),', "3,", ["must name its reports", "'gross': 3"]),
        ('Total("DPL"),', 'Total("DLP"),', ["did you mean 'DPL'"]),
        ("LOADING = 1.0", "raise SystemExit(0)", ["must run to its end"]),
        ("LOADING = 1.0", "\0", ["not text"]),
    ],
)
def test_a_mistake_in_the_file(command, write_model, old, new, said):
    write_model(old, new)
    done = command("simulate model.py -n 5")
    assert (done.status, done.out) == (1, "")
    assert all(each in done.err for each in said), done.err
    assert not re.search("Traceback|--traceback|guards.py", done.err)


def test_an_error_in_a_hook_says_where_and_how_to_watch_it(command, write_model):
    write_model(DRAW, "size = 1 / (context.index != 6)")
    done = command("simulate model.py -n 50 --seed 1")
    assert done.status == 1
    assert done.err.startswith(
        "timeline: error: ZeroDivisionError: division by zero\n"
        "  model.py, line 16, in on_arrival\n    size = 1 / (context.index != 6)\nIn realization 6, at time"
    )
    assert "last_value" not in done.err
    watched = command(done.err.split("To watch it happen: timeline ")[1], piped="finish")
    assert (watched.status, "ZeroDivisionError" in watched.err) == (1, True)
    assert "Traceback (most recent" in command("simulate model.py -n 50 --seed 1 --traceback").err


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("", 2, "usage: timeline"),
        ("simulat model.py", 2, "invalid choice"),
        ("simulate model.py -n 0", 2, "1 or more, got '0'"),
        ("simulate model.py -n 1,5", 2, "whole number"),
        ("simulate model.py -n nan", 2, "whole number"),
        ("simulate model.py --seed 1.5", 2, "whole number"),
        ("simulate model.py --quantiles 99", 2, "between 0 and 1"),
        ("simulate model.py -o r.pdf", 2, "must end in one of .parquet"),
        ("simulate model.py --title T", 2, "needs -o FILE.html"),
        ("simulate model.py -n 1e15 -o nowhere/r.csv", 1, "there is no folder"),
        ("simulate absent.py", 1, "absent.py: No such file"),
    ],
)
def test_a_mistake_on_the_command_line(command, line, status, said):
    done = command(line)
    assert (done.status, said in done.err) == (status, True), done.err


@pytest.mark.parametrize("name", ["", "simulate", "step", "replay"])
def test_help(command, name):
    done = command(f"{name} --help")
    assert (done.status, done.out.startswith(f"usage: timeline {name}")) == (0, True)


def test_ctrl_c_shows_what_was_finished_and_a_checkpoint_resumes(command, write_model):
    write_model(
        DRAW,
        f"{DRAW}\n        import os\n        if context.index > 30 and 'STOP' in os.listdir(): raise KeyboardInterrupt",
    )
    Path("STOP").touch()
    line = "simulate model.py -n 60 --checkpoint saved -o r.parquet"
    done = command(line)
    assert (done.status, Path("r.parquet").exists()) == (130, False)
    finished, seed = re.search(r"(\d+) realizations, seed (\d+)", done.out).groups()
    assert f"Stopped after {finished} of 60" in done.err
    Path("STOP").unlink()
    assert f"60 realizations, seed {seed}" in command(line).out


@pytest.mark.skipif(os.name != "posix", reason="pipes break differently elsewhere")
def test_as_a_module_into_a_broken_pipe_it_is_silent_and_still_writes():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "reports.command", "simulate", "model.py", "-n", "5", "-q", "-o", "r.parquet"],
        stdout=writing,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(Path(timeline.__file__).parent.parent)},
    )
    os.close(writing)
    assert (done.returncode, done.stderr, len(Results.load("r.parquet"))) == (141, b"", 5)
