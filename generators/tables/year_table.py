"""Year and period loss tables: years that a catastrophe model has already simulated."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from attrs import field, frozen

from generators.tables.event_set import SCALED, USUAL, EventSet, check_flags, choose_alternative, event_set, row_tags
from generators.tables.grouping import Labels, Wholes, firsts, numbered
from generators.tables.reading.layout import MOST_ROWS, Layout, Options, Source, TagColumns, plain, warn
from generators.tables.running import Strikes, TableYears
from timeline import Component, Model, ModelError
from timeline.guards import WholeRule, flag, instance_of, non_negative, one_of, refuse, text, whole
from timeline.kernel.process import Process
from timeline.report import Array
from timeline.run.port import Port
from timeline.terms.declaration import Declaration
from timeline.terms.selection import tagset

if TYPE_CHECKING:
    from generators.tables.reading.table import Table

_LAYOUT = Layout(
    "read_year_loss_table",
    {
        "year": "period periodid periodno > year yearid simyear simulationyear trial trialid iteration yr",
        "years": "simulatedyears numberofyears numyears nyears totalyears numberofperiods numperiods",
        "weight": "periodweight yearweight weight",
        "time": "timeofyear yearfraction > time",
        "date": "eventdate lossdate date",
        "month": "month eventmonth occmonth",
        "day": "day dayofyear eventday occday",
        "hour": "hour",
        "minute": "minute",
    }
    | USUAL,
    required=("year", "loss"),
    keys=("year",),
    summed="loss",
    scaled=SCALED,
)
_count = WholeRule(f"be a whole number from 1 to {MOST_ROWS:,}", lambda x: 1 <= x <= MOST_ROWS)
_MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_PRINTED = 5.1e-7  # Oasis prints weights to six places


@frozen(eq=False, repr=False)
class YearLossTable:
    """Year `y` has the events from `first[y]` up to `first[y + 1]`, at `times` that are fractions of it.

    Each of the `samples` of each of the `periods` is a year: all the periods of sample 1 come first.
    `weights` are the periods' probabilities, or None if they are equal.
    `days` is the length of the year on which `times` are dates, or 0 if they are not dates.
    """

    events: EventSet
    times: Array
    first: Wholes
    periods: int
    samples: int
    weights: Array | None
    days: int
    first_year: int

    def __len__(self) -> int:
        return self.periods * self.samples

    @property
    def probabilities(self) -> Array:
        """Of each of its years."""
        return (
            np.full(len(self), 1 / len(self))
            if self.weights is None
            else np.tile(self.weights / self.samples, self.samples)
        )

    @property
    def mean(self) -> float:
        """The average annual loss, empty years included."""
        return float((np.repeat(self.probabilities, np.diff(self.first)) * self.events.means()).sum())

    def event_rates(self) -> dict[Any, float]:
        """How often a year each event causes a loss: the `rates` of an event loss table from the same run."""
        if self.events.ids is None:
            raise ModelError("YearLossTable.event_rates: the table has no column of events")
        numbers = numbered(self.events.ids)
        rates = np.bincount(numbers, np.repeat(self.probabilities, np.diff(self.first)))
        return dict(zip(self.events.ids[firsts(numbers)].tolist(), rates.tolist(), strict=True))

    def timetable(self, model: Model) -> tuple[Array, Wholes]:
        """The times in a year of the model, in order, and the event at each. One from 1 July meets July's first."""
        order = np.arange(len(self.times))
        if model.start is None or not self.days:
            return self.times, order
        start = model.start
        day = _days_before(self.days)[start.month - 1] + start.day - 1 + (start.hour * 60 + start.minute) / 1440
        if not day:
            return self.times, order
        times = (self.times - day / self.days) % 1
        order = np.lexsort((times, np.repeat(np.arange(len(self)), np.diff(self.first))))
        return times[order], order

    def __repr__(self) -> str:
        years = f"{len(self):,} {'weighted ' * (self.weights is not None)}years"
        parts = f" ({self.periods:,} periods, {self.samples:,} samples)" if self.samples > 1 else ""
        return f"<YearLossTable of {years}{parts}, {len(self.events):,} events, average annual loss {self.mean:,.2f}>"


