"""Ways of paying a claim. Delays are in years, and run from its report."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import IntEnum, auto
from itertools import pairwise
from typing import Any, ClassVar

from attrs import field, frozen
from attrs.validators import optional

from generators.claims import planners
from generators.claims.file import Planner
from generators.distributions.base import (
    Distribution,
    bounds,
    count_distribution,
    distribution,
    non_negative_distribution,
    parameter,
    running_parameter,
)
from timeline import Model
from timeline.guards import fraction, non_negative, positive, refuse
from timeline.kernel.stream import Stream
from timeline.run.port import Port


class Stage(IntEnum):
    """The order in which terms apply to a claim, however they are listed."""

    SIZE = auto()
    POLICY = auto()
    REPORT = auto()
    EXPENSES = auto()
    PAYMENTS = auto()
    CLOSING = auto()
    RESERVES = auto()
    SALVAGE = auto()


class ClaimTerm(ABC):
    """A way of paying, or a clause."""

    stage: ClassVar[Stage]

    @abstractmethod
    def planner(self, port: Port, stream: Stream) -> Planner:
        """Its running state."""

    @property
    def needs_reserve(self) -> bool:
        """Whether the claim must open with an incurred event."""
        return False

    def tail_with(self, tail_index: float) -> float:
        """The tail index of a claim's cost once this term has applied."""
        return tail_index

    def check_in(self, model: Model, owner: object) -> None:  # noqa: B027  (most fit any model)
        """Refuse terms that do not fit the model."""


class Payments(ClaimTerm):
    stage = Stage.PAYMENTS

    @property
    def needs_reserve(self) -> bool:
        return True


def share_distribution(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for a number or a distribution from 0 to 1."""
    if isinstance(value, int | float):
        fraction.check(instance, attribute.alias, value)
    distribution(instance, attribute, value)
    low, high = getattr(instance, attribute.name).support
    if low < 0 or high > 1:
        refuse(instance, attribute.alias, "lie between 0 and 1, as Beta does", value)


@frozen
class Pattern(Payments):
    """A payment pattern: fixed `shares` of the claim at fixed `delays`, by default at once and then yearly."""

    shares: Sequence[float] = field(validator=fraction.each)
    delays: Sequence[float] | None = field(default=None, validator=optional(non_negative.each))

    def __attrs_post_init__(self) -> None:
        if abs(math.fsum(self.shares) - 1) > 1e-9:
            cumulative = bool(self.shares) and self.shares[-1] == 1
            hint = " (give each payment's own share, not the share paid to date)" if cumulative else ""
            refuse(self, "shares", "add up to 1", math.fsum(self.shares), hint)
        if self.delays is not None and len(self.delays) != len(self.shares):
            refuse(self, "delays", f"be as many as the {len(self.shares)} shares", len(self.delays))
        if any(later <= earlier for earlier, later in pairwise(self.delays or ())):
            refuse(self, "delays", "increase, as each is from the report", self.delays)

    def planner(self, port: Port, stream: Stream) -> Planner:
        paying = [at for at, share in enumerate(self.shares) if share]
        delays = [float(at) if self.delays is None else self.delays[at] for at in paying]
        of_unpaid = [self.shares[at] / math.fsum(self.shares[at:]) for at in paying]
        return planners.PatternPlanner(stream, delays, of_unpaid)


@frozen
class SinglePayment(Payments):
    """One payment, after a `delay`."""

    delay: Distribution = field(validator=non_negative_distribution)

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.DelayPlanner(stream, self.delay.running(port), running_parameter(0.0, port), 1.0, False)


@frozen(kw_only=True)
class RandomPayments(Payments):
    """One payment after the delay `first`, then a `further` number, each a random `gap` after the last.

    They are equal or, with `fraction`, each that random part of what is outstanding. The last pays the rest.
    """

    further: Distribution = field(validator=count_distribution)
    gap: Distribution = field(validator=non_negative_distribution)
    fraction: Distribution | None = field(default=None, validator=optional(share_distribution))
    first: Any = field(default=0.0, validator=non_negative_distribution)

    def planner(self, port: Port, stream: Stream) -> Planner:
        part = None if self.fraction is None else self.fraction.running(port)
        first, further, gap = (each.running(port) for each in (self.first, self.further, self.gap))
        return planners.PartsPlanner(stream, first, further, gap, part)


@frozen
class TimeBySize(Payments):
    """One payment, after `delay * (size / typical_size) ** power`: large claims close later (Kreps 5.11)."""

    delay: Distribution = field(validator=non_negative_distribution)
    power: Any = field(kw_only=True, validator=parameter(non_negative))
    typical_size: float = field(kw_only=True, validator=positive)

    def planner(self, port: Port, stream: Stream) -> Planner:
        power = running_parameter(self.power, port)
        return planners.DelayPlanner(stream, self.delay.running(port), power, self.typical_size, False)


@frozen
class SizeByTime(Payments):
    """One payment after `delay`, of the severity times `(delay / typical_delay) ** power` (Kreps 5.11).

    `typical_delay` is by default the mean delay. Unless `power` is 0 or 1, the mean claim is not the severity's.
    """

    delay: Distribution = field(validator=non_negative_distribution)
    power: Any = field(kw_only=True, validator=parameter(non_negative))
    typical_delay: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def __attrs_post_init__(self) -> None:
        if self.typical_delay is None and (self.delay.uncertain or not 0 < self.delay.mean < math.inf):
            refuse(self, "typical_delay", "be given, as the delay has no known, positive mean", None)

    def tail_with(self, tail_index: float) -> float:
        power = bounds(self.power)[1]
        if not power or self.delay.tail_index == math.inf:
            return tail_index
        return min(tail_index, self.delay.tail_index / power)

    def planner(self, port: Port, stream: Stream) -> Planner:
        power, typical = running_parameter(self.power, port), self.typical_delay or self.delay.mean
        return planners.DelayPlanner(stream, self.delay.running(port), power, typical, True)
