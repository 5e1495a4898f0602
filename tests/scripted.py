"""Components that play a script, and results made from given values, for testing reports against hand figures."""

import math

import numpy as np

from timeline import Component, Model, Results
from timeline.batch.plan import Column


class Book(Component):
    """Emits each (time, code, amount)."""

    def __init__(self, entries, name="book", tags=None):
        super().__init__(name)
        self.entries, self.tags = entries, tags
        self.emits = sorted({code for _, code, _ in entries})

    def start(self, context):
        for entry in self.entries:
            context.alarm(entry[0], entry, run_off=True)

    def on_alarm(self, context, alarm):
        context.emit(*alarm.note[1:])


class Claims(Component):
    """Each claim is (occurred, reported, [(time, payment), ...]), and may add its policy's inception."""

    emits = ("DIL", "DPL")

    def __init__(self, claims, name="claims", tags=None):
        super().__init__(name)
        self.claims, self.tags = claims, tags

    def start(self, context):
        for claim in self.claims:
            context.alarm(claim[1], claim, run_off=True)

    def on_alarm(self, context, alarm):
        occurred, _, payments, *inception = alarm.note
        outlet = context._outlets["DIL"]
        claim = outlet.claim(context._clock.count, occurred, context.now, None, None)
        claim.policy_inception = inception[0] if inception else None
        opened = outlet.channel(None, None, claim).publish(float(sum(paid for _, paid in payments)), None, claim, None)
        for time, paid in payments:
            context.schedule(time, "DPL", paid, cause=opened)


def history_of(*components, horizon=1, start=None):
    return Model(components, horizon, start=start).realize(seed=0).finish()


def results_of(weights=None, cells=None, tail_index=math.inf, sampling="random", **values):
    arrays = {name: np.array(each, dtype=float) for name, each in values.items()}
    columns = {name: Column(name, cells if each.ndim > 1 else None, tail_index) for name, each in arrays.items()}
    return Results(arrays, columns, 0, None, None if weights is None else np.array(weights), sampling=sampling)
