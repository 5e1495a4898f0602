"""A quota share net of an inuring layer (Kreps 5.11), with a sliding-scale commission and a loss corridor."""

from contracts import ExcessOfLoss, LossCorridor, QuotaShare, SlidingScale
from generators import Lognormal, Losses, Pattern, Poisson, Premiums
from reports import IncomeStatement, Total
from timeline import Model

motor = {"line": "motor"}
model = Model(
    [
        Premiums("income", 10e6, cv=0.03, every="quarter", tags=motor),
        Losses("claims", Poisson(18), Lognormal(mu=12, sigma=1.3), payments=Pattern([0.6, 0.4]), tags=motor),
        ExcessOfLoss("xs", covers=motor, limit=9e6, retention=1e6, premium=2e6),
        QuotaShare(
            "qs",
            covers=motor,  # the tags select the premium too
            share=0.4,
            inuring="xs",
            clauses=[
                SlidingScale({0.5: 0.35, 0.65: 0.275, 0.8: 0.125}, provisional=0.275),
                LossCorridor(0.8, 0.95, retained=0.5),
            ],
        ),
    ]
)
premium, losses, commission = (Total(code, source="qs") for code in ("CPP", "CPL", "COM"))
reports = {"premium": premium, "losses": losses, "commission": commission, "result": premium - losses - commission}

if __name__ == "__main__":
    results = model.simulate(2_000, reports, seed=1)
    print(results.summary())
    year = results.replay(0)
    statement = IncomeStatement().evaluate(year).unstack(sort=False)
    print(f"\nThe first year:\n{statement.map('{:,.0f}'.format).to_string()}")
    print(f"\nIts commission is adjusted:\n{year.explain(year.select('COM')[-1])}")
