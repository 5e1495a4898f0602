"""Statistics over a batch: published figures, conventions, and whether the errors are honest."""

import math

import numpy as np
import pytest
from scipy import stats
from scripted import Claims, results_of
from support import assert_share, sample_size

from contracts import ExcessOfLoss
from generators import Discrete, Exponential, FixedLosses, Lognormal, Losses, Pareto, Poisson
from reports import (
    Count,
    IncomeStatement,
    Largest,
    LayerTotals,
    Surplus,
    Total,
    allocate,
    capital_for_ruin,
    compare,
    convergence,
    distribution_function,
    exceedance_curve,
    frequency_table,
    quantile_lines,
    return_periods,
    risk_measures,
    simulate_until,
)
from timeline import Model, ModelError, ModelWarning

HUNDRED = results_of(x=range(1, 101))


def within_four_errors(estimates, errors, expected):
    return (np.abs(np.asarray(estimates) - expected) <= 4 * np.asarray(errors)).all()


def test_guiahis_first_table():
    model = Model([Losses("woody", Poisson(2), Discrete([1, 2, 5, 7, 9], [0.15, 0.30, 0.10, 0.25, 0.20]))])
    results = model.simulate(sample_size(200_000), {"total": Total("DPL")}, seed=1)
    table = frequency_table(results, "total", width=1)
    rows = table.loc[[0, 2, 9, 20, 30]]
    assert within_four_errors(rows["cumulative"], rows["cumulative se"], [0.13534, 0.26323, 0.58170, 0.9, 0.98314])
    assert table["count"].sum() == len(results)
    moments = compare({"a": results, "b": results}, "total").xs("a", level="programme").loc[["mean", "sd"]]
    assert within_four_errors(moments["value"], moments["se"], [9.6, 8.037])


def test_guiahis_second_table():
    model = Model([Losses("malpractice", Poisson(50), Lognormal(mu=8.91, sigma=1.78))])
    results = model.simulate(sample_size(50_000), {"total": Total("DPL")}, seed=1)
    table = distribution_function(results, "total", [1e6, 2e6, 5e6])
    assert within_four_errors(table["probability"], table["se"], [0.1633, 0.7115, 0.9821])


def test_classes_hold_their_upper_limits_and_nothing_is_lost():
    table = frequency_table(results_of(x=[0, 0.3, 0.3, 0.31, 5]), "x", [0, 0.3, 1])
    assert list(table.index) == [0, 0.3, 1, math.inf]
    assert list(table["count"]) == [1, 2, 1, 1]
    assert list(table["remainder"]) == [0.8, 0.4, 0.2, 0]
    assert frequency_table(results_of(x=[0.1, 0.3]), "x", width=0.1)["count"].to_dict() == {0.1: 1, 0.2: 0, 0.3: 1}
    assert list(distribution_function(HUNDRED, "x")["probability"]) == pytest.approx(np.arange(1, 21) / 20)


def test_the_worst_one_percent_of_a_hundred_years_is_one_year():
    assert list(risk_measures(HUNDRED, levels=0.99).loc[("x", "99%"), ["VaR", "TVaR"]]) == [99, 100]
    assert list(risk_measures(HUNDRED, levels=0.99, tail="lower").loc[("x", "99%"), ["VaR", "TVaR"]]) == [2, 1]
    assert list(return_periods(HUNDRED, periods=[100, 10])["TVaR"]) == pytest.approx([100, 95.5])


def test_a_tail_that_is_not_a_whole_number_of_years():
    assert risk_measures(results_of(x=range(5)), levels=0.75)["TVaR"].item() == pytest.approx(3.8)


def test_weights():
    results = results_of(x=[0, 10, 100], y=[1, 2, 3], weights=[0.5, 0.4, 0.1])
    assert convergence(results, "x")["mean"].item() == pytest.approx(14)
    assert list(risk_measures(results, "x", 0.8).iloc[0][["VaR", "TVaR"]]) == pytest.approx([10, 55])
    assert list(frequency_table(results, "x", [0, 10, 100])["share"]) == pytest.approx([0.5, 0.4, 0.1])
    assert exceedance_curve(results, "x", 10)["return period"].item() == pytest.approx(10)
    assert list(allocate(results, ["x", "y"], 0.8)["contribution"]) == pytest.approx([55, 2.5, 57.5])
    with pytest.raises(ModelError, match="weighted"):
        return_periods(results, convention="oasis")


