"""Parameters that are drawn once a realization."""

import math
from typing import Any

import cloudpickle
import numpy as np
import pytest
from attrs import field, frozen
from scipy import stats
from support import assert_mean, assert_share, sample_size

from generators import (
    MBBEFD,
    Beta,
    Binomial,
    Discrete,
    Exponential,
    Gamma,
    InverseGamma,
    Joint,
    Lognormal,
    Losses,
    Mixture,
    NegativeBinomial,
    Normal,
    NormalCopula,
    Pareto,
    Poisson,
    Splice,
    Uncertain,
    Uniform,
)
from generators.distributions.base import parameter, parameter_value
from reports import Count, Total
from timeline import Component, Model, ModelError
from timeline.guards import fraction


class Draws(Component):
    """One event from each of its distributions, tagged by its place."""

    emits = "X"

    def __init__(self, *distributions, name="draws"):
        self.name, self.distributions = name, distributions
        self.tags = {"at": [str(at) for at in range(len(distributions))]}

    def start(self, context):
        for at, distribution in enumerate(self.distributions):
            context.emit("X", context.draw(distribution), tags={"at": str(at)})


def simulate(components, count, **reports):
    return Model(components).simulate(sample_size(count), reports, seed=1, workers=1)


def drawn(*distributions, count=5000):
    reports = {f"x{at}": Total("X", tags={"at": str(at)}) for at in range(len(distributions))}
    results = simulate([Draws(*distributions)], count, **reports)
    return [results[name] for name in reports]


def value_of(name, source=None):
    return Total("PAR", source=source, tags={"parameter": name})


def amounts(model, code, source):
    return [event.amount for event in model.realize(seed=5).finish().select(code, source=source)]


def test_a_gamma_rate_gives_negative_binomial_counts():
    results = simulate([Losses("a", Poisson(Gamma(3, 1)), 1)], 50_000, n=Count("DPL"), rate=value_of("frequency.rate"))
    for count in (0, 2, 6):
        assert_share(results["n"] == count, stats.nbinom(3, 0.5).pmf(count))
    assert_mean((results["n"] - results["rate"]) ** 2, 3)  # Poisson about the posted rate


@pytest.mark.parametrize(("counts", "variance"), [(Binomial(10, 0.3), 2.1), (Binomial(10, Beta(3, 7)), 42 / 11)])
def test_any_count_distribution_is_a_frequency(counts, variance):
    assert_mean((simulate([Losses("a", counts, 1)], 5000, n=Count("DPL"))["n"] - 3) ** 2, variance)


def test_an_inverse_gamma_mean_gives_herzogs_pareto_and_holds_for_the_realization():
    sizes = Exponential(mean=InverseGamma(shape=6, scale=5))
    first, second = drawn(sizes, sizes, count=20_000)
    assert_share(first > 2, (5 / 7) ** 6)
    assert_share((first > 1) & (second > 1), (5 / 7) ** 6)  # and not (5 / 6) ** 12


def test_the_draws_are_the_first_events():
    severity = Uniform(Uniform(1, 2), Uniform(3, 4)).scaled(Discrete([10, 20], [0.5, 0.5]))
    history = Model([Losses("a", Poisson(200), severity)]).realize(seed=1).finish()
    events = list(history)[:3]
    assert [(each.code, each.time, each.source) for each in events] == [("PAR", 0, "a")] * 3
    assert [each.tags["parameter"] for each in events] == ["severity.low", "severity.high", "severity.factor"]
    low, high, factor = (each.amount for each in events)
    sizes = [each.amount / factor for each in history.select("DPL")]
    assert low <= min(sizes) < low + 0.1
    assert high - 0.1 < max(sizes) <= high


