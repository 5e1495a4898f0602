"""The running state of what is posted period by period: exposure, bulk losses and premiums."""

import math
from collections.abc import Sequence
from typing import Any

from generators.arrivals.running import Factor
from generators.claims.settlement import Settlement
from generators.distributions.samplers import Parameter, Sampler
from timeline.kernel.channel import Channel
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.kernel.tally import Series
from timeline.run.port import Port

NO_MORE = math.inf


class Entry:
    """One period's posting. `following` is the next period's.

    weight: what is planned for the period, as a factor or a share of the year.
    share: draws the share of the year's mean that is posted, if any is.
    """

    def __init__(self, time: float, weight: float, share: Sampler | None = None) -> None:
        self.time = time
        self.weight = weight
        self.share = share
        self.following: Entry | None = None


class PremiumEntry(Entry):
    """`expired` is the last entry whose policies have run out by `end`, the end of this period."""

    def __init__(self, time: float, length: float, share: Sampler | None, end: float) -> None:
        Entry.__init__(self, time, length, share)
        self.end = end
        self.expired: PremiumEntry | None = None
        self.written_so_far = self.moment_so_far = 0.0


class Periodic(Process):
    """Posts each entry in turn."""

    def __init__(self, port: Port, entries: Sequence[Entry], mean: Parameter) -> None:
        Process.__init__(self, port.name, port.clock)
        self.stream = port.stream()
        self.mean = mean
        self._first: Entry | None = None
        self._entries = entries  # kept, so that a long chain is not freed by recursion
        for entry in reversed(entries):
            self._put_first(entry)
        self._next: Entry | None = None

    def _put_first(self, entry: Entry) -> None:
        entry.following = self._first
        self._first = entry

    def start(self) -> None:
        self._next = self._first
        if self._next is not None:
            self.clock.set(self, self._next.time)

    def ring(self) -> float:
        entry = self._next
        assert entry is not None
        self.post(entry)
        self._next = entry.following
        return NO_MORE if self._next is None else self._next.time

    def post(self, entry: Entry) -> None:
        raise NotImplementedError


class ExposureLevels(Periodic):
    """Lognormal about the plan. The logarithm's deviations are a stationary autoregressive series.

    `terms` are the growth, the cv and the persistence.
    """

    def __init__(
        self, port: Port, entries: Sequence[Entry], mean: Parameter, terms: Sequence[Parameter], channel: Channel
    ) -> None:
        Periodic.__init__(self, port, entries, mean)
        self.prepare(port.name, Phase.LEVEL, Reach.WITHIN)
        self._growth, self._cv, self._persistence = terms
        self._channel = channel

    def post(self, entry: Entry) -> None:
        if entry is self._first:
            self._sigma = math.sqrt(math.log1p(self._cv.value * self._cv.value))
            self._novelty = math.sqrt(1 - self._persistence.value * self._persistence.value)
            self._deviation: float = self.stream.normal()
        else:
            self._deviation = self._persistence.value * self._deviation + self._novelty * self.stream.normal()
        planned = entry.weight * math.pow(1 + self._growth.value, entry.time) if self._growth.value else entry.weight
        level = self.mean.value * planned * math.exp(self._sigma * (self._deviation - 0.5 * self._sigma))
        if level > self._channel.watched_above:
            self._channel.publish(level, None, None, None)
        else:
            self._channel.record(level)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._channel.code, None, None


class Amounts(Periodic):
    """Random shares of an annual mean, times the latest exposure."""

    def __init__(self, port: Port, entries: Sequence[Entry], mean: Parameter, exposure: Series | None) -> None:
        Periodic.__init__(self, port, entries, mean)
        self._exposure = exposure
        self._checked = Factor(None, port.name, "its exposure")

    def amount(self, entry: Entry) -> float:
        if entry.share is None:
            return 0.0
        amount = self.mean.value * entry.share.draw(self.stream)
        return amount if self._exposure is None else amount * self._checked.of(self._exposure.latest(1.0))


class BulkAmounts(Amounts):
    def __init__(
        self, port: Port, entries: Sequence[Entry], mean: Parameter, exposure: Series | None, settlement: Settlement
    ) -> None:
        Amounts.__init__(self, port, entries, mean, exposure)
        self._settlement = settlement

    def start(self) -> None:
        self._settlement.start()
        Amounts.start(self)

    def post(self, entry: Entry) -> None:
        amount = self.amount(entry)
        if amount:
            self._settlement.open(amount)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._settlement.opening_code(), None, None


class PremiumAmounts(Amounts):
    """Writes, spends and earns. `channels` are those of written premium, earned premium and expenses."""

    def __init__(
        self,
        port: Port,
        entries: Sequence[PremiumEntry],
        mean: Parameter,
        exposure: Series | None,
        term: float,
        opening: float,
        expenses: tuple[Parameter, Parameter],
        channels: tuple[Channel, Channel, Channel],
    ) -> None:
        Amounts.__init__(self, port, entries, mean, exposure)
        self.prepare(port.name, Phase.FLOW, Reach.RUN_OFF)
        self._term = term
        self._opening = opening
        self._expense_ratio, self._fixed_expenses = expenses
        self._written, self._earned, self._spent = channels

    def post(self, entry: Entry) -> None:
        if entry is self._first:
            self._written_so_far = self._moment_so_far = self._earned_so_far = 0.0
        written = self.amount(entry)
        cause = None
        if written and (self._written.watched or self._earned.watched or self._spent.watched):
            cause = self._written.publish(written, None, None, None)
        elif written:
            self._written.record(written)
        self._put(self._spent, self._expense_ratio.value * written, cause)
        self._put(self._spent, self._fixed_expenses.value * entry.weight, None)
        if self._term:
            self._earn(entry, written)  # type: ignore[arg-type]
        else:
            self._put(self._earned, written, cause)

    def preview(self) -> tuple[str | None, float | None, Any]:
        writes = self._next is not None and self._next.share is not None
        return self._written.code if writes else self._earned.code, None, None

    def _put(self, channel: Channel, amount: float, cause: Event | None) -> None:
        if amount and amount > channel.watched_above:
            channel.publish(amount, cause, None, None)
        elif amount:
            channel.record(amount)

    def _earn(self, entry: PremiumEntry, written: float) -> None:
        """Premium written at w has earned (end - w) / term of itself, so two running sums serve all in force."""
        self._written_so_far += written
        self._moment_so_far += written * entry.time
        entry.written_so_far = in_force = self._written_so_far
        entry.moment_so_far = moment = self._moment_so_far
        if entry.expired is not None:
            in_force -= entry.expired.written_so_far
            moment -= entry.expired.moment_so_far
        unearned = in_force - (entry.end * in_force - moment) / self._term
        if entry.end < self._term:
            unearned += self._opening * (1 - entry.end / self._term) * (1 - entry.end / self._term)
        earned = self._opening + self._written_so_far - unearned - self._earned_so_far
        self._earned_so_far = self._opening + self._written_so_far - unearned
        if abs(earned) <= 1e-13 * abs(self._earned_so_far):  # rounding: nothing is in force
            return
        if earned > self._earned.watched_above:
            self._earned.publish(earned, None, None, {"written_to_date": self._written_so_far, "unearned": unearned})
        else:
            self._earned.record(earned)
