# cython: nonecheck=False
"""The way onto the timeline for one kind of event, wired once to the tallies and listeners that want it."""

import math
import sys
from collections.abc import Callable
from typing import Any

from timeline.errors import ModelError
from timeline.kernel.block import Block
from timeline.kernel.clock import Clock
from timeline.kernel.event import Event, Kind
from timeline.kernel.process import Process, Shortcut
from timeline.kernel.schedule import Alarm
from timeline.kernel.tally import Tally, chain

ENDLESS = math.inf
LARGEST = sys.float_info.max


def _added(total: float, amounts: Block, start: int, stop: int) -> float:
    for at in range(start, stop):
        total += amounts.values[at]
    return total


class Listener:
    """A link in a channel's chain of listeners. It hears only amounts above its floor."""

    def __init__(self, process: Process, floor: float, following: "Listener | None") -> None:
        if process is None:
            raise TypeError("a listener needs a process")
        self.process = process
        self.floor = floor
        self.following = following


class Channel(Kind):
    """An event is either published, as an object, or merely recorded in the tallies, which is far cheaper.

    It must be published if its amount is above `watched_above`, or if it may be the cause of one that is.
    An `ignored` one changes nothing but the ids of the rest, so within its instant it may be recorded early.
    """

    def __init__(self, kind: Kind, clock: Clock, inherit: Callable[["Channel", Kind], "Channel"]) -> None:
        Kind.__init__(self, kind.source, kind.code, kind.also, kind.tagset)
        self.clock = clock
        self._inherit = inherit
        self._heirs: dict[Kind, Channel] = {}
        self.wire([], [], False)

    def wire(self, tallies: list[Tally], listeners: list[tuple[Process, float]], ids_unseen: bool) -> None:
        self._require_clock()
        self._feeds = chain(tallies)
        self._only = self._feeds.plain if self._feeds is not None and len(tallies) == 1 else None
        self.listeners: Listener | None = None
        self._heard_above = ENDLESS
        for process, floor in reversed(listeners):
            self.listeners = Listener(process, floor, self.listeners)
            self._heard_above = min(self._heard_above, floor)
        all_wanted = self.clock.log is not None or any([tally.needs_events for tally in tallies])  # noqa: C419
        self.watched_above = -ENDLESS if all_wanted else self._heard_above
        self.watched = self.watched_above < ENDLESS
        self.ignored = ids_unseen and not self.watched and not tallies
        self.watched_alone_above = self.watched_above
        self._shortcuts: Shortcut | None = None
        self._wanting_shortcuts = [] if all_wanted else listeners

    def seek_shortcuts(self) -> None:
        """Once all channels are wired: if every listener offers one, lone events need not be published."""
        found = [(process.shortcut(self), floor) for process, floor in self._wanting_shortcuts]
        if found and all([shortcut is not None for shortcut, _ in found]):  # noqa: C419
            self._shortcuts = None
            for shortcut, floor in reversed(found):
                self._lead_with(shortcut, floor)
            self.watched_alone_above = ENDLESS

    def _lead_with(self, shortcut: Any, floor: float) -> None:
        shortcut.floor = floor
        shortcut.following = self._shortcuts
        self._shortcuts = shortcut

    def under(self, cause: Event | None) -> "Channel":
        """The channel for an event with this cause, whose tags it inherits."""
        return self if cause is None else self.under_kind(cause.kind)

    def under_kind(self, kind: Kind | None) -> "Channel":
        if kind is None or not kind.tagset:
            return self
        heir = self._heirs.get(kind)
        if heir is None:
            heir = self._heirs[kind] = self._inherit(self, kind)
        return heir

    def record(self, amount: float) -> None:
        self._count(amount)
        if self._only is not None:
            self._only.total += amount
        elif self._feeds is not None:
            self._feed(amount)

    def _feed(self, amount: float) -> None:
        feed = self._feeds
        while feed is not None:
            if feed.plain is not None:
                feed.plain.total += amount
            else:
                feed.tally.add(self.clock.now, amount)
            feed = feed.following

    def record_alone(self, amount: float) -> None:
        """Record an original that is all its source does at this ring, and is not above `watched_alone_above`."""
        self.record(amount)
        if amount > self._heard_above:
            self._take_shortcuts(amount)

    def record_run(self, times: Block, amounts: Block, start: int) -> int:
        """`record_alone` for a run of events from `start`, whose time has come. Says where it stopped.

        It stops short of an event that must be published or is not finite, or that anything else may come before.
        """
        clock = self.clock
        quiet = min(self.watched_alone_above, self._heard_above, LARGEST)
        end = amounts.count
        if times.values[end - 1] >= clock.schedule.first_time:
            end = start + 1
            while end < amounts.count and times.values[end] < clock.schedule.first_time:
                end += 1
        stop = start
        while stop < end and clock.count + end - stop <= clock.next_check:  # else one by one, to check the limits
            first = stop
            while stop < end and -LARGEST <= amounts.values[stop] <= quiet:
                stop += 1
            if stop == end or not quiet < amounts.values[stop] <= min(self.watched_alone_above, LARGEST):
                if stop > first:
                    self._feed_run(times, amounts, first, stop)
                break
            stop += 1
            self._feed_run(times, amounts, first, stop)
            self._take_shortcuts(amounts.values[stop - 1])
        return stop

    def _feed_run(self, times: Block, amounts: Block, start: int, stop: int) -> None:
        self.clock.count += stop - start
        self.clock.now = times.values[stop - 1]
        if self._only is not None:
            self._only.total = _added(self._only.total, amounts, start, stop)
        feed = self._feeds if self._only is None else None
        while feed is not None:
            if feed.plain is not None:
                feed.plain.total = _added(feed.plain.total, amounts, start, stop)
            else:
                for at in range(start, stop):
                    feed.tally.add(times.values[at], amounts.values[at])
            feed = feed.following

    def _take_shortcuts(self, amount: float) -> None:
        shortcut = self._shortcuts
        while shortcut is not None:
            if amount > shortcut.floor:
                shortcut.hear(amount)
            shortcut = shortcut.following

    def publish(self, amount: float, cause: Event | None, claim: Any, details: dict[str, Any] | None) -> Event:
        """Tallies see the event at once. Listeners hear of it when the hook that published it has returned."""
        self._count(amount)
        event = Event.__new__(Event)
        event.fill(self.clock.count - 1, self.clock.now, amount, self, cause, claim, details)
        if self.clock.log is not None:
            self.clock.log.append(event)
        if self._only is not None:
            self._only.total += amount
        else:
            feed = self._feeds
            while feed is not None:
                feed.tally.observe(event)
                feed = feed.following
        if amount > self._heard_above:
            self.clock.enqueue(event)
        return event

    def _require_clock(self) -> None:
        # This module is compiled without checks for None, so whatever Python can call passes through here.
        if self.clock is None:
            raise TypeError("a channel needs a clock")

    def _count(self, amount: float) -> None:
        self._require_clock()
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
        if self.channel is None:
            raise TypeError("a posting needs a channel")
        if self.amount > self.channel.watched_above:
            self.channel.publish(self.amount, self.cause, self.claim, self.details)
        else:
            self.channel.record(self.amount)
        return ENDLESS

    def preview(self) -> tuple[str | None, float | None, Any]:
        return None if self.channel is None else self.channel.code, self.amount, self.cause
