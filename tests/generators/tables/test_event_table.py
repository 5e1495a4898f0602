import math

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_mean, assert_share, public_data, sample_size

from contracts import CatBond, CatCover, ExcessOfLoss, QuotaShare, Trigger
from generators import EventLosses, read_event_loss_table, read_year_loss_table
from reports import Count, Largest, Total
from timeline import Model, ModelError, ModelWarning

REGIONS = pd.DataFrame(
    [(7, 0.5, 30, 0, 10, 100, "north"), (8, 1.5, 5, 0, 0, 100, "north"), (7, 0.5, 40, 0, 20, 200, "south")],
    columns=["EVENTID", "RATE", "PERSPVALUE", "STDDEVI", "STDDEVC", "EXPVALUE", "Region"],
)


def many_events(table, years, **terms):
    return Model([EventLosses("cat", table, **terms)], years).realize(seed=3).finish()


def test_the_hurricane_table_gives_its_exact_figures():
    table = read_event_loss_table(public_data("elt/tailloss_UShurricane.csv"))
    assert (len(table), table.rate, table.mean) == pytest.approx((32_060, 6.892886, 6_309_377.06), rel=1e-7)
    assert math.sqrt(table.rates @ table.events.means() ** 2) == pytest.approx(5_116_657.73, abs=0.01)
    layer = {"covers": "wind", "limit": 5e6, "retention": 5e6}
    model = Model([EventLosses("wind", table), ExcessOfLoss("xs", **layer), CatCover("cat", **layer)])
    reports = {"events": Count("DPL"), "gross": Total("DPL"), "largest": Largest("DPL")}
    reports |= {name: Total("CPL", source=name) for name in ("xs", "cat")}
    results = model.simulate(sample_size(100_000), reports, seed=1, workers=1)
    assert_mean(results["events"], 6.892886)
    assert_mean(results["gross"], 6_309_377.06)
    assert_mean((results["gross"] - 6_309_377.06) ** 2, 5_116_657.73**2)
    assert_share(results["largest"] > 5e6, 0.166312)
    assert_mean(results["xs"], 564_595.34)
    assert results["cat"] == pytest.approx(results["xs"])


def test_the_rms_layout_has_its_betas_and_keeps_the_mean_of_an_impossible_one():
    with pytest.warns(ModelWarning, match="row 5: no loss with mean 100 and exposure 4,000 has an sd as large as 800"):
        table = read_event_loss_table(public_data("elt/eltr_example_elt.csv"))
    assert (table.rate, table.mean) == pytest.approx((1.22, 470))
    assert (table.events.alpha[0], table.events.beta[0]) == pytest.approx((0.502653, 100.027959), abs=1e-6)
    losses = pd.DataFrame([(each.details["event"], each.amount) for each in many_events(table, 20_000)])
    by_event = dict(list(losses.groupby(0)[1]))
    assert sorted(by_event) == list(range(1, 10))
    assert stats.kstest(by_event[1], stats.beta(0.502653, 100.027959, scale=100_000).cdf).pvalue > 1e-4
    assert set(by_event[4]) == {0, 4000}
    assert_mean(by_event[4], 100)


def test_oasis_moments_count_each_event_once_and_need_rates():
    path = public_data("oasis_piwind/gul_S1_melt.csv")
    with pytest.raises(ModelError, match=r"found no rates.*rates="):
        read_event_loss_table(path)
    rates = read_year_loss_table(public_data("oasis_piwind/gul_S1_mplt.csv"), years=1000, analytical=True).event_rates()
    assert read_event_loss_table(path, rates=rates, analytical=True).mean == pytest.approx(235_819.234375, rel=1e-6)
    sampled = read_event_loss_table(path, rates=0.001, secondary_uncertainty=False)
    assert (len(sampled), sampled.mean) == pytest.approx((378, 232_122.90625), rel=1e-6)


def test_events_come_in_proportion_to_their_rates_and_a_draw_looks_at_few():
    rates = [0, 3, 0, 1e-9, 0.25, 0.75, 0]
    drawn = [
        each.amount
        for each in many_events(read_event_loss_table(pd.DataFrame({"rate": rates, "loss": range(7)})), 3000)
    ]
    assert set(drawn) == {1, 4, 5}
    for loss in (1, 4, 5):
        assert_share(np.equal(drawn, loss), rates[loss] / 4)
    skewed = pd.DataFrame({"rate": 1 / np.arange(1.0, 100_001) ** 2, "loss": 1})
    cumulative, guide = read_event_loss_table(skewed).search()
    u = (np.arange(10**6) + 0.5) / 10**6
    steps = np.searchsorted(cumulative, u, side="right") - guide[(u * len(guide)).astype(int)]
    assert steps.min() == 0
    assert steps.mean() < 1


