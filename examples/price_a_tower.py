"""A pricing sheet for two layers with paid reinstatements, and what they do to the return periods."""

from contracts import ExcessOfLoss
from generators import Losses, Poisson, SinglePareto
from reports import Largest, LayerTotals, Total, pricing_sheet, return_periods
from timeline import Model

model = Model(
    [
        Losses("fire", frequency=Poisson(0.5), severity=SinglePareto(shape=1.2, minimum=100).between(100, 2000)),
        ExcessOfLoss("first", covers="fire", limit=100, retention=100, premium=28, reinstatements=[1.0]),
        ExcessOfLoss("second", covers="fire", limit=300, retention=200, premium=33, reinstatements=[1.0, 0.5]),
    ]
)
reports = {
    "layers": LayerTotals(),
    "gross OEP": Largest("DPL", per="occurrence"),
    "net OEP": Largest("DPL", per="occurrence", less="CPL"),
    "net AEP": Total("DPL") - Total("CPL"),
}

if __name__ == "__main__":
    results = model.simulate(200_000, reports, seed=1)
    print(pricing_sheet(results), end="\n\n")
    print(return_periods(results, ["gross OEP", "net OEP", "net AEP"], [10, 50, 200]))
