"""Two ways to say that large claims are paid late: time by size, and size by time (Kreps 5.11)."""

from generators import Exponential, Lognormal, Losses, Poisson, SinglePayment, SizeByTime, TimeBySize
from reports import Total
from timeline import Model

severity, delay = Lognormal(mu=11, sigma=1), Exponential(mean=2)
ways = {
    "independent": SinglePayment(delay),
    "time by size": TimeBySize(delay, power=0.5, typical_size=severity.mean),
    "size by time": SizeByTime(delay, power=1),
}
model = Model([Losses(name, Poisson(10), severity, payments=way) for name, way in ways.items()])
reports = {f"{name}, in all": Total("DPL", source=name) for name in ways}
reports |= {f"{name}, after year 5": Total("DPL", source=name, between=(5, None)) for name in ways}

if __name__ == "__main__":
    print(model.simulate(50_000, reports, seed=1).summary())
