"""A contract whose loss is a whole occurrence: a catastrophe, or a spell of losses under an hours clause."""

from typing import Any

from contracts.running.records import File, Pool, Stake
from contracts.running.register import MUCH_OF_IT, Register
from contracts.running.treaty import Year
from timeline.claims import Claim
from timeline.codes import CATASTROPHE_END
from timeline.errors import ModelError
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.run.port import Port

AT_REVIEW, RUNS_OFF = Phase.REVIEW.value, Reach.RUN_OFF.value
END = CATASTROPHE_END
FEW_WITH_HOURS = 30  # up to this many claims, the windows are chosen again at every movement
A_SECOND = 1 / (365 * 24 * 3600)
LAST_QUARTER_END = 1000.0  # years; a heavy-tailed delay can run off beyond the last date that Python has


class PerOccurrence(Register):
    """A catastrophe cedes as its losses occur, those of its first instant together.

    Windows of hours, and a trigger published with the END, wait for that END or else for the horizon. Meanwhile
    the incurred position takes the best windows so far: at each movement, or among many, as their number grows.

    Whatever lags among many claims is put right in a quarter's last second, so that totals by quarter are exact.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        Register.__init__(self, plan, port)
        self._hours = plan.hours(self.section)
        if self._hours is not None:
            self.has_hours, self.few = True, FEW_WITH_HOURS
        self._quarters = port.model.calendar.every("quarter")
        self._quarter_from = self._quarter_to = 0.0
        self._trigger = plan.trigger
        self._enders = frozenset(plan.enders)
        self._tables = frozenset(plan.tables)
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
            if self._hours is None or file.latest.kind.source in self._tables:
                Register.place(self, file)
            else:
                self._join_spell(file)
            return
        pools = self._catastrophes.setdefault(claim.occurrence.id, [])
        for pool in pools:
            if pool.year is file.year:
                pool.add(file)
                return
        pool = self.new_pool(file.year, file.date, claim.occurrence.id)
        pool.add(file)
        pools.append(pool)
        if claim.occurrence.kind.source not in self._enders or claim.occurrence.id in self._ends:
            self._shut(pool, self._ends.get(claim.occurrence.id))
        elif self._hours is not None or not (self._trigger is None or self._trigger.on in claim.occurrence.details):
            self._hold(pool, self.clock.horizon)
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
        if not pool.open:  # or else it is time to put the shares right
            pool.in_full = True
            self.touch(pool)
            pool.touched = False
            self.catch_up(None)
            return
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

    def drifted(self, pool: Pool) -> None:
        if pool.open:
            self._reserve_soon(pool)
        elif not (pool.has_ceded or self.has_hours):
            return
        elif pool.drift >= MUCH_OF_IT * len(pool.files) and not pool.under_way:
            self._wake(pool, self.clock.now)
        elif pool.owner is None or not pool.order:
            self._wake(pool, self._quarter_end())

    def _quarter_end(self) -> float:
        now = self.clock.now
        if now < LAST_QUARTER_END and not self._quarter_from <= now < self._quarter_to:
            at = self._quarters.index(now)
            self._quarter_from, self._quarter_to = self._quarters[at], self._quarters[at + 1]
        return max(self._quarter_to - A_SECOND, now)

    def _wake(self, pool: Pool, time: float) -> None:
        if pool.owner is None:
            pool.prepare(self.source, AT_REVIEW, RUNS_OFF)
            pool.owner = self
        self.clock.set(pool, time)

    def _reserve_soon(self, pool: Pool) -> None:
        if self._hours is not None and self._trigger is None:
            count = len(pool.files)
            is_due = count <= self.few or count - pool.incurred.known >= MUCH_OF_IT * count
            self.clock.set(pool, self.clock.now if is_due else min(self._quarter_end(), pool.until))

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

    def _hold(self, pool: Pool, until: float) -> None:
        pool.open = pool.in_full = True
        pool.until = max(until, self.clock.now)
        self._wake(pool, pool.until)

    def _shut(self, pool: Pool, end: Event | None) -> None:
        if pool.owner is not None:
            self.clock.schedule.cancel(pool)
        pool.open, pool.in_full = False, True
        pool.just_closed = not pool.under_way and (len(pool.files) > 1 or end is not None)
        if self._trigger is not None:
            pool.payout = self._trigger.payout(self.label, pool.files[0].latest.claim.occurrence, end)
        self.touch(pool)


class Gathering:
    """The losses of a catastrophe, until it reaches the layer and they are `filed`.

    It is used again in later realizations, so only the first `count` of each list are its own.
    """

    def __init__(self) -> None:
        self.losses: list[Event] = []
        self.recovered: list[float] = []  # on each loss, from what inures

    def fill(self, occurrence: int, year: Year | None) -> None:
        self.occurrence = occurrence
        self.year = year
        self.count = 0
        self.filed = False
        self.end: Event | None = None
        self.total = self.inured = 0.0

    def add(self, loss: Event, inured: float) -> None:
        if self.count < len(self.losses):
            self.losses[self.count], self.recovered[self.count] = loss, inured
        else:
            self.losses.append(loss)
            self.recovered.append(inured)
        self.count += 1
        self.total += loss.amount - inured
        self.inured += inured


class Sifting(PerOccurrence):
    """For claims paid at once, net of prompt recoveries. Most catastrophes stay within the retention, so it only
    adds their losses up, and opens their files if they pass it.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        PerOccurrence.__init__(self, plan, port)
        self._gatherings: list[Gathering] = []
        self._count = 0  # of those in use
        self._newest = -1  # the highest id among their catastrophes
        self._by_id: dict[int, Gathering] = {}  # filled only once a catastrophe other than the latest is heard of
        self._inured_claim: Claim | None = None
        self._inured = 0.0

    def start(self) -> None:
        self._count, self._newest = 0, -1
        if self._by_id:
            self._by_id.clear()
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
        self._inured = self._inured + paid if claim is self._inured_claim else paid
        self._inured_claim = claim

    def on_event(self, event: Event) -> None:
        claim = event.claim
        if claim is None or event.kind.code == END:
            self._hear_end(event)
            return
        inured = self._inured if claim is self._inured_claim else 0.0
        if claim.occurrence is None:
            if event.amount - inured <= self.section.threshold:
                return
        else:
            gathering = self._gathering(claim.occurrence)
            if not gathering.filed:
                gathering.add(event, inured)
                if gathering.total > self.section.threshold:
                    self._open_files(gathering, event)
                return
        self._file(event, inured, event)
        self.catch_up(event)

    def _hear_end(self, end: Event) -> None:
        gathering = None if end.cause is None or end.kind.code != END else self._gathering(end.cause)
        if gathering is None or gathering.filed:
            PerOccurrence.on_event(self, end)
            return
        gathering.end = end
        if gathering.count and gathering.year is not None:
            self._pass_over(gathering, gathering.year, end)

    def _gathering(self, catastrophe: Event) -> Gathering:
        if self._count:
            gathering = self._gatherings[self._count - 1]
            if gathering.occurrence == catastrophe.id:
                return gathering
        if catastrophe.id <= self._newest:
            for gathering in self._gatherings[len(self._by_id) : self._count]:
                self._by_id[gathering.occurrence] = gathering
            if catastrophe.id in self._by_id:
                return self._by_id[catastrophe.id]
        if self._count == len(self._gatherings):
            self._gatherings.append(Gathering())
        gathering = self._gatherings[self._count]
        gathering.fill(catastrophe.id, self.year_at(catastrophe.time))
        self._count += 1
        self._newest = max(self._newest, catastrophe.id)
        return gathering

    def _open_files(self, gathering: Gathering, cause: Event) -> None:
        gathering.filed = True
        if gathering.end is not None:
            self._ends[gathering.occurrence] = gathering.end
        for at in range(gathering.count):
            self._file(gathering.losses[at], gathering.recovered[at], cause)
        self.catch_up(cause)

    def _file(self, loss: Event, inured: float, cause: Event) -> None:
        self.enter(loss)
        if inured:
            PerOccurrence.inure(self, loss.claim, cause, inured, inured, 0.0, 0.0)

    def _pass_over(self, gathering: Gathering, year: Year, end: Event) -> None:
        channel, details = self.declined.under(end), None
        if channel.watched:
            losses = gathering.losses[: gathering.count]
            details = self.arithmetic.of_unfiled(year, losses, gathering.recovered, gathering.total, gathering.inured)
        self.post(channel, 0.0, end, None, details, False)
