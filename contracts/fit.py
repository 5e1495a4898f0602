"""How a contract fits its model: what it declares, and the terms that the other components contradict."""

import math
import warnings

from contracts.clauses.basis import ActiveDays, ClaimsMade, LargestClaims, NthEvent, RisksAttaching, Trigger
from contracts.clauses.index import IndexClause
from contracts.clauses.limits import Backup, CoveredExpenses, DropDown
from contracts.clauses.premium import Brokerage, Cancellation
from contracts.contract import DIRECT_PREMIUMS, Contract, selection_of
from contracts.excess import CatBond, ExcessOfLoss
from contracts.overlap import warn_of_overlaps
from contracts.plan import ON_THE_PREMIUM, Plan, within
from contracts.proportional import SurplusShare
from contracts.running.earning import intensity_of
from contracts.years import A_DAY_AND_A_HALF
from timeline import Model, ModelWarning, Select, codes
from timeline.guards import label, refuse, suggest
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.parts import built_in_clauses

_ON_THE_SUBJECT_LOSS = (ActiveDays, RisksAttaching, ClaimsMade, CoveredExpenses, IndexClause, Trigger)


def declaration(terms: Contract, model: Model) -> Declaration:
    _check_behind(terms, model)
    plan, tags = Plan(terms, model), terms.tags
    tail = _tail(plan)
    follows_premium = terms.is_proportional and plan.premiums is not None
    outputs = [
        Emission(codes.CEDED_PAID_LOSS, tags=tags, tail_index=tail, also=codes.CEDED_INCURRED_LOSS),
        Emission(codes.CEDED_INCURRED_LOSS, tags=tags, tail_index=tail),
        Emission(codes.NO_RECOVERY, tags=tags),
        Emission(codes.REINSTATEMENT_PREMIUM, tags=tags),
        Emission(codes.CEDED_PREMIUM, tags=tags, inherits=follows_premium),
        Emission(codes.CEDING_COMMISSION, tags=tags, inherits=follows_premium),
    ]
    if plan.expenses:
        tail = None if plan.expenses == "pro rata" else tail
        outputs.append(
            Emission(codes.CEDED_PAID_EXPENSE, tags=tags, tail_index=tail, also=codes.CEDED_INCURRED_EXPENSE)
        )
        outputs.append(Emission(codes.CEDED_INCURRED_EXPENSE, tags=tags, tail_index=tail))
    if terms.clause(Brokerage):
        outputs.append(Emission(codes.BROKERAGE, tags=tags, inherits=follows_premium))
    if plan.unpriced:
        outputs.append(Emission(codes.REINSTATED_PREMIUMS, tags=tags))
    return Declaration(tuple(outputs), _listens(plan), terms.inuring, "covers", "inuring")


def _tail(plan: Plan) -> float | None:
    """A limit on each loss leaves the total as heavy as their number. None: as heavy as the losses themselves."""
    terms, limits = plan.terms, plan.terms.limits()
    if limits.is_unlimited:
        return None
    if min(limits.aggregate_limit, limits.term_limit) < math.inf or terms.clause(LargestClaims):
        return math.inf
    frequencies = {each.name: getattr(each, "frequency", None) for each in plan.model.components}
    emitted = {
        name: plan.model.declaration_of(plan.model[name]).outputs
        for name, frequency in frequencies.items()
        if hasattr(frequency, "count_tail")
    }
    storms = {name for name, outputs in emitted.items() if any(each.code == codes.CATASTROPHE for each in outputs)}
    by_catastrophe = terms.is_per_occurrence or limits.event_limit < math.inf
    counted = set()
    for name, outputs in emitted.items():
        for output in outputs:
            if _may_select(plan.losses, name, output):
                joins_catastrophes = output.inherits and bool(storms)
                counted |= storms if joins_catastrophes else set()
                counted |= set() if joins_catastrophes and by_catastrophe else {name}
    return min((frequencies[name].count_tail() for name in counted), default=math.inf)  # type: ignore[union-attr]


