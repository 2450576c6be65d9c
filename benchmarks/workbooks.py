"""`xlforecast calc` on a folder of workbooks that Excel saved, beside the values that Excel saved in them.

    python -m benchmarks.workbooks FOLDER [--libreoffice]

Each workbook's saved values are stripped first, so nothing can be copied. Both the original and the result are read by
openpyxl, and not by the code under test. Cells that follow from TODAY or NOW are left out, as no run can repeat them.
"""

import argparse
import io
import math
import re
import time
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from openpyxl.utils import rows_from_range
from openpyxl.worksheet._reader import WorkSheetParser

from xlforecast.calculation.dependencies import dependents, functions_called
from xlforecast.calculation.recalculating import recalculated
from xlforecast.cli.calc_command import open_workbook

SPREAD = re.compile(r'<f (?=[^>]*t="(?:array|dataTable)")[^>]*\bref="([A-Z0-9:]+)"')
CELL = re.compile(r'<c r="(\w+)"([^>]*?)(?:/>|>(.*?)</c>)', re.DOTALL)


def stripped(content: bytes) -> tuple[bytes, dict[str, set[str]]]:
    """A copy with no value in any cell that a formula fills, and those cells by the part that holds their sheet."""
    source, stream, filled = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO(), {}
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            part = source.read(name)
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                part, filled[name] = stripped_sheet(part.decode())
            copy.writestr(name, part)
    return stream.getvalue(), filled


def stripped_sheet(xml: str) -> tuple[str, set[str]]:
    filled = {cell for cells in SPREAD.findall(xml) for row in rows_from_range(cells) for cell in row}

    def without_value(cell: re.Match) -> str:
        formula = re.search(r"<f\b[^>]*?(?:/>|>[^<]*</f>)", cell[3] or "")
        if not formula and cell[1] not in filled:
            return cell[0]
        filled.add(cell[1])
        attributes = re.sub(r' (?:t|vm)="\w*"', "", cell[2])
        return f'<c r="{cell[1]}"{attributes}>{formula[0] if formula else ""}</c>'

    return CELL.sub(without_value, xml), filled


def saved_values(content: bytes, filled: dict[str, set[str]]) -> dict[tuple[str, str], object]:
    """By sheet and address, with dates left as serial numbers."""
    book, found = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True), {}
    for sheet in book.worksheets:
        wanted = filled.get(sheet._worksheet_path.lstrip("/"), set())
        for _row, cells in WorkSheetParser(sheet._get_source(), sheet._shared_strings, True).parse() if wanted else ():
            for cell in cells:
                address = f"{openpyxl.utils.get_column_letter(cell['column'])}{cell['row']}"
                if address in wanted:
                    found[sheet.title, address] = (
                        "" if cell["value"] is None and cell["data_type"] == "str" else cell["value"]
                    )
    return found


def is_same(saved: object, found: object) -> bool:
    if type(saved) in (int, float) and type(found) in (int, float):
        return math.isclose(saved, found, rel_tol=1e-6, abs_tol=1e-6)
    return saved == found and type(saved) is type(found)


def judged(path: Path, with_office: bool) -> tuple[str, int, list[str]]:
    """The workbook's outcome, the number of its formula cells, and the first details."""
    bare, filled = stripped(path.read_bytes())
    with TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_bytes(bare)
        file = open_workbook(copy)
    result, book = recalculated(file, may_use_office=with_office), file.book
    saved, found = saved_values(path.read_bytes(), filled), saved_values(result.content, filled)
    clocks = [key for key in book.formulas if functions_called(book, key) & {"TODAY", "NOW"}]
    dated = {book.cell_name(key).replace("'", "") for key in {*clocks, *dependents(book, clocks, book.formulas)}}
    wrong = [
        f"{sheet}!{address}: saved {value!r}, calculated {found.get((sheet, address))!r}"
        for (sheet, address), value in saved.items()
        if value is not None and not is_same(value, found.get((sheet, address)))
        if f"{sheet}!{address}".replace("'", "") not in dated
        if not (result.failed and found.get((sheet, address)) is None)
    ]
    reasons = [f"{cell}: {reason}" for reason, cell in {reason: cell for cell, reason in result.failed.items()}.items()]
    if wrong:
        return "silently wrong", len(saved), [f"{len(wrong)} cells", *wrong[:4], *reasons[:2]]
    if all(reason.startswith("RAND") for reason in result.failed.values()):
        return "named: random numbers only" if reasons else "wholly right", len(saved), []
    return "named", len(saved), reasons[:4]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--libreoffice", action="store_true", help="Let calc ask LibreOffice for what it lacks.")
    options, outcomes, cells = parser.parse_args(), Counter(), 0
    warnings.simplefilter("ignore")
    for path in sorted(options.folder.glob("*.xls[xm]")):
        began = time.process_time()
        outcome, count, details = judged(path, options.libreoffice)
        outcomes[outcome] += 1
        cells += count
        print(f"{path.name}: {outcome} ({count} cells, {time.process_time() - began:.1f} s)", flush=True)
        for line in details:
            print("    " + line[:220])
    print(f"{outcomes.total()} workbooks, {cells} formula cells:", dict(outcomes.most_common()))


if __name__ == "__main__":
    main()
