"""The running state of a rate that is multiplied by a season, a trend or a level: a process on a warped clock."""

import math
from array import array
from typing import Any

from generators.arrivals.running import Arrivals, Factor
from generators.distributions.samplers import Parameter
from timeline.guards import positive
from timeline.kernel.event import Event, Kind

NOT_DUE = math.inf


class RateTable:
    """An integrated rate and its inverse. Within each cell the rate is a straight line.

    A cell's tilt is the rise of the rate from its middle to its end, as a share of the rate in the middle.
    """

    def __init__(self, edges: list[float], masses: list[float], tilts: list[float], parts: list[int], total: float):
        """`masses` are the cells' integrals, scaled to `total` unless that is zero. `parts` place them in a season."""
        self._cells = len(masses)
        self._edges = array("d", edges)
        self._plain_masses = array("d", masses)
        self._plain_tilts = array("d", tilts)
        self._tilts = array("d", tilts)
        self._integrals = array("d", [0.0] * len(edges))
        self._guesses = array("d", [0.0] * len(edges))
        self._parts = parts
        self._wanted_total = total
        self.reshape(0.0, None)

    def reshape(self, force: float, heights: list[float] | None) -> None:
        """Multiply the rate as first given by exp(force * time), to second order in a cell, and by a season."""
        self.total = 0.0
        for cell in range(self._cells):
            rise = 0.5 * force * (self._edges[cell + 1] - self._edges[cell])
            tilt = self._plain_tilts[cell]
            growth = math.exp(force * self._edges[cell] + rise) * (1 + rise * (rise + 2 * tilt) / 6)
            if heights is not None:
                growth *= heights[self._parts[cell]]
            self.total += self._plain_masses[cell] * growth
            self._integrals[cell + 1] = self.total
            self._tilts[cell] = (tilt + rise) / (1 + tilt * rise)
        if self._wanted_total and self.total:
            for cell in range(self._cells):
                self._integrals[cell + 1] = self._integrals[cell + 1] / self.total * self._wanted_total
            self.total = self._wanted_total
        # The search for a cell starts from a guess that is never too far on, and seldom more than one short.
        self._guesses_per_unit = self._cells / self.total if self.total else 0.0
        cell = 0
        for guess in range(self._cells + 1):
            while cell + 1 < self._cells and self._integrals[cell + 1] * self._guesses_per_unit < guess:
                cell += 1
            self._guesses[guess] = cell

    def integral(self, time: float) -> float:
        """The integral from zero to `time`."""
        low = 0
        high = self._cells
        if time >= self._edges[high]:
            return self.total
        while high - low > 1:
            middle = (low + high) >> 1
            if self._edges[middle] <= time:
                low = middle
            else:
                high = middle
        along = (time - self._edges[low]) / (self._edges[high] - self._edges[low])
        share = along * (1 + self._tilts[low] * (along - 1))
        return self._integrals[low] + share * (self._integrals[high] - self._integrals[low])

    def time_of(self, integral: float) -> float:
        """When the integral passes this value; infinity if it never does."""
        if not integral < self.total:
            return NOT_DUE
        guess = int(integral * self._guesses_per_unit)
        cell = int(self._guesses[guess])
        while self._integrals[cell + 1] <= integral:
            cell += 1
        along = (integral - self._integrals[cell]) / (self._integrals[cell + 1] - self._integrals[cell])
        tilt = self._tilts[cell]
        if tilt and along:
            along = 2 * along / (1 - tilt + math.sqrt(max((1 - tilt) * (1 - tilt) + 4 * tilt * along, 0.0)))
        return self._edges[cell] + along * (self._edges[cell + 1] - self._edges[cell])


class Level:
    """A factor that follows the latest of some events. `following` links it to the next such factor."""

    def __init__(self, driver: Any, owner: str, following: "Level | None") -> None:
        self._events = driver.events
        self._above = driver.events.above
        self._factor = Factor(driver.factor, owner, "a factor on its rate")
        self._initial = driver.initial
        self._selected: dict[Kind, bool] = {}
        self.following = following
        self.value = self._initial

    def reset(self) -> None:
        self.value = self._initial

    def hear(self, event: Event) -> None:
        selected = self._selected.get(event.kind)
        if selected is None:
            selected = self._selected[event.kind] = self._events.matches(event.kind)
        if selected and event.amount > self._above:
            self.value = self._factor.of(event.amount)


class WarpedArrivals(Arrivals):
    """Another process, run on a clock whose speed is the table's rate times the levels.

    That multiplies its rate, whatever it depends on, and a change of level moves an arrival without a new draw.
    """

    def __init__(
        self, inner: Arrivals, table: RateTable, trends: list[Parameter], weights: list[Parameter], levels: Level | None
    ) -> None:
        Arrivals.__init__(self, inner.process, inner.stream)
        self._inner = inner
        self._table = table
        self._trends = trends
        self._weights = weights  # of a season that is uncertain, and so not in the table
        self._force = 0.0
        self._levels = levels

    def first(self) -> float:
        force = 0.0
        for trend in self._trends:
            force += math.log1p(trend.value)
        if self._weights or force != self._force:
            self._force = force
            self._table.reshape(force, self._heights() if self._weights else None)
        level = self._levels
        while level is not None:
            level.reset()
            level = level.following
        self._speed = self._product()
        # When the speed last changed, the inner clock read `_inner_then` and the table `_integral_then`.
        self._inner_then = self._integral_then = 0.0
        self._due = self._inner.first()
        return self._when(0.0)

    def after(self, now: float) -> float:
        self._due = self._inner.after(self._due)
        return self._when(now)

    def on_event(self, event: Event) -> None:
        level = self._levels
        while level is not None:
            level.hear(event)
            level = level.following
        speed = self._product()
        if speed != self._speed:
            integral = self._table.integral(event.time)
            self._inner_then += self._speed * max(integral - self._integral_then, 0.0)
            self._integral_then = integral
            self._speed = speed
            self.process.clock.set(self.process, self._when(event.time))

    def _heights(self) -> list[float]:
        weights = [weight.value for weight in self._weights]
        mean = positive.check(repr(self.process.source), "the sum of its season's weights", sum(weights)) / len(weights)
        return [each / mean for each in weights]

    def _product(self) -> float:
        product = 1.0
        level = self._levels
        while level is not None:
            product *= level.value
            level = level.following
        return product

    def _when(self, now: float) -> float:
        if not self._speed:
            return NOT_DUE
        to_go = max(self._due - self._inner_then, 0.0) / self._speed
        return max(self._table.time_of(self._integral_then + to_go), now)
