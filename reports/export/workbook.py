"""An Excel workbook of a batch: its summary, return periods, layers and assumptions."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from reports.events.layers import LayerTotals
from reports.statistics.exceedance import USUAL_PERIODS, return_periods
from reports.statistics.pricing import pricing_sheet
from timeline import ModelError, Results
from timeline.guards import Rule, import_extra, listed, refuse
from timeline.storage.atomic import FilePath, atomic_write, check_path
from timeline.storage.description import Description, fingerprint
from timeline.storage.differences import in_words

if TYPE_CHECKING:
    from reports.export.sheet import Sheet

_OWNER = "write_workbook"
_period = Rule("be more than one year, and finite", lambda years: 1 < years < float("inf"))
_TABLES = ("ClaimsListing", "EventLossTable", "YearLossTable")
_LAYER_TERMS: tuple[str, ...] = (
    "covers",
    "limit",
    "retention",
    "aggregate_retention",
    "aggregate_limit",
    "share",
    "premium",
)
_LAYER_TERMS += ("reinstatements", "inuring")


def write_workbook(results: Results, path: FilePath, *, periods: Iterable[float] = USUAL_PERIODS) -> None:
    """Write an `.xlsx` file with the sheets Summary, Return periods, Layers and Assumptions.

    Layers are priced from the results' `LayerTotals()`. If there is none, the same years are run again for it.
    """
    if not isinstance(results, Results):
        refuse(_OWNER, "results", "come from Model.simulate", results)
    if check_path(_OWNER, path).suffix.lower() != ".xlsx":
        refuse(_OWNER, "path", "end in .xlsx", str(path))
    periods = _period.check_each(_OWNER, "periods", listed(_OWNER, "periods", periods))
    book = import_extra("openpyxl", "files").Workbook()
    from reports.export.sheet import Sheet

    book.remove(book.active)
    run = f"{len(results):,} {'weighted ' * (results.weights is not None)}realizations, seed {results.seed}"
    names = [name for name, column in results.columns.items() if not column.description.startswith("LayerTotals(")]
    with atomic_write(path) as scratch:
        _summary(Sheet(book, "Summary", run), results, names or list(results))
        _return_periods(Sheet(book, "Return periods", run), results, names, periods)
        _layers(Sheet(book, "Layers", run), results, [name for name in results if name not in names])
        _assumptions(Sheet(book, "Assumptions", run), results)
        book.save(scratch)


def _summary(sheet: "Sheet", results: Results, names: list[str]) -> None:
    table = results.summary()
    wanted = {label for label, name, _ in results.samples() if name in names}
    sheet.table(["report", *table.columns], (row for row in table.itertuples() if row[0] in wanted))
    sheet.notes(table.attrs["notes"])


def _return_periods(sheet: "Sheet", results: Results, names: list[str], periods: tuple[float, ...]) -> None:
    rows: list[tuple[Any, ...]] = []
    notes = ["On a total these are aggregate figures (AEP); on a largest occurrence, occurrence figures (OEP)."]
    for name in names:
        try:
            table = return_periods(results, name, periods)
        except ModelError as error:
            notes.append(f"No return periods for {name!r}: {str(error).removeprefix('return_periods: ')}")
            continue
        header = [*table.index.names, *table.columns]
        rows += [(*row[0], *row[1:]) for row in table.itertuples()]
        notes += table.attrs["notes"]
    if rows:
        sheet.table(header, rows, labels=2)
    sheet.notes(notes)


def _layers(sheet: "Sheet", results: Results, priced: list[str]) -> None:
    components = (results.description or {}).get("components", {})
    layers = {name: terms for name, terms in components.items() if "covers" in terms and "inuring" in terms}
    if not layers:
        sheet.notes(["The model has no contracts."])
        return
    rows = [["type", *(terms["@"] for terms in layers.values())]]
    for term in _LAYER_TERMS:
        if any(values := [_layer_term(terms, term) for terms in layers.values()]):
            rows.append([term.replace("_", " "), *values])
    sheet.table(["terms", *layers], rows, exact=True)
    notes = ["Every term of each contract is on the sheet Assumptions."]
    if results.model is None:
        notes.append("No figures: the results were loaded without their model, which pricing needs.")
    else:
        if not priced:
            reports, priced = {"layers": LayerTotals()}, ["layers"]
            results = results.model.simulate(len(results), reports, seed=results.seed, sampling=results.sampling)
        for name in priced:
            table = pricing_sheet(results, name)
            sheet.table(["figures", *table.columns], table.itertuples())
            notes += table.attrs["notes"]
    sheet.notes(notes)


def _layer_term(terms: Description, term: str) -> Any:
    if term == "reinstatements" and term in terms and isinstance(rates := terms[term], list | None):
        return "unlimited, free" if rates is None else ", ".join(f"{100 * rate:g}%" for rate in rates) or "none"
    return _value(terms.get(term))


def _value(described: Any) -> Any:
    if described in (None, [], {}):
        return None
    if isinstance(described, bool):
        return "yes" if described else "no"
    if isinstance(described, list) and all(isinstance(each, str) for each in described):
        return ", ".join(described)
    if isinstance(described, list | dict):
        return in_words(described)
    return "unlimited" if described == "inf" else described


def _terms(described: Description, component: object) -> Iterator[tuple[str, Any]]:
    own = {key: value for key, value in described.get("class", {}).items() if "@code" not in str(value)}
    for term, value in (own | described).items():
        if term == "tags" and isinstance(value, list) and all(isinstance(pair, list) for pair in value):
            value = [f"{pair[0]}: {pair[-1]}" for pair in value]
        elif isinstance(value, dict) and value.get("@") in _TABLES:
            caption = repr(getattr(component, term))[1:-1] if component else value["@"]
            value = f"{caption}; digest {fingerprint(value)[:8]}"
        if term not in ("name", "class") and not term.startswith("@") and _value(value) is not None:
            yield term.replace("_", " ").strip(), _value(value)


def _assumptions(sheet: "Sheet", results: Results) -> None:
    rows: list[tuple[Any, ...]] = []
    if (model := results.description) is not None:
        rows.append(("model", "horizon, in years", model["horizon"]))
        rows += [("", "start", model["start"])] * (model["start"] is not None)
        rows.append(("", "fingerprint", fingerprint(model)))
        for name, described in model["components"].items():
            rows.append((name, "type", described["@"]))
            rows += [("", *term) for term in _terms(described, results.model and results.model[name])]
    run = {"realizations": len(results), "seed": str(results.seed), "sampling": results.sampling, **results.versions}
    reports = {name: column.description for name, column in results.columns.items()}
    for part, entries in (("reports", reports), ("run", run)):
        rows += [("" if at else part, *entry) for at, entry in enumerate(entries.items())]
    sheet.table(["part", "term", "value"], rows, labels=3)
