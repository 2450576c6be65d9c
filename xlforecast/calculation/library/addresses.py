"""Functions of where cells are. Most of them read no cell, so a formula may ask for its own row."""

import re
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.book import place_of
from xlforecast.calculation.conventions import depends_on_region, has_decimal_comma, is_russian
from xlforecast.calculation.outcomes import REF, VALUE, Uncalculable, require
from xlforecast.calculation.ranges import Grid, Range, Union, first_value, intersection, require_open
from xlforecast.calculation.scalars import Value, not_error
from xlforecast.calculation.signatures import Context, function
from xlforecast.cells.values import NA, column_letters
from xlforecast.i18n import _
from xlforecast.limits import SHEET_COLUMNS, SHEET_ROWS

_R1C1 = re.compile(r"(?:(R)(?:([0-9]+)|\[(-?[0-9]+)\])?)?(?:(C)(?:([0-9]+)|\[(-?[0-9]+)\])?)?", re.IGNORECASE)
_HIDDEN_PREFIX = re.compile(r'("(?:[^"]|"")*")|_xl(?:fn|ws|pm|udf)\.')
# A file holds these in another form than the one that Excel shows.
_SHOWN_OTHERWISE = re.compile(r"\[|_xlfn\.(?:SINGLE|ANCHORARRAY)")


def _range(value: Any) -> Range:
    not_error(value)
    require(type(value) is Range, VALUE)
    return value


def _numbers(context: Context, given: Any, is_row: bool) -> Any:
    if given is None:
        formula = context.cells.book.formulas[context.at]
        _sheet, row, column = place_of(context.at)
        if formula.kind != "array" or formula.box is None:
            return (row if is_row else column) + 1
        given = Range(context.cells, formula.box)
    box = _range(given).box
    first, last = (box.top, box.bottom) if is_row else (box.left, box.right)
    if first == last or not context.takes_arrays:
        return first + 1
    items = list(map(float, range(first + 1, last + 2)))
    return Array(len(items), 1, items) if is_row else Array(1, len(items), items)


function("ROW", "@r")(lambda context, cells=None: _numbers(context, cells, True))
function("COLUMN", "@r")(lambda context, cells=None: _numbers(context, cells, False))
function("ROWS", "G")(lambda grid: grid.height)
function("COLUMNS", "G")(lambda grid: grid.width)
function("AREAS", "r")(lambda cells: len(cells) if type(cells) is Union else len([_range(cells)]))
function("HYPERLINK", "vv")(lambda location, shown=None: location if shown is None else shown)
function("ISFORMULA", "g")(lambda cells: _for_each_cell(_range(cells)))


def _for_each_cell(cells: Range) -> Any:
    found = [key in cells.cells.book.formulas for key in cells.box.cell_keys()]
    return Array(cells.height, cells.width, found)


@function("OFFSET", "giii?i?", gives_references=True)
def _offset(start: Grid, down: int, across: int, height: int | None = None, width: int | None = None) -> Range:
    start = _range(start)
    require_open(start)
    height, width = start.height if height is None else height, start.width if width is None else width
    require(height and width, REF)
    # A negative size runs upward or to the left.
    moved = start.part(down + min(height + 1, 0), across + min(width + 1, 0), abs(height), abs(width))
    require(min(moved.box) >= 0 and moved.box.bottom < SHEET_ROWS and moved.box.right < SHEET_COLUMNS, REF)
    return moved


@function("TRIMRANGE", "Gi?i?")
def _trimmed(grid: Grid, rows: int = 3, columns: int = 3) -> Grid:
    """Trim a range's blank rows and columns: 1 drops those at the start, 2 those at the end, and 3 both."""
    require(0 <= rows <= 3 and 0 <= columns <= 3, VALUE)
    filled = [divmod(place, grid.width) for place, item in enumerate(grid.array().filled()) if item is not None]
    require(filled, REF)
    (top, bottom), (left, right) = (
        (min(places) * (mode & 1), max(places) if mode & 2 else size - 1)
        for places, mode, size in zip(
            zip(*filled, strict=True), (rows, columns), (grid.height, grid.width), strict=True
        )
    )
    return grid.part(top, left, bottom - top + 1, right - left + 1)


# How a file holds the references A.:A, A:.A and A.:.A.
function("_TRO_LEADING", "G")(lambda grid: _trimmed(grid, 1, 1))
function("_TRO_TRAILING", "G")(lambda grid: _trimmed(grid, 2, 2))
function("_TRO_ALL", "G")(lambda grid: _trimmed(grid))


