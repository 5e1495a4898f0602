"""timeline-sim beside its peers on one core, in one run, with every mean checked.

    python benchmarks/peers.py [EVENT_LOSS_TABLE] [--rounds N] [--only WORKLOAD ...]

It needs the `benchmark` extra. EVENT_LOSS_TABLE is a file with `Rate` and `Loss` columns, such as the 32,060 US
hurricanes of the R package tailloss; without it, a made-up table of that size is used.
"""

import argparse
import os
import sys
from functools import partial

os.environ["RAYON_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when the libraries load

import numpy as np
import pandas as pd
import rivals
from timing import race, verdict
from workloads import CAT_LAYERS, EXACT, MODELS, TOWER, XS, under_layers

import timeline
from generators import EventLosses, read_event_loss_table

YEARS = {"xs": 1_000_000, "tower": 200_000, "feedback": 100_000, "plugin": 250_000, "table": 500_000}
SLOWER = {"SimPy": 25, "prospicio": 4}  # they run this many times fewer years, so that all take about as long
TARGETS = {
    "xs": {"PAL": 1, "prospicio": 3, "SimPy": 15},
    "tower": {"PAL": 2, "prospicio": 3, "SimPy": 15},
    "feedback": {"SimPy": 20},
    "plugin": {"SimPy": 8},
    "table": {"prospicio": 3},
}


def on_book(book):
    ways = {"NumPy": rivals.with_numpy, "PAL": rivals.with_pal, "prospicio": rivals.with_prospicio}
    return {name: partial(way, book) for name, way in (ways | {"SimPy": rivals.with_simpy}).items()}


def hurricanes(path):
    if path:
        return pd.read_csv(path, sep=None, engine="python")[["Rate", "Loss"]].astype(float)
    rng = np.random.default_rng(1)
    return pd.DataFrame({"Rate": rng.exponential(6.9 / 32_060, 32_060), "Loss": rng.lognormal(12.6, 1.5, 32_060)})


def contest(workload, path):
    """Our model and reports, the peers, and such exact means as are known."""
    if workload == "table":
        table = hurricanes(path)
        ours = under_layers(EventLosses("storms", read_event_loss_table(table)), CAT_LAYERS)
        peers = {
            "prospicio": partial(rivals.table_with_prospicio, table.Rate.tolist(), table.Loss.tolist(), CAT_LAYERS)
        }
        return *ours, peers, [table.Rate @ table.Loss]
    peers = {
        "xs": on_book(XS),
        "tower": on_book(TOWER),
        "feedback": {"SimPy": rivals.feedback_with_simpy},
        "plugin": {"SimPy": partial(rivals.with_simpy, XS)},
    }
    return *MODELS[workload](), peers[workload], EXACT[workload]


def means_agree(means, count, results, exact):
    """Within four standard errors of the exact means and, where there are none, of ours."""
    for at, (mean, name) in enumerate(zip(means, results, strict=False)):
        expected, doubt = (exact[at], 0) if at < len(exact) else (results[name].mean(), 1 / len(results))
        if abs(mean - expected) > 4 * results[name].std() * (1 / count + doubt) ** 0.5:
            return False
    return True


def run(workload, path, rounds):
    model, reports, peers, exact = contest(workload, path)
    years = {name: YEARS[workload] // SLOWER.get(name, 1) for name in ["timeline-sim", *peers]}
    ours = partial(model.simulate, reports=reports, seed=1, workers=1, progress=False)
    ways = {"timeline-sim": ours} | peers
    seconds, answers = race({name: partial(way, years[name]) for name, way in ways.items()}, rounds)
    results = answers["timeline-sim"]
    answers["timeline-sim"] = [results[name].mean() for name in results]
    micro = {name: 1e6 * seconds[name] / years[name] for name in ways}
    sound = True
    for name in ways:
        agreed = means_agree(answers[name], years[name], results, exact)
        ratio, target = micro[name] / micro["timeline-sim"], TARGETS[workload].get(name)
        shown = verdict(ratio, at_least=target) if target else f"{ratio:.2f}x"
        print(f"{workload:9}{name:13}{micro[name]:8.2f}  {'right' if agreed else 'WRONG':6} {shown}", flush=True)
        sound &= agreed
    return sound


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", nargs="?")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", nargs="+", choices=list(YEARS), default=list(YEARS))
    options = parser.parse_args()
    print(f"CPU microseconds a year, best of {options.rounds}; {'compiled' if timeline.COMPILED else 'INTERPRETED'}")
    print(f"{'workload':9}{'library':13}{'time':>8}  {'means':6} its time over ours")
    sound = [run(workload, options.table, options.rounds) for workload in options.only]
    sys.exit(not all(sound))
