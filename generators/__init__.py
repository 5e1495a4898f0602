"""What puts events on the timeline."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)

import typing as _typing

from timeline.lazy import exports as _exports

# Each module is imported when one of its names is first used: a model needs few of them, and every worker pays again.
_NAMES = {
    "arrivals.counted": "AnnualCounts Exactly",
    "arrivals.dependent": "Contagion Renewal Triggered",
    "arrivals.frequency": "Follows",
    "arrivals.modulated": "Driven Seasonal Trend VaryingRate",
    "business.amounts": "BulkLosses Premiums",
    "business.exposure": "Exposure",
    "catastrophes.storms": "Catastrophes",
    "claims.clauses": (
        "CaseReserve ClosedWithoutPayment Expenses GoodLawyer Inflation PolicyLimit "
        "PolicyTerm ReportLag Revisions Salvage ScaledBy"
    ),
    "claims.fixed": "FixedLosses",
    "claims.losses": "Losses",
    "claims.payments": "Pattern RandomPayments SinglePayment SizeByTime TimeBySize",
    "dependence.copulas": "Clayton Copula Gumbel NormalCopula StudentCopula Tenenbein",
    "dependence.joint": "Joint",
    "dependence.periods": "PeriodResults",
    "distributions.base": "Constant Distribution Uncertain",
    "distributions.counts": "Binomial Geometric NegativeBinomial Poisson",
    "distributions.exposure": "MBBEFD",
    "distributions.heavy": "Burr GeneralizedPareto Loglogistic Pareto SinglePareto",
    "distributions.mixtures": "Mixture Splice",
    "distributions.sizes": "Beta Exponential Gamma InverseGamma Lognormal Normal Uniform Weibull",
    "distributions.tables": "Discrete Empirical",
    "economy.chains": "MarkovChain MarkovJumps Recursion",
    "economy.diffusions": "Autoregressive BrownianMotion CoxIngersollRoss Diffusion",
    "economy.indices": "Compounded FixedPath Index",
    "fitting.frequency": "fit_mixed_poisson fit_poisson fit_seasons",
    "fitting.graduation": "graduate",
    "fitting.severity": "fit_exponential fit_severity rank_severities",
    "lives.block": "Lives",
    "lives.table": "MortalityTable",
    "tables.as_if": "AsIfLosses",
    "tables.event_table": "EventLosses read_event_loss_table",
    "tables.listing": "read_claims",
    "tables.portfolio": "read_limit_profile read_lives read_mortality_table",
    "tables.triangle": "read_triangle",
    "tables.year_table": "YearLosses read_year_loss_table",
}

if _typing.TYPE_CHECKING:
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
    from generators.dependence.copulas import Clayton, Copula, Gumbel, NormalCopula, StudentCopula, Tenenbein
    from generators.dependence.joint import Joint
    from generators.dependence.periods import PeriodResults
    from generators.distributions.base import Constant, Distribution, Uncertain
    from generators.distributions.counts import Binomial, Geometric, NegativeBinomial, Poisson
    from generators.distributions.exposure import MBBEFD
    from generators.distributions.heavy import Burr, GeneralizedPareto, Loglogistic, Pareto, SinglePareto
    from generators.distributions.mixtures import Mixture, Splice
    from generators.distributions.sizes import (
        Beta,
        Exponential,
        Gamma,
        InverseGamma,
        Lognormal,
        Normal,
        Uniform,
        Weibull,
    )
    from generators.distributions.tables import Discrete, Empirical
    from generators.economy.chains import MarkovChain, MarkovJumps, Recursion
    from generators.economy.diffusions import Autoregressive, BrownianMotion, CoxIngersollRoss, Diffusion
    from generators.economy.indices import Compounded, FixedPath, Index
    from generators.fitting.frequency import fit_mixed_poisson, fit_poisson, fit_seasons
    from generators.fitting.graduation import graduate
    from generators.fitting.severity import fit_exponential, fit_severity, rank_severities
    from generators.lives.block import Lives
    from generators.lives.table import MortalityTable
    from generators.tables.as_if import AsIfLosses
    from generators.tables.event_table import EventLosses, read_event_loss_table
    from generators.tables.listing import read_claims
    from generators.tables.portfolio import read_limit_profile, read_lives, read_mortality_table
    from generators.tables.triangle import read_triangle
    from generators.tables.year_table import YearLosses, read_year_loss_table
else:
    __getattr__, __dir__ = _exports(__name__, _NAMES)

__all__ = [
    "MBBEFD",
    "AnnualCounts",
    "AsIfLosses",
    "Autoregressive",
    "Beta",
    "Binomial",
    "BrownianMotion",
    "BulkLosses",
    "Burr",
    "CaseReserve",
    "Catastrophes",
    "Clayton",
    "ClosedWithoutPayment",
    "Compounded",
    "Constant",
    "Contagion",
    "Copula",
    "CoxIngersollRoss",
    "Diffusion",
    "Discrete",
    "Distribution",
    "Driven",
    "Empirical",
    "EventLosses",
    "Exactly",
    "Expenses",
    "Exponential",
    "Exposure",
    "FixedLosses",
    "FixedPath",
    "Follows",
    "Gamma",
    "GeneralizedPareto",
    "Geometric",
    "GoodLawyer",
    "Gumbel",
    "Index",
    "Inflation",
    "InverseGamma",
    "Joint",
    "Lives",
    "Loglogistic",
    "Lognormal",
    "Losses",
    "MarkovChain",
    "MarkovJumps",
    "Mixture",
    "MortalityTable",
    "NegativeBinomial",
    "Normal",
    "NormalCopula",
    "Pareto",
    "Pattern",
    "PeriodResults",
    "Poisson",
    "PolicyLimit",
    "PolicyTerm",
    "Premiums",
    "RandomPayments",
    "Recursion",
    "Renewal",
    "ReportLag",
    "Revisions",
    "Salvage",
    "ScaledBy",
    "Seasonal",
    "SinglePareto",
    "SinglePayment",
    "SizeByTime",
    "Splice",
    "StudentCopula",
    "Tenenbein",
    "TimeBySize",
    "Trend",
    "Triggered",
    "Uncertain",
    "Uniform",
    "VaryingRate",
    "Weibull",
    "YearLosses",
    "fit_exponential",
    "fit_mixed_poisson",
    "fit_poisson",
    "fit_seasons",
    "fit_severity",
    "graduate",
    "rank_severities",
    "read_claims",
    "read_event_loss_table",
    "read_limit_profile",
    "read_lives",
    "read_mortality_table",
    "read_triangle",
    "read_year_loss_table",
]
