"""What a batch gives, whether it keeps every realization or only a digest of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from timeline.batch.plan import Column
from timeline.errors import ModelError
from timeline.guards import WholeRule
from timeline.report import Report
from timeline.results.sample import Sample
from timeline.results.sketch import Sketch
from timeline.results.summary import summarize
from timeline.run.history import History

if TYPE_CHECKING:
    import pandas as pd

    from timeline.model import Model


def cell_labels(columns: Mapping[str, Column]) -> Iterator[tuple[str, str, int]]:
    """A label, the report's name and the cell's number, for each report or each of its cells."""
    for name, column in columns.items():
        if column.cells is None:
            yield name, name, 0
        else:
            yield from ((f"{name}[{cell}]", name, at) for at, cell in enumerate(column.cells))


class Outcome(ABC):
    realizations: int
    columns: dict[str, Column]
    seed: int
    sampling: str
    model: "Model | None"
    reports: dict[str, Report] | None

    @abstractmethod
    def samples(self) -> Iterator[tuple[str, str, Sample | Sketch]]:
        """A label, the report's name and its statistics, for each report or each of its cells."""

    def summary(
        self, quantiles: Sequence[float] = (0.5, 0.9, 0.99, 0.995), tvar: Sequence[float] = (0.99,)
    ) -> "pd.DataFrame":
        """A row for each report: its mean with the standard error, sd, quantiles, and TVaR of the upper tail."""
        return summarize(self, quantiles, tvar)

    def replay(self, index: int) -> History:
        """Run one realization again, keeping every event."""
        return self._replay(index, self._model("replay"))

    def _replay(self, index: int, model: "Model") -> History:
        in_batch = WholeRule(f"be a whole number from 0 to {len(self) - 1}", lambda x: 0 <= x < len(self))
        index = in_batch.check(f"{type(self).__name__}.replay", "index", index)
        return model.realize(self.seed, index, sampling=self.sampling).finish()

    def _model(self, doing: str) -> "Model":
        if self.model is None:
            raise ModelError(f"Results.{doing}: loaded results need their model; give it to Results.load(path, model)")
        return self.model

    def __len__(self) -> int:
        return self.realizations

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} realizations, seed {self.seed}: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()  # type: ignore[operator,no-any-return]
