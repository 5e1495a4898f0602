"""Amounts, times and counts as text."""

from collections.abc import Mapping
from typing import Any

from timeline.guards import is_number
from timeline.terms.calendar import Calendar


def money(amount: float) -> str:
    """Cents for sums of money; more places for the small numbers that are indices, shares and rates."""
    if abs(amount) >= 1000 or amount == round(amount, 2):
        return f"{amount + 0.0:,.2f}".replace("inf", "unlimited")
    return f"{amount:,.4f}" if abs(amount) >= 0.01 else f"{amount:.4g}"


def shown(value: Any) -> str:
    return money(float(value)) if is_number(value) and not isinstance(value, int) else str(value)


def pairs(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={shown(value)}" for key, value in values.items())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def day(calendar: Calendar, time: float) -> str:
    # A heavy-tailed delay can run off beyond the last date that Python has.
    return calendar.date(time).date().isoformat() if calendar.start and calendar.start.year + time < 9998 else ""


def when(calendar: Calendar, time: float) -> str:
    return " on ".join(filter(None, [f"at {time:.7f}", day(calendar, time)]))
