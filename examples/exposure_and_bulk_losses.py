"""One random exposure drives large losses, monthly bulk losses and premium together (Kreps 5.4)."""

from generators import (
    Beta,
    BulkLosses,
    Driven,
    Exponential,
    Exposure,
    Losses,
    Pareto,
    Poisson,
    Premiums,
    RandomPayments,
)
from reports import Total
from timeline import Model

model = Model(
    [
        Exposure("exposure", cv=0.1, growth=0.05, persistence=0.8),
        Losses(
            "large losses",
            frequency=Driven(Poisson(4), by="exposure"),
            severity=Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000),
            payments=RandomPayments(further=1, gap=Exponential(mean=1.2), fraction=Beta(6, 4)),
        ),
        BulkLosses("bulk losses", mean=1_000_000, cv=0.05, exposure="exposure"),
        Premiums("premium", mean=3_600_000, exposure="exposure"),
    ]
)
reports = {
    "premium": Total("DEP"),
    "large": Total("DPL", source="large losses"),
    "bulk": Total("DPL", source="bulk losses"),
    "loss ratio": Total("DPL") / Total("DEP"),
}

if __name__ == "__main__":
    print(model.realize(seed=1).finish().select(["EXP", "DPL"], between=(0, 0.5)), end="\n\n")
    print(model.simulate(50_000, reports, seed=1).summary())
