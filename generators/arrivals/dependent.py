"""Arrivals that depend on earlier ones: by their number, by the time since the last, or by being set off."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from generators.arrivals import running
from generators.arrivals.frequency import Frequency, Intensity
from generators.arrivals.levels import selection
from generators.distributions.base import (
    Constant,
    Distribution,
    Uncertain,
    count_distribution,
    heaviest,
    non_negative_distribution,
    parameter,
    running_parameter,
)
from timeline import Model, Select, codes
from timeline.guards import finite, non_negative, refuse
from timeline.kernel.process import Process
from timeline.kernel.stream import Stream
from timeline.report import Array
from timeline.run.port import Port

MOST_STATES = 2048


def _is_function(value: object) -> bool:
    return callable(value) and not hasattr(value, "cdf")  # SciPy's distributions are callable


def _rate_or_function(instance: object, attribute: Any, value: Any) -> None:
    if not _is_function(value):
        parameter(non_negative)(instance, attribute, value)


def count_or_mean(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for a distribution of counts, or a function that gives a Poisson count's mean."""
    if not _is_function(value):
        count_distribution(instance, attribute, value)


def how_many(count: Any, port: Port) -> running.HowMany:
    if isinstance(count, Distribution):
        return running.HowMany(count.running(port), None, port.name, port.model.max_events)
    mean = running.Factor(count, port.name, "the mean of its count")
    return running.HowMany(None, mean, port.name, port.model.max_events)


@frozen
class Contagion(Frequency):
    """Arrivals whose rate is `rate + per_claim * n` after n of them, and never below zero (Kreps 3.5).

    `rate` may instead be any function of n. The count runs from time zero, and is not reset each year.
    """

    rate: Any = field(validator=_rate_or_function)
    per_claim: Any = field(default=0.0, validator=parameter(finite))

    def __attrs_post_init__(self) -> None:
        if _is_function(self.rate) and self.per_claim != 0:
            refuse(self, "per_claim", "be left out when rate is a function of the count", self.per_claim)

    def arrivals(self, port: Port, process: Process) -> running.Arrivals:
        if _is_function(self.rate):
            return running.TabledCountingArrivals(process, port.stream(), self._rate_after)
        rate, per_claim = running_parameter(self.rate, port), running_parameter(self.per_claim, port)
        return running.CountingArrivals(process, port.stream(), rate, per_claim)

    def count_tail(self) -> float:
        return heaviest(self.rate)

    def _rate_after(self, count: int) -> float:
        if _is_function(self.rate):
            return non_negative.check(self, f"rate({count})", self.rate(count))
        return float(max(self.rate + self.per_claim * count, 0.0))

    def _is_linear(self) -> bool:
        """Whether the rate keeps to its line, which a falling one does only if it lands on zero."""
        if isinstance(self.rate, Uncertain) or isinstance(self.per_claim, Uncertain):
            self._unknown(" with uncertain terms")
        if _is_function(self.rate):
            return False
        return bool(self.per_claim >= 0 or abs(math.remainder(self.rate / self.per_claim, 1)) < 1e-12)

    def _count_mean(self, time: float) -> float:
        if not self._is_linear():
            table = self._whole_table(time)
            return float(table @ np.arange(len(table)))
        return float(self.rate * (math.expm1(self.per_claim * time) / self.per_claim if self.per_claim else time))

    def _count_variance(self, time: float) -> float:
        if self._is_linear():
            return self._count_mean(time) * math.exp(self.per_claim * time)
        table = self._whole_table(time)
        counts = np.arange(len(table))
        return float(table @ (counts - table @ counts) ** 2)

    def _count_probability(self, count: int, time: float) -> float:
        from scipy import stats

        if not self._is_linear():
            return float(self._table(count + 2, time)[count])
        if not self.per_claim or not self.rate:
            return float(stats.poisson.pmf(count, self.rate * time))
        size = self.rate / self.per_claim
        if size > 0:
            return float(stats.nbinom.pmf(count, size, math.exp(-self.per_claim * time)))
        return float(stats.binom.pmf(count, round(-size), -math.expm1(self.per_claim * time)))

    def _table(self, states: int, time: float) -> Array:
        """The probabilities of the first counts, by solving equation 3.4."""
        from scipy.integrate import odeint

        if states > MOST_STATES:
            self._unknown(f" when they can run past {MOST_STATES:,} arrivals")
        rates = np.zeros(states)
        for count in range(states):
            rates[count] = self._rate_after(count)
            if not rates[count]:  # no later count can be reached, so its rate need make no sense
                break

        def change(table: Array, _: float) -> Array:
            return -np.diff(rates * table, prepend=0.0)

        start = np.eye(1, states)[0]
        solved = odeint(change, start, [0, time], ml=1, mu=0, rtol=1e-11, atol=1e-15, mxstep=100_000)
        return np.maximum(solved[-1], 0.0)  # type: ignore[no-any-return]

    def _whole_table(self, time: float) -> Array:
        states = 32
        while (table := self._table(states, time)).sum() < 1 - 1e-9:
            states *= 4
        return table


