"""What responds to losses: treaties and their clauses."""

from typing import TYPE_CHECKING

from timeline.lazy import exports as _exports  # first: `timeline` decides how the compiled modules are loaded

if TYPE_CHECKING:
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

_NAMES = {
    "clauses.basis": "ActiveDays ClaimsMade LargestClaims NthEvent RisksAttaching Trigger",
    "clauses.commission": "Commission ProfitCommission SlidingScale",
    "clauses.index": "IndexClause",
    "clauses.limits": "Backup CoveredExpenses DropDown EventLimit Franchise LossCorridor RecoveryDelay TermAggregate",
    "clauses.premium": "AdjustablePremium Brokerage Cancellation Instalments NoClaimsBonus SwingRating",
    "excess": "AggregateCover CatBond CatCover ExcessOfLoss StopLoss tower",
    "proportional": "QuotaShare SurplusShare",
}

if not TYPE_CHECKING:  # or a type checker would accept any name
    __getattr__, __dir__ = _exports(__name__, _NAMES)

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
