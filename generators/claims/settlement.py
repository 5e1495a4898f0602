"""The running state of a way of paying, and of each claim that is still being paid."""

import math
from typing import TYPE_CHECKING, Any

from generators.distributions.samplers import Sampler
from timeline.claims import Claim
from timeline.kernel.channel import Channel
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

SETTLED = math.inf
FLOW = Phase.FLOW.value
RUN_OFF = Reach.RUN_OFF.value


class Settlement:
    """A way of paying. This one pays at once, with a single event."""

    def __init__(self, paid: Channel) -> None:
        self.paid = paid

    def open(self, size: float) -> None:
        """A claim of this size occurs now."""
        if size > self.paid.watched_alone_above:
            self.paid.publish(size, None, self.new_claim(False), None)
        else:
            self.paid.record_alone(size)

    def new_claim(self, reserved: bool) -> Claim:
        claim = Claim.__new__(Claim)
        claim.fill(self.paid.clock.count, self.paid.clock.now, self.paid.clock.now, reserved)
        return claim


@cython.final
@cython.cclass
class EqualParts(Settlement):
    """Incurred at once, then paid in equal parts, the first at once."""

    def __init__(self, incurred: Channel, paid: Channel, stream: Stream, further: Sampler, gap: Sampler) -> None:
        Settlement.__init__(self, paid)
        self.incurred = incurred
        self.stream = stream
        self.further = further
        self.gap = gap

    def open(self, size: float) -> None:
        further = self.further.draw(self.stream)
        file = OpenClaim.__new__(OpenClaim)
        file.prepare(self.paid.source, FLOW, RUN_OFF)
        file.terms = self
        file.outstanding = size
        file.parts_left = further + 1
        file.part = size / file.parts_left
        file.gap = self.gap.draw(self.stream)
        file.latest = None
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
        self.latest: Event | None = None
        self.outstanding = self.part = self.parts_left = self.gap = 0.0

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
            return SETTLED
        # Drawn a payment ahead, so that the schedule's comparisons do not wait for it.
        gap = self.gap
        if self.parts_left > 1:
            self.gap = self.terms.gap.draw(self.terms.stream)
        return paid.clock.now + gap

    def preview(self) -> tuple[str | None, float | None, Any]:
        code = None if self.terms is None else self.terms.paid.code
        return code, self.part if self.parts_left > 1 else self.outstanding, self.latest
