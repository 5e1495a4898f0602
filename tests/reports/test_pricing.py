"""The pricing sheet."""

import math

import pytest
from scipy import stats
from scripted import Book
from support import sample_size

from contracts import AdjustablePremium, Cancellation, ExcessOfLoss
from generators import Discrete, FixedLosses, Losses, Poisson, SinglePareto
from reports import LayerTotals, Total, pricing_sheet
from timeline import Model, ModelError


def sheet_of(components, size=2, horizon=1):
    return pricing_sheet(Model(components, horizon).simulate(size, {"layers": LayerTotals()}, seed=1))


def assert_figure(sheet, figure, layer, expected):
    assert abs(sheet.loc[figure, layer] - expected) <= 4 * sheet.loc[figure, f"{layer} se"] < 0.5 * expected


def test_sundts_pure_premiums_whatever_the_premium_that_was_typed():
    terms = {"covers": "fire", "limit": 100, "retention": 100, "share": 0.25}
    options = {"none": ([], 0), "free": ([0], 0), "paid": ([1], 10), "unpriced": ([1], 0)}
    layers = [
        ExcessOfLoss(name, reinstatements=rates, premium=premium, tags={"option": name}, **terms)
        for name, (rates, premium) in options.items()
    ]
    sheet = sheet_of([Losses("fire", Poisson(0.5), SinglePareto(shape=1.2, minimum=100)), layers], sample_size(200_000))
    for layer, premium in {"none": 27.8476, "free": 31.9360, "paid": 24.9798, "unpriced": 24.9798}.items():
        assert_figure(sheet, "balancing premium", layer, 0.25 * premium)
        assert_figure(sheet, "balancing rate on line", layer, premium / 100)
    assert_figure(sheet, "reinstatement premium", "paid", 10 * 0.278476)
    assert_figure(sheet, "chance to attach", "paid", 1 - math.exp(-0.5))
    assert sheet.loc["rate on line", "paid"] == 0.4


def test_figures_are_for_one_contract_year():
    layer = ExcessOfLoss("xs", covers="fire", limit=10, retention=5, share=0.3, premium=2, reinstatements=[1, 0.5])
    sheet = sheet_of([Losses("fire", Poisson(3), Discrete([1, 50], [0.5, 0.5])), layer], sample_size(20_000), horizon=3)
    hits = stats.poisson(1.5)
    used = sum(hits.sf(n) for n in range(3))
    premiums = hits.sf(0) + 0.5 * hits.sf(1)
    expected = {
        "expected loss": 3 * used,
        "sd": 3 * math.sqrt(sum((2 * n + 1) * hits.sf(n) for n in range(3)) - used**2),
        "loss on line": used,
        "chance to attach": hits.sf(0),
        "chance to use a limit": hits.sf(0),
        "chance to exhaust": hits.sf(2),
        "reinstatement premium": 2 * premiums,
        "balancing premium": 3 * used / (1 + premiums),
    }
    for figure, value in expected.items():
        assert_figure(sheet, figure, "xs", value)
    assert list(sheet.loc[["limit", "premium"], "xs"]) == [3, 2]


def test_the_error_of_the_balancing_premium_matches_its_spread():
    layer = ExcessOfLoss("xs", covers="fire", limit=10, retention=5, premium=2, reinstatements=[2])
    model = Model([Losses("fire", Poisson(0.7), Discrete([9, 50], [0.5, 0.5])), layer])
    runs = [model.simulate(200, {"layers": LayerTotals()}, seed=seed, self_check=False) for seed in range(80)]
    values, errors = zip(*(pricing_sheet(each).loc["balancing premium"] for each in runs), strict=True)
    assert sum(errors) / 80 / stats.tstd(values) == pytest.approx(1, abs=4 / math.sqrt(2 * 80))


def test_contract_years_run_from_inception_and_a_short_one_is_noted():
    layer = ExcessOfLoss("xs", covers="past", limit=10, retention=0, reinstatements=[], inception=0.5)
    sheet = sheet_of([FixedLosses("past", [0.6, 1.4, 1.6], [6, 6, 1]), layer], horizon=2)
    assert list(sheet.loc[["expected loss", "chance to attach", "chance to exhaust"], "xs"]) == [5.5, 1, 0.5]
    assert "The last year of 'xs' is cut short" in repr(sheet)


def test_a_users_own_contract_has_no_figures_that_need_its_terms():
    sheet = sheet_of([Book([(0, "CPP", 4), (0.5, "CPL", 6)], "own")])
    assert list(sheet.loc[["expected loss", "premium", "balancing premium"], "own"]) == [6, 4, 6]
    assert sheet.loc[["rate on line", "chance to exhaust"], "own"].isna().all()


def test_results_without_layer_totals():
    with pytest.raises(ModelError, match="must name a LayerTotals report"):
        pricing_sheet(Model([FixedLosses("past", [0], [1])]).simulate(2, {"gross": Total("DPL")}))


@pytest.mark.parametrize("deposit", [1, 4])
def test_the_balancing_premium_is_the_adjusted_one_whatever_the_deposit(deposit):
    terms = {"premium": deposit, "subject_premium": 100, "clauses": [AdjustablePremium(0.05)]}
    layer = ExcessOfLoss("xs", covers="past", limit=10, retention=0, reinstatements=[1], **terms)
    sheet = sheet_of([FixedLosses("past", [0.5], [6]), layer])
    assert list(sheet.loc[["premium", "balancing premium"], "xs"]) == pytest.approx([5, 6 / 1.6])


def test_a_layer_that_is_never_hit_is_not_shown_as_certain():
    sheet = sheet_of([FixedLosses("past", [0.5], [6]), ExcessOfLoss("xs", covers="past", limit=10, retention=10)])
    assert "'xs' pays in only 0 realizations" in repr(sheet)


def test_years_after_a_cancellation_are_not_averaged_in():
    layer = ExcessOfLoss("xs", covers="fire", limit=100, retention=100, premium=60, clauses=[Cancellation(1)])
    sheet = sheet_of([FixedLosses("fire", [0.2, 1.2], [150, 190]), layer], horizon=3)
    assert sheet.loc[["expected loss", "premium", "chance to attach"], "xs"].tolist() == [50, 60, 1]
