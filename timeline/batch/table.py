"""A DataFrame that prints whole, with money as money and its caveats beneath. Importing this imports pandas."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from timeline.run.printing import table


def figure(value: Any) -> str:
    if not isinstance(value, float):
        return f"{value:,}" if type(value) is int else str(value)
    if math.isnan(value):
        return "n/a"
    size = abs(value)
    if size >= 1000 or value.is_integer():
        return f"{value + 0.0:,.0f}"
    return f"{value:.2f}" if size >= 10 else f"{value:.4g}"


class Table(pd.DataFrame):
    """Anything derived from it is a plain DataFrame. `attrs["notes"]` holds the caveats."""

    def annotate(self, notes: Iterable[str]) -> "Table":
        self.attrs["notes"] = list(dict.fromkeys(notes))
        return self

    def __repr__(self) -> str:
        if len(self) > 200:
            return "\n".join([repr(pd.DataFrame(self)), *self.attrs.get("notes", ())])
        header = [str(name or "") for name in self.index.names] + [str(column) for column in self.columns]
        rows = [
            [*map(str, label if isinstance(self.index, pd.MultiIndex) else [label]), *map(figure, row)]
            for label, row in zip(self.index, self.itertuples(index=False), strict=True)
        ]
        return "\n".join([table(header, rows, set(header[self.index.nlevels :])), *self.attrs.get("notes", ())])
