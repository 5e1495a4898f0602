"""What every distribution offers, and how terms take distributions and uncertain numbers."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import attrs
import numpy as np
from attrs import field, frozen
from attrs.validators import optional
from numpy.typing import ArrayLike

from generators.distributions.law import Law
from generators.distributions.numerics import Array, Function
from generators.distributions.samplers import Parameter, Sampler
from timeline.errors import ModelError
from timeline.guards import Rule, finite, is_number, label, listed, positive_whole, refuse, text, whole
from timeline.kernel.stream import Stream
from timeline.run.port import Port

if TYPE_CHECKING:
    from timeline.door.context import Context

# Where a tail index depends on a parameter, values of it less likely than this are left out.
NEGLIGIBLE = 1e-12


class Distribution(Law):
    """Any distribution of sizes, counts or delays; `Distribution.of` makes one from SciPy's.

    Any parameter may itself be a distribution, drawn once a realization.
    """

    _wraps = "base"

    @staticmethod
    def of(law: Any) -> "Distribution":
        """A distribution from SciPy, or a number, with the methods of this class."""
        return as_distribution("Distribution.of", "its argument", law)

    @classmethod
    def from_mean(cls, mean: Any, cv: Any = None, **others: Any) -> "Distribution":
        """The member of the family with this mean and coefficient of variation. Either may be a distribution."""
        from generators.distributions.uncertainty import build

        return build(cls, "_matching", {"mean": mean, "cv": cv, **others})

    @classmethod
    def _matching(cls, *_: Any, **__: Any) -> "Distribution":
        raise ModelError(f"{cls.__name__}: it has no from_mean, as a mean and a cv do not settle it")

    @cached_property
    def uncertain(self) -> bool:
        """Whether any parameter is drawn once a realization."""
        return any(part.uncertain for part in self._parts())

    @property
    def tail_index(self) -> float:
        """Moments of this order and above are infinite."""
        return min(self._tails)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Any: ...
    def cdf(self, x: ArrayLike) -> Any:
        """P(X <= x)."""
        return self._each("cdf", "x", x, self._clipped(self._cdf, 0, 1))

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: ArrayLike) -> Any: ...
    def sf(self, x: ArrayLike) -> Any:
        """P(X > x), with its precision kept far out in the tail."""
        return self._each("sf", "x", x, self._clipped(self._sf, 1, 0))

    def pmf(self, count: ArrayLike) -> Any:
        """P(X = count), of a distribution of counts."""
        if not self.whole:
            refuse(self, "pmf", "be asked of a distribution of whole numbers", self)
        return self._each("pmf", "count", count, lambda k: np.exp(self._log_mass(k - 1, k)) * (k == np.floor(k)))

    @overload
    def quantile(self, probability: float) -> float: ...
    @overload
    def quantile(self, probability: ArrayLike) -> Any: ...
    def quantile(self, probability: ArrayLike) -> Any:
        """The least x with P(X <= x) >= probability."""
        return self._each("quantile", "probability", probability, lambda p: self._quantile(p, 1 - p))

    def isf(self, probability: ArrayLike) -> Any:
        """The least x with P(X > x) <= probability."""
        return self._each("isf", "probability", probability, lambda q: self._quantile(1 - q, q))

    def moment(self, order: int) -> float:
        """E[X ** order]: infinite if it diverges, and NaN if it diverges both ways."""
        order = int(positive_whole.check(self, "order", order))
        return self._finite("moment", order, lambda: self._moment(order))

    @property
    def mean(self) -> float:
        return self._finite("mean", 1, self._expected)

    @property
    def variance(self) -> float:
        return self._finite("variance", 2, self._spread)

    @property
    def sd(self) -> float:
        return math.sqrt(self.variance)

    @property
    def cv(self) -> float:
        """The standard deviation over the mean."""
        return self.sd / self.mean if self.mean else math.nan

    @property
    def skewness(self) -> float:
        return self._finite("skewness", 3, self._skew) if 0 < self.variance < math.inf else math.nan

    def limited_mean(self, limit: ArrayLike, order: int = 1) -> Any:
        """The limited expected value, E[min(X, limit) ** order]."""

        def at(limits: Array) -> Array:
            return np.array([(self if each == math.inf else self.capped(each)).moment(order) for each in limits])

        return self._each("limited_mean", "limit", limit, at)

    def between(self, low: Any = -math.inf, high: Any = math.inf) -> "Distribution":
        """Conditional on lying from `low` to `high`, both included."""
        from generators.distributions.transforms import Between

        return Between(self, low, high)

    def scaled(self, factor: Any) -> "Distribution":
        """`factor * X`. A distribution as the factor is drawn once a realization: projection uncertainty."""
        from generators.distributions.transforms import Scaled

        return Scaled(self, factor)

    def shifted(self, amount: Any) -> "Distribution":
        """`X + amount`."""
        from generators.distributions.transforms import Shifted

        return Shifted(self, amount)

    def capped(self, limit: Any) -> "Distribution":
        """`min(X, limit)`."""
        from generators.distributions.transforms import Capped

        return Capped(self, limit)

    def sample(self, count: int, seed: int | None = None) -> Array:
        """Independent draws, outside any model."""
        draw, stream = self.sampler().draw, free_stream(self, seed)
        return np.array([draw(stream) for _ in range(int(whole.check(self, "count", count)))])

    def midpoints(self, count: int, seed: int | None = None) -> Array:
        """Herzog's sample: the quantiles at (2i - 1) / (2 * count), in a random order."""
        count = int(positive_whole.check(self, "count", count))
        values: Array = self.quantile((np.arange(count) + 0.5) / count)
        return free_stream(self, seed).numpy().permutation(values)

    def sampler(self) -> Sampler:
        """Its compiled side, which has no state and is made once."""
        self._require_certain("sampler")
        return self._kept_sampler

    def running(self, port: Port) -> Sampler:
        """The sampler that a component uses. Its uncertain parameters are drawn as each realization starts."""
        if not self.uncertain:
            return self.sampler()
        from generators.distributions.uncertainty import unknowns_of

        return unknowns_of(port).sampler(self)

    def parameter_names(self, component: object) -> list[str]:
        """The values of the tag `parameter` on all the PAR events of a component that this is a term of."""
        from generators.distributions.uncertainty import survey

        return sorted({use.name for use in survey(component).values()})

    def __deepcopy__(self, memo: object) -> "Distribution":
        return self  # it never changes, and an unknown must stay the same unknown

    def __repr__(self) -> str:
        fields = [each for each in fields_of(self) if each.init]
        shown = [f"{each.alias}={shorten(getattr(self, each.name))}" for each in fields if not self._is_default(each)]
        return f"{type(self).__name__}({', '.join(shown)})"

    def _is_default(self, term: Any) -> bool:
        return term.default is not attrs.NOTHING and getattr(self, term.name) == term.default

    def _parts(self) -> Iterator["Distribution"]:
        for term in fields_of(self):
            value = getattr(self, term.name)
            if isinstance(value, Distribution):
                yield value
            elif isinstance(term.validator, ForEach):
                yield from (each for each in value if isinstance(each, Distribution))

    def _require_certain(self, asked: str) -> None:
        if self.uncertain:
            raise ModelError(
                f"{self!r}: its {asked} differs from one realization to the next, as it has uncertain parameters. "
                "Give them numbers, or simulate it in a model"
            )

    def _each(self, method: str, term: str, given: Any, function: Function) -> Any:
        """A float for a number, an array for an array."""
        self._require_certain(method)
        values = np.asarray(float(given) if is_number(given) else given)
        if values.dtype.kind not in "iuf" or np.isnan(values).any():
            refuse(f"{label(self)}.{method}", term, "be a number or an array of numbers", given)
        if term == "probability" and (outside := values[(values < 0) | (values > 1)]).size:
            Rule("be between 0 and 1", lambda p: 0 <= p <= 1).check(f"{label(self)}.{method}", term, outside[0])
        with np.errstate(all="ignore"):
            answer = function(values.astype(float).ravel()).reshape(values.shape)
        return answer if values.ndim else float(answer)

    def _finite(self, asked: str, order: int, compute: Any) -> float:
        self._require_certain(asked)
        left, right = (index <= order for index in self._tails)
        if left or right:
            return (math.inf if right else 0.0) + ((-1) ** order * math.inf if left else 0.0)
        with np.errstate(all="ignore"):
            return float(compute())


