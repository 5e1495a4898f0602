"""What each contract pays and is paid: the raw material of a pricing sheet."""

from collections.abc import Hashable
from typing import ClassVar

from attrs import frozen

from reports.events.splits import Layout
from reports.events.tallies import Entry, Ledger
from timeline import Event, Model, Select, codes
from timeline.kernel.event import Kind
from timeline.kernel.tally import Tally
from timeline.report import Cells, Measure
from timeline.terms.calendar import Grid
from timeline.terms.contract_facts import facts_of
from timeline.terms.selection import Names, selection_for
from timeline.terms.window import ALWAYS

BY_YEAR = (codes.CEDED_PAID_LOSS, codes.CEDED_PAID_EXPENSE)
FOR_THE_TERM = (codes.CEDED_PREMIUM, codes.REINSTATEMENT_PREMIUM, codes.REINSTATED_PREMIUMS)


def contract_years(model: Model, name: str) -> tuple[Grid, float]:
    """A contract's anniversaries, and the time at which its expiry, its cancellation or the horizon ends its cover.

    A user's own contract has the model's years.
    """
    if (facts := facts_of(model, name)) is None:
        return model.calendar.every("year"), model.horizon
    return model.calendar.every("year", facts.inception), min(facts.years[-1].ends, model.horizon)


@frozen(init=False, repr=False)
class LayerTotals(Measure):
    """The recoveries and premiums of some contracts, by default all, for `pricing_sheet`.

    Its cells are (contract, code, year): recoveries by contract year from 1, and premiums for the whole term as 0.
    A summary leaves them out.
    """

    summarized: ClassVar[bool] = False

    selection: Select

    def __init__(self, contracts: Names | None = None) -> None:
        self.__attrs_init__(selection_for(self, BY_YEAR + FOR_THE_TERM, source=contracts))

    def selections(self) -> tuple[Select, ...]:
        return (self.selection,)

    def cells(self, model: Model) -> Cells:
        emitted = {(entry.source, entry.output.code) for entry in model.catalogue.matching(self.selection)}
        cells: list[Hashable] = []
        for name, code in sorted(emitted):
            grid, end = contract_years(model, name)
            cells += [(name, code, year) for year in (range(1, len(grid.before(end)) + 1) if code in BY_YEAR else [0])]
        return tuple(cells)

    def tally(self, model: Model) -> Tally:
        places = {cell: at for at, cell in enumerate(self.cells(model))}
        ledger = Ledger(len(places), 0.0, None)
        sieve = Layout(repr(self), model, (), ()).sieve(ALWAYS)

        def route(kind: Kind) -> Tally:
            cells = [at for cell, at in places.items() if cell[:2] == (kind.source, kind.code)]  # type: ignore[index]
            years: list[Tally] = [Entry(ledger, sieve, at) for at in cells]
            return years[0] if len(years) == 1 else _ByYear(years, contract_years(model, kind.source)[0])

        ledger.route = route
        return ledger

    def __repr__(self) -> str:
        return f"LayerTotals({list(self.selection.sources) or ''})"


class _ByYear(Tally):
    """A user's own contract, which does not say which year a recovery belongs to, is taken as losses occurring."""

    def __init__(self, years: list[Tally], anniversaries: Grid) -> None:
        super().__init__(1, True)
        self._years = years
        self._anniversaries = anniversaries

    def observe(self, event: Event) -> None:
        year = event.details.get("contract_year")
        if year is None:
            year = 1 + self._anniversaries.index(event.time if event.claim is None else event.claim.occurred)
        self._years[min(max(year, 1), len(self._years)) - 1].observe(event)
