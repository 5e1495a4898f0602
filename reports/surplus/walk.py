"""The running state of a surplus.

While the force of interest and the flow of premium hold still, dR/dt = force × R + rate. Surplus then moves one
way only, so its least value is at an end of the stretch, and the time at which it meets zero or the dividend
barrier has a closed form.
"""

import math
from array import array
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from timeline.guards import refuse
from timeline.kernel.event import Kind
from timeline.kernel.tally import Tally

NEVER = math.inf
UNKNOWN = float("nan")
FIGURES = ("closing", "minimum", "ruin_time", "capital_needed", "dividends")
FIRST_MARK = len(FIGURES)
STEPS_A_YEAR = 1200


def _time_to_grow(growth: float, force: float) -> float:
    """The time in which a flow of one a year accumulates to `growth`."""
    if not force:
        return growth
    return math.log1p(force * growth) / force if force * growth > -1 else NEVER


class Inflow:
    """Premium at an even `rate`, or by a `table` of what has come in by each step, times factors of 0 or more."""

    def __init__(self, rate: float, table: Any, factors: list[float], following: "Inflow | None") -> None:
        self.rate = rate
        self._table = table  # one step longer than is needed, so that the horizon is inside it
        self._time, self._so_far = UNKNOWN, 0.0
        self._steps = STEPS_A_YEAR
        self._initial = factors
        self._factors = list(factors)
        self.even = table is None
        self.driven = bool(factors)
        self.rising = rate >= 0 and (table is None or bool((table[1:] >= table[: len(table) - 1]).all()))
        self.following = following
        self.scale = 1.0

    def reset(self) -> None:
        if self._initial:
            self._factors[:] = self._initial
            self.drive(0, self._initial[0])

    def drive(self, slot: int, value: float) -> None:
        self._factors[slot] = value
        self.scale = 1.0
        for factor in self._factors:
            self.scale *= factor

    def between(self, start: float, stop: float) -> float:
        """What this flow and those that follow it bring in."""
        if self.even:
            income = self.scale * self.rate * (stop - start)
        else:
            if start != self._time:
                self._move_to(start)
            before = self._so_far
            self._move_to(stop)
            income = self.scale * (self._so_far - before)
        return income if self.following is None else income + self.following.between(start, stop)

    def _move_to(self, time: float) -> int:
        position = time * self._steps
        whole = int(position)
        step = whole  # unsigned when compiled, which spares the checks for a negative index
        next_step = step + 1
        before: float = self._table[step]
        after: float = self._table[next_step]
        self._time, self._so_far = time, before + (after - before) * (position - whole)
        return 0


class Position:
    """Where a surplus has got to. `discount` is to time zero, and `span` counts the stops passed."""

    def __init__(self) -> None:
        self.time = self.level = self.minimum = self.ruin = self.needed = self.dividends = 0.0
        self.barrier = self.force = self.discount = self.next_stop = 0.0
        self.at_stop = 0.0  # the level as the period up to the latest stop ends, before any dividend
        self.span = 0

    def copy(self, other: "Position") -> None:
        self.time, self.level, self.minimum, self.ruin = other.time, other.level, other.minimum, other.ruin
        self.needed, self.dividends, self.barrier = other.needed, other.dividends, other.barrier
        self.force, self.discount, self.next_stop, self.span = other.force, other.discount, other.next_stop, other.span


