"""Makes breaking edits to the add-in's VBA, one at a time, and lists those that no test notices.

It works on a copy of the project. Give parts of the edits' names as arguments to try only those.
"""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parent.parent
MACROS = "xlforecast/hosts/excel/vba"
# Wine and the Mac's launcher run the same macros, far more slowly.
QUICK_TESTS = "not wine and not mac and not an_example and not new_sheet and not sound_installation and not the_checker"


@dataclass(frozen=True)
class Edit:
    """`tests` names the file of tests that should notice it."""

    name: str
    module: str
    old: str
    new: str
    tests: str


EDITS = [
    Edit(
        "a block is written by columns",
        "XfHost.bas",
        "table(position \\ columnCount, position Mod columnCount)",
        "table(position Mod block.Rows.Count, position \\ block.Rows.Count)",
        "solve",
    ),
    Edit("no Calculate", "XfCommand.bas", '"XfCalculate": Application.Calculate', '"XfCalculate"', "solve"),
    Edit("Formula for Formula2", "XfRebinding.bas", "holder.Formula2 = mended", "holder.Formula = mended", "rebinding"),
    Edit(
        "no On Error before CurrentRegion", "XfHost.bas", "UsedRange\n    On Error Resume Next", "UsedRange", "buttons"
    ),
    Edit("ScreenUpdating stays off", "XfWizard.bas", "Application.ScreenUpdating = True", "", "functions"),
    Edit("no Calculate after restoring", "XfHost.bas", "Nothing\n    Application.Calculate", "Nothing", "solve"),
    Edit("events stay off", "XfHost.bas", "Application.EnableEvents = hadEvents", "", "solve"),
    Edit("events stay on during trials", "XfHost.bas", "Application.EnableEvents = False", "", "solve"),
    Edit("Value is remembered", "XfHost.bas", "Array(block, block.Value2)", "Array(block, block.Value)", "solve"),
    Edit("the report's file stays open", "XfHost.bas", "report.Close False", "", "buttons"),
    Edit("the report goes in front", "XfHost.bas", "Copy After:=neighbour", "Copy After:=book.Sheets(1)", "buttons"),
    Edit(
        "the workbook's names are skipped", "XfHost.bas", '"!") = 0 Then XfAddName', '"!") < 0 Then XfAddName', "solve"
    ),
    Edit("merged cells are missed", "XfHost.bas", "If one.MergeCells Then", "If False Then", "solve"),
    Edit(
        "a template is not rebound",
        "XfHost.bas",
        "XfRebind Workbooks.Add(filePath)",
        "Workbooks.Add filePath",
        "buttons",
    ),
    Edit("dates are not marked", "XfArrays.bas", "vbDate Then exact(i, j) = item", "vbDate Then item = 0", "functions"),
    Edit(
        "a whole column loses a row",
        "XfBridge.bas",
        "used.Rows.Count - source.Row,",
        "used.Rows.Count - source.Row - 1,",
        "functions",
    ),
    Edit("#N/A stays text", "XfBridge.bas", "XfTextOrError = CVErr(xlErrNA)", "XfTextOrError = item", "functions"),
    Edit(
        "a long reason is not cut",
        "XfBridge.bas",
        "Left$(Err.Description, LONGEST_TEXT)",
        "Err.Description",
        "functions",
    ),
    Edit("Esc does not stop Python", "XfCommand.bas", 'If reason = "" Then XfStopPython', "", "solve"),
    Edit("input stays off after Esc", "XfCommand.bas", "    XfAllowInput\n    XfRelease", "    XfRelease", "solve"),
    Edit("a defined name is not rebound", "XfRebinding.bas", "holder.RefersTo = mended", "", "rebinding"),
    Edit("books open at start are not rebound", "ThisWorkbook.cls", "        XfRebind book\n", "", "rebinding"),
    Edit("the add-in is left as a workbook", "XfWizard.bas", "ThisWorkbook.IsAddin = True", "", "functions"),
    Edit("details may become a formula", "XfCheckUp.bas", '= "\'" & details', "= details", "check_up"),
    Edit("a failure is not counted", "XfCheckUp.bas", "Then hasFailed = True", "Then hasFailed = False", "check_up"),
]


def is_noticed(edit: Edit, copy: Path) -> bool:
    module = copy / MACROS / edit.module
    sound = module.read_text(encoding="ascii")
    if sound.count(edit.old) != 1:
        sys.exit(f"{edit.module} no longer has one place for the edit: {edit.name}")
    module.write_text(sound.replace(edit.old, edit.new), encoding="ascii")
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "--slow",
            "-x",
            "-q",
            "--tb=no",
            "-k",
            QUICK_TESTS,
            f"tests/hosts/excel/test_{edit.tests}.py",
        ],
        cwd=copy,
        capture_output=True,
        text=True,
    )
    module.write_text(sound, encoding="ascii")
    failed = [line.split()[1] for line in done.stdout.splitlines() if line.startswith(("FAILED", "ERROR"))]
    if done.returncode and not failed:
        sys.exit(done.stdout + done.stderr)
    print(f"{edit.name}: {failed[0] if failed else 'SURVIVED'}", flush=True)
    return bool(failed)


def main(wanted: list[str]) -> int:
    with TemporaryDirectory() as folder:
        for part in ("xlforecast", "tests", "tools", "workbooks", "docs"):
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "pyproject.toml", folder)
        chosen = [edit for edit in EDITS if not wanted or any(part in edit.name for part in wanted)]
        return sum(not is_noticed(edit, Path(folder)) for edit in chosen)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
