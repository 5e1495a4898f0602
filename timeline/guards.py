"""One vocabulary for refusing bad input: each error names the thing, the rule and the value.

A `Rule` is an attrs validator, `limit: float = field(validator=positive)`, and stores the value as a plain
float or int, so that compiled and interpreted code do the same arithmetic. Outside attrs, call `rule.check`.
"""

import math
from collections.abc import Callable, Iterable
from datetime import timedelta
from decimal import Decimal
from difflib import get_close_matches
from importlib import import_module
from numbers import Real
from types import ModuleType
from typing import Any, NoReturn

import numpy as np

from timeline.errors import ModelError


def label(owner: object) -> str:
    """How errors refer to something: `ExcessOfLoss 'xs'`, or its class alone when it has no name."""
    if isinstance(owner, str):
        return owner
    name = getattr(owner, "name", None)
    return f"{type(owner).__name__} {name!r}" if isinstance(name, str) else type(owner).__name__


def refuse(owner: object, term: str, rule: str, value: object, hint: str = "") -> NoReturn:
    """Raise `<owner>: <term> must <rule>, got <value><hint>`."""
    shown = str(value) if isinstance(value, Real) else repr(value)
    if len(shown) > 200:
        shown = shown[:200] + "..."
    raise ModelError(f"{label(owner)}: {term} must {rule}, got {shown}{hint}")


def suggest(word: object, known: Iterable[object]) -> str:
    """A hint to append to an error: the nearest known name, or else a list of them."""
    names = {str(name).casefold(): name for name in sorted(known, key=str)}
    if near := get_close_matches(str(word).casefold(), names, n=1):
        return f" (did you mean {names[near[0]]!r}?)"
    if not names:
        return ""
    listed = ", ".join(repr(name) for name in list(names.values())[:12])
    return f" (known: {listed}{', ...' if len(names) > 12 else ''})"


def is_number(value: object) -> bool:
    # NumPy's intervals are integers to Python, so three months would pass for three years.
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


class Rule:
    """A condition on a number."""

    def __init__(self, wording: str, holds: Callable[[float], bool]) -> None:
        self.wording = wording
        self.holds = holds

    def check(self, owner: object, term: str, value: Any) -> float:
        if not is_number(value):
            in_years = " (give a length of time in years)" if isinstance(value, timedelta | np.timedelta64) else ""
            refuse(owner, term, "be a number", value, in_years)
        number = float(value)
        if not self.holds(number):
            percentage = 1 < number <= 100 and self.holds(number / 100)
            refuse(owner, term, self.wording, value, f" (did you mean {number / 100:g}?)" if percentage else "")
        return number

    def check_each(self, owner: object, term: str, values: Any) -> tuple[float, ...]:
        return tuple(self.check(owner, f"{term}[{at}]", each) for at, each in enumerate(listed(owner, term, values)))

    def __call__(self, instance: object, attribute: Any, value: Any) -> None:
        object.__setattr__(instance, attribute.name, self.check(instance, attribute.alias, value))

    def each(self, instance: object, attribute: Any, values: Any) -> None:
        """The validator for a list of such numbers, which it stores as a tuple."""
        object.__setattr__(instance, attribute.name, self.check_each(instance, attribute.alias, values))


class WholeRule(Rule):
    """A condition on a whole number, which may be written as `1e6`."""

    def check(self, owner: object, term: str, value: Any) -> int:
        if not super().check(owner, term, value).is_integer():
            refuse(owner, term, self.wording, value)
        return int(value)


finite = Rule("be a finite number", math.isfinite)
positive = Rule("be positive and finite", lambda x: 0 < x < math.inf)
non_negative = Rule("be zero or more, and finite", lambda x: 0 <= x < math.inf)
positive_or_unlimited = Rule("be positive (math.inf for unlimited)", lambda x: x > 0)
fraction = Rule("be between 0 and 1", lambda x: 0 <= x <= 1)
whole = WholeRule("be a whole number, zero or more", lambda x: 0 <= x < math.inf)
positive_whole = WholeRule("be a whole number, one or more", lambda x: 1 <= x < math.inf)


def listed(owner: object, term: str, values: Any) -> list[Any]:
    """The items of a list, tuple, array or series. Text, sets and mappings have no order to rely on."""
    if isinstance(values, str | bytes | dict | set | frozenset) or not isinstance(values, Iterable):
        refuse(owner, term, "be a list", values)
    return list(values)


def text(instance: object, attribute: Any, value: Any) -> None:
    if not isinstance(value, str) or not value.strip():
        refuse(type(instance).__name__, attribute.alias, "be text that is not blank", value)


def flag(instance: object, attribute: Any, value: Any) -> None:
    if not isinstance(value, bool):
        refuse(instance, attribute.alias, "be True or False", value)


def one_of(*choices: str) -> Callable[[object, Any, Any], None]:
    def validate(instance: object, attribute: Any, value: Any) -> None:
        if not isinstance(value, str) or value not in choices:
            refuse(instance, attribute.alias, "be one of " + ", ".join(map(repr, choices)), value)

    return validate


def instance_of(kind: type | tuple[type, ...], wording: str) -> Callable[[object, Any, Any], None]:
    """`wording` completes 'must be ...', best with an example."""

    def validate(instance: object, attribute: Any, value: Any) -> None:
        if not isinstance(value, kind):
            refuse(instance, attribute.alias, f"be {wording}", value)

    return validate


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f'this needs {module}, from timeline-sim\'s {extra!r} extra: in the checkout, run pip install ".[{extra}]"',
            name=error.name,
        ) from error
