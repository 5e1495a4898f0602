"""Clauses that shape what a loss recovers."""

import math
from typing import TYPE_CHECKING, ClassVar

from attrs import field, frozen

from contracts.clauses.base import Clause
from timeline.guards import Rule, non_negative, one_of, positive, positive_or_unlimited, refuse, text

if TYPE_CHECKING:
    from contracts.contract import Contract

HIGHEST_LOSS_RATIO = 20
some_part = Rule("be above 0 and at most 1", lambda x: 0 < x <= 1)


def check_loss_ratio(owner: object, term: str, value: float, for_money: str = "") -> None:
    """Catch a percentage or a sum of money where a ratio is meant."""
    if HIGHEST_LOSS_RATIO < value < math.inf:
        hint = f" (did you mean {value / 100:g}?)" if value <= 100 * HIGHEST_LOSS_RATIO else for_money
        refuse(owner, term, f"be a loss ratio, at most {HIGHEST_LOSS_RATIO}", value, hint)


@frozen
class Franchise(Clause):
    """Nothing is paid until the loss exceeds `amount`; then it is paid from the retention up."""

    subject: ClassVar[str] = "franchise"
    amount: float = field(validator=positive)

    def check(self, contract: "Contract") -> None:
        retention = contract.own_limits().retention
        if self.amount <= retention:
            refuse(contract, "a Franchise", f"be above the retention, {retention:g}", self.amount)


@frozen
class EventLimit(Clause):
    """The most that all the losses of one catastrophe recover, at 100%, first come first served."""

    subject: ClassVar[str] = "event limit"
    amount: float = field(validator=positive)


@frozen(kw_only=True)
class TermAggregate(Clause):
    """A retention and a limit on all the contract's years together, after the annual terms."""

    subject: ClassVar[str] = "term aggregate"
    limit: float = field(default=math.inf, validator=positive_or_unlimited)
    retention: float = field(default=0.0, validator=non_negative)

    def __attrs_post_init__(self) -> None:
        if self.limit == math.inf and not self.retention:
            refuse(self, "limit", "be finite unless there is a retention", self.limit)


@frozen
class LossCorridor(Clause):
    """The cedant has `retained` of each year's loss between `lower` and `upper`: loss ratios, or money at 100%."""

    subject: ClassVar[str] = "corridor"
    lower: float = field(validator=non_negative)
    upper: float = field(validator=positive)
    retained: float = field(default=1.0, kw_only=True, validator=some_part)
    unit: str = field(default="loss ratio", kw_only=True, validator=one_of("loss ratio", "money"))

    def __attrs_post_init__(self) -> None:
        if self.upper <= self.lower:
            refuse(self, "upper", f"be above lower, {self.lower:g}", self.upper)
        if self.unit == "loss ratio":
            check_loss_ratio(self, "upper", self.upper, " (for an amount, set unit='money')")


@frozen
class CoveredExpenses(Clause):
    """Covers adjustment expenses, which are otherwise left out. They are ceded as CPE and CIE.

    'included': loss and expense together go through the retention and limit.
    'pro rata': the loss alone does, and the same part of the expense is paid on top of the limit.
    """

    subject: ClassVar[str] = "expenses"
    treatment: str = field(default="included", validator=one_of("included", "pro rata"))

    def check(self, contract: "Contract") -> None:
        if self.treatment == "pro rata" and contract.is_proportional:
            refuse(contract, "CoveredExpenses", "be 'included', which shares them in proportion", self.treatment)


@frozen
class Backup(Clause):
    """The contract pays what the layer named `of` would have paid, had its aggregate limit not run out."""

    subject: ClassVar[str] = "exhaustion of another cover"
    of: str = field(validator=text)


@frozen
class DropDown(Clause):
    """As the layer named `of` runs out, this one moves down into its place, keeping its own limit."""

    subject: ClassVar[str] = "exhaustion of another cover"
    of: str = field(validator=text)


@frozen
class RecoveryDelay(Clause):
    """Recoveries, and the reinstatement premiums set against them, are paid this many `years` after falling due."""

    subject: ClassVar[str] = "delay"
    years: float = field(validator=positive)
