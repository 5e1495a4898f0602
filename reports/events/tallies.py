"""The accumulators behind reports.

`Sum`, `Counter` and `Maximum` are the lean ones, for a single number. Anything more is a `Ledger` of cells, into
which each kind of event goes through an `Entry` of its own, so that tags and sources cost nothing as it runs.
"""

import math
from array import array
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from timeline import codes
from timeline.guards import refuse
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event, Kind
from timeline.kernel.tally import Tally

# Compiled, the methods of a final class do not look for an override. A .pxd cannot say so of a class that overrides.
if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

BASES = ("calendar", "accident", "report", "policy")
BY_CALENDAR, BY_ACCIDENT, BY_REPORT, BY_POLICY = 0, 1, 2, 3


class Sum(Tally):
    """`force` is the force of interest at which amounts are discounted to time zero."""

    def __init__(self, opens: float, closes: float, force: float) -> None:
        Tally.__init__(self)
        self._opens = opens
        self._closes = closes
        self._force = force
        self._value = 0.0

    def reset(self) -> None:
        self._value = 0.0

    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            self._value += self._discounted(time, amount)

    def value(self, cell: int) -> float:
        return self._value

    def _discounted(self, time: float, amount: float) -> float:
        return amount * math.exp(-self._force * time) if self._force else amount


class Counter(Sum):
    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            self._value += 1.0


class Maximum(Sum):
    def reset(self) -> None:
        self._value = 0.0
        self._empty = True

    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            amount = self._discounted(time, amount)
            self._value = amount if self._empty else max(self._value, amount)
            self._empty = False


class Discount(Tally):
    """Each of `forces` holds until the matching one of `ends`. A simulated path starts as NaN, and is fed rates."""

    def __init__(self, owner: str, ends: list[float], forces: list[float]) -> None:
        Tally.__init__(self)
        self._owner = owner
        self._ends = ends
        self._forces = forces
        self.reset()

    def reset(self) -> None:
        self._span = 0
        self._since = self._accrued = 0.0
        self._until = self._ends[0]
        self._force = self._forces[0]

    def add(self, time: float, amount: float) -> None:
        if amount <= -1:
            refuse(self._owner, "a simulated interest rate", "be above -1", amount)
        self._accrued = self._accrued_at(time)
        self._since = time
        self._force = math.log1p(amount)

    def factor(self, time: float) -> float:
        while time > self._until:
            self._accrued = self._accrued_at(self._until)
            self._since = self._until
            self._span += 1
            self._until = self._ends[self._span]
            self._force = self._forces[self._span]
        return math.exp(-self._accrued_at(time))

    def _accrued_at(self, time: float) -> float:
        if time == self._since:
            return self._accrued
        if math.isnan(self._force):
            refuse(self._owner, "its interest path", "have a rate from time zero", f"none before {time:g}")
        return self._accrued + self._force * (time - self._since)


class Axis:
    """Periods between `edges`, with a cell for later times and, if asked, one for `earlier` ones."""

    def __init__(
        self, owner: str, edges: Sequence[float], basis: str, earlier: bool, stride: int, following: "Axis | None"
    ) -> None:
        self._owner = owner
        self.edges = array("d", edges)
        self._count = len(edges) - 1
        self.first, self.last = edges[0], edges[self._count]
        self.density = self._count / (self.last - self.first)
        self._earlier = int(earlier)
        self.stride = stride
        self.basis = BASES.index(basis)
        self.following = following

    def place(self, time: float) -> int:
        if time >= self.last:
            return (self._earlier + self._count) * self.stride
        if time < self.first:
            if not self._earlier:
                self._refuse_early(time)
            return 0
        # The periods are nearly even, so a guess is nearly always right and the branches below are predictable.
        period = int((time - self.first) * self.density)  # at most `_count`, and then the first loop corrects it
        while time < self.edges[period]:
            period -= 1
        while time >= self.edges[period + 1]:
            period += 1
        return (self._earlier + period) * self.stride

    def _refuse_early(self, time: float) -> None:
        refuse(self._owner, "a claim", "fall in its periods", time, " (start them earlier: Periods(first=...))")


