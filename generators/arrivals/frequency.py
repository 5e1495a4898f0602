"""The terms of an arrival process."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from attrs import field, frozen
from attrs.validators import is_callable

from generators.arrivals.running import Arrivals, FollowingArrivals
from timeline import Select
from timeline.guards import instance_of, non_negative
from timeline.kernel.process import Process
from timeline.run.port import Port


class Frequency(ABC):
    def listens(self) -> tuple[Select, ...]:
        """The events that its rate depends on."""
        return ()

    @abstractmethod
    def arrivals(self, port: Port, process: Process) -> Arrivals: ...


@frozen
class Follows(Frequency):
    """Poisson arrivals whose rate is a function of the amount of the latest selected event, `initial` until then."""

    events: Select = field(validator=instance_of(Select, "a Select, such as Select('DPL', source='A')"))
    rate: Callable[[float], float] = field(validator=is_callable())
    initial: float = field(default=0.0, validator=non_negative)

    def listens(self) -> tuple[Select, ...]:
        return (self.events,)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        return FollowingArrivals(process, port.stream(), self.rate, self.initial)
