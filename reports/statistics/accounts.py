"""The income statement of a batch, laid out as one."""

from typing import TYPE_CHECKING, Any

from reports.events.statement import GROSS, NET, RESULT
from reports.statistics.draws import Batch
from timeline import Results
from timeline.guards import refuse

if TYPE_CHECKING:
    import pandas as pd


def mean_statement(results: Results, name: str) -> "pd.DataFrame":
    """The mean of an `IncomeStatement`: a row for each item and a column for each party, with the errors beside.

    Parts of a split that are zero throughout are left out.
    """
    batch = Batch("mean_statement", results, 0.95)
    batch.notes[0] = f"Means of {len(results):,} realizations, seed {results.seed}; se is a standard error."
    column = results.columns[batch.name(name)]
    cells: Any = column.cells or ()
    if not {(RESULT, GROSS), (RESULT, NET)} <= {cell[:2] for cell in cells if isinstance(cell, tuple)}:
        refuse(batch.owner, "the report", "be an IncomeStatement", column.description)
    parts: dict[Any, dict[str, list[float]]] = {}
    in_use = {()}
    for (item, _, *part), draws in zip(cells, batch.each(name), strict=True):
        mean = draws.mean()
        parts.setdefault(tuple(part), {}).setdefault(item, []).extend([mean.value, mean.error])
        if draws.values.any():
            in_use.add(tuple(part))
    rows = [
        ((*part, item) if part else item, figures)
        for part, items in parts.items()
        for item, figures in items.items()
        if part in in_use
    ]
    columns = [heading for party in dict.fromkeys(cell[1] for cell in cells) for heading in (party, f"{party} se")]
    return batch.table(rows, [""] * (len(cells[0]) - 2) + ["item"], columns)
