"""A management rule (Kreps 2): after four hurricanes in Florida, stop writing there."""

from generators import Lognormal
from reports import Count, Total
from timeline import Component, Model


class Florida(Component):
    """Storms come whether or not we write the business; they cost us in proportion to our exposure."""

    emits = ["STORM", "DPL"]

    def rate(self, context):
        return 3

    def on_arrival(self, context):
        damage = context.draw(Lognormal(mu=16, sigma=1))
        storm = context.emit("STORM", damage)
        if exposure := context.latest("EXP"):
            context.emit("DPL", exposure * damage, cause=storm)


class StopWriting(Component):
    emits = "EXP"
    listens = "STORM"

    def start(self, context):
        context.emit("EXP", 1)

    def on_event(self, context, event):
        if context.so_far(Count("STORM")) == 4:
            context.emit("EXP", 0)


model = Model([Florida(), StopWriting()])
reports = {"storms": Count("STORM"), "with the rule": Total("DPL"), "without it": Total("STORM")}

if __name__ == "__main__":
    results = model.simulate(10_000, reports, seed=42)
    print(results.summary())
    print(f"\nThe stormiest year:\n{results.replay(results['storms'].argmax())}")
