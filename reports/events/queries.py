"""Totals, counts and maxima of selected events."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeAlias

from attrs import frozen

from reports.events import tallies
from reports.events.interest import Interest, Rates, whole_selection
from reports.events.splits import By, Layout, Split, check_by, shown_by, shown_moment
from timeline import Model, Select, codes
from timeline.guards import refuse
from timeline.kernel.event import Kind
from timeline.kernel.tally import RunningTotal, Tally
from timeline.report import Cells, Measure
from timeline.terms.calendar import Moment
from timeline.terms.selection import Names, TagChoices, selection_for
from timeline.terms.window import ALWAYS, Window, check_window, resolve_window

Between: TypeAlias = tuple[Moment | None, Moment | None] | None


class Splittable(Measure):
    """A measure with a `by`."""

    by: tuple[Split, ...]

    @abstractmethod
    def subject(self) -> Select:
        """The events that it reports on."""

    def also_by(self, splits: tuple[Split, ...]) -> Self:
        other = copy.copy(self)
        object.__setattr__(other, "by", check_by(repr(self), self.by + splits))
        return other

    def layout(self, model: Model) -> Layout:
        return Layout(repr(self), model, self.by, [self.subject()])

    def cells(self, model: Model) -> Cells | None:
        return self.layout(model).cells() if self.by else None


def shown_window(term: str, window: Window) -> list[str]:
    ends = tuple(None if end in ALWAYS else shown_moment(end) for end in window)
    return [] if window == ALWAYS else [f"{term}={ends}"]


@frozen(init=False, repr=False)
class Query(Splittable):
    """Events by code, source and tags.

    between: a half-open interval of the events' own times. Either end may be a date, or None.
    occurred, reported: the same, of the times at which their claims occurred and were reported.
    discount: to time zero from each event's own time, by an annual effective rate, spot rates by term as
        {1: 0.03, 5: 0.04}, or the name (or a Select) of the model's interest path.
    by: 'quarter', 'accident year', a tag, 'source', `Periods(...)` and so on, or a list of them.
    """

    _lean: ClassVar[type[tallies.Sum]]
    _entry: ClassVar[type[tallies.Entry]]
    _blank: ClassVar[float] = 0.0

    selection: Select
    between: Window
    occurred: Window
    reported: Window
    discount: Interest
    by: tuple[Split, ...]
    per: str
    less: Select | None

    def __init__(
        self,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        between: Between = None,
        occurred: Between = None,
        reported: Between = None,
        discount: Rates = 0.0,
        by: By | None = None,
        per: str = "event",
        less: Names | Select | None = None,
    ) -> None:
        if code is None:
            refuse(self, "code", "be given, as 'DPL'", code)
        if not isinstance(per, str) or per not in ("event", "claim", "occurrence"):
            refuse(self, "per", "be 'event', 'claim' or 'occurrence'", per)
        if less is not None:
            less = whole_selection(self, "less", less) if isinstance(less, Select) else selection_for(self, less)
        self.__attrs_init__(
            selection_for(self, code, source=source, tags=tags),
            check_window(self, between),
            check_window(self, occurred, "occurred"),
            check_window(self, reported, "reported"),
            Interest.of(self, "discount", discount),
            check_by(self, by),
            per,
            less,
        )
        if less is not None and per == "event":
            refuse(self, "per", "be 'claim' or 'occurrence' for recoveries to be taken off", per)
        if less is not None and codes.CEDED_INCURRED_LOSS in less.codes and codes.PAID_LOSS in self.selection.codes:
            refuse(self, "less", "be on the same basis as the losses: CPL with DPL, or CIL with DIL", less)

    def subject(self) -> Select:
        return self.selection

    def within(self, window: tuple[float, float], model: Model) -> Self | None:
        """The same query on only those of its events that are in a window; None if there can be none."""
        opens, closes = resolve_window(self.between, model.calendar, self)
        opens, closes = max(opens, window[0]), min(closes, window[1])
        other = copy.copy(self)
        object.__setattr__(other, "between", (opens, closes))
        return other if opens < closes else None

    def selections(self) -> tuple[Select, ...]:
        return (self.selection, *([self.less] if self.less else []), *self.discount.selections())

    def tail_index(self, model: Model) -> float:
        return min(entry.tail_index for entry in model.catalogue.matching(self.selection))

    def tally(self, model: Model) -> Tally:
        in_lots = self.needs_lots(model)
        force = self.discount.flat_force
        if not (self.by or in_lots or force is None) and self.occurred == self.reported == ALWAYS:
            if self._lean is tallies.Sum and self.between == ALWAYS and not force:
                return RunningTotal()
            return self._lean(*resolve_window(self.between, model.calendar, self), force)
        self._check_apart(model)
        layout = self.layout(model)
        by_occurrence = self.per == "occurrence"
        sieve = layout.sieve(self.between, self.occurred, self.reported, by_occurrence)
        discount = self.discount.discount(repr(self), model)
        ledger: Any = (
            tallies.Lots(layout.width, isinstance(self, Count), by_occurrence, discount)
            if in_lots
            else tallies.Ledger(layout.width, self._blank, discount)
            if self._blank or discount is not None
            else tallies.Totals(layout.width)
        )
        entry: Callable[..., Tally] = tallies.LotEntry if in_lots else self._entry
        if entry is tallies.Entry and sieve.has_one_axis and not sieve.needs_events and discount is None:
            entry = tallies.PeriodEntry

        def route(kind: Kind) -> Tally | None:
            if self.selection.matches(kind):
                return entry(ledger, sieve, layout.offset(kind))
            if self.less is None or not self.less.matches(kind):
                return discount
            tagged = Select(tags=dict(self.selection.tags)).matches(kind)
            return tallies.RecoveryEntry(ledger, sieve, layout.offset(kind, strict=False) if tagged else -1)

        ledger.route = route
        return ledger  # type: ignore[no-any-return]

    def needs_lots(self, model: Model) -> bool:
        """Not where every event is a claim of its own, which spares making the events."""
        if self.per == "event":
            return False
        catalogue, selected = model.catalogue, self.selection.codes
        if self.less or (self.per == "occurrence" and catalogue.matching(Select(codes.CATASTROPHE))):
            return True
        one_loss_code = len(selected) == 1 and selected[0] in codes.CLAIM_CODES
        return not (one_loss_code and all(entry.output.whole for entry in catalogue.matching(self.selection)))

    def _check_apart(self, model: Model) -> None:
        seen: set[int] = set()
        for selection in self.selections():
            entries = set(map(id, model.catalogue.matching(selection)))
            if entries & seen:
                refuse(repr(self), "less and discount", "select other events than it reports on", selection)
            seen |= entries

    def __repr__(self) -> str:
        parts = self.selection.arguments()
        for term in ("between", "occurred", "reported"):
            parts += shown_window(term, getattr(self, term))
        parts += [f"discount={self.discount}"] if self.discount else []
        parts += [f"per={self.per!r}"] if self.per != "event" else []
        parts += [f"less={self.less}"] if self.less else []
        return f"{type(self).__name__}({', '.join(parts + shown_by(self.by))})"


class Total(Query):
    """The sum of the amounts of the selected events."""

    _lean = tallies.Sum
    _entry = tallies.Entry

    def __init__(
        self,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        between: Between = None,
        occurred: Between = None,
        reported: Between = None,
        discount: Rates = 0.0,
        by: By | None = None,
    ) -> None:
        super().__init__(
            code,
            source=source,
            tags=tags,
            between=between,
            occurred=occurred,
            reported=reported,
            discount=discount,
            by=by,
        )


class Count(Query):
    """The number of events or, with `per`, of the claims or occurrences that have any.

    A claim paid in parts has a DPL event for each part, so count claims with `per="claim"`.
    """

    _lean = tallies.Counter
    _entry = tallies.CountEntry

    def __init__(
        self,
        code: Names,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        between: Between = None,
        occurred: Between = None,
        reported: Between = None,
        by: By | None = None,
        per: str = "event",
    ) -> None:
        super().__init__(
            code, source=source, tags=tags, between=between, occurred=occurred, reported=reported, by=by, per=per
        )

    def tail_index(self, model: Model) -> float:
        return math.inf


class Largest(Query):
    """The greatest amount of one event or, with `per`, total of one claim or occurrence; zero if there is none.

    An occurrence is a catastrophe, or a claim that is part of none. `less="CPL"` takes each one's recoveries off.
    """

    _lean = tallies.Maximum
    _entry = tallies.LargestEntry
    _blank = -math.inf
