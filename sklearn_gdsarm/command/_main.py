"""Read, fit, write and print."""

import argparse
import sys
from itertools import cycle

from .._messages import message_of
from .._report import Part, Prose, Section, join_text
from .._validation import quoted
from ..files._extend import extend_sheet
from ..files._write import write_sheet
from ._advice import joint_settings
from ._analysis import Analysis, analyse
from ._arguments import parse_arguments
from ._console import prepare_output, progress, say, width
from ._flags import in_file_rows, in_flags
from ._page import write_page
from ._sections import Report, compare_responses
from ._source import Source, load


def main() -> None:
    args = parse_arguments()
    source = None
    prepare_output()
    try:
        source = load(args)
        _run(args, source)
    except (OSError, ImportError, RuntimeError, TypeError, ValueError) as error:
        # What was left out of the file may be the cause.
        lines = source.lines if source else []
        sys.exit("\n".join([*lines, f"Error: {in_flags(message_of(error))}"]))


def _run(args: argparse.Namespace, source: Source) -> None:
    analyses, reports = [], []
    for outcome, goal in zip(source.sheet.outcomes, cycle(args.goal or [None])):
        try:
            analyses.append(analyse(args, source, outcome, goal))
        except ValueError as error:
            raise ValueError(
                in_file_rows(message_of(error), outcome.rows.tolist())
            ) from error
        with progress("Writing the report"):
            reports.append(Report(args, source, analyses[-1]))
    opening: list[Part] = [Prose(source.lines)]
    if len(analyses) > 1:
        opening.append(compare_responses(analyses))
        opening.append(Section("All the goals together", joint_settings(analyses)))

    written = [_write_runs(args, source, analyses[0])] if args.out else []
    if args.html:
        write_page(args.html, source.title, opening, reports)
        written.append(f"Wrote {args.html}")
    say(join_text(opening, width()))
    for report in reports:
        if len(reports) > 1:
            say("", report.name, "=" * len(report.name))
        say("", join_text(report.sections(), width()))
    if written:
        say("", *written)


def _write_runs(args: argparse.Namespace, source: Source, analysis: Analysis) -> str:
    sheet, runs = source.sheet, analysis.plan.runs if analysis.plan else {}
    columns = extend_sheet(sheet, runs, source.roles["block"])
    write_sheet(args.out, columns, sheet.decimals.delimiter, sheet.decimal)
    blank = [name for name in source.may_be_no_factors if columns[name][-1] is None]
    whose = ""
    if len(sheet.outcomes) > 1:
        whose = f", with the runs planned for {analysis.outcome.name}"
    return (
        f"Wrote {args.out}{whose}. Fill in "
        f"{quoted([*sheet.named('response'), *blank])}, and analyse it again."
    )
