"""What a contract keeps: on each claim, on each occurrence, and on its paid and incurred sides."""

import math
from typing import Any

from contracts.running.section import Position, Section
from contracts.running.treaty import Year
from timeline.kernel.event import Event
from timeline.kernel.schedule import Alarm

NOT_MONEY = 1e-12  # of a claim: what adding up its payments can leave over
AGREED = 1e-10  # of a loss: paid and incurred this close are the same, after inuring and sharing back
NO_MORE = math.inf


class Stake:
    """One claim, paid or incurred. `due` is what the contract now owes on it at 100%, `ceded` what it has posted.

    Compiled code makes these with `__new__` and `fill`, which spares boxing the arguments.
    """

    def fill(self, occurred: float) -> None:
        self.at = 0  # its place among the claims of its pool
        self.occurred = occurred
        self.loss = self.expense = 0.0  # net of what inures
        self.inured = 0.0
        self.largest = 0.0  # that it has been, which sets the size of its rounding
        self.subject = 0.0  # to the contract's limits
        self.deflated = 0.0  # the same, in money of an index clause's base date
        self.due_loss = self.due_expense = self.due_worth = 0.0
        self.ceded_loss = self.ceded_expense = self.charged_worth = 0.0
        self.window = 0  # the position that it is in, or -1
        self.due = 0.0  # of its position's recovery: the loss, and any expense that is included with it
        self.posted = 0.0  # its cessions of loss, for the share placed, added up as a report would
        self.counted_subject = self.counted_deflated = self.counted_inured = self.counted_expense = 0.0  # by a Ledger

    def covered(self, included: bool) -> float:
        return self.loss + self.expense if included else self.loss

    def owe(self, due: float, included: bool, pro_rata: bool) -> None:
        self.due = self.due_loss = due
        self.due_expense = 0.0
        if included and self.subject:
            self.due_expense = due * min(max(self.expense / (self.loss + self.expense), 0.0), 1.0)
            self.due_loss -= self.due_expense
        elif pro_rata and self.loss > 0:
            self.due_expense = due * self.expense / self.loss

    def bear(self, change: float, included: bool, pro_rata: bool) -> float:
        """Take as much of a change in the recovery as leaves it between nothing and the claim. Gives what it took."""
        before = self.due
        if pro_rata and self.loss <= 0 and not before:  # its expense waits to be shared out
            return 0.0
        self.owe(max(min(before + change, self.subject), 0.0), included, pro_rata)
        return self.due - before

    def loss_to_post(self) -> float:
        change = self.due_loss - self.ceded_loss
        if self._is_dust(change):
            return 0.0
        self.ceded_loss = self.due_loss
        return change

    def expense_to_post(self) -> float:
        change = self.due_expense - self.ceded_expense
        if self._is_dust(change):
            return 0.0
        self.ceded_expense = self.due_expense
        return change

    def worth_to_post(self) -> float:
        change = self.due_worth - self.charged_worth
        if abs(change) <= NOT_MONEY * (self.due_worth + self.charged_worth):
            return 0.0
        self.charged_worth = self.due_worth
        return change

    def agree_with(self, paid: "Stake") -> None:
        """Incurred is paid once nothing but rounding is outstanding."""
        self.largest = max(self.largest, abs(self.loss) + abs(self.expense) + abs(self.inured))
        dust = NOT_MONEY * self.largest
        if abs(self.loss - paid.loss) <= dust:
            self.loss = paid.loss
        if abs(self.expense - paid.expense) <= dust:
            self.expense = paid.expense

    def _is_dust(self, change: float) -> bool:
        return abs(change) <= NOT_MONEY * (abs(self.subject) + abs(self.ceded_loss) + abs(self.ceded_expense))


