"""Where one component of a running realization stands."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve

from timeline import codes
from timeline.display.listing import Listing
from timeline.display.words import day, money, shown, when
from timeline.kernel.event import Event
from timeline.terms.calendar import Calendar

_MEANINGS = {
    code: name.lower().replace("_", " ")
    for name, code in vars(codes).items()
    if name.isupper() and isinstance(code, str)
}
_NOT_ADDED = codes.LEVELS | {codes.REPORT, codes.NO_RECOVERY, codes.CATASTROPHE_END}


class Standing:
    """Made by `Realization.state`.

    totals: what it has emitted so far, by code. A contract's are for the share placed.
    latest: the amount of its last event, by code.
    years: for a contract, each year that has begun, with what is used and left of its terms at 100%.
    """

    def __init__(
        self, name: str, now: float, calendar: Calendar, events: Iterable[Event], years: Iterable[Mapping[str, Any]]
    ) -> None:
        self.name = name
        self.now = now
        self._calendar = calendar
        self._amounts: defaultdict[str, list[float]] = defaultdict(list)
        for event in events:
            for code in filter(None, (event.code, event.kind.also)):
                self._amounts[code].append(event.amount)
        self.totals = {code: math.fsum(each) for code, each in self._amounts.items() if code not in _NOT_ADDED}
        self.latest = {code: each[-1] for code, each in self._amounts.items()}
        self.years = [dict(year) for year in years if year["opens"] <= now]

    def _listings(self) -> list[Listing]:
        rows = [
            (
                code,
                _MEANINGS.get(code, ""),
                f"{len(amounts):,}",
                money(self.totals[code]) if code in self.totals else "",
                money(amounts[-1]),
            )
            for code, amounts in sorted(self._amounts.items())
        ]
        figures = ("events", "so far", "latest")
        listings = [Listing(("code", "meaning", *figures), rows, figures, labels=1)] if rows else []
        if self.years:
            openings = [day(self._calendar, year["opens"]) or f"{year['opens']:g}" for year in self.years]
            terms = [key for key in self.years[-1] if key not in ("opens", "closes")]
            by_year = [(key.replace("_", " "), *(shown(year.get(key, "")) for year in self.years)) for key in terms]
            listings.append(Listing(("at 100%, year from", *openings), by_year, openings, labels=1))
        return listings

    def _heading(self) -> str:
        return f"{self.name} {when(self._calendar, self.now)}" + ("" if self._amounts else ": no events yet")

    def __repr__(self) -> str:
        return "\n".join([self._heading(), "\n\n".join(listing.text() for listing in self._listings())]).rstrip()

    def _repr_html_(self) -> str:
        first, *others = self._listings() or [Listing((), ())]
        return "".join(listing.html() for listing in [evolve(first, caption=self._heading()), *others])
