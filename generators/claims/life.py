"""What every source of claims shares: a way of paying and some clauses, checked, declared and set running."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from attrs import Attribute, field, frozen
from attrs.validators import optional

from generators.claims.clauses import (
    CaseReserve,
    Clause,
    ClosedWithoutPayment,
    Expenses,
    Inflation,
    PolicyLimit,
    ReportLag,
    Revisions,
    Salvage,
    ScaledBy,
)
from generators.claims.file import Books, Handling
from generators.claims.payments import ClaimTerm, Pattern, Payments, RandomPayments
from generators.claims.settlement import EqualParts, Settlement
from generators.distributions.base import Constant
from timeline import Component, Model, codes
from timeline.guards import instance_of, listed, refuse
from timeline.kernel.event import TagSet
from timeline.run.port import Port
from timeline.terms.declaration import Emission
from timeline.terms.selection import tagset

_way_of_paying = instance_of(Payments, "a way of paying, such as Pattern([0.5, 0.3, 0.2])")


def _place(term: ClaimTerm) -> tuple[int, str]:
    return term.stage, type(term).__name__


def _clauses(instance: Any, attribute: Any, value: Any) -> None:
    clauses = (value,) if isinstance(value, ClaimTerm) else tuple(listed(instance, "clauses", value))
    for at, clause in enumerate(clauses):
        if not isinstance(clause, Clause):
            hint = " (it goes in payments=)" if isinstance(clause, Payments) else ""
            refuse(instance, f"clauses[{at}]", "be a claim's clause, such as ReportLag(0.25)", clause, hint)
    for kind, count in Counter(type(clause) for clause in clauses).items():
        if count > 1 and kind not in (Inflation, ScaledBy):
            refuse(instance, "clauses", f"have at most one {kind.__name__}", count)
    _refuse_idle(instance, clauses)
    object.__setattr__(instance, attribute.name, tuple(sorted(clauses, key=_place)))


def _refuse_idle(instance: Any, clauses: Sequence[Clause]) -> None:
    """Some clauses can do nothing to a claim that is paid at once."""
    stays_open = instance.payments is not None or any(isinstance(each, Expenses) and each.gap for each in clauses)
    if not stays_open and any(isinstance(clause, Revisions) for clause in clauses):
        refuse(instance, "payments", "be given, as a claim that is paid at once is never revised", None)
    kinds = {type(clause): clause for clause in clauses}
    if not stays_open and CaseReserve in kinds and getattr(kinds.get(ClosedWithoutPayment), "after", None) is None:
        refuse(instance, "payments", "be given, as a claim that is paid when it is reported holds no reserve", None)
    from_loss = any(isinstance(clause, Inflation) and clause.since == "occurrence" for clause in clauses)
    if from_loss and not stays_open and ReportLag not in kinds:
        refuse(instance, "payments", "be given, or a ReportLag, for there to be inflation since the occurrence", None)


def keywords_last(_: type, fields: "list[Attribute[Any]]") -> "list[Attribute[Any]]":
    """So that a component prints as it is typed, with its name before the terms that it inherits."""
    return sorted(fields, key=lambda each: each.kw_only)


@frozen
class ClaimSource(Component):
    """A component whose claims are paid at once or by `payments`, under any `clauses`."""

    payments: Payments | None = field(default=None, kw_only=True, validator=optional(_way_of_paying))
    clauses: Sequence[Clause] = field(default=(), kw_only=True, validator=_clauses)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def check_against(self, model: Model) -> None:
        for term in self._terms():
            term.check_in(model, self)

    def _terms(self) -> list[ClaimTerm]:
        terms: list[ClaimTerm] = list(self.clauses)
        if self.payments is not None or any(term.needs_reserve for term in terms):
            terms.append(self.payments or Pattern([1.0]))
        return sorted(terms, key=_place)

    def _has(self, *kinds: type) -> bool:
        return any(isinstance(clause, kinds) for clause in self.clauses)

    def _is_reserved(self) -> bool:
        return any(term.needs_reserve for term in self._terms())

    def _is_whole(self) -> bool:
        return not self._is_reserved() and not self._has(Expenses, Salvage)

    def _count_tail(self) -> float:
        return math.inf

    def claim_outputs(self, tail_index: float, tags: Any = None, inherits: bool = False) -> tuple[Emission, ...]:
        for term in sorted(self._terms(), key=lambda term: isinstance(term, PolicyLimit)):  # a cap has the last word
            tail_index = term.tail_with(tail_index)
        tails = {codes.PAID_LOSS: tail_index}
        for clause in self.clauses:
            if isinstance(clause, Expenses):
                tails[codes.PAID_EXPENSE] = min(tail_index, clause.ratio.tail_index)
        outputs = []
        for paid, own in tails.items():
            tail = min(own, self._count_tail())
            shared: dict[str, Any] = {"tags": tags or self.tags, "inherits": inherits, "tail_index": tail}
            if self._is_reserved():
                outputs += [Emission(codes.INCURRED_AS[paid], **shared), Emission(paid, **shared)]
            else:
                outputs.append(Emission(paid, also=codes.INCURRED_AS[paid], whole=self._is_whole(), **shared))
        return tuple(outputs)

    def settlement(self, port: Port) -> Settlement:
        """For claims that have no cause. The two commonest ways of paying have leaner code of their own."""
        paying = self.payments
        if self.clauses:
            return self.handling(port, self.tags)
        if paying is None:
            return Settlement(port.channel(codes.PAID_LOSS, self.tags, also=codes.INCURRED_LOSS))
        if isinstance(paying, RandomPayments) and paying.fraction is None and paying.first == Constant(0):
            incurred, paid = (port.channel(code, self.tags) for code in (codes.INCURRED_LOSS, codes.PAID_LOSS))
            further, gap = paying.further.running(port), paying.gap.running(port)
            return EqualParts(incurred, paid, port.stream("payments"), further, gap)
        return self.handling(port, self.tags)

    def handling(self, port: Port, tags: TagSet) -> Handling:
        def channels(paid: str) -> tuple[Any, Any]:
            if self._is_reserved():
                return port.channel(paid, tags), port.channel(codes.INCURRED_AS[paid], tags)
            return port.channel(paid, tags, also=codes.INCURRED_AS[paid]), None

        expenses = channels(codes.PAID_EXPENSE) if self._has(Expenses) else (None, None)
        # A stream for each, so that no term disturbs the claims themselves or takes the numbers of another.
        planners = [
            term.planner(port, port.stream("payments" if isinstance(term, Payments) else type(term).__name__))
            for term in self._terms()
        ]
        return Handling(Books(*channels(codes.PAID_LOSS), *expenses), planners, self._is_whole())
