"""How a spreadsheet starts our Python."""

import json
import site
import subprocess
from dataclasses import dataclass
from pathlib import Path

import xlforecast
from xlforecast.i18n import _

PROBE_SECONDS = 120
_PROBE = (
    "import json, importlib.metadata as m, xlforecast;"
    "print(json.dumps({'xlforecast': xlforecast.__version__, 'xlwings': m.version('xlwings')}))"
)


@dataclass(frozen=True)
class Check:
    """One line of `xlforecast doctor`. A failed one has a remedy."""

    text: str
    remedy: str | None = None


def isolation_flags() -> list[str]:
    """Flags that keep the current folder, which may be a workbook's, and the environment off the import path."""
    installed_for_user = Path(xlforecast.__file__).is_relative_to(site.getusersitepackages())
    return ["-E", "-P"] if installed_for_user else ["-I"]


def probe_interpreter(interpreter: str, reinstall: str) -> tuple[Check, dict[str, str]]:
    """Whether an interpreter runs xlforecast, and the versions that it has."""
    try:
        done = subprocess.run(
            [interpreter, *isolation_flags(), "-c", _PROBE], capture_output=True, timeout=PROBE_SECONDS, check=True
        )
        versions = json.loads(done.stdout)
    except (OSError, ValueError, subprocess.SubprocessError):
        return Check(
            _("The interpreter {path} is missing, or cannot import xlforecast.", path=interpreter), reinstall
        ), {}
    return Check(
        _("The interpreter {path} runs xlforecast {version}.", path=interpreter, version=versions["xlforecast"])
    ), versions
