"""Kreps's rule: cut writings by 20% if the midyear claim count is 75% of last year's. Compared with no rule."""

from generators import Lognormal
from reports import Count, Review, Total, compare
from timeline import Component, Model, Select


class Line(Component):
    """Eight claims a year for each unit of exposure."""

    emits = "DPL"
    severity = Lognormal(mu=11, sigma=1)

    def rate(self, context):
        return 8 * context.latest("EXP", default=1)

    def on_arrival(self, context):
        context.emit("DPL", context.draw(self.severity))


class Writings(Component):
    emits = "EXP"
    listens = Select(source="midyear")

    def __init__(self, cut):
        self.cut = cut

    def on_event(self, context, event):
        if event.amount >= 0.75 * context.latest("RPT", source="last year"):
            context.emit("EXP", 1 - self.cut)


reviews = [
    Review("last year", Count("DPL", per="claim"), at=[1]),
    Review("midyear", Count("DPL", per="claim"), at=[1.5], over=0.5),
]
model = Model([Line(), reviews, Writings(cut=0.2)], horizon=2)
without_rule = Model([Line(), reviews, Writings(cut=0)], horizon=2)
reports = {"second year": Total("DPL", between=(1, 2))}

if __name__ == "__main__":
    programmes = {"no rule": without_rule, "cut by 20%": model}
    print(compare({name: each.simulate(4000, reports, seed=1) for name, each in programmes.items()}, "second year"))
