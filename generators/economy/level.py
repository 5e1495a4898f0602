"""What the economy's components share."""

from typing import Any

from attrs import field, frozen

from generators.distributions.base import running_parameter
from generators.distributions.samplers import Parameter
from timeline import Component, Model, Phase
from timeline.guards import refuse, text
from timeline.run.port import Port
from timeline.terms.calendar import MONTHS_IN
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset


def parameters(port: Port, *terms: Any) -> list[Parameter]:
    return [running_parameter(term, port) for term in terms]


@frozen
class Level(Component):
    """Posts events under its `code`, the first at time zero. Each amount holds until the next."""

    name: str = field(validator=text)
    code: str = field(kw_only=True, validator=text)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def declare_in(self, model: Model) -> Declaration:
        return Declaration((Emission(self.code, phase=Phase.LEVEL, tags=self.tags, inherits=False),))

    def check_against(self, model: Model) -> None:
        if (every := getattr(self, "every", None)) is not None:
            steps = model.horizon / (MONTHS_IN[every] / 12 if isinstance(every, str) else every)
            if steps > model.max_events:
                refuse(self, "every", f"give at most max_events={model.max_events:,} steps", every)
