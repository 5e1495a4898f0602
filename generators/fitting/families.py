"""The log density and log survival of each family that can be fitted, for many sets of parameters at once.

They are functions of z = log(x / scale), and the density is that of z, so that they hold far out in a tail.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from generators.distributions.base import Distribution
from generators.distributions.heavy import Burr, GeneralizedPareto, Loglogistic, Pareto, SinglePareto
from generators.distributions.numerics import special
from generators.distributions.sizes import Exponential, Gamma, InverseGamma, Lognormal, Weibull


@frozen
class Family:
    """scale: the parameter that is the scale, or for the lognormal its log. None if the threshold is the scale.
    start: the parameter that is set to the lowest threshold.
    stretch: the log of the spread of z, from the logs of the shapes, where they stretch it.
    """

    shapes: tuple[str, ...]
    scale: str | None
    log_density: Callable[..., Any]
    log_survival: Callable[..., Any]
    start: str | None = None
    stretch: Callable[..., Any] = lambda *_: 0.0


def _log_of_probability(probability: Any) -> Any:
    return np.log(np.where(probability > 1e-290, probability, math.nan))  # below this it has lost its digits


def _burr_density(z: Any, shape: Any, power: Any) -> Any:
    return np.log(shape * power) - np.logaddexp(0, -power * z) + _burr_survival(z, shape, power)


def _burr_survival(z: Any, shape: Any, power: Any) -> Any:
    return -shape * np.logaddexp(0, power * z)


def _gamma_density(z: Any, shape: Any) -> Any:
    return shape * z - np.exp(z) - special().gammaln(shape)


def _excess_survival(z: Any, shape: Any, start: Any) -> Any:
    return -np.log1p(shape * (np.exp(z) - np.exp(start))) / shape


FAMILIES: dict[type[Distribution], Family] = {
    Exponential: Family((), "mean", lambda z: z - np.exp(z), lambda z: -np.exp(z)),
    Gamma: Family(
        ("shape",), "scale", _gamma_density, lambda z, shape: _log_of_probability(special().gammaincc(shape, np.exp(z)))
    ),
    Weibull: Family(
        ("shape",),
        "scale",
        lambda z, shape: np.log(shape) + shape * z - np.exp(shape * z),
        lambda z, shape: -np.exp(shape * z),
        stretch=np.negative,
    ),
    Lognormal: Family(
        ("sigma",),
        "mu",
        lambda z, sigma: -0.5 * (z / sigma) ** 2 - np.log(sigma * math.sqrt(2 * math.pi)),
        lambda z, sigma: special().log_ndtr(-z / sigma),
        stretch=np.positive,
    ),
    InverseGamma: Family(
        ("shape",),
        "scale",
        lambda z, shape: _gamma_density(-z, shape),
        lambda z, shape: _log_of_probability(special().gammainc(shape, np.exp(-z))),
    ),
    Loglogistic: Family(
        ("shape",),
        "scale",
        lambda z, shape: _burr_density(z, 1, shape),
        lambda z, shape: _burr_survival(z, 1, shape),
        stretch=np.negative,
    ),
    Pareto: Family(
        ("shape",), "scale", lambda z, shape: _burr_density(z, shape, 1), lambda z, shape: _burr_survival(z, shape, 1)
    ),
    Burr: Family(("shape", "power"), "scale", _burr_density, _burr_survival, stretch=lambda _, power: -power),
    SinglePareto: Family(
        ("shape",), None, lambda z, shape, _: np.log(shape) - shape * z, lambda z, shape, _: -shape * z, "minimum"
    ),
    GeneralizedPareto: Family(
        ("shape",),
        "scale",
        lambda z, shape, start: z + (1 + shape) * _excess_survival(z, shape, start),
        _excess_survival,
        "threshold",
    ),
}
