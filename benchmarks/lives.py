"""A block of 100,000 lives at a mean q of 0.002, beside a NumPy draw for each life.

python benchmarks/lives.py [realizations]
"""

import sys

import numpy as np
from timing import race, verdict

from generators import Lives
from reports import Total
from timeline import Model

LIVES = 100_000


def a_draw_per_life(faces, q, realizations):
    """A realization at a time, into one buffer, so that everything stays in the cache."""
    rng = np.random.Generator(np.random.SFC64(1))
    draws = np.empty(len(q))
    return np.array([faces[rng.random(out=draws) < q].sum() for _ in range(realizations)])


def main(realizations):
    rng = np.random.default_rng(0)
    faces = np.round(rng.lognormal(12, 1, LIVES), -3) + 1000
    q = rng.gamma(2, 1, LIVES)
    q *= 0.002 / q.mean()
    model = Model([Lives("block", faces, q)])
    reports = {"claims": Total("DPL")}
    seconds, totals = race(
        {
            "timeline-sim": lambda: model.simulate(realizations, reports, seed=1, workers=1, progress=False)["claims"],
            "numpy": lambda: a_draw_per_life(faces, q, realizations),
        },
        rounds=3,
    )
    print(f"{LIVES:,} lives, {realizations:,} realizations; exact mean {faces @ q:,.0f}")
    for name, values in totals.items():
        error = values.std(ddof=1) / np.sqrt(realizations)
        print(f"{name:>14}: {seconds[name]:7.3f} s, mean {values.mean():,.0f} ± {error:,.0f}")
    print("faster by", verdict(seconds["numpy"] / seconds["timeline-sim"], at_least=20))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
