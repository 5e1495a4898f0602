"""The benchmark's models: their terms, their exact answers, and timeline-sim's way of running each."""

from typing import NamedTuple

from contracts import ExcessOfLoss
from generators import Exponential, Follows, Lognormal, Losses, Poisson, RandomPayments
from reports import Total
from timeline import Component, Model, Select


class Layer(NamedTuple):
    limit: float
    retention: float
    aggregate_retention: float
    aggregate_limit: float
    reinstatements: int = 0  # each at 100% of a premium of RATE_ON_LINE


class Book(NamedTuple):
    rate: float
    mu: float
    sigma: float
    layers: list[Layer]


def reinstated(count, *layers):
    return [Layer(limit, retention, 0.0, (count + 1) * limit, count) for limit, retention in layers]


RATE_ON_LINE = 0.1
XS = Book(6.0, 12.0, 1.3, [Layer(1e5, 4e5, 5e4, 3e5)])
TOWER = Book(50.0, 8.91, 1.78, reinstated(2, (1e5, 1e5), (3e5, 2e5), (5e5, 5e5), (1e6, 1e6), (3e6, 2e6)))
CAT_LAYERS = reinstated(1, (2e6, 3e6), (5e6, 5e6), (10e6, 10e6))

# By Fourier transform and quadrature: gross, then ceded by layer, then reinstatement premium by layer.
EXACT = {
    "xs": [2_273_337.26, 89_994.57],
    "tower": [1_805_274]
    + [204_213.34, 249_233.17, 127_996.70, 78_303.84, 49_709.72]
    + [16_161.32, 23_545.10, 12_706.23, 7_824.86, 4_970.86],
    "feedback": [3_043_574.94],
    "plugin": [2_273_337.26, 89_994.57],
}


def under_layers(losses, layers):
    contracts = []
    for number, layer in enumerate(layers):
        terms = {"aggregate_retention": layer.aggregate_retention, "aggregate_limit": layer.aggregate_limit}
        if layer.reinstatements:
            terms = {"premium": RATE_ON_LINE * layer.limit, "reinstatements": [1.0] * layer.reinstatements}
        name = f"layer {number}"
        contracts.append(ExcessOfLoss(name, covers=losses.name, limit=layer.limit, retention=layer.retention, **terms))
    reports = {"gross": Total("DPL")}
    for code in ["CPL", "RPP"] if layers[0].reinstatements else ["CPL"]:
        reports |= {f"{code} {each.name}": Total(code, source=each.name) for each in contracts}
    return Model([losses, *contracts]), reports


def line(book, **terms):
    return Losses("A", Poisson(book.rate), Lognormal(book.mu, book.sigma), **terms)


def feedback():
    payments = RandomPayments(further=Poisson(5.4), gap=Exponential(mean=0.25))
    while_large = Follows(Select("DIL", source="A"), lambda loss: 30.0 if loss > 1e6 else 0.0)
    line_b = Losses("B", while_large, Lognormal(XS.mu, XS.sigma), payments=payments)
    return Model([line(XS, payments=payments), line_b]), {"gross": Total("DPL")}


class OwnLayer(Component):
    """The layer of `xs`, as a user would write it."""

    listens = Select("DPL", above=4e5)
    emits = "CPL"

    def start(self, context):
        self.burnt = self.ceded = 0.0

    def on_event(self, context, event):
        self.burnt += min(event.amount - 4e5, 1e5)
        due = min(max(self.burnt - 5e4, 0.0), 3e5)
        if due > self.ceded:
            context.emit("CPL", due - self.ceded)
            self.ceded = due


MODELS = {
    "xs": lambda: under_layers(line(XS), XS.layers),
    "tower": lambda: under_layers(line(TOWER), TOWER.layers),
    "feedback": feedback,
    "plugin": lambda: (Model([line(XS), OwnLayer()]), {"gross": Total("DPL"), "ceded": Total("CPL")}),
}
