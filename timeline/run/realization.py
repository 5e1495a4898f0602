"""One realization, to be stepped through."""

from typing import TYPE_CHECKING

from attrs import frozen

from timeline.kernel.event import Event
from timeline.run.engine import Engine
from timeline.run.history import History
from timeline.run.printing import money, table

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
    def __repr__(self) -> str:
        rows = [
            (
                f"{entry.time:.7f}",
                "TBD" if entry.amount is None else money(entry.amount),
                entry.source,
                entry.code or "TBD",
                "" if entry.cause is None else str(entry.cause.id),
            )
            for entry in self
        ]
        return table(("time", "amount", "source", "code", "cause"), rows, {"time", "amount", "cause"})


class Realization:
    """Made by `Model.realize`, at time zero."""

    def __init__(self, model: "Model", seed: int, index: int, sampling: str) -> None:
        self.model = model
        self.seed = seed
        self.index = index
        self._failure: BaseException | None = None
        self._engine = Engine(model, seed, sampling, logged=True)
        self._engine.begin(index)

    @property
    def now(self) -> float:
        return self._engine.clock.now

    @property
    def schedule(self) -> WaitingList:
        """What is waiting, in the order in which it will happen unless something changes it."""
        alarms = self._engine.clock.schedule.in_order()
        return WaitingList(Waiting(alarm.time, alarm.source, *alarm.preview()) for alarm in alarms)

    @property
    def history(self) -> History:
        """The events so far; after an error, those that led up to it."""
        return self._events_from(0)

    def step(self) -> History:
        """The next event and its immediate cascade; empty at the end."""
        count = len(self._engine.clock.log or ())
        self._advance(one_step=True)
        return self._events_from(count)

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
        except BaseException as failure:
            self._failure = failure
            raise

    def _events_from(self, count: int) -> History:
        return History((self._engine.clock.log or [])[count:], self.model, self.seed, self.index)

    def __repr__(self) -> str:
        clock = self._engine.clock
        return f"<Realization {self.index} of seed {self.seed}, at {clock.now:.7f} after {clock.count:,} events>"
