"""A line of random losses."""

from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.arrivals.frequency import Frequency
from generators.claims.line import Line
from generators.claims.settlement import EqualParts, Settlement
from generators.distributions.base import Distribution
from timeline import Component, Model, Output, codes
from timeline.guards import instance_of, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.declaration import Declaration
from timeline.terms.selection import tagset

_distribution = instance_of(Distribution, "a distribution, such as Lognormal(mu=12, sigma=1.3)")


@frozen(kw_only=True)
class RandomPayments:
    """Equal payments: one at once, then a `further` number of them, each a random `gap` after the last."""

    further: Distribution = field(validator=_distribution)
    gap: Distribution = field(validator=_distribution)


@frozen
class Losses(Component):
    """Claims that arrive at a `frequency`, each with a `severity`, paid at once or by `payments`."""

    name: str = field(validator=text)
    frequency: Frequency = field(validator=instance_of(Frequency, "an arrival process, such as Poisson(6)"))
    severity: Distribution = field(validator=_distribution)
    payments: RandomPayments | None = field(
        default=None, kw_only=True, validator=optional(instance_of(RandomPayments, "a way of paying"))
    )
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def declare(self, model: Model) -> Declaration:
        shared: dict[str, Any] = {
            "tags": self.tags,
            "inherits": False,
            "tail_index": self.severity.tail_index,
        }
        if self.payments is None:
            outputs = [Output(codes.PAID_LOSS, also=codes.INCURRED_LOSS, whole=True, **shared)]
        else:
            outputs = [Output(codes.INCURRED_LOSS, **shared), Output(codes.PAID_LOSS, **shared)]
        return Declaration(tuple(outputs), self.frequency.listens(), listens_term="its frequency")

    def running(self, port: Port) -> Process:
        if self.payments is None:
            settlement = Settlement(port.channel(codes.PAID_LOSS, self.tags, also=codes.INCURRED_LOSS))
        else:
            settlement = EqualParts(
                port.channel(codes.INCURRED_LOSS, self.tags),
                port.channel(codes.PAID_LOSS, self.tags),
                port.stream("payments"),  # apart, so that a way of paying leaves the claims themselves alone
                self.payments.further.running(port),
                self.payments.gap.running(port),
            )
        return Line(port, self.frequency, self.severity.running(port), settlement)
