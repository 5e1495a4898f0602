"""A line of random losses."""

from attrs import field, frozen

from generators.arrivals import counted
from generators.arrivals.dependent import Triggered
from generators.arrivals.frequency import Frequency, Intensity
from generators.claims.life import ClaimSource, keywords_last
from generators.claims.line import Line
from generators.claims.sources import CausedLine
from generators.distributions.base import Distribution, distribution
from timeline import Model
from timeline.guards import text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.declaration import Declaration


@frozen
class RandomSource(ClaimSource):
    name: str = field(validator=text)
    frequency: Frequency = field(validator=counted.frequency)

    def check_against(self, model: Model) -> None:
        super().check_against(model)
        self.frequency.check_in(model, self)

    def arrival_intensity(self, model: Model) -> Intensity:
        """Its rate in a realization, in terms of what is on the timeline, for `LoadedPremium` to follow."""
        return self.frequency.intensity(model, self.name)

    def _count_tail(self) -> float:
        return self.frequency.count_tail()

    def _has_causes(self) -> bool:
        return isinstance(self.frequency, Triggered)


@frozen(field_transformer=keywords_last)
class Losses(RandomSource):
    """Claims that arrive at a `frequency`, each with a `severity`.

    payments: how each is paid; by default at once, with one DPL event.
    clauses: what else happens to it, such as `ReportLag`, `Expenses` or `Inflation`.
    """

    severity: Distribution = field(validator=distribution)

    def declare_in(self, model: Model) -> Declaration:
        outputs = self.claim_outputs(self.severity.tail_index, inherits=self._has_causes())
        return Declaration(outputs, self.frequency.listens(), listens_term="its frequency")

    def make_process(self, port: Port) -> Process:
        if self._has_causes():
            return CausedLine(port, self.frequency, self.severity.running(port), self.handling(port, self.tags))
        return Line(port, self.frequency, self.severity.running(port), self.settlement(port))
