"""Running a realization to a time or an event, and reading a component's state on the way."""

from itertools import pairwise

import pytest

from contracts import ExcessOfLoss
from generators import FixedLosses, Index, Lognormal, Losses, Pattern, Poisson
from timeline import Component, Model, ModelError

LOSSES = FixedLosses("fire", times=[0.2, 0.5, 0.7, 1.5], amounts=[380, 150, 260, 600])
LAYER = ExcessOfLoss(
    "xs",
    covers="fire",
    limit=100,
    retention=200,
    aggregate_retention=30,
    share=0.8,
    premium=10,
    reinstatements=[1, 0.5],
)


class Quiet(Component):
    """Most of its alarms emit nothing, so one step passes over many."""

    emits = "NOTE"

    def start(self, context):
        context.every(0.05)

    def on_alarm(self, context, alarm):
        if alarm.count % 7 == 6:
            context.emit("NOTE", context.stream.uniform())


BUSY = Model(
    [
        Losses("fire", Poisson(3), Lognormal(5, 1), payments=Pattern([0.5, 0.5])),
        Index("prices", growth=0.03, volatility=0.02, every="year"),
        LAYER,
        Quiet(),
    ],
    horizon=2,
)


@pytest.mark.parametrize("index", range(5))
def test_running_to_times_cuts_the_history_there_and_changes_nothing(index):
    whole, run = BUSY.realize(1, index).finish(), BUSY.realize(1, index)
    times = [0, 0.1, 0.12, 0.3, 1, 1, 1.99, 2, 2.5, 9]
    for opens, closes in pairwise(times):
        assert run.run_to(closes) == [event for event in whole if opens <= event.time < closes]
        assert run.now == closes
        assert all(entry.time >= closes and entry.source for entry in run.schedule)
    assert run.finished
    assert run.finish() == whole


def test_run_to_takes_a_date_and_refuses_the_past():
    run = Model([LOSSES], horizon=2, start="2027-01-01").realize(1)
    assert [event.amount for event in run.run_to("2028-01-01")] == [380, 150, 260]
    with pytest.raises(ModelError, match=r"must not be before now, at 1\.0000000 on 2028-01-01, got 0\.5"):
        run.run_to(0.5)
    assert not run.failed
    assert run.step()[0].amount == 600


def test_run_to_next_stops_after_the_cascade_or_at_the_end():
    run = Model([LOSSES, LAYER], horizon=2).realize(1)
    assert [event.code for event in run.run_to_next("CPL")] == ["CPP", "DPL", "CPL", "RPP"]
    assert run.run_to_next("DPL", above=300).select("DPL")[-1].amount == 600
    assert run.run_to_next(source="xs") == []
    with pytest.raises(ModelError, match="did you mean 'CPL'"):
        run.run_to_next("cpl")


def test_it_is_finished_when_only_an_unneeded_index_is_waiting():
    run = Model([Index("prices", growth=0.03, every="year")], horizon=2).realize(1)
    run.step()
    assert not run.finished
    run.step()
    assert run.finished
    assert run.schedule == ()
    assert run.step() == []


def test_state_of_a_contract():
    run = Model([LOSSES, LAYER], horizon=2).realize(1)
    [fresh] = run.state("xs").years
    assert (fresh["limit_left"], fresh["aggregate_retention_left"], fresh["reinstatements_used"]) == (300, 30, 0)

    run.run_to(0.9)  # 100 and 60 reach the layer, less 30
    state = run.state("xs")
    [year] = state.years
    assert (year["limit_left"], year["aggregate_retention_left"]) == (170, 0)
    assert year["reinstatements_used"] == pytest.approx(1.3)
    assert state.totals == pytest.approx({"CPP": 10, "CPL": 104, "CIL": 104, "RPP": 11.5})

    run.finish()
    assert [year["limit_left"] for year in run.state("xs").years] == [170, 230]


def test_state_of_any_component_and_levels_are_not_added():
    run = Model([LOSSES, Index("prices", growth=0.1, every="year")], horizon=2).realize(1)
    run.finish()
    assert run.state("fire").totals["DPL"] == 1390
    assert run.state("prices").totals == {}
    assert run.state("prices").latest == pytest.approx({"IDX": 1.1})
    with pytest.raises(ModelError, match="did you mean 'fire'"):
        run.state("fir")
