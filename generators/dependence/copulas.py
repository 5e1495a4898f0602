"""Copulas. Each can be given by Spearman's rank correlation, which no choice of marginals alters."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np
from attrs import evolve, field, frozen
from attrs.validators import optional

from generators.dependence import samplers
from generators.dependence.matrices import Matrix, coefficient, correlations, require_consistent, square_root
from generators.dependence.samplers import CopulaSampler
from generators.distributions.base import Uncertain, fields_of, free_stream, parameter, shorten
from generators.distributions.numerics import Array, integrate, least_where, root, special
from generators.distributions.uncertainty import survey, unknowns_of
from timeline.guards import Rule, flag, label, one_of, positive_whole, refuse, whole
from timeline.kernel.stream import Stream
from timeline.run.port import Port

if TYPE_CHECKING:
    from timeline import Context

_concordance = optional(parameter(Rule("be from 0 to 0.999", lambda x: 0 <= x <= 0.999)))


def _from(least: float, most: float) -> Any:
    return parameter(Rule(f"be from {least:,} to {most:,}", lambda x: least <= x <= most))


class Copula:
    """How several variables move together, apart from the distribution of each."""

    @property
    def size(self) -> int | None:
        """The number of variables, or None if it joins any number."""
        return None

    @cached_property
    def uncertain(self) -> bool:
        """Whether a parameter is a distribution, drawn once a realization."""
        return bool(self._unknowns())

    def parameter_names(self, component: object) -> list[str]:
        return sorted({use.name for use in survey(component).values()})

    def check_size(self, owner: object, size: int) -> None:
        if self.size not in (None, size):
            refuse(owner, "copula", f"join {size} variables", self, f", which joins {self.size}")

    def sampler(self, size: int) -> CopulaSampler:
        return self._checked_sampler(size, None)

    def sampler_for(self, names: Sequence[str]) -> CopulaSampler:
        """For these variables in this order, which a labelled matrix is brought into."""
        return self._checked_sampler(len(names), names)

    def check_names(self, owner: object, names: Sequence[str]) -> None:
        """Refuses, as its owner is built, variables that it cannot join."""
        self.check_size(owner, len(names))
        if not self.uncertain:
            self._sampler(len(names), names)

    def running(self, port: Port, names: Sequence[str] = ()) -> Any:
        """The sampler that a component uses. Its uncertain parameters are drawn as each realization starts."""
        if not names:  # a plain component's, which `draw` serves
            for _, unknown in self._unknowns():
                unknown.running(port)
            return _NotOneValue(port.label, self)
        if not self.uncertain:
            return self.sampler_for(names)
        sampler = samplers.RedrawnCopulaSampler(len(names))
        unknowns_of(port).keep_current(sampler, self, lambda drawn: drawn._sampler(len(names), names))
        return sampler

    def sample(self, count: int, size: int | None = None, seed: int | None = None) -> Array:
        """`count` rows of `size` uniforms, outside any model. By default two, or as many as its matrix has."""
        return draw_rows(self.sampler(self._size_asked(size)), self, count, seed)

    def draw(self, context: "Context", size: int | None = None) -> list[float]:
        """One row of `size` uniforms, in a component of your own. By default two, or as many as its matrix has."""
        drawn = tuple((name, context.draw(unknown)) for name, unknown in self._unknowns()) if self.uncertain else ()
        return context.draw(_row(self, drawn, self._size_asked(size)))  # type: ignore[return-value]

    def _size_asked(self, size: int | None) -> int:
        return (self.size or 2) if size is None else int(positive_whole.check(self, "size", size))

    def _unknowns(self) -> list[tuple[str, Uncertain]]:
        return [(name, value) for name, value in self._terms() if isinstance(value, Uncertain)]

    def _sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        raise NotImplementedError

    def _checked_sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        if self.uncertain:
            refuse(self, "its parameters", "be numbers here, where they cannot be drawn once a realization", self)
        self.check_size(label(self), size)
        return self._sampler(size, names)

    def _terms(self) -> list[tuple[str, Any]]:
        """Those that were given."""
        terms = [(term, getattr(self, term.name)) for term in fields_of(self)]
        return [(term.name, value) for term, value in terms if value != term.default]

    def _one_of(self, *terms: str) -> str:
        given = [term for term in terms if getattr(self, term) is not None]
        if len(given) != 1:
            refuse(self, "its strength", f"be given as just one of {', '.join(terms)}", given)
        return given[0]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={shorten(value)}' for name, value in self._terms())})"


@frozen
class _Row:
    """Uniforms in the guise of a distribution, so that `context.draw` keeps a sampler of them for each run."""

    copula: Copula
    size: int

    uncertain = False

    def sampler(self) -> "_RowSampler":
        return _RowSampler(self.copula.sampler(self.size))

    def running(self, port: Port) -> "_RowSampler":
        return self.sampler()


@frozen
class _RowSampler:
    uniforms: CopulaSampler

    def draw(self, stream: Stream) -> list[float]:
        self.uniforms.draw(stream)
        return [self.uniforms.uniform(at) for at in range(self.uniforms.size)]


@lru_cache(64)
def _row(copula: Any, drawn: tuple[tuple[str, float], ...], size: int) -> _Row:
    return _Row(evolve(copula, **dict(drawn)), size)


@frozen
class _NotOneValue:
    owner: str
    copula: Copula

    def draw(self, stream: Stream) -> NoReturn:
        refuse(self.owner, "what it draws from", "be a distribution", self.copula, " (use copula.draw(context))")


def draw_rows(sampler: CopulaSampler, owner: object, count: int, seed: int | None) -> Array:
    stream, places = free_stream(owner, seed), range(sampler.size)
    rows = np.empty((int(whole.check(owner, "count", count)), sampler.size))
    for row in rows:
        sampler.draw(stream)
        row[:] = [sampler.uniform(at) for at in places]
    return rows


@frozen(repr=False)
class Elliptical(Copula):
    rank_correlation: Any = field(default=None, validator=optional(correlations))
    kendall: Any = field(default=None, kw_only=True, validator=optional(correlations))
    correlation: Any = field(default=None, kw_only=True, validator=optional(correlations))

    def __attrs_post_init__(self) -> None:
        if self.size is not None and not self.uncertain:
            self._matrix(self, self.size, None)

    @property
    def _term(self) -> str:
        return self._one_of("rank_correlation", "kendall", "correlation")

    @property
    def size(self) -> int | None:
        given = getattr(self, self._term)
        return len(given.rows) if isinstance(given, Matrix) else None

    def check_size(self, owner: object, size: int) -> None:
        Copula.check_size(self, owner, size)
        if self.size is None and not self.uncertain:
            self._matrix(owner, size, None)

    def _from_ranks(self, ranks: Array) -> Array:
        raise NotImplementedError

    def _matrix(self, owner: object, size: int, names: Sequence[str] | None) -> Array:
        """The correlations of the underlying normal variables."""
        given = getattr(self, self._term)
        matrix = given.in_order(owner, names) if isinstance(given, Matrix) else np.full((size, size), given)
        if self._term != "correlation":
            matrix = np.clip(matrix, -1, 1)
            matrix = np.sin(math.pi / 2 * matrix) if self._term == "kendall" else self._from_ranks(matrix)
        np.fill_diagonal(matrix, 1)
        when = "" if self._term == "correlation" else " when turned into the correlations of normal variables"
        require_consistent(owner, f"the {size} by {size} matrix of {self._term}", matrix, when)
        return matrix


@frozen(repr=False)
class NormalCopula(Elliptical):
    """The normal copula: Tenenbein's normal method for any number of variables, with no tail dependence.

    Give one of `rank_correlation` (Spearman's), `kendall` (tau) and `correlation` (of the normal variables): a
    number for every pair, or a matrix.
    """

    def _from_ranks(self, ranks: Array) -> Array:
        return 2 * np.sin(math.pi / 6 * ranks)

    def _sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        return samplers.NormalCopulaSampler(size, square_root(self._matrix(self, size, names)))


@lru_cache(16)
def _student_ranks(degrees: float) -> Callable[[Array], Array]:
    """Spearman's coefficient as a function of the arcsine of the correlation.

    It is 6 / pi * E[asin(r * sqrt(B * C / ((A + B) * (A + C))))] for independent chi-squared A, B and C.
    """
    scores, weights = np.polynomial.hermite_e.hermegauss(40)
    tails = special().ndtr(-np.abs(scores))
    squares = np.where(
        scores < 0, special().gammaincinv(degrees / 2, tails), special().gammainccinv(degrees / 2, tails)
    )
    shares = np.sqrt(squares / (squares[:, None] + squares))
    shrinking, weights = shares[:, :, None] * shares[:, None, :], weights / weights.sum()

    def ranks(angles: Array) -> Any:
        return np.array([np.arcsin(math.sin(each) * shrinking) @ weights @ weights @ weights for each in angles])

    curve = np.polynomial.Chebyshev.interpolate(ranks, 24, domain=[0, math.pi / 2])
    return curve / curve(math.pi / 2)


@frozen(repr=False)
class StudentCopula(Elliptical):
    """The t copula: the fewer its `degrees` of freedom, the more that extremes come together, in both tails.

    Its strength is given as for `NormalCopula`.
    """

    degrees: Any = field(kw_only=True, validator=_from(1, 1000))

    def _from_ranks(self, ranks: Array) -> Any:
        wanted, places = np.unique(np.abs(ranks), return_inverse=True)
        curve = _student_ranks(self.degrees)
        angles = least_where(lambda angle: (curve(angle) >= wanted) & (wanted < 1), 0.0, math.pi / 2, len(wanted))
        return np.sign(ranks) * np.sin(angles)[places].reshape(ranks.shape)

    def _sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        log_beta = math.lgamma(self.degrees / 2) + math.lgamma(0.5) - math.lgamma(self.degrees / 2 + 0.5)
        return samplers.StudentCopulaSampler(size, square_root(self._matrix(self, size, names)), self.degrees, log_beta)


@frozen(repr=False)
class Archimedean(Copula):
    _draws: ClassVar[type[samplers.ClaytonSampler]]

    rank_correlation: Any = field(default=None, kw_only=True, validator=_concordance)
    kendall: Any = field(default=None, kw_only=True, validator=_concordance)
    theta: Any = field(default=None, kw_only=True)
    flipped: bool = field(default=False, kw_only=True, validator=flag)

    def __attrs_post_init__(self) -> None:
        self._one_of("rank_correlation", "kendall", "theta")

    @cached_property
    def _theta(self) -> float:
        if self.theta is not None:
            return float(self.theta)
        if self.kendall is not None:
            return self._from_kendall(self.kendall)
        if (ranks := self.rank_correlation or 0.0) < 1e-6:
            return self._from_kendall(ranks / 1.5)
        return self._from_kendall(root(lambda tau: self._ranks(self._from_kendall(tau)) - ranks, ranks / 2, ranks))

    def _from_kendall(self, tau: float) -> float:
        raise NotImplementedError

    def _ranks(self, theta: float) -> float:
        raise NotImplementedError

    def _sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        if self._theta < self._from_kendall(1e-12):
            return CopulaSampler(size)
        return self._draws(size, self.flipped, self._theta)


@frozen(repr=False)
class Clayton(Archimedean):
    """The Clayton copula, in which small values come together; `flipped`, large ones do.

    Give one of `rank_correlation`, `kendall` and `theta`.
    """

    theta: Any = field(default=None, kw_only=True, validator=optional(_from(0, 10_000)))

    _draws = samplers.ClaytonSampler

    def _from_kendall(self, tau: float) -> float:
        return 2 * tau / (1 - tau)

    def _ranks(self, theta: float) -> float:
        """12 times the integral of the copula, less 3: over v = u * w, by the trapezium rule in log-odds."""
        x = 1 / (1 + np.exp(-np.arange(-30, 30, 0.25)))
        u, w, weights = x[:, None], x, 0.25 * x * (1 - x)
        copula = u * w * np.exp(-np.log1p(w**theta * -np.expm1(theta * np.log(u))) / theta)
        return float(24 * weights @ (u * copula) @ weights - 3)


@frozen(repr=False)
class Gumbel(Archimedean):
    """The Gumbel copula, in which large values come together; `flipped`, small ones do.

    Give one of `rank_correlation`, `kendall` and `theta`.
    """

    theta: Any = field(default=None, kw_only=True, validator=optional(_from(1, 10_000)))

    _draws = samplers.GumbelSampler

    def _from_kendall(self, tau: float) -> float:
        return 1 / (1 - tau)

    def _ranks(self, theta: float) -> float:
        def integrand(t: Array) -> Array:
            return (1 + (1 - t) * (1 + (t / (1 - t)) ** theta) ** (1 / theta)) ** -2

        return 24 * integrate(integrand, np.array([0, 0.25, 0.45, 0.49, 0.5])) - 3


def _uniform_ranks(c: float) -> float:
    return c * (10 - 13 * c) / (10 * (1 - c) ** 2) if c <= 0.5 else (3 * c**3 + 16 * c**2 - 11 * c + 2) / (10 * c**3)


# Spearman's coefficient for a weight c, in the order of the sampler's bases.
_BLENDS: dict[str, Callable[[float], float]] = {
    "uniform": _uniform_ranks,
    "exponential": lambda c: c * (3 - 2 * c) / (2 - c),
    "double exponential": lambda c: c * (9 - 18 * c**2 + 14 * c**3 - 3 * c**4) / (2 * (2 - c) ** 2),
}


@frozen(repr=False)
class Tenenbein(Copula):
    """Tenenbein's copula of two variables, by their rank correlation.

    They are ranked as u and `c * u + (1 - c) * v`, for independent u and v from the `base` distribution.
    """

    rank_correlation: Any = field(validator=parameter(coefficient))
    base: str = field(default="normal", validator=one_of("normal", *_BLENDS))

    @property
    def size(self) -> int:
        return 2

    @property
    def c(self) -> float:
        """The weight that gives the size of the rank correlation. A negative one reverses the second variable."""
        if self.uncertain:
            refuse(self, "rank_correlation", "be a number for there to be one c", self.rank_correlation)
        ranks = float(abs(self.rank_correlation))
        if ranks in (0, 1):
            return ranks
        if self.base == "normal":
            correlation = 2 * math.sin(math.pi * ranks / 6)
            return correlation / (correlation + math.sqrt(1 - correlation**2))
        return root(lambda c: _BLENDS[self.base](c) - ranks, 0, 1)

    def _sampler(self, size: int, names: Sequence[str] | None) -> CopulaSampler:
        c, opposed = self.c, self.rank_correlation < 0
        if self.base != "normal":
            return samplers.BlendSampler(list(_BLENDS).index(self.base), c, opposed)
        spread = math.sqrt(c**2 + (1 - c) ** 2) * (-1 if opposed else 1)
        return samplers.NormalCopulaSampler(2, [1.0, c / spread, (1 - c) / spread])
