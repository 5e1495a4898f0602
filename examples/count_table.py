"""Any table of annual counts over two and a half years, and an exact number of losses (Kreps 5.11)."""

from generators import AnnualCounts, Exactly, Lognormal, Losses
from reports import Count
from timeline import Model

table = AnnualCounts({0: 0.5, 1: 0.1, 4: 0.4})
model = Model([Losses("table", table, Lognormal(12, 1.3)), Losses("exact", Exactly(3), Lognormal(12, 1.3))], 2.5)
reports = {"table": Count("DPL", source="table"), "exact": Count("DPL", source="exact")}

if __name__ == "__main__":
    results = model.simulate(100_000, reports, seed=1)
    print(results.summary())
    print("\ncount  simulated   exact")
    for count in range(7):
        print(f"{count:5} {(results['table'] == count).mean():10.4f} {table.count_probability(count, 2.5):7.4f}")
