"""Components that play a script, and results made from given values, for testing reports against hand figures."""

import math

import numpy as np

from timeline import Claim, Component, Model, Phase, Results
from timeline.batch.plan import Column
from timeline.kernel.channel import Posting
from timeline.kernel.order import Reach
from timeline.kernel.process import Process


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

    def make_process(self, port):
        return _Claims(port, self)


class _Claims(Process):
    """A hook cannot give a claim any past it likes, so this goes to the kernel."""

    def __init__(self, port, terms):
        super().__init__(port.name, port.clock)
        self.incurred, self.paid = (port.channel(code, terms.tags) for code in terms.emits)
        self.claims = terms.claims

    def start(self):
        for occurred, reported, payments, *inception in self.claims:
            claim = Claim(0, occurred, reported, True, policy_inception=inception[0] if inception else None)
            self.clock.set(_Opening(self, claim, payments), reported)


class _Opening(Posting):
    def __init__(self, line, claim, payments):
        super().__init__(line.incurred, sum(paid for _, paid in payments), Phase.FLOW, Reach.RUN_OFF, None, claim)
        self.line, self.payments = line, payments

    def ring(self):
        self.claim.id = self.line.clock.count
        opened = self.channel.publish(self.amount, None, self.claim, None)
        for time, paid in self.payments:
            self.line.clock.set(Posting(self.line.paid, paid, Phase.FLOW, Reach.RUN_OFF, opened, self.claim), time)
        return math.inf


def history_of(*components, horizon=1, start=None):
    return Model(components, horizon, start=start).realize(seed=0).finish()


def results_of(weights=None, cells=None, tail_index=math.inf, sampling="random", **values):
    arrays = {name: np.array(each, dtype=float) for name, each in values.items()}
    columns = {name: Column(name, cells if each.ndim > 1 else None, tail_index) for name, each in arrays.items()}
    return Results(arrays, columns, 0, None, None if weights is None else np.array(weights), sampling=sampling)