class Ledger(Tally):
    """A cell holds `blank` until something is posted to it, and reads as zero till then."""

    def __init__(self, width: int, blank: float, discount: Discount | None) -> None:
        Tally.__init__(self, width)
        self.cells = array("d", [blank]) * width
        self._blank = blank
        self.discount = discount
        self.route: Callable[[Kind], Tally | None] | None = None

    def feed_for(self, kind: Kind) -> Tally | None:
        assert self.route is not None
        return self.route(kind)

    def reset(self) -> None:
        width = self.width
        for cell in range(width):
            self.cells[cell] = self._blank
        if self.discount is not None:
            self.discount.reset()

    def value(self, cell: int) -> float:
        amount = self.cells[cell]
        return 0.0 if self._blank and amount == self._blank else amount

    def is_used(self, cell: int) -> bool:
        return self.value(cell) != 0 or self.cells[cell] != self._blank


@cython.final
@cython.cclass
class Totals(Ledger):
    """A ledger of undiscounted sums or counts, which is quicker to reset and to read."""

    def __init__(self, width: int) -> None:
        Ledger.__init__(self, width, 0.0, None)

    def reset(self) -> None:
        width = self.width
        for cell in range(width):
            self.cells[cell] = 0.0

    def value(self, cell: int) -> float:
        return self.cells[cell]


class Sieve:
    """Finds an event's cell along the axes of time, or -1 if it is outside the windows.

    An event of no claim, such as a premium, occurs and is reported at its own time.
    """

    def __init__(self, owner: str, windows: Sequence[Any], axis: Axis | None, by_occurrence: bool) -> None:
        self._owner = owner
        self.opens, self.closes = windows[0]
        self._occurred_from, self._occurred_to = windows[1]
        self._reported_from, self._reported_to = windows[2]
        self._by_occurrence = by_occurrence
        self.axis = axis
        self.has_one_axis = axis is not None and axis.following is None
        self.needs_events = not windows[1] == windows[2] == (-math.inf, math.inf)
        while axis is not None:
            self.needs_events = self.needs_events or axis.basis != BY_CALENDAR
            axis = axis.following

    def place(self, time: float) -> int:
        if not self.opens <= time < self.closes:
            return -1
        cell = 0
        axis = self.axis
        while axis is not None:
            cell += axis.place(time)
            axis = axis.following
        return cell

    def locate(self, event: Event, time: float) -> int:
        if not self.needs_events:
            return self.place(time)
        claim = event.claim
        occurred = reported = time
        if claim is not None:
            occurred, reported = claim.occurred, claim.reported
            if self._by_occurrence and claim.occurrence is not None:
                occurred = claim.occurrence.time
        if not (
            self.opens <= time < self.closes
            and self._occurred_from <= occurred < self._occurred_to
            and self._reported_from <= reported < self._reported_to
        ):
            return -1
        cell = 0
        axis = self.axis
        while axis is not None:
            if axis.basis == BY_CALENDAR:
                cell += axis.place(time)
            elif axis.basis == BY_ACCIDENT:
                cell += axis.place(occurred)
            elif axis.basis == BY_REPORT:
                cell += axis.place(reported)
            else:
                cell += axis.place(self._inception(event, time))
            axis = axis.following
        return cell

    def _inception(self, event: Event, time: float) -> float:
        claim = event.claim
        if claim is not None:
            if claim.policy_inception is None:
                rule = "have a policy inception, to be split by policy period"
                refuse(self._owner, "each claim", rule, event, " (give its line the clause PolicyTerm)")
            return claim.policy_inception  # type: ignore[no-any-return]
        if event.kind.code != codes.EARNED_PREMIUM:
            return time
        if event.cause is None or event.cause.kind.code != codes.WRITTEN_PREMIUM:
            rule = "be caused by its written premium, to be split by policy period"
            refuse(self._owner, "earned premium", rule, event, " (in the end it is all earned: split DWP instead)")
        return event.cause.time


