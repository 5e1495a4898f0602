"""The details of a cession by a contract that keeps claim files, which `explain` prints as a claims statement."""

from typing import Any

from contracts.running.records import File, Pool, Side
from contracts.running.section import Position
from contracts.running.treaty import Treaty, Year
from timeline.kernel.event import Event

MOST_ITEMISED = 12


def itemise(details: dict[str, Any], loss: Event, net: float, inured: float) -> None:
    """Add one of an occurrence's claims."""
    tags = "".join([f", {key}={value}" for key, value in loss.tags.items()])
    details[f"loss #{loss.claim.id} ({loss.source}{tags})"] = net + inured
    if inured:
        details[f"loss #{loss.claim.id} net of inuring"] = net


class Arithmetic:
    """It only reads the contract's state, and is called only for events that something looks at."""

    def __init__(self, treaty: Treaty, plan: Any) -> None:
        self._treaty = treaty
        self._has_expenses = plan.expenses is not None
        self._included = plan.expenses == "included"
        self._has_inuring = bool(plan.inuring)
        self._is_per_occurrence = plan.terms.is_per_occurrence

    def of_pool(self, pool: Pool, file: File | None, side: Side) -> dict[str, Any]:
        """The statement for one claim, or with no `file` for a whole occurrence. Amounts are to date."""
        book, share = side.book(pool), self._treaty.share
        mine = None if file is None else file.paid if side.is_paid else file.incurred
        window = 0 if mine is None else max(mine.window, 0)
        position = book.positions[window]
        details = self._treaty.heading(pool.year)
        is_bystander = file is not None and file.has_ceded and not file.moved
        if is_bystander:
            details["reason"] = "recovery shared out again" if len(book.stakes) > 1 else "limits applied again"
        if mine is not None and mine.window < 0:
            return details | {"this_loss": mine.covered(self._included), "in_a_chosen_window": False}
        if len(position.stakes) < len(book.stakes):
            details["window_from"] = position.date
        subject = inured = expense = 0.0
        if book.ledgers is None:
            for stake in position.stakes:
                subject += stake.covered(self._included)
                inured += stake.inured
                expense += stake.expense
        else:
            ledger = book.ledgers[window]
            subject, inured, expense = ledger.subject, ledger.inured, ledger.expense
        if len(book.stakes) > 1 or (self._is_per_occurrence and pool.files[0].latest.claim.occurrence is not None):
            details["losses_in_occurrence"] = len(position.stakes)
            if book.ledgers is None or not is_bystander:
                self._list_losses(details, pool, position, subject)
        if self._has_expenses:
            details["expenses_included" if self._included else "expenses_pro_rata"] = expense
        if self._has_inuring:
            details["inuring_recoveries"] = inured
        details["subject_loss"] = subject
        if self._treaty.proportion is not None and file is not None:
            details["policy_limit"] = file.latest.claim.policy_limit
            details["part_ceded"] = file.part
        side.section.arithmetic(position, details)
        details["share"] = share
        if mine is not None and len(book.stakes) > 1:
            details["recovery_on_occurrence"] = share * position.used * position.factor
            details["this_loss"] = mine.covered(self._included)
        if mine is not None and (position.change != position.to_layer or is_bystander or self._has_expenses):
            details["ceded_to_date"] = share * mine.due_loss
            if self._has_expenses:
                details["expenses_ceded_to_date"] = share * mine.due_expense
        return details

    def of_unfiled(
        self, year: Year, losses: list[Event], recovered: list[float], subject: float, inured: float
    ) -> dict[str, Any]:
        """A catastrophe that stayed within the retention. `recovered` is on each loss, from what inures."""
        section = self._treaty.section
        details = self._treaty.heading(year) | {"losses_in_occurrence": len(losses)}
        others = subject
        for loss, its_inured in zip(losses[:MOST_ITEMISED], recovered, strict=False):
            itemise(details, loss, loss.amount - its_inured, its_inured)
            others -= loss.amount - its_inured
        if len(losses) > MOST_ITEMISED:
            details["other_losses_net"] = others
        if self._has_inuring:
            details["inuring_recoveries"] = inured
        details["subject_loss"] = subject
        position = Position(year.index, 0)
        position.burnt_before = year.erosion.burnt
        position.left_before = position.left_after = section.left(year.erosion)
        section.arithmetic(position, details)
        details["share"] = self._treaty.share
        return details

    def _list_losses(self, details: dict[str, Any], pool: Pool, position: Position, subject: float) -> None:
        for stake in position.stakes[:MOST_ITEMISED]:
            file = pool.files[stake.at]
            itemise(details, file.latest, stake.covered(self._included), stake.inured)
            subject -= stake.covered(self._included)
        if len(position.stakes) > MOST_ITEMISED:
            details["other_losses_net"] = subject
