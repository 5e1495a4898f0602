# cython: wraparound=False, initializedcheck=False
"""The running state of a way of paying, and of each claim that is still being paid."""

import math
from array import array
from typing import TYPE_CHECKING, Any

from generators.distributions.samplers import Sampler
from timeline.claims import Claim
from timeline.kernel.channel import Channel
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event
from timeline.kernel.faults import too_many_events
from timeline.kernel.order import Phase, Reach
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

SETTLED = math.inf
FLOW = Phase.FLOW.value
RUN_OFF = Reach.RUN_OFF.value
MOST_SETTLED = 1024  # kept for use again; a longer chain would be freed by too deep a recursion


class Settlement:
    """A way of paying. This one pays at once, with a single event."""

    def __init__(self, paid: Channel) -> None:
        self.paid = paid

    def start(self) -> None:
        """A realization begins."""

    def open(self, size: float) -> None:
        """A claim of this size occurs now."""
        if size > self.paid.watched_alone_above:
            self.paid.publish(size, None, self.new_claim(False), None)
        else:
            self.paid.record_alone(size)

    def opening_code(self) -> str:
        """That of a claim's first event."""
        return self.paid.code

    def new_claim(self, reserved: bool) -> Claim:
        claim = Claim.__new__(Claim)
        claim.fill(self.paid.clock.count, self.paid.clock.now, self.paid.clock.now, reserved)
        return claim


@cython.final
@cython.cclass
class EqualParts(Settlement):
    """Incurred at once, then paid in equal parts, the first at once.

    A claim's gaps are all drawn as it occurs, as `PartsPlanner` draws them, so adding a clause moves no payment.
    `gaps` holds those of the whole realization.
    """

    def __init__(self, incurred: Channel, paid: Channel, stream: Stream, further: Sampler, gap: Sampler) -> None:
        Settlement.__init__(self, paid)
        self.incurred = incurred
        self.stream = stream
        self.further = further
        self.gap = gap
        self.gaps = array("d", [0.0] * 256)
        self.drawn = 0
        self.settled: OpenClaim | None = None  # the head of a chain of claims to be used again

    def start(self) -> None:
        self.drawn = 0

    def opening_code(self) -> str:
        return self.incurred.code

    def _draw_gaps(self, count: float) -> None:
        needed = self.drawn + count
        if needed > self.paid.clock.max_events:
            raise too_many_events(self.paid.source, self.paid.clock.max_events)
        stop = int(needed)
        if stop > len(self.gaps):
            self.gaps = array("d", bytes(self.gaps) + bytes(8 * stop))
        gap, stream = self.gap, self.stream
        for at in range(self.drawn, stop):
            self.gaps[at] = gap.draw(stream)
        self.drawn = stop

    def open(self, size: float) -> None:
        further = self.further.draw(self.stream)
        file = self.settled
        if file is None:
            file = OpenClaim()
            file.prepare(self.paid.source, FLOW, RUN_OFF)
            file.terms = self
        else:
            self.settled = file.next_settled
            file.next_settled = None
        file.outstanding = size
        file.parts_left = further + 1
        file.part = size / file.parts_left
        file.next_gap = self.drawn
        self._draw_gaps(further)
        if self.paid.watched or size > self.incurred.watched_above:
            file.latest = self.incurred.publish(size, None, self.new_claim(True), None)
        else:
            self.incurred.record(size)
        self.paid.clock.set(file, file.ring())


@cython.final
@cython.cclass
class OpenClaim(Alarm):
    """Rings for each payment. The last is whatever is outstanding, so that paid comes to incurred."""

    def __init__(self) -> None:
        self.terms: EqualParts | None = None  # only `EqualParts.open` sets it, having used all that `ring` will
        self.next_settled: OpenClaim | None = None
        self.latest: Event | None = None
        self.outstanding = self.part = self.parts_left = 0.0
        self.next_gap = self.depth = 0

    @cython.nonecheck(False)  # type: ignore[untyped-decorator]
    def ring(self) -> float:
        if self.terms is None:
            return SETTLED
        paid = self.terms.paid
        amount = self.part if self.parts_left > 1 else self.outstanding
        self.parts_left -= 1
        self.outstanding -= amount
        if paid.watched and self.latest is not None:
            self.latest = paid.publish(amount, self.latest, self.latest.claim, {"outstanding": self.outstanding})
        else:
            paid.record(amount)
        if not self.parts_left:
            self.latest = None
            self.depth = 0 if self.terms.settled is None else self.terms.settled.depth + 1
            if self.depth < MOST_SETTLED:
                self.next_settled = self.terms.settled
                self.terms.settled = self
            return SETTLED
        self.next_gap += 1
        return paid.clock.now + self.terms.gaps[self.next_gap - 1]

    def preview(self) -> tuple[str | None, float | None, Any]:
        code = None if self.terms is None else self.terms.paid.code
        return code, self.part if self.parts_left > 1 else self.outstanding, self.latest
