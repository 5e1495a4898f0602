"""A contract's terms resolved against its model, and the choice of its running state."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from contracts.clauses.basis import ActiveDays, ClaimsMade, LargestClaims, NthEvent, RisksAttaching, Trigger
from contracts.clauses.commission import Commission, ProfitCommission, SlidingScale
from contracts.clauses.index import Indexation, IndexClause
from contracts.clauses.limits import CoveredExpenses, RecoveryDelay
from contracts.clauses.premium import (
    AdjustablePremium,
    Brokerage,
    Cancellation,
    Instalments,
    NoClaimsBonus,
    SwingRating,
)
from contracts.contract import DIRECT_PREMIUMS, Contract, selection_of
from contracts.excess import CatBond
from contracts.proportional import SurplusShare
from contracts.running.accounts import Accounts
from contracts.running.bond import Bond
from contracts.running.earning import earning
from contracts.running.hours import Hours
from contracts.running.inuring import CESSIONS, OwnContract
from contracts.running.occurrences import PerOccurrence, Sifting
from contracts.running.ranking import Ranking
from contracts.running.register import Register
from contracts.running.section import Section
from contracts.running.treaty import PREMIUM_CODES, AtOnce, Treaty
from contracts.years import Years
from timeline import Event, Model, Select, codes
from timeline.guards import refuse
from timeline.run.port import Port
from timeline.terms.catalogue import Entry
from timeline.terms.parts import is_built_in

ON_THE_PREMIUM = (Commission, SlidingScale, ProfitCommission, Brokerage, NoClaimsBonus)


def within(model: Model, inner: Select, outer: Select) -> bool:
    """Whether every claim that `inner` can select is also selected by `outer`, going by sources and tags."""
    for entry in model.catalogue.matching(inner):
        if entry.output.code not in codes.CLAIM_CODES:
            continue
        if outer.sources and entry.source not in outer.sources:
            return False
        for key, allowed in outer.tags:
            possible = entry.tags.get(key, set())
            if not possible or not possible.intersection(dict(inner.tags).get(key, possible)) <= set(allowed):
                return False
    return True


class Plan:
    """What is set here needs only the model's components. The properties need its catalogue too."""

    def __init__(self, terms: Contract, model: Model) -> None:
        self.terms = terms
        self.model = model
        self.tags = terms.tags
        self.share = terms.share
        self.inuring = terms.inuring
        self.stated_premium = terms.stated_premium
        self.pro_rata_time = getattr(terms, "pro_rata_time", False)
        self.trigger: Trigger | None = terms.trigger if isinstance(terms, CatBond) else terms.clause(Trigger)
        self.delay = delay.years if (delay := terms.clause(RecoveryDelay)) else 0.0
        self.expenses = expenses.treatment if (expenses := terms.clause(CoveredExpenses)) else None
        self.active = days.edges(model, terms) if (days := terms.clause(ActiveDays)) else None
        self.basis = "losses occurring"
        if terms.clause(RisksAttaching) or terms.clause(ClaimsMade):
            self.basis = "claims made" if terms.clause(ClaimsMade) else "risks attaching"
        self.dates = Years(terms, model)
        self.years = self.dates.spans
        self.is_rated = bool(terms.clause(AdjustablePremium) or terms.clause(SwingRating))
        self.unpriced = any(terms.own_limits().reinstatements) and not terms.premium and not self.is_rated
        loss_codes = [codes.PAID_LOSS, codes.INCURRED_LOSS]
        loss_codes += [codes.PAID_EXPENSE, codes.INCURRED_EXPENSE] if self.expenses else []
        self.losses = selection_of(terms.covers, loss_codes)
        self.finds_premium = terms.is_proportional and not terms.premium and terms.subject_premium is None
        self.premiums: Select | None = None
        if self.finds_premium or not isinstance(terms.subject_premium, float | None):
            self.premiums = selection_of(terms.subject_premium or terms.covers, DIRECT_PREMIUMS)

    @cached_property
    def limits(self) -> Any:
        return self.terms.limits(self.model)

    @cached_property
    def deposit(self) -> float:
        return self.terms.deposit(self.model)

    @cached_property
    def proportion(self) -> Any:
        return self.terms.proportion(self.model) if isinstance(self.terms, SurplusShare) else None

    @cached_property
    def instalments(self) -> list[tuple[float, float]]:
        when = clause.times if (clause := self.terms.clause(Instalments)) else 1
        instalments = []
        for year, (opens, closes, ends) in enumerate(self.years if self.deposit else []):
            if isinstance(when, int):
                times = self.dates.parts(year, when)
            else:
                times = [opens + part * (closes - opens) for part in sorted(when)]
            instalments += [(time, self.deposit / len(times)) for time in times if time < ends]
        return instalments

    @cached_property
    def premium_events(self) -> Select | None:
        """Its subject premium: as written for risks attaching and as earned otherwise, where there is a choice."""
        entries = [] if self.premiums is None else self.model.catalogue.matching(self.premiums)
        if self.premiums is None or not entries:
            return None
        sources = {entry.source for entry in entries}
        for code in DIRECT_PREMIUMS if self.basis == "risks attaching" else DIRECT_PREMIUMS[::-1]:
            if {entry.source for entry in entries if entry.output.code == code} == sources:
                return Select(code, source=sources, tags=dict(self.premiums.tags))
        hint = " (give a Select with the code)"
        refuse(self.terms, "subject_premium", "be all written (DWP) or all earned (DEP)", sorted(sources), hint)

    @cached_property
    def awaits_premium(self) -> bool:
        """Whether it has loss ratios on a premium that is known only as each year closes."""
        uncertain = self.premium_events is not None or self.terms.clause(Cancellation) is not None
        return bool(self.limits.has_ratios and uncertain)

    @cached_property
    def known_premium(self) -> float | None:
        return None if self.awaits_premium else self.ratio_base(self.stated_premium, self.deposit)

    def ratio_base(self, subject: float, ceded: float) -> float:
        """The premium, at 100%, that its loss ratios refer to."""
        if self.terms.is_proportional:
            return max(ceded, 0.0) / self.share if self.share else 0.0
        return max(subject, 0.0)

    def subject_premium_in(self, event: Event) -> float:
        """What a premium adds to its subject premium, or what one ceded to an inuring contract takes from it."""
        if self.premium_events is None:
            return 0.0
        if event.code != codes.CEDED_PREMIUM:
            return event.amount if self.premium_events.matches(event.kind) else 0.0
        cause = event.cause
        while cause is not None and cause.code == codes.CEDED_PREMIUM:
            cause = cause.cause
        is_on_a_premium = cause is not None and cause.code in DIRECT_PREMIUMS and "part_ceded" in event.details
        if cause is not None and is_on_a_premium:
            mine = self.premium_events.sources, self.premium_events.tags
            return -event.amount if Select(source=mine[0], tags=dict(mine[1])).matches(cause.kind) else 0.0
        return -event.amount

    @cached_property
    def heard(self) -> list[Entry]:
        return self.model.catalogue.matching(self.losses)

    @property
    def hears_premium(self) -> bool:
        heard = self.model.catalogue.heard_by(self.terms.name)
        return any(entry.output.code in PREMIUM_CODES for entry in heard)

    @cached_property
    def enders(self) -> set[str]:
        return {entry.source for entry in self.model.catalogue.matching(Select(codes.CATASTROPHE_END))}

    @property
    def tables(self) -> set[str]:
        """The sources whose losses are each a whole catastrophe, whether or not a CAT event marks it."""
        return {each.name for each in self.model.components if is_built_in(each, "EventLosses", "YearLosses")}

    @cached_property
    def covered_enders(self) -> set[str]:
        """The sources of catastrophes whose own losses it covers."""
        return self.enders.intersection(entry.source for entry in self.heard)

    def covers_catastrophe(self, end: Event) -> bool:
        has_tags = all(end.tags[key] in values for key, values in self.losses.tags if key in end.tags)
        return has_tags and end.source in self.covered_enders

    def ranking(self, section: Section) -> Ranking | None:
        clause = self.terms.clause(LargestClaims) or self.terms.clause(NthEvent)
        return None if clause is None else clause.ranking(section)

    def indexation(self, port: Port) -> Indexation | None:
        clause = self.terms.clause(IndexClause)
        return None if clause is None else Indexation(clause, port)

    def hours(self, section: Section) -> Hours | None:
        hours = getattr(self.terms, "hours", None)
        return None if hours is None else Hours(hours, self.model.calendar, section.to_layer)

    def earning(self, port: Port) -> tuple[Callable[[int], float], list[float]]:
        return earning(self.terms.clause(Cancellation), self.dates, port)

    def running(self, port: Port) -> Treaty:
        peers = [port.peer(name) for name in self.inuring]
        own = [name for name, peer in zip(self.inuring, peers, strict=True) if not isinstance(peer, Treaty)]
        self.two_sided = (
            getattr(self.terms, "hours", None) is not None
            or any(entry.output.also is None for entry in self.heard)
            or any(isinstance(peer, Register) and peer.two_sided for peer in peers)
            or any(entry.output.also is None for name in own for entry in self._cessions(name))
        )
        treaty = self._treaty(peers)(self, port)
        for peer in peers:
            if isinstance(peer, Treaty):
                peer.inure_to(treaty)
        if isinstance(treaty, Register):
            self._follow(treaty, peers, own, port)
        has_clause = any(isinstance(clause, (*ON_THE_PREMIUM, Cancellation)) for clause in self.terms.clauses)
        if has_clause or self.is_rated or self.hears_premium:
            treaty.keep(Accounts(self, treaty, port))
        return treaty

    def _treaty(self, peers: list[Any]) -> type[Treaty]:
        if isinstance(self.terms, CatBond):
            return Bond
        limits = self.limits
        hears_once = not (
            self.two_sided
            or self.expenses
            or self.awaits_premium
            or any(isinstance(clause, IndexClause | LargestClaims | NthEvent) for clause in self.terms.clauses)
            or not all(entry.output.whole for entry in self.heard)
            or not all(isinstance(peer, AtOnce) for peer in peers)
        )
        if getattr(self.terms, "hours", None) is not None or (self.terms.is_per_occurrence and self.trigger):
            return PerOccurrence
        if self.pools_catastrophes:
            is_plain = self.basis == "losses occurring" and self.active is None and not self.hears_premium
            return Sifting if hears_once and is_plain else PerOccurrence
        is_plain = not self.delay and limits.below is None and limits.event_limit == math.inf
        return AtOnce if hears_once and is_plain else Register

    @property
    def pools_catastrophes(self) -> bool:
        """A cover per occurrence that hears no catastrophe is one per risk."""
        if not self.terms.is_per_occurrence:
            return False
        sources = {entry.source for entry in self.model.catalogue.matching(Select(codes.CATASTROPHE))}
        return bool(sources) and any(entry.source in sources or entry.output.inherits for entry in self.heard)

    def _cessions(self, name: str) -> list[Entry]:
        return self.model.catalogue.matching(Select(CESSIONS, source=name))

    def _follow(self, register: Register, peers: list[Any], own: list[str], port: Port) -> None:
        nearest = [peer for peer in peers if isinstance(peer, Register)]
        upstream = {other.source: other for peer in nearest for other in (*peer.upstream, peer)}
        register.upstream = [upstream[name] for name in self.model.catalogue.hearing_order if name in upstream]
        register.needs_waking = not all(isinstance(peer, AtOnce) and self._covers_all_of(peer.source) for peer in peers)
        for name in own:
            ceded = {entry.output.code for entry in self._cessions(name)}
            port.track(OwnContract(Select(ceded, source=name), register, self._covers_all_of(name)))

    def _covers_all_of(self, name: str) -> bool:
        hears = self.model.catalogue.declarations[name].listens
        return all(within(self.model, selection, self.losses) for selection in hears)
