"""What kind of report a column of results holds. Saved results keep only its wording, so that is what is read."""

import re

from timeline import Results

_LOSS = re.compile(r"(Total|Largest)\(\[?'(DPL|DIL|CPL|CIL)'")
_SURPLUS = re.compile(r"Surplus\(.*\)(\.minimum)?")
_PATH = re.compile(r"Surplus\(.*\)\.path\([^()]*\)")


def of_kind(results: Results, kind: str) -> list[str]:
    return [name for name, column in results.columns.items() if column.description.startswith(f"{kind}(")]


def is_path(results: Results, name: str) -> bool:
    return bool(_PATH.fullmatch(results.columns[name].description))


def is_surplus(results: Results, name: str) -> bool:
    """Closing, least, or along its path."""
    return bool(_SURPLUS.fullmatch(results.columns[name].description)) or is_path(results, name)


def is_loss(results: Results, name: str) -> bool:
    return bool(_LOSS.match(results.columns[name].description))
