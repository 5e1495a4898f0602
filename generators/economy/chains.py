"""Markov chains, in discrete and in continuous time, by table or by rule."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

from attrs import evolve, field, frozen

from generators.distributions.base import distribution
from generators.economy.level import Level
from generators.economy.running import ChainTicker, check_level
from timeline import Context, Event, Model, Scheduled, Select
from timeline.guards import finite, fraction, instance_of, is_number, listed, non_negative, refuse, suggest
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Period, period
from timeline.terms.declaration import Declaration

Ways = list[tuple[Any, float]]


def _by_state(owner: object, term: str, given: Any) -> dict[Any, Any]:
    """A mapping or a pandas series keeps its labels; the items of a list are numbered from zero."""
    return dict(given.items() if hasattr(given, "items") else enumerate(listed(owner, term, given)))


def _values(instance: object, attribute: Any, given: Any) -> None:
    if given is not None and not callable(given):
        object.__setattr__(instance, attribute.name, _by_state(instance, attribute.alias, given))


def _table(instance: object, attribute: Any, given: Any) -> None:
    if callable(given):
        return
    term = attribute.alias
    rows = dict(given.iterrows()) if hasattr(given, "iterrows") else _by_state(instance, term, given)
    for state, row in rows.items():
        rows[state] = _by_state(instance, f"{term}[{state!r}]", row)
        if not hasattr(row, "items") and len(rows[state]) != len(rows):
            refuse(instance, f"{term}[{state!r}]", f"have an entry for each of the {len(rows)} states", row)
    object.__setattr__(instance, attribute.name, rows)


def _driver(instance: object, attribute: Any, given: Any) -> None:
    if isinstance(given, str):
        refuse(instance, attribute.alias, "be a Select of the events to count, or a distribution", given)
    if not isinstance(given, Select):
        distribution(instance, attribute, given)


def _chances(owner: object, term: str, row: Mapping[Any, Any]) -> Ways:
    ways = [(state, fraction.check(owner, f"{term}[{state!r}]", chance)) for state, chance in row.items()]
    if abs((total := math.fsum(chance for _, chance in ways)) - 1) > 1e-9:
        refuse(owner, term, "add up to 1", total)
    return [way for way in ways if way[1]]


@frozen
class Chain(Level):
    """`values` gives the amount posted in each state, as a list, mapping or function; by default the state itself."""

    initial: Any = field(kw_only=True, hash=False)
    values: Any = field(default=None, kw_only=True, hash=False, validator=_values)

    def amount_in(self, state: Any) -> float:
        if self.values is None:
            if not is_number(state):
                refuse(self, "values", "give an amount for each state that is not a number", None, f" for {state!r}")
            return check_level(self, "a state", self.code, state)
        if not callable(self.values) and state not in self.values:
            refuse(self, "each state", "have an amount in values", state, suggest(state, self.values))
        amount = self.values(state) if callable(self.values) else self.values[state]
        return check_level(self, f"the value of state {state!r}", self.code, amount)


@frozen
class RandomChain(Chain):
    _term: ClassVar[str]

    def __attrs_post_init__(self) -> None:
        if isinstance(self.initial, Mapping):
            object.__setattr__(self, "initial", dict(self.initial))
        elif not isinstance(self.initial, Hashable):
            refuse(self, "initial", "be a state, or a mapping of states to probabilities", self.initial)
        table = getattr(self, self._term)
        for state in [state for state, _ in self.entrances()] + ([] if callable(table) else list(table)):
            for successor, _ in self.exits(state):
                self._row(successor)
            self.amount_in(state)
        if isinstance(self.values, dict) and not callable(table) and len(self.values) != len(table):
            refuse(self, "values", f"be as many as the {len(table)} states", len(self.values))

    def entrances(self) -> Ways:
        return _chances(self, "initial", self.initial) if isinstance(self.initial, dict) else [(self.initial, 1.0)]

    def exits(self, state: Any) -> Ways:
        """The states that can follow this one, each with its positive probability or rate."""
        raise NotImplementedError

    def _row(self, state: Any) -> dict[Any, Any]:
        table = getattr(self, self._term)
        if callable(table):
            return _by_state(self, f"{self._term}({state!r})", table(state))
        if state not in table:
            refuse(self, "each state", f"have a row in {self._term}", state, suggest(state, table))
        return dict(table[state])


@frozen
class MarkovChain(RandomChain):
    """A Markov chain that takes one step each `every`.

    transitions: the probabilities, from row to column: a matrix, a mapping of mappings, or a function that
        gives a state's mapping.
    initial: a state, or a mapping of states to probabilities.
    """

    _term = "transitions"

    transitions: Any = field(hash=False, validator=_table)
    every: Period = field(default="year", kw_only=True, validator=period)

    def exits(self, state: Any) -> Ways:
        return _chances(self, f"transitions[{state!r}]", self._row(state))

    def make_process(self, port: Port) -> Process:
        return ChainTicker(port, port.grid(self.every, 0.0))


@frozen
class MarkovJumps(RandomChain):
    """A Markov chain in continuous time, which is posted at each jump.

    rates: jumps a year, from row to column, in any of `MarkovChain`'s forms. The diagonal is left out, zero,
        or minus the rest of its row.
    """

    _term = "rates"

    rates: Any = field(hash=False, validator=_table)

    def exits(self, state: Any) -> Ways:
        row, term = self._row(state), f"rates[{state!r}]"
        own = finite.check(self, f"{term}[{state!r}]", row.pop(state, 0.0))
        ways = [(other, non_negative.check(self, f"{term}[{other!r}]", rate)) for other, rate in row.items()]
        total = math.fsum(rate for _, rate in ways)
        if own and not math.isclose(-own, total):
            refuse(self, f"{term}[{state!r}]", f"be zero or minus the rest of its row, {-total:g}", own)
        return [way for way in ways if way[1]]

    def make_process(self, port: Port) -> Process:
        return ChainTicker(port, None)


@frozen
class Recursion(Chain):
    """A chain by rule, such as a bonus-malus scale: each `every`, the state becomes `rule(state, y)`.

    driver: a `Select`, for y to be the number of such events in the period just ended, or a distribution,
        for y to be a draw.
    """

    rule: Callable[[Any, Any], Any] = field(validator=instance_of(Callable, "a function of the state and the driver"))  # type: ignore[arg-type]
    driver: Any = field(validator=_driver)
    every: Period = field(default="year", kw_only=True, validator=period)

    def __attrs_post_init__(self) -> None:
        self.amount_in(self.initial)

    def declare_in(self, model: Model) -> Declaration:
        heard = (self.driver,) if isinstance(self.driver, Select) else ()
        return evolve(super().declare_in(model), listens=heard, listens_term="driver")

    def start(self, context: Context) -> None:
        context.state.current, context.state.count = self.initial, 0
        context.every(self.every, run_off=True)

    def on_event(self, context: Context, event: Event) -> None:
        context.state.count += 1

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        state, details = context.state, {}
        if alarm.count:
            driver = state.count
            if not isinstance(self.driver, Select):
                driver = int(context.draw(self.driver)) if self.driver.whole else context.draw(self.driver)
            details = {"previous": state.current, "driver": driver}
            state.current, state.count = self.rule(state.current, driver), 0
        context.emit(self.code, self.amount_in(state.current), details={"state": state.current, **details})
