"""Splitting a report into cells: by period on any basis, by tag, by source or by code."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from typing import Any, TypeAlias

from attrs import field, frozen
from attrs.validators import optional

from reports.events.tallies import BASES, Axis, Sieve
from timeline import Model, Select
from timeline.guards import one_of, refuse, suggest
from timeline.kernel.event import Kind
from timeline.report import EARLIER, LATER, UNTAGGED, Cells
from timeline.terms.calendar import MONTHS_IN, Calendar, Moment, Period, moment, period
from timeline.terms.catalogue import Entry
from timeline.terms.window import ALWAYS, Window, resolve_window

MOST_CELLS = 100_000


@frozen(repr=False)
class Periods:
    """Periods from `first` to `until` (the horizon), then a cell 'later' for whatever runs off beyond them.

    every: 'year', 'quarter', 'month' or a length in years.
    basis: an event goes by its own time ('calendar'), or by when its claim occurred ('accident'), was reported
        ('report') or had its policy begin ('policy').
    """

    every: Period = field(default="year", validator=period)
    basis: str = field(default="calendar", validator=one_of(*BASES))
    first: Moment = field(default=0.0, kw_only=True, validator=moment)
    until: Moment | None = field(default=None, kw_only=True, validator=optional(moment))

    def edges(self, model: Model) -> list[float]:
        first = model.calendar.time(self.first, self, "first")
        until = model.horizon if self.until is None else model.calendar.time(self.until, self, "until")
        if until <= first:
            refuse(self, "first", f"be before {until:g}, where the periods end", self.first)
        length = MONTHS_IN[self.every] / 12 if isinstance(self.every, str) else self.every
        if (until - first) / length > MOST_CELLS:
            refuse(self, "every", f"give at most {MOST_CELLS:,} periods", self.every)
        grid = model.calendar.every(self.every, self.first, self)
        starts = grid.before(until)
        return [*starts, grid[len(starts)]]

    def has_earlier(self, model: Model) -> bool:
        """Policies in force at time zero began before it."""
        return self.basis == "policy" or model.calendar.time(self.first, self, "first") > 0

    def labels(self, model: Model) -> list[Hashable]:
        periods = [_period_label(self.every, start, model.calendar) for start in self.edges(model)[:-1]]
        return [*([EARLIER] if self.has_earlier(model) else []), *periods, LATER]

    def __repr__(self) -> str:
        if isinstance(self.every, str) and self.first == 0 and self.until is None:
            return repr(self.every if self.basis == "calendar" else f"{self.basis} {self.every}")
        ends = [(term, getattr(self, term)) for term in ("first", "until")]
        shown = "".join(f", {term}={shown_moment(end)!r}" for term, end in ends if end not in (None, 0))
        return f"Periods({self.every!r}, {self.basis!r}{shown})"


def shown_moment(when: Any) -> float | str:
    return when if isinstance(when, float) else str(when).removesuffix(" 00:00:00")


def _period_label(every: Period, start: float, calendar: Calendar) -> str:
    if isinstance(every, str) and calendar.start is not None:
        day = calendar.date(start)
        if every == "year":
            return str(day.year) if (day.month, day.day) == (1, 1) else f"{day.year}/{(day.year + 1) % 100:02}"
        if day.day != 1 or (day.month - 1) % MONTHS_IN[every]:
            return f"from {day.date()}"
        return f"{day.year}Q{(day.month + 2) // 3}" if every == "quarter" else f"{day.year}-{day.month:02}"
    months = round(12 * start)
    if not isinstance(every, str) or abs(12 * start - months) > 1e-9 or months % MONTHS_IN[every]:
        return f"from {start:.10g}"
    year, month = divmod(months, 12)
    return f"Y{year + 1}" + {"year": "", "quarter": f"Q{month // 3 + 1}", "month": f"M{month + 1:02}"}[every]


@frozen
class Spans:
    """The intervals between given times, for reports that work out their own."""

    times: tuple[float, ...]
    basis: str = "calendar"

    def edges(self, model: Model) -> list[float]:
        return list(self.times)

    def has_earlier(self, model: Model) -> bool:
        return True

    def labels(self, model: Model) -> list[Hashable]:
        return [EARLIER, *self.times]


@frozen(repr=False)
class ByTag:
    """The cells are every value that the tag takes in the model, so that all reports by it are split alike."""

    key: str

    def labels(self, owner: str, model: Model, selections: Sequence[Select]) -> list[Hashable]:
        entries = model.catalogue.matching(Select())
        values = {value for entry in entries for value in entry.tags.get(self.key, ())}
        if not values:
            known = {*SHORTHANDS, *(key for entry in entries for key in entry.tags)}
            rule = "be a period such as 'accident year', 'source', 'code' or a tag of the model"
            refuse(owner, "by", rule, self.key, suggest(self.key, known))
        always_tagged = all(len(dict(entry.output.tags).get(self.key, ())) == 1 for entry in entries)
        ordered = sorted(values, key=lambda value: (isinstance(value, str), value))
        return [*ordered, *([] if always_tagged else [UNTAGGED])]

    def label_of(self, kind: Kind, labels: Sequence[Hashable]) -> Hashable:
        return kind.tags.get(self.key, UNTAGGED)

    def __repr__(self) -> str:
        return repr(f"tag:{self.key}" if self.key in SHORTHANDS else self.key)


def _entries(model: Model, selections: Sequence[Select]) -> list[Entry]:
    return [entry for selection in selections for entry in model.catalogue.matching(selection)]


@frozen(repr=False)
class BySource:
    """`scope` widens the cells to those of the other terms of a sum, so that they are all split alike."""

    scope: tuple[Select, ...] = ()

    def labels(self, owner: str, model: Model, selections: Sequence[Select]) -> list[Hashable]:
        return list(sorted({entry.source for entry in _entries(model, self.scope or selections)}))  # noqa: C413

    def label_of(self, kind: Kind, labels: Sequence[Hashable]) -> Hashable:
        return kind.source

    def __repr__(self) -> str:
        return "'source'"


@frozen(repr=False)
class ByCode(BySource):
    def labels(self, owner: str, model: Model, selections: Sequence[Select]) -> list[Hashable]:
        codes = {
            code
            for selection in self.scope or selections
            for code in selection.codes or [entry.output.code for entry in model.catalogue.matching(selection)]
        }
        named = {code for selection in self.scope or selections for code in selection.codes}
        for entry in _entries(model, self.scope or selections):
            code, also = entry.output.code, entry.output.also
            if {code, also} <= named:
                rule = f"not be 'code', as one event of {entry.source!r} is both {also} and {code}"
                refuse(owner, "by", rule, "code", " (give each code a report of its own)")
        return list(sorted(codes))  # noqa: C413

    def label_of(self, kind: Kind, labels: Sequence[Hashable]) -> Hashable:
        return kind.code if kind.code in labels else kind.also

    def __repr__(self) -> str:
        return "'code'"


Split: TypeAlias = Periods | Spans | ByTag | BySource
By: TypeAlias = str | Periods | Iterable[str | Periods]

SHORTHANDS: dict[str, Split] = {
    **{every: Periods(every) for every in MONTHS_IN},
    **{f"{basis} {every}": Periods(every, basis) for basis in BASES for every in MONTHS_IN},
    "source": BySource(),
    "code": ByCode(),
}


def check_by(owner: object, value: Any) -> tuple[Split, ...]:
    if value is None:
        return ()
    given = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(each, str | Split) for each in given):
        refuse(owner, "by", "be text such as 'quarter', 'accident year' or a tag, Periods(...), or a list", value)
    splits = [
        SHORTHANDS.get(each) or ByTag(each.removeprefix("tag:")) if isinstance(each, str) else each for each in given
    ]
    if len(set(splits)) < len(splits):
        refuse(owner, "by", "name each split once", value)
    return tuple(splits)


def shown_by(by: Sequence[Split]) -> list[str]:
    return [f"by={by[0] if len(by) == 1 else list(by)!r}"] if by else []


class Layout:
    """The cells of a split report in one model. The last split varies fastest."""

    def __init__(self, owner: str, model: Model, by: Sequence[Split], selections: Sequence[Select]) -> None:
        self._owner = owner
        self._model = model
        self._by = by
        self._labels = [
            split.labels(model) if isinstance(split, Periods | Spans) else split.labels(owner, model, selections)
            for split in by
        ]
        sizes = [len(labels) for labels in self._labels]
        self._strides = [math.prod(sizes[at + 1 :]) for at in range(len(sizes))]
        self.width = math.prod(sizes)
        if self.width > MOST_CELLS:
            refuse(owner, "by", f"give at most {MOST_CELLS:,} cells", self.width)

    def cells(self, *outer: Sequence[Hashable]) -> Cells | None:
        """Their labels, within any `outer` levels that a report has of its own."""
        levels = [*outer, *self._labels]
        return None if not levels else tuple(levels[0]) if len(levels) == 1 else tuple(product(*levels))

    def edges(self) -> set[float]:
        """The times at which one cell gives way to another."""
        return {edge for split in self._by if isinstance(split, Periods | Spans) for edge in split.edges(self._model)}

    def offset(self, kind: Kind, strict: bool = True) -> int:
        """Where a kind of event's tags, source and code put it. Unless `strict`, -1 if they have no cell."""
        offset = 0
        for split, labels, stride in zip(self._by, self._labels, self._strides, strict=True):
            if isinstance(split, ByTag | BySource):
                label = split.label_of(kind, labels)
                if label not in labels:
                    if strict:
                        refuse(self._owner, f"an event of {kind.source!r}", f"have a declared {split}", label)
                    return -1
                offset += labels.index(label) * stride
        return offset

    def sieve(
        self, between: Window, occurred: Window = ALWAYS, reported: Window = ALWAYS, by_occurrence: bool = False
    ) -> Sieve:
        axis = None
        for split, stride in zip(self._by, self._strides, strict=True):
            if isinstance(split, Periods | Spans):
                edges, earlier = split.edges(self._model), split.has_earlier(self._model)
                axis = Axis(self._owner, edges, split.basis, earlier, stride, axis)
        terms = {"between": between, "occurred": occurred, "reported": reported}
        windows = [resolve_window(window, self._model.calendar, self._owner, term) for term, window in terms.items()]
        return Sieve(self._owner, windows, axis, by_occurrence)
