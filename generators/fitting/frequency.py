"""Frequency from dates or counts (Kreps, Appendix B): Poisson, mixed Poisson, and seasons."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from attrs import frozen

from generators.arrivals.dependent import Renewal
from generators.arrivals.modulated import Seasonal
from generators.dependence.joint import Joint
from generators.distributions.base import Constant, Distribution
from generators.distributions.counts import NegativeBinomial, Poisson
from generators.distributions.heavy import Pareto
from generators.distributions.numerics import special
from generators.distributions.sizes import Gamma
from generators.fitting.experience import DAY, Counted, Dated
from generators.fitting.fit import ConjugateFit, Fit, name_for
from generators.fitting.likelihood import EDGE, Surface, best_of, climb, covariance_at, sample, within
from timeline.guards import refuse
from timeline.report import Array
from timeline.terms.calendar import Moment

Dates = Iterable[Moment]
Between = tuple[Moment, Moment]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
GREATEST_CV = 30.0
MEAN_PRIOR = 1.5  # the sd of its log; with 1 / mean and few years, the predicted count would have no mean


def fit_poisson(
    dates: Dates | None = None,
    between: Between | None = None,
    *,
    counts: Iterable[int] | None = None,
    exposures: Iterable[float] | None = None,
    prior: Gamma | None = None,
) -> ConjugateFit:
    """Fit a constant rate, with its gamma posterior and the negative binomial that predicts next year's count.

    between: the window that was observed. Without it only the waits from one claim to the next are used.
    counts: in place of dates, the claims in each period. `exposures` are the periods' lengths, by default 1.
    prior: of the annual rate; by default Kreps's 1 / rate.
    """
    owner = "fit_poisson"
    if prior is not None and (not isinstance(prior, Gamma) or prior.uncertain):
        refuse(owner, "prior", "be a Gamma with numbers as its parameters", prior)
    data = Counted.checked(owner, dates, between, counts, exposures)
    claims, years = int(data.counts.sum()), float(data.exposures.sum())
    if prior is None and not claims:
        refuse(owner, "the claims", "number at least one, unless there is a prior", claims)
    shape, years = (claims, years) if prior is None else (prior.shape + claims, 1 / prior.scale + years)
    posterior, rate = Gamma(shape, 1 / years), shape / years
    return ConjugateFit(
        title="Poisson",
        best=Poisson(rate),
        parameters={"rate": rate},
        covariance=np.array([[rate / years]]),
        log_likelihood=data.log_likelihood(rate),
        observations=claims,
        note=_dispersion_note(data),
        data=data,
        posterior=posterior,
        predictive=NegativeBinomial(rate, rate + rate / years),
        draw=partial(Poisson, posterior),
    )


def _dispersion_note(data: Counted) -> str:
    if len(data.counts) < 2 or not data.counts.any():
        return ""
    expected = data.exposures * data.counts.sum() / data.exposures.sum()
    chance = special().chdtrc(len(expected) - 1, ((data.counts - expected) ** 2 / expected).sum())
    return f"the counts vary more than a Poisson's (p = {chance:.1g}): try fit_mixed_poisson" if chance < 0.01 else ""


@frozen(eq=False, repr=False, kw_only=True)
class MixedPoissonFit(Fit):
    """`mixing` is the fitted distribution of the annual rate."""

    mixing: Distribution


def _shape_and_scale(points: Array) -> tuple[Array, Array]:
    """Of the gamma rate, from the logs of its mean and its cv."""
    return np.exp(-2 * points[:, 1:]), np.exp(points[:, :1] + 2 * points[:, 1:])


def _rate_a_year(data: Counted, points: Array) -> Array:
    """All of a year's claims share one rate, so their times say no more than their number."""
    shape, scale = _shape_and_scale(points)
    logs = special().gammaln(shape + data.counts) - special().gammaln(shape) + data.counts * np.log(scale)
    return np.asarray((logs - (shape + data.counts) * np.log1p(scale * data.exposures)).sum(axis=1) + data.constant)


