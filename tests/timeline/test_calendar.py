from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import Outstanding, Total
from timeline import Model, ModelError


def calendar(start=None):
    return Model([], start=start).calendar


def test_anniversaries_are_whole_numbers():
    from_march = calendar(date(2023, 3, 15))
    assert [from_march.time(date(year, 3, 15)) for year in (2022, 2023, 2024, 2051)] == [-1, 0, 1, 28]
    assert from_march.time(date(2023, 3, 16)) == 1 / 366
    assert from_march.time(date(2024, 3, 16)) == 1 + 1 / 365


def test_a_leap_day_start_has_its_anniversary_on_the_last_of_february():
    assert [calendar("2024-02-29").time(day) for day in ("2025-02-28", "2028-02-29")] == [1, 4]


def test_monthly_steps_do_not_drift():
    from_january = calendar(date(2024, 1, 31))
    months = from_january.every("month")
    assert [str(from_january.date(months[n]).date()) for n in (1, 2, 3)] == ["2024-02-29", "2024-03-31", "2024-04-30"]


def test_periodic_times_come_from_their_index():
    assert calendar().every(0.1)[30] == 3
    assert calendar().every(1 / 12)[1200] == 100
    assert calendar().every("year", 0.14)[1] == 1.14
    assert calendar().every("quarter").before(1) == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    "day", [date(2024, 7, 2), datetime(2024, 7, 2), "2024-07-02", np.datetime64("2024-07-02"), pd.Timestamp(2024, 7, 2)]
)
def test_any_kind_of_date_will_do(day):
    assert calendar("2024-01-01").time(day) == 183 / 366


@pytest.mark.parametrize(
    "day", ["02/07/2024", pd.NaT, np.datetime64("NaT", "D"), datetime(2024, 7, 2, tzinfo=UTC), True]
)
def test_doubtful_dates_are_refused(day):
    with pytest.raises(ModelError, match=r"FixedLosses 'past': times\[0\] must be"):
        FixedLosses("past", times=[day], amounts=[1])


def test_a_date_needs_a_start():
    with pytest.raises(ModelError, match=r"FixedLosses 'past'.*no start date.*2024-07-02"):
        Model([FixedLosses("past", times=[date(2024, 7, 2)], amounts=[1])])


def test_dates_stand_for_the_horizon_and_intervals_are_half_open():
    losses = FixedLosses("past", times=["2024-01-01", "2024-06-30", "2024-07-01"], amounts=[1, 10, 100])
    model = Model([losses], start="2024-01-01", horizon=date(2026, 1, 1))
    assert model.horizon == 2
    assert Total("DPL", between=("2024-01-01", "2024-07-01")).evaluate(model.realize().finish()) == 11


PAST = FixedLosses("past", ["2024-06-01"], [7])


def dated(*more, horizon=2):
    return Model([PAST, *more], horizon, start="2024-01-01").realize(1).finish()


@pytest.mark.parametrize(
    "slip",
    [
        lambda: Total("DPL", between=(2025, None)).evaluate(dated()),
        lambda: Outstanding(2025).evaluate(dated()),
        lambda: dated().select(between=(0, 2025)),
        lambda: dated(horizon=2025),
        lambda: dated(ExcessOfLoss("xs", covers="past", limit=1, retention=1, expiry=2025)),
    ],
)
def test_a_calendar_year_is_not_taken_for_a_time(slip):
    with pytest.raises(ModelError, match=r"got 2025 \(did you mean '2025-01-01'\?\)"):
        slip()


def test_a_time_that_the_horizon_reaches_is_never_taken_for_a_year():
    assert Total("DPL", between=(0, 2025)).evaluate(dated(horizon="4100-01-01")) == 7
    assert Total("DPL", between=(0, 1000)).evaluate(dated()) == 7


def test_dates_that_end_before_the_model_starts_are_refused():
    with pytest.raises(ModelError, match=r"between must end after the model starts, on 2024-01-01, got \('2023-01-01'"):
        Total("DPL", between=("2023-01-01", "2024-01-01")).evaluate(dated())
    assert Total("DPL", between=("2023-01-01", "2024-06-02")).evaluate(dated()) == 7


@pytest.mark.parametrize("interval", [np.timedelta64(3, "M"), np.timedelta64(3, "ns"), pd.Timedelta(days=3)])
def test_an_interval_is_not_taken_for_years(interval):
    with pytest.raises(ModelError, match=r"max_events must be a number, .* in years"):
        Model([], max_events=interval)
    with pytest.raises(ModelError, match="horizon must be a time in years or a date"):
        Model([], horizon=interval)


def test_a_time_beyond_the_last_date_is_refused_in_words():
    with pytest.raises(ModelError, match=r"got 11024 \(times and delays are in years, not days"):
        calendar("2024-01-01").date(9000)
