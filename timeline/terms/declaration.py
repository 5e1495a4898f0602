"""What a component says of itself before anything runs, so that a selection which can match nothing is refused."""

import math
from typing import Any

from attrs import Factory, field, frozen

from timeline import codes
from timeline.guards import instance_of, is_number, refuse, text
from timeline.kernel.order import Phase
from timeline.terms.selection import ChoiceSet, Select, check_tag_choices


def _choices(value: Any) -> ChoiceSet:
    return check_tag_choices("Output", "tags", value)


def _tail_index(instance: object, attribute: Any, value: Any) -> None:
    if value is not None and not (is_number(value) and value >= 0):
        refuse("Output", "tail_index", "be None or a number from 0 up", value)


@frozen
class Output:
    """A code that a component emits.

    phase: its place among events at one instant. Exposure, indices and parameters are levels by default.
    tags: the tags it can carry, each with its value or a list of possible ones.
    tail_index: moments of this order and above are infinite, so summaries warn. None: as heavy as what it hears.
    """

    code: str = field(validator=text)
    phase: Phase = field(
        default=Factory(lambda self: Phase.LEVEL if self.code in codes.LEVELS else Phase.FLOW, takes_self=True),
        kw_only=True,
        validator=instance_of(Phase, "Phase.LEVEL, Phase.FLOW or Phase.REVIEW"),
    )
    tags: ChoiceSet = field(default=(), kw_only=True, converter=_choices)
    tail_index: float | None = field(default=math.inf, kw_only=True, validator=_tail_index)


@frozen
class Emission(Output):
    """An output with what only the library can vouch for, since reports take shortcuts on its word.

    also: a second code that it can count under; see `codes.INCURRED_AS`.
    inherits: whether it can be caused by what the component hears, and so take on those tags.
    whole: each event is the only one of its claim.
    """

    also: str | None = field(default=None, kw_only=True)
    inherits: bool = field(default=True, kw_only=True)
    whole: bool = field(default=False, kw_only=True)


@frozen
class Declaration:
    """What a component emits, what it hears, and who must hear an event before it does.

    `listens_term` and `after_term` are the names that the component's own user knows these by.
    """

    outputs: tuple[Emission, ...] = ()
    listens: tuple[Select, ...] = ()
    after: tuple[str, ...] = ()
    listens_term: str = "listens"
    after_term: str = "after"
