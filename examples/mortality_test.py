"""Are a year's actual death claims believable under the assumed mortality? (Robbins.) The block is made up."""

import numpy as np

from generators import Lives, MortalityTable
from reports import Count, Total
from timeline import Model

rng = np.random.default_rng(1)
gompertz = MortalityTable([0.00005 * 1.09**age for age in range(20, 100)], first_age=20)
block = Lives(
    "term",
    face_amounts=rng.choice([100_000, 250_000, 500_000, 2_000_000], 20_000, p=[0.5, 0.3, 0.17, 0.03]),
    ages=rng.uniform(25, 65, 20_000),
    table=gompertz,
)
model = Model([block], start="2026-01-01")
reports = {"deaths": Count("DPL"), "claims": Total("DPL")}

if __name__ == "__main__":
    print(model.simulate(10_000, reports, seed=1).summary())
    print(f"\nExactly, the mean is {block.death_probabilities() @ block.face_amounts:,.2f}.")
    print(block.percentile(23_400_000, seed=1))
