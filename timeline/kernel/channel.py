"""The way onto the timeline for one kind of event, wired once to the tallies and listeners that want it."""

import math
import sys
from collections.abc import Callable
from typing import Any

from timeline.errors import ModelError
from timeline.kernel.block import Block
from timeline.kernel.clock import Clock
from timeline.kernel.event import Event, Kind
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.tally import Tally, chain

ENDLESS = math.inf
LARGEST = sys.float_info.max


class Listener:
    """A link in a channel's chain of listeners. It hears only amounts above its floor."""

    def __init__(self, process: Process, floor: float, following: "Listener | None") -> None:
        self.process = process
        self.floor = floor
        self.following = following


class Channel(Kind):
    """An event is either published, as an object, or merely recorded in the tallies, which is far cheaper.

    It must be published if its amount is above `watched_above`, or if it may be the cause of one that is.
    """

    def __init__(self, kind: Kind, clock: Clock, inherit: Callable[["Channel", Kind], "Channel"]) -> None:
        Kind.__init__(self, kind.source, kind.code, kind.also, kind.tagset)
        self.clock = clock
        self._inherit = inherit
        self._heirs: dict[Kind, Channel] = {}
        self.wire([], [])

    def wire(self, tallies: list[Tally], listeners: list[tuple[Process, float]]) -> None:
        self._feeds = chain(tallies)
        self.listeners: Listener | None = None
        self._heard_above = ENDLESS
        for process, floor in reversed(listeners):
            self.listeners = Listener(process, floor, self.listeners)
            self._heard_above = min(self._heard_above, floor)
        all_wanted = self.clock.log is not None or any([tally.needs_events for tally in tallies])  # noqa: C419
        self.watched_above = -ENDLESS if all_wanted else self._heard_above
        self.watched = self.watched_above < ENDLESS

    def under(self, cause: Event | None) -> "Channel":
        """The channel for an event with this cause, whose tags it inherits."""
        if cause is None or not cause.kind.tagset:
            return self
        heir = self._heirs.get(cause.kind)
        if heir is None:
            heir = self._heirs[cause.kind] = self._inherit(self, cause.kind)
        return heir

    def record(self, amount: float) -> None:
        self._count(amount)
        feed = self._feeds
        while feed is not None:
            if feed.plain is not None:
                feed.plain.total += amount
            else:
                feed.tally.add(self.clock.now, amount)
            feed = feed.following

    def record_quiet(self, times: Block, amounts: Block, start: int) -> int:
        """Record a run of events from `start`, whose time has come, and say where it stopped.

        It stops short of an event that is watched or not finite, or that anything else may come before.
        """
        clock = self.clock
        ceiling = min(self.watched_above, LARGEST)
        barrier = clock.schedule.first_time
        stop = start
        count = min(amounts.count, start + clock.next_check - clock.count)  # so that limits are checked in time
        while stop < count and -LARGEST <= amounts.values[stop] <= ceiling:
            if times.values[stop] >= barrier and stop > start:
                break
            stop += 1
        if stop == start:
            return stop
        feed = self._feeds
        while feed is not None:
            if feed.plain is not None:
                total = feed.plain.total
                for at in range(start, stop):
                    total += amounts.values[at]
                feed.plain.total = total
            else:
                for at in range(start, stop):
                    feed.tally.add(times.values[at], amounts.values[at])
            feed = feed.following
        clock.count += stop - start
        clock.now = times.values[stop - 1]
        return stop

    def publish(self, amount: float, cause: Event | None, claim: Any, details: dict[str, Any] | None) -> Event:
        """Tallies see the event at once. Listeners hear of it when the hook that published it has returned."""
        self._count(amount)
        event = Event.__new__(Event)
        event.fill(self.clock.count - 1, self.clock.now, amount, self, cause, claim, details)
        if self.clock.log is not None:
            self.clock.log.append(event)
        feed = self._feeds
        while feed is not None:
            if feed.plain is not None:
                feed.plain.total += amount
            else:
                feed.tally.observe(event)
            feed = feed.following
        if amount > self._heard_above:
            self.clock.enqueue(event)
        return event

    def _count(self, amount: float) -> None:
        if not math.isfinite(amount):
            self._refuse(amount)
        self.clock.count += 1
        if self.clock.count > self.clock.next_check:
            self.clock.check(self.source)

    def _refuse(self, amount: float) -> None:
        raise ModelError(f"{self.source!r}: the amount of a {self.code} event must be finite, got {amount}")


class Posting(Alarm):
    """An event that is known in full, waiting for its time."""

    def __init__(
        self,
        channel: Channel,
        amount: float,
        phase: int,
        reach: int,
        cause: Event | None = None,
        claim: Any = None,
        details: dict[str, Any] | None = None,
    ) -> None:
        self.prepare(channel.source, phase, reach)
        self.channel = channel
        self.amount = amount
        self.cause = cause
        self.claim = claim
        self.details = details

    def ring(self) -> float:
        if self.amount > self.channel.watched_above:
            self.channel.publish(self.amount, self.cause, self.claim, self.details)
        else:
            self.channel.record(self.amount)
        return ENDLESS

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self.channel.code, self.amount, self.cause
