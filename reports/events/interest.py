"""Interest, as a flat rate, a curve of spot rates, or the path that the model simulates."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeAlias

from attrs import frozen

from reports.events.tallies import Discount
from timeline import Model, Select, codes
from timeline.guards import Rule, is_number, positive, refuse
from timeline.terms.selection import selection_for

Rates: TypeAlias = float | Mapping[float, float] | str | Select

_annual = Rule("be an annual effective rate between -1 and 1", lambda rate: -1 < rate < 1)


@frozen(repr=False)
class Interest:
    """`spots` pairs terms in years with annual effective rates from time zero; a flat rate is one such pair."""

    spots: tuple[tuple[float, float], ...] = ()
    path: Select | None = None

    @classmethod
    def of(cls, owner: object, term: str, given: Any) -> "Interest":
        if is_number(given):
            rate = _annual.check(owner, term, given)
            return cls(((1.0, rate),)) if rate else NO_INTEREST
        if isinstance(given, str):
            return cls(path=selection_for(owner, codes.INTEREST_RATE, source=given))
        if isinstance(given, Select):
            return cls(path=whole_selection(owner, term, given))
        if not hasattr(given, "items") or not len(given):
            rule = "be a rate, spot rates by term as {1: 0.03, 5: 0.04}, or the name of a component that emits INT"
            refuse(owner, term, rule, given)
        spots = {
            positive.check(owner, f"a term of {term}", years): _annual.check(owner, f"{term}[{years}]", rate)
            for years, rate in given.items()
        }
        return cls(tuple(sorted(spots.items())))

    def __bool__(self) -> bool:
        return bool(self.spots or self.path)

    @property
    def flat_force(self) -> float | None:
        if self.path or len(self.spots) > 1:
            return None
        return math.log1p(self.spots[0][1]) if self.spots else 0.0

    def selections(self) -> tuple[Select, ...]:
        return () if self.path is None else (self.path,)

    def spans(self, owner: str, model: Model) -> tuple[list[float], list[float]]:
        """The time at which each constant force of interest ends, and that force. The last goes on for ever."""
        if self.path is not None:
            sources = sorted({entry.source for entry in model.catalogue.matching(self.path)})
            if len(sources) > 1:
                refuse(owner, "its interest path", "come from one component", sources)
            return [math.inf], [math.nan]
        if (force := self.flat_force) is not None:
            return [math.inf], [force]
        accrued = [(0.0, 0.0)] + [(years, years * math.log1p(rate)) for years, rate in self.spots]
        forces = [(after - before) / (end - start) for (start, before), (end, after) in pairwise(accrued)]
        return [years for years, _ in self.spots[:-1]] + [math.inf], forces

    def discount(self, owner: str, model: Model) -> Discount | None:
        return Discount(owner, *self.spans(owner, model)) if self else None

    def __repr__(self) -> str:
        return repr(self.path or (dict(self.spots) if len(self.spots) > 1 else self.spots[0][1] if self.spots else 0))


NO_INTEREST = Interest()


def whole_selection(owner: object, term: str, selection: Select) -> Select:
    """A report is fed every event of the kinds that it selects, so it could not honour `above`."""
    if selection.above > -math.inf:
        refuse(owner, term, "be a selection without `above`", selection)
    return selection
