from datetime import datetime

import pandas as pd
import pytest
from support import assert_share, public_data

from generators import (
    Losses,
    MortalityTable,
    Poisson,
    PolicyLimit,
    read_limit_profile,
    read_lives,
    read_mortality_table,
)
from timeline import Model, ModelError, ModelWarning


def frame(header, *rows):
    return pd.DataFrame(rows, columns=header.split(","))


@pytest.mark.parametrize(
    ("profile", "options"),
    [
        (frame("Policy limit,Share", ("$1,000,000", "25%"), ("$500,000", "75%")), {}),
        (frame("Limit,Policies,Claims", (5e5, 1, 30), (1e6, 1, 10), (2e6, 1, 0)), {}),
        (frame("From,To,No of risks,Total sum insured", (0, 6e5, 3, 15e5), (6e5, None, 1, 1e6)), {}),
        (frame("Sum insured", [5e5], [1e6], [5e5], [5e5]), {"columns": {"share": None}}),
    ],
)
def test_profiles_give_the_distribution_of_a_claims_limit(profile, options):
    limits = read_limit_profile(profile, **options)
    assert (limits.values, limits.probabilities) == ((5e5, 1e6), (0.75, 0.25))


def test_a_profile_caps_the_claims_of_a_line(tmp_path):
    (tmp_path / "profile.csv").write_text("Limit;Policies\n5;3\n10;1\nTotal;4")
    with pytest.warns(ModelWarning, match="totals row"):
        limits = read_limit_profile(tmp_path / "profile.csv")
    history = Model([Losses("fire", Poisson(1000), 8, clauses=[PolicyLimit(limits)])]).realize(1).finish()
    assert_share([each.amount == 5 for each in history.select("DPL")], 0.75)


def test_the_french_table_is_read_as_survivors():
    table = read_mortality_table(public_data("mortality/freTH0002.csv"))
    lives = read_lives(frame("Age,Sum assured", (40, 1000)), table)
    assert table.q[40] == pytest.approx(0.0023659, abs=5e-8)
    assert lives.death_probabilities(10) == pytest.approx([0.0376988], abs=5e-8)


def test_a_block_of_lives_by_rate_age_or_birth():
    rates = frame("Sex,Age,qx", ("M", 40, "1%"), ("F", 40, "0.5%"), ("M", 41, "2%"))
    table = read_mortality_table(rates, where={"Sex": "M"})
    assert table == MortalityTable([0.01, 0.02], first_age=40)
    block = frame("Policy no,DOB,Face amount,q,Expiry date", ("P1", "1985-01-01", 100, 0.3, "2030-05-01"))
    lives = read_lives(block, table, name="term", on="2026-01-01")
    assert (lives.name, lives.ages, lives.ids, lives.expiries) == ("term", (41,), ("P1",), (datetime(2030, 5, 1),))
    assert read_lives(block).q == (0.3,)


@pytest.mark.parametrize(
    ("read", "table", "said"),
    [
        (read_limit_profile, frame("Limit,Premium", (1, 2)), "no values for 'share' or 'policies'"),
        (read_limit_profile, frame("To,Sum insured,Risks", (100, 900, 10)), "row 1.*within its band"),
        (read_limit_profile, frame("a,b", (1, 2)), "no values for"),
        (read_mortality_table, frame("x,qx", (40, 0.1), (45, 0.2)), "row 2.*one more than the age above"),
        (read_mortality_table, frame("x,qx", (40, 2.4)), "row 1.*not per mille"),
        (read_mortality_table, frame("x,lx", (40, 90), (41, 91)), "row 2.*no more than the number above"),
        (read_lives, frame("Age,Face", (40, 5)), "give a mortality table"),
        (read_lives, frame("q,Face,Lives", (0.1, 5, 20)), "each row is one life"),
        (read_lives, frame("q,Face,ID", (0.1, 5, 1), (0.1, 6, 1)), "row 2.*come only once"),
    ],
)
def test_bad_tables_are_refused(read, table, said):
    with pytest.raises(ModelError, match=said):
        read(table)


def test_a_sum_insured_beside_a_count_could_be_the_total_of_its_band():
    profile = frame("Band,Risks,Sum insured", ("small", 3, 15e5), ("large", 1, 1e6))
    with pytest.raises(ModelError, match="each policy's limit or the total of its row"):
        read_limit_profile(profile)
    assert read_limit_profile(profile, columns={"total_insured": "Sum insured"}).values == (5e5, 1e6)
    assert read_limit_profile(profile, columns={"limit": "Sum insured"}).values == (1e6, 15e5)


@pytest.mark.parametrize("header", ["qx (per 1000),Face,Factor", "qx,Face,Factor (%)"])
def test_a_ratio_headed_per_cent_or_per_mille_is_warned_of(header):
    with pytest.warns(ModelWarning, match="taken as written"):
        read_lives(frame(header, (0.6, 1000, 150)))
    assert read_lives(frame("qx (M),Face,Factor (%)", (0.6, 1000, "150%"))).factor == (1.5,)


def test_an_expiry_whose_short_year_falls_in_the_last_century_is_warned_of():
    with pytest.warns(ModelWarning, match="row 2, read as 1955-01-15"):
        read_lives(frame("q,Face,Expiry", (0.01, 5, "3/20/40"), (0.01, 5, "1/15/55"), (0.01, 5, None)))
