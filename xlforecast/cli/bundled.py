"""What the Windows installer asks of the Python that it has copied: ACTION LANGUAGE PATH.

An action writes its lines to PATH in UTF-16, which the installer can show whatever the system's code page.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

import click

from xlforecast.cli.app import run
from xlforecast.errors import Refusal
from xlforecast.hosts.installers import present_installers
from xlforecast.hosts.probe import LIBRARIES
from xlforecast.hosts.python import Check
from xlforecast.i18n import language

FAULT_MARK = "!! "
FAULT_STATUS = 3
# A spreadsheet still needs the earlier Python, so the installer must keep that one.
NOT_MOVED_STATUS = 4


def _try_libraries() -> list[str]:
    """Fails before any spreadsheet is pointed at a Python that cannot work."""
    for name in (*LIBRARIES.values(), "xlwings"):
        import_module(name)
    return []


def _hosts() -> list[ModuleType]:
    """Excel is set up even if it is not found: it may come later, and not every edition registers itself."""
    return present_installers(assumed=["excel"])


def _is_ours(host: ModuleType) -> bool:
    return Path(host.interpreter() or "") == Path(sys.executable)


def _for_each_host(step: Callable[[ModuleType], list[str]]) -> Iterator[str]:
    for host in _hosts():
        try:
            yield from step(host)
        except Refusal as refusal:
            yield f"{FAULT_MARK}{refusal}"


def _uninstall(host: ModuleType) -> list[str]:
    """An add-in that another Python has set up since is not ours to remove."""
    return [host.uninstall()] if _is_ours(host) else []


def _shown(check: Check) -> str:
    return FAULT_MARK + check.sentences if check.remedy else check.text


_ACTIONS: dict[str, Callable[[], Iterable[str]]] = {
    "try": _try_libraries,
    "install": lambda: _for_each_host(lambda host: [host.install()]),
    "doctor": lambda: _for_each_host(lambda host: [_shown(check) for check in host.diagnose()]),
    "uninstall": lambda: _for_each_host(_uninstall),
}


def _open_templates(folder: str) -> int:
    """They are written among the user's documents, where an upgrade cannot take filled-in ones away."""
    if status := run(["templates", folder]):
        click.pause()
        return status
    return click.launch(folder)


def main(action: str, code: str, path: str) -> int:
    with language(code):
        if action == "templates":
            return _open_templates(path)
        lines = list(_ACTIONS[action]())
    Path(path).write_bytes("".join(f"{line}\n" for line in lines).encode("utf-16-le"))
    if not any(line.startswith(FAULT_MARK) for line in lines):
        return 0
    if action == "install" and any(host.interpreter() and not _is_ours(host) for host in _hosts()):
        return NOT_MOVED_STATUS
    return FAULT_STATUS


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
