"""How many realizations are enough."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.statistics.draws import FEWEST_TELLING, Batch, Draws, Estimate, Key, in_tail, percent, strictly_inside
from timeline import Model, ModelWarning, Report, Results
from timeline.guards import positive, positive_whole, refuse

if TYPE_CHECKING:
    import pandas as pd

FIRST_RUN = 1000


def _statistic(owner: str, statistic: str, level: float | None, tail: str) -> Callable[[Draws], Estimate]:
    if statistic not in ("mean", "VaR", "TVaR"):
        refuse(owner, "statistic", "be 'mean', 'VaR' or 'TVaR'", statistic)
    if statistic == "mean":
        if level is not None or tail != "upper":
            refuse(owner, "statistic", "be 'VaR' or 'TVaR' to have a level or a tail", statistic)
        return Draws.mean
    p = strictly_inside.check(owner, "level", level)
    return lambda draws: in_tail(owner, draws, tail, statistic, p)


def _half_width(estimate: Estimate) -> float:
    return (estimate.high - estimate.low) / 2


def convergence(
    results: Results,
    name: Key,
    statistic: str = "mean",
    level: float | None = None,
    *,
    tail: str = "upper",
    confidence: float = 0.95,
) -> "pd.DataFrame":
    """An estimate from the first half of a batch, the first quarter and so on, each with its interval.

    `relative` is half the interval over the estimate. It halves when the realizations are multiplied by four.
    """
    batch = Batch("convergence", results, confidence)
    estimate_from = _statistic(batch.owner, statistic, level, tail)
    draws = batch.one(name)
    sizes = [len(results)]
    while sizes[0] >= 200 and (results.weights is None or results.weights[: sizes[0] // 2].any()):
        sizes.insert(0, sizes[0] // 2)
    rows = []
    for size in sizes:
        estimate = estimate_from(draws.first(size))
        relative = _half_width(estimate) / abs(estimate.value) if estimate.value else math.nan
        rows.append((size, [*estimate.row(), relative]))
    if 0 < relative < math.inf:
        batch.notes.append(f"At this rate, ±1% takes about {float(f'{size * (relative / 0.01) ** 2:.2g}'):,.0f}.")
    return batch.table(rows, ["realizations"], [statistic, "se", "low", "high", "relative"])


def simulate_until(
    model: Model,
    reports: Mapping[str, Report],
    names: Key | Iterable[Key] | None = None,
    *,
    at_most: int,
    relative: float | None = None,
    absolute: float | None = None,
    statistic: str = "mean",
    level: float | None = None,
    tail: str = "upper",
    confidence: float = 0.95,
    **options: Any,
) -> Results:
    """Simulate until half the interval of a statistic is within `relative` of it, or within `absolute`.

    It must be so for each of `names`, by default every report. If it is not after `at_most` realizations, the
    results come with a warning. Further options, such as `seed` and `workers`, go to `Model.simulate`.
    """
    owner = "simulate_until"
    if not isinstance(model, Model):
        refuse(owner, "model", "be a Model", model)
    if relative is None and absolute is None:
        refuse(owner, "relative or absolute", "be given, as relative=0.01", None)
    if "checkpoint" in options:
        refuse(owner, "checkpoint", "be left out, as the length of the run is not known", options["checkpoint"])
    fraction = 0.0 if relative is None else strictly_inside.check(owner, "relative", relative)
    amount = 0.0 if absolute is None else positive.check(owner, "absolute", absolute)
    cap = positive_whole.check(owner, "at_most", at_most)
    estimate_from = _statistic(owner, statistic, level, tail)
    results = model.simulate(min(FIRST_RUN, cap), reports, **options)
    while True:
        batch = Batch(owner, results, confidence)
        shortfalls = {}
        for draws in (each for key in batch.keys(names) for each in batch.each(key, spare=False)):
            if statistic != "VaR" and draws.tail_index <= 2:
                rule = f"have a finite variance for its {statistic} to have a known precision"
                refuse(owner, repr(draws.label), rule, f"tail index {draws.tail_index:g}")
            estimate = estimate_from(draws)
            allowed = max(fraction * abs(estimate.value), amount)
            if not _is_telling(draws, estimate, statistic):
                shortfalls[draws.label] = math.inf
            elif _half_width(estimate) > allowed:
                shortfalls[draws.label] = _half_width(estimate) / allowed if allowed else math.inf
        if not shortfalls:
            return results
        if len(results) >= cap:
            warnings.warn(_unmet(shortfalls, len(results), statistic, confidence), ModelWarning, stacklevel=2)
            return results
        # Aiming a tenth beyond the estimate makes one more step enough as a rule; the bounds keep a wild one cheap.
        growth = min(max(1.1 * max(shortfalls.values()) ** 2, 1.25), 10)
        more = min(math.ceil(growth * len(results)), cap) - len(results)
        results = results.extend(more, **{key: options[key] for key in ("workers", "progress") if key in options})


def _is_telling(draws: Draws, estimate: Estimate, statistic: str) -> bool:
    """A layer that has not been hit yet has an error of zero, which is no sign of precision."""
    if not math.isfinite(_half_width(estimate)):
        return False
    if statistic == "VaR" or estimate.influence is None:
        return True
    if statistic == "TVaR" and not estimate.influence.any() and np.ptp(draws.values):
        return bool((draws.values == estimate.value).sum() >= FEWEST_TELLING)  # the whole tail is at a limit
    return bool((estimate.influence != np.median(estimate.influence)).sum() >= FEWEST_TELLING)


def _unmet(shortfalls: Mapping[str, float], size: int, statistic: str, confidence: float) -> str:
    label = max(shortfalls, key=shortfalls.__getitem__)
    outlook = "too few of its values vary for it to have a sound error (leave it out of `names` if it is certain)"
    if math.isfinite(shortfalls[label]):
        outlook = f"it would take about {float(f'{size * shortfalls[label] ** 2:.2g}'):,.0f}"
    return (
        f"simulate_until: after at_most={size:,} realizations, the {percent(confidence)} interval of the {statistic} "
        f"of {label!r} is not yet as narrow as asked; {outlook}"
    )
