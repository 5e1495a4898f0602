"""Legal fees, and then a win or a loss in court (Kreps 5.6)."""

from generators import (
    ClosedWithoutPayment,
    Expenses,
    Exponential,
    GoodLawyer,
    Losses,
    NegativeBinomial,
    Pareto,
    SinglePayment,
)
from reports import Total
from timeline import Model

half_a_year = Exponential(mean=0.5)
model = Model(
    [
        Losses(
            "general liability",
            frequency=NegativeBinomial(mean=4, variance=6),
            severity=Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000),
            payments=SinglePayment(half_a_year),
            clauses=[
                Expenses(0.3, inside=True, gap=half_a_year, further_bills=lambda size: (size / 50_000) ** 0.5),
                GoodLawyer(below=120_000),
                ClosedWithoutPayment(0.15, after=0.0015),
            ],
        )
    ]
)
reports = {
    "incurred at year end": Total(["DIL", "IAE"], between=(0, 1)),
    "loss": Total("DPL"),
    "fees": Total("LAE"),
}

if __name__ == "__main__":
    history = model.realize(seed=3).finish()
    print(history)
    print(f"\nHow the last claim ended:\n{history.explain(history[-1])}\n")
    print(model.simulate(100_000, reports, seed=1).summary())
