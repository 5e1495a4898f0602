"""A block of life policies (Robbins), and where its actual claims fall."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from generators.distributions.base import ParameterRule, Uncertain, running_parameter
from generators.lives.deaths import ClaimsTally, Deaths
from generators.lives.table import MortalityTable, hazard_over
from timeline import Component, Model, Select, codes
from timeline.guards import (
    Rule,
    fraction,
    instance_of,
    is_number,
    listed,
    non_negative,
    one_of,
    positive,
    refuse,
    text,
)
from timeline.kernel.process import Process
from timeline.kernel.tally import Tally
from timeline.report import Array, Measure
from timeline.run.port import Port
from timeline.terms.calendar import Moment, check_moment
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset


def _for_all_or_each(rule: Rule) -> Any:
    def validate(instance: object, attribute: Any, value: Any) -> None:
        (rule if is_number(value) or isinstance(value, str) else rule.each)(instance, attribute, value)

    return validate


class _SharedOrEach(ParameterRule):
    """A number or a distribution for the whole block, or a number for each life."""

    def check(self, owner: object, term: str, value: Any) -> Any:
        if isinstance(value, Iterable) and not isinstance(value, str):
            return self.rule.check_each(owner, term, value)
        return super().check(owner, term, value)


def _expiries(instance: object, attribute: Any, values: Any) -> None:
    checked = (
        None
        if each is None or (is_number(each) and each == math.inf)
        else check_moment(instance, f"expiries[{at}]", each)
        for at, each in enumerate(listed(instance, "expiries", values))
    )
    object.__setattr__(instance, attribute.name, tuple(checked))


def _ids(instance: object, attribute: Any, values: Any) -> None:
    ids = tuple(each.item() if isinstance(each, np.generic) else each for each in listed(instance, "ids", values))
    for each, count in Counter(ids).most_common(1):
        if count > 1:
            refuse(instance, "ids", "be unique", each, f" {count} times (add up the policies on one life)")
    object.__setattr__(instance, attribute.name, ids)


@frozen(repr=False)
class Lives(Component):
    """Independent lives, each of which pays its face amount when it dies. Give `q`, or `ages` and a `table`.

    q: the chance of dying within a year, the same every year; one for all lives or one for each.
    ages: exact ages at time zero, which need not be whole.
    expiries: the time or date at which each life's cover ends, or None if it does not.
    factor: multiplies the force of mortality: one number, one for each life, or a distribution that is drawn
        once a realization for the whole block.
    within_year: deaths within a year come at a 'constant force', or are 'uniform'.
    ids: shown as each death's `life`; by default its place in the lists.
    """

    name: str = field(validator=text)
    face_amounts: Sequence[float] = field(validator=positive.each)
    q: float | Sequence[float] | None = field(default=None, validator=optional(_for_all_or_each(fraction)))
    ages: Sequence[float] | None = field(default=None, kw_only=True, validator=optional(non_negative.each))
    table: MortalityTable | None = field(
        default=None, kw_only=True, validator=optional(instance_of(MortalityTable, "a MortalityTable"))
    )
    expiries: Sequence[Moment | None] | None = field(default=None, kw_only=True, validator=optional(_expiries))
    factor: Any = field(default=1.0, kw_only=True, validator=_SharedOrEach(positive))
    within_year: str = field(default="constant force", kw_only=True, validator=one_of("constant force", "uniform"))
    ids: Sequence[Hashable] | None = field(default=None, kw_only=True, validator=optional(_ids))
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        given = [term for term in ("q", "ages", "table") if getattr(self, term) is not None]
        if given not in (["q"], ["ages", "table"]):
            refuse(self, "its mortality", "be given as q, or as ages and a table", given)
        for term in ("q", "ages", "expiries", "factor", "ids"):
            if isinstance(values := getattr(self, term), tuple) and len(values) != len(self.face_amounts):
                refuse(self, term, f"be as many as the {len(self.face_amounts)} face amounts", len(values))
        if self.table is not None and self.ages is not None:
            first, end = self.table.first_age, self.table.end
            for at, age in enumerate(self.ages):
                if not first <= age < end:
                    refuse(self, f"ages[{at}]", f"be within the table, from {first} to below {end}", age)

    def death_probabilities(self, horizon: Moment = 1, *, start: Moment | None = None) -> Array:
        """The exact chance that each life dies while covered, before the horizon."""
        if isinstance(self.factor, Uncertain):
            refuse(self, "factor", "be fixed for the probabilities to be exact", self.factor)
        return np.asarray(-np.expm1(-self._hazards(Model([self], horizon, start=start))))

    def percentile(
        self,
        actual: float,
        horizon: Moment = 1,
        *,
        start: Moment | None = None,
        realizations: int = 10_000,
        seed: int | None = None,
    ) -> "ClaimsPercentile":
        """Where actual claims fall among the totals that this mortality gives over the horizon."""
        actual = non_negative.check(self, "actual", actual)
        model = Model([self], horizon, start=start)
        results = model.simulate(realizations, {"claims": _Claims()}, seed=seed)
        totals = results["claims"]
        tied = np.isclose(totals, actual, rtol=1e-12, atol=0)  # the order of adding moves the last digits
        below = float(np.mean((totals < actual) & ~tied))
        at_or_below = float(np.mean((totals < actual) | tied))
        error = math.sqrt(at_or_below * (1 - at_or_below) / len(totals))
        return ClaimsPercentile(actual, float(totals.mean()), below, at_or_below, error, len(totals), results.seed)

    def declare_in(self, model: Model) -> Declaration:
        paid = Emission(codes.PAID_LOSS, tags=self.tags, also=codes.INCURRED_LOSS, whole=True, inherits=False)
        return Declaration((paid,))

    def check_against(self, model: Model) -> None:
        covered = self._years_covered(model)
        if self.table is not None and self.table.q[-1] < 1:
            reached = self.column("ages") + covered
            for at in np.flatnonzero(reached > self.table.end + 1e-9)[:1]:
                rule = f"reach age {reached[at]:g}, as life {self._id(int(at))!r} may, or end with a q of 1"
                refuse(self, "table", rule, self.table)

    def make_process(self, port: Port) -> Process:
        drawn = running_parameter(self.factor if isinstance(self.factor, Uncertain) else 1.0, port)
        return Deaths(port, self._hazards(port.model), drawn)

    def column(self, term: str) -> Array:
        """A term with a number for each life. A drawn factor counts as 1."""
        return self._columns[term]

    @cached_property
    def _columns(self) -> dict[str, Array]:
        factor = 1.0 if isinstance(self.factor, Uncertain) else self.factor
        terms = {"face_amounts": self.face_amounts, "q": self.q, "ages": self.ages, "factor": factor}
        count = len(self.face_amounts)
        return {term: np.broadcast_to(given, count) for term, given in terms.items() if given is not None}

    def describe(self, row: int, time: float) -> dict[str, Any]:
        """The details of a death."""
        return {"life": self._id(row)} if self.ages is None else {"life": self._id(row), "age": self.ages[row] + time}

    def _id(self, row: int) -> Hashable:
        return row if self.ids is None else self.ids[row]

    def _years_covered(self, model: Model) -> Array:
        if self.expiries is None:
            return np.full(len(self.face_amounts), model.horizon)
        times = {when: model.calendar.time(when, self, "expiries") for when in set(self.expiries) if when is not None}
        return np.clip([model.horizon if when is None else times[when] for when in self.expiries], 0, model.horizon)

    def _hazards(self, model: Model) -> Array:
        years, uniform = self._years_covered(model), self.within_year == "uniform"
        if self.table is None:
            hazards = hazard_over(years, self.column("q"), uniform)
        else:
            ages = self.column("ages")
            hazards = self.table.hazard_to(ages + years, uniform) - self.table.hazard_to(ages, uniform)
        return np.asarray(np.maximum(hazards, 0) * self.column("factor"))


@frozen
class ClaimsPercentile:
    """The shares of simulated totals `below`, and `at_or_below`, the `actual`. The standard error is the second's."""

    actual: float
    mean: float
    below: float
    at_or_below: float
    standard_error: float
    realizations: int
    seed: int

    def __str__(self) -> str:
        claims = f"Claims of {self.actual:,.2f}, against a mean of {self.mean:,.2f},"
        if self.below == 1 or self.at_or_below == 0:
            return f"{claims} are {'above' if self.below else 'below'} all {self.realizations:,} simulated totals"
        ties = f" ({100 * self.below:.2f} without ties)" if self.below < self.at_or_below else ""
        return f"{claims} fall at percentile {100 * self.at_or_below:.2f} ± {100 * self.standard_error:.2f}{ties}"


@frozen
class _Claims(Measure):
    def selections(self) -> tuple[Select, ...]:
        return (Select(codes.PAID_LOSS),)

    def tally(self, model: Model) -> Tally:
        return ClaimsTally()
