"""Parameter uncertainty: finding a component's unknowns, drawing them once a realization, and using their values."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from itertools import product
from operator import methodcaller
from typing import Any, NamedTuple, NoReturn

import attrs
from attrs import field, frozen

from generators.distributions.base import (
    Constant,
    Distribution,
    ForEach,
    ParameterRule,
    Uncertain,
    heaviest,
    likely_bounds,
    parameter,
    shorten,
)
from generators.distributions.samplers import DelegatingSampler, Parameter, ParameterDraw, Sampler
from timeline import codes
from timeline.errors import ModelError
from timeline.guards import Rule, WholeRule, finite, is_number, refuse
from timeline.kernel.channel import Posting
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.run.port import Port

_FOR_NOW = {"_brief": True, "uncertain": False}


class Use(NamedTuple):
    """An unknown's name in a component, and the rule of each term that it stands for."""

    name: str
    rules: dict[str, Rule]


def _identity(unknown: Uncertain) -> object:
    return id(unknown) if unknown.name is None else unknown.name


def _rule_of(validator: Any) -> Rule | None:
    validator = getattr(validator, "validator", validator)  # inside attrs' optional
    validator = validator.item if isinstance(validator, ForEach) else validator
    return validator.rule if isinstance(validator, ParameterRule) else None


def _is_pairs(term: Any) -> bool:
    """Whether it is a dict that a frozen class keeps as a tuple."""
    pairs = isinstance(term, tuple) and all(type(each) is tuple and len(each) == 2 for each in term)
    return pairs and len({key for key, _ in term if isinstance(key, str)}) == len(term)


def _walk(term: Any, path: str, rule: Rule | None) -> Iterator[tuple[Uncertain, str, Rule | None]]:
    if isinstance(term, Uncertain):
        yield term, path, rule
        yield from _walk(term.distribution, f"{term.name or path}.distribution", None)
    elif isinstance(term, Built):
        for name, value in zip(term.names, term.values, strict=True):
            yield from _walk(value, f"{path}.{name}", None)
    elif isinstance(term, Mapping) or _is_pairs(term):
        for key, value in dict(term).items():
            yield from _walk(value, f"{path}[{key}]", rule)
    elif isinstance(term, list | tuple):
        if not (len(term) > 1000 and is_number(term[0])):  # a column of a table
            for at, value in enumerate(term):
                yield from _walk(value, f"{path}[{getattr(value, '_listed_as', at)}]", rule)
    elif attrs.has(kind := type(term)) and getattr(term, "uncertain", None if path else True) is not False:
        for each in attrs.fields(kind):
            # Wrapping a distribution or a frequency leaves its parameters' names, and so their streams, as they were.
            step = "" if each.name == getattr(term, "_wraps", None) else f".{each.alias}"
            yield from _walk(getattr(term, each.name, None), (path + step).lstrip("."), _rule_of(each.validator))


def survey(component: object) -> dict[object, Use]:
    """Each unknown of a component. One without a name is known by the first term that it stands for."""
    attributes = {key: value for owner in type(component).__mro__[::-1] for key, value in vars(owner).items()}
    attributes |= vars(component)
    found = [*_walk(component, "", None)]
    found += [each for key in sorted(attributes) if key[:2] != "__" for each in _walk(attributes[key], key, None)]
    uses: dict[object, Use] = {}
    for unknown, path, rule in found:
        if (use := uses.get(_identity(unknown))) is None:
            name = unknown.name or path
            while unknown.name is None and any(name == other.name for other in uses.values()):
                name += "'"
            use = uses[_identity(unknown)] = Use(name, {})
        if rule is not None:
            use.rules[path] = rule
    return uses


def claim_name(port: Port, name: str, meaning: object) -> None:
    """A name stands for one thing in the whole model."""
    if (first := port.shared(("meaning", name), lambda: meaning)) != meaning:
        refuse(port.label, f"the name {name!r}", f"mean one thing in the model, where it is also {first!r}", meaning)


def unknowns_of(port: Port) -> "Unknowns":
    return port.shared(("unknowns", port.name), lambda: Unknowns(port))  # type: ignore[no-any-return]


