"""Figures from the papers."""

import numpy as np
import pytest
from support import assert_mean, assert_share, sample_size

from generators import MBBEFD, Discrete, Lognormal, Losses, NegativeBinomial, Pareto, Poisson
from reports import Total
from timeline import Model


def test_kreps_large_losses():
    """Section 5.1; his 86.8% at a million is a slip."""
    severity = Pareto(shape=1.25, scale=100_000).between(50_000, 10_000_000)
    assert severity.mean == pytest.approx(390_723.64, abs=0.005)
    assert severity.cdf(400_000) == pytest.approx(0.78203, abs=5e-6)
    assert severity.cdf(1_000_000) == pytest.approx(0.9219, abs=5e-5)
    values = severity.sample(sample_size(200_000), seed=1)
    assert_mean(values, 390_723.64)
    assert_share(values <= 400_000, 0.78203)
    assert 50_000 <= values.min() < values.max() < 10_000_000


def test_swiss_re_curve():
    curve = MBBEFD.swiss_re(3)
    assert curve.mean == pytest.approx(0.08718, abs=5e-6)
    assert curve.exposure_curve([0, 0.1, 0.5, 1]) == pytest.approx([0, 0.40556, 0.77688, 1], abs=5e-6)
    values = curve.sample(sample_size(100_000), seed=2)
    assert_mean(values, 0.08718)
    assert_share(values == 1, np.exp(-(0.78 + 0.12 * 3) * 3))


@pytest.mark.parametrize(
    ("b", "g", "curve"),
    [
        (5, 1, lambda x: x),
        (1, 20, lambda x: np.log(1 + 19 * x) / np.log(20)),
        (0.05, 20, lambda x: (1 - 0.05**x) / 0.95),
        (4, 20, lambda x: np.log((19 * 4 - 79 * 4**x) / -3) / np.log(80)),
    ],
)
def test_berneggers_four_cases(b, g, curve):
    shares = np.array([0.01, 0.3, 0.9])
    damage = MBBEFD(b, g)
    assert damage.exposure_curve(shares) == pytest.approx(curve(shares), rel=1e-10)
    levels = [0.01, 0.5, 0.94, 0.96]
    assert [damage.sampler().invert(u) for u in levels] == pytest.approx(damage.quantile(levels))


def test_burneckis_mean_sizes():
    assert Lognormal(mu=18.44, sigma=1.13).mean == pytest.approx(193_048_112, abs=0.5)
    assert Pareto(shape=2.39, scale=3.03e8).mean == pytest.approx(217_985_612, abs=0.5)


def test_herzogs_predictive_distribution():
    model = Model([Losses("all", NegativeBinomial(mean=3, variance=6), Pareto(shape=20, scale=2_000_000))])
    totals = model.simulate(sample_size(200_000), {"total": Total("DPL")}, seed=3, workers=1)["total"]
    assert_mean(totals, 315_789)
    for level, quantile in {0.25: 68_360, 0.5: 226_960, 0.75: 464_710, 0.9: 749_840}.items():
        assert_share(totals <= quantile, level)


def test_herzogs_midpoints():
    """Table 6.7."""
    pareto = Pareto(shape=20, scale=2_000_000)
    values = pareto.midpoints(30_278, seed=4)
    assert values.min() == pytest.approx(1.65, abs=0.005)
    assert values.max() == pytest.approx(1_468_469, abs=0.5)
    assert np.quantile(values, [0.1, 0.25, 0.5]) == pytest.approx([10_563, 28_974, 70_526], abs=5)
    assert_share(np.diff(values) > 0, 0.5)
    assert (values == pareto.midpoints(30_278, seed=4)).all()


def test_guiahis_discrete_sizes():
    sizes = Discrete([1, 2, 5, 7, 9], [0.15, 0.30, 0.10, 0.25, 0.20])
    assert Poisson(2).mean * sizes.mean == pytest.approx(9.6)
    assert np.sqrt(2 * sizes.moment(2)) == pytest.approx(8.037, abs=5e-4)
