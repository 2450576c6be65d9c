"""`xlforecast calc`."""

from pathlib import Path

import click

from xlforecast.calculation.recalculating import Recalculated, recalculated
from xlforecast.calculation.workbook_file import WorkbookFile
from xlforecast.cells.values import Cell, CellError
from xlforecast.cli.shared import PATH, checked_output, command, json_option, output_option
from xlforecast.files.output import Output, write_bytes
from xlforecast.files.source import read_file
from xlforecast.hosts.extension import our_functions
from xlforecast.i18n import _
from xlforecast.reports.as_json import to_json

_FAILURES_SHOWN = 20


def commands() -> list[click.Command]:
    values = click.Option(
        ["--values", "as_values"], is_flag=True, help=_("Replace xlforecast's formulas by their results.")
    )
    alone = click.Option(
        ["--no-libreoffice"], is_flag=True, help=_("Never ask LibreOffice for a formula that xlforecast lacks.")
    )
    summary = _("Calculate a workbook that uses xlforecast's functions, with no spreadsheet.")
    output = output_option(_("The workbook to write. By default, beside the input."))
    return [command("calc", _calc, summary, click.Argument(["book"], type=PATH), output, json_option(), values, alone)]


def open_workbook(path: Path) -> WorkbookFile:
    return WorkbookFile.of(read_file(path), path, our_functions(path))


def _calc(book: Path, output: Path | None, as_json: bool, as_values: bool, no_libreoffice: bool) -> int:
    file = open_workbook(book)
    copy = Output.given(output, book.with_name(f"{book.stem}_calculated{file.suffix}"))
    # Excel refuses a workbook with macros under the other kind's name.
    checked_output(copy, book, file.suffix)
    result = recalculated(file, as_values, may_use_office=not no_libreoffice)
    write_copy(copy, result)
    if as_json:
        click.echo(to_json(_results(file, result) | {"written": str(copy.path)}))
    else:
        for line in (*result.notes, _("Cells calculated: {count}.", count=result.calculated)):
            click.echo(line)
        click.echo(_("Written: {path}", path=copy.path))
    return 1 if result.failed else 0


def _results(file: WorkbookFile, result: Recalculated) -> dict[str, object]:
    def plain(value: Cell) -> Cell:
        return value.text if isinstance(value, CellError) else value

    differences = [
        {
            "cell": file.book.cell_name(difference.key),
            "saved": plain(difference.saved),
            "calculated": plain(difference.calculated),
            "cause": difference.cause,
        }
        for difference in result.differences
    ]
    return {
        "calculated": result.calculated,
        "emptied": result.emptied,
        "differences": differences,
        "failed": [{"cell": cell, "reason": reason} for cell, reason in result.failed.items()],
        "warnings": result.warnings,
        "notes": result.notes,
    }


def write_copy(copy: Output, result: Recalculated) -> None:
    write_bytes(copy, result.content)
    failures = [f"{cell}: {reason}" for cell, reason in result.failed.items()]
    for line in (*result.warnings, *failures[:_FAILURES_SHOWN]):
        click.echo(line, err=True)
    if failures:
        text = _("Cells left with no value, until a spreadsheet calculates them: {count}.", count=result.emptied)
        click.echo(text, err=True)
