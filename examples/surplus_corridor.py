"""A nine-line surplus in two parts, which leave the cedant a corridor of 5M xs 10M between them (Kreps 5.8)."""

from contracts import SurplusShare
from generators import Beta, Discrete, Losses, Poisson, PolicyLimit
from reports import Total
from timeline import Model

profile = Discrete([1e6, 2e6, 5e6, 10e6], [0.3, 0.3, 0.25, 0.15])
surplus = {"covers": "property", "line": 1e6, "lines": 9, "aggregate_limit": 5e6}
model = Model(
    [
        Losses("property", Poisson(8), Beta(0.3, 0.5).scaled(1.2), clauses=[PolicyLimit(profile, relative=True)]),
        SurplusShare("part A", **surplus, aggregate_retention=5e6),
        SurplusShare("part B", **surplus, aggregate_retention=15e6),
    ]
)
reports = {
    "gross": Total("DPL"),
    "part A": Total("CPL", source="part A"),
    "part B": Total("CPL", source="part B"),
    "net": Total("DPL") - Total("CPL"),
}

if __name__ == "__main__":
    results = model.simulate(50_000, reports, seed=1)
    print(results.summary())
    year = results.replay(results["gross"].argmax())
    print(f"\nWhere part B first pays, in the worst year:\n{year.explain(year.select('CPL', source='part B')[0])}")
