"""The accumulators behind `Total`, `Count` and `Largest`. Each takes the events in a half-open window."""

import math

from timeline.kernel.tally import Tally


class Sum(Tally):
    """`force` is the force of interest at which amounts are discounted to time zero."""

    def __init__(self, opens: float, closes: float, force: float) -> None:
        Tally.__init__(self)
        self._opens = opens
        self._closes = closes
        self._force = force
        self._value = 0.0

    def reset(self) -> None:
        self._value = 0.0

    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            self._value += self._discounted(time, amount)

    def value(self, cell: int) -> float:
        return self._value

    def _discounted(self, time: float, amount: float) -> float:
        return amount * math.exp(-self._force * time) if self._force else amount


class Counter(Sum):
    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            self._value += 1.0


class Maximum(Sum):
    def reset(self) -> None:
        self._value = 0.0
        self._empty = True

    def add(self, time: float, amount: float) -> None:
        if self._opens <= time < self._closes:
            amount = self._discounted(time, amount)
            self._value = amount if self._empty else max(self._value, amount)
            self._empty = False
