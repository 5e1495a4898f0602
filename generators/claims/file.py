"""A claim's file. Planners lay out its steps as it occurs; the amounts are worked out as each step falls due."""

import math
from typing import TYPE_CHECKING, Any

from generators.claims.settlement import Settlement
from generators.distributions.samplers import Parameter
from timeline.claims import Claim
from timeline.codes import CATASTROPHE, PAID_EXPENSE
from timeline.errors import ModelError
from timeline.kernel.channel import Channel
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event, Kind
from timeline.kernel.faults import too_many_events
from timeline.kernel.order import Phase, Reach
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream
from timeline.kernel.tally import Series

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

CLOSED = UNCAPPED = math.inf
UNKNOWN = float("nan")
IN_FLOW = Phase.FLOW.value
RUNS_OFF = Reach.RUN_OFF.value
# A reserve that would move by less than this share of the claim has not moved: the difference is rounding.
ROUNDING = 1e-12
SAME_TIME = 1e-10  # years: two ways of adding up the same delays differ by less
MOST_SPARES = 1024  # a longer chain would be freed by too deep a recursion

PAY = 0  # a share of the loss that is unpaid
BILL = 1  # a share of the expense that is unpaid
REVISE = 2  # a factor on the loss that is unpaid
CLOSE = 3
RECOVER = 4  # a share of the loss that has been paid


@cython.freelist(256)
@cython.trashcan(True)
@cython.cclass
class Step:
    def __init__(self, time: float, action: int, value: float, following: "Step | None") -> None:
        self.time = time
        self.action = action
        self.value = value
        self.following = following


class Planner:
    """The running state of a clause or a way of paying. `following` is the next to see each claim."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.following: Planner | None = None

    def plan(self, file: "ClaimFile") -> None:
        raise NotImplementedError


class Prices:
    """An index over its base, which is by default its first value; or without one, a steady annual rate."""

    def __init__(self, source: str, series: Series | None, base: float, rate: Parameter) -> None:
        self._source = source
        self._series = series
        self._base = base
        self._rate = rate
        self._rate_seen = self._force = 0.0
        self.following: Prices | None = None

    def chained(self, following: "Prices | None") -> "Prices":
        self.following = following
        return self

    def level(self, now: float) -> float:
        if self._series is None:
            if self._rate.value != self._rate_seen:
                self._rate_seen = self._rate.value
                self._force = math.log1p(self._rate_seen)
            return math.exp(self._force * now)
        if not self._series.values:
            raise ModelError(f"{self._source!r}: its index must have a value by the time that a claim needs it, {now}")
        latest = self._series.values[-1]
        base = self._base if self._base else self._series.values[0]
        if not (latest > 0 and base > 0):
            raise ModelError(f"{self._source!r}: its index must be positive, got {min(latest, base)}")
        return latest / base


class Books:
    """The channels of a line's claims. Those for expenses are None if it has none."""

    def __init__(self, paid: Channel, incurred: Any, paid_expense: Any, incurred_expense: Any) -> None:
        self.paid = paid
        self.incurred: Channel | None = incurred
        self.paid_expense: Channel | None = paid_expense
        self.incurred_expense: Channel | None = incurred_expense
        self.opening_code: str = paid.code if incurred is None else incurred.code
        self._heirs: dict[Kind, Books] = {}

    def under(self, cause: Event | None) -> "Books":
        """The books for a claim with this cause, whose tags it inherits."""
        if cause is None or not cause.kind.tagset:
            return self
        heir = self._heirs.get(cause.kind)
        if heir is None:
            heir = self._heirs[cause.kind] = Books(
                self.paid.under(cause),
                self.incurred and self.incurred.under(cause),
                self.paid_expense and self.paid_expense.under(cause),
                self.incurred_expense and self.incurred_expense.under(cause),
            )
        return heir

    def watched(self) -> bool:
        return (
            self.paid.watched
            or (self.incurred is not None and self.incurred.watched)
            or (self.paid_expense is not None and self.paid_expense.watched)
            or (self.incurred_expense is not None and self.incurred_expense.watched)
        )


