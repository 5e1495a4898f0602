import io
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from slips import Loss, Posts, Script, in_parts, paid, run

from contracts import (
    AggregateCover,
    CatBond,
    CatCover,
    CoveredExpenses,
    ExcessOfLoss,
    IndexClause,
    QuotaShare,
    StopLoss,
    SurplusShare,
    TermAggregate,
    Trigger,
    tower,
)
from generators import FixedLosses, FixedPath
from reports import plot_tower, plot_year
from timeline import Model, ModelError


def layer(name="xs", **terms):
    return ExcessOfLoss(name, **{"covers": "past", "limit": 100, "retention": 50} | terms)


def bars(ax):
    """For each colour, every piece of a bar as (time, bottom, top)."""
    return {
        lines.get_label().partition(":")[0]: sorted((low[0], low[1], high[1]) for low, high in lines.get_segments())
        for lines in ax.collections
    }


def assert_limit_left(ax, *years):
    (line,) = ax.figure.axes[-1].lines
    np.testing.assert_allclose(line.get_xydata(), [point for year in years for point in [*year, [math.nan] * 2]])


def test_each_loss_is_divided_and_erodes_the_limit(ax):
    losses = Script([paid(0.1, 30), paid(0.2, 120), paid(0.5, 400), paid(0.7, 200)])
    assert plot_year(run(losses, layer(aggregate_retention=20, aggregate_limit=200, share=0.8)), ax=ax) is ax
    # At 100%, the layer takes 70 less the deductible of 20, then 100, then the 50 that is left.
    assert bars(ax) == {
        "retained": [(0.1, 0, 30), (0.2, 0, 80), (0.5, 0, 320), (0.7, 0, 160)],
        "xs": [(0.2, 80, 120), (0.5, 320, 400), (0.7, 160, 200)],
    }
    assert_limit_left(ax, [(0, 1), (0.2, 0.75), (0.5, 0.25), (0.7, 0), (1, 0)])
    assert ax.texts[0].get_text() == "Gross 750, ceded 160, net 590"


def test_a_claim_paid_late_and_a_catastrophe_are_each_one_bar(ax):
    losses = Script([in_parts(0.1, [(0.6, 40), (3, 50)]), paid(0.4, 70, storm="a"), paid(0.41, 60, storm="a")])
    plot_year(run(losses, CatCover("cat", covers="past", limit=100, retention=50, reinstatements=[1])), ax=ax)
    assert bars(ax) == {"retained": [(0.1, 0, 50), (0.4, 0, 50)], "cat": [(0.1, 50, 90), (0.4, 50, 130)]}
    assert_limit_left(ax, [(0, 1), (0.1, 0.8), (0.4, 0.4), (1, 0.4)])


def test_a_limit_renews_as_far_as_the_term_allows(ax):
    terms = layer(reinstatements=[], clauses=[TermAggregate(limit=130)])
    plot_year(run(Script([paid(0.5, 130), paid(1.5, 80)]), terms, horizon=3), ax=ax)
    assert_limit_left(ax, [(0, 1), (0.5, 0.2), (1, 0.2)], [(1, 0.5), (1.5, 0.2), (2, 0.2)], [(2, 0.2), (3, 0.2)])


def test_an_indexed_limit_erodes_in_the_money_of_its_base(ax):
    index = FixedPath("cpi", times=[0, 1], values=[100, 150])
    terms = layer(reinstatements=[], clauses=[IndexClause("cpi")])
    plot_year(run(Script([in_parts(0.5, [(2, 180)])]), index, terms), ax=ax)
    assert_limit_left(ax, [(0, 1), (0.5, 1 - (180 / 1.5 - 50) / 100), (1, 0.3)])


@pytest.mark.parametrize(("treatment", "left"), [("included", 0.4), ("pro rata", 0.6)])
def test_expenses_erode_a_limit_only_if_they_are_inside_it(ax, treatment, left):
    losses = Script([Loss([(0.5, "DPL", 90), (0.6, "LAE", 20)])])
    plot_year(run(losses, layer(reinstatements=[], clauses=[CoveredExpenses(treatment)])), ax=ax)
    assert_limit_left(ax, [(0, 1), (0.5, left), (1, left)])


def test_a_stop_loss_erodes_the_limit_that_its_premium_came_to(ax):
    terms = StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium="income")
    plot_year(
        run(Script([paid(0.2, 170), paid(0.5, 5)]), Posts("income", "DEP", [(0.1, 50), (0.9, 150)]), terms), ax=ax
    )
    assert_limit_left(ax, [(0, 1), (0.2, 50 / 60), (0.5, 45 / 60), (1, 45 / 60)])