class Feeler(Tally):
    """Passes one kind of event to a walk: as money with a sign, as the rate of interest, or to drive premium."""

    def __init__(self, walk: "Walk", sign: float, is_interest: bool, drives: list[tuple[Inflow, int, Any]]) -> None:
        Tally.__init__(self)
        self._walk = walk
        self._sign = sign
        self._is_interest = is_interest
        self._drives = drives
        self._live = self._walk.live
        self._classical_until = self._walk.rises_until if not (is_interest or drives) else 0.0

    def add(self, time: float, amount: float) -> None:
        if not (self._live.time < time < self._classical_until and time < self._live.next_stop):
            self._add_in_general(time, amount)
            return
        # With no interest and no barrier, only a new low can bring ruin or a need for more capital.
        if self._live.level < self._live.minimum:
            self._walk.close_instant(self._live)
        income = self._walk.income(self._live.time, time)
        self._live.level = self._live.level + income + self._sign * amount
        self._live.time = time
        self._walk.stale = True

    def _add_in_general(self, time: float, amount: float) -> int:
        walk = self._walk
        if time >= walk.until:
            return 0
        walk.advance(walk.live, time)
        walk.stale = True
        walk.live.level += self._sign * amount
        if self._is_interest:
            if amount <= -1:
                refuse(walk._owner, "a simulated interest rate", "be above -1", amount)
            walk.live.force = math.log1p(amount)
        if self._drives:
            for inflow, slot, factor in self._drives:
                inflow.drive(slot, amount if factor is None else factor(amount))
        return 0


