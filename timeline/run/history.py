"""The events of one realization, in order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, overload

from timeline.display.events import event_listing, event_table, explanation
from timeline.display.words import counted
from timeline.errors import ModelError
from timeline.guards import is_number, refuse
from timeline.kernel.event import Event, Kind
from timeline.kernel.tally import Tally
from timeline.report import Measure
from timeline.terms.calendar import Moment
from timeline.terms.selection import Names, Select, TagChoices, selection_for
from timeline.terms.window import check_window, resolve_window

if TYPE_CHECKING:
    import pandas as pd

    from timeline.model import Model


def replay_into(tally: Tally, measure: Measure, events: Iterable[Event]) -> None:
    """Feed a tally from a log, just as it would have been fed while the events passed."""
    feeds: dict[Kind, Tally | None] = {}
    for event in events:
        if event.kind not in feeds:
            selected = any(selection.matches(event.kind) for selection in measure.selections())
            feeds[event.kind] = tally.feed_for(event.kind) if selected else None
        if (feed := feeds[event.kind]) is not None:
            feed.observe(event)


class History(Sequence[Event]):
    """A sequence of events. Selecting from it gives another, on which reports and `explain` work as well."""

    def __init__(self, events: Iterable[Event], model: "Model", seed: int, index: int) -> None:
        self._events = tuple(events)
        self.model = model
        self.seed = seed
        self.realization = index

    def _of(self, events: Iterable[Event]) -> "History":
        return History(events, self.model, self.seed, self.realization)

    def __len__(self) -> int:
        return len(self._events)

    def __iter__(self) -> Iterator[Event]:
        return iter(self._events)

    @overload
    def __getitem__(self, at: int) -> Event: ...
    @overload
    def __getitem__(self, at: slice) -> "History": ...
    def __getitem__(self, at: int | slice) -> "Event | History":
        return self._of(self._events[at]) if isinstance(at, slice) else self._events[at]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, History | list | tuple) and self._events == tuple(other)

    def select(
        self,
        code: Names | None = None,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        between: tuple[Moment, Moment] | None = None,
        origin: Event | int | None = None,
    ) -> "History":
        """The events that meet every condition given. `origin` keeps the whole cascade that an event is part of."""
        owner = "History.select"
        selection = selection_for(owner, code, source=source, tags=tags)
        if selection != Select():
            self.model.catalogue.require(selection, owner)
        opens, closes = resolve_window(check_window(owner, between), self.model.calendar, owner)
        wanted = {kind for kind in {event.kind for event in self} if selection.matches(kind)}
        original = None if origin is None else self._find(origin).origin.id
        return self._of(
            event
            for event in self
            if event.kind in wanted and opens <= event.time < closes and original in (None, event.origin.id)
        )

    def causes(self, event: Event | int) -> list[Event]:
        """An event, its cause, that one's cause, and so on back to the original."""
        chain = [self._find(event)]
        while (cause := chain[-1].cause) is not None:
            chain.append(cause)
        return chain

    def explain(self, event: Event | int) -> str:
        """The chain of causes of an event (or its id), each with the arithmetic that its source published."""
        return explanation(self.causes(event), self.model.calendar)

    def tally(self, measure: Measure) -> Tally:
        """A measure's accumulator, having seen these events."""
        tally = measure.checked_tally(self.model)
        replay_into(tally, measure, self)
        return tally

    def to_frame(self) -> "pd.DataFrame":
        """A row for each event, and a column for each tag. A tag named like a column is prefixed `tag_`."""
        import pandas as pd

        columns = {
            "id": pd.Series([event.id for event in self], dtype="int64"),
            "time": pd.Series([event.time for event in self], dtype=float),
            "code": pd.Series([event.code for event in self], dtype=str),
            "amount": pd.Series([event.amount for event in self], dtype=float),
            "source": pd.Series([event.source for event in self], dtype=str),
            "cause": pd.Series([event.cause and event.cause.id for event in self], dtype="Int64"),
            "origin": pd.Series([event.origin.id for event in self], dtype="int64"),
            "claim": pd.Series([event.claim and event.claim.id for event in self], dtype="Int64"),
            "details": pd.Series([dict(event.details) for event in self], dtype=object),
        }
        frame = pd.DataFrame(columns)
        if self.model.calendar.start is not None:
            dates = [self.model.calendar.date(event.time) for event in self]
            frame.insert(2, "date", pd.Series(dates, dtype="datetime64[s]"))
        for key in sorted({key for event in self for key in event.tags}):
            column = f"tag_{key}" if key in columns or key == "date" else key
            frame[column] = pd.Series([event.tags.get(key) for event in self], dtype=object)
        return frame

    def _find(self, event: Event | int) -> Event:
        if isinstance(event, Event):
            return event
        if not is_number(event):
            refuse("History", "an event", "be given as an Event or its id", event)
        for each in self:
            if each.id == event:
                return each
        raise ModelError(f"History: an id must be that of one of its {len(self)} events, got {event}")

    def __str__(self) -> str:
        return event_table(self._events, self.model.calendar, most=None)

    def __repr__(self) -> str:
        return event_table(self._events, self.model.calendar)

    def _repr_html_(self) -> str:
        caption = f"{counted(len(self), 'event')} of realization {self.realization}, seed {self.seed}"
        return event_listing(self._events, self.model.calendar, caption=caption).html()