class Handling(Settlement):
    """Opens a file for each claim. With `whole`, no claim has more than one event."""

    def __init__(self, books: Books, planners: list[Planner], whole: bool) -> None:
        self.books = books
        Settlement.__init__(self, self.books.paid)
        self.clock = self.paid.clock
        self.whole = whole
        self.planners: Planner | None = None
        for planner in reversed(planners):
            self._put_first(planner)
        self._spare: ClaimFile | None = None  # the head of a chain of closed files, to be used again
        self._spares = 0

    def opening_code(self) -> str:
        return self.books.opening_code

    def _put_first(self, planner: Planner) -> None:
        planner.following = self.planners
        self.planners = planner

    def open(self, size: float) -> None:
        self.open_claim(size, None, UNKNOWN, UNKNOWN)

    def open_claim(self, size: float, cause: Event | None, policy_limit: float, policy_inception: float) -> None:
        """A claim occurs now. What is not known of its policy is NaN."""
        if self.planners is None:
            paid = self.paid.under(cause)
            if not size > paid.watched_above:
                paid.record(size)
                return
        file = self._spare
        if file is None:
            file = ClaimFile(self)
        else:
            self._spare = file.next_spare
            file.next_spare = None
            self._spares -= 1
        file.begin(size, cause, policy_limit, policy_inception)
        planner = self.planners
        while planner is not None:
            planner.plan(file)
            planner = planner.following
        time = file.reported if file.reported > self.clock.now else file.ring()
        if time < CLOSED:
            self.clock.set(file, time)

    def put_away(self, file: "ClaimFile") -> None:
        if self._spares < MOST_SPARES:
            file.next_spare = self._spare
            self._spare = file
            self._spares += 1


