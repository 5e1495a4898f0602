from datetime import datetime, timedelta
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from slips import HOUR, Loss, Script, amounts, approx, by_claim, dated, in_parts, paid, run, total

from contracts import AggregateCover, CatBond, CatCover, ExcessOfLoss, Instalments, NthEvent, QuotaShare, Trigger
from generators import FixedLosses
from timeline import Component, ModelError

FIGURE_17 = {
    0.6108238: {"FL": 56_577_152.35, "GA": 5_424_137.66, "SC": 48_233.50},
    0.8295200: {"FL": 89_921_416.23, "GA": 9_427_126.25, "SC": 947_391.32},
}
HURRICANES = Script(
    [
        paid(time, loss, {"region": region}, str(time))
        for time, losses in FIGURE_17.items()
        for region, loss in losses.items()
    ]
)
FLORIDA = ExcessOfLoss(
    "Florida",
    covers={"region": "FL"},
    limit=40e6,
    retention=10e6,
    share=0.95,
    premium=24e6,
    reinstatements=[1.0],
    clauses=[Instalments([0.125, 0.375, 0.625, 0.875])],
)
UPPER = {"covers": "past", "limit": 50e6, "retention": 50e6, "share": 0.95, "inuring": ["Florida"]}


def cover(name="cat", **terms):
    return CatCover(name, covers="past", **terms)


def test_kreps_figure_17_as_a_cat_cover():
    history = run(HURRICANES, FLORIDA, CatCover("cat", **UPPER, reinstatements=[0.0]))
    assert dated(history, "CPP") == [(0.125, 6e6), (0.375, 6e6), (0.625, 6e6), (0.875, 6e6)]
    assert amounts(history, "CPL", "Florida") == [38e6, 38e6]
    assert dated(history, "RPP") == [(0.6108238, 24e6)]
    assert total(history, "CPL", "cat", between=(0.8, 1)) == approx(11_681_137.11, abs=0.005)
    assert total(history, "CPL", "cat", between=(0, 0.8)) == 0
    (declined,) = history.select("NIL", source="cat")
    assert declined.details["subject_loss"] == approx(24_049_523.51)


def test_kreps_figure_17_as_printed_is_an_aggregate_cover():
    history = run(HURRICANES, FLORIDA, AggregateCover("cat", **UPPER))
    assert total(history, "CPL", "cat") == approx(34_528_184.44, abs=0.01)


def test_a_recovery_is_shared_back_by_each_regions_net_loss():
    history = run(HURRICANES, FLORIDA, CatCover("cat", **UPPER, premium=5e6, reinstatements=[1.0]))
    net = FIGURE_17[0.82952] | {"FL": 89_921_416.23 - 38e6}
    for region, loss in net.items():
        part = loss / sum(net.values())
        assert total(history, "CPL", "cat", tags={"region": region}) == approx(11_681_137.11 * part)
        assert total(history, "RPP", "cat", tags={"region": region}) == approx(11_681_137.11 / 0.95 / 10 * part)
    recovery = history.select("CPL", source="cat")[0]
    assert [event.code for event in history.causes(recovery)] == ["CPL", "END", "CAT"]
    assert recovery.details["inuring_recoveries"] == 38e6
    florida, georgia, carolina = (event.id for event in history.select("DPL", between=(0.8, 1)))
    assert {key: value for key, value in recovery.details.items() if key.startswith("loss #")} == approx(
        {
            f"loss #{florida} (past, region=FL)": 89_921_416.23,
            f"loss #{florida} net of inuring": 51_921_416.23,
            f"loss #{georgia} (past, region=GA)": 9_427_126.25,
            f"loss #{carolina} (past, region=SC)": 947_391.32,
        }
    )