def _may_select(selection: Select, source: str, output: Emission) -> bool:
    """Going by its declaration alone, as there is no catalogue yet to say which tags it inherits."""
    if output.code not in selection.codes or source not in (selection.sources or [source]):
        return False
    own = dict(output.tags)
    return all(set(values) & set(own[key]) if key in own else output.inherits for key, values in selection.tags)


def _listens(plan: Plan) -> tuple[Select, ...]:
    """A selection that matches nothing is an error, so it looks at what the generators declare before it listens."""
    terms = plan.terms
    listens = [plan.losses]
    wants_end = terms.is_per_occurrence or isinstance(terms, CatBond)
    if not wants_end and plan.premiums is None:
        return tuple(listens)
    emitted = {
        component.name: plan.model.declaration_of(component).outputs
        for component in plan.model.components
        if not isinstance(component, Contract)
    }
    if wants_end and any(output.code == codes.CATASTROPHE_END for each in emitted.values() for output in each):
        listens.append(Select(codes.CATASTROPHE_END))
    if plan.premiums is None:
        return tuple(listens)
    sources = [
        name
        for name, outputs in emitted.items()
        if name in (plan.premiums.sources or emitted) and any(output.code in plan.premiums.codes for output in outputs)
    ]
    if plan.finds_premium:  # `covers` may name premiums, or select them by their tags
        listens[0] = selection_of(terms.covers, plan.losses.codes + DIRECT_PREMIUMS)
    elif sources:
        listens.append(Select(plan.premiums.codes, source=sources))
    if sources and (ceding := _ceding_premium(plan)):
        listens.append(Select(codes.CEDED_PREMIUM, source=[other.name for other in ceding]))
    return tuple(listens)


def _ceding_premium(plan: Plan) -> list[Contract]:
    """The contracts whose premium comes off its subject premium. A surplus goes by sums insured instead."""
    if isinstance(plan.terms, SurplusShare):
        return []
    others = [other for other in plan.model.components if other.name in plan.inuring and other is not plan.terms]
    return [other for other in others if isinstance(other, Contract)]


def _check_behind(terms: Contract, model: Model, above: tuple[str, ...] = ()) -> None:
    """A backup or drop-down cover must see just the losses that the cover before it sees."""
    clause = terms.clause(Backup) or terms.clause(DropDown)
    if clause is None or not isinstance(terms, ExcessOfLoss):
        return
    term = f"its {type(clause).__name__}"
    layers = {other.name: other for other in model.components if isinstance(other, ExcessOfLoss)}
    if clause.of in (terms.name, *above):
        refuse(terms, term, "not lead back to itself", clause.of)
    if (first := layers.get(clause.of)) is None:
        refuse(terms, term, "name a layer of the model", clause.of, suggest(clause.of, layers.keys() - {terms.name}))
    _check_behind(first, model, (terms.name, *above))
    limits = first.limits()
    if min(limits.aggregate_limit, limits.term_limit) == math.inf or limits.has_ratios:
        refuse(terms, term, "name a layer with an aggregate limit that can run out, and no loss ratio", clause.of)
    for layer in (terms, first):
        if ranked := layer.clause(LargestClaims) or layer.clause(NthEvent):
            refuse(layer, "each of clauses", f"go with {clause!r}", ranked)
    ours, theirs = _subject_loss(terms, model), _subject_loss(first, model)
    for name in ours:
        if ours[name] != theirs[name]:
            refuse(terms, name, f"be as on {first.name!r}, {theirs[name]!r}, for {term}", ours[name])
    if isinstance(clause, DropDown):
        if not math.isclose(terms.retention, top := first.retention + first.limit, rel_tol=1e-12):
            refuse(terms, "retention", f"be the top of {first.name!r}, {top:g}, for {term}", terms.retention)
        if trigger := terms.clause(Trigger):
            refuse(terms, "each of clauses", f"go with {clause!r}", trigger)
        return
    for name in ("retention", "limit", "franchise"):
        if (value := getattr(terms.limits(), name)) != getattr(limits, name):
            refuse(terms, name, f"be as on {first.name!r}, {getattr(limits, name):g}, for {term}", value)


