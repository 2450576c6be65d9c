"""Tables as text that no shell or code page can misread. XfWire.bas is the other end.

A message is tables and then END, joined by colons; a request has the call's name in front. A table is its height, its
width and its cells row by row, joined by commas. A cell is a letter and its content:

    e             empty
    b0, b1        FALSE, TRUE
    n0.3_5E-17    a number. VBA writes only 15 digits, so what they miss may follow, to be added
    d45000.5      a date, as a number of days
    x2042         an error, by Excel's number
    s72.105       text, as UTF-16 units
"""

import struct
from collections.abc import Sequence
from datetime import date, timedelta

from xlforecast.cells.values import EPOCH, Cell, Rows, serial_number
from xlforecast.hosts.excel.values import error_name

# Without it, a message that was cut short could end in a number with digits missing.
END = "end"


def encode(tables: Sequence[Rows]) -> str:
    return ":".join([*map(_encoded_table, tables), END])


def decode(message: str) -> list[Rows]:
    *tables, last = message.strip().split(":")
    if last != END:
        raise ValueError("the message from Excel is incomplete")
    return list(map(_decoded_table, tables))


def _encoded_table(rows: Rows) -> str:
    return ",".join([str(len(rows)), str(len(rows[0])), *(_encoded(cell) for row in rows for cell in row)])


def _decoded_table(text: str) -> Rows:
    height, width, *tokens = text.split(",")
    cells = list(map(_decoded, tokens))
    return [cells[row * int(width) : (row + 1) * int(width)] for row in range(int(height))]


def _encoded(cell: Cell) -> str:
    if cell is None:
        return "e"
    if isinstance(cell, bool):
        return f"b{cell:d}"
    if isinstance(cell, str):
        units = struct.iter_unpack("<H", cell.encode("utf-16-le", "surrogatepass"))
        return "s" + ".".join(str(unit) for (unit,) in units)
    return f"d{serial_number(cell)!r}" if isinstance(cell, date) else f"n{float(cell)!r}"


def _decoded(token: str) -> Cell:
    kind, content = token[0], token[1:]
    if kind in "nd":
        number = sum(map(float, content.split("_")))
        return number if kind == "n" else EPOCH + timedelta(days=number)
    if kind == "s" and content:
        units = [int(unit) for unit in content.split(".")]
        return struct.pack(f"<{len(units)}H", *units).decode("utf-16-le", "replace")
    if kind == "x":
        return error_name(int(content))
    return content == "1" if kind == "b" else None
