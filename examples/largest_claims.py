"""A cover on just the three largest claims of the year (Kreps 5.11)."""

import math

from contracts import ExcessOfLoss, LargestClaims
from generators import Lognormal, Losses, Poisson
from reports import Total
from timeline import Model

model = Model(
    [
        Losses("fire", Poisson(6), Lognormal(mu=12, sigma=1.3)),
        ExcessOfLoss("top three", covers="fire", limit=math.inf, retention=0, clauses=[LargestClaims(3)]),
    ]
)
reports = {"gross": Total("DPL"), "ceded": Total("CPL"), "net": Total("DPL") - Total("CPL")}

if __name__ == "__main__":
    results = model.simulate(10_000, reports, seed=1)
    print(results.summary())
    print(f"\nA claim that is overtaken gives its recovery back:\n{results.replay(0)}")
