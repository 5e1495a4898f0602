"""What holds for every model."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_models import EVERY_KIND, component, components, xs_model
from support import PROJECT

import timeline
from contracts import ExcessOfLoss
from generators import Lognormal, Losses, Poisson
from reports import Count, Total
from timeline import Model, Select

pytestmark = pytest.mark.filterwarnings("ignore:.* the horizon ends its last year")

seeds = st.integers(0, 2**64)
horizons = st.sampled_from([0.6, 1, 2.5])
few = settings(max_examples=15)


def facts(history, leave_out=None):
    """The events apart from their ids, which shift when others are added."""
    return [
        (event.time, event.code, event.amount, event.source, dict(event.tags), event.cause and event.cause.time)
        for event in history
        if event.source != leave_out
    ]


@few
@given(components(), seeds, horizons, st.sampled_from(["random", "latin"]))
def test_stepped_batched_and_replayed_agree_to_the_bit(parts, seed, horizon, sampling):
    model = Model(parts, horizon=horizon)
    results = model.simulate(12, EVERY_KIND, seed=seed, sampling=sampling)
    for index in (0, 5, 11):
        run = model.realize(seed, index, sampling=sampling)
        stepped = [event for step in iter(run.step, []) for event in step]
        replayed = results.replay(index)
        assert replayed == stepped
        assert {name: report.evaluate(replayed) for name, report in EVERY_KIND.items()} == {
            name: results[name][index] for name in results
        }


@few
@given(components(), seeds, st.randoms(use_true_random=False))
def test_listing_order_changes_nothing(parts, seed, random):
    assert Model(random.sample(parts, len(parts))).realize(seed).finish() == Model(parts).realize(seed).finish()


@few
@given(components(), seeds, st.sampled_from(["0 first", "m", "zz last"]))
def test_an_observer_changes_nothing(parts, seed, name):
    observer = component(
        name,
        listens=Select(),
        on_event=lambda context, event: context.stream.uniform() + context.so_far(Total("DPL")),
        start=lambda context: context.every(0.07, run_off=True),
        on_alarm=lambda context, alarm: context.latest("CPL", default=0),
    )
    alone, watched = Model(parts), Model([*parts, observer])
    assert watched.realize(seed).finish() == alone.realize(seed).finish()
    assert (
        watched.simulate(8, EVERY_KIND, seed=seed)
        .to_frame()
        .equals(alone.simulate(8, EVERY_KIND, seed=seed).to_frame())
    )


@few
@given(components(), seeds, horizons)
def test_every_cause_precedes_its_effect_and_nothing_new_passes_the_horizon(parts, seed, horizon):
    history = Model(parts, horizon=horizon).realize(seed).finish()
    assert [event.id for event in history] == list(range(len(history)))
    assert [event.time for event in history] == sorted(event.time for event in history)
    for event in history:
        assert event.origin is history.causes(event)[-1]
        assert event.origin.time < horizon
        if event.cause is not None:
            assert event.cause is history[event.cause.id]
            assert event.cause.id < event.id


def test_a_realization_is_the_same_in_a_run_of_any_length():
    reports = {"net": Total("DPL") - Total("CPL")}
    short, long = (xs_model().simulate(count, reports, seed=3)["net"] for count in (7, 900))
    assert np.array_equal(short, long[:7])


def test_adding_a_line_leaves_the_others_alone():
    added = Losses("aaa", frequency=Poisson(6), severity=Lognormal(mu=12, sigma=1.3))
    before, after = (xs_model(*others).realize(5).finish() for others in ([], [added]))
    assert len(after) > len(before)
    assert facts(after, leave_out="aaa") == facts(before)


def test_seeds_share_no_year_and_twin_lines_are_independent():
    twins = Model([Losses(name, Poisson(20), Lognormal(0, 0.5)) for name in "ab"])
    reports = {name: Total("DPL", source=name) for name in "ab"}
    one, two = (twins.simulate(2000, reports, seed=seed) for seed in (1, 2))
    assert not set(one["a"]) & set(two["a"])
    assert abs(np.corrcoef(one["a"], one["b"])[0, 1]) < 4 / np.sqrt(2000)


def test_a_drawn_seed_is_recorded():
    reports = {"gross": Total("DPL")}
    first, second = (xs_model().simulate(5, reports) for _ in range(2))
    assert first.seed != second.seed
    assert np.array_equal(xs_model().simulate(5, reports, seed=first.seed)["gross"], first["gross"])


def test_rate_zero_gives_zeros():
    results = Model([Losses("none", Poisson(0), Lognormal(0, 1))]).simulate(4, {"t": Total("DPL"), "n": Count("DPL")})
    assert not results.to_frame().to_numpy().any()


_EVERY_EXAMPLE = """
import hashlib, json, runpy, sys, warnings
from pathlib import Path
import timeline
warnings.simplefilter("ignore")
digests = {"compiled": timeline.COMPILED}
for path in sorted(Path("examples").glob("*.py")):
    example = runpy.run_path(str(path))
    if isinstance(example.get("model"), timeline.Model) and "reports" in example:
        for sampling in ("random", "latin"):
            results = example["model"].simulate(6, example["reports"], seed=1, sampling=sampling, self_check=False)
            events = [(e.time, e.code, e.amount, e.source, dict(e.details)) for e in results.replay(5)]
            seen = repr(events).encode() + results.to_frame().to_numpy().tobytes()
            digests[f"{path.stem} {sampling}"] = hashlib.sha256(seen).hexdigest()
print(json.dumps(digests))
"""


@pytest.mark.skipif(not timeline.COMPILED, reason="the compiled run of the suite compares the two modes")
def test_compiled_and_interpreted_agree_to_the_bit_on_every_example():
    def run(mode):
        environment = os.environ | {"TIMELINE_SIM_MODE": mode}
        command = [sys.executable, "-c", _EVERY_EXAMPLE]
        return json.loads(subprocess.check_output(command, cwd=PROJECT, env=environment).splitlines()[-1])

    compiled, interpreted = run("compiled"), run("interpreted")
    assert (compiled.pop("compiled"), interpreted.pop("compiled")) == (True, False)
    assert "quickstart random" in compiled
    assert compiled == interpreted


@few
@given(seeds, horizons, st.booleans(), st.sampled_from([0, 3]), st.sampled_from([5, 150]))
def test_blocks_and_shortcuts_agree_to_the_bit_with_a_replay_which_takes_neither(seed, horizon, timed, premium, rate):
    terms = {"covers": ["a", "b"], "premium": premium, "reinstatements": [1.0, 0.3], "pro_rata_time": timed}
    parts = [
        Losses("a", Poisson(rate), Lognormal(1, 1), tags={"line": "a"}),
        Losses("b", Poisson(3), Lognormal(2, 1)),
        ExcessOfLoss("low", limit=7, retention=5, aggregate_retention=2, share=0.7, inception=0.2, **terms),
        ExcessOfLoss("high", limit=30, retention=12, **terms),
    ]
    reports = {
        "mixed": Total(["DPL", "CPL", "RPP", "RPU"]),
        "timed": Total(["DPL", "CPL"], between=(0.1, 0.9), discount=0.1),
        "tagged": Total("CPL", tags={"line": "a"}),
        "declined": Count("NIL"),
    }
    results = Model(parts, horizon=horizon).simulate(5, reports, seed=seed)
    for index in range(5):
        history = results.replay(index)
        assert [report.evaluate(history) for report in reports.values()] == [results[name][index] for name in reports]
