"""The arithmetic of a contract at 100%: from a subject loss, through its limits, to a recovery."""

import math
from typing import Any

from timeline.terms.contract_facts import RATIO_BASE

UNLIMITED = math.inf
ROUNDING = 1e-14  # of a running total; a difference below this is not money
SLACK = 1e-11  # of one loss, after many movements


def in_layer(loss: float, retention: float, limit: float) -> float:
    return min(max(loss - retention, 0.0), limit)


def passed(change: float, moved: float, total: float) -> float:
    """The part of `change` that got through a term whose result `moved`, less the rounding of the running `total`."""
    dust = ROUNDING * abs(total)
    if abs(moved) <= dust:
        return 0.0
    return change if abs(moved) >= abs(change) - dust else moved


class Erosion:
    """One contract year's annual terms, and how much of them is gone."""

    def __init__(self, following: "Erosion | None") -> None:
        self.following = following
        self.retention = self.limit = self.corridor_from = self.corridor_width = 0.0
        self.premium = 0.0  # that its loss ratios refer to
        self.burnt = 0.0  # losses to the layer
        self.used = 0.0  # the same, after the annual terms
        self.recovered = 0.0  # and after the term aggregate
        self.reinstated = 0.0
        self.posted = 0.0  # its cessions, for the share placed, added up as a report would


class Position:
    """Where one risk or occurrence stands, paid or incurred. Under an index clause, in money of the base date."""

    def __init__(self, year: int, occurrence: int) -> None:
        self.fill(year, occurrence)

    def fill(self, year: int, occurrence: int) -> None:
        self.year = year
        self.occurrence = occurrence
        self.stakes: list[Any] = []
        self.eligible = True
        self.subject = self.date = 0.0
        self.posted = 0.0  # `used`, when its cessions were last posted
        self.factor = self.payout = self.unexpired = 1.0
        self.change = self.burnt_before = self.left_before = self.left_after = 0.0
        self.clear()

    def clear(self) -> None:
        self.to_layer = self.used = self.worth = 0.0
        self.spilled = 0.0  # unpaid, because an aggregate limit ran out
        self.displaced = 0.0  # pushed out of the top of the layer, because it dropped down
        self.below: Position | None = None

    def follow(self, other: "Position") -> None:
        """Take from the limits just what `other` does."""
        self.to_layer, self.used = other.to_layer, other.used
        self.spilled, self.displaced = other.spilled, other.displaced
        self.below = None
        if other.below is not None:
            self.below = Position(self.year, self.occurrence)
            self.below.follow(other.below)


