"""Public names."""

from generators.arrivals.counted import AnnualCounts, Exactly
from generators.arrivals.dependent import Contagion, Renewal, Triggered
from generators.arrivals.frequency import Follows
from generators.arrivals.modulated import Driven, Seasonal, Trend, VaryingRate
from generators.business.amounts import BulkLosses, Premiums
from generators.business.exposure import Exposure
from generators.catastrophes.storms import Catastrophes
from generators.claims.clauses import (
    CaseReserve,
    ClosedWithoutPayment,
    Expenses,
    GoodLawyer,
    Inflation,
    PolicyLimit,
    PolicyTerm,
    ReportLag,
    Revisions,
    Salvage,
    ScaledBy,
)
from generators.claims.fixed import FixedLosses
from generators.claims.losses import Losses
from generators.claims.payments import Pattern, RandomPayments, SinglePayment, SizeByTime, TimeBySize

__all__ = [
    "AnnualCounts",
    "BulkLosses",
    "CaseReserve",
    "Catastrophes",
    "ClosedWithoutPayment",
    "Contagion",
    "Driven",
    "Exactly",
    "Expenses",
    "Exposure",
    "FixedLosses",
    "Follows",
    "GoodLawyer",
    "Inflation",
    "Losses",
    "Pattern",
    "PolicyLimit",
    "PolicyTerm",
    "Premiums",
    "RandomPayments",
    "Renewal",
    "ReportLag",
    "Revisions",
    "Salvage",
    "ScaledBy",
    "Seasonal",
    "SinglePayment",
    "SizeByTime",
    "TimeBySize",
    "Trend",
    "Triggered",
    "VaryingRate",
]
