"""What the contract tests share: losses and premiums that follow a script, and short ways to read the result."""

from dataclasses import dataclass, field

import pytest

from timeline import Component, Model, Output

approx = pytest.approx
HOUR = 1 / (365.25 * 24)


@dataclass
class Loss:
    """`moves` are (time, code, amount). The claim is reported with the first."""

    moves: list
    tags: dict | None = None
    storm: str | None = None
    facts: dict = field(default_factory=dict)


def paid(time, amount, tags=None, storm=None, **facts):
    return Loss([(time, "DPL", amount)], tags, storm, facts)


def in_parts(time, payments, tags=None, storm=None, **facts):
    """Reserved in full at `time`, then paid by (time, amount)."""
    reserve = (time, "DIL", sum(amount for _, amount in payments))
    return Loss([reserve, *((when, "DPL", amount) for when, amount in payments)], tags, storm, facts)


class Script(Component):
    """`storms` gives a catastrophe's published details. Each ends with its last claim's first event."""

    def __init__(self, losses, name="past", storms=None, ends=True):
        self.name, self.losses, self.storms, self.ends = name, losses, storms or {}, ends
        tags = {}
        for loss in losses:
            for key, value in (loss.tags or {}).items():
                tags.setdefault(key, []).append(value)
        moved = sorted({code for loss in losses for _, code, _ in loss.moves} | {"DPL"})
        self.emits = [Output(code, tags=tags) for code in moved]
        self.emits += ["CAT", "END"] if any(loss.storm for loss in losses) else []

    def start(self, context):
        self.first, self.begun = {}, {}
        self.to_come = [loss.storm for loss in self.losses]
        for at, loss in enumerate(self.losses):
            for time, code, amount in loss.moves:
                context.alarm(time, (at, code, amount), run_off=True)

    def on_alarm(self, context, alarm):
        at, code, amount = alarm.note
        loss = self.losses[at]
        if at in self.first:
            context.emit(code, amount, cause=self.first[at], new_claim=False)
            return
        if loss.storm and loss.storm not in self.begun:
            self.begun[loss.storm] = context.emit("CAT", details=self.storms.get(loss.storm))
        self.first[at] = context.emit(code, amount, cause=self.begun.get(loss.storm), tags=loss.tags)
        for fact, value in loss.facts.items():
            setattr(self.first[at].claim, fact, value)
        self.to_come.remove(loss.storm)
        if loss.storm and self.ends and loss.storm not in self.to_come:
            context.emit("END", cause=self.begun[loss.storm])


class Posts(Component):
    """Events of one code, as (time, amount) or (time, amount, details)."""

    def __init__(self, name, code, entries, tags=None):
        self.name, self.emits, self.entries, self.tags = name, code, entries, tags

    def start(self, context):
        for time, amount, *details in self.entries:
            context.alarm(time, (amount, *details), run_off=True)

    def on_alarm(self, context, alarm):
        context.emit(self.emits, alarm.note[0], details=alarm.note[1] if alarm.note[1:] else None)


def run(*components, horizon=1, start=None):
    return Model(components, horizon, start=start).realize(seed=1).finish()


def amounts(history, code, source=None, **where):
    return [event.amount for event in history.select(code, source=source, **where)]


def total(history, code, source=None, **where):
    return sum(amounts(history, code, source, **where))


def dated(history, code, source=None):
    return [(event.time, approx(event.amount)) for event in history.select(code, source=source)]


def by_claim(history, code, source=None):
    """The total on each claim, in the order in which the claims were reported."""
    totals = {event.claim.id: 0.0 for event in history if event.claim is not None}
    for event in history.select(code, source=source):
        totals[event.claim.id] += event.amount
    return list(totals.values())
