"""Event loss tables: each event occurs at its own Poisson rate."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from attrs import field, frozen
from attrs.validators import optional
from numpy.typing import NDArray

from generators.arrivals.modulated import Seasonal
from generators.arrivals.shapes import season_weights
from generators.distributions.counts import Poisson
from generators.tables.event_set import SCALED, USUAL, EventSet, check_flags, choose_alternative, event_set, row_tags
from generators.tables.grouping import Labels, firsts, numbered
from generators.tables.reading.layout import Layout, Options, Source, TagColumns
from generators.tables.running import EventDraws, Strikes
from timeline import Component, Model, ModelError
from timeline.guards import flag, instance_of, non_negative, refuse, text
from timeline.kernel.process import Process
from timeline.report import Array
from timeline.run.port import Port
from timeline.terms.declaration import Declaration
from timeline.terms.selection import tagset

if TYPE_CHECKING:
    from generators.tables.reading.table import Table

_LAYOUT = Layout(
    "read_event_loss_table",
    {"rate": "rate eventrate annualrate frequency freq annualfrequency lambda"} | USUAL,
    required=("loss",),
    keys=("event", "rate", "loss"),
    summed="loss",
    scaled=("rate", *SCALED),
)


@frozen(eq=False, repr=False)
class EventLossTable:
    """Events, and their yearly `rates`."""

    events: EventSet
    rates: Array
    _search: list[Any] = field(factory=list, init=False, eq=False)

    def __len__(self) -> int:
        return len(self.rates)

    @property
    def rate(self) -> float:
        """Events a year."""
        return float(self.rates.sum())

    @property
    def mean(self) -> float:
        """The average annual loss."""
        return float((self.rates * self.events.means()).sum())

    def search(self) -> tuple[Array, NDArray[np.int32]]:
        """The events' cumulative probabilities, and for each of many equal steps the first event to reach past it.

        Starting from this guide, a draw looks at under two events on average however many there are (Chen and Asau).
        """
        if not self._search:
            cumulative = np.cumsum(self.rates) if self.rate else np.ones(len(self))
            cumulative /= cumulative[-1]
            steps = 1 << max(len(self) - 1, 1).bit_length()  # a power of two, so that scaling by it is exact
            guide = np.searchsorted(cumulative, np.arange(steps) / steps, side="right")
            self._search[:] = cumulative, guide.astype(np.int32)
        return self._search[0], self._search[1]

    def __repr__(self) -> str:
        return f"<EventLossTable of {len(self):,} events, {self.rate:.6g} a year, average annual loss {self.mean:,.2f}>"


@frozen
class EventLosses(Component):
    """Catastrophes drawn from an event loss table, each loss paid at once.

    season: the relative number of events in each of some equal parts of the year; twelve are January to December.
    marked: put CAT and END around every event. Otherwise only a table with details or several losses an event does.
    """

    name: str = field(validator=text)
    table: EventLossTable = field(validator=instance_of(EventLossTable, "a table from read_event_loss_table"))
    season: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(season_weights))
    marked: bool = field(default=False, kw_only=True, validator=flag)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def declare_in(self, model: Model) -> Declaration:
        return self.table.events.declaration(self, self.marked)

    def make_process(self, port: Port) -> Process:
        steady = Poisson(self.table.rate)
        frequency = steady if self.season is None else Seasonal(steady, self.season)
        strikes = Strikes(port, self.table.events, self.tags, self.marked)
        return EventDraws(port, frequency, *self.table.search(), strikes)


def read_event_loss_table(
    source: Source,
    *,
    tags: TagColumns = None,
    details: TagColumns = None,
    rates: float | Mapping[Any, float] | None = None,
    secondary_uncertainty: bool = True,
    analytical: bool = False,
    **options: Unpack[Options],
) -> EventLossTable:
    """An event loss table, from a CSV, Excel or Parquet file or a DataFrame.

    Its fields are `rate` and `loss` (the mean) and, where it has them, `event`, `exposure`, and `sd` or else
    `sd_independent` and `sd_correlated`, which are added. An event has several rows if `tags` tells them apart.

    rates: for a table without them: one for all events, or a mapping from each event.
    secondary_uncertainty: whether a loss with an sd is a beta draw, rather than its mean.
    details: columns of figures to publish with each CAT, such as {'industry_loss': 'Industry'} for a `Trigger`.
    analytical: of Oasis's two rows for each event, take the analytical one rather than the sampled.
    """
    check_flags(_LAYOUT.reader, secondary_uncertainty=secondary_uncertainty, analytical=analytical)
    table = _LAYOUT.read(source, options, tags, details)
    if "sample" in table:
        hint = ". Read the table of moments (melt), or the period table (splt) with read_year_loss_table"
        table.refuse("sample", 0, "not be there, as an event loss table has a mean for each event, not samples", hint)
    choose_alternative(table, analytical)
    table.numbers("loss", least=0)
    ids = table.labels("event") if "event" in table else None
    given = _rates(table, ids, rates)
    row_kinds = row_tags(table)
    rows, first = np.arange(len(table)), np.arange(len(table) + 1)
    if ids is not None and not (ids.dtype != object and (ids[1:] > ids[:-1]).all()):
        events, losses = numbered(ids), numbered(ids, row_kinds[1])
        hint = ". If its rows are parts of one event, name the column that parts them with tags=; or choose with where="
        table.require("event", firsts(losses)[losses] == rows, "come only once", hint)
        if "rate" in table:
            table.require("rate", given == given[firsts(events)][events], "be the same in every row of an event")
        rows, first = np.argsort(events, kind="stable"), np.concatenate([[0], np.cumsum(np.bincount(events))])
    return EventLossTable(event_set(table, ids, rows, first, row_kinds, secondary_uncertainty), given[rows[first[:-1]]])


def _rates(table: "Table", ids: Labels | None, rates: Any) -> Array:
    if "rate" in table:
        if rates is not None:
            refuse(
                table.place,
                "rates",
                "be left out, as the table has its own",
                rates,
                " (or give columns={'rate': None})",
            )
        return table.numbers("rate", least=0, percentages=True)
    if rates is None:
        raise ModelError(
            f"{table.place}: found no rates among the columns {[name for name in table.header if name]}. Name their "
            "column with columns={'rate': ...}, or give rates= as one number or a mapping from each event"
        )
    if not hasattr(rates, "items"):
        return np.full(len(table), non_negative.check(table.place, "rates", rates))
    if ids is None:
        refuse(table.place, "rates", "be one number, as the table has no column of events", rates)
    known = {event: non_negative.check(table.place, f"rates[{event!r}]", rate) for event, rate in rates.items()}
    found = np.array([known.get(event, np.nan) for event in ids.tolist()])
    table.require("event", ~np.isnan(found), "be one of those in rates")
    return found
