"""How a realization that goes wrong says so. This module is never compiled."""

from timeline.errors import ModelError, RunawayError


def answer_signals() -> None:
    """Python handles Ctrl-C on entering an interpreted function, so compiled loops call this one."""


def time_runs_back(source: str, now: float, time: float) -> ModelError:
    return ModelError(f"{source!r}: a scheduled time must be now ({now}) or later, got {time}")


def too_many_events(source: str, limit: int) -> RunawayError:
    return RunawayError(
        f"{source!r}: a realization must have at most max_events={limit:,} events or alarms, got more. Look for "
        "a rate that explodes or an alarm that never stops; if the model is right, raise Model(max_events=...)"
    )


def endless_cascade(source: str, limit: int) -> RunawayError:
    return RunawayError(
        f"{source!r}: a cascade must have at most max_cascade={limit:,} events, got more. Look for components "
        "that answer each other for ever; if the model is right, raise Model(max_cascade=...)"
    )


def add_whereabouts(error: Exception, index: int, time: float, source: str, doing: str) -> None:
    """Say where in the simulation an error arose, leaving its type and traceback as they are."""
    error.add_note(f"In realization {index}, at time {time:.7f}, while {source!r} was {doing}.")
