"""Changing one term leaves the draws of the others alone."""

import pandas as pd
import pytest

import generators as g
from reports import Count
from timeline import Model, RunawayError, Select


def events(*components, code="DPL", **chosen):
    history = Model(components, horizon=4).realize(seed=5).finish().select(code, **chosen)
    assert len(history)
    return history


def amounts(*components, **chosen):
    return [event.amount for event in events(*components, **chosen)]


def drawn(*components):
    return {event.tags["parameter"]: event.amount for event in events(*components, code="PAR")}


def test_adding_a_clause_leaves_the_unknowns_of_another():
    lag = g.ReportLag(g.Exponential(g.Uniform(0.2, 2)))
    alone = drawn(g.Losses("a", g.Poisson(1), 1, clauses=[lag]))
    assert list(alone) == ["clauses[ReportLag].delay.mean"]
    assert drawn(g.Losses("a", g.Poisson(1), 1, clauses=[lag, g.PolicyLimit(5), g.Inflation(0.1)])) == alone


def test_two_clauses_of_one_kind_have_separate_unknowns():
    rates = drawn(g.Losses("a", g.Poisson(1), 1, clauses=[g.Inflation(g.Uniform(0, 0.1)) for _ in range(2)]))
    assert rates["clauses[Inflation].index"] != rates["clauses[Inflation].index'"]


def test_wrapping_a_frequency_leaves_its_unknowns_and_its_arrivals():
    mixed = g.NegativeBinomial(mean=5, variance=20)
    plain = g.Losses("a", mixed, 1)
    wrapped = g.Losses("a", g.Driven(g.Seasonal(mixed, [1, 1]), by="level"), 1), g.Exposure("level")
    assert drawn(*wrapped) == drawn(plain)
    assert [event.time for event in events(*wrapped)] == pytest.approx([event.time for event in events(plain)])


@pytest.mark.parametrize(
    "source",
    [
        lambda **terms: g.Losses("a", g.Poisson(40), g.Lognormal(0, 1), **terms),
        lambda **terms: g.BulkLosses("a", 100, cv=0.1, **terms),
    ],
)
def test_a_first_clause_moves_no_equal_payment(source):
    payments = g.RandomPayments(further=g.Poisson(3), gap=g.Exponential(0.5))
    lean, full = (events(source(payments=payments, clauses=clauses)) for clauses in ([], [g.PolicyTerm()]))
    assert [event.time for event in lean] == [event.time for event in full]
    assert [event.amount for event in lean] == pytest.approx([event.amount for event in full])


def test_the_limit_on_equal_payments_is_for_each_realization():
    def model(further):
        payments = g.RandomPayments(further=further, gap=0.1)
        sources = [g.Losses("a", g.Exactly(1), 1, payments=payments), g.BulkLosses("b", 1, payments=payments)]
        return Model(sources, max_events=100)

    assert set(model(3).simulate(50, {"payments": Count("DPL")}, seed=1)["payments"]) == {13 * 4}
    with pytest.raises(RunawayError, match="max_events"):
        model(1e15).realize(1).finish()


def test_the_number_of_bills_leaves_the_expense_ratios():
    def ratios(*clauses):
        expenses = g.Expenses(g.Uniform(0, 1), gap=0.1, further_bills=lambda size: size)
        return amounts(g.Losses("a", g.Poisson(3), 1, clauses=[expenses, *clauses]), code="IAE")

    assert ratios(g.PolicyLimit(0.25)) == pytest.approx([ratio / 4 for ratio in ratios()])


def test_a_duration_leaves_the_size_of_each_cluster():
    def causes(duration):
        cars = g.Losses("cars", g.Triggered(Select("CAT"), g.Poisson(4)), 1)
        return sorted(
            event.cause.time for event in events(g.Catastrophes("hail", g.Poisson(2), duration=duration), cars)
        )

    assert causes(1e-6) == causes(0)


def test_a_region_or_an_intensity_leaves_the_other_regions():
    def florida(others, **terms):
        storms = g.Catastrophes("wind", g.Poisson(2), {**others, "FL": g.Lognormal(0, 1)}, **terms)
        return amounts(storms, tags={"region": "FL"})

    assert florida({"GA": g.Lognormal(0, 1)}, intensity=g.Uniform(0, 1)) == florida({})


def test_year_tables_meet_the_same_later_years_in_either_order():
    table = g.read_year_loss_table(pd.DataFrame({"Year": range(1, 51), "Loss": range(1, 51)}), years=50)
    both = g.YearLosses("in turn", table), g.YearLosses("random", table, order="random")
    assert amounts(*both, source="in turn")[1:] == amounts(*both, source="random")[1:]
