import json
import math
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from generators import Lognormal, Losses, Poisson
from reports import Count, Total
from timeline import Model, ModelError, ModelWarning, Results
from timeline.batch.plan import Column
from timeline.storage import results_file
from timeline.storage.results_file import load_results, save_results


def line(rate=6):
    return Model([Losses("auto", Poisson(rate), Lognormal(mu=12, sigma=1.3))])


@pytest.fixture
def results():
    return line().simulate(50, {"gross": Total("DPL"), "claims": Count("DPL")}, seed=2**70)


@pytest.fixture
def saved(results, tmp_path):
    save_results(results, tmp_path / "run.parquet")
    return tmp_path / "run.parquet"


def test_results_come_back_to_the_bit_and_replay(results, saved):
    loaded = load_results(saved, line())
    assert (loaded.seed, loaded.columns, loaded.weights) == (2**70, results.columns, None)
    assert loaded.to_frame().equals(results.to_frame())
    assert loaded.replay(7) == results.replay(7)
    assert pd.read_parquet(saved)["gross"].tolist() == results["gross"].tolist()


def test_another_model_is_refused_with_what_differs_even_after_saving_again(saved):
    save_results(load_results(saved), saved)
    with pytest.raises(ModelError, match=r"differs:\n  auto.frequency.\w+: was 6, now 7$"):
        load_results(saved, line(7))


def test_labels_tails_weights_and_undefined_values_are_kept(tmp_path):
    cells = ("=a", 3, 3.5, math.inf, date(2024, 2, 29), (datetime(2024, 1, 1, 6), ("x", 1)), "3")
    columns = {"split": Column("Split()", cells, 1.5), "weight": Column("Total()", None, math.inf)}
    arrays = {"split": np.arange(14.0).reshape(2, 7), "weight": np.array([math.nan, -math.inf])}
    save_results(Results(arrays, columns, 1, None, np.array([0.25, 0.75])), tmp_path / "odd")
    loaded = load_results(tmp_path / "odd")
    assert repr(loaded.columns) == repr(columns)
    assert loaded.weights.tolist() == [0.25, 0.75]
    for name, array in arrays.items():
        np.testing.assert_array_equal(loaded[name], array)


def test_a_truncated_file_is_refused_wherever_it_was_cut(saved):
    whole = saved.read_bytes()
    for length in (4, 100, len(whole) // 2, len(whole) - 1):
        saved.write_bytes(whole[:length])
        with pytest.raises(ModelError, match=r"run\.parquet is damaged or truncated"):
            load_results(saved)


def test_a_changed_byte_is_never_read_as_another_number(results, saved):
    whole = saved.read_bytes()
    refused = 0
    for at in range(4, len(whole), 41):
        saved.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        try:
            loaded = load_results(saved)
        except ModelError:
            refused += 1
        else:
            assert loaded.seed == results.seed
            assert loaded.to_frame().equals(results.to_frame())
    assert refused > 10


def test_newer_and_foreign_files_say_what_they_are(saved):
    table = pq.read_table(saved)
    pq.write_table(table.replace_schema_metadata({"timeline-sim": json.dumps({"format": 2})}), saved)
    with pytest.raises(ModelError, match="format 2, from a newer timeline-sim"):
        load_results(saved)
    pq.write_table(table.replace_schema_metadata(), saved)
    with pytest.raises(ModelError, match=r"Results\.save did not write it"):
        load_results(saved)
    saved.write_text("gross\n1\n")
    with pytest.raises(ModelError, match="not Parquet"):
        load_results(saved)


def test_replaying_under_another_version_is_warned_of(saved, monkeypatch):
    monkeypatch.setattr(results_file, "library_versions", lambda: {"timeline-sim": "99"})
    with pytest.warns(ModelWarning, match="this is 99: a replay may not match"):
        load_results(saved, line())


def test_a_file_of_format_1_always_opens():
    """The file is never to be made again. Its figures were typed in, so no random stream bears on it."""
    loaded = Results.load(Path(__file__).with_name("format-1.parquet"))
    assert (loaded.seed, loaded.sampling, loaded.weights.tolist()) == (42, "random", [0.5, 0.25, 0.25])
    assert loaded["gross"].tolist() == [0.1, 640, 1e15]
    assert loaded["split"].tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, math.inf]]
    assert loaded.columns == {
        "gross": Column("Total('DPL')", None, 1.25),
        "split": Column("Split()", ("Y1", (2024, 0.5), date(2024, 2, 29)), math.inf, summarized=False),
    }
    assert loaded.columns["split"].caveats == ("Made up.",)
    assert (loaded.description["horizon"], loaded.description["components"]["past"]["amounts"]) == (1, [380, 260])
    assert set(loaded.versions) == {"python", "timeline-sim", "numpy", "scipy"}
