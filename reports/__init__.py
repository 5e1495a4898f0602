"""What people look at: queries over the events, and statistics over a batch."""

from typing import TYPE_CHECKING

from timeline.lazy import exports as _exports  # first: `timeline` decides how the compiled modules are loaded

if TYPE_CHECKING:
    from reports.events.custom import FromHistory
    from reports.events.formulas import Outstanding, Unreported, split
    from reports.events.layers import LayerTotals
    from reports.events.queries import Count, Largest, Total
    from reports.events.review import Review
    from reports.events.splits import Periods
    from reports.events.statement import IncomeStatement
    from reports.events.triangles import development_triangle
    from reports.export.events import write_events
    from reports.export.loss_tables import write_period_loss_table, write_year_loss_table
    from reports.export.workbook import write_workbook
    from reports.page.writing import write_page
    from reports.plots.batch import plot_convergence, plot_distribution, plot_exceedance, plot_surplus
    from reports.plots.fits import plot_fit
    from reports.plots.tower import plot_tower
    from reports.plots.year import plot_year
    from reports.statistics.accounts import mean_statement
    from reports.statistics.capital import capital_for_ruin
    from reports.statistics.comparison import allocate, compare
    from reports.statistics.distributions import distribution_function, frequency_table, quantile_lines, risk_measures
    from reports.statistics.exceedance import exceedance_curve, return_periods
    from reports.statistics.precision import convergence, simulate_until
    from reports.statistics.pricing import pricing_sheet
    from reports.surplus.premium import LoadedPremium
    from reports.surplus.terms import Surplus

_NAMES = {
    "events.custom": "FromHistory",
    "events.formulas": "Outstanding Unreported split",
    "events.layers": "LayerTotals",
    "events.queries": "Count Largest Total",
    "events.review": "Review",
    "events.splits": "Periods",
    "events.statement": "IncomeStatement",
    "events.triangles": "development_triangle",
    "export.events": "write_events",
    "export.loss_tables": "write_period_loss_table write_year_loss_table",
    "export.workbook": "write_workbook",
    "page.writing": "write_page",
    "plots.batch": "plot_convergence plot_distribution plot_exceedance plot_surplus",
    "plots.fits": "plot_fit",
    "plots.tower": "plot_tower",
    "plots.year": "plot_year",
    "statistics.accounts": "mean_statement",
    "statistics.capital": "capital_for_ruin",
    "statistics.comparison": "allocate compare",
    "statistics.distributions": "distribution_function frequency_table quantile_lines risk_measures",
    "statistics.exceedance": "exceedance_curve return_periods",
    "statistics.precision": "convergence simulate_until",
    "statistics.pricing": "pricing_sheet",
    "surplus.premium": "LoadedPremium",
    "surplus.terms": "Surplus",
}

if not TYPE_CHECKING:  # or a type checker would accept any name
    __getattr__, __dir__ = _exports(__name__, _NAMES)

__all__ = [
    "Count",
    "FromHistory",
    "IncomeStatement",
    "Largest",
    "LayerTotals",
    "LoadedPremium",
    "Outstanding",
    "Periods",
    "Review",
    "Surplus",
    "Total",
    "Unreported",
    "allocate",
    "capital_for_ruin",
    "compare",
    "convergence",
    "development_triangle",
    "distribution_function",
    "exceedance_curve",
    "frequency_table",
    "mean_statement",
    "plot_convergence",
    "plot_distribution",
    "plot_exceedance",
    "plot_fit",
    "plot_surplus",
    "plot_tower",
    "plot_year",
    "pricing_sheet",
    "quantile_lines",
    "return_periods",
    "risk_measures",
    "simulate_until",
    "split",
    "write_events",
    "write_page",
    "write_period_loss_table",
    "write_workbook",
    "write_year_loss_table",
]
