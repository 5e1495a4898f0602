"""The pricing sheet of each layer."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.events.layers import LayerTotals, contract_years
from reports.statistics.draws import FEWEST_TELLING, Batch, Draws, Estimate
from reports.statistics.kinds import of_kind
from timeline import Model, Results, codes
from timeline.guards import refuse
from timeline.report import Array
from timeline.terms.contract_facts import facts_of

if TYPE_CHECKING:
    import pandas as pd

ROUNDING = 1e-9  # of a limit, after it has been paid in many parts


def pricing_sheet(results: Results, name: str | None = None) -> "pd.DataFrame":
    """For each contract in a `LayerTotals` report: its loss, its chances to attach and exhaust, and its premiums.

    Figures are for one contract year and the share placed, undiscounted, and before commission and brokerage.
    The balancing premium is the one at which premium and expected reinstatement premium equal the expected loss.
    """
    batch = Batch("pricing_sheet", results, 0.95)
    batch.notes[0] = (
        f"{len(results):,} realizations, seed {results.seed}; se is a standard error. Figures are for a year, and "
        "for the share placed."
    )
    found = of_kind(results, "LayerTotals")
    if name is None and len(found) == 1:
        name = found[0]
    if name not in found:
        rule = "name a LayerTotals report, as in simulate(n, {'layers': LayerTotals()})"
        refuse(batch.owner, "name", rule, name, f" (there are {found or 'none'})")
    if results.model is None:
        refuse(
            batch.owner, "results", "have their model, for the terms of the contracts", None, " (load them with model=)"
        )
    cells: Any = results.columns[name].cells
    sheets = {}
    for contract in dict.fromkeys(cell[0] for cell in cells):
        amounts = {
            code: results[name][:, [cell[:2] == (contract, code) for cell in cells]]
            for code in LayerTotals().selection.codes
        }
        if amounts[codes.CEDED_PAID_LOSS].size:
            sheets[contract] = _Layer(batch, results.model, contract, amounts).figures()
    if not sheets:
        refuse(batch.owner, "the report", "cover a contract that pays losses", results.columns[name].description)
    rows = [
        (figure, [number for sheet in sheets.values() for number in (sheet[figure].value, sheet[figure].error)])
        for figure in next(iter(sheets.values()))
    ]
    return batch.table(rows, [""], [heading for contract in sheets for heading in (contract, f"{contract} se")])


class _Layer:
    """A user's own contract has no figures that need its terms."""

    def __init__(self, batch: Batch, model: Model, name: str, amounts: dict[str, Array]) -> None:
        facts = facts_of(model, name)
        self._annual_limit = self._limit = math.inf
        if facts and facts.share:
            self._annual_limit = facts.share * min(facts.annual_limit, facts.term_limit)
            self._limit = min(facts.share * facts.limit, self._annual_limit)
        self._amounts = amounts
        paid, expenses = amounts[codes.CEDED_PAID_LOSS], amounts[codes.CEDED_PAID_EXPENSE]
        cost = paid + expenses if expenses.size else paid
        self._against_limit = (cost if facts and facts.limits_include_expenses else paid).reshape(-1)
        entries = model.catalogue.matching(LayerTotals(name).selection)
        self._loss = batch.draws(name, cost, min(entry.tail_index for entry in entries))
        self._years = cost.shape[1]
        if (hits := int(cost.any(axis=1).sum())) < min(FEWEST_TELLING, len(cost)):
            batch.notes.append(f"{name!r} pays in only {hits} realizations, so its errors understate the doubt.")
        grid, end = contract_years(model, name)
        if grid[self._years] > end:
            batch.notes.append(f"The last year of {name!r} is cut short, and counts as one all the same.")
        if self._years > 1 and facts and facts.term_limit < math.inf:
            batch.notes.append(f"{name!r} has a limit for its term, which can run out with no one year exhausted.")
        if self._annual_limit == math.inf:
            batch.notes.append("A contract with no annual limit in money has no chance to exhaust shown.")

    def figures(self) -> dict[str, Estimate]:
        loss = self._loss
        premium, reinstatement = self._yearly(codes.CEDED_PREMIUM), self._yearly(codes.REINSTATEMENT_PREMIUM)
        balancing = self._balancing(premium, reinstatement)
        return {
            "limit": Estimate(self._limit, 0.0),
            "expected loss": loss.mean(),
            "sd": loss.sd(),
            "loss on line": self._on_line(loss.mean()),
            "chance to attach": loss.share(loss.values > ROUNDING * min(self._limit, np.abs(loss.values).mean())),
            "chance to use a limit": self._chance_to_reach(self._limit),
            "chance to exhaust": self._chance_to_reach(self._annual_limit),
            "premium": premium.mean(),
            "rate on line": self._on_line(premium.mean()),
            "reinstatement premium": reinstatement.mean(),
            "balancing premium": balancing,
            "balancing rate on line": self._on_line(balancing),
        }

    def _yearly(self, code: str) -> Draws:
        """An amount for the whole term, spread evenly over its years."""
        each_year = self._amounts[code].sum(axis=1) / self._years
        return self._loss.of(np.repeat(each_year, self._years), math.inf)

    def _chance_to_reach(self, limit: float) -> Estimate:
        return self._loss.share(self._against_limit >= limit * (1 - ROUNDING)) if limit < math.inf else Estimate()

    def _on_line(self, estimate: Estimate) -> Estimate:
        return (
            Estimate(estimate.value / self._limit, estimate.error / self._limit)
            if self._limit < math.inf
            else Estimate()
        )

    def _balancing(self, premium: Draws, reinstatement: Draws) -> Estimate:
        """Sundt's formula: the expected loss, over the expected income from one unit of premium."""
        loss = self._loss
        if not loss.has_mean():
            return Estimate()
        if premium.sample.mean > 0:
            unit = premium.values
            income = premium.values + reinstatement.values
        else:
            unit = np.ones(len(loss.values))
            income = 1 + self._yearly(codes.REINSTATED_PREMIUMS).values
        mean_unit, mean_income = loss.average(unit), loss.average(income)
        value = loss.sample.mean * mean_unit / mean_income
        return loss.around(value, (loss.values * mean_unit + loss.sample.mean * unit - value * income) / mean_income)
