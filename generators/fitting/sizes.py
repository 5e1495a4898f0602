"""Claim amounts as they were observed: above a reporting threshold, and cut off at policy limits."""

import math
from typing import Any

import numpy as np
from attrs import frozen

from timeline.guards import Rule, is_number, non_negative, positive, positive_or_unlimited, refuse
from timeline.report import Array

GROUPS = 100


def _for_each_claim(owner: str, term: str, rule: Rule, given: Any, count: int) -> Array:
    if is_number(given):
        return np.full(count, rule.check(owner, term, given))
    values = np.array(rule.check_each(owner, term, given))
    if len(values) != count:
        refuse(owner, term, f"be one number, or as many as the {count} amounts", len(values))
    return values


@frozen(eq=False)
class Logs:
    """The logs of some amounts, each with the number of claims that it stands for."""

    values: Array
    weights: Array

    @classmethod
    def of(cls, amounts: Array) -> "Logs":
        values, counts = np.unique(amounts, return_counts=True)
        return cls(np.log(values), counts.astype(float))

    def condensed(self) -> "Logs":
        """Two points for each narrow group, with its mean and variance. A smooth sum over them barely changes."""
        if len(self.values) <= 2 * GROUPS:
            return self
        edges = np.linspace(self.values[0], self.values[-1], GROUPS + 1)[1:-1]
        groups = np.unique(np.searchsorted(edges, self.values), return_inverse=True)[1]
        weights = np.bincount(groups, self.weights)
        means = np.bincount(groups, self.weights * self.values) / weights
        sds = np.sqrt(np.bincount(groups, self.weights * (self.values - means[groups]) ** 2) / weights)
        return Logs(np.concatenate([means - sds, means + sds]), np.tile(weights / 2, 2))


@frozen(eq=False)
class Sizes:
    """Amounts from the ground up. Of one that is `censored`, it is known only that the loss was at least so big."""

    amounts: Array
    thresholds: Array
    censored: Any

    @classmethod
    def checked(cls, owner: str, amounts: Any, threshold: Any, limits: Any) -> "Sizes":
        sizes = np.array(positive.check_each(owner, "amounts", amounts))
        thresholds = _for_each_claim(owner, "threshold", non_negative, threshold, len(sizes))
        caps = _for_each_claim(
            owner, "limits", positive_or_unlimited, math.inf if limits is None else limits, len(sizes)
        )
        for at in np.flatnonzero(sizes < thresholds):
            hint = " (give whole losses, not their excess, and leave out any below the threshold)"
            refuse(owner, f"amounts[{at}]", f"be at least the threshold, {thresholds[at]:g}", sizes[at], hint)
        for at in np.flatnonzero(sizes > caps * (1 + 1e-9)):
            refuse(owner, f"amounts[{at}]", f"be at most its limit, {caps[at]:g}", sizes[at])
        return cls(sizes, thresholds, sizes >= caps * (1 - 1e-9))

    @property
    def least(self) -> float:
        """The lowest threshold."""
        return float(self.thresholds.min()) if len(self.thresholds) else 0.0

    def logs(self) -> list[Logs]:
        """Of the exact amounts, the censored amounts, and the thresholds."""
        parts = self.amounts[~self.censored], self.amounts[self.censored], self.thresholds[self.thresholds > 0]
        return [Logs.of(part) for part in parts]

    def survival(self) -> tuple[Array, Array]:
        """Kaplan and Meier's estimate: each exact amount, and the share of claims that are above it."""
        values, ending = np.unique(self.amounts[~self.censored], return_counts=True)
        entered = np.searchsorted(np.sort(self.thresholds), values, side="right")
        at_risk = entered - np.searchsorted(np.sort(self.amounts), values)
        return values, np.cumprod(1 - ending / at_risk)
