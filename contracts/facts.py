"""Works out what a contract tells the reports."""

from contracts.clauses.commission import Commission, ProfitCommission, SlidingScale
from contracts.clauses.premium import AdjustablePremium, Cancellation, NoClaimsBonus, SwingRating
from contracts.contract import Contract
from contracts.plan import Plan
from contracts.proportional import QuotaShare
from contracts.running.earning import intensity_of
from timeline import Model, codes
from timeline.terms.contract_facts import ContractFacts, ContractYear

ADJUSTING = (AdjustablePremium, SwingRating, NoClaimsBonus, Cancellation, SlidingScale, ProfitCommission)


def facts(terms: Contract, model: Model) -> ContractFacts:
    plan, limits = Plan(terms, model), terms.limits()
    years = _years(plan)
    commission = terms.clause(Commission) or terms.clause(SlidingScale)
    kept = 1 - (commission.provisional if commission else 0.0)
    is_short = years[-1].ends == years[-1].closes and plan.dates.is_short(len(years) - 1)
    pays_late = plan.delay or any(entry.output.code == codes.INCURRED_LOSS for entry in plan.heard)
    return ContractFacts(
        inception=terms.inception,
        years=years,
        inuring=terms.inuring,
        share=terms.share,
        limit=limits.limit,
        annual_limit=terms.annual_limit,
        term_limit=limits.term_limit,
        limits_include_expenses=plan.expenses == "included",
        fixed_costs=tuple((year, kept * amount) for _, year, amount in _fixed_premiums(plan)),
        follows=plan.premium_events if terms.is_proportional else None,
        adjusts=any(isinstance(clause, ADJUSTING) for clause in terms.clauses),
        awaits_premium=plan.awaits_premium,
        is_cut_short=bool(terms.expiry is None and is_short and plan.deposit),
        reinstates_late=bool(pays_late and terms.premium and any(limits.reinstatements)),
        on_risks_attaching=plan.basis == "risks attaching",
    )


def _years(plan: Plan) -> tuple[ContractYear, ...]:
    exposure = clause.exposure if (clause := plan.terms.clause(Cancellation)) else None
    awaits_exposure = isinstance(exposure, str) and intensity_of(plan.model, exposure) is None
    years = []
    for opens, closes, ends in plan.years:
        paid = sum(amount for time, amount in plan.instalments if opens <= time < ends)
        running = plan.deposit / paid * (ends - opens) / (closes - opens) if paid and ends < closes else 1.0
        years.append(ContractYear(opens, closes, ends, closes if awaits_exposure else ends, running))
    return tuple(years)


def _fixed_premiums(plan: Plan) -> list[tuple[float, ContractYear, float]]:
    """Its instalments, and a quota share's part of inuring contracts': when paid, for which year, and how much."""
    years = _years(plan)
    fixed = [
        (time, year, amount) for time, amount in plan.instalments for year in years if year.opens <= time < year.ends
    ]
    if isinstance(plan.terms, QuotaShare) and plan.premium_events is not None:
        fixed += [
            (time, year, -plan.share * amount)
            for other in (plan.model[name] for name in plan.inuring)
            if isinstance(other, Contract)
            for time, year, amount in _fixed_premiums(Plan(other, plan.model))
            if years[0].opens <= time < years[-1].ends
        ]
    return fixed
