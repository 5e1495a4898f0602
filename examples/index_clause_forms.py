"""What each form of the European index clause takes off a layer, on the same slow claims and index (Kreps 5.11)."""

from contracts import ExcessOfLoss, IndexClause
from generators import Exponential, Index, Inflation, Losses, Poisson, RandomPayments, SinglePareto
from reports import Total
from timeline import Model

forms = {
    "no clause": [],
    "full": [IndexClause("wages")],
    "10% franchise": [IndexClause("wages", franchise=0.1)],
    "30% severe inflation": [IndexClause("wages", severe=0.3)],
    "full, at settlement": [IndexClause("wages", at="settlement")],
}
model = Model(
    [
        Index("wages", growth=0.05, volatility=0.03, every="quarter"),
        Losses(
            "injuries",
            Poisson(3),
            SinglePareto(shape=2.2, minimum=1e6),
            payments=RandomPayments(further=Poisson(3), gap=Exponential(2)),
            clauses=[Inflation("wages")],
        ),
        [
            # The tag says that these are alternatives, and are not all bought.
            ExcessOfLoss(form, covers="injuries", limit=5e6, retention=3e6, clauses=clauses, tags={"option": form})
            for form, clauses in forms.items()
        ],
    ]
)
reports = {form: Total("CPL", source=form) for form in forms}

if __name__ == "__main__":
    results = model.simulate(1_000, reports, seed=1)
    print(results.summary())
    year = results.replay((results["full"] > 0).argmax())
    print(f"\nAn indexed recovery:\n{year.explain(year.select('CPL', source='full')[0])}")
