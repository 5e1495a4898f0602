"""Commission, which the cedant receives as COM events.

`commission` gives what is due for a closed year, and what is carried to the next.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from attrs import field, frozen

from contracts.clauses.base import Clause, Statement
from contracts.clauses.limits import check_loss_ratio, some_part
from timeline.guards import flag, fraction, non_negative, refuse


@frozen
class Commission(Clause):
    """A flat `rate` of the ceded premium, paid with it."""

    subject: ClassVar[str] = "ceding commission"
    rate: float = field(validator=fraction)

    @property
    def provisional(self) -> float:
        return self.rate

    def commission(self, statement: Statement, brought: float, shown: dict[str, Any]) -> tuple[float, float]:
        shown |= {"premium": statement.premium, "rate": self.rate}
        return self.rate * statement.premium, 0.0


def _scale(instance: object, attribute: Any, value: Any) -> None:
    try:
        given = list(value.items()) if isinstance(value, Mapping) else [(ratio, rate) for ratio, rate in value]
    except (TypeError, ValueError):
        given = []
    if len(given) < 2:
        refuse(instance, "scale", "map two or more loss ratios to commissions, as {0.5: 0.35, 0.8: 0.125}", value)
    points = sorted(
        (non_negative.check(instance, "a loss ratio", ratio), fraction.check(instance, "a commission", rate))
        for ratio, rate in given
    )
    check_loss_ratio(instance, "each key of scale", points[-1][0])
    if any(left[0] == right[0] or left[1] < right[1] for left, right in pairwise(points)):
        refuse(instance, "scale", "give one commission for each loss ratio, falling as that rises", value)
    object.__setattr__(instance, "scale", tuple(points))


@frozen
class SlidingScale(Clause):
    """Commission by each year's incurred loss ratio, in straight lines between the points of `scale`.

    provisional: the rate paid with the premium, until the year closes.
    carry_forward: losses beyond the last point are added to the next year's.
    carry_credit: a shortfall below the first point is taken off the next year's.
    """

    subject: ClassVar[str] = "ceding commission"
    scale: Any = field(validator=_scale)
    provisional: float = field(default=0.0, kw_only=True, validator=fraction)
    carry_forward: bool = field(default=False, kw_only=True, validator=flag)
    carry_credit: bool = field(default=False, kw_only=True, validator=flag)

    def commission(self, statement: Statement, brought: float, shown: dict[str, Any]) -> tuple[float, float]:
        ratios, rates = zip(*self.scale, strict=True)
        premium, loss = statement.premium, statement.loss + brought
        ratio = loss / premium if premium else np.inf
        rate = float(np.interp(ratio, ratios, rates))
        carried = self.carry_forward * max(loss - ratios[-1] * premium, 0.0)
        carried += self.carry_credit * min(loss - ratios[0] * premium, 0.0)
        shown |= {"premium": premium, "ceded_loss": statement.loss, "brought_forward": brought}
        shown |= {"loss_ratio": ratio, "rate": rate, "carried_forward": carried}
        return rate * premium, carried


@frozen
class ProfitCommission(Clause):
    """`rate` of each year's premiums less incurred losses, ceding commission and the reinsurer's `expenses`.

    expenses: a part of the premiums.
    carry_forward: a deficit is set against the profits of later years until it is made good.
    """

    subject: ClassVar[str] = "profit commission"
    rate: float = field(validator=some_part)
    expenses: float = field(default=0.0, kw_only=True, validator=fraction)
    carry_forward: bool = field(default=False, kw_only=True, validator=flag)

    def commission(self, statement: Statement, brought: float, shown: dict[str, Any]) -> tuple[float, float]:
        premium = statement.premium + statement.reinstatement_premium - statement.bonus
        profit = premium * (1 - self.expenses) - statement.loss - statement.commission - brought
        shown |= {"premium": premium, "ceded_loss": statement.loss, "ceding_commission": statement.commission}
        shown |= {"expenses": premium * self.expenses, "brought_forward": brought, "profit": profit, "rate": self.rate}
        return self.rate * max(profit, 0.0), self.carry_forward * max(-profit, 0.0)
