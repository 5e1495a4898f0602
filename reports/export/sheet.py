"""A worksheet that is written from top to bottom and formatted for reading. Importing this imports openpyxl."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from reports.export.contents import holds_ratios

INK, GREY = "1F3864", "595959"
LINE = 15  # points
NOTE_WIDTH = 110  # characters, past which a note would shrink the printed page
WIDEST = 70  # characters
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _font(size: int = 11, **style: Any) -> Any:
    """One with no name or size would be left to the spreadsheet program's whim."""
    return Font(name="Calibri", size=size, **style)


def _is_figure(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _decimals(figures: Sequence[float]) -> int:
    """The places that show a row of like figures: none for money, more for counts, ratios and small units."""
    largest = max(map(abs, figures), default=0)
    if largest >= 10_000 or all(figure == int(figure) for figure in figures):
        return 0
    return 2 if largest >= 100 else min(3 - min(math.floor(math.log10(largest)), 0), 10)


def _enough(places: int, figure: Any) -> int:
    """A small chance in a row of larger figures must not show as zero."""
    if not (places and _is_figure(figure) and 1e-9 < abs(figure) < 1):
        return places
    return max(places, 1 - math.floor(math.log10(abs(figure))))


class Sheet:
    def __init__(self, book: Any, title: str, subtitle: str) -> None:
        self._sheet = book.create_sheet(title)
        self._sheet.sheet_view.showGridLines = False
        self._sheet.page_setup.orientation = "landscape"
        self._sheet.page_setup.fitToHeight = 0
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._widths: dict[int, float] = {}
        self._row = 0
        self._line(title, _font(14, bold=True, color=INK))
        self._line(subtitle, _font(color=GREY))

    def notes(self, notes: Iterable[str]) -> None:
        self._row += 1
        for note in dict.fromkeys(notes):
            for line in textwrap.wrap(note, NOTE_WIDTH, subsequent_indent="    ", break_on_hyphens=False):
                self._line(line, _font(10, italic=True, color=GREY))

    def table(self, header: Sequence[Any], rows: Iterable[Sequence[Any]], labels: int = 1, exact: bool = False) -> None:
        """The first `labels` columns name a row. `exact` shows each number as it is, not rounded like its row."""
        self._row += 2
        for column, name in enumerate(header, 1):
            cell = self._put(column, str(name), 0)
            cell.font = _font(bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor=INK)
            cell.alignment = Alignment(horizontal="left" if column <= labels else "right")
        if self._row == 4:
            self._sheet.freeze_panes = "B5"
        # A heading that stayed in view, or on each page, would stand over the wrong figures of a second table.
        self._sheet.print_title_rows = "4:4" if self._row == 4 else None
        if self._row > 4:
            self._sheet.freeze_panes = "B1"
        errors = [str(name).endswith((" se", " low", " high")) or name == "se" for name in header]
        rule = Border(bottom=Side("thin", color="D9D9D9"))
        for row in rows:
            self._row += 1
            places = _decimals([value for value in row[labels:] if _is_figure(value) and math.isfinite(value)])
            for column, value in enumerate(row, 1):
                own = _is_figure(value) and (exact or column <= labels) and math.isfinite(value)
                shown = len(f"{value:.8f}".rstrip("0").partition(".")[2]) if own else _enough(places, value)
                cell = self._put(column, value, shown)
                if cell.data_type == "n" and holds_ratios(header, row):
                    cell.number_format = f"0.{'0' * _enough(2, 100 * value)}%"
                if errors[column - 1] and not exact:
                    cell.font = _font(color=GREY)
                cell.border = rule
                side = "left" if column <= labels else "right"
                cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=len(str(value)) > WIDEST)
            if (lines := max(len(textwrap.wrap(str(value), WIDEST)) for value in row)) > 1:
                self._sheet.row_dimensions[self._row].height = min(LINE * lines, 409)  # the most that Excel allows

    def _line(self, text: str, font: Any) -> None:
        self._row += 1
        self._text(1, text).font = font

    def _text(self, column: int, text: str) -> Any:
        cell = self._sheet.cell(self._row, column, _UNWRITABLE.sub("\ufffd", text)[:32_767])
        cell.data_type = "s"  # openpyxl would take =1+1 for a formula, and #N/A for an error
        cell.quotePrefix = text.lstrip().startswith(("=", "+", "-", "@"))
        return cell

    def _put(self, column: int, value: Any, places: int) -> Any:
        if _is_figure(value) and math.isfinite(value):
            cell = self._sheet.cell(self._row, column, value)
            cell.number_format = "#,##0" + ("." + "0" * places if places else "")
            shown = f"{value:,.{places}f}"
        else:
            shown = ("n/a" if math.isnan(value) else "unbounded") if _is_figure(value) else str(value)
            cell = self._text(column, shown) if value not in (None, "") else self._sheet.cell(self._row, column)
        self._widths[column] = max(self._widths.get(column, 10), min(len(shown), WIDEST) * 1.1 + 2)
        self._sheet.column_dimensions[get_column_letter(column)].width = self._widths[column]
        return cell
