"""A model as plain JSON data: the same in every process, and different whenever a term is.

An object is a mapping whose key "@" names its class. Long lists, arrays and tables are known by a digest.
Users' functions and classes are known by their bytecode and by the values that it refers to.
"""

import dis
import hashlib
import json
import math
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cache, cached_property
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
import numpy as np

from timeline.door.component import Component

if TYPE_CHECKING:
    from timeline.model import Model

Description: TypeAlias = dict[str, Any]

LONGEST_LISTED = 24
DEEPEST = 60
PYTHON = f"Python {sys.version_info.major}.{sys.version_info.minor}"

_OURS = ("timeline", "generators", "contracts", "reports")
# Written into a class by Python, pickle or attrs, not by its author.
_HOOKLESS = {"__doc__", "__module__", "__qualname__", "__dict__", "__weakref__", "_abc_impl"}
_BEHAVIOUR = {"__call__", "__getitem__", "__iter__", "__len__", "__contains__", "__bool__", "__float__"}


def describe_model(model: "Model") -> Description:
    """All that decides what a realization holds. The limits on runaways do not, and are left out."""
    return {
        "horizon": describe(model.horizon),
        "start": describe(model.start),
        "components": {component.name: describe(component) for component in model.components},
    }


def describe(value: object) -> Any:
    """Any term, report or mapping of them, as JSON data."""
    return _Describer().describe(value)


def described_fields(kind: type) -> list[str]:
    """The fields of an attrs class that its description holds. Saved files have these names, in this order."""
    return [each.name for each in attrs.fields(kind) if each.init or each.eq] if attrs.has(kind) else []


def fingerprint(description: object) -> str:
    """32 hexadecimal digits that stand for a description."""
    return _digest(json.dumps(description, separators=(",", ":"), allow_nan=False).encode())


def _digest(data: Any) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


@cache
def _is_installed(module_name: str | None) -> bool:
    """Whether a module is ours, Python's or an installed library's, whose code is known by name alone."""
    if module_name is None or module_name.partition(".")[0] in _OURS:
        return True
    if module_name in ("__main__", "__mp_main__") or module_name not in sys.modules:
        return False
    file = getattr(sys.modules[module_name], "__file__", None)
    if file is None:
        return module_name.partition(".")[0] in sys.stdlib_module_names
    path = PurePath(file)
    return path.is_relative_to(sysconfig.get_path("stdlib")) or bool({"site-packages", "dist-packages"} & {*path.parts})


def _is_users(kind: type) -> bool:
    if issubclass(kind, Component):
        return kind.__module__.partition(".")[0] not in _OURS
    return not _is_installed(kind.__module__)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for instruction in dis.get_instructions(code):
        yield instruction
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)


def _public_name(value: Any) -> str:
    package = (getattr(value, "__module__", None) or "builtins").partition(".")[0]
    return str(value.__name__ if package in (*_OURS, "builtins") else f"{package}.{value.__name__}")


