"""The terms that every contract has."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from attrs import NOTHING, evolve, field, fields, frozen
from attrs.validators import optional

from contracts.clauses.base import Clause
from contracts.clauses.basis import ActiveDays, ClaimsMade, RisksAttaching
from contracts.clauses.commission import Commission, ProfitCommission
from contracts.clauses.limits import (
    Backup,
    CoveredExpenses,
    DropDown,
    EventLimit,
    Franchise,
    LossCorridor,
    RecoveryDelay,
    TermAggregate,
)
from contracts.clauses.premium import (
    AdjustablePremium,
    Brokerage,
    Cancellation,
    Instalments,
    NoClaimsBonus,
)
from contracts.limits import Limits
from contracts.running.section import Proportion
from timeline import Component, Event, Model, Select, codes
from timeline.guards import fraction, is_number, listed, non_negative, refuse, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Moment, moment
from timeline.terms.contract_facts import BuiltInContract, ContractFacts
from timeline.terms.declaration import Declaration
from timeline.terms.selection import check_names, check_tag_choices, names, tagset

if TYPE_CHECKING:
    from contracts.plan import Plan

AnyClause = TypeVar("AnyClause", bound=Clause)
ON_LOSSES = (ActiveDays, RisksAttaching, ClaimsMade, CoveredExpenses, EventLimit, TermAggregate, LossCorridor)
DIRECT_PREMIUMS = (codes.WRITTEN_PREMIUM, codes.EARNED_PREMIUM)


def _sources(owner: object, term: str, value: Any, allowed: Sequence[str]) -> Any:
    """A name, several, tags or a `Select`, in a form that can neither change nor be used up."""
    if isinstance(value, Mapping) and value:
        return Select(tags=dict(check_tag_choices(owner, term, value)))
    if isinstance(value, Select):
        if value.above > -math.inf or not set(value.codes) <= set(allowed) or value == Select():
            also = f" (and the code {' or '.join(allowed)})" if allowed else ""
            refuse(owner, term, f"select by source and tags{also} alone", value)
        return value
    if value is None or isinstance(value, Mapping) or not (sources := check_names(owner, term, value)):
        refuse(owner, term, "give a name, several, or tags", value)
    return value if isinstance(value, str) else sources


def _covers(instance: object, attribute: Any, value: Any) -> None:
    object.__setattr__(instance, "covers", _sources(instance, "covers", value, ()))


def _subject_premium(instance: object, attribute: Any, value: Any) -> None:
    if is_number(value):
        non_negative(instance, attribute, value)
    elif value is not None:
        object.__setattr__(instance, "subject_premium", _sources(instance, "subject_premium", value, DIRECT_PREMIUMS))


def _clauses(instance: "Contract", attribute: Any, value: Any) -> None:
    given = [value] if isinstance(value, Clause) else listed(instance, "clauses", value)
    by_subject: dict[str, Clause] = {}
    for clause in given:
        if not isinstance(clause, Clause):
            hint = f" (did you mean {clause.__name__}()?)" if isinstance(clause, type) else ""
            refuse(instance, "each of clauses", "be a clause, such as Instalments(4)", clause, hint)
        if not isinstance(clause, instance.takes):
            takes = ", ".join(sorted(kind.__name__ for kind in instance.takes))
            refuse(instance, "each of clauses", "be one that applies to it", clause, f" (it takes {takes})")
        if clause.subject in by_subject:
            refuse(instance, "clauses", f"have only one on {clause.subject}", [by_subject[clause.subject], clause])
        by_subject[clause.subject] = clause
    object.__setattr__(instance, "clauses", tuple(given))


def selection_of(sources: Any, code: Sequence[str] = ()) -> Select:
    """The events with these codes, unless it has its own, among what `_sources` has checked."""
    if not isinstance(sources, Select):
        return Select(code or None, source=sources)
    return Select(sources.codes or code or None, source=sources.sources or None, tags=dict(sources.tags))


@frozen(repr=False)
class Contract(Component, BuiltInContract):
    """What all contracts share. Limits and retentions are at 100%; premiums are for the `share` placed.

    covers: a name, several, or tags.
    premium: the premium, or deposit, for each year.
    subject_premium: the cedant's own premium, where a term refers to it: an amount a year, or the name or tags of
        the components that emit it.
    inuring: the contracts whose recoveries come off a loss first.
    inception, expiry: annual terms renew from the one until the other, by default the horizon.
    clauses: further terms, in any order.
    """

    takes: ClassVar[tuple[type[Clause], ...]] = (
        Brokerage,
        Cancellation,
        Commission,
        Instalments,
        NoClaimsBonus,
        ProfitCommission,
        RecoveryDelay,
    )
    is_proportional: ClassVar[bool] = False

    name: str = field(validator=text)
    covers: Any = field(kw_only=True, validator=_covers)
    share: float = field(default=1.0, kw_only=True, validator=fraction)
    premium: float = field(default=0.0, kw_only=True, validator=non_negative)
    subject_premium: Any = field(default=None, kw_only=True, validator=_subject_premium)
    inuring: Any = field(default=(), kw_only=True, validator=names)
    inception: Moment = field(default=0.0, kw_only=True, validator=moment)
    expiry: Moment | None = field(default=None, kw_only=True, validator=optional(moment))
    clauses: Any = field(default=(), kw_only=True, validator=_clauses)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        self.check_terms()
        for clause in self.clauses:
            clause.check(self)
        if self.is_proportional:
            return
        uses_subject_premium = self.limits().has_ratios or self.clause(AdjustablePremium) is not None
        if uses_subject_premium and not self.subject_premium:
            rule = "be given, as an amount a year or the name of the premiums, for a loss ratio or an adjustment"
            refuse(self, "subject_premium", rule, self.subject_premium)
        if self.subject_premium is not None and not uses_subject_premium:
            refuse(self, "subject_premium", "go with a loss ratio or an AdjustablePremium", self.subject_premium)

    def check_terms(self) -> None:
        """Refuse terms of its own that contradict each other."""

    def clause(self, kind: type[AnyClause]) -> AnyClause | None:
        return next((clause for clause in self.clauses if isinstance(clause, kind)), None)

    @property
    def covered(self) -> Select:
        """The sources and tags that it covers."""
        return selection_of(self.covers)

    @property
    def annual_limit(self) -> float:
        """The most that it pays in a year, at 100%."""
        return self.own_limits().aggregate_limit

    @property
    def stated_premium(self) -> float:
        """The subject premium, if it is given as an amount."""
        return self.subject_premium if isinstance(self.subject_premium, float) else 0.0

    @property
    def is_per_occurrence(self) -> bool:
        return False

    def own_limits(self) -> Limits:
        """Its limits before any clause."""
        raise NotImplementedError

    def limits(self, model: Model | None = None) -> Limits:
        """Its limits with its clauses, and given a `model`, with those of any cover that it stands behind."""
        limits = self.own_limits()
        if franchise := self.clause(Franchise):
            limits = evolve(limits, franchise=franchise.amount)
        if event := self.clause(EventLimit):
            limits = evolve(limits, event_limit=event.amount)
        if term := self.clause(TermAggregate):
            limits = evolve(limits, term_retention=term.retention, term_limit=term.limit)
        if corridor := self.clause(LossCorridor):
            limits = evolve(
                limits,
                corridor=(corridor.lower, corridor.upper),
                corridor_retained=corridor.retained,
                corridor_is_ratio=corridor.unit == "loss ratio",
            )
        if model is not None and (behind := self.clause(Backup) or self.clause(DropDown)):
            below: Any = model[behind.of]
            limits = evolve(limits, below=below.limits(model), backup=isinstance(behind, Backup))
        return limits

    def proportion(self, model: Model) -> Proportion | None:
        """How it divides a sum insured, if it is proportional."""
        return None

    def deposit(self, model: Model) -> float:
        """The premium for a year that is known beforehand."""
        return self.premium

    def part_of_premium(self, plan: "Plan", event: Event) -> float:
        """The part of a subject premium that it takes as that comes in."""
        return 0.0

    def facts_for_reports(self, model: Model) -> ContractFacts:
        from contracts.facts import facts

        return facts(self, model)

    def declare_in(self, model: Model) -> Declaration:
        from contracts.fit import declaration

        return declaration(self, model)

    def check_against(self, model: Model) -> None:
        from contracts.fit import check_fit

        check_fit(self, model)

    def why_late(self, model: Model, code: str) -> str | None:
        from contracts.lateness import why_late

        return why_late(self, model, code)

    def make_process(self, port: Port) -> Process:
        from contracts.plan import Plan

        return Plan(self, port.model).running(port)

    def __repr__(self) -> str:
        shared = {each.name for each in fields(Contract)} - {"covers"}
        terms = [
            f"{each.name}={getattr(self, each.name)!r}"
            for each in sorted(fields(type(self))[1:], key=lambda each: each.name in shared)
            if each.init and (each.default is NOTHING or getattr(self, each.name) != each.default)
            if each.name != "tags" or self.tags
        ]
        return f"{type(self).__name__}({self.name!r}, {', '.join(terms)})"
