"""The programme as a broker draws it. Built-ins' terms are read by name, as reports may not import contracts."""

import math
import textwrap
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from reports.plots import canvas
from reports.plots.canvas import GREY, PALE, brief, colour, literal
from timeline import Model, Select
from timeline.guards import refuse
from timeline.terms.contract_facts import BuiltInContract

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ACROSS = 4  # towers in a row
WIDTH = 0.74  # of the room that a tower has; the rest is for its amounts
ROW = 1.3  # the height of a row, where that of a tower is 1
THINNEST = 0.16  # of a tower, so that a layer's terms fit inside it
LOSS_RATIO, PROPORTIONAL = "annual loss ratio", "share of each loss"
BASES = (PROPORTIONAL, "sum insured", "each risk", "each occurrence", "on a trigger", "annual total", LOSS_RATIO)


@frozen
class _Layer:
    terms: Any
    basis: str
    bottom: float
    top: float
    share: float

    def shown(self, amount: float) -> str:
        is_ratio = self.basis in (LOSS_RATIO, PROPORTIONAL) and amount < math.inf
        return f"{100 * amount:.6g}%" if is_ratio else brief(amount, 9)

    def wording(self) -> list[str]:
        terms, limits = self.terms, self.terms.limits()
        if self.basis == PROPORTIONAL:
            first = f"{self.shown(self.top)} quota share"
        elif hasattr(terms, "lines"):
            first = f"{terms.lines:g} lines of {self.shown(terms.line)}"
        else:
            first = self.shown(terms.limit) + ("" if hasattr(terms, "trigger") else f" xs {self.shown(self.bottom)}")
        more = [f"{100 * self.share:.6g}% placed"] * (self.share < 1)
        if hasattr(terms, "aggregate_limit"):
            if (rates := getattr(terms, "reinstatements", None)) is not None:
                more.append(f"{len(rates) or 'no'} reinstatement{'s' * (len(rates) != 1)}")
            more += [f"AAD {brief(limits.aggregate_retention, 9)}"] * bool(limits.aggregate_retention)
            more += [f"AAL {brief(limits.aggregate_limit, 9)}"] * (terms.aggregate_limit is not None)
        return [first, *textwrap.wrap(", ".join(each.replace(" ", "\xa0") for each in more), 26)]


def _layer(terms: Any) -> _Layer:
    if hasattr(terms, "lines"):
        kept = terms.line * (1 + terms.lines_below)
        return _Layer(terms, "sum insured", kept, kept + terms.line * terms.lines, terms.share)
    if terms.is_proportional:
        return _Layer(terms, PROPORTIONAL, 0.0, terms.share, 1.0)
    if hasattr(terms, "per"):
        basis = f"each {terms.per}"
    elif hasattr(terms, "trigger"):
        basis = "on a trigger"
    else:
        basis = LOSS_RATIO if terms.limits().aggregate_is_ratio else "annual total"
    return _Layer(terms, basis, terms.retention, terms.retention + terms.limit, terms.share)


def _covered(selection: Select) -> str:
    tags = [f"{key}: {' or '.join(sorted(map(str, values)))}" for key, values in selection.tags]
    return ", ".join([*selection.sources, *tags])


def towers(model: Model) -> list[list[_Layer]]:
    """Layers stand on one another where they look at the same loss in the same way, and do not overlap."""
    layers = [_layer(each) for each in model.components if isinstance(each, BuiltInContract)]
    stacks: dict[Any, list[list[_Layer]]] = {}
    for layer in sorted(layers, key=lambda layer: (len(layer.terms.inuring), BASES.index(layer.basis), layer.bottom)):
        alike = stacks.setdefault((layer.terms.covered, layer.basis, frozenset(layer.terms.inuring)), [])
        below = next((stack for stack in alike if stack[-1].top <= layer.bottom * (1 + 1e-12)), None)
        if below is None:
            alike.append([layer])
        else:
            below.append(layer)
    return [stack for alike in stacks.values() for stack in alike]


