import functools
import json
import os
import subprocess
import sys
from datetime import date

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import PROJECT

from contracts import ExcessOfLoss
from generators import FixedLosses, Lognormal, Losses, Poisson
from reports import Total
from timeline import Model
from timeline.storage.atomic import atomic_write
from timeline.storage.description import describe, describe_model, fingerprint
from timeline.storage.differences import differences

SCRIPT = """
from generators import Follows, Losses, Pareto, Poisson
from timeline import Component, Model, Select
LOAD = 2
def loaded(amount):
    return amount * LOAD
class Fee(Component):
    emits = "FEE"
    size = 5
    def __init__(self):
        self.regions = {"north", "south", "east"}
    def start(self, context):
        if "north" in {"north", "west", "up"}:
            context.emit("FEE", loaded(self.size) + 1)
def scaled(by):
    return lambda amount: by * min(amount, 3.0)
model = Model([
    Fee(),
    Losses("a", Poisson(2), Pareto(shape=3, scale=1)),
    Losses("b", Follows(Select("DPL", source="a"), scaled(0.5)), Pareto(shape=3, scale=1)),
])
"""


def built(script):
    namespace = {"__name__": "__main__"}
    exec(script, namespace)
    return namespace["model"]


def programme(limit=100_000, mu=12, horizon=1, more=()):
    line = Losses("auto", Poisson(6), Lognormal(mu=mu, sigma=1.3))
    return Model([line, ExcessOfLoss("xs", covers="auto", limit=limit, retention=5), *more], horizon)


def test_differences_name_the_term_and_both_values():
    before = json.loads(json.dumps(describe_model(programme())))
    assert differences(before, describe_model(programme())) == []
    assert differences(before, describe_model(programme(limit=150_000, mu=11.5, horizon=2))) == [
        "horizon: was 1, now 2",
        "auto.severity.mu: was 12, now 11.5",
        "xs.limit: was 100,000, now 150,000",
    ]
    larger = describe_model(programme(more=[FixedLosses("past", [0.5], [1])]))
    assert differences(before, larger)[0].startswith("past: is new: FixedLosses(")
    assert differences(larger, before)[0].startswith("past: is missing")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("LOAD = 2", "LOAD = 3", "Fee.start.loaded.LOAD: was 2, now 3"),
        ("amount * LOAD", "amount + LOAD", "Fee.start.loaded: its code has changed"),
        ("size = 5", "size = 6", "Fee.size: was 5, now 6"),
        (") + 1)", ") + 2)", "Fee.start: its code has changed"),
        ("scaled(0.5)", "scaled(0.25)", "b.frequency.rate.by: was 0.5, now 0.25"),
        ("3.0", "4.0", "b.frequency.rate: its code has changed"),
    ],
)
def test_a_change_in_a_users_code_is_noticed(old, new, said):
    assert differences(describe_model(built(SCRIPT)), describe_model(built(SCRIPT.replace(old, new)))) == [said]


def test_comments_running_and_pickling_change_nothing():
    model = built(SCRIPT)
    before = describe_model(model)
    model.simulate(5, {"fee": Total("FEE")}, seed=1)
    commented = SCRIPT.replace("def loaded(amount):", '# why\n\ndef loaded(amount):\n    "Loaded."')
    for same in (model, built(commented), cloudpickle.loads(cloudpickle.dumps(model))):
        assert differences(before, describe_model(same)) == []


def test_the_fingerprint_is_the_same_in_another_process_and_interpreted():
    ending = "from timeline.storage.description import *\nprint(fingerprint(describe_model(model)))"
    environment = os.environ | {"TIMELINE_SIM_MODE": "interpreted", "PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT + ending], env=environment, cwd=PROJECT, text=True)
    assert printed.strip() == fingerprint(describe_model(built(SCRIPT)))


class Plain:
    def __init__(self, value):
        self.value = value
        self.itself = self


@pytest.mark.parametrize(
    "make",
    [
        lambda x: np.append(np.arange(5000.0), x)[::-1],
        lambda x: (0.5,) * 100 + (float(x),),
        lambda x: [date(2020, 1, 1)] * 100 + [date(2020, 1, x)],
        lambda x: np.array(["2020-01-01"] * 50 + [f"2020-01-0{x}"], dtype="M8[D]"),
        lambda x: pd.DataFrame({"a": [1, x], "b": ["u", "v"]}),
        lambda x: pd.Series([1.0, 2.0], index=[0, x]),
        lambda x: stats.gamma(2, scale=x),
        lambda x: stats.rv_discrete(values=([0, x], [0.5, 0.5])),
        lambda x: stats.rv_histogram(([1, x], [0, 1, 2]), density=False)(),
        lambda x: functools.partial(min, x),
        lambda x: functools.cache(lambda: x),
        lambda x: lambda amount, by=x: amount * by,
        lambda x: {(1, "a"): x, "@": float("nan")},
        lambda x: Total("DPL") * x,
        Plain,
    ],
)
def test_equal_values_agree_and_unequal_ones_do_not(make):
    first, again, other = (describe(make(x)) for x in (1, 1, 2))
    assert fingerprint(first) == fingerprint(again) != fingerprint(other)
    assert differences(first, other)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fail_halfway():
        with atomic_write(tmp_path / "kept") as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with atomic_write(tmp_path / "kept") as scratch:
        scratch.write_text("whole")
    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "whole")]
    with pytest.raises(FileNotFoundError, match="there is no folder"):
        atomic_write(tmp_path / "absent" / "file").__enter__()
