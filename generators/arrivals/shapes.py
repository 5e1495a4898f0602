"""How a rate moves through time, as a table: seasons, and any function."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

from generators.arrivals.warped import RateTable
from timeline.guards import non_negative, refuse
from timeline.terms.calendar import Calendar, add_months

CELLS_A_YEAR_FOR_A_FUNCTION = 384  # a little under a day; halved wherever the function is not nearly straight
CELLS_A_YEAR_FOR_A_TREND = 48
MOST_CELLS = 2_000_000
TOLERANCE = 1e-7


def season_weights(instance: object, attribute: Any, values: Any) -> None:
    """The attrs validator for the relative weights of the parts of a year."""
    non_negative.each(instance, attribute, values)
    if not sum(getattr(instance, attribute.name)) > 0:
        refuse(instance, attribute.alias, "have one above zero", values)


def _parts_of_year(parts: int, calendar: Calendar, year: int) -> list[tuple[float, int, float]]:
    """When each part begins, its number, and its length. A model's year may begin and end inside one month."""
    if parts != 12 or calendar.start is None:
        return [((year * parts + part) / parts, part, 1.0) for part in range(parts)]
    first = datetime(calendar.start.year + year, calendar.start.month, 1)
    return [
        (max(calendar.time(opens), float(year)), opens.month - 1, (closes - opens).days)
        for opens, closes in pairwise(add_months(first, count) for count in range(14))
        if calendar.time(opens) < year + 1
    ]


def _season(weights: Sequence[float] | None, calendar: Calendar, end: float) -> list[tuple[float, int, float]]:
    """Each time at which the rate changes, with the part of the year and its height. Every year adds up to one."""
    if weights is None:
        return [(0.0, 0, 1.0)]
    changes = []
    for year in range(math.ceil(end)):
        parts = _parts_of_year(len(weights), calendar, year)
        heights = [weights[part] / length for _, part, length in parts]
        spans = pairwise([*(opens for opens, _, _ in parts), year + 1])
        total = math.fsum(height * (closes - opens) for height, (opens, closes) in zip(heights, spans, strict=True))
        changes += [(opens, part, height / total) for (opens, part, _), height in zip(parts, heights, strict=True)]
    return changes


def tabulate(
    owner: object,
    end: float,
    calendar: Calendar,
    weights: Sequence[float] | None,
    functions: Sequence[Callable[[float], float]] = (),
    trended: bool = False,
    total: float = 0.0,
) -> RateTable:
    """The product of a season and some functions of time, from zero to `end`."""
    a_year = CELLS_A_YEAR_FOR_A_FUNCTION if functions else CELLS_A_YEAR_FOR_A_TREND if trended else 0
    if end * (a_year + len(weights or ())) > MOST_CELLS:
        refuse(owner, "the horizon", f"be short enough for a table of {MOST_CELLS:,} rates", end)
    season = _season(weights, calendar, end)
    changes = [time for time, _, _ in season]
    grid = {*changes, *(step / a_year for step in range(math.ceil(end * a_year)))}
    edges: list[float] = []
    masses: list[float] = []
    tilts: list[float] = []
    parts: list[int] = []

    def rate(time: float) -> float:
        return math.prod([function(time) for function in functions], start=1.0)

    def add(opens: float, closes: float, height: float, first: float, last: float) -> None:
        halfway = (opens + closes) / 2
        middle = rate(halfway)
        if abs(first + last - 2 * middle) * (closes - opens) > TOLERANCE * max(first, middle, last):
            add(opens, halfway, height, first, middle)
            add(halfway, closes, height, middle, last)
            return
        if len(edges) >= MOST_CELLS:
            refuse(owner, "its function of time", f"be smooth enough for a table of {MOST_CELLS:,} rates", functions)
        edges.append(opens)
        masses.append(height * (closes - opens) * ((first + 4 * middle + last) / 6))
        tilts.append((last - first) / (last + first) if last + first else 0.0)

    for opens, closes in pairwise([*sorted(time for time in grid if time < end), end]):
        _, part, height = season[bisect_right(changes, opens) - 1]
        add(opens, closes, height, rate(opens), rate(math.nextafter(closes, opens)))
        parts += [part] * (len(edges) - len(parts))
    return RateTable([*edges, end], masses, tilts, parts, total)
