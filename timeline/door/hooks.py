"""Runs a plain-Python component: calls its hooks, and keeps its arrivals in step with its rate."""

import copy
from typing import TYPE_CHECKING, Any

from timeline.door.context import Context
from timeline.errors import ModelError
from timeline.guards import label, non_negative
from timeline.kernel.event import Event
from timeline.kernel.process import Hazard, Process
from timeline.terms.parts import uncertain_terms

if TYPE_CHECKING:
    from timeline.run.port import Port


def _private_copy(component: Any) -> Any:
    try:
        return copy.deepcopy(component)
    except Exception as error:
        raise ModelError(
            f"{label(component)}: it must be possible to copy it, so that running leaves the model as it is ({error})"
        ) from error


class Hooks(Process):
    def __init__(self, component: Any, port: "Port", written: set[str]) -> None:
        Process.__init__(self, port.name, port.clock)
        working = _private_copy(component)
        self._attributes = vars(working)
        self._as_built = dict(self._attributes)
        self._built_empty = [
            key for key, value in self._as_built.items() if isinstance(value, list | dict | set) and not value
        ]
        self._start = working.start if "start" in written else None
        self._rate = working.rate if "rate" in written else None
        self._on_arrival = working.on_arrival
        self._on_event = working.on_event
        self._hazard = Hazard(port.name, port.stream("arrivals")) if "rate" in written else None
        self._label = label(component)
        for term in uncertain_terms(working):
            if hasattr(term, "sampler"):
                port.sampler(term)
        self._context = Context(port, self, working.on_alarm if "on_alarm" in written else None, "rate" in written)

    def start(self) -> None:
        self._attributes.clear()
        if self._as_built:
            self._attributes |= self._as_built
        for key in self._built_empty:
            self._as_built[key].clear()
        self._context.restart()
        if self._hazard is not None:
            self._hazard.reset()
        if self._start is not None:
            self._start(self._context)
        self._context.leave()

    def ring(self) -> float:
        assert self._hazard is not None
        self._context.enter(None, True, True)
        self._on_arrival(self._context)
        self._context.leave()
        return self._hazard.after_arrival(self.clock.now)

    def on_event(self, event: Event) -> None:
        self._context.enter(event, True, False)
        self._on_event(self._context, event)
        self._context.leave()

    def settle(self) -> None:
        assert self._hazard is not None
        assert self._rate is not None
        self._context.reading_rate = True
        rate = self._rate(self._context)
        self._context.reading_rate = False
        if type(rate) is not float or not rate >= 0:
            rate = non_negative.check(self._label, "its rate", rate)
        if rate != self._hazard.rate:
            self.clock.set(self, self._hazard.change(self.clock.now, rate))