@frozen
class YearLosses(Component):
    """The catastrophes of a year loss table, each loss paid at once.

    order: 'in turn' gives realization i the table's year i, going round, and carries the table's weights into the
        results; a batch must then be whole passes over the table. 'random' draws each year by its weight.
        Years after a realization's first are always drawn. Tables of the same length draw the same years.
    marked: put CAT and END around every event. Otherwise only a table with details or several losses an event does.
    """

    name: str = field(validator=text)
    table: YearLossTable = field(validator=instance_of(YearLossTable, "a table from read_year_loss_table"))
    order: str = field(default="in turn", kw_only=True, validator=one_of("in turn", "random"))
    marked: bool = field(default=False, kw_only=True, validator=flag)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def declare_in(self, model: Model) -> Declaration:
        return self.table.events.declaration(self, self.marked)

    def check_against(self, model: Model) -> None:
        if self.order == "in turn" and self.table.weights is None:
            for other in model.components:
                if isinstance(other, YearLosses) and other.order == "in turn" and other.table.weights is not None:
                    rule = f"have the weights of {other.name!r}, which would otherwise fall on its equally likely years"
                    refuse(self, "table", rule, self.table, " (read it with weights=, or give order='random')")

    def realization_weights(self, model: Model, realizations: int) -> Array | None:
        if self.order == "random":
            return None
        if realizations % len(self.table):
            rule = f"be a multiple of the table's {len(self.table):,} years, so that none counts more than it should"
            refuse(self, "the number of realizations", rule, realizations, " (or give order='random')")
        return self.table.weights

    def make_process(self, port: Port) -> Process:
        table = self.table
        cumulative = np.empty(0) if table.weights is None else np.cumsum(table.weights)
        strikes = Strikes(port, table.events, self.tags, self.marked)
        timetable = table.timetable(port.model)
        return TableYears(port, table, *timetable, cumulative / cumulative[-1:], self.order == "in turn", strikes)


def read_year_loss_table(
    source: Source,
    *,
    years: int | None = None,
    samples: int | None = None,
    first_year: int = 1,
    weights: Sequence[float] | Mapping[int, float] | None = None,
    tags: TagColumns = None,
    details: TagColumns = None,
    secondary_uncertainty: bool = True,
    analytical: bool = False,
    **options: Unpack[Options],
) -> YearLossTable:
    """A year or period loss table, Oasis's included, from a CSV, Excel or Parquet file or a DataFrame.

    years, samples: how many periods were simulated, and how many samples of each. The rows cannot tell, as a
        year without a loss has none.
    first_year: the number of the first year.
    weights: of every period, in place of the table's own column.
    details: columns of figures to publish with each CAT, such as {'industry_loss': 'Industry'} for a `Trigger`.
    analytical: take Oasis's analytical means (sample -1, or SampleType 1) rather than its samples.
    """
    reader = _LAYOUT.reader
    check_flags(reader, secondary_uncertainty=secondary_uncertainty, analytical=analytical)
    first_year = whole.check(reader, "first_year", first_year)
    table = _LAYOUT.read(source, options, tags, details)
    periods = _periods(table, years)
    hint = f" (years={periods}, first_year={first_year})"
    period = table.wholes("year", first_year, first_year + periods - 1, hint) - first_year
    chances = _weights(table, period, periods) if weights is None else _given_weights(weights, periods, first_year)
    choose_alternative(table, analytical)
    sample, samples = _samples(table, samples, analytical)
    _count.check(reader, "years times samples", periods * samples)
    year = (sample - 1) * periods + (period if len(period) == len(table) else table.wholes("year") - first_year)
    times, days = _times(table)
    ids = table.labels("event") if "event" in table else None
    row_kinds = row_tags(table)

    rows = np.flatnonzero(table.numbers("loss"))  # a row of zero only marks an empty year
    if ids is not None:
        _check_repeats(table, rows, year, ids, times, row_kinds[1])
    leader = rows
    if ids is not None and len(row_kinds[0]) > 1 and len(rows):
        leader = rows[_leaders(numbered(year[rows], ids[rows], times[rows]), row_kinds[1][rows])]
    order = _sorted(year[rows], times[rows], leader)
    rows, leader = rows[order], leader[order]
    first = np.append(np.flatnonzero(np.diff(leader, prepend=-1)), len(rows))
    year, times = year[rows[first[:-1]]], times[rows[first[:-1]]]
    counts = np.bincount(year, minlength=periods * samples)
    opens = np.concatenate([[0], np.cumsum(counts)])
    if days is None:
        times = (np.arange(len(year)) - opens[year] + 0.5) / counts[year]
    events = event_set(table, ids, rows, first, row_kinds, secondary_uncertainty)
    return YearLossTable(events, times, opens, periods, samples, chances, days or 0, first_year)


