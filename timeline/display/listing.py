"""Lays out rows of text for a terminal or a notebook."""

from collections.abc import Collection, Sequence
from html import escape
from typing import TypeVar

from attrs import frozen

MOST_ROWS = 120
Item = TypeVar("Item")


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