def test_a_catastrophe_adds_up_across_lines():
    class Motor(Component):
        name, listens, emits = "motor", "CAT", "DPL"

        def on_event(self, context, event):
            context.emit("DPL", 4)

    storm = FixedLosses("past", [0.1, 0.11], [5, 3], occurrences=["a", "a"])
    assert total(run(storm, Motor(), CatCover("cat", covers=["past", "motor"], limit=9, retention=10)), "CPL") == 2
    assert dated(run(storm, Motor(), CatCover("cat", covers="motor", limit=9, retention=1)), "CPL") == [(0.1, 3)]


def test_reinstatements_go_by_occurrence_and_a_loss_alone_is_one():
    losses = FixedLosses("past", [0.1, 0.1, 0.4, 0.6, 0.6], [6, 6, 30, 9, 9], occurrences=[1, 1, None, 2, 2])
    history = run(losses, cover(limit=10, retention=5, premium=3, reinstatements=[1.0]))
    assert amounts(history, "CPL") == [3.5, 3.5, 10, 1.5, 1.5]
    assert by_claim(history, "RPP") == approx([1.05, 1.05, 0.9, 0, 0])


def test_a_catastrophe_belongs_to_the_year_in_which_it_begins():
    losses = FixedLosses("past", [0.19, 0.21, 0.79, 0.81], [9, 9, 4, 4], occurrences=list("aabb"))
    assert by_claim(run(losses, cover(limit=10, retention=5, inception=0.2, expiry=0.8)), "CPL") == [0, 0, 1.5, 1.5]


def test_losses_paid_after_the_end_are_recovered_as_they_are_paid():
    claims = [in_parts(0.1, [(0.5, 6), (2, 6)], storm="a"), in_parts(0.1, [(1.5, 4)], storm="a")]
    history = run(Script(claims), cover(limit=8, retention=5))
    assert [total(history, "CPL", between=(0, time)) for time in (0.5, 1, 1.8, 3)] == approx([0, 1, 5, 8])
    assert total(history, "CIL", between=(0, 0.2)) == 8
    assert by_claim(history, "CPL") == by_claim(history, "CIL") == approx([6, 2])


def test_a_claim_reported_after_the_end_can_take_a_catastrophe_into_the_layer():
    class Late(Component):
        name, listens, emits = "late", "CAT", "DPL"

        def on_event(self, context, event):
            context.schedule(0.6, "DPL", 8)

    storm = FixedLosses("past", [0.1, 0.1], [3, 2], occurrences=["a", "a"])
    layer = ExcessOfLoss("xs", covers="past", limit=1, retention=2)
    history = run(storm, Late(), layer, CatCover("cat", covers=["past", "late"], limit=9, retention=6, inuring="xs"))
    (declined,) = history.select("NIL", source="cat")
    assert (declined.time, declined.details["subject_loss"], declined.details["inuring_recoveries"]) == (0.1, 4, 1)
    assert dated(history, "CPL", "cat") == [(0.6, 1), (0.6, 1), (0.6, 4)]


@pytest.mark.parametrize(("hours", "time"), [(None, 0.1), (72, 1)])
def test_a_catastrophe_that_never_ends_still_recovers(hours, time):
    history = run(Script([paid(0.1, 9, storm="a")], ends=False), cover(limit=8, retention=5, hours=hours))
    assert dated(history, "CPL") == [(time, 4)]


@pytest.mark.parametrize("count", [4, 60])
@pytest.mark.parametrize("quick", [True, False])
def test_a_catastrophe_cedes_as_its_losses_occur(count, quick):
    times, sizes = [0.1 + at / 1000 for at in range(count)], [at % 3 + 6 for at in range(count)]
    source = FixedLosses("past", times, sizes, occurrences=["a"] * count)
    source = source if quick else Script([paid(time, size, storm="a") for time, size in zip(times, sizes, strict=True)])
    limit = 4 * count
    history = run(source, cover(limit=limit, retention=5, premium=3, reinstatements=[1]))
    for at, time in enumerate(times):
        due = min(sum(sizes[: at + 1]) - 5, limit)
        assert total(history, "CPL", between=(0, time + 1e-6)) == approx(due)
        assert total(history, "RPP", between=(0, time + 1e-6)) == approx(3 * due / limit)
    assert by_claim(history, "CPL") == approx([limit * size / sum(sizes) for size in sizes])
    assert len(history.select("CPL")) <= 78 + 2 * count
    assert all(event.cause.code == "DPL" for event in history.select("NIL"))