class File:
    """A covered claim. `latest` is the last event heard of it, and `pool` its place among the pools, or -1."""

    def fill(self, event: Event, year: Year, date: float, part: float, two_sided: bool) -> None:
        self.latest = event
        self.year = year
        self.date = date
        self.part = part
        self.pool = -1
        self.moved = self.has_ceded = False
        claim = event.claim
        self.paid = self.incurred = Stake.__new__(Stake)
        self.paid.fill(claim.occurred)
        if two_sided:
            self.incurred = Stake.__new__(Stake)
            self.incurred.fill(claim.occurred)


class Ledger:
    """The running totals of one position of a large catastrophe, so that a claim can move without the rest being read.

    A new claim belongs here if it occurred from `first` to `last`.
    """

    def __init__(self, position: Position, window: int, has_hours: bool) -> None:
        self.position = position
        self.window = window
        self.first, self.last = (NO_MORE, -NO_MORE) if has_hours else (-NO_MORE, NO_MORE)
        self.subject = self.deflated = self.inured = self.expense = 0.0
        self.due = self.worth = 0.0  # as shared out so far
        self.turn = 0
        self._open()

    def _open(self) -> None:
        stakes, self.position.stakes = self.position.stakes, []
        for stake in stakes:
            self.first, self.last = min(self.first, stake.occurred), max(self.last, stake.occurred)
            self.admit(stake)

    def admit(self, stake: Stake) -> None:
        self.position.stakes.append(stake)
        stake.window = self.window
        stake.counted_subject = stake.counted_deflated = stake.counted_inured = stake.counted_expense = 0.0
        self.count(stake)

    def count(self, stake: Stake) -> None:
        self.subject += stake.subject - stake.counted_subject
        self.deflated += stake.deflated - stake.counted_deflated
        self.inured += stake.inured - stake.counted_inured
        self.expense += stake.expense - stake.counted_expense
        stake.counted_subject, stake.counted_deflated = stake.subject, stake.deflated
        stake.counted_inured, stake.counted_expense = stake.inured, stake.expense

    def share(self, movers: list[Stake], included: bool, pro_rata: bool) -> list[Stake]:
        """Put the change in the recovery on the claims that moved, and what they cannot bear on others in turn.

        Gives all whose share may have changed.
        """
        position = self.position
        position.posted = position.used
        rest = position.used * position.factor - self.due
        dust = NOT_MONEY * (abs(self.due) + abs(position.subject))
        takers = []
        for stake in movers:
            if stake.window == self.window:
                takers.append(stake)
                rest -= stake.bear(0.0, included, pro_rata)
        for stake in takers:
            if abs(rest) > dust:
                rest -= stake.bear(rest, included, pro_rata)
        for _ in range(len(position.stakes)):
            if abs(rest) <= dust:
                break
            stake = position.stakes[self.turn]
            rest -= stake.bear(rest, included, pro_rata)
            takers.append(stake)
            if abs(rest) > dust:
                self.turn = (self.turn + 1) % len(position.stakes)
        self.due = position.used * position.factor - rest
        if position.stakes and position.worth != self.worth and not takers:  # a refund elsewhere has changed its rate
            takers.append(position.stakes[0])
        if takers:
            stake = takers[0]
            stake.due_worth += position.worth - self.worth
            self.worth = position.worth
        return takers