def _check_repeats(table: "Table", rows: Wholes, *keys: Labels) -> None:
    """An event may strike twice in a year. But if another column parts its rows, they may be one loss by line."""
    read = {at for each, at in table.places.items() if not each.startswith("where ")}
    others = [at for at, name in enumerate(table.header) if name and at not in read]
    if not others or not len(rows):
        return
    events = numbered(*(key[rows] for key in keys))
    earlier = rows[firsts(events)[events]]
    for at in np.flatnonzero(earlier != rows)[:1]:
        pair = earlier[at], rows[at]
        if parting := [table.header[each] for each in others if table.cell(each, pair[0]) != table.cell(each, pair[1])]:
            warn(
                f"{table.place}: rows {table.row(pair[0])} and {table.row(pair[1])} have the same year and event, and "
                f"are read as two occurrences. They differ in {parting}: if they are parts of one, name that column "
                "with tags=; if they are alternatives, choose with where="
            )


def _sorted(year: Wholes, times: Array, leader: Wholes) -> Wholes:
    """By year, then time, then the order of the file."""
    order = np.argsort(year + times, kind="stable")  # far quicker than lexsort, and nearly always the same
    years, step = np.diff(year[order]), np.diff(times[order])
    in_order = (years > 0) | ((years == 0) & ((step > 0) | ((step == 0) & (np.diff(leader[order]) >= 0))))
    return order if in_order.all() else np.lexsort((leader, times, year))


def _leaders(events: Wholes, kinds: Wholes) -> Wholes:
    """The first row of each row's occurrence. An event that comes again with the same tags has occurred again."""
    losses = numbered(events, kinds)
    order = np.argsort(losses, kind="stable")
    repeat = np.empty_like(losses)
    repeat[order] = np.arange(len(order)) - firsts(losses[order])[losses[order]]
    occurrences = numbered(events, repeat)
    return firsts(occurrences)[occurrences]


def _periods(table: "Table", years: int | None) -> int:
    if "years" in table:
        stated = table.wholes("years", 1, MOST_ROWS)
        count = int(stated[0]) if years is None else _count.check(_LAYOUT.reader, "years", years)
        table.require("years", stated == count, f"be {count} in every row")
        return count
    if years is None:
        raise ModelError(
            f"{table.place}: give years=, the number of years or periods that were simulated. The table does not "
            "state it, and it cannot be counted: a year without a loss has no row"
        )
    return _count.check(_LAYOUT.reader, "years", years)


def _samples(table: "Table", samples: int | None, analytical: bool) -> tuple[Wholes | int, int]:
    """Keeps the rows that are samples, or else the analytical mean's. Gives their numbers, and how many there are."""
    numbers = table.wholes("sample") if "sample" in table else None
    if numbers is None or analytical or numbers.max() < 1:
        if samples is not None:
            refuse(table.place, "samples", "be left out when no samples are read", samples)
        if numbers is not None:
            if -1 not in numbers:
                table.refuse("sample", 0, "be -1, the analytical mean, in some rows")
            table.keep(numbers == -1)
        return 1, 1
    if samples is None:
        raise ModelError(
            f"{table.place}: give samples=, the number that were drawn (the highest here is {numbers.max()}, but a "
            "sample without a loss has no row), or analytical=True for the mean losses"
        )
    count = _count.check(_LAYOUT.reader, "samples", samples)
    table.require("sample", numbers <= count, f"be at most samples={count}")
    if numbers.max() < count:
        warn(f"{table.place}: samples={count}, but none above {numbers.max()} has a loss. They count as empty years")
    table.keep(numbers > 0)
    return numbers[numbers > 0], count


