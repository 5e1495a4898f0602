"""Kreps 5.2: line B has losses only while the latest loss of line A is above a million."""

from generators import Losses, Pareto, Poisson
from reports import Count, Total
from timeline import Component, Model

large_losses = Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000)


class LineB(Component):
    name = "line B"
    emits = "DPL"

    def rate(self, context):
        return 30 if context.latest("DPL", source="line A", default=0) > 1_000_000 else 0

    def on_arrival(self, context):
        context.emit("DPL", context.draw(large_losses))


model = Model([Losses("line A", frequency=Poisson(6), severity=large_losses), LineB()])
reports = {"all": Total("DPL"), "line B": Total("DPL", source="line B"), "B claims": Count("DPL", source="line B")}

if __name__ == "__main__":
    results = model.simulate(50_000, reports, seed=42)
    print(results.summary())
    print(f"\nThe first year with line B claims:\n{results.replay((results['B claims'] > 0).argmax())}")