def _subject_loss(layer: ExcessOfLoss, model: Model) -> dict[str, object]:
    return {
        "covers": layer.covered,
        "inuring": layer.inuring,
        "per": layer.per,
        "hours": getattr(layer, "hours", None),
        "its years": [(opens, ends) for opens, _, ends in Plan(layer, model).years],
        **{kind.__name__: layer.clause(kind) for kind in _ON_THE_SUBJECT_LOSS},
    }


def check_fit(terms: Contract, model: Model) -> None:
    plan, catalogue = Plan(terms, model), model.catalogue
    if not plan.heard:
        refuse(terms, "covers", "include some losses", terms.covers)
    if plan.expenses and not any(entry.codes & {codes.PAID_EXPENSE, codes.INCURRED_EXPENSE} for entry in plan.heard):
        refuse(terms, "covers", "have adjustment expenses (LAE), for its CoveredExpenses clause", terms.covers)
    if index := terms.clause(IndexClause):
        sources = {entry.source for entry in catalogue.require(index.selection, terms, "its IndexClause")}
        if len(sources) > 1:
            refuse(terms, "its IndexClause", "follow one index", sorted(sources))
    if plan.trigger is not None and not (plan.covered_enders if isinstance(terms, CatBond) else plan.enders):
        refuse(terms, "covers", "have catastrophes, for its Trigger", terms.covers)
    if plan.active is not None:
        opens, ends = plan.years[0][0] if plan.basis != "claims made" else 0.0, model.horizon
        ends = plan.years[-1][2] if plan.basis != "risks attaching" else ends
        if not any(on < ends and off > opens for on, off in zip(plan.active[::2], plan.active[1::2], strict=True)):
            refuse(terms, "its ActiveDays", "fall within its term", terms.clause(ActiveDays))
    _check_premium(plan)
    _warn_of_short_year(plan)
    _warn_of_unexpired_risks(plan)
    _check_inuring(plan)
    contracts = [component for component in model.components if isinstance(component, Contract)]
    if terms is contracts[-1]:
        warn_of_overlaps(model)


def _check_premium(plan: Plan) -> None:
    terms, model = plan.terms, plan.model
    if plan.premiums is not None and not plan.finds_premium:
        model.catalogue.require(plan.premiums, terms, "subject_premium")
    simulated = plan.premium_events is not None
    if not (plan.deposit or simulated or plan.is_rated or not terms.share):
        needy = [clause for clause in terms.clauses if isinstance(clause, ON_THE_PREMIUM)]
        if needy or (terms.is_proportional and plan.limits.has_ratios):
            term = "premium or subject_premium" if terms.is_proportional else "premium"
            refuse(terms, term, f"be given, for {needy[0] if needy else 'a loss ratio'}", None)
    if isinstance(terms, SurplusShare) and terms.profile is not None and not (simulated or terms.stated_premium):
        refuse(terms, "profile", "go with a subject_premium", dict(terms.profile))
    cancellation = terms.clause(Cancellation)
    if cancellation is None or cancellation.exposure is None:
        return
    if not (plan.deposit or plan.is_rated or terms.stated_premium):
        refuse(terms, "the exposure of its Cancellation", "go with a premium fixed beforehand", cancellation.exposure)
    name = cancellation.exposure
    if isinstance(name, str) and plan.years[-1][1] > model.horizon:
        rule = "be weights, unless the contract year ends by the horizon, where the model's exposure stops"
        refuse(terms, "the exposure of its Cancellation", rule, name)
    if isinstance(name, str) and (name not in model.catalogue.declarations or intensity_of(model, name) is None):
        model.catalogue.require(Select(codes.EXPOSURE, source=name), terms, "the exposure of its Cancellation")


