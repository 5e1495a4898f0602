"""A continuous payment delay from a paid triangle (Kreps, section 6), and the cash flow that it gives.

    python examples/graduate_pattern.py genins.csv

That triangle comes with the Python package chainladder.
"""

import sys

import pandas as pd

from generators import Lognormal, Losses, Poisson, SinglePayment, graduate, read_triangle
from reports import Total
from timeline import Model

MADE_UP = pd.DataFrame(
    {
        "origin": [2021, 2022, 2023, 2024, 2025],
        "12": [150, 190, 170, 230, 210],
        "24": [560, 610, 640, 700, None],
        "36": [820, 930, 910, None, None],
        "48": [960, 1060, None, None, None],
        "60": [1000, None, None, None, None],
    }
)

if __name__ == "__main__":
    if len(sys.argv) == 1:
        print("No file was given, so the triangle is made up.\n")
    delay = graduate(read_triangle(sys.argv[1] if len(sys.argv) > 1 else MADE_UP))
    print(delay)
    print(f"\nDensity at each whole year: {delay.densities.round(3)}")
    print(f"Paid seven months into an accident year: {delay.paid_by(7 / 12):.2%} of its total\n")

    claims = Losses("liability", Poisson(20), Lognormal(mu=10, sigma=1), payments=SinglePayment(delay.with_uncertainty))
    reports = {
        "paid in the year": Total("DPL", between=(0, 1)),
        "present value": Total("DPL", discount=0.04),
        "ultimate": Total("DPL"),
    }
    print(Model([claims]).simulate(10_000, reports, seed=1).summary())
