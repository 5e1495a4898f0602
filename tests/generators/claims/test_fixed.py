"""Losses that are given."""

import math

import pandas as pd
import pytest

from generators import (
    FixedLosses,
    PolicyLimit,
)
from timeline import Model, ModelError, ModelWarning


def test_fixed_losses_come_in_order_of_time_then_of_listing():
    past = FixedLosses(
        "past",
        times=["2024-07-02", "2024-01-01", 0.5],
        amounts=[8, 3, 6],
        policy_limits=[5, 10, 20],
        policy_inceptions=[0, "2023-01-01", 0.25],
    )
    run = Model([past], start="2024-01-01").realize(1)
    assert [waiting.amount for waiting in run.schedule] == [3, 8, 6]
    facts = [(e.time, e.amount, e.details["policy_limit"], e.claim.policy_inception) for e in run.finish()]
    assert facts == [(0, 3, 10, -1), (0.5, 8, 5, 0), (0.5, 6, 20, 0.25)]


@pytest.mark.parametrize("blank", [None, math.nan, pd.NA, ""])
def test_fixed_losses_that_share_a_label_are_one_catastrophe(blank):
    past = FixedLosses(
        "past", [0.3, 0.1, 0.2, 0.2], [1, 2, 3, 4], occurrences=["Ida", "Ida", blank, 7], intensities={"Ida": 90}
    )
    history = Model([past]).realize(1).finish()
    expected = [("CAT", 90), ("DPL", 2), ("DPL", 3), ("CAT", 0), ("DPL", 4), ("END", 0), ("DPL", 1), ("END", 0)]
    assert [(event.code, event.amount) for event in history] == expected
    ida, other = history.select("CAT")
    assert (ida.details, other.details) == ({"occurrence": "Ida", "intensity": 90}, {"occurrence": 7})
    assert [event.claim.occurrence for event in history.select("DPL")] == [ida, None, other, ida]
    assert [event.cause for event in history.select("END")] == [other, ida]


def test_fixed_losses_past_the_horizon_are_warned_of():
    with pytest.warns(ModelWarning, match="1 of its losses fall at or after the horizon"):
        model = Model([FixedLosses("past", [0.5, 1], [1, 2], occurrences=["a", "a"])])
    assert [event.code for event in model.realize(1).finish()] == ["CAT", "DPL", "END"]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FixedLosses("past", [0.1], [1, 2]), "amounts must be as many as the 1 times"),
        (lambda: FixedLosses("past", [0.1], [math.nan]), r"amounts\[0\] must be a finite number"),
        (lambda: FixedLosses("past", [0], [1], occurrences=["Ida"], intensities={"Ada": 1}), "did you mean 'Ida'"),
        (lambda: FixedLosses("past", [0], [1], policy_limits=[1], clauses=[PolicyLimit(2)]), "not draw what"),
        (lambda: Model([FixedLosses("past", [-0.1], [1])]), "not be before the model starts"),
        (lambda: Model([FixedLosses("past", ["2024-01-01"], [1])]), "no start date"),
        (lambda: Model([FixedLosses("past", [0.1], [1], policy_inceptions=[0.2])]), "not be after its loss"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
