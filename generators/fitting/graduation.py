"""Kreps's graduation: a continuous, piecewise linear density of payment delay, fitted to an accident-year pattern.

A claim occurs at a uniform time in its accident period and is paid after a delay, so the pattern is the
convolution of the two. The density is a mixture of triangles, one on each knot, and the pattern is linear in
their weights. The fit is therefore a non-negative least squares.
"""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve, field, frozen

from generators.dependence.joint import Joint
from generators.distributions.base import Distribution
from generators.distributions.mixtures import Mixture
from generators.distributions.sizes import Beta
from generators.fitting.fit import name_for
from generators.tables.triangle import LossTriangle
from timeline import ModelError
from timeline.guards import finite, non_negative, positive, refuse
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd

OWNER = "graduate"
RESAMPLES = 2000
MOST_PERIODS = 400

Resampler = Callable[["np.random.Generator"], Array]


def _paid_by(ages: Array, knots: int, period: float, accident_period: float) -> Array:
    """The share of an accident period's total that is paid by each age (rows) under each triangle (columns)."""

    def integral_of_cdf(time: Array) -> Array:
        past = time[:, None] / period - np.arange(knots)  # in periods, beyond each knot
        near = np.maximum(1 - np.abs(past), 0) ** 3 / 6
        integrals = np.maximum(past, 0) + near
        first = past[:, 0]  # its triangle is only the falling half
        integrals[:, 0] = np.where(first > 0, first - 1 / 3 + 2 * near[:, 0], 0)
        return np.asarray(period * integrals)

    return (integral_of_cdf(ages) - integral_of_cdf(ages - accident_period)) / accident_period


def _areas(knots: int) -> Array:
    """Of each triangle of height one, in periods."""
    return np.append(0.5, np.ones(knots - 1))


def _solve(design: Array, smoothness: float, pattern: Array) -> Array:
    from scipy.optimize import nnls

    knots = len(pattern)
    bends = np.diff(np.vstack([np.diag(1 / _areas(knots)), np.zeros(knots)]), 2, axis=0)
    rows = np.vstack([design - pattern[:, None], math.sqrt(smoothness) * bends])
    # The least |rows @ w| over weights that add up to one is, scaled, the least |rows @ w|² + (Σw - 1)².
    target = np.append(np.zeros(len(rows)), 1.0)
    weights = nnls(np.vstack([rows / max(1, math.sqrt(smoothness)), np.ones(knots)]), target, maxiter=100 * knots)[0]
    return np.asarray(weights / weights.sum())


def _triangles(knots: int, period: float) -> list[Distribution]:
    rising, falling = Beta(2, 1).scaled(period), Beta(1, 2).scaled(period)
    later = [[rising.shifted((at - 1) * period), falling.shifted(at * period)] for at in range(1, knots)]
    return [falling, *(Mixture(halves, [0.5, 0.5]) for halves in later)]


@frozen(eq=False, repr=False, kw_only=True)
class Graduation:
    """`best` and `with_uncertainty` are distributions of the delay from accident to payment, in years.

    The density is `densities` at `knots`, and straight between them. `observed` and `fitted` are the shares
    paid in the periods that end at `ages`; the last share includes everything later.
    """

    ages: Array
    observed: Array
    fitted: Array
    period: float
    accident_period: float
    _weights: Array
    _draw: Callable[[], Distribution] = field()

    @cached_property
    def best(self) -> Distribution:
        return Mixture(_triangles(len(self.ages), self.period), self._weights.tolist())

    @cached_property
    def with_uncertainty(self) -> Distribution:
        return self._draw()

    @property
    def knots(self) -> Array:
        return np.arange(len(self.ages) + 1, dtype=np.float64) * self.period

    @property
    def densities(self) -> Array:
        return np.append(self._weights / _areas(len(self.ages)) / self.period, 0.0)

    def paid_by(self, ages: Any, accident_period: float | None = None) -> Any:
        """The share of an accident period's total paid by any age or ages, in years from its start."""
        length = self.accident_period if accident_period is None else accident_period
        length = positive.check("Graduation.paid_by", "accident_period", length)
        times = np.array(non_negative.check_each("Graduation.paid_by", "ages", np.atleast_1d(ages)))
        paid = _paid_by(np.minimum(times, self.knots[-1] + length), len(self.ages), self.period, length) @ self._weights
        return paid if np.ndim(ages) else float(paid[0])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = {"observed": self.observed, "fitted": self.fitted, "difference": self.fitted - self.observed}
        return pd.DataFrame(columns, pd.Index(self.ages, name="age"))

    def __repr__(self) -> str:
        return "<Graduation: use its .with_uncertainty or .best as a delay>"

    def __str__(self) -> str:
        return f"{self.to_frame().to_string(float_format='{:.4f}'.format)}\nmean delay {self.best.mean:.3f} years"


