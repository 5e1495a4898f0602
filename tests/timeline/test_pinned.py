"""Saved results replay, and checkpoints resume, only for as long as a seed gives the same numbers
and a model the same description.

These values are our own output, pinned. Change one only to correct a wrong result.
"""

import importlib
import json
import pkgutil
import runpy
import shutil
from pathlib import Path

import pytest
from sample_models import GROSS_AND_NET, xs_model
from support import PROJECT

from timeline import Results
from timeline.batch import dispatch
from timeline.kernel.points import Points
from timeline.kernel.stream import Stream
from timeline.storage.description import described_fields

HERE = Path(__file__).parent
EXAMPLES = json.loads((HERE / "pinned_examples.json").read_text())
TERMS = json.loads((HERE / "pinned_terms.json").read_text())


def test_the_streams():
    stream = Stream(42, "auto", 3)
    assert stream.bits() == 15745982846712944805
    assert [stream.uniform(), stream.exponential(), stream.normal()] == pytest.approx(
        [0.807217324903558, 0.713608407153339, 0.5779765352805811], rel=1e-12
    )
    assert [Stream(42, "auto", 67, points=Points(sobol)).uniform() for sobol in (True, False)] == [
        0.7018534606189678,
        0.9903290977102915,
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_first_years_of_each_example(name):
    model = runpy.run_path(str(PROJECT / "examples" / f"{name}.py"))["model"]
    events = [event for index in range(3) for event in model.realize(1, index).finish()]
    weighed = sum(abs(event.amount) * (1 + event.time) for event in events)
    assert [len(events), weighed] == pytest.approx(EXAMPLES[name], rel=1e-7)


def test_terms_are_described_as_they_were():
    """Otherwise saved results would refuse the very model that gave them."""
    now = {
        (kind.__name__, " ".join(described_fields(kind)))
        for package in ("timeline", "generators", "contracts", "reports")
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
        if not module.name.endswith("__main__")
        for kind in vars(importlib.import_module(module.name)).values()
        if isinstance(kind, type)
    }
    assert set(TERMS.items()) - now == set()


@pytest.mark.parametrize("method", ["simulate", "summarize"])
def test_a_checkpoint_of_format_1_resumes(method, tmp_path, monkeypatch):
    run = getattr(xs_model(), method)
    expected = run(25, GROSS_AND_NET, seed=7).summary()
    shutil.copytree(HERE / "checkpoint-format-1" / method, tmp_path / "saved")
    firsts, run_share = [], dispatch.run_share
    monkeypatch.setattr(dispatch, "run_share", lambda *arguments: firsts.append(arguments[2]) or run_share(*arguments))
    resumed = run(25, GROSS_AND_NET, checkpoint=tmp_path / "saved").summary()
    assert firsts[0] == 10
    assert resumed.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-12, nan_ok=True)


@pytest.mark.filterwarnings("ignore:Results.load.*a replay may not match")
def test_results_of_format_1_replay_and_extend():
    loaded = Results.load(HERE / "results-format-1.parquet", xs_model())
    replayed = [GROSS_AND_NET["net"].evaluate(loaded.replay(index)) for index in range(20)]
    assert replayed == pytest.approx(loaded["net"], rel=1e-12)
    assert len(loaded.extend(5, reports=GROSS_AND_NET)) == 25
