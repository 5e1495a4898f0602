"""What a report stands for, as far as its name and its wording tell. These only set the page's defaults."""

import re

import numpy as np

from reports.statistics.draws import Key
from reports.statistics.kinds import is_loss, is_surplus
from timeline import Results

_GROSS_OR_NET = re.compile(r"(gross|net)([ _](paid|incurred|loss|losses|by[ _]year))*", re.IGNORECASE)


def gross_and_net(results: Results) -> list[str]:
    return [name for name in results if _GROSS_OR_NET.fullmatch(name)]


def leading(results: Results) -> Key | None:
    """The figure that stands for a realization: a net loss, a surplus, another loss, or else any.

    A whole report comes before a cell of a split one, unless only the cell is a loss or a surplus.
    """
    ranked: list[tuple[tuple[bool, ...], Key]] = []
    for name, column in results.columns.items():
        values, loss, surplus = results[name], is_loss(results, name), is_surplus(results, name)
        if np.isnan(values).any():
            continue
        named = name in gross_and_net(results)
        net = named and name.lower().startswith("net")
        merits = (loss or surplus or named, column.cells is None, net, surplus, named)
        if column.cells is None:
            ranked.append((merits, name))
        elif len(varying := np.flatnonzero(values.max(axis=0) > values.min(axis=0))):
            ranked.append((merits, (name, column.cells[varying[-1 if surplus else 0]])))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None
