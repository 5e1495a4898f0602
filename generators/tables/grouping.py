"""Numbering the distinct values of columns."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from timeline.guards import refuse
from timeline.kernel.event import TagSet
from timeline.terms.selection import ChoiceSet

Wholes: TypeAlias = NDArray[np.int64]
Labels: TypeAlias = NDArray[Any]

MOST_TAG_SETS = 100_000


def numbered(*columns: NDArray[Any]) -> Wholes:
    """A number for each distinct row of these columns, counting from 0 in the order in which they first come."""
    import pandas as pd

    numbers = pd.factorize(columns[0], use_na_sentinel=False)[0]
    for column in columns[1:]:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers.astype(np.int64, copy=False)


def firsts(numbers: Wholes) -> Wholes:
    """Where each of the numbers from `numbered` first comes."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def tag_sets(owner: object, tags: Mapping[str, Labels], rows: int) -> tuple[tuple[TagSet, ...], Wholes]:
    """The distinct sets of tags, and the number of each row's."""
    if not tags:
        return ((),), np.zeros(rows, np.int64)
    numbers = numbered(*tags.values())
    if len(first := firsts(numbers)) > MOST_TAG_SETS:
        refuse(owner, "tags", f"take at most {MOST_TAG_SETS:,} combinations of values", len(first))
    values = zip(*(column[first].tolist() for column in tags.values()), strict=True)
    return tuple(tuple(zip(tags, each, strict=True)) for each in values), numbers


def tag_choices(owner: object, own: TagSet, sets: tuple[TagSet, ...]) -> ChoiceSet:
    """What a component declares: its own tags, and the values of those from its table."""
    for key in dict(own).keys() & dict(sets[0]).keys():
        refuse(owner, "tags", "not repeat a tag that comes from its table", key)
    from_table = [(key, tuple({each[at][1]: None for each in sets})) for at, (key, _) in enumerate(sets[0])]
    return (*((key, (value,)) for key, value in own), *from_table)