def fields_of(terms: Any) -> Any:
    return attrs.fields(kind) if attrs.has(kind := type(terms)) else ()


def free_stream(owner: object, seed: int | None) -> Stream:
    chosen = np.random.SeedSequence().entropy if seed is None else whole.check(owner, "seed", seed)
    return Stream(chosen, "sample")  # type: ignore[arg-type]


def shorten(value: Any) -> str:
    if isinstance(value, tuple):
        shown = [shorten(each) for each in value[:8]] + [f"... {len(value):,} in all"] * (len(value) > 8)
        return f"[{', '.join(shown)}]"
    if isinstance(value, Uncertain) and value.name is None and type(value) is Uncertain:
        return repr(value.distribution)
    return repr(value).removesuffix(".0") if isinstance(value, float) else repr(value)


def as_distribution(owner: object, term: str, value: Any) -> Distribution:
    """One of ours as it is, a number as a constant, or a distribution from SciPy."""
    if isinstance(value, Distribution):
        return value
    if is_number(value):
        return Constant(finite.check(owner, term, value))
    if any(kind.__module__.startswith("scipy.stats") for kind in type(value).__mro__):
        from generators.distributions.foreign import from_scipy

        return from_scipy(owner, term, value)
    hint = f" (give it its parameters: {value.__name__}(...))" if isinstance(value, type) else ""
    refuse(
        owner, term, "be a distribution, such as Lognormal(mu=12, sigma=1.3), one from SciPy or a number", value, hint
    )


