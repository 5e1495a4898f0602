"""The running state of clauses and ways of paying: each does its part of planning a claim."""

import math

from generators.arrivals.running import Factor, HowMany
from generators.claims.file import ClaimFile, Planner, Prices, Step
from generators.distributions.samplers import Parameter, Sampler
from timeline.errors import ModelError
from timeline.kernel.stream import Stream
from timeline.kernel.tally import Series


class LimitPlanner(Planner):
    def __init__(self, stream: Stream, limit: Sampler, relative: bool, capped: bool) -> None:
        Planner.__init__(self, stream)
        self._limit = limit
        self._relative = relative
        self._capped = capped

    def plan(self, file: ClaimFile) -> None:
        file.policy_limit = self._limit.draw(self.stream)
        if not file.policy_limit > 0:
            raise ModelError(f"{file.source!r}: a policy limit must be positive, got {file.policy_limit}")
        if self._relative:
            file.unpaid *= file.policy_limit
        if self._capped:
            file.cap_at(file.policy_limit)


class TermPlanner(Planner):
    """With `renewals`, the times at which every policy begins, in order and past the horizon."""

    def __init__(self, stream: Stream, length: float, renewals: list[float] | None) -> None:
        Planner.__init__(self, stream)
        self._length = length
        self._renewals = renewals
        self._at = 0

    def plan(self, file: ClaimFile) -> None:
        if self._renewals is None:
            file.policy_inception = file.occurred - self._length * self.stream.uniform()
            return
        if file.occurred < self._renewals[self._at]:
            self._at = 0
        while self._renewals[self._at + 1] <= file.occurred:
            self._at += 1
        file.policy_inception = self._renewals[self._at]


class ScalePlanner(Planner):
    def __init__(self, stream: Stream, series: Series, factor: Factor, initial: float) -> None:
        Planner.__init__(self, stream)
        self._series = series
        self._factor = factor
        self._initial = initial

    def plan(self, file: ClaimFile) -> None:
        file.unpaid *= self._factor.of(self._series.values[-1]) if self._series.values else self._initial


class InflationPlanner(Planner):
    def __init__(self, stream: Stream, prices: Prices, to_payment: bool, since_occurrence: bool) -> None:
        Planner.__init__(self, stream)
        self._prices = prices
        self._to_payment = to_payment
        self._since_occurrence = since_occurrence

    def plan(self, file: ClaimFile) -> None:
        if not self._to_payment:
            file.unpaid *= self._prices.level(file.occurred)
            return
        file.prices = self._prices.chained(file.prices)
        if self._since_occurrence:
            file.deflator /= self._prices.level(file.occurred)


class LagPlanner(Planner):
    def __init__(self, stream: Stream, lag: Sampler) -> None:
        Planner.__init__(self, stream)
        self._lag = lag

    def plan(self, file: ClaimFile) -> None:
        file.reported = file.planned_to = file.later(file.occurred, self._lag.draw(self.stream))


class ExpensePlanner(Planner):
    """Each way of splitting the expense among its bills is equally likely.

    Bills are drawn from `billing`, as their number may depend on other clauses, and the ratios must not.
    """

    def __init__(
        self, stream: Stream, ratio: Sampler, inside: bool, bills: HowMany | None, gap: Sampler, billing: Stream
    ) -> None:
        Planner.__init__(self, stream)
        self._ratio = ratio
        self._inside = inside
        self._bills = bills
        self._billing = billing
        self._gap = gap

    def plan(self, file: ClaimFile) -> None:
        file.expense_ratio = self._ratio.draw(self.stream)
        file.expense_is_inside = self._inside
        if self._bills is not None:
            further = self._bills.draw(self._billing, file.capped_size())
            while further:
                delay = self._gap.draw(self._billing)
                file.bill_after(delay, -math.expm1(-self._billing.exponential() / further))
                further -= 1
            file.bill_after(self._gap.draw(self._billing), 1.0)


