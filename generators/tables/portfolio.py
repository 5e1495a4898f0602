"""What is insured: policy-limit profiles, and blocks of lives with their mortality tables."""

from datetime import datetime
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from generators.distributions.tables import Discrete
from generators.lives.block import Lives
from generators.lives.table import MortalityTable
from generators.tables.as_if import years_from
from generators.tables.grouping import firsts, numbered
from generators.tables.reading.layout import Layout, Options, Source, plain, warn
from timeline import ModelError
from timeline.guards import refuse
from timeline.report import Array
from timeline.terms.calendar import Moment, check_moment

if TYPE_CHECKING:
    from generators.tables.reading.table import Table

_Q = "q qx mortalityrate deathrate probabilityofdeath > mortality rate"
_PROFILE = Layout(
    "read_limit_profile",
    {
        "limit": "policylimit limit averagelimit averagesuminsured avgsuminsured averagesi avgsi > suminsured si",
        "share": "share probability weight percent percentage proportion claims claimcount numberofclaims",
        "policies": "policies policycount numberofpolicies noofpolicies risks riskcount numberofrisks noofrisks count",
        "total_insured": "totalsuminsured totalinsuredvalue tsi tiv",
        "band_top": "to bandto upper upperbound upperlimit max",
    },
    required=(),
    keys=("limit", "band_top", "total_insured"),
    summed="policies",
    scaled=("limit", "total_insured"),
)
_MORTALITY = Layout(
    "read_mortality_table",
    {"age": "age x attainedage alter âge", "q": _Q, "survivors": "lx l survivors numberalive"},
    required=("age",),
    keys=("age",),
    summed="",
    scaled=("q",),
)
_LIVES = Layout(
    "read_lives",
    {
        "face_amount": "faceamount face sumassured suminsured deathbenefit sumatrisk amountatrisk > benefit amount",
        "age": "age attainedage currentage x",
        "birth_date": "birthdate dateofbirth dob born",
        "q": _Q.partition(">")[0],
        "id": "policyid policyno policynumber lifeid > policy id",
        "expiry": "expiry expirydate maturitydate enddate",
        "factor": "mortalityfactor mortalitymultiple factor",
        "count": "count policies lives numberoflives numberofpolicies policycount",
    },
    required=("face_amount",),
    keys=("id", "age", "birth_date", "q", "face_amount"),
    summed="face_amount",
    scaled=("face_amount", "q", "factor"),
)


def _one_of(table: "Table", *fields: str, or_else: str = "") -> str:
    for field in fields:
        if field in table:
            return field
    raise ModelError(
        f"{table.place}: found no values for {' or '.join(map(repr, fields))} among the columns "
        f"{[name for name in table.header if name]}. Name one with columns={{{fields[0]!r}: ...}}{or_else}"
    )


def _probabilities(table: "Table") -> Array:
    q = table.numbers("q", least=0, percentages=True)
    table.require("q", q <= 1, "be a probability, at most 1 (not per mille)")
    return q


def read_limit_profile(source: Source, **options: Unpack[Options]) -> Discrete:
    """The distribution of a claim's policy limit, for `PolicyLimit`.

    Each row has a `limit`, or else a `total_insured` to be divided among its `policies`. Its chance is in
    proportion to its `share` of the claims, or failing that to its `policies`.
    """
    table = _PROFILE.read(source, options)
    _check_not_totals(table)
    if options.get("columns", {}).get("share", "") is None and "policies" not in table:
        weights = np.ones(len(table))
    else:
        weighed_by = _one_of(table, "share", "policies", or_else="; or None there, if each row is one policy")
        weights = table.numbers(weighed_by, least=0, percentages=True)
        if not weights.any():
            table.refuse(weighed_by, 0, "be above zero in some row")
        table.keep(weights > 0)
        weights = weights[weights > 0]
    field = _one_of(table, "limit", "total_insured")
    limits = table.numbers(field)
    table.require(field, limits > 0, "be positive")
    if field == "total_insured" and ("share" in table or "policies" in table):
        policies = table.numbers(_one_of(table, "policies"))
        table.require("policies", policies > 0, "be positive")
        limits = limits / policies
    if "band_top" in table:
        hint = ". If it is the band's total, give columns={'limit': None, 'total_insured': ...}"
        table.require(field, ~(limits > table.numbers("band_top", blanks=True)), "lie within its band", hint)
    values, places = np.unique(limits, return_inverse=True)
    return Discrete(values.tolist(), (np.bincount(places, weights) / weights.sum()).tolist())


