"""The public interface is permanent. docs/reference.md lists it; `python tests/test_interface.py` rewrites that page.

public_interface.json is what has been released. Add to it as the interface grows, and never take from it.
"""

import enum
import inspect
import json
import re
import sys
from pathlib import Path

import pytest

import contracts
import generators
import reports
import timeline

PACKAGES = (timeline, generators, contracts, reports)
PROJECT = Path(__file__).parent.parent
PINNED = PROJECT / "tests" / "public_interface.json"
REFERENCE = PROJECT / "docs" / "reference.md"

# The library makes these, so their constructors are its own affair.
MADE = {"Claim", "Context", "Digest", "Event", "History", "Realization", "Report", "Results", "Scheduled"}
METHODS = {
    "Component": "start rate on_arrival on_alarm on_event",
    "Context": "emit schedule alarm every cancel draw latest value_at so_far paid_by",
    "Digest": "summary largest smallest replay extend",
    "Distribution": "of cdf sf quantile isf moment limited_mean between scaled shifted capped midpoints",
    "History": "select causes explain to_frame",
    "Model": "realize simulate summarize",
    "Realization": "step run_to run_to_next state finish",
    "Report": "evaluate",
    "Results": "summary to_frame replay extend save load",
}
INTRODUCTION = """# Reference

Every public name, with its arguments; those after `*` go by keyword. `help(name)` says more. These names, and the
attributes and methods that the manual describes, keep working in every later release. Anything else, including the
modules inside each package, may change.
"""


def public():
    for package in PACKAGES:
        for name in sorted(package.__all__):
            thing = getattr(package, name)
            yield f"{package.__name__}.{name}", thing
            for method in METHODS.get(name, "").split():
                yield f"{package.__name__}.{name}.{method}", getattr(thing, method)


def parameters(name, thing):
    """Each as `name`, `name=default`, `*name` or `**name`, with `*` before the keyword-only ones."""
    fixed = inspect.isclass(thing) and (issubclass(thing, BaseException | enum.Enum) or inspect.isabstract(thing))
    if fixed or not callable(thing) or name.split(".")[-1] in MADE:
        return None
    shown, starred = [], False
    for each in inspect.signature(thing).parameters.values():
        if each.kind == each.KEYWORD_ONLY and not starred:
            shown.append("*")
        starred |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
        prefix = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        plain = type(each.default) in (int, float, str, bool, tuple, type(None))
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        if each.name not in ("self", "owner"):
            shown.append(prefix + each.name + default)
    return shown


def reference():
    lines = [INTRODUCTION.rstrip()]
    for name, thing in public():
        package, _, short = name.partition(".")
        if f"\n## {package}\n" not in lines:
            lines.append(f"\n## {package}\n")
        arguments = parameters(name, thing)
        call = short if arguments is None else f"{short}({', '.join(arguments)})"
        doc = "Whether the hot modules are running compiled." if name == "timeline.COMPILED" else inspect.getdoc(thing)
        assert doc, f"{name} has no docstring"
        summary = " ".join(doc.split("\n\n")[0].split())
        lines.append(f"{'  ' * ('.' in short)}- `{call}`  \n{'  ' * ('.' in short)}  {summary}")
    return "\n".join(lines) + "\n"


def test_every_released_call_still_works():
    now = {name: parameters(name, thing) for name, thing in public()}
    for name, released in json.loads(PINNED.read_text()).items():
        assert name in now
        if released is not None:
            positional = released[: released.index("*")] if "*" in released else released
            assert now[name][: len(positional)] == positional, name
            assert set(released) <= set(now[name]), name
            assert all("=" in added or "*" in added for added in set(now[name]) - set(released)), name


def test_every_public_name_is_pinned_and_in_the_reference():
    assert [name for name, _ in public()] == list(json.loads(PINNED.read_text()))
    assert REFERENCE.read_text("utf-8") == reference()


@pytest.mark.parametrize("page", [PROJECT / "README.md", *(PROJECT / "docs").rglob("*.md")], ids=lambda page: page.stem)
def test_the_manuals_links_and_tests_exist(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert (page.parent / target).exists(), target
    for file, test in re.findall(r"([\w/]+\.py)::(\w+)", text):
        assert f"def {test}(" in (PROJECT / "tests" / file).read_text("utf-8"), (file, test)


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
    if "--pin" in sys.argv:
        entries = (f" {json.dumps(name)}: {json.dumps(parameters(name, thing))}" for name, thing in public())
        PINNED.write_text("{\n" + ",\n".join(entries) + "\n}\n")
