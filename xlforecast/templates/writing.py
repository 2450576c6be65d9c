"""Calculating a template and writing it, so that its formulas carry their values."""

import io
import math
import re
import zipfile
from datetime import datetime
from typing import Any

from xlforecast.cells.areas import Area, sheet_prefix
from xlforecast.cells.values import NA, Cell, CellError, Rows, address, error_text, serial_number
from xlforecast.files.formats.formula_engine import engine_value
from xlforecast.functions.formula import parse_formula
from xlforecast.reports.xlsx import new_workbook
from xlforecast.reports.xlsx.charts import frame, series_look, titled_axis
from xlforecast.reports.xlsx.styles import NAVY, Styles, wrapped_lines, write_text
from xlforecast.templates.book import Block, Book, Drawing, Entry, Page

_FIRST_WIDTH, _WIDTH, _TEXT_COLUMNS = 190, 125, 6
# XlsxWriter cannot write an error as a value, so this number stands for #N/A until the file is closed.
_NA_MARK = -9.87654321e299
_NAMED = re.compile(r"<\w+ in [^>]+>")
_VALUE = re.compile(rb"<(?:c:)?v>(-?[0-9][0-9.E+-]*)</", re.IGNORECASE)


def _calculate(book: Book) -> None:
    """Our functions by `evaluate`, in the order in which they were added, and the rest by the formula engine."""
    import formualizer

    engine, pages = formualizer.Workbook(), {page.name: page for page in book.pages}
    for name in pages:
        engine.add_sheet(name)

    def put(sheet: str, row: int, column: int, value: Cell) -> None:
        given = formualizer.LiteralValue.error("Na", None) if value == NA else value
        engine.set_value(sheet, row + 1, column + 1, serial_number(given) if isinstance(given, datetime) else given)

    def lookup(area: Area) -> Rows:
        corners = formualizer.RangeAddress(
            area.sheet or "", area.top + 1, area.left + 1, area.bottom + 1, area.right + 1
        )
        return [list(map(engine_value, row)) for row in engine.sheet(area.sheet or "").get_values(corners)]

    waiting = []
    places: dict[str, str] = {}
    for page in book.pages:
        for (row, column), entry in page.cells.items():
            if entry.formula and _NAMED.search(entry.formula):
                waiting.append((page.name, row, column, entry))
            elif entry.formula:
                engine.set_formula(page.name, row + 1, column + 1, "=" + entry.formula)
            elif entry.value is not None:
                put(page.name, row, column, entry.value)
    for block, formula in book.arrays:
        engine.evaluate_all()
        rows = parse_formula(formula).run(lookup)
        for row, column in block.area.positions():
            down, across = (row - block.top) * (len(rows) > 1), (column - block.left) * (len(rows[0]) > 1)
            value = rows[down][across] if down < len(rows) and across < len(rows[0]) else NA
            pages[block.sheet].cells[row, column].value = value
            put(block.sheet, row, column, value)
        places |= {block.named(cells[0]): str(block.cell(row, 1)) for row, cells in enumerate(rows[: block.height])}
    for sheet, row, column, entry in waiting:
        entry.formula = _NAMED.sub(lambda found: places[found[0]], entry.formula or "")
        engine.set_formula(sheet, row + 1, column + 1, "=" + entry.formula)
    engine.evaluate_all()
    for page in book.pages:
        for (row, column), entry in page.cells.items():
            if entry.formula:
                entry.value = engine_value(engine.get_value(page.name, row + 1, column + 1))


