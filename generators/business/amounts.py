"""Premiums and bulk losses: a year's total with a given mean and variation, posted period by period."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.arrivals.levels import check_level, level, series_of
from generators.arrivals.shapes import season_weights, tabulate
from generators.business.exposure import period_starts
from generators.business.running import BulkAmounts, Entry, PremiumAmounts, PremiumEntry
from generators.claims.life import ClaimSource, keywords_last
from generators.distributions.base import Constant, Uncertain, heaviest, parameter, running_parameter
from generators.distributions.samplers import DelegatingSampler, Sampler
from generators.distributions.sizes import Gamma, Lognormal, Normal
from generators.distributions.uncertainty import unknowns_of
from timeline import Component, Model, Select, codes
from timeline.guards import fraction, non_negative, one_of, refuse, text
from timeline.kernel.process import Process
from timeline.kernel.tally import Series
from timeline.run.port import Port
from timeline.terms.calendar import Period, period
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset

LAWS: dict[str, Any] = {"gamma": Gamma, "lognormal": Lognormal, "normal": Normal}


@frozen(slots=False)
class AnnualAmount(Component):
    """The amounts are independent, and the variance of each is in proportion to its mean."""

    name: str = field(validator=text)
    mean: Any = field(validator=parameter(non_negative))
    cv: Any = field(default=0.0, kw_only=True, validator=parameter(non_negative))
    law: str = field(default="gamma", kw_only=True, validator=one_of(*LAWS))
    every: Period = field(default="month", kw_only=True, validator=period)
    season: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(season_weights))
    exposure: Select | None = field(default=None, kw_only=True, validator=optional(level))

    def check_against(self, model: Model) -> None:
        super().check_against(model)
        period_starts(self, model, self.every, model.horizon)
        if self.exposure is not None:
            check_level(model, self, "exposure", self.exposure)

    def _periods(self, port: Port) -> list[tuple[float, float, Sampler | None]]:
        """Each period to the horizon, which may cut the last one short, and what draws its share of the year."""

        model = port.model

        def with_cv(share: float, cv: float) -> Sampler:
            return (LAWS[self.law].from_mean(share, cv / math.sqrt(share)) if cv else Constant(share)).sampler()

        @cache
        def sampler(share: float) -> Sampler:
            if not isinstance(self.cv, Uncertain):
                return with_cv(share, self.cv)
            redrawn = DelegatingSampler(self.cv.sampler)
            unknowns_of(port).keep_current(redrawn, self.cv, lambda drawn: with_cv(share, drawn.value))
            return redrawn

        table = tabulate(self, model.horizon, model.calendar, self.season)
        spans = pairwise([*period_starts(self, model, self.every, model.horizon), model.horizon])
        shares = [(opens, closes, table.integral(closes) - table.integral(opens)) for opens, closes in spans]
        return [(opens, closes, sampler(share) if share > 1e-14 else None) for opens, closes, share in shares]

    def _exposure_series(self, port: Port) -> Series | None:
        return None if self.exposure is None else series_of(port, self.exposure)


@frozen(field_transformer=keywords_last)
class BulkLosses(AnnualAmount, ClaimSource):
    """The many small losses of a line, as one claim in the middle of `every` period (Kreps 5.4).

    mean, cv: of a year's total, at an exposure of 1.
    law: of each amount: 'gamma', 'lognormal' or 'normal'.
    season: the relative amount in each of some equal parts of the year. Twelve are January to December.
    exposure: the name of an exposure, or a Select, whose latest level multiplies each amount.
    """

    def declare_in(self, model: Model) -> Declaration:
        return Declaration(self.claim_outputs(heaviest(self.mean)))

    def make_process(self, port: Port) -> Process:
        entries = [Entry((a + b) / 2, b - a, share) for a, b, share in self._periods(port)]
        mean = running_parameter(self.mean, port)
        return BulkAmounts(port, entries, mean, self._exposure_series(port), self.settlement(port))


@frozen
class Premiums(AnnualAmount):
    """Premium written (DWP) and earned (DEP), and its expenses (UWE), in the middle of `every` period (Kreps 5.9).

    mean, cv, law, season, exposure: of a year's written premium, as for `BulkLosses`.
    term: the years over which each amount is earned, evenly and past the horizon; by default at once.
    unearned: at time zero, from policies written evenly over the term before it.
    expense_ratio: paid on each amount as it is written.
    fixed_expenses: a year, paid evenly until the horizon.
    """

    term: float = field(default=0.0, kw_only=True, validator=non_negative)
    unearned: float = field(default=0.0, kw_only=True, validator=non_negative)
    expense_ratio: Any = field(default=0.0, kw_only=True, validator=parameter(fraction))
    fixed_expenses: Any = field(default=0.0, kw_only=True, validator=parameter(non_negative))
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        if self.unearned and not self.term:
            refuse(self, "term", "be given, for unearned premium to be earned over", self.term)

    def declare_in(self, model: Model) -> Declaration:
        period_starts(self, model, self.every, model.horizon + self.term)
        spends = self.expense_ratio != 0 or self.fixed_expenses != 0
        emitted = [codes.WRITTEN_PREMIUM, codes.EARNED_PREMIUM] + [codes.UNDERWRITING_EXPENSE] * spends
        tail = heaviest(self.mean)
        return Declaration(tuple(Emission(code, tags=self.tags, inherits=False, tail_index=tail) for code in emitted))

    def _entries(self, port: Port) -> list[PremiumEntry]:
        model, writing = port.model, self._periods(port)
        last_expiry = (writing[-1][0] + writing[-1][1]) / 2 + self.term
        grid = model.calendar.every(self.every, 0.0, self)
        later = [time for time in period_starts(self, model, self.every, last_expiry) if time > model.horizon]
        edges = [model.horizon, *later, grid[grid.index(last_expiry) + 1]] if last_expiry > model.horizon else []
        periods = [*writing, *((opens, closes, None) for opens, closes in pairwise(edges))]
        entries: list[PremiumEntry] = []
        times = [(opens + closes) / 2 for opens, closes, _ in periods]
        for at, (opens, closes, share) in enumerate(periods):
            entries.append(PremiumEntry(times[at], closes - opens if at < len(writing) else 0.0, share, closes))
        for at, (_, closes, _) in enumerate(periods):
            expired = bisect_right(times, closes - self.term) if at + 1 < len(periods) else len(periods)
            entries[at].expired = entries[expired - 1] if expired else None
        return entries

    def make_process(self, port: Port) -> Process:
        mean, ratio, fixed = (running_parameter(x, port) for x in (self.mean, self.expense_ratio, self.fixed_expenses))
        written, earned, spent = (
            port.channel(code, self.tags)
            for code in (codes.WRITTEN_PREMIUM, codes.EARNED_PREMIUM, codes.UNDERWRITING_EXPENSE)
        )
        entries, exposure = self._entries(port), self._exposure_series(port)
        channels = written, earned, spent
        return PremiumAmounts(port, entries, mean, exposure, self.term, self.unearned, (ratio, fixed), channels)
