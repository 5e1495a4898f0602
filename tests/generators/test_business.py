"""Exposure, bulk losses and premiums."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, assert_share, sample_size

from generators import BulkLosses, Discrete, Driven, Exposure, Losses, Pattern, Poisson, Premiums
from reports import Count, Total
from timeline import Model, ModelError


def history_of(*components, horizon=1, **options):
    return Model(components, horizon, **options).realize(1).finish()


def by_year(history, code, years):
    return [Total(code, between=(year, year + 1)).evaluate(history) for year in range(years)]


def test_exposure_is_lognormal_about_its_plan():
    model = Model([Exposure("cars", lambda time: 2 + time, cv=0.3, growth=0.1, persistence=0.6, every="year")], 2)
    reports = {str(year): Total("EXP", between=(year, year + 1)) for year in range(2)}
    results = model.simulate(sample_size(40_000), reports, seed=1)
    first, second = results["0"] / 2, results["1"] / 3.3
    for levels in (first, second):
        assert_mean(levels, 1)
        assert_mean((levels - 1) ** 2, 0.09)
    assert_mean(first * second, 1.09**0.6)


def test_one_exposure_drives_large_losses_bulk_losses_and_premium_together():
    model = Model(
        [
            Exposure("cars", cv=0.5, every="quarter"),
            Losses("large", Driven(Poisson(4), by="cars"), 1.0),
            BulkLosses("bulk", 600, cv=0.1, exposure="cars"),
            Premiums("premium", 1000, exposure="cars"),
        ]
    )
    reports = {"exposure": Total("EXP"), "large": Count("DPL", source="large")}
    reports |= {"bulk": Total("DPL", source="bulk"), "premium": Total("DWP")}
    results = model.simulate(sample_size(20_000), reports, seed=1)
    assert results["premium"] == pytest.approx(250 * results["exposure"])
    assert_mean(results["bulk"], 600)
    assert_mean((results["large"] - 4) * (results["bulk"] - 600), 4 * 600 * 0.25 / 4)


def test_bulk_losses_come_mid_month_after_the_exposure_as_in_kreps_figure_10():
    history = history_of(Exposure("cars", cv=0.1), BulkLosses("bulk", 1200, exposure="cars"))
    assert [event.code for event in history] == ["EXP", "DPL"] * 12
    assert [event.time for event in history] == pytest.approx(np.arange(24) / 24)
    assert [event.amount for event in history[1::2]] == pytest.approx([100 * event.amount for event in history[::2]])


def test_a_period_cut_short_by_the_horizon_is_pro_rata():
    history = history_of(BulkLosses("bulk", 1000, every="quarter", payments=Pattern([0.6, 0.4])), horizon=0.3)
    assert [(event.time, round(event.amount, 9)) for event in history.select("DIL")] == [(0.125, 250), (0.275, 50)]
    assert by_year(history, "DPL", 2) == pytest.approx([180, 120])


@pytest.mark.parametrize("law", ["gamma", "normal", "lognormal"])
def test_kreps_semiweekly_premiums_have_the_given_total_mean_and_cv(law):
    shape = [1 + 0.15 * math.sin(2 * math.pi * (at + 0.5) / 104) for at in range(104)]
    model = Model([Premiums("premium", 1_000_000, cv=0.03, law=law, every=1 / 104, season=shape)])
    reports = {"year": Total("DWP"), "first half": Total("DWP", between=(0, 0.5)), "entries": Count("DWP")}
    results = model.simulate(sample_size(5000), reports, seed=1)
    assert set(results["entries"]) == {104}
    assert_mean(results["year"], 1_000_000)
    assert_mean((results["year"] - 1_000_000) ** 2, 30_000**2)
    assert_mean(results["first half"], 1_000_000 * sum(shape[:52]) / 104)


def test_gamma_amounts_make_a_gamma_year():
    model = Model([BulkLosses("bulk", 100, cv=0.5, season=[1, 0, 5, 2])])
    results = model.simulate(sample_size(20_000), {"year": Total("DPL"), "claims": Count("DPL")}, seed=1)
    assert_share(results["year"] < 60, stats.gamma.cdf(60, 4, scale=25))
    assert set(results["claims"]) == {9}


def test_an_uncertain_mean_moves_the_whole_year():
    model = Model([Premiums("premium", Discrete([90, 110], [0.5, 0.5]))])
    assert set(model.simulate(50, {"year": Total("DWP")}, seed=1)["year"].round(9)) == {90, 110}


def test_premium_is_earned_as_written_unless_it_has_a_term():
    history = history_of(Premiums("premium", 1200, cv=0.2))
    assert [(e.amount, e.cause) for e in history.select("DEP")] == [(e.amount, e) for e in history.select("DWP")]


def test_annual_policies_earn_by_twenty_fourths():
    history = history_of(Premiums("premium", 2880, term=1))
    earned = [event.amount for event in history.select("DEP")]
    assert earned == pytest.approx([*range(10, 240, 20), *range(230, 0, -20)])
    assert history.select("DEP")[11].details["unearned"] == pytest.approx(1440)


def test_a_going_concern_earns_level_premium():
    history = history_of(Premiums("premium", 1200, term=1, unearned=600, every="quarter"), horizon=2)
    assert [event.amount for event in history.select("DEP")[:8]] == pytest.approx([300] * 8)
    assert by_year(history, "DEP", 4) == pytest.approx([1200, 1200, 600, 0])


@pytest.mark.parametrize(("horizon", "term", "every"), [(1.3, 0.5, "month"), (1, 0.01, "quarter"), (0.4, 3, "year")])
def test_each_amount_is_earned_evenly_over_its_term(horizon, term, every):
    premiums = Premiums("premium", 1000, cv=0.3, term=term, every=every, season=range(12), unearned=70)
    history = history_of(premiums, horizon=horizon, start="2024-03-10")
    for year in (1, 2, 3, 4):
        due = sum(event.amount * np.clip((year - event.time) / term, 0, 1) for event in history.select("DWP"))
        due += 70 * (1 - max(1 - year / term, 0) ** 2)
        assert Total("DEP", between=(0, year)).evaluate(history) == pytest.approx(due)


def test_expenses_follow_written_premium_and_time():
    history = history_of(Premiums("premium", 1000, cv=0.2, term=1, expense_ratio=0.3, fixed_expenses=60), horizon=1.5)
    assert Total("UWE").evaluate(history) == pytest.approx(0.3 * Total("DWP").evaluate(history) + 90)
    assert history.select("UWE")[0].cause == history.select("DWP")[0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Premiums("p", -1), "Premiums 'p': mean must be zero or more"),
        (lambda: Premiums("p", 1, expense_ratio=30), "did you mean 0.3"),
        (lambda: Premiums("p", 1, unearned=5), "term must be given"),
        (lambda: Premiums("p", 1, every="week"), "every must be 'month'"),
        (lambda: Premiums("p", 1, law="pareto"), "law must be one of"),
        (lambda: Model([Premiums("p", 1, every=1e-9)]), "at most 100,000 periods"),
        (lambda: Model([Premiums("p", 1, term=1e9)]), "at most 100,000 periods"),
        (lambda: Model([BulkLosses("b", 1, exposure="car"), Exposure("cars")]), "did you mean 'cars'"),
        (lambda: BulkLosses("b", 1, season=[1, -1]), r"season\[1\] must be zero or more"),
        (lambda: Exposure("e", persistence=0.5), "nothing is random"),
        (lambda: Model([Exposure("e", lambda time: 0.5 - time)]), r"mean\(0.58\d+\) must be zero or more"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
