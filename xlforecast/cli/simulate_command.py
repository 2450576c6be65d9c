"""`xlforecast simulate`."""

from pathlib import Path
from typing import Any

import click

from xlforecast.calculation.variations import parse_variation
from xlforecast.cells.scalars import read_count, read_scalar
from xlforecast.cli.calc_command import open_workbook
from xlforecast.cli.report_commands import deliver, report_output
from xlforecast.cli.shared import PATH, command, json_option, output_option
from xlforecast.i18n import _
from xlforecast.reports.kinds.simulation import simulation_report
from xlforecast.simulation.request import DEFAULT_TRIALS, Request
from xlforecast.simulation.simulating import simulate


def commands() -> list[click.Command]:
    return [
        command(
            "simulate",
            _simulate,
            _("Run a Monte Carlo simulation of a workbook whose inputs are DRAW_ functions or RAND."),
            click.Argument(["book"], type=PATH),
            click.Option(
                ["--cell", "cells"],
                multiple=True,
                required=True,
                metavar="CELL",
                help=_("An output: a cell, a range or a name, such as Model!B9. May be repeated."),
            ),
            output_option(_("The workbook to write. By default, beside the input.")),
            json_option(),
            click.Option(
                ["--trials"],
                default=str(DEFAULT_TRIALS),
                metavar="N",
                help=_("How many trials to run. By default, 10,000."),
            ),
            click.Option(
                ["--seed"],
                type=click.IntRange(0),
                default=0,
                help=_("Another whole number gives other random numbers."),
            ),
            click.Option(["--target"], metavar="X", help=_("Give the chances of being below and above this value.")),
            click.Option(
                ["--vary"],
                multiple=True,
                metavar="CELL=VALUES",
                help=_("Compare the values of a decision on the same draws, such as B2=10:50:10. May be repeated."),
            ),
        )
    ]


def _simulate(book: Path, output: Path | None, as_json: bool, **options: Any) -> None:
    result = report_output(output, book, "simulated") if output or not as_json else None
    request = Request(
        options["cells"],
        read_count(options["trials"], "trials"),
        options["seed"],
        None if options["target"] is None else read_scalar(options["target"], "target"),
        list(map(parse_variation, options["vary"])),
    )
    deliver(simulation_report(simulate(open_workbook(book), request), book.name), result, as_json)
