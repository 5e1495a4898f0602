"""Reading tables beside pandas.read_csv on the clean file, and drawing from an event loss table as it grows.

python benchmarks/tables.py [--large]    (--large adds ten million rows, and needs 3 GB)
"""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from timing import race, verdict

from generators import EventLosses, read_claims, read_event_loss_table, read_year_loss_table
from reports import Total
from timeline import Model, ModelWarning

ROWS = 1_000_000
rng = np.random.default_rng(1)

# In a process of its own, so that the peak is that of the read. The first read does the imports.
MEASURE = """
import os, sys, pandas, generators
def megabytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(name)) / 1024
generators.read_claims(sys.argv[1])
before, began = megabytes("VmRSS"), os.times()
generators.read_claims(sys.argv[2])
user, system = os.times().user - began.user, os.times().system - began.system
print(user + system, megabytes("VmHWM") - before, system)
"""


def losses(rows):
    return rng.lognormal(9, 1.5, rows).round(2)


def claims(rows):
    return {"Date": np.datetime64("1990-01-01") + rng.integers(0, 12_000, rows), "Loss": losses(rows)}


def events(rows):
    mean = losses(rows) + 1
    spread = {"SDEVI": (0.5 * mean).round(2), "SDEVC": (0.25 * mean).round(2), "Exposure": (40 * mean).round()}
    return {"EventID": np.arange(rows), "Rate": rng.exponential(7 / rows, rows).round(12), "Mean": mean} | spread


def periods(rows):
    when = {"Month": rng.integers(1, 13, rows), "Day": rng.integers(1, 29, rows)}
    years = np.sort(rng.integers(1, 100_001, rows))
    return {"Period": years, "EventId": rng.integers(1, 10**6, rows), **when, "Loss": losses(rows)}


def write(columns, path):
    pyarrow.csv.write_csv(pa.table(columns), path)
    return path


def as_saved_in_germany(columns, path):
    days = pd.Series(columns["Date"]).astype("category").cat.rename_categories(lambda day: f"{day:%d.%m.%Y}")
    marks = str.maketrans(",.", ".,")
    lines = (f"{day};{f'{loss:,.2f}'.translate(marks)} €\r\n" for day, loss in zip(days, columns["Loss"], strict=True))
    path.write_bytes(f"Großschäden\r\n\r\nDatum;Betrag\r\n{''.join(lines)}Summe;\r\n".encode("cp1252"))
    return path


def reading(folder):
    listing = claims(ROWS)
    clean = write(listing, folder / "claims.csv")
    german = as_saved_in_germany(listing, folder / "german.csv")
    elt, plt = write(events(ROWS), folder / "elt.csv"), write(periods(ROWS), folder / "plt.csv")
    cases = {
        "claims": (clean, lambda: read_claims(clean).amounts.sum(), "Loss"),
        "claims, as saved in Germany": (clean, lambda: read_claims(german).amounts.sum(), "Loss"),
        "event loss table": (elt, lambda: read_event_loss_table(elt).events.mean.sum(), "Mean"),
        "period loss table": (plt, lambda: read_year_loss_table(plt, years=100_000).mean * 100_000, "Loss"),
    }
    print(f"Reading {ROWS:,} rows, CPU time over that of pandas.read_csv on the clean file")
    for name, (path, read, column) in cases.items():
        seconds, totals = race({"ours": read, "pandas": lambda p=path, c=column: pd.read_csv(p)[c].sum()}, rounds=3)
        assert np.isclose(totals["ours"], totals["pandas"], rtol=1e-9), totals
        print(f"  {name:<28} {seconds['ours']:.2f} s  {verdict(seconds['ours'] / seconds['pandas'], at_most=3)}")


def growth(folder):
    small = write(claims(10), folder / "small.csv")
    costs = []
    for rows in (ROWS, 10 * ROWS):
        command = [sys.executable, "-c", MEASURE, small, write(claims(rows), folder / "claims.csv")]
        costs.append(np.array(subprocess.check_output(command).split(), dtype=float))
        seconds, peak, system = costs[-1]
        print(f"  {rows:>10,} claims: {seconds:.2f} s ({system:.2f} in the system), {peak:,.0f} MB at the peak")
    for name, ratio in zip(("time", "memory"), costs[1][:2] / costs[0][:2], strict=True):
        print(f"  {name} at ten times the rows: {verdict(ratio, at_most=12)}")


def drawing(years=200_000):
    print("Drawing about seven events a year, microseconds a year")
    for rows in (1_000, 32_000, ROWS):
        frame = pd.DataFrame(events(rows))
        runs = {}
        for name, drawn in (("means", False), ("beta draws", True)):
            model = Model([EventLosses("cat", read_event_loss_table(frame, secondary_uncertainty=drawn))])
            runs[name] = lambda model=model: model.simulate(
                years, {"gross": Total("DPL")}, seed=1, workers=1, progress=False
            )
        seconds, _ = race(runs, rounds=3)
        print(
            f"  {rows:>9,} events: " + ", ".join(f"{name} {1e6 * each / years:.2f}" for name, each in seconds.items())
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", ModelWarning)  # of the totals row
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
        if "--large" in sys.argv:
            growth(Path(scratch))
    drawing()
