# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""What is waiting to happen: alarms, in a binary heap ordered by time, then phase, then first scheduled."""

import math
from array import array
from typing import Any

from timeline.kernel.order import Phase, Reach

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

    `_slots` is a permutation: up to `size` it says where each entry's alarm is kept, and beyond that it lists
    the free places. A cancelled entry stays until it surfaces, but the top entry is always live.
    """

    def __init__(self) -> None:
        self._alarms: list[Alarm | None] = []
        self._times = array("d")
        self._orders = array("q")
        self._slots = array("q")
        self.size = 0
        self.clear()

    def clear(self) -> None:
        while self.size:
            self.pop()
        self._sequence = 0
        self.running_off = 0
        self.first_time = NEVER

    def add(self, alarm: Alarm, time: float) -> None:
        """Set an alarm, in place of any time it was set for."""
        if alarm.order:
            self.cancel(alarm)
        if self.size == len(self._alarms):
            self._grow()
        self._sequence += 1
        order = (alarm.phase << PHASE_SHIFT) | self._sequence
        alarm.time = time
        alarm.order = order
        self.running_off += alarm.reach == RUN_OFF
        at = self.size
        self.size += 1
        slot = self._slots[at]
        self._alarms[slot] = alarm
        while at:
            parent = (at - 1) >> 1
            if self._precedes(parent, time, order):
                break
            self._place(at, self._times[parent], self._orders[parent], self._slots[parent])
            at = parent
        self._place(at, time, order, slot)
        self.first_time = self._times[0]

    def cancel(self, alarm: Alarm) -> None:
        if alarm.order:
            alarm.order = 0
            self.running_off -= alarm.reach == RUN_OFF
            self._drop_cancelled()

    def pop(self) -> Alarm | None:
        if not self.size:
            return None
        alarm = self._alarms[self._slots[0]]
        if alarm is not None:
            alarm.order = 0
            self.running_off -= alarm.reach == RUN_OFF
        self._remove_top()
        self._drop_cancelled()
        return alarm

    def level_is_due(self, now: float) -> bool:
        return self.first_time == now and self.size > 0 and self._orders[0] >> PHASE_SHIFT == LEVEL

    def in_order(self) -> list[Alarm]:
        live = {}
        for at in range(self.size):
            alarm = self._alarms[self._slots[at]]
            if alarm is not None and alarm.order == self._orders[at]:
                live[alarm.time, alarm.order] = alarm
        return [live[key] for key in sorted(live)]

    def _precedes(self, at: int, time: float, order: int) -> bool:
        return self._times[at] < time or (self._times[at] == time and self._orders[at] < order)

    def _place(self, at: int, time: float, order: int, slot: int) -> None:
        self._times[at] = time
        self._orders[at] = order
        self._slots[at] = slot

    def _drop_cancelled(self) -> None:
        while self.size:
            alarm = self._alarms[self._slots[0]]
            if alarm is not None and alarm.order == self._orders[0]:
                self.first_time = self._times[0]
                return
            self._remove_top()
        self.first_time = NEVER

    def _remove_top(self) -> None:
        freed = self._slots[0]
        self.size -= 1
        last = self.size
        time, order, slot = self._times[last], self._orders[last], self._slots[last]
        at = 0
        child = 1
        while child < last:
            child += child + 1 < last and self._precedes(child + 1, self._times[child], self._orders[child])
            if not self._precedes(child, time, order):
                break
            self._place(at, self._times[child], self._orders[child], self._slots[child])
            at = child
            child = 2 * at + 1
        self._place(at, time, order, slot)
        self._slots[last] = freed
        self._alarms[freed] = None

    def _grow(self) -> None:
        size = len(self._alarms)
        added = max(size, 16)
        self._times = array("d", bytes(self._times) + bytes(8 * added))
        self._orders = array("q", bytes(self._orders) + bytes(8 * added))
        self._slots = array("q", bytes(self._slots)) + array("q", range(size, size + added))
        self._alarms += [None] * added
