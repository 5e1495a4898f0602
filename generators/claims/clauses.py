"""What else happens in a claim's life. Clauses stack, and the order in which they are listed does not matter."""

from collections.abc import Callable
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.arrivals.dependent import count_or_mean, how_many
from generators.arrivals.levels import annual_change, check_level, function, level, series_of
from generators.arrivals.running import Factor
from generators.claims import planners
from generators.claims.file import Planner, Prices
from generators.claims.payments import ClaimTerm, Stage, share_distribution
from generators.distributions.base import (
    Constant,
    Distribution,
    non_negative_distribution,
    parameter,
    running_parameter,
)
from timeline import Model, Select, codes
from timeline.guards import flag, fraction, non_negative, one_of, positive, refuse
from timeline.kernel.stream import Stream
from timeline.run.port import Port
from timeline.terms.calendar import Moment, moment


class Clause(ClaimTerm):
    @property
    def _listed_as(self) -> str:
        """In the names of its unknowns, which key their streams: its place would move as others are added."""
        return type(self).__name__


@frozen
class ReportLag(Clause):
    """Puts off a claim's first event until a `delay` after it occurs, even if that is past the horizon."""

    stage = Stage.REPORT

    delay: Distribution = field(validator=non_negative_distribution)

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.LagPlanner(stream, self.delay.running(port))


@frozen
class PolicyLimit(Clause):
    """Draws the `limit` of each claim's policy, publishes it, and by default caps the claim (Kreps 5.7).

    relative: the severity is a share of the limit, not an amount.
    capped: no more than the limit is paid, after inflation and revisions.
    """

    stage = Stage.POLICY

    limit: Distribution = field(validator=non_negative_distribution)
    relative: bool = field(default=False, kw_only=True, validator=flag)
    capped: bool = field(default=True, kw_only=True, validator=flag)

    def __attrs_post_init__(self) -> None:
        if not self.limit.uncertain and self.limit.cdf(0.0) > 0:
            refuse(self, "limit", "be above zero", self.limit)

    def tail_with(self, tail_index: float) -> float:
        uncapped = min(tail_index, self.limit.tail_index) if self.relative else tail_index
        return max(uncapped, self.limit.tail_index) if self.capped else uncapped

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.LimitPlanner(stream, self.limit.running(port), self.relative, self.capped)


@frozen
class PolicyTerm(Clause):
    """Gives each claim its policy's inception, for risks-attaching contracts and policy years.

    Policies of this `length` in years are written evenly through time, before time zero too, or all renew
    together at `renewal` and every `length` before and after it.
    """

    stage = Stage.POLICY

    length: float = field(default=1.0, validator=positive)
    renewal: Moment | None = field(default=None, kw_only=True, validator=optional(moment))

    def check_in(self, model: Model, owner: object) -> None:
        self._renewals(model)

    def _renewals(self, model: Model) -> list[float] | None:
        if self.renewal is None:
            return None
        grid = model.calendar.every("year" if self.length == 1 else self.length, self.renewal, self)
        if (abs(grid[0]) + model.horizon) / self.length > 100_000:
            refuse(self, "length", "give at most 100,000 renewals", self.length)
        first = 0
        while grid[first] > 0:
            first -= 1
        return [grid[at] for at in range(first, max(grid.index(model.horizon), 0) + 2)]

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.TermPlanner(stream, self.length, self._renewals(port.model))


@frozen
class ScaledBy(Clause):
    """Multiplies the size, as the claim occurs, by the latest amount of an exposure or any selected event.

    factor: a function of that amount, to multiply by in its place.
    initial: the multiplier until the first such event.
    """

    stage = Stage.SIZE

    by: Select = field(validator=level)
    factor: Callable[[float], float] | None = field(default=None, kw_only=True, validator=function("the amount"))
    initial: float = field(default=1.0, kw_only=True, validator=non_negative)

    def check_in(self, model: Model, owner: object) -> None:
        check_level(model, owner, "ScaledBy", self.by)

    def planner(self, port: Port, stream: Stream) -> Planner:
        factor = Factor(self.factor, port.name, "a factor on its severity")
        return planners.ScalePlanner(stream, series_of(port, self.by), factor, self.initial)


def _index_or_rate(instance: object, attribute: Any, value: Any) -> None:
    (level if isinstance(value, str | Select) else parameter(annual_change))(instance, attribute, value)


@frozen
class Inflation(Clause):
    """Inflates each payment by an `index` (a name or a Select) on its day, or by a steady annual rate.

    to: 'occurrence' fixes the whole claim at the prices of the day on which it occurs.
    since: 'occurrence' takes the severity to be at that day's prices, and not at those of the 'start'.
    base: the value of the index at which the severity is stated; by default that at time zero.
    """

    stage = Stage.SIZE

    index: Any = field(validator=_index_or_rate)
    to: str = field(default="payment", kw_only=True, validator=one_of("payment", "occurrence"))
    since: str = field(default="start", kw_only=True, validator=one_of("start", "occurrence"))
    base: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def __attrs_post_init__(self) -> None:
        if self.to == self.since:
            refuse(self, "since", "come before `to`", self.since)
        if self.base is not None and (self.since == "occurrence" or not isinstance(self.index, Select)):
            refuse(self, "base", "be left out, unless an index is followed since the start", self.base)

    def check_in(self, model: Model, owner: object) -> None:
        if isinstance(self.index, Select):
            check_level(model, owner, "Inflation's index", self.index)
            if model.catalogue.matching(self.index)[0].output.code == codes.INTEREST_RATE:
                hint = " (Compounded makes an index of a rate)"
                refuse(owner, "Inflation's index", "be a level of prices, not a rate", self.index, hint)

    def planner(self, port: Port, stream: Stream) -> Planner:
        series = series_of(port, self.index) if isinstance(self.index, Select) else None
        rate = running_parameter(self.index if series is None else 0.0, port)
        prices = Prices(port.name, series, self.base or 0.0, rate)
        return planners.InflationPlanner(stream, prices, self.to == "payment", self.since == "occurrence")


