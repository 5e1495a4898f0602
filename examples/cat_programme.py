"""Hurricanes, a Florida layer, and a cat cover on each storm's total net of that layer (Kreps 5.10)."""

from contracts import CatCover, ExcessOfLoss, Instalments
from generators import Catastrophes, NormalCopula, Pareto, Poisson, Seasonal
from reports import IncomeStatement, Total, split
from timeline import Model

model = Model(
    [
        Catastrophes(
            "hurricane",
            Seasonal(Poisson(2), months=[8, 9, 10]),
            regions={"FL": Pareto(2.5, 40e6), "GA": Pareto(2.5, 12e6), "SC": Pareto(2.5, 6e6)},
            copula=NormalCopula(0.5),
        ),
        ExcessOfLoss(
            "Florida",
            covers={"region": "FL"},
            limit=40e6,
            retention=10e6,
            share=0.95,
            premium=24e6,
            reinstatements=[1.0],
            clauses=[Instalments([0.125, 0.375, 0.625, 0.875])],
        ),
        CatCover(
            "cat", covers="hurricane", limit=50e6, retention=50e6, share=0.95, reinstatements=[0.0], inuring="Florida"
        ),
    ]
)
reports = {
    "gross": Total("DPL"),
    "Florida layer": Total("CPL", source="Florida"),
    "cat cover": Total("CPL", source="cat"),
    "reinstatement premium": Total("RPP"),
    "net": split(Total("DPL") - Total("CPL"), "region"),
}

if __name__ == "__main__":
    results = model.simulate(50_000, reports, seed=1)
    print(results.summary())
    year = results.replay((results["cat cover"] > 0).argmax())
    statement = IncomeStatement().evaluate(year).unstack(sort=False)
    print(f"\nThe first year to reach the cat cover:\n{year}\n\n{statement.map('{:,.0f}'.format).to_string()}")
    print(f"\n{year.explain(year.select('CPL', source='cat')[0])}")
