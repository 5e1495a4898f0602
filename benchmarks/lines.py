"""The cost of an event: among 1,000 lines beside 10, and from each built-in beside the median one.

python benchmarks/lines.py [events]
"""

import math
import statistics
import sys

from timing import race, verdict

import generators as g
from reports import Total
from timeline import Model, Select

SIZE = g.Lognormal(12, 1.3)


def sinusoid(time):
    return 35.32 + 2.32 * 2 * math.pi * math.sin(2 * math.pi * (time - 0.20))


def line(frequency=None, **terms):
    return g.Losses("line", frequency or g.Poisson(35), SIZE, **terms)


def built_ins():
    parts = {"further": g.Poisson(5.4), "gap": g.Exponential(0.25)}
    pattern = g.Pattern([0.4, 0.3, 0.2, 0.1])
    fees = g.Expenses(0.3, inside=True, gap=g.Exponential(0.5), further_bills=g.Poisson(2))
    regions = {name: g.Pareto(2.5, 1e6) for name in ("FL", "GA", "SC")}
    return {
        "Poisson": [line()],
        "negative binomial": [line(g.NegativeBinomial(mean=35, variance=70))],
        "season and trend": [line(g.Trend(g.Seasonal(g.Poisson(35), months=[8, 9, 10]), 0.05))],
        "sinusoid, integrated": [line(g.VaryingRate(sinusoid))],
        "renewal": [line(g.Renewal(g.Lognormal(-3.88, 0.86)))],
        "contagion": [line(g.Contagion(30, 0.3))],
        "annual counts": [line(g.AnnualCounts({20: 0.5, 50: 0.5}))],
        "driven by exposure": [line(g.Driven(g.Poisson(35), by="cars")), g.Exposure("cars", cv=0.1)],
        "policy limits": [line(clauses=[g.PolicyLimit(g.Discrete([1e5, 1e6], [0.5, 0.5]))])],
        "report lag": [line(clauses=[g.ReportLag(g.Exponential(0.5))])],
        "equal payments": [line(payments=g.RandomPayments(**parts))],
        "random fractions": [line(payments=g.RandomPayments(**parts, fraction=g.Beta(2, 3)))],
        "pattern": [line(payments=pattern)],
        "inflation": [
            line(payments=pattern, clauses=[g.Inflation("cpi")]),
            g.Index("cpi", growth=0.03, volatility=0.02),
        ],
        "general liability": [line(payments=g.SinglePayment(1), clauses=[fees, g.GoodLawyer(1e5)])],
        "bulk losses": [g.BulkLosses("line", 1e6, cv=0.1)],
        "premiums": [g.Premiums("line", 1e6, cv=0.03, term=1, expense_ratio=0.3)],
        "hurricanes": [g.Catastrophes("line", g.Poisson(7), regions, copula=g.Gumbel(rank_correlation=0.6))],
        "clusters": [g.Catastrophes("storm", g.Poisson(3)), line(g.Triggered(Select("CAT"), g.Poisson(10)))],
        "5,000 fixed losses": [g.FixedLosses("line", [at / 5000 for at in range(5000)], [1.0] * 5000)],
    }


def nanoseconds_an_event(models, events):
    """Each model is run for about this many events, which are counted on a sample of its histories."""
    rivals, counts = {}, {}
    for name, model in models.items():
        sample, index = 0, 0
        while sample < 5000:
            sample += len(model.realize(seed=1, index=index).finish())
            index += 1
        realizations = math.ceil(events * index / sample)
        counts[name] = realizations * sample / index
        reports = {"total": Total("DWP" if name == "premiums" else "DPL")}
        rivals[name] = lambda model=model, size=realizations, reports=reports: model.simulate(
            size, reports, seed=1, workers=1, progress=False
        )
    seconds, _ = race(rivals, rounds=3)
    return {name: 1e9 * seconds[name] / counts[name] for name in models}


def main(events=5_000_000):
    models = {
        count: Model([g.Losses(f"line {number}", g.Poisson(6), SIZE) for number in range(count)])
        for count in (10, 1000)
    }
    cost = nanoseconds_an_event(models, 2 * events)
    print(f"10 lines {cost[10]:.0f} ns an event, 1,000 lines {cost[1000]:.0f} ns: ", end="")
    print(verdict(cost[1000] / cost[10], at_most=2), end="\n\n")

    cost = nanoseconds_an_event({name: Model(parts) for name, parts in built_ins().items()}, events)
    median = statistics.median(cost.values())
    for name, each in cost.items():
        print(f"{name:22} {each:5.0f} ns  {verdict(each / median, at_most=5)}")


if __name__ == "__main__":
    main(*(int(float(argument)) for argument in sys.argv[1:]))