def test_a_crowded_year_draws_its_largest_losses_and_says_so():
    ax = Figure().add_axes((0.1, 0.1, 0.8, 0.8))
    plot_year(run(FixedLosses("past", times=np.arange(1200) / 1200, amounts=np.arange(1200.0) + 1)), ax=ax)
    assert [top for _, _, top in bars(ax)["retained"]] == list(range(201, 1201))
    assert ax.texts[0].get_text() == "Gross 721k; the largest 1,000 of 1,200 losses are drawn"
    assert ax.figure.axes == [ax]


def test_axes_outside_a_grid_are_divided_too():
    ax = Figure().add_axes((0.1, 0.2, 0.8, 0.6))
    plot_year(run(Script([paid(0.5, 10)]), layer(reinstatements=[])), ax=ax)
    upper, lower = (each.get_position() for each in ax.figure.axes)
    assert (lower.y0, upper.y1) == pytest.approx((0.2, 0.8))
    assert lower.y1 < upper.y0


def test_layers_stand_on_one_another_as_wide_as_they_are_placed(ax):
    layers = tower("xs", covers="past", retention=1e6, limits=[1.5e6, math.inf], shares=[0.8, 1])
    assert plot_tower(Model([Script([paid(0.5, 1)]), layers]), ax=ax) is ax
    lower, upper = (next(each[0] for each in ax.containers if each.get_label() == name) for name in ("xs 1", "xs 2"))
    assert lower.get_x() == upper.get_x()
    assert lower.get_y() + lower.get_height() == pytest.approx(upper.get_y())
    assert lower.get_width() / upper.get_width() == pytest.approx(0.8)
    heights = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert (heights["1m"], heights["2.5m"], heights["∞"]) == pytest.approx((lower.get_y(), upper.get_y(), 1))
    assert {"xs 1\n1.5m xs 1m\n80%\xa0placed", "xs 2\nunlimited xs 2.5m"} <= set(heights)


@pytest.mark.filterwarnings("ignore:.*overlap")
def test_every_kind_of_contract_has_a_tower_in_its_own_terms(ax):
    losses = FixedLosses("past", [0.5], [1], policy_limits=[9], occurrences=["a"], intensities={"a": 1})
    contracts = [
        QuotaShare("qs", covers="past", share=0.3),
        SurplusShare("ss", covers="past", line=2e6, lines=4),
        layer(inuring=["qs"], reinstatements=[1], aggregate_retention=25),
        CatBond("bond", covers="past", limit=5e7, trigger=Trigger(2, 3)),
        AggregateCover("agg", covers="past", limit=7e3, retention=9e3),
        StopLoss("stop", covers="past", limit=0.3, retention=0.8, subject_premium=100),
    ]
    plot_tower(Model([losses, contracts]), ax=ax)
    assert {text.get_text().replace("\xa0", " ") for text in ax.texts} >= {
        "qs\n30% quota share",
        "ss\n4 lines of 2m",
        "10m",
        "xs\n100 xs 50\n1 reinstatement, AAD 25",
        "past\neach risk\nnet of qs",
        "bond\n50m",
        "agg\n7k xs 9k",
        "stop\n30% xs 80%",
        "110%",
    }


@pytest.mark.parametrize("name", ["$1m xs $2^{", "_first", r"a\$b$"])
def test_names_are_drawn_as_they_were_written(name):
    from matplotlib import rc_context

    history = run(Script([paid(0.5, 120)]), layer(name))
    figure, svg = Figure(), io.StringIO()
    left, right = figure.subplots(1, 2)
    plot_year(history, ax=left)
    plot_tower(history.model, ax=right)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    assert f"{name}: 70</text>" in svg.getvalue()
    assert f"{name}</text>" in svg.getvalue()


def test_bad_input_is_refused():
    model = Model([Script([paid(0.5, 1)])])
    with pytest.raises(ModelError, match="plot_year: history must be a History"):
        plot_year(model)
    with pytest.raises(ModelError, match="plot_year: ax must be one matplotlib Axes"):
        plot_year(model.realize(1).finish(), ax=Figure())
    with pytest.raises(ModelError, match="plot_tower: model must have a contract"):
        plot_tower(model)


def test_alternatives_are_not_added_into_a_net():
    options = [ExcessOfLoss(n, covers="fire", limit=9, retention=1, tags={"option": n}) for n in "ab"]
    ax = plot_year(Model([FixedLosses("fire", [0.5], [10]), options]).realize(seed=1).finish())
    assert "no one net" in ax.texts[-1].get_text()
