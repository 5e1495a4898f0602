"""What a document says of a batch, whatever its format: return periods, layers and assumptions."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

import attrs

from reports.events.layers import LayerTotals
from reports.statistics.exceedance import return_periods
from reports.statistics.kinds import of_kind
from reports.statistics.pricing import pricing_sheet
from timeline import Model, ModelError, ModelWarning, Results, Select
from timeline.display.terms import terms_of, written
from timeline.storage.description import Description, fingerprint
from timeline.storage.differences import in_words

QUIETLY_RUN_AGAIN = 10_000  # realizations
_RATIOS = ("share", "loss on line", "rate on line", "balancing rate on line")
_TABLES = ("ClaimsListing", "EventLossTable", "YearLossTable")
_LAYER_TERMS = (
    "covers",
    "limit",
    "retention",
    "aggregate_retention",
    "aggregate_limit",
    "share",
    "premium",
    "reinstatements",
    "inuring",
)


class Section(Protocol):
    def table(self, header: Sequence[Any], rows: Iterable[Sequence[Any]], labels: int = 1, exact: bool = False) -> None:
        """The first `labels` columns name a row. `exact` shows each number as it is, not rounded like its row."""

    def notes(self, notes: Iterable[str]) -> None: ...


def holds_ratios(header: Sequence[Any], row: Sequence[Any]) -> bool:
    """Whether a row of the layers' tables is read as percentages."""
    return header[0] in ("terms", "figures") and (row[0] in _RATIOS or row[0].startswith("chance"))


def add_return_periods(sheet: Section, results: Results, names: list[str], periods: tuple[float, ...]) -> None:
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


def add_layers(sheet: Section, results: Results) -> None:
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
    notes = ["The other terms of each contract are under Assumptions."]
    if results.model is None:
        notes.append("No figures: the results were loaded without their model, which pricing needs.")
    else:
        if not of_kind(results, "LayerTotals"):
            results = _run_again(results, results.model)
            notes.append(
                "The results hold no LayerTotals(), so the same realizations were run again for these figures."
            )
        for name in of_kind(results, "LayerTotals"):
            table = pricing_sheet(results, name)
            sheet.table(["figures", *table.columns], table.itertuples())
            notes += table.attrs["notes"]
    sheet.notes(notes)


def _run_again(results: Results, model: Model) -> Results:
    results.replay(0)  # which refuses a model that no longer gives what it gave
    if len(results) > QUIETLY_RUN_AGAIN:
        message = (
            f"running all {len(results):,} realizations again to price the layers; "
            "to spare that, put LayerTotals() among the reports"
        )
        warnings.warn(message, ModelWarning, stacklevel=4)
    return model.simulate(len(results), {"layers": LayerTotals()}, seed=results.seed, sampling=results.sampling)


def _layer_term(terms: Description, term: str) -> Any:
    if term == "reinstatements" and term in terms and isinstance(rates := terms[term], list | None):
        if rates is None and terms.get("aggregate_limit") not in (None, "inf"):
            return "free, up to the aggregate limit"
        return "unlimited, free" if rates is None else ", ".join(f"{100 * rate:g}%" for rate in rates) or "none"
    return _value(terms.get(term))


def _value(described: Any) -> Any:
    if described in (None, [], {}):
        return None
    if isinstance(described, bool):
        return "yes" if described else "no"
    if isinstance(described, list) and all(isinstance(each, str) for each in described):
        return ", ".join(described)
    if isinstance(described, dict) and described.get("@") == "Select":
        tags = [
            f"{key}: {' or '.join(map(str, values)) if isinstance(values, list) else in_words(values)}"
            for key, values in described["tags"]
        ]
        floor = [] if described["above"] == "-inf" else [f"above {in_words(described['above'])}"]
        return "; ".join(filter(None, [_value(described["codes"]), _value(described["sources"]), *tags, *floor]))
    if isinstance(described, list | dict):
        return in_words(described)
    return "unlimited" if described == "inf" else described


def _without_defaults(described: Any, term: Any) -> Any:
    """The description of a term, less those of its own terms that are at their defaults."""
    if isinstance(described, list) and isinstance(term, list | tuple) and len(described) == len(term):
        return [_without_defaults(*pair) for pair in zip(described, term, strict=True)]
    if isinstance(term, Select) and term.sources and written(term) == repr(term.sources[0]):
        return term.sources[0]  # a level, which was given by its name
    if not isinstance(described, dict) or not attrs.has(type(term)) or described.get("@") in ("Select", *_TABLES):
        return described
    given = terms_of(term)
    left_out = {each.alias for each in attrs.fields(type(term)) if each.init and each.repr} - {*given, "name"}
    terms = {key.removeprefix("_"): value for key, value in described.items()}
    return {key: _without_defaults(value, given.get(key)) for key, value in terms.items() if key not in left_out}


def _terms(described: Description, component: object) -> Iterator[tuple[str, Any]]:
    own = {key: value for key, value in described.get("class", {}).items() if "@code" not in str(value)}
    for term, value in (own | _without_defaults(described, component)).items():
        if term == "tags" and isinstance(value, list) and all(isinstance(pair, list) for pair in value):
            value = [f"{pair[0]}: {pair[-1]}" for pair in value]
        elif isinstance(value, dict) and value.get("@") in _TABLES:
            caption = repr(getattr(component, term))[1:-1] if component else value["@"]
            value = f"{caption}; digest {fingerprint(value)[:8]}"
        if term not in ("name", "class") and not term.startswith("@") and _value(value) is not None:
            yield term.replace("_", " ").strip(), _value(value)


def add_assumptions(sheet: Section, results: Results) -> None:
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
    if results.model is not None:
        sheet.notes(["A term that is not listed is at its default."])
