"""The event log of a history, or of a whole batch."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from reports.export.rows import in_blocks, write_blocks
from timeline import Event, History, Model, Results, Select
from timeline.guards import WholeRule, refuse
from timeline.kernel.event import Kind
from timeline.results.outcome import Outcome
from timeline.run.engine import Engine
from timeline.storage.atomic import FilePath
from timeline.storage.description import describe_model, fingerprint
from timeline.terms.selection import Names, TagChoices, selection_for

_COLUMNS = {
    "realization": "int64",
    "id": "int64",
    "time": "float64",
    "code": "string",
    "also": "string",
    "amount": "float64",
    "source": "string",
    "cause": "int64",
    "origin": "int64",
    "claim": "int64",
    "occurrence": "int64",
    "details": "string",
}


def model_of(owner: str, results: object) -> Model:
    if not isinstance(results, Outcome):
        refuse(owner, "results", "come from Model.simulate", results)
    if results.model is None:
        refuse(owner, "results", "have their model, to be run again", results, " (give it to Results.load)")
    results.replay(0)  # which refuses a model that no longer gives what it gave
    return results.model


def logs(results: Outcome, model: Model, indices: Iterable[int]) -> Iterator[tuple[int, Sequence[Event]]]:
    """The events of each realization, run again one at a time."""
    engine = Engine(model, results.seed, results.sampling, logged=True)
    for index in indices:
        engine.begin(index)
        engine.loop.advance(False)
        yield index, engine.clock.log or ()


def provenance(model: Model, seed: int) -> dict[str, str]:
    return {"seed": str(seed), "fingerprint": fingerprint(describe_model(model))}


def write_events(
    events: History | Outcome,
    path: FilePath,
    code: Names | None = None,
    *,
    source: Names | None = None,
    tags: TagChoices | None = None,
    realizations: Iterable[int] | None = None,
) -> None:
    """Write a history, or every event of a batch's results, to a `.parquet` or `.csv` file, in constant memory.

    A batch keeps no events, so it is run again. `code`, `source`, `tags` and `realizations` choose among them.
    """
    owner = "write_events"
    histories: Iterable[tuple[int, Sequence[Event]]]
    if isinstance(events, History):
        if realizations is not None:
            refuse(owner, "realizations", "be left out for a history, which is just one", realizations)
        model, histories = events.model, [(events.realization, events)]
    else:
        model, count = model_of(owner, events), len(events)
        in_batch = WholeRule(f"be a whole number from 0 to {count - 1}", lambda index: 0 <= index < count)
        chosen = range(count) if realizations is None else in_batch.check_each(owner, "realizations", realizations)
        histories = logs(events, model, map(int, chosen))
    selection = selection_for(owner, code, source=source, tags=tags)
    entries = (
        model.catalogue.require(selection, owner) if selection != Select() else model.catalogue.matching(selection)
    )
    keys = sorted({key for entry in entries for key in entry.tags})
    weights = events.weights if isinstance(events, Results) else None
    chances = None if weights is None else weights / weights.sum()
    last_dated = -math.inf if model.start is None else 9998 - model.start.year

    @cache
    def tag_values(kind: Kind) -> tuple[str | None, ...] | None:
        values = tuple(str(kind.tags[key]) if key in kind.tags else None for key in keys)
        return values if selection.matches(kind) else None

    def rows() -> Iterator[tuple[Any, ...]]:
        for index, log in histories:
            weight = () if chances is None else (chances[index],)
            for event in log:
                if (values := tag_values(event.kind)) is not None:
                    date = model.calendar.date(event.time) if event.time < last_dated else None
                    yield (index, *_facts(event), *((date,) if model.start else ()), *weight, *values)

    columns = list(_COLUMNS.items())
    columns += [("date", "timestamp[s]")] * (model.start is not None) + [("weight", "float64")] * (chances is not None)
    columns += [(f"tag_{key}" if key in (*_COLUMNS, "date", "weight") else key, "string") for key in keys]
    write_blocks(owner, path, columns, in_blocks(rows()), provenance(model, events.seed))


def _facts(event: Event) -> tuple[Any, ...]:
    cause, claim, kind = event.cause, event.claim, event.kind
    occurrence = claim and claim.occurrence
    links = (cause and cause.id, event.origin.id, claim and claim.id, occurrence and occurrence.id)
    details = _JSON.encode({str(key): _plain(value) for key, value in event.details.items()}) if event.details else None
    return (event.id, event.time, kind.code, kind.also, event.amount, kind.source, *links, details)


def _plain(value: Any) -> Any:
    """JSON has no infinity, which an unlimited layer's details do."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


_JSON = json.JSONEncoder(default=str, ensure_ascii=False)
