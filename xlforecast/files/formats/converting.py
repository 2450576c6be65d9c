"""Running LibreOffice on a private copy of a workbook, in a private profile, with macros and links off."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from xlforecast.errors import Refusal
from xlforecast.i18n import _

_SECONDS = 180
_SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="DisableMacrosExecution"><value>true</value></prop>
<prop oor:name="BlockUntrustedRefererLinks"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update"><prop oor:name="Link"><value>1</value></prop></item>
{more}</oor:items>"""
_ALWAYS_RECALCULATE = """<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>"""


def office_folders() -> list[Path]:
    """Where LibreOffice's programs may be."""
    folders = [Path(os.environ.get(name, "/"), "LibreOffice/program") for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
    folders += [
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
        *sorted(Path("/opt").glob("libreoffice*/program")),
    ]
    return [Path(office).resolve().parent, *folders] if (office := shutil.which("soffice")) else folders


def _office() -> str | None:
    return shutil.which("soffice", path=os.pathsep.join(map(str, office_folders())))


def as_xlsx(content: bytes, path: Path, suffix: str) -> bytes:
    """An old or foreign workbook as xlsx."""
    advice = _("Open it in a spreadsheet, and save it as xlsx.")
    if (office := _office()) is None:
        raise Refusal(
            _("{path} is not an xlsx workbook, and there is no LibreOffice to convert it.", path=path) + f" {advice}"
        )
    if (converted := _saved_by(office, content, suffix)) is None:
        raise Refusal(_("LibreOffice could not convert {path}.", path=path) + f" {advice}")
    return converted


def recalculated_by_office(content: bytes) -> bytes | None:
    """An xlsx with LibreOffice's values, or None if that is not installed or fails."""
    office = _office()
    return _saved_by(office, content, ".xlsx", _ALWAYS_RECALCULATE) if office else None


def _saved_by(office: str, content: bytes, suffix: str, settings: str = "") -> bytes | None:
    with TemporaryDirectory(prefix="xlforecast-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_SETTINGS.format(more=settings), "ascii")
        (copy := folder / f"book{suffix}").write_bytes(content)
        command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        command += ["--convert-to", "xlsx", "--outdir", str(folder / "saved"), str(copy)]
        quiet = subprocess.DEVNULL
        try:
            subprocess.run(command, timeout=_SECONDS, stdin=quiet, stdout=quiet, stderr=quiet)
            return (folder / "saved/book.xlsx").read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            return None