def _check_not_totals(table: "Table") -> None:
    """Beside a count of policies, 'Sum insured' is as often the band's total, and only the band's top can tell."""
    if "limit" in table and "policies" in table and "band_top" not in table and not table.names("limit"):
        name = table.header[table.places["limit"]]
        if plain(name).startswith(("suminsured", "si")):
            raise ModelError(
                f"{table.place}: column {name!r} could be each policy's limit or the total of its row. Choose with "
                f"columns={{'limit': {name!r}}} or columns={{'total_insured': {name!r}}}"
            )


def read_mortality_table(source: Source, **options: Unpack[Options]) -> MortalityTable:
    """A mortality table, from a row for each whole `age` with its rate `q` or its `survivors`."""
    table = _MORTALITY.read(source, options)
    field = _one_of(table, "q", "survivors")
    ages = table.wholes("age", 0)
    hint = ". If the table has several sexes or years, choose one with where="
    table.require("age", ages == ages[0] + np.arange(len(ages)), "be one more than the age above", hint)
    if field == "q":
        return MortalityTable(_probabilities(table).tolist(), int(ages[0]))
    alive = table.numbers("survivors", least=0)
    table.require("survivors", np.diff(alive, prepend=alive[0]) <= 0, "be no more than the number above")
    return MortalityTable.from_survivors(alive.tolist(), int(ages[0]))


def read_lives(
    source: Source,
    table: MortalityTable | None = None,
    *,
    name: str = "lives",
    on: Moment | None = None,
    **options: Unpack[Options],
) -> Lives:
    """A block of `Lives`, from a table with a row for each life.

    A row has its `face_amount`, and its `q` or, with a mortality `table`, its `age` or `birth_date`.

    on: the date at which ages are worked out from dates of birth, which should be the model's start.
    """
    if not isinstance(table, MortalityTable | None):
        refuse("read_lives", "table", "be a MortalityTable, as from read_mortality_table", table)
    block = _LIVES.read(source, options)
    amounts = block.numbers("face_amount")
    block.require("face_amount", amounts > 0, "be positive")
    if "count" in block:
        block.require("count", block.numbers("count") == 1, "be 1, as each row is one life")
    terms: dict[str, Any] = {}
    if table is None:
        if on is not None:
            refuse("read_lives", "on", "go with a mortality table", on)
        _one_of(block, "q", or_else="; or give a mortality table")
        terms["q"] = _probabilities(block).tolist()
    else:
        terms |= {"table": table, "ages": _ages(block, table, on).tolist()}
    if "id" in block:
        ids = block.labels("id")
        numbers = numbered(ids)
        block.require("id", firsts(numbers)[numbers] == np.arange(len(block)), "come only once")
        terms["ids"] = ids.tolist()
    if "expiry" in block:
        terms["expiries"] = _expiries(block)
    if "factor" in block:
        terms["factor"] = block.numbers("factor", percentages=True).tolist()
    return Lives(name, amounts.tolist(), **terms)


def _expiries(block: "Table") -> list[datetime | None]:
    dates = block.dates("expiry", blanks=True)
    if len(past := np.flatnonzero(dates < np.datetime64("2000-01-01"))):
        warn(
            f"{block.place}: cover ends before 2000 in {len(past):,} of its rows, as in row {block.row(past[0])}, read "
            f"as {dates[past[0]].item():%Y-%m-%d}. If a year of two digits stands for a later one, write it in full"
        )
    return list(dates.tolist())


def _ages(block: "Table", table: MortalityTable, on: Moment | None) -> Array:
    if on is None:
        field = _one_of(block, "age", or_else="; or give on=, the date at which to take ages from dates of birth")
        ages = block.numbers(field)
    else:
        field, day = _one_of(block, "birth_date"), check_moment("read_lives", "on", on)
        if not isinstance(day, datetime):
            refuse("read_lives", "on", "be a date", on)
        ages = 0.0 - years_from(day, block.dates(field))
    within = (ages >= table.first_age) & (ages < table.end)
    block.require(field, within, f"give an age within the table, from {table.first_age} to below {table.end}")
    return ages
