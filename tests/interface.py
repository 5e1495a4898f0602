"""The public interface, read from the code. `python tests/interface.py` writes docs/reference.md from it.

public_interface.json is what has been released. `--pin` adds to that file, and never takes from it.
"""

import argparse
import enum
import inspect
import json
import sys
from functools import cache

import pandas as pd
from support import PROJECT

import contracts
import generators as g
import reports as r
import timeline
from reports.command.arguments import parser
from timeline import codes

PINNED = PROJECT / "tests" / "public_interface.json"
REFERENCE = PROJECT / "docs" / "reference.md"
INTRODUCTION = """# Reference

Every public name, with its arguments; those after `*` go by keyword. `help(name)` says more. What is listed here, and
the options of [the command](command.md), keep working in every later release. So does reading a term back under the
name of its argument, as `layer.limit`, though it may have been put in a standard form; reports and `Select` do not
offer that. Anything else, including the modules inside each package, may change.
"""

# The library makes these, so their constructors are its own affair.
MADE = {"Claim", "Context", "Copula", "Digest", "Distribution", "Event", "History", "Realization", "Report"}
MADE |= {"Results", "Scheduled"}

BATCH = "summary replay extend realizations columns seed sampling model"
FIT = "best with_uncertainty parameters standard_errors covariance log_likelihood aic bic to_frame"
MEMBERS = {
    "Claim": "id occurred reported occurrence policy_limit policy_inception",
    "Component": "start rate on_arrival on_alarm on_event name emits listens tags after",
    "Context": "emit schedule alarm every cancel draw latest value_at so_far paid_by now horizon index calendar state "
    "stream rng",
    "Digest": f"largest smallest {BATCH}",
    "Event": "id time code amount source cause origin tags details claim",
    "History": "select causes explain to_frame model seed realization",
    "Model": "realize simulate summarize components horizon start calendar",
    "Phase": "LEVEL FLOW REVIEW",
    "Realization": "step run_to run_to_next state finish now schedule history finished failed model seed index",
    "Report": "evaluate",
    "Results": f"to_frame save load {BATCH} weights versions",
    "Scheduled": "time note cause count waiting",
    "WorkerError": "killed",
    "Copula": "sample draw",
    "Distribution": "of from_mean cdf sf pmf quantile isf moment limited_mean between scaled shifted capped sample "
    "midpoints mean variance sd cv skewness support whole tail_index",
    "AnnualCounts": "mixing_function",
    "Burr": "from_mean",
    "GeneralizedPareto": "from_mean",
    "Joint": "from_covariance from_draws sample",
    "Lives": "death_probabilities percentile",
    "MBBEFD": "swiss_re exposure_curve",
    "MortalityTable": "from_survivors",
    "Tenenbein": "c",
    "Surplus": "path minimum ruined ruin_time capital_needed dividends",
}

# Objects whose classes are not imported: what each is, and its members.
GIVEN = {
    "calendar": ("`model.calendar`", "time date every"),
    "stream": (
        "`context.stream`, whose methods take no arguments and give one standard draw",
        "uniform exponential normal",
    ),
    "waiting": ("An entry of `run.schedule`", "time source code amount cause"),
    "state": ("`run.state(name)`", "totals latest years"),
    "column": ("`results.columns[name]`", "description cells"),
    "frequency": ("Any [frequency](arrivals.md#closed-forms)", "expected_count count_variance count_probability"),
    "fit": ("What every `fit_` function gives", FIT),
    "conjugate_fit": ("What `fit_poisson` and `fit_exponential` add", "posterior predictive"),
    "mixed_fit": ("What `fit_mixed_poisson` adds", "mixing"),
    "seasonal_fit": ("What `fit_seasons` adds", "p_value"),
    "severity_fit": ("What `fit_severity` adds", "ground_up distance"),
    "ranking": ("What `rank_severities` gives, indexed by rank or family", "to_frame left_out"),
    "graduation": ("What `graduate` gives", "paid_by to_frame best with_uncertainty knots densities"),
    "percentile": ("What `Lives.percentile` gives", "actual mean below at_or_below standard_error realizations seed"),
    "listing": (
        "What `read_claims` gives",
        "between by_claim to_frame dates amounts reported paid policy_limits years",
    ),
    "event_table": ("What `read_event_loss_table` gives", "rate mean"),
    "year_table": ("What `read_year_loss_table` gives", "event_rates mean"),
    "triangle": ("What `read_triangle` gives", "pattern factors to_frame origins ages values"),
}


class Probe(timeline.Component):
    emits = "SET"

    def start(self, context):
        context.schedule(0.5, "SET", 1.0)
        SEEN.update(Context=context, Scheduled=context.alarm(0.5), stream=context.stream)

    def on_alarm(self, context, alarm):
        pass


SEEN = {}


