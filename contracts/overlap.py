"""Warns of covers that between them can recover more than the loss.

The programme is tried on years of equal losses: of many sizes, few or many, apart or in one catastrophe.
"""

import math
import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from contracts.clauses.basis import LargestClaims, NthEvent
from contracts.contract import Contract
from contracts.excess import CatBond
from contracts.limits import Limits
from contracts.plan import Plan
from timeline import Model, ModelWarning

OPTION = "option"  # contracts that differ in this tag are alternatives, set side by side to be compared
COUNTS = np.array([1, 2, 3, 4, 6, 10, 20, 50, 200, 1000.0])[:, np.newaxis]


def warn_of_overlaps(model: Model) -> None:
    contracts = {each.name: each for each in model.components if isinstance(each, Contract)}
    if len(contracts) < 2:
        return
    plans = [Plan(contracts[name], model) for name in model.catalogue.hearing_order if name in contracts]
    # A bond is not meant to follow the loss, and a loss ratio on a simulated premium is no amount yet.
    plans = [
        plan
        for plan in plans
        if not isinstance(plan.terms, CatBond) and not (plan.limits.aggregate_is_ratio and plan.awaits_premium)
    ]
    for group in dict.fromkeys(_on_the_same_loss(plans)):
        if len(group) > 1 and (message := _overlap(group)):
            warnings.warn(message, ModelWarning, stacklevel=5)
            return


def _on_the_same_loss(plans: list[Plan]) -> Iterator[tuple[Plan, ...]]:
    times = {plan.years[0][0] for plan in plans} | {time for plan in plans for time in (plan.active or [])[::2]}
    in_force = dict.fromkeys(tuple(plan for plan in plans if _is_in_force(plan, time)) for time in sorted(times))
    chosen_for = {plan: dict(plan.tags).get(OPTION) for plan in plans}
    options = [
        {plan for plan in plans if chosen_for[plan] in (None, each)} for each in dict.fromkeys(chosen_for.values())
    ]
    for entry in dict.fromkeys(entry for plan in plans for entry in plan.heard):
        hearing = {plan for plan in plans if entry in plan.heard}
        by_tag = []  # for each tag, the sets of contracts that its values let through
        for key in sorted({key for plan in hearing for key, _ in plan.losses.tags}):
            by_tag.append(
                dict.fromkeys(
                    frozenset(plan for plan in hearing if value in dict(plan.losses.tags).get(key, [value]))
                    for value in sorted(entry.tags[key], key=repr)
                )
            )
        for together, *chosen in product(in_force, options, *by_tag):
            yield tuple(plan for plan in together if plan in hearing and all(plan in each for each in chosen))


def _is_in_force(plan: Plan, time: float) -> bool:
    is_active = plan.active is None or np.searchsorted(plan.active, time, "right") % 2 == 1
    return bool(is_active and plan.years[0][0] <= time < plan.years[-1][2])


def _overlap(plans: tuple[Plan, ...]) -> str | None:
    sizes = _sizes(plans)
    in_one_catastrophe = (False, True) if any(plan.terms.is_per_occurrence for plan in plans) else (False,)
    surpluses: list[Any] = [plan.terms for plan in plans if plan.proportion is not None]
    sums_insured = {each.line * (1 + each.lines_below + min(each.lines, 1e6)) for each in surpluses} or {1.0}
    for together, sum_insured in product(in_one_catastrophe, sorted(sums_insured)):
        gross = COUNTS * sizes
        ceded: dict[str, Any] = {}
        for plan in plans:
            net = gross - sum(ceded.get(name, 0.0) for name in plan.inuring)
            part = 1.0 if plan.proportion is None else plan.proportion.part(sum_insured)
            ceded[plan.terms.name] = plan.share * _recovery(plan, net * part, together)
        total: Any = sum(ceded.values())
        if (over := total > gross * (1 + 1e-9)).any():
            row = int(over.any(axis=1).argmax())
            ratios = (total / gross)[row].round(9)
            worst = np.flatnonzero(ratios == ratios.max())
            at = row, int(worst[(gross[row, worst] >= 1).argmax()])  # one that does not print as 0.00
            names = ", ".join(repr(name) for name, amounts in ceded.items() if amounts[at] > 0)
            several = f"{COUNTS[row, 0]:g} losses{' in one catastrophe' * together} that add up to"
            return (
                f"{names} overlap: they would recover {total[at]:,.2f} on {several if row else 'a loss of'} "
                f"{gross[at]:,.2f}. If one is meant to apply net of another, list that in its inuring; "
                f"if they are alternatives, give each tags={{{OPTION!r}: its name}}"
            )
    return None


def _sizes(plans: tuple[Plan, ...]) -> Any:
    """The corners of the limits, and a spread of sizes around them."""
    corners = [1.0]
    for plan in plans:
        limits = plan.limits
        retention, limit, _, _ = limits.annual(plan.known_premium)
        tops = [limits.limit, retention, retention + limit, limits.event_limit, limits.term_retention]
        corners += [limits.franchise * (1 + 1e-6), limits.retention, *(limits.retention + top for top in tops)]
    corners = [corner for corner in corners if 0 < corner < math.inf]
    return np.unique([*corners, *np.geomspace(min(corners) / 1e3, min(max(corners), 1e290) * 1e3, 100)])


def _recovery(plan: Plan, year: Any, together: bool) -> Any:
    """What a contract pays at 100% on a `year` of equal losses."""
    count = np.ones_like(COUNTS) if together and plan.terms.is_per_occurrence else COUNTS
    each = year / count
    if largest := plan.terms.clause(LargestClaims):
        count = np.minimum(count, largest.count)
    if nth := plan.terms.clause(NthEvent):
        count = np.maximum(count - (nth.number - 1), 0)
    return _through(plan.limits, plan.known_premium, each, count, np.ones_like(count) if together else count)[0]


def _through(limits: Limits, premium: float | None, each: Any, count: Any, events: Any) -> tuple[Any, Any]:
    """The recovery, and what is left unpaid because an aggregate limit has run out."""
    burnt = count * np.where(each > limits.franchise, np.clip(each - limits.retention, 0, limits.limit), 0)
    if limits.below is not None:
        unpaid = _through(limits.below, None, each, count, events)[1]
        burnt = np.minimum(unpaid + (0 if limits.backup else burnt), count * limits.limit)
    if limits.event_limit < math.inf:
        burnt = np.minimum(burnt, events * limits.event_limit)
    retention, limit, corridor, width = limits.annual(premium)
    burnt = np.maximum(burnt - limits.corridor_retained * np.clip(burnt - corridor, 0, width) - retention, 0)
    annual = np.minimum(burnt, limit)
    in_term = np.maximum(annual - limits.term_retention, 0)
    paid = np.minimum(in_term, limits.term_limit)
    return paid, burnt - annual + in_term - paid
