"""A batch of any length in constant memory: summaries, and the indices of the extreme realizations."""

import copy
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeline.batch.collector import Collector, Saved
from timeline.batch.plan import Plan, Runner
from timeline.batch.selfcheck import agree, changed_since
from timeline.batch.shares import Values
from timeline.batch.simulation import Options, Workers, run_batch
from timeline.errors import ModelError
from timeline.guards import positive_whole, suggest
from timeline.results.outcome import Outcome, cell_labels
from timeline.results.sketch import Sketch
from timeline.run.history import History

if TYPE_CHECKING:
    import pandas as pd

MOST_CHECKED = 16  # realizations


class Digest(Outcome):
    """What `Model.summarize` keeps of a batch: summaries, and which realizations were the most extreme.

    Means and standard deviations are exact. A quantile is within 1/2048 (0.05%) of the one that all the
    values would give, and so is a TVaR whose tail has one sign."""

    def __init__(self, plan: Plan, realizations: int, sketches: list[Sketch]) -> None:
        self.realizations = realizations
        self.columns = plan.columns
        self.seed = plan.seed
        self.sampling = plan.sampling
        self.model = plan.model
        self.reports = plan.reports
        self._plan = plan
        self._sketches = sketches

    def samples(self) -> Iterator[tuple[str, str, Sketch]]:
        for (label, name, _), sketch in zip(cell_labels(self.columns), self._sketches, strict=True):
            yield label, name, sketch

    def largest(self, name: str) -> "pd.Series[float]":
        """The 100 greatest values of a report, or of a cell as the summary labels it, by realization."""
        return self._extremes(name, "largest", 1.0)

    def smallest(self, name: str) -> "pd.Series[float]":
        """The 100 least values, by realization."""
        return self._extremes(name, "negated_smallest", -1.0)

    def _extremes(self, name: str, end: str, sign: float) -> "pd.Series[float]":
        import pandas as pd

        sketches = {label: sketch for label, _, sketch in self.samples()}
        if name not in sketches:
            raise KeyError(f"Digest: there is no report {name!r}{suggest(name, sketches)}")
        ranked = getattr(sketches[name], end)
        return pd.Series(sign * ranked["value"], pd.Index(ranked["index"], name="realization"), float, name=name)

    def replay(self, index: int) -> History:
        """Run one realization again, keeping every event."""
        history = super().replay(index)
        self._require_unchanged("replay", history.realization)
        return history

    def _require_unchanged(self, doing: str, *indices: int) -> None:
        """Only extremes are remembered, so it tries each cell's greatest as well as these realizations."""
        greatest = [int(index) for sketch in self._sketches for index in sketch.largest["index"][:1]]
        runner = Runner(self._plan)
        for index in [*indices, *dict.fromkeys(greatest)][:MOST_CHECKED]:
            row = [cell for values in runner.run(index, 1).values() for cell in values.T]
            for value, sketch in zip(row, self._sketches, strict=True):
                if (remembered := sketch.extreme_at(index)) is not None and not agree(value, remembered):
                    raise ModelError(changed_since(f"Digest.{doing}", index))

    def extend(self, more: int, *, workers: Workers = None, progress: bool | None = None) -> "Digest":
        """A new digest with `more` realizations, the same as that of the longer run."""
        self._require_unchanged("extend")
        sketches = Sketches(self._plan, len(self) + positive_whole.check("Digest.extend", "more", more))
        sketches.add(0, len(self), self._sketches)
        return run_batch(sketches, Options(workers, progress))


def _merged(sketches: list[Sketch], others: list[Sketch]) -> list[Sketch]:
    """New sketches, so that Ctrl-C cannot leave the old ones half merged."""
    merged = [copy.copy(sketch) for sketch in sketches]
    for sketch, other in zip(merged, others, strict=True):
        sketch.merge(other)
    return merged


class Sketches(Collector[Digest]):
    """Keeps a sketch of each cell."""

    kind = "digest"
    divisible = False

    def __init__(self, plan: Plan, realizations: int) -> None:
        super().__init__(plan, realizations)
        if plan.weights(realizations) is not None:
            raise ModelError("Model.summarize: a digest cannot weight realizations, as this model does; use simulate")
        self._sketches = [Sketch() for _ in range(plan.width)]

    @staticmethod
    def pack(pieces: Iterator[tuple[int, Values]]) -> list[Sketch]:
        sketches: list[Sketch] = []
        for first, values in pieces:
            piece = [Sketch.of(cell, first) for array in values.values() for cell in array.T]
            sketches = _merged(sketches, piece) if sketches else piece
        return sketches

    def add(self, first: int, count: int, packed: list[Sketch]) -> None:
        self._sketches, self.done = _merged(self._sketches, packed), first + count

    def most_in_share(self) -> int:
        return self.realizations

    def to_save(self, first: int) -> tuple[int, Saved]:
        return 0, {
            f"{at}.{key}": array
            for at, sketch in enumerate(self._sketches)
            for key, array in sketch.to_arrays().items()
        }

    def restore(self, first: int, stop: int, saved: Saved) -> None:
        keys = Sketch().to_arrays()
        cells = range(self.plan.width)
        self.add(first, stop - first, [Sketch.from_arrays({key: saved[f"{at}.{key}"] for key in keys}) for at in cells])

    def outcome(self) -> Digest:
        return Digest(self.plan, self.done, self._sketches)
