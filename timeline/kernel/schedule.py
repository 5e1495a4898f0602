# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
"""What is waiting to happen: alarms, in a four-way heap ordered by time, then phase, then first scheduled."""

import math
from array import array
from typing import TYPE_CHECKING, Any

from timeline.kernel.directives import STAND_IN
from timeline.kernel.order import Phase, Reach

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

NEVER = math.inf
PHASE_SHIFT = 56
LEVEL = Phase.LEVEL.value
RUN_OFF = Reach.RUN_OFF.value


class Alarm:
    """A moment at which `ring` is called. An alarm may be set again and again."""

    def __init__(self, source: str, phase: int, reach: int) -> None:
        self.prepare(source, phase, reach)

    def prepare(self, source: str, phase: int, reach: int) -> None:
        self.source = source
        self.phase = phase
        self.reach = reach
        self.time = NEVER
        self.order = 0  # its key in the heap, or 0 when it is not waiting

    @property
    def waiting(self) -> bool:
        return self.order != 0

    def ring(self) -> float:
        """Act, and return the time at which to ring again, or infinity for never."""
        return NEVER

    def preview(self) -> tuple[str | None, float | None, Any]:
        """The code, amount and cause of the event to come, each None while it is still to be determined."""
        return None, None, None


class Schedule:
    """The heap's keys lie in flat arrays, which compiled code sifts without touching an object.

    `_slots` is a permutation: up to `_size` it says where each entry's alarm is kept, and beyond that it lists
    the free places, whose times are infinite. A cancelled entry stays until it surfaces. `pop` leaves the top
    vacant, since an alarm that has rung is usually set again and can sift down from there.

    Nothing waits for earlier than `first_time`.
    """

    def __init__(self) -> None:
        self._alarms: list[Alarm | None] = []
        self._times = array("d")
        self._orders = array("q")
        self._slots = array("q")
        self._size = 0
        self._vacant = False
        self.clear()

    def clear(self) -> None:
        while self._size:
            self.pop()
        self._sequence = 0
        self.running_off = 0
        self.first_time = NEVER

    def add(self, alarm: Alarm, time: float) -> None:
        """Set an alarm, in place of any time it was set for."""
        if alarm is None or self._alarms is None or not time < NEVER:
            raise TypeError("a schedule takes an alarm and a finite time")
        self._withdraw(alarm)
        self._sequence += 1
        order = (alarm.phase << PHASE_SHIFT) | self._sequence
        alarm.time = time
        alarm.order = order
        self.running_off += alarm.reach == RUN_OFF
        if self._vacant:
            self._vacant = False
            slot = self._slots[0]
            self._sift_down(time, order, slot)
        else:
            if self._size + 4 >= len(self._alarms):
                self._grow()
            slot = self._slots[self._size]
            self._size += 1
            self._sift_up(time, order, slot)
        if self._alarms[slot] is not alarm:
            self._alarms[slot] = alarm
        self.first_time = self._times[0]

    def cancel(self, alarm: Alarm) -> None:
        if alarm is not None:
            self._withdraw(alarm)

    def pop(self) -> Alarm | None:
        alarm = self._first()
        if alarm is not None:
            self._withdraw(alarm)
            self._vacant = True
            self.first_time = min(self._times[1], self._times[2], self._times[3], self._times[4])
        return alarm

    def level_is_due(self, now: float) -> bool:
        if self.first_time > now:
            return False
        alarm = self._first()
        return alarm is not None and alarm.time == now and alarm.phase == LEVEL

    def in_order(self) -> list[Alarm]:
        live = {}
        for at in range(self._size):
            alarm = self._alarms[self._slots[at]]
            if alarm is not None and alarm.order == self._orders[at]:
                live[alarm.time, alarm.order] = alarm
        return [live[key] for key in sorted(live)]

    def _withdraw(self, alarm: Alarm) -> None:
        if alarm.order:
            alarm.order = 0
            self.running_off -= alarm.reach == RUN_OFF

    def _first(self) -> Alarm | None:
        """Bring the earliest live entry to the top."""
        while self._size:
            freed = self._slots[0]
            if not self._vacant:
                alarm: Alarm | None = cython.cast(Alarm, self._alarms[freed])
                if alarm is not None and alarm.order == self._orders[0]:
                    return alarm
            self._vacant = False
            self._size -= 1
            last = self._size
            time = self._times[last]
            self._times[last] = NEVER
            if last:
                self._sift_down(time, self._orders[last], self._slots[last])
            self._slots[last] = freed
            self._alarms[freed] = None
        return None

    def _sift_up(self, time: float, order: int, slot: int) -> None:
        at = self._size - 1
        while at:
            parent = (at - 1) >> 2
            if self._precedes(parent, time, order):
                break
            self._place(at, self._times[parent], self._orders[parent], self._slots[parent])
            at = parent
        self._place(at, time, order, slot)

    def _sift_down(self, time: float, order: int, slot: int) -> None:
        size = self._size
        at = 0
        child = 1
        while child < size:
            a, b, c, d = self._times[child], self._times[child + 1], self._times[child + 2], self._times[child + 3]
            left, right = min(a, b), min(c, d)
            earliest = min(left, right)
            if time < earliest:
                break
            if earliest < min(time, max(left, right), max(a, b), max(c, d)):  # no tie
                # Which of the four it is cannot be predicted, so it is worked out without a branch.
                of_left, of_right, on_right = b < a, 2 + (d < c), right < left
                child += of_left ^ ((of_left ^ of_right) & -on_right)
            else:
                child = self._first_of_tie(child)
                if not self._precedes(child, time, order):
                    break
            self._place(at, earliest, self._orders[child], self._slots[child])
            at = child
            child = 4 * at + 1
        self._place(at, time, order, slot)

    def _first_of_tie(self, child: int) -> int:
        best = child
        for at in range(child + 1, min(child + 4, self._size)):
            if self._precedes(at, self._times[best], self._orders[best]):
                best = at
        return best

    def _precedes(self, at: int, time: float, order: int) -> bool:
        return self._times[at] < time or (self._times[at] == time and self._orders[at] < order)

    def _place(self, at: int, time: float, order: int, slot: int) -> None:
        self._times[at] = time
        self._orders[at] = order
        self._slots[at] = slot

    def _grow(self) -> None:
        size = len(self._alarms)
        added = max(size, 16)
        self._times = array("d", bytes(self._times)) + array("d", [NEVER]) * added
        self._orders = array("q", bytes(self._orders) + bytes(8 * added))
        self._slots = array("q", bytes(self._slots)) + array("q", range(size, size + added))
        self._alarms += [None] * added
