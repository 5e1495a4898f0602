"""Every kind of contract, reduced to the same few limits."""

import math

from attrs import frozen


@frozen(kw_only=True)
class Limits:
    """At 100%, in the order in which they apply.

    signed: there is no layer, and a loss of either sign goes straight to the aggregates.
    is_annual_layer: a year whose losses come to less than nothing recovers nothing, even with no retention.
    below: the limits whose exhaustion this is a `backup` to, or otherwise drops down on.
    """

    signed: bool = False
    is_annual_layer: bool = False
    franchise: float = -math.inf
    retention: float = 0.0
    limit: float = math.inf
    below: "Limits | None" = None
    backup: bool = False
    event_limit: float = math.inf
    corridor: tuple[float, float] = (0.0, 0.0)
    corridor_retained: float = 0.0
    corridor_is_ratio: bool = False
    aggregate_retention: float = 0.0
    aggregate_limit: float = math.inf
    aggregate_is_ratio: bool = False
    term_retention: float = 0.0
    term_limit: float = math.inf
    reinstatements: tuple[float, ...] = ()

    @property
    def has_ratios(self) -> bool:
        return self.corridor_is_ratio or self.aggregate_is_ratio

    @property
    def is_unlimited(self) -> bool:
        return min(self.limit, self.event_limit, self.aggregate_limit, self.term_limit) == math.inf

    def annual(self, premium: float | None) -> tuple[float, float, float, float]:
        """The aggregate retention and limit, and the corridor's start and width, in money.

        While the premium is unknown, a stop loss pays nothing and a corridor keeps nothing back.
        """
        retention, limit = self.aggregate_retention, self.aggregate_limit
        if self.aggregate_is_ratio and premium is None:
            retention = limit = math.inf
        elif self.aggregate_is_ratio and premium is not None:
            retention, limit = retention * premium, limit * premium if limit < math.inf else limit
        lower, upper = self.corridor
        scale = (premium or 0.0) if self.corridor_is_ratio else 1.0
        return retention, limit, lower * scale, upper * scale - lower * scale