@cache
def specimens():
    """An object of each kind, as attributes that are set in `__init__` cannot be seen on a class."""
    model = timeline.Model([g.FixedLosses("past", [0.1], [5]), Probe()])
    history, run = model.realize(1).finish(), model.realize(1)
    results = model.simulate(2, {"gross": r.Total("DPL")}, seed=1, self_check=False)
    times, amounts = [0.1, 0.2, 0.7, 1.5, 1.9], [10, 12, 19, 30, 90, 15]
    losses = pd.DataFrame({"Year": [1], "EventId": [1], "Loss": [5]})
    triangle = pd.DataFrame({"origin": [2020, 2021], "12": [1, 2], "24": [3, None]})
    return SEEN | {
        "Claim": history[0].claim,
        "Digest": model.summarize(2, results.reports, seed=1, self_check=False),
        "Event": history[0],
        "History": history,
        "Realization": run,
        "Results": results,
        "WorkerError": timeline.WorkerError("lost", True),
        "calendar": model.calendar,
        "waiting": run.schedule[0],
        "state": run.state("past"),
        "column": results.columns["gross"],
        "frequency": g.Contagion(1),
        "fit": g.fit_exponential(amounts),
        "conjugate_fit": g.fit_poisson(counts=[2]),
        "mixed_fit": g.fit_mixed_poisson(counts=[9, 21, 6, 14, 30]),
        "seasonal_fit": g.fit_seasons(times, (0, 2)),
        "severity_fit": g.fit_severity(amounts, g.Lognormal),
        "ranking": g.rank_severities(amounts, [g.Lognormal]),
        "graduation": g.graduate([0.3, 0.5, 0.2]),
        "percentile": g.Lives("lives", [1], q=0.1).percentile(1, realizations=10, seed=1),
        "listing": g.read_claims(pd.DataFrame({"date": ["2024-01-31"], "amount": [5]})),
        "event_table": g.read_event_loss_table(losses.drop(columns="Year").assign(Rate=0.1)),
        "year_table": g.read_year_loss_table(losses, years=1),
        "triangle": g.read_triangle(triangle),
    }


def arguments(function):
    """Each as `name`, `name=default`, `*name` or `**name`, with `*` before the keyword-only ones."""
    positional, by_keyword = [], []
    for each in inspect.signature(function).parameters.values():
        plain = type(each.default) in (int, float, str, bool, tuple, type(None))
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        prefix = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        if each.name == "owner":  # it and what follows only word an error
            break
        if each.name != "self":
            (by_keyword if each.kind >= each.KEYWORD_ONLY else positional).append(prefix + each.name + default)
    by_keyword.sort(key=lambda each: ("*" in each, "=" in each))
    return positional + ["*"] * any("*" not in each for each in by_keyword) + by_keyword


def members(name, kind, listed):
    """Each member, with its function if it is a method. One that is missing raises AttributeError."""
    specimen = specimens().get(name, kind)
    for member in listed.split():
        found = inspect.getattr_static(specimen, member)
        is_method = isinstance(found, classmethod | staticmethod) or (callable(found) and inspect.isroutine(found))
        # A stream's methods have no signature when compiled.
        yield member, getattr(specimen, member) if is_method and name != "stream" else None


def entries():
    """The section, name, arguments (None if it is not called) and summary of each entry, then its members."""
    for package in (timeline, g, contracts, r):
        for name in sorted(package.__all__):
            thing = getattr(package, name)
            fixed = inspect.isclass(thing) and issubclass(thing, BaseException | enum.Enum)
            called = callable(thing) and not fixed and name not in MADE
            about = "Whether the hot modules are running compiled." if name == "COMPILED" else summary(thing)
            listed = " ".join(shared_codes()) if thing is codes else MEMBERS.get(name, "")
            found = list(members(name, thing, listed))
            yield package.__name__, name, arguments(thing) if called else None, about, found
    for name, (about, listed) in GIVEN.items():
        yield "Other objects", name, None, f"{about}.", list(members(name, None, listed))


def shared_codes():
    return {name: code for name, code in vars(codes).items() if name.isupper() and isinstance(code, str)}


def summary(thing):
    assert inspect.getdoc(thing), f"{thing} has no docstring"
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split())


def interface():
    """Each public name, with its arguments, a code's text, or None."""
    found = {}
    for section, name, called, _, its_members in entries():
        path = name if name in GIVEN else f"{section}.{name}"
        found[path] = called
        found |= {f"{path}.{member}": method and arguments(method) for member, method in its_members}
    found |= {f"timeline.codes.{name}": code for name, code in shared_codes().items()}
    (commands,) = (action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, command in {"": parser(), **commands.choices}.items():
        flags = [flag for action in command._actions for flag in action.option_strings]
        found |= {" ".join(filter(None, ["timeline", name, flag])): None for flag in flags}
    return found


def reference():
    lines, sections = [INTRODUCTION.rstrip()], set()
    for section, name, called, about, its_members in entries():
        if section not in sections:
            sections.add(section)
            lines.append(f"\n## {section}\n")
        call = name if called is None else f"{name}({', '.join(called)})"
        lines.append(f"- {about}" if name in GIVEN else f"- `{call}`  \n  {about}")
        for member, method in its_members:
            if method:
                said = f"  \n    {summary(method)}" if inspect.getdoc(method) else ""
                lines.append(f"  - `.{member}({', '.join(arguments(method))})`{said}")
        if attributes := [f"`.{member}`" for member, method in its_members if not method]:
            lines.append(f"  - {', '.join(attributes)}")
    return "\n".join(lines) + "\n"


def breaks(released, now):
    """The released names that a program can no longer use as it did."""

    def still_works(was, new):
        if not isinstance(was, list) or not isinstance(new, list):
            return was == new
        positional = was[: was.index("*")] if "*" in was else [each for each in was if "*" not in each]
        added = set(new) - set(was)
        kept = new[: len(positional)] == positional and set(was) <= set(new)
        return kept and all("=" in each or "*" in each for each in added)

    return [name for name, was in released.items() if name not in now or not still_works(was, now[name])]


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
    if "--pin" in sys.argv:
        if broken := breaks(json.loads(PINNED.read_text()), interface()):
            sys.exit(f"Not pinned, as these released names would break: {', '.join(broken)}")
        pinned = (f" {json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items())
        PINNED.write_text("{\n" + ",\n".join(pinned) + "\n}\n")