def _warn_of_short_year(plan: Plan) -> None:
    """A year that only the horizon cuts short sets a whole year's premium against a part of its losses."""
    terms, (opens, closes, _) = plan.terms, plan.years[-1]
    if terms.expiry is None and (terms.premium or terms.stated_premium) and plan.dates.is_short(len(plan.years) - 1):
        term = "premium" if terms.premium else "subject_premium"
        warnings.warn(
            f"{label(terms)}: the horizon ends its last year after {closes - opens:.3g} of a year, and that year has "
            f"the whole {term} and limits. Move the horizon to an anniversary of its inception, or state its expiry; "
            "if that is past the horizon, an income statement earns only the part before it",
            ModelWarning,
            stacklevel=5,
        )


def _warn_of_unexpired_risks(plan: Plan) -> None:
    """No loss occurs past the horizon, though policies that have attached are still in force."""
    if plan.basis != "risks attaching":
        return
    model, ends = plan.model, plan.years[-1][2]
    for source in sorted({entry.source for entry in plan.heard}):
        for policies in built_in_clauses(model[source], "PolicyTerm"):
            expires = ends + policies.length
            if policies.renewal is not None:
                renewal = model.calendar.time(policies.renewal)
                expires = renewal + policies.length * math.ceil((ends - A_DAY_AND_A_HALF - renewal) / policies.length)
            if expires > model.horizon + A_DAY_AND_A_HALF:
                warnings.warn(
                    f"{label(plan.terms)}: it covers risks attaching, and the policies of {source!r} run until "
                    f"{expires:.3g}, but no loss occurs from the horizon at {model.horizon:.3g} on, so its recoveries "
                    "are too low. State its expiry, and put the horizon a policy term later",
                    ModelWarning,
                    stacklevel=5,
                )
                return


def _check_inuring(plan: Plan) -> None:
    terms, model = plan.terms, plan.model
    for name in terms.inuring:
        model.catalogue.require(Select(codes.CEDED_PAID_LOSS, source=name), terms, "inuring")
        if not isinstance(other := model[name], Contract):
            continue
        theirs = Plan(other, model)
        if not _share_losses(plan, theirs):
            refuse(terms, "inuring", "name contracts that cover some of the same losses", name)
        if isinstance(terms, SurplusShare) and isinstance(other, SurplusShare) and terms.lines_below:
            rule = f"be left out, as the inuring {name!r} already takes its lines off the sum insured"
            refuse(terms, "lines_below", rule, terms.lines_below)
        if isinstance(terms, SurplusShare) and other.is_proportional:
            in_force = theirs.years[0][0] <= plan.years[0][0] and theirs.years[-1][2] >= plan.years[-1][2]
            alike = (theirs.basis, theirs.active) == (plan.basis, plan.active)
            if not (in_force and alike and within(model, plan.losses, theirs.losses)):
                rule = "take a part of every risk that it does, if it is proportional and so reduces the sum insured"
                refuse(terms, "an inuring contract", rule, name)
        is_deducted = plan.premium_events is not None and other in _ceding_premium(plan)
        if is_deducted and _has_flat_premium(theirs) and not within(model, theirs.losses, plan.losses):
            rule = f"be an amount, as the premium of the inuring {name!r} is also for other business"
            refuse(terms, "subject_premium", rule, terms.subject_premium)


def _has_flat_premium(plan: Plan) -> bool:
    """Whether any of its CPP events cannot be traced to the premium of one line."""
    net_of = [] if plan.premium_events is None else _ceding_premium(plan)
    return bool(plan.deposit or plan.is_rated) or any(_has_flat_premium(Plan(each, plan.model)) for each in net_of)


def _share_losses(one: Plan, other: Plan) -> bool:
    if one.basis == other.basis and (one.years[-1][2] <= other.years[0][0] or other.years[-1][2] <= one.years[0][0]):
        return False
    tags = dict(other.losses.tags)
    if any(key in tags and set(values).isdisjoint(tags[key]) for key, values in one.losses.tags):
        return False
    return not {entry.source for entry in one.heard}.isdisjoint(entry.source for entry in other.heard)
