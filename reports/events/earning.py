"""When premium counts on the incurred basis, which is not always when it is posted.

Contracts are read by name, as reports may not import them. What a user's own contract posts counts at once.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

from timeline import Event, Model, Select, codes
from timeline.kernel.event import Kind
from timeline.kernel.tally import Tally

YEAR_FROM = "for_year_from"  # in the details of a contract's adjustments
NEARLY_A_YEAR = 0.995
_ON_PREMIUM = (codes.CEDED_PREMIUM, codes.CEDING_COMMISSION)


class Earning:
    """A deposit is earned evenly over its contract year, and what settles a year as it closes belongs to that year.

    No loss occurs from the horizon on, so no premium is earned then either.
    """

    def __init__(self, model: Model, contracts: Iterable[str]) -> None:
        self._model = model
        built_in: dict[str, Any] = {each.name: each for each in model.components if hasattr(each, "fixed_costs")}
        self._years = {name: terms.years(model) for name, terms in built_in.items()}
        self._closing = {
            (name, end): opens for name, years in self._years.items() for opens, *ends in years for end in ends
        }
        self._counted = {name: built_in[name] for name in contracts if name in built_in}
        self._has_ratios = any(map(_awaits_premium, built_in.values()))

    def fixed_costs(self) -> list[tuple[float, float, float]]:
        """The deposits less their commission, each after the start and end of the cover that it buys."""
        return [cost for terms in self._counted.values() for cost in terms.fixed_costs(self._model)]

    def may_move(self, kind: Kind) -> bool:
        """Whether any such event can count at another time than its own. The rest need not be looked at."""
        if kind.source not in self._counted:
            return False
        if kind.code == codes.REINSTATEMENT_PREMIUM:
            return bool(self._counted[kind.source].clauses)
        return kind.code in _ON_PREMIUM or self._has_ratios

    def span(self, event: Event) -> tuple[float, float] | None:
        """The times over which a contract's event counts: equal if at one instant, and None if never."""
        time, head = event.time, event
        just_before = (math.nextafter(time, 0.0),) * 2
        while (cause := head.cause) is not None and cause.time == time:
            if YEAR_FROM in head.details and head.details[YEAR_FROM] == self._closing.get((head.source, time)):
                return just_before
            if cause.source not in self._years:
                is_unearned = cause.code == codes.EARNED_PREMIUM and time >= self._model.horizon
                return None if is_unearned else (time, time)
            head = cause
        if head.code == codes.CEDED_PREMIUM and cause is None and YEAR_FROM not in head.details:
            return next((opens, ends) for opens, _, ends in self._years[head.source] if time < ends)
        return just_before if (head.source, time) in self._closing else (time, time)

    def caveats(self, timed: bool, past_horizon: bool) -> Iterator[str]:
        """`timed`: it matters when each amount counts. `past_horizon`: the report goes on beyond it."""
        model, components = self._model, self._model.components
        earners = {entry.source for entry in model.catalogue.matching(Select(codes.EARNED_PREMIUM))}
        runs_on = any(getattr(model[name], "term", True) for name in earners)  # a user's own may
        if past_horizon and (runs_on or any(ends > model.horizon for _, ends, _ in self.fixed_costs())):
            yield "Premium that is unearned at the horizon is left out, as no loss occurs against it."
        if timed and any(_has_clause(each, "ReportLag") for each in components):
            yield "Losses count when they are reported: nothing is held for claims not yet reported."
        for wording, applies in (
            ("The horizon cuts short the last year of {}, which bears a whole year's premium.", self._is_cut_short),
            ("Reinstatement premium on {} counts when paid, and is not accrued with the recovery.", self._pays_late),
            ("The premium of {} counts within the contract year, sooner than the risks attaching earn it.", _attaches),
        )[: None if timed else 1]:
            if names := [repr(name) for name, terms in self._counted.items() if applies(terms)]:
                yield wording.format(", ".join(names))

    def _is_cut_short(self, terms: Any) -> bool:
        opens, closes, ends = self._years[terms.name][-1]
        is_short = terms.expiry is None and ends == closes and closes - opens < NEARLY_A_YEAR
        return is_short and bool(terms.deposit(self._model))

    def _pays_late(self, terms: Any) -> bool:
        heard = self._model.catalogue.heard_by(terms.name)
        is_late = _has_clause(terms, "RecoveryDelay") or any(each.output.code == codes.INCURRED_LOSS for each in heard)
        return is_late and bool(terms.premium) and any(terms.limits().reinstatements)


def settled_at_close(model: Model) -> list[str]:
    """The contracts with a loss ratio that cannot be applied until each year closes."""
    return [each.name for each in model.components if hasattr(each, "fixed_costs") and _awaits_premium(each)]


def _awaits_premium(terms: Any) -> bool:
    is_known = terms.stated_premium or (terms.is_proportional and terms.premium)
    return bool(terms.limits().has_ratios and (not is_known or _has_clause(terms, "Cancellation")))


def _attaches(terms: Any) -> bool:
    on_written = getattr(terms.subject_premium, "codes", None) == (codes.WRITTEN_PREMIUM,)
    return _has_clause(terms, "RisksAttaching") or (terms.is_proportional and on_written)


def _has_clause(component: object, name: str) -> bool:
    clauses = getattr(component, "clauses", ())
    return isinstance(clauses, list | tuple) and any(type(clause).__name__ == name for clause in clauses)


class Accrual(Tally):
    """Takes the events of one kind that `may_move`."""

    def __init__(self, earning: Earning) -> None:
        super().__init__(1, True)
        self._earning = earning

    def observe(self, event: Event) -> None:
        if (span := self._earning.span(event)) is not None:
            self.count(event, *span)

    @abstractmethod
    def count(self, event: Event, opens: float, closes: float) -> None: ...
