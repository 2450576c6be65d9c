"""Building xlforecast.xlam from the registries and the installed xlwings."""

import io
import re
import shutil
import struct
import zipfile
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

from xlforecast.hosts.commands import GROUPS, commands, fingerprint
from xlforecast.hosts.excel import modules
from xlforecast.hosts.excel.places import FILE_NAME, PROJECT, xlwings_folder
from xlforecast.hosts.excel.texts import Texts

_PROPERTIES, _MACROS = "docProps/core.xml", "xl/vbaProject.bin"
# The record of the project's name in its directory stream, by [MS-OVBA]: this id, a length, and the name.
_PROJECT_NAME_RECORD = 4
_CUSTOM_UI = "http://schemas.microsoft.com/office/2009/07/customui"


def build_add_in() -> bytes:
    from pyopenvba import ExcelFile

    texts = Texts()
    ribbon = _ribbon(texts)
    added = modules.fixed_modules() | {
        "XfFunctions": modules.functions_module(),
        "XfRegistry": modules.registry_module(texts),
    }
    with TemporaryDirectory() as folder:
        path = Path(shutil.copyfile(xlwings_folder() / "quickstart_addin_ribbon.xlam", Path(folder, FILE_NAME)))
        with ExcelFile(path) as book:
            book.set_module("xlwings", _crlf(modules.xlwings_module(book.get_module("xlwings"))))
            book.set_module("ThisWorkbook", _crlf(modules.workbook_module(book.get_module("ThisWorkbook"))))
            for name in ("RibbonMyAddin", "Dictionary"):
                book.vba_project().delete_module(name)
            for name, source in added.items():
                book.vba_project().add_module(name, _crlf(f'Attribute VB_Name = "{name}"\n{source}'))
            book.remove_reference("MSForms")
            book.save()
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}

    def rewrite(part: str, pattern: str, replacement: str) -> None:
        parts[part] = re.sub(pattern, lambda found: replacement, parts[part].decode(), flags=re.DOTALL).encode()

    parts[_MACROS] = _with_project_name(parts[_MACROS])
    parts["customUI/customUI.xml"] = ribbon.encode()
    rewrite("xl/worksheets/sheet1.xml", r"<sheetData>.*</sheetData>", texts.sheet_xml())
    rewrite("xl/worksheets/sheet1.xml", r"<dimension [^>]*>|<dataValidations.*</dataValidations>", "")
    rewrite("xl/workbook.xml", r"_myaddin\.conf", "texts")
    rewrite(
        "xl/workbook.xml", r'<mc:AlternateContent.*</mc:AlternateContent>|<definedNames ?/>| visibility="hidden"', ""
    )
    rewrite(
        _PROPERTIES,
        r"<dc:title.*</cp:lastModifiedBy>",
        f"<dc:title>xlforecast</dc:title><dc:description>{stamp()}</dc:description>",
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def _with_project_name(macros: bytes) -> bytes:
    """Rename the VBA project, whose name Excel shows in its editor and in some errors.

    pyopenvba has no call for that, so the streams are edited directly.
    """
    from pyopenvba.cfb import CFB
    from pyopenvba.vba import compress, decompress

    def record(name: bytes) -> bytes:
        return struct.pack("<HI", _PROJECT_NAME_RECORD, len(name)) + name

    container, ours = CFB.from_bytes(macros), PROJECT.encode()
    listing = container.get_stream_at((), "PROJECT")
    [stock] = re.findall(rb'(?m)^Name="(\w+)"', listing)
    container.write_stream_at((), "PROJECT", listing.replace(b'Name="%s"' % stock, b'Name="%s"' % ours))
    directory = decompress(container.get_stream_at(("VBA",), "dir"))
    container.write_stream_at(("VBA",), "dir", compress(directory.replace(record(stock), record(ours), 1)))
    return container.to_bytes()


def stamp() -> str:
    """Return the versions that an add-in built now depends on: ours, and that of xlwings' DLL."""
    return f"{own_version()} {version('xlwings')}"


def own_version() -> str:
    macros = "".join(path.read_text(encoding="ascii") for path in sorted(modules.SOURCES.iterdir()))
    return f"{fingerprint()}-{crc32(macros.encode()):08x}"


def read_stamp(add_in: Path) -> list[str]:
    """Return the versions of xlforecast and xlwings that an add-in was built with, or nothing if it is damaged."""
    try:
        with zipfile.ZipFile(add_in) as archive:
            found = re.search(r"<dc:description>(\S+) (\S+)</", archive.read(_PROPERTIES).decode())
    except (OSError, KeyError, zipfile.BadZipFile):
        return []
    return list(found.groups()) if found else []


def _crlf(source: str) -> str:
    return source.replace("\n", "\r\n")


def _ribbon(texts: Texts) -> str:
    groups = []
    for group, members in groupby(commands(), key=lambda command: command.group):
        buttons = "".join(
            f'<button id="xf_{command.name}" tag="{texts.add(command.label, command.tip)}" '
            f'imageMso="{command.icon}" size="large" '
            'getLabel="XfGetLabel" getScreentip="XfGetLabel" getSupertip="XfGetTip" onAction="XfOnAction"/>'
            for command in members
        )
        groups.append(
            f'<group id="xfGroup_{group}" tag="{texts.add(GROUPS[group])}" getLabel="XfGetLabel">{buttons}</group>'
        )
    return (
        f'<customUI xmlns="{_CUSTOM_UI}"><ribbon><tabs><tab id="xfTab" label="xlforecast">'
        f"{''.join(groups)}</tab></tabs></ribbon></customUI>"
    )
