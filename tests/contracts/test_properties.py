"""Random programmes on random losses, beside a calculation that shares nothing with them."""

import math
from collections import defaultdict

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st
from slips import Loss, Posts, Script, approx, by_claim, paid, run, total

import contracts as c
from generators import FixedLosses, FixedPath
from reports import Count, Total
from timeline import Model

pytestmark = pytest.mark.filterwarnings("ignore:.* overlap")

YEARS = 2
money = st.integers(1, 400).map(lambda tenths: tenths / 10)
shares = st.sampled_from([1.0, 0.95, 0.3])
rates = st.lists(st.sampled_from([0.0, 0.5, 1.0]), max_size=2)


@st.composite
def claims(draw):
    """Each is reserved, revised, and paid in parts of either sign that come to its size; or is paid at once."""
    losses = []
    for at in range(draw(st.integers(1, 7))):
        storm = draw(st.sampled_from([None, None, "0", "1"]))
        time = (int(storm) + 0.4 if storm else draw(st.integers(0, 19)) / 10) + at / 1e4
        size, parts = draw(money), draw(st.lists(st.floats(0, 1.4), max_size=3))
        moves = [(time, "DPL", size)]
        if parts:
            gap, reserve, so_far = (
                draw(st.sampled_from([0.01, 0.7])),
                draw(money),
                [0, *(size * x for x in parts), size],
            )
            moves = [(time, "DIL", reserve), (time + gap, "DIL", size - reserve)]
            moves += [(time + gap * n, "DPL", so_far[n] - so_far[n - 1]) for n in range(1, len(so_far))]
        facts = {"policy_limit": draw(st.sampled_from([8.0, 25.0, 60.0]))}
        losses.append(Loss(moves, {"line": ["fire", "motor"][at % 2]}, storm, facts))
    return sorted(losses, key=lambda loss: loss.moves[0][0])


def size_of(loss):
    return sum(amount for _, code, amount in loss.moves if code == "DPL")


def at_once(losses):
    return [paid(loss.moves[0][0], size_of(loss), loss.tags, loss.storm, **loss.facts) for loss in losses]


@st.composite
def contract(draw, name, aggregates, **terms):
    kind = draw(st.sampled_from([c.ExcessOfLoss, c.CatCover, c.QuotaShare, c.SurplusShare]))
    if kind is c.SurplusShare:
        terms |= {"line": draw(money), "lines": draw(st.integers(1, 5))}
    elif kind is not c.QuotaShare:
        terms |= {"limit": draw(money), "retention": draw(money) / 2}
    if aggregates:
        terms["aggregate_retention"] = draw(st.just(0) | money) / 3
        if "limit" in terms and draw(st.booleans()):
            terms |= {"reinstatements": draw(rates), "premium": 7}
        else:
            terms["aggregate_limit"] = draw(st.none() | money)
        if draw(st.booleans()):
            terms["clauses"] = [c.TermAggregate(limit=draw(money), retention=draw(money) / 10)]
    return kind(name, covers="past", share=draw(shares), **terms)


@st.composite
def programmes(draw, aggregates=True, nested=False):
    """Any inuring graph or, if `nested`, each net of all before it. Names do not follow the order."""
    names = draw(st.permutations("abcd"))[: draw(st.integers(1, 4))]
    return [
        draw(contract(name, aggregates, inuring=[other for other in names[:at] if nested or draw(st.booleans())]))
        for at, name in enumerate(names)
    ]


def clip(amount, retention, limit):
    return min(max(amount - retention, 0), limit)


def sum_insured(terms, programme, limit):
    """The sum insured that reaches a contract, and what it takes of that."""
    for other in [other for other in programme if other.name in terms.inuring and other.is_proportional]:
        yield other.share * taken(other, programme, limit)[1]


def taken(terms, programme, limit):
    net = limit - sum(sum_insured(terms, programme, limit))
    if isinstance(terms, c.QuotaShare):
        return net, max(net, 0)
    return net, clip(net, terms.line, terms.line * terms.lines)


