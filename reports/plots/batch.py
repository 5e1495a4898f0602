"""Plots of a batch: distributions, exceedance curves, surplus and convergence."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.plots import canvas
from reports.plots.canvas import GREY, brief, colour, literal
from reports.statistics.distributions import BURNECKI_LEVELS, quantile_lines
from reports.statistics.draws import Batch, Draws, Key, percent
from reports.statistics.exceedance import USUAL_PERIODS, return_periods
from reports.statistics.precision import convergence
from timeline import Results
from timeline.guards import Rule, is_number, refuse
from timeline.report import Array
from timeline.terms.calendar import Calendar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CLASSES = 60
LEFT_OFF = 0.002  # of each tail, which would otherwise squeeze the body into one class
_longest = Rule("be two years or more, and finite", lambda years: 2 <= years < math.inf)


def _run(results: Results) -> str:
    return f"{len(results):,} {'weighted ' * (results.weights is not None)}realizations"


def plot_distribution(results: Results, names: Key | Iterable[Key], *, ax: "Axes | None" = None) -> "Axes":
    """A histogram of each report, as shares of the probability, with its mean. Far tails are left off, and said."""
    batch = Batch("plot_distribution", results, 0.95)
    samples = [batch.one(key) for key in batch.keys(names)]
    edges = _classes(batch.owner, samples)
    ax = canvas.axes(batch.owner, ax)
    for number, draws in enumerate(samples):
        weights = draws.sample.weights
        shares = np.histogram(draws.values, edges, weights=weights)[0] / len(draws.values)
        mean = draws.mean().value
        facts = [f"mean {brief(mean)}" if math.isfinite(mean) else "no mean"]
        if outside := draws.average((draws.values < edges[0]) | (draws.values > edges[-1])):
            facts.append(f"{100 * outside:.2g}% off the plot")
        ax.stairs(shares, edges, fill=True, color=colour(number), alpha=0.25)
        ax.stairs(shares, edges, color=colour(number), label=f"{literal(draws.label)}: {', '.join(facts)}")
        if edges[0] <= mean <= edges[-1]:
            ax.axvline(mean, color=colour(number), linestyle="--", linewidth=1)
    canvas.as_amounts(ax.xaxis)
    canvas.as_percentages(ax.yaxis)
    if edges[1] - edges[0] == 1:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel=literal(", ".join(draws.label for draws in samples)), ylabel="Probability")
    canvas.heading(
        ax, "Distribution", f"{_run(results)}, in classes of {brief(edges[1] - edges[0])}; dashes mark means"
    )
    canvas.legend(ax)
    return ax


def _classes(owner: str, samples: list[Draws]) -> Array:
    """Edges at multiples of a round width, or around whole numbers."""
    ends = []
    for draws in samples:
        finite = draws.values[np.isfinite(draws.values)]
        if not len(finite):
            refuse(owner, repr(draws.label), "be finite in some realization", draws.values[0])
        low, high = draws.var(LEFT_OFF).value, draws.var(1 - LEFT_OFF).value
        trimmed = math.isfinite(high - low) and low < high
        ends += [low, high] if trimmed else [finite.min(), finite.max()]
    low, high = min(ends), max(ends)
    if high - low <= CLASSES and all(np.array_equal(draws.values, draws.values.round()) for draws in samples):
        return np.arange(low - 0.5, high + 1)
    classes = min(CLASSES, max(2 * math.sqrt(len(samples[0].values)), 5))
    rough = max(high - low, 1e-6 * abs(high)) / classes
    power = 10.0 ** math.floor(math.log10(rough or 1.0))
    width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= rough)
    return width * np.arange(math.floor(low / width), math.floor(high / width) + 2, dtype=float)


def plot_exceedance(
    results: Results,
    names: Key | Iterable[Key],
    *,
    longest: float = 1000,
    annual: bool = False,
    confidence: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """The loss at each return period up to the `longest`, with its interval: `["gross", "net"]`, say.

    The figures are those of `return_periods`, and a curve ends where too few years lie beyond to bound it.
    """
    batch = Batch("plot_exceedance", results, confidence)
    longest = _longest.check(batch.owner, "longest", longest)
    between = (float(f"{period:.3g}") for period in np.geomspace(1.1, longest, 30)[:-1])
    periods = sorted({*between, *(period for period in USUAL_PERIODS if period < longest), longest})
    table = return_periods(results, batch.keys(names), periods, annual=annual, confidence=confidence)
    table = table[np.isfinite(table["loss"])]
    if table.empty:
        refuse(batch.owner, "the results", "hold enough years to show a return period", len(results))
    ax = canvas.axes(batch.owner, ax)
    ax.set_xscale("log")
    bands = []
    for number, (label, curve) in enumerate(table.groupby(level=0, sort=False)):
        if (bounded := np.isfinite(curve["loss high"])).sum() > 1:
            curve = curve[bounded]
        years, loss = curve.index.get_level_values(1).to_numpy(float), curve["loss"].to_numpy()
        marked = np.flatnonzero(years == 200).tolist()
        text = literal(label) + "".join(f": {brief(loss[at])} at 1 in 200" for at in marked)
        ax.plot(years, loss, color=colour(number), label=text, marker="o" if marked else "", markevery=marked, ms=4)
        bands.append((years, curve["loss low"].to_numpy(), curve["loss high"].to_numpy(), colour(number)))
    _shade(ax, bands)
    canvas.as_logarithmic(ax.xaxis, 1, max(band[0][-1] for band in bands))
    canvas.as_amounts(ax.yaxis)
    ax.set(xlabel="Return period, in years", ylabel="Loss")
    ax.grid(axis="x", color=canvas.PALE, alpha=0.4, linewidth=0.6)
    canvas.heading(ax, "Exceedance curves", f"{_run(results)}; bands are {percent(confidence)} sampling intervals")
    canvas.legend(ax)
    return ax


def _shade(ax: "Axes", bands: list[tuple[Array, Array, Array, str]]) -> None:
    """An interval with no bound runs to the edge of the plot."""
    for x, *bounds, _ in bands:
        for bound in bounds:
            ax.update_datalim(np.column_stack([x, bound])[np.isfinite(bound)])
    ax.autoscale_view()
    bottom, top = ax.get_ylim()
    for x, low, high, shade in bands:
        ax.fill_between(x, np.maximum(low, bottom), np.minimum(high, top), color=shade, alpha=0.2, linewidth=0)
    if any(np.isinf(band[1:3]).any() for band in bands):
        ax.set_ylim(bottom, top)


def plot_surplus(
    results: Results, name: str, levels: float | Iterable[float] = BURNECKI_LEVELS, *, ax: "Axes | None" = None
) -> "Axes":
    """The quantile lines of a `Surplus(...).path()`. Each joins one quantile at each time, and is no one path."""
    batch = Batch("plot_surplus", results, 0.95)
    column = results.columns[batch.name(name)]
    start = (results.description or {}).get("start")
    if not column.cells or not (all(map(is_number, column.cells)) or (start and ".path(" in column.description)):
        refuse(batch.owner, "the report", "be a path, such as Surplus(...).path('month')", column.description)
    table: Any = quantile_lines(results, name, levels)["quantile"]
    lines = table[~table.index.duplicated()].unstack().dropna(axis=1, how="all")
    if lines.empty:
        refuse(batch.owner, "the results", "hold enough realizations to show one of the levels", len(results))
    ax = canvas.axes(batch.owner, ax)
    calendar = Calendar(datetime.fromisoformat(start) if start else None)
    times, shown = [calendar.time(cell) for cell in lines.index], sorted(lines.columns, reverse=True)
    for upper, lower in zip(shown[: len(shown) // 2], reversed(shown), strict=False):
        ax.fill_between(times, lines[lower], lines[upper], color=colour(0), alpha=0.09, linewidth=0)
    for level in shown:
        depth = min(level, 1 - level)
        dashes = "-" if depth > 0.2 else "--" if depth > 0.03 else "-." if depth > 0.003 else ":"
        shade, width = ("#1c2733", 2.0) if level == 0.5 else (colour(level < 0.5), 1.1)
        label = "median" if level == 0.5 else percent(level)
        ax.plot(times, lines[level], color=shade, linewidth=width, linestyle=dashes, label=label)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_xlim(times[0], times[-1])
    canvas.as_time(ax, calendar, times[-1])
    canvas.as_amounts(ax.yaxis)
    ax.set_ylabel("Surplus")
    canvas.heading(ax, f"Quantiles of {literal(name)}", f"{_run(results)}; ruin is surplus below zero")
    canvas.legend(ax, outside=True)
    return ax


def plot_convergence(
    results: Results,
    name: Key,
    statistic: str = "mean",
    level: float | None = None,
    *,
    tail: str = "upper",
    confidence: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """The estimates of `convergence`, with their intervals, as the realizations are doubled."""
    batch = Batch("plot_convergence", results, confidence)
    label = batch.one(name).label
    table = convergence(results, name, statistic, level, tail=tail, confidence=confidence)
    reasons, table = table.attrs["notes"][1:], table[np.isfinite(table[statistic])]
    if table.empty:
        refuse(batch.owner, "the report", f"have a {statistic} to show", label, f" ({' '.join(reasons[-1:])})")
    ax = canvas.axes(batch.owner, ax)
    ax.set_xscale("log")
    sizes, last = table.index.to_numpy(float), table.iloc[-1]
    ax.plot(sizes, table[statistic].to_numpy(), color=colour(0), marker="o", markersize=4)
    ax.axhline(last[statistic], color=GREY, linestyle="--", linewidth=0.8)
    _shade(ax, [(sizes, table["low"].to_numpy(), table["high"].to_numpy(), colour(0))])
    ticks = sizes[:: -(len(sizes) // 7 + 1)]
    ax.set_xticks(ticks, [f"{size:,.0f}" for size in ticks])
    ax.set_xticks([], minor=True)
    canvas.as_amounts(ax.yaxis)
    measure = statistic if level is None else f"{'lower ' * (tail == 'lower')}{statistic} {percent(level)}"
    ax.set(xlabel="Realizations", ylabel=measure[0].upper() + measure[1:])
    within = f" ± {100 * last['relative']:.2g}%" if math.isfinite(last["relative"]) else ""
    note = f"{brief(last[statistic], 4)}{within} after {_run(results)}; the band is a {percent(confidence)} interval"
    canvas.heading(ax, f"Convergence of the {measure} of {literal(label, 32)}", note)
    return ax
