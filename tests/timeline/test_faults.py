"""Checkpoints, Ctrl-C, the self-check, and models that are large or misused."""

import errno
import json
import os
import random
import signal
import subprocess
import sys
import textwrap
import time

import numpy as np
import pytest
from sample_models import GROSS_AND_NET, component, xs_model
from support import sample_size

from generators import Lognormal, Losses, Poisson
from reports import Total
from timeline import Component, Model, ModelError
from timeline.batch import checkpoint

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def python(script, *arguments, **options):
    command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


RESUMABLE = """
    import sys, time
    from generators import Lognormal, Losses, Poisson
    from reports import Total
    from timeline import Component, Model
    from timeline.batch import checkpoint
    checkpoint.SOONEST = 0

    class Stall(Component):
        def start(self, context):
            if context.index == 0:
                print("first", flush=True)
            if context.index == 1500 and sys.argv[3] == "stall":
                print("stalled", flush=True)
                time.sleep(100)

    model = Model([Losses("a", Poisson(3), Lognormal(1, 1)), Stall()])
    done = getattr(model, sys.argv[1])(2000, {"x": Total("DPL")}, checkpoint=sys.argv[2], workers=1)
    sample = next(done.samples())[2]
    print(done.seed, sample.mean, sample.sd, sample.var(0.9))
"""


@posix
@pytest.mark.parametrize("method", ["simulate", "summarize"])
def test_the_same_call_resumes_after_kill_9_with_the_same_bits(method, tmp_path):
    with python(RESUMABLE, method, tmp_path, "stall") as killed:
        assert "stalled\n" in iter(killed.stdout.readline, "")
        killed.kill()
    lines = python(RESUMABLE, method, tmp_path, "go").communicate()[0].splitlines()
    assert lines.count("first") == 1  # in the probe, and not again in the batch
    seed, *statistics = lines[-1].split()
    whole = getattr(Model([Losses("a", Poisson(3), Lognormal(1, 1))]), method)(
        2000, {"x": Total("DPL")}, seed=int(seed)
    )
    sample = next(whole.samples())[2]
    assert list(map(float, statistics)) == [sample.mean, sample.sd, sample.var(0.9)]


def test_it_resumes_after_a_full_disk_and_redoes_a_damaged_file(tmp_path, monkeypatch):
    def run(count=900):
        return xs_model().simulate(count, GROSS_AND_NET, seed=2, checkpoint=tmp_path).to_frame()

    def filling(file, **arrays):
        if len(list(tmp_path.glob("*.npz"))) == 3:
            file.write(b"PK half a file")
            raise OSError(errno.ENOSPC, "No space left on device")
        savez(file, **arrays)

    savez, expected = np.savez, xs_model().simulate(1000, GROSS_AND_NET, seed=2).to_frame()
    monkeypatch.setattr(checkpoint, "LATEST", -1)
    monkeypatch.setattr(np, "savez", filling)
    with pytest.raises(OSError, match=r"(?s)No space.*the same call resumes") as caught:
        run()
    assert caught.value.results.to_frame().equals(expected[: len(caught.value.results)])
    monkeypatch.setattr(np, "savez", savez)
    damaged = sorted(tmp_path.glob("*.npz"))[1]
    damaged.write_bytes(damaged.read_bytes()[:-40])
    for count in (900, 50, 1000):
        assert run(count).equals(expected[:count])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 3}, r"seed \(2 there, 3 here"),
        ({"model": xs_model(horizon=2)}, "model .*horizon"),
        ({"reports": GROSS_AND_NET | {"gross": Total("DPL", discount=0.1)}}, "reports .*discount"),
        ({"sampling": "latin"}, "sampling"),
    ],
)
def test_a_checkpoint_of_another_batch_is_refused(change, message, tmp_path):
    def run(model, **options):
        model.simulate(20, checkpoint=tmp_path, **options)

    call = {"model": xs_model(), "reports": GROSS_AND_NET, "seed": 2}
    run(**call)
    with pytest.raises(ModelError, match=f"must be of the same batch, but differs in its {message}"):
        run(**call | change)


