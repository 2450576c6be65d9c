"""Puts the commands together, and turns every failure into a message and an exit status."""

import os
from functools import partial

import click

from xlforecast.cli import batch, calculating, evaluating, inspecting, installing, interrupts, reporting, solving
from xlforecast.cli.shared import language_option, progress_bar
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.output import guarding_inputs
from xlforecast.functions import fault_message
from xlforecast.i18n import _
from xlforecast.version import __version__


def application() -> click.Group:
    group = click.Group(
        "xlforecast",
        commands=[
            *reporting.commands(),
            *inspecting.commands(),
            *evaluating.commands(),
            *solving.commands(),
            *calculating.commands(),
            *batch.commands(),
            *installing.commands(),
        ],
        params=[language_option()],
        help=_("Forecasting and optimisation for Excel, LibreOffice Calc and the command line."),
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    return click.version_option(__version__, prog_name="xlforecast", help=_("Show the version."))(group)


def run(arguments: list[str]) -> int:
    try:
        with progress_bar(), guarding_inputs(tell=partial(click.echo, err=True)):
            return application().main(arguments, prog_name="xlforecast", standalone_mode=False) or 0
    except click.ClickException as misuse:
        misuse.show()
        return misuse.exit_code
    except (click.Abort, KeyboardInterrupt):
        return interrupts.say_interrupted()
    except Unanswered as question:
        click.echo(question.with_option(), err=True)
    except Refusal as reason:
        click.echo(str(reason), err=True)
    except Exception as fault:
        if interrupts.was_interrupted():
            return interrupts.say_interrupted()
        if os.environ.get("XLFORECAST_DEBUG"):
            raise
        click.echo(fault_message(fault), err=True)
    return 1
