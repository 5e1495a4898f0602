"""A summary of any number of values in bounded memory. Sketches merge exactly, so order and chunking leave no mark.

The sum and the sum of squares are kept as exact integers. For quantiles, values that share their sign, exponent
and first ten bits fall in one bucket, which keeps its count, least and greatest. A value is then known to within
1/2048 of itself, and exactly where a bucket holds only one: zero, or a small count.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timeline.report import Array
from timeline.results.sample import RANK_SLACK, tail_size

EXTREMES = 100  # realizations kept at each end
_BUCKET_SHIFT = 42
_SCALE = 1126  # every float is a whole multiple of 2**-_SCALE
_PIECE = 18  # bits; the products of two pieces can be added 2**26 times in an int64

Ranked = NDArray[np.void]
_RANKED = np.dtype([("value", "f8"), ("index", "i8")])


def _run_starts(keys: NDArray[Any]) -> NDArray[np.intp]:
    return np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])


def _exact_sums(ordered: Array) -> tuple[int, int]:
    fractions, exponents = np.frexp(ordered)
    whole = (fractions * 2.0**53).astype(np.int64)
    pieces = [whole & (2**_PIECE - 1), (whole >> _PIECE) & (2**_PIECE - 1), whole >> 2 * _PIECE]
    starts = _run_starts(exponents)
    shifts = (exponents[starts] + _SCALE - 53).tolist()

    def total(column: NDArray[np.int64], power: int) -> int:
        sums = np.add.reduceat(column, starts).tolist()
        return sum(each << (power * shift) for each, shift in zip(sums, shifts, strict=True))

    first = sum(total(piece, 1) << (_PIECE * at) for at, piece in enumerate(pieces))
    second = sum(
        total(pieces[i] * pieces[j], 2) << (_PIECE * (i + j) + (i != j)) for i in range(3) for j in range(i + 1)
    )
    return first, second


def _top(values: Array, indices: NDArray[np.int64]) -> Ranked:
    """The greatest values, the earlier realization first among equals."""
    order = np.lexsort((indices, -values))[:EXTREMES]
    ranked = np.empty(len(order), _RANKED)
    ranked["value"], ranked["index"] = values[order], indices[order]
    return ranked


def _top_from(values: Array, threshold: float, first: int) -> Ranked:
    chosen = np.r_[np.flatnonzero(values > threshold), np.flatnonzero(values == threshold)[:EXTREMES]]
    return _top(values[chosen], chosen + first)


class Sketch:
    """Offers the statistics of a `Sample`."""

    def __init__(self) -> None:
        self.size = self.undefined = self._sum = self._squares = 0
        self._counts = np.empty(0, np.int64)
        self._least = self._greatest = np.empty(0)
        self.largest = self.negated_smallest = np.empty(0, _RANKED)

    @classmethod
    def of(cls, values: Array, first: int) -> "Sketch":
        """Of the realizations from `first` on."""
        sketch = cls()
        defined = np.isfinite(values)
        values = np.where(defined, values + 0.0, np.nan)  # adding zero turns -0.0 into 0.0
        ordered = np.sort(values[defined])
        sketch.size, sketch.undefined = len(ordered), len(values) - len(ordered)
        if sketch.size:
            sketch._sum, sketch._squares = _exact_sums(ordered)
            sketch._gather(np.ones(sketch.size, np.int64), ordered, ordered)
            edge = min(EXTREMES, sketch.size)
            sketch.largest = _top_from(values, ordered[-edge], first)
            sketch.negated_smallest = _top_from(-values, -ordered[edge - 1], first)
        return sketch

    def merge(self, other: "Sketch") -> None:
        self.size += other.size
        self.undefined += other.undefined
        self._sum += other._sum
        self._squares += other._squares
        if other.size:
            least = np.r_[self._least, other._least]
            order = np.argsort(least, kind="stable")
            counts, greatest = np.r_[self._counts, other._counts], np.r_[self._greatest, other._greatest]
            self._gather(counts[order], least[order], greatest[order])
            for end in ("largest", "negated_smallest"):
                both = np.concatenate([getattr(self, end), getattr(other, end)])
                setattr(self, end, _top(both["value"], both["index"]))

    def _gather(self, counts: NDArray[np.int64], least: Array, greatest: Array) -> None:
        starts = _run_starts(least.view(np.int64) >> _BUCKET_SHIFT)
        self._counts = np.add.reduceat(counts, starts)
        self._least = least[starts]
        self._greatest = np.maximum.reduceat(greatest, starts)

    def extreme_at(self, index: int) -> float | None:
        """The value in a realization, if it is among those kept."""
        for ranked, sign in ((self.largest, 1.0), (self.negated_smallest, -1.0)):
            for value in ranked["value"][ranked["index"] == index]:
                return sign * float(value)
        return None

    @property
    def mean(self) -> float:
        return float(Fraction(self._sum, self.size << _SCALE))

    @property
    def sd(self) -> float:
        if self.size < 2:
            return math.nan
        return math.sqrt(Fraction(self.size * self._squares - self._sum**2, self.size * (self.size - 1) << 2 * _SCALE))

    @property
    def standard_error(self) -> float:
        return self.sd / math.sqrt(self.size)

    def resolves(self, p: float) -> bool:
        return tail_size(p, self.size) >= 1 - RANK_SLACK

    def var(self, p: float) -> float:
        if not self.resolves(p):
            return math.nan
        at = int(np.searchsorted(np.cumsum(self._counts[::-1]), tail_size(p, self.size) + RANK_SLACK))
        return float(self._middles()[max(len(self._counts) - 1 - at, 0)])

    def tvar(self, p: float) -> float:
        threshold = self.var(p)
        excess = math.fsum(np.maximum(self._middles() - threshold, 0) * self._counts)
        return threshold + excess / tail_size(p, self.size)

    def _middles(self) -> Array:
        return self._least + (self._greatest - self._least) / 2

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "totals": np.array([hex(each) for each in (self.size, self.undefined, self._sum, self._squares)]),
            "counts": self._counts,
            "least": self._least,
            "greatest": self._greatest,
            "largest": self.largest,
            "negated_smallest": self.negated_smallest,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Sketch":
        sketch = cls()
        sketch.size, sketch.undefined, sketch._sum, sketch._squares = (int(each, 16) for each in arrays["totals"])
        sketch._counts, sketch._least, sketch._greatest = arrays["counts"], arrays["least"], arrays["greatest"]
        sketch.largest, sketch.negated_smallest = arrays["largest"], arrays["negated_smallest"]
        return sketch
