"""`xlforecast eval`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from xlforecast.cells.areas import Area
from xlforecast.cells.results import is_refusal
from xlforecast.cells.values import Cell, Rows, label
from xlforecast.cli.shared import PATH, cell_options, command
from xlforecast.errors import Refusal
from xlforecast.files.output import inert_text
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import open_source
from xlforecast.functions.formula import parse_formula
from xlforecast.i18n import _


def commands() -> list[click.Command]:
    arguments = [click.Argument(["formula"]), click.Argument(["file"], type=PATH, required=False)]
    return [
        command("eval", _evaluate, _("Print a formula's result over the cells of a file."), *arguments, *cell_options())
    ]


def _evaluate(formula: str, file: Path | None, **options: Any) -> None:
    call = parse_formula(formula)
    source = open_source(file, ReadOptions.among(options)) if file else None

    def lookup(area: Area) -> Rows:
        if source is None:
            raise Refusal(_("The formula refers to {cells}. Name the file that holds them.", cells=area.address))
        return source.cells(area)

    rows = call.run(lookup)
    if source and len(source.sheets) > 1:
        for note in source.notes:
            click.echo(note, err=True)
    if is_refusal(rows):
        raise Refusal(f"{rows[0][0]} {rows[1][0]}")
    click.echo("\n".join("\t".join(map(_text, row)) for row in rows))


def _text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return (
        label(cell) if isinstance(cell, datetime) else inert_text(label(cell)) if isinstance(cell, str) else str(cell)
    )