@function("SINGLE", "@R")
def _single(context: Context, value: Any) -> Any:
    """The operator @."""
    return (intersection(value, context.at) or VALUE) if type(value) is Range else first_value(value)


@function("ANCHORARRAY", "r")
def _spill(anchor: Any) -> Range:
    """The operator #. Reading the first cell makes sure that the spill still has the size that was saved."""
    cells = _range(anchor).cells
    formula = cells.book.formulas.get(anchor.key())
    require(formula is not None and formula.kind != "table" and (not formula.box or formula.home == anchor.key()), REF)
    anchor.item(0, 0)
    return Range(cells, formula.box) if formula and formula.box else anchor


@function("ADDRESS", "iii?b?t?")
def _address(row: int, column: int, kind: int = 1, is_a1: bool = True, sheet: str | None = None) -> str:
    require(1 <= kind <= 4, VALUE)
    is_row_fixed, is_column_fixed = kind in (1, 2), kind in (1, 3)
    if is_a1:
        require(1 <= row <= SHEET_ROWS and 1 <= column <= SHEET_COLUMNS, VALUE)
        cell = f"{'$' * is_column_fixed}{column_letters(column - 1)}{'$' * is_row_fixed}{row}"
    else:
        require((row >= 1 or not is_row_fixed) and (column >= 1 or not is_column_fixed), VALUE)
        cell = (f"R{row}" if is_row_fixed else f"R[{row}]") + (f"C{column}" if is_column_fixed else f"C[{column}]")
    if sheet is None:
        return cell
    is_plain = re.fullmatch(r"(?:[^\W\d][\w.]*)?", sheet) and not re.fullmatch(r"[A-Za-z]{1,3}[0-9]+", sheet)
    return f"{sheet}!{cell}" if is_plain else "'" + sheet.replace("'", "''") + f"'!{cell}"


def from_r1c1(text: str, row: int, column: int) -> str:
    """Convert an address from R1C1 notation, as seen from this cell, to A1 notation. A name stays as it is."""
    sheet, mark, cells = text.rpartition("!")
    corners = []
    for corner in cells.split(":"):
        found = _R1C1.fullmatch(corner)
        if not found or not corner:
            return text
        down = int(found[2]) if found[2] else row + 1 + int(found[3] or 0)
        across = int(found[5]) if found[5] else column + 1 + int(found[6] or 0)
        if min(down, across) < 1:
            return ""
        corners.append((f"${column_letters(across - 1)}" if found[4] else "") + (f"${down}" if found[1] else ""))
    return f"{sheet}{mark}{corners[0]}:{corners[-1]}"


@function("FORMULATEXT", "g")
def _formula_text(cells: Grid) -> Value:
    book, key = _range(cells).cells.book, _range(cells).key()
    require(key in book.formulas, NA)
    text = book.formula_text(key)
    if re.search(r"\w\(|[0-9]\.[0-9]", text) and (is_russian(text) or has_decimal_comma(text)):
        raise depends_on_region(text)
    if _SHOWN_OTHERWISE.search(text):
        raise Uncalculable(_("{function} is not supported here", function="FORMULATEXT"), "doubtful")
    text = "=" + _HIDDEN_PREFIX.sub(lambda found: found[1] or "", text)
    return "{" + text + "}" if book.formulas[key].kind in ("array", "table") else text


@function("SHEET", "@r")
def _sheet_number(context: Context, value: Any = None) -> Value:
    if type(value) is str:
        number = context.cells.book.sheet_number(value)
        return NA if number is None else number + 1
    return (place_of(context.at)[0] if value is None else _range(value).box.sheet) + 1


@function("SHEETS", "@r")
def _sheet_count(context: Context, cells: Any = None) -> int:
    if cells is None:
        return context.cells.book.own_sheet_count
    return len({one.box.sheet for one in (cells if type(cells) is Union else [_range(cells)])})


@function("CELL", "@tg")
def _cell_fact(context: Context, fact: str, given: Grid | None = None) -> Value:
    fact = fact.lower()
    if given is not None:
        cell = _range(given)
        sheet, row, column = cell.box[:3]
        if fact in ("row", "col"):
            return (row if fact == "row" else column) + 1
        if fact == "address" and sheet == place_of(context.at)[0]:
            return _address(row + 1, column + 1)
        if fact == "contents":
            return cell.item(0, 0)
        if fact == "type":
            return {type(None): "b", str: "l"}.get(type(cell.item(0, 0)), "v")
    # The other facts are about the file's place on a disk, or the look of a cell.
    raise Uncalculable(_("{function} is not supported here", function=f'CELL("{fact}")'), "doubtful")
