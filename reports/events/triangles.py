"""Development triangles of one history, in the long form that `chainladder` loads."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from reports.events.formulas import require_report
from reports.events.queries import Count, Total
from reports.events.splits import Periods
from timeline import History, Report, codes
from timeline.guards import refuse
from timeline.report import Array, Measure
from timeline.terms.calendar import MONTHS_IN, Moment, add_months

if TYPE_CHECKING:
    import pandas as pd

OWNER = "development_triangle"
NOMINAL_START = datetime(2001, 1, 1)
KEYS = ("origin", "valuation", "age")
USUAL_REPORTS = {
    "paid": Total(codes.PAID_LOSS),
    "incurred": Total(codes.INCURRED_LOSS),
    "paid_count": Count(codes.PAID_LOSS, per="claim"),
    "reported_count": Count(codes.INCURRED_LOSS, per="claim"),
}


def development_triangle(
    history: History,
    reports: Mapping[str, Report] | None = None,
    *,
    every: str = "year",
    basis: str = "accident",
    at: Moment | None = None,
    cumulative: bool = True,
) -> "pd.DataFrame":
    """The triangles of one history: a row for each origin period and valuation, and a column for each report.

    `origin` is the first day of a period, `valuation` the last day of one, and `age` the months between. A model
    with no start date is taken to start on 1 January 2001.

    reports: totals, counts or arithmetic on them. By default, paid and incurred amounts and counts of claims.
    basis: 'accident', 'report' or 'policy'.
    at: the last valuation, by default the horizon. A later one shows the run-off that followed.
    """
    import pandas as pd

    if not isinstance(history, History):
        refuse(OWNER, "history", "be a History, such as results.replay(0)", history)
    if not isinstance(every, str) or every not in MONTHS_IN:
        refuse(OWNER, "every", "be 'year', 'quarter' or 'month'", every)
    if basis not in ("accident", "report", "policy"):
        refuse(OWNER, "basis", "be 'accident', 'report' or 'policy'", basis)
    reports = USUAL_REPORTS if reports is None else reports
    if not isinstance(reports, Mapping) or not reports or set(reports) & set(KEYS):
        refuse(OWNER, "reports", f"map names other than {', '.join(KEYS)} to reports", reports)
    model = history.model
    end = model.horizon if at is None else model.calendar.time(at, OWNER, "at")
    if end <= 0 or Periods(every, until=end).edges(model)[-1] != end:
        refuse(OWNER, "at (by default the horizon)", f"be the end of a {every}", end if at is None else at)
    first = _first_year(history, basis)
    origins = Periods(every, basis, first=first, until=end if basis == "report" else min(end, model.horizon))
    valuations = Periods(every, first=first, until=end)
    rows, columns = len(origins.edges(model)) - 1, len(valuations.edges(model)) - 1

    def developed(measure: Measure) -> Array:
        if not isinstance(measure, Total | Count) or measure.by:
            refuse(OWNER, "reports", "be made of totals and counts that are not split", measure)
        cells = measure.also_by((origins, valuations)).evaluate(history).to_numpy().reshape(-1, columns + 1)
        square = cells[int(origins.has_earlier(model)) :][:rows, :columns]
        return square.cumsum(axis=1) if cumulative else square  # type: ignore[no-any-return]

    origin, valuation = np.nonzero(np.arange(rows)[:, None] <= np.arange(columns))
    months = MONTHS_IN[every]
    days = [add_months(model.start or NOMINAL_START, 12 * first + months * n) for n in range(columns + 1)]
    frame = pd.DataFrame(
        {
            "origin": pd.to_datetime([days[n] for n in origin]),
            "valuation": pd.to_datetime([days[n + 1] - timedelta(days=1) for n in valuation]),
            "age": months * (valuation - origin + 1),
        }
    )
    for name, report in reports.items():
        measures = require_report(OWNER, f"reports[{name!r}]", report).measures()
        frame[name] = report.combine({measure: developed(measure) for measure in measures})[origin, valuation]
    return frame


def _first_year(history: History, basis: str) -> int:
    """Zero, unless claims belong to earlier periods, as those of policies already in force do."""
    fact = {"accident": "occurred", "report": "reported", "policy": "policy_inception"}[basis]
    times = [getattr(event.claim, fact) or 0.0 for event in history if event.claim is not None]
    return int(np.floor(min([0.0, *times])))
