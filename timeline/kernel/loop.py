"""The loop that drives a realization: ring the earliest alarm, then deliver its cascade."""

import math
from typing import Any

from timeline.kernel.channel import Channel
from timeline.kernel.clock import Clock
from timeline.kernel.faults import add_whereabouts, answer_signals, endless_cascade
from timeline.kernel.order import Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream
from timeline.kernel.tally import Tally

DONE = math.inf
AS_NEEDED = Reach.AS_NEEDED.value


class Loop:
    """Stepping and batches run the same code, which is why they agree to the bit."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.processes: list[Process] = []
        self.streams: list[Stream] = []
        self.tallies: list[Tally] = []
        self.filled = 0

    def begin(self, index: int) -> None:
        """Put everything at time zero of realization `index`."""
        self.clock.restart(index)
        for stream in self.streams:
            stream.restart(index)
        for tally in self.tallies:
            tally.reset()
        for process in self.processes:
            process.is_unsettled = False
            try:
                process.start()
            except Exception as error:
                add_whereabouts(error, index, 0.0, process.source, "starting")
                raise
        if self.clock.busy:
            self._cascade()

    def advance(self, one_step: bool) -> None:
        """Run to the end, or with `one_step` until something has happened and its cascade is over."""
        clock = self.clock
        count = clock.count
        while not (one_step and clock.count > count):
            alarm = clock.schedule.pop()
            if alarm is None:
                return
            if alarm.reach == AS_NEEDED and alarm.time >= clock.horizon and not clock.schedule.running_off:
                continue
            try:
                self._ring(alarm, one_step)
            except Exception as error:
                add_whereabouts(error, clock.index, clock.now, alarm.source, "acting on an arrival or alarm")
                raise
            if clock.busy:
                self._cascade()

    def fill(self, cells: Any, tallies: list[Tally], first: int) -> None:
        """Run realization `first + n` into column `n` of `cells`, for each `n` from `self.filled` on."""
        work = 0
        while self.filled < cells.shape[1]:
            self.begin(first + self.filled)
            self.advance(False)
            row = 0
            for tally in tallies:
                for cell in range(tally.width):
                    cells[row, self.filled] = tally.value(cell)
                    row += 1
            self.filled += 1
            work += 1 + self.clock.count + self.clock.rings
            if work > 16384:
                work = 0
                answer_signals()

    def _ring(self, alarm: Alarm, once: bool) -> None:
        clock = self.clock
        time = alarm.time
        while True:
            clock.now = time
            clock.rings += 1
            if clock.rings > clock.next_check:
                clock.check(alarm.source)
            time = alarm.ring()
            # While an alarm is still the earliest it carries on, and the heap is spared.
            if once or clock.busy or not clock.now <= time < min(clock.schedule.first_time, clock.horizon):
                break
        if time != DONE:
            clock.set(alarm, time)

    def _cascade(self) -> None:
        clock = self.clock
        delivered = 0
        event = clock.dequeue()
        while event is not None:
            delivered += 1
            channel: Channel = event.kind  # type: ignore[assignment]
            listener = channel.listeners
            while listener is not None:
                if event.amount > listener.floor:
                    try:
                        if delivered > clock.max_cascade:
                            raise endless_cascade(listener.process.source, clock.max_cascade)
                        listener.process.on_event(event)
                    except Exception as error:
                        add_whereabouts(error, clock.index, clock.now, listener.process.source, f"handling {event!r}")
                        raise
                listener = listener.following
            event = clock.dequeue()
        if clock.unsettled:
            if clock.schedule.level_is_due(clock.now):
                return
            self._settle()
        clock.busy = False

    def _settle(self) -> None:
        clock = self.clock
        for process in clock.unsettled:
            process.is_unsettled = False
            try:
                process.settle()
            except Exception as error:
                add_whereabouts(error, clock.index, clock.now, process.source, "working out its rate")
                raise
        clock.unsettled.clear()
