"""The running state of event and year loss tables. Arrays are read through memoryviews, which give plain numbers."""

import math
from typing import Any

from generators.arrivals.running import Arrivals
from generators.distributions.samplers import beta_variate, normal_cdf
from timeline import codes
from timeline.claims import Claim
from timeline.kernel.channel import Channel, Posting
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.run.port import Port

NO_MORE = math.inf


def _view(array: Any) -> Any:
    return memoryview(array)


class Strikes:
    """Puts an event of an `EventSet` on the timeline."""

    def __init__(self, port: Port, events: Any, tags: Any, marked: bool) -> None:
        self._clock = port.clock
        self._ids = events.ids
        self._numbered = events.ids is not None and events.ids.dtype.kind == "i"
        self._numbers = _view(events.ids if self._numbered else events.first)
        self._figures = tuple(events.details.items())
        self._first = _view(events.first)
        self._kinds = _view(events.kinds)
        self._mean = _view(events.mean)
        self._exposure = _view(events.exposure)
        self._alpha = _view(events.alpha)
        self._beta = _view(events.beta)
        self._loading = _view(events.loading)
        self._uncertain = len(events.alpha) > 0
        self._marked = marked or events.marked
        self._stream = port.stream("secondary uncertainty")  # apart, so that the same events occur without it
        self._paid = [port.channel(codes.PAID_LOSS, tags + own, codes.INCURRED_LOSS) for own in events.tag_sets]
        self._only: Channel | None = self._paid[0] if len(self._paid) == 1 else None
        self._begun = port.channel(codes.CATASTROPHE, tags)
        self._end = Posting(port.channel(codes.CATASTROPHE_END, tags), 0.0, Phase.FLOW, Reach.WITHIN)
        self._beta_quantile: Any = None
        if events.loading.any():
            from scipy.special import betaincinv

            self._beta_quantile = betaincinv
        self._shared = 0.0
        self.period = self.sample = -1

    def strike(self, event: int) -> None:
        if self._marked:
            self._catastrophe(event)
            return
        channel = self._channel(event)
        amount = self._draw(event) if self._uncertain else self._mean[event]
        if amount > channel.watched_alone_above:
            channel.publish(amount, None, self._claim(None), self._details(event, event))
        else:
            channel.record_alone(amount)

    def opening_code(self) -> str:
        return codes.CATASTROPHE if self._marked else codes.PAID_LOSS

    def _catastrophe(self, event: int) -> None:
        details = self._details(event, -1)
        for name, figures in self._figures:
            details[name] = figures.item(event)
        begun = self._begun.publish(0.0, None, None, details)
        if self._beta_quantile is not None:
            self._shared = self._stream.normal()
        for row in range(self._first[event], self._first[event + 1]):
            channel = self._channel(row)
            amount = self._draw(row) if self._uncertain else self._mean[row]
            if amount > channel.watched_above:
                channel.publish(amount, begun, self._claim(begun), self._details(event, row))
            else:
                channel.record(amount)
        # An alarm, so that the claims it sets off in other lines come first. It rings before the next event strikes.
        self._end.cause = begun
        self._clock.set(self._end, self._clock.now)

    def _channel(self, row: int) -> Channel:
        return self._paid[self._kinds[row]] if self._only is None else self._only

    def _draw(self, row: int) -> float:
        alpha, beta, loading = self._alpha[row], self._beta[row], self._loading[row]
        if alpha == 0:
            return self._mean[row]  # type: ignore[no-any-return]
        if loading > 0:
            u = normal_cdf(loading * self._shared + math.sqrt(1 - loading * loading) * self._stream.normal())
            part = float(self._beta_quantile(alpha, beta, u)) if alpha > 0 else 1.0 if u > 1 - beta else 0.0
        elif alpha > 0:
            part = beta_variate(self._stream, alpha, beta)
        else:
            part = 1.0 if self._stream.uniform() > 1 - beta else 0.0
        return part * self._exposure[row]  # type: ignore[no-any-return]

    def _claim(self, occurrence: Event | None) -> Claim:
        claim = Claim.__new__(Claim)
        claim.fill(self._clock.count, self._clock.now, self._clock.now, False)
        claim.occurrence = occurrence
        return claim

    def _details(self, event: int, row: int) -> dict[str, Any]:
        if self._numbered:
            details = {"event": self._numbers[event]}
        else:
            details = {"event": event + 1 if self._ids is None else self._ids.item(event)}
        if self.period >= 0:
            details["table_year"] = self.period
        if self.sample >= 0:
            details["sample"] = self.sample
        if self._uncertain and row >= 0:
            details["mean_loss"] = self._mean[row]
        return details


