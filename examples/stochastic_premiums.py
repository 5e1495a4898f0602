"""Premium written twice a week, high in spring and low in late summer, then earned over a year (Kreps 5.9)."""

import math

from generators import Premiums
from reports import Total
from timeline import Model

season = [1 + 0.15 * math.sin(2 * math.pi * (half_week + 0.5) / 104) for half_week in range(104)]
model = Model(
    [
        Premiums(
            "premium", mean=1_000_000, cv=0.03, law="normal", every=1 / 104, season=season, term=1, expense_ratio=0.25
        )
    ]
)
reports = {
    "written": Total("DWP"),
    "written in the first half": Total("DWP", between=(0, 0.5)),
    "earned in the year": Total("DEP", between=(0, 1)),
    "earned in all": Total("DEP"),
    "expenses": Total("UWE"),
}

if __name__ == "__main__":
    print(model.simulate(10_000, reports, seed=1).summary())
