"""What a contract keeps on each claim and each occurrence."""

import math
from typing import Any

from contracts.running.section import Position, Section
from contracts.running.treaty import Year
from timeline.kernel.event import Event
from timeline.kernel.schedule import Alarm

NOT_MONEY = 1e-12  # of a claim: what adding up its payments can leave over
NO_MORE = math.inf
FEW_CLAIMS = 12


class Stake:
    """One claim, paid or incurred. `due` is what the contract now owes on it at 100%, `ceded` what it has posted.

    Compiled code makes these with `__new__` and `fill`, which spares boxing the arguments.
    """

    def fill(self, occurred: float) -> None:
        self.occurred = occurred
        self.loss = self.expense = 0.0  # net of what inures
        self.inured = 0.0
        self.subject = 0.0  # to the contract's limits
        self.deflated = 0.0  # the same, in money of an index clause's base date
        self.due_loss = self.due_expense = self.due_worth = 0.0
        self.ceded_loss = self.ceded_expense = self.charged_worth = 0.0
        self.window = 0  # the position that it is in, or -1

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
        dust = NOT_MONEY * (abs(paid.loss) + abs(paid.expense) + abs(paid.inured))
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
        self.moved = False
        claim = event.claim
        self.paid = self.incurred = Stake.__new__(Stake)
        self.paid.fill(claim.occurred)
        if two_sided:
            self.incurred = Stake.__new__(Stake)
            self.incurred.fill(claim.occurred)


class Book:
    """A pool's claims on one side, paid or incurred, and its positions: one, or one for each window of hours."""

    def fill(self) -> None:
        self.stakes: list[Stake] = []
        self.positions: list[Position] = []
        self.shared = 0  # how many of the stakes were there when the recovery was last shared

    def share_among_newcomers(self) -> bool:
        """Put the rise in the recovery on the new claims alone, if there are many old ones and the new can bear it.

        Sharing it all out again for each loss of a catastrophe would take events by the square of their number.
        """
        if not FEW_CLAIMS <= self.shared < len(self.stakes):
            return False
        position = self.positions[0]
        rise, worth, total = position.used * position.factor, position.worth, 0.0
        for stake in self.stakes:
            rise -= stake.due_loss + stake.due_expense
            worth -= stake.due_worth
        newcomers = self.stakes[self.shared :]
        for stake in newcomers:
            total += max(stake.subject, 0.0)
        dust = NOT_MONEY * abs(position.subject)
        if not -dust <= rise <= total + dust:
            return False
        if rise > dust:
            for stake in newcomers:
                stake.due_loss = rise * max(stake.subject, 0.0) / total
                stake.due_worth = max(worth, 0.0) * max(stake.subject, 0.0) / total
        position.posted = position.used
        self.shared = len(self.stakes)
        return True

    def share_out(self, included: bool, pro_rata: bool, provisional: bool) -> None:
        """Set what is due on each claim, in proportion to its part in its position's loss."""
        if provisional and self.share_among_newcomers():
            return
        self.shared = len(self.stakes)
        for stake in self.stakes:
            stake.due_loss = stake.due_expense = stake.due_worth = 0.0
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
                    continue
                takers -= 1
                due = whole * stake.subject / total if takers > 0 else left
                left -= due
                stake.due_worth = position.worth if alone else position.worth * stake.subject / total
                if included and stake.subject:
                    stake.due_expense = due * min(max(stake.expense / (stake.loss + stake.expense), 0.0), 1.0)
                    due -= stake.due_expense
                elif pro_rata and stake.loss > 0:
                    stake.due_expense = due * stake.expense / stake.loss
                stake.due_loss = due


class Pool(Alarm):
    """The claims that make one loss to the contract.

    While it is `open` nothing is ceded. While it is `under_way` it cedes, though more claims may occur.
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
        self.owner: Any = None

    def add(self, file: File) -> None:
        file.pool = self.index
        self.files.append(file)
        self.paid.stakes.append(file.paid)
        if self.incurred is not self.paid:
            self.incurred.stakes.append(file.incurred)

    def empty_into(self, other: "Pool") -> None:
        for file in self.files:
            other.add(file)
        other.has_ceded |= self.has_ceded
        self.files = []
        self.paid.stakes = []
        self.incurred.stakes = []

    def ring(self) -> float:
        self.owner.close(self)
        return NO_MORE


def itemise(details: dict[str, Any], loss: Event, net: float, inured: float) -> None:
    """Add one of an occurrence's claims to its arithmetic."""
    tags = "".join([f", {key}={value}" for key, value in loss.tags.items()])
    details[f"loss #{loss.claim.id} ({loss.source}{tags})"] = net + inured
    if inured:
        details[f"loss #{loss.claim.id} net of inuring"] = net


class Side:
    """The paid or the incurred half of a contract's state."""

    def __init__(self, section: Section, ranking: Any, is_paid: bool) -> None:
        self.section = section
        self.ranking = ranking
        self.is_paid = is_paid
        self.sound = True

    def book(self, pool: Pool) -> Book:
        return pool.paid if self.is_paid else pool.incurred

    def move(self, position: Position) -> None:
        if self.ranking is not None and self.ranking.changes_others(position):
            self.sound = False
        if not self.section.move(position, position.subject if position.eligible else 0.0):
            self.sound = False

    def restate(self, pools: list[Pool], to_post: list[Pool]) -> None:
        """Go through every loss again, in order, as if each had always stood at its present amount."""
        self.section.reset()
        for pool in pools:
            for position in self.book(pool).positions:
                before = position.to_layer - position.change if pool.touched else position.to_layer
                position.clear()
                self.section.move(position, position.subject if position.eligible else 0.0)
                if position.posted or pool.touched:
                    position.change = position.to_layer - before
        # The limit left is published so that it runs on from each cession to the next, and ends where it now is.
        left = [self.section.left(erosion) for erosion in self.section.years]
        for pool in reversed(to_post):
            for position in reversed(self.book(pool).positions):
                position.left_after = left[position.year]
                position.left_before = left[position.year] = position.left_after + (position.used - position.posted)
        self.sound = True
