# cython: binding=True
"""The one object through which a plain component emits, schedules, draws and looks back."""

import math
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from timeline import codes
from timeline.door.outlet import Outlet
from timeline.errors import ModelError
from timeline.guards import finite, refuse, suggest
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream
from timeline.report import Report
from timeline.terms.calendar import Calendar, Grid, Moment, Period
from timeline.terms.selection import Names, TagChoices, Tags

if TYPE_CHECKING:
    import numpy as np

    from timeline.run.port import Port

NOT_AGAIN = math.inf
NONE_YET = float("nan")
WITHIN, RUN_OFF, AS_NEEDED = Reach.WITHIN.value, Reach.RUN_OFF.value, Reach.AS_NEEDED.value
INHERITED: Any = SimpleNamespace(cause="the event being handled")


def _copied(mapping: Mapping[str, Any] | None) -> dict[str, Any] | None:
    return None if mapping is None else dict(mapping)


class Context:
    """What every hook is given, to emit, schedule, draw and look back with. Any time may be a date."""

    def __init__(self, port: "Port", process: Process, on_alarm: Callable[..., Any] | None, has_rate: bool) -> None:
        self._port = port
        self._clock = port.clock
        self._process = process
        self._on_alarm = on_alarm
        self._has_rate = has_rate
        self._outlets = {output.code: Outlet(port, output) for output in port.outputs}
        self._phase = min([output.phase for output in port.outputs], default=Phase.REVIEW)
        self._stream: Stream | None = None
        self._state: SimpleNamespace | None = None
        self._rng: np.random.Generator | None = None
        self.restart()

    def restart(self) -> None:
        if self._state is not None or self._rng is not None:
            self._state = self._rng = None
        self.reading_rate = False
        self.enter(None, False, False)
        self._starting = True

    def enter(self, cause: Event | None, set_off: bool, arriving: bool) -> None:
        self._cause = cause
        self._set_off = set_off  # by an arrival or an event, so what it schedules runs off
        self._arriving = arriving
        self._starting = False

    def leave(self) -> None:
        self._cause = None
        if self._has_rate:
            self._process.unsettle()

    @property
    def now(self) -> float:
        self._not_in_rate("read the time")
        return self._clock.now

    @property
    def horizon(self) -> float:
        return self._clock.horizon

    @property
    def index(self) -> int:
        """The number of this realization."""
        return self._clock.index

    @property
    def calendar(self) -> Calendar:
        return self._port.model.calendar

    @property
    def state(self) -> Any:
        """A namespace that is empty as each realization starts, for components that are frozen."""
        if self._state is None:
            self._state = SimpleNamespace()
        return self._state

    @property
    def stream(self) -> Stream:
        """The component's own `uniform()`, `exponential()` and `normal()`."""
        self._not_in_rate("draw")
        if self._stream is None:
            self._stream = self._port.stream()
        return self._stream

    @property
    def rng(self) -> "np.random.Generator":
        """A NumPy generator on the component's own stream."""
        self._not_in_rate("draw")
        if self._rng is None:
            self._rng = self._port.stream("numpy").numpy()
        return self._rng

    def draw(self, distribution: Any) -> float:
        """One value from a distribution, on the component's own stream."""
        return self._port.sampler(distribution).draw(self.stream)  # type: ignore[no-any-return]

    def emit(
        self,
        code: str,
        amount: float = 0.0,
        *,
        cause: Event | None = INHERITED,
        tags: Tags | None = None,
        details: Mapping[str, Any] | None = None,
        new_claim: bool | None = None,
        policy_limit: float | None = None,
    ) -> Event | None:
        """Put an event on the timeline now. Its cause is the event being handled, unless you give another.

        A loss caused by an event of a claim says whether it is a `new_claim`; only payments and revisions of
        the component's own DIL need not. None is returned from `start`, where the event waits for the first
        step, and for a new claim at or after the horizon, which does not occur.
        """
        if self._starting:
            self.schedule(
                0.0,
                code,
                amount,
                cause=cause,
                tags=tags,
                details=details,
                new_claim=new_claim,
                policy_limit=policy_limit,
            )
            return None
        outlet = self._outlet(code)
        parent = self._parent(cause)
        size = self._amount(code, amount)
        if not outlet.about_claims and tags is None and new_claim is None and policy_limit is None:  # most events
            claim = None if parent is None else parent.claim
            return outlet.plain.under(parent).publish(size, parent, claim, _copied(details))
        opens = outlet.opens_claim(parent, new_claim, policy_limit)
        return self.put(outlet, size, parent, tags, _copied(details), opens, self._clock.now, policy_limit)

    def schedule(
        self,
        time: Moment,
        code: str,
        amount: float = 0.0,
        *,
        cause: Event | None = INHERITED,
        tags: Tags | None = None,
        details: Mapping[str, Any] | None = None,
        new_claim: bool | None = None,
        policy_limit: float | None = None,
    ) -> "Scheduled":
        """Emit at a later time. It runs off past the horizon, unless it is scheduled from `start`.

        A new claim occurs at `time`, and so only before the horizon. But from `on_arrival` it has occurred
        now, and `time` is when it is reported.
        """
        outlet = self._outlet(code)
        when = self._time(time)
        parent = self._parent(cause)
        opens = outlet.opens_claim(parent, new_claim, policy_limit)
        dropped = self._starting or (opens and not self._arriving)
        waiting = Scheduled(self, outlet.phase, WITHIN if dropped else RUN_OFF, parent, None)
        waiting.outlet = outlet
        waiting.amount = self._amount(code, amount)
        occurred = self._clock.now if self._arriving else when
        waiting.rest = (_copied(tags), _copied(details), opens, occurred, policy_limit)
        self._clock.set(waiting, when)
        return waiting

    def alarm(
        self,
        time: Moment,
        note: Any = None,
        *,
        cause: Event | None = INHERITED,
        phase: Phase | None = None,
        run_off: bool | None = None,
    ) -> "Scheduled":
        """Have `on_alarm` called at `time`, with `alarm.note`, to work out then what happens.

        By default it rings at or after the horizon only if an arrival or an event set it off. Its phase is by
        default the earliest among the component's outputs.
        """
        parent = self._parent(cause)
        runs_off = (self._set_off or parent is not None) if run_off is None else run_off
        waiting = self._new_alarm(note, parent, phase, RUN_OFF if runs_off else WITHIN)
        self._clock.set(waiting, self._time(time))
        return waiting

    def every(
        self,
        period: Period,
        note: Any = None,
        *,
        first: Moment | None = None,
        phase: Phase | None = None,
        run_off: bool = False,
    ) -> "Scheduled":
        """An alarm each 'month', 'quarter', 'year' or length in years, from `first` (now) to the horizon.

        With `run_off` it goes on, as an index must, for as long as anything else is running off.
        `alarm.count` is the number of times that it has rung before.
        """
        waiting = self._new_alarm(note, None, phase, AS_NEEDED if run_off else WITHIN)
        waiting.grid = self._port.grid(period, self._clock.now if first is None else first)
        self._clock.set(waiting, self._time(waiting.grid[0]))
        return waiting

    def cancel(self, scheduled: "Scheduled") -> None:
        """Take back a scheduled event or alarm. One that has already happened is left as it is."""
        self._not_in_rate("cancel")
        if not isinstance(scheduled, Scheduled) or scheduled.context is not self:
            refuse(self._port.label, "what it cancels", "come from its own schedule, alarm or every", scheduled)
        self._withdraw(scheduled)

    def latest(
        self,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        default: float | None = None,
    ) -> float:
        """The amount of the most recent such event. If there is none yet: `default`, or without one an error."""
        series = self._port.series(code, source, tags, self._waiting_on())
        return self._or_default(series.latest(NONE_YET), code, default)

    def value_at(
        self,
        time: Moment,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        default: float | None = None,
    ) -> float:
        """The amount of the last such event at or before `time`, which must not lie in the future."""
        when = time if type(time) is float else self.calendar.time(time, self._port.label, "time")
        if not when <= self._clock.now:
            refuse(self._port.label, "a look-back", f"be to now ({self._clock.now}) or earlier", when)
        series = self._port.series(code, source, tags, self._waiting_on())
        return self._or_default(series.as_of(when, NONE_YET), code, default)

    def so_far(self, report: Report) -> Any:
        """Any report, on the events up to now."""
        return self._port.so_far(report, self._waiting_on())

    def paid_by(self, contract: str, code: str = codes.CEDED_PAID_LOSS) -> float:
        """What a contract has paid on the event being handled. The component must list it in `after`."""
        if self._cause is None:
            raise ModelError(f"{self._port.label}: paid_by({contract!r}) must be asked while handling an event")
        return self._port.response(contract, code).to(self._cause)

    def put(
        self,
        outlet: Outlet,
        amount: float,
        cause: Event | None,
        tags: Tags | None,
        details: dict[str, Any] | None,
        opens: bool,
        occurred: float,
        policy_limit: float | None,
    ) -> Event | None:
        claim = None if cause is None else cause.claim
        if opens:
            if occurred >= self._clock.horizon:
                return None
            claim = outlet.claim(self._clock.count, occurred, self._clock.now, cause, policy_limit)
            if policy_limit is not None:
                details = {"policy_limit": claim.policy_limit, **(details or {})}
        return outlet.channel(tags, cause, claim).publish(amount, cause, claim, details)

    def ring(self, scheduled: "Scheduled") -> None:
        assert self._on_alarm is not None
        self.enter(scheduled.cause, scheduled.reach == RUN_OFF, False)
        self._on_alarm(self, scheduled)
        self.leave()

    def _withdraw(self, scheduled: "Scheduled") -> None:
        scheduled.grid = None  # in case it is ringing now
        self._clock.schedule.cancel(scheduled)

    def _new_alarm(self, note: Any, cause: Event | None, phase: Phase | None, reach: int) -> "Scheduled":
        self._not_in_rate("set an alarm")
        if self._on_alarm is None:
            raise ModelError(f"{self._port.label}: it sets an alarm, so it must have on_alarm")
        if phase is not None and not isinstance(phase, Phase):
            refuse(self._port.label, "phase", "be Phase.LEVEL, Phase.FLOW or Phase.REVIEW", phase)
        return Scheduled(self, self._phase if phase is None else phase, reach, cause, note)

    def _outlet(self, code: str) -> Outlet:
        self._not_in_rate("emit")
        outlet = self._outlets.get(code)
        if outlet is None:
            refuse(self._port.label, "an event's code", "be in its emits", code, suggest(code, self._outlets))
        return outlet

    def _parent(self, cause: Any) -> Event | None:
        if cause is INHERITED:
            return self._cause
        if cause is not None and not isinstance(cause, Event):
            refuse(self._port.label, "cause", "be an event or None", cause)
        return cause

    def _amount(self, code: str, amount: Any) -> float:
        if type(amount) is float and math.isfinite(amount):
            return amount
        if type(amount) is int:
            return float(amount)
        return finite.check(self._port.label, f"the amount of a {code} event", amount)

    def _time(self, time: Any) -> float:
        when = time if type(time) is float else self.calendar.time(time, self._port.label, "a scheduled time")
        if not self._clock.now <= when < NOT_AGAIN:
            refuse(self._port.label, "a scheduled time", f"be now ({self._clock.now}) or later, and finite", when)
        return when

    def _not_in_rate(self, doing: str) -> None:
        if self.reading_rate:
            raise ModelError(
                f"{self._port.label}: rate() must not {doing}. A rate holds still between events and is asked for "
                "any number of times: change it from an alarm or another hook"
            )

    def _waiting_on(self) -> Process | None:
        """A rate must be worked out again whenever something that it looked at changes."""
        return self._process if self.reading_rate else None

    def _or_default(self, value: float, code: Names, default: float | None) -> float:
        if not math.isnan(value):
            return value
        if default is None:
            raise ModelError(f"{self._port.label}: there is no {code} event to look back at yet; give a default")
        return default


class Scheduled(Alarm):
    """An event or alarm that a component has scheduled: its `time`, `note`, `cause`, and if it is `waiting`."""

    def __init__(self, context: Context, phase: int, reach: int, cause: Event | None, note: Any) -> None:
        self.context = context
        self.prepare(self.context._process.source, phase, reach)
        self.cause = cause
        self.note = note
        self.count = 0
        self.grid: Grid | None = None
        self.outlet: Outlet | None = None
        self.amount = 0.0
        self.rest: tuple[Any, ...] = ()

    def ring(self) -> float:
        if self.outlet is not None:
            tags, details, opens, occurred, policy_limit = self.rest
            self.context.put(self.outlet, self.amount, self.cause, tags, details, opens, occurred, policy_limit)
            return NOT_AGAIN
        self.time = self.context._clock.now  # an alarm that carries on does not pass through the schedule
        self.context.ring(self)
        self.count += 1
        return NOT_AGAIN if self.grid is None else self.grid[self.count]

    def preview(self) -> tuple[str | None, float | None, Any]:
        if self.outlet is not None:
            return self.outlet.code, self.amount, self.cause
        return None, None, self.cause
