"""Models that several tests share, among them random ones for properties."""

from hypothesis import strategies as st

from contracts import ExcessOfLoss
from generators import Exponential, Follows, Gamma, Lognormal, Losses, NegativeBinomial, Pareto, Poisson, RandomPayments
from reports import Count, Largest, Total
from timeline import Component, Model, Select

GROSS_AND_NET = {"gross": Total("DPL"), "net": Total("DPL") - Total("CPL"), "claims": Count("DPL")}


def xs_model(*others, **options):
    line = Losses("auto", frequency=Poisson(6), severity=Lognormal(mu=12, sigma=1.3))
    layer = ExcessOfLoss("xs", covers="auto", limit=1e5, retention=4e5, aggregate_retention=5e4, aggregate_limit=3e5)
    return Model([line, layer, *others], **options)


def component(name="mine", **members):
    """A plain component made of the given declarations and hooks, which take no `self`."""
    members = {key: staticmethod(value) if callable(value) else value for key, value in members.items()}
    return type("Mine", (Component,), members)(name)


class Surcharge(Component):
    """Uses all three modes, its own stream, cancelling, and look-backs that a batch meets only now and then."""

    emits = ["FEE", "AUD", "DPL"]
    listens = Select("CPL", above=5)
    tags = {"line": "fees"}

    def start(self, context):
        self.audit = None
        context.every("quarter")

    def rate(self, context):
        return 2 + context.so_far(Count("CPL"))

    def on_arrival(self, context):
        context.emit("DPL", context.draw(Exponential(mean=3)))

    def on_event(self, context, event):
        if self.audit:
            context.cancel(self.audit)
        self.audit = context.schedule(
            context.now + context.stream.uniform(), "AUD", event.id + len(event.cause.details)
        )
        if event.amount > 12:
            context.emit("FEE", context.so_far(Total("DPL", source="a")) + event.origin.amount)

    def on_alarm(self, context, alarm):
        context.emit("FEE", context.latest("DPL", source="b", default=1.0))


EVERY_KIND = {
    "paid": Total("DPL", discount=0.04),
    "incurred": Total("DIL", between=(0.25, 1.5)),
    "net": Total("DPL") - Total("CPL") + Total(["CPP", "RPP"]),
    "a": Total("CPL", tags={"line": "a"}),
    "largest": Largest("DPL"),
    "cessions": Count("CPL"),
    "fees": Total(["FEE", "AUD"]),
}

_sizes = st.sampled_from([Lognormal(2, 1), Pareto(2.5, 20), Gamma(0.7, 15), Lognormal(2, 1).between(5, 60)])
_payments = st.sampled_from([None, RandomPayments(further=Poisson(2), gap=Exponential(mean=0.4))])
_frequencies = st.sampled_from([Poisson(5), NegativeBinomial(mean=4, variance=9), Poisson(0)])


@st.composite
def components(draw):
    follower = Follows(Select("DIL", source="a"), lambda amount: 8.0 if amount > 10 else 1.0, initial=2)
    return [
        Losses("a", draw(_frequencies), draw(_sizes), payments=draw(_payments), tags={"line": "a"}),
        Losses("b", follower, draw(_sizes), payments=draw(_payments), tags={"line": "b"}),
        ExcessOfLoss(
            "under",
            covers="a",
            limit=draw(st.integers(3, 20)),
            retention=draw(st.integers(0, 12)),
            premium=3,
            reinstatements=[1.0, 0.5],
            pro_rata_time=draw(st.booleans()),
        ),
        ExcessOfLoss(
            "over",
            covers=["a", "b"],
            limit=25,
            retention=draw(st.integers(12, 20)),
            aggregate_retention=draw(st.integers(0, 5)),
            share=0.7,
            inuring=["under"],
        ),
        Surcharge(),
    ]
