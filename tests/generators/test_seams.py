"""Terms in combination, each against a calculation of its own."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_mean, sample_size

import generators as g
from contracts import ExcessOfLoss, SurplusShare
from reports import Count, Total
from timeline import Model, ModelError, ModelWarning, Select


@pytest.mark.parametrize("gap", [1, 1 / 12, 0.1])
def test_a_revision_due_with_a_payment_follows_it_whenever_the_claim_occurred(gap):
    times = np.random.default_rng(1).random(60) / 3  # with the last bits that arrival times have
    paying = g.Pattern([0.1, 0.2, 0.3, 0.4])
    claims = g.FixedLosses("claims", times, [1] * 60, payments=paying, clauses=[g.Revisions(1.05, gap)])
    a_year = round(1 / gap)
    cost = 0.1 + sum(share * 1.05 ** (a_year * year - 1) for year, share in [(1, 0.2), (2, 0.3), (3, 0.4)])
    assert Total("DPL").evaluate(Model([claims]).realize().finish()) == pytest.approx(60 * cost, rel=1e-12)


@pytest.mark.parametrize("a_year", [10, 12, 49, 52, 365])
def test_regular_arrivals_do_not_drift_into_the_year_before(a_year):
    history = Model([g.Losses("line", g.Renewal(1 / a_year, first=0), 1)], horizon=3).realize().finish()
    assert [Count("DPL", between=(year, year + 1)).evaluate(history) for year in range(3)] == [a_year] * 3


HEAVY = g.Pareto(0.9, 1e-6)


@pytest.mark.parametrize(
    "line",
    [
        g.Losses("line", g.Poisson(HEAVY), 1, clauses=[g.PolicyLimit(5)]),
        g.Losses("line", g.Trend(g.Poisson(HEAVY), 0.1), 1),
        g.Losses("line", g.AnnualCounts(g.Poisson(HEAVY)), 1),
        g.Catastrophes("line", g.Exactly(g.Poisson(HEAVY)), {"FL": 1}),
        g.BulkLosses("line", HEAVY),
    ],
)
def test_a_count_or_a_mean_with_no_mean_is_warned_of(line):
    with pytest.warns(ModelWarning, match="mean does not exist"):
        Model([line]).simulate(3, {"gross": Total("DPL")}, seed=1)


def test_exposure_grows_at_the_rate_that_was_drawn():
    cars = g.Exposure("cars", 100, growth=g.Uniform(0, 0.2), every="year")
    history = Model([cars], horizon=3).realize(seed=1).finish()
    (growth,) = history.select("PAR", tags={"parameter": "growth"})
    levels = [event.amount for event in history.select("EXP")]
    assert levels == pytest.approx([100 * (1 + growth.amount) ** year for year in range(3)])


def test_premiums_vary_by_the_cv_that_was_drawn():
    model = Model([g.Premiums("premium", 100, cv=g.Discrete([0, 0.2], [0.5, 0.5]), every="quarter")])
    results = model.simulate(sample_size(3000), {"written": Total("DWP"), "cv": Total("PAR")}, seed=1)
    written, varies = results["written"], results["cv"] > 0
    assert written[~varies] == pytest.approx(100)
    assert_mean((written[varies] - 100) ** 2, 20**2)
    assert Total("DWP").evaluate(results.replay(7)) == written[7]


def test_a_catastrophes_regions_are_joined_as_strongly_as_was_drawn():
    copula = g.Tenenbein(g.Discrete([-1, 1], [0.5, 0.5]))
    model = Model([g.Catastrophes("storm", g.Exactly(6), {"a": g.Uniform(0, 1), "b": g.Uniform(1, 2)}, copula=copula)])
    seen = set()
    for index in range(8):
        history = model.realize(seed=1, index=index).finish()
        (drawn,) = history.select("PAR")
        a, b = ([event.amount for event in history.select("DPL", tags={"region": name})] for name in "ab")
        assert math.isclose(stats.spearmanr(a, b).statistic, drawn.amount)
        seen.add(drawn.amount)
    assert seen == {-1, 1}


def test_one_tables_weights_do_not_fall_on_anothers_years():
    rows = pd.DataFrame({"year": [1, 2], "loss": [10, 100]})
    plain, weighted = (g.read_year_loss_table(rows, years=2, weights=each) for each in (None, [0.9, 0.1]))
    with pytest.raises(ModelError, match="weights of 'wind'"):
        Model([g.YearLosses("quake", plain), g.YearLosses("wind", weighted)])
    model = Model([g.YearLosses("quake", plain, order="random"), g.YearLosses("wind", weighted)])
    assert_mean(model.simulate(1000, {"quake": Total("DPL", source="quake")}, seed=1)["quake"][::2], 55)


def test_a_life_with_no_expiry_is_covered_throughout():
    block = g.read_lives(pd.DataFrame({"face amount": [1, 2], "q": [0.1, 0.1], "expiry": ["2026-01-01", None]}))
    assert block.death_probabilities(3, start="2025-01-01") == pytest.approx([0.1, 1 - 0.9**3])


@pytest.mark.parametrize(
    ("treaty", "ceded"),
    [
        (ExcessOfLoss("xs", covers="block", limit=30, retention=250), lambda face: min(max(face - 250, 0), 30)),
        (SurplusShare("ss", covers="block", line=100, lines=1), lambda face: min(max(face - 100, 0), 100)),
    ],
)
def test_deaths_recorded_in_blocks_are_ceded_one_by_one(treaty, ceded):
    model = Model([g.Lives("block", range(1, 301), 0.5), treaty])
    results = model.simulate(3, {"gross": Total("DPL"), "ceded": Total("CPL")}, seed=1)
    faces = [event.amount for event in results.replay(2).select("DPL")]
    assert (results["gross"][2], results["ceded"][2]) == pytest.approx((sum(faces), sum(map(ceded, faces))))


EVENTS = pd.DataFrame({"Year": [1, 1], "Day": [9, 9], "Rate": [2, 1], "Loss": [8, 9]})
TABLES = [
    lambda marked: g.EventLosses("wind", g.read_event_loss_table(EVENTS), marked=marked),
    lambda marked: g.YearLosses("wind", g.read_year_loss_table(EVENTS, years=1), marked=marked),
]


@pytest.mark.parametrize("table", TABLES)
def test_claims_set_off_by_a_tables_catastrophe_come_before_its_end(table):
    history = Model([table(True), g.Losses("cars", g.Triggered(Select("CAT")), 7)], horizon=2).realize(1).finish()
    count = len(history.select("CAT"))
    assert count > 1
    assert [event.code for event in history] == ["CAT", "DPL", "DPL", "END"] * count
    assert [event.cause for event in history.select("END")] == list(history.select("CAT"))


@pytest.mark.parametrize(
    "components",
    [
        [g.Losses("a", g.Poisson(3), 1)],
        [g.Losses("a", g.Poisson(3), 1, payments=g.RandomPayments(further=1, gap=1))],
        [g.Losses("a", g.Poisson(3), 1, clauses=[g.Salvage(0.1, 1)])],
        [g.Losses("a", g.Poisson(3), 1, clauses=[g.Expenses(0.1, gap=1), g.Revisions(1.1, 0.4)])],
        [g.Losses("a", g.Poisson(3), 1, clauses=[g.ClosedWithoutPayment(1, after=1)])],
        [g.Losses("a", g.Poisson(3), 1), g.Losses("b", g.Triggered(Select("DPL", source="a"), delay=0.1), 1)],
        [g.Catastrophes("a", g.Poisson(3), {"FL": 1}, duration=0.1)],
        [g.BulkLosses("a", 1, payments=g.SinglePayment(1))],
        [g.Premiums("a", 1, term=1)],
        [g.PeriodResults("a", {"stocks": 1})],
        *[[table(marked)] for table in TABLES for marked in (False, True)],
    ],
)
def test_the_schedule_shows_the_code_of_the_next_event(components):
    run = Model(components, horizon=2).realize(1)
    assert run.schedule
    while run.schedule:
        waiting, event = run.schedule[0], run.step()[0]
        assert (waiting.time, waiting.code) == (event.time, event.code)


def test_an_index_is_not_compounded_as_if_it_were_a_rate():
    with pytest.raises(ModelError, match="at must be a rate, not an index"):
        Model([g.Index("prices", growth=0.03), g.Compounded("fund", at="prices")])
