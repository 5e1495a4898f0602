"""The top of a likelihood, its curvature there, and a sample from the posterior around it.

A function here takes points as rows and gives a log for each. Coordinates are logs of parameters.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from timeline.report import Array

Surface = Callable[[Array], Array]

WALKERS, SETTLING, KEPT, THINNING = 200, 80, 20, 12
FLAT = 15.0  # a standard error of a log beyond this says that the data do not settle the parameter
EDGE = "the data do not settle its parameters, which run to a limit of the family; a simpler one may fit as well"


def within(surface: Surface, low: Array, high: Array) -> Surface:
    """Minus infinity outside a box, and wherever the arithmetic fails."""

    def guarded(points: Array) -> Array:
        with np.errstate(all="ignore"):
            logs = surface(np.clip(points, low, high))
        return np.where(np.isfinite(logs) & ((low <= points) & (points <= high)).all(axis=1), logs, -math.inf)

    return guarded


def best_of(surface: Surface, *axes: Array) -> Array:
    """The highest point of a grid."""
    points = np.array(list(product(*axes)))
    return np.asarray(points[surface(points).argmax()])


def climb(surface: Surface, start: Array, reach: float = 0.3) -> Array:
    """Nelder and Mead's simplex, which needs no slopes and is not troubled by the edge of the box."""
    from scipy.optimize import minimize

    def depth(point: Any) -> float:
        return -float(surface(point[None])[0])

    options: Any = {
        "initial_simplex": np.vstack([start, start + reach * np.eye(len(start))]),
        "xatol": 1e-7,
        "fatol": 1e-11 * max(abs(depth(start)), 1.0),
        "maxfev": 400 * len(start),
    }
    with np.errstate(invalid="ignore"):
        return np.asarray(minimize(depth, start, method="Nelder-Mead", options=options).x)


def covariance_at(surface: Surface, top: Array) -> Array:
    """The inverse of the observed information; NaN if the top is at an edge or on a plateau."""
    size, height = len(top), surface(top[None])[0]
    steps = np.eye(size) * 2e-3
    for step in steps:
        while step.max() > 1e-9 and 0.01 < height - surface(np.array([top + step, top - step])).mean() < math.inf:
            step /= 4
    information = np.empty((size, size))
    with np.errstate(invalid="ignore"):
        for row, column in product(range(size), repeat=2):
            along, across = steps[row] + steps[column], steps[row] - steps[column]
            corners = surface(top + np.array([along, -along, across, -across])) - height
            information[row, column] = corners @ [-1, -1, 1, 1] / (4 * steps[row, row] * steps[column, column])
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() < FLAT**-2:
        return np.full((size, size), math.nan)
    return np.asarray(np.linalg.inv(information))


def _stride(rng: "np.random.Generator", walkers: Array, others: Array) -> tuple[Array, Any]:
    """Ter Braak's differential evolution: a step along the line between two others, which follows a ridge."""
    first, second = others[rng.integers(len(others), size=(2, len(walkers)))]
    lengths = 2.38 / math.sqrt(2 * walkers.shape[1]) * np.exp(-rng.exponential(0.7, (len(walkers), 1)))
    return walkers + lengths * (first - second), 0.0


def _leap(rng: "np.random.Generator", walkers: Array, others: Array) -> tuple[Array, Any]:
    """A fresh point from a Student's t around the others, so that no walker lingers in a tail."""
    centre, size = others.mean(axis=0), walkers.shape[1]
    root = np.linalg.cholesky(np.atleast_2d(np.cov(others.T)) + 1e-24 * np.eye(size))
    shocks = rng.standard_normal(walkers.shape) / np.sqrt(rng.chisquare(3, (len(walkers), 1)) / 3)
    here = np.linalg.solve(root, (walkers - centre).T).T
    before, after = (-(3 + size) / 2 * np.log1p((each**2).sum(axis=1) / 3) for each in (here, shocks))
    return centre + shocks @ root.T, before - after


def sample(posterior: Surface, start: Array) -> Array:
    """Rows drawn by Markov chains, half of which move at a time, guided by the rest. The same data give the same rows.

    A normal approximation would not do: with a threshold or few claims the likelihood is a curved ridge, and a
    draw along its tangent is a distribution that the data rule out.
    """
    rng = np.random.Generator(np.random.SFC64(0))
    mode, half = climb(posterior, start), WALKERS // 2
    spread = covariance_at(posterior, mode)
    root = np.linalg.cholesky(spread) if np.isfinite(spread).all() else 1e-3 * np.eye(len(mode))
    walkers = mode + 0.5 * rng.standard_normal((WALKERS, len(mode))) @ root.T
    # A walker that starts far down the side of a ridge would take long to come back.
    astray = posterior(walkers) < posterior(mode[None]) - 10
    walkers[astray] = mode + 1e-3 * (walkers[astray] - mode)
    logs = posterior(walkers)
    kept = []
    for turn in range(1, SETTLING + KEPT * THINNING + 1):
        for moving, others in ((slice(half), slice(half, None)), (slice(half, None), slice(half))):
            proposed, correction = (_stride if turn % 2 else _leap)(rng, walkers[moving], walkers[others])
            heights = posterior(proposed)
            taken = heights + correction > logs[moving] - rng.exponential(size=half)
            walkers[moving][taken], logs[moving][taken] = proposed[taken], heights[taken]
        if turn > SETTLING and turn % THINNING == 0:
            kept.append(walkers.copy())
    return np.vstack(kept)
