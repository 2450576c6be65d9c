"""The zip package of a workbook: opening it within the size limit, and following its relations."""

import io
import posixpath
import zipfile
from urllib.parse import unquote
from xml.etree import ElementTree

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _


def checked_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise Refusal(
            _(
                "The workbook unpacks to more than {limit} MB. Save the data alone in a smaller file.",
                limit=limits.UNPACKED_BYTES / 1e6,
            )
        )
    return archive


def relations(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """What a part of an xlsx refers to, by id: other parts by their full names, and files as they are written."""
    folder, name = posixpath.split(part)
    listing = f"{folder}/_rels/{name}.rels"
    if listing not in archive.namelist():
        return {}
    return {
        entry.attrib["Id"]: unquote(entry.attrib["Target"])
        if entry.get("TargetMode") == "External"
        else posixpath.normpath(posixpath.join(folder, entry.attrib["Target"])).lstrip("/")
        for entry in ElementTree.fromstring(archive.read(listing))
    }


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name and the part that holds it, in the workbook's order."""
    parts = relations(archive, "xl/workbook.xml")
    return {
        sheet.attrib["name"]: parts[next(value for key, value in sheet.attrib.items() if key.endswith("}id"))]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall("{*}sheets/{*}sheet")
    }
