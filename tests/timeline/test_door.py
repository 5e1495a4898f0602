"""Plain-Python components: look-back, claims, state, and Kreps's two examples."""

import math
import runpy

import numpy as np
import pytest
from sample_models import component, xs_model
from scipy import stats
from support import PROJECT, assert_mean, sample_size

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import Count, Total
from timeline import Component, Model, ModelError, Select

PAST = FixedLosses("past", times=[0.1, 0.4, 0.6], amounts=[380, 260, 600])


def example(name):
    return runpy.run_path(str(PROJECT / "examples" / f"{name}.py"))


def noting(look, listens="DPL", **members):
    """Emits what `look` sees at each event."""
    members |= {"listens": listens, "on_event": lambda context, event: context.emit("SAW", look(context))}
    return component(emits="SAW", **members)


def seen(*components):
    model = Model(components)
    amounts = [event.amount for event in model.realize().finish().select("SAW")]
    assert model.simulate(2, {"saw": Total("SAW")})["saw"].tolist() == [sum(amounts)] * 2
    return amounts


def test_latest_value_at_and_any_report_so_far():
    assert seen(PAST, noting(lambda context: context.latest("DPL"))) == [380, 260, 600]
    assert seen(PAST, noting(lambda context: context.value_at(context.now - 0.25, "DPL", default=-1))) == [-1, 380, 380]
    assert seen(PAST, noting(lambda context: context.so_far(Total("DPL") / Count("DPL")))) == [380, 320, 1240 / 3]


def test_what_a_contract_paid_on_the_current_event():
    layer = ExcessOfLoss("xs", covers="past", limit=200, retention=300, share=0.5)
    assert seen(PAST, layer, noting(lambda context: context.paid_by("xs"), after="xs")) == [40, 0, 100]
    with pytest.raises(ModelError, match="Mine 'mine': after must list 'xs'"):
        seen(PAST, layer, noting(lambda context: context.paid_by("xs")))


def test_a_look_back_that_is_different_every_time_agrees_with_its_replay():
    model = xs_model(noting(lambda context: context.so_far(Total("DPL", between=(context.now - 0.3, None)))))
    results = model.simulate(40, {"saw": Total("SAW")}, seed=2)
    losses = results.replay(39).select("DPL")
    expected = sum(each.amount for loss in losses for each in losses if loss.time - 0.3 <= each.time <= loss.time)
    assert results["saw"][39] == pytest.approx(expected)
    assert [Total("SAW").evaluate(results.replay(index)) for index in range(40)] == results["saw"].tolist()


def test_a_look_back_survives_a_bare_except():
    def look(context):
        try:
            return context.latest("DPL")
        except BaseException:
            return -1

    assert seen(PAST, noting(look)) == [380, 260, 600]


def test_a_listener_hears_only_amounts_above_its_floor_and_each_event_once():
    listens = [Select("DPL", above=380), Select("DIL", source="past", above=300)]
    assert seen(PAST, noting(lambda context: context.now, listens)) == [0.1, 0.6]


def test_running_never_changes_a_component_and_each_realization_starts_from_it_as_built():
    class Counting(Component):
        listens, emits = "DPL", "SAW"

        def __init__(self):
            self.count = 10
            self.amounts = []

        def on_event(self, context, event):
            self.count += 1
            self.amounts.append(event.amount)
            context.state.total = getattr(context.state, "total", 0) + 100
            context.emit("SAW", self.count + len(self.amounts) + context.state.total)

    counting = Counting()
    assert seen(PAST, counting) == [112, 214, 316]
    assert vars(counting) == {"count": 10, "amounts": []}


def test_a_component_gets_a_numpy_generator_of_its_own():
    def start(context):
        assert isinstance(context.rng, np.random.Generator)
        context.emit("SAW", context.rng.gamma(3))

    results = Model([component(emits="SAW", start=start)]).simulate(2000, {"saw": Total("SAW")}, seed=1)
    assert stats.kstest(results["saw"], stats.gamma(3).cdf).pvalue > 1e-4
    assert results.replay(77)[0].amount == results["saw"][77]


def test_a_components_own_claim_is_ceded_on_its_cumulative_payments_and_incurred_once():
    def open_claim(context, alarm):
        claim = context.emit("DIL", 100)
        context.schedule(0.7, "DPL", 60, cause=claim)
        context.schedule(1.7, "DPL", 40, cause=claim)

    line = component(emits=["DIL", "DPL"], start=lambda context: context.alarm(0.5), on_alarm=open_claim)
    history = Model([line, ExcessOfLoss("xs", covers="mine", limit=25, retention=50)]).realize().finish()
    assert [(event.time, event.amount) for event in history.select("CPL")] == [(0.7, 10), (1.7, 15)]
    assert Total("DIL").evaluate(history) == 100


def test_a_loss_caused_by_a_loss_must_say_whether_it_is_a_new_claim():
    def extra(**choice):
        listens = Select("DPL", source="past", above=500)
        return component(
            listens=listens, emits="DPL", on_event=lambda context, event: context.emit("DPL", 50, **choice)
        )

    layer = ExcessOfLoss("xs", covers=["past", "mine"], limit=1000, retention=610)
    assert Total("CPL").evaluate(Model([PAST, layer, extra(new_claim=False)]).realize().finish()) == 40
    assert Total("CPL").evaluate(Model([PAST, layer, extra(new_claim=True)]).realize().finish()) == 0
    with pytest.raises(ModelError, match="Mine 'mine': new_claim must be given"):
        Model([PAST, layer, extra()]).realize().finish()


def test_kreps_line_b_runs_while_the_latest_line_a_loss_is_large():
    kreps = example("dependent_lines")
    results = kreps["model"].simulate(sample_size(40_000), {"b": Count("DPL", source="line B")}, seed=1)
    lomax = stats.lomax(1.25, scale=1e5)
    large = (lomax.sf(1e6) - lomax.sf(1e7)) / (lomax.sf(5e4) - lomax.sf(1e7))
    assert 1 - large == pytest.approx(0.9219, abs=5e-5)
    # Line B is on at time t if line A has had a loss and its latest was large.
    assert_mean(results["b"], 30 * large * (1 - (1 - math.exp(-6)) / 6))


def test_writing_stops_after_four_hurricanes():
    rule = example("stop_writing")
    results = rule["model"].simulate(sample_size(40_000), {"hit": Count("DPL"), "storms": Count("STORM")}, seed=1)
    assert results["storms"].max() > 4
    assert np.array_equal(results["hit"], np.minimum(results["storms"], 4))
    assert_mean(results["hit"], sum(stats.poisson(3).sf(n) for n in range(4)))


def test_a_component_may_give_its_own_attributes_everyday_names():
    class Dividend(Component):
        emits = "DIV"
        weights, running, check = [0.25, 0.75], 100, True

        def start(self, context):
            self.declare(context)

        def declare(self, context):
            context.emit("DIV", self.running * self.weights[self.check])

    assert Model([Dividend()]).simulate(2, {"paid": Total("DIV")}, seed=1)["paid"].tolist() == [75, 75]
