import math
import pickle
import traceback

import pytest
from sample_models import component, xs_model

from contracts import ExcessOfLoss
from generators import FixedLosses, Lognormal, Losses, Poisson
from reports import Count, Total
from timeline import Component, Model, ModelError, RunawayError, Select

PAST = FixedLosses("past", times=[0.5], amounts=[9], tags={"line": "fire"})
GROSS = {"gross": Total("DPL")}


def layer(**terms):
    return ExcessOfLoss("xs", **{"covers": "past", "limit": 5, "retention": 1} | terms)


def hearing(hook, **members):
    return Model([PAST, component(**{"listens": "DPL", "emits": "FEE", "on_event": lambda c, e: hook(c)} | members)])


def with_rate(rate):
    return Model([component(emits="FEE", rate=rate, on_arrival=lambda context: None)])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: layer(share=80), r"ExcessOfLoss 'xs': share must be between 0 and 1, got 80 \(did you mean 0.8\?\)"),
        (lambda: layer(retention=-1), "ExcessOfLoss 'xs': retention must .*, got -1"),
        (lambda: layer(limit=math.nan), "ExcessOfLoss 'xs': limit must .*, got nan"),
        (lambda: layer(limit="5"), "ExcessOfLoss 'xs': limit must be a number, got '5'"),
        (lambda: Model([PAST, PAST]), "name must be unique, got 'past'"),
        (lambda: Model([PAST, layer(covers="pats")]), r"'xs': covers must .*, got 'pats' \(did you mean 'past'\?\)"),
        (lambda: Model([PAST, layer(covers=["past", "zzz"])]), "'xs': covers must .*, got 'zzz'"),
        (lambda: Model([PAST, layer(covers={"line": "Fire"})]), r"'xs': covers .* got 'Fire' \(did you mean 'fire'"),
        (lambda: Model([PAST, layer(covers={"lines": "fire"})]), r"'xs': covers .* got 'lines' \(did you mean 'line'"),
        (lambda: Model([PAST, layer(inuring=["lower"])]), "'xs': inuring must name a component.*, got 'lower'"),
        (lambda: Model([PAST], horizon=-1), "Model: horizon must be positive and finite, got -1"),
        (lambda: Model([PAST], start=2024), "Model: start must be a date, got 2024"),
        (lambda: Model([Component]), r"must be a Component.*did you mean Component\(\)"),
        (lambda: Model([PAST]).simulate(5, {"x": Total("DLP")}), r"Total\('DLP'\).*got 'DLP' \(did you mean 'DPL'"),
        (lambda: Model([PAST]).simulate(5, {"x": Total("CPL")}), "must have a code that the model emits, got 'CPL'"),
        (lambda: Model([PAST]).simulate(5, {"x": Total(["DPL", "LEA"])}), "got 'LEA'"),
        (lambda: Model([PAST, layer()]).simulate(5, {"x": Total("CPL", source="past")}), "'past' emits, got 'CPL'"),
        (lambda: Model([PAST]).simulate(5, [Total("DPL")]), "reports must map names to reports"),
        (lambda: Model([PAST]).simulate(0, GROSS), "realizations must be a whole number from 1 .*, got 0"),
        (lambda: Model([PAST]).simulate(10**14, GROSS), "realizations must have results that fit in memory.*summarize"),
        (lambda: Model([PAST]).simulate(5, GROSS, seed=-1), "seed must be a whole number, zero or more, got -1"),
        (lambda: Model([PAST]).simulate(5, GROSS, workers=0), "workers must be a whole number, one or more, got 0"),
        (lambda: Model([PAST]).simulate(5, GROSS, workers="all"), "workers must be a number of processes or a Dask"),
        (lambda: Model([PAST]).simulate(5, GROSS, sampling="halton"), "sampling must be one of .*, got 'halton'"),
        (lambda: Model([PAST]).simulate(5, GROSS).replay(5), "index must be a whole number from 0 to 4, got 5"),
        (lambda: Model([PAST]).realize().finish().select("dpl"), r"got 'dpl' \(did you mean 'DPL'"),
        (lambda: hearing(print, listens="DLP"), r"Mine 'mine': listens must .*, got 'DLP'"),
        (lambda: hearing(print, listens=()), "Mine 'mine': it has on_event, so it must have listens"),
        (lambda: hearing(print, on_arival=print), r"got 'on_arival' \(did you mean 'on_arrival'"),
        (lambda: hearing(print, rate=6), "Mine 'mine': rate must be a method"),
    ],
)
def test_it_is_refused_by_name_rule_and_value(build, message):
    with pytest.raises(ModelError, match=message):
        build()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (hearing(lambda c: c.schedule(c.now - 2, "FEE")), r"a scheduled time must be now \(0.5\) or later.*got -1.5"),
        (hearing(lambda c: c.schedule(math.nan, "FEE")), "a scheduled time must be now .* got nan"),
        (hearing(lambda c: c.emit("FEE", math.inf)), "the amount of a FEE event must be a finite number, got inf"),
        (hearing(lambda c: c.emit("FEE", None)), "the amount of a FEE event must be a number, got None"),
        (hearing(lambda c: c.emit("FEES")), r"an event's code must be in its emits, got 'FEES' \(did you mean 'FEE'"),
        (hearing(lambda c: c.emit("FEE", tags={"region": "FL"})), "an event's tags must be among those it declares"),
        (hearing(lambda c: c.emit("FEE", cause=3)), "cause must be an event or None, got 3"),
        (hearing(lambda c: c.alarm(0.7)), "it sets an alarm, so it must have on_alarm"),
        (hearing(lambda c: c.cancel(None)), "what it cancels must come from its own"),
        (hearing(lambda c: c.latest("FEE")), "there is no FEE event to look back at yet; give a default"),
        (hearing(lambda c: c.latest("EXP", default=1)), "got 'EXP'"),
        (hearing(lambda c: c.value_at(0.6, "DPL")), r"a look-back must be to now \(0.5\) or earlier, got 0.6"),
        (with_rate(lambda c: -3.0), "its rate must be zero or more, and finite, got -3"),
        (with_rate(lambda c: None), "its rate must be a number, got None"),
        (with_rate(lambda c: c.now), r"rate\(\) must not read the time"),
        (with_rate(lambda c: c.stream.uniform()), r"rate\(\) must not draw"),
        (with_rate(lambda c: c.emit("FEE")), r"rate\(\) must not emit"),
    ],
)
def test_a_hook_that_breaks_a_rule_is_named(model, message):
    with pytest.raises(ModelError, match=f"Mine 'mine'.*{message}"):
        model.realize().finish()


