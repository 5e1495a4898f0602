"""Everything that a model can emit, and the order in which its components hear an event."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from attrs import define

from timeline import codes
from timeline.errors import ModelError
from timeline.guards import label, refuse, suggest
from timeline.kernel.event import Tag
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import Select


@define(eq=False)
class Entry:
    """One output of one component, with all the tags it can carry and its tail, inherited ones included."""

    source: str
    output: Emission
    tags: dict[str, set[Tag]]
    tail_index: float

    @property
    def codes(self) -> set[str]:
        return {self.output.code, self.output.also or self.output.code}


class Catalogue:
    """`owners` gives the component behind each name, for error messages."""

    def __init__(self, declarations: Mapping[str, Declaration], owners: Mapping[str, object]) -> None:
        self.declarations = declarations
        self._by_source = {
            name: [
                Entry(
                    name,
                    output,
                    {key: set(values) for key, values in output.tags},
                    output.tail_index or math.inf,
                )
                for output in declaration.outputs
            ]
            for name, declaration in declarations.items()
        }
        self._inherit()
        for name, declaration in declarations.items():
            for selection in declaration.listens:
                self.require(selection, owners[name], declaration.listens_term)
        self.hearing_order = self._sort(owners)

    def matching(self, selection: Select) -> list[Entry]:
        return [
            entry
            for source in selection.sources or self._by_source
            for entry in self._by_source.get(source, ())
            if (not selection.codes or not entry.codes.isdisjoint(selection.codes))
            and all(not entry.tags.get(key, set()).isdisjoint(values) for key, values in selection.tags)
        ]

    def heard_by(self, name: str) -> list[Entry]:
        return [entry for selection in self.declarations[name].listens for entry in self.matching(selection)]

    def require(self, selection: Select, owner: object, term: str = "its selection") -> list[Entry]:
        """The entries that match, or an error if the selection, or any name in it, can match nothing."""
        matched = self.matching(selection)
        for source in selection.sources:
            if source not in self._by_source:
                refuse(owner, term, "name a component of the model", source, suggest(source, self._by_source))
        scope = [entry for source in selection.sources or self._by_source for entry in self._by_source[source]]
        emitted = {code for entry in scope for code in entry.codes}
        emitter = " or ".join(map(repr, selection.sources)) or "the model"
        # A standard code beside one that matches is no slip: a total of DPL and LAE may find no LAE.
        spare = codes.STANDARD if emitted.intersection(selection.codes) else ()
        for code in selection.codes:
            if code not in emitted and code not in spare:
                refuse(owner, term, f"have a code that {emitter} emits", code, suggest(code, emitted))
        scope = [entry for entry in scope if not selection.codes or entry.codes.intersection(selection.codes)]
        for key, values in selection.tags:
            known = {value for entry in scope for value in entry.tags.get(key, ())}
            if not known:
                keys = {each for entry in scope for each in entry.tags}
                refuse(owner, term, "use a tag that those events carry", key, suggest(key, keys))
            for value in set(values) - known:
                refuse(owner, term, f"use a value that the tag {key!r} takes", value, suggest(value, known))
        for source in set(selection.sources) - {entry.source for entry in matched}:
            emits = sorted({code for entry in self._by_source[source] for code in entry.codes})
            refuse(owner, term, "match something from each source", selection, f" ({source!r} emits {emits})")
        if not matched:
            refuse(owner, term, "match something that the model can emit", selection)
        return matched

    def _inherit(self) -> None:
        """Pass tags and tails down from what each component hears, until nothing changes."""
        changed = True
        while changed:
            changed = False
            for name, entries in self._by_source.items():
                heard = self.heard_by(name)
                for entry in entries:
                    changed |= _take_on(entry, heard)

    def _sort(self, owners: Mapping[str, object]) -> list[str]:
        """Name order, except that each comes after those it has declared."""
        for name, declaration in self.declarations.items():
            for other in declaration.after:
                if other not in self.declarations:
                    hint = suggest(other, set(self.declarations) - {name})
                    refuse(owners[name], declaration.after_term, "name a component of the model", other, hint)
        sorter = TopologicalSorter({name: declaration.after for name, declaration in self.declarations.items()})
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            raise ModelError(
                f"{label(owners[cycle[0]])}: {self.declarations[cycle[0]].after_term} must not form a cycle, "
                f"got {' -> '.join(map(repr, cycle))}"
            ) from None
        order: list[str] = []
        ready: list[str] = []
        while sorter.is_active():
            for name in sorter.get_ready():
                heapq.heappush(ready, name)
            order.append(heapq.heappop(ready))
            sorter.done(order[-1])
        return order


def _take_on(entry: Entry, heard: list[Entry]) -> bool:
    before = sum(map(len, entry.tags.values())), entry.tail_index
    if entry.output.tail_index is None:
        entry.tail_index = min((each.tail_index for each in heard), default=math.inf)
    if entry.output.inherits:
        fixed = {key for key, values in entry.output.tags if len(values) == 1}
        inherited: defaultdict[str, set[Tag]] = defaultdict(set)
        for each in heard:
            for key in each.tags.keys() - fixed:
                inherited[key] |= each.tags[key]
        for key, values in inherited.items():
            entry.tags.setdefault(key, set()).update(values)
    return before != (sum(map(len, entry.tags.values())), entry.tail_index)
