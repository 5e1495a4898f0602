"""A worksheet that is written from top to bottom and formatted for reading. Importing this imports openpyxl."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

INK = "1F3864"
WIDEST = 70  # characters
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _is_figure(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _decimals(figures: Sequence[float]) -> int:
    """The places that show a row of like figures: none for money, more for counts, ratios and small units."""
    largest = max(map(abs, figures), default=0)
    if largest >= 10_000 or all(figure == int(figure) for figure in figures):
        return 0
    return 2 if largest >= 100 else min(3 - min(math.floor(math.log10(largest)), 0), 10)


class Sheet:
    def __init__(self, book: Any, title: str, subtitle: str) -> None:
        self._sheet = book.create_sheet(title)
        self._sheet.sheet_view.showGridLines = False
        self._sheet.page_setup.orientation = "landscape"
        self._sheet.page_setup.fitToHeight = 0
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._widths: dict[int, float] = {}
        self._row = 0
        self._line(title, Font(size=14, bold=True, color=INK))
        self._line(subtitle, Font(color="595959"))

    def notes(self, notes: Iterable[str]) -> None:
        self._row += 1
        for note in dict.fromkeys(notes):
            self._line(note, Font(italic=True, color="595959"))

    def table(self, header: Sequence[Any], rows: Iterable[Sequence[Any]], labels: int = 1, exact: bool = False) -> None:
        """The first `labels` columns name a row. `exact` shows each number as it is, not rounded like its row."""
        self._row += 2
        for column, name in enumerate(header, 1):
            cell = self._put(column, str(name), 0)
            cell.font = Font(bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor=INK)
            cell.alignment = Alignment(horizontal="left" if column <= labels else "right")
        if self._row == 4:
            self._sheet.freeze_panes = "B5"
        rule = Border(bottom=Side("thin", color="D9D9D9"))
        for row in rows:
            self._row += 1
            places = _decimals([value for value in row[labels:] if _is_figure(value) and math.isfinite(value)])
            for column, value in enumerate(row, 1):
                own = _is_figure(value) and (exact or column <= labels) and math.isfinite(value)
                cell = self._put(column, value, len(f"{value:.8f}".rstrip("0").partition(".")[2]) if own else places)
                cell.border = rule
                side = "left" if column <= labels else "right"
                cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=len(str(value)) > WIDEST)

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
