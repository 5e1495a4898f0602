"""The premium side of a contract: instalments, then an account for each year that is adjusted as its losses move."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from contracts.clauses.base import Statement
from contracts.clauses.commission import Commission, ProfitCommission, SlidingScale
from contracts.clauses.premium import AdjustablePremium, Brokerage, NoClaimsBonus, SwingRating
from contracts.running.treaty import Treaty
from timeline import Event, Phase, codes
from timeline.kernel.order import Reach
from timeline.kernel.schedule import Alarm
from timeline.run.port import Port
from timeline.terms.contract_facts import DUE_FOR_YEAR, YEAR_FROM

if TYPE_CHECKING:
    from contracts.plan import Plan

_CODES = {
    "premium": codes.CEDED_PREMIUM,
    "bonus": codes.CEDED_PREMIUM,
    "reinstatement": codes.REINSTATEMENT_PREMIUM,
    "commission": codes.CEDING_COMMISSION,
    "profit": codes.CEDING_COMMISSION,
    "brokerage": codes.BROKERAGE,
}


class _Call(Alarm):
    def __init__(self, source: str, phase: Phase, action: Callable[[], None]) -> None:
        super().__init__(source, phase, Reach.RUN_OFF)
        self._action = action

    def ring(self) -> float:
        self._action()
        return math.inf


class _Account:
    def __init__(self) -> None:
        self.earned = 1.0
        self.subject = 0.0  # subject premium heard
        self.ceded = 0.0  # a proportional contract's part of it
        self.scale: float | None = None
        self.posted: defaultdict[str, float] = defaultdict(float)


class Accounts:
    """Each review works out what every closed year should stand at, and posts the difference."""

    def __init__(self, plan: "Plan", treaty: Treaty, port: Port) -> None:
        terms = plan.terms
        self._plan, self._treaty, self._clock = plan, treaty, port.clock
        self._rating = terms.clause(AdjustablePremium) or terms.clause(SwingRating)
        self._commission = terms.clause(Commission) or terms.clause(SlidingScale)
        self._profit = terms.clause(ProfitCommission)
        self._bonus = terms.clause(NoClaimsBonus)
        self._brokerage = terms.clause(Brokerage)
        declared = {output.code for output in port.outputs}
        self._channels = {item: port.channel(code, plan.tags) for item, code in _CODES.items() if code in declared}
        self._earned, closings = plan.earning(port)
        self._alarms = [
            (time, _Call(port.name, Phase.FLOW, partial(self._pay_instalment, time, amount)))
            for time, amount in plan.instalments
        ] + [(time, _Call(port.name, Phase.REVIEW, partial(self._close, year))) for year, time in enumerate(closings)]
        self._reviewer = _Call(port.name, Phase.REVIEW, self._review)
        self._accounts: list[_Account] = []
        self._cause: Event | None = None

    def start(self) -> None:
        self._accounts = [_Account() for _ in self._treaty.years]
        self._cause = None
        for year in self._treaty.years:
            year.premium, year.worth, year.incurred, year.closed = self._plan.deposit, 0.0, 0.0, False
            if self._plan.awaits_premium:
                self._treaty.rescale(year.index, None, None)
        for time, alarm in self._alarms:
            self._clock.set(alarm, time)

    def on_premium(self, event: Event) -> None:
        amount = self._plan.subject_premium_in(event)
        is_adjustment = event.code == codes.CEDED_PREMIUM and YEAR_FROM in event.details
        year = self._treaty.year_at(event.details[YEAR_FROM] if is_adjustment else event.time)
        if year is None or not amount:
            return
        account = self._accounts[year.index]
        account.subject += amount
        if part := self._plan.terms.part_of_premium(self._plan, event):
            account.ceded += amount * part
            details = {"subject_premium": amount, "part_ceded": part}
            self._pay(account, amount * part, event, details | ({YEAR_FROM: year.opens} if is_adjustment else {}))
        if year.closed:
            year.reviewed_incurred = math.nan  # any cession before the review is its latest cause
            self.review_soon(event)

    def review_soon(self, cause: Event | None) -> None:
        self._cause = cause
        if not self._reviewer.waiting:
            self._clock.set(self._reviewer, self._clock.now)

    def _pay_instalment(self, time: float, amount: float) -> None:
        year = self._treaty.year_at(time)
        assert year is not None
        self._pay(self._accounts[year.index], amount, None, {})

    def _pay(self, account: _Account, premium: float, cause: Event | None, details: dict[str, Any]) -> None:
        """Premium during the year, with the commission and brokerage that go with it."""
        paid = self._channels["premium"].under(cause).publish(premium, cause, None, details)
        account.posted["premium"] += premium
        for item, clause in (("commission", self._commission), ("brokerage", self._brokerage)):
            if clause is not None and (rate := clause.provisional):
                self._channels[item].under(paid).publish(rate * premium, paid, None, {"rate": rate})
                account.posted[item] += rate * premium

    def _close(self, year: int) -> None:
        self._treaty.years[year].closed = True
        self._accounts[year].earned = self._earned(year)
        self._review()

    def _review(self) -> None:
        cause = self._cause
        carried = {"commission": 0.0, "profit": 0.0}
        for year, account in zip(self._treaty.years, self._accounts, strict=True):
            if not year.closed:
                break
            subject = account.subject + self._plan.stated_premium * account.earned
            premium = self._plan.deposit * account.earned + account.ceded
            if self._plan.awaits_premium and account.scale != (scale := self._plan.ratio_base(subject, premium)):
                account.scale = scale
                self._treaty.rescale(year.index, scale, cause)
            year.reviewed_worth, year.reviewed_incurred = year.worth, year.incurred
            self._adjust(year, account, Statement(subject, premium, year.incurred, account.earned), carried, cause)
        self._cause = None

    def _adjust(
        self, year: Any, account: _Account, statement: Statement, carried: dict[str, float], cause: Event | None
    ) -> None:
        def settle(item: str, due: float, details: dict[str, Any]) -> None:
            before = account.posted[item]
            if not math.isclose(due, before, rel_tol=1e-12):
                account.posted[item] = due
                details = {YEAR_FROM: year.opens, **details, DUE_FOR_YEAR: due, "posted_before": before}
                self._channels[item].publish(due - before, cause, None, details)

        shown: dict[str, Any] = {} if account.earned == 1 else {"part_of_year_earned": account.earned}
        if self._rating is not None:
            statement.premium = self._rating.premium(statement, shown)
        settle("premium", statement.premium, shown)
        if self._rating is not None and account.earned:
            account.posted["reinstatement"] = year.premium * year.worth
            year.premium = statement.premium / account.earned
            settle("reinstatement", year.premium * year.worth, {"premium": year.premium, "part_of_premium": year.worth})
        statement.reinstatement_premium = year.premium * year.worth
        if self._bonus is not None:
            statement.bonus = self._bonus.amount(statement)
            settle("bonus", -statement.bonus, {"no_claims_bonus": self._bonus.rate, "ceded_loss": statement.loss})
        for item, clause in (("commission", self._commission), ("profit", self._profit)):
            if clause is not None:
                shown = {}
                due, carried[item] = clause.commission(statement, carried[item], shown)
                statement.commission += due
                settle(item, due, shown)
        if self._brokerage is not None:
            settle("brokerage", self._brokerage.amount(statement), {"rate": self._brokerage.rate})
