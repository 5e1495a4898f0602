"""`timeline step`: one realization at a prompt."""

import secrets
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

from reports.command.arguments import whole_number
from reports.command.faults import complain, say
from reports.command.model_file import ModelFile
from reports.command.values import report_values, value_table, worth_showing
from timeline import Event, ModelError, Realization
from timeline.display.events import event_table
from timeline.display.words import counted, day, when
from timeline.guards import refuse, suggest
from timeline.run.realization import WaitingList

MOST_EVENTS = 40
MOST_WAITING = 20

HELP = """\
next [N]               n  the next event and its cascade, N times; or just press Enter
to TIME | DATE         t  run up to 0.5 or 2026-07-01; events at that instant are still to come
to [CODE] [SOURCE]        run to the next such event: `to CPL`, `to CPL cat 1`, `to cat 1`
finish                 f  run to the horizon, and through the run-off
back                   b  undo the last of those moves
schedule [N]           s  the next N things waiting
state [NAME]              a contract's cessions and what is left of its terms; by default, every contract's
explain [ID]           x  an event's causes and arithmetic; by default, the last event's
effects [ID]              all that an event has led to so far
events [CODE] [SOURCE]    the events so far
reports                r  the file's reports so far
model                     the model's terms
help, quit          ?, q"""

_SHORT = {"n": "next", "t": "to", "f": "finish", "b": "back", "s": "schedule", "x": "explain", "r": "reports"}
_SHORT |= {"?": "help", "h": "help", "q": "quit", "exit": "quit", "step": "next", "": "next"}


def step(options: Namespace) -> int:
    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    file = ModelFile(options.file, options.model)
    stepper = Stepper(file, seed, options.index, options.sampling, options.traceback)
    print(f"Realization {options.index} of seed {seed}.")
    return stepper.run()


