"""Dated claims listings."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from attrs import evolve, fields, frozen
from numpy.typing import NDArray

from generators.tables.grouping import Labels, firsts, numbered
from generators.tables.reading.layout import Layout, Options, Source, TagColumns, plain, warn
from timeline import ModelError
from timeline.guards import refuse
from timeline.report import Array
from timeline.terms.calendar import Moment
from timeline.terms.window import check_window

if TYPE_CHECKING:
    import pandas as pd

    from generators.tables.reading.table import Table

Dates = NDArray[np.datetime64]

_LAYOUT = Layout(
    "read_claims",
    {
        "date": "dateofloss lossdate accidentdate accdate dateofaccident occurrencedate dateofoccurrence dol "
        "incidentdate schadendatum schadentag datedesurvenance > eventdate claimdate > date datum fecha data datetime",
        "amount": "loss amount lossamount claimamount claimsize claimcost grossloss total totalloss cost severity "
        "ultimate ultimatecost ultimateloss aggclaim incurred totalincurred grossincurred incurredloss "
        "incurredamount paid totalpaid grosspaid paidloss paidamount amountpaid payment paymentamount schadenhöhe "
        "betrag montant importo importe > size value",
        "report_date": "reportdate reporteddate datereported notificationdate datenotified reportedon",
        "payment_date": "paymentdate paiddate datepaid dateofpayment transactiondate paidon > settlementdate findate",
        "claim_id": "claimid claimnumber claimno claimref claimreference",
        "occurrence_id": "occurrenceid catastropheid catastrophecode catid catcode catno catnumber eventid",
        "policy_limit": "policylimit suminsured > limit tiv totalinsuredvalue",
        "currency": "currency ccy currencycode",
    },
    required=("date", "amount"),
    keys=("date",),
    summed="amount",
    scaled=("amount", "policy_limit"),
)
_UNPAID = re.compile(r"(?i)incurred|outstanding|reserve|ultimate|estimate|(?<![a-z])o/?s(?![a-z])")
_RUNNING = re.compile(r"(?i)total|cum|to.?date")
# Ledgers list reserves and recoveries among the payments, often all as positive amounts.
_ENTRY_KIND = re.compile(r"(transaction|trans|txn|movement)(type|code)|drcr|crdr|debitcredit")


@frozen(eq=False, repr=False)
class ClaimsListing:
    """A row for each claim, or for each payment, in the order of the file. A column that it lacks is None.

    dates: of the losses. `reported` and `paid` are dates too; a payment with none is made when it is reported.
    claims: the claim that each row belongs to.
    """

    dates: Dates
    amounts: Array
    reported: Dates | None
    paid: Dates | None
    claims: Labels | None
    occurrences: Labels | None
    policy_limits: Array | None
    tags: Mapping[str, Labels]

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def years(self) -> range:
        """The calendar years from the first loss to the last."""
        return range(self.dates.min().item().year, self.dates.max().item().year + 1)

    def between(self, opens: Moment | None, closes: Moment | None) -> "ClaimsListing":
        """The losses from the date `opens` up to, but not on, `closes`. None leaves an end open."""
        owner, chosen = "ClaimsListing.between", np.ones(len(self), bool)
        for end, within in zip(check_window(owner, (opens, closes)), (np.greater_equal, np.less), strict=True):
            if isinstance(end, datetime):
                chosen &= within(self.dates, np.datetime64(end))
            elif np.isfinite(end):
                refuse(owner, "each end", "be a date, such as '2024-01-01'", end)
        if not chosen.any():
            refuse(owner, "the dates", "take in at least one loss", (opens, closes))
        return self._rows(chosen)

    def by_claim(self) -> "ClaimsListing":
        """A row for each claim, with its payments added up and the date of the last."""
        if self.claims is None:
            return self
        numbers = numbered(self.claims)
        claims = evolve(self._rows(firsts(numbers)), amounts=np.bincount(numbers, self.amounts).astype(float))
        if claims.paid is not None and self.paid is not None:
            np.fmax.at(claims.paid, numbers, self.paid)
        return claims

    def to_frame(self) -> "pd.DataFrame":
        """The columns, named as `read_claims` names its fields, and then the tags."""
        import pandas as pd

        columns = {
            "date": self.dates,
            "amount": self.amounts,
            "report_date": self.reported,
            "payment_date": self.paid,
            "claim_id": self.claims,
            "occurrence_id": self.occurrences,
            "policy_limit": self.policy_limits,
        }
        tags = {f"tag_{key}" if key in columns else key: values for key, values in self.tags.items()}
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None} | tags)

    def _rows(self, chosen: NDArray[Any]) -> "ClaimsListing":
        columns = (getattr(self, each.name) for each in fields(ClaimsListing)[:-1])
        kept: list[Any] = [None if column is None else column[chosen] for column in columns]
        return ClaimsListing(*kept, *[{key: values[chosen] for key, values in self.tags.items()}])

    def __repr__(self) -> str:
        first, last = (end.item().date() for end in (self.dates.min(), self.dates.max()))
        return f"<ClaimsListing of {len(self):,} rows, {first} to {last}, {self.amounts.sum():,.2f} in all>"


def read_claims(source: Source, *, tags: TagColumns = None, **options: Unpack[Options]) -> ClaimsListing:
    """A claims listing, from a CSV, Excel or Parquet file or a DataFrame.

    Its fields are `date` and `amount` and, where it has them, `report_date`, `payment_date`, `claim_id`,
    `occurrence_id` and `policy_limit`. Rows with one `claim_id` are its payments. `tags` names columns to carry.
    """
    table = _LAYOUT.read(source, options, tags)
    if not table.names("amount"):
        _check_nothing_unpaid(table)
    table.require_one_kind(_ENTRY_KIND)
    dates = table.dates("date")
    reported = _later_dates(table, "report_date", dates)
    limits = table.numbers("policy_limit", least=0, blanks=True) if "policy_limit" in table else None
    listing = ClaimsListing(
        dates,
        table.numbers("amount"),
        reported,
        _later_dates(table, "payment_date", dates if reported is None else np.fmax(dates, reported)),
        table.labels("claim_id") if "claim_id" in table else None,
        _occurrences(table, dates) if "occurrence_id" in table else None,
        limits,
        table.tags(),
    )
    if limits is not None:
        table.require("policy_limit", limits != 0, "be positive, or empty")
    if listing.claims is not None:
        _check_claims(table, listing, listing.claims)
    return listing


def _check_nothing_unpaid(table: "Table") -> None:
    """What has been paid is not what open claims will cost, so it is not taken unasked where they show."""
    chosen = table.header[table.places["amount"]]
    if "paid" in plain(chosen) or "payment" in plain(chosen):
        for name in table.unread().values():
            if _UNPAID.search(name):
                raise ModelError(
                    f"{table.place}: 'amount' could be column {chosen!r}, but {name!r} suggests that more is still to "
                    f"be paid. Name the column of whole claims, or confirm with columns={{'amount': {chosen!r}}}"
                )


def _later_dates(table: "Table", field: str, earliest: Dates) -> Dates | None:
    if field not in table:
        return None
    dates = table.dates(field, blanks=True)
    table.require(field, ~(dates < earliest.astype("M8[D]")), "not be before the loss occurred or was reported")
    return np.maximum(dates, earliest)  # the same day, where only the loss has a time


def _occurrences(table: "Table", dates: Dates) -> Labels:
    from generators.tables.reading.cells import BLANKS

    labels = table.labels("occurrence_id", blanks=True).astype(object)
    numbers = numbered(labels)
    first = firsts(numbers)
    alone = np.array([str(label).casefold() in {*BLANKS, "0", "-", "no", "n"} for label in labels[first]])[numbers]
    labels[alone] = None
    near = np.abs(dates - dates[first][numbers]) <= np.timedelta64(366, "D")
    hint = ". If the column does not name catastrophes, give columns={'occurrence_id': None}"
    table.require("occurrence_id", alone | near, "name one catastrophe, whose losses fall within a year", hint)
    return labels


def _check_claims(table: "Table", listing: ClaimsListing, claims: Labels) -> None:
    numbers = numbered(claims)
    if len(first := firsts(numbers)) == len(table):
        return
    facts = {"date": listing.dates, "report_date": listing.reported, "occurrence_id": listing.occurrences}
    facts |= {"policy_limit": listing.policy_limits} | {f"tag {key}": each for key, each in listing.tags.items()}
    hint = ". If the rows are separate claims, give columns={'claim_id': None}"
    for field, values in facts.items():
        if values is not None:
            codes = numbered(values)
            table.require(field, codes == codes[first][numbers], "be the same in every row of a claim", hint)
    chosen = table.header[table.places["amount"]]
    if listing.paid is None or (not table.names("amount") and (_UNPAID.search(chosen) or _RUNNING.search(chosen))):
        again = int(np.argmax(first[numbers] != np.arange(len(table))))
        warn(
            f"{table.place}: rows of one claim are added up, as rows {table.row(first[numbers[again]])} and "
            f"{table.row(again)} are. That is wrong if they are valuations at different dates: choose one with where="
        )