class RegularArrivals(running.Arrivals):
    """Each time comes from its index. Added up, ten waits of 0.1 fall short of a year, and let in one too many."""

    def __init__(self, process: Process, stream: Stream, first: float, wait: float) -> None:
        super().__init__(process, stream)
        self._first, self._wait, self._count = first, wait, 0

    def first(self) -> float:
        self._count = 0
        return self._first

    def after(self, now: float) -> float:
        self._count += 1
        time = self._first + self._count * self._wait
        return float(round(time)) if abs(time - round(time)) <= 4 * math.ulp(time) else time


@frozen
class Renewal(Frequency):
    """A renewal process: each arrival comes an independent `wait` after the last.

    The first comes `first` after time zero, if that is given.
    """

    wait: Distribution = field(validator=non_negative_distribution)
    first: Distribution | None = field(default=None, kw_only=True, validator=optional(non_negative_distribution))

    def __attrs_post_init__(self) -> None:
        if self.wait.support[1] <= 0:
            refuse(self, "wait", "be above zero at least sometimes", self.wait)

    def arrivals(self, port: Port, process: Process) -> running.Arrivals:
        opening = self.wait if self.first is None else self.first
        if isinstance(self.wait, Constant) and isinstance(opening, Constant):
            return RegularArrivals(process, port.stream(), opening.value, self.wait.value)
        wait = self.wait.running(port)
        first = wait if self.first is None else self.first.running(port)
        return running.RenewalArrivals(process, port.stream(), first, wait)

    def intensity(self, model: Model, source: str) -> Intensity:
        """The long-run rate, as in Burnecki's premium function."""
        rate = 1 / self.wait.mean
        return Intensity(lambda time: rate * time)


@frozen
class Triggered(Frequency):
    """A cluster: each selected event sets off a `count` of arrivals, and is their cause.

    count: a distribution, or a function of the event's amount that gives the mean of a Poisson count.
    delay: from the event to each arrival; by default none. Those of a catastrophe are spread over its duration.
    """

    events: Select = field(validator=selection)
    count: Any = field(default=1, validator=count_or_mean)
    delay: Distribution | None = field(default=None, kw_only=True, validator=optional(non_negative_distribution))

    def count_tail(self) -> float:
        return heaviest(self.count)

    def listens(self) -> tuple[Select, ...]:
        return (self.events,)

    def check_in(self, model: Model, owner: object) -> None:
        heard = {entry.output.code for entry in model.catalogue.matching(self.events)}
        if self.delay is not None and codes.CATASTROPHE in heard:
            hint = " (give the catastrophe a duration, or the claims a ReportLag)"
            refuse(owner, "delay", "be left out, as a catastrophe's losses occur before it ends", self.delay, hint)

    def arrivals(self, port: Port, process: Process) -> running.Arrivals:
        if not isinstance(process, running.Origin):
            refuse(port.label, "frequency", "not be Triggered, which is for Losses and Catastrophes", self)
        delay = None if self.delay is None else self.delay.running(port)
        count = how_many(self.count, port)
        return running.TriggeredArrivals(process, port.stream("triggers"), count, delay, port.stream("trigger delays"))
