"""The values of one report over a batch, and estimates from them with their sampling errors.

Errors come from the standard error of the mean of an influence function. One mechanism thus covers weights,
quasi-random replicates, the dependent years of a long realization, and the difference between two batches.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from attrs import evolve, frozen

from reports.statistics.kinds import is_surplus
from timeline import Results
from timeline.batch.plan import summarized_names
from timeline.guards import Rule, refuse, suggest
from timeline.report import Array, is_spare
from timeline.results.sample import Groups, Sample
from timeline.results.summary import no_mean

if TYPE_CHECKING:
    from timeline.display.table import Table

# The name of a report, or the name of a split report and one of its cells.
Key: TypeAlias = str | tuple[str, Hashable]

strictly_inside = Rule("be above 0 and below 1", lambda p: 0 < p < 1)

FEW_IN_TAIL = 100
FEWEST_TELLING = 30  # a smaller number of values that differ from the rest says little of their spread


def percent(p: float) -> str:
    return f"{100 * p:.10g}%"


@frozen(eq=False)
class Estimate:
    """`influence` holds each value's first-order effect on the estimate."""

    value: float = math.nan
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    influence: Array | None = None

    def row(self) -> list[float]:
        return [self.value, self.error, self.low, self.high]

    def __neg__(self) -> "Estimate":
        influence = None if self.influence is None else -self.influence
        return Estimate(0.0 - self.value, self.error, 0.0 - self.high, 0.0 - self.low, influence)


