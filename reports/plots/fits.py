"""A fit against its data. Fits are read by what they hold, as reports may not import generators."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.plots import canvas
from reports.plots.canvas import GREY, PALE, brief, colour, literal
from timeline.guards import refuse
from timeline.report import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OWNER = "plot_fit"
DATA = "#1c2733"


def plot_fit(fit: Any, *, ax: "Axes | None" = None) -> "Axes":
    """What was observed, and what a fit makes of it: of a severity, a frequency, seasons or a payment pattern.

    Several severity fits to the same claims, such as `rank_severities(...)[:3]`, go on one plot.
    """
    fits = list(fit) if isinstance(fit, Iterable) else [fit]
    if fits and all(hasattr(getattr(each, "data", None), "survival") for each in fits):
        return _severities(fits, ax)
    if hasattr(fit, "observed") and hasattr(fit, "fitted"):
        return _pattern(fit, canvas.axes(OWNER, ax))
    if hasattr(fit, "p_value"):
        return _seasons(fit, canvas.axes(OWNER, ax))
    if hasattr(getattr(fit, "data", None), "counts"):
        return _counts(fit, canvas.axes(OWNER, ax))
    if hasattr(getattr(fit, "data", None), "times"):
        return _waits(fit, canvas.axes(OWNER, ax))
    refuse(OWNER, "fit", "be a fit, as from fit_severity, fit_poisson or graduate, or several of severity", fit)


def _tails(ax: "Axes", values: Array, above: Array, span: tuple[float, float], curves: list[tuple[str, Any]]) -> None:
    """On logarithmic scales, where a Pareto tail is straight and the largest values can be seen."""
    ax.set(xscale="log", yscale="log")
    ax.step([span[0], *values, span[1]], [1, *above, above[-1]], where="post", color=DATA, label="observed", zorder=3)
    points = np.geomspace(span[0], 1.5 * span[1], 200)
    for number, (label, survival) in enumerate(curves):
        ax.plot(points, survival(points), color=colour(number), label=label)
    least = above[above > 0].min(initial=1.0) / 3
    ax.set(xlim=(points[0], points[-1]), ylim=(least, 1.1))
    canvas.as_logarithmic(ax.xaxis, points[0], points[-1])
    canvas.as_logarithmic(ax.yaxis, least, 1)
    canvas.as_percentages(ax.yaxis)
    canvas.legend(ax)


def _severities(fits: list[Any], ax: "Axes | None") -> "Axes":
    sizes = fits[0].data
    for other in fits[1:]:
        if not all(
            np.array_equal(getattr(sizes, part), getattr(other.data, part))
            for part in ("amounts", "thresholds", "censored")
        ):
            refuse(OWNER, "several fits", "be to the same claims, thresholds and limits", other)
    values, above = sizes.survival()
    if not len(values):
        refuse(OWNER, "fit", "have an amount below its limit to show", fits[0])
    ax = canvas.axes(OWNER, ax)
    curves = [(f"{literal(fit.title)}, AIC {fit.aic:,.1f}", fit.best.sf) for fit in fits]
    _tails(ax, values, above, (sizes.least or values[0], sizes.amounts.max()), curves)
    ax.set(xlabel="Loss", ylabel="Share of claims above it")
    note = f"{len(sizes.amounts):,} claims" + (f" from {brief(sizes.least)} up" if sizes.least else "")
    note += f", {capped:,} of them at their limits" if (capped := int(sizes.censored.sum())) else ""
    canvas.heading(ax, "Severity, fitted and observed", f"{note}; the steps are Kaplan and Meier's estimate")
    return ax


def _waits(fit: Any, ax: "Axes") -> "Axes":
    waits = np.diff(fit.data.times, prepend=0.0)
    values, counts = np.unique(waits, return_counts=True)
    above, mean, spread = 1 - counts.cumsum() / len(waits), fit.parameters["mean"], max(fit.parameters["cv"], 1e-4) ** 2
    kept = values > 0
    curve = "fitted", lambda years: (1 + spread * mean * years) ** (-1 / spread)
    _tails(ax, values[kept], above[kept], (values[kept][0], values[-1]), [curve])
    ax.set(xlabel="Wait, in years", ylabel="Share of waits longer")
    canvas.heading(ax, "Waits between claims, fitted and observed", f"{len(waits):,} waits")
    return ax


def _counts(fit: Any, ax: "Axes") -> "Axes":
    from scipy import stats

    counts, terms = fit.data.counts, fit.parameters
    means, spread = terms.get("rate", terms.get("mean")) * fit.data.exposures, terms.get("cv", 0.0) ** 2
    law = stats.nbinom(1 / spread, 1 / (1 + spread * means)) if spread else stats.poisson(means)
    edges = np.arange(len(counts) + 1) + 0.5
    ax.plot(edges[1:] - 0.5, counts, "o", color=DATA, label="observed", zorder=3, clip_on=False)
    ax.stairs(means, edges, baseline=None, color=colour(0), linewidth=1.5, label="fitted mean")
    ax.stairs(law.ppf(0.95), edges, baseline=law.ppf(0.05), fill=True, color=colour(0), alpha=0.2, label="5% to 95%")
    ax.set(xlabel="Period", ylabel="Claims", xlim=(edges[0], edges[-1]), ylim=(0, None))
    ax.locator_params(integer=True)
    canvas.heading(ax, f"{literal(fit.title)} counts, fitted and observed", f"{fit.observations:,} claims")
    canvas.legend(ax, outside=True)
    return ax


def _seasons(fit: Any, ax: "Axes") -> "Axes":
    means, errors = list(fit.parameters.values()), list(fit.standard_errors.values())
    ax.bar(list(fit.parameters), means, yerr=errors, color=PALE, ecolor=GREY, label="observed, and so fitted")
    ax.axhline(sum(means) / len(means), color=colour(0), label="the average month")
    ax.set_ylabel("Claims in a month")
    note = f"{fit.observations:,} claims; whiskers are a standard error; against a constant rate, p = {fit.p_value:.2g}"
    canvas.heading(ax, "Seasons", note)
    canvas.legend(ax, outside=True)
    return ax


def _pattern(fit: Any, ax: "Axes") -> "Axes":
    ax.bar(fit.ages, fit.observed, 0.7 * fit.period, color=PALE, label="observed")
    ax.plot(fit.ages, fit.fitted, color=colour(0), marker="o", markersize=4, label="fitted")
    ax.set(xlabel="Age at the end of the period, in years", ylabel="Share paid in the period")
    canvas.as_percentages(ax.yaxis)
    canvas.heading(ax, "Payment pattern, fitted and observed", "The last share includes everything later")
    canvas.legend(ax)
    return ax
