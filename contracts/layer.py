"""The running state of an excess of loss layer."""

import math
from array import array
from typing import Any

from timeline import codes
from timeline.kernel.channel import Posting
from timeline.kernel.event import Event
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.run.port import Port


def _in_layer(loss: float, retention: float, limit: float) -> float:
    return min(max(loss - retention, 0.0), limit)


class Layer(Process):
    """`edges` are the times at which its years begin, and then its expiry."""

    def __init__(self, terms: Any, port: Port, edges: list[float]) -> None:
        Process.__init__(self, port.name, port.clock)
        self._retention = terms.retention
        self._limit = terms.limit
        self._share = terms.share
        self._aggregate_retention = terms.aggregate_retention
        self._aggregate_limit = terms.annual_limit
        self._premium = terms.premium
        self._rates = array("d", terms.reinstatements or ())
        self._pro_rata_time = terms.pro_rata_time
        self._edges = array("d", edges)
        self._burnt = array("d", [0.0] * (len(edges) - 1))  # each year's losses to the layer, before annual terms
        self._inuring = [port.response(name, codes.CEDED_PAID_LOSS) for name in terms.inuring]
        self._ceded = port.channel(codes.CEDED_PAID_LOSS, terms.tags)
        self._declined = port.channel(codes.NO_RECOVERY, terms.tags)
        self._reinstated = port.channel(codes.REINSTATEMENT_PREMIUM, terms.tags)
        premiums = port.channel(codes.CEDED_PREMIUM, terms.tags)
        self._premiums = [
            Posting(premiums, terms.premium, Phase.FLOW, Reach.WITHIN) for _ in edges[1:] if terms.premium
        ]
        self._paid_to_date: dict[int, float] = {}
        self._whole_claims = all([entry.output.whole for entry in port.model.catalogue.heard_by(port.name)])  # noqa: C419
        if self._whole_claims:
            port.floor = terms.retention

    def start(self) -> None:
        for year in range(len(self._burnt)):
            self._burnt[year] = 0.0
        for year in range(len(self._premiums)):
            self.clock.set(self._premiums[year], self._edges[year])
        if self._paid_to_date:
            self._paid_to_date.clear()

    def on_event(self, event: Event) -> None:
        claim = event.claim
        if not self._edges[0] <= claim.occurred < self._edges[len(self._burnt)]:
            return
        inuring = 0.0
        for response in self._inuring:
            inuring += response.to(event)
        earlier = 0.0 if self._whole_claims else self._paid_to_date.get(claim.id, 0.0)
        subject = earlier + (event.amount - inuring)
        if not self._whole_claims:
            self._paid_to_date[claim.id] = subject
        if max(subject, earlier) <= self._retention:
            return
        change = _in_layer(subject, self._retention, self._limit) - _in_layer(earlier, self._retention, self._limit)
        year = 0
        while claim.occurred >= self._edges[year + 1]:
            year += 1
        burnt = self._burnt[year]
        self._burnt[year] = burnt + change
        used_before = _in_layer(burnt, self._aggregate_retention, self._aggregate_limit)
        used = _in_layer(burnt + change, self._aggregate_retention, self._aggregate_limit)
        # Taking the change itself where no annual term binds keeps rounding from ceding more than the loss.
        free = min(used, used_before) > 0 and max(used, used_before) < self._aggregate_limit
        recovery = change if free or abs(used - used_before) > abs(change) else used - used_before
        channel = (self._ceded if recovery else self._declined).under(event)
        cession = event
        if channel.watched or self._reinstated.under(event).watched:
            details = self._arithmetic(subject, inuring, change, burnt, used_before, used)
            cession = channel.publish(self._share * recovery, event, claim, details)
        else:
            channel.record(self._share * recovery)
        if recovery and self._premium:
            self._reinstate(cession, used_before, used, year, claim.occurred)

    def _reinstate(self, cession: Event, used_before: float, used: float, year: int, occurred: float) -> None:
        """Each reinstatement is paid for at its own rate, pro rata to the amount of it that is taken up."""
        reinstatable = self._aggregate_limit - self._limit
        before, after = min(used_before, reinstatable), min(used, reinstatable)
        rate = 0.0
        for number in range(len(self._rates)):
            floor = number * self._limit
            taken = _in_layer(after, floor, self._limit) - _in_layer(before, floor, self._limit)
            rate += self._rates[number] * taken / self._limit
        if not rate:
            return
        unexpired = 1.0
        if self._pro_rata_time:
            unexpired = (self._edges[year + 1] - occurred) / (self._edges[year + 1] - self._edges[year])
        channel = self._reinstated.under(cession)
        if channel.watched:
            details = {"premium": self._premium, "reinstated": after - before, "part_of_premium": rate}
            if self._pro_rata_time:
                details["part_of_year_left"] = unexpired
            channel.publish(self._premium * rate * unexpired, cession, cession.claim, details)
        else:
            channel.record(self._premium * rate * unexpired)

    def _arithmetic(
        self, subject: float, inuring: float, change: float, burnt: float, used_before: float, used: float
    ) -> dict[str, Any]:
        details = {"inuring_recoveries": inuring} if self._inuring else {}
        details |= {
            "subject_loss": subject,
            "retention": self._retention,
            "limit": self._limit,
            "loss_to_layer": change,
        }
        if self._aggregate_retention:
            details["aggregate_retention_left_before"] = max(self._aggregate_retention - burnt, 0.0)
        if math.isfinite(self._aggregate_limit):
            details["limit_left_before"] = self._aggregate_limit - used_before
            details["limit_left_after"] = self._aggregate_limit - used
        details["share"] = self._share
        return details
