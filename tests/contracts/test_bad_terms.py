import math

import pytest
from slips import Posts

import contracts as c
from generators import FixedLosses, FixedPath
from timeline import Model, ModelError, Select

AROUND = [
    FixedLosses("past", [0.5], [9], tags={"line": "fire"}),
    FixedLosses("other", [0.5], [9], tags={"line": "motor"}),
    Posts("income", "DEP", [(0.5, 100)]),
    FixedPath("cpi", times=[0], values=[1]),
]


def xs(name="xs", *clauses, **terms):
    return c.ExcessOfLoss(name, **{"covers": "past", "limit": 10, "retention": 50, "clauses": clauses} | terms)


def cat(*clauses, **terms):
    return c.CatCover("cat", **{"covers": "past", "limit": 10, "retention": 50, "clauses": clauses} | terms)


def qs(*clauses, **terms):
    return c.QuotaShare("qs", **{"covers": "past", "share": 0.3, "clauses": clauses} | terms)


def ss(**terms):
    return c.SurplusShare("ss", **{"covers": "past", "line": 1, "lines": 4} | terms)


def first(**terms):
    return xs("first", **{"reinstatements": []} | terms)


def tower(**terms):
    return c.tower("t", **{"covers": "past", "retention": 5, "limits": [5, 5]} | terms)