def test_a_cat_cover_inures_to_another_without_any_going_back():
    losses = FixedLosses("past", [0.1, 0.1], [30, 10], occurrences=["a", "a"])
    lower = cover("lower", limit=8, retention=4)
    quota = QuotaShare("quota", covers="past", share=0.25, inuring="lower")
    history = run(losses, lower, quota, cover("a cat", limit=50, retention=4, inuring=["lower", "quota"]))
    assert by_claim(history, "CPL", "quota") == [6, 2]
    assert amounts(history, "CPL", "a cat") == [15, 5]


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("start", [None, "2024-01-01"])
@pytest.mark.parametrize(
    ("limit", "losses", "recovery"),
    [(10, {0: 4, 50: 6, 100: 6, 150: 4}, 10), (15, {0: 1, 60: 10, 100: 10}, 15), (20, {0: 9, 72: 9}, 8)],
)
def test_hours_clause_reference_cases(labelled, start, limit, losses, recovery):
    times = [datetime(2024, 9, 1) + timedelta(hours=hour) if start else 0.3 + hour * HOUR for hour in losses]
    source = FixedLosses("past", times, list(losses.values()), occurrences=["a"] * len(times) if labelled else None)
    assert total(run(source, cover(limit=limit, retention=5, hours=72), start=start), "CPL") == approx(recovery)


@pytest.mark.parametrize("labels", [["a"] * 4, None])
def test_under_an_hours_clause_the_incurred_position_does_not_wait(labels):
    hours = [0, 50, 100, 150]
    losses = FixedLosses("past", [0.3 + hour * HOUR for hour in hours], [4, 6, 6, 4], occurrences=labels)
    history = run(
        losses, cover(limit=10, retention=5, hours=72), QuotaShare("qs", covers="past", share=0.5, inuring="cat")
    )
    assert [total(history, "CIL", "cat", between=(0, 0.3 + (hour + 1) * HOUR)) for hour in hours] == approx(
        [0, 5, 7, 10]
    )
    assert amounts(history, "CPL", "cat") == approx([2, 3, 3, 2])
    assert by_claim(history, "CIL", "qs") == by_claim(history, "CPL", "qs") == approx([1, 1.5, 1.5, 1])


def exhaustive(losses, hours, limit, retention):
    """Try every whole hour as the start of every window."""

    @cache
    def best_from(start):
        if start > max(hour for hour, _ in losses):
            return 0
        loss = sum(amount for hour, amount in losses if start <= hour < start + hours)
        return max(best_from(start + 1), min(max(loss - retention, 0), limit) + best_from(start + hours))

    return best_from(min(hour for hour, _ in losses))


@settings(max_examples=120)
@given(
    losses=st.lists(st.tuples(st.integers(0, 30), st.integers(-3, 12)), min_size=1, max_size=10),
    hours=st.integers(1, 12),
    limit=st.integers(1, 15),
    retention=st.integers(0, 12),
)
def test_hours_clause_matches_an_exhaustive_search(losses, hours, limit, retention):
    times = [0.2 + hour * HOUR for hour, _ in losses]
    source = FixedLosses("past", times, [amount for _, amount in losses], occurrences=["a"] * len(losses))
    history = run(source, cover(limit=limit, retention=retention, hours=hours))
    assert total(history, "CPL") == approx(exhaustive(losses, hours, limit, retention))
    assert total(history, "CIL") == approx(total(history, "CPL"))