class ClaimFile(Alarm):
    """`unpaid` and `unpaid_expense` are before inflation to the day of payment; reserves are as booked."""

    def __init__(self, handling: Handling) -> None:
        self.handling = handling
        self.clock = self.handling.clock
        self.prepare(self.handling.paid.source, IN_FLOW, RUNS_OFF)
        self.next_spare: ClaimFile | None = None
        self.claim: Claim | None = None
        self.prices: Prices | None = None
        self.step: Step | None = None
        self.last_step: Step | None = None

    def begin(self, size: float, cause: Event | None, policy_limit: float, policy_inception: float) -> None:
        self.books = self.handling.books.under(cause)
        self.latest = cause
        self.is_open = False
        self.is_watched = self.books.watched()
        self.occurred = self.reported = self.planned_to = self.clock.now
        self.policy_limit = policy_limit
        self.policy_inception = policy_inception
        self.cap = self.deflated_cap = UNCAPPED
        self.unpaid = size
        self.paid = self.reserve = 0.0
        self.adequacy = 1.0
        self.won_below = 0.0
        self.expense_ratio = self.unpaid_expense = self.paid_expense = self.expense_reserve = 0.0
        self.expense_is_inside = self.expense_is_billed = False
        self.deflator = self.price = 1.0
        self.steps = 0

    def cap_at(self, limit: float) -> None:
        """A limit is money of the day, and the size is at base prices: `deflated_cap` is the limit in those now."""
        self.cap = limit
        self._look_up_prices()
        self.deflated_cap = limit / self.price

    def capped_size(self) -> float:
        """The size as the claim occurs, within its limit, and before inflation to the day of payment."""
        return min(self.unpaid, self.deflated_cap)

    def pay_after(self, delay: float, share: float) -> None:
        """Plan to pay this share of the loss that is then unpaid, `delay` after the last step."""
        self._then(delay, PAY, share)

    def bill_after(self, delay: float, share: float) -> None:
        """Plan to pay this share of the expense that is then unpaid."""
        self.expense_is_billed = True
        self._then(delay, BILL, share)

    def recover_after(self, delay: float, share: float) -> None:
        """Plan to get back this share of the loss paid."""
        self._then(delay, RECOVER, share)

    def close_after(self, delay: float) -> None:
        """In place of all that is planned, close without payment `delay` after the report."""
        self.step = self.last_step = None
        self.planned_to = self.reported
        self._then(delay, CLOSE, 0.0)

    def is_open_after(self, time: float) -> bool:
        return time + SAME_TIME < self.planned_to

    def revise_at(self, time: float, factor: float, earlier: Step | None) -> Step:
        """Plan a revision among the steps, searching on from an `earlier` one. It follows a payment due with it."""
        step = self.step if earlier is None else earlier.following
        while step is not None and step.time <= time + SAME_TIME:
            if step.time >= time - SAME_TIME:
                time = step.time
            earlier = step
            step = step.following
        return self._insert(earlier, time, REVISE, factor)

    def _then(self, delay: float, action: int, value: float) -> None:
        self.planned_to = self.later(self.planned_to, delay)
        self.last_step = self._insert(self.last_step, self.planned_to, action, value)

    def _insert(self, previous: Step | None, time: float, action: int, value: float) -> Step:
        self.steps += 1
        if self.steps > self.clock.max_events:
            raise too_many_events(self.source, self.clock.max_events)
        step = Step.__new__(Step)
        step.time = time
        step.action = action
        step.value = value
        if previous is None:
            step.following = self.step
            self.step = step
        else:
            step.following = previous.following
            previous.following = step
        return step

    def later(self, time: float, delay: float) -> float:
        if not 0 <= delay < CLOSED:
            raise ModelError(f"{self.source!r}: a delay must be zero or more, and finite, got {delay}")
        return time + delay

    def ring(self) -> float:
        now = self.clock.now
        if self.prices is not None:
            self._look_up_prices()
        if not self.is_open:
            self._report()
        step = self.step
        while step is not None and step.time <= now:
            self._take(step.action, step.value)
            step = self.step = step.following
        if step is not None:
            return step.time
        self.latest = self.claim = self.last_step = self.prices = None
        self.handling.put_away(self)
        return CLOSED

    def preview(self) -> tuple[str | None, float | None, Any]:
        if not self.is_open:
            return self.books.opening_code, None, self.latest
        assert self.step is not None
        action = self.step.action
        if action == BILL:
            return PAID_EXPENSE, None, self.latest
        if action != PAY:
            return self.books.paid.code if action == RECOVER else self.books.opening_code, None, self.latest
        if self.won_below and self.step.value == 1:  # it may be paid or taken down
            return None, None, self.latest
        amount = None if self.prices is not None else self.step.value * self._loss_outstanding()
        return self.books.paid.code, amount, self.latest

    def _look_up_prices(self) -> None:
        self.price = self.deflator
        prices = self.prices
        while prices is not None:
            self.price *= prices.level(self.clock.now)
            prices = prices.following

    def _report(self) -> None:
        if self.expense_ratio:
            self.unpaid_expense = self.expense_ratio * self.capped_size()
            if self.expense_is_inside:
                self.unpaid -= self.unpaid_expense
        if self.books.incurred is None:
            self._take(PAY, 1.0)
        else:
            self._book_loss(0.0, None)
            if self.unpaid_expense:
                self._book_expense(0.0, None)

    def _take(self, action: int, value: float) -> None:
        if action == PAY:
            amount = value * self._loss_outstanding()
            self.unpaid *= 1 - value
            if value == 1 and 0 < amount < self.won_below:
                self._book_loss(0.0, "defended")
            else:
                self._book_loss(amount, "restated")
            if self.unpaid_expense and not self.expense_is_billed:
                self._take(BILL, value)
        elif action == BILL:
            amount = value * self._expense_outstanding()
            self.unpaid_expense *= 1 - value
            self._book_expense(amount, "restated")
        elif action == REVISE:
            self.unpaid *= value
            self._book_loss(0.0, "revised")
        elif action == CLOSE:
            self.unpaid = self.unpaid_expense = 0.0
            self._book_loss(0.0, "closed without payment")
            self._book_expense(0.0, "closed without payment")
        else:
            self._book_loss(-value * self.paid, "salvage")

    def _loss_outstanding(self) -> float:
        return min(self.unpaid * self.price, self._room_for_loss())

    def _room_for_loss(self) -> float:
        taken = self.paid_expense + self._expense_outstanding() if self.expense_is_inside else 0.0
        return max(self.cap - self.paid - taken, 0.0)

    def _expense_outstanding(self) -> float:
        room = max(self.cap - self.paid - self.paid_expense, 0.0) if self.expense_is_inside else UNCAPPED
        return min(self.unpaid_expense * self.price, room)

    def _book_loss(self, payment: float, reason: str | None) -> None:
        """Move the incurred loss to what is now expected, then make the payment."""
        self.paid += payment
        if self.books.incurred is not None:
            needed = payment + min(self.adequacy * self._loss_outstanding(), self._room_for_loss())
            change = needed - self.reserve
            if not self.is_open or not abs(change) <= ROUNDING * (abs(self.paid) + abs(self.reserve)):
                self.reserve = needed
                self._emit(self.books.incurred, change, reason)
            self.reserve = self.reserve - payment if self.unpaid else 0.0
        if payment or not self.is_open:
            self._emit(self.books.paid, payment, None)

    def _book_expense(self, payment: float, reason: str | None) -> None:
        self.paid_expense += payment
        if self.books.incurred_expense is not None:
            needed = payment + self._expense_outstanding()
            change = needed - self.expense_reserve
            if not abs(change) <= ROUNDING * (abs(self.paid_expense) + abs(self.expense_reserve)):
                self.expense_reserve = needed
                self._emit(self.books.incurred_expense, change, reason)
            self.expense_reserve = self.expense_reserve - payment if self.unpaid_expense else 0.0
        if payment and self.books.paid_expense is not None:
            self._emit(self.books.paid_expense, payment, None)

    def _emit(self, channel: Channel, amount: float, reason: str | None) -> None:
        if self.is_watched and (amount > channel.watched_above or not self.handling.whole):
            if not self.is_open:
                self._make_claim()
            self.latest = channel.publish(amount, self.latest, self.claim, self._details(reason))
        else:
            channel.record(amount)
        self.is_open = True

    def _make_claim(self) -> None:
        claim = self.claim = Claim.__new__(Claim)
        claim.fill(self.clock.count, self.occurred, self.reported, self.books.incurred is not None)
        if not math.isnan(self.policy_limit):
            claim.policy_limit = self.policy_limit
        if not math.isnan(self.policy_inception):
            claim.policy_inception = self.policy_inception
        cause = self.latest
        if cause is None:
            return
        if cause.kind.code == CATASTROPHE:
            claim.occurrence = cause
        elif cause.claim is not None and cause.claim.occurred == self.occurred:  # so the catastrophe has not ended
            claim.occurrence = cause.claim.occurrence

    def _details(self, reason: str | None) -> dict[str, Any]:
        details: dict[str, Any] = {}
        if reason is not None:
            details["reason"] = reason
        if not self.is_open and self.reported > self.occurred:
            details["occurred"] = self.occurred
        if not math.isnan(self.policy_limit):
            details["policy_limit"] = self.policy_limit
        if self.prices is not None:
            details["inflation"] = self.price
        if self.books.incurred is not None:
            details["outstanding"] = self.reserve
        if self.books.incurred_expense is not None and self.is_open:
            details["outstanding_expense"] = self.expense_reserve
        return details