class Entry(Tally):
    """Adds up one kind of event in a ledger. `offset` is where that kind's tags and source put it."""

    def __init__(self, ledger: Ledger, sieve: Sieve, offset: int) -> None:
        Tally.__init__(self, 1, sieve.needs_events)
        self.ledger = ledger
        self.sieve = sieve
        self.offset = offset

    def add(self, time: float, amount: float) -> None:
        cell = self.sieve.place(time)
        if cell >= 0:
            self.post(self.offset + cell, self.worth(time, amount))

    def observe(self, event: Event) -> None:
        cell = self.sieve.locate(event, event.time)
        if cell >= 0:
            self.post(self.offset + cell, self.worth(event.time, event.amount))

    def worth(self, time: float, amount: float) -> float:
        return amount if self.ledger.discount is None else amount * self.ledger.discount.factor(time)

    def post(self, cell: int, amount: float) -> int:
        self.ledger.cells[cell] += amount
        return 0


@cython.final
@cython.cclass
class PeriodEntry(Entry):
    """The same for the commonest split, by one calendar period and undiscounted. It keeps what it needs at hand."""

    def __init__(self, ledger: Ledger, sieve: Sieve, offset: int) -> None:
        Entry.__init__(self, ledger, sieve, offset)
        self._take_from(self.sieve.axis, ledger, offset)  # type: ignore[arg-type]

    def _take_from(self, axis: Axis, ledger: Ledger, offset: int) -> None:
        self._opens, self._closes = max(self.sieve.opens, axis.first), min(self.sieve.closes, axis.last)
        self._first, self._density, self._edges = axis.first, axis.density, axis.edges
        self._cells, self._stride, self._base = ledger.cells, axis.stride, offset + axis.place(axis.first)

    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            guess = int((time - self._first) * self._density)
            period = guess  # unsigned when compiled, which spares the checks for a negative index
            after = period + 1
            if self._edges[period] <= time and time < self._edges[after]:
                cell = self._base + period * self._stride
                self._cells[cell] += amount
                return
        Entry.add(self, time, amount)

    def observe(self, event: Event) -> None:
        self.add(event.time, event.amount)


class CountEntry(Entry):
    def post(self, cell: int, amount: float) -> int:
        self.ledger.cells[cell] += 1.0
        return 0


class LargestEntry(Entry):
    def post(self, cell: int, amount: float) -> int:
        self.ledger.cells[cell] = max(self.ledger.cells[cell], amount)
        return 0


class SpreadEntry(Entry):
    """Adds each amount, with a sign, to several cells: an item of a statement and its subtotals."""

    def __init__(self, ledger: Ledger, sieve: Sieve, offset: int, signs: dict[int, float]) -> None:
        Entry.__init__(self, ledger, sieve, offset)
        self._shifts = list(signs)
        self._signs = list(signs.values())

    def take_part(self, event: Event, part: float, when: float) -> None:
        """Put a part of an event in the cell of another time. It is still discounted from its own."""
        cell = self.sieve.locate(event, when)
        if cell >= 0:
            self.post(self.offset + cell, self.worth(event.time, part * event.amount))

    def post(self, cell: int, amount: float) -> int:
        for at in range(len(self._shifts)):
            shift, sign = self._shifts[at], self._signs[at]
            self.ledger.cells[cell + shift] += sign * amount
        return 0


