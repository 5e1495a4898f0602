import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sample_models import GROSS_AND_NET, xs_model
from support import sample_size

from reports import Total
from timeline.results.sample import Sample
from timeline.results.sketch import Sketch

values = st.lists(st.floats(-1e15, 1e15) | st.sampled_from([0.0, -0.0, 3e5, 1e11 + 0.5]), min_size=8, max_size=300)


@given(values, st.data())
def test_a_sketch_is_exact_in_its_moments_and_however_it_is_cut(values, data):
    array = np.array(values)
    cut = data.draw(st.integers(1, len(values) - 1))
    whole, merged = Sketch.of(array, 0), Sketch.of(array[cut:], cut)
    merged.merge(Sketch.of(array[:cut], 0))
    for key, kept in whole.to_arrays().items():
        assert merged.to_arrays()[key].tobytes() == kept.tobytes()
    assert whole.mean == statistics.mean(values)
    assert whole.sd == pytest.approx(statistics.stdev(values), rel=1e-14, abs=1e-150)
    for p in (0, 0.5, 0.75):
        assert whole.var(p) == pytest.approx(Sample(array).var(p), rel=1 / 2048, abs=1e-300)


def test_a_digest_agrees_with_the_full_results_within_its_stated_error():
    count, reports = sample_size(100_000), GROSS_AND_NET | {"ceded": Total("CPL")}
    digest, results = xs_model().summarize(count, reports, seed=4), xs_model().simulate(count, reports, seed=4)
    kept, full = digest.summary(), results.summary()
    assert kept.iloc[:, :3].to_numpy() == pytest.approx(full.iloc[:, :3].to_numpy(), rel=1e-12)
    assert kept.to_numpy() == pytest.approx(full.to_numpy(), rel=1 / 2048)
    assert kept.loc["claims", "99%"] == full.loc["claims", "99%"]
    for name in ("net", "ceded"):
        assert digest.largest(name).index.tolist() == np.argsort(-results[name], kind="stable")[:100].tolist()
        assert digest.smallest(name).tolist() == np.sort(results[name])[:100].tolist()
    assert digest.replay(digest.largest("net").index[0]) == results.replay(results["net"].argmax())


def test_an_extended_digest_equals_the_longer_one():
    short, long = (xs_model().summarize(count, GROSS_AND_NET, seed=4) for count in (333, 1000))
    assert short.extend(667).summary().equals(long.summary())
    assert len(short) == 333
