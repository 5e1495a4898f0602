"""A share of a batch: a stretch of realizations, run here or on a worker."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from attrs import frozen

from timeline.batch.plan import Runner
from timeline.report import Array

Values: TypeAlias = dict[str, Array]
Pack: TypeAlias = Callable[[Iterator[tuple[int, Values]]], Any]

WITNESSES = 128


@frozen
class Share:
    """`witnesses` are the values of its last few realizations, for the self-check."""

    first: int
    count: int
    packed: Any
    witnesses: Values
    seconds: float

    @property
    def stop(self) -> int:
        return self.first + self.count


def run_share(runner: Runner, pack: Pack, first: int, count: int) -> Share:
    began = time.perf_counter()
    witnesses: Values = {}

    def pieces() -> Iterator[tuple[int, Values]]:
        # The odd piece goes first, so that the last is a full one.
        at, size = first, count % runner.most_at_once or runner.most_at_once
        while at < first + count:
            values = runner.run(at, size)
            witnesses.update({name: array[-WITNESSES:].copy() for name, array in values.items()})
            yield at, values
            at, size = at + size, runner.most_at_once

    packed = pack(pieces())
    return Share(first, count, packed, witnesses, time.perf_counter() - began)


def next_size(share: Share, seconds: float) -> int:
    """How many realizations should take about this long, going by a share that is done."""
    return max(1, min(8 * share.count, int(share.count * seconds / max(share.seconds, 1e-9))))


_on_worker = threading.local()  # a cluster's worker may run several threads, and an engine is for one


def run_share_on_worker(job: str, parcel: bytes, first: int, count: int) -> Share:
    """`parcel` is the pickled plan and packer, which a worker opens once a job."""
    if getattr(_on_worker, "job", None) != job:
        import pickle

        plan, _on_worker.pack = pickle.loads(parcel)
        _on_worker.runner = Runner(plan)
        _on_worker.job = job
    return run_share(_on_worker.runner, _on_worker.pack, first, count)
