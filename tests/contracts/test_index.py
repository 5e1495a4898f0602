from itertools import accumulate

import pytest
from slips import Loss, Posts, Script, amounts, approx, in_parts, paid, run, total

from contracts import ExcessOfLoss, IndexClause
from generators import FixedPath, Index
from timeline import Model, ModelError, Select

CPI = FixedPath("cpi", times=[0, 1, 2, 3], values=[100, 105, 120, 150])
CLAIM = in_parts(0.5, [(1, 2), (2, 2), (3, 4)])


def layer(clause, **terms):
    return ExcessOfLoss("xs", covers="past", **{"limit": 5, "retention": 3} | terms, clauses=[clause] if clause else [])


def to_date(history, code):
    return [total(history, code, between=(0, time + 0.1)) for time in (1, 2, 3)]


@pytest.mark.parametrize(
    ("clause", "recoveries"),
    [
        (None, [0, 1, 5]),
        (IndexClause("cpi"), [0, 0.64, 4.152672]),
        (IndexClause("cpi", franchise=0.1), [0, 0.727273, 4.210526]),
        (IndexClause("cpi", severe=0.3), [0, 1, 4.785714]),
        (IndexClause("cpi", at="settlement"), [0, 4 - 3 * 1.2, 8 - 3 * 1.5]),
        (IndexClause("cpi", at="settlement", base=120), [0, 1, 8 - 3 * 1.25]),
    ],
)
def test_reference_cases(clause, recoveries):
    history = run(Script([CLAIM]), CPI, layer(clause))
    assert to_date(history, "CPL") == approx(recoveries, abs=5e-7)
    assert total(history, "CIL") == approx(recoveries[-1], abs=5e-7)


def test_the_incurred_position_takes_what_is_outstanding_at_todays_index():
    history = run(Script([CLAIM]), CPI, layer(IndexClause("cpi")))
    deflated = [8 / 1.05, 2 / 1.05 + 6 / 1.2, 2 / 1.05 + 2 / 1.2 + 4 / 1.5]
    assert to_date(history, "CIL") == approx([8 - 3 * 8 / each for each in deflated])


def test_the_limit_is_indexed_and_reinstated_at_its_real_value():
    claim = in_parts(0.5, [(3, 30)])
    history = run(Script([claim]), CPI, layer(IndexClause("cpi"), premium=2, reinstatements=[1, 1]))
    assert (total(history, "CPL"), total(history, "RPP")) == approx((7.5, 2))
    assert history.select("CPL")[0].details["retention"] == 4.5


def test_each_year_has_its_own_base():
    claims = [in_parts(0.5, [(3, 6)]), in_parts(2.5, [(3, 6)])]
    assert amounts(run(Script(claims), CPI, layer(IndexClause("cpi")), horizon=3), "CPL") == approx([1.5, 2.25])


def test_a_refund_keeps_the_claims_index_factor():
    claim = Loss([(0.5, "DIL", 8), (2, "DPL", 8), (3, "DPL", -2), (3, "DIL", -2)])
    history = run(Script([claim]), CPI, layer(IndexClause("cpi")))
    assert (total(history, "CPL"), total(history, "CIL")) == approx((6 - 3.6, 6 - 3.6))


def test_it_follows_a_simulated_index_through_the_run_off():
    model = Model([Script([CLAIM]), Index("cpi", growth=0.08, volatility=0.1), layer(IndexClause("cpi"))])
    for index in range(3):
        history = model.realize(seed=5, index=index).finish()
        levels = [history.select("IDX", between=(0, time + 1e-9))[-1].amount for time in (1, 2, 3)]
        *_, deflated = accumulate(payment / level for payment, level in zip((2, 2, 4), levels, strict=True))
        factor = 8 / deflated
        assert total(history, "CPL") == approx(min(8 - 3 * factor, 5 * factor))


def test_an_index_that_has_not_begun_is_an_error():
    with pytest.raises(ModelError, match="ExcessOfLoss 'xs': the index of its IndexClause must have a positive value"):
        run(Script([paid(0.5, 9)]), Posts("wages", "WAGE", [(0.2, 1)]), layer(IndexClause(Select("WAGE"))))
