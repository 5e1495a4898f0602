import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize
from support import assert_share, public_data, sample_size

from generators import Exactly, Losses, SinglePayment, graduate, read_triangle
from generators.tables.triangle import LossTriangle
from reports import Total
from timeline import Model, ModelError

HEIGHTS = np.array([1, 4, 2, 1.5, 0.5, 0]) / 8.5
JAGGED = [0.1, 0.4, 0.05, 0.3, 0.02, 0.13]


def by_quadrature(heights, ages, period=1.0, accident_period=1.0):
    """The share paid in each period: a uniform accident time, convolved with the density."""
    delays = np.linspace(0, (len(heights) - 1) * period, 60_001)
    density = np.interp(delays, np.arange(len(heights)) * period, np.array(heights) / period)
    paid = [integrate.trapezoid(density * np.clip((age - delays) / accident_period, 0, 1), delays) for age in ages]
    return np.diff([0, *paid[:-1], 1])


def triangle_of(increments, ages):
    known = np.add.outer(range(len(increments)), range(len(ages))) < max(len(ages), len(increments))
    return LossTriangle(tuple(range(len(increments))), ages, np.where(known, np.cumsum(increments, axis=1), np.nan))


@pytest.mark.parametrize(("period", "first", "length"), [(1, 1, 1), (1, 7 / 12, 1), (1, 1, 7 / 12), (0.5, 0.5, 1)])
def test_a_piecewise_linear_density_is_recovered_exactly(period, first, length):
    ages = first + period * np.arange(5)
    pattern = by_quadrature(HEIGHTS, ages, period, length)
    fit = graduate(pattern, smoothness=0, period=period, first=first, accident_period=length)
    assert fit.densities * period == pytest.approx(HEIGHTS, abs=1e-5)
    assert fit.fitted == pytest.approx(pattern)
    assert fit.best.cdf(1.5 * period) == pytest.approx((2.5 + 1.75) / 8.5, abs=1e-5)
    assert fit.paid_by(0.3, 2) == pytest.approx(by_quadrature(HEIGHTS, [0.3, 9], period, 2)[0], abs=1e-6)
    assert fit.paid_by([0, 1e18]) == pytest.approx([0, 1])


def test_a_delay_is_recovered_from_simulated_payments():
    rng = np.random.default_rng(1)
    paid = rng.random(400_000) + rng.triangular(0, 1, 4, 400_000)
    pattern = np.histogram(paid, [0, 1, 2, 3, np.inf])[0] / len(paid)
    fit = graduate(pattern, smoothness=0, claims=len(paid))
    errors = [np.std(weight.distribution.values) for weight in fit.with_uncertainty.weights]
    assert max(errors) < 0.01
    assert (np.abs(np.array(fit.best.weights) - [0, 1 / 2, 1 / 3, 1 / 6]) < 4 * np.array(errors)).all()


@pytest.mark.parametrize("smoothness", [0, 0.05, 30])
def test_the_fit_is_the_least_of_its_stated_objective(smoothness):
    areas = np.array([0.5, 1, 1, 1, 1, 1])
    design = np.array([by_quadrature([*row, 0], np.arange(1, 7)) for row in np.diag(1 / areas)]).T * areas

    def objective(heights):
        return ((design @ heights - JAGGED) ** 2).sum() + smoothness * (np.diff([*heights, 0], 2) ** 2).sum()

    total = optimize.LinearConstraint(areas, 1, 1)
    least = optimize.minimize(objective, np.ones(6) / 5.5, bounds=[(0, 2)] * 6, constraints=total, tol=1e-13)
    assert graduate(JAGGED, smoothness=smoothness).densities[:-1] == pytest.approx(least.x, abs=1e-4)


def test_the_delay_in_a_model_gives_the_fitted_pattern():
    fit = graduate(JAGGED)
    model = Model([Losses("a", Exactly(1), 1, payments=SinglePayment(fit.best))])
    reports = {str(year): Total("DPL", between=(year, year + 1)) for year in range(5)}
    results = model.simulate(sample_size(40_000), reports, seed=1)
    for name, share in zip(reports, fit.fitted, strict=False):
        assert_share(results[name], share)


def test_a_triangles_uncertainty_is_the_scatter_of_such_triangles():
    rng = np.random.default_rng(2)
    means = np.outer(np.linspace(800, 1200, 40), by_quadrature(HEIGHTS, np.arange(1, 6)))
    triangles = [triangle_of(rng.gamma(means / 5, 5), (1, 2, 3, 4, 5)) for _ in range(400)]
    scatter = np.std([graduate(each).densities[1] for each in triangles])
    delay = graduate(triangles[0]).with_uncertainty
    # Errors of a standard deviation from the 146 degrees of freedom, the 400 triangles and the 2,000 resamples.
    error = np.sqrt(1 / 292 + 1 / 800 + 1 / 4000)
    assert np.std(delay.weights[1].distribution.values) == pytest.approx(scatter, rel=4 * error)
    history = Model([Losses("a", Exactly(1), 1, payments=SinglePayment(delay))]).realize(1).finish()
    assert sum(event.amount for event in history.select("PAR")) == pytest.approx(1)


@pytest.mark.parametrize(("ages", "first"), [((0, 1, 2), 1), ((1, 2, 3), 1), ((12, 24, 36), 1), ((7, 19, 31), 7 / 12)])
def test_a_triangles_ages_give_the_first_period(ages, first):
    assert graduate(triangle_of(np.ones((3, 3)), ages)).ages == pytest.approx(first + np.arange(3))


def test_genins_is_graduated_close_to_its_pattern():
    triangle = read_triangle(public_data("triangles/genins.csv"))
    fit = graduate(triangle)
    assert fit.observed == pytest.approx(triangle.pattern())
    assert fit.fitted == pytest.approx(by_quadrature(fit.densities, fit.ages), abs=1e-6)
    assert np.abs(fit.fitted - fit.observed).max() < 0.015


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (lambda: graduate([0.4, 0.8, 1]), "not the cumulative"),
        (lambda: graduate([1]), "from 2 to 400 periods"),
        (lambda: graduate(JAGGED, smoothness=-1), "smoothness must be zero or more"),
        (lambda: graduate(JAGGED).with_uncertainty, "give claims="),
        (lambda: graduate(triangle_of(np.ones((3, 3)), (3, 6, 9))), "period must be given in years"),
        (lambda: graduate(triangle_of(np.ones((3, 3)), (1, 2, 4))), "evenly spaced"),
        (lambda: graduate(triangle_of(np.ones((2, 2)), (1, 2))).with_uncertainty, "too small"),
    ],
)
def test_bad_input_is_refused(fit, message):
    with pytest.raises(ModelError, match=message):
        fit()


def test_a_triangle_by_quarter_is_not_taken_to_be_by_year():
    rows = [("2020Q1", 100, 150, 200), ("2020Q2", 200, 300, None), ("2020Q3", 300, None, None)]
    triangle = read_triangle(pd.DataFrame(rows, columns=["Accident quarter", 1, 2, 3]))
    for given, missing in (("period", "accident_period"), ("accident_period", "period")):
        with pytest.raises(ModelError, match=f"graduate: {missing} must be .* several origins in a year"):
            graduate(triangle, **{given: 0.25})
    by_quarter = graduate(triangle, period=0.25, accident_period=0.25)
    assert by_quarter.best.mean == pytest.approx(graduate([0.5, 0.25, 0.25]).best.mean / 4)
