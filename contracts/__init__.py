"""What responds to losses: treaties and their clauses."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from contracts.clauses.basis import ActiveDays, ClaimsMade, LargestClaims, NthEvent, RisksAttaching, Trigger
from contracts.clauses.commission import Commission, ProfitCommission, SlidingScale
from contracts.clauses.index import IndexClause
from contracts.clauses.limits import (
    Backup,
    CoveredExpenses,
    DropDown,
    EventLimit,
    Franchise,
    LossCorridor,
    RecoveryDelay,
    TermAggregate,
)
from contracts.clauses.premium import (
    AdjustablePremium,
    Brokerage,
    Cancellation,
    Instalments,
    NoClaimsBonus,
    SwingRating,
)
from contracts.excess import AggregateCover, CatBond, CatCover, ExcessOfLoss, StopLoss, tower
from contracts.proportional import QuotaShare, SurplusShare

__all__ = [
    "ActiveDays",
    "AdjustablePremium",
    "AggregateCover",
    "Backup",
    "Brokerage",
    "Cancellation",
    "CatBond",
    "CatCover",
    "ClaimsMade",
    "Commission",
    "CoveredExpenses",
    "DropDown",
    "EventLimit",
    "ExcessOfLoss",
    "Franchise",
    "IndexClause",
    "Instalments",
    "LargestClaims",
    "LossCorridor",
    "NoClaimsBonus",
    "NthEvent",
    "ProfitCommission",
    "QuotaShare",
    "RecoveryDelay",
    "RisksAttaching",
    "SlidingScale",
    "StopLoss",
    "SurplusShare",
    "SwingRating",
    "TermAggregate",
    "Trigger",
    "tower",
]
