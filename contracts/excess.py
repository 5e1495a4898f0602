"""Excess of loss."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from contracts.layer import Layer
from timeline import Component, Model, Output, Select, codes
from timeline.guards import flag, fraction, label, non_negative, positive_or_unlimited, refuse, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Moment, moment
from timeline.terms.declaration import Declaration
from timeline.terms.selection import Names, TagChoices, check_names, names, tagset


@frozen
class ExcessOfLoss(Component):
    """`limit` xs `retention` on each claim's cumulative payments, net of the contracts that are `inuring`.

    The aggregate terms, `premium` and `reinstatements` are annual, from `inception` until `expiry`. Limits and
    retentions are at 100%; `premium` is what is paid for the `share` placed.
    """

    name: str = field(validator=text)
    covers: Names | TagChoices = field(kw_only=True)
    limit: float = field(kw_only=True, validator=positive_or_unlimited)
    retention: float = field(kw_only=True, validator=non_negative)
    aggregate_retention: float = field(default=0.0, kw_only=True, validator=non_negative)
    aggregate_limit: float | None = field(default=None, kw_only=True, validator=optional(positive_or_unlimited))
    share: float = field(default=1.0, kw_only=True, validator=fraction)
    premium: float = field(default=0.0, kw_only=True, validator=non_negative)
    reinstatements: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(non_negative.each))
    pro_rata_time: bool = field(default=False, kw_only=True, validator=flag)
    inuring: Names = field(default=(), kw_only=True, validator=names)
    inception: Moment = field(default=0.0, kw_only=True, validator=moment)
    expiry: Moment | None = field(default=None, kw_only=True, validator=optional(moment))
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        self._covered()
        if self.pro_rata_time and not self.reinstatements:
            refuse(self, "pro_rata_time", "go with reinstatements to pay for", self.pro_rata_time)
        if self.reinstatements is not None:
            if self.limit == math.inf:
                refuse(self, "limit", "be finite if it is to be reinstated", self.limit)
            count = len(self.reinstatements)
            if not count * self.limit < self.annual_limit <= (count + 1) * self.limit:
                rule = f"be above {count * self.limit:g} and at most {(count + 1) * self.limit:g}"
                refuse(
                    self,
                    "aggregate_limit",
                    f"{rule}, to agree with {count} reinstatements",
                    self.aggregate_limit,
                )

    @property
    def annual_limit(self) -> float:
        if self.aggregate_limit is not None:
            return self.aggregate_limit
        return math.inf if self.reinstatements is None else (len(self.reinstatements) + 1) * self.limit

    def _covered(self) -> Select:
        if isinstance(self.covers, Mapping) and self.covers:
            return Select(codes.PAID_LOSS, tags=self.covers, owner=label(self))
        if not (sources := check_names(self, "covers", self.covers)):
            refuse(self, "covers", "name what it covers", self.covers)
        return Select(codes.PAID_LOSS, source=sources)

    def _edges(self, model: Model) -> list[float]:
        inception = model.calendar.time(self.inception, self, "inception")
        expiry = model.horizon if self.expiry is None else model.calendar.time(self.expiry, self, "expiry")
        if not 0 <= inception < model.horizon:
            refuse(self, "inception", "be from the start of the model and before its horizon", self.inception)
        if expiry <= inception:
            refuse(self, "expiry", "be after inception", self.expiry)
        years = model.calendar.every("year", self.inception, self)
        starts = years.before(min(expiry, model.horizon))
        return starts + [min(years[len(starts)], expiry)]

    def declare(self, model: Model) -> Declaration:
        self._edges(model)
        unlimited = self.limit == self.annual_limit == math.inf
        outputs = (
            Output(codes.CEDED_PAID_LOSS, tags=self.tags, tail_index=None if unlimited else math.inf),
            Output(codes.NO_RECOVERY, tags=self.tags),
            Output(codes.REINSTATEMENT_PREMIUM, tags=self.tags),
            Output(codes.CEDED_PREMIUM, tags=self.tags, inherits=False),
        )
        return Declaration(outputs, (self._covered(),), tuple(self.inuring), "covers", "inuring")

    def running(self, port: Port) -> Process:
        return Layer(self, port, self._edges(port.model))
