"""Reports that are worked out from others: any report split, and what is outstanding or unreported."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve, frozen

from reports.events.queries import Splittable, Total
from reports.events.splits import By, BySource, check_by, shown_by, shown_moment
from timeline import Model, Report, Select, codes
from timeline.guards import refuse
from timeline.report import Arithmetic, Array, Cells, Measure
from timeline.terms.calendar import Moment, check_moment
from timeline.terms.selection import Names, TagChoices, selection_for


def require_report(owner: object, term: str, value: Any) -> Report:
    if not isinstance(value, Report):
        refuse(owner, term, "be a report, such as Total('DPL')", value)
    return value


@frozen(repr=False)
class Formula(Report):
    """A report under another name."""

    description: str
    report: Report

    def measures(self) -> tuple[Measure, ...]:
        return self.report.measures()

    def combine(self, values: Mapping[Measure, Array]) -> Array:
        return self.report.combine(values)

    def cells(self, model: Model) -> Cells | None:
        return self.report.cells(model)

    def __repr__(self) -> str:
        return self.description


def _describe(kind: str, at: Any, selection: Select, by: By | None) -> str:
    return f"{kind}({', '.join([repr(shown_moment(at)), *selection.arguments(), *shown_by(check_by(kind, by))])})"


class Outstanding(Formula):
    """Case reserves just before `at`: incurred less paid. `code` is 'DPL', or else 'LAE', 'CPL' or 'CPE'."""

    def __init__(
        self,
        at: Moment,
        code: str = codes.PAID_LOSS,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        by: By | None = None,
    ) -> None:
        if not isinstance(code, str) or code not in codes.INCURRED_AS:
            refuse(self, "code", "be the paid code: 'DPL', 'LAE', 'CPL' or 'CPE'", code)
        when = check_moment(self, "at", at)
        description = _describe("Outstanding", when, selection_for(self, code, source=source, tags=tags), by)
        incurred, paid = (
            Total(each, source=source, tags=tags, between=(None, when)) for each in (codes.INCURRED_AS[code], code)
        )
        super().__init__(description, incurred - paid if by is None else split(incurred - paid, by))


class Unreported(Formula):
    """The final cost of the claims that have occurred before `at` and are not yet reported: pure IBNR."""

    def __init__(
        self,
        at: Moment,
        code: Names = codes.INCURRED_LOSS,
        *,
        source: Names | None = None,
        tags: TagChoices | None = None,
        by: By | None = None,
    ) -> None:
        when = check_moment(self, "at", at)
        description = _describe("Unreported", when, selection_for(self, code, source=source, tags=tags), by)
        late = Total(code, source=source, tags=tags, occurred=(None, when), reported=(when, None), by=by)
        super().__init__(description, late)


def linear_terms(report: Report | float) -> dict[Measure | None, float] | None:
    """The multiple of each measure in a sum, with its constant under None; or None if it is no such sum."""
    if isinstance(report, Formula):
        return linear_terms(report.report)
    if not isinstance(report, Arithmetic):
        return {None: report} if isinstance(report, float) else {report: 1.0} if isinstance(report, Measure) else None
    left, right = linear_terms(report.left), linear_terms(report.right)
    if left is None or right is None:
        return None
    if report.symbol in "+-":
        sign = 1.0 if report.symbol == "+" else -1.0
        return {each: left.get(each, 0.0) + sign * right.get(each, 0.0) for each in left | right}
    if isinstance(report.right, float) and report.right:
        factor = report.right if report.symbol == "*" else 1 / report.right
        return {each: factor * multiple for each, multiple in left.items()}
    if isinstance(report.left, float) and report.symbol == "*":
        return {each: report.left * multiple for each, multiple in right.items()}
    return None


def split(report: Report, by: By) -> Report:
    """Any report split by period, tag or source, as if each of its terms had been given this `by`."""
    measures = require_report("split", "report", report).measures()
    for measure in measures:
        if not isinstance(measure, Splittable):
            refuse("split", "report", "be made of reports that take `by`", measure)
    if (terms := linear_terms(report)) and terms.get(None):
        refuse("split", "report", "have no constant term, which each cell would repeat", report)
    scope = tuple(dict.fromkeys(measure.subject() for measure in measures if isinstance(measure, Splittable)))
    splits = tuple(evolve(each, scope=scope) if isinstance(each, BySource) else each for each in check_by("split", by))

    def rebuilt(part: Any) -> Any:
        if isinstance(part, Splittable):
            return part.also_by(splits)
        if isinstance(part, Arithmetic):
            return Arithmetic(rebuilt(part.left), part.symbol, rebuilt(part.right))
        if isinstance(part, Formula):
            return rebuilt(part.report)
        return (
            refuse("split", "report", "be made of reports that take `by`", part) if isinstance(part, Report) else part
        )

    return rebuilt(report)  # type: ignore[no-any-return]
