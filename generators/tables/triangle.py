"""Development triangles, laid out long or wide."""

import re
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from attrs import frozen

from generators.tables.grouping import Labels, firsts, numbered
from generators.tables.reading.layout import Layout, Options, Source, age_columns, plain, warn
from timeline import ModelError
from timeline.guards import refuse
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd

    from generators.tables.reading.table import Table

MOST_CELLS = 10_000_000

_LAYOUT = Layout(
    "read_triangle",
    {
        "origin": "origin originyear originperiod accidentyear accyear ay underwritingyear uwyear uy policyyear "
        "accidentperiod accidentquarter lossyear > year",
        "development": "lag developmentlag devlag age developmentage > development dev developmentyear devyear "
        "developmentperiod developmentmonths calendaryear valuationyear",
        "amount": "values value amount loss losses claims paid incurred paidloss incurredloss cumulative cumpaid "
        "cumulativepaid cumpaidloss incurloss incremental",
    },
    required=("origin",),
    keys=("origin",),
    summed="",  # a cumulative amount can well be the sum of those above it
    scaled=("amount",),
    corner="origin",
)


@frozen(eq=False, repr=False)
class LossTriangle:
    """Cumulative `values`, with a row for each of the `origins`, a column for each of the `ages`, and NaN to come."""

    origins: tuple[Any, ...]
    ages: tuple[int, ...]
    values: Array

    def factors(self) -> Array:
        """The chain ladder's factors from each age to the next, weighted by volume."""
        both = ~np.isnan(self.values[:, :-1] + self.values[:, 1:])
        before, after = (np.sum(each, axis=0, where=both) for each in (self.values[:, :-1], self.values[:, 1:]))
        for at in np.flatnonzero(before == 0):
            refuse("LossTriangle", f"the amounts at age {self.ages[at]}", "not add up to nothing, for a factor", 0)
        return np.asarray(after / before)

    def pattern(self) -> Array:
        """The share of the ultimate that comes at each age, with no tail beyond the last."""
        developed = np.cumprod([1.0, *self.factors()])
        return np.asarray(np.diff(developed / developed[-1], prepend=0.0))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.values, pd.Index(self.origins, name="origin"), pd.Index(self.ages, name="age"))

    def __repr__(self) -> str:
        return self.to_frame().to_string(na_rep="", float_format=lambda value: f"{value:,.10g}")


def read_triangle(source: Source, *, cumulative: bool = True, **options: Unpack[Options]) -> LossTriangle:
    """A triangle with a row for each `origin`, `development` and `amount`, or with a column for each age.

    Development given as the calendar year becomes ages 1, 2, 3 and so on. Give `cumulative=False` for increments.
    """
    if not isinstance(cumulative, bool):
        refuse("read_triangle", "cumulative", "be True or False", cumulative)
    table = _LAYOUT.read(source, options)
    origins = table.labels("origin")
    _check_origins(table, origins)
    columns = age_columns(table.header)
    if "development" in table.places and "amount" in table.places:
        name = table.header[table.places["amount"]]
        if plain(name).startswith("increm" if cumulative else "cum"):
            refuse(table.place, "cumulative", f"be {not cumulative} for the column {name!r}", cumulative)
        ages, amounts = table.wholes("development", 0), table.numbers("amount", blanks=True)
        rows, key = np.arange(len(table)), numbered(origins, ages)
    elif len(set(columns.values())) == len(columns) > 1:
        table.places |= {f"age {age}": at for at, age in columns.items()}
        if others := [name for at, name in enumerate(table.header) if name and at not in table.places.values()]:
            warn(f"{table.place}: left out the columns {others}, whose names are not ages")
        amounts = np.concatenate([table.numbers(f"age {age}", blanks=True) for age in columns.values()])
        ages = np.repeat(list(columns.values()), len(table))
        rows, key = np.tile(np.arange(len(table)), len(columns)), numbered(origins)
    else:
        raise ModelError(
            f"{table.place}: a triangle must have a column for each age, or else columns for 'development' and "
            f"'amount', got {table.header}. Name them with columns={{'development': ..., 'amount': ...}}"
        )
    hint = ". If the table holds several triangles, choose one with where="
    table.require("origin", firsts(key)[key] == np.arange(len(table)), "come once at each age", hint)
    if np.isnan(amounts).all():
        raise ModelError(f"{table.place}: the triangle has no amounts")
    return _laid_out(table, origins, rows, ages, amounts, cumulative)


