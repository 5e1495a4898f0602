"""Unknown numbers that are drawn together, once a realization."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.dependence.copulas import Copula, NormalCopula, draw_rows
from generators.dependence.matrices import require_consistent, symmetric_matrix
from generators.dependence.samplers import CopulaSampler, MemberSampler, SharedDraw
from generators.distributions.base import Uncertain, as_distribution
from generators.distributions.numerics import Array, table_sampler
from generators.distributions.samplers import Parameter, Sampler
from generators.distributions.sizes import Lognormal, Normal
from generators.distributions.tables import Empirical
from generators.distributions.uncertainty import claim_name
from timeline.guards import finite, instance_of, positive, refuse, suggest, text
from timeline.kernel.stream import Stream
from timeline.run.port import Port

a_copula = instance_of(Copula, "a copula, such as NormalCopula(rank_correlation=0.5)")


def _by_name(owner: object, term: str, value: Any) -> dict[str, Any]:
    pairs = isinstance(value, tuple) and all(isinstance(each, tuple) and len(each) == 2 for each in value)
    if not (pairs or hasattr(value, "keys")) or not len(value):
        refuse(owner, term, "be a dict with an entry for each variable", value)
    for name in (named := dict(value)):
        if not isinstance(name, str) or not name.strip():
            refuse(owner, f"each name in {term}", "be text that is not blank", name)
    return named


def named_distributions(instance: object, attribute: Any, value: Any) -> None:
    """The validator of a dict of distributions, which it stores as pairs."""
    given = _by_name(instance, attribute.alias, value).items()
    pairs = [(name, as_distribution(instance, f"{attribute.alias}[{name!r}]", each)) for name, each in given]
    object.__setattr__(instance, attribute.name, tuple(pairs))


@frozen(repr=False)
class Together:
    name: str = field(validator=text)
    marginals: Any = field(validator=named_distributions)

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.marginals]

    def __getitem__(self, name: str) -> Uncertain:
        if name not in self.names:
            refuse(self, "a variable's name", "be among its marginals", name, suggest(name, self.names))
        at = self.names.index(name)
        return Member(self.marginals[at][1], f"{self.name}.{name}", joint=self, at=at)

    def sample(self, count: int, seed: int | None = None) -> dict[str, Array]:
        """`count` draws of each variable, outside any model."""
        uniforms = draw_rows(self._uniforms(), self, count, seed).T
        readings = zip(self.names, map(self._reading, range(len(self.marginals))), strict=True)
        return {name: np.array([*map(sampler.invert, uniforms[at].tolist())]) for name, (at, sampler) in readings}

    def _uniforms(self) -> CopulaSampler:
        raise NotImplementedError

    def _reading(self, at: int) -> tuple[int, Sampler]:
        """Which uniform a variable reads, and what turns it into a value."""
        raise NotImplementedError


@frozen(repr=False)
class Joint(Together):
    """Unknowns with these `marginals`, joined by a `copula` and drawn once a realization.

    `joint["x"]` stands for one of them as any parameter of any component. The `name` keys their random stream.
    """

    copula: Copula = field(validator=a_copula)

    def __attrs_post_init__(self) -> None:
        for name, marginal in self.marginals:
            if marginal.uncertain:
                refuse(self, f"marginals[{name!r}]", "have no uncertain parameters of its own", marginal)
        if self.copula.uncertain:
            refuse(
                self, "copula", "have no uncertain parameters, as it is itself drawn once a realization", self.copula
            )
        self.copula.check_names(self, self.names)

    @classmethod
    def from_covariance(
        cls, name: str, means: Mapping[str, float], covariance: Any, *, lognormal: bool = False
    ) -> "Joint":
        """Estimates and their covariance matrix, as a fit gives them: multivariate normal.

        With `lognormal` they have the same means and covariances, and are always positive.
        """
        owner, rule = f"Joint {name!r}", positive if lognormal else finite
        centres = {
            key: rule.check(owner, f"means[{key!r}]", each) for key, each in _by_name(owner, "means", means).items()
        }
        matrix = symmetric_matrix(owner, "covariance", covariance).in_order(owner, list(centres))
        if len(matrix) != len(centres):
            refuse(owner, "covariance", f"have a row for each of the {len(centres)} means", len(matrix))
        positive.check_each(owner, "the diagonal of covariance", matrix.diagonal())
        middles = np.array(list(centres.values()))
        if lognormal:
            if (relative := matrix / np.outer(middles, middles)).min() <= -1:
                refuse(owner, "covariance", "be above minus the product of the means", covariance)
            matrix = np.log1p(relative)
            middles = np.log(middles) - matrix.diagonal() / 2
        sds, family = np.sqrt(matrix.diagonal()), Lognormal if lognormal else Normal
        marginals = {key: family(middle, sd) for key, middle, sd in zip(centres, middles, sds, strict=True)}
        matrix = matrix / np.outer(sds, sds)
        require_consistent(owner, "covariance", matrix, " as that of logarithms" * lognormal)
        return cls(name, marginals, NormalCopula(correlation=matrix))

    @staticmethod
    def from_draws(name: str, draws: Any) -> "Draws":
        """A table of equally likely rows, such as a posterior or bootstrap sample: each realization takes one."""
        columns = _by_name(f"Joint {name!r}", "draws", draws)
        return Draws(name, {key: Empirical(column) for key, column in columns.items()})

    def _uniforms(self) -> CopulaSampler:
        return self.copula.sampler_for(self.names)

    def _reading(self, at: int) -> tuple[int, Sampler]:
        return at, self.marginals[at][1].sampler()

    def __repr__(self) -> str:
        return f"Joint({self.name!r}, {dict(self.marginals)!r}, {self.copula!r})"


@frozen(repr=False)
class Draws(Together):
    def __attrs_post_init__(self) -> None:
        if len(set((lengths := {name: len(column.values) for name, column in self.marginals}).values())) > 1:
            refuse(f"Joint {self.name!r}", "draws", "have columns of the same length", lengths)

    def _uniforms(self) -> CopulaSampler:
        return CopulaSampler(1)

    def _reading(self, at: int) -> tuple[int, Sampler]:
        column = np.array(self.marginals[at][1].values)
        return 0, table_sampler(column, np.arange(1, len(column) + 1) / len(column), 0.0, Parameter(column[-1]))

    def __repr__(self) -> str:
        return f"Joint.from_draws({self.name!r}, {len(self.marginals[0][1].values):,} rows of {self.names})"


@frozen(repr=False)
class Member(Uncertain):
    joint: Together = field(kw_only=True)
    at: int = field(kw_only=True)

    def source(self, port: Port, name: str) -> tuple[Sampler, Stream]:
        joint, stream = self.joint, port.stream(f"joint {self.joint.name}", "")
        claim_name(port, joint.name, joint)
        shared = port.shared(("joint", joint.name), lambda: SharedDraw(joint._uniforms(), stream, port.clock))
        return MemberSampler(shared, *joint._reading(self.at)), stream

    def __repr__(self) -> str:
        return f"{self.joint.name}[{self.joint.names[self.at]!r}]"
