"""One realization: each loss, who bears it, and what it leaves of each limit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import Factory, define

from reports.events.layers import contract_years
from reports.events.statement import OPTION
from reports.plots import canvas
from reports.plots.canvas import GREY, PALE, brief, colour, literal
from reports.plots.tower import contracts_of
from timeline import Event, History, Model, Select, codes
from timeline.guards import refuse

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 1000
SIZE = (8.0, 5.0)


def counts_as(event: Event, code: str) -> bool:
    return code in (event.code, event.kind.also)


def has_alternatives(model: Model) -> bool:
    """Whether it has contracts that stand instead of each other."""
    cessions = model.catalogue.matching(Select(codes.CEDED_PAID_LOSS))
    return len({option for entry in cessions for option in dict(entry.output.tags).get(OPTION, ())}) > 1


@define
class _Bar:
    time: float
    gross: float = 0.0
    ceded: dict[str, float] = Factory(lambda: defaultdict(float))


def _head(event: Event) -> tuple[int, float]:
    """The id and time of the catastrophe or else the claim that an event is about."""
    claim = event.claim
    if claim is None:
        return event.id, event.time
    return (claim.id, claim.occurred) if claim.occurrence is None else (claim.occurrence.id, claim.occurrence.time)


def _bars(history: History) -> list[_Bar]:
    bars: dict[int, _Bar] = {}
    for event in history:
        if counts_as(event, codes.INCURRED_LOSS):
            key, time = _head(event)
            bars.setdefault(key, _Bar(time)).gross += event.amount
        elif counts_as(event, codes.CEDED_INCURRED_LOSS):
            key, time = _head(event)
            bars.setdefault(key, _Bar(time)).ceded[event.source] += event.amount
    return list(bars.values())


def _uses(history: History, terms: Any, years: int) -> list[dict[float, float]]:
    """For each contract year, the limit used by the losses that occurred at each time, at 100% and before any index."""
    included = terms.facts_for_reports(history.model).limits_include_expenses
    ceded: dict[tuple[int, int], float] = defaultdict(float)
    latest = {}
    for event in history:
        if event.source != terms.name:
            continue
        if counts_as(event, codes.CEDED_INCURRED_LOSS) or (included and counts_as(event, codes.CEDED_INCURRED_EXPENSE)):
            key = event.details.get("contract_year", 1) - 1, event.id if event.claim is None else event.claim.id
            ceded[key] += event.amount / terms.share
            latest[key] = event
    uses: list[dict[float, float]] = [defaultdict(float) for _ in range(years)]
    for key, event in latest.items():
        uses[min(key[0], years - 1)][_head(event)[1]] += ceded[key] / event.details.get("index_factor", 1.0)
    return uses


def _stated_limit(history: History, terms: Any, year: int) -> float:
    """A stop loss on a simulated premium learns its limit late: it is its first cessions and what they left."""
    cessions = [
        event
        for event in history
        if event.source == terms.name and counts_as(event, codes.CEDED_INCURRED_LOSS)
        if "limit_left_after" in event.details and event.details.get("contract_year", 1) == year + 1
    ]
    first = [event for event in cessions if event.time == cessions[0].time]
    left = min((event.details["limit_left_after"] for event in first), default=0.0)
    return float(left + sum(event.amount for event in first) / terms.share)


def _limit_left(history: History, terms: Any) -> Iterator[tuple[float, float]]:
    """The corners of a line: times, and the part of the limit left from then on. It breaks at each renewal."""
    grid, end = contract_years(history.model, terms.name)
    in_term = terms.limits().term_limit
    whole = min(terms.annual_limit, in_term)
    for year, uses in enumerate(_uses(history, terms, len(grid.before(end)))):
        time, left = max(grid[year], 0.0), min(whole, in_term)
        full = whole
        if whole == math.inf:
            left = full = _stated_limit(history, terms, year)
        if not full:
            continue
        yield time, left / full
        for occurred, used in sorted(uses.items()):
            time, left, in_term = max(time, occurred), left - used, in_term - used
            yield time, left / full
        yield max(time, min(grid[year + 1], end)), left / full
        yield math.nan, math.nan


def plot_year(history: History, *, ax: "Axes | None" = None) -> "Axes":
    """A bar for each claim or catastrophe, divided between the cedant and its contracts, and their limits beneath.

    Each stands on the day that it occurred, at its latest incurred amount. The axes of the bars are returned; those
    of the limits, where any contract has an annual or term limit, are cut from them and are the figure's last.
    """
    if not isinstance(history, History):
        refuse("plot_year", "history", "be a History, from results.replay(index) or run.finish()", history)
    model, bars = history.model, _bars(history)
    contracts = contracts_of(model)
    names = list(dict.fromkeys([*(terms.name for terms in contracts), *(name for bar in bars for name in bar.ceded)]))
    limits = {terms.name: line for terms in contracts if terms.share and (line := list(_limit_left(history, terms)))}
    end = max([model.horizon, *(bar.time for bar in bars)])
    start = min([0.0, *(bar.time for bar in bars)])

    ax = bottom = canvas.axes("plot_year", ax, SIZE if limits else canvas.SIZE)
    _draw_bars(ax, bars, names)
    if limits:
        bottom = canvas.axes("plot_year", _beneath(ax))
        for number, (name, line) in enumerate(limits.items()):
            # Each is thinner than the last, so that lines which coincide can all be seen.
            width = 1.4 + min(0.9, 3 / len(limits)) * (len(limits) - 1 - number)
            style: dict[str, Any] = {"color": colour(names.index(name)), "linewidth": width, "solid_capstyle": "butt"}
            bottom.step(*zip(*line, strict=True), where="post", label=literal(name), **style)
        bottom.set(ylim=(-0.08, 1.08), yticks=[0, 0.5, 1], ylabel="Limit left")
        canvas.as_percentages(bottom.yaxis)
    canvas.as_time(bottom, model.calendar, end)
    ax.set_xlim(start - 0.012 * (end - start), end + 0.012 * (end - start))

    gross, ceded = math.fsum(bar.gross for bar in bars), math.fsum(sum(bar.ceded.values()) for bar in bars)
    note = f"Gross {brief(gross)}"
    if has_alternatives(model):
        note += "; contracts that are alternatives stand on one another, so there is no one net"
    elif names:
        note += f", ceded {brief(ceded)}, net {brief(gross - ceded)}"
    note += f"; the largest {MOST_BARS:,} of {len(bars):,} losses are drawn" if len(bars) > MOST_BARS else ""
    title = f"{'Simulated year' if model.horizon == 1 else 'Realization'} {history.realization:,}, loss by loss"
    canvas.heading(ax, title, note)
    return ax


def _draw_bars(ax: "Axes", bars: list[_Bar], names: list[str]) -> None:
    drawn = sorted(bars, key=lambda bar: -max(abs(bar.gross), sum(bar.ceded.values())))[:MOST_BARS]
    times, width = np.array([bar.time for bar in drawn]), 4 if len(bars) <= 60 else 2.5 if len(bars) <= 400 else 1.5
    # A bond can pay more than was lost.
    top = np.array([max(bar.gross - sum(bar.ceded.values()), min(bar.gross, 0.0)) for bar in drawn])
    ax.vlines(times, 0, top, color=PALE if names else GREY, linewidth=width, label="retained")
    for number, name in enumerate(names):
        part = np.array([bar.ceded.get(name, 0.0) for bar in drawn])
        paying = part != 0
        label = f"{literal(name, 24)}: {brief(math.fsum(bar.ceded.get(name, 0.0) for bar in bars))}"
        ax.vlines(times[paying], top[paying], (top + part)[paying], color=colour(number), linewidth=width, label=label)
        top = top + part
    if not bars:
        ax.text(0.5, 0.5, "No losses", transform=ax.transAxes, ha="center", color=GREY)
        ax.set_yticks([])
    if not bars or top.min() >= 0:
        ax.set_ylim(bottom=0)
    canvas.as_amounts(ax.yaxis)
    ax.set_ylabel("Incurred loss")
    if names:
        canvas.legend(ax, outside=True)
        for handle in ax.get_legend().get_lines():  # type: ignore[union-attr]
            handle.set(linewidth=6, solid_capstyle="butt")


def _beneath(ax: "Axes") -> "Axes":
    """Give the lowest part of some axes to new ones, on the same times."""
    figure, place = ax.figure, ax.get_subplotspec()
    ax.tick_params(labelbottom=False)
    if place is None:
        left, low, width, height = ax.get_position().bounds
        ax.set_position((left, low + 0.32 * height, width, 0.68 * height))
        return figure.add_axes((left, low, width, 0.27 * height), sharex=ax)
    rows = place.subgridspec(2, 1, height_ratios=(2.6, 1), hspace=0.06)
    ax.set_subplotspec(rows[0])
    return figure.add_subplot(rows[1], sharex=ax)
