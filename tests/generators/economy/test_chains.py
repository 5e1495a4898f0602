import math

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from support import assert_mean, assert_share, sample_size

from generators import FixedLosses, Follows, Losses, MarkovChain, MarkovJumps, Poisson, Recursion
from reports import Count, Total
from timeline import Model, ModelError, Select

STEP = np.array([[0.7, 0.3, 0.0], [0.2, 0.3, 0.5], [0.6, 0.0, 0.4]])
GENERATOR = np.array([[-1.0, 0.75, 0.25], [2.0, -2.5, 0.5], [0.0, 0.0, 0.0]])
NAMES = ["calm", "rough", "wild"]


def bonus_malus(level, claims):
    return min(level + 2 * claims, 3) if claims else max(level - 1, 0)


def test_a_chain_follows_the_powers_of_its_matrix():
    chain = MarkovChain("c", STEP, initial={0: 0.25, 2: 0.75}, code="S")
    states = Model([chain], horizon=4).simulate(sample_size(40_000), {"s": Total("S", between=(3, 4))}, seed=1)["s"]
    for state, chance in enumerate([0.25, 0, 0.75] @ np.linalg.matrix_power(STEP, 3)):
        assert_share(states == state, chance)


def test_a_matrix_a_frame_a_mapping_and_a_rule_are_the_same_chain():
    def amounts(transitions, initial, values):
        chain = MarkovChain("c", transitions, initial=initial, values=values, code="S")
        return [event.amount for event in Model([chain], horizon=40).realize(5).finish()]

    expected = amounts(STEP, 1, [5, 7, 9])
    assert set(expected) == {5, 7, 9}
    frame, values = pd.DataFrame(STEP, index=NAMES, columns=NAMES), dict(zip(NAMES, [5, 7, 9], strict=True))
    assert amounts(frame, "rough", values) == expected
    assert amounts(frame.to_dict("index"), "rough", values) == expected
    assert amounts(lambda state: STEP[state], 1, lambda state: 5 + 2 * state) == expected


def test_jumps_follow_the_exponential_of_their_generator():
    model = Model([MarkovJumps("j", GENERATOR, initial=0, code="S")], horizon=1.5)
    states = np.array([model.realize(2, index).finish()[-1].details["state"] for index in range(1500)])
    for state, chance in enumerate(expm(1.5 * GENERATOR)[0]):
        assert_share(states == state, chance)


def test_a_rule_may_have_endless_states():
    births = MarkovJumps("yule", lambda n: {n + 1: 0.8 * n}, initial=2, code="N")
    counts = Model([births], horizon=2).simulate(sample_size(20_000), {"n": Count("N")}, seed=3)["n"]
    assert_mean(counts + 1, 2 * math.exp(1.6))


def test_a_chain_drives_a_claim_rate():
    weather = MarkovJumps(
        "w", {"calm": {"wild": 1}, "wild": {"calm": 3}}, initial="calm", code="W", values={"calm": 2, "wild": 10}
    )
    model = Model([weather, Losses("storms", Follows(Select("W"), lambda level: level), Poisson(3))], horizon=2)
    years_wild = (2 - (1 - math.exp(-8)) / 4) / 4
    assert_mean(model.simulate(sample_size(40_000), {"n": Count("DPL")}, seed=4)["n"], 4 + 8 * years_wild)


def test_bonus_malus_counts_the_claims_of_the_year_just_ended():
    claims = FixedLosses("own", times=[1.0, 3.2, 3.7], amounts=[1, 1, 1])
    scale = Recursion("scale", bonus_malus, Select("DPL"), initial=1, values=[60, 80, 100, 150], code="RATE")
    history = Model([claims, scale], horizon=6).realize(1).finish().select("RATE")
    assert [event.amount for event in history] == [80, 60, 100, 80, 150, 100]
    assert history[4].details == {"state": 3, "previous": 1, "driver": 2}


@pytest.mark.parametrize("on_the_timeline", [True, False])
def test_bonus_malus_by_rule_matches_its_matrix(on_the_timeline):
    none, one = math.exp(-0.4), 0.4 * math.exp(-0.4)
    matrix = [[none, 0, one, 1 - none - one], [none, 0, 0, 1 - none], [0, none, 0, 1 - none], [0, 0, none, 1 - none]]
    scale = Recursion("scale", bonus_malus, Select("DPL") if on_the_timeline else Poisson(0.4), initial=1, code="C")
    model = Model([scale, Losses("own", Poisson(0.4), Poisson(5))], horizon=4)
    levels = model.simulate(sample_size(10_000), {"c": Total("C", between=(3, 4))}, seed=5)["c"]
    for level, chance in enumerate(np.linalg.matrix_power(matrix, 3)[1]):
        assert_share(levels == level, chance)


@pytest.mark.parametrize(
    ("kind", "table", "terms", "message"),
    [
        (MarkovChain, STEP.T, {}, r"transitions\[0\] must add up to 1, got 1.5"),
        (MarkovChain, [[1, 0], [1]], {}, "an entry for each of the 2 states"),
        (MarkovChain, STEP, {"initial": 3}, "have a row in transitions, got 3"),
        (MarkovChain, STEP, {"initial": [0.5, 0.5, 0]}, "a state, or a mapping"),
        (MarkovChain, STEP, {"values": [1, 2, 3, 4]}, "as many as the 3 states"),
        (MarkovChain, {"a": {"a": 1}}, {"initial": "a"}, "an amount for each state"),
        (MarkovChain, {"calm": {"clam": 1}}, {"initial": "calm"}, "did you mean 'calm'"),
        (MarkovJumps, STEP, {}, "zero or minus the rest of its row"),
        (MarkovJumps, [[0, -1], [1, 0]], {}, "zero or more"),
    ],
)
def test_bad_chains_are_refused(kind, table, terms, message):
    with pytest.raises(ModelError, match=message):
        kind("c", table, code="S", **{"initial": 0, **terms})
