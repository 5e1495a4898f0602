"""A model's terms as they might have been typed: defaults are left out, and long tables cut short."""

import math
import re
from collections.abc import Mapping
from datetime import date, datetime
from itertools import islice
from types import FunctionType
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from timeline import codes
from timeline.display.listing import Listing
from timeline.display.words import counted
from timeline.door.component import Component
from timeline.guards import label
from timeline.terms.selection import Select

if TYPE_CHECKING:
    from timeline.model import Model

MOST_ITEMS = 8
LONGEST = 200  # characters of another library's repr
DEEPEST = 8
WIDTH = 116

_NAMED_LEVEL = (codes.EXPOSURE, codes.INDEX, codes.INTEREST_RATE)  # what a bare name stands for, as in `by="cars"`
_QUOTED_OR_LARGE = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])([1-9]\d{4,})(?!\w)""")


def terms_of(value: Any) -> dict[str, Any]:
    """What a component, or a part of one, was given. Its name is left out, as is any term at its default."""
    if attrs.has(type(value)):
        fields = [each for each in attrs.fields(type(value)) if each.init and each.repr]
        fields.sort(key=lambda each: (each.default is not attrs.NOTHING, each.name in ("clauses", "tags")))
        terms = {each.alias: getattr(value, each.name) for each in fields if not _is_default(value, each)}
    else:
        terms = {name: term for name, term in getattr(value, "__dict__", {}).items() if not name.startswith("_")}
    tags = terms.get("tags")
    if isinstance(tags, tuple) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in tags):
        terms["tags"] = dict(tags)
    if isinstance(value, Component):
        terms.pop("name", None)
    return terms


def _is_default(owner: object, term: Any) -> bool:
    value, default = getattr(owner, term.name), term.default
    if hasattr(default, "takes_self"):
        default = default.factory(owner) if default.takes_self else default.factory()
    if term.name == "tags" and isinstance(value, tuple):
        return not value
    plain = (str, int, float, tuple)  # an array has no one answer to ==
    return value is default or (isinstance(value, plain) and isinstance(default, plain) and value == default)


def written(value: Any, thousands: str = ",", depth: int = 0) -> str:
    """Any term. With `thousands="_"` its numbers are Python's."""

    def part(each: object) -> str:
        return written(each, thousands, depth + 1)

    if depth > DEEPEST:
        return "..."
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if type(value) in (int, float):
        whole = math.isfinite(value) and abs(value) < 1e15 and value == int(value)
        return format(int(value) if whole else value, thousands if abs(value) >= 10_000 else "")
    if isinstance(value, date):
        return repr(value.isoformat(" ").removesuffix(" 00:00:00") if isinstance(value, datetime) else str(value))
    if isinstance(value, FunctionType):
        return f"<function {value.__name__.strip('<>')}>"
    if isinstance(value, Mapping):
        return _cut("{}", [f"{part(key)}: {part(value[key])}" for key in islice(value, MOST_ITEMS)], len(value))
    if isinstance(value, list | tuple | np.ndarray):
        return _cut("[]", [part(each) for each in value[:MOST_ITEMS]], len(value))
    if isinstance(value, Component) or _has_generated_repr(value):
        return f"{type(value).__name__}({', '.join(_arguments(value, thousands, depth + 1))})"
    if isinstance(value, Select) and len(value.sources) == 1 and value == Select(_NAMED_LEVEL, source=value.sources):
        return repr(value.sources[0])
    if hasattr(value, "iloc"):
        return f"<{type(value).__name__} of {counted(len(value), 'row')}>"
    text = repr(value) if isinstance(value, str) else " ".join(repr(value).split())
    text = _QUOTED_OR_LARGE.sub(lambda found: format(int(found[1]), thousands) if found[1] else found[0], text)
    return text if len(text) <= LONGEST else text[:LONGEST] + "..."


def _has_generated_repr(value: object) -> bool:
    code = getattr(type(value).__repr__, "__code__", None)
    return code is not None and code.co_filename.startswith("<attrs generated")


def _cut(brackets: str, first: list[str], count: int) -> str:
    items = first if count <= MOST_ITEMS else [*first[:3], f"... {count:,} in all"]
    return brackets[0] + ", ".join(items) + brackets[1]


def _arguments(value: object, thousands: str, depth: int) -> list[str]:
    named = isinstance(value, Component) and value.name != type(value).__name__
    terms = [f"{name}={written(term, thousands, depth)}" for name, term in terms_of(value).items()]
    return [repr(getattr(value, "name", None))] * named + terms


def _settings(model: "Model") -> dict[str, Any]:
    return {"horizon": model.horizon} | ({} if model.start is None else {"start": model.start})


def model_text(model: "Model") -> str:
    lines = []
    for component in model.components:
        kind, arguments = type(component).__name__, _arguments(component, "_", 1)
        if len(line := f"{kind}({', '.join(arguments)}),") <= WIDTH:
            lines.append(line)
        else:
            lines += [f"{kind}(", *(f"    {argument}," for argument in arguments), "),"]
    settings = ", ".join(f"{name}={written(value, '_')}" for name, value in _settings(model).items())
    return "\n".join(["Model([", *(f"    {line}" for line in lines), f"], {settings})"])


def component_html(component: Component) -> str:
    rows = [(name, written(term)) for name, term in terms_of(component).items()]
    return Listing(("term", "value"), rows, labels=1, caption=label(component)).html()


def model_html(model: "Model") -> str:
    rows = [
        (
            component.name,
            type(component).__name__,
            "\n".join(f"{name} = {written(term)}" for name, term in terms_of(component).items()),
            " ".join(dict.fromkeys(output.code for output in model.catalogue.declarations[component.name].outputs)),
        )
        for component in model.components
    ]
    years = f"{model.horizon:g} year{'' if model.horizon == 1 else 's'}"
    caption = f"Model of {years}" + ("" if model.start is None else f" from {model.start.date()}")
    return Listing(("name", "kind", "terms", "emits"), rows, labels=1, caption=caption).html()
