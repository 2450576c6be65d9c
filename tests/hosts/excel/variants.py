"""Values between Python and pyopenvba's VBA."""

from datetime import UTC, datetime
from decimal import Decimal

from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBADate, VBAErrorValue, VBAInt

from xlforecast import CellError

ERROR_NAMES = {number: name for name, number in ERROR_NUMBERS.items()}
# An error's SCODE, as pywin32 gives it, is this plus Excel's number.
COM_ERROR_BASE = -2146828288


def to_vba(value):
    """A sequence of sequences is a table, as pywin32 passes it."""
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list | tuple):
            items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
            return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    if isinstance(value, datetime):
        return VBADate.from_datetime(value)
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_NUMBERS[value.text])
    return EMPTY if value is None else VBAInt(value, "Long") if type(value) is int else value


def from_vba(value, over_com=False):
    if isinstance(value, VBAArray):
        sequence = tuple if over_com else list
        items = [from_vba(item, over_com) for item in value.items]
        if value.dimensions == 1:
            return sequence(items)
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return sequence(sequence(items[row::height]) for row in range(height))
    if isinstance(value, VBAErrorValue):
        return COM_ERROR_BASE + value.number if over_com else CellError(ERROR_NAMES[value.number])
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=UTC if over_com else None)
    if isinstance(value, Decimal):
        return Decimal(str(value))
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value
