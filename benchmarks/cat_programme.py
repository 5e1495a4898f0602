"""Hurricanes, an inuring Florida layer and a cat cover, beside the same in SimPy and in NumPy.

python benchmarks/cat_programme.py [years]

Storms come at 2 a year, from August to October, with an independent Pareto loss in each of three regions.
The NumPy version gives annual totals alone: no times, no order and no sharing back to the regions.
"""

import random
import sys

import numpy as np
import simpy
from timing import race

from contracts import CatCover, ExcessOfLoss
from generators import Catastrophes, Pareto, Poisson, Seasonal
from reports import Total
from timeline import Model

RATE, SEASON, SHAPE = 2, (7 / 12, 10 / 12), 2.5
SCALES = {"FL": 40e6, "GA": 12e6, "SC": 6e6}
SHARE, PREMIUM = 0.95, 24e6
FLORIDA, CAT = {"limit": 40e6, "retention": 10e6}, {"limit": 50e6, "retention": 50e6}
REPORTS = {
    "gross": Total("DPL"),
    "Florida": Total("CPL", source="Florida"),
    "reinstatement": Total("RPP", source="Florida"),
    "cat": Total("CPL", source="cat"),
}


def with_timeline(years):
    regions = {region: Pareto(SHAPE, scale) for region, scale in SCALES.items()}
    model = Model(
        [
            Catastrophes("hurricane", Seasonal(Poisson(RATE), months=[8, 9, 10]), regions=regions),
            ExcessOfLoss(
                "Florida", covers={"region": "FL"}, **FLORIDA, share=SHARE, premium=PREMIUM, reinstatements=[1]
            ),
            CatCover("cat", covers="hurricane", **CAT, share=SHARE, reinstatements=[0], inuring="Florida"),
        ]
    )
    results = model.simulate(years, REPORTS, seed=1, workers=1, progress=False)
    return np.array([results[name] for name in REPORTS])


def with_simpy(years):
    """One environment for all the years, which is SimPy at its quickest."""
    wait, pareto = random.Random(1).expovariate, random.Random(2).paretovariate
    rate, (florida_scale, georgia_scale, carolina_scale) = RATE / (SEASON[1] - SEASON[0]), SCALES.values()
    (florida_limit, florida_retention), (cat_limit, cat_retention) = FLORIDA.values(), CAT.values()
    rows = []

    def seasons(env):
        for year in range(years):
            gross = florida = cat = 0.0
            time = year + SEASON[0] + wait(rate)
            while time < year + SEASON[1]:
                yield env.timeout(time - env.now)
                loss = florida_scale * (pareto(SHAPE) - 1)
                storm = loss + georgia_scale * (pareto(SHAPE) - 1) + carolina_scale * (pareto(SHAPE) - 1)
                inuring = min(max(loss - florida_retention, 0), florida_limit, 2 * florida_limit - florida)
                cat += min(max(storm - SHARE * inuring - cat_retention, 0), cat_limit, 2 * cat_limit - cat)
                florida += inuring
                gross += storm
                time += wait(rate)
            rows.append((gross, SHARE * florida, PREMIUM * min(florida / florida_limit, 1), SHARE * cat))

    env = simpy.Environment()
    env.process(seasons(env))
    env.run()
    return np.array(rows).T


def with_numpy(years, chunk=10_000):
    rng = np.random.Generator(np.random.SFC64(1))
    return np.hstack([numpy_chunk(rng, min(chunk, years - first)) for first in range(0, years, chunk)])


def numpy_chunk(rng, years):
    counts = rng.poisson(RATE, years)
    year = np.repeat(np.arange(years), counts)
    losses = rng.pareto(SHAPE, (3, len(year))) * np.array([*SCALES.values()])[:, np.newaxis]
    storm = losses.sum(axis=0)
    to_florida = np.clip(losses[0] - FLORIDA["retention"], 0, FLORIDA["limit"])
    running = np.concatenate([[0], np.cumsum(to_florida)])
    earlier = running[:-1] - running[np.cumsum(counts) - counts][year]
    inuring = np.clip(2 * FLORIDA["limit"] - earlier, 0, to_florida)
    to_cat = np.clip(storm - SHARE * inuring - CAT["retention"], 0, CAT["limit"])
    gross, florida, cat = (np.bincount(year, each, years) for each in (storm, inuring, to_cat))
    reinstatement = PREMIUM * np.minimum(florida / FLORIDA["limit"], 1)
    return np.array([gross, SHARE * florida, reinstatement, SHARE * np.minimum(cat, 2 * CAT["limit"])])


def main(years):
    rivals = {"timeline-sim": with_timeline, "simpy": with_simpy, "numpy": with_numpy}
    seconds, results = race({name: lambda run=run: run(years) for name, run in rivals.items()}, rounds=3)
    print(f"{years:,} years\n{'':>12} {'us a year':>10} {'x ours':>7}", *(f"{name:>14}" for name in REPORTS))
    ours, agreed = results["timeline-sim"], True
    for name, values in results.items():
        means = (f"{mean:14,.0f}" for mean in values.mean(axis=1))
        print(f"{name:>12} {seconds[name] / years * 1e6:10.2f} {seconds[name] / seconds['timeline-sim']:7.2f}", *means)
        error = np.sqrt((values.var(axis=1) + ours.var(axis=1)) / years)
        agreed &= bool(np.all(np.abs(values.mean(axis=1) - ours.mean(axis=1)) <= 4 * error))
    if not agreed:
        sys.exit("the means differ by more than four standard errors")
    print("the means agree within four standard errors")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500_000)
