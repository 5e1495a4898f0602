"""The running state of a block of lives, which skips from one death to the next.

Each life's hazard up to the end of its cover is a length, and the lengths are laid end to end. An exponential
draw is walked along them. The life in which it runs out dies, the distance into that life says when, and a new
draw starts from the next life. Since the exponential has no memory, each life is an independent trial. This is
Robbins's geometric skip, taken across the lives of one realization so that any realization can be replayed.
"""

import math
from array import array
from typing import Any

import numpy as np

from generators.distributions.samplers import Sampler
from generators.lives.table import force_of
from timeline import codes
from timeline.claims import Claim
from timeline.guards import positive
from timeline.kernel.channel import Posting
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.kernel.tally import Tally
from timeline.report import Array
from timeline.run.port import Port

NO_DEATH = math.inf


def _doubles(values: Any) -> "array[float]":
    """The interpreter reads plain floats from these, where a NumPy array would give it NumPy's own."""
    return array("d", np.asarray(values, dtype=np.float64).tobytes())


def _integers(values: Any) -> "array[int]":
    return array("q", np.asarray(values, dtype=np.int64).tobytes())


class Deaths(Process):
    """`hazards` has each life's hazard up to the end of its cover. `factor`, if any, is drawn once a realization."""

    def __init__(self, port: Port, hazards: Array, factor: Sampler | None) -> None:
        Process.__init__(self, port.name, port.clock)
        block: Any = port.component
        self._block = block
        self._stream = port.stream()
        self._paid = port.channel(codes.PAID_LOSS, block.tags, also=codes.INCURRED_LOSS)
        self._uniform = block.within_year == "uniform"
        self._factor = factor
        if factor is not None:
            self._factor_stream = port.stream("factor")
            self._drawn = Posting(port.channel(codes.PARAMETER, block.tags), 1.0, Phase.LEVEL, Reach.WITHIN)
            self._drawn.details = {"parameter": "factor"}

        # Shortest first, so that no length is lost in the rounding of a long sum. Certain deaths come last.
        rows = np.argsort(hazards, kind="stable")[np.count_nonzero(hazards == 0) :]
        self._rows = _integers(rows)
        self._faces = _doubles(np.asarray(block.face_amounts)[rows])
        self._scales = _doubles(block.fixed_factors()[rows])
        self._lay_out(hazards[rows][np.isfinite(hazards[rows])])
        self._by_age = block.table is not None
        if self._by_age:
            ages = np.asarray(block.ages)[rows]
            self._ages = _doubles(ages - block.table.first_age)
            self._entries = _doubles(block.table.hazard_to(ages, self._uniform))
            self._birthdays = _doubles(block.table.hazard_to(np.arange(block.table.first_age, block.table.end), False))
            self._forces = _doubles(force_of(np.array(block.table.q)))
        else:
            self._forces = _doubles(force_of(np.broadcast_to(block.q, hazards.shape)[rows]))

        self._lives = _integers(np.zeros(len(rows)))
        self._times = times = _doubles(np.zeros(len(rows)))
        self._order = order = _integers(np.zeros(len(rows)))
        self._times_to_sort, self._order_to_fill = np.asarray(times), np.asarray(order)

    def _lay_out(self, lengths: Array) -> None:
        """`_guide[k]` is the life that holds the k-th of some evenly spaced marks, which spares a long search."""
        starts = np.concatenate([[0.0], np.cumsum(lengths)])
        marks = len(lengths) // 2 + 1
        self._starts = _doubles(starts)
        self._mortal = len(lengths)
        self._length = float(starts[-1])
        self._marks_a_unit = marks / max(self._length, 1e-100)
        # By the very product that `_life_at` rounds, so that the two agree at every edge.
        mark_of = np.floor(starts[1:] * self._marks_a_unit)
        self._guide = _integers(np.searchsorted(mark_of, np.arange(marks + 2)))

    def start(self) -> None:
        factor = 1.0
        if self._factor is not None:
            factor = self._factor.draw(self._factor_stream)
            if not 0 < factor < NO_DEATH:
                positive.check(self._block, "a drawn factor", factor)
            self._drawn.amount = factor
            self.clock.set(self._drawn, 0.0)
        self._count = self._told = 0
        stretch = 1 / factor
        reached = self._stream.exponential() * stretch
        while reached < self._length:
            life = self._life_at(reached)
            self._note(life, reached - self._starts[life])
            reached = self._starts[life + 1] + self._stream.exponential() * stretch
        for life in range(self._mortal, len(self._faces)):
            self._note(life, self._stream.exponential() * stretch)
        if self._count > 1:
            self._order_to_fill[: self._count] = self._times_to_sort[: self._count].argsort()
        elif self._count:
            self._order[0] = 0
        self.clock.set(self, self._next_time())

    def _life_at(self, reached: float) -> int:
        mark = int(reached * self._marks_a_unit)
        low, high = self._guide[mark], self._guide[mark + 1]
        while low < high:
            middle = (low + high) >> 1
            if reached < self._starts[middle + 1]:
                high = middle
            else:
                low = middle + 1
        return low

    def _note(self, life: int, hazard: float) -> None:
        """The life dies once it has borne this much hazard."""
        hazard /= self._scales[life]
        if self._by_age:
            time = max(self._age_at(self._entries[life] + hazard) - self._ages[life], 0.0)
        else:
            time = self._years_to_bear(hazard, self._forces[life])
        self._lives[self._count] = life
        self._times[self._count] = time
        self._count += 1

    def _age_at(self, hazard: float) -> float:
        low, high = 0, len(self._birthdays) - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self._birthdays[middle] <= hazard:
                low = middle
            else:
                high = middle - 1
        return low + self._years_to_bear(hazard - self._birthdays[low], self._forces[low])

    def _years_to_bear(self, hazard: float, force: float) -> float:
        if force == NO_DEATH:  # q is 1
            return -math.expm1(-hazard)
        if force == 0:  # only rounding leads here, at the end of a table
            return 0.0
        if not self._uniform:
            return hazard / force
        years = math.floor(hazard / force)
        return years + math.expm1(-max(hazard - years * force, 0.0)) / math.expm1(-force)

    def _next_time(self) -> float:
        return self._times[self._order[self._told]] if self._told < self._count else NO_DEATH

    def ring(self) -> float:
        life = self._lives[self._order[self._told]]
        face = self._faces[life]
        if face > self._paid.watched_above:
            now = self.clock.now
            claim = Claim.__new__(Claim)
            claim.fill(self.clock.count, now, now, False)
            claim.policy_limit = face
            self._paid.publish(face, None, claim, self._block.describe(self._rows[life], now))
        else:
            self._paid.record(face)
        self._told += 1
        return self._next_time()

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._paid.code, self._faces[self._lives[self._order[self._told]]], None


class ClaimsTally(Tally):
    """The block's own total, for `Lives.percentile`."""

    def reset(self) -> None:
        self._total = 0.0

    def add(self, time: float, amount: float) -> None:
        self._total += amount

    def value(self, cell: int) -> float:
        return self._total