def to_layer(terms, programme, losses, net):
    """Each claim's ultimate loss to the contract, before aggregates."""
    if isinstance(terms, c.QuotaShare):
        return net
    if isinstance(terms, c.SurplusShare):
        risks = [taken(terms, programme, loss.facts["policy_limit"]) for loss in losses]
        return [amount * part / whole if part else 0 for amount, (whole, part) in zip(net, risks, strict=True)]
    keys = [(isinstance(terms, c.CatCover) and loss.storm) or at for at, loss in enumerate(losses)]
    groups = [[amount for amount, other in zip(net, keys, strict=True) if other == key] for key in keys]
    return [
        clip(sum(group), terms.retention, terms.limit) * amount / sum(x for x in group if x > 0) if amount > 0 else 0
        for amount, group in zip(net, groups, strict=True)
    ]


def by_year(losses, amounts):
    years = [0.0] * YEARS
    for loss, amount in zip(losses, amounts, strict=True):
        years[int(loss.moves[0][0])] += amount
    return years


def close_to(expected):
    return approx(expected, abs=1e-8)


@given(claims(), programmes(aggregates=False))
def test_each_claim_cedes_what_a_formula_gives_however_it_is_split_into_payments(losses, programme):
    ceded = {}
    for terms in programme:
        net = [size_of(loss) - sum(ceded[name][at] for name in terms.inuring) for at, loss in enumerate(losses)]
        ceded[terms.name] = [terms.share * amount for amount in to_layer(terms, programme, losses, net)]
    for source in (Script(losses), Script(at_once(losses))):
        history = run(source, programme, horizon=YEARS)
        for name, expected in ceded.items():
            assert by_claim(history, "CPL", name) == close_to(expected)
            assert by_claim(history, "CIL", name) == close_to(expected)


@given(claims(), programmes(nested=True), st.sampled_from(["CPL", "CIL"]))
def test_annual_totals_and_reinstatement_premiums_agree_with_a_formula(losses, programme, code):
    history = run(Script(losses), programme, horizon=YEARS)
    ceded = {terms.name: by_claim(history, code, terms.name) for terms in programme}
    for terms in programme:
        net = [size_of(loss) - sum(ceded[name][at] for name in terms.inuring) for at, loss in enumerate(losses)]
        burnt = by_year(losses, to_layer(terms, programme, losses, net))
        annual = [clip(amount, terms.aggregate_retention, terms.annual_limit) for amount in burnt]
        if term := terms.clause(c.TermAggregate):
            assert sum(ceded[terms.name]) == close_to(terms.share * clip(sum(annual), term.retention, term.limit))
            continue
        assert by_year(losses, ceded[terms.name]) == close_to([terms.share * amount for amount in annual])
        if code == "CPL":
            rates = list(enumerate(getattr(terms, "reinstatements", None) or []))
            due = [sum(7 * rate * clip(used / terms.limit, n, 1) for n, rate in rates) for used in annual]
            assert by_year(losses, by_claim(history, "RPP", terms.name)) == close_to(due)


@given(claims(), programmes(nested=True))
def test_gross_is_ceded_plus_a_net_that_is_never_negative_by_claim_and_by_line(losses, programme):
    history = run(Script(losses), programme, horizon=YEARS)
    for gross, code in (("DPL", "CPL"), ("DIL", "CIL")):
        ceded = [by_claim(history, code, terms.name) for terms in programme]
        net = [size_of(loss) - sum(each) for loss, *each in zip(losses, *ceded, strict=True)]
        assert min(*net, *(amount for each in ceded for amount in each)) >= -1e-8
        lines = {loss.tags["line"] for loss in losses}
        assert sum(total(history, code, tags={"line": line}) for line in lines) == close_to(total(history, code))
        for line in lines:
            report = Total(gross, tags={"line": line}) - Total(code, tags={"line": line})
            kept = sum(amount for amount, loss in zip(net, losses, strict=True) if loss.tags["line"] == line)
            assert report.evaluate(history) == close_to(kept)


