"""A motor policy on a bonus-malus scale: each year's premium depends on the claims of the years before."""

from generators import Lognormal, Losses, Poisson, Recursion
from reports import Total
from timeline import Model, Select

PREMIUMS = [300, 375, 450, 550, 700, 900]


def next_class(current, claims):
    """Down one class for a clean year, and up two for each claim."""
    return min(current + 2 * claims, len(PREMIUMS) - 1) if claims else max(current - 1, 0)


model = Model(
    [
        Losses("driver", frequency=Poisson(0.15), severity=Lognormal(mu=7.3, sigma=1)),
        Recursion("scale", next_class, Select("DPL"), initial=3, values=PREMIUMS, code="DWP"),
    ],
    horizon=10,
)
reports = {f"premium, year {year}": Total("DWP", between=(year - 1, year)) for year in (1, 2, 5, 10)}
reports["result"] = Total("DWP") - Total("DPL")

if __name__ == "__main__":
    results = model.simulate(20_000, reports, seed=1)
    print(results.summary())
    print(f"\nThe driver who pays most in year 10:\n{results.replay(results['premium, year 10'].argmax())}")
