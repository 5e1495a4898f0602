"""Excess of loss: on each risk, on each occurrence, and on the total of a year."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

from attrs import evolve, field, frozen
from attrs.validators import optional

from contracts.clauses.base import Clause
from contracts.clauses.basis import LargestClaims, NthEvent, RisksAttaching, Trigger
from contracts.clauses.index import IndexClause
from contracts.clauses.limits import (
    Backup,
    DropDown,
    EventLimit,
    Franchise,
    check_loss_ratio,
)
from contracts.clauses.premium import AdjustablePremium, SwingRating
from contracts.contract import ON_LOSSES, Contract
from contracts.limits import Limits
from timeline.guards import (
    Rule,
    flag,
    instance_of,
    listed,
    non_negative,
    one_of,
    positive,
    positive_or_unlimited,
    refuse,
)

_ON_ANY_LOSS = (*ON_LOSSES, AdjustablePremium, SwingRating)
_rate = Rule("be a rate of the premium, from 0 to 10", lambda x: 0 <= x <= 10)


@frozen(repr=False)
class ExcessOfLoss(Contract):
    """A layer of `limit` xs `retention` on each claim or, with `per='occurrence'`, on each catastrophe.

    aggregate_retention, aggregate_limit: on each year's losses to the layer.
    reinstatements: the rate of each; `[]` for none. Left out, they are unlimited and free.
    pro_rata_time: reinstatements are also charged for the part of the year left when the loss occurred.
    """

    takes: ClassVar[tuple[type[Clause], ...]] = (
        *Contract.takes,
        *_ON_ANY_LOSS,
        *(Franchise, Backup, DropDown, IndexClause, LargestClaims, NthEvent, Trigger),
    )

    limit: float = field(kw_only=True, validator=positive_or_unlimited)
    retention: float = field(kw_only=True, validator=non_negative)
    per: str = field(default="risk", kw_only=True, validator=one_of("risk", "occurrence"))
    aggregate_retention: float = field(default=0.0, kw_only=True, validator=non_negative)
    aggregate_limit: float | None = field(default=None, kw_only=True, validator=optional(positive_or_unlimited))
    reinstatements: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(_rate.each))
    pro_rata_time: bool = field(default=False, kw_only=True, validator=flag)

    def check_terms(self) -> None:
        if self.pro_rata_time and not self.reinstatements:
            refuse(self, "pro_rata_time", "go with reinstatements to pay for", self.pro_rata_time)
        if self.pro_rata_time and self.clause(RisksAttaching):
            refuse(self, "pro_rata_time", "be left out on risks attaching, whose cover has no one end", True)
        if misplaced := self.clause(EventLimit if self.is_per_occurrence else Trigger):
            refuse(self, "each of clauses", f"apply to a cover per {self.per}", misplaced)
        if self.reinstatements is None:
            return
        if self.limit == math.inf:
            refuse(self, "limit", "be finite if it is to be reinstated", self.limit)
        count = len(self.reinstatements)
        if not count * self.limit < self.annual_limit <= (count + 1) * self.limit * (1 + 1e-15):
            rule = f"be above {count * self.limit:g} and at most {(count + 1) * self.limit:g}"
            refuse(self, "aggregate_limit", f"{rule}, to agree with {count} reinstatements", self.aggregate_limit)

    @property
    def is_per_occurrence(self) -> bool:
        return self.per == "occurrence"

    def own_limits(self) -> Limits:
        reinstated = math.inf if self.reinstatements is None else (len(self.reinstatements) + 1) * self.limit
        return Limits(
            retention=self.retention,
            limit=self.limit,
            aggregate_retention=self.aggregate_retention,
            aggregate_limit=reinstated if self.aggregate_limit is None else self.aggregate_limit,
            reinstatements=tuple(self.reinstatements or ()),
        )


@frozen(repr=False)
class CatCover(ExcessOfLoss):
    """A layer of `limit` xs `retention` on the total of each catastrophe, shared back to its losses.

    hours: an occurrence lasts at most this long, and the cedant picks the windows that recover the most.
    A loss that is part of no catastrophe stands alone or, under an hours clause, joins the others near it in time.
    """

    per: str = field(default="occurrence", kw_only=True, validator=one_of("occurrence"))
    hours: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def check_terms(self) -> None:
        ExcessOfLoss.check_terms(self)
        if self.hours is not None and self.clause(DropDown):
            refuse(self, "hours", "be left out with a DropDown, as each layer picks its own windows", self.hours)


@frozen(repr=False)
class AggregateCover(Contract):
    """A layer of `limit` xs `retention` on the total of each year's losses, in money."""

    takes: ClassVar[tuple[type[Clause], ...]] = (*Contract.takes, *_ON_ANY_LOSS)
    reinstatements: ClassVar[tuple[float, ...]] = ()

    limit: float = field(kw_only=True, validator=positive_or_unlimited)
    retention: float = field(kw_only=True, validator=non_negative)

    def own_limits(self) -> Limits:
        return Limits(signed=True, is_annual_layer=True, aggregate_retention=self.retention, aggregate_limit=self.limit)


