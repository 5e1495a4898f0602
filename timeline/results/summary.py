"""The summary of a batch, and what must be said about it."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from timeline.batch.plan import summarized_names
from timeline.display.words import counted
from timeline.report import is_spare
from timeline.results.sample import probability

if TYPE_CHECKING:
    from timeline.display.table import Table
    from timeline.results.outcome import Outcome


def no_mean(name: str, tail_index: float) -> str:
    return (
        f"{name!r} rests on amounts with tail index {tail_index:g}, whose mean does not exist (it is infinite). "
        "Quantiles and figures that have a limit are sound; the average of a sample is not."
    )


def _percent(p: float) -> str:
    return f"{100 * p:.10g}%"


def _caveats(name: str, tail_index: float, undefined: int) -> Iterator[str]:
    if undefined:
        yield f"{name!r} is undefined or infinite in {undefined:,} realizations, so it has no statistics."
    elif tail_index <= 1:
        yield no_mean(name, tail_index)
    elif tail_index <= 2:
        yield f"{name!r} rests on amounts with no finite variance: its sd and standard error understate the doubt."


def summarize(results: "Outcome", quantiles: Sequence[float], tvar: Sequence[float]) -> "Table":
    from timeline.display.table import Table

    quantiles = probability.check_each("Results.summary", "quantiles", quantiles)
    tvar = probability.check_each("Results.summary", "tvar", tvar)
    columns = ["mean", "se", "sd", *map(_percent, quantiles), *(f"TVaR {_percent(p)}" for p in tvar)]
    notes = [f"{counted(len(results), 'realization')}, seed {results.seed}; se is the standard error of the mean."]
    rows = {}
    shown = summarized_names(results.columns)
    cells = [cell for column in results.columns.values() for cell in column.cells or [None] * column.width]
    for cell, (label, name, sample) in zip(cells, results.samples(), strict=True):
        undefined = sample.undefined
        if name not in shown or (is_spare(cell) and not undefined and sample.mean == 0 and not sample.sd > 0):
            continue
        tail_index = results.columns[name].tail_index
        notes += [*results.columns[name].caveats, *_caveats(name, tail_index, undefined)]
        if undefined:
            rows[label] = [math.nan] * len(columns)
            continue
        moments = [sample.mean, sample.standard_error, sample.sd]
        tails = [sample.tvar(p) for p in tvar]
        if tail_index <= 1:
            moments, tails = [math.nan] * 3, [math.nan] * len(tvar)
        rows[label] = moments + [sample.var(p) for p in quantiles] + tails
        if beyond := sorted({p for p in quantiles + tvar if not sample.resolves(p)}):
            notes.append(f"No value at {', '.join(map(_percent, beyond))}: beyond what this many realizations show.")
    return Table(list(rows.values()), index=list(rows), columns=columns).annotate(notes)
