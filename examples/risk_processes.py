"""Burnecki's four models of an insurer of US catastrophes: ruin, and quantile lines of surplus over ten years.

python examples/risk_processes.py ["Poisson, lognormal" ...]
"""

import math
import sys

from generators import Lognormal, Losses, Pareto, Poisson, Renewal, VaryingRate
from reports import LoadedPremium, Surplus, quantile_lines
from timeline import Model


def seasonal_rate(time):
    return 35.32 + 2.32 * 2 * math.pi * math.sin(2 * math.pi * (time - 0.20))


lognormal, pareto = Lognormal(mu=18.44, sigma=1.13), Pareto(shape=2.39, scale=3.03e8)
lines = {
    "Poisson, lognormal": (Poisson(30.97), lognormal),
    "seasonal, lognormal": (VaryingRate(seasonal_rate), lognormal),
    "seasonal, Pareto": (VaryingRate(seasonal_rate), pareto),
    "renewal, Pareto": (Renewal(Lognormal(mu=-3.88, sigma=0.86)), pareto),
}
models = {name: Model([Losses("catastrophes", *line)], horizon=10) for name, line in lines.items()}
model = models["seasonal, Pareto"]

surplus = Surplus(100e9, premium=LoadedPremium("catastrophes", loading=0.5))
reports = {"path": surplus.path("year"), "minimum": surplus.minimum, "ruined": surplus.ruined}

if __name__ == "__main__":
    for name in sys.argv[1:] or ["seasonal, Pareto"]:
        results = models[name].simulate(10_000, reports, seed=1)  # the paper draws 50,000
        print(f"{name}: {results['ruined'].sum():.0f} of {len(results):,} paths ruined. Surplus in billions:")
        print((quantile_lines(results, "path")["quantile"].unstack() / 1e9).round(1).to_string())
