"""A DataFrame that prints whole, with money as money and its caveats beneath. Importing this imports pandas."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from timeline.display.listing import Listing, ends
from timeline.display.words import counted
from timeline.report import is_spare

MOST_ROWS = 200


def figure(value: Any) -> str:
    if not isinstance(value, float):
        return f"{value:,}" if type(value) is int else str(value)
    if math.isnan(value):
        return "n/a"
    size = abs(value)
    if size >= 1000 or value.is_integer():
        return f"{value + 0.0:,.0f}"
    return f"{value:.2f}" if size >= 10 else f"{value:.4g}"


def _label(value: Any) -> str:
    """Not rounded like a figure: a level of 0.99995 is not 1."""
    return f"{value:,.12g}" if isinstance(value, float) else str(value)


class Table(pd.DataFrame):
    """Anything derived from it is a plain DataFrame. `attrs["notes"]` holds the caveats."""

    def annotate(self, notes: Iterable[str]) -> "Table":
        self.attrs["notes"] = list(dict.fromkeys(notes))
        return self

    def _listing(self) -> Listing:
        header = [str(name or "") for name in self.index.names] + [str(column) for column in self.columns]
        places, hidden = ends(range(len(self)), MOST_ROWS)
        kept = self.iloc[places]
        rows = [
            [*map(_label, label if isinstance(self.index, pd.MultiIndex) else [label]), *map(figure, row)]
            for label, row in zip(kept.index, kept.astype(object).to_numpy(), strict=True)
        ]
        gap = counted(hidden, "more row") if hidden else ""
        return Listing(header, rows, header, self.index.nlevels, gap, notes=self.attrs.get("notes", ()))

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


class Figures(pd.Series):
    """A split report's values on one history, shown like a `Table`. Anything derived from it is a plain Series."""

    def _table(self) -> Table:
        shown = self[[value != 0 or not is_spare(cell) for cell, value in self.items()]]
        return Table({"value": shown}).annotate(self.attrs.get("notes", ()))

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
