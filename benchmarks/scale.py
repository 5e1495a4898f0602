"""How cost grows with years, events and workers; memory; start-up; and how soon Ctrl-C is answered.

    python benchmarks/scale.py [--largest 1e8]

Each case runs in a process of its own, on Linux or macOS, so that its peak memory is its own.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import race, verdict
from workloads import MODELS, XS, line

from reports import Total
from timeline import Model

HERE = Path(__file__).parent
QUIET = {"seed": 1, "progress": False}


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], cwd=HERE, stdout=subprocess.PIPE, text=True, **options)


def seconds_and_megabytes(method, years):
    code = f"""
import resource, sys, time
from workloads import MODELS
model, reports = MODELS["xs"]()
began = time.process_time()
model.{method}({years}, reports, seed=1, workers=1, progress=False)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time() - began, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""
    return map(float, python(code).communicate()[0].split())


def years(largest):
    print("xs on one core       microseconds a year   peak MB   less its arrays")
    for method, most in (("simulate", largest // 10), ("summarize", largest)):
        for count in (most // 100, most // 10, most):
            seconds, peak = seconds_and_megabytes(method, count)
            arrays = 16e-6 * count * (method == "simulate")
            print(f"{method:10}{count:>12,}{1e6 * seconds / count:16.2f}{peak:12.0f}{peak - arrays:14.0f}")


def events():
    models = {rate: Model([line(XS._replace(rate=rate))]) for rate in (1, 10, 1000, 100_000)}
    gross = {"gross": Total("DPL")}
    ways = {
        rate: lambda model=model, rate=rate: model.simulate(3_000_000 // rate, gross, workers=1, **QUIET)
        for rate, model in models.items()
    }
    costs = (f"{seconds / 3e-3:.0f} ns at {rate:,}" for rate, seconds in race(ways, 3)[0].items())
    print("\nA claim, by claims a year:", ", ".join(costs))


def workers():
    model, reports = MODELS["feedback"]()
    trial, _ = race({1: lambda: model.simulate(500_000, reports, workers=1, **QUIET)}, 3, time.perf_counter)
    count = int(500_000 * 20 / trial[1])
    ways = {each: lambda each=each: model.simulate(count, reports, workers=each, **QUIET) for each in (1, 2)}
    seconds, results = race(ways, 2, time.perf_counter)
    same = results[1].to_frame().equals(results[2].to_frame())
    print(f"\nTwo workers on a {seconds[1]:.0f}-second job: {verdict(seconds[1] / seconds[2], at_least=1.7)}")
    print(f"The same bits: {same}")


def ctrl_c():
    for count in (1, 2):
        code = f"""
import signal
from workloads import MODELS
signal.signal(signal.SIGINT, signal.default_int_handler)
model, reports = MODELS["tower"]()
try:
    model.summarize(10**10, reports, workers={count}, progress=False)
except KeyboardInterrupt as stopped:
    print(len(stopped.results), flush=True)
"""
        with python(code, start_new_session=True) as child:
            time.sleep(4)
            began = time.perf_counter()
            os.killpg(child.pid, signal.SIGINT)
            kept = int(child.stdout.readline())
            print(f"Ctrl-C with workers={count}: answered in {time.perf_counter() - began:.3f} s, {kept:,} years kept")


def imports():
    with tempfile.TemporaryDirectory() as bytecode:
        cached = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        cached["PYTHONPYCACHEPREFIX"] = bytecode

        def least(names):
            code = f"import time; began = time.perf_counter(); import {names}; print(time.perf_counter() - began)"
            return min(float(python(code, env=cached).communicate()[0]) for _ in range(12))

        numpy, ours = least("numpy"), least("timeline, generators, contracts, reports")
        used = least("contracts, generators, reports; contracts.ExcessOfLoss, generators.Losses, reports.Total")
    print(f"\nImporting NumPy {1e3 * numpy:.0f} ms; the four packages, NumPy included, {1e3 * ours:.0f} ms:", end=" ")
    print(verdict(ours / numpy, at_most=2))
    print(f"Names load when first used. With Losses, ExcessOfLoss and Total: {used / numpy:.2f}x")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--largest", type=float, default=1e8)
    years(int(parser.parse_args().largest))
    events()
    workers()
    ctrl_c()
    imports()