class DepositEntry(SpreadEntry):
    """For instalments, which fall at the same times in every realization and so are divided just once.

    `divide` gives, for the time of one, each time at which some of it counts and the part that does.
    """

    def __init__(self, ledger: Ledger, sieve: Sieve, offset: int, signs: dict[int, float], divide: Any) -> None:
        SpreadEntry.__init__(self, ledger, sieve, offset, signs)
        self.needs_events = False
        self._divide = divide
        self._parts: dict[float, list[tuple[float, float]]] = {}

    def add(self, time: float, amount: float) -> None:
        parts = self._parts.get(time)
        if parts is None:
            parts = self._parts[time] = self._divide(time)
        for when, part in parts:
            cell = self.sieve.place(when)
            if cell >= 0:
                self.post(self.offset + cell, self.worth(time, part * amount))

    def observe(self, event: Event) -> None:
        self.add(event.time, event.amount)


class Lot:
    """The events of one claim or occurrence. It lies in the cell of its first loss, and in -1 until it has one."""

    def __init__(self) -> None:
        self.cell = -1
        self.total = 0.0


class Lots(Ledger):
    """The number of lots in each cell, or the greatest total. A total can fall, so cells are worked out when read."""

    def __init__(self, width: int, counting: bool, by_occurrence: bool, discount: Discount | None) -> None:
        Ledger.__init__(self, width, 0.0 if counting else -math.inf, discount)
        self.counting = counting
        self.by_occurrence = by_occurrence
        self.by_key: dict[int, Lot] = {}
        self.by_claim: dict[int, Lot] = {}
        self.stale = False

    def reset(self) -> None:
        Ledger.reset(self)
        self.by_key.clear()
        self.by_claim.clear()
        self.stale = False

    def value(self, cell: int) -> float:
        if self.stale:
            self.stale = False
            for each in range(self.width):
                self.cells[each] = self._blank
            for lot in self.by_key.values():
                if lot.cell >= 0:
                    so_far = self.cells[lot.cell]
                    self.cells[lot.cell] = so_far + 1.0 if self.counting else max(so_far, lot.total)
        return Ledger.value(self, cell)

    def lot(self, id: int, offset: int) -> Lot:
        key = id * self.width + offset
        lot = self.by_key.get(key)
        if lot is None:
            lot = self.by_key[key] = Lot()
        return lot


class LotEntry(Entry):
    def __init__(self, lots: Lots, sieve: Sieve, offset: int) -> None:
        Entry.__init__(self, lots, sieve, offset)
        self.needs_events = True
        self.lots = lots

    def observe(self, event: Event) -> None:
        cell = self.sieve.locate(event, event.time)
        if cell < 0:
            return
        claim = event.claim
        occurrence = catastrophe_of(event) if self.lots.by_occurrence else None
        id = occurrence.id if occurrence is not None else event.id if claim is None else claim.id
        lot = self.lots.lot(id, self.offset)
        if lot.cell < 0:
            lot.cell = self.offset + cell
        lot.total += self.worth(event.time, event.amount)
        if claim is not None:
            self.lots.by_claim[claim.id] = lot
        self.lots.stale = True


class RecoveryEntry(LotEntry):
    """Takes a recovery off the lot of its claim. One with no claim goes to its catastrophe, unless `offset` is -1."""

    def observe(self, event: Event) -> None:
        if not self.sieve.opens <= event.time < self.sieve.closes:
            return
        claim = event.claim
        lot = None
        if claim is not None:
            lot = self.lots.by_claim.get(claim.id)
        elif self.lots.by_occurrence and self.offset >= 0:
            occurrence = catastrophe_of(event)
            if occurrence is not None:
                lot = self.lots.lot(occurrence.id, self.offset)
        if lot is not None:
            lot.total -= self.worth(event.time, event.amount)
            self.lots.stale = True


def catastrophe_of(event: Event | None) -> Event | None:
    while event is not None and event.claim is None and event.kind.code != codes.CATASTROPHE:
        event = event.cause
    if event is None or event.claim is None:
        return event
    claim = event.claim
    return claim.occurrence  # type: ignore[no-any-return]
