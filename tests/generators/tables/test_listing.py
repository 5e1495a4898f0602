import runpy
import sys
from datetime import datetime

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from support import PROJECT, public_data

from contracts import ExcessOfLoss
from generators import AsIfLosses, read_claims
from generators.tables.as_if import years_from
from reports import Total
from timeline import Model, ModelError, ModelWarning
from timeline.terms.calendar import Calendar

BURNING_COST = str(PROJECT / "examples" / "burning_cost.py")
PAYMENTS = pd.DataFrame(
    [
        ("A", "2021-01-01", "2022-01-01", "2024-01-01", 70, "fire"),
        ("B", "2022-01-01", None, None, 200, "flood"),
        ("A", "2021-01-01", "2022-01-01", "2023-01-01", 50, "fire"),
    ],
    columns=["Claim No", "Date of loss", "Report date", "Payment date", "Paid", "Peril"],
)


def replayed(*components, horizon=2):
    return Model(components, horizon, start="2021-01-01").realize(seed=1).finish()


def test_the_danish_losses_burn_as_the_reference_says(monkeypatch, capsys):
    path = public_data("claims/danishuni.csv")
    monkeypatch.setattr(sys, "argv", [BURNING_COST, str(path)])
    table = runpy.run_path(BURNING_COST, run_name="__main__")["table"]
    by_year = [38.176574, 75.111403, 44.541035, 0, 0, 58.637567, 9.026037, 32.617811, 79.841172, 69.898391, 39.457096]
    assert table["unlimited"].to_dict() == pytest.approx(dict(enumerate(by_year, 1980)), abs=1e-6)
    assert table.sum().tolist() == pytest.approx([7335.486354, sum(by_year), 402.456120, 8.300868], abs=1e-6)
    assert "402.456120" in capsys.readouterr().out


def test_the_public_listings_load():
    italian = read_claims(public_data("claims/itamtplcost.csv"))
    assert (len(italian), italian.dates[0].item(), italian.years) == (457, datetime(1997, 1, 8), range(1997, 2013))
    assert read_claims(public_data("claims/danishmulti.csv")).amounts.sum() == pytest.approx(7335.486354, abs=1e-3)
    storms = read_claims(public_data("claims/ushu18W.csv"), columns={"date": "lf_ISO_TIME", "amount": "ND"})
    assert storms.amounts.sum() == pytest.approx(1.966229e12, rel=1e-6)
    assert storms.to_frame()["date"].dt.month.value_counts().sort_index().tolist() == [12, 20, 53, 75, 35, 2]
    injuries = read_claims(public_data("claims/ausautoBI8999.csv"), tags="Legal")
    assert (len(injuries), str(injuries.paid.max())[:7], set(injuries.tags["Legal"])) == (
        22_036,
        "1999-03",
        {"Yes", "No"},
    )


def test_payments_run_off_under_the_treaty_year_of_their_loss():
    losses = AsIfLosses("past", read_claims(PAYMENTS, tags={"peril": "Peril"}))
    layer = ExcessOfLoss("xs", covers={"peril": "fire"}, limit=15, retention=100, expiry=1)
    history = replayed(losses, layer)
    assert [
        (event.time, event.code, event.amount, event.claim.occurred) for event in history.select(source="past")
    ] == [
        (1, "DIL", 120, 0),
        (1, "DIL", 200, 1),
        (1, "DPL", 200, 1),
        (2, "DPL", 50, 0),
        (3, "DPL", 70, 0),
    ]
    [recovery] = history.select("CPL")
    assert (recovery.time, recovery.amount, recovery.origin.details["claim"]) == (3, 15, "A")
    model = cloudpickle.loads(cloudpickle.dumps(history.model))
    assert model.simulate(3, {"incurred": Total("DIL")}, seed=1)["incurred"].tolist() == [320] * 3


def test_a_listing_by_claim_and_between_dates():
    listing = read_claims(PAYMENTS)
    assert listing.by_claim().amounts.tolist() == [120, 200]
    assert listing.by_claim().paid.tolist() == [datetime(2024, 1, 1), None]
    assert listing.between(None, "2022-01-01").amounts.tolist() == [70, 50]
    assert read_claims(listing.to_frame()).paid.tolist() == listing.paid.tolist()


