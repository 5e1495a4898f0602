"""A contract whose loss is a whole occurrence: a catastrophe, or a spell of losses under an hours clause."""

from typing import Any

from contracts.running.records import File, Pool, Stake, itemise
from contracts.running.register import MOST_ITEMISED, Register
from contracts.running.section import Position
from contracts.running.treaty import Year
from timeline.claims import Claim
from timeline.codes import CATASTROPHE_END
from timeline.errors import ModelError
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.run.port import Port

AT_REVIEW, RUNS_OFF = Phase.REVIEW.value, Reach.RUN_OFF.value
MOST_RESERVED = 30


class PerOccurrence(Register):
    """A catastrophe cedes as its losses occur, those of its first instant together.

    Windows of hours, and a trigger published with the END, wait for that END or else for the horizon. Meanwhile
    the incurred position takes the best windows so far, while there are few enough claims to search each time.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        Register.__init__(self, plan, port)
        self._hours = plan.hours(self.section)
        self._trigger = plan.trigger
        self._enders = frozenset(plan.enders)
        self._catastrophes: dict[int, list[Pool]] = {}  # more than one pool only if it falls to several years
        self._ends: dict[int, Event] = {}

    def start(self) -> None:
        if self._catastrophes or self._ends:
            self._catastrophes.clear()
            self._ends.clear()
        if self._hours is not None:
            self._hours.clear()
        Register.start(self)

    def on_end(self, event: Event) -> None:
        if event.cause is None:
            raise ModelError(f"{self.label}: the end of a catastrophe must be caused by its CAT event, got {event!r}")
        self._ends[event.cause.id] = event
        for pool in self._catastrophes.get(event.cause.id, ()):
            has_answered = pool.under_way and not pool.open and self.reaches_layer(pool)
            pool.under_way = False
            self._shut(pool, event)
            pool.touched = not has_answered

    def occurred(self, claim: Claim) -> float:
        return claim.occurred if claim.occurrence is None else claim.occurrence.time

    def place(self, file: File) -> None:
        claim = file.latest.claim
        if claim.occurrence is None:
            if self._trigger is not None:
                raise ModelError(f"{self.label}: it has a Trigger, so each loss must be part of a catastrophe")
            if self._hours is None:
                Register.place(self, file)
            else:
                self._join_spell(file)
            return
        pools = self._catastrophes.setdefault(claim.occurrence.id, [])
        for pool in pools:
            if pool.year is file.year:
                pool.add(file)
                self._reserve_soon(pool)
                return
        pool = self.new_pool(file.year, file.date, claim.occurrence.id)
        pool.add(file)
        pools.append(pool)
        if claim.occurrence.kind.source not in self._enders or claim.occurrence.id in self._ends:
            self._shut(pool, self._ends.get(claim.occurrence.id))
        elif self._hours is not None or not (self._trigger is None or self._trigger.on in claim.occurrence.details):
            self._hold(pool, self.clock.horizon)
            self._reserve_soon(pool)
        else:
            pool.under_way = True
            if self._trigger is not None:
                pool.payout = self._trigger.payout(self.label, claim.occurrence, None)
            if claim.occurrence.time == self.clock.now:
                self._hold(pool, self.clock.now)

    def windows(self, stakes: list[Stake]) -> list[list[Stake]] | None:
        return None if self._hours is None else self._hours.windows(stakes)

    def close(self, pool: Pool) -> None:
        """Its alarm has rung: the losses that it was waiting for have occurred, or those of this instant have."""
        file = pool.files[len(pool.files) - 1]
        if self.clock.now >= pool.until:
            self._shut(pool, None)
            self.catch_up(file.latest if pool.under_way else None)
            return
        pool.reserving = True
        self.touch(pool)
        self.catch_up(file.latest)
        pool.reserving = False
        self.clock.set(pool, pool.until)

    def _reserve_soon(self, pool: Pool) -> None:
        if self._hours is not None and self._trigger is None and pool.open and len(pool.files) <= MOST_RESERVED:
            self.clock.set(pool, self.clock.now)

    def _join_spell(self, file: File) -> None:
        near = self._hours.spells_near(file.year.index, file.paid.occurred)
        pool = near[0] if near else self.new_pool(file.year, file.date, file.latest.claim.id)
        pool.add(file)
        pool.date = min(pool.date, file.date)
        for other in near[1:]:  # a claim reported late has bridged the gap between two spells
            pool.date = min(pool.date, other.date)
            other.empty_into(pool)
            self._shut(other, None)
        closes = self._hours.extend(file.year.index, pool, near, file.paid.occurred)
        if closes > self.clock.now:
            self._hold(pool, closes)
            self._reserve_soon(pool)

    def _hold(self, pool: Pool, until: float) -> None:
        if not pool.open:
            pool.prepare(self.source, AT_REVIEW, RUNS_OFF)
            pool.owner = self
            pool.open = True
        pool.until = max(until, self.clock.now)
        self.clock.set(pool, pool.until)

    def _shut(self, pool: Pool, end: Event | None) -> None:
        if pool.open:
            self.clock.schedule.cancel(pool)
        pool.open = False
        pool.just_closed = not pool.under_way and (len(pool.files) > 1 or end is not None)
        if self._trigger is not None:
            pool.payout = self._trigger.payout(self.label, pool.files[0].latest.claim.occurrence, end)
        self.touch(pool)


class Gathering:
    """The losses of a catastrophe that has not reached the layer; `losses` is None once it has."""

    def fill(self, year: Year | None) -> None:
        self.year = year
        self.losses: list[Event] | None = []
        self.total = self.inured = 0.0


class Sifting(PerOccurrence):
    """For claims paid at once, net of prompt recoveries. Most catastrophes stay within the retention, so it only
    adds their losses up, and opens their files if they pass it.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        PerOccurrence.__init__(self, plan, port)
        self._gatherings: dict[int, Gathering] = {}
        self._recovered: dict[Claim, float] = {}

    def start(self) -> None:
        if self._gatherings:
            self._gatherings.clear()
        if self._recovered:
            self._recovered.clear()
        PerOccurrence.start(self)

    def inure(
        self,
        claim: Claim,
        cause: Event | None,
        paid: float,
        incurred: float,
        paid_expense: float,
        incurred_expense: float,
    ) -> None:
        self._recovered[claim] = self._recovered.get(claim, 0.0) + paid

    def on_event(self, event: Event) -> None:
        claim = event.claim
        if claim is None or event.kind.code == CATASTROPHE_END:
            PerOccurrence.on_event(self, event)
            gathering = None if event.cause is None else self._gatherings.get(event.cause.id)
            if gathering is not None and gathering.losses and gathering.year is not None:
                self._pass_over(gathering, gathering.year, event)
            return
        inured = self._recovered.get(claim, 0.0) if self._recovered else 0.0
        if claim.occurrence is None:
            if event.amount - inured > self.section.threshold:
                self._file([event], event)
            return
        gathering = self._gatherings.get(claim.occurrence.id)
        if gathering is None:
            gathering = self._gatherings[claim.occurrence.id] = Gathering.__new__(Gathering)
            gathering.fill(self.year_at(claim.occurrence.time))
        if gathering.losses is None:
            self._file([event], event)
            return
        gathering.losses.append(event)
        gathering.total += event.amount - inured
        gathering.inured += inured
        if gathering.total > self.section.threshold:
            self._file(gathering.losses, event)
            gathering.losses = None

    def _file(self, losses: list[Event], cause: Event) -> None:
        for loss in losses:
            self.enter(loss)
            inured = self._recovered.get(loss.claim, 0.0)
            if inured:
                PerOccurrence.inure(self, loss.claim, cause, inured, inured, 0.0, 0.0)
        self.catch_up(cause)

    def _pass_over(self, gathering: Gathering, year: Year, end: Event) -> None:
        channel, details = self.declined.under(end), None
        if channel.watched:
            losses = gathering.losses or []
            details = self.heading(year) | {"losses_in_occurrence": len(losses)}
            others = gathering.total
            for loss in losses[:MOST_ITEMISED]:
                inured = self._recovered.get(loss.claim, 0.0)
                itemise(details, loss, loss.amount - inured, inured)
                others -= loss.amount - inured
            if len(losses) > MOST_ITEMISED:
                details["other_losses_net"] = others
            if self._has_inuring:
                details["inuring_recoveries"] = gathering.inured
            details["subject_loss"] = gathering.total
            position = Position(year.index, 0)
            position.burnt_before = year.erosion.burnt
            position.left_before = position.left_after = self.section.left(year.erosion)
            self.section.arithmetic(position, details)
            details["share"] = self.share
        self.post(channel, 0.0, end, None, details, False)
