"""Any distribution from SciPy, drawn at compiled speed from a table of its quantiles."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen
from scipy import special, stats

from generators.distributions import numerics
from generators.distributions.base import Distribution, shorten
from generators.distributions.law import MOST_COUNTS
from generators.distributions.numerics import Array
from generators.distributions.tables import Empirical
from timeline.guards import refuse

# Families whose own cdf is a quadrature for each point.
_BY_QUADRATURE = ("geninvgauss", "genhyperbolic")
_NEWER_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf", "var": "variance"}


def from_scipy(owner: object, term: str, law: Any) -> Distribution:
    if isinstance(law, stats.rv_continuous | stats.rv_discrete):
        if law.shapes:
            refuse(
                owner, term, f"be frozen with its parameters, as in {law.name}({law.shapes})", f"scipy.stats.{law.name}"
            )
        law = law()
    if not hasattr(law, "support") or not (hasattr(law, "ppf") or hasattr(law, "icdf")):
        refuse(owner, term, "be a distribution of one variable", law)
    classic = hasattr(law, "dist")
    if classic and any(np.asarray(each).dtype.kind not in "iuf" for each in (*law.args, *law.kwds.values())):
        refuse(owner, term, "have numbers as its parameters; only the library's own take distributions", SciPyLaw(law))
    if np.ndim(law.cdf(-math.inf)) or np.isnan(law.support()).any():
        refuse(owner, term, "have parameters that SciPy accepts, a single number each", SciPyLaw(law))
    if classic and isinstance(law.dist, stats.rv_discrete):
        return _from_discrete(owner, term, law)
    return SciPyLaw(law)


def _writes(law: Any, method: str) -> bool:
    """Whether a law has a formula of its own, in place of SciPy's slow or imprecise default."""
    if not hasattr(law, "dist"):
        return True
    defaults = [getattr(kind, method) for kind in (stats.rv_continuous, stats.rv_discrete)]
    return getattr(type(law.dist), method) not in defaults


def _from_discrete(owner: object, term: str, law: Any) -> Distribution:
    shapes, shift, _ = law.dist._parse_args(*law.args, **law.kwds)
    if hasattr(law.dist, "xk"):
        return Empirical(law.dist.xk + shift, law.dist.pk)
    if shift:
        return _from_discrete(owner, term, law.dist(*shapes)).shifted(shift)
    if _writes(law, "_cdf") or law.dist.name == "zipf":
        return SciPyLaw(law)
    # SciPy would add up the probabilities at every call.
    low, high = law.support()
    for reach in (1 << 8, 1 << 14, MOST_COUNTS):
        counts = np.arange(max(low, -reach), min(high, max(low, 0) + reach) + 1, dtype=float)
        probabilities = law.pmf(counts)
        if probabilities.sum() > 1 - 1e-9 and (counts[-1] == high or probabilities[-1] * counts[-1] ** 2 < 1e-12):
            return Empirical(counts, probabilities)  # type: ignore[arg-type]
    refuse(owner, term, f"have a cdf of its own, or lie within {MOST_COUNTS:,} counts", SciPyLaw(law))


def _key(law: Any) -> object:
    """Two freezings of one of SciPy's own families with the same parameters are the same distribution."""
    standard = hasattr(law, "dist") and type(getattr(stats, law.dist.name or "", None)) is type(law.dist)
    if standard:
        shapes, shift, scale = law.dist._parse_args(*law.args, **law.kwds)
        return (law.dist.name, *(np.asarray(each, dtype=float).tobytes() for each in (*shapes, shift, scale)))
    return id(law)


