import numpy as np
import pytest
from scipy import stats
from support import assert_share, sample_size

from timeline.kernel.stream import Stream


def test_bits_are_numpys_sfc64():
    stream = Stream(42, "auto", 7)
    reference = np.random.SFC64()
    reference.state = {**reference.state, "state": {"state": np.array(stream.state, dtype=np.uint64)}}
    assert [stream.bits() for _ in range(1000)] == reference.random_raw(1000).tolist()


@pytest.mark.parametrize(
    ("draw", "law", "far"),
    [("uniform", stats.uniform, 0.999), ("exponential", stats.expon, 7.8), ("normal", stats.norm, 3.7)],
)
def test_draws_follow_their_law_into_the_tail(draw, law, far):
    next_value = getattr(Stream(1, draw), draw)
    values = np.array([next_value() for _ in range(sample_size(2_000_000))])
    assert stats.chisquare(np.histogram(law.cdf(values), bins=500, range=(0, 1))[0]).pvalue > 1e-4
    assert_share(values > far, law.sf(far))


def test_first_draws_of_neighbouring_realizations_are_independent():
    stream = Stream(1, "auto")
    firsts = []
    for index in range(sample_size(400_000)):
        stream.restart(index)
        firsts.append((stream.uniform(), stream.uniform()))
    first, second = np.array(firsts).T
    for x, y in [(first, second), (first[:-1:2], first[1::2])]:
        assert stats.chisquare(np.histogram2d(x, y, bins=12, range=[(0, 1)] * 2)[0].ravel()).pvalue > 1e-4


def test_no_two_keys_share_a_stream():
    keys = [
        (seed, name, index, part)
        for seed in (1, 2, 11)
        for name, part in [("a", ""), ("b", ""), ("1a", ""), ("a", "b"), ("a:b", "")]
        for index in range(50)
    ]
    assert len({Stream(*key).bits() for key in keys}) == len(keys)
