"""Tables of events, and of the chain that explains one."""

from collections.abc import Sequence

from timeline.display.listing import MOST_ROWS, Listing, ends
from timeline.display.words import counted, day, money, pairs, shown, when
from timeline.kernel.event import Event
from timeline.terms.calendar import Calendar
from timeline.terms.contract_facts import YEAR_FROM

_EVENT_HEADER = ("id", "time", "date", "amount", "source", "code", "cause", "tags")
_EVENT_FIGURES = ("id", "time", "amount", "cause")
_TIMES = (YEAR_FROM, "window_from")  # details that a dated model shows as dates


def _event_row(event: Event, calendar: Calendar) -> list[str]:
    return [
        str(event.id),
        f"{event.time:.7f}",
        day(calendar, event.time),
        money(event.amount),
        event.source,
        event.code,
        "" if event.cause is None else str(event.cause.id),
        pairs(event.tags),
    ]


def _moment(calendar: Calendar, time: float) -> str:
    return str(calendar.date(time)).removesuffix(" 00:00:00") if day(calendar, time) else shown(time)


def _arithmetic(event: Event, calendar: Calendar) -> dict[str, str]:
    return {
        str(key).replace("_", " "): _moment(calendar, value) if key in _TIMES else shown(value)
        for key, value in event.details.items()
    }


def event_listing(
    events: Sequence[Event], calendar: Calendar, most: int | None = MOST_ROWS, caption: str = ""
) -> Listing:
    kept, hidden = ends(events, most)
    rows = [_event_row(event, calendar) for event in kept]
    return Listing(
        _EVENT_HEADER, rows, _EVENT_FIGURES, gap=counted(hidden, "more event") * (hidden > 0), caption=caption
    )


def event_table(events: Sequence[Event], calendar: Calendar, most: int | None = MOST_ROWS) -> str:
    return event_listing(events, calendar, most).text()


def event_html(event: Event, calendar: Calendar | None = None, lead: str = "") -> str:
    """One event, and beneath it what its source published."""
    calendar = calendar or Calendar()
    html = Listing(_EVENT_HEADER, [_event_row(event, calendar)], _EVENT_FIGURES, caption=lead).html()
    if event.details:
        details = Listing(("detail", "value"), list(_arithmetic(event, calendar).items()), ["value"])
        html += f'<div style="margin-left:3em">{details.html()}</div>'
    return html


class Explanation(str):
    """Text that a prompt shows without quotes, and a notebook as tables."""

    html = ""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.html


def explanation(chain: Sequence[Event], calendar: Calendar) -> str:
    """`chain` runs from an event back to its original."""
    lines, tables = [], []
    for event in chain:
        tags = f" [{pairs(event.tags)}]" if event.tags else ""
        lead = "" if event is chain[0] else "because of "
        what = f"#{event.id} {event.code} {money(event.amount)} from {event.source}"
        lines.append(f"{lead}{what} {when(calendar, event.time)}{tags}")
        if details := _arithmetic(event, calendar):
            left, right = max(map(len, details)), max(map(len, details.values()))
            lines += [f"    {key:<{left}}  {value:>{right}}" for key, value in details.items()]
        tables.append(event_html(event, calendar, lead.strip()))
    explained = Explanation("\n".join(lines))
    explained.html = "".join(tables)
    return explained
