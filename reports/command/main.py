"""The entry point: runs a command, and turns whatever stops it into a message and an exit status."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from reports.command.arguments import parser
from reports.command.faults import complain, say
from reports.command.replay import replay
from reports.command.simulate import simulate
from reports.command.stepper import step

COMMANDS = {"simulate": simulate, "step": step, "replay": replay}
FAILED, INTERRUPTED, BROKEN_PIPE = 1, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Gives the exit status. A wrong command line, and `--help`, leave through `SystemExit`."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments:
        parser().print_help(sys.stderr)
        return 2
    options = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot spell is no failure
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"timeline: warning: {message}")
            status = COMMANDS[options.command](options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it flushes on exit
        return BROKEN_PIPE
    except KeyboardInterrupt as interruption:
        if options.traceback:
            complain(interruption, in_full=True)
        say("timeline: interrupted")
        return INTERRUPTED
    except Exception as error:
        complain(error, options.traceback)
        return FAILED
    return status
