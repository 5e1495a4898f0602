"""A table whose columns are known by field, and whose errors name the file, the row and the column."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from generators.tables.reading import furniture
from generators.tables.reading.cells import (
    BLANKS,
    BadCell,
    Cells,
    Grid,
    Mask,
    Places,
    blank,
    cast_or_none,
    is_text,
    shown,
)
from generators.tables.reading.dates import Dates, parse_dates
from generators.tables.reading.layout import MOST_ROWS, Layout, Options, Source, check_size, has_unit, plain, warn
from generators.tables.reading.numbers import parse_numbers
from generators.tables.reading.sources import open_grid
from timeline import ModelError
from timeline.guards import refuse, suggest
from timeline.report import Array


def read_table(source: Source, layout: Layout, options: Options) -> "Table":
    grid = open_grid(source, layout, options)
    check_size(grid.place, len(grid.rows), MOST_ROWS, "rows")
    table = Table(grid, layout.places(grid.header, grid.place), options)
    table.tidy(layout)
    for column, wanted in options.get("where", {}).items():
        table.choose(f"where {column}", wanted)
    for field in ("currency", "perspective"):  # amounts that differ in these must not be added up
        if field in table:
            labels = table.labels(field, blanks=True)
            hint = f". Choose one with where=, or give columns={{{field!r}: None}} if the amounts can be added up"
            table.require(field, labels == labels[0], "be the same in every row", hint)
    for field in layout.scaled:
        if field in table.places and not table.names(field):
            name = table.header[table.places[field]]
            if has_unit(field, name) and field in table and "%" not in table.cell(table.places[field], 0):
                warn(
                    f"{table.place}: column {name!r} is taken as written, not scaled by its unit. If that is right, "
                    f"confirm with columns={{{field!r}: {name!r}}}"
                )
    return table


def _rows(numbers: Iterable[int]) -> str:
    listed = sorted(numbers)
    more = f" and {len(listed) - 8:,} more" if len(listed) > 8 else ""
    return f"row{'s' * (len(listed) > 1)} {', '.join(map(str, listed[:8]))}{more}"


class Table:
    """Each method gives a field's values in the rows that are still kept."""

    def __init__(self, grid: Grid, places: Mapping[str, int], options: Options) -> None:
        self._grid = grid
        self._options = options
        self._kept: Places = np.arange(len(grid.rows))
        self._parsed: dict[str, Array] = {}
        self.places = dict(places)
        self.header = grid.header
        self.place = grid.place

    def __len__(self) -> int:
        return len(self._kept)

    def __contains__(self, field: str) -> bool:
        """Whether the field has a column with anything in it."""
        if field not in self.places:
            return False
        cells = self._cells(field)
        if shown(cells[0].as_py()).casefold() not in BLANKS:
            return True
        return any(shown(value.as_py()).casefold() not in BLANKS for value in pc.unique(cells))

    def keep(self, wanted: Mask) -> None:
        if not wanted.all():
            self._kept = self._kept[wanted]
            self._parsed = {field: values[wanted] for field, values in self._parsed.items()}

    def row(self, at: int) -> int:
        return int(self._grid.rows[self._kept[at]])

    def cell(self, column: int, at: int) -> str:
        return shown(self._grid.columns[column][int(self._kept[at])].as_py())

    def names(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self._options.get("columns", {})

    def unread(self) -> dict[int, str]:
        """The columns that are no field and that no option names, by their places."""
        return {at: name for at, name in enumerate(self.header) if at not in self.places.values()}

    def require_one_kind(self, names: re.Pattern[str]) -> None:
        """A column with one of these plain names parts rows that must not be added up unasked."""
        for at, name in self.unread().items():
            if names.fullmatch(plain(name)):
                cells = pc.unique(self._grid.columns[at].take(self._kept)).to_pylist()
                if len(kinds := list(dict.fromkeys(map(shown, cells)))) > 1:
                    raise ModelError(
                        f"{self.place}: column {name!r} has rows of several kinds, {kinds[:8]}, whose amounts may not "
                        f"add up as they stand. Choose one, or list those that do, with where={{{name!r}: ...}}"
                    )

    def refuse(self, field: str, at: int, rule: str, hint: str = "") -> NoReturn:
        cell = shown(self._cells(field)[int(at)].as_py())
        column = self.header[self.places[field]] or self.places[field] + 1
        got = repr(cell[:80]) if cell else "an empty cell"
        raise ModelError(f"{self.place}, row {self.row(at)}, column {column!r}: it must {rule}, got {got}{hint}")

    def require(self, field: str, holds: Mask, rule: str, hint: str = "") -> None:
        if not holds.all():
            others = f" (and so in {count - 1:,} more rows)" if (count := np.count_nonzero(~holds)) > 1 else ""
            self.refuse(field, int(np.argmin(holds)), rule, others + hint)

    def numbers(
        self, field: str, *, least: float = -math.inf, blanks: bool = False, percentages: bool = False
    ) -> Array:
        """With `blanks`, an empty cell or a dash is NaN. Otherwise the one is refused and the other is zero."""
        values = self._parsed.get(field)
        if values is None or (blanks and (values == 0).any()):
            values = self._numbers(field, math.nan if blanks else 0.0, percentages)
        self.require(field, ~np.isinf(values) if blanks else np.isfinite(values), "be a number")
        self.require(field, ~(values < least), f"be {least:g} or more")
        return values

    def wholes(self, field: str, least: float = -(2**53), most: float = 2**53, hint: str = "") -> NDArray[np.int64]:
        values = self.numbers(field)
        self.require(field, values == np.floor(values), "be a whole number")
        span = f"be from {least:.0f} to {most:.0f}" if most < 2**53 else f"be {least:.0f} or more"
        self.require(field, (values >= least) & (values <= most), span, hint)
        return values.astype(np.int64)

    def dates(self, field: str, *, blanks: bool = False) -> Dates:
        with self._reading(field):
            order, neighbours = self._options.get("date_order"), partial(self._neighbours, field)
            dates = parse_dates(self._cells(field), order, self._grid.epoch, neighbours)
        if not blanks:
            self.require(field, ~np.isnat(dates), "be a date")
        return dates

    def labels(self, field: str, *, blanks: bool = False) -> NDArray[Any]:
        """Whole numbers if all are written as such, or else text. With `blanks`, None for an empty cell."""
        cells = self._cells(field)
        text = cells if is_text(cells) else cells.cast(pa.string())
        if not text.null_count and (numbers := cast_or_none(text, pa.int64())) is not None:
            padded = pc.starts_with(text, "0")  # 007 is not 7
            if not pc.any(padded).as_py() or pc.all(pc.equal(text.filter(padded), "0")).as_py():
                return numbers
        coded = (cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells).dictionary_encode("encode")
        names = [unicodedata.normalize("NFC", shown(value)) for value in coded.dictionary.to_pylist()]
        codes = np.asarray(coded.indices)
        if not blanks:
            self.require(field, np.array([bool(name) for name in names])[codes], "have a value")
        if self._grid.encoding_guessed and (foreign := next((name for name in names if not name.isascii()), None)):
            warn(f"{self.place}: it is not UTF-8, so {foreign!r} was read as Windows-1252. Settle it with encoding=")
        digits = [name.removesuffix(".0") for name in names]
        if all(not name or (name.isascii() and name.isdigit() and str(int(name[:18])) == name) for name in digits):
            return np.array([int(name) if name else None for name in digits])[codes]  # type: ignore[no-any-return]
        return np.array([name or None for name in names], dtype=object)[codes]  # type: ignore[no-any-return]

    def tags(self) -> dict[str, NDArray[Any]]:
        return {field[4:]: self.labels(field) for field in sorted(self.places) if field.startswith("tag ")}

    def choose(self, field: str, wanted: Any) -> None:
        """Keep the rows that have this value, or one of these."""
        labels = self.labels(field, blanks=True).astype(str)
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        chosen = np.zeros(len(self), bool)
        for value in wanted if several else [wanted]:
            if not (matches := labels == shown(value)).any():
                hint = suggest(value, np.unique(labels)[:1000].tolist())
                refuse(self.place, field, "be a value that the column has", value, hint)
            chosen |= matches
        if not chosen.any():
            refuse(self.place, field, "list at least one value", wanted)
        self.keep(chosen)

    def tidy(self, layout: Layout) -> None:
        """Leave out the rows that are not data, and say so of all but the blank ones."""
        grid, skipped = self._grid, self._options.get("skip_rows", ())
        keys = [field for field in layout.keys if field in self.places]
        filled = (self.places[field] for field in keys if not blank(self._cells(field)[:1000]).all())
        key = next(filled, self.places[keys[-1]] if keys else 0)
        empty, found = furniture.by_appearance(grid, self.places, key, self.places.get(layout.summed))
        for row in set(skipped) - set(grid.rows[np.isin(grid.rows, skipped)].tolist()):
            refuse(self.place, "skip_rows", "be rows below the header", row)
        empty |= np.isin(grid.rows, skipped)
        kinds = defaultdict(list)
        for at, kind in found.items():
            if not empty[at]:
                kinds[kind].append(int(grid.rows[at]))
                empty[at] = True
        self.keep(~empty)
        if not len(self):
            raise ModelError(f"{self.place}: there are no rows of data below the header")
        if layout.summed in self.places:
            try:
                values = self._parsed[layout.summed] = self._numbers(layout.summed, 0.0, False)
            except ModelError:  # perhaps in a row that `where` leaves out; if not, it is raised again
                values = np.full(len(self), math.nan)
            totals, doubtful = furniture.by_arithmetic(grid, self._kept, key, values)
            kinds[furniture.TOTALS] += map(self.row, totals)
            for at in doubtful:
                row = self.row(at)
                warn(
                    f"{self.place}: row {row} may be a total, but is read as data. If it is one, give skip_rows=[{row}]"
                )
            self.keep(~np.isin(np.arange(len(self)), totals))
        if left_out := [f"{_rows(rows)}, {kind}" for kind, rows in kinds.items() if rows]:
            warn(f"{self.place}: left out {'; '.join(left_out)}")

    def _cells(self, field: str) -> Cells:
        cells = self._grid.columns[self.places[field]]
        if not len(self) or self._kept[-1] - self._kept[0] + 1 == len(self):
            return cells.slice(self._kept[0] if len(self) else 0, len(self))
        return cells.take(self._kept)

    def _neighbours(self, field: str) -> Iterator[Cells]:
        """Only the columns that are read as numbers or dates can settle how another is written."""
        labels = ("tag ", "where ", "claim", "event", "occurrence", "id")
        return (self._cells(other) for other in self.places if other != field and not other.startswith(labels))

    def _numbers(self, field: str, dash: float, percentages: bool) -> Array:
        with self._reading(field):
            decimal, neighbours = self._options.get("decimal"), partial(self._neighbours, field)
            points = self._grid.points_are_decimal
            return parse_numbers(self._cells(field), decimal, points, neighbours, dash, percentages)

    @contextmanager
    def _reading(self, field: str) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            try:
                self.refuse(field, bad.at, bad.rule, bad.hint)
            except ModelError as error:
                raise error from None
        except pa.ArrowNotImplementedError:  # lists, structures and the like
            self.refuse(field, 0, "be a plain value")
