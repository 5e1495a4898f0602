"""What the command says when something goes wrong: the user's own lines and the message, with no traceback."""

import linecache
import sys
import sysconfig
import traceback
from pathlib import Path
from types import FrameType

from reports.command.model_file import MODULE
from timeline import ModelError, RunawayError, WorkerError

MOST_LINES = 4
_PACKAGES = ("timeline", "generators", "contracts", "reports")
_EXPLAINED = (ModelError, RunawayError, WorkerError)
_EXPECTED = (*_EXPLAINED, OSError, ImportError, SyntaxError, MemoryError)


def say(message: str) -> None:
    """Tell the user something that is no part of the output."""
    print(message, file=sys.stderr, flush=True)


def complain(error: BaseException, in_full: bool) -> None:
    if in_full:
        traceback.print_exception(error)
        return
    places = _users_lines(error)
    lines = [f"timeline: error: {_message(error)}", *places]
    # The command has no prompt at which to pick up a batch's partial results.
    lines += [note for note in getattr(error, "__notes__", ()) if "sys.last_value" not in note]
    if not places and not isinstance(error, _EXPECTED):
        lines.append("This may be a fault in timeline-sim. Add --traceback to see where it arose.")
    say("\n".join(lines))


def _message(error: BaseException) -> str:
    if isinstance(error, _EXPLAINED):
        return str(error)
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return ": ".join(filter(None, [type(error).__name__, text]))


def _users_lines(error: BaseException) -> list[str]:
    places = [
        _place(frame.f_code.co_filename, line, frame.f_code.co_name)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if _is_users(frame)
    ]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places.append(_place(error.filename, error.lineno, "<module>"))
    if not places and error.__cause__ is not None:
        return _users_lines(error.__cause__)
    return list(dict.fromkeys(places))[-MOST_LINES:]


def _place(file: str, line: int, function: str) -> str:
    linecache.checkcache(file)
    within = "" if function == "<module>" else f", in {function}"
    return f"  {file}, line {line}{within}\n    {linecache.getline(file, line).strip()}".rstrip()


def _is_users(frame: FrameType) -> bool:
    module, path = frame.f_globals.get("__name__", ""), Path(frame.f_code.co_filename)
    if module.partition(".")[0] in _PACKAGES or not path.is_file():
        return False
    installed = path.is_relative_to(sysconfig.get_path("stdlib")) or {"site-packages", "dist-packages"} & {*path.parts}
    return module == MODULE or not installed
