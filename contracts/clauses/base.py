"""What clauses have in common."""

from typing import TYPE_CHECKING, ClassVar

from attrs import define

if TYPE_CHECKING:
    from contracts.contract import Contract


class Clause:
    """A term that goes in a contract's `clauses`. A contract has at most one clause of each `subject`."""

    __slots__ = ()
    subject: ClassVar[str]

    def check(self, contract: "Contract") -> None:
        """Refuse a contract whose other terms contradict it, or would leave it without effect."""


@define
class Statement:
    """A closed contract year, for the share placed. `loss` is ceded incurred, with any expenses.

    `earned` is the part of the year's premium that is kept, which is below 1 after a cancellation.
    """

    subject_premium: float
    premium: float
    loss: float
    earned: float
    reinstatement_premium: float = 0.0
    bonus: float = 0.0
    commission: float = 0.0