def test_a_runaway_cascade_stops_at_its_limit():
    echo = component(listens=["DPL", "ECHO"], emits="ECHO", on_event=lambda context, event: context.emit("ECHO"))
    with pytest.raises(RunawayError, match=r"'mine'.*max_cascade=500 .*Model\(max_cascade"):
        Model([PAST, echo], max_cascade=500).realize().finish()


def test_an_exploding_rate_stops_at_its_limit():
    explosive = component(
        emits="HIT",
        rate=lambda context: 50 * (1 + context.so_far(Count("HIT"))) ** 2,
        on_arrival=lambda context: context.emit("HIT"),
    )
    with pytest.raises(RunawayError, match=r"'mine'.*max_events=1,000 "):
        Model([explosive], max_events=1000).simulate(3, {"hits": Count("HIT")}, seed=1)


def test_an_alarm_that_never_stops_is_caught_though_it_emits_nothing():
    stuck = component(
        start=lambda context: context.alarm(0), on_alarm=lambda context, alarm: context.alarm(context.now)
    )
    with pytest.raises(RunawayError, match="max_events=1,000 "):
        Model([stuck], max_events=1000).realize().finish()


def test_the_limit_on_events_can_be_raised():
    busy = [Losses("busy", Poisson(40_000), Lognormal(0, 1))]
    with pytest.raises((RunawayError, ModelError), match="max_events"):
        Model(busy, max_events=39_000).simulate(1, GROSS, seed=1)
    assert Model(busy, max_events=42_000).simulate(1, {"n": Count("DPL")}, seed=1, self_check=False)["n"][0] > 39_000


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_in_a_hook_keeps_its_traceback_and_says_where(workers):
    def fragile(context, event):
        return 1 / (context.index - 17)

    model = xs_model(component(listens=Select("DPL"), on_event=fragile))
    with pytest.raises(ZeroDivisionError) as caught:
        model.simulate(50, GROSS, seed=1, workers=workers)
    loss = xs_model().realize(1, 17).finish()[0]
    assert (
        caught.value.__notes__[0] == f"In realization 17, at time {loss.time:.7f}, while 'mine' was handling {loss!r}."
    )
    assert traceback.extract_tb(caught.tb)[-1].name == "fragile"
    assert 0 < len(caught.value.results) <= 17


def test_a_realization_that_has_failed_shows_its_history_and_goes_no_further():
    run = hearing(lambda context: 1 / 0).realize()
    with pytest.raises(ZeroDivisionError):
        run.step()
    assert [event.amount for event in run.history] == [9]
    with pytest.raises(RuntimeError, match="realize it again"):
        run.step()


def test_a_hook_that_would_never_run_is_refused():
    def waits(context):
        yield context.emit("FEE", 1)

    async def awaits(context):
        context.emit("FEE", 1)

    class Watched(ExcessOfLoss):
        def on_event(self, context, event):
            print(event)

    for hook in (waits, awaits):
        with pytest.raises(ModelError, match="must be a plain method, with no yield or async, got 'start'"):
            Model([component(emits="FEE", start=hook)])
    with pytest.raises(ModelError, match="Watched 'xs': a subclass of a built-in must add no hook, got 'on_event'"):
        Model([PAST, Watched("xs", covers="past", limit=5, retention=1)])


@pytest.mark.parametrize("option", ["progress", "self_check"])
def test_a_switch_must_be_true_or_false(option):
    with pytest.raises(ModelError, match=f"Model.simulate: {option} must be True or False, got 'no'"):
        Model([PAST]).simulate(1, GROSS, **{option: "no"})


def test_the_longest_chain_of_arithmetic_runs_and_a_longer_one_is_refused(tmp_path):
    longest = sum(Total("DPL", between=(0, 1 + year)) for year in range(100))
    results = Model([PAST]).simulate(2, {"sum": pickle.loads(pickle.dumps(longest))}, checkpoint=tmp_path)
    assert results["sum"].tolist() == [900, 900]
    with pytest.raises(ModelError, match="must be at most 100 long, got 101"):
        longest + 1
