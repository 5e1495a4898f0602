import pytest
from slips import Posts, Script, amounts, approx, by_claim, dated, in_parts, paid, run, total

from contracts import (
    ActiveDays,
    Backup,
    CatCover,
    ExcessOfLoss,
    NthEvent,
    QuotaShare,
    RecoveryDelay,
    StopLoss,
    SurplusShare,
    tower,
)
from generators import FixedLosses
from reports import Total
from timeline import Component, Model, ModelError, ModelWarning, Select

STORM = FixedLosses("past", [0.1, 0.2], [30, 10], occurrences=["a", "a"], policy_limits=[50, 50])


def layer(name="xs", **terms):
    return ExcessOfLoss(name, **{"covers": "past"} | terms)


def quota(name="qs", **terms):
    return QuotaShare(name, **{"covers": "past"} | terms)


class Facultative(Component):
    """A user's own contract: a fifth of each payment, at once or after a `lag`."""

    name, emits, listens = "own", "CPL", Select("DPL", source="past")

    def __init__(self, lag=0):
        self.lag = lag

    def on_event(self, context, event):
        if self.lag:
            context.schedule(context.now + self.lag, "CPL", event.amount / 5)
        else:
            context.emit("CPL", event.amount / 5)


class OnTheEnd(Component):
    name, emits, listens = "own", "CPL", Select(["DPL", "END"], source="past")

    def on_event(self, context, event):
        if event.code == "END":
            context.emit("CPL", 8)


def test_any_declared_inuring_graph():
    programme = [
        quota("z", share=0.2),
        layer("y", limit=10, retention=50, inuring="z"),
        layer("x", limit=15, retention=60, inuring="z"),
        quota("w", share=0.5, inuring=["x", "y", "z"]),
        layer("v", limit=8, retention=95, inuring="y"),
    ]
    history = run(FixedLosses("past", [0.5], [110]), programme)
    assert [amounts(history, "CPL", name) for name in "zyxwv"] == [[22], [10], [15], [31.5], [5]]


def test_an_inuring_recovery_comes_off_only_the_losses_that_it_is_on():
    lines = Script([paid(0.1, 30, {"line": "fire"}, "a"), paid(0.1, 10, {"line": "motor"}, "a")])
    cat = CatCover("cat", covers="past", limit=20, retention=8)
    history = run(lines, cat, quota(covers={"line": "motor"}, share=0.4, inuring="cat"))
    net = {line: Total("DPL", tags={"line": line}) - Total("CPL", tags={"line": line}) for line in ("fire", "motor")}
    assert {line: report.evaluate(history) for line, report in net.items()} == approx({"fire": 15, "motor": 3})


def test_a_limit_that_reserves_and_payments_use_in_different_orders_leaves_nothing_outstanding():
    claims = Script([in_parts(0.1, [(3, 30)], {"line": "slow"}), in_parts(0.2, [(2, 30)], {"line": "quick"})])
    net = QuotaShare("qs", covers={"line": "slow"}, share=0.5, inuring="xs")
    history = run(claims, layer(limit=10, retention=5, reinstatements=[]), net)
    assert dated(history, "CIL", "xs") == [(0.1, 10), (3, -10), (3, 10)]
    assert total(history, "CIL", "qs") == total(history, "CPL", "qs") == 15


def test_a_delayed_recovery_inures_whether_collected_or_not():
    history = run(STORM, layer(limit=10, retention=15, clauses=[RecoveryDelay(1)]), quota(share=0.5, inuring="xs"))
    assert dated(history, "CPL") == [(0.1, 10), (0.2, 5), (1.1, 10)]


def test_a_stop_loss_settled_at_the_close_still_inures():
    stop = StopLoss("stop", covers="past", limit=1, retention=0.7, subject_premium="income")
    history = run(STORM, Posts("income", "DEP", [(0.5, 50)]), stop, quota(share=0.5, inuring="stop"))
    assert dated(history, "CPL", "qs") == [(0.1, 15), (0.2, 5), (1, -2.5)]


