"""What differs between two descriptions, in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from timeline.errors import ModelError
from timeline.storage.description import Description, describe_model

if TYPE_CHECKING:
    from timeline.model import Model

MOST_LISTED = 20


def differences(before: Any, now: Any) -> list[str]:
    """Lines such as `xs.limit: was 100,000, now 150,000`. None if the two have the same fingerprint."""
    return list(_compare(before, now, ""))


def require_same_model(owner: str, description: Description, model: "Model") -> None:
    """Refuse a model that is not the one described, and say how it differs."""
    if found := differences(description, describe_model(model)):
        more = [f"and {len(found) - MOST_LISTED} more"] if len(found) > MOST_LISTED else []
        heading = f"{owner}: model must be the one that gave these results, but it differs:"
        raise ModelError("\n  ".join([heading, *found[:MOST_LISTED], *more]))


def in_words(described: Any) -> str:
    """A description as it might have been typed."""
    if isinstance(described, list):
        return f"[{', '.join(map(in_words, described))}]"
    if not isinstance(described, dict):
        is_number = isinstance(described, int | float) and not isinstance(described, bool)
        return f"{described:,}" if is_number and abs(described) >= 10_000 else repr(described)
    if "@" not in described:
        return "{" + ", ".join(f"{key!r}: {in_words(value)}" for key, value in described.items()) + "}"
    if "length" in described and "digest" in described:
        return f"<{in_words(described['length'])} values, digest {described['digest'][:8]}>"
    if described["@"] in ("function", "class", "module") and "name" in described:
        return f"<{described['@']} {described['name'].strip('<>')}>"
    terms = {key: value for key, value in described.items() if key not in ("class", "family") and key[0] != "@"}
    return f"{described['@']}({', '.join(f'{key}={in_words(value)}' for key, value in terms.items())})"


def _short(described: Any) -> str:
    words = in_words(described)
    return words if len(words) <= 120 else words[:117] + "..."


def _compare(before: Any, now: Any, path: str) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict) and before.get("@") == now.get("@"):
        if "@" in before and "digest" in before and "digest" in now and before != now:
            resized = before.get("length") != now.get("length")
            yield f"{path}: " + (f"was {_short(before)}, now {_short(now)}" if resized else "its values have changed")
        else:
            yield from _compare_parts(before, now, path)
    elif isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        for at, pair in enumerate(zip(before, now, strict=True)):
            yield from _compare(*pair, f"{path}[{at}]")
    elif before != now or type(before) is not type(now):
        yield f"{path}: was {_short(before)}, now {_short(now)}"


def _compare_parts(before: Description, now: Description, path: str) -> Iterator[str]:
    for key in before | now:
        # These only group their contents, and a user does not know them by name.
        grouping = key == "class" or (key, path) == ("components", "") or (key == "uses" and "@code" in before)
        inner = path if grouping else f"{path}.{key.lstrip('@')}".lstrip(".")
        if key not in now:
            yield f"{inner}: is missing; it was {_short(before[key])}"
        elif key not in before:
            yield f"{inner}: is new: {_short(now[key])}"
        elif key == "@code" and before[key] != now[key]:
            pythons = [code.partition(":")[0] for code in (before[key], now[key])]
            unlike = f"its code was recorded under {pythons[0]} and cannot be compared under {pythons[1]}"
            yield f"{path}: {'its code has changed' if pythons[0] == pythons[1] else unlike}"
        else:
            yield from _compare(before[key], now[key], inner)
    if before.keys() == now.keys() and list(before) != list(now):
        yield f"{path or 'the entries'}: the order was {list(before)}, now {list(now)}"
