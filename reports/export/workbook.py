"""An Excel workbook of a batch: its summary, return periods, layers and assumptions."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from reports.export.contents import add_assumptions, add_layers, add_return_periods
from reports.statistics.exceedance import USUAL_PERIODS
from timeline import Results
from timeline.guards import Rule, import_extra, listed, refuse
from timeline.storage.atomic import FilePath, atomic_write, check_path

if TYPE_CHECKING:
    from reports.export.sheet import Sheet

_OWNER = "write_workbook"
_period = Rule("be more than one year, and finite", lambda years: 1 < years < float("inf"))


def write_workbook(results: Results, path: FilePath, *, periods: Iterable[float] = USUAL_PERIODS) -> None:
    """Write an `.xlsx` file with the sheets Summary, Return periods, Layers and Assumptions.

    Layers are priced from the results' `LayerTotals()`. If there is none, the same years are run again for it.
    """
    if not isinstance(results, Results):
        refuse(_OWNER, "results", "come from Model.simulate", results)
    if check_path(_OWNER, path).suffix.lower() != ".xlsx":
        refuse(_OWNER, "path", "end in .xlsx", str(path))
    periods = _period.check_each(_OWNER, "periods", listed(_OWNER, "periods", periods))
    book = import_extra("openpyxl", "files").Workbook()
    from reports.export.sheet import Sheet

    book.remove(book.active)
    run = f"{len(results):,} {'weighted ' * (results.weights is not None)}realizations, seed {results.seed}"
    names = [name for name, column in results.columns.items() if not column.description.startswith("LayerTotals(")]
    with atomic_write(path) as scratch:
        _summary(Sheet(book, "Summary", run), results, names or list(results))
        add_return_periods(Sheet(book, "Return periods", run), results, names, periods)
        add_layers(Sheet(book, "Layers", run), results, [name for name in results if name not in names])
        add_assumptions(Sheet(book, "Assumptions", run), results)
        book.save(scratch)


def _summary(sheet: "Sheet", results: Results, names: list[str]) -> None:
    table = results.summary()
    wanted = {label for label, name, _ in results.samples() if name in names}
    sheet.table(["report", *table.columns], (row for row in table.itertuples() if row[0] in wanted))
    sheet.notes(table.attrs["notes"])
