"""When premium counts on the incurred basis, which is not always when it is posted.

What a user's own contract posts counts at once.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from timeline import Event, Model, Select, codes
from timeline.kernel.event import Kind
from timeline.kernel.tally import Tally
from timeline.terms.contract_facts import DUE_FOR_YEAR, RATIO_BASE, YEAR_FROM, ContractFacts, ContractYear, facts_of
from timeline.terms.parts import built_in_clauses, is_built_in

_ON_PREMIUM = (codes.CEDED_PREMIUM, codes.CEDING_COMMISSION)
_INCURRED = (codes.INCURRED_LOSS, codes.INCURRED_EXPENSE)

# An instant, a year over which it is earned, or None for never.
Timing: TypeAlias = float | ContractYear | None


def just_before(time: float) -> float:
    return math.nextafter(time, 0.0)


class Earning:
    """A deposit is earned evenly over its contract year, and what settles a year as it closes belongs to that year.

    No loss occurs from the horizon on, so no premium is earned then either.
    """

    def __init__(self, model: Model, contracts: Iterable[str]) -> None:
        self._model = model
        self._facts = {each.name: facts for each in model.components if (facts := facts_of(model, each.name))}
        self._counted = {name: self._facts[name] for name in contracts if name in self._facts}
        self._unfinished = {name for name, facts in self._facts.items() if self._adjusts_unearned(facts)}
        self._ratios_apply = {name: self._when_ratios_apply(name) for name in self._facts}

    def fixed_costs(self) -> list[tuple[ContractYear, float]]:
        """The deposits less their commission, each after the year that it buys."""
        return [cost for facts in self._counted.values() for cost in facts.fixed_costs]

    def is_deposit(self, kind: Kind) -> bool:
        """Whether every such event is an instalment or its commission, so that its time alone gives its year."""
        facts = self._counted.get(kind.source)
        return facts is not None and kind.code in _ON_PREMIUM and not facts.adjusts and facts.follows is None

    def may_move(self, kind: Kind) -> bool:
        """Whether any such event can count at another time than its own. The rest need not be looked at."""
        if kind.source not in self._counted:
            return False
        if kind.code == codes.REINSTATEMENT_PREMIUM and self._counted[kind.source].adjusts:
            return True
        return kind.code in _ON_PREMIUM or bool(self._ratios_apply[kind.source])

    def year_bought(self, contract: str, time: float) -> ContractYear:
        """By an instalment paid at this time."""
        return next(year for year in self._facts[contract].years if time < year.ends)

    def timing(self, event: Event) -> Timing:
        """When an event that `may_move` counts."""
        time, head = event.time, event
        if event.claim is not None and self._applies_a_ratio(event):
            return just_before(time)
        follows = event.claim is None  # it is the premium of `head`, a part of that, or commission on either
        while True:
            if DUE_FOR_YEAR in head.details:
                year = self.year_bought(head.source, head.details[YEAR_FROM])
                if follows and head.source in self._unfinished and year.ends > self._model.horizon:
                    return None
                if time == year.settles:
                    return just_before(time)
                follows = False
            cause = head.cause
            if cause is None:
                return self.year_bought(head.source, time) if follows and head.code == codes.CEDED_PREMIUM else time
            if cause.time != time:
                return time
            if cause.source not in self._facts:
                return None if follows and cause.code == codes.EARNED_PREMIUM and time >= self._model.horizon else time
            head = cause

    def _applies_a_ratio(self, cession: Event) -> bool:
        """Whether it comes of a loss ratio, the contract's own or an inuring one's, as a year settles.

        Its cause is then the latest event of some claim, which may be a payment at that very instant.
        """
        time, facts = cession.time, self._facts[cession.source]
        if time not in self._ratios_apply[cession.source]:
            return False
        own_year = facts.years[cession.details.get("contract_year", 1) - 1]
        if facts.awaits_premium and RATIO_BASE in cession.details and time == own_year.settles:
            return True
        cause = cession.cause
        while cause is not None and cause.time == time and cause.source in self._facts:
            cause = cause.cause
        return cause is None or cause.time != time or not (cause.code in _INCURRED or cause.kind.also in _INCURRED)

    def _when_ratios_apply(self, name: str) -> set[float]:
        facts = self._facts[name]
        own = {year.settles for year in facts.years if facts.awaits_premium}
        return own.union(*(self._when_ratios_apply(other) for other in facts.inuring if other in self._facts))

    def _adjusts_unearned(self, facts: ContractFacts) -> bool:
        """Whether its last account sets premium that is not all earned by the horizon against the losses before it."""
        if not facts.adjusts or facts.years[-1].ends <= self._model.horizon:
            return False
        return facts.follows is None or (codes.EARNED_PREMIUM in facts.follows.codes and self._term(facts.follows) > 0)

    def _term(self, premiums: Select) -> float:
        """The longest time over which any of these is earned. That of a user's own component is not known."""
        sources: list[Any] = [self._model[entry.source] for entry in self._model.catalogue.matching(premiums)]
        return max((each.term if is_built_in(each, "Premiums") else math.inf for each in sources), default=0.0)

    def caveats(self, timed: bool, past_horizon: bool) -> Iterator[str]:
        """`timed`: it matters when each amount counts. `past_horizon`: the report goes on beyond it."""
        horizon = self._model.horizon
        runs_on = self._term(Select(codes.EARNED_PREMIUM)) > 0
        if past_horizon and (runs_on or any(year.ends > horizon for year, _ in self.fixed_costs())):
            yield "Premium that is unearned at the horizon is left out, as no loss occurs against it."
        if timed and any(built_in_clauses(each, "ReportLag") for each in self._model.components):
            yield "Losses count when they are reported: nothing is held for claims not yet reported."
        named: dict[str, list[str]] = {}
        for name, facts in self._counted.items():
            for wording in self._caveats_on(name, facts, timed):
                named.setdefault(wording, []).append(repr(name))
        yield from (wording.format(", ".join(names)) for wording, names in named.items())

    def _caveats_on(self, name: str, facts: ContractFacts, timed: bool) -> Iterator[str]:
        if facts.is_cut_short:
            yield "The horizon cuts short the last year of {}, which bears a whole year's premium."
        if name in self._unfinished:
            yield "The year of {} that is under way at the horizon keeps its provisional premium and commission."
        if timed and facts.reinstates_late:
            yield "Reinstatement premium on {} counts when paid, and is not accrued with the recovery."
        on_written = facts.follows is not None and codes.WRITTEN_PREMIUM in facts.follows.codes
        term = self._term(facts.follows) if facts.follows is not None and on_written else 0.0
        if term and (timed or facts.years[-1].ends + term > self._model.horizon):
            yield "The premium of {} counts in full as it is written, sooner than the policies earn it."
        elif timed and facts.on_risks_attaching:
            yield "The premium of {} counts within the contract year, sooner than the risks attaching earn it."


def settled_at_close(model: Model) -> list[str]:
    """The contracts with a loss ratio that cannot be applied until each year closes."""
    return [each.name for each in model.components if (facts := facts_of(model, each.name)) and facts.awaits_premium]


class Accrual(Tally):
    """Takes the events of one kind that `may_move`."""

    def __init__(self, earning: Earning) -> None:
        super().__init__(1, True)
        self._earning = earning

    def observe(self, event: Event) -> None:
        if (timing := self._earning.timing(event)) is not None:
            self.count(event, timing)

    @abstractmethod
    def count(self, event: Event, timing: float | ContractYear) -> None: ...
