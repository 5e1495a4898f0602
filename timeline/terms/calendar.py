"""Dates as times and back, and regular times that never drift."""

import math
from bisect import bisect_right
from calendar import monthrange
from datetime import MAXYEAR, MINYEAR, date, datetime, timedelta
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen

from timeline.guards import finite, is_number, listed, positive, refuse

Moment: TypeAlias = float | date | np.datetime64 | str
Period: TypeAlias = float | str

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def check_moment(owner: object, term: str, value: Any) -> float | datetime:
    """A time in years, or a date, which may be written '2024-01-31'."""
    if is_number(value):
        return finite.check(owner, term, value)
    when = value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value
    if isinstance(when, str):
        try:
            when = datetime.fromisoformat(when)
        except ValueError:
            when = None
    if not isinstance(when, date) or when != when:  # pandas' NaT is a datetime unequal to itself
        refuse(owner, term, "be a time in years or a date (text as '2024-01-31')", value)
    if not isinstance(when, datetime):
        return datetime(when.year, when.month, when.day)
    if when.tzinfo is not None:
        refuse(owner, term, "be a date without a time zone", value)
    return datetime.combine(when.date(), when.time())


def moment(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for a time or date."""
    object.__setattr__(instance, attribute.name, check_moment(instance, attribute.alias, value))


def moments(instance: object, attribute: Any, values: Any) -> None:
    """The attrs validator for a list of them."""
    term = attribute.alias
    checked = (check_moment(instance, f"{term}[{at}]", each) for at, each in enumerate(listed(instance, term, values)))
    object.__setattr__(instance, attribute.name, tuple(checked))


def check_period(owner: object, term: str, value: Any) -> Period:
    if not isinstance(value, str):
        return positive.check(owner, term, value)
    if value not in MONTHS_IN:
        refuse(owner, term, "be 'month', 'quarter', 'year' or a length in years", value)
    return value


def period(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for 'month', 'quarter', 'year' or a length in years."""
    object.__setattr__(instance, attribute.name, check_period(instance, attribute.alias, value))


def add_months(when: datetime, months: int) -> datetime:
    year, month = divmod(when.year * 12 + when.month - 1 + months, 12)
    if not MINYEAR <= year <= MAXYEAR:
        refuse(
            "Calendar", "a year", f"be from {MINYEAR} to {MAXYEAR}", year, " (times and delays are in years, not days)"
        )
    return when.replace(year=year, month=month + 1, day=min(when.day, monthrange(year, month + 1)[1]))


@frozen
class Calendar:
    """Anniversaries of `start` are whole numbers, and each year between them is divided evenly."""

    start: datetime | None = None
    horizon: float = field(default=math.inf, eq=False, repr=False)

    def time(self, when: Moment, owner: object = "Calendar", term: str = "the date") -> float:
        """Years from the start.

        `owner` and `term` say whose date it is, should it be refused.
        """
        checked = check_moment(owner, term, when)
        if isinstance(checked, float):
            if checked > self.horizon and self._is_like_a_year(checked):
                hint = f" (did you mean '{checked:.0f}-01-01'?)"
                refuse(owner, term, "be a date, or a time in years from the start", int(checked), hint)
            return checked
        if self.start is None:
            refuse(owner, term, "be a time in years, as the model has no start date", str(checked), " (set start=)")
        years = checked.year - self.start.year
        years -= add_months(self.start, 12 * years) > checked
        opens, closes = add_months(self.start, 12 * years), add_months(self.start, 12 * years + 12)
        return years + (checked - opens) / (closes - opens)

    def _is_like_a_year(self, time: float) -> bool:
        """Taken as a time, 2025 would be twenty centuries away, and quietly select nothing."""
        return self.start is not None and time.is_integer() and -10 <= time - self.start.year <= 100

    def date(self, time: float) -> datetime:
        """The moment at `time`, to the nearest second."""
        if self.start is None:
            refuse("Calendar", "start", "be a date for a time to have one", None)
        years = math.floor(time)
        opens, closes = add_months(self.start, 12 * years), add_months(self.start, 12 * years + 12)
        return opens + timedelta(seconds=round((time - years) * (closes - opens).total_seconds()))

    def every(self, period: Period, first: Moment = 0.0, owner: object = "Calendar") -> "Grid":
        """Regular times from `first`. With a start date, months, quarters and years are the calendar's."""
        return Grid(self, check_period(owner, "period", period), check_moment(owner, "first", first), owner)


def as_written(number: float) -> Fraction:
    """1/12 for 0.08333..., 7/50 for 0.14: so that 0.14 and a year make the float 1.14."""
    simple = Fraction(number).limit_denominator(100_000)
    return simple if float(simple) == number else Fraction(number)


class Grid:
    """The times `first + n * period`, each computed from `n` and remembered."""

    def __init__(self, calendar: Calendar, period: Period, first: float | datetime, owner: object) -> None:
        self._calendar = calendar
        self._months = MONTHS_IN[period] if isinstance(period, str) else 0
        self._length = Fraction(self._months, 12) if isinstance(period, str) else as_written(period)
        self._first = first
        self._times = [calendar.time(first, owner, "first")]

    def __getitem__(self, n: int) -> float:
        if n < 0:
            return self._compute(n)
        while n >= len(self._times):
            self._times.append(self._compute(len(self._times)))
        return self._times[n]

    def before(self, end: float) -> list[float]:
        """The times from the first up to, but not at, `end`."""
        count = self.index(end) + 1
        return [time for time in self._times[:count] if time < end]

    def index(self, time: float) -> int:
        """The `n` of the period that holds `time`; -1 before the first."""
        while self._times[-1] <= time:
            self[len(self._times)]
        return bisect_right(self._times, time) - 1

    def _compute(self, n: int) -> float:
        start, first = self._calendar.start, self._first
        if self._months and start is not None:
            if isinstance(first, datetime):
                return self._calendar.time(add_months(first, n * self._months))
            if first.is_integer():
                return self._calendar.time(add_months(start, 12 * int(first) + n * self._months))
            if self._months != 12:
                return self._calendar.time(add_months(self._calendar.date(first), n * self._months))
        return float(as_written(self._times[0]) + n * self._length)
