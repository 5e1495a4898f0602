"""A cover that is active only on 11 September of each year (Kreps 5.11)."""

from contracts import ActiveDays, ExcessOfLoss
from generators import Lognormal, Losses, Poisson
from reports import Count, Total
from timeline import Model

model = Model(
    [
        Losses("property", Poisson(20), Lognormal(mu=13, sigma=1.5)),
        ExcessOfLoss("one day", covers="property", limit=10e6, retention=1e6, clauses=[ActiveDays("09-11")]),
    ],
    horizon=3,
    start="2027-01-01",
)
reports = {"recoveries": Count("CPL"), "ceded": Total("CPL")}

if __name__ == "__main__":
    results = model.simulate(50_000, reports, seed=1)
    print(results.summary())
    print(f"\nThe term with the most recoveries:\n{results.replay(results['recoveries'].argmax()).select('CPL')}")
