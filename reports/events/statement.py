"""The income statement: gross, ceded to each contract, and net."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from functools import cached_property
from itertools import pairwise

from attrs import frozen

from reports.events.earning import Accrual, Earning, just_before
from reports.events.interest import Interest, Rates
from reports.events.queries import Between, Splittable, shown_window
from reports.events.splits import By, Periods, Split, check_by, shown_by
from reports.events.tallies import DepositEntry, Ledger, SpreadEntry
from timeline import Event, Model, Select, codes
from timeline.guards import refuse, suggest
from timeline.kernel.event import Kind, Tag
from timeline.kernel.tally import Tally
from timeline.report import Cells
from timeline.terms.catalogue import Entry
from timeline.terms.contract_facts import ContractYear
from timeline.terms.selection import check_tags
from timeline.terms.window import ALWAYS, Window, check_window, resolve_window

# Each item, with its sign in the result.
ITEMS = {"premium": 1.0, "reinstatement premium": 1.0, "losses": -1.0, "claim expenses": -1.0, "expenses": -1.0}
OPTION = "option"
RESULT, GROSS, CEDED, NET = "result", "gross", "ceded", "net"

_GROSS_ITEMS = {
    codes.WRITTEN_PREMIUM: "premium",
    codes.EARNED_PREMIUM: "premium",
    codes.INCURRED_LOSS: "losses",
    codes.PAID_LOSS: "losses",
    codes.INCURRED_EXPENSE: "claim expenses",
    codes.PAID_EXPENSE: "claim expenses",
    codes.UNDERWRITING_EXPENSE: "expenses",
}
_CEDED_ITEMS = {
    codes.CEDED_PREMIUM: "premium",
    codes.REINSTATEMENT_PREMIUM: "reinstatement premium",
    codes.CEDED_INCURRED_LOSS: "losses",
    codes.CEDED_PAID_LOSS: "losses",
    codes.CEDED_INCURRED_EXPENSE: "claim expenses",
    codes.CEDED_PAID_EXPENSE: "claim expenses",
    codes.CEDING_COMMISSION: "expenses",
}
ACCOUNTED = Select([*_GROSS_ITEMS, *_CEDED_ITEMS])


def check_basis(owner: object, basis: str) -> str:
    if not isinstance(basis, str) or basis not in ("incurred", "paid"):
        refuse(owner, "basis", "be 'incurred' or 'paid'", basis)
    return basis


def check_option(owner: object, option: Tag | None) -> Tag | None:
    return None if option is None else check_tags(owner, "option", {OPTION: option})[0][1]


def _alternatives(owner: str, entries: list[Entry], option: Tag | None) -> set[str]:
    """The contracts of the options not chosen. They stand instead of each other, and must not be added up."""
    options = {
        entry.source: dict(entry.output.tags)[OPTION]
        for entry in entries
        if entry.output.code in _CEDED_ITEMS and OPTION in dict(entry.output.tags)
    }
    known = {value for values in options.values() for value in values}
    if option not in known and (option is not None or len(known) > 1):
        refuse(owner, "option", "name one of the contracts' alternative options", option, suggest(option, known))
    return {name for name, values in options.items() if option is not None and option not in values}


class Accounts:
    """Which events count on the incurred or the paid basis, and as what.

    Premium is earned on the one and written on the other; business that has only one of the two uses it for both.
    """

    def __init__(self, owner: str, model: Model, basis: str, option: Tag | None) -> None:
        entries = model.catalogue.matching(ACCOUNTED)
        self._alternatives = _alternatives(owner, entries, option)
        entries = [entry for entry in entries if entry.source not in self._alternatives]
        premiums = (codes.EARNED_PREMIUM, codes.WRITTEN_PREMIUM)
        wanted, other = premiums if basis == "incurred" else premiums[::-1]
        have, have_other = ({each.source for each in entries if each.output.code == code} for code in (wanted, other))
        self.has_premium = bool(have or have_other)
        # One component may write what another earns.
        self._standing_in = set() if have - have_other else {(source, other) for source in have_other - have}
        self._left_out = set(codes.INCURRED_AS if basis == "incurred" else codes.INCURRED_AS.values())
        self._left_out.add(other)
        self.contracts = sorted({entry.source for entry in entries if entry.output.code in _CEDED_ITEMS})
        self._model, self._basis = model, basis

    @cached_property
    def earning(self) -> Earning | None:
        return Earning(self._model, self.contracts) if self._basis == "incurred" else None

    def item(self, kind: Kind) -> tuple[str, bool] | None:
        """The item that these events belong to, and whether they are ceded."""
        for code in () if kind.source in self._alternatives else (kind.code, kind.also):
            if code in ACCOUNTED.codes and (code not in self._left_out or (kind.source, code) in self._standing_in):
                return (_CEDED_ITEMS[code], True) if code in _CEDED_ITEMS else (_GROSS_ITEMS[code], False)
        return None

    def sign(self, kind: Kind) -> float:
        """Their sign in the net result."""
        found = self.item(kind)
        return 0.0 if found is None else ITEMS[found[0]] * (-1.0 if found[1] else 1.0)


@frozen(init=False, repr=False)
class IncomeStatement(Splittable):
    """The underwriting account. Its cells are (item, party), and then any of `by`.

    The parties are gross, each contract, ceded (all of them) and net (gross less ceded). A contract's expenses are
    its ceding commission, and its result is the reinsurer's before brokerage.

    basis: 'incurred' takes incurred losses, and premium as it is earned up to the horizon, gross and ceded; 'paid'
        takes written premium and payments.
    option: where contracts are alternatives, tagged {'option': ...}, the one to take.
    """

    basis: str
    between: Window
    discount: Interest
    by: tuple[Split, ...]
    option: Tag | None

    def __init__(
        self,
        basis: str = "incurred",
        *,
        between: Between = None,
        discount: Rates = 0.0,
        by: By | None = None,
        option: Tag | None = None,
    ) -> None:
        self.__attrs_init__(
            check_basis(self, basis),
            check_window(self, between),
            Interest.of(self, "discount", discount),
            check_by(self, by),
            check_option(self, option),
        )

    def subject(self) -> Select:
        return ACCOUNTED

    def selections(self) -> tuple[Select, ...]:
        return (ACCOUNTED, *self.discount.selections())

    def cells(self, model: Model) -> Cells | None:
        return self.layout(model).cells(
            [*ITEMS, RESULT], _parties(Accounts(repr(self), model, self.basis, self.option))
        )

    def caveats(self, model: Model) -> tuple[str, ...]:
        earning = Accounts(repr(self), model, self.basis, self.option).earning
        timed = self.between != ALWAYS or any(isinstance(split, Periods) for split in self.by)
        return () if earning is None else tuple(earning.caveats(timed, past_horizon=True))

    def tally(self, model: Model) -> Tally:
        accounts, layout = Accounts(repr(self), model, self.basis, self.option), self.layout(model)
        items, parties = [*ITEMS, RESULT], len(_parties(accounts))
        ledger = Ledger(len(items) * parties * layout.width, 0.0, self.discount.discount(repr(self), model))
        sieve, earning = layout.sieve(self.between), accounts.earning
        opens, closes = resolve_window(self.between, model.calendar, repr(self))
        stretches = _Stretches(sorted({opens, closes, model.horizon, *layout.edges()}), model.horizon)

        def route(kind: Kind) -> Tally | None:
            if not ACCOUNTED.matches(kind):
                return ledger.discount
            if (found := accounts.item(kind)) is None:
                return None
            item, ceded = found
            columns = {0: 1.0, parties - 1: 1.0}
            if ceded:
                columns = {1 + accounts.contracts.index(kind.source): 1.0, parties - 2: 1.0, parties - 1: -1.0}
            signs = {
                (items.index(row) * parties + column) * layout.width: down * across
                for row, down in ((item, 1.0), (RESULT, ITEMS[item]))
                for column, across in columns.items()
            }
            if earning is not None and kind.code == codes.EARNED_PREMIUM:
                if opens >= model.horizon:
                    return None
                exposed = layout.sieve((opens, min(closes, model.horizon)))
                return SpreadEntry(ledger, exposed, layout.offset(kind), signs)
            if earning is not None and earning.is_deposit(kind):
                parts = lambda time: stretches.parts(earning.year_bought(kind.source, time))  # noqa: E731
                return DepositEntry(ledger, sieve, layout.offset(kind), signs, parts)
            entry = SpreadEntry(ledger, sieve, layout.offset(kind), signs)
            if earning is None or not earning.may_move(kind):
                return entry
            return _Spreading(earning, entry, stretches)

        ledger.route = route
        return ledger

    def __repr__(self) -> str:
        parts = [repr(self.basis), *shown_window("between", self.between)]
        parts += [f"discount={self.discount}"] if self.discount else []
        parts += [] if self.option is None else [f"option={self.option!r}"]
        return f"IncomeStatement({', '.join(parts + shown_by(self.by))})"


class _Stretches:
    """The times between `edges`, each of which lies whole in one cell or in none."""

    def __init__(self, edges: list[float], horizon: float) -> None:
        self._edges = edges
        self._horizon = horizon

    def parts(self, year: ContractYear) -> list[tuple[float, float]]:
        """A time in each stretch that earns some of an instalment for this year, and the part that it earns."""
        opens, ends = year.opens, year.ends
        inside = self._edges[bisect_right(self._edges, opens) : bisect_left(self._edges, ends)]
        parts = [
            (start, year.running * (stop - start) / (ends - opens))
            for start, stop in pairwise([opens, *inside, ends])
            if start < self._horizon
        ]
        if year.running != 1 and ends <= self._horizon:
            parts.append((just_before(year.settles), 1 - year.running))
        return parts


class _Spreading(Accrual):
    """Shares an amount among the cells in which it is earned."""

    def __init__(self, earning: Earning, entry: SpreadEntry, stretches: _Stretches) -> None:
        super().__init__(earning)
        self._entry = entry
        self._stretches = stretches

    def count(self, event: Event, timing: float | ContractYear) -> None:
        for when, part in self._stretches.parts(timing) if isinstance(timing, ContractYear) else [(timing, 1.0)]:
            self._entry.take_part(event, part, when)


def _parties(accounts: Accounts) -> list[Hashable]:
    contracts = [f"{name} (contract)" if name in (GROSS, CEDED, NET) else name for name in accounts.contracts]
    return [GROSS, *contracts, CEDED, NET]
