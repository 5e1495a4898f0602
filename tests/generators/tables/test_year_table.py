import numpy as np
import pandas as pd
import pytest
from support import assert_mean, assert_share, public_data, sample_size

from contracts import CatCover
from generators import YearLosses, read_year_loss_table
from reports import Count, Largest, Total, return_periods
from timeline import Model, ModelError, ModelWarning

FOUR_YEARS = pd.DataFrame({"Year": [3, 1, 1], "Event": [5, 6, 7], "Loss": [30, 10, 20]})
WEIGHTED = pd.DataFrame({"Period": [2, 3], "PeriodWeight": [0.4, 0.1], "Loss": [10, 100]})
REPORTS = {"total": Total("DPL"), "largest": Largest("DPL")}


def run(table, realizations=None, horizon=1, reports=REPORTS, **terms):
    return Model([YearLosses("cat", table, **terms)], horizon).simulate(realizations or len(table), reports, seed=1)


@pytest.mark.parametrize(("calculation", "options"), [(1, {"analytical": True}), (2, {"samples": 10})])
def test_oasis_own_exceedance_table_and_averages_are_reproduced(calculation, options):
    results = run(read_year_loss_table(public_data("oasis_piwind/gul_S1_splt.csv"), years=1000, **options))
    averages = pd.read_csv(public_data("oasis_piwind/gul_S1_palt.csv"), index_col="SampleType").loc[calculation]
    summary = results.summary().loc["total"]
    assert (summary["mean"], summary["sd"]) == pytest.approx((averages["MeanLoss"], averages["SDLoss"]), rel=1e-6)
    theirs = pd.read_csv(public_data("oasis_piwind/gul_S1_ept.csv")).query(f"EPCalc == {calculation}")
    ours = return_periods(results, periods=theirs["ReturnPeriod"].unique(), convention="oasis")
    kinds = {1: ("largest", "loss"), 2: ("largest", "TVaR"), 3: ("total", "loss"), 4: ("total", "TVaR")}
    found = [ours.loc[(kinds[row.EPType][0], row.ReturnPeriod), kinds[row.EPType][1]] for row in theirs.itertuples()]
    assert len(found) > 50
    assert found == pytest.approx(theirs["Loss"].tolist(), rel=1e-6)


def test_oasis_moments_count_each_event_once():
    path = public_data("oasis_piwind/gul_S1_mplt.csv")
    assert run(read_year_loss_table(path, years=1000, analytical=True))["total"].mean() == pytest.approx(235_819.234375)
    assert read_year_loss_table(path, years=1000, secondary_uncertainty=False).mean == pytest.approx(232_122.90625)


def test_empty_years_count():
    results = run(read_year_loss_table(FOUR_YEARS, years=4))
    assert results["total"].tolist() == [30, 0, 30, 0]
    assert results.summary().loc["total", ["mean", "sd"]].tolist() == pytest.approx([15, 17.3205], abs=1e-4)
    assert [(each.time, each.amount, dict(each.details)) for each in results.replay(0)] == [
        (0.25, 10, {"event": 6, "table_year": 1}),
        (0.75, 20, {"event": 7, "table_year": 1}),
    ]
    assert run(read_year_loss_table(FOUR_YEARS.assign(Loss=0), years=4), reports={"n": Count("DPL")})["n"].sum() == 0


def test_period_weights_carry_into_the_statistics():
    unweighted = WEIGHTED.drop(columns="PeriodWeight")
    for frame, weights in ((WEIGHTED, None), (unweighted, [5, 4, 1]), (unweighted, {3: 0.1, 2: 0.4, 1: 0.5})):
        table = read_year_loss_table(frame, years=3, weights=weights)
        assert (table.mean, run(table, 6).summary().loc["total", "mean"]) == pytest.approx((14, 14))
    drawn = run(table, 5001, order="random")
    assert drawn.weights is None
    assert_share(drawn["total"] == 100, 0.1)


def test_a_part_of_a_pass_is_refused():
    with pytest.raises(ModelError, match=r"multiple of the table's 4 years.*got 6.*order='random'"):
        run(read_year_loss_table(FOUR_YEARS, years=4), 6)


def test_later_years_are_independent_draws_that_tables_of_one_run_share():
    table = read_year_loss_table(WEIGHTED, years=3)
    model = Model([YearLosses("wind", table), YearLosses("surge", table)], 3)
    reports = {f"{year}": Total("DPL", source="wind", between=(year, year + 1)) for year in range(3)}
    results = model.simulate(3 * sample_size(20_000), reports | {"surge": Total("DPL", source="surge")}, seed=2)
    assert results["0"][:4].tolist() == [0, 10, 100, 0]
    assert_mean(results["1"][::3], 14)
    assert_mean(results["1"] * results["2"], 14 * 14)
    assert np.array_equal(results["surge"], results["0"] + results["1"] + results["2"])
    assert Total("DPL", source="surge").evaluate(results.replay(41)) == results["surge"][41]


def test_special_samples_are_not_samples_and_missing_ones_are_empty_years():
    frame = pd.DataFrame({"Period": 2, "SampleId": [-5, -1, -2, 3, 1], "Loss": [900, 8, 70, 6, 12]})
    table = read_year_loss_table(frame, years=2, samples=3)
    assert run(table)["total"].tolist() == [0, 12, 0, 0, 0, 6]
    assert_mean(run(table, 2000, order="random")["total"], 3)
    assert run(read_year_loss_table(frame, years=2, analytical=True))["total"].tolist() == [0, 8]
    with pytest.raises(ModelError, match=r"give samples=.*highest here is 3"):
        read_year_loss_table(frame, years=2)