class Section:
    """A contract's `Limits` and their erosion. A contract has one for paid losses and one for incurred.

    A backup or drop-down cover runs its own copy of the section `below` it, and so knows what that fails to pay.
    """

    def __init__(self, limits: Any, years: int) -> None:
        self._terms = limits
        self.retention: float = limits.retention
        self.limit: float = limits.limit
        self._lowest = -UNLIMITED if limits.signed else 0.0
        self._is_annual_layer = limits.is_annual_layer
        self._franchise = limits.franchise
        self._event_limit = limits.event_limit
        self._retained: float = limits.corridor_retained
        self._term_retention: float = limits.term_retention
        self._term_limit: float = limits.term_limit
        self._has_term = limits.term_retention > 0 or limits.term_limit < UNLIMITED
        self._rates = tuple(limits.reinstatements)
        self.reinstates = any(limits.reinstatements)
        self._backup = limits.backup
        self.below = None if limits.below is None else Section(limits.below, years)
        self._events: dict[int, float] = {}
        self._is_plain = not (self._has_term or self.below is not None or self._event_limit < UNLIMITED)
        self._term_burnt = self._term_posted = 0.0
        self.change = self.burnt_before = self.left_before = self.worth = 0.0  # of the last `take`
        self.threshold: float = -UNLIMITED if limits.signed else max(limits.retention, limits.franchise)
        if self.below is not None:
            self.threshold = min(self.threshold, self.below.threshold)
        self.years: list[Erosion] = []
        self._first: Erosion | None = None
        for _ in range(years):
            self._first = Erosion(self._first)
            self.years.insert(0, self._first)
        for year in range(years):
            self.rescale(year, None)

    def rescale(self, year: int, premium: float | None) -> None:
        """Turn loss ratios into money, on the premium of a year; None while that is still unknown."""
        erosion = self.years[year]
        erosion.retention, erosion.limit, erosion.corridor_from, erosion.corridor_width = self._terms.annual(premium)
        erosion.premium = premium if premium and self._terms.has_ratios else 0.0

    def reset(self, afresh: bool) -> None:
        """Restore the limits. Unless it starts `afresh`, what has been posted stands."""
        erosion = self._first
        while erosion is not None:
            erosion.burnt = erosion.used = erosion.recovered = erosion.reinstated = 0.0
            if afresh:
                erosion.posted = 0.0
            erosion = erosion.following
        if not self._is_plain:
            self._term_burnt = 0.0
            if afresh:
                self._term_posted = 0.0
            self._events.clear()
            if self.below is not None:
                self.below.reset(afresh)

    def follow(self, other: "Section") -> None:
        """Be used up just as `other` is."""
        for at in range(len(self.years)):
            mine, theirs = self.years[at], other.years[at]
            mine.burnt, mine.used = theirs.burnt, theirs.used
            mine.recovered, mine.reinstated = theirs.recovered, theirs.reinstated
        self._term_burnt, self._events = other._term_burnt, other._events.copy()
        if self.below is not None and other.below is not None:
            self.below.follow(other.below)

    def to_layer(self, subject: float) -> float:
        if subject <= self._franchise:
            return 0.0
        return min(max(subject - self.retention, self._lowest), self.limit)

    def take(self, erosion: Erosion, subject: float, share: float) -> float:
        """The cession, for the share placed, on a loss that will not move again."""
        self.change = self.to_layer(subject)
        self.burnt_before = erosion.burnt
        self.left_before = self.left(erosion)
        recovery = self.absorb(erosion, self.change)
        self.worth = self.reinstate(erosion) if self.reinstates and recovery else 0.0
        return self.post(erosion, share * recovery, share) if recovery else 0.0

    def post(self, erosion: Erosion, amount: float, share: float) -> float:
        """A cession, trimmed so that in floating point too, cessions add up to no more than the aggregate limits."""
        amount = self.trimmed(erosion.posted, amount, share * erosion.limit)
        if self._has_term:
            amount = self.trimmed(self._term_posted, amount, share * self._term_limit)
            self._term_posted += amount
        erosion.posted += amount
        return amount

    def trimmed(self, so_far: float, amount: float, ceiling: float) -> float:
        """`amount`, less any rounding by which adding it to `so_far` would pass the ceiling."""
        if not ceiling < so_far + amount <= ceiling * (1 + SLACK):
            return amount
        amount = ceiling - so_far
        return amount if so_far + amount <= ceiling else math.nextafter(amount, -UNLIMITED)

    def absorb(self, erosion: Erosion, change: float) -> float:
        """Put a change in the loss to the layer through the annual and term aggregates; give what comes out."""
        erosion.burnt += change
        used = self._past_corridor(erosion, erosion.burnt)
        used = min(
            max(used - erosion.retention, 0.0) if erosion.retention or self._is_annual_layer else used, erosion.limit
        )
        recovery = passed(change, used - erosion.used, erosion.burnt)
        erosion.used = used
        if self._has_term:
            before = self._in_term()
            self._term_burnt += recovery
            recovery = passed(recovery, self._in_term() - before, self._term_burnt)
        erosion.recovered += recovery
        return recovery

    def reinstate(self, erosion: Erosion) -> float:
        """The premiums' worth now due: each reinstatement at its own rate, pro rata to the amount taken up."""
        cover = erosion.limit
        if self._has_term:
            cover = min(cover, self._term_limit - self._in_term() + erosion.recovered)
        before = erosion.reinstated
        after = erosion.reinstated = max(min(erosion.recovered, cover - self.limit), 0.0)
        if abs(after - before) <= ROUNDING * after:
            return 0.0
        worth = floor = 0.0
        for rate in self._rates:
            worth += rate * (in_layer(after, floor, self.limit) - in_layer(before, floor, self.limit))
            floor += self.limit
            if floor >= max(before, after):
                break
        return worth / self.limit

    def move(self, position: Position, subject: float) -> bool:
        """Bring a position to a new subject loss. False if what it gave back belongs to other losses."""
        sound = True
        excess = self.to_layer(subject)
        if self.below is not None:
            if position.below is None:
                position.below = Position(position.year, position.occurrence)
            position.below.payout = position.payout
            sound = self.below.move(position.below, subject)
            offered = position.below.spilled + (0.0 if self._backup else position.below.displaced + excess)
            excess = min(offered, self.limit)
            position.displaced = offered - excess
        else:
            excess *= position.payout
        erosion = self.years[position.year]
        change = position.change = excess - position.to_layer
        position.burnt_before = erosion.burnt
        position.left_before = self.left(erosion)
        beyond = self._beyond(erosion)
        recovery = self.absorb(erosion, self._within_event_limit(position.occurrence, change))
        position.left_after = self.left(erosion)
        in_full = recovery == change and position.used == position.to_layer
        position.used = excess if in_full else position.used + recovery
        position.to_layer = excess
        position.spilled += self._beyond(erosion) - beyond
        if self.reinstates and recovery:
            position.worth += self.reinstate(erosion) * position.unexpired
            sound = sound and recovery > 0
        slack = SLACK * (abs(excess) + abs(change))
        low, high = min(excess, 0.0) - slack, max(excess, 0.0) + slack
        return sound and low <= position.used <= high and low <= position.spilled <= high

    def left(self, erosion: Erosion) -> float:
        left = erosion.limit - erosion.used
        return min(left, self._term_limit - self._in_term()) if self._has_term else left

    def arithmetic(self, position: Position, details: dict[str, Any]) -> None:
        """Add the steps from the subject loss on, as they stood at the position's last move."""
        erosion, factor = self.years[position.year], position.factor
        if factor != 1:
            details["index_factor"] = factor
        if self._franchise > 0:
            details["franchise"] = self._franchise * factor
        if self._lowest == 0:
            details["retention"] = self.retention * factor
            details["limit"] = self.limit * factor
        if position.below is not None:
            details["unpaid_by_exhausted_cover"] = position.below.spilled * factor
        if position.payout != 1:
            details["part_triggered"] = position.payout
        if not position.eligible:
            details["counts_under_the_cover"] = False
        details["loss_to_layer"] = position.to_layer * factor
        if position.change != position.to_layer:
            details["change_in_loss_to_layer"] = position.change * factor
        if self._event_limit < UNLIMITED:
            details["event_limit"] = self._event_limit
        if erosion.premium:
            details[RATIO_BASE] = erosion.premium
        if erosion.corridor_width:
            details["corridor_from"] = erosion.corridor_from
            details["corridor_to"] = erosion.corridor_from + erosion.corridor_width
            details["part_of_corridor_retained"] = self._retained
        if erosion.retention:
            details["aggregate_retention_left_before"] = self._retention_left(erosion, position.burnt_before)
        if self._term_retention:
            details["term_retention_left_after"] = max(self._term_retention - self._term_burnt, 0.0)
        if position.left_before < UNLIMITED:
            details["limit_left_before"] = position.left_before
            details["limit_left_after"] = position.left_after

    def standing(self, year: int) -> dict[str, Any]:
        erosion = self.years[year]
        terms: dict[str, Any] = {}
        if erosion.retention:
            terms["aggregate_retention_left"] = self._retention_left(erosion, erosion.burnt)
        if self._term_retention:
            terms["term_retention_left"] = max(self._term_retention - self._term_burnt, 0.0)
        if self.left(erosion) < UNLIMITED:
            terms["limit_left"] = self.left(erosion)
        if self._rates:
            terms["reinstatements_used"] = min(erosion.recovered, erosion.limit - self.limit) / self.limit
        terms["recovered"] = erosion.recovered
        return terms

    def _retention_left(self, erosion: Erosion, burnt: float) -> float | str:
        if erosion.retention == UNLIMITED:
            return "awaits the premium"
        return max(erosion.retention - self._past_corridor(erosion, burnt), 0.0)

    def _past_corridor(self, erosion: Erosion, burnt: float) -> float:
        if not self._retained:
            return burnt
        return burnt - self._retained * in_layer(burnt, erosion.corridor_from, erosion.corridor_width)

    def _in_term(self) -> float:
        burnt = max(self._term_burnt - self._term_retention, 0.0) if self._term_retention else self._term_burnt
        return min(burnt, self._term_limit)

    def _beyond(self, erosion: Erosion) -> float:
        annual = self._past_corridor(erosion, erosion.burnt) - erosion.retention - erosion.limit
        return max(annual, 0.0) + max(self._term_burnt - self._term_retention - self._term_limit, 0.0)

    def _within_event_limit(self, occurrence: int, change: float) -> float:
        if self._event_limit == UNLIMITED:
            return change
        before = self._events.get(occurrence, 0.0)
        after = before + change
        self._events[occurrence] = after
        return passed(change, min(after, self._event_limit) - min(before, self._event_limit), after)


class Proportion:
    """How a proportional contract divides a risk, after the proportional contracts that inure to it."""

    def __init__(self, kept: float, capacity: float, share: float, inuring: "list[Proportion]") -> None:
        self._kept = kept
        self._capacity = capacity
        self._share = share
        self._inuring = inuring

    def part(self, sum_insured: float) -> float:
        """Its part, at 100%, of what is left of a loss on this risk."""
        net = self._net(sum_insured)
        return in_layer(net, self._kept, self._capacity) / net if net > 0 else 0.0

    def ceded(self, sum_insured: float) -> float:
        """The sum insured that it takes, for the share placed."""
        return self._share * in_layer(self._net(sum_insured), self._kept, self._capacity)

    def _net(self, sum_insured: float) -> float:
        net = sum_insured
        for other in self._inuring:
            net -= other.ceded(sum_insured)
        return net
