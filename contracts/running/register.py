"""A contract that keeps a file on each claim: for claims paid in parts, and terms that can revise a cession."""

import math
from typing import Any

from contracts.running.arithmetic import Arithmetic
from contracts.running.records import File, Pool, Side, Stake
from contracts.running.section import Position
from contracts.running.treaty import PREMIUM_CODES, Outlets, Treaty, Year
from timeline import codes
from timeline.claims import Claim
from timeline.errors import ModelError
from timeline.kernel.channel import Channel
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.run.port import Port

DPL, DIL, LAE, IAE = codes.PAID_LOSS, codes.INCURRED_LOSS, codes.PAID_EXPENSE, codes.INCURRED_EXPENSE
END = codes.CATASTROPHE_END
NOT_AGAIN = math.inf
FEW_CLAIMS = 12  # up to this many, every movement shares an occurrence's recovery out again
MUCH_OF_IT = 0.25  # of a larger one's claims: so many movements do


class Register(Treaty):
    """Each event goes the same way: into a claim's file, through the limits, and out as the change in what is due.

    An inuring recovery on something that it does not hear, such as the end of a catastrophe, sets its own alarm,
    which rings before any other flow at that instant.
    """

    def __init__(self, plan: Any, port: Port) -> None:
        Treaty.__init__(self, plan, port)
        self.prepare(port.name, Phase.LEVEL, Reach.RUN_OFF)
        self.two_sided = plan.two_sided
        self._included = plan.expenses == "included"
        self._pro_rata = plan.expenses == "pro rata"
        self._expenses = None
        if plan.expenses is not None:
            self._expenses = Outlets(port, codes.CEDED_PAID_EXPENSE, codes.CEDED_INCURRED_EXPENSE, plan.tags)
        self._paid = self._incurred = Side(self.section, plan.ranking(self.section), True)
        if self.two_sided:
            section = self.new_section(plan)
            self._incurred = Side(section, plan.ranking(section), False)
        self._indexation = plan.indexation(port)
        self.arithmetic = Arithmetic(self, plan)
        self._hears_premium = plan.hears_premium
        self.needs_waking = True
        self.few = FEW_CLAIMS
        self.has_hours = False
        self._unsettled = 0  # where to look first for a pool with something outstanding
        self.upstream: list[Register] = []  # all that inure to it, however indirectly, in the order they hear
        self.files: dict[Claim, File | None] = {}
        self.pools: list[Pool] = []
        self._inbox: list[tuple[Claim, Event | None, float, float, float, float]] = []
        self._moved: list[File] = []
        self._listed: list[Pool] = []

    def start(self) -> None:
        if self.files or self._inbox:
            self.files.clear()
            self.pools.clear()
            self._inbox.clear()
            self._moved.clear()
            self._listed.clear()
            self._paid.clear()
            self._incurred.clear()
            if self._indexation is not None:
                self._indexation.clear()
        if self.two_sided:
            self._incurred.section.reset(True)
        Treaty.start(self)

    def on_event(self, event: Event) -> None:
        code = event.kind.code
        if self._hears_premium and code in PREMIUM_CODES:
            self.accounts.on_premium(event)
            return
        if code == END:
            self.on_end(event)
        else:
            self.enter(event)
        self.catch_up(event)

    def ring(self) -> float:
        self.catch_up(None)
        return NOT_AGAIN

    def inure(
        self,
        claim: Claim,
        cause: Event | None,
        paid: float,
        incurred: float,
        paid_expense: float,
        incurred_expense: float,
    ) -> None:
        self._inbox.append((claim, cause, paid, incurred, paid_expense, incurred_expense))
        if self.needs_waking and not self.order:
            self.clock.set(self, self.clock.now)

    def rescale(self, year: int, premium: float | None, cause: Event | None) -> None:
        self._paid.section.rescale(year, premium)
        self._incurred.section.rescale(year, premium)
        if premium is not None:
            self._paid.sound = self._incurred.sound = False
            self.catch_up(cause)

    def catch_up(self, cause: Event | None) -> None:
        for other in self.upstream:
            if other.order:
                other.work_out(None)
        self.work_out(cause)

    def work_out(self, cause: Event | None) -> None:
        if self._inbox:
            cause = self._take_inuring(cause)
        for file in self._moved:
            self._revalue(file)
        for pool in self._listed:
            self._update(pool)
        if not (self._paid.sound and self._incurred.sound):
            self._restate()
        if self._listed:
            if self.two_sided and (self._paid.rationed or self._incurred.rationed):
                self._reconcile()
            for pool in self._listed:
                if pool.reserving or not pool.open:
                    self._post_pool(pool, cause)
                else:
                    self.drifted(pool)
                pool.listed = pool.touched = False
            self._listed = []
        if self._moved:
            for file in self._moved:
                file.moved = False
            self._moved = []

    def standing(self) -> list[dict[str, Any]]:
        years = Treaty.standing(self)
        for at, year in enumerate(years if self.two_sided else []):
            incurred = self._incurred.section.standing(at)
            year |= {f"{key}_incurred": incurred[key] for key in ("limit_left", "recovered") if key in incurred}
        return years

    def on_end(self, event: Event) -> None:
        """A catastrophe is over."""

    def occurred(self, claim: Claim) -> float:
        return claim.occurred

    def place(self, file: File) -> None:
        """Put a claim in its pool. One on its own needs none until it reaches the layer."""
        if max(file.paid.deflated, file.incurred.deflated) > self.section.threshold:
            claim = file.latest.claim
            occurrence = claim.id if claim.occurrence is None else claim.occurrence.id
            self.new_pool(file.year, file.date, occurrence).add(file)

    def windows(self, stakes: list[Stake]) -> list[list[Stake]] | None:
        """A pool's claims as several occurrences, or None if they are one."""
        return None

    def drifted(self, pool: Pool) -> None:
        """A pool has moved and is not fully worked out: it is still open, or too large to share out each time."""

    def new_pool(self, year: Year, date: float, occurrence: int) -> Pool:
        pool = Pool.__new__(Pool)
        pool.fill(len(self.pools), year, date, occurrence, self.two_sided)
        self.pools.append(pool)
        return pool

    def touch(self, pool: Pool) -> None:
        pool.touched = True
        if not pool.listed:
            pool.listed = True
            self._listed.append(pool)

    def enter(self, event: Event) -> None:
        claim, kind = event.claim, event.kind
        if claim is None:
            raise ModelError(f"{self.label}: a loss that it covers must belong to a claim, got {event!r}")
        file = self.files.get(claim)
        if file is None:
            if claim in self.files:
                return
            file = self.files[claim] = self._new_file(event, claim)
            if file is None:
                return
        file.latest = event
        if kind.code == DPL:
            file.paid.loss += event.amount
        elif self._expenses is not None and kind.code == LAE:
            file.paid.expense += event.amount
        if self.two_sided:
            if kind.code == DIL or kind.also == DIL:
                file.incurred.loss += event.amount
            elif self._expenses is not None and (kind.code == IAE or kind.also == IAE):
                file.incurred.expense += event.amount
        self._note(file)

    def _new_file(self, event: Event, claim: Claim) -> File | None:
        occurred = self.occurred(claim)
        year = self.year_of(claim, occurred)
        if year is None:
            return None
        part = 1.0 if self.proportion is None else self.part_of(event)
        file = File.__new__(File)
        file.fill(event, year, self.date_of(claim, occurred), part, self.two_sided)
        return file

    def _note(self, file: File) -> None:
        if not file.moved:
            file.moved = True
            self._moved.append(file)

    def _take_inuring(self, cause: Event | None) -> Event | None:
        self.clock.schedule.cancel(self)
        for claim, their_cause, paid, incurred, paid_expense, incurred_expense in self._inbox:
            file = self.files.get(claim)
            if file is not None:
                self._deduct(file.paid, paid, paid_expense)
                if self.two_sided:
                    self._deduct(file.incurred, incurred, incurred_expense)
                self._note(file)
                if cause is None:
                    cause = their_cause
        self._inbox = []
        return cause

    def _deduct(self, stake: Stake, loss: float, expense: float) -> None:
        stake.loss -= loss
        stake.inured += loss
        if self._expenses is not None:
            stake.expense -= expense
            if self._included:
                stake.inured += expense

    def _revalue(self, file: File) -> None:
        paid, incurred = file.paid, file.incurred
        paid.deflated = paid.subject = paid.covered(self._included) * file.part
        if self.two_sided:
            incurred.agree_with(paid)
            incurred.deflated = incurred.subject = incurred.covered(self._included) * file.part
        if self._indexation is not None:
            incurred.deflated, paid.deflated = self._indexation.deflate(
                file, file.year.opens, incurred.subject, paid.subject
            )
        if file.pool < 0:
            self.place(file)
        if file.pool >= 0:
            self.touch(self.pools[file.pool])

    def _movers(self, pool: Pool, side: Side) -> list[Stake]:
        movers = []
        for file in self._moved:
            if file.pool == pool.index:
                movers.append(file.paid if side.is_paid else file.incurred)
        return movers

    def _update(self, pool: Pool) -> None:
        if not pool.in_full:
            count = len(self._movers(pool, self._paid))
            pool.drift += count
            pool.in_full = count >= MUCH_OF_IT * len(pool.files)
        if not pool.open:
            self._regroup(pool, self._paid)
        if self.two_sided and (pool.reserving or not pool.open):
            self._regroup(pool, self._incurred)

    def _regroup(self, pool: Pool, side: Side) -> None:
        book = side.book(pool)
        if not pool.in_full:
            book.take_in(self._movers(pool, side))
            for ledger in book.ledgers:  # type: ignore[union-attr]
                self._move(pool, side, ledger.position, ledger.subject, ledger.deflated)
            return
        windows = self.windows(book.stakes)
        count = 1 if windows is None else len(windows)
        while len(book.positions) < count:
            position = Position.__new__(Position)
            position.fill(pool.year.index, pool.occurrence)
            book.positions.append(position)
        for at in range(len(book.positions)):
            position = book.positions[at]
            position.stakes = [] if at >= count else book.stakes if windows is None else windows[at]
            position.date = pool.date
            if windows is not None and position.stakes:
                stake = position.stakes[0]
                position.date = max(pool.date, stake.occurred)
            subject = deflated = 0.0
            for stake in position.stakes:
                subject += stake.subject
                deflated += stake.deflated
            self._move(pool, side, position, subject, deflated)
        book.ledgers = None
        if len(book.stakes) > self.few:
            book.open_ledgers(self.has_hours)

    def _move(self, pool: Pool, side: Side, position: Position, subject: float, deflated: float) -> None:
        position.subject = deflated
        position.factor = subject / deflated if subject > 0 and deflated > 0 else 1.0
        position.payout = pool.payout
        position.unexpired = self.unexpired(pool.year, position.date)
        side.move(position)
        pool.has_ceded |= position.used != 0

    def _restate(self) -> None:
        for pool in self.pools:
            pool.has_ceded = True
            if not pool.listed:
                pool.listed = True
                self._listed.append(pool)
        if not self._paid.sound:
            self._paid.restate(self.pools, self._listed)
        if not self._incurred.sound:
            self._incurred.restate(self.pools, self._listed)

    def _reconcile(self) -> None:
        """Payments and reserves use up limits in different orders. Once nothing is outstanding, the payments' stands.

        Otherwise a claim's incurred cession would never come to its paid one, nor would an indexed or inured total.
        """
        count = len(self.pools)
        for _ in range(count):
            self._unsettled %= count
            pool = self.pools[self._unsettled]
            if not pool.is_settled():
                return
            self._unsettled += 1
        self._incurred.section.follow(self._paid.section)
        changed = False
        for pool in self.pools:
            if pool.follow_paid():
                changed = pool.has_ceded = True
                if not pool.listed:
                    pool.listed = True
                    self._listed.append(pool)
        if changed:
            self._incurred.run_on(self._listed)
        self._paid.rationed = self._incurred.rationed = False

    def _post_pool(self, pool: Pool, cause: Event | None) -> None:
        posted = False
        if pool.has_ceded:
            for file in self._share(pool):
                posted |= self._post_file(pool, file, file.latest if cause is None else cause)
        if pool.touched and pool.files and not (posted or pool.open):
            self._decline(pool, cause)
        pool.just_closed = False
        if not pool.in_full:
            if pool.drift:
                self.drifted(pool)
        elif len(pool.files) > self.few and not pool.open:
            pool.in_full, pool.drift = False, 0
            if pool.owner is not None:
                self.clock.schedule.cancel(pool)

    def _share(self, pool: Pool) -> list[File]:
        """Set what is due on the pool's claims. Gives those for which that may have changed."""
        if pool.in_full:
            if not pool.open:
                pool.paid.share_out(self._included, self._pro_rata)
            if self.two_sided:
                pool.incurred.share_out(self._included, self._pro_rata)
            return pool.files
        files = []
        for side in (self._paid, self._incurred) if self.two_sided else (self._paid,):
            movers = self._movers(pool, side)
            for ledger in side.book(pool).ledgers:  # type: ignore[union-attr]
                takers = ledger.share(movers, self._included, self._pro_rata)
                pool.drift = max(pool.drift, len(takers))
                for stake in takers:
                    files.append(pool.files[stake.at])
        return files

    def _post_file(self, pool: Pool, file: File, cause: Event) -> bool:
        paid = incurred = self._paid.loss_to_post(pool, file.paid, self.share)
        paid_expense = incurred_expense = self._expense_to_post(pool, self._paid, file.paid)
        if self.two_sided:
            incurred = self._incurred.loss_to_post(pool, file.incurred, self.share)
            incurred_expense = self._expense_to_post(pool, self._incurred, file.incurred)
        worth = file.paid.worth_to_post() if self.share else 0.0
        wanted = worth != 0 and self.charge_is_watched(file.latest)
        cession = self._cede(self.losses, pool, file, paid, incurred, cause, wanted)
        if self._expenses is not None:
            self._cede(self._expenses, pool, file, paid_expense, incurred_expense, cause, False)
        if worth:
            position = pool.paid.positions[max(file.paid.window, 0)]
            self.charge(pool.year, worth, position.unexpired, cession, file.latest)
        if not (paid or incurred or paid_expense or incurred_expense):
            return False
        file.has_ceded = True
        if self.followed:
            self.tell(pool.year, file.latest.claim, cause, paid, incurred, paid_expense, incurred_expense)
        return True

    def _expense_to_post(self, pool: Pool, side: Side, stake: Stake) -> float:
        amount = self.share * stake.expense_to_post()
        return side.within_limits(pool, amount, self.share) if amount and self._included else amount

    def _cede(
        self, outlets: Outlets, pool: Pool, file: File, paid: float, incurred: float, cause: Event, wanted: bool
    ) -> Event | None:
        claim = file.latest.claim
        as_one = paid == incurred and not claim.reserved and not self.delay
        if incurred and not as_one:
            channel = outlets.incurred.under(file.latest)
            details = self.arithmetic.of_pool(pool, file, self._incurred) if channel.watched else None
            self.post(channel, incurred, cause, claim, details, False)
        if not paid:
            return cause
        channel = (outlets.both if as_one else outlets.paid).under(file.latest)
        details = self.arithmetic.of_pool(pool, file, self._paid) if channel.watched or wanted else None
        return self.post(channel, paid, cause, claim, details, True)

    def reaches_layer(self, pool: Pool) -> bool:
        reached = False
        for position in pool.paid.positions:
            reached |= position.subject > self.section.threshold
        for position in pool.incurred.positions:
            reached |= position.subject > self.section.threshold
        return reached

    def _decline(self, pool: Pool, cause: Event | None) -> None:
        if not (pool.just_closed or self.reaches_layer(pool)):
            return
        file = pool.files[len(pool.files) - 1]
        if cause is None:
            cause = file.latest
        alone = len(pool.files) == 1
        channel: Channel = self.declined.under(file.latest if alone else cause)
        details = None
        if channel.watched:
            side = self._paid if cause.kind.code == DPL or cause.kind.code == LAE else self._incurred
            details = self.arithmetic.of_pool(pool, file if alone else None, side)
        self.post(channel, 0.0, cause, file.latest.claim if alone else None, details, False)
