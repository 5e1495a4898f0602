"""The hours clause: which windows of a run of losses recover the most."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from sortedcontainers import SortedDict

from timeline.terms.calendar import Calendar

SECONDS_A_YEAR = 365.25 * 24 * 3600  # where the model has no start date
FEWEST_HOURS_A_YEAR = 365 * 24


def best_windows(
    times: Sequence[int], amounts: Sequence[float], length: int, recovery: Callable[[float], float]
) -> list[tuple[int, int]]:
    """The slices of the sorted `times` that fall in the best half-open windows which pay.

    Windows do not overlap, and none starts before the first time. Any window can be moved earlier, keeping its
    losses, until it is about to gain one, is about to lose one, or meets the window before; so only those
    starts are tried.
    """
    starts = {times[0]}
    for start in [times[0], *(time + 1 for time in times), *(time - length + 1 for time in times)]:
        while start >= times[0] and bisect_left(times, start) < bisect_left(times, start + length):
            starts.add(start)
            start += length
            if start in starts:
                break
    ordered = sorted(starts)
    totals = [0.0, *accumulate(amounts)]
    # For each start: the most that windows from there on recover, and the first of them, linked to the rest.
    best: list[tuple[float, Any]] = [(0.0, None)] * (len(ordered) + 1)
    for at in reversed(range(len(ordered))):
        first, beyond = bisect_left(times, ordered[at]), bisect_left(times, ordered[at] + length)
        gain = recovery(totals[beyond] - totals[first])
        later, chain = best[bisect_left(ordered, ordered[at] + length)]
        takes = gain > 0 and gain + later >= best[at + 1][0]
        best[at] = (gain + later, (first, beyond, chain)) if takes else best[at + 1]
    chosen, chain = [], best[0][1]
    while chain is not None:
        first, beyond, chain = chain
        chosen.append((first, beyond))
    return chosen


class Hours:
    """Times are taken to the second, so that a loss exactly on the hour falls the same way in any year.

    Losses that belong to no catastrophe form spells, each of which ends with a gap as long as the window.
    """

    def __init__(self, hours: float, calendar: Calendar, recovery: Callable[[float], float]) -> None:
        self._length = max(round(hours * 3600), 1)
        self._years = hours / FEWEST_HOURS_A_YEAR
        self._calendar = calendar
        self._recovery = recovery
        self._spells: defaultdict[int, SortedDict] = defaultdict(SortedDict)  # first second: (last, its time, pool)
        self._first: dict[Any, int] = {}

    def clear(self) -> None:
        self._spells.clear()
        self._first.clear()

    def windows(self, stakes: list[Any]) -> list[list[Any]] | None:
        if len(stakes) < 2:
            return None
        stakes = sorted(stakes, key=lambda stake: stake.occurred)
        times = [self._second(stake.occurred) for stake in stakes]
        amounts = [stake.deflated for stake in stakes]
        if times[-1] - times[0] < self._length and min(amounts) >= 0:
            return None
        # Where nothing pays, the first window is kept to show why.
        chosen = best_windows(times, amounts, self._length, self._recovery)
        return [stakes[first:beyond] for first, beyond in chosen or [(0, bisect_left(times, times[0] + self._length))]]

    def spells_near(self, year: int, occurred: float) -> list[Any]:
        """The spells, two at most, that a loss at this time joins."""
        second, spells = self._second(occurred), self._spells[year]
        at = spells.bisect_left(second + self._length)
        before = [spells.peekitem(each)[1] for each in range(max(at - 2, 0), at)]
        return [pool for last, _, pool in before if second - last < self._length]

    def extend(self, year: int, pool: Any, joined: list[Any], occurred: float) -> float:
        """Make one spell of a loss and those it has `joined`. Gives the time after which nothing can join it."""
        first = last = self._second(occurred)
        for each in joined:
            begins = self._first.pop(each)
            ends, time, _ = self._spells[year].pop(begins)
            first, last, occurred = min(first, begins), max(last, ends), max(occurred, time)
        self._first[pool] = first
        self._spells[year][first] = (last, occurred, pool)
        return occurred + self._years

    def _second(self, time: float) -> int:
        if self._calendar.start is None:
            return round(time * SECONDS_A_YEAR)
        return round((self._calendar.date(time) - self._calendar.start).total_seconds())
