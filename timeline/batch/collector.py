"""What a batch keeps of its realizations as they finish."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

from numpy.typing import NDArray

from timeline.batch.plan import Plan
from timeline.batch.shares import Values

Saved: TypeAlias = Mapping[str, NDArray[Any]]
Kept = TypeVar("Kept")


class Collector(ABC, Generic[Kept]):
    """It is given realizations in order, and holds the first `done` of them."""

    kind: ClassVar[str]
    divisible: ClassVar[bool] = True  # whether it can restore the first part of what it saved

    def __init__(self, plan: Plan, realizations: int) -> None:
        self.plan = plan
        self.realizations = realizations
        self.done = 0

    @staticmethod
    @abstractmethod
    def pack(pieces: Iterator[tuple[int, Values]]) -> Any:
        """On a worker: reduce pieces, each with its first index, to what `add` takes."""

    @abstractmethod
    def add(self, first: int, count: int, packed: Any) -> None: ...

    @abstractmethod
    def most_in_share(self) -> int:
        """The most realizations to pack at once."""

    @abstractmethod
    def to_save(self, first: int) -> tuple[int, Saved]:
        """Arrays that hold the realizations from `first`, or from the earlier one returned, up to `done`."""

    @abstractmethod
    def restore(self, first: int, stop: int, saved: Saved) -> None: ...

    @abstractmethod
    def outcome(self) -> Kept:
        """What is done so far."""