def _rate_a_wait(data: Dated, counted: Counted) -> Surface:
    """Kreps's B.13, with the unfinished wait at the end of the window.

    With a wait of exactly zero it has no top, since the density there can be made as large as one likes. But
    claims dated k days apart were really k - 1 to k + 1 days apart, and the chance of that is used.
    """
    waits, repeats = np.unique(data.waits(), return_counts=True)
    unfinished = data.length - data.times[-1]
    nodes, weights = np.polynomial.legendre.leggauss(8)
    into_day = (nodes[:, None, None] + 1) / 2

    def log_likelihood(points: Array) -> Array:
        shape, scale = _shape_and_scale(points)
        if data.whole_days:
            early = -shape * np.log1p(scale * DAY * np.maximum(waits - 1 + into_day, 0))
            late = -shape * np.log1p(scale * DAY * (waits + into_day))
            chances = np.tensordot(weights / 2, np.exp(early - early[0]) * -np.expm1(late - early), 1)
            logs = early[0] + np.log(chances / DAY)
        else:
            logs = np.log(shape * scale) - (shape + 1) * np.log1p(scale * waits)
        return np.asarray(logs @ repeats - (shape * np.log1p(scale * unfinished))[:, 0])

    if not data.whole_days:
        return log_likelihood
    # Rounding to days costs every model some likelihood. Adding back what it costs the Poisson lets AICs compare.
    rate = len(data.times) / data.length
    rounding = counted.log_likelihood(rate) - log_likelihood(np.log([[rate, 1e-8]]))[0]
    return lambda points: log_likelihood(points) + rounding


def _yearly(shape: Any, scale: Any) -> Poisson:
    return Poisson(Gamma(shape, scale))


def _renewing(shape: Any, scale: Any) -> Renewal:
    return Renewal(Pareto(shape, scale))


def fit_mixed_poisson(
    dates: Dates | None = None,
    between: Between | None = None,
    *,
    counts: Iterable[int] | None = None,
    exposures: Iterable[float] | None = None,
    rate_per: str = "year",
    name: str | None = None,
) -> MixedPoissonFit:
    """Fit a Poisson process whose rate is gamma, by maximum likelihood.

    The parameters are the rate's mean and cv.

    rate_per: 'year' has one draw of the rate for each year or period, as a realization of a mixed Poisson does.
        'wait' has a new draw after every claim (Kreps's B.10), which is a renewal process with Pareto waits.
    name: of the drawn parameters, on their PAR events and their random stream.
    """
    owner = "fit_mixed_poisson"
    if rate_per not in ("year", "wait"):
        refuse(owner, "rate_per", "be 'year' or 'wait'", rate_per)
    data = Counted.checked(owner, dates, between, counts, exposures)
    if (claims := int(data.counts.sum())) < 3:
        refuse(owner, "the claims", "number at least 3", claims)
    likelihood: Surface = partial(_rate_a_year, data)
    if rate_per == "wait":
        if dates is None:
            refuse(owner, "dates", "be given when rate_per is 'wait'", dates)
        dated = Dated.checked(owner, dates, between)
        if not dated.whole_days and not dated.waits().all():
            refuse(owner, "dates", "all differ, or be whole days, when rate_per is 'wait'", "a wait of zero")
        likelihood, name = _rate_a_wait(dated, data), name_for(owner, name, "waits", dated.times, dated.length)
    elif len(data.counts) < 3:
        refuse(owner, "the years or periods", "number at least 3, to show how the rate varies", len(data.counts))
    name = name_for(owner, name, "mixed Poisson", data.counts, data.exposures)
    return _mixed_fit(likelihood, data, dated if rate_per == "wait" else None, name)


