"""Quantiles, expectations and tables for distributions that have no formula for them. All work on arrays."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from generators.distributions.samplers import CurveSampler, Sampler, TableSampler

Array = NDArray[np.float64]
Function = Callable[[Array], Array]
Locate = Callable[[Array, Array], Array]

CURVE_REACH = 18.0  # in log-odds: 1.5e-8 of each tail is left to the exact quantile
CURVE_TOLERANCE = 1e-10
MOST_PIECES = 4000


def special() -> Any:
    from scipy import special

    return special


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """NaN if the function does not change sign."""
    from scipy.optimize import brentq

    if not function(low) * function(high) <= 0:
        return math.nan
    return float(brentq(function, low, high, xtol=1e-15, rtol=1e-14, maxiter=500))


def forgiving(below: Array, above: Array, smallest: float) -> tuple[Array, Array]:
    """Eases probabilities by their rounding error, so that the quantile at a step is the foot of the step."""
    return below * (1 - 1e-14), above * (1 + 1e-14) + 2.3e-16 * (above > smallest)


def _in_order(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Turns the bits of floats into integers in the same order, and back."""
    return np.where(bits < 0, -(bits & np.int64(2**63 - 1)), bits)


def least_where(holds: Callable[[Array], NDArray[np.bool_]], low: float, high: float, count: int) -> Array:
    """For each of `count` conditions, the least float from `low` to `high` that meets it, by bisecting the bits."""

    def as_floats(ranks: NDArray[np.int64]) -> Array:
        return np.copysign(np.abs(ranks).view(np.float64), ranks)

    failing, meeting = (_in_order(np.full(count, end, dtype=float).view(np.int64)) for end in (low, high))
    failing -= 1
    while (open_ := failing + 1 < meeting).any():
        middle = np.where(open_, (failing >> 1) + (meeting >> 1) + (failing & meeting & 1), meeting)
        met = holds(as_floats(middle)) | ~open_
        failing, meeting = np.where(met, failing, middle), np.where(met, middle, meeting)
    return as_floats(meeting)


def solve(cdf: Function, sf: Function, below: Array, above: Array, low: float, high: float) -> Array:
    """Quantiles, each from the tail that it is nearer to."""
    x = np.empty(len(below))
    lower = below <= above
    least, most = below[lower], above[~lower]
    x[lower] = least_where(lambda at: cdf(at) >= least, low, high, len(least))
    x[~lower] = least_where(lambda at: sf(at) <= most, low, high, len(most))
    return x


def find_roots(function: Callable[[Array, NDArray[np.intp]], Array], one: Array, other: Array) -> Array:
    """A root in each bracket, in few calls of `function(x, which)`, by Chandrupatla's method."""
    roots, at = other.copy(), np.arange(len(one))
    a, b, fa, fb = one, other, function(one, at), function(other, at)
    step = np.full(len(one), 0.5)
    for _ in range(1200):  # enough to halve the way to the smallest float
        x = a + step * (b - a)
        fx = function(x, at)
        same = np.sign(fx) == np.sign(fa)
        c, fc, b, fb = np.where(same, a, b), np.where(same, fa, fb), np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        roots[at] = np.where(np.abs(fa) < np.abs(fb), a, b)
        least = (4e-16 * np.abs(roots[at]) + 1e-300) / np.abs(b - a)
        going = (least < 0.5) & (np.minimum(np.abs(fa), np.abs(fb)) > 1e-13)
        if not going.any():
            break
        at, least = at[going], least[going]
        a, b, c, fa, fb, fc = (each[going] for each in (a, b, c, fa, fb, fc))
        along, up = (a - b) / (c - b), (fa - fb) / (fc - fb)
        quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        step = np.clip(np.where((up**2 < along) & ((1 - up) ** 2 < 1 - along), quadratic, 0.5), least, 1 - least)
    return roots


@cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(12)
    return (nodes + 1) / 2, weights / 2


def _areas(function: Function, starts: Array, widths: Array) -> Any:
    nodes, weights = _gauss()
    heights = function((starts[:, None] + widths[:, None] * nodes).ravel())
    return (heights.reshape(-1, len(nodes)) * weights).sum(axis=1) * widths


def _pieces(function: Function, edges: Array, overall: float, each: float) -> tuple[Array, Array]:
    """Gauss-Legendre between `edges`, halving each piece whose halves disagree with it: their starts and areas.

    The error allowed is a share of the `overall` area and a share of that of `each` piece.
    """
    starts, widths = edges[:-1], np.diff(edges)
    wholes = _areas(function, starts, widths)
    allowed, kept = overall * np.abs(wholes).sum(), []
    for _ in range(40):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves = _areas(function, starts, widths)
        rough = np.tile(np.abs(halves.reshape(2, -1).sum(axis=0) - wholes) > allowed + each * np.abs(wholes), 2)
        kept.append((starts[~rough], halves[~rough]))
        starts, widths, wholes = starts[rough], widths[rough], halves[rough]
        if not 0 < len(wholes) < MOST_PIECES // 10:
            break
    starts, areas = map(np.concatenate, zip(*kept, (starts, wholes), strict=True))
    order = np.argsort(starts, kind="stable")
    return starts[order], areas[order]


