# cython: wraparound=False
"""The running state of a block of lives, which skips from one death to the next.

A life dies if a Poisson point falls within its hazard up to the end of its cover, and the first such point says
when. Lives of nearly equal hazard form a band, in which each has a slot as wide as the largest, and exponential
steps are taken along the slots. A division then finds the life, and a point in the spare part of a slot is
passed over. So each life is exactly an independent trial. This is Robbins's skip, taken across the lives of one
realization so that any realization can be replayed.
"""

import math
from typing import Any

import numpy as np

from generators.distributions.samplers import Parameter
from generators.lives.table import force_of
from timeline import codes
from timeline.claims import Claim
from timeline.kernel.block import Block
from timeline.kernel.process import Process
from timeline.kernel.tally import Tally
from timeline.report import Array
from timeline.run.port import Port

NO_DEATH = math.inf
BANDS_A_DOUBLING = 6
FAINT = 2.0**-24  # smaller hazards share one band
CROWDED = 32
BLOCK = len(Block().values)  # a power of two
LIKELY = 0.5  # above this hazard, a draw for each life is no dearer than skipping


def _doubles(values: Any) -> Any:
    """The interpreter reads plain floats from a memoryview, where a NumPy array would give it NumPy's own."""
    return np.require(values, np.float64, ["C", "W"]).data


def _integers(values: Any) -> Any:
    return np.require(values, np.int64, ["C", "W"]).data


