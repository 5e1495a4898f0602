"""Tables for a terminal and for a notebook: of events, and of the chain that explains one."""

from collections.abc import Collection, Mapping, Sequence
from html import escape
from typing import Any, TypeVar

from attrs import frozen

from timeline.guards import is_number
from timeline.kernel.event import Event
from timeline.terms.calendar import Calendar

MOST_ROWS = 120
Item = TypeVar("Item")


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


def ends(items: Sequence[Item], most: int | None) -> tuple[list[Item], int]:
    """The first and last items, `most` in all, and how many lie between them."""
    hidden = 0 if most is None else max(len(items) - most, 0)
    half = (len(items) - hidden) // 2
    return [*items[:half], *items[half + hidden :]], hidden


@frozen
class Listing:
    """Rows of text, laid out for a terminal or a notebook. A column with nothing in it is left out.

    labels: how many columns, from the left, name the rows.
    right: the headings of the columns of figures.
    gap: says what is left out from the middle.
    caption: shown in a notebook only.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Collection[str] = ()
    labels: int = 0
    gap: str = ""
    caption: str = ""
    notes: Sequence[str] = ()

    def _columns(self) -> dict[int, bool]:
        """Those that are kept, and whether each is aligned right."""
        return {
            at: at >= self.labels and heading in self.right
            for at, heading in enumerate(self.header)
            if not self.rows or any(row[at] for row in self.rows)
        }

    def text(self) -> str:
        columns, rows = self._columns(), [self.header, *self.rows]
        widths = {at: max(len(row[at]) for row in rows) for at in columns}
        lines = [
            "  ".join(f"{row[at]:{'>' if right else '<'}{widths[at] or ''}}" for at, right in columns.items()).rstrip()
            for row in rows
        ]
        if self.gap:
            lines.insert(len(self.rows) // 2 + 1, f"... {self.gap} ...")
        return "\n".join([*lines, *self.notes])

    def html(self) -> str:
        columns = self._columns()

        def line(row: Sequence[str], labels: int) -> str:
            cells = (_cell("th" if at < labels else "td", row[at], right) for at, right in columns.items())
            return f"<tr>{''.join(cells)}</tr>"

        body = [line(row, self.labels) for row in self.rows]
        if self.gap:
            gap = f'<tr><td colspan="{len(columns)}" style="text-align:center">… {escape(self.gap)} …</td></tr>'
            body.insert(len(body) // 2, gap)
        caption = self.caption and f"<p><b>{escape(self.caption)}</b></p>"
        notes = "".join(f'<p style="font-size:smaller;margin:0.2em 0">{escape(note)}</p>' for note in self.notes)
        # These classes stop a notebook from reading what lies between two dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{caption}<table style="font-variant-numeric:tabular-nums">'
            f"<thead>{line(self.header, len(self.header))}</thead><tbody>{''.join(body)}</tbody></table>{notes}</div>"
        )


def _cell(tag: str, text: str, right: bool) -> str:
    style = "text-align:right;white-space:nowrap" if right else "text-align:left;white-space:pre-wrap"
    return f'<{tag} style="{style};vertical-align:top">{escape(text)}</{tag}>'


_EVENT_HEADER = ("id", "time", "date", "amount", "source", "code", "cause", "tags")
_EVENT_FIGURES = ("id", "time", "amount", "cause")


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


def _arithmetic(event: Event) -> dict[str, str]:
    return {str(key).replace("_", " "): shown(value) for key, value in event.details.items()}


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
    html = Listing(_EVENT_HEADER, [_event_row(event, calendar or Calendar())], _EVENT_FIGURES, caption=lead).html()
    if event.details:
        details = Listing(("detail", "value"), list(_arithmetic(event).items()), ["value"])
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
        if details := _arithmetic(event):
            left, right = max(map(len, details)), max(map(len, details.values()))
            lines += [f"    {key:<{left}}  {value:>{right}}" for key, value in details.items()]
        tables.append(event_html(event, calendar, lead.strip()))
    explained = Explanation("\n".join(lines))
    explained.html = "".join(tables)
    return explained
