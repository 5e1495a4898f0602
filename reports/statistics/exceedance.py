"""Exceedance curves and return periods, which are always in years.

They are occurrence figures (OEP) on a report of the largest occurrence, and aggregate ones (AEP) on a total.
"""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

from reports.statistics.distributions import round_limits, with_errors
from reports.statistics.draws import Batch, Draws, Estimate, Key, several
from reports.statistics.kinds import is_surplus
from timeline import Results
from timeline.batch.plan import Column
from timeline.guards import Rule, finite, refuse
from timeline.report import EARLIER, LATER

if TYPE_CHECKING:
    import pandas as pd

USUAL_PERIODS = (2, 5, 10, 25, 50, 100, 200, 250, 500, 1000)
CONVENTIONS = {
    "quantile": "The 1-in-T loss is the least that is exceeded with probability at most 1/T a year.",
    "oasis": "Oasis's convention: of N years, the kth largest has return period N/k, and losses are interpolated.",
}

return_period = Rule("be more than one year, and finite", lambda years: 1 < years < math.inf)
_YEAR = re.compile(r"Y\d+|\d{4}(/\d\d)?")


def _horizon(results: Results) -> float | None:
    """Results that were loaded without their model still have its description."""
    if results.model is not None:
        return results.model.horizon
    return None if results.description is None else float(results.description["horizon"])


def _is_cut_short(column: Column, key: Any, horizon: float) -> bool:
    """Whether a cell is the year in which the horizon falls, or one after it."""
    cells = column.cells or ()
    return (
        LATER in cells and "first=" not in column.description and cells.index(key[1]) - (EARLIER in cells) > horizon - 1
    )


def _years(batch: Batch, key: Key, annual: bool) -> Draws:
    """A value for each year. The whole years of a report that is split by year are pooled."""
    name, horizon = batch.name(key), _horizon(batch.results)
    column = batch.results.columns[name]
    if is_surplus(batch.results, name):
        batch.notes.append(f"{name!r} is a surplus, so these are its best years. For the worst, use risk_measures.")
    if column.cells is None or isinstance(key, tuple):
        a_year = isinstance(key, tuple) and isinstance(key[1], str) and _YEAR.fullmatch(key[1])
        if horizon is not None and horizon != 1 and not (annual or a_year):
            hint = " (split it with by='accident year'; or, if it does cover just one year, give annual=True)"
            refuse(batch.owner, "a report", f"be by year, as the horizon is {horizon:g} years", key, hint)
        draws = batch.one(key)
        if a_year and horizon is not None and horizon % 1 and not annual and _is_cut_short(column, key, horizon):
            refuse(batch.owner, "a cell", f"be a whole year, and the horizon is {horizon:g} years", key)
        return draws
    years = sum(isinstance(cell, str) and bool(_YEAR.fullmatch(cell)) for cell in column.cells)
    are_the_models = "first=" not in column.description and (horizon is None or years == math.ceil(horizon))
    if not years or column.cells[years:] != (LATER,) or not are_the_models:
        rule = f"be split by the model's years alone, or be given with a cell, as {(name, column.cells[0])!r}"
        refuse(batch.owner, "a split report", rule, name)
    values = batch.results[name]
    if horizon is not None and horizon < 1:
        refuse(batch.owner, "the horizon", "hold a whole year for years to be pooled", horizon)
    if values[:, years].any():
        hint = " (by='accident year' puts each payment in the year of its loss)"
        refuse(batch.owner, "a report by year", "have nothing that runs off past its last year", name, hint)
    if horizon is not None:
        if horizon % 1:
            batch.notes.append("The last year, which the horizon cuts short, is left out.")
        years = math.floor(horizon)
    if years > 1:
        batch.notes.append(f"Each realization gives {years} years; the errors allow for their dependence.")
    return batch.draws(name, values[:, :years], column.tail_index)


def _oasis(draws: Draws, period: float) -> tuple[float, float]:
    """The loss and its TVaR."""
    size = len(draws.values)
    whole = abs(size / period - round(size / period)) < 1e-6
    rank = round(size / period) if whole else math.ceil(size / period)
    worst = np.sort(np.partition(draws.values, size - rank)[size - rank :])[::-1]
    loss = worst[-1]
    if not whole:
        shorter, longer = size / rank, size / (rank - 1)
        loss += (worst[-2] - worst[-1]) * (period - shorter) / (longer - shorter)
    return float(loss), float((worst[:-1].sum() + loss) / rank)


def _moved(estimate: Estimate, value: float) -> Estimate:
    shift = value - estimate.value
    return evolve(estimate, value=estimate.value + shift, low=estimate.low + shift, high=estimate.high + shift)


def return_periods(
    results: Results,
    names: Key | Iterable[Key] | None = None,
    periods: float | Iterable[float] = USUAL_PERIODS,
    *,
    convention: str = "quantile",
    annual: bool = False,
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """The loss and TVaR of each report at each return period, with intervals.

    convention: 'quantile' takes VaR and TVaR at 1 - 1/T; 'oasis' follows the Oasis Loss Modelling Framework.
    annual: says that a report covers one year although the horizon does not. A split by year needs no such word.
    """
    batch = Batch("return_periods", results, confidence)
    if not isinstance(convention, str) or convention not in CONVENTIONS:
        refuse(batch.owner, "convention", "be 'quantile' or 'oasis'", convention)
    if convention == "oasis" and results.weights is not None:
        refuse(batch.owner, "convention", "be 'quantile' for realizations that are weighted", convention)
    batch.notes.append(CONVENTIONS[convention])
    rows = []
    for draws in (_years(batch, key, annual) for key in batch.keys(names)):
        for period in several(return_period, batch.owner, "periods", periods):
            loss = tvar = Estimate()
            if draws.sample.resolves(1 - 1 / period):
                loss, tvar = draws.var(1 - 1 / period), draws.tvar(1 - 1 / period)
                if convention == "oasis":
                    level, mean = _oasis(draws, period)
                    loss, tvar = evolve(loss, value=level), _moved(tvar, mean)
            else:
                batch.notes.append(
                    f"No value for 1 in {period:,g}: it is beyond what {draws.sample.size:,} years show."
                )
            rows.append(((draws.label, int(period) if period.is_integer() else period), loss.row() + tvar.row()))
    return batch.table(rows, ["report", "return period"], with_errors("loss") + with_errors("TVaR"))


def exceedance_curve(
    results: Results,
    name: Key,
    losses: float | Iterable[float] | None = None,
    *,
    annual: bool = False,
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """The probability that a year's figure is above each of `losses`, and its reciprocal, the return period."""
    batch = Batch("exceedance_curve", results, confidence)
    draws = _years(batch, name, annual)
    rows = []
    for loss in round_limits(batch.owner, draws) if losses is None else several(finite, batch.owner, "losses", losses):
        chance = draws.share(draws.values > loss)
        if not chance.value:
            batch.notes.append(f"No return period for a loss that none of the {draws.sample.size:,} years exceeds.")
        rows.append((loss, [*chance.row(), 1 / chance.value if chance.value else math.nan]))
    return batch.table(rows, ["loss"], ["probability", "se", "low", "high", "return period"])
