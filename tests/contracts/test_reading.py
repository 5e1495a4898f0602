"""What other components can learn of a contract, and what it asks of them."""

import pytest
from slips import Posts, amounts, run

import contracts as c
from generators import FixedLosses
from timeline import Component, Model, ModelError

STORM = FixedLosses("past", [0.1, 0.2], [30, 10], occurrences=["a", "a"])
LAYER = {"covers": "past", "limit": 10, "retention": 15}


class Reader(Component):
    emits, listens, after = "SAW", "DPL", "it"

    def __init__(self, code="CPL"):
        self.code = code

    def on_event(self, context, event):
        context.emit("SAW", context.paid_by("it", self.code))


class Slow(Component):
    name, listens, emits = "it", "DPL", "CPL"

    def on_event(self, context, event):
        context.schedule(0.5, "CPL", 1)


@pytest.mark.parametrize(
    ("programme", "reason"),
    [
        (c.CatCover("it", **LAYER), "takes the losses of an occurrence together"),
        (c.ExcessOfLoss("it", **LAYER, clauses=[c.RecoveryDelay(0.1)]), "has a RecoveryDelay"),
        (c.StopLoss("it", covers="past", limit=1, retention=1, subject_premium="income"), "as each year closes"),
        ([c.CatCover("cat", **LAYER), c.QuotaShare("it", covers="past", share=0.5, inuring="cat")], "net of 'cat'"),
        (Slow(), "must answer each loss at once"),
    ],
)
def test_paid_by_is_refused_where_it_would_miss_a_payment(programme, reason):
    with pytest.raises(ModelError, match=reason):
        run(STORM, Posts("income", "DEP", [(0.5, 20)]), programme, Reader())


def test_paid_by_reads_the_incurred_side_of_a_delayed_recovery():
    layer = c.ExcessOfLoss("it", **LAYER, clauses=[c.RecoveryDelay(0.1)])
    assert amounts(run(STORM, layer, Reader("CIL")), "SAW") == [10, 0]


def test_a_component_is_declared_once_however_many_contracts_look_at_it():
    asked = []

    class Income(Posts):
        def declare_in(self, model):
            asked.append(self.name)
            return super().declare_in(model)

    quota = c.QuotaShare("a quota", covers="past", share=0.5, subject_premium="income", inuring="cat")
    Model([STORM, Income("income", "DEP", [(0.5, 20)]), c.CatCover("cat", **LAYER), quota])
    assert asked == ["income"]