def test_empty_years_count():
    model = Model([FixedLosses("past", [0.1, 0.2, 2.5], [10, 20, 30])], horizon=4)
    results = model.simulate(1, {"total": Total("DPL", by="year")}, seed=0)
    assert results["total"][0, :4].mean() == 15
    assert results["total"][0, :4].std(ddof=1) == pytest.approx(17.3205, abs=1e-4)
    assert exceedance_curve(results, "total", 0)["probability"].item() == 0.5


def test_a_return_period_beyond_the_data_has_no_value_and_a_reason():
    for convention in ("quantile", "oasis"):
        table = return_periods(results_of(x=range(1000)), periods=[1000, 5000], convention=convention)
        assert table.loc[("x", 5000)].isna().all()
        assert table.loc[("x", 1000), "loss high"] == math.inf
        assert "No value for 1 in 5,000: it is beyond what 1,000 years show" in repr(table)


def test_oasis_convention():
    table = return_periods(HUNDRED, periods=[100, 50, 40], convention="oasis")
    between = 98 + (99 - 98) * (40 - 100 / 3) / (50 - 100 / 3)
    assert list(table["loss"]) == pytest.approx([100, 99, between])
    assert list(table["TVaR"]) == pytest.approx([100, 99.5, (199 + between) / 3])


def test_an_infinite_mean_is_not_shown_as_a_number():
    losses = Losses("wild", Poisson(1), Pareto(shape=0.5, scale=1))
    model = Model([losses, ExcessOfLoss("xs", covers="wild", limit=5, retention=1)])
    with pytest.warns(ModelWarning, match="mean does not exist"):
        results = model.simulate(300, {"gross": Total("DPL"), "ceded": Total("CPL")}, seed=1)
    table = risk_measures(results, levels=0.9)
    assert list(table["TVaR"].isna()) == [True, False]
    assert table["VaR"].notna().all()
    assert "mean does not exist" in repr(table)
    assert allocate(results, {"gross": 1, "ceded": -1}, 0.9)["contribution"].isna().all()


def test_occurrence_and_aggregate_curves_are_per_year_on_a_longer_horizon():
    model = Model([Losses("cat", Poisson(2), Exponential(mean=1))], horizon=5.5)
    reports = {"OEP": Largest("DPL", per="occurrence", by="year"), "AEP": Total("DPL", by="year"), "all": Total("DPL")}
    results = model.simulate(sample_size(20_000), reports, seed=2)
    table = return_periods(results, "OEP", [5, 50])
    assert within_four_errors(table["loss"], table["loss se"], [math.log(-2 / math.log(1 - 1 / t)) for t in (5, 50)])
    counts = np.arange(1, 40)
    curve = exceedance_curve(results, "AEP", [3, 6])
    exact = [stats.poisson.pmf(counts, 2) @ stats.gamma.sf(loss, counts) for loss in (3, 6)]
    assert within_four_errors(curve["probability"], curve["se"], exact)
    assert "The last year, which the horizon cuts short, is left out" in repr(curve)
    with pytest.raises(ModelError, match=r"be by year, as the horizon is 5\.5 years"):
        return_periods(results, "all")


def test_calendar_years_that_run_off_are_not_pooled():
    results = Model([Claims([(0.5, 0.5, [(3, 1)])])], horizon=2).simulate(2, {"paid": Total("DPL", by="year")}, seed=1)
    with pytest.raises(ModelError, match="by='accident year'"):
        return_periods(results)


def test_years_that_move_together_are_worth_one():
    values = np.random.default_rng(1).random(500)
    years = results_of(x=np.c_[values, values, values, 0 * values], cells=("Y1", "Y2", "Y3", "later"))
    pooled, single = (return_periods(each, periods=10).iloc[0] for each in (years, results_of(x=values)))
    assert list(pooled) == pytest.approx(list(single), rel=0.02)


