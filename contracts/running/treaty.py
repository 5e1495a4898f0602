"""What every running contract has, and the quick way through for claims that are paid at once."""

from bisect import bisect_right
from typing import TYPE_CHECKING, Any

from contracts.running.section import Erosion, Position, Section
from timeline import codes
from timeline.claims import Claim
from timeline.errors import ModelError
from timeline.kernel.channel import Channel, Posting
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event, Kind
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process, Shortcut
from timeline.run.port import Port

if TYPE_CHECKING:
    import cython

    from contracts.years import Years
globals()["cython"] = STAND_IN

PREMIUM_CODES = frozenset({codes.WRITTEN_PREMIUM, codes.EARNED_PREMIUM, codes.CEDED_PREMIUM})


class Year:
    """A contract year. Cover `ends` as it `closes`, unless the contract is cancelled first."""

    def __init__(self, index: int, plan: Any, erosion: Erosion) -> None:
        self.erosion = erosion  # on the paid side
        self.index = index
        dates: Years = plan.dates
        self.opens, self.closes, self.ends = dates.spans[index]
        self._turn, self._stretch = dates.leap(index)
        self.premium = plan.deposit  # on which reinstatements are charged
        self.worth = 0.0  # premiums' worth reinstated; this and the rest are kept only for `Accounts`
        self.incurred = 0.0
        self.closed = False
        self.reviewed_worth = self.reviewed_incurred = 0.0

    def left(self, time: float) -> float:
        """In proportion to the days from then until it closes."""
        return max(self._turn - time, 0.0) + self._stretch * max(self.closes - max(time, self._turn), 0.0)


class Outlets:
    """The channels for ceded losses or for ceded expenses."""

    def __init__(self, port: Port, paid: str, incurred: str, tags: Any) -> None:
        self.both = port.channel(paid, tags, also=incurred)
        self.paid = port.channel(paid, tags)
        self.incurred = port.channel(incurred, tags)


