"""The rules of the timeline: order, cascades, horizon and run-off, random mode, tags."""

import math

import pytest
from sample_models import component
from support import assert_mean, assert_share, sample_size

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import Count, Total
from timeline import Model, ModelError, Output, Phase, Select


def at(name, time, code, amount=1.0, **members):
    return component(name, **{"emits": code, "start": lambda context: context.schedule(time, code, amount)} | members)


def answering(name, heard, code, **members):
    return component(name, listens=heard, emits=code, on_event=lambda context, event: context.emit(code), **members)


def codes(*components, **options):
    return [event.code for event in Model(components, **options).realize(1).finish()]


def test_levels_then_flows_then_reviews_then_first_scheduled():
    review = at("a", 0.5, "REV", emits=Output("REV", phase=Phase.REVIEW))
    assert codes(review, at("c", 0.5, "TWO"), at("b", 0.5, "ONE"), at("d", 0.5, "EXP")) == ["EXP", "ONE", "TWO", "REV"]


def test_a_cascade_ends_before_the_next_event_at_the_same_instant():
    run = Model([at("a", 0.5, "A"), at("b", 0.5, "B"), answering("c", "A", "C"), answering("d", "C", "D")]).realize()
    assert [[event.code for event in run.step()] for _ in range(3)] == [["A", "C", "D"], ["B"], []]
    assert {event.time for event in run.history} == {0.5}


def test_listeners_hear_in_name_order_unless_they_declare_otherwise():
    source = at("source", 0, "A")
    assert codes(source, answering("y", "A", "Y"), answering("x", "A", "X")) == ["A", "X", "Y"]
    assert codes(source, answering("y", "A", "Y"), answering("x", "A", "X", after="y")) == ["A", "Y", "X"]


def test_a_cycle_of_inuring_is_refused():
    layers = [ExcessOfLoss(a, covers="past", limit=1, retention=1, inuring=[b]) for a, b in ("xy", "yx")]
    with pytest.raises(ModelError, match=r"ExcessOfLoss '.': inuring must not form a cycle, got '.' -> '.' -> '.'"):
        Model([FixedLosses("past", [0], [1]), *layers])


def test_nothing_new_occurs_at_the_horizon():
    assert codes(at("a", math.nextafter(1, 0), "IN"), at("b", 1, "OUT")) == ["IN"]


def test_what_is_set_off_runs_off_and_an_index_ticks_only_while_it_is_needed():
    later = component("later", listens="A", emits="B", on_event=lambda context, event: context.schedule(2.6, "B"))
    index = component(
        "index",
        emits="IDX",
        start=lambda context: context.every(0.5, run_off=True),
        on_alarm=lambda context, alarm: context.emit("IDX", alarm.count),
    )
    history = Model([at("a", 0.2, "A"), later, index]).realize().finish()
    assert [(event.time, event.amount) for event in history.select("IDX")] == [(n / 2, n) for n in range(6)]
    assert history[-1].code == "B"
    assert codes(index) == ["IDX", "IDX"]


def test_a_new_claim_set_off_for_after_the_horizon_does_not_occur():
    def aftershocks(context, event):
        for delay in (0.3, 0.6):
            context.schedule(context.now + delay, "DPL", 5, new_claim=True)

    tremor = component(listens=Select("DPL", source="quake"), emits="DPL", on_event=aftershocks)
    history = Model([FixedLosses("quake", [0.5], [9]), tremor]).realize().finish()
    assert [(event.time, event.claim.occurred) for event in history] == [(0.5, 0.5), (0.8, 0.8)]


def test_a_claim_that_has_arrived_is_reported_even_after_the_horizon():
    late = component(
        emits="DPL", rate=lambda context: 9, on_arrival=lambda context: context.schedule(context.now + 3, "DPL", 1)
    )
    claims = [event.claim for event in Model([late]).realize(1).finish()]
    assert claims
    assert all(claim.occurred < 1 and claim.reported == claim.occurred + 3 for claim in claims)


def test_the_schedule_shows_what_is_waiting_and_forgets_what_is_cancelled():
    def start(context):
        context.alarm(0.7)
        context.cancel(context.schedule(0.1, "FEE", 99))
        context.schedule(0.4, "FEE", 5)

    run = Model([component(emits="FEE", start=start, on_alarm=lambda context, alarm: context.emit("FEE", 7))]).realize()
    assert [(entry.time, entry.code, entry.amount) for entry in run.schedule] == [(0.4, "FEE", 5), (0.7, None, None)]
    assert "TBD" in str(run.schedule)
    assert [event.amount for event in run.finish()] == [5, 7]
    assert not run.schedule


def test_a_regular_alarm_can_cancel_itself():
    def ring(context, alarm):
        context.emit("FEE", alarm.time)
        if alarm.count == 2:
            context.cancel(alarm)

    model = Model([component(emits="FEE", start=lambda context: context.every(0.125), on_alarm=ring)])
    assert [event.amount for event in model.realize().finish()] == [0, 0.125, 0.25]


def test_random_mode_is_piecewise_poisson():
    def exposure(context):
        for time, level in [(0, 8), (0.25, 0), (0.5, 2)]:
            context.schedule(time, "EXP", level)

    line = component(
        "a", emits="HIT", rate=lambda context: context.latest("EXP"), on_arrival=lambda context: context.emit("HIT")
    )
    model = Model([line, component("z", emits="EXP", start=exposure)])
    windows = {"early": (0, 0.25), "off": (0.25, 0.5), "late": (0.5, 1)}
    results = model.simulate(
        sample_size(40_000), {name: Count("HIT", between=w) for name, w in windows.items()}, seed=1
    )
    assert not results["off"].any()
    assert_mean(results["early"], 2)
    assert_mean(results["late"], 1)
    assert_share(results["early"] + results["late"] == 0, math.exp(-3))


def test_a_rate_is_not_asked_for_on_events_that_it_has_not_looked_at():
    asked = []
    quiet = component("quiet", rate=lambda context: asked.append(1) or 0.0, on_arrival=lambda context: None)
    assert len(codes(quiet, FixedLosses("past", [0.1, 0.2, 0.3], [1, 1, 1]))) == 3
    assert asked == [1]


def test_tags_pass_down_a_cascade_and_a_components_own_win():
    losses = FixedLosses("past", [0.1], [9], tags={"line": "fire", "desk": "direct"})
    layer = ExcessOfLoss("xs", covers={"line": "fire"}, limit=5, retention=1, tags={"desk": "ceded"})
    history = Model([losses, layer, answering("clerk", "CPL", "MEMO")]).realize().finish()
    assert history[-1].tags == {"line": "fire", "desk": "ceded"}
    assert Count("MEMO", tags={"line": "fire"}).evaluate(history) == 1


def test_codes_match_exactly_and_a_claim_paid_at_once_is_incurred_too():
    history = Model([FixedLosses("past", [0.1], [9]), at("other", 0.2, "DPL B", 100)]).realize().finish()
    assert len(history) == 2
    assert [Total(code).evaluate(history) for code in ("DPL", "DIL", ["DIL", "DPL"])] == [9, 9, 9]
