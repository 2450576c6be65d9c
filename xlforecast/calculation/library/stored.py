"""Functions that read what a workbook stores beside its cells: pivot tables, and the fields of linked data types."""

from xlforecast.calculation.book import key_of
from xlforecast.calculation.outcomes import REF, VALUE, ErrorResult, Uncalculable, require
from xlforecast.calculation.pivots import FIGURES, Line, Pivot
from xlforecast.calculation.ranges import Grid, Range
from xlforecast.calculation.scalars import Value, identity_key, number_text, to_text
from xlforecast.calculation.signatures import function
from xlforecast.calculation.typed_text import ENGLISH_MONTHS
from xlforecast.i18n import _


def _not_known(function_name: str) -> Uncalculable:
    """Return the obstacle for data that the file has not kept. As with a link, the cell keeps its saved value."""
    return Uncalculable(
        _("{function} asks for something that the workbook has not kept", function=function_name), "link"
    )


def _item_number(pivot: Pivot, field: int, wanted: Value) -> int | None:
    spellings = {identity_key(wanted)}
    if type(wanted) is float:
        spellings.add(number_text(wanted))
    tries = [spellings]
    if type(wanted) is float and wanted in range(1, 13):
        # Dates that are grouped by month or by quarter are asked for by number.
        tries.append({ENGLISH_MONTHS[int(wanted) - 1][:3].lower(), f"qtr{int(wanted)}"})
    for keys in tries:
        for number, (value, name) in enumerate(pivot.items[field]):
            known = {identity_key(value), name and name.lower(), number_text(value) if type(value) is float else None}
            if not keys.isdisjoint(known - {None}):
                return number
    return None


def _places(lines: list[Line], wanted: Line) -> list[int]:
    fields = {field for line in lines for field in line}
    own = {field: item for field, item in wanted.items() if field in fields}
    return [place for place, line in enumerate(lines) if line == own]


@function("GETPIVOTDATA", "tg*vv")
def _pivot_figure(figure: str, cells: Grid, *pairs: Value) -> Value:
    if not isinstance(cells, Range) or len(pairs) % 2:
        raise ErrorResult(REF)
    found = [(box, pivot) for box, pivot in cells.cells.book.pivots.items() if box.holds(cells.key())]
    box, pivot = found[0] if found else (None, None)
    if box is None or pivot is None or figure.lower().strip() not in pivot.figures:
        raise _not_known("GETPIVOTDATA")
    wanted = {FIGURES: pivot.figures[figure.lower().strip()]}
    shown = {field for line in (*pivot.rows, *pivot.columns) for field in line}
    for name, item in zip(pairs[::2], pairs[1::2], strict=True):
        field = pivot.names.get(to_text(name).lower().strip())
        number = None if field is None else _item_number(pivot, field, item)
        if field is not None and number is None and type(item) is not str:
            raise _not_known("GETPIVOTDATA")
        if field is None or number is None or (field not in shown and pivot.page.get(field) != number):
            return REF
        wanted[field] = number
    keys = [
        key_of(box.sheet, box.top + pivot.first_row + row, box.left + pivot.first_column + column)
        for row in _places(pivot.rows, wanted)
        for column in _places(pivot.columns, wanted)
    ]
    values = [value for value in map(cells.cells.read, keys) if value is not None]
    if not keys and all(
        any(line.get(f) == i for line in (*pivot.rows, *pivot.columns)) for f, i in wanted.items() if f in shown
    ):
        # Excel may still find a figure when the items leave only one.
        raise _not_known("GETPIVOTDATA")
    return values[0] if values else 0.0 if keys else REF


@function("_FV", "gtb")
def _field_value(cell: Grid, field: str, _is_formatted: bool = False) -> Value:
    """Return a field of a linked data type, such as a share's price, as it was last fetched."""
    require(cell.size == 1, VALUE)
    fields = cell.cells.book.linked_data.get(cell.key(), {}) if isinstance(cell, Range) else {}
    if field.lower() not in fields:
        raise _not_known("FIELDVALUE")
    return fields[field.lower()]
