"""Writing a template as a workbook."""

import io
import math
import re
import zipfile
from datetime import datetime
from typing import Any

from xlforecast.cells.areas import sheet_prefix
from xlforecast.cells.values import NA, Cell, CellError, address, column_index, error_text, serial_number
from xlforecast.i18n import _, current_language
from xlforecast.reports.xlsx import new_workbook
from xlforecast.reports.xlsx.charts import PALETTE, frame, series_look, titled_axis
from xlforecast.reports.xlsx.styles import Styles, wrapped_lines, write_text
from xlforecast.templates.builder.blocks import Block, Entry
from xlforecast.templates.builder.book import Book, Drawing, Page, Result
from xlforecast.templates.builder.cached_values import calculate
from xlforecast.templates.builder.printing import set_up_printing

# These sizes are in pixels.
_FIRST_WIDTH, _WIDTH, _TABLE_WIDTH, _TEXT_WIDTH, _ROW_HEIGHT = 250, 118, 116, 800, 20
# Excel's macros cannot enter an array formula that is longer in R1C1 notation, so the add-in could not connect it.
_LONGEST_ARRAY_FORMULA = 255
# A text of more characters than this is aligned on the left.
_SHORT_WORDS = 16
# A merged cell does not grow with its text, and a reason may take this many lines.
_PROBLEM_LINES = 2
# XlsxWriter cannot write an error as a value, so this number stands for #N/A until the file is closed.
_NA_MARK = -9.87654321e299
_TEXT_OR_CELL = re.compile(r""""[^"]*"|'[^']*'|\b(?P<letters>[A-Z]{1,3})(?P<digits>\d+)\b""")
_VALUE = re.compile(rb"<(?:c:)?v>(-?[0-9][0-9.E+-]*)</", re.IGNORECASE)


def write_book(book: Book) -> bytes:
    for page in book.pages:
        page.finish()
    calculate(book)
    stream = io.BytesIO()
    workbook = new_workbook(stream, book.title)
    workbook.set_properties({"title": book.title, "created": datetime(2026, 1, 1)})
    styles = Styles(workbook)
    for page in book.pages:
        _write_page(workbook, styles, page)
    workbook.close()
    packed = io.BytesIO()
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as target:
        for member in source.infolist():
            marked = rb"(<c [^>]*)>((?:<f[^>]*>[^<]*</f>)?)<v>-9\.87654321\d*E\+299</v>"
            content = re.sub(marked, rb'\1 t="e">\2<v>#N/A</v>', source.read(member), flags=re.IGNORECASE)
            content = re.sub(
                rb'<c:pt idx="\d+"><c:v>(?:-9\.87654321\d*E\+299|#N/A)</c:v></c:pt>', b"", content, flags=re.IGNORECASE
            )
            target.writestr(member, content)
    return packed.getvalue()


def _cached(value: Cell) -> Cell:
    if isinstance(value, CellError) or error_text(value):
        assert str(value) == NA.text, f"a template shows {value}"
        return _NA_MARK
    return serial_number(value) if isinstance(value, datetime) else value


def _write_page(workbook: Any, styles: Styles, page: Page) -> None:
    sheet, own = workbook.add_worksheet(page.name), sheet_prefix(page.name)
    count = max(10, 1 + max(column for _row, column in page.cells))
    usual = [_TABLE_WIDTH] * count if page.across else [_FIRST_WIDTH, *[_WIDTH] * (count - 1)]
    widths = [page.widths.get(column, width) for column, width in enumerate(usual)]
    for column, width in enumerate(widths):
        sheet.set_column_pixels(column, column, width)
    text_columns = next(n for n in range(count + 1) if sum(widths[:n]) >= _TEXT_WIDTH or n == count)
    text_width = sum(widths[:text_columns])
    anchors = {(one.block.top, one.block.left): one for one in page.book.results if one.block.sheet == page.name}
    heights = {}
    for (row, column), entry in sorted(page.cells.items()):
        style, value = (
            styles.get(entry.look, num_format=entry.number_format, **_placing(page, column, entry)),
            _cached(entry.value),
        )
        if row in page.paragraphs:
            sheet.merge_range(row, 0, row, text_columns - 1, "", style)
            large = entry.look == "title"
            lines = wrapped_lines(str(value or "") + "x" * 12 * bool(entry.formula), text_width, 11.5 if large else 6.7)
            heights[row] = 4 + (30 if large else 18) * (_PROBLEM_LINES if entry.look == "problem" else lines)
        elif entry.look == "header":
            heights[row] = max(
                heights.get(row, 0), 6 + 17 * wrapped_lines("" if value == _NA_MARK else str(value), widths[column], 8)
            )
        if (row, column) in anchors:
            area, formula = anchors[row, column].block.area, _array_formula(anchors[row, column], own)
            sheet.write_array_formula(row, column, area.bottom, area.right, f"{{={formula}}}", style, value)
        elif entry.formula:
            sheet.write_formula(row, column, "=" + entry.formula.replace(own, ""), style, value)
        elif isinstance(value, str) and value:
            write_text(sheet, row, column, value, style)
        else:
            sheet.write(row, column, value, style)
    for row in range(page.row if not page.across else 3):
        sheet.set_row(row, heights.get(row, _ROW_HEIGHT) * 0.75 + 0.01)
    for row in page.hidden_rows:
        sheet.set_row(row, None, None, {"hidden": True})
    unseen = workbook.add_format(
        {"font_color": "#FFFFFF", "bg_color": "#FFFFFF", "bottom": 1, "bottom_color": "#FFFFFF"}
    )
    for block, rule in page.hidden:
        criteria = "=" + rule.format(address(block.top, block.left)).replace(own, "")
        sheet.conditional_format(block.area.address, {"type": "formula", "criteria": criteria, "format": unseen})
    for block, choices in page.choices:
        # A lone = cannot be typed, since it starts a formula.
        advice = _("Choose from the list, with the arrow beside the cell.")
        listed = {"validate": "list", "source": list(choices), "error_message": advice}
        sheet.data_validation(block.area.address, listed)
    for name, meaning in page.names.items():
        # define_name cannot hide a name, as Solver's are.
        workbook.defined_names.append([name, sheet.index, str(meaning), True])
    for drawing in page.drawings:
        sheet.insert_chart(drawing.row, 0, _chart(workbook, drawing, text_width - 6), {"description": drawing.title})
    set_up_printing(
        sheet, styles, page, widths, [heights.get(row, _ROW_HEIGHT) for row in range(page.row)], text_columns
    )