@pytest.mark.parametrize(
    ("distribution", "mean"),
    [
        (Lognormal.from_mean(Uniform(1, 3), cv=Uniform(0.2, 0.4)), 2),
        (Exponential(Gamma(4, 1).scaled(Lognormal.from_mean(1.5, cv=0.1))), 6),  # projection on top
        (Exponential(Gamma(Uniform(1, 3), 1)), 2),
        (Exponential(Uniform(1, 3)).between(4), 6),
        (Exponential(Uniform(1, 3)).between(40), 42),
        (Exponential(1).between(Uniform(1, 3)), 3),
        (Uniform(0, 1).capped(Uniform(0, 1)), 1 / 3),
        (Mixture([0, 10], [Gamma(1, 1), Gamma(3, 1)]), 7.5),
        (Mixture([Uncertain(Uniform(0, 2)), Exponential(Uniform(2, 4))], [0.5, 0.5]), 2),
        (Splice(Uniform(0, 2), Exponential(1), 2, tail_probability=Beta(1, 3)), 1.5),
        (Binomial(Poisson(40), Beta(1, 3)), 10),
        (Poisson(Uniform(10, 90)), 50),
        (NegativeBinomial(Uniform(2, 4), 9), 3),
        (MBBEFD.swiss_re(Discrete([0, 3], [0.5, 0.5])), (1 + 0.08718) / 2),
    ],
    ids=repr,
)
def test_any_parameter_may_be_a_distribution(distribution, mean):
    assert distribution.uncertain
    assert_mean(drawn(distribution, count=3000)[0], mean)


def test_equal_distributions_are_separate_unknowns_and_one_object_is_one():
    same = Uncertain(Normal(0, 1))
    a, b, c = drawn(same, same, Uncertain(Normal(0, 1)))
    assert (a == b).all()
    assert_mean(a * c, 0)


def test_a_named_unknown_is_shared_and_an_unnamed_one_is_not():
    def line(name):
        return Losses(name, Poisson(Uniform(1, 2)), Exponential(Uncertain(Uniform(1, 2), name="level")))

    reports = {name + key: value_of(key, name) for name in "ab" for key in ("level", "frequency.rate")}
    results = simulate([line("a"), line("b")], 5000, **reports)
    assert (results["alevel"] == results["blevel"]).all()
    assert_mean((results["afrequency.rate"] - 1.5) * (results["bfrequency.rate"] - 1.5), 0)


def test_uncertainty_leaves_other_draws_alone():
    sizes = Lognormal(Normal(1, 0.1), 1)
    plain, projected = (Model([Losses("a", Poisson(20), each)]) for each in (sizes, sizes.scaled(Uniform(2, 3))))
    factor = amounts(projected, "PAR", "a")[1]
    assert amounts(projected, "DPL", "a") == [factor * size for size in amounts(plain, "DPL", "a")]


def test_lines_mixing_variables_are_joined():
    mixing = Joint("mix", {"a": Gamma(3, 1), "b": Uniform(0, 1)}, NormalCopula(0.6))
    lines = [Losses("a", Poisson(mixing["a"]), 1), Losses("b", Poisson(mixing["b"].scaled(8)), 1)]
    results = simulate(lines, 20_000, a=value_of("mix.a"), b=value_of("mix.b"), n=Count("DPL", source="b"))
    assert_mean(12 * (stats.gamma(3).cdf(results["a"]) - 0.5) * (results["b"] - 0.5), 0.6)
    assert_mean((results["n"] - 8 * results["b"]) ** 2, 4)
    assert amounts(Model(lines), "DPL", "b") == amounts(Model(lines[1:]), "DPL", "b")
    assert amounts(Model(lines), "PAR", "b") == amounts(Model(lines[1:]), "PAR", "b")


@pytest.mark.parametrize("lognormal", [False, True])
def test_fitted_parameters_have_their_covariance(lognormal):
    fit = Joint.from_covariance("fit", {"x": 2, "y": 5}, [[1, -0.9], [-0.9, 4]], lognormal=lognormal)
    x, y = drawn(fit["x"], fit["y"], count=20_000)
    for values, expected in [(x, 2), (y, 5), ((x - 2) ** 2, 1), ((y - 5) ** 2, 4), ((x - 2) * (y - 5), -0.9)]:
        assert_mean(values, expected)
    assert (x.min() > 0) == lognormal


