import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import binom

from generators import FixedLosses
from reports import Surplus, plot_convergence, plot_distribution, plot_exceedance, plot_surplus
from timeline import Model, ModelError, Results
from timeline.batch.plan import Column


def results_of(weights=None, cells=None, tail_index=math.inf, **arrays):
    columns = {name: Column("Total('DPL')", cells, tail_index) for name in arrays}
    return Results({name: np.array(each, float) for name, each in arrays.items()}, columns, 1, None, weights)


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def band_at(band, x):
    heights = [height for at, height in band.get_paths()[0].vertices if at == x]
    return min(heights), max(heights)


def test_a_distribution_has_a_class_for_each_count_and_heeds_weights(ax):
    assert plot_distribution(results_of(np.array([5.0, 3, 1, 1]), n=[0, 1, 3, 3]), "n", ax=ax) is ax
    shares, edges, _ = ax.patches[0].get_data()
    assert (shares.tolist(), edges.tolist()) == (pytest.approx([0.5, 0.3, 0, 0.2]), [-0.5, 0.5, 1.5, 2.5, 3.5])
    assert labels(ax) == ["n: mean 0.9"]


def test_a_far_tail_is_left_off_and_said_to_be(ax):
    plot_distribution(results_of(tail_index=0.9, loss=[*np.linspace(0, 99, 999), 1e12]), "loss", ax=ax)
    shares, edges, _ = ax.patches[0].get_data()
    assert (shares.sum(), edges[-1]) == pytest.approx((0.999, 100))
    assert labels(ax) == ["loss: no mean, 0.1% off the plot"]


def test_gross_and_net_curves_have_the_intervals_of_their_order_statistics(ax):
    gross = np.random.default_rng(1).permutation(2000) + 1
    assert plot_exceedance(results_of(gross=gross, net=gross / 2), ["gross", "net"], ax=ax) is ax
    for line, band, scale in zip(ax.lines, ax.collections, (1, 0.5), strict=True):
        curve = dict(line.get_xydata())
        assert [curve[period] for period in (2, 10, 200)] == [scale * rank for rank in (1000, 1800, 1990)]
        low, high = binom.ppf([0.025, 0.975], 2000, 0.9)
        assert band_at(band, 10) == (scale * low, scale * (high + 1))
        assert max(curve) == 500  # of 2,000 years, too few lie beyond 1 in 1,000 to bound it
    assert labels(ax) == ["gross: 1.99k at 1 in 200", "net: 995 at 1 in 200"]


def test_surplus_has_a_line_for_each_level_that_the_batch_shows(ax):
    paths = 100 - np.outer(np.arange(200), [0, 1, 2])
    assert plot_surplus(results_of(cells=(0.0, 0.5, 1.0), path=paths), "path", ax=ax) is ax
    assert labels(ax) == ["99%", "95%", "75%", "median", "25%", "5%", "1%"]
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert lines["5%"] == [[0, 100], [0.5, 100 - 190], [1, 100 - 380]]


def test_a_surplus_path_is_drawn_against_the_models_dates():
    from matplotlib import pyplot

    model = Model([FixedLosses("past", [0.3], [40])], 2, start="2026-07-01")
    ax = plot_surplus(model.simulate(4, {"surplus": Surplus(100).path("year")}, seed=1), "surplus", 0.5)
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)
    assert ax.lines[0].get_xydata().tolist() == [[0, 100], [1, 60], [2, 60]]
    assert [text.get_text() for text in ax.get_xticklabels()[:3]] == ["Jul\n2026", "Oct", "Jan\n2027"]


def test_convergence_shows_the_mean_of_each_first_part(ax):
    values = np.arange(400.0)
    assert plot_convergence(results_of(loss=values), "loss", ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[100, 49.5], [200, 99.5], [400, 199.5]]
    half = 1.959964 * values[:100].std(ddof=1) / 10
    assert band_at(ax.collections[0], 100) == pytest.approx((49.5 - half, 49.5 + half))


@pytest.mark.parametrize(
    ("plot", "results", "name", "message"),
    [
        (plot_distribution, results_of(gross=[1]), "gros", "did you mean 'gross'"),
        (plot_distribution, results_of(ruin=[math.inf]), "ruin", "be finite in some realization"),
        (plot_exceedance, results_of(gross=[1]), "gross", "hold enough years"),
        (plot_surplus, results_of(gross=[1]), "gross", "be a path"),
        (plot_convergence, results_of(tail_index=0.9, gross=[1, 2]), "gross", "mean does not exist"),
        (plot_convergence, [1, 2], "gross", "be the Results of Model.simulate"),
    ],
)
def test_what_cannot_be_drawn_is_refused(plot, results, name, message):
    with pytest.raises(ModelError, match=f"{plot.__name__}: .*{message}"):
        plot(results, name)


def test_the_extra_is_imported_late_and_named_if_it_is_missing(monkeypatch):
    check = "import sys, reports; assert not {'matplotlib', 'jinja2'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ModuleNotFoundError, match=r'pip install ".\[plots\]"'):
        plot_distribution(results_of(gross=[1, 2]), "gross")