class Unknowns:
    """The running state of one component's uncertain terms."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._uses = survey(port.component)
        self._parameters: dict[object, Parameter] = {}

    def parameter(self, unknown: Uncertain) -> Parameter:
        if unknown.name is not None:
            self._check_shared(unknown, unknown.name)
        identity = _identity(unknown)
        if identity not in self._parameters:
            if identity not in self._uses:
                rule = "be an attribute of the component, so that they are drawn as each realization starts"
                refuse(self._port.label, "a distribution with uncertain parameters", rule, unknown)
            self._parameters[identity] = self._draw(unknown, self._uses[identity])
        return self._parameters[identity]

    def sampler(self, distribution: Distribution) -> Sampler:
        sampler = DelegatingSampler(distribution.sampler)
        self.keep_current(sampler, distribution, methodcaller("_sampler"))
        return sampler

    def keep_current(self, holder: Any, term: Any, make: Callable[[Any], Any]) -> None:
        """As each realization starts, `holder.current` is made from the term with its drawn parameters."""
        self._port.start_first(Rebuilding(self._port, holder, term, self._resolver(term, as_number=False), make))

    def _check_shared(self, unknown: Uncertain, name: str) -> None:
        claim_name(self._port, name, unknown)
        for inner, _, _ in _walk(unknown.distribution, name, None):
            if inner.name is None:
                refuse(unknown, "each unknown within it", "have a name too, so that all components agree on it", inner)

    def _draw(self, unknown: Uncertain, use: Use) -> Parameter:
        checks = [(_test(rule), partial(self._complain, unknown, path, rule)) for path, rule in use.rules.items()]
        channel = self._port.channel(codes.PARAMETER, {"parameter": use.name})
        posting = Posting(channel, math.nan, Phase.LEVEL, Reach.WITHIN)
        drawing = ParameterDraw(posting, *unknown.source(self._port, use.name), checks)
        self._port.start_first(drawing)
        return drawing.parameter

    def _complain(self, unknown: Uncertain, path: str, rule: Rule, value: float) -> NoReturn:
        hint = f", drawn from {shorten(unknown)} (keep it in range with .between(low, high))"
        refuse(self._port.label, path, rule.wording, value, hint)

    def _resolver(self, term: Any, as_number: bool) -> Callable[[], Any]:
        """A function that gives the term with this realization's values in place of its unknowns."""
        if isinstance(term, Uncertain):
            drawn = self.parameter(term)
            return partial(getattr, drawn, "value") if as_number else (lambda: Constant(drawn.value))
        if isinstance(term, tuple):
            items = [self._resolver(each, as_number) for each in term]
            return lambda: tuple([item() for item in items])
        if getattr(term, "uncertain", False) is not True:
            return lambda: term
        fields = attrs.fields(type(term))
        terms = {each.name: self._resolver(getattr(term, each.name), bool(_rule_of(each.validator))) for each in fields}
        if isinstance(term, Built):
            return lambda: _for_now(term.given(terms["values"]()))
        return _rebuilder(type(term), terms)


def _test(rule: Rule) -> Callable[[float], bool]:
    return (lambda x: x.is_integer() and rule.holds(x)) if isinstance(rule, WholeRule) else rule.holds


def _for_now(term: Any) -> Any:
    vars(term).update(_FOR_NOW)
    return term


def _rebuilder(kind: type[Any], terms: dict[str, Callable[[], Any]]) -> Callable[[], Any]:
    """It skips the validators, whose rules each value met as it was drawn."""
    setters = [(getattr(kind, name).__set__, resolve) for name, resolve in terms.items()]
    check = getattr(kind, "__attrs_post_init__", None)

    def rebuild() -> Any:
        built = object.__new__(kind)
        built.__dict__.update(_FOR_NOW)
        for put, resolve in setters:
            put(built, resolve())
        if check is not None:
            check(built)
        return built

    return rebuild


class Rebuilding(Process):
    """Makes a term's sampler anew as each realization starts, once its parameters have been drawn."""

    def __init__(self, port: Port, holder: Any, term: Any, resolve: Callable[[], Any], make: Callable[[Any], Any]):
        super().__init__(port.name, port.clock)
        self._about = f"{port.label}: the parameters drawn for {term!r} do not fit"
        self._holder = holder
        self._resolve = resolve
        self._make = make

    def start(self) -> None:
        try:
            self._holder.current = self._make(self._resolve())
        except ModelError as error:
            raise ModelError(f"{self._about}. {error}") from None


def build(family: type[Distribution], method: str, arguments: dict[str, Any]) -> Distribution:
    """Calls one of a family's other constructors: now, or in each realization if an argument is uncertain."""
    given = {name: value for name, value in arguments.items() if value is not None or name == "mean"}
    values = [parameter(finite).check(family.__name__, name, value) for name, value in given.items()]
    built = Built(family, method, tuple(given), tuple(values))
    return built if built.uncertain else built.given(built.values)


@frozen(repr=False, slots=False)
class Built(Distribution):
    """A family given in other terms than its own parameters, such as an uncertain mean and cv."""

    family: type[Distribution]
    method: str
    names: tuple[str, ...]
    values: tuple[Any, ...] = field(validator=parameter(finite).each)

    def __attrs_post_init__(self) -> None:
        if self.uncertain and not self._extremes:
            self.given(tuple(sum(likely_bounds(value)) / 2 for value in self.values))  # says what is wrong

    def given(self, values: tuple[float, ...]) -> Distribution:
        constructor = getattr(self.family, self.method)
        return constructor(**dict(zip(self.names, values, strict=True)))  # type: ignore[no-any-return]

    @cached_property
    def _extremes(self) -> list[Distribution]:
        """The family on a grid over its arguments' ranges, wherever it is valid."""
        ranges = [[min(max(end, -1e15), 1e15) for end in likely_bounds(value)] for value in self.values]
        steps = (0.0, 1e-6, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
        members = []
        for values in product(*[sorted({low + step * (high - low) for step in steps}) for low, high in ranges]):
            try:
                members.append(self.given(values))
            except ModelError:
                continue
        return members

    @property
    def support(self) -> tuple[float, float]:
        lows, highs = zip(*[member.support for member in self._extremes], strict=True)
        return min(lows), max(highs)

    @property
    def whole(self) -> bool:
        return all(member.whole for member in self._extremes)

    @property
    def _tails(self) -> tuple[float, float]:
        lower, upper = zip(*[member._tails for member in self._extremes], strict=True)
        bounded = all(member.support[1] == 1 for member in self._extremes)
        return min(lower), min(*upper, math.inf if bounded else heaviest(self.values[0]))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={shorten(value)}" for name, value in zip(self.names, self.values, strict=True))
        return (
            f"{self.family.__name__}.{'from_mean' if self.method == '_matching' else self.method.strip('_')}({shown})"
        )