class Deaths(Process):
    """`hazards` has each life's hazard up to the end of its cover. `factor` multiplies them all."""

    def __init__(self, port: Port, hazards: Array, factor: Parameter) -> None:
        Process.__init__(self, port.name, port.clock)
        block: Any = port.component
        self._block = block
        self._stream = port.stream()
        self._paid = port.channel(codes.PAID_LOSS, block.tags, also=codes.INCURRED_LOSS)
        self._uniform = block.within_year == "uniform"
        self._factor = factor

        rows = self._lay_out(hazards)
        self._rows = _integers(rows)
        # Side by side, since fetching a life from memory is most of the cost of its death.
        self._hazards_and_faces = _doubles(np.column_stack([hazards[rows], block.column("face_amounts")[rows]]).ravel())
        self._by_age = block.table is not None
        self._steady = not (self._by_age or self._uniform or block.expiries or np.isinf(hazards).any())
        if not self._steady:
            self._factors = _doubles(block.column("factor")[rows])
            self._forces = _doubles(force_of(np.array(block.table.q) if self._by_age else block.column("q")[rows]))
        if self._by_age:
            table, ages = block.table, block.column("ages")[rows]
            self._ages = _doubles(ages - table.first_age)
            self._entries = _doubles(table.hazard_to(ages, self._uniform))
            self._birthdays = _doubles(table.hazard_to(np.arange(table.first_age, table.end), False))

        # The deaths of the realization in progress.
        self._lives, self._order, self._buckets = map(_integers, np.empty((3, len(rows)), np.int64))
        self._places = _integers(np.empty(2 * len(rows) + 1, np.int64))
        self._times, self._in_order, self._hazards, self._faces = map(_doubles, np.empty((4, len(rows))))
        self._next_times, self._next_faces = Block(), Block()

    def _lay_out(self, hazards: Array) -> Any:
        """Make the bands, and give the rows of the lives that can die: band by band, then the likely ones."""
        rows = np.flatnonzero(hazards)
        mantissas, exponents = np.frexp(np.clip(hazards[rows], FAINT, LIKELY))
        bands = np.floor((exponents + 2 * mantissas) * BANDS_A_DOUBLING).astype(np.int16)
        order = np.argsort(bands, kind="stable")
        rows, bands = rows[order], bands[order]
        unlikely = np.count_nonzero(hazards[rows] < LIKELY)
        firsts = np.flatnonzero(np.diff(bands[:unlikely], prepend=np.iinfo(np.int16).min // 2))
        slots = np.maximum.reduceat(hazards[rows[:unlikely]], firsts)
        edges = np.append(firsts, unlikely)
        self._edges, self._slots, self._lengths = _integers(edges), _doubles(slots), _doubles(slots * np.diff(edges))
        return rows

    def start(self) -> None:
        self._find_deaths(self._strike(self._factor.value))
        self._sort()
        self._told = 0
        self.clock.set(self, self._next_time())

    def _strike(self, factor: float) -> int:
        """Note each life whose slot has a point, and how far in the first lies. Gives their number."""
        struck, life, band = 0, -1, 0
        stretch = 1 / factor
        reached = self._stream.exponential() * stretch
        while band < len(self._slots) and self._slots[band] * factor < LIKELY:
            slot, length, last = self._slots[band], self._lengths[band], self._edges[band + 1] - 1
            while reached < length:
                place = int(reached / slot)
                if life < self._edges[band] + place <= last:
                    life = self._edges[band] + place
                    self._lives[struck] = life
                    self._times[struck] = max(reached - place * slot, 0.0)
                    struck += 1
                reached += self._stream.exponential() * stretch
            reached -= length
            band += 1
        for life in range(self._edges[band], len(self._rows)):
            self._lives[struck] = life
            self._times[struck] = self._stream.exponential() * stretch
            struck += 1
        return struck

    def _find_deaths(self, struck: int) -> None:
        """Keep the lives that were struck within their own hazard, and turn that distance into a time."""
        for at in range(struck):  # on its own, so that the processor fetches many lives at once
            self._hazards[at] = self._hazards_and_faces[2 * self._lives[at]]
            self._faces[at] = self._hazards_and_faces[2 * self._lives[at] + 1]
        count = 0
        for at in range(struck):
            borne, life = self._times[at], self._lives[at]
            if borne < self._hazards[at]:
                if self._steady:
                    self._times[count] = borne / self._hazards[at] * self.clock.horizon
                elif self._by_age:
                    age = self._age_at(self._entries[life] + borne / self._factors[life])
                    self._times[count] = max(age - self._ages[life], 0.0)
                else:
                    self._times[count] = self._years_to_bear(borne / self._factors[life], self._forces[life])
                self._lives[count] = life
                self._faces[count] = self._faces[at]
                count += 1
        self._count = count

    def _sort(self) -> None:
        """Deaths are spread over the horizon, so dealing them into buckets leaves little for insertion to do."""
        buckets = 2 * self._count
        a_year = buckets / self.clock.horizon
        for bucket in range(buckets + 1):
            self._places[bucket] = 0
        for at in range(self._count):
            bucket = int(min(self._times[at] * a_year, buckets))
            self._buckets[at] = bucket
            self._places[bucket] += 1
        filled = most = 0
        for bucket in range(buckets + 1):
            size = self._places[bucket]
            self._places[bucket] = filled
            filled += size
            most = max(most, size)
        if most > CROWDED:
            order = np.asarray(self._times)[: self._count].argsort(kind="stable")
            np.asarray(self._order)[: self._count] = order
            np.asarray(self._in_order)[: self._count] = np.asarray(self._times)[order]
            return
        for at in range(self._count):
            place = self._places[self._buckets[at]]
            self._places[self._buckets[at]] = place + 1
            self._order[place] = at
            self._in_order[place] = self._times[at]
        for place in range(1, self._count):
            time, at, hole = self._in_order[place], self._order[place], place
            while hole and self._in_order[hole - 1] > time:
                self._in_order[hole], self._order[hole] = self._in_order[hole - 1], self._order[hole - 1]
                hole -= 1
            self._in_order[hole], self._order[hole] = time, at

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
        return self._in_order[self._told] if self._told < self._count else NO_DEATH

    def _line_up(self) -> None:
        """The next block of deaths, in order."""
        count = min(self._count - self._told, BLOCK)
        for place in range(count):
            self._next_times.values[place] = self._in_order[self._told + place]
            self._next_faces.values[place] = self._faces[self._order[self._told + place]]
        self._next_times.count = self._next_faces.count = count

    def ring(self) -> float:
        if self._paid.watched_alone_above == self._paid.watched_above:  # a shortcut would not see the policy limit
            place = self._told & (BLOCK - 1)
            if not place:
                self._line_up()
            quiet = self._paid.record_run(self._next_times, self._next_faces, place) - place
            if quiet:
                self._told += quiet
                return self._next_time()
        at = self._order[self._told]
        face = self._faces[at]
        if face > self._paid.watched_above:
            now = self.clock.now
            claim = Claim.__new__(Claim)
            claim.fill(self.clock.count, now, now, False)
            claim.policy_limit = face
            self._paid.publish(face, None, claim, self._block.describe(self._rows[self._lives[at]], now))
        else:
            self._paid.record(face)
        self._told += 1
        return self._next_time()

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._paid.code, self._faces[self._order[self._told]], None


class ClaimsTally(Tally):
    """The block's own total, for `Lives.percentile`."""

    def reset(self) -> None:
        self._total = 0.0

    def add(self, time: float, amount: float) -> None:
        self._total += amount

    def value(self, cell: int) -> float:
        return self._total