REFUSED = [
    (lambda: xs(share=80), r"ExcessOfLoss 'xs': share must be between 0 and 1, got 80 \(did you mean 0.8\?\)"),
    (lambda: xs(limit=-1), "'xs': limit must be positive .* got -1"),
    (lambda: xs(limit=0), "limit must be positive"),
    (lambda: xs(retention=math.nan), "retention must be zero or more, and finite, got nan"),
    (lambda: xs(aggregate_retention=-1), "aggregate_retention must"),
    (lambda: xs(aggregate_limit=math.nan), "aggregate_limit must"),
    (lambda: xs(premium="10"), "premium must be a number"),
    (lambda: xs(reinstatements=2), "reinstatements must be a list"),
    (lambda: xs(reinstatements=[1, -0.5]), r"reinstatements\[1\] must"),
    (lambda: xs(reinstatements=[100]), r"did you mean 1\?"),
    (lambda: xs(reinstatements=[1], aggregate_limit=25), "aggregate_limit must be above 10 and at most 20"),
    (lambda: xs(reinstatements=[1, 1], aggregate_limit=20), "to agree with 2 reinstatements"),
    (lambda: xs(reinstatements=[1], limit=math.inf), "limit must be finite if it is to be reinstated"),
    (lambda: xs(pro_rata_time=True), "pro_rata_time must go with reinstatements"),
    (lambda: xs("xs", c.RisksAttaching(), reinstatements=[1], pro_rata_time=True), "pro_rata_time must be left out"),
    (lambda: xs(covers="pest"), "covers must name a component of the model, got 'pest' .did you mean 'past'"),
    (lambda: xs(covers=[]), "covers must give a name"),
    (lambda: xs(covers={"line": "fir"}), "did you mean 'fire'"),
    (lambda: xs(covers=Select("DIL")), "covers must select by source and tags alone"),
    (lambda: xs(covers="income"), "covers must have a code that 'income' emits"),
    (lambda: qs(covers="income"), "covers must include some losses"),
    (lambda: xs(inception=1), "inception must be from the start of the model and before its horizon"),
    (lambda: xs(inception=0.5, expiry=0.5), "expiry must be after inception"),
    (lambda: xs(inception="2024-01-01"), "the model has no start date"),
    (lambda: xs(inuring="nobody"), "inuring must name a component"),
    (lambda: xs(inuring="past"), "inuring must have a code that 'past' emits"),
    (lambda: [xs("a", inuring="b"), xs("b", inuring="a")], "inuring must not form a cycle"),
    (lambda: [qs(inuring="ss"), ss(inuring="qs")], "inuring must not form a cycle"),
    (lambda: [xs("a", covers="other"), xs("b", inuring="a")], "cover some of the same losses"),
    (lambda: [xs("a", expiry=0.5), xs("b", inception=0.5, inuring="a")], "cover some of the same losses"),
    (lambda: xs(clauses=[c.ClaimsMade]), r"did you mean ClaimsMade\(\)"),
    (lambda: xs("xs", c.ClaimsMade(), c.RisksAttaching()), "only one on basis"),
    (lambda: xs("xs", c.SlidingScale({0.5: 0.3, 0.8: 0.1})), "be one that applies to it"),
    (lambda: qs(c.IndexClause("cpi")), "be one that applies to it"),
    (lambda: xs("xs", c.Franchise(50)), "a Franchise must be above the retention"),
    (lambda: cat(c.EventLimit(5)), "apply to a cover per occurrence"),
    (lambda: xs("xs", c.Trigger(5)), "apply to a cover per risk"),
    (lambda: cat(c.Trigger(5)), "covers must have catastrophes"),
    (lambda: c.CatBond("bond", covers="past", limit=5, trigger=c.Trigger(5)), "covers must have catastrophes"),
    (lambda: c.CatBond("bond", covers="past", limit=5, trigger=c.Trigger(5), inuring="xs"), "inuring must be left out"),
    (lambda: c.Trigger(5, 5), "exhaustion must differ"),
    (lambda: cat(hours=0), "hours must be positive"),
    (lambda: cat(c.DropDown("first"), hours=72), "hours must be left out"),
    (lambda: c.NthEvent(1), "number must be 2 or more"),
    (lambda: c.LargestClaims(1.5), "count must be a whole number"),
    (lambda: c.TermAggregate(), "limit must be finite unless"),
    (lambda: xs("xs", c.CoveredExpenses()), "covers must have adjustment expenses"),
    (lambda: qs(c.CoveredExpenses("pro rata")), "must be 'included'"),
    (lambda: xs("xs", c.IndexClause("cip")), "its IndexClause must name a component"),
    (lambda: xs("xs", c.IndexClause("income")), "must have a code that 'income' emits"),
    (lambda: c.IndexClause("cpi", franchise=10), r"did you mean 0.1\?"),
    (lambda: c.IndexClause("cpi", franchise=0.1, severe=0.3), "severe must be left out"),
    (lambda: c.ActiveDays("13-01"), "a month and a day"),
    (lambda: c.ActiveDays([0.5]), "be a date, a day of every year"),
    (lambda: xs("xs", c.ActiveDays("09-11")), "no start date"),
    (lambda: xs("xs", c.ActiveDays([(2, 3)])), "must fall within its term"),
    (lambda: [first(), xs("xs", c.Backup("frist"))], "did you mean 'first'"),
    (lambda: [xs("a", c.Backup("b")), xs("b", c.Backup("a"))], "not lead back to itself"),
    (lambda: [xs("first"), xs("xs", c.Backup("first"))], "an aggregate limit that can run out"),
    (lambda: [first(), xs("xs", c.Backup("first"), retention=60)], "retention must be as on 'first', 50"),
    (lambda: [first(), xs("xs", c.Backup("first"), covers="other")], "covers must be as on 'first'"),
    (lambda: [first(), xs("xs", c.DropDown("first"), retention=70)], "retention must be the top of 'first', 60"),
    (lambda: xs("xs", c.Instalments(4)), "premium must be given"),
    (lambda: c.Instalments([0.5, 1]), r"times\[1\] must be a part of the year"),
    (lambda: xs("xs", c.AdjustablePremium(0.01)), "subject_premium must be given"),
    (lambda: xs(subject_premium=100), "subject_premium must go with"),
    (lambda: xs("xs", c.AdjustablePremium(0.01), subject_premium="incme"), "subject_premium must name a component"),
    (lambda: xs("xs", c.AdjustablePremium(0.1), c.SwingRating(1, minimum=0, maximum=1)), "only one on final premium"),
    (lambda: c.SwingRating(1.3, minimum=5, maximum=4), "maximum must be above the minimum"),
    (lambda: xs("xs", c.NoClaimsBonus(0.1)), "premium must be given, for NoClaimsBonus"),
    (lambda: xs("xs", c.Brokerage(0.1, on_reinstatements=0.05), premium=1), "on_reinstatements must go with"),
    (lambda: xs("xs", c.Cancellation(1)), "its Cancellation must be after inception and before"),
    (lambda: xs("xs", c.Cancellation(0.5, exposure=[1, 2])), "go with a premium fixed beforehand"),
    (lambda: xs("xs", c.Cancellation(0.5, exposure="cpi"), premium=1), "have a code that 'cpi' emits"),
    (lambda: xs("xs", c.Cancellation(0.5, exposure="cpi"), premium=1, inception=0.2, expiry=2), "by the horizon"),
    (lambda: c.Cancellation(0.5, exposure=[0, 0]), "a weight above zero"),
    (lambda: qs(c.Commission(0.3)), "premium or subject_premium must be given, for Commission"),
    (lambda: qs(c.LossCorridor(0.7, 0.9)), "must be given, for a loss ratio"),
    (lambda: qs(premium=5, subject_premium=100), "premium must be left out"),
    (lambda: qs(c.Instalments(4), subject_premium="income"), "premium must be given"),
    (lambda: [xs(covers=["past", "other"], premium=1), qs(inuring="xs", subject_premium="income")], "be an amount"),
    (lambda: c.LossCorridor(75, 95), r"did you mean 0.95\?"),
    (lambda: c.LossCorridor(0.9, 0.7), "upper must be above lower"),
    (lambda: c.SlidingScale({0.5: 0.1, 0.8: 0.3}), "falling as that rises"),
    (lambda: c.SlidingScale(0.3), "two or more loss ratios"),
    (lambda: c.StopLoss("s", covers="past", limit=5e6, retention=1e7, subject_premium=1), "use AggregateCover"),
    (lambda: c.StopLoss("s", covers="past", limit=0.2, retention=0.8), "subject_premium must be given"),
    (lambda: ss(line=0), "line must be positive"),
    (lambda: ss(subject_premium=100), "profile must be given"),
    (lambda: ss(profile={5: 1}), "profile must go with a subject_premium"),
    (lambda: [qs(expiry=0.5), ss(inuring="qs")], "take a part of every risk"),
    (
        lambda: [c.SurplusShare("first", covers="past", line=1, lines=4), ss(lines_below=4, inuring="first")],
        "lines_below must be left out, as the inuring 'first'",
    ),
    (lambda: xs(inception=-0.5), "start the model at that renewal"),
    (lambda: tower(premiums=[1]), "premiums must be as many as the 2 limits"),
    (lambda: tower(premium=5), "premiums, one for each layer"),
    (lambda: tower(limits=[math.inf, 5]), "only the last may be unlimited"),
    (lambda: tower(stacking="up"), "stacking must be one of"),
]


@pytest.mark.parametrize(("build", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_it_is_refused_by_the_time_the_model_is_built(build, message):
    with pytest.raises(ModelError, match=message):
        Model([AROUND, build()])


def test_terms_are_not_changed_by_what_they_were_built_from():
    covers, rates = ["past"], [1.0]
    layer = xs(covers=covers, reinstatements=rates, clauses=iter([c.Franchise(55)]))
    covers.append("other")
    rates.append(1.0)
    assert (layer.covers, layer.annual_limit, layer.clauses) == (("past",), 20, (c.Franchise(55),))
