"""A hurricane season: each storm strikes three states, joined by a copula, and sets off motor claims (Kreps 5.10)."""

from generators import Catastrophes, Gumbel, Lognormal, Losses, Pareto, Poisson, Seasonal, Triggered
from reports import Count, Largest, Total
from timeline import Model, Select

model = Model(
    [
        Catastrophes(
            "hurricane",
            frequency=Seasonal(Poisson(1.5), months=[8, 9, 10]),
            regions={"FL": Pareto(2.5, 40e6), "GA": Pareto(2.5, 8e6), "SC": Pareto(2.5, 2e6)},
            copula=Gumbel(rank_correlation=0.6),
            duration=3 / 365,
            market_share=0.02,
        ),
        # The CAT event's amount is the industry loss: a fleet is hit for each billion of it.
        Losses("fleets", Triggered(Select("CAT"), lambda industry_loss: industry_loss / 1e9), Lognormal(12, 1)),
    ],
    start="2025-01-01",
)
reports = {
    "storms": Count("CAT"),
    "Florida": Total("DPL", tags={"region": "FL"}),
    "fleets": Total("DPL", source="fleets"),
    "all": Total("DPL"),
    "largest industry loss": Largest("CAT"),
}

if __name__ == "__main__":
    print(model.realize(seed=2).finish(), end="\n\n")
    print(model.simulate(100_000, reports, seed=1).summary())
