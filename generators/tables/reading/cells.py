"""Cells as a file holds them, and their sorting by shape, which lets a million be parsed as quickly as a few."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice, zip_longest
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from attrs import define
from numpy.typing import NDArray

Cells: TypeAlias = Any  # a pyarrow array, chunked or not
Places: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# Leads a cell that its source held as a number, in a column of text, so that no decimal mark is asked of it.
EXACT = "\x1a"
BLANKS = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "nat", "<na>"})
_SPACE = " \t\r\n\0\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"


class BadCell(Exception):
    """The cell at a place in its column. The table adds the file, row and column."""

    def __init__(self, at: int, rule: str, hint: str = "") -> None:
        self.at, self.rule, self.hint = int(at), rule, hint


@define
class Grid:
    """The header and the rows below it. `rows` are their numbers, as a spreadsheet would show them."""

    place: str
    header: list[str]
    columns: list[Cells]
    rows: Places
    points_are_decimal: bool = True  # so 1.234 needs nothing to settle it
    encoding_guessed: bool = False
    epoch: datetime = datetime(1899, 12, 30)


def is_text(cells: Cells) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return EXACT + repr(int(value) if isinstance(value, Integral) else float(value)).removesuffix(".0")
    return value.isoformat() if isinstance(value, date) else str(value)


def shown(value: Any) -> str:
    return as_text(value).strip(_SPACE).removeprefix(EXACT)


def trimmed(cells: Cells) -> Cells:
    return pc.utf8_trim(cells, _SPACE).fill_null("")


def mask(flags: Cells) -> Mask:
    return np.asarray(flags.fill_null(False), dtype=bool)


def raw(chunk: Cells) -> NDArray[np.uint8]:
    """The bytes of a chunk of text. A look at them often spares a search of its cells."""
    _, edges, data = chunk.buffers()
    if not len(chunk) or data is None:
        return np.empty(0, np.uint8)
    offsets = np.frombuffer(
        edges, np.int32 if pa.types.is_string(chunk.type) else np.int64, chunk.offset + len(chunk) + 1
    )
    return np.frombuffer(data, np.uint8)[offsets[chunk.offset] : offsets[-1]]


def chunks(cells: Cells) -> list[Cells]:
    return list(cells.chunks) if isinstance(cells, pa.ChunkedArray) else [cells]


def blank(cells: Cells) -> Mask:
    if not is_text(cells):
        return mask(pc.is_null(cells, nan_is_null=True))
    # As signed bytes, those of a no-break space are below a space too.
    bare = (
        trimmed(each) if each.null_count or raw(each).view(np.int8).min(initial=33) <= 32 else each
        for each in chunks(cells)
    )
    return np.concatenate([np.zeros(0, bool), *(np.asarray(pc.binary_length(each)) == 0 for each in bare)])


def worded(cells: Cells, test: Callable[[Cells], Cells]) -> Mask:
    """The cells that pass a test for some word. Stretches with no letters are not searched."""
    if not is_text(cells):
        return np.zeros(len(cells), bool)
    found = (
        mask(test(each)) if raw(each).max(initial=0) >= ord("A") else np.zeros(len(each), bool)
        for each in chunks(cells)
    )
    return np.concatenate([np.zeros(0, bool), *found])


def cast_or_none(cells: Cells, kind: Any) -> NDArray[Any] | None:
    try:
        cells[:100].cast(kind)  # a failure takes longer than a success, so try a few first
        return np.asarray(cells.cast(kind))
    except pa.ArrowInvalid:
        return None


def columns_of(rows: Iterable[Sequence[Any]], width: int) -> list[Cells]:
    """Rows of Python values as columns of text, at least `width` of them."""
    rows = iter(rows)
    blocks = []
    while block := list(islice(rows, 20_000)):
        columns = list(zip_longest(*block)) or [(None,) * len(block)]
        blocks.append([pa.array(list(map(as_text, column)), pa.string()) for column in columns])
    return [
        pa.chunked_array([each[at] if at < len(each) else pa.repeat("", len(each[0])) for each in blocks], pa.string())
        for at in range(max([width, *map(len, blocks)]))
    ]


@define
class Shape:
    """The cells that differ only in their digits. `text` has 9 for each digit, but 0 for a lone zero."""

    text: str
    places: Places
    _data: NDArray[np.uint8]
    _starts: Places

    def characters(self, positions: Iterable[int]) -> NDArray[np.uint8]:
        """A row for each of these positions in `text`, with the byte that each cell has there."""
        return np.array([self._data[len(self.text[:at].encode()) :][self._starts] for at in positions])

    def whole(self, span: tuple[int, int]) -> NDArray[np.int64]:
        """The number that the digits in a span spell in each cell; zero for a span that matched nothing."""
        total = np.zeros(len(self.places), np.int64)
        for digits in self.characters(range(*span)):
            total *= 10
            total += digits - ord("0")
        return total


def shapes(cells: Cells) -> Iterator[Shape]:
    """The shapes in a column of text, in the order of their first cells."""
    text = cells.fill_null("").cast(pa.large_string())
    text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    if not len(text):
        return
    offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset : text.offset + len(text) + 1]
    data = np.frombuffer(text.buffers()[2] or b"", np.uint8)[: offsets[-1]]
    nines = np.frombuffer(bytearray(data).translate(bytes.maketrans(b"012345678", b"9" * 9)), np.uint8)
    # 0,125 is not thousands as 9,125 may be.
    zeros = np.flatnonzero((data[:-1] == ord("0")) & ((data[1:] | 2) == ord(".")))
    opens = np.zeros(len(data) + 1, bool)
    opens[offsets] = True
    nines[zeros[opens[zeros] | (nines[zeros - 1] != ord("9"))]] = ord("0")
    coded = pa.LargeStringArray.from_buffers(len(text), pa.py_buffer(offsets), pa.py_buffer(nines)).dictionary_encode()
    codes = np.asarray(coded.indices)
    order = np.argsort(codes.astype(np.min_scalar_type(len(coded.dictionary))), kind="stable")
    stop = 0
    for shape, count in zip(coded.dictionary, np.bincount(codes), strict=True):
        places = order[stop : (stop := stop + count)]
        spelled = shape.as_py()
        lead = len(spelled[: len(spelled) - len(spelled.lstrip(_SPACE))].encode())
        yield Shape(spelled.strip(_SPACE), places, data, offsets[places] + lead)
