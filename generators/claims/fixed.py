"""Losses that are given: history, a scenario, or the claims that are open at the start."""

import math
import warnings
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.claims.clauses import PolicyLimit, PolicyTerm
from generators.claims.life import ClaimSource, keywords_last
from generators.claims.sources import ComingLoss, Onset, Script
from timeline import Model, ModelWarning, Phase, codes
from timeline.guards import finite, label, listed, positive, refuse, suggest, text
from timeline.kernel.channel import Posting
from timeline.kernel.order import Reach
from timeline.kernel.process import Process
from timeline.kernel.schedule import Alarm
from timeline.run.port import Port
from timeline.terms.calendar import Moment, moments
from timeline.terms.declaration import Declaration, Emission


def _is_blank(value: Any) -> bool:
    try:
        return bool(value != value or value == "")  # NaN is unequal to itself
    except TypeError:  # pandas' NA will not say
        return True


def _labels(instance: object, attribute: Any, values: Any) -> None:
    labels = listed(instance, attribute.alias, values)
    for at, each in enumerate(labels):
        if not isinstance(each, Hashable):
            refuse(instance, f"{attribute.alias}[{at}]", "be a label, such as text or a number", each)
    object.__setattr__(instance, attribute.name, tuple(None if _is_blank(each) else each for each in labels))


def _by_label(instance: object, attribute: Any, value: Any) -> None:
    try:
        given = dict(value)
    except (TypeError, ValueError):
        refuse(instance, attribute.alias, "map each occurrence's label to a number", value)
    pairs = tuple((key, finite.check(instance, f"{attribute.alias}[{key!r}]", each)) for key, each in given.items())
    object.__setattr__(instance, attribute.name, pairs)


@frozen(field_transformer=keywords_last)
class FixedLosses(ClaimSource):
    """The same losses in every realization, paid at once or by `payments`. Times may be dates.

    policy_limits, policy_inceptions: published with each loss. The amounts are not capped.
    occurrences: losses that share a label are one catastrophe; None or a blank leaves a loss on its own.
    intensities: the amount of each catastrophe's CAT event, by label, such as an industry loss. It is also
        published as its `intensity`, for a `Trigger`.
    """

    name: str = field(validator=text)
    times: Sequence[Moment] = field(validator=moments)
    amounts: Sequence[float] = field(validator=finite.each)
    policy_limits: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(positive.each))
    policy_inceptions: Sequence[Moment] | None = field(default=None, kw_only=True, validator=optional(moments))
    occurrences: Sequence[Hashable] | None = field(default=None, kw_only=True, validator=optional(_labels))
    intensities: Any = field(default=(), kw_only=True, validator=_by_label)

    def __attrs_post_init__(self) -> None:
        for term in ("amounts", "policy_limits", "policy_inceptions", "occurrences"):
            if (values := getattr(self, term)) is not None and len(values) != len(self.times):
                refuse(self, term, f"be as many as the {len(self.times)} times", len(values))
        for term, clause in (("policy_limits", PolicyLimit), ("policy_inceptions", PolicyTerm)):
            if getattr(self, term) is not None and self._has(clause):
                refuse(self, "clauses", f"not draw what {term} gives", clause.__name__)
        labels = set(self.occurrences or ()) - {None}
        for key in dict(self.intensities).keys() - labels:
            refuse(self, "intensities", "be keyed by labels in occurrences", key, suggest(key, labels))

    def _in_years(self, model: Model, term: str) -> list[float]:
        return [
            when if isinstance(when, float) else model.calendar.time(when, self, f"{term}[{at}]")
            for at, when in enumerate(getattr(self, term) or ())
        ]

    def declare_in(self, model: Model) -> Declaration:
        times = self._in_years(model, "times")
        for at, time in enumerate(times):
            if time < 0:
                refuse(self, f"times[{at}]", "not be before the model starts", self.times[at])
        for at, inception in enumerate(self._in_years(model, "policy_inceptions")):
            if inception > times[at]:
                refuse(self, f"policy_inceptions[{at}]", f"not be after its loss, at {times[at]}", inception)
        if late := sum(time >= model.horizon for time in times):
            message = f"{late} of its losses fall at or after the horizon, {model.horizon:g}, and do not occur"
            warnings.warn(f"{label(self)}: {message}", ModelWarning, stacklevel=5)
        marks = () if self.occurrences is None else (codes.CATASTROPHE, codes.CATASTROPHE_END)
        return Declaration((*self.claim_outputs(math.inf), *(Emission(code, tags=self.tags) for code in marks)))

    def make_process(self, port: Port) -> Process:
        times = self._in_years(port.model, "times")
        unknown = [math.nan] * len(times)
        limits, inceptions = self.policy_limits or unknown, self._in_years(port.model, "policy_inceptions") or unknown
        handling = self.handling(port, self.tags)
        losses = {
            at: ComingLoss(handling, self.amounts[at], None, limits[at], inceptions[at])
            for at in sorted(range(len(times)), key=times.__getitem__)
            if times[at] < port.model.horizon
        }
        alarms: dict[int, list[Alarm]] = {at: [loss] for at, loss in losses.items()}
        self._mark_catastrophes(port, losses, alarms)
        in_order = [(alarm, times[at]) for at, together in alarms.items() for alarm in together]
        return Script(port, [alarm for alarm, _ in in_order], [time for _, time in in_order])

    def _mark_catastrophes(self, port: Port, losses: dict[int, ComingLoss], alarms: dict[int, list[Alarm]]) -> None:
        """Put a CAT before the first loss of each, and an END after its last."""
        members = defaultdict(list)
        for at in losses:
            if self.occurrences is not None and self.occurrences[at] is not None:
                members[self.occurrences[at]].append(at)
        intensities = dict(self.intensities)
        for occurrence, places in members.items():
            end = Posting(port.channel(codes.CATASTROPHE_END, self.tags), 0.0, Phase.FLOW, Reach.WITHIN)
            began, amount = port.channel(codes.CATASTROPHE, self.tags), intensities.get(occurrence, 0.0)
            details = {"occurrence": occurrence} | ({"intensity": amount} if occurrence in intensities else {})
            onset = Onset(began, amount, details, [losses[at] for at in places], end)
            alarms[places[0]].insert(0, onset)
            alarms[places[-1]].append(end)
