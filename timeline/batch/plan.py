"""What a batch is to work out, and the running of any stretch of it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import field, frozen

from timeline.guards import refuse
from timeline.report import Array, Cells, Report
from timeline.run.engine import Engine

if TYPE_CHECKING:
    from timeline.model import Model


@frozen
class Column:
    """What results remember of a report: how it was written, its cells' labels if it has any, its tail and caveats."""

    description: str
    cells: Cells | None
    tail_index: float
    summarized: bool = True
    caveats: tuple[str, ...] = field(default=(), eq=False)  # their wording may change between releases

    @property
    def width(self) -> int:
        return 1 if self.cells is None else len(self.cells)


def summarized_names(columns: Mapping[str, Column]) -> list[str]:
    """The reports that are not just raw material; all of them, if there is nothing else."""
    return [name for name, column in columns.items() if column.summarized] or list(columns)


class Plan:
    """A model, its reports and a seed: all that a worker needs."""

    def __init__(self, model: "Model", reports: Mapping[str, Report], seed: int, sampling: str = "random") -> None:
        if not isinstance(reports, Mapping) or not reports:
            refuse("Model.simulate", "reports", "map names to reports, as {'gross': Total('DPL')}", reports)
        for name, report in reports.items():
            if not isinstance(name, str) or not isinstance(report, Report):
                refuse(
                    "Model.simulate",
                    "reports",
                    "map names to reports, as {'gross': Total('DPL')}",
                    {name: report},
                )
        self.model = model
        self.reports = dict(reports)
        self.seed = seed
        self.sampling = sampling
        self.measures = tuple(dict.fromkeys(each for report in reports.values() for each in report.measures()))
        for measure in self.measures:
            measure.checked_tally(model)
        self.columns = {
            name: Column(
                repr(report), report.cells(model), report.tail_index(model), report.summarized, report.caveats(model)
            )
            for name, report in reports.items()
        }

    def weights(self, realizations: int) -> Array | None:
        given = [each.realization_weights(self.model, realizations) for each in self.model.components]
        distinct: list[Array] = []
        for weights in given:
            # Tables of the same periods, one for each peril or line, carry the same weights.
            if weights is not None and not any(np.array_equal(weights, other) for other in distinct):
                distinct.append(weights)
        if len(distinct) > 1:
            names = [each.name for each, own in zip(self.model.components, given, strict=True) if own is not None]
            refuse("Model.simulate", "the components that weight realizations", "agree on the weights", names)
        return distinct[0] if distinct else None

    @property
    def width(self) -> int:
        return sum(column.width for column in self.columns.values())


class Runner:
    """An engine for a plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._engine = Engine(plan.model, plan.seed, plan.sampling, logged=False)
        self._tallies = [self._engine.track(measure) for measure in plan.measures]
        self._edges = np.cumsum([0] + [tally.width for tally in self._tallies])
        # About half a megabyte of cells at a time, which stays in the cache.
        self.most_at_once = max(16, 65536 // int(self._edges[-1]))

    def run(self, first: int, count: int) -> dict[str, Array]:
        """Each report's values, a row for each of `count` realizations from `first`."""
        cells = np.empty((self._edges[-1], count))
        self._engine.fill(cells, self._tallies, first)
        values = {
            measure: cells[start:stop].T
            for measure, start, stop in zip(self.plan.measures, self._edges, self._edges[1:], strict=False)
        }
        return {name: report.combine(values) for name, report in self.plan.reports.items()}
