"""The facts of a claim, which every event about it shares as `event.claim`."""

from typing import TYPE_CHECKING, Any

from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN


@cython.freelist(64)
@cython.cclass
class Claim:
    """The facts of a claim, which every event about it has as `event.claim`.

    id: the id of that first event.
    occurred, reported: times.
    reserved: whether it opened with an incurred event. If not, its payments count as incurred too.
    occurrence: the CAT event of the catastrophe that it is part of, or None.
    policy_limit: the limit or sum insured of its policy, or None.
    policy_inception: the time at which that policy began, or None.
    """

    def __init__(
        self,
        id: int,
        occurred: float,
        reported: float,
        reserved: bool,
        occurrence: Event | None = None,
        policy_limit: float | None = None,
        policy_inception: float | None = None,
    ) -> None:
        self.fill(id, occurred, reported, reserved)
        self.occurrence = occurrence
        self.policy_limit = policy_limit
        self.policy_inception = policy_inception

    def fill(self, id: int, occurred: float, reported: float, reserved: bool) -> None:
        # Compiled code calls this on `Claim.__new__(Claim)`, which spares boxing the arguments.
        self.id = id
        self.occurred = occurred
        self.reported = reported
        self.reserved = reserved
        if not cython.compiled:  # compiled fields begin as None
            self.occurrence = self.policy_limit = self.policy_inception = None

    def __reduce__(self) -> tuple[Any, ...]:
        facts = (self.id, self.occurred, self.reported, self.reserved)
        return Claim, facts + (self.occurrence, self.policy_limit, self.policy_inception)

    def __repr__(self) -> str:
        return f"<Claim #{self.id}, occurred at {self.occurred:.7f}>"
