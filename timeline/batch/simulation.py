"""Runs a batch: collects its shares, shows progress, checks and saves as it goes."""

import sys
import time
import warnings
from contextlib import closing
from functools import cache
from os import PathLike
from typing import Any, TypeAlias

from attrs import field, frozen
from attrs.validators import optional

from timeline.batch.checkpoint import Checkpoint
from timeline.batch.collector import Collector, Kept
from timeline.batch.dispatch import shares
from timeline.batch.selfcheck import self_check
from timeline.batch.shares import WITNESSES, Share
from timeline.errors import ModelWarning
from timeline.guards import flag, is_number, positive_whole, refuse
from timeline.mode import COMPILED
from timeline.results.summary import no_mean

Workers: TypeAlias = Any  # a number of processes, a Dask client, or None to decide by the length of the job

LONG_RUN = 2.0  # seconds
CHECK_BUDGET = 0.01  # of the time spent so far


def _workers(value: Workers) -> Workers:
    if is_number(value):
        return positive_whole.check("Model.simulate", "workers", value)
    client = getattr(sys.modules.get("distributed"), "Client", ())
    if value is not None and not isinstance(value, client):
        refuse("Model.simulate", "workers", "be a number of processes or a Dask distributed.Client", value)
    return value


def _flag(instance: object, attribute: Any, value: Any) -> None:
    flag("Model.simulate", attribute, value)


@frozen
class Options:
    workers: Workers = field(default=None, converter=_workers)
    progress: bool | None = field(default=None, validator=optional(_flag))
    checkpoint: str | PathLike[str] | None = None
    self_check: bool = field(default=True, validator=_flag)


@cache
def _say_interpreted() -> None:
    warnings.warn(
        "timeline-sim is running interpreted, tens of times slower than compiled. The results are the same; "
        "for speed, install it where there is a C compiler (with -e, if you work inside its checkout).",
        RuntimeWarning,
        stacklevel=5,
    )


def run_batch(collector: Collector[Kept], options: Options) -> Kept:
    """Whatever stops it, the error carries the realizations that were finished, as `error.results`."""
    for name, column in collector.plan.columns.items():
        if column.tail_index <= 1:
            warnings.warn(no_mean(name, column.tail_index), ModelWarning, stacklevel=3)
    checkpoint = None if options.checkpoint is None else Checkpoint(options.checkpoint, collector)
    try:
        _collect(collector, options, checkpoint)
    except BaseException as error:
        if collector.done:
            error.results = collector.outcome()  # type: ignore[attr-defined]
            error.add_note(
                f"The first {collector.done:,} of {collector.realizations:,} realizations are kept as this error's "
                ".results (at a prompt or in a notebook: sys.last_value.results)."
            )
        raise
    return collector.outcome()


def _collect(collector: Collector[Any], options: Options, checkpoint: Checkpoint | None) -> None:
    began = time.perf_counter()
    bar = None
    witness: Share | None = None
    next_check = LONG_RUN
    try:
        with closing(shares(collector, options.workers)) as finished:
            for share in finished:
                collector.add(share.first, share.count, share.packed)
                elapsed = time.perf_counter() - began
                if witness is None or share.count >= min(witness.count, WITNESSES):
                    witness = share
                if options.self_check and elapsed > next_check:
                    self_check(collector.plan, witness, CHECK_BUDGET * LONG_RUN)
                    next_check = 4 * elapsed
                if checkpoint is not None:
                    checkpoint.save_if_due()
                if bar is None and (options.progress or (options.progress is None and elapsed > LONG_RUN)):
                    from tqdm import tqdm

                    bar = tqdm(total=collector.realizations, initial=share.first, unit=" realizations", unit_scale=True)
                if bar is not None:
                    bar.update(share.count)
                if not COMPILED and elapsed > LONG_RUN:
                    _say_interpreted()
    except KeyboardInterrupt:
        if checkpoint is not None:
            checkpoint.save()
        raise
    finally:
        if bar is not None:
            bar.close()
    if options.self_check and witness is not None:
        self_check(collector.plan, witness, max(CHECK_BUDGET * (time.perf_counter() - began), 0.005))
    if checkpoint is not None:
        checkpoint.save()
