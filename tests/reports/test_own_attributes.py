"""No attribute of a user's own component is taken for a built-in's term."""

import pytest
from matplotlib.figure import Figure
from scripted import Book

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import IncomeStatement, LayerTotals, Surplus, plot_tower, plot_year, pricing_sheet
from timeline import Model


class ReportLag:
    pass


def shown(**attributes):
    own = Book([(0, "CPP", 4), (0.1, "DEP", 90), (0.5, "CPL", 6), (1.5, "CPL", 2)], "own")
    vars(own).update(attributes)
    layer = ExcessOfLoss("xs", covers="fire", limit=100, retention=100, premium=20)
    model = Model([FixedLosses("fire", [0.3], [150]), layer, own], horizon=2)
    reports = {"income": IncomeStatement(by="year"), "least": Surplus().minimum, "layers": LayerTotals()}
    results = model.simulate(2, reports, seed=1)
    plots = plot_tower(model, ax=Figure().add_subplot()), plot_year(results.replay(0), ax=Figure().add_subplot())
    labels = [ax.get_legend_handles_labels()[1] for ax in plots]
    return str(results.summary()), str(pricing_sheet(results)), labels


@pytest.mark.parametrize(
    "attributes",
    [
        {"fixed_costs": 5e4},
        {"term": 0},
        {"clauses": [ReportLag()]},
        {"expiry": 1},
        {"inception": "on signing"},
        {"limits": [5, 10], "annual_limit": 20, "limit": 5, "share": 0.5},
    ],
    ids=" ".join,
)
def test_reports_are_the_same_whatever_it_calls_its_attributes(attributes):
    assert shown(**attributes) == shown()