def exponential_batch(kind, rng, size=3200):
    if kind == "weighted":  # drawn with mean 2, and weighted back to mean 1
        values = rng.exponential(2, size)
        return results_of(x=values, weights=np.exp(-values / 2))
    if kind == "stratified":  # 32 independent replicates, interleaved
        strata = (np.arange(size) // 32 + rng.random(size)) / (size // 32)
        return results_of(x=-np.log1p(-strata), sampling="latin")
    return results_of(x=rng.exponential(1, size))


@pytest.mark.parametrize("kind", ["plain", "weighted", "stratified"])
def test_intervals_cover_and_errors_match_the_spread(kind):
    rng, level = np.random.default_rng(7), 0.925
    rows = np.array([risk_measures(exponential_batch(kind, rng), levels=level).iloc[0] for _ in range(200)])
    for (estimate, error, low, high), exact in zip(
        (rows[:, :4].T, rows[:, 4:].T), (-math.log(1 - level), 1 - math.log(1 - level)), strict=True
    ):
        assert_share((low <= exact) & (exact <= high), 0.95)
        assert error.mean() / estimate.std() == pytest.approx(1, abs=4 / math.sqrt(2 * 200))


def test_the_interval_of_a_quantile_lies_between_the_textbook_ranks():
    table = quantile_lines(results_of(x=np.arange(1, 101)[:, None], cells=(1.0,)), "x", [0.001, 0.5])
    assert list(table.loc[(1.0, 0.5), ["quantile", "low", "high"]]) == [50, 40, 61]
    assert table.loc[(1.0, 0.001)].isna().all()


def test_a_probability_never_seen_still_has_an_interval():
    row = exceedance_curve(HUNDRED, "x", 100).iloc[0]
    assert (row["probability"], row["high"]) == pytest.approx((0, 1.96**2 / (100 + 1.96**2)), rel=1e-4)


def test_programmes_meet_the_same_losses():
    losses = Losses("auto", Poisson(3), Exponential(mean=1))
    layer = ExcessOfLoss("xs", covers="auto", limit=math.inf, retention=3)
    size = sample_size(20_000)
    bare = Model([losses]).simulate(size, {"net": Total("DPL")}, seed=1)
    covered = Model([losses, layer]).simulate(size, {"net": Total("DPL") - Total("CPL"), "ceded": Total("CPL")}, seed=1)
    row = compare({"none": bare, "xs": covered}, "net").loc[("mean", "xs")]
    assert within_four_errors(row["change"], row["paired se"], -3 * math.exp(-3))
    assert row["paired se"] == pytest.approx(covered["ceded"].std(ddof=1) / math.sqrt(size))
    assert row["paired se"] < row["se"] / 2
    with pytest.raises(ModelError, match="'other' must have the first one's seed"):
        compare({"none": bare, "other": Model([losses]).simulate(size, {"net": Total("DPL")}, seed=2)}, "net")


def test_paired_errors_match_the_spread_of_the_changes():
    rng, changes, errors = np.random.default_rng(3), [], []
    for _ in range(150):
        gross = rng.exponential(1, 2000)
        results = results_of(gross=gross, net=0.8 * gross + 0.1 * rng.exponential(1, 2000))
        table = compare({"gross": (results, "gross"), "net": (results, "net")}, levels=0.9).iloc[1::2]
        changes.append(table["change"])
        errors.append(table["paired se"])
    assert np.mean(errors, axis=0) / np.std(changes, axis=0) == pytest.approx(1, abs=4 / math.sqrt(2 * 150))


def test_tail_risk_of_normal_parts_goes_by_covariance():
    rng, estimates, errors = np.random.default_rng(5), [], []
    for _ in range(150):
        a, b = rng.normal(10, 1, 2000), rng.normal(0, 2, 2000)
        table = allocate(results_of(a=a, b=-b), {"a": 1, "b": -1}, 0.9)
        assert table["contribution"].iloc[:2].sum() == pytest.approx(table.loc["total", "contribution"])
        estimates.append(table["contribution"])
        errors.append(table["se"])
    excess = math.sqrt(5) * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    exact = [10 + excess / 5, excess * 4 / 5, 10 + excess]
    assert within_four_errors(np.mean(estimates, axis=0), np.mean(errors, axis=0) / math.sqrt(150), exact)
    assert np.mean(errors, axis=0) / np.std(estimates, axis=0) == pytest.approx(1, abs=4 / math.sqrt(2 * 150))


def test_years_tied_at_the_edge_of_the_tail_share_it():
    results = results_of(parts=[[0, 0], [10, 0], [0, 10], [15, 5]], cells=("a", "b"))
    assert list(allocate(results, "parts", 0.5)["contribution"]) == [10, 5, 15]
    assert list(allocate(results, "parts", 0.5, tail="lower")["contribution"]) == [2.5, 2.5, 5]


SMALL = Model([Losses("auto", Poisson(1), Exponential(mean=1))])


def test_running_until_a_precision_stops_near_the_size_that_theory_gives():
    reports = {"total": Total("DPL"), "claims": Count("DPL", by="year")}
    results = simulate_until(SMALL, reports, relative=0.04, at_most=100_000, seed=1)
    needed = 2 * (1.96 / 0.04) ** 2
    assert 0.8 * needed < len(results) < 1.6 * needed
    assert np.array_equal(results["total"], SMALL.simulate(len(results), reports, seed=1)["total"])
    table = convergence(results, "total")
    assert table["relative"].iloc[-1] <= 0.04
    assert table.loc[len(results) // 4, "mean"] == pytest.approx(results["total"][: len(results) // 4].mean())
    tail = simulate_until(SMALL, reports, "total", absolute=0.3, statistic="TVaR", level=0.9, at_most=100_000, seed=1)
    assert 1.96 * risk_measures(tail, "total", 0.9)["TVaR se"].item() <= 0.3


@pytest.mark.parametrize(
    ("report", "reason"), [(Total("DPL"), "would take about"), (Total("DPL", between=(1, 1)), "too few")]
)
def test_the_cap_comes_with_a_warning(report, reason):
    with pytest.warns(ModelWarning, match=f"after at_most=1,500 .* {reason}"):
        assert len(simulate_until(SMALL, {"x": report}, absolute=0.001, at_most=1500, seed=1)) == 1500


SPLIT = results_of(x=[[1, 2]], cells=("a", "b"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: risk_measures([1, 2]), "must be the Results of Model.simulate"),
        (lambda: risk_measures(HUNDRED, "X"), "did you mean 'x'"),
        (lambda: risk_measures(HUNDRED, levels=99), "did you mean 0.99"),
        (lambda: risk_measures(HUNDRED, tail="left"), "tail must be 'upper'"),
        (lambda: risk_measures(HUNDRED, confidence=1), "confidence must be above 0 and below 1"),
        (lambda: risk_measures(results_of(x=[1, math.nan])), "must have a value in every realization"),
        (lambda: risk_measures(SPLIT, ("x", "c")), "a cell must be one of those of 'x'"),
        (lambda: distribution_function(SPLIT, "x"), "given with a cell"),
        (lambda: return_periods(SPLIT), "split by the model's years alone"),
        (lambda: return_periods(HUNDRED, periods=[0.01]), "more than one year"),
        (lambda: return_periods(HUNDRED, convention="rms"), "convention must be"),
        (lambda: frequency_table(HUNDRED, "x", [2, 1]), "limits must rise"),
        (lambda: frequency_table(HUNDRED, "x", width=1e-9), "at most 1,000 classes"),
        (lambda: quantile_lines(HUNDRED, "x"), "a whole split report"),
        (lambda: compare({"one": HUNDRED}, "x"), "two or more"),
        (lambda: convergence(HUNDRED, "x", level=0.9), "to have a level"),
        (lambda: convergence(HUNDRED, "x", "VaR"), "level must be a number"),
        (lambda: simulate_until(SMALL, {"x": Total("DPL")}, at_most=10), "relative or absolute must be given"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ModelError, match=message):
        call()


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_the_paired_error_of_a_var_matches_its_spread_between_programmes_that_are_much_alike(sampling):
    rng, rows = np.random.default_rng(1), []
    for _ in range(40):
        gross = rng.exponential(size=1024)
        net = gross - 0.01 * (rng.random(1024) < 0.5)  # so small a recovery leaves the years in much the same order
        programmes = {"gross": results_of(x=gross, sampling=sampling), "net": results_of(x=net, sampling=sampling)}
        rows.append(compare(programmes, "x", 0.95).loc[("VaR 95%", "net"), ["change", "paired se"]].to_numpy())
    changes, errors = np.transpose(rows)
    assert np.median(errors) / changes.std(ddof=1) == pytest.approx(1, abs=4 / math.sqrt(2 * 40))


def test_an_interval_is_longer_on_the_skewed_side():
    values = np.random.default_rng(1).lognormal(0, 1.5, 150)
    row = convergence(results_of(x=values), "x").iloc[-1]
    z = stats.norm.ppf(0.975)
    cornish_fisher = stats.skew(values) / math.sqrt(150) * (2 * z**2 + 1) / 6
    assert (row["mean"] - row["low"]) / row["se"] == pytest.approx(z)
    assert (row["high"] - row["mean"]) / row["se"] == pytest.approx(z + cornish_fisher)


def test_a_tail_that_only_just_sits_at_a_limit_is_not_certain():
    def tvar(at_limit):
        table = risk_measures(results_of(x=[5] * at_limit + [0] * (1000 - at_limit)), levels=0.99)
        assert "anything worse is unseen" in repr(table)
        return list(table.iloc[0][["TVaR low", "TVaR", "TVaR high"]])

    least_chance = stats.binomtest(11, 1000).proportion_ci(method="wilson").low
    assert tvar(11) == pytest.approx([5 * least_chance / 0.01, 5, 5])
    assert tvar(100) == [5, 5, 5]


def test_the_error_of_an_sd_is_doubted_where_there_is_no_fourth_moment():
    results = results_of(x=range(200), tail_index=3)
    assert "no finite fourth moment" in repr(compare({"a": results, "b": results}, "x"))


def test_cells_that_do_not_add_up_are_not_allocated():
    results = Model([Losses("fire", Poisson(1), Exponential(mean=1))]).simulate(200, {"x": IncomeStatement()}, seed=1)
    with pytest.raises(ModelError, match="must have cells that add up"):
        allocate(results, "x")
    parts = allocate(results, [("x", ("losses", "gross"))])
    assert parts["contribution"].iloc[0] == pytest.approx(parts.loc["total", "contribution"])


def test_a_year_that_the_horizon_cuts_short_has_no_return_periods():
    model = Model([FixedLosses("fire", [0.2, 1.2], [5, 7])], horizon=1.5)
    results = model.simulate(10, {"gross": Total("DPL", by="year")}, seed=1)
    assert return_periods(results, ("gross", "Y1"), 2)["loss"].tolist() == [5]
    with pytest.raises(ModelError, match="be a whole year"):
        return_periods(results, ("gross", "Y2"), 2)


def test_the_good_tail_of_a_surplus_is_not_passed_off_as_its_risk():
    model, least = Model([FixedLosses("fire", [0.2], [5])]), Surplus(9).minimum
    results = model.simulate(10, {"least": least}, seed=1)
    assert "best outcomes" in str(risk_measures(results, levels=0.5))
    assert "best outcomes" not in str(risk_measures(results, levels=0.5, tail="lower"))
    assert "best years" in str(return_periods(results, periods=2))
    with pytest.raises(ModelError, match="the Surplus itself"):
        capital_for_ruin(model, least, 0.4, 50)


def test_layer_totals_are_not_among_the_reports_taken_by_default():
    model = Model([FixedLosses("fire", [0.2], [5]), ExcessOfLoss("xs", covers="fire", limit=1, retention=1)])
    results = model.simulate(10, {"gross": Total("DPL"), "layers": LayerTotals()}, seed=1)
    assert return_periods(results, periods=2).index.tolist() == [("gross", 2)]
