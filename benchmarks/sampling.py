"""The variance that quasi-random sampling saves on Herzog's example, measured across many seeds."""

import numpy as np

from generators import Losses, NegativeBinomial, Pareto
from reports import Total
from timeline import Model

YEARS, SEEDS = 2**13, range(300)
SIZE = Pareto(shape=20, scale=2_000_000)
MODEL = Model([Losses("line", NegativeBinomial(mean=3, variance=6), SIZE)])


def simulated(sampling, seed):
    return MODEL.simulate(YEARS, {"loss": Total("DPL")}, seed=seed, sampling=sampling, workers=1)["loss"]


def by_midpoints(seed):
    """Herzog's own two stages: random counts, then the shuffled midpoints dealt out to their claims."""
    counts = np.random.default_rng(seed).negative_binomial(3, 0.5, YEARS)
    return np.bincount(np.repeat(np.arange(YEARS), counts), SIZE.midpoints(counts.sum(), seed), YEARS)


if __name__ == "__main__":
    batches = {sampling: [simulated(sampling, seed) for seed in SEEDS] for sampling in ("random", "latin", "sobol")}
    batches["midpoints"] = [by_midpoints(seed) for seed in SEEDS]
    estimates = {name: (np.mean(each, 1), np.quantile(each, 0.9, axis=1)) for name, each in batches.items()}
    print(f"{len(SEEDS)} batches of {YEARS:,} years. The exact mean is 315,789; each ratio is good to about 12%.")
    print(f"{'sampling':10}{'mean':>10}   the variance of random sampling over this one's")
    for name, (means, quantiles) in estimates.items():
        mean_gain, tail_gain = (
            base.var() / own.var() for base, own in zip(estimates["random"], (means, quantiles), strict=True)
        )
        print(f"{name:10}{means.mean():10,.0f}   mean {mean_gain:.2f}x, 90% quantile {tail_gain:.2f}x")
