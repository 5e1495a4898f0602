"""Events as text: the table of a history, and the chain that explains an event."""

from collections.abc import Mapping, Sequence
from typing import Any

from timeline.guards import is_number
from timeline.kernel.event import Event
from timeline.terms.calendar import Calendar

MOST_ROWS = 120


def money(amount: float) -> str:
    """Cents for sums of money; more places for the small numbers that are indices, shares and rates."""
    if abs(amount) >= 1000 or amount == round(amount, 2):
        return f"{amount + 0.0:,.2f}".replace("inf", "unlimited")
    return f"{amount:,.4f}" if abs(amount) >= 0.01 else f"{amount:.4g}"


def shown(value: Any) -> str:
    return money(float(value)) if is_number(value) and not isinstance(value, int) else str(value)


def pairs(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={shown(value)}" for key, value in values.items())


def day(calendar: Calendar, time: float) -> str:
    # A heavy-tailed delay can run off beyond the last date that Python has.
    return calendar.date(time).date().isoformat() if calendar.start and calendar.start.year + time < 9998 else ""


def table(header: Sequence[str], rows: Sequence[Sequence[str]], right: set[str]) -> str:
    """Columns named in `right` are aligned right; empty columns are left out."""
    kept = [at for at in range(len(header)) if not rows or any(row[at] for row in rows)]
    widths = {at: max(len(row[at]) for row in [header, *rows]) for at in kept}
    return "\n".join(
        "  ".join(
            row[at].rjust(widths[at]) if header[at] in right else row[at].ljust(widths[at]) for at in kept
        ).rstrip()
        for row in [header, *rows]
    )


def event_table(events: Sequence[Event], calendar: Calendar, most: int | None = MOST_ROWS) -> str:
    hidden = 0 if most is None else max(len(events) - most, 0)
    half = (len(events) - hidden) // 2
    rows = [
        (
            str(event.id),
            f"{event.time:.7f}",
            day(calendar, event.time),
            money(event.amount),
            event.source,
            event.code,
            "" if event.cause is None else str(event.cause.id),
            pairs(event.tags),
        )
        for event in [*events[:half], *events[half + hidden :]]
    ]
    header = ("id", "time", "date", "amount", "source", "code", "cause", "tags")
    lines = table(header, rows, {"id", "time", "amount", "cause"}).split("\n")
    if hidden:
        lines.insert(half + 1, f"... {hidden:,} more events ...")
    return "\n".join(lines)


def explanation(chain: Sequence[Event], calendar: Calendar) -> str:
    """`chain` runs from an event back to its original."""
    lines = []
    for event in chain:
        when = " on ".join(filter(None, [f"at {event.time:.7f}", day(calendar, event.time)]))
        tags = f" [{pairs(event.tags)}]" if event.tags else ""
        lead = "" if event is chain[0] else "because of "
        lines.append(f"{lead}#{event.id} {event.code} {money(event.amount)} from {event.source} {when}{tags}")
        details = {str(key).replace("_", " "): shown(value) for key, value in event.details.items()}
        if details:
            left, right = max(map(len, details)), max(map(len, details.values()))
            lines += [f"    {key:<{left}}  {value:>{right}}" for key, value in details.items()]
    return "\n".join(lines)
