"""What a report stands for, as far as its name and its wording tell. These only set the page's defaults."""

import re

import numpy as np

from reports.statistics.draws import Key
from timeline import Results

_GROSS_OR_NET = re.compile(r"(gross|net)([ _](paid|incurred|loss|losses|by[ _]year))*", re.IGNORECASE)
_LOSS = re.compile(r"(Total|Largest)\(\[?'(DPL|DIL|CPL|CIL)'")
_SURPLUS = re.compile(r"Surplus\(.*\)(\.minimum)?")
_PATH = re.compile(r"Surplus\(.*\)\.path\([^()]*\)")


def of_kind(results: Results, kind: str) -> list[str]:
    return [name for name, column in results.columns.items() if column.description.startswith(f"{kind}(")]


def is_path(results: Results, name: str) -> bool:
    return bool(_PATH.fullmatch(results.columns[name].description))


def is_surplus(results: Results, name: str) -> bool:
    """Closing, least, or along its path."""
    return bool(_SURPLUS.fullmatch(results.columns[name].description)) or is_path(results, name)


def is_loss(results: Results, name: str) -> bool:
    return bool(_LOSS.match(results.columns[name].description))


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
