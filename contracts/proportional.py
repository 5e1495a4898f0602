"""Proportional treaties, which take a part of each loss and of the premium."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import field, frozen
from attrs.validators import optional

from contracts.clauses.base import Clause
from contracts.clauses.commission import SlidingScale
from contracts.contract import ON_LOSSES, Contract
from contracts.limits import Limits
from contracts.running.section import Proportion
from timeline import Event, Model, ModelError
from timeline.guards import fraction, label, non_negative, positive, positive_or_unlimited, refuse

if TYPE_CHECKING:
    from contracts.plan import Plan


@frozen(repr=False)
class Proportional(Contract):
    """The ceded premium is its part of the `subject_premium`, or else a fixed `premium`.

    With neither, it takes its part of any premium among what it `covers`.
    """

    takes: ClassVar[tuple[type[Clause], ...]] = (*Contract.takes, *ON_LOSSES, SlidingScale)
    is_proportional: ClassVar[bool] = True

    aggregate_retention: float = field(default=0.0, kw_only=True, validator=non_negative)
    aggregate_limit: float | None = field(default=None, kw_only=True, validator=optional(positive_or_unlimited))

    def check_terms(self) -> None:
        if self.premium and self.subject_premium is not None:
            refuse(self, "premium", "be left out when there is a subject_premium to take a part of", self.premium)

    def own_limits(self) -> Limits:
        limit = math.inf if self.aggregate_limit is None else self.aggregate_limit
        return Limits(signed=True, aggregate_retention=self.aggregate_retention, aggregate_limit=limit)

    def _inuring_proportions(self, model: Model) -> list[Proportion]:
        others = [model[name] for name in self.inuring]
        return [part for other in others if isinstance(other, Contract) and (part := other.proportion(model))]


@frozen(repr=False)
class QuotaShare(Proportional):
    """Cedes `share` of each loss, net of what is `inuring`. Aggregate terms and limits are at 100% of the loss."""

    share: float = field(kw_only=True, validator=fraction)

    def proportion(self, model: Model) -> Proportion:
        return Proportion(0.0, math.inf, self.share, self._inuring_proportions(model))

    def deposit(self, model: Model) -> float:
        return self.premium or self.share * self.stated_premium

    def part_of_premium(self, plan: "Plan", event: Event) -> float:
        return self.share


def _profile(instance: object, attribute: Any, value: Any) -> None:
    try:
        bands = dict(value.items() if isinstance(value, Mapping) else value)
    except (TypeError, ValueError):
        bands = {}
    if not bands:
        refuse(instance, "profile", "map policy limits to their premium, as {1e6: 60, 5e6: 40}", value)
    checked = [
        (positive.check(instance, "a policy limit in profile", limit), positive.check(instance, "its premium", premium))
        for limit, premium in bands.items()
    ]
    object.__setattr__(instance, "profile", tuple(sorted(checked)))


@frozen(repr=False)
class SurplusShare(Proportional):
    """The cedant keeps a `line` of each risk's policy limit and cedes up to `lines` more; losses divide likewise.

    lines_below: those that earlier surpluses take, for a second or later one.
    profile: how the subject premium divides by policy limit, where its events do not say.
    """

    line: float = field(kw_only=True, validator=positive)
    lines: float = field(kw_only=True, validator=positive_or_unlimited)
    lines_below: float = field(default=0.0, kw_only=True, validator=non_negative)
    profile: Any = field(default=None, kw_only=True, validator=optional(_profile))

    def check_terms(self) -> None:
        Proportional.check_terms(self)
        if self.stated_premium and self.profile is None:
            refuse(self, "profile", "be given, to say how much of the subject_premium is ceded", None)

    def proportion(self, model: Model) -> Proportion:
        kept = self.line * (1 + self.lines_below)
        return Proportion(kept, self.line * self.lines, self.share, self._inuring_proportions(model))

    def deposit(self, model: Model) -> float:
        return (
            self.stated_premium * self._part_of_profile(self.proportion(model)) if self.stated_premium else self.premium
        )

    def part_of_premium(self, plan: "Plan", event: Event) -> float:
        assert plan.proportion is not None
        if (limit := event.details.get("policy_limit")) is not None:
            limit = positive.check(self, "the policy_limit of a premium", limit)
            return plan.proportion.ceded(limit) / limit  # type: ignore[no-any-return]
        if self.profile is None:
            raise ModelError(
                f"{label(self)}: a premium must have a policy_limit in its details, or the contract a profile, "
                f"got {event!r} (subject_premium=0 leaves premiums out)"
            )
        return self._part_of_profile(plan.proportion)

    def _part_of_profile(self, proportion: Proportion) -> float:
        ceded: float = sum(premium * proportion.ceded(limit) / limit for limit, premium in self.profile)
        total: float = sum(premium for _, premium in self.profile)
        return ceded / total
