"""A half-open interval of time, given as `between=(opens, closes)`."""

import math
from datetime import datetime
from typing import Any, TypeAlias

from timeline.guards import is_number, listed, refuse
from timeline.terms.calendar import Calendar, check_moment

Window: TypeAlias = tuple[float | datetime, float | datetime]

ALWAYS: Window = (-math.inf, math.inf)


def check_window(owner: object, value: Any, term: str = "between") -> Window:
    """Either end may be a time, a date, or None or infinite for no bound."""
    if value is None:
        return ALWAYS
    ends = listed(owner, term, value)
    if len(ends) != 2:
        refuse(owner, term, "be a pair of times or dates", value)
    opens, closes = (
        unbounded if end is None or (is_number(end) and end == unbounded) else check_moment(owner, term, end)
        for end, unbounded in zip(ends, ALWAYS, strict=True)
    )
    if type(opens) is type(closes) and closes < opens:  # type: ignore[operator]
        refuse(owner, term, "not end before it begins", value)
    return opens, closes


def resolve_window(window: Window, calendar: Calendar, owner: object, term: str = "between") -> tuple[float, float]:
    opens, closes = (
        end if isinstance(end, float) and math.isinf(end) else calendar.time(end, owner, term) for end in window
    )
    if closes <= 0 and all(isinstance(end, datetime) for end in window):
        shown = tuple(str(end).removesuffix(" 00:00:00") for end in window)
        refuse(owner, term, f"end after the model starts, on {calendar.date(0).date()}", shown)
    if closes < opens:
        refuse(owner, term, "not end before it begins", (opens, closes))
    return opens, closes
