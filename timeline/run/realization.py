"""One realization, to be stepped through."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from attrs import frozen

from timeline.display.listing import MOST_ROWS, Listing, ends
from timeline.display.words import counted, day, money, when
from timeline.guards import refuse
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.schedule import Alarm
from timeline.run.engine import Engine
from timeline.run.history import History
from timeline.run.standing import Standing
from timeline.terms.calendar import Calendar, Moment
from timeline.terms.selection import Names, TagChoices, selection_for

if TYPE_CHECKING:
    from timeline.model import Model


@frozen
class Waiting:
    """An entry on the schedule. Its code and amount are None while they are still to be determined."""

    time: float
    source: str
    code: str | None
    amount: float | None
    cause: Event | None


class WaitingList(tuple[Waiting, ...]):
    calendar = Calendar()

    @classmethod
    def of(cls, entries: Iterable[Waiting], calendar: Calendar) -> "WaitingList":
        waiting = cls(entries)
        waiting.calendar = calendar
        return waiting

    def _listing(self) -> Listing:
        kept, hidden = ends(self, MOST_ROWS)
        rows = [
            (
                f"{entry.time:.7f}",
                day(self.calendar, entry.time),
                "TBD" if entry.amount is None else money(entry.amount),
                entry.source,
                entry.code or "TBD",
                "" if entry.cause is None else str(entry.cause.id),
            )
            for entry in kept
        ]
        header = ("time", "date", "amount", "source", "code", "cause")
        gap = f"{hidden:,} more" if hidden else ""
        return Listing(header, rows, {"time", "amount", "cause"}, gap=gap, caption=f"Schedule: {len(self):,} waiting")

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


class _Arrived(BaseException):
    """Leaves the loop between two events, where nothing is half done."""


class _Stop(Alarm):
    def ring(self) -> float:
        raise _Arrived


class Realization:
    """One realization to step through, which `Model.realize` gives at time zero."""

    def __init__(self, model: "Model", seed: int, index: int, sampling: str) -> None:
        self.model = model
        self.seed = seed
        self.index = index
        self._failure: BaseException | None = None
        self._reached = 0.0
        self._engine = Engine(model, seed, sampling, logged=True)
        self._engine.begin(index)

    @property
    def now(self) -> float:
        return max(self._engine.clock.now, self._reached)

    @property
    def finished(self) -> bool:
        """Whether nothing is left to happen. An index stops ticking once nothing runs off."""
        alarms = self._engine.clock.schedule.in_order()
        return all(alarm.reach == Reach.AS_NEEDED and alarm.time >= self.model.horizon for alarm in alarms)

    @property
    def failed(self) -> bool:
        """Whether an error or Ctrl-C stopped it in the middle of an event, after which it can only be looked at."""
        return self._failure is not None

    @property
    def schedule(self) -> WaitingList:
        """What is waiting, in the order in which it will happen unless something changes it."""
        alarms = [] if self.finished else self._engine.clock.schedule.in_order()
        entries = (Waiting(alarm.time, alarm.source, *alarm.preview()) for alarm in alarms)
        return WaitingList.of(entries, self.model.calendar)

    @property
    def history(self) -> History:
        """The events so far; after an error, those that led up to it."""
        return self._events_from(0)

    def step(self) -> History:
        """The next event and its immediate cascade; empty at the end."""
        count = len(self._engine.clock.log or ())
        self._advance(one_step=True)
        return self._events_from(count)

    def run_to(self, time: Moment) -> History:
        """Run up to a time or date, and give the events on the way. Those at that very instant are still to come."""
        owner = "Realization.run_to"
        until = self.model.calendar.time(time, owner, "time")
        if until < self.now:
            refuse(owner, "time", f"not be before now, {when(self.model.calendar, self.now)}", time)
        count = len(self._engine.clock.log or ())
        if until > self.now:
            # A step may pass over alarms that emit nothing, and so overshoot. This one comes last before `until`.
            stop = _Stop("", max(Phase) + 1, Reach.WITHIN)
            self._engine.clock.schedule.add(stop, math.nextafter(until, 0))
            try:
                self._advance(one_step=False)
            finally:
                self._engine.clock.schedule.cancel(stop)
            self._reached = until
        return self._events_from(count)

    def run_to_next(
        self,
        code: Names | None = None,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        above: float = -math.inf,
    ) -> History:
        """Step until there has been such an event, or else to the end, and give the events on the way."""
        owner = "Realization.run_to_next"
        wanted = selection_for(owner, code, source=source, tags=tags, above=above)
        self.model.catalogue.require(wanted, owner)
        count = len(self._engine.clock.log or ())
        while events := self.step():
            if any(wanted.matches(event.kind) and event.amount > wanted.above for event in events):
                break
        return self._events_from(count)

    def state(self, name: str) -> Standing:
        """What a component has emitted so far and, for a contract, what is left of its limits and retentions."""
        process = self._engine.processes[self.model[name].name]
        years = process.standing() if hasattr(process, "standing") else ()
        events = [event for event in self.history if event.source == name]
        return Standing(name, self.now, self.model.calendar, events, years)

    def finish(self) -> History:
        """Run to the horizon and through the run-off, and give the whole history."""
        self._advance(one_step=False)
        return self.history

    def _advance(self, one_step: bool) -> None:
        if self._failure is not None:
            raise RuntimeError(
                "this realization stopped in the middle of an event; realize it again"
            ) from self._failure
        try:
            self._engine.loop.advance(one_step)
        except _Arrived:
            pass
        except BaseException as failure:
            self._failure = failure
            raise

    def _events_from(self, count: int) -> History:
        return History((self._engine.clock.log or [])[count:], self.model, self.seed, self.index)

    def __repr__(self) -> str:
        events = counted(self._engine.clock.count, "event")
        return f"<Realization {self.index} of seed {self.seed}, {when(self.model.calendar, self.now)} after {events}>"

    def _repr_html_(self) -> str:
        return self.history._repr_html_() + self.schedule._repr_html_()