class Book:
    """A pool's claims on one side, paid or incurred, and its positions: one, or one for each window of hours."""

    def fill(self) -> None:
        self.stakes: list[Stake] = []
        self.positions: list[Position] = []
        self.ledgers: list[Ledger] | None = None  # for each position, if there are many claims
        self.known = 0  # how many of the stakes the ledgers have seen
        self.posted = 0.0  # its cessions, for the share placed, added up as a report would

    def open_ledgers(self, has_hours: bool) -> None:
        for stake in self.stakes:
            stake.window = -1
        self.ledgers = []
        for window in range(len(self.positions)):
            self.ledgers.append(Ledger(self.positions[window], window, has_hours))
        self.known = len(self.stakes)

    def take_in(self, movers: list[Stake]) -> None:
        """Bring the ledgers up to date, leaving the windows as they are."""
        assert self.ledgers is not None
        for stake in self.stakes[self.known :]:
            stake.window = -1
            for ledger in self.ledgers:
                if stake.window < 0 and ledger.first <= stake.occurred <= ledger.last:
                    ledger.admit(stake)
        self.known = len(self.stakes)
        for stake in movers:
            if stake.window >= 0:
                ledger = self.ledgers[stake.window]
                ledger.count(stake)

    def share_out(self, included: bool, pro_rata: bool) -> None:
        """Set what is due on each claim, in proportion to its part in its position's loss."""
        if len(self.stakes) == 1 and len(self.positions) == 1:  # by far the commonest, and what the rest comes to
            stake, position = self.stakes[0], self.positions[0]
            position.posted, stake.due_worth, stake.window = position.used, position.worth, 0
            stake.owe(position.used * position.factor, included, pro_rata)
            return
        for stake in self.stakes:
            stake.due = stake.due_loss = stake.due_expense = stake.due_worth = 0.0
            stake.window = -1
        for window in range(len(self.positions)):
            position = self.positions[window]
            position.posted = position.used
            whole = left = position.used * position.factor
            alone = len(position.stakes) == 1
            total, takers = 0.0, 0
            for stake in position.stakes:
                stake.window = window
                if stake.subject > 0:
                    total += stake.subject
                    takers += 1
            for stake in position.stakes:
                if not (alone or stake.subject > 0):
                    if pro_rata and total:  # a claim with no loss, whose expense is still the occurrence's
                        stake.due_expense = whole * stake.expense / total
                    continue
                takers -= 1
                due = whole * stake.subject / total if takers > 0 else left
                if not alone:  # the last takes the others' rounding, which may be more than it is worth
                    due = max(min(due, stake.subject), 0.0)
                left -= due
                stake.due_worth = position.worth if alone else position.worth * stake.subject / total
                stake.owe(due, included, pro_rata)
            if self.ledgers is not None:
                ledger = self.ledgers[window]
                ledger.due, ledger.worth = whole, position.worth


class Pool(Alarm):
    """The claims that make one loss to the contract.

    While it is `open` nothing is ceded. While it is `under_way` it cedes, though more claims may occur.
    Its alarm ends the wait if it is open, and otherwise has its recovery shared out in proportion again.
    """

    def fill(self, index: int, year: Year, date: float, occurrence: int, two_sided: bool) -> None:
        self.index = index
        self.year = year
        self.date = date
        self.occurrence = occurrence
        self.files: list[File] = []
        self.paid = self.incurred = Book.__new__(Book)
        self.paid.fill()
        if two_sided:
            self.incurred = Book.__new__(Book)
            self.incurred.fill()
        self.payout = 1.0
        self.until = 0.0  # the latest that it stays open
        self.reserving = False  # though open, its incurred side is being worked out
        self.open = self.under_way = self.listed = self.touched = self.just_closed = self.has_ceded = False
        self.in_full = True  # all of its claims are to be read, not only those that have moved
        self.drift = 0  # movements since they last were
        self.owner: Any = None

    def add(self, file: File) -> None:
        file.pool = self.index
        file.paid.at = file.incurred.at = len(self.files)
        self.files.append(file)
        self.paid.stakes.append(file.paid)
        if self.incurred is not self.paid:
            self.incurred.stakes.append(file.incurred)

    def is_settled(self) -> bool:
        """Whether its paid and incurred positions stand at the same losses."""
        if self.open:
            return False
        paid, incurred = self.paid.positions, self.incurred.positions
        for at in range(max(len(paid), len(incurred))):
            if at >= min(len(paid), len(incurred)):
                one = paid[at] if at < len(paid) else incurred[at]
                if one.subject:
                    return False
            else:
                one, other = paid[at], incurred[at]
                if abs(one.subject - other.subject) > AGREED * abs(one.subject):
                    return False
                if one.subject and one.eligible != other.eligible:
                    return False
        return True

    def follow_paid(self) -> bool:
        """Give a settled pool's incurred side what its paid side has. True if that changes its recovery."""
        changed = False
        for at in range(min(len(self.paid.positions), len(self.incurred.positions))):
            paid, incurred = self.paid.positions[at], self.incurred.positions[at]
            changed |= paid.used != incurred.used
            incurred.follow(paid)
            if not self.touched:
                incurred.change = 0.0
        return changed

    def empty_into(self, other: "Pool") -> None:
        for file in self.files:
            other.add(file)
        other.has_ceded |= self.has_ceded
        other.in_full = self.in_full = True
        other.paid.posted += self.paid.posted
        if self.incurred is not self.paid:
            other.incurred.posted += self.incurred.posted
        self.files = []
        self.paid.stakes = []
        self.incurred.stakes = []

    def ring(self) -> float:
        self.owner.close(self)
        return NO_MORE


