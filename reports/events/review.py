"""Reports inside a run, posted as events for management rules to read."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from reports.events.formulas import require_report
from reports.events.queries import Largest, Query
from reports.events.splits import MOST_CELLS, Spans
from reports.events.tallies import Ledger
from timeline import Component, Context, Event, Model, Phase, Report, Scheduled, Select, codes
from timeline.guards import label, refuse, text
from timeline.kernel.process import Process
from timeline.kernel.tally import Tally
from timeline.report import Array, Measure
from timeline.run.port import Port
from timeline.terms.calendar import MONTHS_IN, Moment, Period, as_written, moment, moments, period
from timeline.terms.contract_facts import facts_of
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import selection_for, tagset


def _trigger(instance: object, attribute: Any, value: Any) -> None:
    if not isinstance(value, Select):
        object.__setattr__(instance, attribute.name, selection_for(instance, value))


@frozen
class Review(Component):
    """Posts the value of a report as an event: `every` period, `at` given times, or `on` each selected event.

    A posting at a set time covers what happened before it, as `between` would, and can be at the horizon. One `on`
    an event follows everything else at that instant, and includes it. An undefined ratio is not posted.

    first: the time of the first periodic posting; by default the end of the first period.
    over: cover only this last 'month', 'quarter', 'year' or length in years, and not all time so far.
    """

    name: str = field(validator=text)
    report: Report = field(validator=lambda self, attribute, value: require_report(self, "report", value))
    every: Period | None = field(default=None, kw_only=True, validator=optional(period))
    first: Moment | None = field(default=None, kw_only=True, validator=optional(moment))
    at: Sequence[Moment] | None = field(default=None, kw_only=True, validator=optional(moments))
    on: Any = field(default=None, kw_only=True, validator=optional(_trigger))
    over: Period | None = field(default=None, kw_only=True, validator=optional(period))
    code: str = field(default=codes.REPORT, kw_only=True, validator=text)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        given = [term for term in ("every", "at", "on") if getattr(self, term) is not None]
        if len(given) != 1 or self.at == ():
            refuse(self, "when it posts", "be given by one of every, at and on", given)
        if self.first is not None and self.every is None:
            refuse(self, "first", "go with every", self.first)
        if self.over is not None and self.on is not None:
            refuse(self, "over", "go with every or at", self.over)
        if self.over is not None and not all(isinstance(each, Query) for each in self.report.measures()):
            refuse(self, "over", "go with a report made of Total, Count and Largest", self.report)
        if self.code in codes.CLAIM_CODES:
            refuse(self, "code", "not be that of a loss or its expense", self.code)

    def declare_in(self, model: Model) -> Declaration:
        output = Emission(self.code, phase=Phase.REVIEW, tags=self.tags)
        return Declaration((output,), () if self.on is None else (self.on,), listens_term="on")

    def check_against(self, model: Model) -> None:
        for measure in self.report.measures():
            for selection in measure.selections():
                model.catalogue.require(selection, self, "report")
            measure.checked_tally(model)
        if self.report.cells(model) is not None:
            refuse(self, "report", "be a single number, not split", self.report)
        if any(entry.source == self.name for entry in model.catalogue.heard_by(self.name)):
            refuse(self, "on", "leave out its own postings", self.on)
        self._windows(model)

    def make_process(self, port: Port) -> Process:
        windows = self._windows(port.model)
        edges = tuple(sorted({0.0, *(edge for window in windows for edge in window)}))
        places = {edge: at for at, edge in enumerate(edges, 1)}  # the first cell is for earlier times
        queries = [each for each in self.report.measures() if isinstance(each, Query)]
        # A claim paid in parts belongs to every window that holds a part, so its windows cannot be cells of one split.
        in_lots = [each for each in queries if each.needs_lots(port.model)]
        split = {each: each.also_by((Spans(edges),)) for each in queries if each not in in_lots}
        postings = []
        for start, end in windows:
            window = (-math.inf if self.over is None else start, end)
            narrowed = {each: each.within(window, port.model) for each in in_lots}
            postings.append((end, _Within(self.report, split, range(places[start], places[end]), narrowed)))
        if self.on is not None:
            return _Triggered(self).make_process(port)
        return _Periodic(self, postings, self._turns_to_wait(port.model)).make_process(port)

    def _turns_to_wait(self, model: Model) -> dict[float, int]:
        """A surplus includes the instant of posting, so it lets each contract first settle a year that closes then."""
        if all(isinstance(each, Query) for each in self.report.measures()):
            return {}
        contracts = [facts for each in model.components if (facts := facts_of(model, each.name))]
        return {year.settles: len(contracts) for facts in contracts for year in facts.years}

    def _windows(self, model: Model) -> list[tuple[float, float]]:
        ends = self._times(model)
        if not all(0 < end <= model.horizon for end in ends) or (not ends and self.on is None):
            refuse(self, "its times", f"be after zero and not after the horizon, {model.horizon:g}", ends or self.every)
        return [(max(self._opening(model, end), 0.0), end) for end in sorted(set(ends))]

    def _times(self, model: Model) -> list[float]:
        if self.every is None:
            return [model.calendar.time(when, self, "at") for when in self.at or ()]
        if not isinstance(self.every, str) and model.horizon / self.every > MOST_CELLS / 2:
            refuse(self, "every", f"give at most {MOST_CELLS // 2:,} postings", self.every)
        grid = model.calendar.every(self.every, 0.0 if self.first is None else self.first, self)
        return grid.before(math.nextafter(model.horizon, math.inf))[self.first is None :]

    def _opening(self, model: Model, end: float) -> float:
        if self.over is None:
            return 0.0
        if self.every is not None and (self.over == self.every or {self.over, self.every} <= MONTHS_IN.keys()):
            # Counting back along its own grid keeps month ends from drifting.
            steps = 1 if self.over == self.every else MONTHS_IN[str(self.over)] / MONTHS_IN[str(self.every)]
            grid = model.calendar.every(self.every, 0.0 if self.first is None else self.first, self)
            if steps >= 1:
                return grid[grid.index(end) - int(steps)]
        if isinstance(self.over, str):
            return model.calendar.every(self.over, end, label(self))[-1]
        return float(as_written(end) - as_written(self.over))


@frozen(eq=False)
class _Within(Report):
    """A report on some adjacent cells of its queries, which are split at every edge of every window.

    Those that cannot be split so are `narrowed` to this one window; to None if none of it is theirs.
    """

    report: Report
    split: Mapping[Any, Query]
    span: range
    narrowed: Mapping[Any, Query | None]

    def measures(self) -> tuple[Measure, ...]:
        return self.report.measures()

    def combine(self, values: Mapping[Measure, Array]) -> Array:
        return self.report.combine(values)

    def read(self, model: Model, tally_of: Callable[[Measure], Tally], now: float | None = None) -> float:
        values = {each: np.array([self._row(each, tally_of, now or 0.0)]) for each in self.measures()}
        return float(self.combine(values)[0, 0])

    def _row(self, measure: Measure, tally_of: Callable[[Measure], Tally], now: float) -> list[float]:
        if measure in self.narrowed:
            query = self.narrowed[measure]
            return [0.0 if query is None else tally_of(query).value(0)]
        if measure not in self.split:
            tally = tally_of(measure)
            return [tally.value_at(cell, now) for cell in range(tally.width)]
        tally = tally_of(self.split[measure])
        assert isinstance(tally, Ledger)
        if isinstance(measure, Largest):
            return [max((tally.value(cell) for cell in self.span if tally.is_used(cell)), default=0.0)]
        return [math.fsum(map(tally.value, self.span))]


class _Poster(Component):
    def __init__(self, review: Review) -> None:
        super().__init__(review.name)
        self.review = review

    def post(self, context: Context, report: Report, details: dict[str, Any]) -> None:
        amount = context.so_far(report)
        if math.isfinite(amount):
            context.emit(self.review.code, amount, details=details)


class _Periodic(_Poster):
    def __init__(self, review: Review, postings: list[tuple[float, _Within]], waits: dict[float, int]) -> None:
        super().__init__(review)
        self.waits = waits
        self.postings = postings
        self.details = {"report": repr(review.report), **({} if review.over is None else {"over": review.over})}

    def start(self, context: Context) -> None:
        context.alarm(self.postings[0][0], (0, 0), run_off=True)

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        number, waited = alarm.note
        if waited < self.waits.get(context.now, 0):
            context.alarm(context.now, (number, waited + 1), run_off=True)
            return
        self.post(context, self.postings[number][1], self.details)
        if number + 1 < len(self.postings):
            context.alarm(self.postings[number + 1][0], (number + 1, 0), run_off=True)


class _Triggered(_Poster):
    def on_event(self, context: Context, event: Event) -> None:
        context.alarm(context.now)  # as a review, it rings once the contracts have answered the event

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        self.post(context, self.review.report, {"report": repr(self.review.report)})