class Treaty(Process):
    """A contract's years, its channels and its premium. `plan` is its terms, resolved against the model.

    Each contract tells those that it inures to what it cedes, through `inure`. They hear every loss after it
    does, so they take it off before they work out their own cession.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        Process.__init__(self, port.name, port.clock)
        self.label = port.label
        self.share = plan.share
        self.section = self.new_section(plan)
        self.years = [Year(at, plan, self.section.years[at]) for at in range(len(plan.years))]
        self._openings = [year.opens for year in self.years]
        self._latest_year = self.years[0]
        self._on_attachment = plan.basis == "risks attaching"
        self._on_report = plan.basis == "claims made"
        self._active: list[float] | None = plan.active
        self._has_basis = self._on_attachment or self._on_report or self._active is not None
        self._pro_rata_time = plan.pro_rata_time
        self.delay = plan.delay
        self.proportion = plan.proportion
        self.losses = Outlets(port, codes.CEDED_PAID_LOSS, codes.CEDED_INCURRED_LOSS, plan.tags)
        self.declined = port.channel(codes.NO_RECOVERY, plan.tags)
        self.reinstated = port.channel(codes.REINSTATEMENT_PREMIUM, plan.tags)
        self._unpriced = port.channel(codes.REINSTATED_PREMIUMS, plan.tags) if plan.unpriced else None
        self._dependants: list[Treaty] = []
        self.accounts: Any = None
        self.followed = False
        premiums = port.channel(codes.CEDED_PREMIUM, plan.tags)
        self._deposits: Deposit | None = None
        for time, amount in reversed(plan.instalments):
            self._deposits = Deposit(premiums, amount, time, self._deposits)

    def new_section(self, plan: Any) -> Section:
        section = Section(plan.limits, len(plan.years))
        for year in range(len(plan.years)):
            section.rescale(year, plan.known_premium)
        return section

    def inure_to(self, dependant: "Treaty") -> None:
        self._dependants.append(dependant)
        self.followed = True

    def keep(self, accounts: Any) -> None:
        """Hand the premium over to `Accounts`."""
        self.accounts = accounts
        self.followed = True
        self._deposits = None

    def start(self) -> None:
        self.section.reset(True)
        deposit = self._deposits
        while deposit is not None:
            if deposit.due or not deposit.channel.ignored:
                self.clock.set(deposit, deposit.due)
            else:  # nothing looks at it, so it need only take its id
                deposit.channel.record(deposit.amount)
            deposit = deposit.following
        if self.accounts is not None:
            self.accounts.start()

    def standing(self) -> list[dict[str, Any]]:
        """What is left of each year's terms as things stand, at 100% and by payments."""
        return [{"opens": year.opens, "closes": year.closes} | self.section.standing(year.index) for year in self.years]

    def year_at(self, time: float) -> Year | None:
        year = self._latest_year
        if not year.opens <= time < year.ends:
            year = self._latest_year = self.years[max(bisect_right(self._openings, time) - 1, 0)]
            if not year.opens <= time < year.ends:
                return None
        return year

    def year_of(self, claim: Claim, occurred: float) -> Year | None:
        """The contract year that a claim falls to, if it is covered."""
        if not self._has_basis:
            return self.year_at(occurred)
        if self._active is not None and bisect_right(self._active, occurred) % 2 == 0:
            return None
        if not self._on_attachment:
            return self.year_at(self.date_of(claim, occurred))
        if claim.policy_inception is None:
            raise ModelError(f"{self.label}: it covers risks attaching, so each loss must have a policy inception")
        return self.year_at(claim.policy_inception)

    def date_of(self, claim: Claim, occurred: float) -> float:
        return claim.reported if self._on_report else occurred

    def part_of(self, loss: Event) -> float:
        """A surplus's part of a claim."""
        claim = loss.claim
        if claim.policy_limit is None:
            raise ModelError(
                f"{self.label}: each loss must have a policy limit for it to be shared, got none on {loss!r} "
                "(give its source a PolicyLimit clause, or policy_limits)"
            )
        return self.proportion.part(claim.policy_limit)  # type: ignore[no-any-return]

    def unexpired(self, year: Year, date: float) -> float:
        return year.left(date) / year.left(year.opens) if self._pro_rata_time else 1.0

    def heading(self, year: Year) -> dict[str, Any]:
        """The start of a cession's details."""
        return {"contract_year": year.index + 1} if len(self.years) > 1 else {}

    def post(
        self, channel: Channel, amount: float, cause: Event | None, claim: Any, details: Any, cash: bool
    ) -> Event | None:
        """Emit, after any delay if it is `cash`. Gives the event to name as the cause of what follows."""
        if cash and self.delay:
            posting = Posting(channel, amount, Phase.FLOW, Reach.RUN_OFF, cause, claim, details)
            self.clock.set(posting, self.clock.now + self.delay)
        elif details is not None:
            return channel.publish(amount, cause, claim, details)
        else:
            channel.record(amount)
        return cause

    def charge(self, year: Year, worth: float, unexpired: float, cause: Event | None, loss: Event) -> None:
        """Charge for `worth` premiums of reinstatement, in the line and region of `loss`."""
        year.worth += worth
        if year.premium:
            channel, amount = self.reinstated.under(loss), year.premium * worth
        elif self._unpriced is not None:
            channel, amount = self._unpriced.under(loss), worth
        else:
            return
        details = None
        if channel.watched:
            details = {"premium": year.premium, "part_of_premium": worth / unexpired if unexpired else worth}
            if self._pro_rata_time:
                details["part_of_year_left"] = unexpired
        self.post(channel, amount, cause, loss.claim, details, True)

    def charge_is_watched(self, loss: Event) -> bool:
        return self.reinstated.under(loss).watched or (
            self._unpriced is not None and self._unpriced.under(loss).watched
        )

    def tell(
        self,
        year: Year,
        claim: Claim | None,
        cause: Event | None,
        paid: float,
        incurred: float,
        paid_expense: float,
        incurred_expense: float,
    ) -> None:
        """Pass a cession on to the accounts, and to the contracts that this one inures to."""
        if claim is not None:
            for dependant in self._dependants:
                dependant.inure(claim, cause, paid, incurred, paid_expense, incurred_expense)
        if self.accounts is not None:
            year.incurred += incurred + incurred_expense
            # Most cessions after the close pay off reserves, and move nothing that a review looks at.
            if year.closed and (year.incurred != year.reviewed_incurred or year.worth != year.reviewed_worth):
                self.accounts.review_soon(cause)

    def inure(
        self,
        claim: Claim,
        cause: Event | None,
        paid: float,
        incurred: float,
        paid_expense: float,
        incurred_expense: float,
    ) -> None:
        """A contract that inures to this one has ceded this much more of a claim."""
        raise NotImplementedError

    def rescale(self, year: int, premium: float | None, cause: Event | None) -> None:
        """The premium that its loss ratios refer to is now known, or with None is not yet."""
        raise NotImplementedError


