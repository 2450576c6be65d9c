"""The add-in's VBA: fixed modules from vba/, the part of xlwings that reaches Python, and generated wrappers."""

import re
from pathlib import Path

from xlforecast.cells.ranges import WHOLE_LINE
from xlforecast.errors import Refusal
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.registry import Function
from xlforecast.hosts.check_up import SHEET_TEXTS
from xlforecast.hosts.commands import CHECK_UP, INSERT_FUNCTION, fingerprint
from xlforecast.hosts.excel.places import PROJECT
from xlforecast.hosts.excel.texts import Texts
from xlforecast.hosts.python import isolation_flags, repair_advice
from xlforecast.i18n import N_, _

SOURCES = Path(__file__).with_name("vba")

# Only these are taken from xlwings, so nothing that it adds later can bring a workbook's settings back.
_FROM_XLWINGS = (
    "XLPyLoadDLL", "XLPy", "GetConfigFilePath", "GetConfigFromFile", "FileExists", "FileExistsOnWindows",
    "FileOrFolderExistsOnMac", "ParentFolder", "GetMacDir",
)  # fmt: skip
# Our arguments' names that VBA or Excel has taken. They get an underscore.
_TAKEN = {"trend", "effect", "load", "intercept", "rank", "frequency", "forecast", "lower", "upper", "window"}
_MESSAGES = {
    "NO_PYTHON": N_("xlforecast cannot reach Python. Press Check-up on the xlforecast tab."),
    "SCRIPT_REFUSED": N_(
        "Excel did not run xlforecast's script. Press Check-up on the xlforecast tab, and allow Excel if macOS asks. "
        "If only formulas fail, use the ribbon buttons or LibreOffice Calc."
    ),
    "PROTECTED_VIEW": N_("This workbook is in Protected View. Click Enable Editing in the yellow bar, and try again."),
    "NO_CELL": N_("Click a cell that is not protected first."),
    "STOPPED": N_("It was stopped before its end."),
    "PYTHON_GONE": N_("The Python that the add-in was set up with is no longer in its folder."),
    "ASK_DOCTOR": N_("To learn the cause and its remedy, paste this line into a Command Prompt (cmd):"),
    "OTHER_WORKBOOK": N_("Those cells are in another workbook. Point at cells of the one that holds the model."),
    "UNBOUND": N_(
        "These formulas could not be connected to xlforecast, because they are protected or are array formulas over "
        "255 characters. Unprotect the sheet, and in each delete anything before the function's name, such as a path "
        "or _xludf. Enter an array formula with Ctrl+Shift+Enter."
    ),
    "UNION": N_("An argument has several separate ranges. Put the data side by side, and select one range."),
}


def fixed_modules() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="ascii") for path in sorted(SOURCES.glob("Xf*.bas"))}


def workbook_module(stock: str) -> str:
    return stock.replace("\r\n", "\n").rstrip() + "\n" + (SOURCES / "ThisWorkbook.cls").read_text(encoding="ascii")


def xlwings_module(stock: str) -> str:
    """Build the VBA module from xlwings' licence, DLL declarations and needed procedures, and our stand-ins."""
    stock = stock.replace("\r\n", "\n")
    head = re.match(r"(Attribute VB_Name.*?\n)(.*?)^Public Const PROJECT_NAME\b", stock, re.DOTALL | re.MULTILINE)
    kept = [
        re.search(rf"^(?:Private |Public )?(Sub|Function) {name}\(.*?^End \1$", stock, re.DOTALL | re.MULTILINE)
        for name in _FROM_XLWINGS
    ]
    procedures = [found[0] for found in kept if found]
    if not head or len(procedures) < len(kept) or any("Workbook" in text for text in (head[2], *procedures)):
        raise Refusal(_("This version of xlwings is not one that the add-in can be built from. Install xlwings 0.37."))
    declarations = f'{head[1]}Option Private Module\n{head[2]}Public Const PROJECT_NAME As String = "{PROJECT}"'
    return "\n\n".join([declarations, *procedures, (SOURCES / "xlwings.bas").read_text(encoding="ascii")])


def functions_module() -> str:
    return "\n".join(["Option Explicit\n", *map(_wrapper, FUNCTIONS.values())])


def _wrapper(function: Function) -> str:
    names = [argument.name + "_" * (argument.name in _TAKEN) for argument in function.arguments]
    # All are optional here, so that a missing one gets our reason and not a bare #VALUE!.
    parameters = ", ".join(f"Optional {name} As Variant" for name in names)
    values = "".join(f", XfValue({name})" for name in names)
    return (
        f"Public Function {function.name}({parameters}) As Variant\n"
        f'    {function.name} = XfEvaluate("{function.name}", Array(XfLanguage(){values}))\n'
        "End Function\n"
    )


def registry_module(texts: Texts) -> str:
    messages = _MESSAGES | {key.upper(): text for key, text in SHEET_TEXTS.items()} | {"REPAIR": repair_advice("excel")}
    lines = [
        "Option Explicit",
        "Option Private Module\n",
        f'Public Const XF_PYTHON_FLAGS As String = "{" ".join(isolation_flags())}"',
        f'Public Const XF_FINGERPRINT As String = "{fingerprint()}"',
        f'Public Const XF_INSERT_FUNCTION As String = "{INSERT_FUNCTION}"',
        f'Public Const XF_CHECK_UP As String = "{CHECK_UP}"',
        f"Public Const XF_WHOLE_LINE As Long = {WHOLE_LINE}",
        *(f"Public Const XF_TEXT_{key} As Long = {texts.add(message)}" for key, message in messages.items()),
        "\nPublic Sub XfDescribeAll()",
    ]
    for name, function in FUNCTIONS.items():
        first_row = texts.add(function.summary, *(argument.help for argument in function.arguments))
        lines.append(f'    XfDescribe "{name}", {first_row}, {len(function.arguments)}')
    first, *later = FUNCTIONS
    lines += ["End Sub\n", "Public Function XfFunctionNames() As String", f'    XfFunctionNames = "{first}"']
    lines += [f'    XfFunctionNames = XfFunctionNames & " {name}"' for name in later]
    # Every formula of every workbook that opens is asked this, and nearly all our names have an underscore.
    signs = " Or ".join(f'InStr(written, "{sign}") > 0' for sign in ["_", *(n for n in FUNCTIONS if "_" not in n)])
    lines += ["End Function\n", "Public Function XfMayNameOurs(ByVal written As String) As Boolean"]
    return "\n".join([*lines, f"    XfMayNameOurs = {signs}", "End Function", ""])
