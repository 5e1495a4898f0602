"""Hurricanes and other events that strike several regions at once (Kreps 5.10)."""

import math
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.claims.life import keywords_last
from generators.claims.losses import RandomSource
from generators.claims.payments import share_distribution
from generators.claims.sources import Region, Storms
from generators.dependence.copulas import Copula
from generators.distributions.base import Distribution, distribution, non_negative_distribution
from timeline import Model, codes
from timeline.guards import instance_of, refuse
from timeline.kernel.process import Process
from timeline.kernel.stream import Stream
from timeline.run.port import Port
from timeline.terms.declaration import Declaration, Emission

REGION = "region"
INTENSITY = "intensity"


def _regions(instance: object, attribute: Any, value: Any) -> None:
    try:
        given = dict(value)
    except (TypeError, ValueError):
        refuse(instance, "regions", "map each region's name to its severity", value)
    for name in given:
        if not isinstance(name, str) or not name.strip():
            refuse(instance, "regions", "be keyed by names", name)
    checked = {name: non_negative_distribution.check(instance, f"regions[{name!r}]", given[name]) for name in given}
    object.__setattr__(instance, attribute.name, checked)


@frozen(field_transformer=keywords_last)
class Catastrophes(RandomSource):
    """Catastrophes, such as hurricanes, that arrive at a `frequency` and strike several `regions`.

    Each is a CAT event, a loss in each region, tagged with the region's name, and an END event.

    copula: joins the regions' severities, in the order given and then the intensity; by default independent.
    duration: in years. Each loss occurs at a random time within it.
    intensity: a measure such as wind speed, which is the CAT event's amount.
    market_share: makes the CAT event's amount the industry loss: the regions' severities added up, over this share.
    """

    regions: Any = field(default=(), validator=_regions, hash=False)
    copula: Copula | None = field(
        default=None,
        kw_only=True,
        validator=optional(instance_of(Copula, "a copula, such as Gumbel(rank_correlation=0.6)")),
    )
    duration: Any = field(default=0.0, kw_only=True, validator=non_negative_distribution)
    intensity: Any = field(default=None, kw_only=True, validator=optional(distribution))
    market_share: Distribution | None = field(default=None, kw_only=True, validator=optional(share_distribution))

    def __attrs_post_init__(self) -> None:
        if self.copula is not None:
            if not self._dimensions():
                refuse(self, "copula", "be left out, as there are no regions to join", self.copula)
            self.copula.check_names(self, self._dimensions())
        for term in ("payments", "clauses", "market_share"):
            if getattr(self, term) and not self.regions:
                refuse(self, term, "be left out, as there are no regions to have losses", getattr(self, term))
        if self.regions and REGION in dict(self.tags):
            refuse(self, "tags", f"leave {REGION!r} to its regions", dict(self.tags))
        if self.market_share is not None and self.market_share.support[1] <= 0:
            refuse(self, "market_share", "be above zero", self.market_share)

    def _dimensions(self) -> list[str]:
        return [*self.regions, *([] if self.intensity is None else [INTENSITY])]

    def declare_in(self, model: Model) -> Declaration:
        inherits = self._has_causes()
        tail = min((severity.tail_index for severity in self.regions.values()), default=math.inf)
        size = tail if self.market_share is not None else getattr(self.intensity, "tail_index", math.inf)
        outputs = [
            Emission(codes.CATASTROPHE, tags=self.tags, inherits=inherits, tail_index=size),
            Emission(codes.CATASTROPHE_END, tags=self.tags, inherits=inherits),
        ]
        for name, severity in self.regions.items():
            outputs += self.claim_outputs(severity.tail_index, (*self.tags, (REGION, name)), inherits)
        return Declaration(tuple(outputs), self.frequency.listens(), listens_term="its frequency")

    def make_process(self, port: Port) -> Process:
        def stream(part: str) -> Stream:
            """Without a copula each has its own, so that adding a region or an intensity leaves the rest alone."""
            return port.stream(part if self.copula is None else "sizes")

        regions = [
            Region(
                severity.running(port), stream(f"sizes in {name}"), self.handling(port, (*self.tags, (REGION, name)))
            )
            for name, severity in self.regions.items()
        ]
        if self.intensity is not None:
            regions.append(Region(self.intensity.running(port), stream(INTENSITY), None))
        copula = None if self.copula is None else self.copula.running(port, self._dimensions())
        share = None if self.market_share is None else self.market_share.running(port)
        channels = port.channel(codes.CATASTROPHE, self.tags), port.channel(codes.CATASTROPHE_END, self.tags)
        return Storms(port, self.frequency, regions, copula, self.duration.running(port), share, channels)