class Walk(Tally):
    """Its cells are `FIGURES`, then the surplus at each mark, the first of which is at time zero.

    `stops` are the times at which something is due, the last being the end. `forces` holds the force of interest
    up to each (NaN if it is simulated), `costs` the yearly rate at which ceded premium is earned up to each,
    `lumps` what more of it is earned just there, and `marks` the number of the mark there, or zero.
    """

    def __init__(
        self,
        owner: str,
        capital: float,
        barrier: float,
        horizon: float,
        inflows: Inflow | None,
        stops: list[float],
        forces: list[float],
        costs: list[float],
        lumps: list[float],
        marks: list[int],
    ) -> None:
        Tally.__init__(self, FIRST_MARK + 1 + max(marks))
        self._owner = owner
        self._capital = capital
        self._barrier = barrier
        self._horizon = horizon
        self.until = max(stops)
        self._stops = array("d", stops + [NEVER])
        self._forces = array("d", forces + [0.0])
        self._costs = array("d", [*costs, 0.0])
        self._lumps = array("d", lumps)
        self._simulated = math.isnan(forces[0])
        self._marks = array("d", marks)
        self._marks_passed = array("d", [0, *accumulate(marks, max)])
        self._path = array("d", [capital]) * (1 + max(marks))
        self._steps = STEPS_A_YEAR
        self._inflows = inflows
        self._even = True
        self._steady, self._steady_rate = True, 0.0
        only_rises = not any(forces) and not any(costs + lumps) and barrier == NEVER
        while inflows is not None:
            self._even = self._even and inflows.even
            self._steady = self._steady and inflows.even and not inflows.driven
            self._steady_rate += inflows.rate
            only_rises = only_rises and inflows.rising
            inflows = inflows.following
        self.rises_until = min(horizon, self.until) if only_rises else 0.0  # between events, as in the classical model
        self.live, self._ahead = Position(), Position()
        self.stale = True
        self.route: Callable[[Kind], Tally | None] | None = None

    def feed_for(self, kind: Kind) -> Tally | None:
        assert self.route is not None
        return self.route(kind)

    def reset(self) -> None:
        at = self.live
        at.time = at.needed = at.dividends = 0.0
        at.level = at.minimum = self._capital
        at.ruin = NEVER
        at.barrier = self._barrier
        at.discount = 1.0
        at.span = 0
        at.force, at.next_stop = self._forces[0], self._stops[0]
        self.stale = True
        inflow = self._inflows
        while inflow is not None:
            inflow.reset()
            inflow = inflow.following

    def settle(self, time: float, amount: float) -> None:
        """Add what belongs to the period that ends at this instant, and so to any mark or end here."""
        if time > self.until:
            return
        at = self.live
        self.advance(at, time)
        at.level += amount
        self.stale = True
        if at.span and self._stops[at.span - 1] == time:
            at.at_stop += amount
            mark = int(self._marks[at.span - 1])
            if mark:
                self._path[mark] = min(at.at_stop, at.barrier)

    def value(self, cell: int) -> float:
        return self._read(cell, self.until)

    def value_at(self, cell: int, now: float) -> float:
        return self._read(cell, min(now, self.until))

    def _read(self, cell: int, time: float) -> float:
        """A copy is carried forward, so that reading leaves the walk itself as it is."""
        at = self._ahead
        if self.stale or at.time != time:
            at.copy(self.live)
            self.close_instant(at)
            self.advance(at, time)
            self.stale = False
        if cell >= FIRST_MARK:
            mark = cell - FIRST_MARK
            return self._path[mark] if mark <= self._marks_passed[at.span] else UNKNOWN
        if cell < 2:
            return at.minimum if cell else at.level
        return at.ruin if cell == 2 else at.needed if cell == 3 else at.dividends

    def advance(self, at: Position, time: float) -> int:
        if time <= at.time:
            return 0
        if math.isnan(at.force):
            refuse(self._owner, "its interest path", "have a rate from time zero", f"none before {time:g}")
        self.close_instant(at)
        while at.next_stop <= time:
            self._drift(at, at.next_stop)
            lump = self._lumps[at.span]
            at.level -= lump
            if lump and (at.time < time or at is not self.live):  # no refund is to be netted with it
                self.close_instant(at)
            at.at_stop = at.level
            mark = int(self._marks[at.span])
            if mark:
                self._path[mark] = at.level
            at.span += 1
            at.next_stop = self._stops[at.span]
            if not self._simulated:
                at.force = self._forces[at.span]
        if at.time < time:
            self._drift(at, time)
        return 0

    def close_instant(self, at: Position) -> int:
        """Surplus is judged once an instant is over, so that a loss and its recovery are netted first."""
        at.minimum = min(at.minimum, at.level)
        at.needed = max(at.needed, self._capital - at.level * at.discount)
        if at.level < 0 and at.ruin == NEVER:
            at.ruin, at.barrier = at.time, NEVER
        if at.level > at.barrier:
            at.dividends += at.level - at.barrier
            at.level = at.barrier
            at.minimum = min(at.minimum, at.level)
        return 0

    def _drift(self, at: Position, stop: float) -> int:
        if stop <= self.rises_until:
            at.level += self.income(at.time, stop)
            at.time = stop
            return 0
        return self._drift_in_general(at, stop)

    def _drift_in_general(self, at: Position, stop: float) -> int:
        if at.time >= self._horizon:
            return self._flow(at, stop, 0.0)
        cost = self._costs[at.span]
        rising = not at.force and not cost
        inflow = self._inflows
        while rising and inflow is not None:
            rising = inflow.rising
            inflow = inflow.following
        if rising or self._even:  # then how the premium is spread within the stretch changes nothing
            return self._flow(at, stop, self.income(at.time, stop) - cost * (stop - at.time))
        step = math.floor(at.time * self._steps)
        while at.time < stop:
            step += 1
            end = min(step / self._steps, stop)
            if end > at.time:
                self._flow(at, end, self.income(at.time, end) - cost * (end - at.time))
        return 0

    def income(self, start: float, stop: float) -> float:
        if self._steady:
            return self._steady_rate * (stop - start)
        return self._inflows.between(start, stop)  # type: ignore[union-attr]

    def _flow(self, at: Position, stop: float, income: float) -> int:
        """Carry the surplus to `stop`, with `income` coming in evenly."""
        length, force = stop - at.time, at.force
        level = at.level + income
        if force:
            growth = math.expm1(force * length) / force
            level = at.level + (force * at.level + income / length) * growth
            at.discount /= 1 + force * growth
        if level > at.barrier or level < at.level:
            rate = income / length
            speed = force * at.level + rate
            if level > at.barrier:
                length -= min(_time_to_grow((at.barrier - at.level) / speed, force), length)
                at.dividends += (force * at.barrier + rate) * length
                level = at.barrier
            elif level < 0 and at.ruin == NEVER:
                at.ruin, at.barrier = min(at.time + _time_to_grow(-at.level / speed, force), stop), NEVER
            at.minimum = min(at.minimum, level)
        if income < 0:
            at.needed = max(at.needed, self._capital - level * at.discount)
        at.time, at.level = stop, level
        return 0
