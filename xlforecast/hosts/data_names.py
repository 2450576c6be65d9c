"""Finding a report's data again, after their sheet was renamed or their cells have moved.

The Data setting is text, which a spreadsheet never updates. So a report's sheet also gets a defined name for each area
of the data, which it does update. The name holds a checksum of the text, and so stops counting once the user types
another range. Users keep these sheets: the form of the name must not change.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from zlib import crc32

from xlforecast.cells.areas import AREA, Area, parse_area
from xlforecast.errors import Refusal
from xlforecast.hosts.host import Cancelled, Host
from xlforecast.i18n import _


def _name(text: str, number: int) -> str:
    return f"xlforecast_data_{crc32(text.encode()):08x}_{number}"


def name_areas(host: Host, text: str, areas: Sequence[Area]) -> None:
    # The report is there by now, and Run again can do with the text alone.
    with suppress(Refusal):
        for number, area in enumerate(areas, 1):
            host.name_area(_name(text, number), area)


def present_areas(host: Host, text: str) -> list[Area]:
    """Return the present place of the cells that the active sheet's Data setting names."""
    written, sheets = _written_areas(text), host.sheet_names()
    sheet = next((name for name in sheets if name.casefold() == (written[0].sheet or "").casefold()), None)
    followed = _followed_areas(host, text, len(written))
    if followed and sheet in (None, followed[0].sheet):
        return followed
    if followed and sheet:
        question = _(
            'The data have moved to the sheet "{new}", and there is also a sheet "{old}". Which is to be read?',
            new=followed[0].sheet,
            old=sheet,
        )
        if _chosen(host, question, [followed[0].sheet or "", sheet]) != sheet:
            return followed
    elif sheet is None:
        question = _('There is no sheet "{name}" now. Which sheet holds the data?', name=written[0].sheet)
        if not (others := [name for name in sheets if name != host.active_sheet()]):
            raise _no_range(text)
        sheet = _chosen(host, question, others)
    return [replace(area, sheet=sheet) for area in written]


def _chosen(host: Host, question: str, sheets: list[str]) -> str:
    if not (answer := host.ask(question, sheets)):
        raise Cancelled
    return answer


def _no_range(text: str) -> Refusal:
    return Refusal(_('Data: "{text}" is no range of this workbook. Write it like Sheet1!A1:B37.', text=text))


def _written_areas(text: str) -> list[Area]:
    parts = re.findall(AREA, text) if re.fullmatch(rf"=?{AREA}(?:[,;] ?{AREA})*", text) else []
    areas = list(map(parse_area, parts))
    if not areas or not areas[0].sheet or any(area.sheet not in (None, areas[0].sheet) for area in areas):
        raise _no_range(text)
    return areas


def _followed_areas(host: Host, text: str, count: int) -> list[Area]:
    """Return the areas that the report's defined names now point to.

    The list is empty if a name is missing, or if its cells were deleted or are now in another workbook.
    """
    names = host.defined_names(host.active_sheet())
    references = [names.get(_name(text, number), "") for number in range(1, count + 1)]
    if not all(re.fullmatch(AREA, reference) for reference in references):
        return []
    areas = list(map(parse_area, references))
    is_on_one_sheet = len({area.sheet for area in areas}) == 1 and areas[0].sheet in host.sheet_names()
    return areas if is_on_one_sheet else []
