"""The running state of a cat bond."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from contracts.running.section import Position
from contracts.running.treaty import PREMIUM_CODES, Treaty, Year
from timeline import Claim, Event, codes
from timeline.run.port import Port

if TYPE_CHECKING:
    from contracts.plan import Plan


class Bond(Treaty):
    """It pays once for each catastrophe, as that ends, and shares the payment over the losses incurred by then."""

    def __init__(self, plan: "Plan", port: Port) -> None:
        super().__init__(plan, port)
        self._plan = plan
        self._losses: defaultdict[int, dict[Claim, tuple[float, Event]]] = defaultdict(dict)

    def start(self) -> None:
        self._losses.clear()
        Treaty.start(self)

    def on_event(self, event: Event) -> None:
        if event.code in PREMIUM_CODES:
            self.accounts.on_premium(event)
        elif event.code == codes.CATASTROPHE_END:
            if event.cause is not None and self._plan.covers_catastrophe(event):
                self._trigger(event, event.cause, self._losses.pop(event.cause.id, {}))
        elif event.claim.occurrence is not None and codes.INCURRED_LOSS in (event.code, event.kind.also):
            losses = self._losses[event.claim.occurrence.id]
            losses[event.claim] = (losses.get(event.claim, (0.0,))[0] + event.amount, event)

    def _trigger(self, end: Event, catastrophe: Event, losses: dict[Claim, tuple[float, Event]]) -> None:
        year, trigger = self.year_at(catastrophe.time), self._plan.trigger
        assert trigger is not None
        if year is None:
            return
        position = Position(year.index, catastrophe.id)
        position.payout = trigger.payout(self.label, catastrophe, end)
        self.section.move(position, self.section.limit)
        details = self.heading(year) | {trigger.on: trigger.reading(self.label, catastrophe, end)}
        self.section.arithmetic(position, details)
        del details["retention"]
        details["share"] = self.share
        payment = self.share * position.used
        shares = [(loss, event) for loss, event in losses.values() if loss > 0] or [(1.0, end)]
        if not payment:
            self.post(self.declined.under(end), 0.0, end, None, details, False)
            return
        total = sum(loss for loss, _ in shares)
        for loss, event in shares:
            amount = self.section.post(year.erosion, payment * (loss / total), self.share)
            mine = {"recovery_on_occurrence": payment, "this_loss": loss} if len(shares) > 1 else {}
            self._pay(year, amount, end, event, details | mine)

    def _pay(self, year: Year, amount: float, end: Event, loss: Event, details: dict[str, Any]) -> None:
        if self.delay:
            self.post(self.losses.incurred.under(loss), amount, end, loss.claim, details, False)
        channel = self.losses.paid if self.delay else self.losses.both
        self.post(channel.under(loss), amount, end, loss.claim, details, True)
        self.tell(year, loss.claim, end, amount, amount, 0.0, 0.0)
