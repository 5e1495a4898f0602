"""An event, and the kind of event it is."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from timeline.kernel.directives import STAND_IN

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

Tag = str | int
TagSet = tuple[tuple[str, Tag], ...]

NO_DETAILS: Mapping[str, Any] = MappingProxyType({})


class Kind:
    """What many events share, and all that a selection looks at.

    `also` is a second code that the events count under, or None.
    """

    def __init__(self, source: str, code: str, also: str | None, tagset: TagSet) -> None:
        self.source = source
        self.code = code
        self.also = also
        self.tagset = tagset
        self.tags: Mapping[str, Tag] = MappingProxyType(dict(tagset))

    def __reduce__(self) -> tuple[Any, ...]:
        return Kind, (self.source, self.code, self.also, self.tagset)


@cython.freelist(64)
@cython.trashcan(True)  # or freeing a long chain of causes overflows the C stack
@cython.cclass
class Event:
    """Something that happened at a time. `cause` is the event that led to it, or None for an original."""

    def __init__(
        self,
        id: int,
        time: float,
        amount: float,
        kind: Kind,
        cause: "Event | None" = None,
        claim: Any = None,
        details: dict[str, Any] | None = None,
    ) -> None:
        self.fill(id, time, amount, kind, cause, claim, details)

    def fill(
        self,
        id: int,
        time: float,
        amount: float,
        kind: Kind,
        cause: "Event | None",
        claim: Any,
        details: dict[str, Any] | None,
    ) -> None:
        # Apart from __init__, so that compiled code makes an event without boxing its arguments.
        self.id = id
        self.time = time
        self.amount = amount
        self.kind = kind
        if not cython.compiled:  # compiled fields begin as None, and storing it again is not free
            self.cause: Event | None = None
            self._origin: Event | None = None
            self.next_in_cascade: Event | None = None
            self._details: dict[str, Any] | None = None
        self.claim = claim
        if details is not None:
            self._details = details
        if cause is not None:
            self.cause = cause
            self._origin = cause if cause._origin is None else cause._origin

    @property
    def code(self) -> str:
        return self.kind.code

    @property
    def source(self) -> str:
        """The name of the component that emitted it."""
        return self.kind.source

    @property
    def tags(self) -> Mapping[str, Tag]:
        return self.kind.tags

    @property
    def origin(self) -> "Event":
        """The original at the head of the chain of causes; an original is its own."""
        return self if self._origin is None else self._origin

    @property
    def details(self) -> Mapping[str, Any]:
        """What the source published with it, such as a contract's arithmetic."""
        return NO_DETAILS if self._details is None else MappingProxyType(self._details)

    def _facts(self) -> tuple[Any, ...]:
        cause = None if self.cause is None else self.cause.id
        return (self.id, self.time, self.code, self.amount, self.source, cause, self.kind.tagset)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Event) and self._facts() == other._facts() and self.details == other.details

    def __hash__(self) -> int:
        return hash((self.id, self.time))

    def __reduce__(self) -> tuple[Any, ...]:
        return Event, (self.id, self.time, self.amount, self.kind, self.cause, self.claim, self._details)

    def _repr_html_(self) -> str:
        from timeline.display.events import event_html

        return event_html(self)

    def __repr__(self) -> str:
        cause = "" if self.cause is None else f", caused by #{self.cause.id}"
        return f"<Event #{self.id} at {self.time:.7f}: {self.code} {self.amount:,.2f} from {self.source!r}{cause}>"