def test_a_posterior_sample_is_drawn_by_the_row():
    posterior = Joint.from_draws("posterior", {"x": [3, 1, 2], "y": [30, 10, 20]})
    x, y = drawn(posterior["x"], posterior["y"], count=2000)
    assert (y == 10 * x).all()
    assert_share(x == 3, 1 / 3)


def test_a_replay_and_a_copy_draw_the_same_parameters():
    fit = Joint("fit", {"shape": Uniform(2.5, 3), "scale": Gamma(9, 1)}, NormalCopula(0.7))
    model = Model([Losses("a", Poisson(Gamma(9, 1)), Pareto(fit["shape"], fit["scale"]).between(1, 500))])
    results = model.simulate(50, {"total": Total("DPL")}, seed=1, workers=1)
    copy = cloudpickle.loads(cloudpickle.dumps(model))
    assert [Total("DPL").evaluate(copy.realize(1, at).finish()) for at in (49, 0)] == results["total"][[49, 0]].tolist()


@frozen
class Share(Component):
    share: Any = field(validator=parameter(fraction))
    emits = "X"

    def start(self, context):
        context.emit("X", parameter_value(self.share, context))


def test_any_term_of_a_component_may_be_uncertain():
    results = simulate([Share(Beta(1, 3))], 2000, x=Total("X"), posted=value_of("share"))
    assert (results["x"] == results["posted"]).all()
    assert_mean(results["x"], 0.25)


def unnamed_within():
    return Uncertain(Gamma(Uniform(1, 2), 1), name="x")


@pytest.mark.parametrize(
    ("components", "message"),
    [
        (lambda: [Share(Normal(1, 1))], r"Share 'Share': share must be between 0 and 1, got .*, drawn from Normal"),
        (lambda: [Losses("a", Poisson(1), Pareto(3, Normal(0.1, 1)))], "'a': severity.scale must be positive"),
        (lambda: [Share(Uniform(10, 30))], "share must be between 0 and 1, got Uniform"),
        (lambda: [Joint.from_covariance("j", {"x": 1, "y": 2}, [[1, 2], [2, 1]])], "'j': covariance must be positive"),
        (lambda: [Draws(Binomial(Uniform(1, 5), 0.5))], "trials must be a whole number"),
        (lambda: [Draws(Uniform(Uniform(0, 2), 1))], "do not fit. Uniform: high must be above low"),
        (lambda: [Draws(Gamma.from_mean(Normal(1, 1), 1))], "do not fit. Gamma: mean must be positive"),
        (lambda: [Draws(Uncertain(1, name="x")), Draws(Uncertain(2, name="x"), name="b")], "mean one thing"),
        (lambda: [Draws(unnamed_within())], "have a name too"),
        (lambda: [Draws(Uncertain(Normal(0, 1)).between(0))], "not to the unknown"),
        (lambda: [Draws(Joint("j", {"x": 1}, NormalCopula(0))["y"])], "among its marginals"),
        (lambda: [Draws(Joint.from_draws("j", {"x": [1], "y": [1, 2]})["y"])], "same length"),
    ],
)
def test_what_cannot_be_drawn_is_refused(components, message):
    with pytest.raises(ModelError, match=message):
        Model(components()).simulate(100, {"drawn": Count("PAR")}, seed=1, workers=1)


def test_closed_forms_are_refused_rather_than_given_for_typical_parameters():
    sizes = Exponential(mean=Uniform(1, 2))
    for ask in (lambda: sizes.mean, lambda: sizes.cdf(1), lambda: sizes.sample(1), lambda: sizes.limited_mean(1)):
        with pytest.raises(ModelError, match="differs from one realization to the next"):
            ask()
    assert sizes.support == (0, math.inf)
    assert np.isinf(sizes.tail_index)
