"""The running state of claims that have a cause or are given: clusters, catastrophes and fixed losses."""

import math
from collections.abc import Sequence
from typing import Any

from generators.arrivals.running import Origin
from generators.claims.file import Handling
from generators.dependence.samplers import CopulaSampler
from generators.distributions.samplers import Sampler
from timeline.errors import ModelError
from timeline.kernel.channel import Channel, Posting
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream
from timeline.run.port import Port

RUNG = math.inf
NOT_GIVEN = math.nan
AMONG_FLOWS = Phase.FLOW.value
BEFORE_HORIZON, PAST_HORIZON = Reach.WITHIN.value, Reach.RUN_OFF.value


class CausedLine(Origin):
    """A line whose claims are set off by other events."""

    def __init__(self, port: Port, frequency: Any, severity: Sampler, handling: Handling) -> None:
        Origin.__init__(self, port, frequency)
        self._stream = port.stream("sizes")
        self._severity = severity
        self._handling = handling

    def occur(self, cause: Event | None) -> None:
        self._handling.open_claim(self._severity.draw(self._stream), cause, NOT_GIVEN, NOT_GIVEN)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._handling.opening_code(), None, None


class ComingLoss(Alarm):
    """A loss of known size that has yet to occur. What is not known of its policy is NaN."""

    def __init__(self, handling: Handling, size: float, cause: Event | None, limit: float, inception: float) -> None:
        self._handling = handling
        self.prepare(self._handling.paid.source, AMONG_FLOWS, BEFORE_HORIZON)
        self.cause = cause
        self._size = size
        self._limit = limit
        self._inception = inception

    def ring(self) -> float:
        self._handling.open_claim(self._size, self.cause, self._limit, self._inception)
        return RUNG

    def preview(self) -> tuple[str | None, float | None, Any]:
        amount = self._size if self._handling.planners is None else None
        return self._handling.opening_code(), amount, self.cause


class Onset(Posting):
    """The start of a given catastrophe, which becomes the cause of its `losses` and its `end`."""

    def __init__(
        self, channel: Channel, amount: float, details: dict[str, Any], losses: list[ComingLoss], end: Posting
    ) -> None:
        Posting.__init__(self, channel, amount, AMONG_FLOWS, BEFORE_HORIZON, None, None, details)
        self._losses = losses
        self._end = end

    def ring(self) -> float:
        self._end.cause = self.channel.publish(self.amount, None, None, self.details)
        for loss in self._losses:
            loss.cause = self._end.cause
        return RUNG


class Script(Process):
    """Sets the same alarms in every realization."""

    def __init__(self, port: Port, alarms: Sequence[Alarm], times: Sequence[float]) -> None:
        Process.__init__(self, port.name, port.clock)
        self._alarms = list(alarms)
        self._times = list(times)

    def start(self) -> None:
        for at in range(len(self._alarms)):
            self.clock.set(self._alarms[at], self._times[at])


class Region:
    """One severity of a catastrophe, and the latest `size` drawn from it. The intensity has no `handling`."""

    def __init__(self, severity: Sampler, stream: Stream, handling: Handling | None) -> None:
        self.severity = severity
        self.stream = stream
        self.handling = handling
        self.size = 0.0


class Storms(Origin):
    def __init__(
        self,
        port: Port,
        frequency: Any,
        regions: list[Region],
        copula: CopulaSampler | None,
        duration: Sampler,
        market_share: Sampler | None,
        channels: tuple[Channel, Channel],
    ) -> None:
        Origin.__init__(self, port, frequency)
        self._regions = regions
        self._copula = copula
        self._duration = duration
        self._market_share = market_share
        self._began, self._ended = channels
        self._sizes: Stream = port.stream("sizes")
        self._timing: Stream = port.stream("timing")
        self._market: Stream = port.stream("market")

    def occur(self, cause: Event | None) -> None:
        self._draw_sizes()
        duration = self._duration.draw(self._timing)
        storm = self._begin(cause, duration)
        for region in self._regions:
            if region.handling is None:
                continue
            delay = duration * self._timing.uniform() if duration else 0.0
            if region.size and delay:
                loss = ComingLoss(region.handling, region.size, storm, NOT_GIVEN, NOT_GIVEN)
                self.clock.set(loss, self.clock.now + delay)
            elif region.size:
                region.handling.open_claim(region.size, storm, NOT_GIVEN, NOT_GIVEN)
        # An alarm even when it ends at once, so that the claims it sets off in other lines come first.
        end = Posting.__new__(Posting)
        end.prepare(self.source, AMONG_FLOWS, PAST_HORIZON)
        end.channel = self._ended.under(storm)
        end.amount = 0.0
        end.cause = storm
        end.claim = end.details = None
        self.clock.set(end, self.clock.now + duration)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._began.code, None, None

    def _draw_sizes(self) -> None:
        if self._copula is not None:
            self._copula.draw(self._sizes)
        for at in range(len(self._regions)):
            region = self._regions[at]
            if self._copula is None:
                region.size = region.severity.draw(region.stream)
            else:
                region.size = region.severity.invert(self._copula.uniform(at))

    def _begin(self, cause: Event | None, duration: float) -> Event:
        details: dict[str, Any] = {}
        amount = total = 0.0
        for region in self._regions:
            if region.handling is None:
                amount = region.size
                details["intensity"] = amount
            else:
                total += region.size
        if self._market_share is not None:
            share = self._market_share.draw(self._market)
            if not share > 0:
                raise ModelError(f"{self.source!r}: its market share must be positive, got {share}")
            amount = total / share
            details["industry_loss"] = amount
        if duration:
            details["duration"] = duration
        return self._began.under(cause).publish(amount, cause, None, details)