def test_summaries_of_an_event_are_one_catastrophe_and_a_repeat_is_another():
    frame = pd.DataFrame(
        {"Period": 1, "EventId": [4, 4, 9, 4, 4], "SummaryId": [1, 1, 1, 2, 2], "Loss": [1, 2, 3, 10, 20]}
    )
    cover = CatCover("cover", covers="cat", limit=100, retention=5)
    history = Model([YearLosses("cat", read_year_loss_table(frame, years=1)), cover]).realize(1).finish()
    assert [Total("DPL").evaluate(history.select(origin=each)) for each in history.select("CAT")] == [11, 22, 3]
    assert Total("CPL").evaluate(history) == pytest.approx(6 + 17)
    assert Total("DPL", tags={"summary": 2}).evaluate(history) == 30


@pytest.mark.parametrize(
    "when",
    [
        {"Month": [9, 2], "Day": [15, 3], "Hour": 12},
        {"Day": [258, 34]},
        {"Event date": ["15/09/2001", "03/02/2004"], "Time": "12:00"},
    ],
)
@pytest.mark.parametrize(
    ("start", "days"), [("2026-01-01", ["2026-02-03", "2026-09-15"]), ("2025-07-01", ["2025-09-15", "2026-02-03"])]
)
def test_events_fall_on_their_dates_whenever_the_model_starts(when, start, days):
    table = read_year_loss_table(pd.DataFrame({"Year": 2001, "Loss": [1, 2]} | when), years=1, first_year=2001)
    model = Model([YearLosses("cat", table)], start=start)
    assert [str(model.calendar.date(each.time).date()) for each in model.realize(1).finish()] == days


@pytest.mark.parametrize(
    ("frame", "options", "said"),
    [
        (FOUR_YEARS, {}, "give years=.*a year without a loss has no row"),
        (FOUR_YEARS, {"years": 2}, "row 1, column 'Year': it must be from 1 to 2, got '3'"),
        (FOUR_YEARS, {"years": 10**9}, "from 1 to 50,000,000"),
        (FOUR_YEARS, {"years": 4, "samples": 2}, "samples must be left out"),
        (FOUR_YEARS, {"years": 4, "weights": [1, 2]}, "be 4 numbers"),
        (FOUR_YEARS.assign(NumYears=5), {"years": 4}, "be 4 in every row"),
        (FOUR_YEARS.assign(Weight=[0.1, 0.2, 0.3]), {"years": 4}, "row 3.*same in every row of a year"),
        (FOUR_YEARS.assign(Weight=[2, 3, 3]), {"years": 4}, "to at most 1"),
        (FOUR_YEARS.assign(PERSPCODE=["GU", "GU", "GR"]), {"years": 4}, "row 3.*Choose one with where="),
        (FOUR_YEARS.assign(Month=4, Day=31), {"years": 4}, "be a day of its month"),
    ],
)
def test_bad_tables_are_refused(frame, options, said):
    with pytest.raises(ModelError, match=said):
        read_year_loss_table(frame, **options)


def test_weights_that_belie_the_number_of_years_are_warned_of():
    assert read_year_loss_table(FOUR_YEARS.assign(Weight=0.000333), years=3000).weights is None
    with pytest.warns(ModelWarning, match="not those of 4 years"):
        read_year_loss_table(FOUR_YEARS.assign(Weight=0.001), years=4)


def test_oasis_older_period_table_counts_each_event_once_on_its_date():
    header = "type,summary_id,period_no,event_id,mean,standard_deviation,exposure_value,occ_year,occ_month,occ_day"
    rows = pd.DataFrame([(1, 1, 1, 7, 100, 0, 900, 1, 2, 3), (2, 1, 1, 7, 104, 20, 900, 1, 2, 3)])
    rows.columns = header.split(",")
    table = read_year_loss_table(rows, years=4)
    assert (table.mean, table.times.tolist()) == (26, [33 / 365])
    assert read_year_loss_table(rows, years=4, analytical=True).mean == 25
    assert read_year_loss_table(FOUR_YEARS.assign(Type=["wind", "quake", "wind"]), years=4).mean == 15


def test_an_event_day_beside_an_event_month_is_a_day_of_that_month():
    table = read_year_loss_table(FOUR_YEARS.assign(EventMonth=2, EventDay=3), years=4)
    assert table.times.tolist() == [33 / 365] * 3


@pytest.mark.parametrize(("name", "kinds"), [("Quantile", [0.5, 0.5, 0.9]), ("CatalogTypeCode", ["STC", "STC", "RDS"])])
def test_rows_that_are_alternatives_must_be_chosen_between(name, kinds):
    rows = FOUR_YEARS.assign(**{name: kinds})
    with pytest.raises(ModelError, match=f"'{name}' has rows of several kinds"):
        read_year_loss_table(rows, years=4)
    assert read_year_loss_table(rows, years=4, where={name: kinds[0]}).mean == 10


def test_an_event_split_by_line_is_not_silently_two_occurrences():
    twice = FOUR_YEARS.assign(Event=[5, 6, 6])
    by_line = twice.assign(LOB=["home", "home", "motor"])
    with pytest.warns(ModelWarning, match=r"rows 2 and 3 .* two occurrences. They differ in \['LOB'\]"):
        read_year_loss_table(by_line, years=4)
    assert len(read_year_loss_table(by_line, years=4, tags="LOB").events) == 2
    assert len(read_year_loss_table(twice.assign(LOB="home"), years=4).events) == 3
