"""The same bits from any workers."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from sample_models import GROSS_AND_NET, component, xs_model

from reports import Total
from timeline import WorkerError
from timeline.batch import dispatch


@pytest.fixture(scope="module")
def expected():
    return xs_model().simulate(3000, GROSS_AND_NET, seed=9, workers=1)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, silence_logs=50) as cluster, distributed.Client(cluster) as client:
        yield client


def dying(marker, at):
    """Kills any worker that reaches realization `at`, once if there is a `marker` file to remember it by."""
    parent = os.getpid()

    def start(context):
        if context.index == at and os.getpid() != parent and not (marker and marker.exists()):
            if marker:
                marker.touch()
            os._exit(1)

    return component(start=start)


def process_ids():
    return component(emits="PID", start=lambda context: context.emit("PID", os.getpid()))


def test_local_workers_give_the_same_bits_even_if_one_is_killed(expected, tmp_path):
    results = xs_model(dying(tmp_path / "died", 1500)).simulate(3000, GROSS_AND_NET, seed=9, workers=3)
    assert (tmp_path / "died").exists()
    assert results.to_frame().equals(expected.to_frame())


def test_a_digest_does_not_depend_on_its_workers():
    one, two = (xs_model().summarize(3000, GROSS_AND_NET, seed=9, workers=workers) for workers in (1, 2))
    assert one.summary().equals(two.summary())
    assert one.largest("net").equals(two.largest("net"))


def test_if_workers_keep_dying_the_error_keeps_what_was_finished(expected):
    with pytest.raises(WorkerError, match=r"(?s)workers died 3 times.*realizations are kept") as caught:
        xs_model(dying(None, 2900)).simulate(3000, GROSS_AND_NET, seed=9, workers=2)
    kept = caught.value.results
    assert np.array_equal(kept["net"], expected["net"][: len(kept)])


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_by_default_only_a_long_job_goes_to_workers(monkeypatch):
    def processes(model):
        return set(model.simulate(400, {"pid": Total("PID")}, self_check=False)["pid"])

    assert processes(xs_model(process_ids())) == {os.getpid()}
    monkeypatch.setattr(dispatch, "TRIAL_SECONDS", 0)
    monkeypatch.setattr(dispatch, "WORTH_WORKERS", 0)
    assert len(processes(xs_model(process_ids()))) > 1
    lock = threading.Lock()
    unsendable = xs_model(process_ids(), component("locked", start=lambda context: lock.locked()))
    assert processes(unsendable) == {os.getpid()}
    with pytest.raises(WorkerError, match=r"cannot be sent to workers.*workers=1"):
        unsendable.simulate(5, GROSS_AND_NET, workers=2)


def test_classes_and_lambdas_of_an_interactive_session_reach_spawned_workers():
    session = """
import multiprocessing
multiprocessing.set_start_method("spawn")
from reports import Total
from timeline import Component, Model
from timeline.batch import simulation
simulation.LONG_RUN = float("inf")  # or workers that are slow to start bring up the notices of a long run
class Fee(Component):
    emits = "FEE"
    def start(self, context):
        context.emit("FEE", scale(context.stream.uniform()))
scale = lambda u: 100 * u
one, two = (Model([Fee()]).simulate(99, {"fee": Total("FEE")}, seed=1, workers=n)["fee"] for n in (1, 2))
print((one == two).all(), len(set(two)))
"""
    done = subprocess.run([sys.executable, "-"], input=session, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("True 99\n", "")


class Table:
    """Counts the times that it is unpacked."""

    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return eval, (f"open({str(self.folder / 'arrivals')!r}, 'a').write('x') and None",)


def test_a_cluster_gives_the_same_bits_and_is_sent_a_table_once_a_worker(client, expected, tmp_path):
    table = Table(tmp_path)
    model = xs_model(component(start=lambda context: table))
    assert model.simulate(3000, GROSS_AND_NET, seed=9, workers=client).to_frame().equals(expected.to_frame())
    assert 1 <= len((tmp_path / "arrivals").read_text()) <= sum(client.nthreads().values())
    digests = [xs_model().summarize(3000, GROSS_AND_NET, seed=9, workers=workers) for workers in (1, client)]
    assert digests[0].summary().equals(digests[1].summary())


def test_a_cluster_redoes_the_share_of_a_killed_worker(client, expected, tmp_path):
    results = xs_model(dying(tmp_path / "died", 1500)).simulate(3000, GROSS_AND_NET, seed=9, workers=client)
    assert (tmp_path / "died").exists()
    assert results.to_frame().equals(expected.to_frame())
