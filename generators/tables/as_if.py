"""A claims listing, replayed on its own dates as if at another date's values."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from generators.tables.grouping import firsts, numbered, tag_choices, tag_sets
from generators.tables.listing import ClaimsListing, Dates
from generators.tables.reading.layout import warn
from timeline import Claim, Component, Event, Model, codes
from timeline.guards import Rule, instance_of, label, positive, refuse, text, whole
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.report import Array
from timeline.run.port import Port
from timeline.terms.calendar import Moment, add_months, moment
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset

_yearly = Rule("be a yearly rate between -1 and 1, or an index by year", lambda rate: -1 < rate < 1)
_BEGIN, _OPEN, _PAY, _END = range(4)


def _trend(instance: object, attribute: Any, value: Any) -> None:
    if not hasattr(value, "items"):
        return _yearly(instance, attribute, value)
    index = {
        whole.check(instance, "a year of trend", year): positive.check(instance, f"trend[{year}]", level)
        for year, level in value.items()
    }
    object.__setattr__(instance, attribute.name, dict(sorted(index.items())))


def years_from(start: datetime, dates: Dates) -> Array:
    """`Calendar.time` for many dates at once."""
    first, last = (end.item().year - start.year for end in (dates.min(), dates.max()))
    opens = np.array([add_months(start, 12 * year) for year in range(first - 1, last + 2)], "M8[us]")
    at = np.searchsorted(opens, dates, side="right") - 1
    return np.asarray((at + first - 1) + (dates - opens[at]) / (opens[at + 1] - opens[at]))


@frozen
class AsIfLosses(Component):
    """The claims of a listing, in every realization, on their own dates. The model needs a `start`.

    trend: a yearly rate, compounded from the date of each loss to the date `to`; or an index by calendar year,
        such as {2022: 100, 2023: 104}. A claim's payments all take its factor. Policy limits are not trended.
    """

    name: str = field(validator=text)
    listing: ClaimsListing = field(validator=instance_of(ClaimsListing, "a listing from read_claims"))
    trend: float | Mapping[int, float] = field(default=0.0, kw_only=True, validator=_trend)
    to: Moment | None = field(default=None, kw_only=True, validator=optional(moment))
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        if (self.trend != 0 or self.to is not None) and not isinstance(self.to, datetime):
            refuse(self, "to", "be the date to which losses are trended, such as '2026-07-01'", self.to)
        self.factors()

    def factors(self) -> Array:
        """What each row of the listing is multiplied by."""
        if not isinstance(self.to, datetime):
            return np.ones(len(self.listing))
        if not isinstance(self.trend, Mapping):
            ages, places = np.unique(-years_from(self.to, self.listing.dates), return_inverse=True)
            # NumPy's power rounds differently from one processor to another.
            return np.array([math.pow(1 + self.trend, age) for age in ages.tolist()])[places]
        years, places = np.unique(self.listing.dates.astype("M8[Y]").astype(int) + 1970, return_inverse=True)
        if missing := sorted({*years.tolist(), self.to.year} - self.trend.keys()):
            refuse(
                self, "trend", "give an index for every year with a loss, and that of `to`", "none", f" for {missing}"
            )
        return np.array([self.trend[self.to.year] / self.trend[year] for year in years.tolist()])[places]

    @property
    def reserved(self) -> bool:
        """Whether a claim is incurred first and paid afterwards."""
        claims = self.listing.claims
        return self.listing.paid is not None or (claims is not None and len(firsts(numbered(claims))) < len(claims))

    def declare_in(self, model: Model) -> Declaration:
        first = self.listing.dates.min().item()
        if model.start is None or first < model.start:
            hint = f" (give Model start='{first.year}-01-01', or cut the listing with between)"
            refuse(self, "the model's start", f"be a date no later than its first loss, {first}", model.start, hint)
        if late := np.count_nonzero(years_from(model.start, self.listing.dates) >= model.horizon):
            warn(f"{label(self)}: {late:,} of its rows are losses at or after the horizon, and do not occur")
        tags = tag_choices(self, self.tags, tag_sets(self, self.listing.tags, len(self.listing))[0])
        if self.reserved:
            outputs = [Emission(code, tags=tags) for code in (codes.INCURRED_LOSS, codes.PAID_LOSS)]
        else:
            outputs = [Emission(codes.PAID_LOSS, tags=tags, also=codes.INCURRED_LOSS, whole=True)]
        if self.listing.occurrences is not None:
            outputs += [Emission(code, tags=self.tags) for code in (codes.CATASTROPHE, codes.CATASTROPHE_END)]
        return Declaration(tuple(outputs))

    def make_process(self, port: Port) -> Process:
        return _Replay(self, port)


class _Replay(Process):
    """Works through a script that is written once: (time, step, claim, amount), in order."""

    def __init__(self, terms: AsIfLosses, port: Port) -> None:
        Process.__init__(self, port.name, port.clock)
        Alarm.__init__(self, port.name, Phase.FLOW, Reach.RUN_OFF)
        listing, start, self._reserved = terms.listing, port.model.start, terms.reserved
        assert start is not None
        numbers = np.arange(len(listing)) if listing.claims is None else numbered(listing.claims)
        self._claims = claims = listing.by_claim()
        factors = terms.factors()
        self._factors = factors[firsts(numbers)].tolist()
        self._trended = terms.to is not None
        sets, kinds = tag_sets(terms, claims.tags, len(claims))
        also = None if self._reserved else codes.INCURRED_LOSS
        paid = [port.channel(codes.PAID_LOSS, terms.tags + tags, also) for tags in sets]
        opened = [port.channel(codes.INCURRED_LOSS, terms.tags + tags) for tags in sets] if self._reserved else paid
        self._channels = [(opened[kind], paid[kind]) for kind in kinds.tolist()]
        self._begun = port.channel(codes.CATASTROPHE, terms.tags)
        self._ended = port.channel(codes.CATASTROPHE_END, terms.tags)
        self._occurrences = [None] * len(claims) if claims.occurrences is None else claims.occurrences.tolist()
        self._occurred = years_from(start, claims.dates).tolist()

        known = claims.dates if claims.reported is None else np.fmax(claims.dates, claims.reported)
        reported = years_from(start, known).tolist()
        amounts = listing.amounts * factors
        self._sizes = np.bincount(numbers, amounts).tolist()
        script = [(time, _OPEN, at, self._sizes[at]) for at, time in enumerate(reported)]
        if self._reserved:
            days = known[numbers] if listing.paid is None else np.fmax(known[numbers], listing.paid)
            rows = zip(years_from(start, days).tolist(), numbers.tolist(), amounts.tolist(), strict=True)
            script += [(time, _PAY, at, amount) for time, at, amount in rows]
        script = [step for step in script if self._occurred[step[2]] < port.model.horizon]
        members: dict[Any, list[int]] = {}
        for at, occurrence in enumerate(self._occurrences):
            if occurrence is not None and self._occurred[at] < port.model.horizon:
                members.setdefault(occurrence, []).append(at)
        for among in members.values():
            script.append((min(self._occurred[at] for at in among), _BEGIN, among[0], 0.0))
            script.append((max(reported[at] for at in among), _END, among[0], 0.0))
        self._script = sorted(script, key=lambda step: step[:2])

    def start(self) -> None:
        self._next = 0
        self._catastrophes: dict[Any, Event] = {}
        self._latest: dict[int, Event] = {}
        if self._script:
            self.clock.set(self, self._script[0][0])

    def ring(self) -> float:
        _, step, at, amount = self._script[self._next]
        occurrence = self._occurrences[at]
        if step == _BEGIN:
            self._catastrophes[occurrence] = self._begun.publish(0.0, None, None, {"occurrence": occurrence})
        elif step == _END:
            self._ended.publish(0.0, self._catastrophes[occurrence], None, None)
        elif step == _OPEN:
            self._open(at, amount, self._catastrophes.get(occurrence))
        else:
            cause = self._latest[at]
            self._latest[at] = self._channels[at][1].publish(amount, cause, cause.claim, None)
        self._next += 1
        return self._script[self._next][0] if self._next < len(self._script) else math.inf

    def _open(self, at: int, amount: float, catastrophe: Event | None) -> None:
        claims = self._claims
        claim = Claim(self.clock.count, self._occurred[at], self.clock.now, self._reserved, catastrophe)
        details: dict[str, Any] = {} if claims.claims is None else {"claim": claims.claims.item(at)}
        if self._trended:
            details |= {"as_listed": claims.amounts.item(at), "trend_factor": self._factors[at]}
        if claims.policy_limits is not None and claims.policy_limits[at] > 0:
            claim.policy_limit = details["policy_limit"] = claims.policy_limits.item(at)
        self._latest[at] = self._channels[at][0].publish(amount, catastrophe, claim, details)

    def preview(self) -> tuple[str | None, float | None, Any]:
        _, step, at, amount = self._script[self._next]
        channel = (self._begun, *self._channels[at], self._ended)[step]
        return (
            channel.code,
            amount,
            self._latest.get(at) if step == _PAY else self._catastrophes.get(self._occurrences[at]),
        )
