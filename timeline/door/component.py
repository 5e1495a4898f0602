"""The base class of everything that goes into a model."""

from collections.abc import Iterable
from inspect import isasyncgenfunction, iscoroutinefunction, isgeneratorfunction
from typing import TYPE_CHECKING, Any

from timeline import codes
from timeline.door.context import Context, Scheduled
from timeline.door.hooks import Hooks
from timeline.errors import ModelError
from timeline.guards import label, refuse, suggest
from timeline.kernel.event import Event
from timeline.kernel.process import Process
from timeline.terms.declaration import Declaration, Emission, Output
from timeline.terms.selection import Select, check_names, check_tag_choices, selection_for

if TYPE_CHECKING:
    from timeline.model import Model
    from timeline.report import Array
    from timeline.run.port import Port

HOOKS = ("start", "rate", "on_arrival", "on_alarm", "on_event")


class _ClassName:
    def __get__(self, instance: object, owner: type) -> str:
        return owner.__name__


class Component:
    """A part of a model. Subclass it, declare what you emit and hear, and write the hooks you need.

    name: unique in the model, and the key of the random stream. By default the name of the class.
    emits: the codes that it emits, as text or `Output`.
    listens: the events that `on_event` is called for, as codes or `Select`.
    tags: put on all its events. A tag given a list of values takes one of them in `emit(tags=...)`.
    after: the components that must hear an event before it does.

    The hooks run on a copy, whose attributes are put back before each realization.
    """

    name: Any = _ClassName()
    emits: Any = ()
    listens: Any = ()
    tags: Any = None
    after: Any = ()

    def __init__(self, name: str | None = None) -> None:
        if name is not None:
            self.name = name

    def start(self, context: Context) -> None:
        """A realization begins: set up state and the first alarms."""

    def rate(self, context: Context) -> float:
        """Random mode: arrivals a year, from now until a hook runs or something it looked back at changes."""
        return 0.0

    def on_arrival(self, context: Context) -> None:
        """Random mode: an arrival has come."""

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        """Scheduled mode: an alarm from `context.alarm` or `context.every` rings."""

    def on_event(self, context: Context, event: Event) -> None:
        """Responsive mode: an event in `listens` has happened."""

    # The rest is the library's. Its names are ones that a subclass's own attributes are unlikely to take.

    def declare_in(self, model: "Model") -> Declaration:
        """Called as the model is built, when it has its components, calendar and horizon."""
        self._check_hooks()
        tags = dict(check_tag_choices(self, "tags", self.tags))
        outputs = [Output(each) if isinstance(each, str) else each for each in _several(self.emits)]
        selections = [selection_for(self, each) if isinstance(each, str) else each for each in _several(self.listens)]
        if not all(isinstance(output, Output) for output in outputs):
            refuse(self, "emits", "list codes or Outputs", self.emits)
        if not all(isinstance(selection, Select) for selection in selections):
            refuse(self, "listens", "list codes or Selects", self.listens)
        emissions = (
            Emission(
                each.code,
                phase=each.phase,
                tags=tags | dict(each.tags),
                tail_index=each.tail_index,
                also=codes.INCURRED_AS.get(each.code),
            )
            for each in outputs
        )
        return Declaration(tuple(emissions), tuple(selections), check_names(self, "after", self.after))

    def check_against(self, model: "Model") -> None:
        """Called once the model has its catalogue, to refuse terms that do not fit the other components."""

    def realization_weights(self, model: "Model", realizations: int) -> "Array | None":
        """The relative probabilities of the realizations of a batch, repeated in turn, if they are not all alike."""
        return None

    def why_late(self, model: "Model", code: str) -> str | None:
        """Why its events of a code may not all answer a loss at once, if so. `context.paid_by` then refuses."""
        return None

    def make_process(self, port: "Port") -> Process:
        """Its running state. Compiled built-ins return a `Process` of their own in place of the hooks above."""
        return Hooks(self, port, self._written_hooks())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def _repr_html_(self) -> str:
        from timeline.display.terms import component_html

        return component_html(self)

    def _written_hooks(self) -> set[str]:
        return {hook for hook in HOOKS if getattr(type(self), hook) is not getattr(Component, hook)}

    def _check_hooks(self) -> None:
        """A hook that would never be called is a mistake, not a choice."""
        for hook in HOOKS:
            if not callable(getattr(self, hook)):
                refuse(self, hook, "be a method, as it is the name of a hook", getattr(self, hook))
            if any(
                test(getattr(self, hook)) for test in (isgeneratorfunction, iscoroutinefunction, isasyncgenfunction)
            ):
                hint = " (to act later, use context.alarm or context.schedule)"
                refuse(self, "a hook", "be a plain method, with no yield or async", hook, hint)
        for method in dir(type(self)):
            if method.startswith("on_") and method not in HOOKS and callable(getattr(self, method)):
                hint = suggest("start" if method == "on_start" else method, HOOKS)
                refuse(self, "a method named on_...", "be a hook", method, hint)
        has = self._written_hooks() | ({"listens"} if _several(self.listens) else set())
        for pair in ({"rate", "on_arrival"}, {"listens", "on_event"}):
            if len(pair & has) == 1:
                raise ModelError(f"{label(self)}: it has {(pair & has).pop()}, so it must have {(pair - has).pop()}")


def require_hooks_are_called(component: Component) -> None:
    """Most built-ins run as a process of their own, and would ignore a hook that a subclass adds."""
    if type(component).make_process is not Component.make_process:
        for hook in HOOKS:
            if getattr(type(component), hook) is not getattr(Component, hook):
                hint = " (write a Component of your own that listens to it)"
                refuse(component, "a subclass of a built-in", "add no hook", hook, hint)


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
