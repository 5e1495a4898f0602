"""What goes on the page, and writing it."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np

from reports.export.contents import add_assumptions, add_layers
from reports.page import roles
from reports.page.sections import Section, picture
from reports.page.years import explorer_data, usual_years
from reports.plots.batch import plot_convergence, plot_distribution, plot_exceedance, plot_surplus
from reports.plots.tower import plot_tower, tower_size, towers
from reports.plots.year import has_alternatives, plot_year
from reports.statistics import kinds
from reports.statistics.accounts import mean_statement
from reports.statistics.distributions import risk_measures
from reports.statistics.draws import Batch, Key
from reports.statistics.exceedance import return_periods
from timeline import ModelError, Results
from timeline.guards import WholeRule, import_extra, listed, refuse
from timeline.storage.atomic import FilePath, atomic_write, check_path

OWNER = "write_page"
MOST_YEARS = 12
MOST_OPEN_ROWS = 12
WIDE, HALF = (11.0, 4.2), (6.4, 3.9)


def write_page(
    results: Results,
    path: FilePath,
    *,
    title: str | None = None,
    curves: Key | Iterable[Key] | None = None,
    years: Mapping[str, int] | Iterable[int] | None = None,
    rank_by: Key | None = None,
    tail: str | None = None,
) -> None:
    """Write one `.html` file that needs no network: summary, curves, layers, an explorer of years, and assumptions.

    curves: the reports to draw; by default those named gross and net, or else the default of `rank_by`.
    years: the realizations to explore, by number or as `{label: number}`; by default the worst, the 1 in 200 and
        the median of `rank_by`.
    rank_by: by default the report named net, or else a surplus, or else a loss.
    tail: 'upper' if its high values are the bad ones; 'lower', the default for a `Surplus`, if its low ones are.
    """
    batch = Batch(OWNER, results, 0.95)
    if check_path(OWNER, path).suffix.lower() not in (".html", ".htm"):
        refuse(OWNER, "path", "end in .html", str(path))
    if title is not None and not isinstance(title, str):
        refuse(OWNER, "title", "be text", title)
    if tail not in (None, "upper", "lower"):
        refuse(OWNER, "tail", "be 'upper' (for losses) or 'lower' (for profit or surplus)", tail)
    if years is not None and (rank_by is not None or tail is not None):
        refuse(OWNER, "rank_by and tail", "be left out when years are given", rank_by or tail)
    if results.model is None and (years or rank_by or tail):
        refuse(OWNER, "results", "have their model for years to be explored", None, " (use Results.load(path, model))")
    chosen = None if years is None else _checked_years(results, years)
    ranking = roles.leading(results) if rank_by is None else rank_by
    if rank_by is not None:
        batch.one(rank_by)
    drawn = None if curves is None else batch.keys(curves)
    for key in drawn or ():
        next(batch.each(key))
    jinja = import_extra("jinja2", "plots")
    import_extra("matplotlib", "plots")

    with atomic_write(path) as scratch:
        explorer, assumptions = Section("Years"), Section("Assumptions")
        explored = _explore(explorer, batch, chosen, ranking, tail)
        add_assumptions(assumptions, results)
        sections = [_summary(results), _curves(batch, drawn), _layers(results), explorer, assumptions]
        style, script = _asset("page.css"), _asset("explorer.js")
        environment = jinja.Environment(
            autoescape=True, undefined=jinja.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
        page = environment.from_string(_asset("page.html")).render(
            title=title or "Simulation results",
            run=_run(results),
            sections=sections,
            years=explored,
            style=style,
            script=script,
            policy=f"default-src 'none'; img-src data:; style-src '{_digest(style)}'; script-src '{_digest(script)}'",
        )
        scratch.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _asset(name: str) -> str:
    return files("reports.page").joinpath(name).read_text("utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _run(results: Results) -> str:
    words = f"{len(results):,} {'weighted ' * (results.weights is not None)}realization{'s' * (len(results) != 1)}"
    if (model := results.description) is not None:
        words += " of one year" if model["horizon"] == 1 else f" of {model['horizon']:g} years"
        words += f" from {str(model['start']).removesuffix('00:00:00').rstrip('T ')}" if model["start"] else ""
    return f"{words}, seed {results.seed}"


@contextmanager
def _or_say_why(section: Section, missing: str) -> Iterator[None]:
    """What these results cannot show is left out, with the reason."""
    try:
        yield
    except ModelError as error:
        section.notes([f"No {missing}: {str(error).partition(': ')[2]}"])


def _summary(results: Results) -> Section:
    section, table = Section("Summary"), results.summary().rename(columns={"se": "mean se"})
    owners = table.index.map({label: name for label, name, _ in results.samples()}).to_numpy()
    split = [name for name, column in results.columns.items() if column.cells is not None]
    if (plain := ~np.isin(owners, split)).any():
        section.frame(table[plain].rename_axis("report"))
    section.notes(["± is a standard error. Quantiles and TVaR are of the upper tail.", *table.attrs["notes"][1:]])
    if surpluses := [name for name in results if name not in split and kinds.is_surplus(results, name)]:
        with _or_say_why(section, "lower tails"):
            low = risk_measures(results, surpluses, tail="lower")
            section.frame(low.rename_axis(["lower tail of", "level"]))
            section.notes(["Beneath each figure is its 95% sampling interval.", *low.attrs["notes"][1:]])
    for name in split:
        statement = None
        if name in kinds.of_kind(results, "IncomeStatement"):
            with _or_say_why(section, f"statement of {name!r}"):
                statement = mean_statement(results, name)
                section.frame(statement, fold=f"{name}: the mean statement")
        if statement is None and name in owners and name not in kinds.of_kind(results, "LayerTotals"):
            parts = table[owners == name].rename_axis("report")
            is_open = len(parts) <= MOST_OPEN_ROWS and name in roles.gross_and_net(results)
            section.frame(parts, fold="" if is_open else f"{name}, part by part")
    return section


def _curves(batch: Batch, given: list[Key] | None) -> Section:
    section, results = Section("Curves"), batch.results
    leading = roles.leading(results)
    keys: list[Key] = given or [*roles.gross_and_net(results)] or ([leading] if leading else [])
    annual = []
    for key in keys:
        if given or not kinds.is_surplus(results, batch.name(key)):
            with _or_say_why(section, f"return periods for {key!r}"):
                return_periods(results, [key], 2)
                annual.append(key)
    if annual:
        with _or_say_why(section, "exceedance curves"):
            section.parts.append(picture(partial(plot_exceedance, results, annual), WIDE))
            _return_periods(section, results, annual)
    whole = [key for key in keys if isinstance(key, tuple) or results.columns[key].cells is None]
    if whole := whole or ([leading] if leading and not given else []):
        with _or_say_why(section, "distribution"):
            section.parts.append(picture(partial(plot_distribution, results, whole), HALF))
        if len(results) >= 200:
            with _or_say_why(section, "plot of convergence"):
                settling = leading if leading in whole else whole[0]
                section.parts.append(picture(partial(plot_convergence, results, settling), HALF))
    for name in results:
        if kinds.is_path(results, name):
            with _or_say_why(section, f"quantile lines of {name!r}"):
                section.parts.append(picture(partial(plot_surplus, results, name), WIDE))
    return section


def _return_periods(section: Section, results: Results, keys: list[Key]) -> None:
    """A row for each period, so that gross and net stand side by side."""
    table = return_periods(results, keys)
    rows: dict[float, list[Any]] = {}
    for (_, period), *figures in table.itertuples():
        rows.setdefault(period, [f"1 in {period:,}"]).extend(figures)
    labels = table.index.get_level_values(0)[:: len(rows)]
    endings = [column.removeprefix("loss").replace("TVaR", " TVaR") for column in table.columns]
    header = [label + ending for label in labels for ending in endings]
    section.table(["return period", *header], (row for row in rows.values() if not np.isnan(row[1::4]).all()))
    section.notes(["Beneath each figure is its 95% sampling interval.", *table.attrs["notes"][1:]])


def _layers(results: Results) -> Section:
    section, model = Section("Layers"), results.model
    if model is not None and towers(model):
        section.parts.append(picture(partial(plot_tower, model), tower_size(model)))
    with _or_say_why(section, "figures"):
        add_layers(section, results)
    return section


def _checked_years(results: Results, years: Mapping[str, int] | Iterable[int]) -> dict[str, int]:
    in_batch = WholeRule(f"be a whole number from 0 to {len(results) - 1}", lambda x: 0 <= x < len(results))
    if isinstance(years, Mapping):
        chosen = {str(label): in_batch.check(OWNER, f"years[{label!r}]", index) for label, index in years.items()}
    else:
        indices = [in_batch.check(OWNER, "each of years", index) for index in listed(OWNER, "years", years)]
        chosen = {f"Number {index:,}": index for index in indices}
    if len(chosen) > MOST_YEARS:
        refuse(OWNER, "years", f"number at most {MOST_YEARS}", len(chosen))
    return chosen


def _explore(
    section: Section, batch: Batch, chosen: dict[str, int] | None, ranking: Key | None, tail: str | None
) -> list[dict[str, Any]]:
    from timeline.display.table import figure

    results = batch.results
    if results.model is None:
        section.notes(["No years to explore: the results were loaded without their model, which a replay needs."])
        return []
    draws = None if ranking is None else batch.one(ranking)
    if chosen is None and draws is not None:
        name = batch.name(ranking)
        tail = tail or (
            "lower" if kinds.is_surplus(results, name) else "upper" if kinds.is_loss(results, name) else None
        )
        chosen = usual_years(draws, tail)
        section.notes(
            [f"Realizations are ranked by {draws.label!r}, {'lowest' if tail == 'lower' else 'highest'} first."]
        )
        if "1 in 200" not in chosen:
            section.notes([f"No 1 in 200: it is beyond what {len(results):,} realizations show."])
    years = []
    for label, index in ({"First": 0} if chosen is None else chosen).items():
        history = results.replay(index)
        drawing = picture(partial(plot_year, history), WIDE)
        value = "" if draws is None else f"{draws.label} {figure(float(draws.values[index]))}"
        data = explorer_data(history) | {"times": drawing.times, "end": results.model.horizon}
        years.append({"label": label, "value": value, "picture": drawing, "data": data})
    if years:
        section.notes(["A bar is a claim or a catastrophe at its final amount, on the day that it occurred."])
        if has_alternatives(results.model):
            section.notes(["Ceded and net losses here add up contracts that are alternatives, and mean little."])
    return years
