"""The reserves of three past years run off, revised each half year and inflated by a random index (Kreps 5.11)."""

from generators import FixedLosses, Index, Inflation, Lognormal, Pattern, Revisions
from reports import Total
from timeline import Model

reserves = [2_000_000, 5_000_000, 9_000_000]
model = Model(
    [
        Index("prices", growth=0.03, volatility=0.02, every="quarter"),
        FixedLosses(
            "past years",
            times=[0, 0, 0],
            amounts=reserves,
            payments=Pattern([0.4, 0.3, 0.2, 0.1], delays=[0.5, 1.5, 2.5, 3.5]),
            clauses=[Revisions(Lognormal.from_mean(1, cv=0.08), gap=0.5), Inflation("prices")],
        ),
    ]
)
reports = {
    "incurred after a year": Total("DIL", between=(0, 1)),
    "ultimate": Total("DPL"),
    "present value": Total("DPL", discount=0.04),
}

if __name__ == "__main__":
    history = model.realize(seed=1).finish()
    print(history.select(origin=history.select("DIL")[0]), end="\n\n")
    print(model.simulate(50_000, reports, seed=1).summary())
