"""A batch as a catastrophe model would hand it over: by year, or by year and event."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from reports.export.events import logs, model_of, provenance
from reports.export.rows import BLOCK, in_blocks, write_blocks
from timeline import Event, Results, Select, codes
from timeline.guards import refuse
from timeline.kernel.event import Kind
from timeline.storage.atomic import FilePath
from timeline.terms.selection import selection_for

_BY_EVENT = [
    ("Period", "int64"),
    ("PeriodWeight", "float64"),
    ("EventId", "int64"),
    ("Day", "int64"),
    ("TimeOfYear", "float64"),
    ("Loss", "float64"),
    ("NumberOfPeriods", "int64"),
]


def _probabilities(owner: str, results: object) -> Any:
    if not isinstance(results, Results):
        refuse(owner, "results", "come from Model.simulate, which keeps each realization", results)
    if results.weights is None:
        return np.broadcast_to(1 / len(results), len(results))
    return results.weights / results.weights.sum()


def write_year_loss_table(results: Results, path: FilePath) -> None:
    """Write a row for each realization and a column for each report, to a `.parquet` or `.csv` file.

    `Year` counts from 1, `Weight` is its probability, and `NumberOfYears` is how many there are.
    """
    owner = "write_year_loss_table"
    weights, count = _probabilities(owner, results), len(results)
    reports = [(label, sample.values) for label, _, sample in results.samples()]
    columns = [("Year", "int64"), ("Weight", "float64"), ("NumberOfYears", "int64")]
    arrays = [np.arange(1, count + 1), weights, np.broadcast_to(count, count), *(values for _, values in reports)]
    blocks = ([np.ascontiguousarray(each[at : at + BLOCK]) for each in arrays] for at in range(0, count, BLOCK))
    write_blocks(
        owner, path, columns + [(label, "float64") for label, _ in reports], blocks, {"seed": str(results.seed)}
    )


def write_period_loss_table(
    results: Results, path: FilePath, losses: str | Select = codes.PAID_LOSS, *, less: str | Select | None = None
) -> None:
    """Write a row for each catastrophe or lone claim of a batch, with Oasis's names for the columns.

    Each year of each realization is a period. A row's loss is the total of the `losses` events that come of it,
    whenever they are paid, `less` those of another code or selection: `less="CPL"` gives the net.
    """
    owner = "write_period_loss_table"
    weights, model = _probabilities(owner, results), model_of(owner, results)
    if not model.horizon.is_integer():
        refuse(owner, "the model's horizon", "be a whole number of years", model.horizon)
    years = int(model.horizon)
    signed = []
    for term, given, sign in (("losses", losses, 1), ("less", less, -1)):
        if given is not None or term == "losses":
            selection = given if isinstance(given, Select) else selection_for(owner, given or ())
            model.catalogue.require(selection, owner, term)
            signed.append((selection, sign))

    @cache
    def signs(kind: Kind) -> list[tuple[float, int]]:
        return [(selection.above, sign) for selection, sign in signed if selection.matches(kind)]

    def occurrences(log: Sequence[Event]) -> list[list[float]]:
        totals: dict[int, list[float]] = {}
        for event in log:
            for floor, sign in signs(event.kind):
                if event.amount > floor:
                    key, time = _occurrence(event)
                    time = min(max(time, 0.0), math.nextafter(years, 0))
                    totals.setdefault(key, [time, 0.0])[1] += sign * event.amount
        return sorted((each for each in totals.values() if each[1]), key=lambda each: each[0])

    def rows() -> Iterator[tuple[Any, ...]]:
        count = 0
        for index, log in logs(results, model, range(len(results))):
            by_year: list[list[tuple[float, float]]] = [[] for _ in range(years)]
            for time, loss in occurrences(log):
                by_year[int(time)].append((time % 1, loss))
            for year, found in enumerate(by_year):
                period = index * years + year + 1
                # An empty period needs a row only to state its weight, or so that the file has one.
                for time, loss in found or [(0.0, 0.0)] * (results.weights is not None or period == 1):
                    count += 1
                    yield period, weights[index] / years, count, int(time * 365) + 1, time, loss, len(results) * years

    write_blocks(owner, path, _BY_EVENT, in_blocks(rows()), provenance(model, results.seed))


def _occurrence(event: Event) -> tuple[int, float]:
    """The id and time of the catastrophe or claim that an event comes of, or else of its original."""
    if (claim := event.claim) is None:
        return event.origin.id, event.origin.time
    return (claim.id, claim.occurred) if claim.occurrence is None else (claim.occurrence.id, claim.occurrence.time)
