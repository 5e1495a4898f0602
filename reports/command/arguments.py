"""The command line and its help."""

import argparse
from collections.abc import Callable, Collection
from decimal import Decimal, InvalidOperation

from reports.command.outputs import WRITERS, ending
from timeline.kernel.sampling import SAMPLINGS
from timeline.storage.results_file import library_versions

_ABOUT = """\
Simulate, step through or replay the model in a Python file.

The file defines `model`, a timeline.Model, and `reports`, a dict such as
{"gross": Total("DPL")}. Its `if __name__ == "__main__":` block is not run."""

_EXAMPLES = """\
examples:
  timeline simulate insurer.py -n 1e5 --seed 1 -o run.parquet -o run.html
  timeline replay insurer.py run.parquet --largest net
  timeline step insurer.py --seed 1

`timeline COMMAND --help` lists a command's options.

exit status: 0 done; 1 a fault in the model, a file or the run; 2 a wrong
command line; 130 interrupted; 141 the output's reader went away"""


def whole_number(least: int) -> Callable[[str], int]:
    """It may be written 1e6, 1_000_000 or 1,000,000."""

    def read(text: str) -> int:
        first, *groups = text.split(",")
        try:
            number = Decimal(first + "".join(groups))
            if least <= number < 10**40 and number == int(number) and all(len(group) == 3 for group in groups):
                return int(number)
        except InvalidOperation:
            pass
        raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more, got {text!r}")

    return read


def probability(text: str) -> float:
    try:
        number = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 < number < 1:
            return float(number)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"must be between 0 and 1, as 0.995 or 99.5%, got {text!r}")


def _file(endings: Collection[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if ending(text) not in endings:
            raise argparse.ArgumentTypeError(f"must end in one of {', '.join(endings)}, got {text!r}")
        return text

    return read


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="timeline", description=_ABOUT, epilog=_EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    top.add_argument("--version", action="version", version=f"timeline-sim {library_versions()['timeline-sim']}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, about, add_options in (
        ("simulate", "run many realizations, print their summary and write files", _simulate),
        ("step", "go through one realization, event by event", _step),
        ("replay", "run one realization of saved results again, and show its events", _replay),
    ):
        command = commands.add_parser(name, help=about, description=f"{about.capitalize()}.", allow_abbrev=False)
        command.add_argument("file", metavar="FILE.py", help="the Python file that defines the model")
        add_options(command)
        command.add_argument("--model", default="model", metavar="NAME", help="the model's variable (default: model)")
        command.add_argument("--traceback", action="store_true", help="show an error's full Python traceback")
        command.set_defaults(refuse=command.error)
    return top


def _randomness(command: argparse.ArgumentParser) -> None:
    command.add_argument("--seed", type=whole_number(0), metavar="N", help="by default one is drawn, and shown")
    command.add_argument("--sampling", choices=SAMPLINGS, default="random", help="(default: random)")


def _simulate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("-n", "--realizations", type=whole_number(1), default=10_000, metavar="N", help="as 1e6 (default: 10,000)")
    _randomness(command)
    kinds = ".parquet results to replay, .csv a row for each realization, .xlsx a workbook, .html a page"
    add("-o", "--output", type=_file(WRITERS), action="append", default=[], metavar="FILE", help=f"{kinds}; repeatable")
    add("--title", help="of the page (default: the name of FILE.py)")
    add("--quantiles", type=probability, nargs="+", metavar="P", help="to print (default: 0.5 0.9 0.99 0.995)")
    add("--tvar", type=probability, nargs="+", metavar="P", help="levels of TVaR to print (default: 0.99)")
    add("--workers", type=whole_number(1), metavar="N", help="processes (default: every core, if the run is long)")
    add("--checkpoint", metavar="FOLDER", help="save progress here; the same command then resumes")
    add("-q", "--quiet", action="store_true", help="show no progress bar, and do not list the files written")


def _step(command: argparse.ArgumentParser) -> None:
    _randomness(command)
    command.add_argument("--index", type=whole_number(0), default=0, metavar="N", help="the realization (default: 0)")
    command.epilog = "Type `help` at the prompt for the stepper's commands. They may also be piped in, one a line."


def _replay(command: argparse.ArgumentParser) -> None:
    command.add_argument("results", metavar="RESULTS.parquet", help="written by `simulate -o` or Results.save")
    which = command.add_argument_group("which realization (give one; REPORT is a row of the summary)")
    add = which.add_mutually_exclusive_group(required=True).add_argument
    add("--index", type=whole_number(0), metavar="N", help="by its number, from 0")
    add("--largest", metavar="REPORT", help="where the report is greatest")
    add("--smallest", metavar="REPORT", help="where it is least")
    add("--quantile", nargs=2, metavar=("REPORT", "P"), help="where it is at its quantile: 0.995 is 1 in 200")
    add = command.add_argument_group("what to show (by default, every event and then the reports)").add_argument
    add("--code", action="append", help="only the events with this code; repeatable")
    add("--source", action="append", metavar="NAME", help="only those of this component; repeatable")
    add("--explain", type=whole_number(0), metavar="ID", help="one event's causes and arithmetic")
    add("--step", action="store_true", help="open the realization in the stepper")
    add("-o", "--output", type=_file([".csv", ".parquet"]), metavar="FILE", help="write the events: .csv or .parquet")
