"""Every command: its flags to the function of its name, and the result to a format and a place."""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import popcli
from popcli.api.caller import CALLER, Caller
from popcli.api.options import plot_format
from popcli.api.values import name
from popcli.cli.flags import FORMATS
from popcli.cli.interrupts import with_tidying_up
from popcli.cli.progress import progress
from popcli.cli.streams import complain, digested_stdin, wants_style, write_stdout
from popcli.errors import Refusal, UsageError
from popcli.report.files import check_targets, write_files
from popcli.wording import listed

if TYPE_CHECKING:
    from popcli.api.results import Report

UNREADABLE = 1
NO_ESTIMATE = 3
FORMAT_BY_ENDING = {
    ".json": "json",
    ".jsonl": "json",
    ".csv": "csv",
    ".html": "html",
    ".htm": "html",
}


def run(function: str, flags: dict[str, Any]) -> int:
    """Call the library's function with the flags that were given, and return the exit code."""
    given = {key: value for key, value in flags.items() if value not in (None, (), False)}
    path, plot = given.pop("output", "-"), given.pop("plot", None)
    table, keep_going = given.pop("table", None), given.get("keep_going", False)
    output_format = _format(given.pop("format", None), given.pop("json", False), table, path)
    if plot is not None:
        plot_format(plot)
    if plot is not None or output_format == "html":
        import logging

        logging.getLogger("matplotlib").setLevel(logging.ERROR)
    files = _expanded(given.pop("files", ()))
    targets = [each for each in (path, plot, given.get("save_replicates")) if each and each != "-"]
    check_targets(targets, [*(files or ["-"]), *filter(None, [given.get("group_data")])])

    from popcli.api.results import report_of

    if files:
        given["data"] = files if len(files) > 1 else files[0]
    piped = sys.stdin is not None and not sys.stdin.isatty()
    contents: dict[str, bytes] = {}
    token = CALLER.set(Caller(progress, contents.update, piped, plot and "--plot"))
    is_digested = output_format == "html" and sys.stdin is not None
    try:
        with digested_stdin() if is_digested else nullcontext(lambda: None) as digest_of_stdin:
            result = getattr(popcli, function)(**given)
        if plot:
            result.plot(plot)
    finally:
        CALLER.reset(token)
    report = report_of(result)
    if (digest := digest_of_stdin()) and report.call:
        report = replace(report, call=report.call.with_stdin(digest))
    text = _formatted(report, output_format, table, styled=path == "-" and wants_style())
    if path != "-":
        contents[path] = text.encode()
    code = _write_on_success(report, contents, keep_going)
    if path == "-":
        write_stdout(text, None if output_format == "table" else "utf-8")
    return code


def _format(asked: str | None, json: bool, table: str | None, path: str) -> str:
    asked = name("format", FORMATS).optional("--format", asked)
    if json and asked not in (None, "json"):
        raise UsageError(f"--json and --format {asked} ask for different formats. Give one.")
    implied = FORMAT_BY_ENDING.get(os.path.splitext(path)[1].lower())
    chosen = "json" if json else asked or implied
    if table is not None and chosen not in (None, "csv"):
        raise UsageError(f"--table picks a table for CSV, and this output is {chosen}.")
    return chosen or ("table" if table is None else "csv")


def _expanded(files: Sequence[str]) -> list[str]:
    """Windows' shells leave ~ and wildcards to the program."""
    if sys.platform != "win32":
        return list(files)
    from glob import glob

    patterns = map(os.path.expanduser, files)
    return [p for e in patterns for p in ([e] if os.path.exists(e) else sorted(glob(e)) or [e])]


def _write_on_success(report: "Report", contents: dict[str, bytes], keep_going: bool) -> int:
    """Write the output files, or say why not. Give the exit code."""
    from popcli.report.failures import failures, is_unread, why_unanswered

    for line in (unread := failures(report.outcomes, Refusal.with_examples)):
        complain(line)
    reason = "an input could not be read." if unread else why_unanswered(report.outcomes)
    has_estimate = any(getattr(each, "has_estimate", False) for each in report.outcomes)
    if not reason or (keep_going and has_estimate and not any(map(is_unread, report.outcomes))):
        with with_tidying_up():
            write_files(contents)
        return 0
    if contents:
        advice = " --keep-going writes the rest." if has_estimate and not unread else ""
        complain(f"{listed(list(contents))} not written: {reason}{advice}")
    return UNREADABLE if unread else NO_ESTIMATE


def _formatted(report: "Report", output_format: str, table: str | None, styled: bool) -> str:
    if output_format == "json":
        from popcli.report.records import as_json

        return as_json(report.command, report.outcomes)
    if output_format == "csv":
        from popcli.report.tables import csv_text

        return csv_text(*report.table(table))
    if output_format == "html":
        return report.html()
    from popcli.report.terminal import render

    return render(report.view(), styled)
