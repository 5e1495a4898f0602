"""One component's access to the engine, used as its running state is built."""

import math
from typing import TYPE_CHECKING, Any

from timeline.door.lookback import LookBack
from timeline.errors import ModelError
from timeline.guards import label, refuse
from timeline.kernel.channel import Channel
from timeline.kernel.event import Kind, TagSet
from timeline.kernel.process import Process
from timeline.kernel.stream import Stream
from timeline.kernel.tally import Response, Series, Tally
from timeline.report import Measure, Report
from timeline.terms.calendar import Grid, Moment, Period
from timeline.terms.selection import Names, Select, TagChoices, Tags

if TYPE_CHECKING:
    from timeline.door.component import Component
    from timeline.run.engine import Engine

MOST_KEPT = 256


class Port:
    """`floor` may be raised while the process is built; it then hears only amounts above it."""

    def __init__(self, engine: "Engine", component: "Component") -> None:
        self._engine = engine
        self.component = component
        self.name: str = component.name
        self.label = label(component)
        self.model = engine.model
        self.clock = engine.clock
        self.outputs = engine.model.catalogue.declarations[self.name].outputs
        self.floor = -math.inf
        self._streams: dict[str, Stream] = {}
        self._grids: dict[tuple[Period, Moment], Grid] = {}
        self._samplers: dict[Any, Any] = {}
        self._last_drawn: Any = self
        self._last_sampler: Any = None
        self._found: dict[Any, Any] = {}

    def channel(self, code: str, tags: Tags | TagSet | None = None, also: str | None = None) -> Channel:
        return self._engine.channel(Kind(self.name, code, also, tuple(sorted(dict(tags or ()).items()))))

    def stream(self, part: str = "") -> Stream:
        """The component's stream, or a further one, restarted for every realization."""
        if part not in self._streams:
            self._streams[part] = Stream(self._engine.seed, self.name, self.clock.index, part)
            self._engine.loop.streams.append(self._streams[part])
        return self._streams[part]

    def sampler(self, distribution: Any) -> Any:
        """`distribution.running(self)`, made once."""
        if distribution is not self._last_drawn:  # hashing a long table at every draw would be slow
            if not hasattr(distribution, "sampler"):
                refuse(self.label, "what it draws from", "be a distribution from generators", distribution)
            if distribution not in self._samplers:
                if len(self._samplers) >= MOST_KEPT:  # it builds a new distribution for every draw
                    self._samplers = {kept: each for kept, each in self._samplers.items() if kept.uncertain}
                self._samplers[distribution] = distribution.running(self)
            self._last_drawn, self._last_sampler = distribution, self._samplers[distribution]
        return self._last_sampler

    def start_first(self, process: Process) -> None:
        """Have a helper, such as one that draws parameters, started before the components in each realization."""
        self._engine.start_first(process)

    def peer(self, name: str) -> Process:
        """The running state of a component that this one has declared itself `after`."""
        self._require_after(name)
        return self._engine.processes[name]

    def grid(self, period: Period, first: Moment) -> Grid:
        if (period, first) not in self._grids:
            if len(self._grids) == MOST_KEPT:  # they start at random times, so none will be used again
                self._grids.clear()
            self._grids[period, first] = self.model.calendar.every(period, first, self.label)
        return self._grids[period, first]

    def track(self, measure: Measure, waking: Process | None = None) -> Tally:
        """The running tally of a measure. `waking` is unsettled whenever it is fed."""
        try:
            tally = self._engine.track(measure)
        except ModelError as error:
            raise ModelError(f"{self.label}, in {error}") from None
        if waking is not None:
            self._engine.wake(waking, measure)
        return tally

    def series(
        self,
        code: Names,
        source: Names | None = None,
        tags: TagChoices | None = None,
        waking: Process | None = None,
    ) -> Series:
        """The values of the selected events so far."""
        plain = type(code) is str and (source is None or type(source) is str) and tags is None
        key = (code, source, waking) if plain else (repr((code, source, tags)), waking)
        if (series := self._found.get(key)) is None:
            series = self._find(key, LookBack(Select(code, source=source, tags=tags, owner=self.label)), waking)
        return series  # type: ignore[no-any-return]

    def response(self, source: str, code: str) -> Response:
        """What a component that this one is `after` has emitted on the event being delivered."""
        if (response := self._found.get((source, code))) is None:
            self._require_after(source)
            response = self._find((source, code), LookBack(Select(code, source=source), response=True), None)
        return response  # type: ignore[no-any-return]

    def so_far(self, report: Report, waking: Process | None) -> Any:
        if not isinstance(report, Report):
            refuse(self.label, "so_far", "be given a report, such as Total('DPL')", report)
        if (tally := self._found.get((report, waking))) is not None:
            return tally.value(0)
        if isinstance(report, Measure) and report.cells(self.model) is None:
            return self._find((report, waking), report, waking).value(0)
        return report.read(self.model, lambda measure: self.track(measure, waking))

    def _find(self, key: Any, measure: Measure, waking: Process | None) -> Any:
        tally = self.track(measure, waking)
        if self._engine.is_tracked(measure):
            self._found[key] = tally
        return tally

    def _require_after(self, name: str) -> None:
        after = self.model.catalogue.declarations[self.name].after
        if name not in after:
            refuse(self.label, "after", f"list {name!r}, so that it hears each event first", list(after))
