"""The value of each report in each realization of a batch."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from timeline.batch.plan import Column
from timeline.batch.sample import Sample
from timeline.batch.summary import summarize
from timeline.errors import ModelError
from timeline.guards import WholeRule, suggest
from timeline.report import Array
from timeline.run.history import History

if TYPE_CHECKING:
    import pandas as pd

    from timeline.model import Model


class Results:
    """`results[name]` is a read-only NumPy array: a row for each realization and, if the report is split, a
    column for each of `results.columns[name].cells`.

    `weights` is None unless the realizations are unequally likely, as in some period loss tables.
    """

    def __init__(
        self,
        arrays: Mapping[str, Array],
        columns: Mapping[str, Column],
        seed: int,
        model: "Model | None",
        weights: Array | None = None,
    ) -> None:
        self.columns = dict(columns)
        self.seed = seed
        self.model = model
        self.weights = weights
        self._arrays = {
            name: array.reshape(-1) if columns[name].cells is None else array for name, array in arrays.items()
        }
        for array in self._arrays.values():
            array.flags.writeable = False  # sorting one in place would part it from its realizations
        self.realizations = len(next(iter(self._arrays.values())))

    def __getitem__(self, name: str) -> Array:
        if name not in self._arrays:
            raise KeyError(f"Results: there is no report {name!r}{suggest(name, self._arrays)}")
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return self.realizations

    def samples(self) -> Iterator[tuple[str, str, Sample]]:
        """A label, the report's name and the sample, for each report or each of its cells."""
        for name, array in self._arrays.items():
            if (cells := self.columns[name].cells) is None:
                yield name, name, Sample(array, self.weights)
            else:
                for at, cell in enumerate(cells):
                    yield f"{name}[{cell}]", name, Sample(array[:, at], self.weights)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each realization, and a column for each report or each of its cells."""
        import pandas as pd

        return pd.DataFrame({label: sample.values for label, _, sample in self.samples()}).rename_axis("realization")

    def summary(
        self, quantiles: Sequence[float] = (0.5, 0.9, 0.99, 0.995), tvar: Sequence[float] = (0.99,)
    ) -> "pd.DataFrame":
        """A row for each report: its mean with the standard error, sd, quantiles, and TVaR of the upper tail."""
        return summarize(self, quantiles, tvar)

    def replay(self, index: int) -> History:
        """Run one realization again, keeping every event."""
        if self.model is None:
            raise ModelError("Results.replay: these results have no model to run")
        in_batch = WholeRule(f"be a whole number from 0 to {self.realizations - 1}", lambda x: 0 <= x < len(self))
        return self.model.realize(self.seed, in_batch.check("Results.replay", "index", index)).finish()

    def __repr__(self) -> str:
        return f"<Results of {self.realizations:,} realizations, seed {self.seed}: {', '.join(self._arrays)}>"
