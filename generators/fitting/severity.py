"""Severity by maximum likelihood, a ranking of families, and the exponential with its inverse gamma prior."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from generators.dependence.joint import Joint
from generators.distributions.base import Distribution
from generators.distributions.heavy import Pareto
from generators.distributions.sizes import Exponential, InverseGamma
from generators.fitting.families import FAMILIES
from generators.fitting.fit import ConjugateFit, Fit, name_for
from generators.fitting.likelihood import EDGE, Surface, best_of, climb, covariance_at, sample, within
from generators.fitting.sizes import Logs, Sizes
from timeline import ModelError, ModelWarning
from timeline.guards import listed, refuse
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd

Amounts = Iterable[float]

# For the logs of a shape and of the scale: how far the search goes, and the standard deviation of the prior.
SHAPE_RANGE, SCALE_RANGE = 14.0, 60.0
SHAPE_PRIOR, SCALE_PRIOR = 2.0, 5.0


@frozen(eq=False, repr=False, kw_only=True)
class SeverityFit(Fit):
    """`best` and `with_uncertainty` are conditional on reaching the lowest threshold; `ground_up` is not.

    `distance` is the greatest gap between the fitted and the observed distribution functions.
    """

    ground_up: Distribution
    distance: float


class _Problem:
    """One family on one set of amounts. A point is the logs of the shapes, then the log of the scale."""

    def __init__(self, kind: type[Distribution], sizes: Sizes) -> None:
        self.kind, self.family, self.sizes = kind, FAMILIES[kind], sizes
        self.names = [*self.family.shapes, *filter(None, [self.family.scale])]
        self.is_scale = np.array([name == self.family.scale for name in self.names])
        self.centre = np.where(self.is_scale, math.log(np.median(sizes.amounts)), 0.0)
        self.log_least = math.log(sizes.least) if sizes.least else -math.inf

    def arguments(self, points: Array, logs: Array) -> list[Array]:
        log_scale = points[:, -1:] if self.family.scale else np.full((len(points), 1), self.log_least)
        shapes = [np.exp(points[:, [at]]) for at in range(len(self.family.shapes))]
        return [logs - log_scale, *shapes] + [self.log_least - log_scale] * bool(self.family.start)

    def surface(self, exact: Logs, censored: Logs, thresholds: Logs) -> Surface:
        def log_likelihood(points: Array) -> Array:
            density = self.family.log_density(*self.arguments(points, exact.values)) - exact.values
            beyond = self.family.log_survival(*self.arguments(points, censored.values))
            reported = self.family.log_survival(*self.arguments(points, thresholds.values))
            reported[reported < -1e6] = math.nan  # the difference from the density would be all rounding
            return np.asarray(density @ exact.weights + beyond @ censored.weights - reported @ thresholds.weights)

        reach = np.where(self.is_scale, SCALE_RANGE, SHAPE_RANGE)
        return within(log_likelihood, self.centre - reach, self.centre + reach)

    def start(self, surface: Surface) -> Array:
        offsets = [np.arange(-14, 6, 0.5) if is_scale else np.arange(-3.0, 6) for is_scale in self.is_scale]
        return best_of(surface, *[centre + offset for centre, offset in zip(self.centre, offsets, strict=True)])

    def parameters(self, points: Array) -> dict[str, Any]:
        return {name: logs if name == "mu" else np.exp(logs) for name, logs in zip(self.names, points.T, strict=True)}

    def ground_up(self, parameters: Mapping[str, Any]) -> Distribution:
        return self.kind(**parameters, **({self.family.start: self.sizes.least} if self.family.start else {}))

    def reported(self, parameters: Mapping[str, Any]) -> Distribution:
        whole = self.ground_up(parameters)
        return whole.between(self.sizes.least) if self.sizes.least and not self.family.start else whole

    def uncertain(self, surface: Surface, name: str) -> Distribution:
        def posterior(points: Array) -> Array:
            # The scale's prior widens with the distribution, or it would pull a long-tailed fit in.
            stretch = np.clip(self.family.stretch(*points.T[: len(self.family.shapes)]), 0, SHAPE_RANGE)
            spreads = np.where(self.is_scale, SCALE_PRIOR * np.exp(stretch)[..., None], SHAPE_PRIOR)
            return np.asarray(surface(points) - stretch - 0.5 * (((points - self.centre) / spreads) ** 2).sum(axis=1))

        joint = Joint.from_draws(name, self.parameters(sample(posterior, self.start(posterior))))
        return self.reported({each: joint[each] for each in self.names})

    def distance(self, top: Array) -> float:
        amounts, after = self.sizes.survival()
        logs = self.family.log_survival(*self.arguments(top[None], np.append(np.log(amounts), self.log_least)))[0]
        fitted = np.exp(np.nan_to_num(logs[:-1] - logs[-1], nan=-math.inf))
        return float(max(np.abs(fitted - after).max(), np.abs(fitted - np.append(1.0, after[:-1])).max()))


def _fit(owner: str, kind: type[Distribution], sizes: Sizes, name: str | None) -> SeverityFit:
    family, logs = FAMILIES[kind], sizes.logs()
    needed = len(family.shapes) + bool(family.scale) + 1
    if len(logs[0].values) < needed:
        rule = f"hold at least {needed} different values below their limits, for a {kind.__name__}"
        refuse(owner, "amounts", rule, len(logs[0].values))
    if family.scale is None and not sizes.least:
        refuse(owner, "threshold", f"be above zero, as it is the minimum of a {kind.__name__}", sizes.least)
    name = name_for(owner, name, kind.__name__, sizes.amounts, sizes.thresholds, sizes.censored)
    problem = _Problem(kind, sizes)
    exact, quick = problem.surface(*logs), problem.surface(*[each.condensed() for each in logs])
    top = climb(exact, climb(quick, climb(quick, problem.start(quick))), reach=1e-3)
    parameters = {each: float(value) for each, value in problem.parameters(top).items()}
    slopes = np.array([1.0 if each == "mu" else value for each, value in parameters.items()])
    covariance = covariance_at(exact, top) * np.outer(slopes, slopes)
    with np.errstate(all="ignore"):
        distance = problem.distance(top)
    return SeverityFit(
        title=kind.__name__,
        best=problem.reported(parameters),
        ground_up=problem.ground_up(parameters),
        parameters=parameters,
        covariance=covariance,
        log_likelihood=float(exact(top[None])[0]),
        observations=len(sizes.amounts),
        note=EDGE if np.isnan(covariance).any() else "",
        distance=distance,
        data=sizes,
        draw=partial(problem.uncertain, quick, name),
    )


def _family(owner: str, term: str, given: Any) -> type[Distribution]:
    if not isinstance(given, type) or given not in FAMILIES:
        refuse(owner, term, "be one of the classes " + ", ".join(kind.__name__ for kind in FAMILIES), given)
    return given


def fit_severity(
    amounts: Amounts,
    family: type[Distribution],
    *,
    threshold: float | Amounts = 0.0,
    limits: float | Amounts | None = None,
    name: str | None = None,
) -> SeverityFit:
    """Fit a family, such as `Lognormal`, to losses from the ground up.

    threshold: losses below it are not reported; one for all claims or one for each.
    limits: a loss that reached its limit is known only to be at least that; one for all claims or one for each.
    name: of the drawn parameters, on their PAR events and their random stream.
    """
    owner = "fit_severity"
    fit = _fit(owner, _family(owner, "family", family), Sizes.checked(owner, amounts, threshold, limits), name)
    if fit.note:
        warnings.warn(f"{owner}: for a {fit.title}, {fit.note}", ModelWarning, stacklevel=2)
    return fit


@frozen(eq=False, repr=False)
class Ranking:
    """Fits from the lowest AIC to the highest. Index it by place or by family."""

    fits: tuple[SeverityFit, ...]
    left_out: Mapping[str, str]

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[SeverityFit]:
        return iter(self.fits)

    def __getitem__(self, key: int | type[Distribution]) -> SeverityFit:
        if not isinstance(key, type):
            return self.fits[key]
        for fit in self.fits:
            if fit.title == key.__name__:
                return fit
        refuse("Ranking", "a family", "be among those fitted", key.__name__)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = {
            fit.title: {
                "log-likelihood": fit.log_likelihood,
                "AIC": fit.aic,
                "BIC": fit.bic,
                "distance": fit.distance,
                "settled": not fit.note,
                "parameters": ", ".join(f"{name}={value:.4g}" for name, value in fit.parameters.items()),
            }
            for fit in self.fits
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:,.2f}".format, formatters={"distance": "{:.4f}".format})
        return "\n".join([table, *(f"{title} is left out. {reason}" for title, reason in self.left_out.items())])


def rank_severities(
    amounts: Amounts,
    families: Sequence[type[Distribution]] | None = None,
    *,
    threshold: float | Amounts = 0.0,
    limits: float | Amounts | None = None,
) -> Ranking:
    """Fit each family as `fit_severity` does; by default all that suit the threshold."""
    owner = "rank_severities"
    sizes = Sizes.checked(owner, amounts, threshold, limits)
    if families is None:
        families = [kind for kind, family in FAMILIES.items() if sizes.least or not family.start]
    fits, left_out = [], {}
    for kind in dict.fromkeys(_family(owner, "each family", each) for each in listed(owner, "families", families)):
        try:
            fits.append(_fit(owner, kind, sizes, None))
        except ModelError as error:
            left_out[kind.__name__] = str(error)
    if not fits:
        raise ModelError(next(iter(left_out.values()), f"{owner}: families must name at least one, got none"))
    return Ranking(tuple(sorted(fits, key=lambda fit: fit.aic)), left_out)


def fit_exponential(
    amounts: Amounts,
    *,
    prior: InverseGamma | None = None,
    threshold: float | Amounts = 0.0,
    limits: float | Amounts | None = None,
) -> ConjugateFit:
    """Fit exponential claims whose mean has an inverse gamma prior, by default 1 / mean.

    The predictive distribution is Pareto.
    """
    owner = "fit_exponential"
    if prior is not None and (not isinstance(prior, InverseGamma) or prior.uncertain):
        refuse(owner, "prior", "be an InverseGamma with numbers as its parameters", prior)
    sizes = Sizes.checked(owner, amounts, threshold, limits)
    count, total = int(np.count_nonzero(~sizes.censored)), math.fsum(sizes.amounts - sizes.thresholds)
    shape, scale = (count, total) if prior is None else (prior.shape + count, prior.scale + total)
    if not (shape and scale):
        refuse(owner, "amounts", "hold one above its threshold and below its limit, or have a prior", amounts)

    def reported(excess: Distribution) -> Distribution:
        return excess.shifted(sizes.least) if sizes.least else excess

    posterior, mean = InverseGamma(shape, scale), scale / shape
    return ConjugateFit(
        title="Exponential",
        best=reported(Exponential(mean)),
        parameters={"mean": mean},
        covariance=np.array([[mean**2 / shape]]),
        log_likelihood=-count * math.log(mean) - total / mean,
        observations=len(sizes.amounts),
        data=sizes,
        posterior=posterior,
        predictive=reported(Pareto(shape, scale)),
        draw=partial(reported, Exponential(posterior)),
    )
