"""What a built-in contract tells the reports, which may not import it."""

from typing import TYPE_CHECKING

from attrs import frozen

from timeline.terms.calendar import Moment
from timeline.terms.selection import Select

if TYPE_CHECKING:
    from timeline.model import Model

# Keys of the details that reports read from a contract's events.
YEAR_FROM = "for_year_from"  # on an adjustment, which is posted after its year
DUE_FOR_YEAR = "due_for_year"  # likewise
RATIO_BASE = "premium_for_loss_ratios"  # on a cession by loss ratio


@frozen
class ContractYear:
    """Cover `ends` as the year `closes`, unless it is cancelled first. Its account is first drawn up as it `settles`.

    running: the part of each instalment that is earned from `opens` to `ends`. In a cancelled year it is what makes
        that a full year's rate; the rest is set against the refund as the year settles.
    """

    opens: float
    closes: float
    ends: float
    settles: float
    running: float


@frozen(kw_only=True)
class ContractFacts:
    """Limits are at 100%, and money is for the share placed.

    fixed_costs: each instalment less its commission, after the year that it buys. A quota share's part of an
        inuring contract's is negative, and has that contract's year.
    follows: the simulated premium of which it takes a part.
    adjusts: whether a year's account can move its premium or commission.
    awaits_premium: whether it has a loss ratio that cannot be applied until each year settles.
    is_cut_short: whether the horizon alone ends its last year early, which still bears a whole deposit.
    reinstates_late: whether reinstatement premium can fall due after the recovery is incurred.
    """

    inception: Moment
    years: tuple[ContractYear, ...]
    inuring: tuple[str, ...]
    share: float
    limit: float
    annual_limit: float
    term_limit: float
    limits_include_expenses: bool
    fixed_costs: tuple[tuple[ContractYear, float], ...]
    follows: Select | None
    adjusts: bool
    awaits_premium: bool
    is_cut_short: bool
    reinstates_late: bool
    on_risks_attaching: bool


class BuiltInContract:
    """Known by its class, so that no attribute of a user's own component can be mistaken for a contract's term."""

    __slots__ = ()

    def facts_for_reports(self, model: "Model") -> ContractFacts:
        raise NotImplementedError


def facts_of(model: "Model", name: str) -> ContractFacts | None:
    """None for any component but a built-in contract."""
    component = model[name]
    return component.facts_for_reports(model) if isinstance(component, BuiltInContract) else None