@frozen(repr=False, cache_hash=True)
class SciPyLaw(Distribution):
    law: Any = field(eq=_key)

    @cached_property
    def support(self) -> tuple[float, float]:
        low, high = self.law.support()
        return float(low), float(high)

    @cached_property
    def whole(self) -> bool:
        if hasattr(self.law, "dist"):
            return isinstance(self.law.dist, stats.rv_discrete)
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.law).__mro__)

    @property
    def _name(self) -> str:
        return str(getattr(getattr(self.law, "dist", None), "name", ""))

    @cached_property
    def _noise(self) -> float:
        if self._name in ("levy_stable", "studentized_range"):
            return 1e-9
        return 0.0 if self._integrated or _writes(self.law, "_sf") or self._name == "zipf" else 1e-14

    @cached_property
    def _integrated(self) -> numerics.Integrated | None:
        """Where SciPy would integrate the density anew for every point, it is done here once."""
        if self.whole or (_writes(self.law, "_cdf") and self._name not in _BY_QUADRATURE):
            return None
        with np.errstate(all="ignore"):
            table = numerics.Integrated(lambda x: self._ask("pdf", x), self.support, *self._middle)
        return table if abs(table.total - 1) < 1e-8 else None

    @property
    def _depth(self) -> float:  # type: ignore[override]
        return -math.log(self._noise) - 10 if self._noise else 40.0

    def _ask(self, method: str, *arguments: Any) -> Any:
        name = method if hasattr(self.law, method) else _NEWER_NAMES[method]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of overflow, far out in a tail
            return np.asarray(getattr(self.law, name)(*arguments), dtype=float)

    def _probability(self, method: str, x: Array) -> Any:
        x = np.floor(x) if self.whole else x
        if self._integrated:
            return np.minimum(self._integrated.probability(x, method == "sf"), 1)
        if self._name == "zipf":
            (power,), _, _ = self.law.dist._parse_args(*self.law.args, **self.law.kwds)
            beyond: Array = special.zeta(power, x + 1) / special.zeta(power, 1)
            return beyond if method == "sf" else 1 - beyond
        return np.clip(self._ask(method, x), 0, 1)

    def _cdf(self, x: Array) -> Any:
        return self._probability("cdf", x)

    def _sf(self, x: Array) -> Any:
        return self._probability("sf", x)

    def _log_cdf(self, x: Array) -> Any:
        return self._ask("logcdf", x) if _writes(self.law, "_logcdf") and not self.whole else np.log(self._cdf(x))

    def _log_sf(self, x: Array) -> Any:
        return self._ask("logsf", x) if _writes(self.law, "_logsf") and not self.whole else np.log(self._sf(x))

    def _locate(self, below: Array, above: Array) -> Array:
        if self.whole:
            return self._search(*numerics.forgiving(below, above, 1e-13))
        if self._integrated or not _writes(self.law, "_ppf"):
            return self._search(below, above)
        lower = below <= above
        x, reached = np.empty(len(below)), np.empty(len(below))
        x[lower], x[~lower] = self._ask("ppf", below[lower]), self._ask("isf", above[~lower])
        reached[lower], reached[~lower] = self._cdf_anywhere(x[lower]), self._sf_anywhere(x[~lower])
        wanted = np.minimum(below, above)
        if (astray := ~(np.abs(reached - wanted) <= 1e-9 * wanted + 1e-16 * bool(self._noise))).any():  # ppf(1 - q)
            x[astray] = self._search(below[astray], above[astray])
        return x

    def _search(self, below: Array, above: Array) -> Array:
        """Steps out from the median to bracket each quantile, since formulas may fail far beyond it."""
        x, lower = np.empty(len(below)), below <= above
        for side, sign, tail, wanted in ((lower, -1, self._cdf_anywhere, below), (~lower, 1, self._sf_anywhere, above)):
            if side.any():
                x[side] = self._search_tail(sign, tail, wanted[side])
        return x

    def _search_tail(self, sign: int, tail: numerics.Function, wanted: Array) -> Array:
        middle, spread = self._middle
        points, reached = [middle - sign * spread], [1.0]
        step = spread / 4
        while reached[-1] >= wanted.min() and math.isfinite(step):
            points.append(middle + sign * step)
            reached.append(min(float(np.nan_to_num(tail(np.array(points[-1:]))[0])), reached[-1]))
            step *= 2 if step < 1e6 * spread else 1024
        place = np.minimum(np.searchsorted(-np.array(reached), -wanted, side="right"), len(points) - 1)
        if self.whole:
            holds = (lambda x: tail(x) <= wanted) if sign > 0 else (lambda x: tail(x) >= wanted)
            return numerics.least_where(holds, min(points), max(points), len(wanted))
        low, high = self.support
        return numerics.find_roots(
            lambda x, at: np.log(np.maximum(tail(x), 1e-320) / wanted[at]),
            np.clip(np.array(points)[place - 1], low, high),
            np.clip(np.array(points)[place], low, high),
        )

    @cached_property
    def _middle(self) -> tuple[float, float]:
        """The median, and a distance that covers the quartiles."""
        if self._name == "zipf":
            quartiles = Distribution._locate(self, np.array([0.25, 0.5, 0.75]), np.array([0.75, 0.5, 0.25]))
        else:
            quartiles = self._ask("ppf", np.array([0.25, 0.5, 0.75]))
        return float(quartiles[1]), float(quartiles[2] - quartiles[0] + self.whole) or 1.0

    @cached_property
    def _tails(self) -> tuple[float, float]:
        if self._name == "levy_stable":  # its density is too rough and slow to be measured
            (alpha, beta), _, _ = self.law.dist._parse_args(*self.law.args, **self.law.kwds)
            lower, upper = (float(alpha) if alpha < 2 and beta != light else math.inf for light in (1, -1))
            return lower, upper
        with np.errstate(all="ignore"):
            return self._measure_tail(-1), self._measure_tail(1)

    def _measure_tail(self, sign: int) -> float:
        """A power tail's density falls at a steady slope on log scales; a lighter one's falls ever faster."""
        if math.isfinite(self.support[sign > 0]):
            return math.inf
        middle, spread = self._middle
        for decades in (30, 12, 4, 2):
            if self.whole and decades > 4:  # the log-gammas in a probability would cancel
                continue
            distances = spread * 10.0 ** (decades * np.array([1.0, 1.5, 2.0]))
            x = middle + sign * distances
            try:
                logs = self._ask("logpmf", np.round(x)) if self.whole else self._ask("logpdf", x)
            except (ArithmeticError, ValueError):
                continue
            nearer, farther = -np.diff(logs) / np.diff(np.log(distances)) - 1
            if 0 < farther < 1e4 and abs(farther / nearer - 1) < 0.05:
                return float(f"{farther:.{9 if decades > 4 else 4}g}")
        return math.inf

    def _expected(self) -> float:
        return self._closed_form("mean", Distribution._expected)

    def _spread(self) -> float:
        return self._closed_form("var", Distribution._spread)

    def _closed_form(self, method: str, otherwise: Callable[[Distribution], float]) -> float:
        value = float(self._ask(method)) if _writes(self.law, "_stats") or _writes(self.law, "_munp") else math.nan
        return value if math.isfinite(value) else otherwise(self)

    def __repr__(self) -> str:
        if not hasattr(self.law, "dist"):
            return f"scipy.stats.{self.law}"
        shown = [*map(shorten, self.law.args), *(f"{key}={shorten(value)}" for key, value in self.law.kwds.items())]
        return f"scipy.stats.{self._name}({', '.join(shown)})"
