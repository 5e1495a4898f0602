"""A contract's years on the model's calendar."""

import math

from contracts.clauses.premium import Cancellation
from contracts.contract import Contract
from timeline import Model
from timeline.guards import refuse

A_DAY_AND_A_HALF = 1.5 / 365  # a horizon of 31 December is a whole year in all but name


class Years:
    """`spans` says when each year opens, when it closes, and when its cover ends."""

    def __init__(self, terms: Contract, model: Model) -> None:
        self._terms = terms
        self._calendar = calendar = model.calendar
        inception = calendar.time(terms.inception, terms, "inception")
        expiry = model.horizon if terms.expiry is None else calendar.time(terms.expiry, terms, "expiry")
        if not 0 <= inception < model.horizon:
            hint = " (start the model at that renewal, as the losses since have used its limits)" * (inception < 0)
            refuse(terms, "inception", "be from the start of the model and before its horizon", terms.inception, hint)
        if expiry <= inception:
            refuse(terms, "expiry", "be after inception", terms.expiry)
        self._anniversaries = grid = calendar.every("year", terms.inception, terms)
        years = [(opens, min(grid[at + 1], expiry)) for at, opens in enumerate(grid.before(min(expiry, model.horizon)))]
        ends = years[-1][1]
        if cancellation := terms.clause(Cancellation):
            ends = calendar.time(cancellation.at, terms, "its Cancellation")
            if not inception < ends < years[-1][1]:
                refuse(terms, "its Cancellation", "be after inception and before its last year ends", cancellation.at)
        self.spans = [(opens, closes, min(closes, ends)) for opens, closes in years if opens < ends]

    def is_short(self, year: int) -> bool:
        return self.spans[year][1] < self._anniversaries[year + 1] - A_DAY_AND_A_HALF

    def parts(self, year: int, count: int) -> list[float]:
        """When each of `count` equal parts of a year begins. Months and quarters are the calendar's."""
        opens, closes, _ = self.spans[year]
        if self._calendar.start is None or 12 % count or self.is_short(year):
            return [opens + at / count * (closes - opens) for at in range(count)]
        months = self._calendar.every("month", self._terms.inception)
        return [opens, *(months[12 * year + at * 12 // count] for at in range(1, count))]

    def leap(self, year: int) -> tuple[float, float]:
        """The time within a year from which a day is another part of the model's year, and how much more time counts.

        The model's years of 365 and 366 days are each 1 long, while pro rata terms count days.
        """
        opens, closes, _ = self.spans[year]
        turn = math.floor(opens) + 1
        if self._calendar.start is None or turn >= closes:
            return opens, 1.0
        before, at, after = (self._calendar.date(turn + step) for step in (-1, 0, 1))
        return (opens, 1.0) if after - at == at - before else (turn, (after - at) / (at - before))
