"""Opening a source. Its kind is told from its first bytes, not from its name."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from generators.tables.reading.cells import Cells, Grid, as_text, columns_of, shown
from generators.tables.reading.delimited import read_delimited
from generators.tables.reading.layout import HEADER_WITHIN, MOST_BYTES, MOST_ROWS, Layout, Options, check_size
from timeline import ModelError
from timeline.guards import import_extra, refuse, suggest
from timeline.storage.atomic import check_path

_OPTIONS_OF = {"text": ("encoding", "delimiter"), "a workbook": ("sheet",)}


def open_grid(source: Any, layout: Layout, options: Options) -> Grid:
    def only(kind: str) -> None:
        for other in _OPTIONS_OF.keys() - {kind}:
            for option in options.keys() & _OPTIONS_OF[other]:
                raise ModelError(f"{layout.reader}: {option} is for {other}, and this is {kind}")

    if hasattr(source, "iloc") and hasattr(source, "columns"):
        only("a DataFrame")
        return _from_frame(source)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        refuse(layout.reader, "source", "be the path of a file, or a DataFrame", source)
    path = check_path(layout.reader, source)
    place = str(path)
    check_size(place, path.stat().st_size)
    with path.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1) if not path.is_file() else stream.read()
    if data.startswith(b"\x1f\x8b"):
        with _damage(place, "gzip file"):
            data = _unzipped(data, place)
    check_size(place, len(data))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{place}: it is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        only("a workbook")
        return _from_workbook(data, path, layout, options.get("sheet"))
    if data.startswith(b"PAR1"):
        only("Parquet")
        return _from_parquet(data, place)
    only("text")
    return read_delimited(data, place, layout, options)


@contextmanager
def _damage(place: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (ModelError, MemoryError):
        raise
    except (OSError, EOFError, ValueError, KeyError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        raise ModelError(f"{place}: it is damaged, or is not a whole {kind} ({error})") from None


def _unzipped(data: bytes, place: str) -> bytes:
    unzipped = io.BytesIO()
    with gzip.open(io.BytesIO(data)) as stream:
        while block := stream.read(1 << 24):
            unzipped.write(block)
            check_size(place, unzipped.tell())
    return unzipped.getvalue()


def _decoded(cells: Cells) -> Cells:
    if pa.types.is_dictionary(cells.type):
        return cells.cast(cells.type.value_type)
    return cells.cast(pa.string()) if pa.types.is_null(cells.type) else cells


def _from_frame(frame: Any) -> Grid:
    def cells(series: Any) -> Cells:
        if series.dtype != object and str(series.dtype).partition("[")[0] != "period":
            return _decoded(pa.array(series, from_pandas=True))
        return pa.array(list(map(as_text, series)), pa.string())

    check_size("DataFrame", len(frame), MOST_ROWS, "rows")
    named = [(shown(name), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    levels = [(shown(name), frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    taken = {name for name, _ in named}
    if type(frame.index).__name__ != "RangeIndex" or frame.index.name or frame.index.start:
        named = [(name, level) for name, level in levels if name not in taken] + named
    return Grid("DataFrame", [name for name, _ in named], [cells(each) for _, each in named], np.arange(len(frame)) + 1)


def _from_parquet(data: bytes, place: str) -> Grid:
    import pyarrow.parquet as pq

    with _damage(place, "Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_size(place, file.metadata.num_rows, MOST_ROWS, "rows")
        table = file.read()
    return Grid(place, table.column_names, list(map(_decoded, table.columns)), np.arange(len(table)) + 1)


def _from_workbook(data: bytes, path: Path, layout: Layout, name: str | None) -> Grid:
    openpyxl = import_extra("openpyxl", "files")
    with _damage(str(path), ".xlsx workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it does not keep
        check_size(str(path), sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if name is not None and name not in sheets:
                refuse(str(path), "sheet", "be the name of one of its sheets", name, suggest(name, sheets))
            heads = {title: _sheet_head(sheets[title]) for title in (sheets if name is None else [name])}
            scores = {title: max(map(layout.score, head)) for title, head in heads.items()}
            if len(fitting := [title for title, score in scores.items() if score[0]]) > 1:
                raise ModelError(f"{path}: the table could be on sheet {' or '.join(map(repr, fitting))}. Give sheet=")
            title = max(scores, key=scores.__getitem__)
            at = layout.find_header(heads[title])
            header, place = heads[title][at], f"{path}, sheet {title!r}"
            layout.places(header, place)
            columns = columns_of(sheets[title].iter_rows(min_row=at + 2, values_only=True), len(header))
            header += [""] * (len(columns) - len(header))
            return Grid(place, header, columns, np.arange(len(columns[0])) + at + 2, False, False, book.epoch)


def _sheet_head(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs write a wrong extent, which would cut the table short
    return [list(map(shown, row)) for row in islice(sheet.iter_rows(values_only=True), HEADER_WITHIN)] or [[]]
