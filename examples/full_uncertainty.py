"""Kreps 5.5: negative binomial counts of Pareto losses, with the doubt in their parameters and without.

The estimates and their covariances stand for the output of a curve fit; he does not print his own.
"""

from generators import (
    Beta,
    Exponential,
    Joint,
    Lognormal,
    Losses,
    NegativeBinomial,
    Pareto,
    Poisson,
    RandomPayments,
)
from reports import Total
from timeline import Model

counts = Joint.from_covariance("counts", {"mean": 6, "variance": 14}, [[0.16, 0.4], [0.4, 1.44]], lognormal=True)
sizes = Joint.from_covariance(
    "sizes", {"shape": 1.8, "scale": 150_000}, [[0.04, 4_000], [4_000, 6.25e8]], lognormal=True
)
projection = Lognormal.from_mean(1, cv=0.1)  # on-levelling, missing data, a changing world
payments = RandomPayments(further=Poisson(2), gap=Exponential(mean=0.5), fraction=Beta(2, 3))

model = Model(
    [
        Losses(
            "uncertain",
            NegativeBinomial(counts["mean"], counts["variance"]),
            Pareto(sizes["shape"], sizes["scale"]).scaled(projection).capped(10_000_000),
            payments=payments,
        ),
        Losses("known", NegativeBinomial(6, 14), Pareto(1.8, 150_000).capped(10_000_000), payments=payments),
    ]
)
reports = {name: Total("DPL", source=name) for name in ("known", "uncertain")}

if __name__ == "__main__":
    print("A realization opens with its parameters:")
    for event in model.realize(seed=1).finish().select("PAR", source="uncertain"):
        print(f"  {event.tags['parameter']:<16}{event.amount:>12,.3f}")
    print(model.simulate(20_000, reports, seed=1).summary())
