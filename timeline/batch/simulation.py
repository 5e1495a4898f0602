"""Runs a batch, a stretch of realizations at a time."""

import time
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING

from timeline.batch.plan import Plan, Runner
from timeline.batch.results import Results
from timeline.batch.summary import no_mean
from timeline.errors import ModelWarning
from timeline.guards import positive_whole
from timeline.mode import COMPILED
from timeline.report import Array, Report

if TYPE_CHECKING:
    from timeline.model import Model

LONG_RUN = 2.0  # seconds


@cache
def _say_interpreted() -> None:
    warnings.warn(
        "timeline-sim is running interpreted, some fifty times slower than compiled. The results are the same; "
        "for speed, install it again where there is a C compiler.",
        RuntimeWarning,
        stacklevel=4,
    )


def _stretches(runner: Runner, first: int, stop: int) -> Iterator[tuple[int, int, dict[str, Array]]]:
    count = 1
    while first < stop:
        began = time.perf_counter()
        count = min(count, stop - first, runner.most_at_once)
        yield first, count, runner.run(first, count)
        first += count
        if time.perf_counter() - began < 0.05:
            count *= 2


def _share(plan: Plan, first: int, count: int) -> tuple[int, int, dict[str, Array]]:
    return first, count, Runner(plan).run(first, count)


def simulate(
    model: "Model",
    realizations: int,
    reports: Mapping[str, Report],
    seed: int,
    workers: int | None,
    progress: bool | None,
) -> Results:
    from tqdm.auto import tqdm

    realizations = positive_whole.check("Model.simulate", "realizations", realizations)
    workers = 1 if workers is None else positive_whole.check("Model.simulate", "workers", workers)
    plan = Plan(model, reports, seed)
    for name, column in plan.columns.items():
        if column.tail_index <= 1:
            warnings.warn(no_mean(name, column.tail_index), ModelWarning, stacklevel=3)
    weights = plan.weights(realizations)
    arrays = plan.allocate(realizations)
    if workers == 1:
        stretches = _stretches(Runner(plan), 0, realizations)
    else:
        from joblib import Parallel, delayed

        size = min(-(-realizations // (4 * workers)), 100_000)
        shares = (delayed(_share)(plan, at, min(size, realizations - at)) for at in range(0, realizations, size))
        stretches = Parallel(workers, return_as="generator")(shares)
    began = time.perf_counter()
    with tqdm(total=realizations, disable=progress is False, delay=0 if progress else LONG_RUN) as bar:
        for first, count, values in stretches:
            for name, array in arrays.items():
                array[first : first + count] = values[name]
            bar.update(count)
            if not COMPILED and time.perf_counter() - began > LONG_RUN:
                _say_interpreted()
    return Results(arrays, plan.columns, seed, model, weights)
