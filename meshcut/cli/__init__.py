"""The `meshcut` command.

Only `facts`, `selections` and `pieces` import NumPy and the library, and only a job imports them. So
`--help` and a mistyped option answer at once, and the process that hands out a batch stays small.
"""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from ..errors import InputError
from . import pick
from .interrupts import exiting_on_interrupt
from .job import Report, run_job
from .names import check_names
from .parser import parse
from .precompile import command as compile_command
from .precompile.ahead import compiling_ahead
from .startup import collecting_rarely
from .tables import text_of
from .terminal import ProgressBar, say

FAILED = 2
_BROKEN_PIPE = 141


def _complain(report: Report, quiet: bool) -> None:
    """A failure is one line, so it replaces the warnings that led up to it."""
    kind, messages = ("error", [report["error"]]) if "error" in report else ("warning", report["warnings"])
    if kind == "error" or not quiet:
        for message in messages:
            say(f"{kind}: {report['file']}: {message.removeprefix(report['file'] + ': ')}")


def _run_one(options: Namespace) -> int:
    with ProgressBar(options.quiet) as bar:
        report = run_job(options, 0, bar.show, announce=not options.quiet)
    _complain(report, options.quiet)
    if "error" in report:
        return FAILED
    text = json.dumps(report) if options.json else text_of(report)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return 0


def _run_many(options: Namespace) -> int:
    from .batch import Batch

    status = 0
    with Batch(options) as batch, ProgressBar(options.quiet) as bar:
        for done, report in enumerate(batch.reports(), 1):
            bar.hide()
            _complain(report, options.quiet)
            print(json.dumps(report), flush=True)
            bar.show("meshes", done, len(options.meshes))
            status = FAILED if "error" in report else status
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, or 2 if any input was bad. Ctrl-C exits with 130."""
    with exiting_on_interrupt(), collecting_rarely():
        try:
            options = parse(argv)
            if options.command == "pick":
                with compiling_ahead(["pick"]):
                    pick.serve(options)
                return 0
            if options.command == "compile":
                compile_command.run(options)
                return 0
            check_names(options)
            return _run_one(options) if len(options.meshes) == 1 and options.jobs is None else _run_many(options)
        except InputError as error:
            say(f"error: {error}")
            return FAILED
        except OSError as error:  # a job reports its own, so this comes from printing
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit would flush again
            if isinstance(error, BrokenPipeError):
                return _BROKEN_PIPE
            say(f"error: cannot write to standard output: {error.strerror}")
            return FAILED
