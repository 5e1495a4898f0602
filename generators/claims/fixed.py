"""Losses that are given: history, or a scenario."""

import warnings
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from timeline import Component, Context, Model, ModelWarning, Output, Scheduled, codes
from timeline.guards import finite, label, listed, positive, refuse, text
from timeline.terms.calendar import Moment, moments
from timeline.terms.declaration import Declaration
from timeline.terms.selection import tagset


def _labels(instance: object, attribute: Any, values: Any) -> None:
    plain = (None if each != each else each for each in listed(instance, attribute.alias, values))  # NaN is blank
    object.__setattr__(instance, attribute.name, tuple(plain))


@frozen
class FixedLosses(Component):
    """The same losses in every realization, each paid at once. `times` may be dates.

    Losses that share a label in `occurrences` are one catastrophe; None leaves a loss on its own.
    """

    name: str = field(validator=text)
    times: Sequence[Moment] = field(validator=moments)
    amounts: Sequence[float] = field(validator=finite.each)
    policy_limits: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(positive.each))
    occurrences: Sequence[Hashable] | None = field(default=None, kw_only=True, validator=optional(_labels))
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        for term in ("amounts", "policy_limits", "occurrences"):
            if (values := getattr(self, term)) is not None and len(values) != len(self.times):
                refuse(self, term, f"be as many as the {len(self.times)} times", len(values))

    def declare(self, model: Model) -> Declaration:
        times = [model.calendar.time(when, self, f"times[{at}]") for at, when in enumerate(self.times)]
        for at, time in enumerate(times):
            if time < 0:
                refuse(self, f"times[{at}]", "not be before the model starts", self.times[at])
        if late := sum(time >= model.horizon for time in times):
            message = f"{late} of its losses fall at or after the horizon, {model.horizon:g}, and do not occur"
            warnings.warn(f"{label(self)}: {message}", ModelWarning, stacklevel=4)
        outputs = [Output(codes.PAID_LOSS, tags=self.tags, also=codes.INCURRED_LOSS, whole=True)]
        if self.occurrences is not None:
            outputs += [Output(code, tags=self.tags) for code in (codes.CATASTROPHE, codes.CATASTROPHE_END)]
        return Declaration(tuple(outputs))

    def start(self, context: Context) -> None:
        context.state.begun = {}
        context.state.to_come = Counter[Hashable]()
        for at, when in enumerate(self.times):
            if context.alarm(when, at).waiting and self.occurrences is not None:
                context.state.to_come[self.occurrences[at]] += 1

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        at, state = alarm.note, context.state
        occurrence = None if self.occurrences is None else self.occurrences[at]
        if occurrence is not None and occurrence not in state.begun:
            state.begun[occurrence] = context.emit(codes.CATASTROPHE, details={"occurrence": occurrence})
        limit = None if self.policy_limits is None else self.policy_limits[at]
        context.emit(codes.PAID_LOSS, self.amounts[at], cause=state.begun.get(occurrence), policy_limit=limit)
        if occurrence is not None:
            state.to_come[occurrence] -= 1
            if not state.to_come[occurrence]:
                context.emit(codes.CATASTROPHE_END, cause=state.begun[occurrence])
