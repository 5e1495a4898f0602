"""Arrival processes against Kreps's section 3 and Burnecki's algorithms. The formulas are written out here anew."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, special, stats
from support import assert_mean, assert_share, sample_size

from generators import (
    AnnualCounts,
    Binomial,
    Catastrophes,
    Contagion,
    Discrete,
    Driven,
    Exactly,
    Exponential,
    Exposure,
    FixedLosses,
    FixedPath,
    Follows,
    Gamma,
    Lognormal,
    Losses,
    NegativeBinomial,
    Poisson,
    Renewal,
    Seasonal,
    Trend,
    Triggered,
    Uniform,
    VaryingRate,
)
from reports import Count, Total
from timeline import Model, ModelError, RunawayError, Select


def counts(frequency, horizon=1, windows=None, others=(), size=40_000, **options):
    """The number of arrivals in each realization: before the horizon, or in each of some windows."""
    model = Model([Losses("line", frequency, 1.0), *others], horizon, **options)
    reports = {str(each): Count("DPL", source="line", between=each) for each in windows or [None]}
    results = model.simulate(sample_size(size), reports, seed=11)
    return [results[name] for name in reports] if windows else results["None"]


def poisson(n, mean):
    return mean**n * math.exp(-mean) / math.factorial(n)


def negative_binomial(n, alpha, rho):
    """Equation 3.26."""
    return rho**n * (1 - rho) ** alpha * math.gamma(alpha + n) / (math.factorial(n) * math.gamma(alpha))


def sinusoid(time):
    return 35.32 + 2.32 * 2 * math.pi * math.sin(2 * math.pi * (time - 0.20))


def sinusoid_integral(time):
    return 35.32 * time - 2.32 * (math.cos(2 * math.pi * (time - 0.20)) - math.cos(2 * math.pi * 0.20))


T = 1.5
TABLE = [0.2, 0.1, 0.7]
LAWS = {
    "3.19 Poisson": (Poisson(2), lambda n: poisson(n, 2 * T)),
    "3.25 contagion": (Contagion(1.2, 0.4), lambda n: negative_binomial(n, 3, 1 - math.exp(-0.4 * T))),
    "3.5 negative contagion": (Contagion(2.5, -0.5), lambda n: stats.binom.pmf(n, 5, 1 - math.exp(-0.5 * T))),
    "contagion by function": (
        Contagion(lambda n: 1.2 + 0.4 * n),
        lambda n: negative_binomial(n, 3, 1 - math.exp(-0.4 * T)),
    ),
    "3.33 two-point mix": (
        Poisson(Discrete([1, 4], [0.7, 0.3])),
        lambda n: 0.7 * poisson(n, T) + 0.3 * poisson(n, 4 * T),
    ),
    "3.39 gamma mix": (Poisson(Gamma(4, 0.5)), lambda n: negative_binomial(n, 4, 0.5 * T / (1 + 0.5 * T))),
    "3.39 by moments": (NegativeBinomial(mean=3, variance=6), lambda n: negative_binomial(n, 3, T / (1 + T))),
    "3.41 uniform mix": (
        Poisson(Uniform(1, 3)),
        lambda n: (special.gammainc(n + 1, 3 * T) - special.gammainc(n + 1, T)) / (2 * T),
    ),
    "3.27 any mix": (Poisson(Exponential(1)), lambda n: negative_binomial(n, 1, T / (1 + T))),
    "3.10 table, half a year over": (
        AnnualCounts(TABLE),
        lambda n: (list(np.convolve(TABLE, [0.2 + 0.05 + 0.175, 0.05 + 0.35, 0.175])) + [0] * n)[n],
    ),
    "mix in season": (
        Seasonal(NegativeBinomial(mean=3, variance=6), [1, 3]),
        lambda n: negative_binomial(n, 3, 1.25 / 2.25),
    ),
    "contagion in season": (
        Seasonal(Contagion(1.2, 0.4), [1, 3]),
        lambda n: negative_binomial(n, 3, 1 - math.exp(-0.4 * 1.25)),
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_counts_follow_kreps_in_closed_form_and_in_simulation(name):
    frequency, probability = LAWS[name]
    exact = np.array([probability(n) for n in range(90)])
    mean = exact @ np.arange(90)
    variance = exact @ (np.arange(90) - mean) ** 2
    assert frequency.expected_count(T) == pytest.approx(mean, rel=1e-7)
    assert frequency.count_variance(T) == pytest.approx(variance, rel=1e-7)
    simulated = counts(frequency, T)
    assert_mean(simulated, mean)
    assert_mean((simulated - mean) ** 2, variance)
    for n in (0, 2, 4):
        assert frequency.count_probability(n, T) == pytest.approx(exact[n], rel=1e-7)
        assert_share(simulated == n, exact[n])


def test_the_mean_under_contagion_grows_exponentially():
    assert Contagion(2, 0.3).expected_count(4) == pytest.approx(2 / 0.3 * (math.exp(1.2) - 1))  # equation 3.24
    assert Contagion(2).expected_count(4) == 8


def test_a_falling_rate_that_misses_zero_stops_there():
    frequency = Contagion(1.5, -1)  # rates 1.5, 0.5, then none
    one = 1.5 * (math.exp(-0.5) - math.exp(-1.5))
    assert frequency.count_probability(1) == pytest.approx(one)
    assert frequency.expected_count() == pytest.approx(one + 2 * (1 - one - math.exp(-1.5)))
    simulated = counts(frequency)
    assert simulated.max() == 2
    assert_share(simulated == 1, one)


def test_uncertain_contagion_is_drawn_once_a_realization():
    assert_mean(counts(Contagion(1, Discrete([0, 1], [0.5, 0.5]))), (1 + math.e - 1) / 2)


def test_an_exploding_rate_stops_at_the_limit():
    with pytest.raises(RunawayError, match="max_events"):
        counts(Contagion(lambda n: 10.0 + n**2), size=5, max_events=1000)


@pytest.mark.parametrize("bound", [None, 50], ids=["integration", "thinning"])
def test_burneckis_rate(bound):
    frequency = VaryingRate(sinusoid, bound=bound)
    assert frequency.expected_count(10) == pytest.approx(353.2, rel=1e-9)
    windows = list(pairwise([0, 0.13, 0.45, 0.8, 1.1]))
    for (opens, closes), simulated in zip(windows, counts(frequency, 1.1, windows, size=10_000), strict=True):
        mean = sinusoid_integral(closes) - sinusoid_integral(opens)
        assert_mean(simulated, mean)
        assert_mean((simulated - mean) ** 2, mean)


def test_integration_is_a_change_of_clock_to_a_millionth_of_a_claim():
    def times(frequency, horizon):
        return [event.time for event in Model([Losses("line", frequency, 1.0)], horizon).realize(5).finish()]

    unit = times(Poisson(1), sinusoid_integral(2))
    assert [sinusoid_integral(time) for time in times(VaryingRate(sinusoid), 2)] == pytest.approx(unit, abs=1e-6)
    force = math.log(1.3)
    trended = times(Trend(Poisson(20), 0.3), math.log1p(force * sinusoid_integral(2) / 20) / force)
    assert [20 * math.expm1(force * time) / force for time in trended] == pytest.approx(unit, abs=1e-6)


def test_integration_finds_a_jump():
    frequency = VaryingRate(lambda time: 100 if 0.3001 <= time < 0.7 else 0)
    assert frequency.expected_count(1) == pytest.approx(39.99, abs=1e-5)
    assert not any(each.any() for each in counts(frequency, 1, [(0, 0.3), (0.7001, 1)], size=500))


def test_a_rate_above_its_bound_is_an_error():
    with pytest.raises(ModelError, match=r"rate\(0\.\d+\) must be at most the bound, 45"):
        Model([Losses("line", VaryingRate(sinusoid, bound=45), 1.0)])
    spike = VaryingRate(lambda time: 500.0 if 0.3 < time * 768 % 1 < 0.7 else 10.0, bound=20)
    model = Model([Losses("line", spike, 1.0)])  # too narrow to be seen until a candidate lands on it
    with pytest.raises(ModelError, match=r"at most the bound, 20.0, got 500"):
        model.realize(1).finish()


def test_seasons_share_out_each_year():
    windows = [(0, 7 / 12), (7 / 12, 8 / 12), (10 / 12, 19 / 12), (19 / 12, 2)]
    before, august, between, second = counts(Seasonal(Poisson(3), months=[8, 9, 10]), 2, windows)
    assert not before.any()
    assert not between.any()
    assert_mean(august, 1)
    assert_mean(second, 3)


def test_uncertain_weights_share_out_a_year_of_the_same_size():
    early, year = counts(Seasonal(Poisson(6), [Gamma(1, 1), Gamma(2, 1)]), 1, [(0, 0.5), (0, 1)], size=20_000)
    assert_mean((early - 2) ** 2, 2 + 36 * stats.beta.var(1, 2))
    assert_mean((year - 6) ** 2, 6)


def test_months_are_the_calendars_when_the_model_has_a_start():
    frequency = Seasonal(Poisson(78), range(1, 13))
    model = Model([Losses("line", frequency, 1.0)], 2, start="2023-07-17")
    assert frequency.expected_count("2023-08-01", model) == pytest.approx(7 * 15 / 31)
    assert frequency.expected_count("2024-03-01", model) == pytest.approx(7 * 15 / 31 + 8 + 9 + 10 + 11 + 12 + 1 + 2)
    assert frequency.expected_count(2, model) == pytest.approx(156)
    assert_mean(counts(frequency, 1, [("2024-02-01", "2024-03-01")], size=4000, start="2023-07-17")[0], 2)


def test_season_trend_and_exposure_multiply_in_either_order():
    exposure = FixedPath("cars", times=[0, 0.25, 1.2, 1.4], values=[1, 3, 0, 0.5], code="EXP")

    def rate(t):
        return 2 * (0.5 if t % 1 < 0.5 else 1.5) * 1.4**t * (1 if t < 0.25 else 3 if t < 1.2 else 0 if t < 1.4 else 0.5)

    one = Driven(Trend(Seasonal(Poisson(2), [1, 3]), 0.4), by="cars")
    other = Seasonal(Trend(Driven(Poisson(2), by="cars"), lambda t: 1.4**t), [1, 3])
    windows = [(0, 0.6), (0.6, 1.2), (1.2, 1.4), (1.4, 2)]
    for frequency in (one, other):
        for window, simulated in zip(windows, counts(frequency, 2, windows, [exposure], 20_000), strict=True):
            assert_mean(simulated, integrate.quad(rate, *window, points=[0.25, 0.5, 1, 1.5])[0])


def test_two_drivers_multiply():
    paths = [FixedPath("a", times=[0, 0.5], values=[1, 2]), FixedPath("b", times=[0, 0.75], values=[3, 1])]
    frequency = Driven(Driven(Poisson(1), by="a"), by="b", factor=lambda level: level**2)
    assert_mean(counts(frequency, others=paths, size=20_000), 0.5 * 9 + 0.25 * 18 + 0.25 * 2)


def test_an_uncertain_trend_holds_for_a_whole_realization():
    simulated = counts(Trend(Poisson(3), Discrete([0, 1], [0.5, 0.5])), 2, size=20_000)
    means = np.array([6, 9 / math.log(2)])
    assert_mean(simulated, means.mean())
    assert_mean((simulated - means.mean()) ** 2, means.mean() + means.var())


@pytest.mark.parametrize("frequency", [Driven(Poisson(1), by="level"), Follows("level")], ids=repr)
def test_a_cox_process_has_the_variance_of_its_integrated_rate_too(frequency):
    simulated = counts(frequency, others=[Exposure("level", 8, cv=0.5, every="quarter")], size=20_000)
    assert_mean(simulated, 8)
    assert_mean((simulated - 8) ** 2, 8 + 4 * (2 * 0.5) ** 2)


def test_line_b_runs_only_while_the_latest_loss_of_line_a_is_large():
    line_a = FixedLosses("A", times=[0.2, 0.5, 0.9], amounts=[2e6, 10, 3e6])
    frequency = Follows(Select("DPL", source="A"), lambda loss: 30 if loss > 1e6 else 0, 5)
    windows = [(0, 0.2), (0.2, 0.5), (0.5, 0.9), (0.9, 1)]
    for simulated, mean in zip(counts(frequency, 1, windows, [line_a], 10_000), [1, 9, 0, 3], strict=True):
        assert_mean(simulated, mean)


@pytest.mark.parametrize("rate", [-1, math.nan, math.inf, "6", None])
def test_a_bad_rate_names_the_line(rate):
    line_a = FixedLosses("A", times=[0.2], amounts=[1])
    with pytest.raises(ModelError, match="'line': its rate must"):
        counts(Follows(Select("DPL", source="A"), lambda loss: rate), others=[line_a], size=1)


def test_renewal_counts_follow_the_sums_of_waits():
    simulated = counts(Renewal(Gamma(3, 0.1)))
    for n in (2, 3, 5):
        assert_share(simulated >= n, stats.gamma.cdf(1, 3 * n, scale=0.1))
    history = Model([Losses("line", Renewal(0.25, first=0.125), 1.0)]).realize(1).finish()
    assert [event.time for event in history] == [0.125, 0.375, 0.625, 0.875]


def test_each_year_draws_its_own_count_from_a_table():
    first, second, early = counts(AnnualCounts({0: 0.5, 4: 0.5}), 2, [(0, 1), (1, 2), (1, 1.3)])
    assert set(first) == set(second) == {0, 4}
    assert_share(first + second == 4, 0.5)
    assert_share(early == 2, 0.5 * 6 * 0.3**2 * 0.7**2)
    assert not counts(AnnualCounts([1.0]), 3, size=5).any()


@pytest.mark.parametrize("law", [Binomial(5, 0.3), stats.binom(5, 0.3)], ids=["ours", "SciPy's"])
def test_any_distribution_of_counts_is_a_table(law):
    assert_share(counts(law, size=10_000) == 2, 10 * 0.3**2 * 0.7**3)


def test_an_exact_number_whatever_the_horizon_and_shape():
    frequency = Trend(Seasonal(Exactly(4), [1, 0]), lambda time: 1 if time < 1 else 6)
    total, early = counts(frequency, 1.25, [(0, 1.25), (0, 0.5)], size=10_000)
    assert set(total) == {4}
    assert_share(early == 0, 0.75**4)
    model = Model([Losses("line", frequency, 1.0)], 1.25)
    assert frequency.count_probability(0, 0.5, model) == pytest.approx(0.75**4)
    assert Exactly(4).expected_count(0.5, model) == pytest.approx(1.6)
    assert set(counts(Exactly(3), 0.4, size=500)) == {3}
    assert set(counts(Seasonal(AnnualCounts(2), months=[12]), 3, size=500)) == {6}


def test_appendix_c_gives_back_the_probabilities():
    mixing = AnnualCounts(TABLE).mixing_function(8)
    for n, expected in enumerate([*TABLE, 0, 0]):
        assert integrate.quad(lambda x, n=n: mixing(x) * poisson(n, x), 0, 200)[0] == pytest.approx(expected, abs=1e-8)
    assert AnnualCounts(1).mixing_function(4)(np.linspace(0, 5)).min() < 0  # as Kreps says of exactly one
    recovered = AnnualCounts(NegativeBinomial(mean=2, variance=4)).mixing_function(40)
    assert recovered(1.5) == pytest.approx(stats.gamma.pdf(1.5, 2), abs=1e-6)


def test_one_event_sets_off_claims_across_lines():
    storm = Select("CAT", source="storm")
    model = Model(
        [
            Catastrophes("storm", Poisson(2), intensity=Uniform(1, 3), tags={"peril": "wind"}),
            Losses("homes", Triggered(storm, lambda intensity: 1.5 * intensity), 1.0),
            Losses("cars", Triggered(storm, Poisson(2)), 1.0),
        ]
    )
    reports = {"homes": Count("DPL", source="homes"), "cars": Count("DPL", source="cars", tags={"peril": "wind"})}
    results = model.simulate(sample_size(20_000), reports, seed=3)
    assert_mean(results["homes"], 6)
    assert_mean((results["cars"] - 4) ** 2, 2 * (2 + 4))
    assert_mean((results["homes"] - 6) * (results["cars"] - 4), 2 * 3 * 2)


def test_claims_that_set_off_claims_stop_at_the_horizon():
    first = FixedLosses("first", times=[0], amounts=[1])
    hawkes = Triggered(Select("DPL"), Poisson(0.5), delay=Exponential(0.25))
    assert_mean(counts(hawkes, others=[first]), 1 - math.exp(-2))  # the rate is 2 exp(-2t)


@pytest.mark.parametrize(
    "frequency",
    [
        Seasonal(Poisson(4), [1, 3]),
        NegativeBinomial(mean=4, variance=20),
        Trend(Seasonal(Poisson(Lognormal(1, 0.5)), [1, 3]), 0.2),
        Driven(Poisson(Gamma(2, 2)), by="level"),
        Seasonal(Follows("level", lambda level: 3 * level), [1, 3]),
    ],
    ids=["season", "negative binomial", "mixed trend", "mixed Cox", "Cox"],
)
def test_the_realised_rate_can_be_read_from_the_timeline(frequency):
    """Given its integrated rate, each realization's count is Poisson."""
    model = Model([Losses("line", frequency, 1.0), Exposure("level", cv=1, every=0.4)])
    intensity = model["line"].arrival_intensity(model)
    errors = []
    for index in range(150):
        history = model.realize(2, index).finish()
        integral = 0.0
        for opens, closes in pairwise([0, 0.4, 0.8, 1]):
            speed = 1.0
            for driver in intensity.drivers:
                latest = [e.amount for e in history if driver.events.matches(e.kind) and e.time <= opens][-1]
                speed *= (driver.factor or float)(latest)
            integral += speed * (intensity.integral(closes) - intensity.integral(opens))
        errors.append((len(history.select("DPL")) - integral) ** 2 / integral)
    assert_mean(errors, 1)