def test_an_hours_clause_does_not_join_two_catastrophes_nor_split_one_within_its_hours():
    apart = FixedLosses("past", [0.1, 0.1 + HOUR], [4, 4], occurrences=["a", "b"])
    assert total(run(apart, cover(limit=10, retention=5, hours=72)), "CPL") == 0
    after_an_old_loss = FixedLosses("past", [0.1, 0.5, 0.5 + HOUR], [1, 20, 20])
    assert total(run(after_an_old_loss, cover(limit=10, retention=5, hours=72)), "CPL") == 10


def test_a_claim_reported_late_can_join_two_spells():
    claims = [paid(0.1, 6), paid(0.1 + 100 * HOUR, 8), paid(0.9, 10, occurred=0.1 + 50 * HOUR)]
    history = run(Script(claims), cover(limit=20, retention=5, hours=72))
    assert total(history, "CPL", between=(0, 0.5)) == 4
    assert total(history, "CPL") == approx(6 + 10 - 5 + 8 - 5)


def test_a_second_event_cover_skips_the_first_to_reach_it():
    losses = FixedLosses("past", [0.1, 0.2, 0.3, 0.4, 1.1], [4, 7, 30, 9, 30], occurrences=[1, 2, 3, 4, 5])
    history = run(losses, cover(limit=10, retention=5, aggregate_limit=12, clauses=[NthEvent(2)]), horizon=2)
    assert by_claim(history, "CPL") == [0, 0, 10, 2, 0]


def test_the_second_event_becomes_the_first_if_that_falls_away():
    claims = [Loss([(0.1, "DPL", 7), (0.8, "DPL", -3)]), paid(0.5, 9)]
    assert dated(run(Script(claims), cover(limit=10, retention=5, clauses=[NthEvent(2)])), "CPL") == [
        (0.5, 4),
        (0.8, -4),
    ]


STORMS = Script(
    [
        paid(0.1, 12, storm="a"),
        paid(0.5, 6, {"region": "FL"}, "b"),
        paid(0.5, 2, {"region": "GA"}, "b"),
        paid(1.5, 0, storm="c"),
    ],
    storms={
        "a": {"industry_loss": 19, "pressure": 950},
        "b": {"industry_loss": 20, "pressure": 935},
        "c": {"industry_loss": 50, "pressure": 900},
    },
)


def test_an_industry_loss_warranty_needs_both_the_loss_and_the_trigger():
    history = run(STORMS, cover(limit=10, retention=4, clauses=[Trigger(20)]), horizon=2)
    assert by_claim(history, "CPL") == [0, 3, 1, 0]


def test_a_bond_pays_on_its_trigger_alone_until_its_principal_is_gone():
    bond = CatBond("bond", covers="past", limit=100, trigger=Trigger(940, 920, on="pressure"), share=0.8, premium=7)
    history = run(STORMS, bond, horizon=2)
    assert dated(history, "CPL") == [(0.5, 15), (0.5, 5), (1.5, 60)]
    assert total(history, "CIL", tags={"region": "FL"}) == 15
    assert history.select("NIL")[0].details["pressure"] == 950
    assert amounts(history, "CPP") == [7, 7]


def test_a_bond_chosen_by_tags_ignores_another_peril():
    quake = Script([paid(0.3, 5, {"region": "CA"}, "q")], "quake", storms={"q": {"industry_loss": 90}})
    bond = CatBond("bond", covers={"region": "FL"}, limit=100, trigger=Trigger(20))
    assert dated(run(STORMS, quake, bond, horizon=2), "CPL") == [(0.5, 100)]


def test_a_trigger_with_nothing_to_read_is_an_error():
    with pytest.raises(ModelError, match=r"CatCover 'cat': its Trigger is on 'presure'.*did you mean 'pressure'"):
        run(STORMS, cover(limit=10, retention=4, clauses=[Trigger(20, on="presure")]), horizon=2)
    with pytest.raises(ModelError, match="each loss must be part of a catastrophe"):
        run(FixedLosses("past", [0.1], [9], occurrences=[None]), cover(limit=10, retention=4, clauses=[Trigger(20)]))
