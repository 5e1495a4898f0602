"""Draw the 1-in-50 year of a property programme, with its cessions and limit erosion: the README's picture."""

import numpy as np

from contracts import CatCover, ExcessOfLoss, tower
from generators import Catastrophes, Losses, Pareto, Poisson, Seasonal
from reports import Total, plot_year
from timeline import Model

season = Seasonal(Poisson(2), months=[7, 8, 9, 10, 11])
model = Model(
    [
        Losses("fire", Poisson(18), Pareto(1.5, 1e6).between(500_000, 8e6)),
        Catastrophes("hurricane", season, regions={"FL": Pareto(2, 8e6).between(1e6, 25e6)}),
        ExcessOfLoss("per risk", covers="fire", limit=6e6, retention=2e6, reinstatements=[1, 1]),
        tower("cat", kind=CatCover, covers="hurricane", retention=5e6, limits=[5e6, 15e6], reinstatements=[1]),
    ],
    start="2026-01-01",
)
reports = {"gross": Total("DPL"), "net": Total("DPL") - Total("CPL")}

if __name__ == "__main__":
    results = model.simulate(2_000, reports, seed=1)
    year = results.replay(np.argsort(results["gross"])[int(0.98 * len(results))])
    plot_year(year).figure.savefig("year.png", dpi=130)
    print(f"Year {year.realization:,} is drawn in year.png")
