"""`xlforecast calc`."""

from pathlib import Path

import click

from xlforecast.cli.shared import PATH, command, output_option
from xlforecast.errors import Refusal
from xlforecast.files.output import refuse_input_as_output, write_bytes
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
    path = copy_path(output or book.with_name(f"{book.stem}_calculated{calculator.suffix}"), book, calculator)
    result = recalculated(calculator, as_values=as_values)
    write_copy(path, result)
    click.echo(_("Cells calculated: {count}.", count=result.calculated))
    click.echo(_("Written: {path}", path=path))
    return 1 if result.problems else 0


def copy_path(path: Path, book: Path, calculator: FileCalculator) -> Path:
    """Excel refuses a workbook with macros under the other kind's name."""
    refuse_input_as_output(path, book)
    if path.suffix.lower() != calculator.suffix:
        raise Refusal(_("{path}: give it a name that ends in {suffix}.", path=path, suffix=calculator.suffix))
    return path


def write_copy(path: Path, result: Recalculated) -> None:
    write_bytes(path, result.content)
    for problem in result.problems[:_PROBLEMS_SHOWN]:
        click.echo(problem, err=True)
    if result.problems:
        text = _("Cells left with no value, until a spreadsheet calculates them: {count}.", count=result.emptied)
        click.echo(text, err=True)
