"""What a reader looks for in a table, and what its user may say about the file."""

import codecs
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from attrs import evolve, field, frozen

from timeline import ModelError, ModelWarning
from timeline.guards import positive_whole, refuse, suggest
from timeline.storage.atomic import FilePath

if TYPE_CHECKING:
    import pandas as pd

    from generators.tables.reading.table import Table

Source: TypeAlias = "FilePath | pd.DataFrame"
TagColumns: TypeAlias = str | Iterable[str] | Mapping[str, str] | None

MOST_BYTES = 2_000_000_000
MOST_ROWS = 50_000_000
HEADER_WITHIN = 100  # rows

CURRENCY_CODES = "USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|DKK|SEK|NOK|PLN|CZK|HUF|CNY|HKD|SGD|INR|BRL|MXN|ZAR|KRW|TRY|AED|BMD"
_AGE = re.compile(
    r"(?i)(?:dev(?:elopment)?|lag|age|dy|x|d)?[\s_.]*(?:year|period)?\s*(\d{1,6})(?:\.0)?\s*(?:m|mo|months?)?"
)
_UNITS = re.compile(rf"\(.*?\)|\[.*?\]|[\s_](in\s)?({CURRENCY_CODES})\s*$", re.IGNORECASE)
_MULTIPLE = re.compile(
    r"(?i)(?<![\d,.])(?<!\d[ '])000|\b(thousands?|[mb]illions?|mio|tsd)\b|"
    rf"(\b|{CURRENCY_CODES})(k|m|mm|mn|bn)\b|\b[kmt]({CURRENCY_CODES})\b"
)
_FRACTION = re.compile(r"(?i)[%‰]|\bper\s*(cent|mille|thousand|1[,. ]?000)")
_RATIOS = ("rate", "q", "factor")


class Options(TypedDict, total=False):
    """What every reader takes. See docs/files.md."""

    columns: Mapping[str, str | None]
    where: Mapping[str, Any]
    skip_rows: Sequence[int]
    sheet: str
    encoding: str
    delimiter: str
    decimal: Literal[".", ","]
    date_order: Literal["dmy", "mdy", "ymd"]


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold().replace("#", "no")))


@cache
def _tiers(usual: str) -> list[frozenset[str]]:
    return [frozenset(names.split()) for names in usual.split(">")]


def age_columns(header: Sequence[str]) -> dict[int, int]:
    """The age in each column of a triangle that is headed like 12, Dev 1 or 24 months."""
    return {at: int(age[1]) for at, name in enumerate(header) if (age := _AGE.fullmatch(name))}


def has_unit(field: str, header: str) -> bool:
    """Whether a header says that its numbers are not ones. Money 'at 100%' and a rate for '(M)' are."""
    return bool((_FRACTION if field in _RATIOS else _MULTIPLE).search(header))


