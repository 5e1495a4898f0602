"""Programmes side by side on the same losses, and the parts that make up a tail."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.statistics.draws import Batch, Draws, Estimate, Key, in_tail, percent, several, strictly_inside
from timeline import Results
from timeline.guards import finite, refuse
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd

RESAMPLES = 400
_NOT_PARTS = re.compile(r"\b(IncomeStatement|LayerTotals|Surplus|Largest)\(")  # subtotals, stocks and maxima


def _paired(batches: Mapping[str, Batch]) -> None:
    first, *others = (batch.results for batch in batches.values())
    for label, other in zip(list(batches)[1:], others, strict=True):
        if (other.seed, len(other), other.sampling) != (first.seed, len(first), first.sampling):
            rule = f"have the first one's seed, size and sampling, {first.seed, len(first), first.sampling}"
            refuse("compare", repr(label), rule, (other.seed, len(other), other.sampling), " (so as to share losses)")
        if not np.array_equal(other.weights, first.weights):  # type: ignore[arg-type]
            refuse("compare", repr(label), "weight its realizations as the first one does", other.weights)


def compare(
    programmes: Mapping[str, Results | tuple[Results, Key]],
    name: Key | None = None,
    levels: float | Iterable[float] = (0.99,),
    *,
    tail: str = "upper",
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """The mean, sd, VaR and TVaR of a report under each programme, and their changes from the first.

    Run each with one seed and the same names for the lines, and they meet the same losses; the error of a change
    is then the paired one. A programme is its results, or a pair of results and the report to take from them.
    """
    if not isinstance(programmes, Mapping) or len(programmes) < 2:
        refuse("compare", "programmes", "map two or more names to results", programmes)
    given = {label: each if isinstance(each, tuple) else (each, name) for label, each in programmes.items()}
    batches = {label: Batch("compare", results, confidence) for label, (results, _) in given.items()}
    _paired(batches)
    first = next(iter(batches.values()))
    first.notes.append(f"Each change is from {next(iter(batches))!r}; its se and interval are paired.")
    checked = several(strictly_inside, "compare", "levels", levels)
    rows = []
    quantiles = {f"VaR {percent(p)}": p for p in checked}
    baseline: dict[str, Estimate] = {}
    for label, batch in batches.items():
        batch.notes = first.notes
        draws = batch.one(given[label][1])  # type: ignore[arg-type]
        estimates = {"mean": draws.mean(), "sd": draws.sd()} | {
            f"{statistic} {percent(p)}": in_tail("compare", draws, tail, statistic, p)
            for p in checked
            for statistic in ("VaR", "TVaR")
        }
        turned = draws if tail == "upper" else draws.of(-draws.values)
        if not baseline:
            baseline, turned_first = estimates, turned
        for statistic, estimate in estimates.items():
            change = _change(draws, estimate, baseline[statistic])
            if statistic in quantiles and math.isfinite(estimate.error + baseline[statistic].error):
                error = _paired_var_error(turned, turned_first, quantiles[statistic])
                reach = draws.reach * error
                change = Estimate(change.value, error, change.value - reach, change.value + reach)
            rows.append(((statistic, label), [estimate.value, estimate.error, *change.row()]))
    rows.sort(key=lambda row: list(baseline).index(row[0][0]))
    return first.table(rows, ["statistic", "programme"], ["value", "se", "change", "paired se", "low", "high"])


def _change(draws: Draws, estimate: Estimate, baseline: Estimate) -> Estimate:
    if estimate.influence is None or baseline.influence is None:
        return Estimate(estimate.value - baseline.value)
    return draws.around(estimate.value - baseline.value, estimate.influence - baseline.influence)


def _paired_var_error(new: Draws, old: Draws, p: float) -> float:
    """By the Bayesian bootstrap. Influence functions would miss that each VaR is the value of one realization, which
    is most of the error between programmes that are much alike.
    """
    if np.array_equal(new.values, old.values):
        return 0.0
    # Realizations that are alike once clipped are resampled as one class, which leaves few whatever the batch's size.
    pairs, classes = np.unique(new.around_var(p) + 1j * old.around_var(p), return_inverse=True)
    weights = np.ones(len(classes)) if new.sample.weights is None else new.sample.weights
    rng = np.random.default_rng(0)
    if new.groups is None:
        total, squares = np.bincount(classes, weights), np.bincount(classes, weights**2)
        scale = np.divide(squares, total, out=np.ones(len(total)), where=squares > 0)
        resamples = (rng.gamma(total / scale, scale) for _ in range(RESAMPLES))
    else:
        by_group = np.zeros((len(pairs), new.groups.max() + 1))
        np.add.at(by_group, (classes, new.groups), weights)
        resamples = (by_group @ rng.exponential(size=by_group.shape[1]) for _ in range(RESAMPLES))
    orders = [(values, np.argsort(values)) for values in (pairs.real, pairs.imag)]

    def var(values: Array, order: Any, resample: Array) -> float:
        cumulative = np.cumsum(resample[order])
        return float(values[order[np.searchsorted(cumulative, p * cumulative[-1])]])

    changes = np.array([var(*orders[0], each) - var(*orders[1], each) for each in resamples])
    return float(np.std(changes - changes[0], ddof=1))


def _signed_parts(batch: Batch, parts: Any) -> list[tuple[Draws, Array]]:
    signs = dict(parts) if isinstance(parts, Mapping) else dict.fromkeys(batch.keys(parts), 1.0)
    if parts is None or not signs:
        refuse(batch.owner, "parts", "name the reports that make up the total", parts)
    for key in signs:
        column = batch.results.columns[batch.name(key)]
        if isinstance(key, str) and column.cells and _NOT_PARTS.search(column.description):
            hint = f" (name the cells that do, as {(key, column.cells[0])!r})"
            refuse(batch.owner, "a split report", "have cells that add up to a whole", column.description, hint)
    return [
        (draws, finite.check(batch.owner, f"parts[{key!r}]", sign) * draws.values)
        for key, sign in signs.items()
        for draws in batch.each(key)
    ]


def allocate(
    results: Results,
    parts: Key | Iterable[Key] | Mapping[Key, float],
    level: float = 0.99,
    *,
    tail: str = "upper",
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """Each part's contribution to the TVaR of their total: its mean in the realizations that make up that tail.

    parts: a split report, a list of reports, or reports with signs, as {"gross": 1, "ceded": -1}.
    """
    batch = Batch("allocate", results, confidence)
    level = strictly_inside.check(batch.owner, "level", level)
    signed = _signed_parts(batch, parts)
    total = batch.draws("total", np.sum([values for _, values in signed], axis=0), min(d.tail_index for d, _ in signed))
    whole = in_tail(batch.owner, total, tail, "TVaR", level)
    turned = total if tail == "upper" else total.of(-total.values)
    in_the_tail, on_the_edge = _tail_weights(turned, level) if whole.influence is not None else (None, None)
    rows = []
    for draws, values in [*signed, (total, total.values)]:
        if draws is not total and not values.any():
            continue
        contribution = whole if draws is total else Estimate()
        if draws is not total and in_the_tail is not None:
            # The edge of the tail is itself estimated, which matters as far as the part is not zero there.
            at_edge = total.average(values * on_the_edge) / total.average(on_the_edge)
            contribution = total.around(total.average(values * in_the_tail), (values - at_edge) * in_the_tail)
        share = contribution.value / whole.value if whole.value else math.nan
        mean = draws.of(values).mean()
        rows.append((draws.label, [mean.value, mean.error, *contribution.row(), share]))
    batch.notes.append(f"The contributions add up to the TVaR of the total at {percent(level)}.")
    return batch.table(rows, ["part"], ["mean", "mean se", "contribution", "se", "low", "high", "share"])


def _tail_weights(total: Draws, level: float) -> tuple[Array, Array]:
    """Each realization's weight in the tail, those tied at its edge sharing alike; and which are near that edge."""
    edge = total.var(level)
    above, tied = total.values > edge.value, total.values == edge.value
    part_of_tied = max(1 - level - total.average(above), 0.0) / total.average(tied)
    near = (edge.low <= total.values) & (total.values <= edge.high)
    return (above + part_of_tied * tied) / (1 - level), (near | tied).astype(float)
