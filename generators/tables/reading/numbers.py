"""Numbers as people write them: 1,234.50, 1.234,50, 1 234,5, $(12), 12-, 5%."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from attrs import frozen

from generators.tables.reading.cells import (
    BLANKS,
    EXACT,
    BadCell,
    Cells,
    Shape,
    cast_or_none,
    chunks,
    is_text,
    raw,
    shapes,
)
from generators.tables.reading.layout import CURRENCY_CODES
from timeline.report import Array

_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[£¥¢\u20a0-\u20bf￥￡]|{CURRENCY_CODES}|[Kk]r\.?|S?Fr\.|Rs\.?|zł|Kč")
_GAPS = " \u00a0\u2009\u202f'\u2019"
_DIGITS = re.compile(rf"[.,]?[09](?:[09.,]|[{_GAPS}](?=[09]))*(?:[eE][+-]?[09]+)?")
_SIGNS = {"#": 1, "+#": 1, "-#": -1, "#-": -1, "(#)": -1}
_FULL_WIDTH = {chr(ord(narrow) + 0xFEE0): narrow for narrow in "0123456789.,-+()%"}
_DASHES = str.maketrans("\u2212\u2013\u2014", "---")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"9{{1,3}}(?P<gap>[{other}{_GAPS}])[09]{{3}}(?:(?P=gap)[09]{{3}})*"
    lakhs = r"|9{1,2}(?:,99)+,999" if mark == "." else ""
    return re.compile(rf"(?:[09]*|{grouped}{lakhs})(?:[{mark}][09]*)?(?:[eE][+-]?[09]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@frozen
class _Spelling:
    shape: Shape
    span: tuple[int, int]
    marks: frozenset[str]  # the decimal marks under which it is a number
    sign: int
    currency: str = ""
    percent: bool = False
    exact: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(self.marks) == 2 and bool({".", ","} & set(self.shape.text[slice(*self.span)]))

    def values(self, mark: str) -> Array:
        text, mark = self.shape.text, "." if self.exact else mark
        kept = [at for at in range(*self.span) if text[at] in "09eE+-" + mark]
        characters = self.shape.characters(kept)
        characters[[text[at] == mark for at in kept]] = ord(".")
        count = len(self.shape.places)
        edges = pa.py_buffer(np.arange(count + 1, dtype=np.int64) * len(kept))
        digits = pa.LargeStringArray.from_buffers(count, edges, pa.py_buffer(characters.T.copy()))
        return np.asarray(digits.cast(pa.float64()).to_numpy() * self.sign / (100 if self.percent else 1))


def _spelling(shape: Shape) -> _Spelling | None:
    signs = _CURRENCY.findall(shape.text)
    text = _CURRENCY.sub(lambda sign: "\t" * len(sign[0]), shape.text)
    if len(signs) > 1 or not (digits := _DIGITS.search(text)):
        return None
    around = "".join((text[: digits.start()] + "#" + text[digits.end() :]).translate(_DASHES).split())
    sign = _SIGNS.get(around.removeprefix(EXACT).replace("%", "", 1))
    marks = frozenset(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits[0]))
    if sign is None or not marks:
        return None
    return _Spelling(shape, digits.span(), marks, sign, "".join(signs), "%" in around, text.startswith(EXACT))


def _marks_shown(cells: Cells) -> set[str]:
    spellings = []
    for shape in shapes(cells) if is_text(cells) else ():
        if spelling := _spelling(shape):
            spellings.append(spelling)
        elif shape.text.casefold() not in BLANKS:
            return set()
    return {mark for each in spellings if len(each.marks) == 1 and not each.exact for mark in each.marks}


def _plain(cells: Cells) -> Array | None:
    """The values of a column that is written as a computer would, with a decimal point that cannot be mistaken."""
    if (values := cast_or_none(cells, pa.float64())) is None:
        return None
    settles = r"\.(\d{0,2}|\d{4,})$|^-?(0|\d{4,})\."
    if pc.any(pc.match_substring_regex(cells[:1000], settles)).as_py():
        return values
    return None if any((raw(each) == ord(".")).any() for each in chunks(cells)) else values


def parse_numbers(
    cells: Cells,
    decimal: str | None,
    points_are_decimal: bool,
    neighbours: Callable[[], Iterable[Cells]],
    dash: float,
    percentages: bool,
) -> Array:
    """NaN for a blank, and `dash` for a lone dash. `neighbours` are asked for a decimal mark if need be."""
    if not is_text(cells):
        if pa.types.is_float32(cells.type) or pa.types.is_decimal(cells.type):
            cells = cells.cast(pa.string())  # 0.1, not 0.100000001
        elif pa.types.is_temporal(cells.type) or pa.types.is_boolean(cells.type):
            raise BadCell(0, "be a number")
        return np.asarray(cells.cast(pa.float64(), safe=False), dtype=float)
    if decimal != "," and (values := _plain(cells)) is not None:
        return values
    values = np.full(len(cells), np.nan)
    spellings = []
    for shape in shapes(cells):
        if (spelling := _spelling(shape)) and (percentages or not spelling.percent):
            spellings.append(spelling)
        elif _CURRENCY.sub("", shape.text).translate(_DASHES).strip() == "-":
            values[shape.places] = dash
        elif _FULL_WIDTH.keys() & shape.text:
            for wide, narrow in _FULL_WIDTH.items():
                cells = pc.replace_substring(cells, wide, narrow)
            return parse_numbers(cells, decimal, points_are_decimal, neighbours, dash, percentages)
        elif shape.text.casefold() not in BLANKS:
            raise BadCell(shape.places[0], "be a number")
    priced = [each for each in spellings if each.currency]
    for each in priced:
        if each.currency != priced[0].currency:
            raise BadCell(each.shape.places[0], f"be in one currency with the cells above ({priced[0].currency})")
    mark = _decimal_mark([each for each in spellings if not each.exact], decimal, points_are_decimal, neighbours)
    for each in spellings:
        values[each.shape.places] = each.values(mark)
    return values


def _decimal_mark(
    spellings: list[_Spelling], mark: str | None, points_are_decimal: bool, neighbours: Callable[[], Iterable[Cells]]
) -> str:
    reason = f"as decimal={mark!r} says"
    if mark is None:
        mark = next((min(each.marks) for each in spellings if len(each.marks) == 1), None)
        reason = "as the cells above do"
    if mark is not None:
        for each in spellings:
            if mark not in each.marks:
                raise BadCell(each.shape.places[0], f"have {mark!r} for its decimal mark, {reason}")
        return mark
    if not (doubtful := [each for each in spellings if each.ambiguous]):
        return "."
    if len(marks := {mark for cells in neighbours() for mark in _marks_shown(cells)}) == 1:
        return marks.pop()
    if points_are_decimal and not marks and not any("," in each.shape.text for each in doubtful):
        return "."
    hint = ", which is ambiguous: thousands, or three decimal places? Settle it with decimal='.' or decimal=','"
    raise BadCell(doubtful[0].shape.places[0], "be a number that can be read in only one way", hint)