@pytest.mark.parametrize("own", [Facultative(), Facultative(lag=0.5), OnTheEnd()], ids=["at once", "late", "on END"])
@pytest.mark.parametrize(
    ("contract", "ceded"),
    [
        (layer(limit=50, retention=5, inuring="own"), [19, 3]),
        (quota(share=0.25, inuring="own"), [6, 2]),
        (CatCover("cat", covers="past", limit=50, retention=12, inuring="own"), [15, 5]),
        (SurplusShare("ss", covers="past", line=25, lines=3, inuring="own"), [12, 4]),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_a_users_own_contract_inures(own, contract, ceded):
    model = Model([STORM, own, contract])
    history = model.realize(seed=1).finish()
    assert by_claim(history, "CPL", contract.name) == by_claim(history, "CIL", contract.name) == approx(ceded)
    results = model.simulate(2, {"ceded": Total("CPL", source=contract.name)}, seed=1)
    assert list(results["ceded"]) == approx([sum(ceded)] * 2)


def test_a_prompt_own_contract_leaves_one_cession_for_each_payment():
    history = run(Script([in_parts(0.1, [(0.5, 30), (2, 10)])]), Facultative(), quota(share=0.25, inuring="own"))
    assert amounts(history, "CPL", "qs") == [6, 2]
    assert total(history, "CIL", "qs") == approx(8)


def test_an_own_recovery_that_is_on_no_loss_cannot_inure():
    class Unattached(Facultative):
        def on_event(self, context, event):
            context.emit("CPL", 1, cause=None)

    with pytest.raises(ModelError, match="QuotaShare 'qs': an inuring recovery must have a loss as its cause"):
        run(STORM, Unattached(), quota(share=0.25, inuring="own"))


@pytest.mark.parametrize(
    ("contract", "seen"),
    [
        (layer(limit=10, retention=15), [10, 0, 0]),
        (quota(share=0.1), [3, 1, 0]),
    ],
)
def test_a_users_component_reads_what_a_contract_paid(contract, seen):
    class Reader(Component):
        name, emits, listens, after = "a reader", "SAW", Select(["DPL", "END"]), contract.name

        def on_event(self, context, event):
            context.emit("SAW", context.paid_by(contract.name))

    model = Model([STORM, contract, Reader()])
    assert amounts(model.realize(seed=1).finish(), "SAW") == approx(seen)
    assert model.simulate(2, {"saw": Total("SAW")}, seed=1)["saw"][1] == approx(sum(seen))


def test_a_contracts_own_tags_join_those_of_the_loss():
    losses = FixedLosses("past", [0.5], [30], tags={"line": "fire"})
    history = run(losses, layer(limit=10, retention=5, premium=2, tags={"reinsurer": "A"}))
    assert [dict(event.tags) for event in history.select(source="xs")] == [
        {"reinsurer": "A"},
        {"line": "fire", "reinsurer": "A"},
    ]


@pytest.mark.parametrize(
    ("programme", "message"),
    [
        ([quota("a", share=0.7), quota("b", share=0.4)], "'a', 'b' overlap: they would recover 1.10 on a loss of 1.00"),
        ([layer("a", limit=100, retention=10), layer("b", limit=100, retention=20)], "190.00 on a loss of 110.00"),
        ([quota(share=0.9), layer(limit=100, retention=200)], "'qs', 'xs' overlap"),
        ([layer(limit=9, retention=1), CatCover("cat", covers="past", limit=50, retention=40)], "in one catastrophe"),
        ([quota("a", share=0.6), quota("b", share=0.6, aggregate_retention=1e9)], "'a', 'b' overlap"),
        ([SurplusShare(name, covers="past", line=1, lines=4) for name in "ab"], "'a', 'b' overlap"),
    ],
)
def test_covers_that_would_recover_more_than_the_loss_warn(programme, message):
    with pytest.warns(ModelWarning, match=message) as caught:
        Model([STORM, programme])
    assert [warning.filename for warning in caught] == [__file__]


WHOLE = {"limit": 100, "retention": 0}


@pytest.mark.parametrize(
    "programme",
    [
        [quota("a", share=0.7), quota("b", share=0.3)],
        [quota("a", share=0.7), quota("b", share=0.9, inuring="a")],
        tower("xs", covers="past", retention=0, limits=[10, 20, float("inf")]),
        [layer("a", **WHOLE, expiry=0.5), layer("b", **WHOLE, inception=0.5)],
        [layer(name, **WHOLE, covers={"line": name}) for name in ("fire", "motor")],
        [layer("a", **WHOLE, clauses=[ActiveDays([(0, 0.5)])]), layer("b", **WHOLE, clauses=[ActiveDays([(0.5, 1)])])],
        [layer("a", **WHOLE, reinstatements=[]), layer("b", **WHOLE, clauses=[Backup("a")])],
    ],
)
def test_covers_that_fit_together_recover_no_more_than_the_loss_and_do_not_warn(programme):
    history = run(Script([paid(0.2, 80, {"line": "fire"}), paid(0.7, 90, {"line": "motor"})]), programme)
    assert 0 < total(history, "CPL") <= 170


def test_alternatives_are_not_added_to_each_other_but_are_to_the_rest():
    options = [quota(name, share=share, tags={"option": name}) for name, share in (("a", 0.6), ("b", 0.8))]
    assert total(run(STORM, options), "CPL", tags={"option": "b"}) == 32
    with pytest.warns(ModelWarning, match="'b', 'c' overlap"):
        Model([STORM, options, quota("c", share=0.3)])


def test_a_second_event_cover_does_not_overlap_the_first():
    first = layer("a", limit=10, retention=10, reinstatements=[])
    history = run(STORM, first, layer("b", limit=10, retention=5, clauses=[NthEvent(2)]))
    assert amounts(history, "CPL") == [10, 5]
