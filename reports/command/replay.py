"""`timeline replay`."""

import math
from argparse import ArgumentTypeError, Namespace

import numpy as np

from reports.command.arguments import probability
from reports.command.faults import say
from reports.command.model_file import ModelFile
from reports.command.outputs import check_writable
from reports.command.stepper import Stepper
from reports.command.values import report_values, value_table, worth_showing
from reports.export.events import write_events
from timeline import History, ModelError, Results
from timeline.display.words import counted
from timeline.guards import refuse, suggest


def replay(options: Namespace) -> int:
    _check(options)
    file = ModelFile(options.file, options.model)
    results = Results.load(options.results, file.model)
    index, reason = _choose(results, options)
    history = results.replay(index)
    saved = {label: float(sample.values[index]) for label, _, sample in results.samples()}
    _verify(file, results, history, saved)
    saved = worth_showing(saved, [(name, each.cells, each.summarized) for name, each in results.columns.items()])
    heading = f"Realization {index} of seed {results.seed}{reason}: {counted(len(history), 'event')}."
    if options.step:
        print(heading)
        return Stepper(file, results.seed, index, results.sampling, options.traceback).run()
    if options.explain is not None:
        print(history.explain(options.explain))
        return 0
    events = history.select(options.code, source=options.source)
    if options.output:
        write_events(events, options.output)
        say(f"Wrote {options.output}")
        print(heading, value_table(saved, "value"), sep="\n\n")
    else:
        print(heading, events or "No such event.", value_table(saved, "value"), sep="\n\n")
    return 0


def _check(options: Namespace) -> None:
    if options.step + (options.explain is not None) + bool(options.code or options.source or options.output) > 1:
        options.refuse("--step and --explain go with no other choice of what to show")
    if options.quantile:
        try:
            options.quantile[1] = probability(options.quantile[1])
        except ArgumentTypeError as error:
            options.refuse(f"argument --quantile: P {error}")
    check_writable([options.output] if options.output else [], [options.results])


def _choose(results: Results, options: Namespace) -> tuple[int, str]:
    """The realization, and why it is that one. Of equals, the first."""
    if options.index is not None:
        return options.index, ""
    label, level = options.quantile or (options.smallest if options.largest is None else options.largest, None)
    samples = {each: sample for each, _, sample in results.samples()}
    if label not in samples:
        if label in results.columns:
            first = next(each for each, name, _ in results.samples() if name == label)
            refuse(options.results, "a split report", f"be given with a cell, as {first!r}", label)
        refuse(options.results, "the report", "be a row of its summary", label, suggest(label, samples))
    sample = samples[label]
    if undefined := np.isnan(sample.values).sum():
        raise ModelError(f"{label!r} is undefined in {undefined:,} realizations, so they cannot be ranked by it")
    if options.largest is not None:
        return int(sample.values.argmax()), f", with the largest {label!r}"
    if level is None:
        return int(sample.values.argmin()), f", with the smallest {label!r}"
    if not sample.resolves(level):
        refuse(options.results, "the quantile", f"be one that {len(results):,} realizations can show", level)
    return int((sample.values == sample.var(level)).argmax()), f", at the {100 * level:.10g}% quantile of {label!r}"


def _verify(file: ModelFile, results: Results, history: History, saved: dict[str, float]) -> None:
    """Loading has compared the terms and code. This catches what they read from elsewhere."""
    written = {name: column.description for name, column in results.columns.items()}
    reports = file.reports if file.has_reports else {}
    unchanged = {name: report for name, report in reports.items() if written.get(name) == repr(report)}
    for label, value in report_values(unchanged, history).items():
        then = saved.get(label, value)
        if not (math.isclose(value, then, rel_tol=1e-9, abs_tol=1e-9) or (math.isnan(value) and math.isnan(then))):
            raise ModelError(
                f"the replay does not match the saved results: {label!r} was {then!r} in realization "
                f"{history.realization}, and is now {value!r}. The report, or what the model reads, has changed"
            )
