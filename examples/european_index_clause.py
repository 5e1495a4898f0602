"""Kreps 5.11: a lognormal index inflates late payments, and a European index clause moves the layer with it.

The index goes on past the horizon for as long as any claim is still being paid. So does the rate of interest.
"""

from contracts import ExcessOfLoss, IndexClause
from generators import CoxIngersollRoss, Exponential, Index, Inflation, Losses, Poisson, RandomPayments, Uniform
from reports import Total
from timeline import Model

layer = {"covers": "injury", "limit": 2_000_000, "retention": 1_000_000}
model = Model(
    [
        Index("wages", growth=0.04, volatility=0.02, every="quarter"),
        CoxIngersollRoss("interest", initial=0.03, mean=0.04, reversion=0.3, volatility=0.05, every="year"),
        Losses(
            "injury",
            frequency=Poisson(2),
            severity=Uniform(500_000, 2_500_000),
            payments=RandomPayments(further=Poisson(2), gap=Exponential(mean=1.5)),
            clauses=[Inflation("wages")],
        ),
        ExcessOfLoss("plain", **layer, tags={"option": "plain"}),
        ExcessOfLoss("indexed", **layer, clauses=[IndexClause("wages")], tags={"option": "indexed"}),
    ]
)
reports = {
    "gross": Total("DPL"),
    "ceded, plain": Total("CPL", source="plain"),
    "ceded, indexed": Total("CPL", source="indexed"),
    "indexed, present value": Total("CPL", source="indexed", discount="interest"),
}

if __name__ == "__main__":
    results = model.simulate(5_000, reports, seed=1)
    print(results.summary())
    history = results.replay(results["ceded, indexed"].argmax())
    print(f"\nIn the worst year the index ran to time {history.select('IDX')[-1].time:g}. Its last recovery:")
    print(history.explain(history.select("CPL", source="indexed")[-1]))