@given(claims(), programmes(nested=True))
def test_at_no_time_does_a_cession_exceed_its_loss_or_any_limit(losses, programme):
    history = run(Script(losses), programme, horizon=YEARS)
    assert all(event.amount for event in history.select(["CPL", "CIL", "RPP"]))
    paid_so_far, used, limits = defaultdict(float), defaultdict(float), {}
    for event, following in zip(history, [*history[1:], None], strict=True):
        if event.code in ("DPL", "CPL"):
            paid_so_far[event.claim.id] += event.amount if event.code == "DPL" else -event.amount
        if event.code == "CPL":
            terms, claim = history.model[event.source], event.claim
            one_loss = (claim.occurrence if terms.is_per_occurrence and claim.occurrence else claim).id
            for key, limit in (
                (("loss", one_loss), getattr(terms, "limit", math.inf)),
                (("year", int(claim.occurred)), terms.annual_limit),
                ("term", terms.limits().term_limit),
            ):
                used[terms.name, key] += event.amount
                limits[terms.name, key] = terms.share * limit
        if following is None or following.time > event.time:
            assert all(-1e-8 <= used[key] <= limits[key] + 1e-8 for key in used)
            assert min(paid_so_far.values(), default=0) >= -1e-8


@given(claims(), programmes())
def test_the_quick_way_for_claims_paid_at_once_cedes_the_same(losses, programme):
    times, sizes = [loss.moves[0][0] for loss in losses], [size_of(loss) for loss in losses]
    limits, storms = [loss.facts["policy_limit"] for loss in losses], [loss.storm for loss in losses]
    quick = run(FixedLosses("past", times, sizes, policy_limits=limits, occurrences=storms), programme, horizon=YEARS)
    filed = run(Script(at_once(losses)), programme, horizon=YEARS)
    for terms in programme:
        assert len(quick.select("NIL", source=terms.name)) == len(filed.select("NIL", source=terms.name))
        for code in ("CPL", "CIL", "RPP"):
            assert by_claim(quick, code, terms.name) == close_to(by_claim(filed, code, terms.name))


def with_rarer_clauses(terms, choice):
    if terms.is_proportional:
        clauses = [c.LossCorridor(0.2, 0.6, retained=0.5), c.SlidingScale({0.3: 0.3, 0.9: 0.1}, provisional=0.2)]
        clauses = [clauses, [c.EventLimit(9), c.ProfitCommission(0.2, carry_forward=True)], [c.RecoveryDelay(0.3)]]
        profile = {"profile": {60: 1}} if isinstance(terms, c.SurplusShare) else {}
        return evolve(terms, subject_premium="income", clauses=clauses[choice], **profile)
    clauses = [[c.IndexClause("cpi")], [c.LargestClaims(2)], [c.NthEvent(2), c.SwingRating(1.2, minimum=1, maximum=9)]]
    return evolve(terms, clauses=clauses[choice], **({"hours": 2} if isinstance(terms, c.CatCover) else {}))


@given(claims(), programmes(), st.sampled_from([None, 0, 1, 2]))
def test_a_batch_repeats_the_history_to_the_bit_in_any_listing_order(losses, programme, choice):
    programme = [terms if choice is None else with_rarer_clauses(terms, choice) for terms in programme]
    around = [Script(losses), Posts("income", "DEP", [(0.5, 50), (1.5, 70)]), FixedPath("cpi", [0, 1], [1, 1.3])]
    reports = {
        f"{kind.__name__} {code} {terms.name}": kind(code, source=terms.name)
        for terms in programme
        for code in ("CPL", "CIL", "CPP", "RPP", "COM", "NIL")
        for kind in (Total, Count)
    }
    results = Model([around, programme], YEARS).simulate(2, reports, seed=1, workers=1)
    history = run(programme[::-1], around, horizon=YEARS)
    assert {name: list(results[name]) for name in reports} == {
        name: [report.evaluate(history)] * 2 for name, report in reports.items()
    }
    assert all(event.cause.id < event.id for event in history if event.cause)
    for terms in programme:
        assert by_claim(history, "CIL", terms.name) == close_to(by_claim(history, "CPL", terms.name))
