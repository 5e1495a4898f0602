"""A negative binomial line whose claims are paid in equal parts at random times (Kreps 5.3)."""

from generators import Exponential, Losses, NegativeBinomial, Pareto, Poisson, RandomPayments
from reports import Count, Total
from timeline import Model

model = Model(
    [
        Losses(
            "casualty",
            frequency=NegativeBinomial(mean=6, variance=9),
            severity=Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000),
            payments=RandomPayments(further=Poisson(5.4), gap=Exponential(mean=0.25)),
        )
    ]
)
reports = {
    "claims": Count("DIL"),
    "incurred": Total("DIL"),
    "paid in the year": Total("DPL", between=(0, 1)),
    "present value": Total("DPL", discount=0.04),
}

if __name__ == "__main__":
    run = model.realize(seed=1)
    for _ in range(3):
        run.step()
    print(f"Waiting after three steps:\n{run.schedule}")

    history = run.finish()
    print(f"\nThe whole of the first claim:\n{history.select(origin=history.select('DIL')[0])}\n")
    print(model.simulate(100_000, reports, seed=1).summary())