def _check_origins(table: "Table", origins: Labels) -> None:
    """Rows of factors or averages below a triangle would be developed with it."""
    if origins.dtype == object:
        for look in (r"\d{4}|^\d+$", r"\d"):
            if (periods := np.array([bool(re.search(look, origin)) for origin in origins])).any():
                others = [table.row(at) for at in np.flatnonzero(~periods)[:20]]
                hint = f". If it is not one, give skip_rows={others}"
                return table.require("origin", periods, "name a period, as other rows do", hint)


def _laid_out(
    table: "Table", origins: Labels, rows: Labels, ages: Labels, amounts: Array, cumulative: bool
) -> LossTriangle:
    names, down = np.unique(origins, return_inverse=True) if origins.dtype != object else _as_listed(origins)
    if ages.min() >= 1000:
        if origins.dtype == object or origins.max() < 1000:
            table.refuse("origin", 0, "be a year, as development is by calendar year")
        ages = ages - origins[rows] + 1
        for at in rows[(ages < 1) & (np.abs(amounts) > 0)]:
            table.refuse("origin", at, "be no later than the calendar years in which it has amounts")
        rows, amounts, ages = rows[ages > 0], amounts[ages > 0], ages[ages > 0]
    steps = np.unique(ages)
    if not cumulative and len(steps) > 1 and steps[-1] < MOST_CELLS:  # an age with no movement may have no row
        steps = np.arange(steps[0], steps[-1] + 1, np.gcd.reduce(np.diff(steps)))
    if len(names) * len(steps) > MOST_CELLS:
        refuse(table.place, "a triangle", f"have at most {MOST_CELLS:,} cells", len(names) * len(steps))
    values = np.full((len(names), len(steps)), np.nan)
    values[down[rows], np.searchsorted(steps, ages)] = amounts
    # With no empty cell, nothing is still to come, though the first or the last origin ends in a zero.
    padded = len(names) > 1 and not np.isnan(values).any() and not values[[0, -1], -1].all()
    if not cumulative:
        if padded:
            warn(f"{table.place}: its zeros are read as no movement. If they stand for the future, leave them empty")
        values = _accumulated(values)
    elif ((values[:, 1:] == 0) & (values[:, :-1] > 0)).sum() > (0 if padded else 1) or (
        (np.diff(values) < 0).sum() > (np.diff(values) >= 0).sum()
    ):
        warn(
            f"{table.place}: many amounts fall from one age to the next. If they are increments, give "
            "cumulative=False; if zeros stand for the future, leave those cells empty"
        )
    for row, column in np.argwhere(np.isnan(values[:, :-1]) & ~np.isnan(values[:, 1:]))[:1]:
        warn(f"{table.place}: origin {names[row]} has no amount at age {steps[column]}, so its factors leave that out")
    width = np.flatnonzero(~np.isnan(values).all(axis=0)).max(initial=0) + 1
    return LossTriangle(tuple(names.tolist()), tuple(steps[:width].tolist()), values[:, :width])


def _accumulated(increments: Array) -> Array:
    """An empty cell is no movement, as far as the latest diagonal or the age that a later origin has reached."""
    count, width = increments.shape
    latest = np.where(np.isnan(increments), -1, np.arange(width)).max(axis=1)
    if latest[0] < latest[-1]:  # the newest origin is listed first
        return _accumulated(increments[::-1])[::-1]
    reached = np.maximum.accumulate(latest[::-1])[::-1]
    diagonal = np.arange(count)[::-1]
    if latest[-1] == 0 and (latest <= diagonal).all():
        reached = diagonal
    return np.where(np.arange(width) <= reached[:, None], np.nancumsum(increments, axis=1), np.nan)


def _as_listed(labels: Labels) -> tuple[Labels, Labels]:
    numbers = numbered(labels)
    return labels[firsts(numbers)], numbers
