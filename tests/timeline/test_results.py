import math
import re
import runpy
import tracemalloc
import warnings

import numpy as np
import pytest
from sample_models import GROSS_AND_NET, component, xs_model
from support import PROJECT, sample_size

import timeline
from contracts import ExcessOfLoss
from generators import Losses, Pareto, Poisson
from reports import Count, Total
from timeline import Model, ModelError, ModelWarning, Results
from timeline.batch import simulation
from timeline.results.sample import Sample


def summary_of(values, **options):
    table = component(emits="DPL", start=lambda context: context.emit("DPL", values[context.index]))
    return Model([table]).simulate(len(values), {"x": Total("DPL")}).summary(**options)


def test_the_summary_counts_empty_years():
    row = summary_of([30, 0, 30, 0]).loc["x"]
    assert row[["mean", "sd", "se"]].tolist() == pytest.approx([15, 17.3205, 17.3205 / 2], abs=1e-4)


def test_ranks_suffer_no_float_error():
    row = summary_of(range(1, 101), quantiles=[0.07, 0.99], tvar=[0.99]).loc["x"]
    assert row[["7%", "99%", "TVaR 99%"]].tolist() == [7, 99, 100]


def test_a_tail_need_not_be_a_whole_number_of_years():
    assert summary_of(range(5), tvar=[0.75]).loc["x", "TVaR 75%"] == pytest.approx(3.8)


def test_a_quantile_beyond_the_data_has_no_value_and_a_reason():
    summary = summary_of(range(1000), quantiles=[0.9998])
    assert math.isnan(summary.loc["x", "99.98%"])
    assert "No value at 99.98%" in str(summary)


def test_weights():
    sample = Sample(np.array([0.0, 10, 100]), np.array([0.5, 0.4, 0.1]))
    assert [sample.mean, sample.var(0.5), sample.var(0.6), sample.tvar(0.8)] == pytest.approx([14, 0, 10, 55])


def test_an_infinite_mean_is_not_shown_as_a_number_and_layers_stay_finite():
    model = Model(
        [Losses("wild", Poisson(2), Pareto(0.5, 10)), ExcessOfLoss("xs", covers="wild", limit=50, retention=9)]
    )
    with pytest.warns(ModelWarning, match="'gross'.*mean does not exist"):
        summary = model.simulate(
            300, {"gross": Total("DPL"), "ceded": Total("CPL"), "n": Count("DPL")}, seed=1
        ).summary()
    assert summary["mean"].isna().tolist() == [True, False, False]
    assert summary["90%"].notna().all()
    assert "mean does not exist" in str(summary)


def test_an_undefined_ratio_is_counted_and_not_averaged_away():
    model = Model([Losses("rare", Poisson(1), Pareto(3, 10))])
    results = model.simulate(200, {"n": Count("DPL"), "average": Total("DPL") / Count("DPL")}, seed=1)
    assert f"'average' is undefined or infinite in {(results['n'] == 0).sum()} realizations" in str(results.summary())


def test_results_are_read_only_arrays_and_a_frame():
    results = xs_model().simulate(50, GROSS_AND_NET, seed=1)
    assert results.to_frame()["net"].tolist() == results["net"].tolist()
    assert Total("DPL").evaluate(results.replay(results["gross"].argmax())) == results["gross"].max()
    with pytest.raises(ValueError, match="read-only"):
        results["net"].sort()
    with pytest.raises(KeyError, match="did you mean 'gross'"):
        results["gros"]


@pytest.mark.parametrize("sampling", ["random", "latin"])
def test_an_extended_run_equals_the_longer_run(sampling, tmp_path):
    model = xs_model()
    short, long = (model.simulate(count, GROSS_AND_NET, seed=1, sampling=sampling) for count in (70, 300))
    assert short.extend(230).to_frame().equals(long.to_frame())
    short.save(tmp_path / "short.parquet")
    loaded = Results.load(tmp_path / "short.parquet", model)
    assert loaded.extend(230, reports=GROSS_AND_NET).to_frame().equals(long.to_frame())
    with pytest.raises(ModelError, match="reports must be those that gave these results"):
        loaded.extend(230, reports=GROSS_AND_NET | {"gross": Total("CPL")})


def test_a_model_that_has_changed_since_the_batch_is_not_replayed_or_extended(tmp_path):
    setting = {"fee": 1.0}
    fee = component(emits="FEE", start=lambda context: context.emit("FEE", setting["fee"]))
    results = Model([fee]).simulate(5, {"fee": Total("FEE")})
    setting["fee"] = 2.0
    for action in (results.replay, results.extend):
        with pytest.raises(ModelError, match="no longer comes out as it did in the batch"):
            action(3)
    with pytest.warns(ModelWarning, match="The values are saved"):
        results.save(tmp_path / "fees.parquet")
    assert Results.load(tmp_path / "fees.parquet")["fee"].tolist() == [1] * 5


def test_a_digest_notices_that_its_model_has_changed():
    setting = {"fee": 1.0}
    fee = component(emits="FEE", start=lambda context: context.emit("FEE", setting["fee"] * context.stream.uniform()))
    digest = Model([fee]).summarize(300, {"fee": Total("FEE")}, seed=1)
    middling = min(set(range(300)) - {*digest.largest("fee").index, *digest.smallest("fee").index})
    assert digest.replay(middling)[0].code == "FEE"
    setting["fee"] = 2.0
    for action in (lambda: digest.replay(middling), lambda: digest.extend(1)):
        with pytest.raises(ModelError, match="no longer comes out as it did in the batch"):
            action()


def test_a_progress_bar_shows_on_long_runs_only(capsys, monkeypatch):
    xs_model().simulate(20, GROSS_AND_NET)
    assert not capsys.readouterr().err
    monkeypatch.setattr(simulation, "LONG_RUN", 0)
    simulation._say_interpreted.cache_clear()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        xs_model().simulate(20, GROSS_AND_NET, progress=False)
        assert not capsys.readouterr().err
        xs_model().simulate(20, GROSS_AND_NET)
    assert "100%" in capsys.readouterr().err
    assert sum("running interpreted" in str(each.message) for each in caught) == (not timeline.COMPILED)


def test_a_batch_holds_its_arrays_and_a_constant():
    def peak_beyond_arrays(count):
        tracemalloc.start()
        xs_model().simulate(count, GROSS_AND_NET, seed=1, workers=1, progress=False)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - 8 * len(GROSS_AND_NET) * count

    assert peak_beyond_arrays(sample_size(400_000)) < 3e6


def test_the_interface_of_the_design_runs_as_written(capsys):
    design = PROJECT.parent / "shared" / "design.md"
    if not design.exists():
        pytest.skip("the design is not beside the checkout")
    block = re.search(r"```python\n(.*?)```", design.read_text("utf-8"), re.DOTALL)[1]
    namespace = {}
    exec(block, namespace)
    assert "TVaR" in capsys.readouterr().out
    assert (Total("DPL") - Total("CPL")).evaluate(namespace["worst"]) == namespace["results"]["net"].max()
    assert runpy.run_path(str(PROJECT / "examples" / "quickstart.py"))["model"] == namespace["model"]