class Deposit(Posting):
    """An instalment of premium, which is owed even if it falls after the horizon."""

    def __init__(self, channel: Channel, amount: float, due: float, following: "Deposit | None") -> None:
        Posting.__init__(self, channel, amount, Phase.FLOW, Reach.RUN_OFF)
        self.due = due
        self.following = following


@cython.final
@cython.cclass
class AtOnce(Treaty):
    """For claims that are each a single payment, and terms that never go back on a cession. It keeps no claims."""

    def __init__(self, plan: Any, port: Port) -> None:
        Treaty.__init__(self, plan, port)
        self._has_inuring = bool(plan.inuring)
        self._inured_claim: Claim | None = None
        self._inured = 0.0
        self._threshold = self.section.threshold
        self._hears_premium = plan.hears_premium
        if not self._hears_premium:
            port.floor = self._threshold

    def inure(
        self,
        claim: Claim,
        cause: Event | None,
        paid: float,
        incurred: float,
        paid_expense: float,
        incurred_expense: float,
    ) -> None:
        if claim is not self._inured_claim:
            self._inured_claim = claim
            self._inured = 0.0
        self._inured += paid

    def on_event(self, event: Event) -> None:
        if self._hears_premium and event.kind.code in PREMIUM_CODES:
            self.accounts.on_premium(event)
            return
        claim, year = event.claim, self._latest_year
        if self._has_basis or not year.opens <= claim.occurred < year.ends:
            year = self.year_of(claim, claim.occurred)  # type: ignore[assignment]
            if year is None:
                return
        inured = self._inured if claim is self._inured_claim else 0.0
        subject = event.amount - inured
        if subject <= self._threshold:
            return
        part = 1.0 if self.proportion is None else self.part_of(event)
        amount = self.section.take(year.erosion, subject * part, self.share)
        channel = (self.losses.both if amount else self.declined).under(event)
        cession = event
        worth = self.section.worth if amount else 0.0
        if channel.watched or (worth and self.charge_is_watched(event)):
            cession = channel.publish(amount, event, claim, self._arithmetic(event, year, inured, part))
        else:
            channel.record(amount)
        if worth:
            unexpired = self.unexpired(year, self.date_of(claim, claim.occurred))
            self.charge(year, worth * unexpired, unexpired, cession, event)
        if self.followed and amount:
            self.tell(year, claim, event, amount, amount, 0.0, 0.0)

    def shortcut(self, kind: Kind) -> Shortcut | None:
        if self.followed or self._has_inuring or self._has_basis or self._hears_premium or self.proportion is not None:
            return None
        charged = self.reinstated if self._unpriced is None else self._unpriced
        channels = [channel.under_kind(kind) for channel in (self.losses.both, self.declined, charged)]
        return None if any([channel.watched for channel in channels]) else Unwatched(self, *channels)  # noqa: C419

    def _arithmetic(self, event: Event, year: Year, inured: float, part: float) -> dict[str, Any]:
        details = self.heading(year)
        if self._has_inuring:
            details["inuring_recoveries"] = inured
        details["subject_loss"] = event.amount - inured
        if self.proportion is not None:
            details["policy_limit"] = event.claim.policy_limit
            details["part_ceded"] = part
        position = Position(year.index, 0)
        position.to_layer = position.change = self.section.change
        position.burnt_before = self.section.burnt_before
        position.left_before = self.section.left_before
        position.left_after = self.section.left(year.erosion)
        self.section.arithmetic(position, details)
        details["share"] = self.share
        return details


@cython.final
@cython.cclass
class Unwatched(Shortcut):
    """`AtOnce.on_event` for a batch in which nobody looks at the loss or at what comes of it."""

    def __init__(self, treaty: AtOnce, ceded: Channel, declined: Channel, charged: Channel) -> None:
        Shortcut.__init__(self)
        self._treaty = treaty
        self._ceded = ceded
        self._declined = declined
        self._charged = charged

    def hear(self, amount: float) -> None:
        treaty = self._treaty
        now, year = treaty.clock.now, treaty._latest_year
        if not year.opens <= now < year.ends:
            year = treaty.year_at(now)  # type: ignore[assignment]
            if year is None:
                return
        recovery = treaty.section.take(year.erosion, amount, treaty.share)
        if not recovery:
            self._declined.record(recovery)
            return
        self._ceded.record(recovery)
        if treaty.section.worth and (year.premium or treaty._unpriced is not None):
            self._charged.record((year.premium or 1.0) * (treaty.section.worth * treaty.unexpired(year, now)))
