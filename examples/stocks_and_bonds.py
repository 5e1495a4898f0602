"""Tenenbein's surplus model: the chance of ruin with dependent stock and bond returns, by each of his methods.

The returns and their rank correlation are his; the amounts invested and the planned contribution are made up.
"""

from generators import Lognormal, PeriodResults, Tenenbein, Uniform
from reports import Surplus, Total
from timeline import Model

stock_return = Lognormal(mu=0.12, sigma=0.10).shifted(-1)
bond_return = Uniform(0.05, 0.12)


def company(base="normal"):
    gains = {"stocks": stock_return.scaled(200), "bonds": bond_return.scaled(800)}
    credited_to_policies = -80
    results = PeriodResults("company", gains, Tenenbein(-0.4, base), contribution=credited_to_policies)
    return Model([results], horizon=10)


model = company()
surplus = Surplus(15, flows=Total("RES"))
reports = {"ruined": surplus.ruined, "closing surplus": surplus}

if __name__ == "__main__":
    for name, each in {"stock": stock_return, "bond": bond_return}.items():
        print(f"{name} return {each.mean:.2%} ± {each.sd:.2%}")
    for base in ("normal", "uniform", "exponential", "double exponential"):
        ruined = company(base).simulate(50_000, reports, seed=1)["ruined"]
        error = ruined.std() / len(ruined) ** 0.5
        print(f"{base:<20}c = {Tenenbein(-0.4, base).c:.3f}  ruin in ten years {ruined.mean():.2%} ± {error:.2%}")
