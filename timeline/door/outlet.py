"""Turns what a plain component emits into an event: the right channel, tags and claim."""

from typing import TYPE_CHECKING, Any

from timeline import codes
from timeline.claims import Claim
from timeline.guards import positive, refuse, suggest
from timeline.kernel.channel import Channel
from timeline.kernel.event import Event
from timeline.terms.declaration import Emission
from timeline.terms.selection import Tags, check_tags

if TYPE_CHECKING:
    from timeline.run.port import Port


class Outlet:
    """One code that a component has declared."""

    def __init__(self, port: "Port", output: Emission) -> None:
        self._port = port
        self._output = output
        self.code = output.code
        self.phase = int(output.phase)
        self.about_claims = output.code in codes.CLAIM_CODES
        self._opens_reserve = output.code in (codes.INCURRED_LOSS, codes.INCURRED_EXPENSE)
        self._is_expense = output.code in (codes.PAID_EXPENSE, codes.INCURRED_EXPENSE)
        self._is_paid_loss = output.code == codes.PAID_LOSS
        self._tagged: dict[Any, tuple[Channel, Channel]] = {}
        self._untagged = self._channels(None)
        self.plain = self._untagged[0]

    def _channels(self, tags: Tags | None) -> tuple[Channel, Channel]:
        """The channel for these tags, and the one for a payment against a reserve."""
        allowed = dict(self._output.tags)
        chosen = {key: values[0] for key, values in allowed.items() if len(values) == 1}
        for key, value in check_tags(self._port.label, "tags", tags):
            if value not in allowed.get(key, ()):
                hint = suggest(value, allowed[key]) if key in allowed else suggest(key, allowed)
                refuse(self._port.label, "an event's tags", "be among those it declares", {key: value}, hint)
            chosen[key] = value
        # A component that emits the incurred code itself keeps its own reserves, except on claims paid at once.
        reserves = any([output.code == self._output.also for output in self._port.outputs])  # noqa: C419
        also = None if reserves and not self._is_paid_loss else self._output.also
        return self._port.channel(self.code, chosen, also), self._port.channel(self.code, chosen)

    def opens_claim(self, cause: Event | None, new_claim: bool | None, policy_limit: float | None) -> bool:
        """Whether an event with this cause starts a claim. Where that could go either way, the user must say."""
        owner = self._port.label
        if not self.about_claims:
            if new_claim is not None or policy_limit is not None:
                refuse(owner, "new_claim and policy_limit", "go with a loss or its expense", self.code)
            return False
        if cause is None or cause.claim is None:
            if new_claim is False:
                refuse(owner, "cause", "be an event of a claim when new_claim is False", cause)
            return True
        if new_claim is None and not (self._is_expense or (cause.claim.reserved and cause.source == self._port.name)):
            hint = " (True: it is a further claim. False: it is more of the same one)"
            refuse(owner, "new_claim", f"be given for a {self.code} caused by another claim's event", None, hint)
        if policy_limit is not None and not new_claim:
            refuse(owner, "policy_limit", "be given only on a claim's first event", policy_limit)
        return bool(new_claim)

    def claim(self, id: int, occurred: float, now: float, cause: Event | None, policy_limit: float | None) -> Claim:
        claim = Claim.__new__(Claim)
        claim.fill(id, occurred, now, self._opens_reserve)
        if cause is not None:
            if cause.code == codes.CATASTROPHE:
                claim.occurrence = cause
            elif cause.claim is not None:
                claim.occurrence = cause.claim.occurrence
        if policy_limit is not None:
            claim.policy_limit = positive.check(self._port.label, "policy_limit", policy_limit)
        return claim

    def channel(self, tags: Tags | None, cause: Event | None, claim: Any) -> Channel:
        pair = self._untagged
        if tags is not None:
            key = tuple(tags.items())
            if key not in self._tagged:
                self._tagged[key] = self._channels(tags)
            pair = self._tagged[key]
        channel = pair[self._is_paid_loss and claim is not None and claim.reserved]
        return channel.under(cause)
