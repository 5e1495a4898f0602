"""Finding terms of a kind among those that a component is built from."""

from collections.abc import Iterator, Mapping
from numbers import Number
from typing import Any

import attrs


def _uncertain(term: Any) -> Iterator[object]:
    if isinstance(term, Mapping):
        term = list(term.values())
    if isinstance(term, list | tuple):
        if not (len(term) > 1000 and isinstance(term[0], Number)):  # a column of a table
            for each in term:
                yield from _uncertain(each)
    elif attrs.has(kind := type(term)):
        if getattr(term, "uncertain", False) is True and not hasattr(term, "declare_in"):
            yield term
        else:
            yield from _uncertain([getattr(term, field.name, None) for field in attrs.fields(kind)])


def uncertain_terms(component: object) -> list[object]:
    """The outermost terms of a component that say they are `uncertain`: drawn once a realization."""
    attributes = {key: value for owner in type(component).__mro__[::-1] for key, value in vars(owner).items()}
    return list(_uncertain([component, attributes | vars(component)]))


def is_built_in(term: object, *names: str) -> bool:
    """Whether it is of one of these classes of `generators`, which contracts and reports may not import."""
    return any(each.__name__ in names and each.__module__.startswith("generators.") for each in type(term).__mro__)


def built_in_clauses(component: object, name: str) -> list[Any]:
    """Its clauses of this class. A user's own component may mean anything by `clauses`."""
    clauses = getattr(component, "clauses", ())
    return [clause for clause in clauses if is_built_in(clause, name)] if isinstance(clauses, list | tuple) else []
