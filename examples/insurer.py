"""A three-line insurer over five years, from its exposure to its surplus, ending in a page for an underwriter.

Large claims, attritional losses and premium follow each line's exposure, and claims follow prices. Hurricanes strike
the property book. A programme protects it, and management writes less liability while the surplus is thin.

    python examples/insurer.py
    timeline simulate examples/insurer.py -n 20000 --seed 1 -o insurer.html
"""

from contracts import CatCover, Commission, ExcessOfLoss, IndexClause, QuotaShare, tower
from generators import (
    BulkLosses,
    Catastrophes,
    Driven,
    Exponential,
    Exposure,
    Gumbel,
    Index,
    Inflation,
    Lognormal,
    Losses,
    Pareto,
    Pattern,
    Poisson,
    Premiums,
    ReportLag,
    ScaledBy,
    Seasonal,
)
from reports import Largest, LayerTotals, Surplus, Total, return_periods, risk_measures, split, write_page
from timeline import Component, Model

M = 1_000_000
motor, homes, liability = {"line": "motor"}, {"line": "property"}, {"line": "liability"}
quarterly = {"every": "quarter"}
inflation = Inflation("prices")

business = [
    Index("prices", growth=0.03, volatility=0.015, **quarterly),
    Exposure("cars", cv=0.03, growth=0.03, persistence=0.8, **quarterly),
    Premiums("motor premium", 31 * M, exposure="cars", expense_ratio=0.25, tags=motor, **quarterly),
    BulkLosses("motor attritional", 18 * M, cv=0.04, exposure="cars", clauses=[inflation], tags=motor, **quarterly),
    Losses(
        "motor large",
        frequency=Driven(Poisson(2), by="cars"),
        severity=Pareto(shape=2, scale=1 * M).between(0.5 * M, 20 * M),
        payments=Pattern([0.4, 0.6]),
        clauses=[inflation],
        tags=motor,
    ),
    Exposure("homes", cv=0.02, growth=0.02, persistence=0.9, **quarterly),
    Premiums("property premium", 37 * M, exposure="homes", expense_ratio=0.25, tags=homes, **quarterly),
    BulkLosses("property attritional", 13 * M, cv=0.08, exposure="homes", clauses=[inflation], tags=homes, **quarterly),
    Catastrophes(
        "hurricanes",
        frequency=Seasonal(Poisson(0.6), months=[8, 9, 10]),
        regions={"FL": Pareto(2.5, 12 * M), "GA": Pareto(2.5, 4 * M)},
        copula=Gumbel(rank_correlation=0.6),
        clauses=[ScaledBy("homes"), inflation],
        tags=homes,
    ),
    # The component "writings" is management's, below.
    Premiums("liability premium", 10 * M, exposure="writings", expense_ratio=0.25, tags=liability, **quarterly),
    Losses(
        "liability claims",
        frequency=Driven(Poisson(4), by="writings"),
        severity=Lognormal(mu=13.5, sigma=1.1),
        payments=Pattern([0.3, 0.7], delays=[1, 3]),
        clauses=[ReportLag(Exponential(mean=0.5)), inflation],
        tags=liability,
    ),
]

programme = [
    ExcessOfLoss(
        "motor xs",
        covers="motor large",
        limit=18 * M,
        retention=2 * M,
        premium=1.3 * M,
        clauses=[IndexClause("prices")],
    ),
    tower(
        "cat",
        kind=CatCover,
        covers="hurricanes",
        retention=10 * M,
        limits=[20 * M, 120 * M],
        premiums=[2.8 * M, 3.2 * M],
        reinstatements=[1.0],
    ),
    ExcessOfLoss(
        "liability xs",
        covers="liability claims",
        limit=7 * M,
        retention=3 * M,
        aggregate_retention=1 * M,
        premium=0.8 * M,
        reinstatements=[1.0, 1.0],
    ),
    QuotaShare("liability qs", covers=liability, share=0.3, inuring="liability xs", clauses=[Commission(0.25)]),
]

surplus = Surplus(40 * M, interest=0.03)


class Management(Component):
    """Each quarter, halve the liability book if the surplus is below 30M, and restore it once it is above 40M."""

    name, emits = "writings", "EXP"

    def start(self, context):
        context.emit("EXP", 1)
        context.every("quarter", first="2027-04-01")

    def on_alarm(self, context, alarm):
        now, writings = context.so_far(surplus), context.latest("EXP", source="writings")
        wanted = 0.5 if now < 30 * M else 1 if now > 40 * M else writings
        if wanted != writings:
            context.emit("EXP", wanted, details={"surplus": now})


model = Model([business, programme, Management()], horizon=5, start="2027-01-01")
reports = {
    "premium": Total("DEP"),
    "gross": split(Total("DIL"), "accident year"),
    "net": split(Total("DIL") - Total("CIL"), "accident year"),
    "cost of cover": Total(["CPP", "RPP"]) - Total(["CIL", "COM"]),
    "largest hurricane": Largest("DPL", source="hurricanes", per="occurrence"),
    "lowest surplus": surplus.minimum,
    "ruined": surplus.ruined,
    "surplus": surplus.path("year"),
    "layers": LayerTotals(),
}

if __name__ == "__main__":
    # Enough for a first look. Ruin and the 1-in-200 need the longer run at the top of this file.
    results = model.simulate(200, reports, seed=1)
    print(return_periods(results, ["gross", "net"], periods=[10, 100]), end="\n\n")
    print(risk_measures(results, "lowest surplus", levels=[0.9, 0.95], tail="lower"), end="\n\n")
    write_page(results, "insurer.html", title="A three-line insurer, 2027 to 2031", rank_by="lowest surplus")
    print("Wrote insurer.html")
