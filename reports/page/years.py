"""The realizations that the explorer shows: which they are, and their events as data for its script."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from reports.plots.year import counts_as
from reports.statistics.draws import Draws
from timeline import Event, History, codes
from timeline.display.words import day, money, shown
from timeline.guards import is_number

MOST_EVENTS = 10_000
LONGEST_DETAIL = 300

MEANINGS = {
    code: name.lower().replace("_", " ")
    for name, code in vars(codes).items()
    if name.isupper() and isinstance(code, str)
}
_RUNNING = ((codes.INCURRED_LOSS, codes.CEDED_INCURRED_LOSS), (codes.PAID_LOSS, codes.CEDED_PAID_LOSS))


def usual_years(draws: Draws, tail: str | None) -> dict[str, int]:
    """The worst, and those whose values are the VaR at 99.5% and at 50%. None has a weight of zero.

    With no `tail`, it is not known that high values are bad, and the first is only called the highest.
    """
    turned = draws.of(-draws.values) if tail == "lower" else draws
    possible = np.arange(len(draws.values)) if draws.weights is None else np.flatnonzero(draws.weights)
    values = turned.values[possible]
    years = {"Worst" if tail else "Highest": int(possible[values.argmax()])}
    for label, level in (("1 in 200", 0.995), ("Median", 0.5)):
        if turned.sample.resolves(level):
            years[label] = int(possible[(values == turned.sample.var(level)).argmax()])
    return years


def _kept(history: History) -> set[int]:
    """The ids of the events that fit: whole chains, those with the largest amounts first. Each has its cause."""
    size: dict[int, float] = defaultdict(float)
    for event in history:
        size[event.origin.id] = max(size[event.origin.id], abs(event.amount))
    ranked = sorted(history, key=lambda event: (-size[event.origin.id], event.origin.id, event.id))
    return {event.id for event in ranked[:MOST_EVENTS]}


def _details(event: Event) -> Iterator[tuple[str, str]]:
    for key, value in event.details.items():
        name = str(key).replace("_", " ")
        if isinstance(value, bool):
            text = "yes" if value else "no"
        elif is_number(value) and key in (
            "share",
            "part_ceded",
            "part_triggered",
            "part_of_premium",
            "part_of_year_left",
        ):
            text = f"{100 * float(value):.6g}%"
        else:
            text = shown(value)
        yield name, text if len(text) <= LONGEST_DETAIL else text[:LONGEST_DETAIL] + "…"


def explorer_data(history: History) -> dict[str, Any]:
    """Every figure is written here, so the script does no arithmetic. Text that repeats is stored once, in `texts`.

    The running totals and the counts of effects are those of the whole history, whatever is left out.
    """
    texts: dict[str, int] = {}

    def stored(*several: str) -> list[int]:
        return [texts.setdefault(text, len(texts)) for text in several]

    kept, calendar = _kept(history), history.model.calendar
    effects = Counter(event.cause.id for event in history if event.cause is not None)
    totals = {code: 0.0 for pair in _RUNNING for code in pair}

    def so_far() -> list[int]:
        sums = [(totals[gross], totals[ceded], totals[gross] - totals[ceded]) for gross, ceded in _RUNNING]
        return stored(*(f"{round(total, 2) + 0.0:,.2f}" for row in sums for total in row))

    rows, opening = [], so_far()
    for event in history:
        for code in totals:
            if counts_as(event, code):
                totals[code] += event.amount
        if event.id in kept:
            tags = ", ".join(f"{key}: {value}" for key, value in event.tags.items())
            when = day(calendar, event.time) or f"time {event.time:.4f}"
            words = stored(when, event.code, MEANINGS.get(event.code, ""), event.source, money(event.amount), tags)
            cause = None if event.cause is None else event.cause.id
            details = stored(*(text for pair in _details(event) for text in pair))
            rows.append([event.id, event.time, event.amount, cause, effects[event.id], words, so_far(), details])
    return {"events": rows, "all": len(history), "opening": opening, "texts": list(texts)}
