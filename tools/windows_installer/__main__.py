"""python -m tools.windows_installer --python EMBEDDABLE.zip -o xlforecast-setup.exe"""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from tools.windows_installer import nsis, payload

MEGABYTE = 1 << 20


@click.command()
@click.option(
    "--python",
    "embeddable",
    required=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="python.org's embeddable package of Python 3.11, for 64-bit Windows.",
)
@click.option("-o", "--output", default="xlforecast-setup.exe", type=click.Path(dir_okay=False, path_type=Path))
def main(embeddable: Path, output: Path) -> None:
    """Build the installer."""
    if output.suffix.lower() != ".exe":
        raise click.ClickException(f"{output}: give it a name that ends in .exe.")
    nsis.compiler()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "payload")
        payload.assemble(embeddable, folder)
        nsis.build(folder, output)
        installed = payload.size(folder)
    click.echo(f"{output}: {output.stat().st_size / MEGABYTE:.0f} MB, and {installed / MEGABYTE:.0f} MB installed")


main()
