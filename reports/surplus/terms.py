"""Surplus, and the reports on it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from attrs import frozen

from reports.events.earning import Accrual, Earning, settled_at_close
from reports.events.formulas import linear_terms, require_report
from reports.events.interest import Interest, Rates
from reports.events.queries import Total
from reports.events.splits import Periods, shown_moment
from reports.events.statement import ACCOUNTED, Accounts, check_option
from reports.surplus.premium import Flow, LoadedPremium, check_premium, inflows
from reports.surplus.walk import FIGURES, Feeler, Walk
from timeline import Event, Model, Report, Select, codes
from timeline.guards import non_negative, refuse
from timeline.kernel.event import Kind, Tag
from timeline.kernel.tally import Tally
from timeline.report import Array, Cells, Measure
from timeline.terms.calendar import Moment, Period, check_moment, check_period
from timeline.terms.contract_facts import ContractYear
from timeline.terms.window import ALWAYS

_CLOSING = FIGURES.index("closing")


@frozen(init=False, repr=False)
class Surplus(Report):
    """Capital, plus premium and interest, less claims and dividends. As a report, it is the closing surplus.

    Ruin is surplus below zero. The surplus goes on afterwards, bearing interest but paying no dividends.

    premium: what flows in continuously until the horizon, net of anything that flows out: an amount a year, a
        function giving the total up to a time, `LoadedPremium`, or a list of them.
    flows: the events that move it. 'incurred' or 'paid' takes the net result of that `IncomeStatement`; or give a
        sum of totals, as `Total("DEP") - Total("DIL") - Total("DIV")`. Only 'incurred' earns a contract's
        deposit over its year; in the others it counts when it is paid.
    interest: an annual effective rate, spot rates by term, or the name of the model's interest path.
    dividends_above: a barrier. Whatever would take the surplus above it is paid out at once.
    until: it is followed up to, but not at, this time: by default the horizon.
    option: as for `IncomeStatement`.
    """

    capital: float
    premium: tuple[Flow, ...]
    flows: str | Report
    interest: Interest
    dividends_above: float | None
    until: Any
    option: Tag | None

    def __init__(
        self,
        capital: float = 0.0,
        *,
        premium: Flow | Iterable[Flow] = 0.0,
        flows: str | Report = "incurred",
        interest: Rates = 0.0,
        dividends_above: float | None = None,
        until: Moment | None = None,
        option: Tag | None = None,
    ) -> None:
        if isinstance(flows, str) and flows not in ("incurred", "paid"):
            refuse(self, "flows", "be 'incurred', 'paid' or a sum of totals, as Total('DEP') - Total('DIL')", flows)
        self.__attrs_init__(
            non_negative.check(self, "capital", capital),
            check_premium(self, premium),
            flows,
            Interest.of(self, "interest", interest),
            None if dividends_above is None else non_negative.check(self, "dividends_above", dividends_above),
            None if until is None else check_moment(self, "until", until),
            check_option(self, option),
        )
        if option is not None and not isinstance(flows, str):
            refuse(self, "option", "be left out when flows are spelt out (select its contracts there)", option)
        self.signed_selections()

    @property
    def minimum(self) -> Report:
        """The least surplus at any time."""
        return self._figure("minimum")

    @property
    def ruin_time(self) -> Report:
        """The first time that the surplus is below zero; infinite if it never is."""
        return self._figure("ruin_time")

    @property
    def ruined(self) -> Report:
        """One or zero, so that its mean is the probability of ruin."""
        return self._figure("ruined")

    @property
    def capital_needed(self) -> Report:
        """The least capital that would have avoided ruin: the greatest discounted net outgo at any time."""
        if self.dividends_above is not None:
            refuse(self, "dividends_above", "be left out to find the capital needed", self.dividends_above)
        return self._figure("capital_needed")

    @property
    def dividends(self) -> Report:
        """The total paid out at the barrier, undiscounted."""
        if self.dividends_above is None:
            refuse(self, "dividends_above", "be given for there to be dividends", None)
        return self._figure("dividends")

    def path(self, every: Period = "month") -> Report:
        """The surplus just before time zero and the end of each period.

        The cells are those times or, for named periods in a model with a start, their dates, as '2028-01-01'.
        """
        return _Figure(_Course(self, check_period(self, "every", every)), "path")

    def measures(self) -> tuple[Measure, ...]:
        return (_Course(self, None),)

    def combine(self, values: Mapping[Measure, Array]) -> Array:
        return self._figure("closing").combine(values)

    def read(self, model: Model, tally_of: Callable[[Measure], Tally], now: float | None = None) -> Any:
        """Rules read it often, and need no arrays made."""
        walk = tally_of(_Course(self, None))
        return walk.value(_CLOSING) if now is None else walk.value_at(_CLOSING, now)

    def signed_selections(self) -> list[tuple[Select, float]]:
        if isinstance(self.flows, str):
            return []
        terms = linear_terms(require_report(self, "flows", self.flows)) or {}
        totals = [(total, sign) for total, sign in terms.items() if total is not None]
        if not totals or terms.get(None) or not all(_is_plain(total) for total, _ in totals):
            refuse(self, "flows", "be a sum of totals, with no window, discount, split or constant", self.flows)
        return [(total.selections()[0], sign) for total, sign in totals]

    def _figure(self, name: str) -> Report:
        return _Figure(_Course(self, None), name)

    def __repr__(self) -> str:
        premiums = [getattr(flow, "__name__", None) or repr(flow) for flow in self.premium]
        terms = {
            "premium": premiums[0] if len(premiums) == 1 else premiums and f"[{', '.join(premiums)}]",
            "flows": self.flows != "incurred" and repr(self.flows),
            "interest": self.interest,
            "dividends_above": self.dividends_above is not None and repr(self.dividends_above),
            "until": self.until is not None and repr(shown_moment(self.until)),
            "option": self.option is not None and repr(self.option),
        }
        return f"Surplus({self.capital:.15g}{''.join(f', {term}={given}' for term, given in terms.items() if given)})"


def _is_plain(total: Measure) -> bool:
    if not isinstance(total, Total):
        return False
    return total.between == total.occurred == total.reported == ALWAYS and not total.discount and not total.by


@frozen(repr=False)
class _Course(Measure):
    """All the figures of a surplus, with its path if `every` is given."""

    surplus: Surplus
    every: Period | None

    def selections(self) -> tuple[Select, ...]:
        # Only the model knows which events drive a loaded premium; the tally declines the rest.
        driven = any(isinstance(flow, LoadedPremium) for flow in self.surplus.premium)
        return (*self._money(), *self.surplus.interest.selections(), *([Select()] if driven else []))

    def tail_index(self, model: Model) -> float:
        return min(entry.tail_index for selection in self._money() for entry in model.catalogue.matching(selection))

    def caveats(self, model: Model) -> tuple[str, ...]:
        accounts = self._accounts(model)
        earning = accounts and accounts.earning
        notes = list(earning.caveats(True, self.times(model)[-1] > model.horizon)) if earning else []
        if late := [name for name in settled_at_close(model) if accounts is None or name in accounts.contracts]:
            counted = "ruin within the year is judged" if earning else "a surplus up to that instant is"
            notes.append(
                f"The loss ratio of {', '.join(map(repr, late))} applies as each year closes: {counted} without it."
            )
        return tuple(notes)

    def times(self, model: Model) -> list[float]:
        """Zero, any marks, and the end."""
        until = self.surplus.until
        end = model.horizon if until is None else model.calendar.time(until, repr(self), "until")
        if end <= 0:
            refuse(repr(self), "until", "be after time zero", until)
        return [*([0.0] if self.every is None else Periods(self.every, until=end).edges(model)[:-1]), end]

    def tally(self, model: Model) -> Tally:
        surplus, owner = self.surplus, repr(self)
        marks = {time: number for number, time in enumerate(self.times(model))}
        ends, forces = surplus.interest.spans(owner, model)
        accounts = self._accounts(model)
        earning = accounts and accounts.earning
        costs = earning.fixed_costs() if earning else []
        renewals = [time for year, _ in costs for time in (year.opens, year.ends, year.settles)]
        stops = sorted(time for time in {*marks, *ends, *renewals, model.horizon} if 0 < time <= max(marks))
        chain, drives = inflows(owner, model, surplus.premium)
        walk = Walk(
            owner,
            surplus.capital,
            math.inf if surplus.dividends_above is None else surplus.dividends_above,
            model.horizon,
            chain,
            stops,
            [forces[bisect_left(ends, stop)] for stop in stops],
            [_cost_a_year(costs, stop) for stop in stops],
            [_cost_at(costs, stop) if stop <= model.horizon else 0.0 for stop in stops],
            [marks.get(stop, 0) for stop in stops],
        )
        signed = surplus.signed_selections()

        def route(kind: Kind) -> Tally | None:
            sign = accounts.sign(kind) if accounts else sum(sign for each, sign in signed if each.matches(kind))
            is_interest = surplus.interest.path is not None and surplus.interest.path.matches(kind)
            driven = [drive[1:] for drive in drives if drive[0].matches(kind)]
            if not (sign or is_interest or driven):
                return None
            if earning and earning.is_deposit(kind):
                return None  # it is among the walk's costs
            feeler = Feeler(walk, sign, is_interest, driven)
            if earning and earning.may_move(kind):
                return _Accruing(earning, walk, feeler, sign)
            is_cut = earning and kind.code == codes.EARNED_PREMIUM and max(marks) > model.horizon
            return _Until(model.horizon, feeler) if is_cut else feeler

        walk.route = route
        return walk

    def _money(self) -> list[Select]:
        return [selection for selection, _ in self.surplus.signed_selections()] or [ACCOUNTED]

    def _accounts(self, model: Model) -> Accounts | None:
        flows = self.surplus.flows
        if not isinstance(flows, str):
            return None
        accounts = Accounts(repr(self), model, flows, self.surplus.option)
        if accounts.has_premium and any(not isinstance(flow, float) or flow > 0 for flow in self.surplus.premium):
            hint = " (or it might count twice; say which events count, as flows=Total('CIL') - Total('DIL'))"
            refuse(repr(self), "flows", "be spelt out when the model has premium events as well", flows, hint)
        return accounts

    def __repr__(self) -> str:
        return repr(self.surplus)


def _cost_a_year(costs: list[tuple[ContractYear, float]], stop: float) -> float:
    """The rate at which deposits are earned up to a stop."""
    return sum(year.running * cost / (year.ends - year.opens) for year, cost in costs if year.opens < stop <= year.ends)


def _cost_at(costs: list[tuple[ContractYear, float]], stop: float) -> float:
    """What a cancelled year has paid and not earned, to be set against its refund."""
    return sum((1 - year.running) * cost for year, cost in costs if year.settles == stop)


class _Accruing(Accrual):
    def __init__(self, earning: Earning, walk: Walk, feeler: Feeler, sign: float) -> None:
        super().__init__(earning)
        self._walk = walk
        self._feeler = feeler
        self._sign = sign

    def count(self, event: Event, timing: float | ContractYear) -> None:
        if isinstance(timing, ContractYear):
            return  # a deposit, which the walk has among its costs even before it is paid
        if timing < event.time:
            self._walk.settle(event.time, self._sign * event.amount)
        else:
            self._feeler.add(event.time, event.amount)


class _Until(Tally):
    def __init__(self, end: float, feeler: Feeler) -> None:
        super().__init__()
        self._end = end
        self._feeler = feeler

    def add(self, time: float, amount: float) -> None:
        if time < self._end:
            self._feeler.add(time, amount)


@frozen(repr=False)
class _Figure(Report):
    course: _Course
    name: str

    def measures(self) -> tuple[Measure, ...]:
        return (self.course,)

    def combine(self, values: Mapping[Measure, Array]) -> Array:
        cells = values[self.course]
        if self.name == "path":
            return cells[:, len(FIGURES) :]
        if self.name == "ruined":
            return np.isfinite(cells[:, [FIGURES.index("ruin_time")]]).astype(float)
        return cells[:, [FIGURES.index(self.name)]]

    def cells(self, model: Model) -> Cells | None:
        if self.name != "path":
            return None
        times = self.course.times(model)
        if model.start is None or not isinstance(self.course.every, str):
            return tuple(times)
        return tuple(shown_moment(model.calendar.date(time)) for time in times)

    def tail_index(self, model: Model) -> float:
        return math.inf if self.name in ("ruined", "ruin_time") else self.course.tail_index(model)

    def __repr__(self) -> str:
        return f"{self.course}.{self.name}" + (f"({self.course.every!r})" if self.name == "path" else "")
