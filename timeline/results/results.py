"""The value of each report in each realization of a batch."""

import os
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from timeline.batch.collector import Collector, Saved
from timeline.batch.plan import Column, Plan, Runner
from timeline.batch.selfcheck import agree, changed_since
from timeline.batch.shares import Values
from timeline.batch.simulation import Options, Workers, run_batch
from timeline.errors import ModelError, ModelWarning
from timeline.guards import positive_whole, refuse, suggest
from timeline.kernel.sampling import GROUPS
from timeline.report import Array, Report
from timeline.results.outcome import Outcome, cell_labels
from timeline.results.sample import Groups, Sample
from timeline.run.history import History
from timeline.storage.atomic import FilePath
from timeline.storage.description import Description, describe_model
from timeline.storage.differences import require_same_model
from timeline.storage.results_file import library_versions, load_results, save_results

if TYPE_CHECKING:
    import pandas as pd

    from timeline.model import Model


class Results(Outcome):
    """What `Model.simulate` gives: the value of each report in each realization.

    `results[name]` is a read-only NumPy array: a row for each realization and, if the report is split, a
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
        *,
        sampling: str = "random",
        reports: Mapping[str, Report] | None = None,
    ) -> None:
        self.columns = dict(columns)
        self.seed = seed
        self.model = model
        self.weights = weights
        self.sampling = sampling
        self.reports = None if reports is None else dict(reports)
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

    @cached_property
    def groups(self) -> Groups | None:
        """The independent replicate that each realization of a quasi-random batch belongs to; else None."""
        return None if self.sampling == "random" else np.arange(self.realizations) % GROUPS

    def samples(self) -> Iterator[tuple[str, str, Sample]]:
        for label, name, at in cell_labels(self.columns):
            yield label, name, Sample(self[name].reshape(len(self), -1)[:, at], self.weights, self.groups)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each realization, and a column for each report or each of its cells."""
        import pandas as pd

        return pd.DataFrame({label: sample.values for label, _, sample in self.samples()}).rename_axis("realization")

    @cached_property
    def description(self) -> Description | None:
        """The model as plain data, which is saved with the results."""
        self._require_unchanged(len(self) - 1, "save")
        return None if self.model is None else describe_model(self.model)

    @cached_property
    def versions(self) -> dict[str, str]:
        """Of Python and the libraries that made the results."""
        return library_versions()

    def save(self, path: FilePath) -> None:
        """Write a Parquet file, all at once or not at all."""
        save_results(self, path, {"sampling": self.sampling})

    @classmethod
    def load(cls, path: FilePath, model: "Model | None" = None) -> "Results":
        """Read saved results. With the `model` that gave them they can be replayed; any other is refused."""
        return load_results(path, model)

    def replay(self, index: int, model: "Model | None" = None) -> History:
        """Run one realization again, keeping every event. Loaded results need their `model`, here or in `load`."""
        if model is not None:
            require_same_model("Results.replay", self.description or {}, model)
        history = self._replay(index, self._model("replay") if model is None else model)
        self._require_unchanged(history.realization, "replay")
        return history

    def _gives_again(self, plan: Plan, index: int) -> bool:
        values = Runner(plan).run(index, 1)
        return all(agree(values[name][0], self[name][index]) for name in self)

    def _require_unchanged(self, index: int, doing: str) -> None:
        """A function in the model may read a global variable, which the user may since have changed."""
        if self.model is None or self.reports is None:
            return
        if not self._gives_again(Plan(self.model, self.reports, self.seed, self.sampling), index):
            message = changed_since(f"Results.{doing}", index)
            if doing != "save":
                raise ModelError(message)
            warnings.warn(f"{message}. The values are saved, but will not replay", ModelWarning, stacklevel=5)

    def extend(
        self,
        more: int,
        *,
        reports: Mapping[str, Report] | None = None,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> "Results":
        """New results with `more` realizations, the same as those of the longer run.

        Loaded results must be given their `reports` again.
        """
        if reports is None and self.reports is None:
            raise ModelError("Results.extend: loaded results need their reports; give them as extend(reports=...)")
        plan = Plan(self._model("extend"), reports or self.reports or {}, self.seed, self.sampling)
        self._require_unchanged(len(self) - 1, "extend")
        if reports is not None and (plan.columns != self.columns or not self._gives_again(plan, len(self) - 1)):
            written = {name: column.description for name, column in self.columns.items()}
            refuse("Results.extend", "reports", f"be those that gave these results, {written}", reports)
        rows = Rows(plan, len(self) + positive_whole.check("Results.extend", "more", more))
        rows.add(0, len(self), {name: self[name].reshape(len(self), -1) for name in self})
        return run_batch(rows, Options(workers, progress))


def _memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return float("inf")


class Rows(Collector[Results]):
    """Keeps every value."""

    kind = "results"

    def __init__(self, plan: Plan, realizations: int) -> None:
        super().__init__(plan, realizations)
        if (size := 8 * realizations * plan.width) > _memory():
            hint = f" (they need {size / 1e9:,.0f} GB; Model.summarize keeps a digest in constant memory)"
            refuse("Model.simulate", "realizations", "have results that fit in memory", realizations, hint)
        cycle = plan.weights(realizations)
        self._weights = None if cycle is None else np.resize(cycle, realizations)
        self._arrays = {name: np.empty((realizations, column.width)) for name, column in plan.columns.items()}

    @staticmethod
    def pack(pieces: Iterator[tuple[int, Values]]) -> Values:
        all_values = [values for _, values in pieces]
        if len(all_values) == 1:
            return all_values[0]
        return {name: np.concatenate([values[name] for values in all_values]) for name in all_values[0]}

    def add(self, first: int, count: int, packed: Values) -> None:
        count = min(count, self.realizations - first)
        for name, array in self._arrays.items():
            array[first : first + count] = packed[name][:count]
        self.done = first + count

    def most_in_share(self) -> int:
        return max(2**20 // self.plan.width, 1)

    def to_save(self, first: int) -> tuple[int, Saved]:
        return first, {str(at): array[first : self.done] for at, array in enumerate(self._arrays.values())}

    def restore(self, first: int, stop: int, saved: Saved) -> None:
        self.add(first, stop - first, {name: saved[str(at)] for at, name in enumerate(self._arrays)})

    def outcome(self) -> Results:
        plan = self.plan
        arrays = {name: array[: self.done] for name, array in self._arrays.items()}
        weights = None if self._weights is None else self._weights[: self.done]
        return Results(
            arrays, plan.columns, plan.seed, plan.model, weights, sampling=plan.sampling, reports=plan.reports
        )