def _array_formula(result: Result, own_sheet: str) -> str:
    formula = result.formula.replace(own_sheet, "")
    if result.has_labels:
        # Calc passes no error on to a function, so errors travel as text.
        formula = f'TRANSLATE_LABELS(IFERROR({formula},"#N/A"),"{current_language()}")'
    formula = formula.replace("$", "")
    assert length_in_r1c1("=" + formula, result.block.top, result.block.left) <= _LONGEST_ARRAY_FORMULA, formula
    return formula


def length_in_r1c1(formula: str, row: int, column: int) -> int:
    """Return the length that a formula in this cell has in R1C1 notation, such as R[-3]C[2]."""

    def offsets(found: re.Match[str]) -> str:
        if not found["letters"]:
            return found[0]
        down, across = int(found["digits"]) - 1 - row, column_index(found["letters"]) - column
        return "R" + f"[{down}]" * bool(down) + "C" + f"[{across}]" * bool(across)

    return len(_TEXT_OR_CELL.sub(offsets, formula))


def _placing(page: Page, column: int, entry: Entry) -> dict[str, object]:
    """Return a cell's alignment: numbers and their captions on the right, and labels and long texts on the left."""
    side = "right" if column or page.across else "left"
    if entry.look in ("header", "input"):
        return {"align": side, "shrink": entry.look == "input"}
    if entry.look != "cell":
        return {}
    is_words = isinstance(entry.value, str) and not error_text(entry.value)
    # A number that is too long for its column shrinks, where it would otherwise show as ###.
    is_long = is_words and len(entry.value) > _SHORT_WORDS
    return {"align": "left", "indent": 1} if is_long and column else {"align": side, "shrink": not is_words}


def _cells(block: Block) -> list[Any]:
    return [block.sheet, block.top, block.left, block.area.bottom, block.area.right]


def _chart(workbook: Any, drawing: Drawing, width: int) -> Any:
    is_stacked = drawing.kind == "stacked"
    native = workbook.add_chart({"type": "column", "subtype": "stacked"} if is_stacked else {"type": drawing.kind})
    for index, (name, x, y, role) in enumerate(drawing.series):
        look = series_look(role) if drawing.kind == "scatter" else {"fill": {"color": PALETTE[index]}, "gap": 50}
        native.add_series({"name": name, "categories": _cells(x), "values": _cells(y)} | look)
    native.set_x_axis(titled_axis(drawing.x_title) | {"num_format": drawing.x_format, "label_position": "low"})
    grid = {"major_gridlines": {"visible": True, "line": {"color": "#E7E7E7"}}}
    native.set_y_axis(titled_axis(drawing.y_title) | {"num_format": "General", "label_position": "low"} | grid)
    frame(native, drawing.title, width, {} if len(drawing.series) > 1 else None)
    return native


def is_same_workbook(first: bytes, second: bytes) -> bool:
    """Tell whether two xlsx files are alike in everything but the last digits of their numbers."""
    try:
        one, other = (zipfile.ZipFile(io.BytesIO(content)) for content in (first, second))
        if one.namelist() != other.namelist():
            return False
        pieces = [(_VALUE.split(one.read(name)), _VALUE.split(other.read(name))) for name in one.namelist()]
    except zipfile.BadZipFile:
        return False
    return all(
        left[::2] == right[::2]
        and all(
            math.isclose(float(a), float(b), rel_tol=1e-4, abs_tol=1e-7)
            for a, b in zip(left[1::2], right[1::2], strict=True)
        )
        for left, right in pieces
    )
