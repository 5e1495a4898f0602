"""A mortality table, and the hazard that builds up along it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from attrs import field, frozen

from timeline.guards import fraction, non_negative, positive, refuse, whole
from timeline.report import Array


def force_of(q: Array) -> Array:
    """-log(1 - q), which is infinite where q is 1."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-q))


def hazard_over(years: Array, q: Array, uniform: bool) -> Array:
    """-log of the chance of living for `years` at the yearly rate q. A q of 1 is always spread uniformly."""
    force = force_of(q)
    if not uniform and np.all(q < 1):
        return years * force
    whole_years, part = np.divmod(years, 1.0)
    with np.errstate(invalid="ignore"):  # no years at an infinite force
        in_part = np.where(uniform | (q == 1), force_of(part * q), part * force)
        return np.asarray(np.where(whole_years > 0, whole_years * force, 0.0) + in_part)


@frozen(repr=False)
class MortalityTable:
    """A mortality table: `q[k]` is the chance that a life aged exactly `first_age + k` dies within the year."""

    q: Sequence[float] = field(validator=fraction.each)
    first_age: int = field(default=0, validator=whole)

    def __attrs_post_init__(self) -> None:
        if not self.q:
            refuse(self, "q", "hold at least one rate", self.q)
        if 1 in self.q:
            last = self.q.index(1)
            if any(rate < 1 for rate in self.q[last:]):
                refuse(self, "q", f"end at its rate of 1, at age {self.first_age + last}", self.q[last:])
            object.__setattr__(self, "q", self.q[: last + 1])

    @classmethod
    def from_survivors(cls, survivors: Sequence[float], first_age: int = 0) -> "MortalityTable":
        """From the number alive at each whole age, l(x). The last age has no rate of its own."""
        owner = cls.__name__
        alive = non_negative.check_each(owner, "survivors", survivors)
        if len(alive) < 2:
            refuse(owner, "survivors", "be given for at least two ages", alive)
        positive.check(owner, "survivors[0]", alive[0])
        for at, (before, after) in enumerate(pairwise(alive), 1):
            if after > before:
                refuse(owner, f"survivors[{at}]", f"be no more than the {before:g} of the age before", after)
        return cls([(before - after) / before for before, after in pairwise(alive) if before], first_age)

    @property
    def end(self) -> int:
        """The age at which its last year ends."""
        return self.first_age + len(self.q)

    def hazard_to(self, ages: Array, uniform: bool) -> Array:
        """-log of the chance of living from `first_age` to each age, which must lie within the table."""
        q = np.array([*self.q, 0.0])
        years, part = np.divmod(np.minimum(ages, self.end) - self.first_age, 1.0)
        rows = years.astype(int)
        return np.asarray(np.concatenate([[0.0], np.cumsum(force_of(q))])[rows] + hazard_over(part, q[rows], uniform))

    def __repr__(self) -> str:
        return f"<MortalityTable of ages {self.first_age} to {self.end - 1}>"