def _mixed_fit(likelihood: Surface, data: Counted, waits: Dated | None, name: str) -> MixedPoissonFit:
    renews = waits is not None
    claims = int(data.counts.sum())
    rate = float(claims / data.exposures.sum())
    least_cv = min(1e-3, 0.1 / math.sqrt(data.counts.max()))  # less would hardly add to a Poisson's variance
    surface = within(likelihood, np.log([rate / 1e4, least_cv]), np.log([rate * 1e4, GREATEST_CV]))
    start = best_of(surface, np.log([rate]), np.linspace(math.log(1.5 * least_cv), 1, 12))
    top = climb(surface, climb(surface, start))
    height = float(surface(top[None])[0])
    make: Callable[[Any, Any], Any] = _renewing if renews else _yearly

    def terms(points: Array) -> dict[str, Array]:
        shape, scale = _shape_and_scale(points)
        return {"shape": shape[:, 0], "scale": 1 / scale[:, 0] if renews else scale[:, 0]}

    def posterior(points: Array) -> Array:
        of_mean = -0.5 * ((points[:, 0] - math.log(rate)) / MEAN_PRIOR) ** 2
        of_cv = points[:, 1] - np.exp(np.minimum(points[:, 1], 9))  # exponential, with mean 1
        return np.asarray(surface(points) + of_mean + of_cv)

    def draw() -> Any:
        joint = Joint.from_draws(name, terms(sample(posterior, start)))
        return make(joint["shape"], joint["scale"])

    mean, cv = np.exp(top).tolist()
    if unmixed := height - surface(np.log([[mean, 1.0001 * least_cv]]))[0] < 1e-4:
        mean, cv, height = rate, 0.0, data.log_likelihood(rate)
        covariance = np.array([[rate**2 / claims, math.nan], [math.nan, math.nan]])
        note = "the claims vary no more than a Poisson's, so the best fit has no mixing"
    else:
        covariance = covariance_at(surface, top) * np.outer([mean, cv], [mean, cv])
        note = EDGE if np.isnan(covariance).any() else ""
    return MixedPoissonFit(
        title="Mixed Poisson (a rate for each wait)" if renews else "Mixed Poisson",
        best=Poisson(mean) if unmixed else make(*[float(each[0]) for each in terms(top[None]).values()]),
        mixing=Constant(mean) if unmixed else Gamma.from_mean(mean, cv),
        parameters={"mean": mean, "cv": cv},
        covariance=covariance,
        log_likelihood=height,
        observations=claims,
        note=note,
        data=waits or data,
        draw=draw,
    )


@frozen(eq=False, repr=False, kw_only=True)
class SeasonalFit(Fit):
    """`p_value` is that of the likelihood ratio test against a rate that is the same all year."""

    p_value: float


def fit_seasons(dates: Dates, between: Between) -> SeasonalFit:
    """Fit a Poisson rate for each calendar month. The parameters are the claims expected in each.

    Each has Kreps's 1 / rate prior, so a month that has had no claim is given none.
    """
    owner = "fit_seasons"
    data = Dated.checked(owner, dates, (None, None) if between is None else between)
    if data.length < 1:
        refuse(owner, "between", "span at least a year", between)
    if not (claims := len(data.times)):
        refuse(owner, "the claims", "number at least one", claims)
    counts, repeats, years = data.by_month()
    means, variances = counts / repeats, counts / repeats**2
    log_likelihood = float(special().xlogy(counts, counts / years).sum() - claims)
    p_value = float(special().chdtrc(11, max(2 * (log_likelihood - claims * (math.log(claims / data.length) - 1)), 0)))
    # Over whole years the months share a scale, and their sum is then exactly gamma and independent of the shares.
    annual = Gamma.from_mean(means.sum(), math.sqrt(variances.sum()) / means.sum())
    weights = [Gamma(count, 1 / repeat) if count else 0.0 for count, repeat in zip(counts, repeats, strict=True)]
    return SeasonalFit(
        title="Seasonal Poisson",
        best=Seasonal(Poisson(means.sum()), means.tolist()),
        parameters=dict(zip(MONTHS, means.tolist(), strict=True)),
        covariance=np.diag(variances),
        log_likelihood=log_likelihood,
        observations=claims,
        note=f"against a constant rate, p = {p_value:.2g}",
        p_value=p_value,
        draw=partial(Seasonal, Poisson(annual), weights),
    )
