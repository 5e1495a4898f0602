"""Clauses on the premium. Like `premium` itself, their amounts and rates are for the share placed."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import field, frozen

from contracts.clauses.base import Clause, Statement
from contracts.clauses.limits import some_part
from timeline.guards import Rule, fraction, is_number, non_negative, positive, positive_whole, refuse, text
from timeline.terms.calendar import Moment, moment

if TYPE_CHECKING:
    from contracts.contract import Contract

MOST_INSTALMENTS = 366
_within_year = Rule("be a part of the year, from 0 to below 1", lambda x: 0 <= x < 1)
_loading = Rule("be a factor above 0 and at most 10", lambda x: 0 < x <= 10)


def _times(instance: object, attribute: Any, value: Any) -> None:
    if is_number(value):
        if (count := positive_whole.check(instance, "times", value)) > MOST_INSTALMENTS:
            refuse(instance, "times", f"be at most {MOST_INSTALMENTS} a year", value)
        object.__setattr__(instance, "times", count)
    else:
        _within_year.each(instance, attribute, value)
        if not instance.times:  # type: ignore[attr-defined]
            refuse(instance, "times", "list at least one", value)


@frozen
class Instalments(Clause):
    """Each year's deposit in equal parts: a number of them, evenly and in advance, or at these parts of the year."""

    subject: ClassVar[str] = "instalments"
    times: int | Sequence[float] = field(validator=_times)

    def check(self, contract: "Contract") -> None:
        if not contract.premium and not (contract.is_proportional and contract.stated_premium):
            refuse(contract, "premium", "be given, for there to be Instalments of it", contract.premium)


@frozen
class AdjustablePremium(Clause):
    """`premium` is a deposit, adjusted as each year closes to `rate` times the subject premium, or the `minimum`."""

    subject: ClassVar[str] = "final premium"
    rate: float = field(validator=some_part)
    minimum: float = field(default=0.0, kw_only=True, validator=non_negative)

    def premium(self, statement: Statement, shown: dict[str, Any]) -> float:
        shown |= {"subject_premium": statement.subject_premium, "rate": self.rate, "minimum": self.minimum}
        return max(self.rate * statement.subject_premium, self.minimum * statement.earned)


@frozen
class SwingRating(Clause):
    """`premium` is provisional, and moves to `loading` times each year's ceded incurred loss, within the bounds."""

    subject: ClassVar[str] = "final premium"
    loading: float = field(validator=_loading)
    minimum: float = field(kw_only=True, validator=non_negative)
    maximum: float = field(kw_only=True, validator=positive)

    def __attrs_post_init__(self) -> None:
        if self.maximum <= self.minimum:
            refuse(self, "maximum", f"be above the minimum, {self.minimum:g}", self.maximum)

    def premium(self, statement: Statement, shown: dict[str, Any]) -> float:
        shown |= {"ceded_loss": statement.loss, "loading": self.loading}
        shown |= {"minimum": self.minimum, "maximum": self.maximum}
        return min(max(self.loading * statement.loss, self.minimum * statement.earned), self.maximum * statement.earned)


@frozen
class NoClaimsBonus(Clause):
    """`rate` of the premium comes back for a year with no ceded incurred loss, and is repaid if one emerges."""

    subject: ClassVar[str] = "no-claims bonus"
    rate: float = field(validator=some_part)

    def amount(self, statement: Statement) -> float:
        # Reserves that were set up and taken down again add to nothing only to within rounding.
        return self.rate * statement.premium if statement.loss <= 1e-9 * statement.premium else 0.0


@frozen
class Brokerage(Clause):
    """BRK events, which the reinsurer pays: `rate` of the premium, and `on_reinstatements` of theirs."""

    subject: ClassVar[str] = "brokerage"
    rate: float = field(validator=fraction)
    on_reinstatements: float = field(default=0.0, kw_only=True, validator=fraction)

    @property
    def provisional(self) -> float:
        return self.rate

    def check(self, contract: "Contract") -> None:
        if self.on_reinstatements and not any(contract.own_limits().reinstatements):
            refuse(contract, "on_reinstatements", "go with reinstatements to pay for", self.on_reinstatements)

    def amount(self, statement: Statement) -> float:
        premium = statement.premium - statement.bonus
        return self.rate * premium + self.on_reinstatements * statement.reinstatement_premium


def _exposure(instance: object, attribute: Any, value: Any) -> None:
    if isinstance(value, str):
        text(instance, attribute, value)
    elif value is not None:
        non_negative.each(instance, attribute, value)
        if not 0 < sum(instance.exposure) < math.inf:  # type: ignore[attr-defined]
            refuse(instance, "exposure", "have a weight above zero", value)


@frozen
class Cancellation(Clause):
    """Cover ends `at` a time or date, and that year's premium is kept pro rata to time, or to `exposure`.

    exposure: the weights of equal parts of the contract year, such as its twelve months; or the name of a line of
    losses, whose season and trend are used; or that of a component whose EXP events are.
    """

    subject: ClassVar[str] = "cancellation"
    at: Moment = field(validator=moment)
    exposure: Sequence[float] | str | None = field(default=None, kw_only=True, validator=_exposure)
