"""An Excel workbook of a batch: its summary, return periods, layers and assumptions."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from reports.events.statement import GROSS, NET, RESULT
from reports.export.contents import add_assumptions, add_layers, add_return_periods
from reports.statistics.accounts import mean_statement
from reports.statistics.distributions import risk_measures
from reports.statistics.exceedance import USUAL_PERIODS, return_period
from reports.statistics.kinds import is_surplus, of_kind
from timeline import ModelError, Results
from timeline.guards import import_extra, listed, refuse
from timeline.storage.atomic import FilePath, atomic_write, check_path

if TYPE_CHECKING:
    from reports.export.sheet import Sheet

_OWNER = "write_workbook"


def write_workbook(results: Results, path: FilePath, *, periods: Iterable[float] = USUAL_PERIODS) -> None:
    """Write an `.xlsx` file with the sheets Summary, Return periods, Layers and Assumptions.

    An `IncomeStatement` adds the sheet Income.
    Layers are priced from the results' `LayerTotals()`. If there is none, the same years are run again for it.
    """
    if not isinstance(results, Results):
        refuse(_OWNER, "results", "come from Model.simulate", results)
    if check_path(_OWNER, path).suffix.lower() != ".xlsx":
        refuse(_OWNER, "path", "end in .xlsx", str(path))
    periods = return_period.check_each(_OWNER, "periods", listed(_OWNER, "periods", periods))
    book = import_extra("openpyxl", "files").Workbook()
    from reports.export.sheet import Sheet

    book.remove(book.active)
    run = f"{len(results):,} {'weighted ' * (results.weights is not None)}realizations, seed {results.seed}"
    statements, layers = of_kind(results, "IncomeStatement"), of_kind(results, "LayerTotals")
    surpluses = [name for name in results if is_surplus(results, name)]
    losses = [name for name in results if name not in (*statements, *layers, *of_kind(results, "Surplus"))]
    with atomic_write(path) as scratch:
        _summary(Sheet(book, "Summary", run), results, statements, surpluses)
        if statements:
            _statements(Sheet(book, "Income", run), results, statements)
        add_return_periods(Sheet(book, "Return periods", run), results, losses, periods)
        add_layers(Sheet(book, "Layers", run), results)
        add_assumptions(Sheet(book, "Assumptions", run), results)
        book.save(scratch)


def _summary(sheet: "Sheet", results: Results, statements: list[str], surpluses: list[str]) -> None:
    """Of a statement, only the gross and net results: the rest has a sheet of its own."""
    table = results.summary()
    cells: list[Any] = [cell for column in results.columns.values() for cell in column.cells or [None]]
    wanted = {
        label
        for cell, (label, name, _) in zip(cells, results.samples(), strict=True)
        if name not in statements or cell[:2] in ((RESULT, GROSS), (RESULT, NET))
    }
    sheet.table(["report", *table.columns], (row for row in table.itertuples() if row[0] in wanted))
    sheet.notes(["Quantiles and TVaR are of the upper tail.", *table.attrs["notes"]])
    if whole := [name for name in surpluses if results.columns[name].cells is None]:
        low = risk_measures(results, whole, tail="lower")
        sheet.table(["lower tail of", "level", *low.columns], ((*row[0], *row[1:]) for row in low.itertuples()), 2)
        sheet.notes(low.attrs["notes"])


def _statements(sheet: "Sheet", results: Results, names: list[str]) -> None:
    for name in names:
        try:
            table = mean_statement(results, name)
        except ModelError as error:
            sheet.notes([f"No statement of {name!r}: {str(error).removeprefix('mean_statement: ')}"])
            continue
        labels = table.index.nlevels
        rows = ((*(row[0] if labels > 1 else row[:1]), *row[1:]) for row in table.itertuples())
        sheet.table([name, *table.index.names[1:], *table.columns], rows, labels)
        sheet.notes(table.attrs["notes"])
