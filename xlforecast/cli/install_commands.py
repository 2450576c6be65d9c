"""`xlforecast install`, `uninstall` and `doctor`."""

import platform
import sys
from pathlib import Path
from types import ModuleType

import click

from xlforecast.cli.shared import command, output_option
from xlforecast.errors import Refusal
from xlforecast.files.output import Output, write_bytes
from xlforecast.hosts import installers
from xlforecast.hosts.installers import HOSTS
from xlforecast.i18n import _
from xlforecast.version import __version__


def commands() -> list[click.Command]:
    host = click.Argument(["host"], type=click.Choice(HOSTS), required=False)
    build_only = click.Option(["--build-only"], is_flag=True, help=_("Write the add-in file without installing it."))
    output = output_option(_("With --build-only, the file to write."))
    return [
        command(
            "install", _install, _("Set up the add-in for Excel, Calc, or whichever is here."), host, build_only, output
        ),
        command("uninstall", _uninstall, _("Remove the add-in."), host),
        command("doctor", _doctor, _("Check the installation, and say how to mend it."), host),
    ]


def _installers(host: str | None) -> list[ModuleType]:
    found = [installers.installer(host)] if host else installers.present_installers()
    if not found:
        raise Refusal(_("Neither Excel nor LibreOffice was found. Name one, or use reports, which need neither."))
    return found


def _install(host: str | None, build_only: bool, output: Path | None) -> None:
    if (build_only and not host) or (output and not build_only):
        raise Refusal(_("To write the add-in file, run: xlforecast install excel --build-only -o xlforecast.xlam"))
    for installer in _installers(host):
        if not build_only:
            click.echo(installer.install())
            continue
        path = output or Path(installer.FILE_NAME)
        if path.suffix.lower() != (suffix := Path(installer.FILE_NAME).suffix):
            raise Refusal(_("{path}: give it a name that ends in {suffix}.", path=path, suffix=suffix))
        write_bytes(Output(path, is_named=output is not None), installer.build())
        click.echo(_("Written: {path}", path=path))


def _uninstall(host: str | None) -> None:
    for installer in _installers(host):
        click.echo(installer.uninstall())


def _doctor(host: str | None) -> int:
    click.echo(f"xlforecast {__version__}, Python {platform.python_version()}, {sys.executable}")
    faults = 0
    for name in [host] if host else HOSTS:
        [installer] = _installers(name)
        if not (host or installer.is_present()):
            click.echo(_("{name} was not found. Reports and the command line work without it.", name=installer.NAME))
            # Not every edition of Excel registers itself, and the Windows installer sets it up regardless.
            if not (name == "excel" and installer.is_set_up()):
                continue
        click.echo(installer.NAME)
        for check in installer.diagnose():
            click.echo(f"  {'!!' if check.remedy else 'ok'}  {check.sentences}")
            faults += bool(check.remedy)
    return 1 if faults else 0
