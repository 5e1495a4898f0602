"""When claims came: their dates within a window of observation, or their counts by period."""

import math
from datetime import datetime, time
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import frozen

from timeline.guards import listed, positive, refuse, whole
from timeline.report import Array
from timeline.terms.calendar import Calendar, add_months, check_moment
from timeline.terms.window import check_window

DAY = 1 / 365.25
MOST_YEARS = 100_000


@frozen(eq=False)
class Dated:
    """Sorted `times`, in years from the opening of a window of this `length`. `whole_days`: no hours are given."""

    moments: list[Any]
    opens: Any
    closes: Any
    calendar: Calendar
    times: Array
    length: float
    whole_days: bool

    @classmethod
    def checked(cls, owner: str, dates: Any, between: Any) -> "Dated":
        """With no window, it opens at the first claim, which does not count, and closes at the last."""
        moments: list[Any] = [
            check_moment(owner, f"dates[{at}]", each) for at, each in enumerate(listed(owner, "dates", dates))
        ]
        ends: list[Any] = [] if between is None else list(check_window(owner, between))
        if any(isinstance(end, float) and math.isinf(end) for end in ends):
            refuse(owner, "between", "have both ends", between)
        if len({type(each) for each in moments + ends}) > 1:
            refuse(owner, "dates and between", "be all dates, or all times in years", [*map(str, moments[:1] + ends)])
        if between is None:
            if len(set(moments)) < 2:
                refuse(owner, "dates", "hold two different ones, unless between is given", len(set(moments)))
            if all(isinstance(each, float) and each.is_integer() for each in moments):
                refuse(owner, "between", "be given with times that are all whole", None, " (did you mean counts=?)")
            ends, moments = [min(moments), max(moments)], sorted(moments)[1:]
        elif ends[0] == ends[1]:
            refuse(owner, "between", "end after it begins", between)
        else:
            for at, each in enumerate(moments):
                if not ends[0] <= each < ends[1]:
                    refuse(owner, f"dates[{at}]", f"be from {ends[0]} up to, but not at, {ends[1]}", str(each))
        dated = isinstance(ends[0], datetime)
        calendar = Calendar(ends[0] if dated else None)
        years = {each: calendar.time(each) if dated else each - ends[0] for each in {*moments, ends[1]}}
        if years[ends[1]] > MOST_YEARS:
            refuse(owner, "the time observed", f"be at most {MOST_YEARS:,} years", years[ends[1]])
        whole_days = dated and all(each.time() == time() for each in years)
        moments.sort()
        times = np.array([years[each] for each in moments])
        return cls(moments, ends[0], ends[1], calendar, times, years[ends[1]], whole_days)

    def by_year(self) -> tuple[Array, Array]:
        """The count in each year from the opening, and the length of each: the last may be short."""
        edges = np.append(np.arange(math.ceil(self.length - 1e-9)), self.length)
        return np.histogram(self.times, edges)[0].astype(float), np.diff(edges)

    def waits(self) -> Array:
        """In whole days if the dates are, and else in years."""
        if self.whole_days:
            return np.array([(after - before).days for before, after in pairwise([self.opens, *self.moments])], float)
        return np.diff(self.times, prepend=0.0)

    def by_month(self) -> tuple[Array, Array, Array]:
        """For January to December: the count, the times that it was observed, and the years that those make."""
        if self.calendar.start is None:
            first = math.floor(self.opens * 12)
            edges = np.arange(first, math.ceil(self.closes * 12) + 1) / 12 - self.opens
        else:
            first = self.opens.month - 1
            new_year = datetime(self.opens.year, 1, 1)
            last = 12 * (self.closes.year - self.opens.year) + self.closes.month
            edges = np.array([self.calendar.time(add_months(new_year, count)) for count in range(first, last + 1)])
        months = np.arange(first, first + len(edges) - 1) % 12
        observed = np.diff(np.clip(edges, 0, self.length))
        columns = np.histogram(self.times, edges)[0], observed / np.diff(edges), observed
        counts, repeats, years = (np.bincount(months, column, 12).astype(float) for column in columns)
        return counts, repeats, years


@frozen(eq=False)
class Counted:
    """`constant` is what makes the log-likelihood of the times into that of the counts, if counts were given."""

    counts: Array
    exposures: Array
    constant: float

    @classmethod
    def checked(cls, owner: str, dates: Any, between: Any, counts: Any, exposures: Any) -> "Counted":
        if (dates is None) == (counts is None):
            refuse(owner, "one of dates and counts", "be given", "neither" if dates is None else "both")
        if dates is not None:
            if exposures is not None:
                refuse(owner, "exposures", "go with counts, not dates", exposures)
            return cls(*Dated.checked(owner, dates, between).by_year(), 0.0)
        if between is not None:
            refuse(owner, "between", "go with dates, not counts", between)
        numbers = whole.check_each(owner, "counts", counts)
        lengths = (1.0,) * len(numbers) if exposures is None else positive.check_each(owner, "exposures", exposures)
        if len(lengths) != len(numbers):
            refuse(owner, "exposures", f"be as many as the {len(numbers)} counts", len(lengths))
        terms = [count * math.log(each) - math.lgamma(count + 1) for count, each in zip(numbers, lengths, strict=True)]
        return cls(np.array(numbers, float), np.array(lengths), math.fsum(terms))

    def log_likelihood(self, rate: float) -> float:
        """Of a Poisson process."""
        return float(self.counts.sum() * math.log(rate) - rate * self.exposures.sum() + self.constant)