def warn(message: str) -> None:
    """A warning that points at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("generators.", "timeline.", "attr")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ModelWarning, stacklevel=level)


def check_size(place: str, size: int, most: int = MOST_BYTES, unit: str = "bytes") -> None:
    if size > most:
        raise ModelError(f"{place}: a table must hold at most {most:,} {unit}, got {size:,} or more. Split it")


@frozen
class Layout:
    """The columns of one kind of table.

    usual: each field's usual names, parted by spaces. Those after a `>` count only if none before is there.
    keys: the first of these that is present is filled in on every true row, and not on a totals row.
    summed: the field that a totals row adds up.
    scaled: the fields that would be wrong if their header's unit, such as thousands or per cent, went unnoticed.
    corner: the field that a first column holds, whatever its name, if the next are a triangle's ages.
    """

    reader: str
    usual: Mapping[str, str]
    required: tuple[str, ...]
    keys: tuple[str, ...]
    summed: str
    scaled: tuple[str, ...]
    corner: str | None = None
    named: Mapping[str, str | None] = field(factory=dict)

    def read(self, source: Source, options: Options, tags: TagColumns = None, details: TagColumns = None) -> "Table":
        """The columns that a user names become the fields `tag <name>`, `detail <name>` and `where <name>`."""
        from generators.tables.reading.table import read_table

        self._check(options)
        named = dict(options.get("columns", {}))
        named |= {f"tag {tag}": column for tag, column in self._named("tags", tags).items()}
        named |= {f"detail {key}": column for key, column in self._named("details", details).items()}
        named |= {f"where {column}": column for column in options.get("where", {})}
        return read_table(source, evolve(self, named=named), options)

    def candidates(self, header: Sequence[str]) -> dict[str, list[int]]:
        """The places in a header that each field might have."""
        exact = [plain(name) for name in header] if self.named else []
        bare = [plain(_UNITS.sub("", name)) for name in header]
        found: dict[str, list[int]] = {}
        for each, name in self.named.items():
            if name is not None:
                wanted = plain(name) or name
                spellings = ((header, name), (exact, wanted), (bare, wanted))
                places = ([at for at, cell in enumerate(cells) if cell == word] for cells, word in spellings)
                found[each] = next(filter(None, places), [])
        taken = {at for each, places in found.items() if each in self.usual for at in places}
        for each, usual in self.usual.items():
            for names in () if each in self.named else _tiers(usual):
                if matches := [at for at, name in enumerate(bare) if name in names and at not in taken]:
                    found[each] = matches
                    break
        if self.corner and self.corner not in found and not self.named.get(self.corner):
            ages = list(age_columns(header).items())[:2]
            if (
                len(ages) == 2
                and ages[0][0]
                and ages[0][1] < ages[1][1]
                and not re.search(r"\d", header[ages[0][0] - 1])
            ):
                found[self.corner] = [ages[0][0] - 1] if not any(header[: ages[0][0] - 1]) else []
        return {each: places for each, places in found.items() if places}

    def score(self, header: Sequence[str]) -> tuple[bool, int, int]:
        """How much a row looks like the header."""
        found = self.candidates(header)
        texts = sum(bool(cell) and not re.search(r"\d\d", cell) for cell in header)
        return bool(found) and all(each in found for each in self.required), len(found), 0 if found else texts

    def find_header(self, rows: Sequence[Sequence[str]]) -> int:
        scores = list(map(self.score, rows))
        best = scores.index(max(scores))
        # A whole header well above the best heads another table, whose rows must not pass for titles.
        return next((at for at in range(best - 1) if scores[at][0] and scores[at][1] > 1), best)

    def places(self, header: Sequence[str], place: str, hint: str = "") -> dict[str, int]:
        """The column of each field that is there."""
        found = self.candidates(header)
        names = [name for name in header if name]
        for each, name in self.named.items():
            if name is not None and each not in found:
                raise ModelError(f"{place}: there is no column {name!r}{suggest(name, names)}{hint}")
        for each in self.required:
            if each not in found:
                listed = ", ".join(map(repr, names[:30]))[:600]
                raise ModelError(
                    f"{place}: found no column for {each!r} among {listed}. "
                    f"Name it with columns={{{each!r}: ...}}{hint}"
                )
        for each, places in found.items():
            if len(places) > 1:
                rivals = [header[at] for at in places]
                cure = f"Choose with columns={{{each!r}: {rivals[0]!r}}}" if len(set(rivals)) > 1 else "Rename one"
                raise ModelError(f"{place}: {each!r} could be column {' or '.join(map(repr, rivals))}. {cure}")
        return {each: places[0] for each, places in found.items()}

    def _named(self, option: str, tags: TagColumns) -> dict[str, str]:
        if isinstance(tags, str):
            return {tags: tags}
        if isinstance(tags, Iterable | None):
            pairs = list(tags.items() if isinstance(tags, Mapping) else ((name, name) for name in tags or ()))
            if all(isinstance(name, str) for pair in pairs for name in pair):
                return dict(pairs)
        refuse(self.reader, option, "name columns, as ['Region'] or {'line': 'LOB'}", tags)

    def _check(self, options: Mapping[str, Any]) -> None:
        for option in options.keys() - Options.__annotations__.keys():
            raise TypeError(f"{self.reader}: there is no option {option!r}{suggest(option, Options.__annotations__)}")
        for option in ("columns", "where"):
            given = options.get(option, {})
            if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
                refuse(self.reader, option, "be a mapping with text for keys", given)
        for each, name in options.get("columns", {}).items():
            if each not in self.usual:
                hint = f" (its fields are {', '.join(self.usual)})"
                refuse(self.reader, "columns", "map a field to the name of a column", {each: name}, hint)
            if not isinstance(name, str) and (name is not None or each in self.required):
                refuse(self.reader, f"columns[{each!r}]", "be the name of a column", name)
        for option, choices in (("decimal", (".", ",")), ("date_order", ("dmy", "mdy", "ymd"))):
            if options.get(option, choices[0]) not in choices:
                refuse(self.reader, option, f"be one of {', '.join(map(repr, choices))}", options[option])
        delimiter = options.get("delimiter", ",")
        if not isinstance(delimiter, str) or len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
            refuse(self.reader, "delimiter", "be one character, such as ';'", delimiter)
        positive_whole.check_each(self.reader, "skip_rows", options.get("skip_rows", ()))
        try:
            codecs.lookup(options.get("encoding", "utf-8"))
        except (LookupError, TypeError):
            refuse(self.reader, "encoding", "be one that Python knows, such as 'cp1250'", options["encoding"])
