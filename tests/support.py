"""What tests share: sample sizes, tolerances from standard errors, and the public data files."""

import math
from pathlib import Path

import numpy as np
import pytest

import timeline

PROJECT = Path(__file__).parent.parent


def sample_size(compiled):
    """Interpreted code is some fifty times slower, so it gets a smaller sample and a wider standard error."""
    return compiled if timeline.COMPILED else max(compiled // 40, min(compiled, 500))


def assert_mean(values, expected):
    """The sample mean is within four standard errors of `expected`."""
    values = np.asarray(values, dtype=float)
    error = values.std(ddof=1) / math.sqrt(len(values))
    assert abs(values.mean() - expected) <= 4 * error, f"mean {values.mean()} ± {error}, expected {expected}"


def assert_share(hits, expected):
    """The share of true values is within four standard errors of the probability `expected`."""
    share = np.mean(hits)
    error = math.sqrt(expected * (1 - expected) / len(hits))
    assert abs(share - expected) <= 4 * error, f"share {share}, expected {expected} ± {error}"


def public_data(name):
    """The path of a public data file. They are not ours to ship, so a test skips without them."""
    path = PROJECT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data file {name} is not beside the checkout")
    return path