class EventDraws(Process):
    """At each arrival, an event in proportion to its rate. See `EventLossTable.search`."""

    def __init__(self, port: Port, frequency: Any, cumulative: Any, guide: Any, strikes: Strikes) -> None:
        Process.__init__(self, port.name, port.clock)
        self._arrivals: Arrivals = frequency.arrivals(port, self)
        self._stream = port.stream()
        self._cumulative = _view(cumulative)
        self._guide = _view(guide)
        self._steps = float(len(guide))
        self._strikes = strikes

    def start(self) -> None:
        self.clock.set(self, self._arrivals.first())

    def ring(self) -> float:
        u = self._stream.uniform()
        step = int(u * self._steps)
        event = self._guide[step]
        event += self._cumulative[event] <= u  # the usual single step, without a branch to mispredict
        while self._cumulative[event] <= u:
            event += 1
        self._strikes.strike(event)
        return self._arrivals.after(self.clock.now)

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._strikes.opening_code(), None, None


class TableYears(Process):
    """Plays a year of the table in each year of the model. `cumulative` is empty if the periods are equally likely."""

    def __init__(
        self, port: Port, table: Any, times: Any, events: Any, cumulative: Any, in_turn: bool, strikes: Strikes
    ) -> None:
        Process.__init__(self, port.name, port.clock)
        # Tables of one run, one for each peril or line, must meet the same years.
        self._period_stream = port.stream(f"{table.periods} periods", "year loss tables")
        self._sample_stream = port.stream(f"samples of {table.periods} periods", "year loss tables")
        self._first = _view(table.first)
        self._times = _view(times)
        self._events = _view(events)
        self._cumulative = _view(cumulative)
        self._periods, self._samples, self._first_year = table.periods, table.samples, table.first_year
        self._in_turn = in_turn
        self._strikes = strikes

    def start(self) -> None:
        self._year = -1
        self._next = self._stop = 0
        self.clock.set(self, self._next_time())

    def ring(self) -> float:
        self._strikes.strike(self._events[self._next])
        self._next += 1
        return self._next_time()

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._strikes.opening_code(), None, None

    def _next_time(self) -> float:
        while self._next == self._stop:
            self._year += 1
            if self._year >= self.clock.horizon:
                return NO_MORE
            # Drawn even when not needed, or a table taken in turn would lag a year behind one that is drawn.
            period, sample = self._draw_period(), int(self._sample_stream.uniform() * self._samples)
            if self._in_turn and self._year == 0:
                index = self.clock.index
                period, sample = index % self._periods, index // self._periods % self._samples
            self._next = self._first[sample * self._periods + period]
            self._stop = self._first[sample * self._periods + period + 1]
            self._strikes.period = period + self._first_year
            self._strikes.sample = sample + 1 if self._samples > 1 else -1
        return self._year + self._times[self._next]  # type: ignore[no-any-return]

    def _draw_period(self) -> int:
        u = self._period_stream.uniform()
        if not len(self._cumulative):
            return int(u * self._periods)
        low, high = 0, self._periods - 1
        while low < high:
            middle = (low + high) >> 1
            if self._cumulative[middle] <= u:
                low = middle + 1
            else:
                high = middle
        return low
