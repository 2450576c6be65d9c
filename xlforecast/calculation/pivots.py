"""Where each figure of a pivot table stands on its sheet, for GETPIVOTDATA. A pivot table is never refreshed."""

from dataclasses import dataclass
from datetime import datetime
from xml.etree.ElementTree import Element

from xlforecast.calculation.scalars import Value
from xlforecast.cells.values import serial_number

# Among the fields of an axis, this one stands for the list of figures.
FIGURES = -2

# One row or column of a pivot table: the item that it shows of each field, by their numbers.
Line = dict[int, int]


@dataclass(frozen=True)
class Pivot:
    """The layout of a pivot table on its sheet.

    `names` leads from a field's name, in lower case, to its number, and `figures` from a figure's name to its own.

    `items` holds each field's items, each with its value and any new name. `page` is the items chosen in filters.
    """

    first_row: int
    first_column: int
    rows: list[Line]
    columns: list[Line]
    names: dict[str, int]
    figures: dict[str, int]
    items: list[list[tuple[Value, str | None]]]
    page: Line


def read_pivot(table: Element, cache: Element) -> Pivot | None:
    """Read a pivot table's layout, or return None if it draws on a data model, whose items the file lacks."""
    location, sources = table.find("{*}location"), cache.findall("{*}cacheFields/{*}cacheField")
    fields = table.findall("{*}pivotFields/{*}pivotField")
    if location is None or cache.find("{*}cacheHierarchies") is not None or len(fields) != len(sources):
        return None
    names = {
        name.lower().strip(): number
        for number, pair in enumerate(zip(sources, fields, strict=True))
        for element in pair
        if (name := element.get("name"))
    }
    shown = list(enumerate(table.findall("{*}dataFields/{*}dataField")))
    figures = {sources[int(one.attrib["fld"])].attrib["name"].lower().strip(): at for at, one in reversed(shown)}
    figures |= {one.get("name", "").lower().strip(): at for at, one in shown}
    filters = table.findall("{*}pageFields/{*}pageField")
    return Pivot(
        int(location.attrib["firstDataRow"]),
        int(location.attrib["firstDataCol"]),
        _lines(table, "row"),
        _lines(table, "col"),
        names,
        figures,
        [_items(field, source) for field, source in zip(fields, sources, strict=True)],
        {int(one.attrib["fld"]): int(one.attrib["item"]) for one in filters if "item" in one.attrib},
    )


def _items(field: Element, source: Element) -> list[tuple[Value, str | None]]:
    values = source.findall("{*}fieldGroup/{*}groupItems/*") or source.findall("{*}sharedItems/*")
    places = [(int(item.get("x", len(values))), item.get("n")) for item in field.findall("{*}items/{*}item")]
    return [(_item_value(values[place]) if place < len(values) else None, name) for place, name in places]


def _item_value(item: Element) -> Value:
    kind, text = item.tag.rpartition("}")[2], item.get("v", "")
    if kind == "d":
        return serial_number(datetime.fromisoformat(text))
    return float(text) if kind == "n" else text in ("1", "true") if kind == "b" else text


def _lines(table: Element, axis: str) -> list[Line]:
    """Read the items that each row or column shows. The file lists only those that differ from the line before."""
    fields = [int(field.attrib["x"]) for field in table.findall(f"{{*}}{axis}Fields/{{*}}field")]
    lines: list[Line] = []
    items: list[int] = []
    for entry in table.findall(f"{{*}}{axis}Items/{{*}}i"):
        items = items[: int(entry.get("r", 0))] + [int(item.get("v", 0)) for item in entry]
        line = {} if entry.get("t") == "grand" else dict(zip(fields, items, strict=False))
        if FIGURES in fields:
            line[FIGURES] = int(entry.get("i", 0))
        lines.append(line)
    return lines or [{}]