class _Describer:
    def __init__(self) -> None:
        self._open: list[int] = []
        self._code: dict[int, Any] = {}

    def describe(self, value: Any) -> Any:
        if isinstance(value, Enum):
            return {"@": type(value).__name__, "name": value.name, "value": self.describe(value.value)}
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            value = float(value) if isinstance(value, np.floating) else value.item()
        if value is None or isinstance(value, int | str):
            return value
        if isinstance(value, float):
            if not math.isfinite(value):
                return repr(value)
            return int(value) if value.is_integer() and abs(value) < 2**53 else value
        if isinstance(value, date | time):
            return value.isoformat().removesuffix("T00:00:00")
        if isinstance(value, Decimal | Fraction | timedelta | complex | range | np.generic | PurePath):
            return str(value)
        if isinstance(value, bytes | bytearray):
            return {"@": "bytes", "length": len(value), "digest": _digest(value)}
        if id(value) in self._open or len(self._open) > DEEPEST:
            return {"@": type(value).__name__, "described": "above"}
        self._open.append(id(value))
        try:
            return self._composite(value)
        finally:
            self._open.pop()

    def _composite(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, type | FunctionType):
            if id(value) not in self._code:
                self._code[id(value)] = self._class(value) if isinstance(value, type) else self._function(value)
            return self._code[id(value)]
        if isinstance(value, MethodType):
            return {"@": "method", "name": value.__name__, "of": self.describe(value.__self__)}
        if isinstance(value, ModuleType):
            return {"@": "module", "name": value.__name__}
        if attrs.has(kind) or isinstance(value, Component):
            return self._instance(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, list | tuple):
            return self._list(value)
        if isinstance(value, Set):
            return self._list(sorted(map(self.describe, value), key=json.dumps))
        if isinstance(value, Mapping):
            return self._mapping(value)
        if _is_users(kind) and not hasattr(value, "_updated_ctor_param"):
            return self._instance(value)
        return self._foreign(value)

    def _list(self, items: list[Any] | tuple[Any, ...]) -> Any:
        if len(items) > LONGEST_LISTED and set(map(type, items)) == {float}:
            return self._array(np.array(items))
        described = [self.describe(item) for item in items]
        if len(items) <= LONGEST_LISTED:
            return described
        return {"@": "list", "length": len(items), "digest": fingerprint(described)}

    def _array(self, array: "np.ndarray[Any, Any]") -> Any:
        if array.size <= LONGEST_LISTED or array.dtype.kind not in "biufmM":
            return self.describe((array.astype(str) if array.dtype.kind in "mM" else array).tolist())
        stored = {"f": "<f8", "M": "<M8[us]", "m": "<m8[us]"}.get(array.dtype.kind, "<i8")
        digest = _digest(np.ascontiguousarray(array, dtype=stored).view(np.uint8))
        return {"@": "list", "length": len(array) if array.ndim == 1 else list(array.shape), "digest": digest}

    def _mapping(self, mapping: Mapping[Any, Any]) -> Any:
        def key(given: Any) -> str:
            return given if isinstance(given, str) and not given.startswith("@") else json.dumps(self.describe(given))

        described = {key(each): self.describe(item) for each, item in mapping.items()}
        if len(mapping) <= 10 * LONGEST_LISTED:
            return described
        return {"@": "mapping", "length": len(mapping), "digest": fingerprint(described)}

    def _instance(self, value: Any) -> Description:
        kind = type(value)
        fields = attrs.fields(kind) if attrs.has(kind) else ()
        terms = {name: getattr(value, name, None) for name in described_fields(kind)}
        if _is_users(kind) or not fields:
            slots = [name for base in kind.__mro__ if not attrs.has(base) for name in vars(base).get("__slots__", ())]
            held = {name: getattr(value, name, None) for name in slots} | getattr(value, "__dict__", {})
            for name in sorted(held.keys() - {each.name for each in fields} - _HOOKLESS):
                if not isinstance(getattr(kind, name, None), cached_property):
                    terms[name] = held[name]
        described = {"@": kind.__name__} | {name: self.describe(term) for name, term in terms.items()}
        if _is_users(kind):
            described["class"] = self.describe(kind)
        return described

    def _class(self, kind: type) -> Description:
        if not _is_users(kind):
            return {"@": "class", "name": _public_name(kind)}
        members: dict[str, Any] = {}
        for base in filter(_is_users, kind.__mro__):
            written = _BEHAVIOUR | (set() if attrs.has(base) or "__dataclass_fields__" in vars(base) else {"__init__"})
            for name, member in vars(base).items():
                if name in written or not (name.startswith("__") or name in _HOOKLESS):
                    members[f"{base.__name__}.{name}" if name in members else name] = member
        bases = [base.__name__ for base in kind.__mro__[1:-1]]
        return {"@": kind.__name__, "@bases": bases} | {name: self._member(members[name]) for name in sorted(members)}

    def _member(self, member: Any) -> Any:
        for holder, attribute in (
            (property, "fget"),
            (cached_property, "func"),
            (staticmethod | classmethod, "__func__"),
        ):
            if isinstance(member, holder):
                return self._member(getattr(member, attribute))
        if isinstance(member, FunctionType):
            return self._function(member, opened=True)
        return type(member).__name__ if hasattr(type(member), "__set__") else self.describe(member)

    def _function(self, function: FunctionType, opened: bool = False) -> Description:
        described: Description = {"@": "function", "name": function.__name__}
        uses: dict[str, Any] = {}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            try:
                uses[name] = cell.cell_contents
            except ValueError:  # a variable that has not been assigned yet
                continue
        uses.pop("__class__", None)
        if opened or not _is_installed(function.__globals__.get("__name__", "__main__")):
            steps = list(_instructions(function.__code__))
            for step in steps:
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                    uses[step.argval] = function.__globals__[step.argval]
            attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
            for name, module in list(uses.items()):
                if isinstance(module, ModuleType) and not _is_installed(module.__name__):
                    uses |= {f"{name}.{each}": vars(module)[each] for each in attributes & vars(module).keys()}
            described["@code"] = f"{PYTHON}: {fingerprint([self._step(step) for step in steps])}"
            if function.__defaults__ or function.__kwdefaults__:
                described["defaults"] = self.describe([function.__defaults__, function.__kwdefaults__])
        else:
            described["name"] = _public_name(function)
        if uses:
            described["uses"] = {name: self.describe(uses[name]) for name in sorted(uses)}
        return described

    def _step(self, step: dis.Instruction) -> list[Any]:
        """Constants by value, not by their place in a list, so that a docstring changes nothing."""
        return [step.opname, None if isinstance(step.argval, CodeType) else self.describe(step.argval)]

    def _foreign(self, value: Any) -> Any:
        """An object of another library."""
        name, module = _public_name(type(value)), type(value).__module__
        if module.startswith("pandas") and hasattr(value, "to_numpy"):
            if hasattr(value, "columns"):
                parts = [value.columns, value.index, *(column for _, column in value.items())]
                return {"@": name, "length": len(value), "digest": fingerprint([self.describe(each) for each in parts])}
            index = {"index": self.describe(value.index)} if hasattr(value, "index") else {}
            return {"@": name, "values": self._array(np.asarray(value))} | index
        if hasattr(value, "_updated_ctor_param"):  # a SciPy family, whose state holds a random generator
            terms = value._updated_ctor_param()
            kept = {key: terms[key] for key in ("a", "b", "values", "histogram") if key in terms}
            kept |= {key: getattr(value, key) for key in ("xk", "pk", "_hpdf") if hasattr(value, key)}
            return {"@": name, "class": self.describe(type(value))} | self.describe(kept)
        if module.startswith("scipy.stats") and hasattr(value, "kwds"):
            terms = {"family": value.dist, "args": value.args} | dict(sorted(value.kwds.items()))
            return {"@": f"scipy.stats.{value.dist.name}"} | self.describe(terms)
        if module.startswith("scipy.stats") and " at 0x" not in repr(value) and "..." not in repr(value):
            with np.printoptions(floatmode="unique"):
                return {"@": name, "terms": repr(value)}
        if hasattr(value, "__wrapped__"):
            return self.describe(value.__wrapped__)
        if type(value).__name__ in ("cython_function_or_method", "ufunc"):
            return {"@": "function", "name": value.__name__}
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # a lock, an open file: nothing in it can be compared
            return {"@": name}
        if isinstance(recipe, str):
            return {"@": "function", "name": _public_name(value) if hasattr(value, "__name__") else recipe}
        parts = [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]
        return {"@": name, "digest": fingerprint(self.describe(parts))}