def _weights(table: "Table", period: Wholes, periods: int) -> Array | None:
    """Periods without a row share equally what the others leave."""
    if "weight" not in table:
        return None
    listed = table.numbers("weight", least=0, percentages=True)
    weights = np.full(periods, np.nan)
    weights[period[::-1]] = listed[::-1]
    table.require("weight", listed == weights[period], "be the same in every row of a year")
    empty = np.isnan(weights)
    total, equal = float(np.nansum(weights)), listed.min() == listed.max()
    if equal and (abs(listed[0] - 1 / periods) <= _PRINTED or listed[0] == 1 < periods):
        return None
    slack = min(_PRINTED * np.count_nonzero(~empty), 1e-3)
    if total == 0 or (empty.any() and total > 1 + slack):
        rule = "add up to more than 0 and, as some years have no row, to at most 1"
        refuse(table.place, "the years' weights", rule, total, " (or give weights= for every year)")
    if total <= 1 + slack and (equal or (total < 1 - slack and not empty.any())):
        warn(f"{table.place}: its weights, such as {listed[0]:g}, are not those of {periods:,} years. Check years=")
    weights[empty] = max(1 - total, 0) / max(int(empty.sum()), 1)
    return _normalised(weights)


def _given_weights(weights: Any, periods: int, first_year: int) -> Array | None:
    years = range(first_year, first_year + periods)
    if hasattr(weights, "keys"):
        for year in set(years).symmetric_difference(weights.keys()):
            refuse(_LAYOUT.reader, "weights", f"have the years {years[0]} to {years[-1]} for keys", year, " amiss")
        weights = [weights[year] for year in years]
    checked = np.array(non_negative.check_each(_LAYOUT.reader, "weights", weights))
    if len(checked) != periods or not checked.any():
        refuse(_LAYOUT.reader, "weights", f"be {periods:,} numbers, not all zero", weights)
    return _normalised(checked)


def _normalised(weights: Array) -> Array | None:
    return None if weights.min() == weights.max() else weights / weights.sum()


def _days_before(days: int) -> Labels:
    """The days of a year before each month, and before its end."""
    return np.asarray(np.cumsum([0, *_MONTH_LENGTHS]) + (days - 365) * (np.arange(13) >= 2))


def _times(table: "Table") -> tuple[Array, int | None]:
    """Fractions of the year, and the length of a year if they come from dates; None if the table has no times."""
    dated = "date" in table or "month" in table or "day" in table
    # Beside a date, a column called just Time is the time of day.
    if "time" in table and not (dated and plain(table.header[table.places["time"]]) == "time"):
        times = table.numbers("time", least=0)
        table.require("time", times < 1, "be a fraction of the year, below 1", " (or give columns={'time': None})")
        return times, 0
    if "date" in table:
        dates = table.dates("date")
        months = dates.astype("M8[M]")
        month, into = months.astype(np.int64) % 12 + 1, (dates - months) / np.timedelta64(1, "D")
    elif dated:
        month = table.wholes("month", 1, 12) if "month" in table else np.ones(len(table), np.int64)
        into = np.zeros(len(table))
        if "day" in table:
            into += table.wholes("day", 1, 366) - 1
            if "month" in table:
                table.require("day", into < np.diff(_days_before(366))[month - 1], "be a day of its month")
        for part, many in (("hour", 24), ("minute", 1440)):
            if part in table:
                into += table.wholes(part, 0, 23 if part == "hour" else 59) / many
    else:
        return np.zeros(len(table)), None
    days = 366 if into.max() >= 365 or ((month == 2) & (into >= 28)).any() else 365
    return (_days_before(days)[month - 1] + into) / days, days
