# cython: nonecheck=False
"""The state of the realization in progress, which every component shares."""

import math
from typing import Any

from timeline.kernel.event import Event
from timeline.kernel.faults import answer_signals, time_runs_back, too_many_events
from timeline.kernel.order import Reach
from timeline.kernel.schedule import Alarm, Schedule

FOREVER = math.inf
WITHIN = Reach.WITHIN.value
CHECK_EVERY = 16384


class Clock:
    """The time, the schedule, the count of events, and the cascade still to be delivered."""

    def __init__(self, horizon: float, max_events: int, max_cascade: int) -> None:
        self.horizon = horizon
        self.max_events = max_events
        self.max_cascade = max_cascade
        self.schedule = Schedule()
        self.log: list[Event] | None = None
        self.unsettled: list[Any] = []  # processes whose rate may have changed
        self.cascade_head: Event | None = None
        self.cascade_tail: Event | None = None  # of the last cascade, when there is no head
        self.restart(0)

    def restart(self, index: int) -> None:
        self.index = index
        self.now = 0.0
        self.count = 0
        self.rings = 0
        self.next_check = min(CHECK_EVERY, self.max_events)
        self.busy = False  # something is in the cascade, or unsettled
        if self.cascade_tail is not None:
            self.cascade_head = self.cascade_tail = None
        self.schedule.clear()
        if self.unsettled:
            self.unsettled.clear()
        if self.log is not None:
            self.log = []

    def set(self, alarm: Alarm, time: float) -> None:
        """Set an alarm, in place of any time it was set for. Infinity means never."""
        if alarm is None or self.schedule is None:  # this module is compiled without checks for None
            raise TypeError("a clock that has been built sets alarms")
        if not time >= self.now:
            raise time_runs_back(alarm.source, self.now, time)
        if time < self.horizon or (alarm.reach != WITHIN and time < FOREVER):
            self.schedule.add(alarm, time)
        elif alarm.order:
            self.schedule.cancel(alarm)

    def enqueue(self, event: Event) -> None:
        if self.cascade_head is None or self.cascade_tail is None:
            self.cascade_head = event
        else:
            self.cascade_tail.next_in_cascade = event
        self.cascade_tail = event
        self.busy = True

    def dequeue(self) -> Event:
        event = self.cascade_head
        assert event is not None
        if event.next_in_cascade is None:
            self.cascade_head = None
        else:
            self.cascade_head = event.next_in_cascade
            event.next_in_cascade = None
        return event

    def check(self, source: str) -> None:
        """Called when events or alarms pass `next_check`."""
        work = max(self.count, self.rings)
        if work > self.max_events:
            raise too_many_events(source, self.max_events)
        self.next_check = min(work + CHECK_EVERY, self.max_events)
        answer_signals()