def test_an_event_of_several_rows_is_one_catastrophe():
    table = read_event_loss_table(REGIONS, tags={"region": "Region"}, secondary_uncertainty=False)
    assert (table.rate, table.mean) == (2, 42.5)
    cover = CatCover("cover", covers="cat", limit=100, retention=45)
    history = Model([EventLosses("cat", table, tags={"peril": "wind"}), cover], 40).realize(seed=1).finish()
    storms = [storm for storm in history.select("CAT") if storm.details["event"] == 7]
    own = history.select(source="cat", origin=storms[0])
    assert [(each.code, each.amount, each.tags.get("region")) for each in own] == [
        ("CAT", 0, None),
        ("DPL", 30, "north"),
        ("DPL", 40, "south"),
        ("END", 0, None),
    ]
    assert Total("CPL", tags={"peril": "wind"}).evaluate(history) == pytest.approx(25 * len(storms))


@pytest.mark.parametrize(("columns", "together"), [({}, 1), ({"STDDEVI": "STDDEVC", "STDDEVC": "STDDEVI"}, 0)])
def test_correlated_parts_of_an_event_move_together_and_independent_ones_do_not(columns, together):
    history = many_events(
        read_event_loss_table(REGIONS.rename(columns=columns), tags="Region", where={"EVENTID": 7}), 4000
    )
    north, south = (
        np.array([each.amount for each in history.select(tags={"Region": region})]) for region in ("north", "south")
    )
    assert_mean(south, 40)
    assert_mean((north - 30) ** 2, 10**2)
    assert stats.spearmanr(north, south)[0] == pytest.approx(together, abs=1e-9 if together else 4 / len(north) ** 0.5)


def test_a_season_moves_the_events_and_leaves_their_rate():
    season = [0] * 5 + [1, 1, 3, 3, 1, 1, 0]
    model = Model([EventLosses("cat", read_event_loss_table(REGIONS[:2]), season=season)])
    spans = {"closed": (0, 5 / 12), "peak": (7 / 12, 9 / 12), "all": (0, 1)}
    results = model.simulate(sample_size(50_000), {key: Count("DPL", between=spans[key]) for key in spans}, seed=2)
    assert not results["closed"].any()
    assert_mean(results["peak"], 1.2)
    assert_mean(results["all"], 2)


@pytest.mark.parametrize("rows", [2, 3])
def test_batch_and_replay_agree_and_uncertainty_leaves_the_events_alone(rows):
    def model(**options):
        losses = EventLosses("cat", read_event_loss_table(REGIONS[:rows], tags="Region", **options))
        return cloudpickle.loads(
            cloudpickle.dumps(Model([losses, ExcessOfLoss("xs", covers="cat", limit=9, retention=33)], 3))
        )

    net = Total("DPL") - Total("CPL")
    results = model().simulate(20, {"net": net}, seed=5)
    assert [net.evaluate(results.replay(index)) for index in range(20)] == results["net"].tolist()
    certain = model(secondary_uncertainty=False).realize(5, 4).finish()
    assert [each.time for each in certain.select("DPL")] == [each.time for each in results.replay(4).select("DPL")]


@pytest.mark.parametrize("rows", [2, 3])
def test_triggers_hours_clauses_and_shares_apply_to_a_tables_events(rows):
    frame = REGIONS.assign(Industry=[25, 1, 25])[:rows]
    table = read_event_loss_table(
        frame, tags="Region", details={"industry_loss": "Industry"}, secondary_uncertainty=False
    )
    storm = {2: 30, 3: 70}[rows]
    paid = {
        CatBond("bond", covers="cat", limit=8, trigger=Trigger(20, 40)): lambda storms, _: min(2 * storms, 8),
        CatCover("hours", covers="cat", limit=99, retention=6, hours=72): lambda storms, _: storms * (storm - 6),
        QuotaShare("share", covers="cat", share=0.2): lambda storms, small: 0.2 * (storms * storm + small * 5),
    }
    for contract, expected in paid.items():
        history = Model([EventLosses("cat", table), contract], 6).realize(seed=2).finish()
        events = [each.details["event"] for each in history.select("CAT")]
        assert 7 in events
        assert Total("CPL").evaluate(history) == pytest.approx(expected(events.count(7), events.count(8)))


def test_a_table_whose_rates_are_all_zero_gives_nothing():
    assert not many_events(read_event_loss_table(REGIONS[:2].assign(RATE=0)), 10)


@pytest.mark.parametrize(
    ("frame", "options", "said"),
    [
        (REGIONS, {}, r"row 3, column 'EVENTID': it must come only once.*tags="),
        (REGIONS.assign(RATE=[1, 2, 3]), {"tags": "Region"}, "row 3.*same in every row of an event"),
        (REGIONS[:2].assign(RATE=-1), {}, r"row 1, column 'RATE': it must be 0 or more, got '-1' \(and so in 1 more"),
        (REGIONS[:2].assign(EXPVALUE=20), {}, "row 1.*no less than the mean loss"),
        (REGIONS[:2].drop(columns="EXPVALUE"), {}, "go with a column of exposure"),
        (REGIONS[:2], {"rates": 0.1}, "rates must be left out"),
        (REGIONS[:2].drop(columns="RATE"), {"rates": {7: 0.1}}, "row 2.*one of those in rates"),
        (REGIONS[:2], {"analytical": True}, "go with a SampleId or SampleType column"),
        (REGIONS[:2].assign(SampleId=1), {}, "not samples"),
    ],
)
def test_bad_tables_are_refused(frame, options, said):
    with pytest.raises(ModelError, match=said):
        read_event_loss_table(frame, **options)
