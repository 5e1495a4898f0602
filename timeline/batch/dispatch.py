"""Cuts what is left of a batch into shares, and gives them back in order wherever they were run."""

import time
from collections import deque
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

from timeline.batch.collector import Collector
from timeline.batch.plan import Runner
from timeline.batch.shares import Share, next_size, run_share
from timeline.errors import WorkerError

if TYPE_CHECKING:
    from timeline.batch.pools import Pool

SHARE_SECONDS = 0.2  # what an interruption can lose of each worker's work
TRIAL_SECONDS = 0.25  # run here first, to learn how long the rest will take
WORTH_WORKERS = 3.0  # seconds of work left; starting them takes about half a second
ATTEMPTS = 3

Shares = Generator[Share, None, None]


def shares(collector: Collector[Any], workers: Any) -> Shares:
    """The caller adds each share to the collector before asking for the next."""
    if collector.done == collector.realizations:
        return
    if workers is None:
        yield from _here_until_workers_pay(collector)
    elif workers == 1:
        yield from _here(collector)
    else:
        from timeline.batch.pools import ClusterPool, LocalPool

        parcel = _parcel(collector)
        yield from _pooled(
            collector, LocalPool(parcel, workers) if isinstance(workers, int) else ClusterPool(parcel, workers)
        )


def _here(collector: Collector[Any]) -> Shares:
    runner = Runner(collector.plan)
    size = 1
    while left := collector.realizations - collector.done:
        share = run_share(runner, collector.pack, collector.done, min(size, left, runner.most_at_once))
        yield share
        size = next_size(share, SHARE_SECONDS)


def _here_until_workers_pay(collector: Collector[Any]) -> Shares:
    here = _here(collector)
    began = time.perf_counter()
    for share in here:
        yield share
        if time.perf_counter() - began > TRIAL_SECONDS:
            if (collector.realizations - collector.done) * share.seconds / share.count > WORTH_WORKERS:
                yield from _on_every_core(collector)
            break
    yield from here


def _on_every_core(collector: Collector[Any]) -> Shares:
    """Nobody asked for workers, so whatever they cannot do is left to be done here."""
    from multiprocessing import parent_process

    from joblib import cpu_count

    from timeline.batch.pools import LocalPool

    if cpu_count() > 1 and parent_process() is None:
        try:
            yield from _pooled(collector, LocalPool(_parcel(collector), cpu_count()))
        except WorkerError as error:
            if error.killed:  # what killed them would kill this process too, and the results with it
                raise


def _parcel(collector: Collector[Any]) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps((collector.plan, collector.pack)))
    except Exception as error:
        raise WorkerError(f"the model and its reports cannot be sent to workers ({error}); use workers=1") from error


def _pooled(collector: Collector[Any], pool: "Pool") -> Shares:
    """A share whose worker dies is run again."""
    failures, failed_at = 0, -1
    while collector.done < collector.realizations:
        try:
            yield from _one_attempt(collector, pool)
        except pool.losses as loss:
            failures, failed_at = failures + 1 if collector.done == failed_at else 1, collector.done
            if failures == ATTEMPTS:
                message = f"workers died {ATTEMPTS} times running the realizations from {collector.done:,} on"
                raise WorkerError(message, killed=True) from loss


def _one_attempt(collector: Collector[Any], pool: "Pool") -> Shares:
    waiting: deque[tuple[int, int, Any]] = deque()
    sent, size = collector.done, 1
    pool.open()
    try:
        while collector.done < collector.realizations:
            while len(waiting) < 2 * pool.size and (left := collector.realizations - sent):
                # Shares shrink towards the end, so that the workers finish together.
                count = min(size, left, max(left // pool.size, size // 8, 1), collector.most_in_share())
                waiting.append((sent, count, pool.submit(sent, count)))
                sent += count
            first, count, future = waiting[0]
            try:
                share = future.result()
            except pool.losses:
                raise
            except Exception as error:
                run_share(Runner(collector.plan), collector.pack, first, count)  # to fail with its real traceback
                raise WorkerError(f"a worker failed where this process does not ({error!r}); use workers=1") from error
            waiting.popleft()
            yield share
            size = next_size(share, SHARE_SECONDS)
    finally:
        pool.close(future for _, _, future in waiting)