class Stepper:
    """A realization depends on its seed alone, so going back is running it again, less far."""

    def __init__(self, file: ModelFile, seed: int, index: int, sampling: str, traceback: bool) -> None:
        self._file = file
        self._model = file.model
        self._begin = partial(file.model.realize, seed, index, sampling=sampling)
        self._traceback = traceback
        self._run = self._begin()
        self._earlier: list[tuple[int, float]] = []  # the number of events, and the time, before each move
        self._with_argument: dict[str, Callable[[str], None]] = {
            "next": self._next,
            "to": self._to,
            "schedule": self._schedule,
            "state": self._state,
            "explain": self._explain,
            "effects": self._effects,
            "events": self._events,
        }
        self._plain: dict[str, Callable[[], None]] = {
            "finish": lambda: self._move(Realization.finish),
            "back": self._back,
            "reports": self._reports,
            "model": lambda: print(self._model),
            "help": lambda: print(HELP),
        }

    def run(self) -> int:
        """Obey commands until `quit` or the end of input. A script stops at its first mistake; a person carries on."""
        if sys.stdin is None:  # closed by the shell
            return 0
        at_terminal = sys.stdin.isatty()
        if at_terminal:
            with suppress(ImportError):
                import_module("readline")  # which gives `input` its editing keys
            print("Press Enter for the next event, or type `help`.")
        if opening := self._run.history:
            print(event_table(opening, self._model.calendar, MOST_EVENTS))
        while True:
            try:
                if not self._obey(self._read(at_terminal)):
                    return int(self._run.failed)
            except BrokenPipeError:
                raise
            except KeyboardInterrupt:
                if not at_terminal:
                    raise
                say("\nInterrupted. Type `quit` to leave.")
            except Exception as error:
                sys.stdout.flush()
                complain(error, self._traceback)
                if not at_terminal:
                    return 1

    def _read(self, at_terminal: bool) -> str:
        prompt = f"[{day(self._model.calendar, self._run.now) or f'{self._run.now:.4f}'}] "
        try:
            line = input(prompt if at_terminal else "")
        except (EOFError, OSError):
            print(end="\n" * at_terminal)
            return "quit"
        if not at_terminal:
            print(f"\n{prompt}{line}")
        return line

    def _obey(self, line: str) -> bool:
        word, _, argument = " ".join(line.split(None, 1)).strip().partition(" ")
        command = _SHORT.get(word.lower(), word.lower())
        if command in self._with_argument:
            self._with_argument[command](argument)
        elif command not in self._plain and command != "quit":
            hint = suggest(word, [*self._with_argument, *self._plain, "quit"])
            raise ModelError(f"there is no command {word!r}{hint}")
        elif argument:
            raise ModelError(f"{command}: nothing may follow it, got {argument!r}")
        elif command in self._plain:
            self._plain[command]()
        return command != "quit"

    def _move(self, move: Callable[[Realization], object]) -> None:
        if self._run.failed:
            raise ModelError("the realization stopped in the middle of an event; `back` returns to before that move")
        count, now = len(self._run.history), self._run.now
        try:
            move(self._run)
        finally:
            events = self._run.history[count:]
            if events or self._run.failed or self._run.now != now:
                self._earlier.append((count, now))
            if events:
                print(event_table(events, self._model.calendar, MOST_EVENTS))
        if self._run.finished:
            print(f"The realization is over, after {counted(count + len(events), 'event')}.")
        elif not events:
            print("No events.")

    def _next(self, argument: str) -> None:
        steps = _number("next", argument or "1", least=1)
        self._move(lambda run: all(run.step() for _ in range(steps)))

    def _to(self, argument: str) -> None:
        if not argument:
            raise ModelError("to: it needs a time, a date, a code or a component's name, as `to 0.5` or `to CPL`")
        if argument[0] in "0123456789.-" and argument not in self._model.catalogue.declarations:
            time: float | str = argument
            with suppress(ValueError):
                time = float(argument)
            self._move(lambda run: run.run_to(time))
        else:
            code, source = self._selection(argument)
            count = len(self._run.history)
            self._move(lambda run: run.run_to_next(code, source=source))
            if not self._run.history[count:].select(code, source=source):
                print("No such event came.")

    def _back(self) -> None:
        if not self._earlier:
            raise ModelError("back: the realization is at its start")
        run, (count, now) = self._begin(), self._earlier[-1]
        seen = len(run.history)
        while seen < count and (events := run.step()):
            seen += len(events)
        run.run_to(now)
        self._run, self._earlier = run, self._earlier[:-1]
        print(f"Back {when(self._model.calendar, run.now)}, after {counted(len(run.history), 'event')}.")

    def _schedule(self, argument: str) -> None:
        most, waiting = _number("schedule", argument or str(MOST_WAITING), least=1), self._run.schedule
        print(WaitingList.of(waiting[:most], self._model.calendar) or "Nothing is waiting.")
        if len(waiting) > most:
            print(f"... and {len(waiting) - most:,} more: `schedule {len(waiting)}` shows them all")

    def _state(self, argument: str) -> None:
        declarations = self._model.catalogue.declarations
        contracts = [name for name, each in declarations.items() if any(out.code == "CPL" for out in each.outputs)]
        names = [self._name(argument)] if argument else contracts or list(declarations)
        print(*map(self._run.state, names), sep="\n\n")

    def _explain(self, argument: str) -> None:
        print(self._run.history.explain(self._event("explain", argument)))

    def _effects(self, argument: str) -> None:
        found = {self._event("effects", argument).id}
        effects = []
        for event in self._run.history:
            if event.cause is not None and event.cause.id in found:
                found.add(event.id)
                effects.append(event)
        print(event_table(effects, self._model.calendar, None) if effects else "It has led to nothing so far.")

    def _events(self, argument: str) -> None:
        code, source = self._selection(argument) if argument else (None, None)
        print(self._run.history.select(code, source=source) or "No such event so far.")

    def _reports(self) -> None:
        now = None if self._run.finished else self._run.now
        reports = self._file.reports
        layout = [(name, each.cells(self._model), each.summarized) for name, each in reports.items()]
        values = worth_showing(report_values(reports, self._run.history, now), layout)
        print(value_table(values, "value" if now is None else "so far"))

    def _event(self, command: str, argument: str) -> Event:
        history = self._run.history
        if not history:
            raise ModelError(f"{command}: there has been no event yet")
        wanted = _number(command, argument.removeprefix("#"), least=0) if argument else history[-1].id
        if not history[0].id <= wanted <= history[-1].id:
            refuse(command, "the id", f"be that of an event so far, from {history[0].id} to {history[-1].id}", wanted)
        return history.causes(wanted)[0]

    def _name(self, text: str) -> str:
        """Names need no quotes, but may have them."""
        return text if text in self._model.catalogue.declarations else text.strip("'\"")

    def _selection(self, argument: str) -> tuple[str | None, str | None]:
        """A code, a component's name, or the one and then the other."""
        names = self._model.catalogue.declarations
        codes = {code for each in names.values() for out in each.outputs for code in (out.code, out.also) if code}
        if argument in codes:
            return argument, None
        if self._name(argument) in names:
            return None, self._name(argument)
        word, _, source = argument.partition(" ")
        if (code := word if word in codes else word.upper()) not in codes:
            raise ModelError(f"the model has no code or component {argument!r}{suggest(argument, [*codes, *names])}")
        return code, self._name(source.strip()) or None


def _number(command: str, text: str, least: int) -> int:
    try:
        return whole_number(least)(text)
    except ArgumentTypeError as error:
        raise ModelError(f"{command}: what follows it {error}") from None