def test_a_newer_checkpoint_is_refused(tmp_path):
    (tmp_path / "checkpoint.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(ModelError, match="format 99; upgrade"):
        xs_model().simulate(20, GROSS_AND_NET, checkpoint=tmp_path)


@posix
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_compiled_code_keeps_the_finished_years_and_leaves_no_worker(workers, tmp_path):
    script = """
        import os, signal, sys
        from pathlib import Path
        from generators import Follows, Lognormal, Losses
        from reports import Total
        from timeline import Component, Model, Select
        signal.signal(signal.SIGINT, signal.default_int_handler)

        class Endless(Component):
            emits = "EXP"
            def start(self, context):
                context.emit("EXP", 1e14 if context.index >= 300 else 2)
                if context.index >= 300:
                    Path(sys.argv[2], str(os.getpid())).touch()

        model = Model([Losses("a", Follows(Select("EXP"), float), Lognormal(1, 1)), Endless()], max_events=2**53)
        try:
            model.simulate(1000, {"x": Total("DPL")}, seed=1, workers=int(sys.argv[1]), progress=False)
        except KeyboardInterrupt as stopped:
            again = model.simulate(len(stopped.results), {"x": Total("DPL")}, seed=1, workers=1)
            others = [int(path.name) for path in Path(sys.argv[2]).iterdir() if int(path.name) != os.getpid()]
            alive = 0
            for pid in others:
                try:
                    os.kill(pid, 0)
                    alive += 1
                except ProcessLookupError:
                    pass
            print((again["x"] == stopped.results["x"]).all(), len(others) > 0, alive)
    """
    with python(script, workers, tmp_path, start_new_session=True) as child:
        try:
            wait_until(lambda: any(tmp_path.iterdir()))
            time.sleep(0.3)
            os.killpg(child.pid, signal.SIGINT)  # as a terminal does
            assert child.communicate(timeout=60)[0] == f"True {workers > 1} 0\n"
        finally:
            child.kill()


class Remembering(Component):
    listens, emits = "DPL", "FEE"

    def __init__(self):
        self.last = {"loss": 0.0}

    def on_event(self, context, event):
        context.emit("FEE", self.last["loss"])
        self.last["loss"] = event.amount


def fee(draw):
    return component(listens="CPL", emits="FEE", on_event=lambda context, event: context.emit("FEE", draw()))


@pytest.mark.parametrize(
    ("culprit", "message"),
    [
        (Remembering(), "Remembering 'Remembering' keeps state between realizations"),
        (fee(random.random), "Mine 'mine' uses a global random generator"),
        (fee(np.random.normal), "Mine 'mine' uses a global random generator"),
        (fee(lambda: np.random.default_rng().random()), "Mine 'mine' uses an unseeded random generator"),
    ],
)
def test_the_self_check_names_the_component_at_fault(culprit, message):
    model, reports = xs_model(culprit, component("innocent", start=lambda context: None)), {"fees": Total("FEE")}
    with pytest.raises(ModelError, match=message) as caught:
        model.simulate(400, reports, seed=1)
    assert len(caught.value.results) == 400
    assert len(model.simulate(400, reports, seed=1, self_check=False)) == 400


def test_a_million_payments_can_be_pending_at_once():
    count = sample_size(1_000_000)

    def schedule_all(context, alarm):
        claim = context.emit("DIL", count)
        for _ in range(count):
            context.schedule(1 + context.stream.exponential(), "DPL", 1, cause=claim)

    line = component(emits=["DIL", "DPL"], start=lambda context: context.alarm(0.5), on_alarm=schedule_all)
    assert Model([line]).simulate(1, {"paid": Total("DPL")}, self_check=False)["paid"][0] == count


def test_a_chain_of_causes_can_be_very_deep():
    script = """
        import gc
        from reports import Count
        from timeline import Component, Model

        class Chain(Component):
            emits = listens = "LINK"
            def start(self, context):
                context.emit("LINK", 1)
            def on_event(self, context, event):
                if event.amount < 100_000:
                    context.emit("LINK", event.amount + 1)

        def run():
            results = Model([Chain()]).simulate(1, {"links": Count("LINK")}, self_check=False)
            history = results.replay(0)
            last = history[-1]
            print(int(results["links"][0]), len(history.explain(last).splitlines()), last.origin.amount)
            del history
            gc.collect()
            del last
            gc.collect()

        run()
    """
    child = python(script)
    assert (child.communicate()[0], child.returncode) == ("100000 100000 1.0\n", 0)


def test_no_misuse_of_a_compiled_class_crashes_the_interpreter():
    script = """
        import importlib, inspect, itertools, pathlib, sys
        import timeline
        from timeline.kernel.stream import Stream

        sys.unraisablehook = lambda _: None
        root = pathlib.Path(timeline.__file__).parent.parent
        calls = 0
        for package in ("timeline", "generators", "contracts", "reports"):
            for pxd in sorted((root / package).rglob("*.pxd")):
                module = importlib.import_module(".".join(pxd.relative_to(root).with_suffix("").parts))
                for kind in [each for each in vars(module).values() if inspect.isclass(each)]:
                    if kind.__module__ != module.__name__:
                        continue
                    for name in [each for each in dir(kind) if each == "__init__" or not each.startswith("__")]:
                        print(kind.__name__, name, flush=True)
                        for junk, count in itertools.product([None, -1, 7, 1e300, "x", [], Stream(1, "a")], range(6)):
                            try:
                                getattr(kind.__new__(kind), name)(*[junk] * count)
                            except Exception:
                                calls += 1
        print(calls > 1000)
    """
    child = python(script)
    try:
        output = child.communicate(timeout=120)[0]
    finally:
        child.kill()
    assert (output.splitlines()[-1], child.returncode) == ("True", 0)