def integrate(function: Function, edges: Array, tolerance: float = 1e-13) -> float:
    return float(_pieces(function, edges, tolerance, 0.0)[1].sum())


class Integrated:
    """The probabilities of a density on either side of any point, each summed from its own end."""

    def __init__(self, density: Function, support: tuple[float, float], middle: float, spread: float) -> None:
        self._density = lambda x: np.nan_to_num(density(x), posinf=0.0)
        lower, upper = (
            end + (middle - end) * 0.5 ** np.arange(200.0)
            if math.isfinite(end)
            else middle + np.copysign(spread * (2 ** np.arange(200.0) - 1), end)
            for end in support
        )
        edges = np.unique([*lower, middle, *upper])
        starts, areas = _pieces(self._density, edges, 1e-200, 1e-11)
        self._edges = np.append(starts, edges[-1])
        self._under = np.append(0, np.cumsum(areas))
        self._over = np.append(np.cumsum(areas[::-1])[::-1], 0)
        self.total = float(self._under[-1])

    def probability(self, x: Array, upper: bool) -> Any:
        x = np.clip(x, self._edges[0], self._edges[-1])
        at = np.minimum(np.searchsorted(self._edges, x, side="right"), len(self._edges) - 1)
        if upper:
            return (self._over[at] + _areas(self._density, x, self._edges[at] - x)) / self.total
        start = self._edges[at - 1]
        return (self._under[at - 1] + _areas(self._density, start, x - start)) / self.total


def integrate_tail(function: Function, least: float, most: float, depth: float, tolerance: float) -> float:
    """The integral of a function of a tail probability, taken over its logarithm so that no tail is too thin.

    It goes `depth` e-folds down; what is left is summed as the geometric series that a power tail gives.
    """
    if not most > least:
        return 0.0
    start = -math.log(most)
    end = -math.log(least) if least > 0 else max(min(start + depth, 700.0), start + 3)

    def weighted(t: Array) -> Array:
        probability = np.exp(-t)
        return function(probability) * probability

    steps = start + np.concatenate([[0, 0.5, 1, 2, 4], np.arange(8, 750, 8)])
    total = integrate(weighted, np.append(steps[steps < end], end), tolerance) if end > start else 0.0
    if least == 0:
        before, last = weighted(np.array([end - 2, end]))
        if last and before / last > 1:
            total += 2 * last / math.log(before / last)
    return total


def table_sampler(values: Array, cumulative: Array, start: float, outside: Sampler) -> Sampler:
    cells = 1 << max(6, len(values).bit_length())  # a power of two, so that u * cells is exact
    guide = np.minimum(np.searchsorted(cumulative, np.arange(cells + 1) / cells), len(values) - 1)
    return TableSampler(values.tolist(), cumulative.tolist(), guide.tolist(), start, outside)


def curve_sampler(locate: Locate, support: tuple[float, float], noise: float, outside: Sampler) -> Sampler:
    """Tabulates a quantile function, halving each cell until its polynomial holds between the nodes.

    `noise` is the absolute error in the probabilities that `locate` works from.
    """
    points = -np.cos(np.linspace(0, math.pi, 15))  # the even ones are fitted, the odd ones checked
    fitting, checking = np.linalg.inv(np.vander(points[::2])), np.vander(points[1::2], 8)
    half = 0.25
    middles = np.arange(half - CURVE_REACH, CURVE_REACH, 2 * half)
    starts, rows = [], []
    while len(middles):
        z = middles[:, None] + half * points
        below, above = 1 / (1 + np.exp(-z)), 1 / (1 + np.exp(z))
        x = locate(below.ravel(), above.ravel()).reshape(z.shape)
        rises = x - x[:, :1]
        fitted = rises[:, ::2] @ fitting.T
        slopes = np.abs(np.diff(x[:, ::2]) / np.diff(z[:, ::2]))
        allowed = slopes * (CURVE_TOLERANCE + noise / np.minimum(below, above)[:, 1::2]) + 4e-15 * np.abs(x[:, 1::2])
        good = (np.abs(fitted @ checking.T - rises[:, 1::2]) <= allowed + 1e-300).all(axis=1)
        fitted[:, -1] += x[:, 0]
        fitted[~good] = math.nan
        hopeless = half < 1e-7 or np.count_nonzero(~good) > MOST_PIECES
        done = good | hopeless | ~np.isfinite(x).any(axis=1)
        starts.append(middles[done] - half)
        rows.append(fitted[done] / half ** np.arange(7, -1, -1))
        half /= 2
        middles = np.concatenate([middles[~done] - half, middles[~done] + half])
    order = np.argsort(np.concatenate(starts))
    edges = np.append(np.concatenate(starts)[order], CURVE_REACH)
    guide = np.maximum(np.searchsorted(edges, np.linspace(-CURVE_REACH, CURVE_REACH, 1153) - 1e-9) - 1, 0)
    coefficients = np.concatenate(rows)[order].ravel()
    return CurveSampler(edges.tolist(), coefficients.tolist(), guide.tolist(), support, outside)