class Draws:
    """`values` has a row for each realization, and several columns where its years are pooled.

    What must be said about the estimates gathers in `notes`.
    """

    def __init__(
        self,
        label: str,
        values: Array,
        weights: Array | None,
        groups: Groups | None,
        tail_index: float,
        confidence: float,
    ) -> None:
        self.label = label
        self.rows = np.asarray(values, dtype=float).reshape(len(values), -1)
        self.weights = weights
        self.groups = groups
        self.tail_index = tail_index
        self.confidence = confidence
        self.values = self.rows.reshape(-1)
        self.sample = Sample(self.values, None if weights is None else np.repeat(weights, self.rows.shape[1]))
        self.notes: list[str] = []
        self.is_surplus = False

    def of(self, values: Array, tail_index: float | None = None) -> "Draws":
        """Other values for the same realizations, with the same notes."""
        tail = self.tail_index if tail_index is None else tail_index
        other = Draws(self.label, values.reshape(len(self.rows), -1), self.weights, self.groups, tail, self.confidence)
        other.notes = self.notes
        return other

    def first(self, count: int) -> "Draws":
        weights, groups = (None if each is None else each[:count] for each in (self.weights, self.groups))
        other = Draws(self.label, self.rows[:count], weights, groups, self.tail_index, self.confidence)  # type: ignore[arg-type]
        other.notes, other.is_surplus = self.notes, self.is_surplus
        return other

    @cached_property
    def reach(self) -> float:
        """The half-width of an interval, in standard errors."""
        if self.groups is None:
            return self._normal_reach
        from scipy.special import stdtrit

        return float(stdtrit(int(self.groups.max()), (1 + self.confidence) / 2))

    def average(self, values: Any) -> float:
        return float(np.average(values, weights=self.sample.weights))

    def error(self, influence: Any) -> float:
        by_realization = np.reshape(influence, self.rows.shape).mean(axis=1)
        if len(by_realization) > 1 and not np.ptp(by_realization):
            return 0.0  # and not the rounding of their mean
        return Sample(by_realization, self.weights, self.groups).standard_error

    def around(self, value: float, influence: Array) -> Estimate:
        """A normal interval, lengthened by the Cornish-Fisher term on the side to which the influence is skewed.

        A sample that lacks the rare large values has both a low estimate and a low error, and needs that room.
        """
        error = self.error(influence)
        stretch = self._skewness(influence) * (2 * self._normal_reach**2 + 1) / 6 if error > 0 else 0.0
        low, high = value - (self.reach - min(stretch, 0)) * error, value + (self.reach + max(stretch, 0)) * error
        return Estimate(value, error, low, high, influence)

    def mean(self) -> Estimate:
        return self.around(self.sample.mean, self.values) if self.has_mean() else Estimate()

    def sd(self) -> Estimate:
        if not self.has_mean() or self.tail_index <= 2:
            return Estimate()
        if self.tail_index <= 4:
            self.notes.append(
                f"{self.label!r} has no finite fourth moment, so the error of its sd understates the doubt."
            )
        sd = self.sample.sd
        return self.around(sd, (self.values - self.sample.mean) ** 2 / (2 * sd) if sd else np.zeros(len(self.values)))

    def share(self, hits: Any) -> Estimate:
        """The probability of `hits`, with Wilson's interval, which is sound even when there are none."""
        influence = np.asarray(hits, dtype=float)
        p, error = self.average(influence), self.error(influence)
        spread = self.reach**2 / self._effective_size(p, error)
        centre, half = p + spread / 2, math.sqrt(spread * p * (1 - p) + spread**2 / 4)
        low, high = (centre - half) / (1 + spread) if p > 0 else 0.0, (centre + half) / (1 + spread) if p < 1 else 1.0
        return Estimate(p, error, low, high, influence)

    def var(self, p: float) -> Estimate:
        """The interval lies between two order statistics, and so assumes nothing about the distribution."""
        if not self.resolves(p):
            return Estimate()
        value = self.sample.var(p)
        # At an atom, the probability on either side of it may be the less well known.
        sides = [(self.values > value).astype(float), (self.values >= value).astype(float)]
        size = min(self._effective_size(self.average(side), self.error(side)) for side in sides)
        low, high = self._between_ranks(p, size)
        error = (high - low) / (2 * self.reach)
        if not math.isfinite(error):
            self.notes.append("An infinite bound: there are too few realizations beyond that level to set one.")
            return Estimate(value, math.nan, low, high)
        return Estimate(value, error, low, high)

    def tvar(self, p: float) -> Estimate:
        if not self.resolves(p) or not self.has_mean():
            return Estimate()
        if self.sample.size * (1 - p) < FEW_IN_TAIL - 1e-6:
            self.notes.append(f"A TVaR that rests on under {FEW_IN_TAIL} values has an error that is itself rough.")
        excess = np.maximum(self.values - self.sample.var(p), 0)
        estimate = self.around(self.sample.tvar(p), excess / (1 - p))
        if estimate.error:
            return estimate
        # The whole tail is at one value, such as a limit, whose true probability may yet be less than the tail's.
        if np.ptp(self.values):
            self.notes.append(f"The worst {percent(1 - p)} of {self.label!r} are all equal; anything worse is unseen.")
        fewest = self.share(self.values >= estimate.value).low
        shortfall = max(1 - fewest / (1 - p), 0.0)
        low = estimate.value - shortfall * (estimate.value - self._quantile(max(p - (1 - p - fewest), 0.0)))
        return evolve(estimate, error=(estimate.value - low) / self.reach, low=low) if shortfall else estimate

    def resolves(self, p: float) -> bool:
        thinner = max(p, 1 - p) if p else 0.0
        if self.sample.resolves(p) and (self.weights is not None or self.sample.resolves(thinner)):
            return True
        self.notes.append(f"No value at {percent(p)}: it is beyond what {self.sample.size:,} values show.")
        return False

    def has_mean(self) -> bool:
        if infinite := int(np.isinf(self.values).sum()):
            self.notes.append(f"{self.label!r} is infinite in {infinite:,} realizations, so it has no mean.")
            return False
        if self.tail_index <= 1:
            self.notes.append(no_mean(self.label, self.tail_index))
        elif self.tail_index <= 2:
            self.notes.append(
                f"{self.label!r} rests on amounts with no finite variance: it has no sd, and the errors of its mean "
                "and TVaR understate the doubt."
            )
        return self.tail_index > 1

    @property
    def _normal_reach(self) -> float:
        return NormalDist().inv_cdf((1 + self.confidence) / 2)

    def _skewness(self, influence: Array) -> float:
        """That of the estimate, from the parts of it that are independent."""
        parts = np.reshape(influence, self.rows.shape).mean(axis=1) - self.average(influence)
        parts = parts if self.weights is None else parts * self.weights
        parts = parts if self.groups is None else np.bincount(self.groups, parts)
        parts = parts / (np.abs(parts).max() or 1.0)
        squares = parts * parts
        return float((squares * parts).sum() / (squares.sum() or 1.0) ** 1.5)

    def around_var(self, p: float) -> Array:
        """The values, clipped to a range so wide that no resample would have its VaR outside it."""
        noise = max(self.error(self.values > self.sample.var(p)), math.sqrt(p * (1 - p) / len(self.rows)))
        return self.values.clip(self._quantile(max(p - 6 * noise, 0.0)), self._quantile(p + 6 * noise))

    def _effective_size(self, p: float, error: float) -> float:
        """How many independent, equally likely values would show the probability `p` with this error."""
        if self.weights is None and self.groups is None and self.rows.shape[1] == 1:
            return len(self.rows)
        if error > 1e-12 and 0 < p < 1:
            return p * (1 - p) / error**2
        return len(self.rows) if self.weights is None else float(self.weights.sum() ** 2 / (self.weights**2).sum())

    def _between_ranks(self, p: float, size: float) -> tuple[float, float]:
        from scipy.special import bdtrik

        size = max(round(size * (self._normal_reach / self.reach) ** 2), 1) if math.isfinite(self.reach) else 1
        outside = (1 - self.confidence) / 2
        low = math.ceil(bdtrik(outside, size, p)) if (1 - p) ** size < outside else 0
        high = size + 1 - (math.ceil(bdtrik(outside, size, 1 - p)) if p**size < outside else 0)
        return (
            -math.inf if low < 1 else self._quantile((low - 0.5) / size),
            math.inf if high > size else self._quantile((high - 0.5) / size),
        )

    def _quantile(self, p: float) -> float:
        if p < 1 and self.sample.resolves(p):
            return self.sample.var(p)
        return float((self.values if self.sample.weights is None else self.values[self.sample.weights > 0]).max())


