"""Kreps's layer (5.1) written for two years: annual terms that renew, under one limit for the whole term."""

from contracts import ExcessOfLoss, Instalments, TermAggregate
from generators import Losses, Pareto, Poisson
from reports import Total
from timeline import Model

model = Model(
    [
        Losses("auto", Poisson(6), Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000)),
        ExcessOfLoss(
            "xs",
            covers="auto",
            limit=100_000,
            retention=400_000,
            aggregate_retention=50_000,
            aggregate_limit=300_000,
            share=0.8,
            premium=75_000,
            clauses=[TermAggregate(limit=450_000), Instalments(2)],
        ),
    ],
    horizon=2,
)
reports = {
    "first year": Total("CPL", between=(0, 1)),
    "second year": Total("CPL", between=(1, 2)),
    "reinsurer's result": Total("CPP") - Total("CPL"),
}

if __name__ == "__main__":
    results = model.simulate(100_000, reports, seed=1)
    print(results.summary())
    worst = results.replay(results["reinsurer's result"].argmin())
    print(f"\nThe reinsurer's worst term:\n{worst.select(source='xs')}")
