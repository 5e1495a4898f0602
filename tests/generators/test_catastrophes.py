"""Hurricanes, after Kreps 5.10."""

import numpy as np
import pytest
from support import assert_mean, assert_share, sample_size

from generators import (
    Catastrophes,
    Clayton,
    Discrete,
    Exactly,
    FixedLosses,
    Losses,
    Pareto,
    Pattern,
    Poisson,
    Renewal,
    ReportLag,
    Seasonal,
    Triggered,
    Uniform,
)
from reports import Count, Total
from timeline import Model, ModelError, Select

REGIONS = {"FL": Pareto(2, 30), "GA": Pareto(3, 10), "SC": Pareto(4, 2)}


def test_a_storm_is_a_start_a_loss_in_each_region_and_an_end_as_in_figure_17():
    storms = Catastrophes("wind", Seasonal(Exactly(2), months=[8, 9, 10]), REGIONS, tags={"peril": "hurricane"})
    history = Model([storms]).realize(1).finish()
    assert [event.code for event in history] == ["CAT", "DPL", "DPL", "DPL", "END"] * 2
    for storm, *losses, end in (history[:5], history[5:]):
        assert 7 / 12 <= storm.time < 10 / 12
        assert [dict(loss.tags) for loss in losses] == [{"peril": "hurricane", "region": name} for name in REGIONS]
        assert all(loss.cause == loss.claim.occurrence == storm and loss.time == storm.time for loss in losses)
        assert (end.cause, end.time) == (storm, storm.time)


@pytest.mark.parametrize(
    ("copula", "both_low"), [(None, 0.75 * 0.875), (Clayton(theta=2), (0.75**-2 + 0.875**-2 - 1) ** -0.5)]
)
def test_regions_keep_their_severities_and_are_joined_by_the_copula(copula, both_low):
    model = Model([Catastrophes("wind", Exactly(1), REGIONS, copula=copula, intensity=Uniform(0, 8))])
    reports = {name: Total("DPL", tags={"region": name}) for name in REGIONS} | {"intensity": Total("CAT")}
    results = model.simulate(sample_size(80_000), reports, seed=1)
    assert_share(results["FL"] < 30, 0.75)
    assert_share(results["GA"] < 10, 0.875)
    assert_share(results["SC"] < 2, 0.9375)
    assert_share((results["FL"] < 30) & (results["GA"] < 10), both_low)
    assert_share((results["FL"] < 30) & (results["intensity"] < 7), both_low)


def test_the_industry_loss_is_on_the_cat_event():
    storms = Catastrophes("wind", Exactly(1), {"FL": 30, "GA": 10}, market_share=0.02, intensity=140)
    storm = Model([storms]).realize(1).finish()[0]
    assert storm.amount == 2000
    assert dict(storm.details) == {"intensity": 140, "industry_loss": 2000}


def test_a_region_that_is_missed_has_no_claim():
    model = Model([Catastrophes("wind", Poisson(3), {"FL": Discrete([0, 5], [0.6, 0.4])})])
    assert_mean(model.simulate(sample_size(10_000), {"claims": Count("DPL")}, seed=1)["claims"], 1.2)


@pytest.mark.parametrize(
    "storms",
    [
        Catastrophes("wind", Exactly(5), REGIONS),
        Catastrophes("wind", Exactly(5), REGIONS, duration=Uniform(0, 0.3), payments=Pattern([0.5, 0.5])),
        FixedLosses("wind", [0.1, 0.1, 0.4], [1, 2, 3], occurrences=[1, 1, 2]),
    ],
    ids=["at once", "lasting", "given"],
)
def test_every_loss_of_a_storm_occurs_before_its_end(storms):
    cars = Losses("cars", Triggered(Select("CAT"), 3), 1.0)
    boats = Losses("boats", Triggered(Select("DPL", source="cars")), 1.0)
    history = Model([storms, cars, boats]).realize(1).finish()
    ends = {end.cause.id: end for end in history.select("END")}
    assert len(ends) == len(history.select("CAT"))
    assert history.select(source="boats")
    for event in history.select("DIL"):
        assert event.claim.occurrence.id < event.id < ends[event.claim.occurrence.id].id


def test_a_storm_at_the_horizon_ends_and_runs_off_but_has_no_new_losses():
    regions = {str(number): 1.0 for number in range(200)}
    storms = Catastrophes("wind", Renewal(9, first=0.875), regions, duration=0.5, clauses=[ReportLag(1)])
    history = Model([storms]).realize(1).finish()
    assert history.select("END")[0].time == 1.375
    occurred = np.array([event.claim.occurred for event in history.select("DPL")])
    assert 0.875 < occurred.min() < occurred.max() < 1
    assert_share(np.arange(200) < len(occurred), 0.25)


def test_one_catastrophe_can_set_off_another():
    quake = Catastrophes("quake", Exactly(2), tags={"zone": "north"})
    fire = Catastrophes("fire", Triggered(Select("CAT", source="quake")), {"city": 5})
    history = Model([quake, fire]).realize(1).finish()
    assert [event.origin for event in history.select("DPL", tags={"zone": "north"})] == list(
        history.select("CAT", source="quake")
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"regions": [Pareto(2, 1)]}, "map each region's name to its severity"),
        ({"regions": {"FL": Uniform(-1, 1)}}, r"regions\['FL'\] must"),
        ({"regions": REGIONS, "copula": 0.5}, "copula must be a copula"),
        ({"regions": REGIONS, "market_share": 2}, "did you mean 0.02"),
        ({"regions": REGIONS, "market_share": 0}, "above zero"),
        ({"regions": REGIONS, "tags": {"region": "US"}}, "leave 'region' to its regions"),
        ({"payments": Pattern([1])}, "no regions"),
        ({"duration": -1}, "duration must"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(ModelError, match=f"Catastrophes 'wind': .*{message}"):
        Catastrophes("wind", Poisson(1), **terms)
