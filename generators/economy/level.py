"""What the economy's components share."""

from typing import Any

from attrs import field, frozen

from timeline import Component, Model, Output, Phase
from timeline.guards import Rule, text
from timeline.terms.declaration import Declaration
from timeline.terms.selection import tagset

yearly_rate = Rule("be an annual effective rate between -1 and 1", lambda rate: -1 < rate <= 1)


@frozen
class Level(Component):
    """Posts events under its `code`, the first at time zero. Each amount holds until the next."""

    name: str = field(validator=text)
    code: str = field(kw_only=True, validator=text)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def declare(self, model: Model) -> Declaration:
        return Declaration((Output(self.code, phase=Phase.LEVEL, tags=self.tags, inherits=False),))
