"""A layer with one reinstatement, and a backup that takes over in the middle of the loss that ends it (Kreps 5.11)."""

from contracts import Backup, ExcessOfLoss
from generators import Lognormal, Losses, Poisson
from reports import Total
from timeline import Model

layer = {"covers": "property", "limit": 3e6, "retention": 2e6}
model = Model(
    [
        Losses("property", Poisson(8), Lognormal(mu=13.5, sigma=1.2)),
        ExcessOfLoss("first", **layer, premium=1.5e6, reinstatements=[1.0]),
        ExcessOfLoss("backup", **layer, premium=0.3e6, reinstatements=[], clauses=[Backup("first")]),
    ]
)
reports = {name: Total("CPL", source=name) for name in ("first", "backup")}

if __name__ == "__main__":
    results = model.simulate(50_000, reports, seed=1)
    print(results.summary())
    year = results.replay((results["backup"] > 0).argmax())
    handover = year.select("CPL", source="backup")[0]
    print(f"\nThe loss that exhausts the first cover:\n{year.select(origin=handover)}\n\n{year.explain(handover)}")