@frozen
class Expenses(Clause):
    """Adjustment expense, a `ratio` of the claim, paid in step with the loss.

    inside: it comes out of the claim, and counts towards the policy limit, rather than being added.
    gap: it is paid first instead, in bills of random size, each this long after the last; the loss's payments
        then run from the last bill (Kreps 5.6).
    further_bills: the number of bills after the first: a distribution, or a function of the claim's size
        that gives the mean of a Poisson count.
    """

    stage = Stage.EXPENSES

    ratio: Distribution = field(validator=non_negative_distribution)
    inside: bool = field(default=False, kw_only=True, validator=flag)
    gap: Distribution | None = field(default=None, kw_only=True, validator=optional(non_negative_distribution))
    further_bills: Any = field(default=None, kw_only=True, validator=optional(count_or_mean))

    def __attrs_post_init__(self) -> None:
        if self.inside and self.ratio.support[1] > 1:
            refuse(self, "ratio", "be at most 1 when expenses are inside the claim", self.ratio)
        if self.further_bills is not None and self.gap is None:
            refuse(self, "gap", "be given with further_bills", None)

    @property
    def needs_reserve(self) -> bool:
        return self.gap is not None

    def planner(self, port: Port, stream: Stream) -> Planner:
        bills = None if self.gap is None else how_many(self.further_bills or Constant(0), port)
        gap = (self.gap or Constant(0)).running(port)
        billing = stream if bills is None else port.stream("bills")
        return planners.ExpensePlanner(stream, self.ratio.running(port), self.inside, bills, gap, billing)


class ReservedClause(Clause):
    @property
    def needs_reserve(self) -> bool:
        return True


@frozen
class ClosedWithoutPayment(ReservedClause):
    """Closes a claim, with this `probability`, paying neither loss nor expense and taking down the reserve.

    after: the delay from the report to the takedown; by default, until the last payment would have been made.
    """

    stage = Stage.CLOSING

    probability: Any = field(validator=parameter(fraction))
    after: Distribution | None = field(default=None, kw_only=True, validator=optional(non_negative_distribution))

    def planner(self, port: Port, stream: Stream) -> Planner:
        after = None if self.after is None else self.after.running(port)
        return planners.ClosingPlanner(stream, running_parameter(self.probability, port), after)


@frozen
class GoodLawyer(ReservedClause):
    """A defence that wins when the last payment would be `below` this, so that it is not made (Kreps 5.6).

    Expenses stand.
    """

    stage = Stage.CLOSING

    below: Any = field(validator=parameter(non_negative))

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.LawyerPlanner(stream, running_parameter(self.below, port))


@frozen
class CaseReserve(ReservedClause):
    """A case reserve of `adequacy` times what is truly outstanding, which is put right as payments are made."""

    stage = Stage.RESERVES

    adequacy: Distribution = field(validator=non_negative_distribution)

    def tail_with(self, tail_index: float) -> float:
        return min(tail_index, self.adequacy.tail_index)

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.ReservePlanner(stream, self.adequacy.running(port))


@frozen
class Revisions(ReservedClause):
    """Multiplies what is outstanding on an open claim by a random `factor` after each `gap`.

    This changes what the claim costs; its mean stays as it was if the factor's is 1.
    """

    stage = Stage.RESERVES

    factor: Distribution = field(validator=non_negative_distribution)
    gap: Any = field(default=1.0, validator=non_negative_distribution)

    def __attrs_post_init__(self) -> None:
        if self.gap.support[1] <= 0:
            refuse(self, "gap", "be above zero at least sometimes", self.gap)

    def tail_with(self, tail_index: float) -> float:
        return min(tail_index, self.factor.tail_index)

    def planner(self, port: Port, stream: Stream) -> Planner:
        return planners.RevisionPlanner(stream, self.factor.running(port), self.gap.running(port))


@frozen
class Salvage(Clause):
    """Recovers, with this `probability`, a `share` of the loss paid, a `delay` after the last payment."""

    stage = Stage.SALVAGE

    share: Distribution = field(validator=share_distribution)
    delay: Any = field(default=0.0, validator=non_negative_distribution)
    probability: Any = field(default=1.0, kw_only=True, validator=parameter(fraction))

    def planner(self, port: Port, stream: Stream) -> Planner:
        probability = running_parameter(self.probability, port)
        return planners.SalvagePlanner(stream, self.share.running(port), self.delay.running(port), probability)
