"""The reports of one realization, a row for each as in a summary."""

from collections.abc import Iterable, Mapping

from timeline import History, Report
from timeline.display.listing import Listing
from timeline.display.words import money
from timeline.report import Cells, is_spare


def report_values(reports: Mapping[str, Report], history: History, now: float | None = None) -> dict[str, float]:
    """At the end of a realization, or in the middle of it at `now`."""
    values = {}
    for name, report in reports.items():
        value, cells = report.read(history.model, history.tally, now), report.cells(history.model)
        if cells is None:
            values[name] = value
        else:
            values |= {f"{name}[{cell}]": float(each) for cell, each in zip(cells, value, strict=True)}
    return values


def worth_showing(values: Mapping[str, float], reports: Iterable[tuple[str, Cells | None, bool]]) -> dict[str, float]:
    """As in a summary, without what is not `summarized` or an empty catch-all cell."""
    listed = list(reports)
    hides = any(summarized for _, _, summarized in listed)
    hidden = {
        f"{name}[{cell}]"
        for name, cells, summarized in listed
        for cell in cells or ()
        if (hides and not summarized) or (is_spare(cell) and values.get(f"{name}[{cell}]") == 0)
    }
    return {label: value for label, value in values.items() if label not in hidden}


def value_table(values: Mapping[str, float], heading: str) -> str:
    rows = [(label, _figure(value)) for label, value in values.items()]
    return Listing(("report", heading), rows, [heading], labels=1).text()


def _figure(value: float) -> str:
    return "n/a" if value != value else money(value).replace("unlimited", "inf")