class PatternPlanner(Planner):
    """`shares` are each of what is then unpaid, and `delays` are each from the start."""

    def __init__(self, stream: Stream, delays: list[float], shares: list[float]) -> None:
        Planner.__init__(self, stream)
        self._delays = delays
        self._shares = shares

    def plan(self, file: ClaimFile) -> None:
        start = file.planned_to
        for at in range(len(self._shares)):
            file.planned_to = start  # so that no time is a sum of steps
            file.pay_after(self._delays[at], self._shares[at])


class DelayPlanner(Planner):
    """One payment. Its delay grows as a power of the size over `pivot`, or the size as a power of the delay over it."""

    def __init__(self, stream: Stream, delay: Sampler, power: Parameter, pivot: float, sets_size: bool) -> None:
        Planner.__init__(self, stream)
        self._delay = delay
        self._power = power
        self._pivot = pivot
        self._sets_size = sets_size

    def plan(self, file: ClaimFile) -> None:
        delay = self._delay.draw(self.stream)
        if self._sets_size:
            file.unpaid *= math.pow(delay / self._pivot, self._power.value)
        elif self._power.value:
            delay *= math.pow(max(file.capped_size(), 0.0) / self._pivot, self._power.value)
        file.pay_after(delay, 1.0)


class PartsPlanner(Planner):
    """Payments that are equal or, with `fraction`, each a random part of what is unpaid."""

    def __init__(
        self, stream: Stream, first: Sampler, further: Sampler, gap: Sampler, fraction: Sampler | None
    ) -> None:
        Planner.__init__(self, stream)
        self._first = first
        self._further = further
        self._gap = gap
        self._fraction = fraction

    def plan(self, file: ClaimFile) -> None:
        further = self._further.draw(self.stream)
        delay = self._first.draw(self.stream)
        while further > 0:
            share = 1 / (further + 1) if self._fraction is None else self._fraction.draw(self.stream)
            file.pay_after(delay, share)
            delay = self._gap.draw(self.stream)
            further -= 1
        file.pay_after(delay, 1.0)


class ClosingPlanner(Planner):
    def __init__(self, stream: Stream, probability: Parameter, after: Sampler | None) -> None:
        Planner.__init__(self, stream)
        self._probability = probability
        self._after = after

    def plan(self, file: ClaimFile) -> None:
        closes = self.stream.uniform() < self._probability.value
        delay = file.planned_to - file.reported if self._after is None else self._after.draw(self.stream)
        if closes:
            file.close_after(delay)


class LawyerPlanner(Planner):
    def __init__(self, stream: Stream, below: Parameter) -> None:
        Planner.__init__(self, stream)
        self._below = below

    def plan(self, file: ClaimFile) -> None:
        file.won_below = self._below.value


class ReservePlanner(Planner):
    def __init__(self, stream: Stream, adequacy: Sampler) -> None:
        Planner.__init__(self, stream)
        self._adequacy = adequacy

    def plan(self, file: ClaimFile) -> None:
        file.adequacy = self._adequacy.draw(self.stream)


class RevisionPlanner(Planner):
    def __init__(self, stream: Stream, factor: Sampler, gap: Sampler) -> None:
        Planner.__init__(self, stream)
        self._factor = factor
        self._gap = gap

    def plan(self, file: ClaimFile) -> None:
        step: Step | None = None
        time = file.later(file.reported, self._gap.draw(self.stream))
        while file.is_open_after(time):
            step = file.revise_at(time, self._factor.draw(self.stream), step)
            time = file.later(step.time, self._gap.draw(self.stream))


class SalvagePlanner(Planner):
    def __init__(self, stream: Stream, share: Sampler, delay: Sampler, probability: Parameter) -> None:
        Planner.__init__(self, stream)
        self._share = share
        self._delay = delay
        self._probability = probability

    def plan(self, file: ClaimFile) -> None:
        recovers = self.stream.uniform() < self._probability.value
        delay = self._delay.draw(self.stream)
        share = self._share.draw(self.stream)
        if recovers:
            file.recover_after(delay, share)
