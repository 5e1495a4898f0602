"""A report from the user's own function of the history."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from reports.events.queries import Splittable
from reports.events.splits import By, Layout, Split, check_by, shown_by
from timeline import Event, History, Model, Select
from timeline.guards import is_number, refuse
from timeline.kernel.event import Kind
from timeline.kernel.tally import Tally
from timeline.terms.selection import Names, TagChoices, selection_for
from timeline.terms.window import ALWAYS

UNKNOWN = -1  # a tally is not told its seed or realization


@frozen(init=False, repr=False)
class FromHistory(Splittable):
    """A report from your own `function(history)`, which gives a number.

    The history holds every event, or those of `code`, `source` and `tags`.

    With `by`, the function is called on each cell's events.
    """

    function: Callable[[History], float]
    selection: Select
    by: tuple[Split, ...]

    def __init__(
        self,
        function: Callable[[History], float],
        code: Names | None = None,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        by: By | None = None,
    ) -> None:
        if not callable(function):
            refuse(self, "function", "take a history and give a number", function)
        self.__attrs_init__(function, selection_for(self, code, source=source, tags=tags), check_by(self, by))

    def subject(self) -> Select:
        return self.selection

    def selections(self) -> tuple[Select, ...]:
        return (self.selection,)

    def tally(self, model: Model) -> Tally:
        return _Keeper(self, model, self.layout(model))

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"FromHistory({', '.join([name, *self.selection.arguments(), *shown_by(self.by)])})"


class _Keeper(Tally):
    def __init__(self, report: FromHistory, model: Model, layout: Layout) -> None:
        super().__init__(layout.width, True)
        self._report = report
        self._model = model
        self._layout = layout
        self._sieve = layout.sieve(ALWAYS)
        self._offsets: dict[Kind, int] = {}
        self.reset()

    def reset(self) -> None:
        self._events: list[list[Event]] = [[] for _ in range(self.width)]

    def observe(self, event: Event) -> None:
        if event.kind not in self._offsets:
            self._offsets[event.kind] = self._layout.offset(event.kind)
        self._events[self._offsets[event.kind] + self._sieve.locate(event, event.time)].append(event)

    def value(self, cell: int) -> float:
        answer = self._report.function(History(self._events[cell], self._model, UNKNOWN, UNKNOWN))
        if not is_number(answer) and not isinstance(answer, bool | np.bool_):
            refuse(repr(self._report), "its function", "give a number", answer)
        return float(answer)
