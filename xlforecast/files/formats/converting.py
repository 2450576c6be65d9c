"""An old or foreign workbook as xlsx, through LibreOffice. It gets a private copy and profile, and runs no macros."""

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
</oor:items>"""


def office_folders() -> list[Path]:
    """Where LibreOffice's programs may be."""
    folders = [Path(os.environ.get(name, "/"), "LibreOffice/program") for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
    folders += [
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
        *sorted(Path("/opt").glob("libreoffice*/program")),
    ]
    return [Path(office).resolve().parent, *folders] if (office := shutil.which("soffice")) else folders


def as_xlsx(content: bytes, path: Path, suffix: str) -> bytes:
    advice = _("Open it in a spreadsheet, and save it as xlsx.")
    office = shutil.which("soffice", path=os.pathsep.join(map(str, office_folders())))
    if office is None:
        raise Refusal(
            _("{path} is not an xlsx workbook, and there is no LibreOffice to convert it.", path=path) + f" {advice}"
        )
    with TemporaryDirectory(prefix="xlforecast-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_SETTINGS, encoding="ascii")
        (copy := folder / f"book{suffix}").write_bytes(content)
        command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        try:
            subprocess.run([*command, "--convert-to", "xlsx", "--outdir", name, copy], timeout=_SECONDS, **quiet)  # type: ignore[call-overload]
            return (folder / "book.xlsx").read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            raise Refusal(_("LibreOffice could not convert {path}.", path=path) + f" {advice}") from None
