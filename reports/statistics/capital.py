"""The capital for a given probability of ruin, by Frees's stochastic approximation and by the plain quantile."""

import math
import re
import secrets
from collections.abc import Iterator
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from reports.events.formulas import require_report
from reports.statistics.draws import make_table, percent, strictly_inside
from reports.surplus.terms import Surplus
from timeline import Model, Report
from timeline.batch.plan import Plan, Runner
from timeline.guards import Rule, positive_whole, refuse, whole
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd

OWNER = "capital_for_ruin"
MOST_KEPT = 250_000  # of the worst values, for the plain quantile
FEWEST_RUINS, PILOT_RUINS = 20, 50

_ruin = Rule("be above 0 and below 0.5", lambda p: 0 < p < 0.5)


class Approximation:
    """Frees's recursion, θ += (I(Z > θ) - α) / (n f), which keeps no values.

    It starts from the quantile of a pilot, weighted as that many steps. The density f is the share of values
    within a slowly narrowing window about θ, over the window's width.
    """

    def __init__(self, pilot: Array, probability: float) -> None:
        self._probability = probability
        self._pilot_size = self.count = len(pilot)
        below, self.capital, above = np.quantile(pilot, 1 - probability * np.array([1.5, 1, 0.5])).tolist()
        self._pilot_reach = (above - below) / 2
        near = pilot[np.abs(pilot - self.capital) <= self._pilot_reach]
        self.has_density = self._pilot_reach > 0 and len(np.unique(near)) > len(near) / 2
        self._weight = len(near) / (2 * self._pilot_reach) if self.has_density else math.nan  # n f

    def add(self, values: Array) -> None:
        counts = np.arange(self.count + 1, self.count + len(values) + 1)
        reaches = self._pilot_reach * (counts / self._pilot_size) ** -0.2
        capital, weight, probability = self.capital, self._weight, self._probability
        for value, reach in zip(values.tolist(), reaches.tolist(), strict=True):
            if abs(value - capital) <= reach:
                weight += 0.5 / reach
            capital += ((value > capital) - probability) / weight
        self.capital, self._weight = capital, weight
        self.count += len(values)

    @property
    def standard_error(self) -> float:
        """sqrt(α (1 - α) / n) / f. Frees's paper prints f under the root, where it should be squared."""
        return math.sqrt(self._probability * (1 - self._probability) * self.count) / self._weight


class Worst:
    """The `size` greatest values so far."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._pieces: list[Array] = []
        self._floor = -math.inf
        self._held = 0

    def add(self, values: Array) -> None:
        self._pieces.append(values[values > self._floor])
        self._held += len(self._pieces[-1])
        if self._held > 2 * self._size or len(self._pieces) > 1000:
            self._pieces = [self.descending()]
            self._held = len(self._pieces[0])
            self._floor = self._pieces[0][-1] if self._held == self._size else -math.inf

    def descending(self) -> Array:
        return np.sort(np.concatenate(self._pieces))[::-1][: self._size].copy()


def _stretches(runner: Runner, first: int, stop: int) -> Iterator[Array]:
    for at in range(first, stop, runner.most_at_once):
        values = runner.run(at, min(runner.most_at_once, stop - at))["capital"][:, 0]
        if not np.isfinite(values).all():
            refuse(OWNER, "the capital needed", "be finite in every realization", values[~np.isfinite(values)][0])
        yield values


def _plan(model: Model, surplus: Report, realizations: int, seed: int | None) -> Plan:
    if not isinstance(model, Model):
        refuse(OWNER, "model", "be a Model (with Results, use risk_measures on surplus.capital_needed)", model)
    needed = surplus.capital_needed if isinstance(surplus, Surplus) else require_report(OWNER, "surplus", surplus)
    if re.fullmatch(r"Surplus\(.*\)\.(minimum|ruined|ruin_time|dividends)", repr(needed)):
        refuse(OWNER, "surplus", "be the Surplus itself, not a figure of it", surplus)
    plan = Plan(model, {"capital": needed}, secrets.randbits(53) if seed is None else whole.check(OWNER, "seed", seed))
    if plan.columns["capital"].cells is not None:
        refuse(OWNER, "surplus", "be a Surplus, or a report of a single number", surplus)
    if plan.weights(realizations) is not None:
        hint = " (simulate surplus.capital_needed, and use risk_measures)"
        refuse(OWNER, "the model", "have equally likely realizations", "weights", hint)
    return plan


def capital_for_ruin(
    model: Model,
    surplus: Report,
    probability: float,
    realizations: int,
    *,
    seed: int | None = None,
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """The starting capital with which a `Surplus` is ruined with this probability. Memory does not grow with the run.

    The surplus's own capital plays no part. Any other report is taken as the capital needed in each realization.
    """
    from scipy.special import bdtrik

    probability = _ruin.check(OWNER, "probability", probability)
    confidence = strictly_inside.check(OWNER, "confidence", confidence)
    size = positive_whole.check(OWNER, "realizations", realizations)
    if size * probability < FEWEST_RUINS - 1e-6:
        rule = f"be at least {math.ceil(FEWEST_RUINS / probability - 1e-6):,}, to see {FEWEST_RUINS} ruins"
        refuse(OWNER, "realizations", rule, realizations)
    plan = _plan(model, surplus, size, seed)
    runner = Runner(plan)
    # Each of these is a number of values above an order statistic: the quantile, and the ends of its interval.
    ranks = [math.floor(size * probability + 1e-6)]
    ranks += [math.ceil(bdtrik((1 + sign * confidence) / 2, size, probability)) for sign in (1, -1)]
    ranks[2] = max(ranks[2] - 1, 0)
    worst = Worst(ranks[1] + 1) if ranks[1] < MOST_KEPT else None
    pilot = np.concatenate(list(_stretches(runner, 0, min(size // 2, round(PILOT_RUINS / probability)))))
    approximation = Approximation(pilot, probability)
    if worst is not None:
        worst.add(pilot)
    for values in _stretches(runner, len(pilot), size):
        if approximation.has_density:
            approximation.add(values)
        if worst is not None:
            worst.add(values)

    reach = NormalDist().inv_cdf((1 + confidence) / 2)
    notes = [
        f"Ruin with probability {percent(probability)}; {size:,} realizations, seed {plan.seed}; low and high bound a "
        f"{percent(confidence)} interval.",
        *plan.columns["capital"].caveats,
    ]
    stochastic = plain = [math.nan] * 4
    if approximation.has_density:
        capital, error = approximation.capital, approximation.standard_error
        stochastic = [capital, error, capital - reach * error, capital + reach * error]
    else:
        notes.append("No stochastic approximation: the capital needed takes few values here, and so has no density.")
    if worst is not None:
        capital, low, high = worst.descending()[ranks].tolist()
        plain = [capital, (high - low) / (2 * reach), low, high]
    else:
        notes.append(f"No plain quantile: it would keep more than {MOST_KEPT:,} values.")
    rows = [("stochastic approximation", stochastic), ("quantile", plain)]
    return make_table(rows, ["method"], ["capital", "se", "low", "high"], notes)
