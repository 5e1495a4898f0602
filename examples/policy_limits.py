"""Property losses as a share of a random policy limit, capped at it or not (Kreps 5.7)."""

from generators import Beta, Discrete, Losses, Poisson, PolicyLimit
from reports import Largest, Total
from timeline import Model

profile = Discrete([1e6, 2e6, 5e6, 10e6], [0.4, 0.3, 0.2, 0.1])
damage = Beta(0.3, 0.5).scaled(1.1)  # above 1 now and then: when capped, those are the total losses

model = Model(
    [
        Losses("policy limits", Poisson(8), damage, clauses=[PolicyLimit(profile, relative=True)]),
        Losses("estimated values", Poisson(8), damage, clauses=[PolicyLimit(profile, relative=True, capped=False)]),
    ]
)
reports = {
    "capped": Total("DPL", source="policy limits"),
    "not capped": Total("DPL", source="estimated values"),
    "largest capped": Largest("DPL", source="policy limits"),
}

if __name__ == "__main__":
    for loss in model.realize(seed=1).finish().select(source="policy limits"):
        print(f"{loss.time:.4f} {loss.amount:14,.2f} on a limit of {loss.details['policy_limit']:,.0f}")
    print(f"\n{model.simulate(100_000, reports, seed=1).summary()}")
