"""The operators on references: the span A1:B2, the intersection with a space, and the union with a comma."""

from functools import reduce
from typing import Any

from xlforecast.calculation.book import Box
from xlforecast.calculation.outcomes import NULL, VALUE
from xlforecast.calculation.ranges import Range, Union, whole_value
from xlforecast.cells.values import CellError


def combined(operator: str, parts: list[Any]) -> Any:
    """Apply a reference operator: return the union, the rectangle that spans the parts, or their intersection."""
    for part in parts:
        if type(part) is not Range and type(part) is not Union:
            return whole_value(part) if type(whole_value(part)) is CellError else VALUE
    if operator == " ":
        shared = reduce(_shared_cells, (part if type(part) is Union else [part] for part in parts))
        return NULL if not shared else shared[0] if len(shared) == 1 else Union(shared)
    ranges = [one for part in parts for one in (part if type(part) is Union else [part])]
    sheets, tops, lefts, bottoms, rights = zip(*(one.box for one in ranges), strict=True)
    if len(set(sheets)) > 1:
        return VALUE
    span = Box(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))
    return Union(ranges) if operator == "," else Range(ranges[0].cells, span)


def _shared_cells(first: list[Range], second: list[Range]) -> list[Range]:
    overlaps = (
        Range(
            one.cells,
            Box(one.box.sheet, *map(max, one.box[1:3], other.box[1:3]), *map(min, one.box[3:], other.box[3:])),
        )
        for one in first
        for other in second
        if one.box.sheet == other.box.sheet
    )
    return [overlap for overlap in overlaps if overlap.height > 0 and overlap.width > 0]
