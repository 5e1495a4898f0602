import itertools
import math

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_mean, assert_share, public_data, sample_size

from generators import Discrete, Lives, MortalityTable
from reports import Count, Total
from timeline import Model, ModelError

TABLE = MortalityTable([0.1, 0.2, 0.0, 0.5, 1], first_age=60)
BITS = [1, 2, 4, 8, 16, 32]  # as face amounts, they make a total say who died


def deaths(block, horizon, until, size=40_000):
    """Whether each life died before each time, as an array of time by life by realization."""
    reports = {str(time): Total("DPL", between=(0, time)) for time in until}
    results = Model([block], horizon).simulate(sample_size(size), reports, seed=7)
    return np.array([[results[name].astype(int) & int(face) > 0 for face in block.face_amounts] for name in reports])


def assert_shares(died, chances):
    for hits, chance in zip(died, chances, strict=True):
        assert_share(hits, chance)


def test_every_set_of_deaths_is_as_likely_as_with_a_trial_a_life():
    q = np.array([0.2, 0.21, 0.205, 0.1, 0.7])  # three share a band, and one is drawn for on its own
    totals = Model([Lives("b", BITS[:5], q)]).simulate(sample_size(400_000), {"t": Total("DPL")}, seed=1)["t"]
    exact = [np.prod(np.where(died[::-1], q, 1 - q)) for died in itertools.product([0, 1], repeat=5)]
    observed = np.bincount(totals.astype(int), minlength=32)
    assert stats.chisquare(observed, np.array(exact) * len(totals)).pvalue > 1e-3


def test_a_large_block_has_the_exact_mean_and_variance():
    rng = np.random.default_rng(1)
    faces, q = rng.lognormal(0, 0.5, 5000), rng.gamma(1, 0.004, 5000)
    totals = Model([Lives("b", faces, q)]).simulate(sample_size(40_000), {"t": Total("DPL")}, seed=2)["t"]
    assert_mean(totals, faces @ q)
    assert_mean((totals - faces @ q) ** 2, faces**2 @ (q * (1 - q)))


def test_robbins_skips_are_geometric():
    """With q = 0.01, his uniforms 0.5, 0.005 and 0.98 put the first death at trial 69, 1 and 390."""
    block = Lives("b", np.ones(1000), 0.01)
    by_trial = 1 - np.cumprod(1 - block.death_probabilities())
    assert list(np.searchsorted(by_trial, [0.5, 0.005, 0.98]) + 1) == [69, 1, 390]
    model = Model([block])
    first = np.array([min(each.details["life"] for each in model.realize(3, at).finish()) + 1 for at in range(400)])
    assert_share(first <= 69, 1 - 0.99**69)
    assert_share(first <= 390, 1 - 0.99**390)


@pytest.mark.parametrize("q", [[0.05, 0.3, 0.9, 0], [0.05, 0.3, 1, 0]])
@pytest.mark.parametrize("within_year", ["constant force", "uniform"])
def test_deaths_through_several_years_and_parts_of_one(q, within_year):
    block, q = Lives("b", BITS[:4], q, within_year=within_year), np.array(q)
    for time, died in zip([0.25, 1, 2.5], deaths(block, 2.5, [0.25, 1, 2.5]), strict=True):
        years, part = divmod(time, 1)
        alive = (1 - q) ** years * np.where((q == 1) | (within_year == "uniform"), 1 - part * q, (1 - q) ** part)
        assert_shares(died, 1 - alive)
        assert block.death_probabilities(time) == pytest.approx(1 - alive)


@pytest.mark.parametrize(
    ("within_year", "alive"),
    [
        ("constant force", [[0.9**0.5, 0.8**0.5, 1, 0.5**0.5, 0], [0.72, 0.8**0.5 * 0.5**0.5, 0.5, 0, 0]]),
        ("uniform", [[0.95, 0.8 / 0.9, 1, 0.5 / 0.75, 0], [0.72, 0.8 / 0.9 * 0.75, 0.5, 0, 0]]),
    ],
)
def test_lives_age_through_a_table(within_year, alive):
    block = Lives("b", BITS[:5], ages=[60, 61.5, 62, 63.5, 64.5], table=TABLE, within_year=within_year)
    for died, chances in zip(deaths(block, 3, [0.5, 2]), 1 - np.array(alive), strict=True):
        assert_shares(died, chances)


@pytest.mark.parametrize("horizon", [5, 5000])  # over the longer, all the deaths crowd into one bucket
def test_each_life_dies_once_and_in_order(horizon):
    block = Lives("b", np.arange(1, 301), ages=[60] * 300, table=TABLE, ids=[f"P{n}" for n in range(1, 301)])
    history = Model([block], horizon).realize(1).finish()
    assert sorted(event.amount for event in history) == list(range(1, 301))
    assert [event.time for event in history] == sorted(event.time for event in history)
    for event in history:
        assert event.details == {"life": f"P{event.amount:.0f}", "age": 60 + event.time}
        assert event.claim.policy_limit == event.amount
        assert not 2 < event.time < 3


