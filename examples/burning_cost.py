"""What a layer would have paid on a dated claims listing, year by year, and the premium that would have met it.

python examples/burning_cost.py claims.csv --limit 30 --retention 20 --trend 0.03
"""

import argparse

import pandas as pd

from contracts import ExcessOfLoss
from generators import AsIfLosses, read_claims
from timeline import Model, ModelError

MADE_UP = {
    "Date": ["2021-02-11", "2021-09-30", "2022-06-04", "2023-01-19", "2023-03-02", "2023-11-27", "2024-08-15"],
    "Loss": [12.4, 31.0, 8.2, 64.5, 47.3, 26.1, 22.8],
}


def burning_cost(listing, limit=30, retention=20, trend=0.0):
    """Losses are trended to the middle of the year after the last. A premium of 1 counts reinstatements in premiums."""
    years = listing.years
    layer = {"covers": "claims", "limit": limit, "retention": retention}
    components = [
        AsIfLosses("claims", listing, trend=trend, to=f"{years.stop}-07-01"),
        ExcessOfLoss("unlimited", **layer, tags={"option": "unlimited"}),
        ExcessOfLoss("limited", **layer, premium=1, reinstatements=[1.0], tags={"option": "limited"}),
    ]
    history = Model(components, horizon=len(years), start=f"{years.start}-01-01").realize(seed=0).finish()
    columns = {
        "gross": history.select("DPL"),
        "unlimited": history.select("CPL", source="unlimited"),
        "one reinstatement": history.select("CPL", source="limited"),
        "reinstatement premiums": history.select("RPP", source="limited"),
    }
    table = pd.DataFrame(0.0, index=years, columns=list(columns))
    for name, events in columns.items():
        for event in events:  # by the year of the loss, which is the treaty's, and not that of the payment
            table.loc[years[int(event.claim.occurred)], name] += event.amount
    return table


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("listing", nargs="?", help="CSV, Excel or Parquet, with a date and an amount for each claim")
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--retention", type=float, default=20)
    parser.add_argument("--trend", type=float, default=0.0, help="a year, as 0.03")
    parser.add_argument("--date", help="the column of dates, if it is not recognised")
    parser.add_argument("--amount", help="the column of amounts, likewise")
    parser.add_argument("--date-order", choices=["dmy", "mdy", "ymd"])
    parser.add_argument("--decimal", choices=[".", ","])
    given = parser.parse_args()
    if given.listing is None:
        print("No listing was given, so this is a made-up one.")
    columns = {field: name for field in ("date", "amount") if (name := getattr(given, field))}
    options = {option: value for option in ("date_order", "decimal") if (value := getattr(given, option))}
    try:
        listing = read_claims(given.listing or pd.DataFrame(MADE_UP), columns=columns, **options)
        table = burning_cost(listing, given.limit, given.retention, given.trend)
    except (ModelError, OSError) as error:
        parser.exit(1, f"{error}\n")

    print(f"{listing}\n\n{given.limit:,.10g} xs {given.retention:,.10g}, by year of loss")
    print(pd.concat([table, table.agg(["sum", "mean"])]).to_string(float_format="{:,.6f}".format))
    mean = table.mean()
    premium = mean["one reinstatement"] / (1 + mean["reinstatement premiums"])
    print(f"\nBurning cost with unlimited free reinstatements: {mean['unlimited']:,.6f} a year")
    print(f"Premium that breaks even with one reinstatement at 100%: {premium:,.6f}")
