"""Burnecki's premium functions and his four models."""

import math
import runpy

import numpy as np
import pytest
from scipy import stats
from scripted import history_of
from support import PROJECT, assert_mean

import timeline
from generators import Driven, Exponential, FixedLosses, FixedPath, Follows, Losses, NegativeBinomial, Pareto, Poisson
from reports import LoadedPremium, Surplus, Total, quantile_lines
from timeline import ModelError, Select

EXAMPLE = runpy.run_path(str(PROJECT / "examples" / "risk_processes.py"))
SIZES = {"lognormal": stats.lognorm(1.13, scale=math.exp(18.44)), "Pareto": stats.lomax(2.39, scale=3.03e8)}
WAITS = stats.lognorm(0.86, scale=math.exp(-3.88))


def rated_count(arrivals, time):
    if arrivals == "seasonal":
        return 35.32 * time - 2.32 * (math.cos(2 * math.pi * (time - 0.2)) - math.cos(2 * math.pi * 0.2))
    return time * (30.97 if arrivals == "Poisson" else 1 / WAITS.mean())


def rounded(law, step, size):
    """The transform of a distribution, rounded to a grid."""
    return np.fft.rfft(np.diff(law.cdf((np.arange(size + 1) - 0.5) * step)))


def exact_claims(arrivals, sizes, time, step=1e7, size=2**15):
    """The distribution function of the total of claims, by FFT."""
    claim = rounded(SIZES[sizes], step, size)
    if arrivals == "renewal":
        wait, by_then = rounded(WAITS, time / 2000.5, 2**14), np.conj(np.fft.rfft(np.arange(2**14) <= 2000))
        by_then[1:-1] *= 2  # Parseval's sum, over half the spectrum
        at_least = [(wait**count @ by_then).real / 2**14 for count in range(100)]
        total = np.polyval(-np.diff(at_least)[::-1], claim)
    else:
        total = np.exp(rated_count(arrivals, time) * (claim - 1))
    return lambda amount: np.interp(amount, (np.arange(size) + 0.5) * step, np.fft.irfft(total).cumsum())


@pytest.mark.parametrize("name", EXAMPLE["models"])
def test_burneckis_quantile_lines(name):
    arrivals, sizes = name.split(", ")
    size = 50_000 if timeline.COMPILED else 200
    results = EXAMPLE["models"][name].simulate(size, {"path": EXAMPLE["surplus"].path(1.25)}, seed=1, workers=1)
    mean_size = SIZES[sizes].mean()
    assert round(mean_size) == {"lognormal": 193_048_112, "Pareto": 217_985_612}[sizes]
    extra = (WAITS.var() / WAITS.mean() ** 2 - 1) / 2 if arrivals == "renewal" else 0  # by the renewal theorem
    assert_mean(results["path"][:, -1], 100e9 + mean_size * (0.5 * rated_count(arrivals, 10) - extra))
    lines = quantile_lines(results, "path")["quantile"]
    for time in (1.25,) if arrivals == "renewal" else (1.25, 10.0):
        line = lines[time].dropna()
        assert len(line) == (9 if timeline.COMPILED else 7)
        levels = line.index.to_numpy()
        below = 1 - exact_claims(arrivals, sizes, time)(100e9 + 1.5 * mean_size * rated_count(arrivals, time) - line)
        assert (np.abs(below - levels) <= 4 * np.sqrt(levels * (1 - levels) / size)).all()


def premium_in(history, *premiums):
    return (Surplus(premium=premiums) + Total("DIL")).evaluate(history)


CLAIM = Exponential(mean=10)


def test_a_mixed_process_pays_for_its_own_rate():
    history = history_of(Losses("line", NegativeBinomial(mean=3, variance=9), CLAIM), horizon=2)
    (drawn,) = history.select("PAR")
    assert premium_in(history, LoadedPremium("line", 0.2)) == pytest.approx(1.2 * 10 * drawn.amount * 2)


def test_a_cox_process_pays_for_the_integral_of_its_rate():
    level = FixedPath("level", times=[0, 0.5, 1.25], values=[2, 8, 4])
    cox = Losses("cox", Follows(Select("IDX")), CLAIM)
    both = Losses("both", Driven(EXAMPLE["lines"]["seasonal, Pareto"][0], "level", factor=math.sqrt), CLAIM)
    history = history_of(level, cox, both, horizon=2)
    assert premium_in(history, LoadedPremium("cox", 0.5)) == pytest.approx(1.5 * 10 * (1 + 6 + 3))
    count = np.sqrt([2, 8, 4]) @ np.diff([rated_count("seasonal", time) for time in (0, 0.5, 1.25, 2)])
    premiums = LoadedPremium("both", 0, mean_claim=7), LoadedPremium("cox", 0), -3
    assert premium_in(history, *premiums) == pytest.approx(7 * count + 100 - 6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (Losses("lines", Poisson(1), CLAIM), "did you mean 'lines'"),
        (FixedLosses("line", [0], [1]), "must name a line of random losses"),
        (Losses("line", Poisson(1), Pareto(shape=0.9, scale=1)), "mean_claim must be given"),
    ],
)
def test_a_line_with_no_premium_function(line, message):
    with pytest.raises(ModelError, match=message):
        premium_in(history_of(line), LoadedPremium("line", 0.1))