def contracts_of(model: Model) -> list[Any]:
    """In the order of the towers, each from the bottom up. A contract's colour is its place here."""
    return [layer.terms for stack in towers(model) for layer in stack]


def tower_size(model: Model) -> tuple[float, float]:
    stacks = towers(model)
    height = max([4.0, *(0.85 * (len(stack) + 2) for stack in stacks)])
    return max(2.45 * min(len(stacks), ACROSS), 4.6), 0.7 + height * math.ceil(len(stacks) / ACROSS)


def plot_tower(model: Model, *, ax: "Axes | None" = None) -> "Axes":
    """A tower for each set of losses covered. A layer is filled across as far as it is placed.

    Each tower has its own scale, on which thin layers are stretched; the amounts beside it are exact.
    """
    if not isinstance(model, Model):
        refuse("plot_tower", "model", "be a Model", model)
    if not (stacks := towers(model)):
        refuse("plot_tower", "model", "have a contract from the contracts package", model)
    ax = canvas.axes("plot_tower", ax, tower_size(model))
    drawn = 0
    for number, stack in enumerate(stacks):
        _draw(ax, stack, number % ACROSS + 1 - WIDTH, -ROW * (number // ACROSS), drawn)
        drawn += len(stack)
    ax.set(xlim=(0, min(len(stacks), ACROSS) + 0.02), ylim=(1.05 - ROW * math.ceil(len(stacks) / ACROSS), 1.04))
    ax.set_axis_off()
    canvas.heading(ax, "The programme", "Not to scale. Grey is retained; amounts are at 100%")
    return ax


def _heights(edges: list[float]) -> dict[float, float]:
    finite = max(edge for edge in edges if edge < math.inf) or 1.0
    bands = [(high - low) / finite if high < math.inf else 0.5 for low, high in pairwise(edges)]
    tops = np.cumsum([0.0, *(max(band, THINNEST * len(bands)) for band in bands)])
    return dict(zip(edges, tops / tops[-1], strict=True))


def _draw(ax: "Axes", stack: list[_Layer], left: float, floor: float, first_colour: int) -> None:
    lowest = stack[0]
    ends = [
        0.0,
        *[1.0] * (lowest.basis == PROPORTIONAL),
        *(end for layer in stack for end in (layer.bottom, layer.top)),
    ]
    height = _heights(sorted({float(f"{end:.12g}") for end in ends}))
    middle = left + WIDTH / 2
    ax.bar(left, 1, WIDTH, floor, align="edge", color=PALE, alpha=0.3)
    for edge, at in height.items():
        amount = lowest.shown(edge) if edge < math.inf else "∞"
        ax.text(left - 0.02, floor + at, amount, ha="right", va="center", fontsize=8.5, color=GREY)
    for number, layer in enumerate(stack, first_colour):
        low, high = (floor + height[float(f"{end:.12g}")] for end in (layer.bottom, layer.top))
        name = literal(layer.terms.name, 24)
        place: dict[str, Any] = {"height": high - low, "bottom": low, "align": "edge"}
        ax.bar(left, width=WIDTH * layer.share, color=colour(number), alpha=0.35, label=name, **place)
        ax.bar(left, width=WIDTH, fill=False, edgecolor=GREY, linewidth=0.8, **place)
        ax.text(middle, (low + high) / 2, "\n".join([name, *layer.wording()]), ha="center", va="center", fontsize=8)
    caption = [literal(_covered(lowest.terms.covered), 28), lowest.basis]
    if inuring := lowest.terms.inuring:
        listing = ", ".join(inuring)
        caption.append(
            f"net of {literal(listing) if len(listing) <= 24 or len(inuring) == 1 else f'{len(inuring)} contracts'}"
        )
    ax.text(middle, floor - 0.03, "\n".join(caption), ha="center", va="top", fontsize=8.5)
