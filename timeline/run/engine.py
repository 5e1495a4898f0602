"""Wires a model to the kernel: a process for each component, and a channel for each kind of event."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from timeline.door.hooks import Hooks
from timeline.errors import ModelError
from timeline.kernel.channel import Channel
from timeline.kernel.clock import Clock
from timeline.kernel.event import Event, Kind, TagSet
from timeline.kernel.loop import Loop
from timeline.kernel.points import Points
from timeline.kernel.process import Process
from timeline.kernel.tally import Tally, chain
from timeline.report import Array, Measure
from timeline.run.history import replay_into
from timeline.run.port import Port
from timeline.terms.selection import Select

if TYPE_CHECKING:
    from timeline.model import Model

# Past this many, look-backs are taken to be ever-changing (a window that ends now), and are read from a log.
MOST_LOOK_BACKS = 64


class _Rewind(BaseException):
    """A batch keeps no log, so a look-back that it has not met before is wired in and the realization rerun."""


class _Waker(Process):
    """Listens on behalf of a process whose rate has looked back."""

    def __init__(self, process: Process) -> None:
        super().__init__(process.source, process.clock)
        self._process = process

    def on_event(self, event: Event) -> None:
        self._process.unsettle()


class Engine:
    """Built once, then run for any number of realizations. With `logged`, every event is kept."""

    def __init__(self, model: "Model", seed: int, sampling: str, logged: bool) -> None:
        self.model = model
        self.seed = seed
        self.points = None if sampling == "random" else Points(sobol=sampling == "sobol")
        self.clock = Clock(model.horizon, model.max_events, model.max_cascade)
        self.clock.log = [] if logged else None
        self.loop = Loop(self.clock)
        self.shared: dict[Hashable, Any] = {}
        self.ports = {component.name: Port(self, component) for component in model.components}
        self.processes: dict[str, Process] = {}
        self._channels: dict[tuple[str, str, str | None, TagSet], Channel] = {}
        self._tallies: dict[Measure, Tally] = {}
        self._listeners: list[tuple[Process, tuple[Select, ...], float]] = []
        self._listeners_of: defaultdict[str | None, list[int]] = defaultdict(list)
        self._woken: set[tuple[str, tuple[Select, ...]]] = set()
        self._helpers: list[Process] = []
        self._look_backs = 0
        self._running = False
        self._rewinding = False
        for name in model.catalogue.hearing_order:
            port = self.ports[name]
            self.processes[name] = port.component.make_process(port)
            self._listen(self.processes[name], model.catalogue.declarations[name].listens, port.floor)
        self._ids_unseen = not any(isinstance(process, Hooks) for process in self.processes.values())
        self._line_up()

    def begin(self, index: int) -> None:
        self._get_ready()
        self.loop.begin(index)

    def fill(self, cells: Array, tallies: list[Tally], first: int) -> None:
        """Run a realization into each column of `cells`. After an error, `loop.filled` of them are good."""
        self._get_ready()
        self.loop.filled = 0
        while self.loop.filled < cells.shape[1]:
            self._rewinding = False
            try:
                self.loop.fill(cells, chain(tallies), first)
            except _Rewind:
                continue
            if self._rewinding:  # a hook's bare `except:` swallowed it
                self.loop.filled = 0

    def channel(self, kind: Kind) -> Channel:
        key = (kind.source, kind.code, kind.also, kind.tagset)
        if key not in self._channels:
            self._channels[key] = Channel(kind, self.clock, self._heir)
            if self._running:
                self._wire(self._channels[key])
                self._channels[key].seek_shortcuts()
        return self._channels[key]

    def track(self, measure: Measure) -> Tally:
        """The tally of a measure, up to date. It goes on being fed if `is_tracked` says so."""
        if measure in self._tallies:
            return self._tallies[measure]
        tally = measure.checked_tally(self.model)
        self._look_backs += self._running
        if self._look_backs <= MOST_LOOK_BACKS:
            self._tallies[measure] = tally
            self.loop.add_tally(tally)
            self._rewire()
        elif self.clock.log is None:
            self.clock.log = []
            self._rewire()
            self._rewind()
        if self._running:
            if self.clock.log is None:
                self._rewind()
            replay_into(tally, measure, self.clock.log or ())
        return tally

    def is_tracked(self, measure: Measure) -> bool:
        return measure in self._tallies

    def wake(self, process: Process, measure: Measure) -> None:
        """From now on, unsettle the process whenever the measure is fed."""
        if (process.source, measure.selections()) not in self._woken:
            self._woken.add((process.source, measure.selections()))
            self._listen(_Waker(process), measure.selections(), -math.inf)
            self._rewire()
            if self._running and self.clock.log is None:
                self._rewind()

    def start_first(self, process: Process) -> None:
        if self._running:
            raise ModelError(
                f"{process.source!r}: a distribution with uncertain parameters must be an attribute of the "
                "component, so that they are drawn as each realization starts"
            )
        self._helpers.append(process)

    def _line_up(self) -> None:
        helpers = sorted(self._helpers, key=lambda process: process.source)
        self.loop.start_in_order(helpers + [self.processes[name] for name in sorted(self.processes)])

    def _rewind(self) -> None:
        self._rewinding = True
        raise _Rewind

    def _get_ready(self) -> None:
        if not self._running:
            self._running = True
            self._rewire()

    def _listen(self, process: Process, selections: tuple[Select, ...], floor: float) -> None:
        for source in {source for selection in selections for source in selection.sources or [None]}:
            self._listeners_of[source].append(len(self._listeners))
        self._listeners.append((process, selections, floor))

    def _heir(self, channel: Channel, parent: Kind) -> Channel:
        tags = tuple(sorted((dict(parent.tagset) | dict(channel.tagset)).items()))
        return self.channel(Kind(channel.source, channel.code, channel.also, tags))

    def _rewire(self) -> None:
        if self._running:
            for channel in self._channels.values():
                self._wire(channel)
            for channel in list(self._channels.values()):
                channel.seek_shortcuts()

    def _wire(self, channel: Channel) -> None:
        feeds = [
            tally.feed_for(channel)
            for measure, tally in self._tallies.items()
            if any(selection.matches(channel) for selection in measure.selections())
        ]
        listeners = []
        for place in sorted({*self._listeners_of[channel.source], *self._listeners_of[None]}):
            process, selections, floor = self._listeners[place]
            if floors := [selection.above for selection in selections if selection.matches(channel)]:
                listeners.append((process, max(min(floors), floor)))
        channel.wire([feed for feed in feeds if feed is not None], listeners, self._ids_unseen)
