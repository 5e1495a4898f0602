"""Terms that name other events, such as an exposure or an index, and functions of their amounts."""

import math
from collections.abc import Callable
from typing import Any

from timeline import Model, Select, codes
from timeline.guards import Rule, refuse
from timeline.kernel.tally import Series
from timeline.run.port import Port
from timeline.terms.selection import selection_for

annual_change = Rule("be a change a year, above -1 and at most 1", lambda rate: -1 < rate <= 1)


def selection(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for a Select, or the name of an exposure, index or interest rate."""
    if isinstance(value, str):
        value = selection_for(instance, [codes.EXPOSURE, codes.INDEX, codes.INTEREST_RATE], source=value)
    if not isinstance(value, Select):
        rule = "be the name of an exposure or index, or a Select such as Select('DPL', source='A')"
        refuse(instance, attribute.alias, rule, value)
    object.__setattr__(instance, attribute.name, value)


def level(instance: object, attribute: Any, value: Any) -> None:
    """The same, for events whose latest amount is looked up when it is needed."""
    selection(instance, attribute, value)
    events = getattr(instance, attribute.name)
    if not events.codes or events.above > -math.inf:
        refuse(instance, attribute.alias, "select by code, and not by amount", events)


def function(of: str) -> Callable[[object, Any, Any], None]:
    """The attrs validator for a function, or None."""

    def validate(instance: object, attribute: Any, value: Any) -> None:
        if value is not None and not callable(value):
            refuse(instance, attribute.alias, f"be a function of {of}", value)

    return validate


def check_level(model: Model, owner: object, term: str, events: Select) -> None:
    """The latest of two interleaved series is neither."""
    series = sorted({(entry.source, entry.output.code) for entry in model.catalogue.require(events, owner, term)})
    if len(series) > 1:
        refuse(owner, term, "select one code of one source", events, f" (it matches {series})")


def series_of(port: Port, events: Select) -> Series:
    return port.series(events.codes, events.sources or None, dict(events.tags) or None)