@pytest.mark.parametrize("frequency", [Poisson(0), Contagion(0, 1), VaryingRate(lambda t: 0), Exactly(0)], ids=repr)
def test_nothing_happens_at_rate_zero(frequency):
    results = Model([Losses("line", frequency, 1.0)]).simulate(5, {"paid": Total("DPL")}, seed=1)
    assert not results["paid"].any()


def in_a_model(frequency):
    return Model([Losses("line", frequency, 1.0), Catastrophes("storm", Poisson(1))])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: in_a_model(6), r"Losses 'line': frequency must be an arrival process.*did you mean Poisson\(6\)"),
        (lambda: in_a_model(Lognormal(1, 1)), "Losses 'line': frequency must .*whole"),
        (lambda: in_a_model(Driven(Poisson(1), by="strom")), "did you mean 'storm'"),
        (lambda: in_a_model(VaryingRate(lambda t: 1 - 2 * t)), r"rate\(0.50\d*\) must be zero or more"),
        (lambda: in_a_model(Triggered(Select("CAT"), delay=0.1)), "occur before it ends"),
        (lambda: Model([Losses("a", Seasonal(Exactly(1), months=[9]), 1.0)], 0.5), "above zero at some time"),
        (lambda: Model([Losses("a", Follows(Select("EXP")), 1), Exposure("b"), Exposure("c")]), "of one source"),
        (lambda: Model([Losses("a", Trend(Poisson(1), 1), 1)], 2000), "grow less than"),
        (lambda: Contagion(lambda n: 1 + n * n).expected_count(3), "past 2,048 arrivals"),
        (lambda: VaryingRate(3), "rate must be a function of time, got 3"),
        (lambda: Seasonal(Poisson(1)), "one of weights and months"),
        (lambda: Seasonal(Poisson(1), [0, 0]), "weights must have one above zero"),
        (lambda: Seasonal(Poisson(1), months=[0]), r"months\[0\] must be a month's number"),
        (lambda: Seasonal(Seasonal(Poisson(1), [1, 2]), [2, 1]), "not have a season already"),
        (lambda: Seasonal(VaryingRate(sinusoid, bound=60), [1, 2]), "without a bound"),
        (lambda: Trend(AnnualCounts(3), 0.1), "have a rate to multiply"),
        (lambda: Trend(Poisson(1), -1), "by must be a change a year, above -1"),
        (lambda: Trend(Poisson(1), 5), r"did you mean 0.05"),
        (lambda: Contagion(lambda n: 1, 0.5), "per_claim must be left out"),
        (lambda: Renewal(0), "wait must be above zero"),
        (lambda: Renewal(Uniform(-1, 1)), "Renewal: wait must"),
        (lambda: AnnualCounts([0.5, 0.4]), "counts must add up to 1"),
        (lambda: Exactly(2.5), "Exactly: count must"),
        (lambda: Exactly(2).expected_count(0.5), "model must be given"),
        (lambda: Driven(Poisson(1), by="x").expected_count(), "no closed form"),
        (lambda: Poisson(1).expected_count(-1), "time must be zero or more"),
    ],
)
def test_bad_terms_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
