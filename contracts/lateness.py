"""Whether a contract answers each loss as it hears it, so that `context.paid_by` can be trusted."""

import math

from contracts.clauses.basis import LargestClaims, NthEvent
from contracts.contract import Contract
from contracts.excess import CatBond
from contracts.plan import Plan, within
from contracts.running.inuring import CESSIONS
from timeline import Model, codes

_INCURRED = (codes.CEDED_INCURRED_LOSS, codes.CEDED_INCURRED_EXPENSE)
_REINSTATEMENTS = (codes.REINSTATEMENT_PREMIUM, codes.REINSTATED_PREMIUMS)


def why_late(terms: Contract, model: Model, code: str) -> str | None:
    """Why some of its events of this code may not be direct answers to a loss. None if they all are."""
    plan = Plan(terms, model)
    if code not in (*CESSIONS, *_REINSTATEMENTS) or (plan.is_rated and code in _REINSTATEMENTS):
        return f"it posts {code} in steps of its own"
    if plan.delay and code not in _INCURRED:
        return "it has a RecoveryDelay"
    if isinstance(terms, CatBond) or getattr(terms, "hours", None) or plan.pools_catastrophes:
        return "it takes the losses of an occurrence together"
    if plan.awaits_premium:
        return "its loss ratios are applied as each year closes"
    for name in terms.inuring:
        other = model[name]
        if not isinstance(other, Contract) or why_late(other, model, codes.CEDED_INCURRED_LOSS):
            return f"it is net of {name!r}, which may pay later"
        theirs = Plan(other, model)
        if _moves_other_claims(theirs) and not within(model, theirs.losses, plan.losses):
            return f"it is net of {name!r}, whose recoveries can move with losses that it does not cover"
    return None


def _moves_other_claims(plan: Plan) -> bool:
    """Whether an event of one claim can change what it, or a contract that inures to it, cedes of another."""
    limits, terms = plan.limits, plan.terms
    if terms.clause(LargestClaims) or terms.clause(NthEvent):
        return True
    if any(_moves_other_claims(Plan(plan.model[name], plan.model)) for name in terms.inuring):  # type: ignore[arg-type]
        return True
    has_cap = min(limits.event_limit, limits.aggregate_limit, limits.term_limit) < math.inf
    has_excess = limits.aggregate_retention or limits.term_retention or limits.corridor_retained or limits.below
    return bool(has_cap or has_excess) and not all(entry.output.whole for entry in plan.heard)
