import pickle

import pytest

from contracts import ExcessOfLoss
from generators import FixedLosses
from reports import Total
from timeline import Model, ModelError

# Kreps's Figure 1.
TIMES = [0.0378477, 0.1680589, 0.1808943, 0.3750555, 0.4024014, 0.4526555, 0.4895300, 0.7256551, 0.7918963]
AMOUNTS = [
    629_062.66,
    164_658.94,
    106_692.78,
    96_299.17,
    73_943.39,
    171_295.84,
    2_422_921.23,
    3_324_210.24,
    1_243_311.46,
]
TERMS = {"limit": 1e5, "retention": 4e5, "aggregate_retention": 5e4, "aggregate_limit": 3e5, "share": 0.8}


def figure_1(*more_times, **options):
    losses = FixedLosses("auto", TIMES + [*more_times], AMOUNTS + [9e5] * len(more_times), tags={"line": "motor"})
    return Model([losses, ExcessOfLoss("xs", covers="auto", **TERMS)], **options).realize().finish()


def test_kreps_figures_1_and_2():
    history = figure_1()
    assert [event.amount for event in history.select("CPL", source="xs")] == [40_000, 80_000, 80_000, 40_000]
    assert Total("DPL").evaluate(history) == pytest.approx(8_232_395.71, abs=0.005)
    assert Total("DPL", discount=0.04).evaluate(history) == pytest.approx(8_046_674.70, abs=0.015)


def test_kreps_figures_3_and_4():
    line_a = {
        0.1897784: 60_399.71,
        0.4455959: 53_142.44,
        0.5126407: 281_843.33,
        0.5467587: 1_631_836.80,
        0.769663: 75_659.04,
    }
    times_b = [0.5881810, 0.6239225, 0.6450085, 0.6798911, 0.6815467, 0.7415635, 0.7612982]
    amounts_b = [107_793.96, 264_353.47, 486_097.63, 534_339.39, 508_428.84, 1_433_468.82, 169_221.16]
    lines = [FixedLosses("A", line_a.keys(), line_a.values()), FixedLosses("B", times_b, amounts_b)]
    history = Model(lines).realize().finish()
    assert "".join(event.source for event in history) == "AAAABBBBBBBA"
    assert Total("DPL").evaluate(history) == pytest.approx(5_606_584.59, abs=0.03)
    assert Total("DPL", source="B").evaluate(history) == pytest.approx(3_503_703.27, abs=0.03)


def test_select_by_period_tags_and_original_event():
    history = figure_1()
    assert [event.time for event in history.select("DPL", between=(TIMES[1], TIMES[3]))] == TIMES[1:3]
    assert history.select(tags={"line": "motor"}) == history
    cession = history.select("CPL")[1]
    assert history.select(origin=cession) == history.select(origin=cession.cause.id) == [cession.cause, cession]


def test_explain_walks_back_to_the_loss_with_the_arithmetic():
    history = figure_1()
    lines = [" ".join(line.split()) for line in history.explain(history.select("CPL")[-1]).splitlines()]
    assert "CPL 40,000.00 from xs" in lines[0]
    assert {"subject loss 1,243,311.46", "limit left before 50,000.00", "limit left after 0.00"} <= set(lines)
    assert "DPL 1,243,311.46 from auto at 0.7918963" in lines[-1]
    with pytest.raises(ModelError, match="got 99"):
        history.explain(99)


def test_a_contract_that_is_touched_and_pays_nothing_says_why():
    declined = figure_1(0.9)[-1]
    assert (declined.code, declined.amount, declined.cause.amount) == ("NIL", 0, 9e5)
    assert declined.details["limit_left_before"] == 0


def test_it_prints_like_kreps_figure_1():
    lines = [line.split() for line in str(figure_1(start="2024-01-01")).splitlines()]
    assert lines[0] == ["id", "time", "date", "amount", "source", "code", "cause", "tags"]
    assert lines[1] == ["0", "0.0378477", "2024-01-14", "629,062.66", "auto", "DPL", "line=motor"]
    assert lines[2] == ["1", "0.0378477", "2024-01-14", "40,000.00", "xs", "CPL", "0", "line=motor"]


def test_as_a_data_frame():
    history = figure_1(start="2024-01-01")
    frame = history.to_frame()
    assert frame.groupby("code")["amount"].sum()["CPL"] == 240_000
    assert frame.loc[1, ["cause", "origin", "line"]].tolist() == [0, 0, "motor"]
    assert frame["cause"].isna().sum() == len(TIMES)
    assert list(history[:0].to_frame()) == list(frame)[:-1]


def test_a_history_can_be_pickled():
    assert pickle.loads(pickle.dumps(figure_1())) == figure_1()