class Checker:
    """An attrs validator that stores what `check` makes of the value."""

    def check(self, owner: object, term: str, value: Any) -> Any:
        raise NotImplementedError

    def __call__(self, instance: object, attribute: Any, value: Any) -> None:
        object.__setattr__(instance, attribute.name, self.check(instance, attribute.alias, value))

    @property
    def each(self) -> "ForEach":
        """The validator for a list of them, which it stores as a tuple."""
        return ForEach(self)


class ForEach(Checker):
    def __init__(self, item: Checker) -> None:
        self.item = item

    def check(self, owner: object, term: str, value: Any) -> tuple[Any, ...]:
        return tuple(
            self.item.check(owner, f"{term}[{at}]", each) for at, each in enumerate(listed(owner, term, value))
        )


class DistributionRule(Checker):
    def __init__(self, signed: bool, counts: bool) -> None:
        self._signed = signed
        self._counts = counts

    def check(self, owner: object, term: str, value: Any) -> Distribution:
        taken = as_distribution(owner, term, value)
        if self._counts and not taken.whole:
            refuse(owner, term, "be a distribution of whole numbers, such as Poisson(2)", value)
        if not self._signed and taken.support[0] < 0:
            refuse(owner, term, "never be negative", value, "" if is_number(value) else " (.between(0) rules that out)")
        return taken


distribution = DistributionRule(signed=True, counts=False)
non_negative_distribution = DistributionRule(signed=False, counts=False)
count_distribution = DistributionRule(signed=False, counts=True)


class ParameterRule(Checker):
    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    def check(self, owner: object, term: str, value: Any) -> Any:
        if type(value) is float and type(self.rule) is Rule and self.rule.holds(value):
            return value  # the quick way, as some distributions are built anew in every realization
        if is_number(value):
            return self.rule.check(owner, term, value)
        if isinstance(value, str | bool | None | list | tuple | np.ndarray):
            refuse(owner, term, "be a number, or a distribution to draw it from once a realization", value)
        unknown = value if isinstance(value, Uncertain) else Uncertain(as_distribution(owner, term, value))
        low, high = unknown.support
        if math.isfinite(high - low) and not any(map(self.rule.holds, (low, (low + high) / 2, high))):
            refuse(owner, term, self.rule.wording, value)
        return unknown


def parameter(rule: Rule) -> ParameterRule:
    """The validator of a number that may be uncertain. It stores a float, or an `Uncertain` for a distribution."""
    return ParameterRule(rule)


@frozen(repr=False)
class Constant(Distribution):
    """A distribution that always takes one `value`. A plain number stands for it in any term."""

    value: float = field(validator=finite)

    @property
    def support(self) -> tuple[float, float]:
        return self.value, self.value

    @property
    def whole(self) -> bool:
        return self.value.is_integer()

    def _cdf(self, x: Array) -> Array:
        return (x >= self.value).astype(float)

    def _locate(self, below: Array, above: Array) -> Array:
        return np.full(len(below), self.value)

    def _expect(self, function: Function, low: float, high: float) -> float:
        return float(function(np.array([self.value]))[0]) if low < self.value <= high else 0.0

    def _sampler(self) -> Sampler:
        return Parameter(self.value)


@frozen(repr=False)
class Uncertain(Distribution):
    """An unknown number: drawn from `distribution` once a realization, and posted as a PAR event at time zero.

    With a `name`, it is the same number in every component that uses it. Without, each component draws its own.
    """

    distribution: Distribution = field(validator=distribution)
    name: str | None = field(default=None, validator=optional(text))

    uncertain = True

    @property
    def support(self) -> tuple[float, float]:
        return self.distribution.support

    @property
    def whole(self) -> bool:
        return self.distribution.whole

    @property
    def _tails(self) -> tuple[float, float]:
        return self.distribution._tails

    def running(self, port: Port) -> Parameter:
        from generators.distributions.uncertainty import unknowns_of

        return unknowns_of(port).parameter(self)

    def source(self, port: Port, name: str) -> tuple[Sampler, Stream]:
        """What the value is drawn from, and on which stream."""
        return self.distribution.running(port), port.stream(f"parameter {name}", None if self.name is None else "")


def running_parameter(value: float | Uncertain, port: Port) -> Parameter:
    """Its `value` is this realization's by the time that the component starts."""
    return value.running(port) if isinstance(value, Uncertain) else Parameter(value)


def parameter_value(value: float | Uncertain, context: "Context") -> float:
    """This realization's value of a term, for a plain component."""
    return context.draw(value) if isinstance(value, Uncertain) else value


def bounds(value: float | Distribution) -> tuple[float, float]:
    """The least and greatest that a parameter can be."""
    return value.support if isinstance(value, Distribution) else (value, value)


def likely_bounds(value: float | Distribution) -> tuple[float, float]:
    """The same, leaving out values that no run will ever draw."""
    while isinstance(value, Uncertain):
        value = value.distribution
    if not isinstance(value, Distribution):
        return value, value
    return value._likely_bounds(NEGLIGIBLE)


def heaviest(*values: float | Distribution) -> float:
    """The tail index that parameters hand on to a size that is in proportion to them."""
    return min([value.tail_index for value in values if isinstance(value, Distribution)], default=math.inf)
