"""What splitting a report costs, and Burnecki's ten-year paths of surplus beside SimPy.

python benchmarks/reporting.py [years of xs] [paths]
"""

import itertools
import math
import sys

import numpy as np
import simpy
from timing import race, verdict

from contracts import ExcessOfLoss
from generators import Lognormal, Losses, Pareto, Poisson, Renewal, VaryingRate
from reports import LoadedPremium, Surplus, Total
from timeline import Model

CAPITAL, LOADING, YEARS, MARKS = 100e9, 0.5, 10, 12
LEVELS = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999)
TURN = 2 * math.pi
OPTIONS = {"seed": 1, "workers": 1, "progress": False}


def splitting(years):
    layer = {"limit": 1e5, "retention": 4e5, "aggregate_retention": 5e4, "aggregate_limit": 3e5}
    model = Model([Losses("auto", Poisson(6), Lognormal(mu=12, sigma=1.3)), ExcessOfLoss("xs", covers="auto", **layer)])

    def run(by):
        return model.simulate(years, {"gross": Total("DPL", by=by), "ceded": Total("CPL", by=by)}, **OPTIONS)

    seconds, results = race({"whole": lambda: run(None), "by quarter": lambda: run("quarter")})
    for name in ("gross", "ceded"):
        assert np.allclose(results["by quarter"][name].sum(axis=1), results["whole"][name], rtol=1e-12)
    print(f"xs, {years:,} years: " + ", ".join(f"{name} {1e6 * each / years:.3f} µs" for name, each in seconds.items()))
    print("splitting costs", verdict(seconds["by quarter"] / seconds["whole"], at_most=1.5))


def seasonal_rate(time):
    return 35.32 + 2.32 * TURN * math.sin(TURN * (time - 0.20))


def seasonal_count(time):
    return 35.32 * time - 2.32 * (math.cos(TURN * (time - 0.20)) - math.cos(TURN * 0.20))


def ours(frequency, severity, paths):
    surplus = Surplus(CAPITAL, premium=LoadedPremium("claims", LOADING))
    model = Model([Losses("claims", frequency, severity)], horizon=YEARS)
    results = model.simulate(paths, {"path": surplus.path("month"), "minimum": surplus.minimum}, **OPTIONS)
    return np.quantile(results["path"], LEVELS, axis=0), results["path"][:, -1], results["minimum"]


def in_blocks(draw):
    return itertools.chain.from_iterable(draw(8192).tolist() for _ in itertools.count()).__next__


def in_simpy(arrivals, sizes, paths):
    """Tuned as a competent user would: draws come from NumPy in blocks, a claim is one timeout, candidates that are
    thinned out never reach the scheduler, the monthly marks cost no events, and no log is kept.
    """
    rng = np.random.default_rng(1)
    mean_size = math.exp(18.44 + 1.13**2 / 2) if sizes == "lognormal" else 3.03e8 / 1.39
    size = in_blocks(lambda n: rng.lognormal(18.44, 1.13, n) if sizes == "lognormal" else 3.03e8 * rng.pareto(2.39, n))
    seasonal, bound = arrivals == "seasonal", 35.32 + 2.32 * TURN
    rate = {"Poisson": 30.97, "seasonal": bound, "renewal": math.exp(3.88 - 0.86**2 / 2)}[arrivals]
    wait = in_blocks(lambda n: rng.lognormal(-3.88, 0.86, n) if arrivals == "renewal" else rng.exponential(1 / rate, n))
    # A candidate is kept if the sine of its phase is above this.
    hurdle = in_blocks(lambda n: (bound * rng.random(n) - 35.32) / (2.32 * TURN))
    per_claim, sin = (1 + LOADING) * mean_size, math.sin
    marks = [mark / MARKS for mark in range(YEARS * MARKS + 1)] + [math.inf]
    claims, minima = [], []

    def insurer(env):
        time, total, lowest, row = 0.0, 0.0, 0.0, []
        mark = marks[0]
        while (time := time + wait()) < YEARS:
            if seasonal and sin(TURN * (time - 0.20)) < hurdle():
                continue
            yield env.timeout(time - env.now)
            while mark <= time:
                row.append(total)
                mark = marks[len(row)]
            total += size()
            level = per_claim * (seasonal_count(time) if seasonal else rate * time) - total
            if level < lowest:
                lowest = level
        claims.append(row + [total] * (len(marks) - 1 - len(row)))
        minima.append(CAPITAL + lowest)

    for _ in range(paths):
        env = simpy.Environment()
        env.process(insurer(env))
        env.run()
    premium = [per_claim * (seasonal_count(time) if seasonal else rate * time) for time in marks[:-1]]
    path = CAPITAL + np.array(premium) - np.array(claims)
    return np.quantile(path, LEVELS, axis=0), path[:, -1], np.array(minima)


def burnecki(paths):
    frequencies = {
        "Poisson": Poisson(30.97),
        "seasonal": VaryingRate(seasonal_rate),
        "renewal": Renewal(Lognormal(mu=-3.88, sigma=0.86)),
    }
    severities = {"lognormal": Lognormal(mu=18.44, sigma=1.13), "Pareto": Pareto(shape=2.39, scale=3.03e8)}
    print(f"\nBurnecki's models, {paths:,} ten-year paths: the minimum, and nine quantile lines by month")
    for a, s in [("Poisson", "lognormal"), ("seasonal", "lognormal"), ("seasonal", "Pareto"), ("renewal", "Pareto")]:
        rivals = {
            "timeline-sim": lambda a=a, s=s: ours(frequencies[a], severities[s], paths),
            "SimPy": lambda a=a, s=s: in_simpy(a, s, paths),
        }
        seconds, results = race(rivals, rounds=2)
        for mine, theirs in zip(results["timeline-sim"][1:], results["SimPy"][1:], strict=True):
            assert abs(mine.mean() - theirs.mean()) < 4 * math.sqrt((mine.var() + theirs.var()) / paths)
        times = ", ".join(f"{name} {each:.2f} s" for name, each in seconds.items())
        print(f"{a}, {s}: {times}; faster by", verdict(seconds["SimPy"] / seconds["timeline-sim"], at_least=10))


if __name__ == "__main__":
    splitting(int(sys.argv[1]) if len(sys.argv) > 1 else 2_000_000)
    burnecki(int(sys.argv[2]) if len(sys.argv) > 2 else 50_000)
