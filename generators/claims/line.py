"""The running state of a line of losses: an arrival, a size, and a claim to settle."""

from typing import TYPE_CHECKING, Any

from generators.arrivals.running import Arrivals, SteadyArrivals
from generators.claims.settlement import Settlement
from generators.distributions.samplers import Sampler
from timeline.kernel.block import Block
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event
from timeline.kernel.process import Process
from timeline.run.port import Port

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN


@cython.final
@cython.cclass
class Line(Process):
    """Sizes have a stream of their own, so the n-th claim is as large whenever it comes.

    That also lets Poisson claims that are paid at once be drawn a block ahead, with the same numbers, and
    the unwatched ones among them be recorded in one go.
    """

    def __init__(self, port: Port, frequency: Any, severity: Sampler, settlement: Settlement) -> None:
        Process.__init__(self, port.name, port.clock)
        self._arrivals: Arrivals = frequency.arrivals(port, self)
        self._stream = port.stream("sizes")
        self._severity = severity
        self._settlement = settlement
        self._paid = self._settlement.paid
        self._steady: SteadyArrivals | None = None
        if type(self._arrivals) is SteadyArrivals and type(settlement) is Settlement:
            self._steady = self._arrivals
        self._times = Block()
        self._sizes = Block()
        self._next = 0
        self._after_block = 0.0

    def start(self) -> None:
        if self._steady is None:
            self._settlement.start()
        self._next = self._times.count
        self.clock.set(self, self._arrivals.first())

    def ring(self) -> float:
        if self._steady is None:
            self._settlement.open(self._severity.draw(self._stream))
            return self._arrivals.after(self.clock.now)
        at = self._next
        if at >= self._times.count:
            self._after_block = self._steady.ahead(self._times, self.clock.now, self.clock.horizon)
            self._sizes.count = self._times.count
            self._severity.fill(self._stream, self._sizes)
            at = 0
        stop = self._paid.record_run(self._times, self._sizes, at)
        if stop == at:
            self._settlement.open(self._sizes.values[at])
            stop += 1
        self._next = stop
        return self._times.values[stop] if stop < self._times.count else self._after_block

    def on_event(self, event: Event) -> None:
        self._arrivals.on_event(event)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._settlement.opening_code(), None, None
