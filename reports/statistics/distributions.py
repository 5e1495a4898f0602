"""The distribution of a report: its function, a frequency table, VaR and TVaR, and quantile lines."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from reports.statistics.draws import Batch, Draws, Key, in_tail, percent, several, strictly_inside
from timeline import Results
from timeline.guards import finite, positive, refuse

if TYPE_CHECKING:
    import pandas as pd

MOST_CLASSES = 1000
BURNECKI_LEVELS = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999)


def round_limits(owner: str, draws: Draws, width: float | None = None) -> list[float]:
    """Multiples of `width`, by default a round one that gives some twenty classes, that span the finite values."""
    values = draws.values[np.isfinite(draws.values)]
    least, most = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    if width is None:
        if least == most:
            return [least]
        rough = max((most - least) / 25, 1.0 if np.array_equal(values, values.round()) else 0.0)
        power = 10.0 ** math.floor(math.log10(rough))
        width = next(step * power for step in (1, 2, 5, 10) if step * power >= rough)
    if (most - least) / width > MOST_CLASSES:
        refuse(owner, "width", f"give at most {MOST_CLASSES:,} classes from {least:g} to {most:g}", width)
    multiples = range(math.floor(least / width), math.ceil(most / width) + 2)
    limits = [float(f"{n * width:.15g}") for n in multiples]  # 3 × 0.1 is 0.3
    return [limit for before, limit in pairwise([-math.inf, *limits]) if limit >= least and before < most]


def distribution_function(
    results: Results, name: Key, at: float | Iterable[float] | None = None, *, confidence: float = 0.95
) -> "pd.DataFrame":
    """The probability that a report is at most each value in `at`."""
    batch = Batch("distribution_function", results, confidence)
    draws = batch.one(name)
    points = round_limits(batch.owner, draws) if at is None else several(finite, batch.owner, "at", at)
    rows = [(x, draws.share(draws.values <= x).row()) for x in points]
    return batch.table(rows, ["at most"], ["probability", "se", "low", "high"])


def frequency_table(
    results: Results, name: Key, limits: Iterable[float] | None = None, *, width: float | None = None
) -> "pd.DataFrame":
    """Guiahi's table of the share of realizations in each class of a report's values.

    A class runs from above the last upper limit to its own, inclusive. Give the upper `limits` or a class `width`.
    Values above the last limit get a class of their own.
    """
    batch = Batch("frequency_table", results, 0.95)
    batch.notes[0] = f"{len(results):,} realizations, seed {results.seed}; se is a standard error."
    draws = batch.one(name)
    if limits is None:
        edges = round_limits(batch.owner, draws, None if width is None else positive.check(batch.owner, "width", width))
    else:
        if width is not None:
            refuse(batch.owner, "width", "be left out when limits are given", width)
        edges = list(several(finite, batch.owner, "limits", limits))
        if any(below >= above for below, above in pairwise(edges)):
            refuse(batch.owner, "limits", "rise", edges)
    if draws.values.max() > edges[-1]:
        edges.append(math.inf)
    classes = np.searchsorted(edges, draws.values)
    rows = []
    for at, limit in enumerate(edges):
        inside, so_far = draws.share(classes == at), draws.share(classes <= at)
        figures = [inside.value, inside.error, so_far.value, so_far.error, draws.average(classes > at)]
        rows.append((limit, [int((classes == at).sum()), *figures]))
    return batch.table(
        rows, ["upper limit"], ["count", "share", "share se", "cumulative", "cumulative se", "remainder"]
    )


def risk_measures(
    results: Results,
    names: Key | Iterable[Key] | None = None,
    levels: float | Iterable[float] = (0.9, 0.99, 0.995),
    *,
    tail: str = "upper",
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """VaR and TVaR of each report at each level, with intervals.

    VaR at p is the least x with F(x) >= p, and TVaR is the mean of the worst 1 - p of the probability. For a
    profit or a surplus, whose worst values are the lowest, give `tail="lower"`.
    """
    batch = Batch("risk_measures", results, confidence)
    rows = []
    for draws in (each for key in batch.keys(names) for each in batch.each(key)):
        for p in several(strictly_inside, batch.owner, "levels", levels):
            var, tvar = (in_tail(batch.owner, draws, tail, statistic, p) for statistic in ("VaR", "TVaR"))
            rows.append(((draws.label, percent(p)), var.row() + tvar.row()))
    return batch.table(rows, ["report", "level"], with_errors("VaR") + with_errors("TVaR"))


def quantile_lines(
    results: Results, name: str, levels: float | Iterable[float] = BURNECKI_LEVELS, *, confidence: float = 0.95
) -> "pd.DataFrame":
    """Quantiles of each cell of a report, such as a surplus path. `["quantile"].unstack()` has a column a line."""
    batch = Batch("quantile_lines", results, confidence)
    cells = results.columns[batch.name(name)].cells
    if cells is None or not isinstance(name, str):
        refuse(batch.owner, "the report", "be a whole split report, such as Surplus(...).path('month')", name)
    checked = several(strictly_inside, batch.owner, "levels", levels)
    rows = [
        ((cell, p), draws.var(p).row()) for cell, draws in zip(cells, batch.each(name), strict=True) for p in checked
    ]
    return batch.table(rows, ["at", "level"], ["quantile", "se", "low", "high"])


def with_errors(name: str) -> list[str]:
    return [name, f"{name} se", f"{name} low", f"{name} high"]
