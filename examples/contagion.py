"""Claims that breed claims: a rate linear in the count, and a mass tort that rises and dies away (Kreps 5.11)."""

import math

from generators import Contagion, Lognormal, Losses
from reports import Count
from timeline import Model

frequencies = {
    "linear": Contagion(rate=1, per_claim=0.5),
    "mass tort": Contagion(lambda count: 0.1 + 2 * count**2 * math.exp(-count / 3)),
}
model = Model([Losses(name, frequency, Lognormal(12, 1.3)) for name, frequency in frequencies.items()], horizon=3)
reports = {name: Count("DPL", source=name) for name in frequencies}

if __name__ == "__main__":
    print(model.simulate(100_000, reports, seed=1).summary())
    for name, frequency in frequencies.items():
        mean, sd = frequency.expected_count(3), math.sqrt(frequency.count_variance(3))
        print(f"Exactly, {name}: mean {mean:.3f}, sd {sd:.3f}, none {frequency.count_probability(0, 3):.2%}")