@pytest.mark.parametrize("terms", [{"q": 0.1}, {"ages": [0] * 3, "table": MortalityTable([0.1] * 3)}])
def test_expiries_and_a_factor_for_each_life(terms):
    block = Lives("b", BITS[:3], expiries=[0.5, None, -1], factor=[3, 2, 5], **terms)
    early, late = deaths(block, 3, [0.25, 3])
    assert_shares(early, [1 - 0.9**0.75, 1 - 0.9**0.5, 0])
    assert_shares(late, [1 - 0.9**1.5, 1 - 0.9**6, 0])


def test_a_drawn_factor_is_shared_by_the_block():
    block = Lives("b", BITS[:2], [0.05, 0.1], factor=Discrete([0.5, 8], [0.75, 0.25]))
    first, second = deaths(block, 1, [1])[0]
    assert_share(first & second, 0.75 * (1 - 0.95**0.5) * (1 - 0.9**0.5) + 0.25 * (1 - 0.95**8) * (1 - 0.9**8))
    assert len(Model([block]).realize(1).finish().select("PAR")) == 1


@pytest.mark.parametrize("block", [Lives("b", [], []), Lives("b", [1, 2], 0), Lives("b", [1, 2], [1e-300, 5e-324])])
def test_blocks_in_which_nobody_dies(block):
    assert not Model([block]).simulate(50, {"n": Count("DPL")}, seed=1)["n"].any()


def test_a_replay_of_a_pickled_model_matches_the_batch():
    model = Model([Lives("b", np.linspace(1, 2, 200), np.linspace(0, 0.6, 200))], horizon=1.5)
    report = Total("DPL", discount=0.05)
    totals = model.simulate(10, {"t": report}, seed=3)["t"]
    copy = cloudpickle.loads(cloudpickle.dumps(model))
    assert [report.evaluate(copy.realize(3, index).finish()) for index in range(10)] == list(totals)


def test_the_percentile_of_actual_claims_is_binomial():
    size = sample_size(40_000)
    found = Lives("b", [0.1] * 200, 0.03).percentile(0.8, realizations=size, seed=1)
    exact = stats.binom(200, 0.03)
    assert found.standard_error == pytest.approx(math.sqrt(exact.cdf(8) * exact.sf(8) / size), rel=0.1)
    assert found.at_or_below == pytest.approx(exact.cdf(8), abs=4 * found.standard_error)
    assert found.below == pytest.approx(exact.cdf(7), abs=4 * math.sqrt(exact.cdf(7) * exact.sf(7) / size))
    assert "above all 100 simulated" in str(Lives("b", [1], 0.5).percentile(2, realizations=100, seed=1))


def test_survivors_become_rates():
    assert MortalityTable.from_survivors([1000, 900, 450, 0, 0], 98) == MortalityTable([0.1, 0.5, 1], 98)


def test_the_french_table():
    table = MortalityTable.from_survivors(pd.read_csv(public_data("mortality/freTH0002.csv"))["lx"])
    block = Lives("b", [1], ages=[40], table=table)
    assert block.death_probabilities(1) == pytest.approx([0.0023659], abs=5e-8)
    assert block.death_probabilities(10) == pytest.approx([0.0376988], abs=5e-8)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Lives("b", [1, 1], [0.1, 2]), r"Lives 'b': q\[1\] must be between 0 and 1"),
        (lambda: Lives("b", [1, math.nan], 0.1), r"face_amounts\[1\]"),
        (lambda: Lives("b", [1, 1], [0.1]), "q must be as many as the 2 face amounts"),
        (lambda: Lives("b", [1], 0.1, ages=[60]), "as q, or as ages and a table"),
        (lambda: Lives("b", [1, 1], 0.1, ids=["x", "x"]), "unique, got 'x' 2 times"),
        (lambda: Lives("b", [1], ages=[65], table=TABLE), "from 60 to below 65"),
        (lambda: Model([Lives("b", [1], ages=[1], table=MortalityTable([0.1, 0.1]))], 2), "reach age 3"),
        (lambda: Lives("b", [1], 0.1, factor=Discrete([-1], [1])).percentile(1), "factor must be positive"),
        (lambda: MortalityTable([0.5, 1, 0.5]), "end at its rate of 1, at age 1"),
        (lambda: MortalityTable.from_survivors([0.001, 0.002]), r"survivors\[1\] must be no more than"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
