"""Quasi-random sampling."""

import math

import numpy as np
import pytest
from scipy import stats
from support import sample_size

from generators import Losses, NegativeBinomial, Pareto
from reports import Count, Total
from timeline import Model
from timeline.kernel.points import Points
from timeline.kernel.sampling import DIMENSIONS, GROUPS
from timeline.kernel.stream import Stream

HERZOG = Model([Losses("line", NegativeBinomial(mean=3, variance=6), Pareto(shape=20, scale=2_000_000))])
REPORTS = {"loss": Total("DPL"), "claims": Count("DPL")}


def points(sobol, indices, dimensions, name="a", draw="uniform"):
    stream = Stream(1, name, points=Points(sobol))
    return np.array(
        [stream.restart(index) or [getattr(stream, draw)() for _ in range(dimensions)] for index in indices]
    )


@pytest.mark.parametrize("sobol", [True, False])
def test_a_replicate_has_one_point_in_each_stratum_of_each_dimension(sobol):
    for count in (16, 64):
        strata = np.sort(points(sobol, range(3, count * GROUPS, GROUPS), DIMENSIONS) * count // 1, axis=0)
        assert (np.arange(count) == strata.T).all()


def test_sobols_first_two_dimensions_fill_a_grid():
    assert len({tuple(cell) for cell in points(True, range(0, 256 * GROUPS, GROUPS), 2) * 16 // 1}) == 256


@pytest.mark.parametrize("sobol", [True, False])
def test_coordinates_and_streams_are_independent_of_each_other(sobol):
    indices = range(sample_size(20_000))
    own, other = points(sobol, indices, 3), points(sobol, indices, 1, name="b")
    correlations = np.corrcoef(np.hstack([own, other]).T)[np.triu_indices(4, 1)]
    assert np.abs(correlations).max() < 4 / math.sqrt(len(indices))


def test_normal_and_exponential_draws_are_exact_inversions():
    uniforms = points(False, range(500), 2)
    assert points(False, range(500), 2, draw="normal") == pytest.approx(stats.norm.ppf(uniforms), rel=1e-12, abs=1e-14)
    assert points(False, range(500), 2, draw="exponential") == pytest.approx(stats.expon.isf(uniforms))


@pytest.mark.parametrize("sampling", ["sobol", "latin"])
def test_it_is_unbiased_with_random_counts_and_its_error_is_honest_and_smaller(sampling):
    count, seeds = 32 * (64 if sample_size(1000) == 1000 else 8), range(sample_size(1000) // 25)
    means = [3 * 2_000_000 / 19, 3]
    summaries = [HERZOG.simulate(count, REPORTS, seed=seed, sampling=sampling).summary() for seed in seeds]
    scores = np.array([(summary["mean"] - means) / summary["se"] for summary in summaries])
    spread = stats.t(GROUPS - 1).std()
    assert np.abs(scores.mean(axis=0)).max() < 4 * spread / math.sqrt(len(seeds))
    assert np.abs(scores.std(axis=0, ddof=1) / spread - 1).max() < 4 / math.sqrt(2 * len(seeds))
    assert np.mean([summary["se"] / summary["sd"] for summary in summaries]) * math.sqrt(count) < 0.85
