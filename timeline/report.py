"""What a report is: measures that accumulate as events pass, and arithmetic on them."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from timeline.guards import finite, is_number, refuse
from timeline.kernel.tally import Tally
from timeline.terms.selection import Select

if TYPE_CHECKING:
    from timeline.model import Model
    from timeline.run.history import History

Array: TypeAlias = NDArray[np.float64]
Cells: TypeAlias = tuple[Hashable, ...]

# The cells of a split that catch whatever the others do not.
EARLIER, LATER, UNTAGGED = "earlier", "later", "(untagged)"

MOST_OPERATIONS = 100  # in a chain, which is walked and pickled by recursion

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def is_spare(cell: Hashable) -> bool:
    """Whether a cell is a catch-all, which is not shown while it is empty."""
    return not {EARLIER, LATER, UNTAGGED}.isdisjoint(cell if isinstance(cell, tuple) else [cell])


class Report(ABC):
    """A number, or a row of numbers, for each realization. Reports are frozen, and combine with + - * /."""

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the arithmetic to us
    summarized: ClassVar[bool] = True  # False for the raw material of some other table

    @abstractmethod
    def measures(self) -> tuple["Measure", ...]:
        """The accumulators that it is worked out from."""

    @abstractmethod
    def combine(self, values: Mapping["Measure", Array]) -> Array:
        """Its values from theirs. Every array has a row for each realization and a column for each cell."""

    def cells(self, model: "Model") -> Cells | None:
        """The labels of a report that is a row of numbers; None for a single number."""
        return None

    def tail_index(self, model: "Model") -> float:
        """Moments of this order and above may be infinite."""
        return min((measure.tail_index(model) for measure in self.measures()), default=math.inf)

    def caveats(self, model: "Model") -> tuple[str, ...]:
        """What must be said beside its figures."""
        return tuple(dict.fromkeys(each for measure in self.measures() for each in measure.caveats(model)))

    def evaluate(self, history: "History") -> Any:
        """Its value on one history: a float, or a pandas Series if it has cells."""
        value = self.read(history.model, history.tally)
        if isinstance(value, float):
            return value
        from timeline.display.table import Figures

        figures = Figures(value)
        figures.attrs["notes"] = list(self.caveats(history.model))
        return figures

    def read(self, model: "Model", tally_of: Callable[["Measure"], Tally], now: float | None = None) -> Any:
        """Its value from the present state of its measures' tallies: at the end, or in mid-run at `now`."""

        def cells_of(tally: Tally) -> Array:
            cells = range(tally.width)
            return np.array([[tally.value(cell) if now is None else tally.value_at(cell, now) for cell in cells]])

        cells = self.cells(model)
        row = self.combine({measure: cells_of(tally_of(measure)) for measure in self.measures()})[0]
        if cells is None:
            return float(row[0])
        import pandas as pd

        if cells and isinstance(cells[0], tuple):
            # Levels in order of appearance, so that unstacking keeps "2024, 2025, later".
            levels = [pd.Index(level, dtype=object).factorize() for level in zip(*cells, strict=True)]
            return pd.Series(row, index=pd.MultiIndex([each[1] for each in levels], [each[0] for each in levels]))
        return pd.Series(row, index=pd.Index(cells))

    def _with(self, symbol: str, other: object, swapped: bool = False) -> "Report":
        if is_number(other):
            other = finite.check(repr(self), f"the number beside {symbol}", other)
        if not isinstance(other, Report | float):
            return NotImplemented  # type: ignore[no-any-return]
        return Arithmetic(other, symbol, self) if swapped else Arithmetic(self, symbol, other)

    def __add__(self, other: "Report | float") -> "Report":
        return self._with("+", other)

    def __radd__(self, other: float) -> "Report":
        return self._with("+", other, swapped=True)

    def __sub__(self, other: "Report | float") -> "Report":
        return self._with("-", other)

    def __rsub__(self, other: float) -> "Report":
        return self._with("-", other, swapped=True)

    def __mul__(self, other: "Report | float") -> "Report":
        return self._with("*", other)

    def __rmul__(self, other: float) -> "Report":
        return self._with("*", other, swapped=True)

    def __truediv__(self, other: "Report | float") -> "Report":
        return self._with("/", other)

    def __rtruediv__(self, other: float) -> "Report":
        return self._with("/", other, swapped=True)

    def __neg__(self) -> "Report":
        return 0.0 - self


class Measure(Report):
    """A report with an accumulator of its own. Equal measures share one, so they must be hashable."""

    @abstractmethod
    def selections(self) -> tuple[Select, ...]:
        """The events that its tally is fed. One that matches several is fed once."""

    @abstractmethod
    def tally(self, model: "Model") -> Tally:
        """A new accumulator."""

    def measures(self) -> tuple["Measure", ...]:
        return (self,)

    def combine(self, values: Mapping["Measure", Array]) -> Array:
        return values[self]

    def tail_index(self, model: "Model") -> float:
        entries = [entry for selection in self.selections() for entry in model.catalogue.matching(selection)]
        return min((entry.tail_index for entry in entries), default=math.inf)

    def caveats(self, model: "Model") -> tuple[str, ...]:
        return ()

    def checked_tally(self, model: "Model") -> Tally:
        """A new accumulator at time zero, or an error if a selection can match nothing in the model."""
        for selection in self.selections():
            model.catalogue.require(selection, repr(self))
        tally = self.tally(model)
        tally.reset()
        return tally


@frozen(repr=False)
class Arithmetic(Report):
    left: Report | float
    symbol: str
    right: Report | float
    depth: int = field(init=False, eq=False)

    @depth.default
    def _depth(self) -> int:
        depth = 1 + max(side.depth if isinstance(side, Arithmetic) else 0 for side in (self.left, self.right))
        if depth > MOST_OPERATIONS:
            hint = " (one Total takes a list of codes or sources; or add up the results' arrays)"
            refuse("A report", "its chain of + - * /", f"be at most {MOST_OPERATIONS} long", depth, hint)
        return depth

    def _reports(self) -> list[Report]:
        return [side for side in (self.left, self.right) if isinstance(side, Report)]

    def measures(self) -> tuple[Measure, ...]:
        return tuple(dict.fromkeys(measure for side in self._reports() for measure in side.measures()))

    def combine(self, values: Mapping[Measure, Array]) -> Array:
        left, right = (side.combine(values) if isinstance(side, Report) else side for side in (self.left, self.right))
        with np.errstate(divide="ignore", invalid="ignore"):  # a summary says how many values are undefined
            return np.asarray(_OPERATORS[self.symbol](left, right))

    def cells(self, model: "Model") -> Cells | None:
        splits = {cells for side in self._reports() if (cells := side.cells(model)) is not None}
        if len(splits) > 1:
            refuse(repr(self), "its two sides", "be split alike", sorted(splits, key=repr))
        return splits.pop() if splits else None

    def __repr__(self) -> str:
        left, right = (f"({side})" if isinstance(side, Arithmetic) else repr(side) for side in (self.left, self.right))
        return f"{left} {self.symbol} {right}"
