# cython: nonecheck=False
"""The loop that drives a realization: ring the earliest alarm, then deliver its cascade."""

import math
from typing import Any

from timeline.kernel.channel import Channel, Listener
from timeline.kernel.clock import Clock
from timeline.kernel.faults import add_whereabouts, answer_signals, endless_cascade
from timeline.kernel.order import Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream
from timeline.kernel.tally import Feed, Tally

DONE = math.inf
AS_NEEDED = Reach.AS_NEEDED.value
WITHIN = Reach.WITHIN.value


class Loop:
    """Stepping and batches run the same code, which is why they agree to the bit.

    Each `try` stands outside its loop, as entering one costs compiled code as much as a small event.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._streams: list[Stream] = []
        self._processes: Listener | None = None
        self._tallies: Feed | None = None
        self.filled = 0

    def start_in_order(self, processes: list[Process]) -> None:
        self._processes = None
        for process in reversed(processes):
            self._processes = Listener(process, 0.0, self._processes)

    def add_stream(self, stream: Stream) -> None:
        """Have it restarted as each realization begins."""
        if not isinstance(stream, Stream):
            raise TypeError("a loop restarts streams")
        self._streams.append(stream)

    def add_tally(self, tally: Tally) -> None:
        """Have it reset as each realization begins."""
        self._tallies = Feed(tally, self._tallies)

    def begin(self, index: int) -> None:
        """Put everything at time zero of realization `index`."""
        self._require_clock()
        self.clock.restart(index)
        for stream in self._streams:
            stream.restart(index)
        feed = self._tallies
        while feed is not None:
            if feed.plain is not None:
                feed.plain.total = 0.0
            else:
                feed.tally.reset()
            feed = feed.following
        link = self._processes
        try:
            while link is not None:
                link.process.is_unsettled = False
                link.process.start()
                link = link.following
        except Exception as error:
            assert link is not None
            add_whereabouts(error, index, 0.0, link.process.source, "starting")
            raise
        if self.clock.busy:
            self._settle()

    def advance(self, one_step: bool) -> None:
        """Run to the end, or with `one_step` until something has happened and its cascade is over."""
        self._require_clock()
        clock = self.clock
        count = clock.count
        alarm = None
        event = None
        listener = None
        try:
            while not (one_step and clock.count > count):
                alarm = clock.schedule.pop()
                if alarm is None:
                    return
                if alarm.reach == AS_NEEDED and alarm.time >= clock.horizon and not clock.schedule.running_off:
                    continue
                self._ring(clock, alarm, one_step)
                if not clock.busy:
                    continue
                delivered = 0
                while clock.cascade_head is not None:
                    event = clock.dequeue()
                    delivered += 1
                    channel: Channel = event.kind  # type: ignore[assignment]
                    listener = channel.listeners
                    while listener is not None:
                        if event.amount > listener.floor:
                            if delivered > clock.max_cascade:
                                raise endless_cascade(listener.process.source, clock.max_cascade)
                            listener.process.on_event(event)
                        listener = listener.following
                alarm = None
                self._settle()
        except Exception as error:
            if listener is not None:
                add_whereabouts(error, clock.index, clock.now, listener.process.source, f"handling {event!r}")
            elif alarm is not None:
                add_whereabouts(error, clock.index, clock.now, alarm.source, "acting on an arrival or alarm")
            raise

    def fill(self, cells: Any, tallies: Feed | None, first: int) -> None:
        """Run realization `first + n` into column `n` of `cells`, for each `n` from `self.filled` on."""
        if cells is None:
            raise TypeError("a loop fills an array")
        work = 0
        for column in range(self.filled, cells.shape[1]):
            self.begin(first + column)
            self.advance(False)
            row = 0
            feed = tallies
            while feed is not None:
                if feed.plain is not None:
                    cells[row, column] = feed.plain.total
                    row += 1
                else:
                    for cell in range(feed.tally.width):
                        cells[row, column] = feed.tally.value(cell)
                        row += 1
                feed = feed.following
            self.filled = column + 1
            work += 1 + self.clock.count + self.clock.rings
            if work > 16384:
                work = 0
                answer_signals()

    def _require_clock(self) -> None:
        # This module is compiled without checks for None, so whatever Python can call passes through here.
        if self.clock is None or self.clock.schedule is None:
            raise TypeError("a loop needs a clock")

    def _ring(self, clock: Clock, alarm: Alarm, once: bool) -> None:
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
        if clock.now <= time < clock.horizon or (clock.now <= time < DONE and alarm.reach != WITHIN):
            clock.schedule.add(alarm, time)  # the usual cases of `clock.set`, without the call
        elif time != DONE:
            clock.set(alarm, time)

    def _settle(self) -> None:
        """The cascade is over: work out the rates that it may have changed, once this instant's levels are in."""
        if not self.clock.unsettled:
            self.clock.busy = False
        elif not self.clock.schedule.level_is_due(self.clock.now):
            self._settle_rates()

    def _settle_rates(self) -> None:
        clock = self.clock
        for process in clock.unsettled:
            process.is_unsettled = False
            try:
                process.settle()
            except Exception as error:
                add_whereabouts(error, clock.index, clock.now, process.source, "working out its rate")
                raise
        clock.unsettled.clear()
        clock.busy = False
