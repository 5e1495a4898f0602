"""The reports of one realization, a row for each as in a summary."""

from collections.abc import Mapping

from timeline import History, Report
from timeline.run.printing import Listing, money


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


def value_table(values: Mapping[str, float], heading: str) -> str:
    rows = [(label, _figure(value)) for label, value in values.items()]
    return Listing(("report", heading), rows, [heading], labels=1).text()


def _figure(value: float) -> str:
    return "n/a" if value != value else money(value).replace("unlimited", "inf")
