"""The running state of a line of losses: an arrival, a size, and a claim to settle."""

from typing import Any

from generators.arrivals.running import Arrivals
from generators.claims.settlement import Settlement
from generators.distributions.samplers import Sampler
from timeline.kernel.event import Event
from timeline.kernel.process import Process
from timeline.run.port import Port


class Line(Process):
    def __init__(self, port: Port, frequency: Any, severity: Sampler, settlement: Settlement) -> None:
        Process.__init__(self, port.name, port.clock)
        self._arrivals: Arrivals = frequency.arrivals(port, self)
        self._stream = port.stream()
        self._severity = severity
        self._settlement = settlement

    def start(self) -> None:
        self.clock.set(self, self._arrivals.first())

    def ring(self) -> float:
        self._settlement.open(self._severity.draw(self._stream))
        return self._arrivals.after(self.clock.now)

    def on_event(self, event: Event) -> None:
        self._arrivals.on_event(event)
