"""Text files: their encoding, their delimiter, and the cells below their header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from generators.tables.reading.cells import Cells, Grid, blank, chunks, columns_of, mask, raw, shown
from generators.tables.reading.layout import HEADER_WITHIN, Layout, Options
from timeline import ModelError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows-1252, with its five unused bytes kept apart from each other.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_STRAYS = {0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)}
_HEAD = 1 << 18  # bytes
_MOST_RAGGED = 10_000
_SPLIT = re.compile(r"(?:^|\t)([^\w\t]*\d{1,3})\t(\d{3}(?:\.\d+)?\)?)\t")


def _to_utf8(data: bytes, encoding: str | None, place: str) -> tuple[bytes, bool]:
    """The text, and whether its encoding had to be guessed."""
    encoding = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and (zeros := [data[at:200:2].count(0) for at in (0, 1)]) and max(zeros) > len(data[:200]) / 4:
        encoding = "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    if encoding is not None:
        try:
            return data.decode(encoding).removeprefix("\ufeff").encode(), False
        except UnicodeError as error:
            raise ModelError(f"{place}: it is not {encoding} text ({error}). Give its encoding=") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data, False
    try:
        data.decode()
    except UnicodeDecodeError:
        every = np.frombuffer(data, np.uint8)
        if (every[1:][every[:-1] >= 0xC2] >> 6 == 2).any():  # some of it is UTF-8, or looks it
            return data.decode(errors="surrogateescape").translate(_STRAYS).encode(), True
        return codecs.charmap_decode(data, "strict", _WESTERN)[0].encode(), True
    return data, False


def _records(data: bytes, delimiter: str, strict: bool = False) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", errors="ignore", newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _head(data: bytes, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the number of lines that have been read by the end of each."""
    reader = _records(data[:_HEAD], delimiter)
    rows, lines = [], []
    try:
        for row in islice(reader, HEADER_WITHIN):
            rows.append([shown(cell) for cell in row])
            lines.append(reader.line_num)
    except csv.Error:
        pass  # a quote that is never closed, which is reported when the whole file is read
    return rows or [[]], lines or [0]


def read_delimited(data: bytes, place: str, layout: Layout, options: Options) -> Grid:
    data, guessed = _to_utf8(data, options.get("encoding"), place)
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    if not data or data.isspace():
        raise ModelError(f"{place}: the file is empty")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:2000])) > 20:
        raise ModelError(f"{place}: it is not a table in text, an Excel workbook or a Parquet file")
    heads = {each: _head(data, each) for each in options.get("delimiter", ",;\t|")}
    delimiter = max(heads, key=lambda each: max(map(layout.score, heads[each][0])))
    head, lines = heads[delimiter]
    at = layout.find_header(head)
    layout.places(head[at], place, ". If its letters are garbled, give encoding=" if guessed else "")
    ends = [end.end() for end in islice(re.finditer(rb"\r\n?|\n|\Z", data[:_HEAD]), lines[at])]
    width = Counter(len(row) for row in head[at + 1 :] + [head[at]] if any(row)).most_common(1)[0][0]
    # Only Python's reader takes a quote after a space as a quote.
    quoted = data.find(b'"', ends[-1]) >= 0
    spaced = quoted and f'{delimiter} "'.encode() in data
    columns = None if spaced else _quickly(pa.py_buffer(data)[ends[-1] :], delimiter, max(width, 1))
    if columns is None:
        columns = columns_of(_checked(data[ends[-1] :], delimiter, place, at + 2, strict=False), width)
    count = len(columns[0])
    columns += [pa.chunked_array([pa.repeat("", count)])] * (len(head[at]) - len(columns))
    grid = Grid(place, head[at], columns[: len(head[at])], np.arange(count) + at + 2, delimiter == ",", guessed)
    if quoted:
        _check_quotes(grid, columns, data[ends[-1] :], delimiter)
    usual = min((len(row) for row in head[at + 1 :] if any(row) and len(row) >= len(head[at])), default=len(head[at]))
    if delimiter == "," and len(columns) > usual:
        _check_split_numbers(data[ends[-1] :], usual, place, at + 2)
    for extra in columns[len(head[at]) :]:
        if not (empty := blank(extra)).all():
            raise ModelError(
                f"{place}, row {grid.rows[np.argmin(empty)]}: it has more cells than the {len(head[at])} of the "
                f"header. A cell with {delimiter!r} in it must be in quotes"
            )
    return grid


def _quickly(body: Any, delimiter: str, width: int) -> list[Cells] | None:
    """The columns, by pyarrow; None if the rows are too uneven for it."""
    ragged: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) < _MOST_RAGGED else "error"

    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        uneven = columns_of((next(_records(text.encode(), delimiter), []) for text in ragged.values()), width)
    except (pa.ArrowInvalid, csv.Error):
        return None
    if not ragged:
        return list(table.columns)
    columns = table.columns + [pa.chunked_array([pa.repeat("", len(table))])] * (len(uneven) - width)
    cuts = [0, *(row - count for count, row in enumerate(ragged)), len(table)]

    def merged(even: Cells, odd: Cells) -> Iterator[Cells]:
        for at in range(len(ragged) + 1):
            yield from even[cuts[at] : cuts[at + 1]].chunks + odd[at : at + 1].chunks

    return [pa.chunked_array(list(merged(*pair)), pa.string()) for pair in zip(columns, uneven, strict=True)]


def _checked(body: bytes, delimiter: str, place: str, first_row: int, strict: bool) -> Iterator[list[str]]:
    count = 0
    try:
        for row in _records(body, delimiter, strict):
            yield row
            count += 1
    except csv.Error as error:
        raise ModelError(f"{place}, row {first_row + count}: a quote is not closed as it should be ({error})") from None


def _check_split_numbers(body: bytes, usual: int, place: str, first_row: int) -> None:
    """1,250 without quotes would be read as 1 if the cell that it pushes off the end of its row is empty."""
    for number, row in enumerate(_checked(body, ",", place, first_row, strict=False), first_row):
        if len(row) > usual and not row[-1].strip() and (split := _SPLIT.search("\t".join(row))):
            raise ModelError(
                f"{place}, row {number}: it has more cells than other rows. If {split[1]},{split[2]} is one number, "
                "it must be in quotes"
            )


def _check_quotes(grid: Grid, columns: list[Cells], body: bytes, delimiter: str) -> None:
    """A stray quote makes the rows after it part of one cell, and they would be lost without a word."""
    spanning = False
    for cells in columns:
        if all(raw(each).min(initial=32) >= 32 for each in chunks(cells)):
            continue
        for at in np.flatnonzero(mask(pc.match_substring_regex(cells, r"[\r\n]"))):
            spanning = True
            lead = re.sub(r"\d+", "9", shown(columns[0][at].as_py()))
            for line in cells[at].as_py().splitlines()[1:]:
                parts = line.split(delimiter)
                if len(parts) >= len(grid.header) > 1 and re.sub(r"\d+", "9", parts[0].strip()) == lead:
                    raise ModelError(f"{grid.place}, row {grid.rows[at]}: a stray quote takes in the rows after it")
    if spanning:
        for _ in _checked(body, delimiter, grid.place, int(grid.rows[0]), strict=True):
            pass
