"""`timeline simulate`."""

import re
import secrets
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from reports.command.faults import complain, say
from reports.command.model_file import ModelFile
from reports.command.outputs import WRITERS, check_writable, ending
from timeline import Results
from timeline.batch.checkpoint import saved_seed


def simulate(options: Namespace) -> int:
    if options.title is not None and ".html" not in map(ending, options.output):
        options.refuse("--title is that of a page, so it needs -o FILE.html")
    check_writable(options.output, [options.file])
    results = _run(ModelFile(options.file, options.model), options)
    try:
        _print_summary(results, options)
    finally:  # the files are wanted even if nobody reads the summary
        failures = sum(not _write(results, path, options) for path in options.output)
    return 1 if failures else 0


def _run(file: ModelFile, options: Namespace) -> Results:
    seed = options.seed
    if seed is None and options.checkpoint is not None:
        seed = saved_seed(options.checkpoint)
    if seed is None:  # drawn here, so that a run which fails can be repeated
        seed = secrets.randbelow(10**9)
    try:
        return file.model.simulate(
            options.realizations,
            file.reports,
            seed=seed,
            workers=options.workers,
            progress=None if sys.stderr.isatty() and not options.quiet else False,
            sampling=options.sampling,
            checkpoint=options.checkpoint,
        )
    except KeyboardInterrupt as interruption:
        if (finished := getattr(interruption, "results", None)) is not None:
            say(f"\nStopped after {len(finished):,} of {options.realizations:,} realizations.")
            _print_summary(finished, options)
            if options.output:
                say(f"Not written: {', '.join(options.output)}.")
            say("The same command resumes it." if options.checkpoint else "With --checkpoint, a run can be resumed.")
        raise
    except Exception as error:
        if failed := re.search(r"^In realization (\d+)", "\n".join(getattr(error, "__notes__", ())), re.MULTILINE):
            words = ["timeline", "step", options.file, "--seed", str(seed), "--index", failed[1]]
            words += ["--sampling", options.sampling] * (options.sampling != "random")
            words += ["--model", options.model] * (options.model != "model")
            error.add_note(f"To watch it happen: {shlex.join(words)}")
        raise


def _print_summary(results: Results, options: Namespace) -> None:
    levels = {name: getattr(options, name) for name in ("quantiles", "tvar") if getattr(options, name)}
    print(results.summary(**levels), flush=True)


def _write(results: Results, path: str, options: Namespace) -> bool:
    """One file that cannot be written does not cost the others."""
    try:
        WRITERS[ending(path)](results, path, options.title or Path(options.file).stem)
    except Exception as error:
        error.add_note(f"{path} was not written.")
        complain(error, options.traceback)
        return False
    if not options.quiet:
        say(f"Wrote {path}")
    return True