def write_book(book: Book) -> bytes:
    for page, row in book.problem_cells:
        page.cells[row, 0] = Entry(formula=f"LEFT({'&'.join(page.checks)},250)", look="problem")
    _calculate(book)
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
    last_column = max(_TEXT_COLUMNS, 1 + max(column for _row, column in page.cells))
    widths = [
        page.widths.get(column, _WIDTH if column or page.across else _FIRST_WIDTH) for column in range(last_column)
    ]
    for column, width in enumerate(widths):
        sheet.set_column_pixels(column, column, width)
    text_width = sum(widths[:_TEXT_COLUMNS])
    anchors = {
        (block.top, block.left): (block, formula) for block, formula in page.book.arrays if block.sheet == page.name
    }
    heights = {}
    for (row, column), entry in sorted(page.cells.items()):
        style, value = (
            styles.get(entry.look, num_format=entry.number_format, **_placing(page, column, entry)),
            _cached(entry.value),
        )
        if row in page.paragraphs:
            sheet.merge_range(row, 0, row, _TEXT_COLUMNS - 1, "", style)
            large = entry.look == "title"
            heights[row] = 4 + (30 if large else 18) * wrapped_lines(
                str(value or "") + "x" * 12 * bool(entry.formula), text_width, 11.5 if large else 6.7
            )
        elif entry.look == "header":
            heights[row] = max(heights.get(row, 0), 6 + 17 * wrapped_lines(value, widths[column], 7.5))
        if (row, column) in anchors:
            block, formula = anchors[row, column]
            sheet.write_array_formula(
                row, column, block.area.bottom, block.area.right, f"{{={formula.replace(own, '')}}}", style, value
            )
        elif entry.formula:
            sheet.write_formula(row, column, "=" + entry.formula.replace(own, ""), style, value)
        elif isinstance(value, str) and value:
            write_text(sheet, row, column, value, style)
        else:
            sheet.write(row, column, value, style)
    for row in range(page.row if not page.across else 3):
        sheet.set_row(row, heights.get(row, 20) * 0.75 + 0.01)
    unseen = workbook.add_format({"font_color": "#FFFFFF", "bottom": 1, "bottom_color": "#FFFFFF"})
    for block, rule in page.hidden:
        criteria = "=" + rule.format(address(block.top, block.left)).replace(own, "")
        sheet.conditional_format(block.area.address, {"type": "formula", "criteria": criteria, "format": unseen})
    for block, choices in page.choices:
        sheet.data_validation(block.area.address, {"validate": "list", "source": list(choices)})
    for name, meaning in page.names.items():
        # define_name cannot hide a name, as Solver's are.
        workbook.defined_names.append([name, sheet.index, str(meaning), True])
    for drawing in page.drawings:
        sheet.insert_chart(drawing.row, 0, _chart(workbook, drawing, text_width - 6), {"description": drawing.title})
    _set_up_printing(sheet, page, widths)


def _placing(page: Page, column: int, entry: Entry) -> dict[str, object]:
    """Numbers and their captions on the right; labels and words on the left, clear of their neighbours."""
    if entry.look in ("header", "label", "input"):
        return {"align": "right" if column or page.across else "left"}
    is_words = isinstance(entry.value, str) and entry.value and not error_text(entry.value)
    return {"align": "left", "indent": 1} if entry.look == "cell" and column and is_words else {}


def _set_up_printing(sheet: Any, page: Page, widths: list[int]) -> None:
    sheet.hide_gridlines(2)
    sheet.set_paper(9)
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)
    sheet.fit_to_pages(-(-sum(widths) // 1700) if page.across else 1, 0)
    if page.across:
        sheet.set_landscape()
        sheet.freeze_panes(3, 0)
        sheet.repeat_rows(0, 2)


def _cells(block: Block) -> list[Any]:
    return [block.sheet, block.top, block.left, block.area.bottom, block.area.right]


def _chart(workbook: Any, drawing: Drawing, width: int) -> Any:
    native = workbook.add_chart({"type": drawing.kind})
    for name, x, y, role in drawing.series:
        look = series_look(role) if drawing.kind == "scatter" else {"fill": {"color": NAVY}, "gap": 50}
        native.add_series({"name": name, "categories": _cells(x), "values": _cells(y)} | look)
    axis = titled_axis("") | {"num_format": "General", "label_position": "low"}
    native.set_x_axis(axis)
    native.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": "#E7E7E7"}}})
    frame(native, drawing.title, width, {} if len(drawing.series) > 1 else None)
    return native


def is_same_workbook(first: bytes, second: bytes) -> bool:
    """Alike in everything but the last digits of their numbers."""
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
