"""Covers that respond only to some of a year's losses, chosen by their rank."""

from collections import defaultdict
from collections.abc import Callable

from sortedcontainers import SortedList

from contracts.running.section import Position


class Ranking:
    """Keeps each year's positions in the order of `key`, which gives None for one that takes no rank.

    Those before `boundary` are eligible if `leading`; otherwise those from it on are.
    """

    def __init__(self, key: Callable[[Position], float | None], boundary: int, leading: bool) -> None:
        self._key = key
        self._boundary = boundary
        self._leading = leading
        self._years: defaultdict[int, SortedList] = defaultdict(SortedList)
        self._entries: dict[Position, tuple[float | None, int, Position]] = {}

    def clear(self) -> None:
        self._years.clear()
        self._entries.clear()

    def changes_others(self, position: Position) -> bool:
        """Rank a position afresh. True if another has thereby gained or lost its cover."""
        ranks = self._years[position.year]
        before = self._entries.get(position, (None, len(self._entries), position))
        entry = self._entries[position] = (self._key(position), before[1], position)
        if before[0] is not None:
            ranks.remove(before)
        position.eligible = True
        if entry[0] is not None:
            ranks.add(entry)
            position.eligible = self._is_eligible(ranks.index(entry))
        changed = False
        for rank in range(max(self._boundary - 1, 0), min(self._boundary + 1, len(ranks))):
            other = ranks[rank][2]
            changed |= other.eligible != self._is_eligible(rank)
            other.eligible = self._is_eligible(rank)
        return changed

    def _is_eligible(self, rank: int) -> bool:
        return (rank < self._boundary) == self._leading
