"""Checks that realizations of a batch come out the same when run alone, and finds who is to blame if not."""

import random
import time
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from timeline.batch.plan import Plan, Runner
from timeline.batch.shares import Share
from timeline.errors import ModelError
from timeline.guards import label
from timeline.kernel.event import Event
from timeline.report import Array
from timeline.run.engine import Engine

AT_LEAST = 3  # realizations, however long they take
LEAD_IN = 2000  # realizations run ahead of a suspect one, to bring back the state that it saw


def agree(some: Array, others: Array | float) -> bool:
    """Equal, but for the last places, in which another machine's maths library may differ."""
    return some.tobytes() == np.asarray(others).tobytes() or np.allclose(some, others, 1e-9, 0, equal_nan=True)


def changed_since(owner: str, index: int) -> str:
    return (
        f"{owner}: realization {index:,} no longer comes out as it did in the batch. "
        "Something that the model uses has changed since, such as a global variable"
    )


def self_check(plan: Plan, share: Share, seconds: float) -> None:
    """Rerun the share's last realizations on a new engine, backwards, so that none follows the one it did."""
    runner = Runner(plan)
    deadline = time.perf_counter() + seconds
    for back in range(1, len(next(iter(share.witnesses.values()))) + 1):
        index = share.stop - back
        for name, alone in runner.run(index, 1).items():
            batched = share.witnesses[name][-back]
            if not agree(alone[0], batched):
                raise ModelError(
                    f"{_blame(plan, index, name)}. So {name!r} in realization {index:,} was {_shown(batched)} in the "
                    f"batch and {_shown(alone[0])} when run again, and the results cannot be trusted or replayed"
                )
        if back >= AT_LEAST and time.perf_counter() > deadline:
            return


def _shown(cells: Array) -> object:
    return cells.item() if cells.size == 1 else cells.tolist()


def _events(plan: Plan, indices: Sequence[int]) -> list[Event]:
    """The events of the last of these realizations, run in turn on one new engine."""
    engine = Engine(plan.model, plan.seed, plan.sampling, logged=True)
    for index in indices:
        engine.begin(index)
        engine.loop.advance(False)
    return engine.clock.log or []


def _first_to_differ(some: list[Event], others: list[Event]) -> str | None:
    for pair in zip_longest(some, others):
        if pair[0] != pair[1]:
            # The earlier event is the one that the other history lacks; in a tie, the one that answers something.
            return min((each for each in pair if each is not None), key=lambda each: (each.time, not each.cause)).source
    return None


def _global_generators() -> object:
    return random.getstate(), np.random.get_state()[1].tobytes(), np.random.get_state()[2]  # type: ignore[index]


def _blame(plan: Plan, index: int, report: str) -> str:
    advice = "draw from context.stream, context.draw or context.rng, and set all state in start()"
    generators = _global_generators()
    for _ in range(20):  # a draw may come out the same by chance
        if source := _first_to_differ(_events(plan, [index]), _events(plan, [index])):
            used = generators != _global_generators()
            fault = "uses a global random generator" if used else "uses an unseeded random generator, or global state"
            return f"{label(plan.model[source])} {fault}: {advice}"
    alone = _events(plan, [index])
    for others in (range(max(index - LEAD_IN, 0), index + 1), range(index + 128, index - 1, -1), [index] * 2):
        if source := _first_to_differ(alone, _events(plan, others)):
            return f"{label(plan.model[source])} keeps state between realizations: {advice}"
    return f"{report!r} depends on something outside the model, which has changed or differs on a worker"