class Batch:
    """Results, as the function named `owner` reads them."""

    def __init__(self, owner: str, results: Results, confidence: float) -> None:
        if not isinstance(results, Results):
            refuse(owner, "results", "be the Results of Model.simulate", results)
        self.owner = owner
        self.results = results
        self.confidence = strictly_inside.check(owner, "confidence", confidence)
        self.notes = [
            f"{len(results):,} realizations, seed {results.seed}; se is a standard error, and low and high bound a "
            f"{percent(self.confidence)} interval."
        ]

    def draws(self, label: str, values: Array, tail_index: float) -> Draws:
        if undefined := int(np.isnan(values).sum()):
            refuse(self.owner, repr(label), "have a value in every realization", f"NaN in {undefined:,}")
        draws = Draws(label, values, self.results.weights, self.results.groups, tail_index, self.confidence)
        draws.notes = self.notes
        return draws

    def name(self, key: Any) -> str:
        name = key[0] if isinstance(key, tuple) and len(key) == 2 else key
        if not isinstance(name, str) or name not in self.results.columns:
            refuse(self.owner, "a report", "be named in the results", name, suggest(name, self.results.columns))
        self.notes += self.results.columns[name].caveats
        return name

    def each(self, key: Key, spare: bool = True) -> Iterator[Draws]:
        """A report, one cell of it, or else every cell; without `spare`, not an unused one such as 'later'."""
        name = self.name(key)
        column, values = self.results.columns[name], self.results[name]
        if isinstance(key, tuple) and key[1] not in (column.cells or ()):
            refuse(self.owner, "a cell", f"be one of those of {name!r}", key[1], suggest(key[1], column.cells or ()))
        chosen = [(name, values)] if column.cells is None else []
        for at, cell in enumerate(column.cells or ()):
            if cell == key[1] if isinstance(key, tuple) else spare or not is_spare(cell) or values[:, at].any():
                chosen.append((f"{name}[{cell}]", values[:, at]))
        for label, figures in chosen:
            draws = self.draws(label, figures, column.tail_index)
            draws.is_surplus = is_surplus(self.results, name)
            yield draws

    def one(self, key: Key) -> Draws:
        cells = self.results.columns[self.name(key)].cells
        if cells is not None and isinstance(key, str):
            refuse(self.owner, "a split report", f"be given with a cell, as {(key, cells[0])!r}", key)
        return next(self.each(key))

    def keys(self, names: Any) -> list[Key]:
        """One key, a list of them, or by default every report that a summary shows."""
        if names is None:
            columns = self.results.columns
            return [*summarized_names(columns)]
        if isinstance(names, str) or not isinstance(names, Iterable):
            return [names]
        if isinstance(names, tuple) and len(names) == 2 and self.results.columns[self.name(names[0])].cells:
            return [names]
        return list(names) or refuse(self.owner, "names", "name at least one report", names)

    def table(self, rows: Iterable[tuple[Any, Iterable[Any]]], index: list[str], columns: list[str]) -> "Table":
        return make_table(rows, index, columns, self.notes)


def make_table(
    rows: Iterable[tuple[Any, Iterable[Any]]], index: list[str], columns: list[str], notes: Iterable[str]
) -> "Table":
    """`rows` pairs each label, a tuple if `index` names several levels, with its figures."""
    import pandas as pd

    from timeline.display.table import Table

    pairs = list(rows)
    labels = [label for label, _ in pairs]
    axis = pd.MultiIndex.from_tuples(labels, names=index) if len(index) > 1 else pd.Index(labels, name=index[0])
    return Table([list(figures) for _, figures in pairs], index=axis, columns=columns).annotate(notes)


def several(rule: Rule, owner: str, term: str, values: Any) -> tuple[float, ...]:
    """One number or a list of them."""
    if not isinstance(values, Iterable):
        return (rule.check(owner, term, values),)
    return rule.check_each(owner, term, values) or refuse(owner, term, "hold at least one number", values)


def in_tail(owner: str, draws: Draws, tail: str, statistic: str, p: float) -> Estimate:
    """VaR or TVaR, where the bad values are the high ones or, for the 'lower' tail, the low ones."""
    if tail not in ("upper", "lower"):
        refuse(owner, "tail", "be 'upper' (for losses) or 'lower' (for profit or surplus)", tail)
    if draws.is_surplus and tail == "upper":
        draws.notes.append("The upper tail of a surplus is its best outcomes. For the worst, give tail='lower'.")
    turned = draws if tail == "upper" else draws.of(-draws.values)
    estimate = turned.var(p) if statistic == "VaR" else turned.tvar(p)
    return estimate if tail == "upper" else -estimate
