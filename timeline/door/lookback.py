"""The measures behind a component's look-backs."""

from typing import TYPE_CHECKING

from attrs import frozen

from timeline.kernel.tally import Response, Series, Tally
from timeline.report import Measure
from timeline.terms.selection import Select

if TYPE_CHECKING:
    from timeline.model import Model


@frozen(repr=False)
class LookBack(Measure):
    """Every value of a selection so far or, as `response`, what it has answered to the current event."""

    selection: Select
    response: bool = False

    def selections(self) -> tuple[Select, ...]:
        return (self.selection,)

    def tally(self, model: "Model") -> Tally:
        return Response() if self.response else Series()

    def __repr__(self) -> str:
        return f"a look-back at {self.selection!r}"
