"""Contracts on the built-in generators, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from sample_models import component
from slips import amounts, approx, run, total
from support import assert_mean, sample_size

import contracts as c
import generators as g
from reports import Total
from timeline import Model, ModelWarning, Select

SIZE = g.Exponential(10)


def layer_mean(retention, limit):
    return 10 * (np.exp(-retention / 10) - np.exp(-(retention + limit) / 10))


def simulate(components, reports, horizon=1):
    return Model(components, horizon).simulate(sample_size(20_000), reports, seed=1, workers=1)


def test_late_reports_and_payments_in_parts_leave_the_layers_mean():
    payments = g.RandomPayments(further=g.Poisson(2), gap=g.Exponential(1))
    losses = g.Losses("past", g.Poisson(2), SIZE, payments=payments, clauses=[g.ReportLag(SIZE), g.Expenses(0.25)])
    layer = c.ExcessOfLoss("xs", covers="past", limit=8, retention=5, clauses=[c.CoveredExpenses("pro rata")])
    results = simulate([losses, layer], {code: Total(code) for code in ("CPL", "CIL", "CPE", "CIE")})
    assert_mean(results["CPL"], 2 * layer_mean(5, 8))
    for code, ratio in (("CIL", 1), ("CPE", 0.25), ("CIE", 0.25)):
        assert results[code] == approx(ratio * results["CPL"], abs=1e-9)


def test_claims_made_and_risks_attaching_take_their_part_of_the_losses():
    losses = g.Losses("past", g.Poisson(2), SIZE, clauses=[g.ReportLag(0.25), g.PolicyTerm(1)])
    quotas = [
        c.QuotaShare(name, covers="past", share=0.5, clauses=basis)
        for name, basis in (("made", c.ClaimsMade()), ("attaching", c.RisksAttaching()))
    ]
    with pytest.warns(ModelWarning, match="'attaching': it covers risks attaching, .* run until 2,"):
        results = simulate([losses, quotas], {quota.name: Total("CPL", source=quota.name) for quota in quotas})
    assert_mean(results["made"], 0.5 * 20 * 0.75)
    assert_mean(results["attaching"], 0.5 * 20 * 0.5)


@pytest.mark.parametrize(("renewal", "horizon"), [(None, 2), (0, 1), (0.25, 1.25), (3.25, 1.25)])
def test_risks_attaching_need_a_horizon_past_their_last_policy(renewal, horizon):
    losses = g.Losses("past", g.Poisson(2), SIZE, clauses=[g.PolicyTerm(1, renewal=renewal)])
    quota = c.QuotaShare("qs", covers="past", share=0.5, expiry=1, clauses=[c.RisksAttaching()])
    results = Model([losses, quota], horizon=horizon).simulate(2_000, {"ceded": Total("CPL")}, seed=1)
    assert_mean(results["ceded"], 0.5 * 20)
    with pytest.warns(ModelWarning, match="its recoveries are too low"):
        Model([losses, quota], horizon=horizon - 0.1)


def test_a_limit_on_each_loss_leaves_the_tail_of_their_number():
    def tail(kind, covers, **terms):
        return Total("CPL").tail_index(Model([lines, kind("it", covers=covers, limit=8, retention=5, **terms)]))

    lines = [
        g.Losses("wild", g.Poisson(g.Pareto(0.8, 1)), SIZE, tags={"line": "wild"}),
        g.Losses("tame", g.Poisson(2), g.Pareto(0.5, 1), tags={"line": "tame"}),
        g.Catastrophes("storms", g.Poisson(g.Pareto(3, 1))),
        g.Losses("homes", g.Triggered(Select("CAT"), count=g.Poisson(g.Pareto(0.9, 1))), SIZE, tags={"line": "home"}),
    ]
    assert tail(c.ExcessOfLoss, "wild") == tail(c.CatCover, {"line": ["wild", "tame"]}) == 0.8
    assert tail(c.ExcessOfLoss, {"line": "tame"}) == tail(c.ExcessOfLoss, "wild", reinstatements=[1]) == np.inf
    assert (tail(c.ExcessOfLoss, "homes"), tail(c.CatCover, "homes")) == (0.9, 3)


def test_a_cat_cover_on_two_regions_and_a_bond_on_the_industry_loss():
    storms = g.Catastrophes("past", g.Poisson(2), regions={"N": SIZE, "S": SIZE}, duration=0.01, market_share=0.1)
    cat = c.CatCover("cat", covers="past", limit=20, retention=30, expiry=0.5)
    bond = c.CatBond("bond", covers="past", limit=7, trigger=c.Trigger(400))
    reports = {"north": Total("CPL", source="cat", tags={"region": "N"}), "bond": Total("CPL", source="bond")}
    results = simulate([storms, cat, bond], reports)
    # The sum of the two losses exceeds 10x with probability (1 + x) exp(-x).
    assert_mean(results["north"], 0.5 * 10 * (5 * np.exp(-3) - 7 * np.exp(-5)))
    assert_mean(results["bond"], 7 * (1 - np.exp(-2 * 5 * np.exp(-4))))


def test_cancellation_pro_rata_to_a_lines_own_season():
    storms = g.Losses("past", g.Seasonal(g.Poisson(2), months=[8, 9, 10]), SIZE)
    cancellation = c.Cancellation("2028-09-16", exposure="past")
    layer = c.ExcessOfLoss("xs", covers="past", limit=8, retention=5, premium=24, clauses=[cancellation])
    assert total(run(storms, layer, horizon=2, start="2027-01-01"), "CPP") == approx(24 + 12)


def test_nothing_happens():
    programme = [
        c.CatCover("cat", covers="past", limit=8, retention=5, hours=72, reinstatements=[]),
        c.QuotaShare("qs", covers="past", share=0.5, inuring="cat"),
    ]
    reports = {code: Total(code) for code in ("CPL", "CIL", "CPP", "RPP", "COM")}
    results = simulate([g.Losses("past", g.Poisson(0), SIZE), programme], reports)
    assert not any(results[code].any() for code in reports)


@pytest.mark.parametrize("marked", [False, True])
def test_an_hours_clause_does_not_join_the_events_of_a_loss_table(marked):
    table = g.read_event_loss_table(pd.DataFrame({"EventId": [1, 2], "Rate": [30.0, 20.0], "Loss": [4.0, 9.0]}))
    history = run(
        g.EventLosses("past", table, marked=marked), c.CatCover("cat", covers="past", limit=8, retention=7, hours=504)
    )
    assert total(history, "CPL") == 2 * amounts(history, "DPL").count(9) > 0


def test_a_year_that_only_the_horizon_cuts_short_is_warned_of():
    losses, terms = g.Losses("past", g.Poisson(2), SIZE), {"covers": "past", "limit": 8, "retention": 5, "premium": 3}
    with pytest.warns(ModelWarning, match="'xs': the horizon ends its last year after 0.5 of a year"):
        Model([losses, c.ExcessOfLoss("xs", inception=0.5, **terms)])
    with pytest.warns(ModelWarning, match="after 0.75 of a year"):  # or half a year would cost two thirds
        Model([losses, c.ExcessOfLoss("xs", clauses=[c.Cancellation(0.5)], **terms)], horizon=0.75)
    assert total(run(losses, c.ExcessOfLoss("xs", inception=0.5, expiry=1, **terms)), "CPP") == 3
    assert total(run(losses, c.ExcessOfLoss("xs", **terms), start="2027-01-01", horizon="2027-12-31"), "CPP") == 3


def test_the_exact_mean_of_a_layer_with_annual_terms():
    losses = g.Losses("past", g.Poisson(6), g.Lognormal(12, 1.3))
    layer = c.ExcessOfLoss("xs", covers="past", limit=1e5, retention=4e5, aggregate_retention=5e4, aggregate_limit=3e5)
    results = simulate([losses, layer], {"gross": Total("DPL"), "ceded": Total("CPL")})
    assert_mean(results["gross"], 2_273_337.26)
    assert_mean(results["ceded"], 89_994.57)


def test_the_exact_means_of_a_tower_with_two_reinstatements():
    limits = [1e5, 3e5, 5e5, 1e6, 3e6]
    premiums = [limit / 10 for limit in limits]
    layers = c.tower("xs", covers="past", retention=1e5, limits=limits, premiums=premiums, reinstatements=[1, 1])
    exact = {
        "CPL": [204_213.34, 249_233.17, 127_996.70, 78_303.84, 49_709.72],
        "RPP": [16_161.32, 23_545.10, 12_706.23, 7_824.86, 4_970.86],
    }
    reports = {f"{code} {layer.name}": Total(code, source=layer.name) for code in exact for layer in layers}
    results = simulate([g.Losses("past", g.Poisson(50), g.Lognormal(8.91, 1.78)), layers], reports)
    for name, mean in zip(reports, [*exact["CPL"], *exact["RPP"]], strict=True):
        assert_mean(results[name], mean)


def test_a_users_source_of_losses_may_have_attributes_named_like_a_built_ins():
    def ceded(**attributes):
        def start(context):
            for time in (0.5, 0.501):
                context.schedule(time, "DPL", 3)

        own = component("own", emits="DPL", start=start, **attributes)
        cover = c.CatCover("cat", covers="own", limit=5, retention=2, hours=72)
        attaching = c.ExcessOfLoss("xs", covers="own", limit=1, retention=1, clauses=[c.RisksAttaching()])
        Model([own, attaching])
        return Total("CPL").evaluate(Model([own, cover]).realize(1).finish())

    assert ceded(clauses=5, marked=True) == ceded() == 3 + 3 - 2
