"""`xlforecast calc`."""

from pathlib import Path

import click

from xlforecast.cli.shared import PATH, checked_output, command, output_option
from xlforecast.files.output import Output, write_bytes
from xlforecast.hosts.extension import our_functions
from xlforecast.i18n import _
from xlforecast.solver.engine import FileCalculator
from xlforecast.solver.recalculating import Recalculated, recalculated

_PROBLEMS_SHOWN = 20


def commands() -> list[click.Command]:
    values = click.Option(
        ["--values", "as_values"], is_flag=True, help=_("Replace xlforecast's formulas by their results.")
    )
    summary = _("Calculate a workbook that uses xlforecast's functions, with no spreadsheet.")
    output = output_option(_("The workbook to write. By default, beside the input."))
    return [command("calc", _calc, summary, click.Argument(["book"], type=PATH), output, values)]


def _calc(book: Path, output: Path | None, as_values: bool) -> int:
    calculator = FileCalculator(book, our_functions(book))
    copy = Output.given(output, book.with_name(f"{book.stem}_calculated{calculator.suffix}"))
    # Excel refuses a workbook with macros under the other kind's name.
    checked_output(copy, book, calculator.suffix)
    result = recalculated(calculator, as_values=as_values)
    write_copy(copy, result)
    click.echo(_("Cells calculated: {count}.", count=result.calculated))
    click.echo(_("Written: {path}", path=copy.path))
    return 1 if result.problems else 0


def write_copy(copy: Output, result: Recalculated) -> None:
    write_bytes(copy, result.content)
    for problem in result.problems[:_PROBLEMS_SHOWN]:
        click.echo(problem, err=True)
    if result.problems:
        text = _("Cells left with no value, until a spreadsheet calculates them: {count}.", count=result.emptied)
        click.echo(text, err=True)
