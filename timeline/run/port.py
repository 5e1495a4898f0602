"""One component's access to the engine, used as its running state is built."""

import math
from collections.abc import Callable, Hashable
from functools import lru_cache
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
from timeline.terms.selection import Names, Select, TagChoices, Tags, selection_for

if TYPE_CHECKING:
    from timeline.door.component import Component
    from timeline.run.engine import Engine

MOST_KEPT = 256


@lru_cache(MOST_KEPT)
def _first_equal(distribution: Any) -> Any:
    return distribution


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
        self._streams: dict[tuple[str, str], Stream] = {}
        self._grids: dict[tuple[Period, Moment], Grid] = {}
        self._samplers: dict[int, tuple[Any, Any]] = {}
        self._found: dict[Any, Any] = {}

    def channel(self, code: str, tags: Tags | TagSet | None = None, also: str | None = None) -> Channel:
        return self._engine.channel(Kind(self.name, code, also, tuple(sorted(dict(tags or ()).items()))))

    def stream(self, part: str = "", name: str | None = None) -> Stream:
        """The component's stream, or a further `part`, restarted for every realization.

        Components that ask for the same `name` and `part` each get a stream of the same numbers.
        """
        key = (self.name if name is None else name, part)
        if key not in self._streams:
            self._streams[key] = Stream(self._engine.seed, key[0], self.clock.index, part, self._engine.points)
            self._engine.loop.add_stream(self._streams[key])
        return self._streams[key]

    def sampler(self, distribution: Any) -> Any:
        """`distribution.running(self)`, made once."""
        if (known := self._samplers.get(id(distribution))) is None:
            if not hasattr(distribution, "sampler"):
                refuse(
                    self.label,
                    "what it draws from",
                    "be a distribution",
                    distribution,
                    " (for SciPy's: Distribution.of)",
                )
            if len(self._samplers) >= MOST_KEPT:  # it builds a new distribution for every draw
                self._samplers = {key: pair for key, pair in self._samplers.items() if pair[0].uncertain}
            # Two equal distributions with uncertain parameters are two unknowns; certain ones can share a sampler.
            twin = distribution if distribution.uncertain else _first_equal(distribution)
            known = self._samplers[id(distribution)] = (distribution, twin.running(self))
        return known[1]

    def shared(self, key: Hashable, build: Callable[[], Any]) -> Any:
        """Something built once for all the components that ask by the same key."""
        if key not in self._engine.shared:
            self._engine.shared[key] = build()
        return self._engine.shared[key]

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
            series = self._find(key, LookBack(selection_for(self.label, code, source=source, tags=tags)), waking)
        return series  # type: ignore[no-any-return]

    def response(self, source: str, code: str) -> Response:
        """What a component that this one is `after` has emitted on the event being delivered."""
        if (response := self._found.get((source, code))) is None:
            self._require_after(source)
            if reason := self.model[source].why_late(self.model, code):
                hint = f" ({reason}: listen to its {code} events, or read so_far(Total({code!r}, source={source!r})))"
                refuse(self.label, "paid_by", "name a contract that answers each loss at once", source, hint)
            response = self._find((source, code), LookBack(Select(code, source=source), response=True), None)
        return response  # type: ignore[no-any-return]

    def so_far(self, report: Report, waking: Process | None) -> Any:
        if not isinstance(report, Report):
            refuse(self.label, "so_far", "be given a report, such as Total('DPL')", report)
        if (tally := self._found.get((report, waking))) is not None:
            return tally.value_at(0, self.clock.now)
        if isinstance(report, Measure) and report.cells(self.model) is None:
            return self._find((report, waking), report, waking).value_at(0, self.clock.now)
        return report.read(self.model, lambda measure: self.track(measure, waking), self.clock.now)

    def _find(self, key: Any, measure: Measure, waking: Process | None) -> Any:
        tally = self.track(measure, waking)
        if self._engine.is_tracked(measure):
            self._found[key] = tally
        return tally

    def _require_after(self, name: str) -> None:
        after = self.model.catalogue.declarations[self.name].after
        if name not in after:
            refuse(self.label, "after", f"list {name!r}, so that it hears each event first", list(after))
