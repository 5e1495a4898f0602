"""From a claims listing, through fitted frequency and severity, to the price of a 30 xs 20 layer.

    python examples/fit_and_price.py danishuni.csv

The Danish fire losses, in millions of kroner, are in the R package CASdatasets. The listing must cover whole
calendar years, with its amounts in today's money.
"""

import sys

import numpy as np

from contracts import ExcessOfLoss
from generators import Losses, Pareto, fit_poisson, rank_severities, read_claims
from reports import LayerTotals, pricing_sheet
from timeline import Model

THRESHOLD = 10


def made_up_listing():
    days = np.datetime64("1980-01-01") + np.random.default_rng(1).integers(4018, size=2000)
    return days, Pareto(shape=1.6, scale=0.5).between(1).sample(2000, seed=1)


def priced(frequency, severity):
    layer = ExcessOfLoss("30 xs 20", covers="fire", limit=30, retention=20, reinstatements=[1.0, 1.0])
    model = Model([Losses("fire", frequency, severity), layer])
    return pricing_sheet(model.simulate(20_000, {"layers": LayerTotals()}, seed=1))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        listing = read_claims(sys.argv[1]).by_claim()
        dates, amounts = listing.dates, listing.amounts
    else:
        print("No file was given, so the listing is made up.\n")
        dates, amounts = made_up_listing()
    years = dates.astype("datetime64[Y]")
    large = amounts >= THRESHOLD

    frequency = fit_poisson(dates[large], between=(years.min(), years.max() + np.timedelta64(1, "Y")))
    ranking = rank_severities(amounts[large], threshold=THRESHOLD)
    severity = ranking[0]
    print(frequency, ranking, severity, sep="\n\n")
    print(f"\nAt the best estimates:\n{priced(frequency.best, severity.best)}")
    print(f"\nWith their uncertainty:\n{priced(frequency.with_uncertainty, severity.with_uncertainty)}")
