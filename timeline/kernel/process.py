"""The running state of a component, and the clock of its random arrivals."""

import math

from timeline.errors import ModelError
from timeline.kernel.clock import Clock
from timeline.kernel.event import Event, Kind
from timeline.kernel.order import Phase, Reach
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream

NO_ARRIVAL = math.inf


class Shortcut:
    """A listener's answer to one kind of event, from its amount alone. Channels chain them."""

    def __init__(self) -> None:
        self.floor = 0.0
        self.following: Shortcut | None = None

    def hear(self, amount: float) -> None:
        """Do just what `on_event` would, for an original that occurs now. It may only `record`."""


class Process(Alarm):
    """Built once and restarted for every realization. It is its own alarm for its next arrival."""

    def __init__(self, name: str, clock: Clock) -> None:
        Alarm.__init__(self, name, Phase.FLOW, Reach.WITHIN)
        self.clock = clock
        self.is_unsettled = False

    def start(self) -> None:
        """Put all state back, and set the first alarms. Nothing is published yet."""

    def on_event(self, event: Event) -> None:
        """Respond to an event that it listens for."""

    def shortcut(self, kind: Kind) -> Shortcut | None:
        """A new shortcut for this kind, if it needs no event object and nobody watches what it emits."""
        return None

    def unsettle(self) -> None:
        """Ask for `settle` to be called when the cascade has ended and this instant's levels are in."""
        if not self.is_unsettled:
            self.is_unsettled = True
            self.clock.unsettled.append(self)
            self.clock.busy = True

    def settle(self) -> None:
        """Work out the rate again, and move the next arrival if it has changed."""


class Hazard:
    """Piecewise Poisson arrivals: the next one comes when the rate has added up to an exponential draw.

    A change of rate therefore moves the arrival without a new draw, and two models that differ only in
    their rates stay on the same random numbers.
    """

    def __init__(self, source: str, stream: Stream) -> None:
        self.source = source
        self.stream = stream
        self.reset()

    def reset(self) -> None:
        self.rate = 0.0
        self._since = 0.0
        self._left = -1.0  # nothing is drawn until there is a rate

    def after_arrival(self, now: float) -> float:
        """The time of the next arrival, at the same rate."""
        self._since = now
        self._left = self.stream.exponential()
        return now + self._left / self.rate if self.rate > 0 else NO_ARRIVAL

    def change(self, now: float, rate: float) -> float:
        """The time of the next arrival, at `rate` from now on."""
        if rate != self.rate:
            if not 0 <= rate < NO_ARRIVAL:
                raise ModelError(f"{self.source!r}: its rate must be zero or more, and finite, got {rate}")
            if self._left < 0:
                self._left = self.stream.exponential()
            else:
                self._left = max(self._left - self.rate * (now - self._since), 0.0)
            self._since = now
            self.rate = rate
        return self._since + self._left / rate if rate > 0 else NO_ARRIVAL