def graduate(
    pattern: Iterable[float] | LossTriangle,
    *,
    smoothness: float = 0.01,
    period: float | None = None,
    first: float | None = None,
    accident_period: float = 1.0,
    claims: float | None = None,
    name: str | None = None,
) -> Graduation:
    """Fit a payment delay to the shares paid in each development period, or to a triangle's chain ladder pattern.

    smoothness: the weight of the density's squared bends against the pattern's squared errors.
    period: the years from one evaluation to the next, by default 1.
    first: the age at the first evaluation, such as 7/12; by default one period, or as a triangle's ages imply.
    claims: how many claims a list of shares is worth, which sets its uncertainty. A triangle shows its own.
    name: of the drawn weights, on their PAR events and their random stream.
    """
    smoothness = non_negative.check(OWNER, "smoothness", smoothness)
    accident_period = positive.check(OWNER, "accident_period", accident_period)
    step = 1.0 if period is None else positive.check(OWNER, "period", period)
    resampler: Callable[[], Resampler]
    if isinstance(pattern, LossTriangle):
        if claims is not None:
            refuse(OWNER, "claims", "be left out with a triangle, whose own scatter is used", claims)
        _check_short_origins(pattern, period, accident_period)
        shares, opening = _shares(pattern.pattern()), step * _first_age_in_periods(pattern, period)
        resampler, source = partial(_triangle_resampler, pattern), np.nan_to_num(pattern.values)
    else:
        shares, opening = _shares(pattern), step
        worth = None if claims is None else positive.check(OWNER, "claims", claims)
        resampler, source = partial(_pattern_resampler, shares, worth), np.append(shares, worth or 0)
    ages = (opening if first is None else positive.check(OWNER, "first", first)) + step * np.arange(len(shares))
    if ages[-1] < accident_period:
        refuse(OWNER, "the last age", f"be at least the accident_period, {accident_period:g}", ages[-1])
    name = name_for(OWNER, name, "delay", source, ages, smoothness, accident_period)
    design = np.diff(_paid_by(ages[:-1], len(ages), step, accident_period), axis=0, prepend=0.0, append=1.0)

    def draw() -> Distribution:
        rng, resample = np.random.Generator(np.random.SFC64(0)), resampler()
        rows = np.array([_solve(design, smoothness, resample(rng)) for _ in range(RESAMPLES)])
        joint = Joint.from_draws(name, {f"weight {at}": column for at, column in enumerate(rows.T)})
        return Mixture(_triangles(len(ages), step), [joint[each] for each in joint.names])

    weights = _solve(design, smoothness, shares)
    return Graduation(
        ages=ages,
        observed=shares,
        fitted=design @ weights,
        period=step,
        accident_period=accident_period,
        weights=weights,
        draw=draw,
    )


def _shares(pattern: Any) -> Array:
    shares = np.array(finite.check_each(OWNER, "pattern", pattern))
    if not 2 <= len(shares) <= MOST_PERIODS:
        refuse(OWNER, "pattern", f"have from 2 to {MOST_PERIODS} periods", len(shares))
    if abs(shares.sum() - 1) > 0.005:  # a published pattern is rounded
        hint = " (give each period's own share, not the cumulative, and end with all that is left)"
        refuse(OWNER, "pattern", "add up to 1", shares.sum(), hint)
    return np.asarray(shares / shares.sum())


def _check_short_origins(triangle: LossTriangle, period: float | None, accident_period: float) -> None:
    """Origins such as 2020Q1 and 2020Q2 are not years, which is what the defaults take them and their ages for."""
    years = [year[0] for origin in triangle.origins if (year := re.search(r"(19|20)\d\d", str(origin)))]
    if len(set(years)) < len(years):
        why = f"as the triangle has several origins in a year, {list(triangle.origins[:3])}"
        if accident_period >= 1:
            refuse(OWNER, "accident_period", f"be the length of an origin in years, {why}", accident_period)
        if period is None:
            refuse(OWNER, "period", f"be given in years, {why}", period)


def _first_age_in_periods(triangle: LossTriangle, period: float | None) -> float:
    gaps = set(np.diff(triangle.ages).tolist())
    if len(gaps) > 1:
        refuse(OWNER, "the triangle's ages", "be evenly spaced", triangle.ages)
    gap = gaps.pop()
    if period is None and gap not in (1, 12):
        refuse(OWNER, "period", f"be given in years, as the triangle's ages are {gap} apart", period)
    return float(triangle.ages[0] / gap or 1.0)


def _pattern_resampler(shares: Array, claims: float | None) -> Resampler:
    if claims is None:
        raise ModelError(f"{OWNER}: a pattern alone does not say how uncertain it is; give claims=, or use .best")
    return lambda rng: rng.dirichlet(claims * np.maximum(shares, 0) + 1e-12)


def _triangle_resampler(triangle: LossTriangle) -> Resampler:
    """The chain ladder's parametric bootstrap, with each increment's variance in proportion to its mean."""
    known, pattern = ~np.isnan(triangle.values), triangle.pattern()
    if (known[:, 1:] > known[:, :-1]).any() or not known[:, 0].all():
        raise ModelError(f"{OWNER}: a triangle must have no gaps for its uncertainty to be found; use .best")
    latest = known.sum(axis=1) - 1
    ultimates = triangle.values[np.arange(len(known)), latest] / np.cumsum(pattern)[latest]
    means = np.where(known, np.outer(ultimates, pattern), math.nan)
    sizes = np.nan_to_num(np.abs(means))
    informative = sizes > 0
    freedom = informative.sum() - informative.any(axis=0).sum() - informative.any(axis=1).sum() + 1
    if freedom < 1:
        raise ModelError(f"{OWNER}: the triangle is too small to show its uncertainty; use .best")
    residuals = np.diff(triangle.values, axis=1, prepend=0.0) - means
    dispersion = max((residuals[informative] ** 2 / sizes[informative]).sum() / freedom, 1e-12 * sizes.max())

    def resample(rng: np.random.Generator) -> Array:
        increments = means + rng.gamma(sizes / dispersion, dispersion) - sizes
        return evolve(triangle, values=np.cumsum(increments, axis=1)).pattern()

    return resample
