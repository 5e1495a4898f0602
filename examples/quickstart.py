"""Large motor losses under a layer (Kreps 5.1): one year in detail, then a million, then the worst of them."""

from contracts import ExcessOfLoss
from generators import Losses, Pareto, Poisson
from reports import Count, Total
from timeline import Model

large_losses = Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000)
model = Model(
    [
        Losses("auto", frequency=Poisson(6), severity=large_losses),
        ExcessOfLoss(
            "xs",
            covers="auto",
            limit=100_000,
            retention=400_000,
            aggregate_retention=50_000,
            aggregate_limit=300_000,
            share=0.8,
        ),
    ]
)
reports = {"claims": Count("DPL"), "gross": Total("DPL"), "ceded": Total("CPL"), "net": Total("DPL") - Total("CPL")}

if __name__ == "__main__":
    results = model.simulate(1_000_000, reports, seed=42)
    print(results.summary())

    worst = results.replay(results["net"].argmax())
    print(f"\nThe worst year, number {worst.realization:,}:\n{worst}")
    print(f"\nIts last recovery:\n{worst.explain(worst.select('CPL')[-1])}")
