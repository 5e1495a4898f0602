"""What a loss costs with each kind of severity, beside a lognormal's and beside SciPy's own array draw."""

import numpy as np
from scipy import stats
from timing import race

from generators import (
    Empirical,
    Gamma,
    Gumbel,
    Lognormal,
    Losses,
    Normal,
    NormalCopula,
    Pareto,
    PeriodResults,
    Poisson,
    StudentCopula,
    Uniform,
)
from reports import Total
from timeline import Model

DRAWS = 1_000_000


def job(component, code, realizations, horizon=1):
    model = Model([component], horizon)
    return lambda: model.simulate(realizations, {"total": Total(code)}, seed=1, workers=1, progress=False)


def show(title, rivals, count):
    seconds, _ = race(rivals, rounds=3)
    first = next(iter(seconds.values()))
    print(title)
    for name, taken in seconds.items():
        print(f"  {name:<44}{1e9 * taken / count:>9,.0f} ns{taken / first:>8.2f}x")


def main():
    severities = {
        "Lognormal": Lognormal(12, 1.3),
        "Pareto in a range": Pareto(1.25, 1e5).between(5e4, 1e7),
        "Lognormal, far in its tail": Lognormal(12, 1.3).between(1e10),
        "Gamma": Gamma(2, 1),
        "Poisson": Poisson(3),
        "Empirical, 100,000 values": Empirical(np.random.default_rng(1).lognormal(size=100_000)),
    }
    laws = {"invgauss": stats.invgauss(0.5), "geninvgauss": stats.geninvgauss(2.3, 1.5), "t": stats.t(5)}
    severities |= {f"scipy.stats.{name}": law for name, law in laws.items()}
    rivals = {name: job(Losses("a", Poisson(100), each), "DPL", DRAWS // 100) for name, each in severities.items()}
    rivals |= {f"scipy.stats.{name}.rvs, the draw alone": lambda law=law: law.rvs(DRAWS) for name, law in laws.items()}
    show("A loss: its arrival, its size and a total", rivals, DRAWS)

    lines = {
        "known parameters": (Poisson(6), Lognormal(12, 1.3)),
        "uncertain rate": (Poisson(Gamma(6, 1)), Lognormal(12, 1.3)),
        "uncertain severity": (Poisson(6), Lognormal(Normal(12, 0.1), Uniform(1, 1.5))),
        "uncertain severity in a range": (Poisson(6), Lognormal(Normal(12, 0.1), Uniform(1, 1.5)).between(5e4)),
    }
    show("A year of six losses", {name: job(Losses("a", *each), "DPL", 20_000) for name, each in lines.items()}, 20_000)

    copulas = {"none": None, "normal": NormalCopula(0.5), "t": StudentCopula(0.5, degrees=4), "Gumbel": Gumbel(theta=2)}
    results = dict.fromkeys("abcde", Lognormal(0, 1))
    rivals = {name: job(PeriodResults("r", results, each), "RES", 10_000, 10) for name, each in copulas.items()}
    show("A period's five lognormal results, by copula", rivals, 100_000)


if __name__ == "__main__":
    main()
