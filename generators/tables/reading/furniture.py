"""Rows that are not data: blank ones, units, repeated headers, totals, and notes at the foot."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from generators.tables.reading.cells import BLANKS, Grid, Mask, Places, blank, shown, worded
from generators.tables.reading.layout import CURRENCY_CODES, plain
from timeline.report import Array

TOTALS = "a totals row"

_WORDS: tuple[str, ...] = (
    "total",
    "totals",
    "subtotal",
    "sub-total",
    "sub total",
    "grand total",
    "sum",
    "summe",
    "gesamt",
)
_WORDS += ("gesamtergebnis", "zwischensumme", "insgesamt", "somme", "totale", "totaal", "totalt", "suma", "i alt")
_LABELS = [
    spell(word) + end for word in _WORDS for spell in (str, str.title, str.capitalize, str.upper) for end in ("", ":")
]
_TOTAL = rf"(?i:\b({'|'.join(_WORDS)})\b|合計|合计|Итого)"
_LABEL = re.compile(_TOTAL + r"\W*($|\d|(?i:for|of|all|claims|losses|paid|incurred)\b)")  # but not 'Total loss'
_UNIT = re.compile(
    rf"(?i)(in|{CURRENCY_CODES}|[$£€¥%]|'?000'?s?|[kmb]n?|mio|thousands?|millions?|units?|years?|per|p\.a|date|text|"
    r"[dmyjta]{2,4}|[\s()\[\]/.:-])+"
)


def _cells(grid: Grid, at: int) -> list[str]:
    return [shown(column[at].as_py()) for column in grid.columns]


def _is_note(cells: list[str], key: int, summed: int | None) -> bool:
    filled = [at for at, cell in enumerate(cells) if cell]
    words = cells[filled[0]]
    prose = words.startswith(("#", "```", "*")) or len(re.findall(r"\b[^\W\d]{3,}\b", words)) >= 2
    prose = prose or bool(re.match(r"[^\W\d]{3,}:|\(?\d+ (rows?|records?)", words))
    return prose and len(filled) == 1 and (filled[0] <= key or filled[0] != summed)


def by_appearance(grid: Grid, places: Mapping[str, int], key: int, summed: int | None) -> tuple[Mask, dict[int, str]]:
    """The rows that are blank, and what each other row is that its look gives away."""
    keys = grid.columns[key]
    keyless = blank(keys)
    suspects = np.flatnonzero(keyless)
    for column in grid.columns:
        if len(suspects):
            suspects = suspects[blank(column.take(suspects))]
    empty = np.zeros(len(keyless), bool)
    empty[suspects] = True
    filled = np.flatnonzero(~empty)
    found: dict[int, str] = {}
    for at in filled[:1].tolist():
        cells = _cells(grid, at)
        units = [cells[place] for place in places.values() if cells[place]] or list(filter(None, cells))
        if all(_UNIT.fullmatch(cell) and cell.casefold() not in {*BLANKS, "000"} for cell in units):
            found[at] = "a row of units (numbers are taken as written, not scaled)"
    for at in filled[:-20:-1].tolist():
        cells = _cells(grid, at)
        if not _is_note(cells, key, summed):
            break
        found[at] = "a note"
    totals = worded(keys, lambda cells: pc.match_substring_regex(cells, _TOTAL))
    for at in np.flatnonzero(worded(keys, lambda cells: pc.equal(cells, grid.header[key]))).tolist():
        if list(map(plain, _cells(grid, at))) == list(map(plain, grid.header)):
            found[at] = "a repeat of the header"
    for at in np.flatnonzero(totals | (keyless & ~empty)).tolist():
        if totals[at] or any(map(_LABEL.search, _cells(grid, at))):
            found[at] = TOTALS
        elif at not in found and at < filled[-1] - 20:
            break  # a row with no key, which will be refused; there may be a million more
    return empty, found


def _agree(totals: Array, sums: Array) -> Mask:
    """To within the rounding of a printed total."""
    slack = np.maximum(np.minimum(0.5, 1e-4 * np.abs(sums)), 1e-9 * np.abs(sums))
    return np.asarray((np.abs(totals - sums) <= slack) & (sums != 0))


def by_arithmetic(grid: Grid, kept: Places, key: int, values: Array) -> tuple[Places, Places]:
    """Among the `kept` rows, the totals that only their sum gives away, and the rows that may be totals.

    The word alone is not enough on a row that is otherwise whole: a loss can be total, and so can an insured.
    """
    labelled = np.zeros(len(grid.rows), bool)
    labels = pa.array(_LABELS)
    for column in grid.columns:
        labelled |= worded(column, lambda cells: pc.is_in(pc.utf8_trim_whitespace(cells), labels))
    labelled = labelled[kept]
    marked = np.flatnonzero(labelled)
    running = np.concatenate([[0.0], np.cumsum(np.where(labelled, 0.0, np.nan_to_num(values)))])
    since = np.concatenate([[0], marked[:-1] + 1])[: len(marked)]
    adds_up = _agree(values[marked], running[marked] - running[since]) | _agree(values[marked], running[marked])
    if len(marked) and adds_up.all() and (marked - since).max() > 1:
        return marked, marked[:0]
    last = np.array([len(kept) - 1])
    if len(kept) > 2 and _agree(values[last], running[last])[0]:
        keys = grid.columns[key].take(kept[last])
        if labelled[-1] or blank(keys)[0]:
            return last, last[:0]
        if len(kept) > 5:
            return last[:0], last
    return last[:0], marked if len(marked) == 1 and labelled[-1] else last[:0]
