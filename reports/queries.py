"""Totals, counts and maxima of selected events."""

import math
from typing import ClassVar

from attrs import frozen

from reports.tallies import Counter, Maximum, Sum
from timeline import Model, Select
from timeline.guards import Rule, refuse
from timeline.kernel.tally import Tally
from timeline.report import Measure
from timeline.terms.calendar import Moment
from timeline.terms.selection import Names, TagChoices
from timeline.terms.window import ALWAYS, Window, check_window, resolve_window

_interest = Rule("be an annual effective rate between -1 and 1", lambda rate: -1 < rate < 1)


@frozen(init=False, repr=False)
class Query(Measure):
    """Events by code, source and tags, at times in the half-open `between`.

    `discount` is an annual effective rate, by which each amount is discounted from its own time to time zero.
    """

    _tally: ClassVar[type[Sum]]

    selection: Select
    between: Window
    discount: float

    def __init__(
        self,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        between: tuple[Moment | None, Moment | None] | None = None,
        discount: float = 0.0,
    ) -> None:
        self.__attrs_init__(
            Select(code, source=source, tags=tags, owner=self),
            check_window(self, between),
            _interest.check(self, "discount", discount),
        )
        if self.discount and self._tally is Counter:
            refuse(self, "discount", "be left out, as a count is not money", discount)

    def selections(self) -> tuple[Select, ...]:
        return (self.selection,)

    def tally(self, model: Model) -> Tally:
        return self._tally(*resolve_window(self.between, model.calendar, self), math.log1p(self.discount))

    def __repr__(self) -> str:
        parts = self.selection.arguments()
        if self.between != ALWAYS:
            parts.append(f"between={tuple(end if isinstance(end, float) else str(end) for end in self.between)}")
        if self.discount:
            parts.append(f"discount={self.discount}")
        return f"{type(self).__name__}({', '.join(parts)})"


class Total(Query):
    """The sum of the amounts."""

    _tally = Sum


class Largest(Query):
    """The greatest single amount, or zero if there is none."""

    _tally = Maximum


class Count(Query):
    """The number of events. A claim paid in parts has a DPL event for each part."""

    _tally = Counter

    def tail_index(self, model: Model) -> float:
        return math.inf
