"""The index clause, which keeps a layer's retention and limit at their real value."""

import math
from typing import Any, ClassVar

from attrs import field, frozen
from attrs.validators import optional

from contracts.clauses.base import Clause
from timeline import ModelError, Select, codes
from timeline.guards import Rule, one_of, positive, refuse, text
from timeline.run.port import Port

_margin = Rule("be a rise in the index, from 0 to below 5", lambda x: 0 <= x < 5)


def _index(instance: object, attribute: Any, value: Any) -> None:
    if not isinstance(value, Select):
        text(instance, attribute, value)
    elif not value.codes or value.above > -math.inf:
        refuse(instance, "index", "have a code and no threshold, if it is a Select", value)


@frozen
class IndexClause(Clause):
    """Multiplies the retention and limit by the sum of a claim's payments over the sum of their deflated values.

    index: the name of the component whose IDX events it follows, or a `Select` for another code.
    franchise: a payment is deflated, in full, only once the index has risen by more than this.
    severe: a payment is deflated only by the rise beyond this (the severe inflation clause).
    at: each 'payment' is deflated by the index at its own date, or all by the index at 'settlement'.
    base: the level that counts as no rise. By default the index as each contract year begins.
    """

    subject: ClassVar[str] = "index"
    index: str | Select = field(validator=_index)
    franchise: float = field(default=0.0, kw_only=True, validator=_margin)
    severe: float = field(default=0.0, kw_only=True, validator=_margin)
    at: str = field(default="payment", kw_only=True, validator=one_of("payment", "settlement"))
    base: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def __attrs_post_init__(self) -> None:
        if self.franchise and self.severe:
            refuse(self, "severe", "be left out when there is a franchise", self.severe)

    @property
    def selection(self) -> Select:
        return self.index if isinstance(self.index, Select) else Select(codes.INDEX, source=self.index)

    def deflator(self, rise: float) -> float:
        """What a payment is divided by, when the index stands at `rise` times its base."""
        if self.severe:
            return max(rise / (1 + self.severe), 1.0)
        if self.franchise and (rise < 1 + self.franchise or math.isclose(rise, 1 + self.franchise, rel_tol=1e-12)):
            return 1.0
        return rise


class Indexation:
    """The running state: each claim's payments, as made and deflated."""

    def __init__(self, clause: IndexClause, port: Port) -> None:
        selection = clause.selection
        self._clause = clause
        self._label = port.label
        self._series = port.series(selection.codes, selection.sources or None, dict(selection.tags))
        self._paid: dict[Any, tuple[float, float]] = {}

    def clear(self) -> None:
        self._paid.clear()

    def deflate(self, claim: Any, year_opens: float, incurred: float, paid: float) -> tuple[float, float]:
        """A claim's incurred and paid amounts in money of the base date. What is outstanding is taken as paid today."""
        base = self._clause.base or self._level(self._series.as_of(year_opens, math.nan), "as its year begins")
        deflator = self._clause.deflator(self._level(self._series.latest(math.nan), "by each payment") / base)
        before = self._paid.get(claim, (0.0, 0.0))
        after = self._paid[claim] = self._moved(before, paid, deflator)
        return self._moved(after, incurred, deflator)[1], after[1]

    def _moved(self, before: tuple[float, float], total: float, deflator: float) -> tuple[float, float]:
        paid, deflated = before
        if total == paid:
            return before
        if min(total, paid) <= 0:
            return total, total / deflator
        if total < paid:  # a refund comes off all earlier payments alike
            return total, deflated * (total / paid)
        return total, total / deflator if self._clause.at == "settlement" else deflated + (total - paid) / deflator

    def _level(self, level: float, when: str) -> float:
        if not level > 0:
            raise ModelError(
                f"{self._label}: the index of its IndexClause must have a positive value {when}, got {level}"
            )
        return level