class Side:
    """The paid or the incurred half of a contract's state."""

    def __init__(self, section: Section, ranking: Any, is_paid: bool) -> None:
        self.section = section
        self._by_event: dict[int, float] = {}  # cessions under an event limit, added up as a report would
        self.ranking = ranking
        self.is_paid = is_paid
        self.sound = True
        self.rationed = False  # some loss has had less than its layer, so the order of the losses has counted

    def book(self, pool: Pool) -> Book:
        return pool.paid if self.is_paid else pool.incurred

    def clear(self) -> None:
        self.sound, self.rationed = True, False
        if self._by_event:
            self._by_event.clear()
        if self.ranking is not None:
            self.ranking.clear()

    def loss_to_post(self, pool: Pool, stake: Stake, share: float) -> float:
        """The next cession of a claim's loss, for the share placed."""
        amount = share * stake.loss_to_post()
        if amount:
            amount = self.section.trimmed(stake.posted, amount, stake.loss) if stake.due_loss else -stake.posted
            amount = self.within_limits(pool, amount, share)
            stake.posted += amount
        return amount

    def within_limits(self, pool: Pool, amount: float, share: float) -> float:
        """A cession, trimmed so that in floating point too, cessions add up to no more than any limit."""
        book, section = self.book(pool), self.section
        amount = section.trimmed(book.posted, amount, share * section.limit)
        so_far = self._by_event.get(pool.occurrence, 0.0) if self._by_event else 0.0
        amount = section.trimmed(so_far, amount, share * section._event_limit)
        amount = section.post(section.years[pool.year.index], amount, share)
        if section._event_limit < NO_MORE:
            self._by_event[pool.occurrence] = so_far + amount
        book.posted += amount
        return amount

    def move(self, position: Position) -> None:
        if self.ranking is not None and self.ranking.changes_others(position):
            self.sound = False
        if not self.section.move(position, position.subject if position.eligible else 0.0):
            self.sound = False
        if position.used != position.to_layer or position.below is not None:
            self.rationed = True

    def restate(self, pools: list[Pool], to_post: list[Pool]) -> None:
        """Go through every loss again, in order, as if each had always stood at its present amount."""
        self.section.reset(False)
        for pool in pools:
            for position in self.book(pool).positions:
                before = position.to_layer - position.change if pool.touched else position.to_layer
                position.clear()
                self.section.move(position, position.subject if position.eligible else 0.0)
                if position.posted or pool.touched:
                    position.change = position.to_layer - before
        self.sound = self.rationed = True
        self.run_on(to_post)

    def run_on(self, to_post: list[Pool]) -> None:
        """Set the limit left so that it runs on from each cession to the next, and ends where it now is."""
        left = [self.section.left(erosion) for erosion in self.section.years]
        for pool in reversed(to_post):
            for position in reversed(self.book(pool).positions):
                position.left_after = left[position.year]
                position.left_before = left[position.year] = position.left_after + (position.used - position.posted)
