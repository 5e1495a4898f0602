"""Accumulators, which see events as they pass so that a batch need keep no log."""

from bisect import bisect_right

from timeline.errors import ModelError
from timeline.kernel.event import Event, Kind


class Tally:
    """The running state of a report. It has `width` cells.

    Most tallies need only each event's time and amount, and override `add`; no event object is then made for
    them. One that needs more is built with `needs_events` and overrides `observe`.
    """

    def __init__(self, width: int = 1, needs_events: bool = False) -> None:
        self.width = width
        self.needs_events = needs_events

    def feed_for(self, kind: Kind) -> "Tally | None":
        """The tally that takes the selected events of this kind: this one, a part of it, or none."""
        return self

    def reset(self) -> None:
        """Forget everything, for a new realization."""

    def add(self, time: float, amount: float) -> None:
        raise NotImplementedError

    def observe(self, event: Event) -> None:
        self.add(event.time, event.amount)

    def value(self, cell: int) -> float:
        """The result so far. Reading it changes nothing."""
        raise NotImplementedError

    def value_at(self, cell: int, now: float) -> float:
        """The same in a running realization, for a tally that moves between events."""
        return self.value(cell)


class RunningTotal(Tally):
    """The plain sum. It is so common that channels add to `total` themselves, without a call."""

    def __init__(self) -> None:
        Tally.__init__(self)
        self.total = 0.0

    def reset(self) -> None:
        self.total = 0.0

    def add(self, time: float, amount: float) -> None:
        self.total += amount

    def value(self, cell: int) -> float:
        return self.total


class Feed:
    """A link in a chain of tallies, which compiled code walks faster than a list."""

    def __init__(self, tally: Tally, following: "Feed | None") -> None:
        if tally is None:
            raise TypeError("a feed needs a tally")
        self.tally = tally
        self.plain = tally if type(tally) is RunningTotal else None
        self.following = following


def chain(tallies: list[Tally]) -> Feed | None:
    feed = None
    for tally in reversed(tallies):
        feed = Feed(tally, feed)
    return feed


class Series(Tally):
    """Every value that a code has taken, for looking back."""

    def __init__(self) -> None:
        Tally.__init__(self)
        self.times: list[float] = []
        self.values: list[float] = []

    def reset(self) -> None:
        if self.times:
            self.times.clear()
            self.values.clear()

    def add(self, time: float, amount: float) -> None:
        self.times.append(time)
        self.values.append(amount)

    def latest(self, default: float) -> float:
        return self.values[-1] if self.values else default

    def as_of(self, time: float, default: float) -> float:
        """The last value at or before `time`."""
        count = bisect_right(self.times, time)
        return self.values[count - 1] if count else default


class Response(Tally):
    """What a source has emitted in direct response to the event being delivered."""

    def __init__(self) -> None:
        Tally.__init__(self, 1, True)
        self.reset()

    def reset(self) -> None:
        self._cause = -1
        self._amount = 0.0

    def observe(self, event: Event) -> None:
        if event.cause is None or event.cause.time != event.time:
            raise ModelError(
                f"{event.source!r}: it is read with paid_by, so it must answer each loss at once, got {event!r} "
                f"(listen to its {event.code} events instead)"
            )
        if event.cause.id != self._cause:
            self._cause = event.cause.id
            self._amount = 0.0
        self._amount += event.amount

    def to(self, event: Event) -> float:
        return self._amount if event.id == self._cause else 0.0
