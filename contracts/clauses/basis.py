"""Clauses that say which losses a contract responds to."""

import re
from calendar import isleap
from datetime import datetime, time, timedelta
from typing import Any, ClassVar

from attrs import field, frozen
from attrs.validators import optional

from contracts.clauses.base import Clause
from contracts.running.ranking import Ranking
from contracts.running.section import Position, Section
from timeline import Event, Model, ModelError
from timeline.guards import finite, is_number, listed, positive_whole, refuse, suggest, text
from timeline.terms.calendar import check_moment
from timeline.terms.window import check_window, resolve_window

_DAY_OF_ANY_YEAR = re.compile(r"\d\d-\d\d")


@frozen
class RisksAttaching(Clause):
    """A loss falls to the contract year in which its policy began, whenever it occurs."""

    subject: ClassVar[str] = "basis"


@frozen
class ClaimsMade(Clause):
    """A loss falls to the contract year in which it is reported, whenever it occurred."""

    subject: ClassVar[str] = "basis"


def _day(owner: object, term: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return check_window(owner, value, term)
    if isinstance(value, str) and _DAY_OF_ANY_YEAR.fullmatch(value):
        try:
            datetime.fromisoformat(f"2000-{value}")
        except ValueError:
            refuse(owner, term, "be a month and a day, as '09-11'", value)
        return value
    day = check_moment(owner, term, value)
    if not isinstance(day, datetime) or day.time() != time():
        refuse(owner, term, "be a date, a day of every year as '09-11', or a pair of times or dates", value)
    return day


def _days(instance: object, attribute: Any, values: Any) -> None:
    given = [values] if isinstance(values, str) else listed(instance, "days", values)
    if not given:
        refuse(instance, "days", "list at least one", values)
    object.__setattr__(instance, "days", tuple(_day(instance, f"days[{at}]", each) for at, each in enumerate(given)))


@frozen
class ActiveDays(Clause):
    """Only losses that occur on these `days`: each a date, '09-11' for every year, or a half-open (from, to)."""

    subject: ClassVar[str] = "active days"
    days: Any = field(validator=_days)

    def edges(self, model: Model, owner: object) -> list[float]:
        """The times at which cover goes on, then off, then on again."""
        edges: list[float] = []
        for opens, closes in sorted(span for day in self.days for span in _spans(day, model, owner)):
            if edges and opens <= edges[-1]:
                edges[-1] = max(edges[-1], closes)
            elif opens < closes:
                edges += [opens, closes]
        return edges


def _spans(day: Any, model: Model, owner: object) -> list[tuple[float, float]]:
    calendar = model.calendar
    if isinstance(day, tuple):
        return [resolve_window(day, calendar, owner, "ActiveDays")]
    if calendar.start is None:
        refuse(owner, "ActiveDays", "be pairs of times, as the model has no start date", str(day), " (set start=)")
    dates = [day]
    if isinstance(day, str):
        years = range(calendar.start.year, calendar.date(model.horizon).year + 1)
        dates = [datetime.fromisoformat(f"{year:04}-{day}") for year in years if day != "02-29" or isleap(year)]
    return [(calendar.time(date), calendar.time(date + timedelta(days=1))) for date in dates]


@frozen
class LargestClaims(Clause):
    """Only the `count` largest losses of each year. One that is overtaken gives its recovery back."""

    subject: ClassVar[str] = "rank"
    count: int = field(validator=positive_whole)

    def ranking(self, section: Section) -> Ranking:
        return Ranking(lambda position: -position.subject, self.count, leading=True)


@frozen
class NthEvent(Clause):
    """Cover begins with the `number`th loss of each year to reach the layer: 2 for a second-event cover."""

    subject: ClassVar[str] = "rank"
    number: int = field(validator=positive_whole)

    def __attrs_post_init__(self) -> None:
        if self.number == 1:
            refuse(self, "number", "be 2 or more, as any cover begins with the first", self.number)

    def ranking(self, section: Section) -> Ranking:
        def date_if_it_counts(position: Position) -> float | None:
            return position.date if section.to_layer(position.subject) * position.payout > 0 else None

        return Ranking(date_if_it_counts, self.number - 1, leading=False)


@frozen
class Trigger(Clause):
    """A catastrophe counts once a figure published with it, named `on`, reaches `attachment`.

    With an `exhaustion`, the part that is paid rises in a straight line from none at the one to all at the other.
    """

    subject: ClassVar[str] = "trigger"
    attachment: float = field(validator=finite)
    exhaustion: float | None = field(default=None, validator=optional(finite))
    on: str = field(default="industry_loss", kw_only=True, validator=text)

    def __attrs_post_init__(self) -> None:
        if self.exhaustion == self.attachment:
            refuse(self, "exhaustion", "differ from attachment, or be left out", self.exhaustion)

    def reading(self, owner: str, catastrophe: Event, end: Event | None) -> float:
        published = {**catastrophe.details, **({} if end is None else end.details)}
        value: Any = published.get(self.on)
        if not is_number(value) or value != value:
            raise ModelError(
                f"{owner}: its Trigger is on {self.on!r}, so each catastrophe must have that number in its details, "
                f"got {catastrophe!r}{suggest(self.on, published.keys() - {self.on})}"
            )
        return float(value)

    def payout(self, owner: str, catastrophe: Event, end: Event | None) -> float:
        reading = self.reading(owner, catastrophe, end)
        if self.exhaustion is None:
            return float(reading >= self.attachment)
        return min(max((reading - self.attachment) / (self.exhaustion - self.attachment), 0.0), 1.0)
