"""Dates as people write them: 2024-01-31, 31/01/2024, 1/31/24 2:30 PM, 31 Jan 2024, 20240131, 45322."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from generators.tables.reading.cells import BLANKS, EXACT, BadCell, Cells, Shape, cast_or_none, chunks, is_text, shapes

Dates: TypeAlias = NDArray[np.datetime64]
Wholes: TypeAlias = NDArray[np.int64]

NO_DATE = np.datetime64("NaT", "s")
LAST_SHORT_YEAR = 49  # '49 is 2049, and '50 is 1950

# English, German, French, Spanish, Italian and Dutch. Three letters or more will do, if only one month has them.
_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_NAME = r"(?P<name>[^\W\d_]{3,})\.?"
_DAY = r"(?P<d>99?)(?:st|nd|rd|th|er|\.)?"
_YEAR = r"(?P<y>9999|99)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_CLOCK = (
    r"(?:(?:T|:|,?\s+)(?P<hour>99?):(?P<minute>99)(?::(?P<second>99)(?:[.,]9+)?)?\s*(?P<half>[ap]m)?"
    r"\s*(?:Z|UTC|GMT|[+-]99:?(?:99)?)?)?"
)
_FORMS = [
    re.compile(_WEEKDAY + form + _CLOCK, re.IGNORECASE)
    for form in (
        r"(?P<y>9999)[-/.年]\s?(?P<m>99?)[-/.月]\s?(?P<d>99?)[日.]?",
        rf"{EXACT}?(?P<y>9999)(?P<m>99)(?P<d>99)",
        rf"(?P<a>99?)[-/.]\s?(?P<b>99?)[-/.]\s?{_YEAR}",
        rf"{_DAY}[-/\s]*(?:de\s)?{_NAME}[-/,\s]*(?:de\s)?{_YEAR}",
        rf"{_NAME}[-/\s]*{_DAY}[-/,\s]+{_YEAR}",
        rf"(?P<y>9999)[-/\s]{_NAME}[-/\s](?P<d>99?)",
        r"(?P<y>9999)[-/](?P<m>99)",
        rf"{_NAME}[-\s]+(?P<y>9999)",
    )
]
_SERIAL = re.compile(rf"{EXACT}?(9{{1,5}})(?:[.,](9{{1,12}})9*)?")


def _month(name: str) -> int | None:
    word = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    months = [at for at, names in enumerate(_MONTHS, 1) if any(each.startswith(word) for each in names.split())]
    return months[0] if len(months) == 1 else None


def _form(shape: Shape) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(shape.text.replace("0", "9")) for form in _FORMS)), None)


def assemble(year: Wholes, month: Wholes, day: Wholes) -> Dates:
    """NaT where there is no such day."""
    firsts = np.arange("1000-01", "3001-01", dtype="M8[M]").astype("M8[D]").astype(np.int64)
    at = np.clip((year - 1000) * 12 + month - 1, 0, len(firsts) - 2)
    days = firsts[at] + day - 1
    real = (year >= 1000) & (year < 3000) & (month >= 1) & (month <= 12) & (day >= 1) & (days < firsts[at + 1])
    return np.where(real, (days * 86400).astype("M8[s]"), NO_DATE)


def _dates(shape: Shape, form: re.Match[str], order: str) -> Dates:
    roles = {key: key for key in "ymd" if key in form.groupdict()}
    if "a" in form.groupdict():
        roles = dict(zip(order, "aby", strict=True))
    parts = {role: shape.whole(form.span(group)) for role, group in roles.items()}
    year, ones = parts["y"], np.ones(len(shape.places), np.int64)
    if len(form[roles["y"]]) == 2:
        year = year + np.where(year <= LAST_SHORT_YEAR, 2000, 1900)
    month = parts["m"] if "m" in parts else ones * (_month(form["name"]) or 0)
    dates = assemble(year, month, parts.get("d", ones))
    if not form["hour"]:
        return dates
    hour, minute, second = (shape.whole(form.span(group)) for group in ("hour", "minute", "second"))
    real = (hour <= (12 if form["half"] else 23)) & (minute < 60) & (second < 60)
    if form["half"]:
        hour = hour % 12 + (12 if form["half"].lower() == "pm" else 0)
    return np.where(real, dates + (hour * 3600 + minute * 60 + second).astype("m8[s]"), NO_DATE)


def _unordered(cells: Cells) -> list[tuple[Shape, re.Match[str]]]:
    """The shapes whose day and month could be either way round; none if the column is not of dates."""
    found = []
    for shape in shapes(cells) if is_text(cells) else ():
        if (form := _form(shape)) is None and shape.text.casefold() not in BLANKS:
            return []
        if form is not None and "a" in form.groupdict():
            found.append((shape, form))
    return found


def _order(forms: list[tuple[Shape, re.Match[str]]], neighbours: Callable[[], Iterable[Cells]]) -> str:
    def read(among: list[tuple[Shape, re.Match[str]]], order: str) -> Dates:
        return np.concatenate([_dates(shape, form, order) for shape, form in among])

    places = np.concatenate([shape.places for shape, _ in forms])
    day_first, month_first = read(forms, "dmy"), read(forms, "mdy")
    not_dmy, not_mdy = np.isnat(day_first), np.isnat(month_first)
    only = {"dmy": places[not_mdy & ~not_dmy], "mdy": places[not_dmy & ~not_mdy]}
    if len(only["dmy"]) and len(only["mdy"]):
        usual, odd = sorted(only, key=lambda order: -len(only[order]))
        raise BadCell(only[odd].min(), f"have its {'day' if usual == 'dmy' else 'month'} first, as other cells do")
    orders = [order for order in only if len(only[order])] or list(only)
    doubtful = places[(day_first != month_first) & ~not_dmy]
    if (
        len(orders) == 2
        and len(doubtful)
        and (others := [each for cells in neighbours() for each in _unordered(cells)])
    ):
        orders = [order for order in orders if not np.isnat(read(others, order)).any()] or orders
    if len(orders) == 2 and len(doubtful):
        hint = ", which is ambiguous: is the day first, or the month? Settle it with date_order='dmy' or 'mdy'"
        raise BadCell(doubtful.min(), "be a date that can be read in only one way", hint)
    if all(len(form["y"]) == len(form["a"]) == 2 for _, form in forms):
        # Days read as years would spread over decades, so year first is a rival only if it draws the dates together.
        year_first, year_last = read(forms, "ymd"), day_first if orders[0] == "dmy" else month_first
        if not np.isnat(year_first).any() and not np.ptp(year_first) >= np.ptp(year_last):
            hint = f", which is ambiguous: is the year last, or first? Settle it with date_order={orders[0]!r} or 'ymd'"
            raise BadCell(places.min(), "be a date that can be read in only one way", hint)
    return orders[0]


def _check_half_converted(forms: list[tuple[Shape, re.Match[str]]], order: str) -> None:
    """A spreadsheet that expects the other order swaps the days up to the 12th, and leaves the rest as text."""
    days: dict[bool, list[int]] = {True: [], False: []}
    for shape, form in forms:
        dates = _dates(shape, form, order)
        days["a" in form.groupdict()] += (dates.astype("M8[D]") - dates.astype("M8[M]")).astype(int).tolist()
    if min(map(len, days.values())) >= 4 and max(days[False]) < 12 <= min(days[True]):
        first = min(shape.places[0] for shape, form in forms if "a" not in form.groupdict())
        hint = f". A spreadsheet may have swapped its day and month; if it has not, give date_order={order!r}"
        raise BadCell(first, "be written like the dates after the 12th of a month", hint)


def _from_serials(days: NDArray[np.float64], places: NDArray[np.intp], epoch: datetime) -> Dates:
    """A column of small numbers is not dates, and 2019 is a year rather than a day in 1905."""
    odd = (days <= 60) | (days >= 100_000) | ((days >= 1900) & (days <= 2100) & (days % 1 == 0))
    if odd.any() or not (days >= 10_000).any():
        raise BadCell(places[odd].min() if odd.any() else places.min(), "be a date")
    return np.asarray(np.datetime64(epoch, "s") + np.rint(days * 86400).astype("m8[s]"))


def parse_dates(cells: Cells, order: str | None, epoch: datetime, neighbours: Callable[[], Iterable[Cells]]) -> Dates:
    """To the second, by the clock as written; NaT for a blank."""
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        # Through pandas, as older versions of Arrow know no zone that is a bare offset.
        local = cells.to_pandas().dt.tz_localize(None) if getattr(cells.type, "tz", None) else cells
        return np.asarray(local).astype("M8[s]")
    cells = cells if is_text(cells) else cells.cast(pa.string())
    if (dates := cast_or_none(cells, pa.timestamp("s"))) is not None:
        return dates
    coded = pa.chunked_array(chunks(cells.fill_null(""))).dictionary_encode().combine_chunks()  # days repeat
    codes = np.asarray(coded.indices)
    try:
        return np.asarray(_written(coded.dictionary, order, epoch, neighbours)[codes])
    except BadCell as bad:
        raise BadCell(int(np.argmax(codes == bad.at)), bad.rule, bad.hint) from None


def _written(cells: Cells, order: str | None, epoch: datetime, neighbours: Callable[[], Iterable[Cells]]) -> Dates:
    dates, serials = np.full(len(cells), NO_DATE), np.full(len(cells), np.nan)
    forms = []
    for shape in shapes(cells):
        if form := _form(shape):
            forms.append((shape, form))
        elif serial := _SERIAL.fullmatch(shape.text.replace("0", "9")):
            part = shape.whole(serial.span(2)) / 10 ** len(serial[2] or "")
            serials[shape.places] = shape.whole(serial.span(1)) + part
        elif shape.text.casefold() not in BLANKS:
            raise BadCell(shape.places[0], "be a date")
    if order is None and (unordered := [(shape, form) for shape, form in forms if "a" in form.groupdict()]):
        order = _order(unordered, neighbours)
        _check_half_converted(forms, order)
    for shape, form in forms:
        dates[shape.places] = found = _dates(shape, form, order or "dmy")
        if np.isnat(found).any():
            read_as = f" (read as {order})" if "a" in form.groupdict() else ""
            raise BadCell(shape.places[np.isnat(found)][0], "be a date that exists", read_as)
    if len(places := np.flatnonzero(~np.isnan(serials))):
        dates[places] = _from_serials(serials[places], places, epoch)
    return dates