@frozen(repr=False)
class StopLoss(Contract):
    """A layer on each year's loss ratio: `limit=0.3, retention=0.8` pays from 80% to 110%.

    If the `subject_premium` is simulated, nothing is recovered until the year closes and it is known.
    """

    takes: ClassVar[tuple[type[Clause], ...]] = AggregateCover.takes

    limit: float = field(kw_only=True, validator=positive_or_unlimited)
    retention: float = field(kw_only=True, validator=non_negative)

    def check_terms(self) -> None:
        for term in ("limit", "retention"):
            check_loss_ratio(self, term, getattr(self, term), " (for amounts, use AggregateCover)")

    @property
    def annual_limit(self) -> float:
        """In money; unlimited as far as is known beforehand, if the premium is simulated."""
        return self.limits().annual(self.stated_premium or None)[1]

    def own_limits(self) -> Limits:
        return Limits(
            signed=True,
            is_annual_layer=True,
            aggregate_retention=self.retention,
            aggregate_limit=self.limit,
            aggregate_is_ratio=True,
        )


@frozen(repr=False)
class CatBond(Contract):
    """A bond that pays the part of its `limit` that the `trigger` gives for each catastrophe, whatever the loss.

    The limit is its principal, and so is for the whole term.
    """

    retention: ClassVar[float] = 0.0
    reinstatements: ClassVar[tuple[float, ...]] = ()

    limit: float = field(kw_only=True, validator=positive)
    trigger: Trigger = field(kw_only=True, validator=instance_of(Trigger, "a Trigger, such as Trigger(20e9, 30e9)"))

    def check_terms(self) -> None:
        if self.inuring:
            refuse(self, "inuring", "be left out, as a bond does not look at the cedant's loss", self.inuring)

    def own_limits(self) -> Limits:
        return Limits(limit=self.limit, aggregate_limit=self.limit, term_limit=self.limit)


def tower(
    name: str,
    *,
    retention: float,
    limits: Sequence[float],
    premiums: Sequence[float] | None = None,
    shares: Sequence[float] | None = None,
    stacking: str = "side by side",
    kind: type[ExcessOfLoss] = ExcessOfLoss,
    **terms: Any,
) -> list[ExcessOfLoss]:
    """Layers '<name> 1', '<name> 2', ... from `retention` up, which all have the other `terms`.

    stacking: 'side by side', each on the whole loss; 'drop down', each moving down as the one below runs out; or
        'inuring', each from the same retention on the loss net of those below.
    kind: `ExcessOfLoss` or `CatCover`.
    """
    owner = f"tower {name!r}"
    if stacking not in ("side by side", "drop down", "inuring"):
        refuse(owner, "stacking", "be one of 'side by side', 'drop down', 'inuring'", stacking)
    if not (isinstance(kind, type) and issubclass(kind, ExcessOfLoss)):
        refuse(owner, "kind", "be ExcessOfLoss or CatCover", kind)
    widths = positive_or_unlimited.check_each(owner, "limits", limits)
    if not widths or math.inf in widths[:-1]:
        refuse(owner, "limits", "list at least one, of which only the last may be unlimited", limits)
    if "premium" in terms:
        refuse(owner, "premium", "be given as premiums, one for each layer", terms["premium"])
    by_layer = {}
    for term, values in (("premium", premiums), ("share", shares)):
        if values is not None:
            by_layer[term] = listed(owner, f"{term}s", values)
            if len(by_layer[term]) != len(widths) or term in terms:
                refuse(owner, f"{term}s", f"be as many as the {len(widths)} limits, in place of one {term}", values)
    attachment = non_negative.check(owner, "retention", retention)
    layers: list[ExcessOfLoss] = []
    for at, width in enumerate(widths):
        own = {term: values[at] for term, values in by_layer.items()}
        layer = kind(f"{name} {at + 1}", limit=width, retention=attachment, **terms, **own)
        if stacking == "inuring":
            layer = evolve(layer, inuring=[*layer.inuring, *(below.name for below in layers)])
        else:
            attachment += width
        if stacking == "drop down" and layers:
            layer = evolve(layer, clauses=[*layer.clauses, DropDown(layers[-1].name)])
        layers.append(layer)
    return layers