@pytest.mark.parametrize(
    ("trend", "expected"),
    [(0.1, [120 * 1.1**4, 200 * 1.1**3]), ({2021: 80, 2022: 100, 2025: 150}, [225, 300])],
)
def test_trend_runs_from_the_date_of_loss(trend, expected):
    history = replayed(AsIfLosses("past", read_claims(PAYMENTS), trend=trend, to="2025-01-01"))
    assert [event.amount for event in history.select("DIL")] == pytest.approx(expected)
    assert Total("DPL").evaluate(history) == pytest.approx(sum(expected))


def test_losses_of_one_catastrophe_come_between_its_start_and_end():
    days = ["2021-03-02", "2021-03-01", "2021-03-01", "2021-06-01"]
    frame = pd.DataFrame(
        {"Date": days, "Loss": [1, 2, 3, 4], "Cat code": ["S1", "S1", "", "0"], "Limit": [5, 6, 7, None]}
    )
    history = replayed(AsIfLosses("past", read_claims(frame)))
    assert [event.code for event in history] == ["CAT", "DPL", "DPL", "DPL", "END", "DPL"]
    facts = [(event.amount, event.claim.occurrence, event.claim.policy_limit) for event in history.select("DPL")]
    assert facts == [(2, history[0], 6), (3, None, 7), (1, history[0], 5), (4, None, None)]


def test_times_agree_with_the_calendar_to_the_bit():
    start = datetime(2020, 2, 29)
    dates = np.arange("2018-01-01", "2025-01-01", 1_000_003, dtype="M8[s]")
    assert years_from(start, dates).tolist() == [Calendar(start).time(each) for each in dates.tolist()]


def test_listings_and_terms_that_would_mislead_are_refused_or_warned_of():
    listing = read_claims(PAYMENTS)
    for build, said in [
        (lambda: AsIfLosses("past", listing, trend=0.05), "to must be the date"),
        (lambda: AsIfLosses("past", listing, trend=5, to="2025-01-01"), "did you mean 0.05"),
        (lambda: AsIfLosses("past", listing, trend={2021: 1}, to="2025-01-01"), r"\[2022, 2025\]"),
        (lambda: Model([AsIfLosses("past", listing)]), "start='2021-01-01'"),
        (lambda: Model([AsIfLosses("past", listing)], start="2021-06-01"), "no later than its first loss"),
        (lambda: read_claims(PAYMENTS.assign(**{"Claim No": "A"})), "row 2.*same in every row of a claim"),
        (lambda: read_claims(PAYMENTS.assign(**{"Payment date": "2021-06-01"})), "row 1.*not be before"),
    ]:
        with pytest.raises(ModelError, match=said):
            build()
    with pytest.warns(ModelWarning, match="1 of its rows are losses at or after the horizon"):
        assert Total("DPL").evaluate(replayed(AsIfLosses("past", listing), horizon=1)) == 120
    with pytest.warns(ModelWarning, match="added up, as rows 1 and 3 are"):
        read_claims(PAYMENTS.drop(columns="Payment date"))


@pytest.mark.parametrize("unpaid", ["Outstanding", "O/S (£)", "os_amount", "Case reserve", "Incurred to date"])
def test_paid_is_not_taken_for_the_whole_claim_where_more_is_to_come(unpaid):
    claims = pd.DataFrame({"Date of loss": ["2024-01-31"], "Total paid": [10], unpaid: [90], "Cause of loss": ["fire"]})
    with pytest.raises(ModelError, match="more is still to be paid"):
        read_claims(claims)
    assert read_claims(claims, columns={"amount": "Total paid"}).amounts.tolist() == [10]
    assert read_claims(claims.drop(columns=unpaid)).amounts.tolist() == [10]


def test_a_ledger_is_not_added_up_across_kinds_of_entry():
    ledger = pd.DataFrame(
        {"Loss date": "2021-01-01", "Transaction type": ["Reserve", "Payment", "Recovery"], "Amount": [1000, 900, -200]}
    )
    with pytest.raises(ModelError, match=r"'Transaction type' has rows of several kinds.*where="):
        read_claims(ledger)
    assert read_claims(ledger, where={"Transaction type": ["Payment", "Recovery"]}).amounts.sum() == 700


@pytest.mark.parametrize("name", ["Incurred", "Total paid"])
def test_dated_rows_that_may_be_running_totals_are_warned_of(name):
    valuations = PAYMENTS.rename(columns={"Paid": name})
    with pytest.warns(ModelWarning, match="rows of one claim are added up"):
        read_claims(valuations)
    assert read_claims(valuations, columns={"amount": name}).by_claim().amounts.tolist() == [120, 200]
