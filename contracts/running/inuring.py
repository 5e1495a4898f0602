"""Hearing what a user's own contract cedes."""

from attrs import frozen

from contracts.running.register import Register
from timeline import Event, Model, ModelError, Select, codes
from timeline.kernel.tally import Tally
from timeline.report import Measure

CESSIONS = (codes.CEDED_PAID_LOSS, codes.CEDED_INCURRED_LOSS, codes.CEDED_PAID_EXPENSE, codes.CEDED_INCURRED_EXPENSE)


@frozen(repr=False)
class OwnContract(Measure):
    """A tally sees a cession as it is emitted, which is before the `register` hears the loss behind it.

    `within`: the register covers every loss that the other contract hears.
    """

    selection: Select
    register: Register
    within: bool

    def selections(self) -> tuple[Select, ...]:
        return (self.selection,)

    def tally(self, model: Model) -> Tally:
        return _Relay(self.register, self.within)

    def __repr__(self) -> str:
        return f"the recoveries from {self.selection.sources[0]!r}"


class _Relay(Tally):
    def __init__(self, register: Register, within: bool) -> None:
        super().__init__(1, True)
        self._register = register
        self._within = within

    def observe(self, event: Event) -> None:
        amounts = [event.amount if code in (event.code, event.kind.also) else 0.0 for code in CESSIONS]
        if event.claim is not None:
            self._register.inure(event.claim, event.cause, *amounts)
        elif event.amount:
            self._share_back(event, amounts)

    def _share_back(self, event: Event, amounts: list[float]) -> None:
        end = event.cause
        if end is None or end.code != codes.CATASTROPHE_END or not self._within:
            raise ModelError(
                f"{self._register.label}: an inuring recovery must have a loss as its cause, or else the END of a "
                f"catastrophe whose losses are all covered, got {event!r}"
            )
        losses = {
            claim: file.incurred.loss
            for claim, file in self._register.files.items()
            if file is not None and claim.occurrence is end.cause and file.incurred.loss > 0
        }
        total = sum(losses.values())
        for claim, loss in losses.items():
            self._register.inure(claim, end, *(amount * loss / total for amount in amounts))
