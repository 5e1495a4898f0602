"""Choosing events by code, source and tags."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

from attrs import field, frozen

from timeline.guards import Rule, refuse
from timeline.kernel.event import Kind, Tag, TagSet

Names: TypeAlias = str | Iterable[str]
Tags: TypeAlias = Mapping[str, Tag]
TagChoices: TypeAlias = Mapping[str, Tag | Iterable[Tag]]
ChoiceSet: TypeAlias = tuple[tuple[str, tuple[Tag, ...]], ...]


def check_names(owner: object, term: str, value: Any) -> tuple[str, ...]:
    """One name or several, as a tuple without repeats. None means none."""
    if value is None:
        return ()
    names = list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]
    if not all(isinstance(name, str) and name.strip() for name in names):
        refuse(owner, term, "be a name or a list of names", value)
    return tuple(sorted({str(name) for name in names}))


def names(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for one name or several."""
    object.__setattr__(instance, attribute.name, check_names(instance, attribute.alias, value))


def check_tag_choices(owner: object, term: str, value: Any) -> ChoiceSet:
    """Tags, each with one value or a list of them, as sorted pairs."""
    try:
        pairs = dict(() if value is None else value)
    except (TypeError, ValueError):
        refuse(owner, term, "be a mapping, such as {'line': 'auto'}", value)
    choices = []
    for key, given in pairs.items():
        values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if not isinstance(key, str) or not values or not all(isinstance(each, str | Integral) for each in values):
            refuse(owner, term, "map names to text or whole numbers", {key: given})
        plain = {str(each) if isinstance(each, str) else int(each) for each in values}
        choices.append((key, tuple(sorted(plain, key=repr))))
    return tuple(sorted(choices))


def check_tags(owner: object, term: str, value: Any) -> TagSet:
    """Tags, each with one value, as sorted pairs."""
    choices = check_tag_choices(owner, term, value)
    if any(len(values) > 1 for _, values in choices):
        refuse(owner, term, "give each tag one value", value)
    return tuple((key, values[0]) for key, values in choices)


def tagset(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for a component's own tags."""
    object.__setattr__(instance, attribute.name, check_tags(instance, attribute.alias, value))


_threshold = Rule("be a number", lambda x: not math.isnan(x))


@frozen(init=False, repr=False)
class Select:
    """Events with any of these codes, from any of these sources, with all of these tags, above this amount.

    Whatever is left out is not restricted. A tag may be given a list of values, any of which will do.
    """

    codes: tuple[str, ...] = field()
    sources: tuple[str, ...] = field()
    tags: ChoiceSet = field()
    above: float = field()

    def __init__(
        self,
        code: Names | None = None,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        above: float = -math.inf,
    ) -> None:
        self._check_and_set("Select", code, source, tags, above)

    def _check_and_set(self, owner: object, code: Any, source: Any, tags: Any, above: Any) -> None:
        codes, sources = check_names(owner, "code", code), check_names(owner, "source", source)
        for term, given, checked in (("code", code, codes), ("source", source, sources)):
            if given is not None and not checked:
                refuse(owner, term, "name at least one", given)
        self.__attrs_init__(
            codes, sources, check_tag_choices(owner, "tags", tags), _threshold.check(owner, "above", above)
        )

    def matches(self, kind: Kind) -> bool:
        """Whether events of this kind are selected, their amount aside."""
        return (
            (not self.codes or kind.code in self.codes or kind.also in self.codes)
            and (not self.sources or kind.source in self.sources)
            and all(kind.tags.get(key) in values for key, values in self.tags)
        )

    def arguments(self) -> list[str]:
        """The selection as it would be typed."""

        def shown(values: tuple[Tag, ...]) -> Tag | list[Tag]:
            return values[0] if len(values) == 1 else list(values)

        parts = [repr(shown(self.codes))] if self.codes else []
        parts += [f"source={shown(self.sources)!r}"] if self.sources else []
        parts += [f"tags={ {key: shown(values) for key, values in self.tags}!r}"] if self.tags else []
        return parts + ([f"above={self.above:g}"] if self.above > -math.inf else [])

    def __repr__(self) -> str:
        return f"Select({', '.join(self.arguments())})"


def selection_for(
    owner: object,
    code: Names | None,
    *,
    source: Names | None = None,
    tags: TagChoices | None = None,
    above: float = -math.inf,
) -> Select:
    """A Select made from another's terms, so that an error names their `owner`."""
    selection = Select.__new__(Select)
    selection._check_and_set(owner, code, source, tags, above)
    return selection
