"""Finding the header above a table's records, and naming the columns by it."""

import numpy as np

from xlforecast.cells.values import Rows, label
from xlforecast.files.layouts import vocabulary
from xlforecast.files.layouts.cell_block import Block, per_column
from xlforecast.files.layouts.cell_kinds import rough_numbers
from xlforecast.files.layouts.table import distinct
from xlforecast.i18n import _

_DEPTH = 50
# With this many full lines above the data, they are a list of the series' attributes, and not a header with units.
_ATTRIBUTE_LINES = 3


def numbers_the_columns(block: Block, line: int) -> bool:
    """Official forms put 1, 2, 3 under their headings."""
    numbers = rough_numbers([block.rows[line][column] for column in np.flatnonzero(block.numbers[line])])
    return len(numbers) > 1 and numbers[0] in (1, 2) and bool((np.diff(numbers) == 1).all())


def header_lines(block: Block, main: np.ndarray, first: int, time_column: int | None) -> list[int]:
    """One or two lines. `main` marks the columns of values, and `first` is the first record's line."""
    used = per_column(block.filled[first : first + _DEPTH])
    above = [line for line in range(max(0, first - _DEPTH), first) if block.filled[line].any()]
    # Numbers can name the columns, but words do it better.
    worded = [line for line in above if block.texts[line, main].sum() >= block.numbers[line, main].sum()]
    for lines in (worded, above):
        # A caption in one cell may stand between the header and the data.
        if full := [line for line in lines if 2 * block.filled[line, main].sum() > main.sum()]:
            break
    else:
        full = [line for line in worded if block.filled[line, main].any()][-1:]
    if not full:
        return []
    if time_column is not None and (naming := _naming_attribute(block, main, above, time_column)) is not None:
        return [naming]
    return _with_second_line(block, used, full[-1], worded)


def _naming_attribute(block: Block, main: np.ndarray, above: list[int], time_column: int) -> int | None:
    """Of lines such as Title, Unit and Series ID, the first that tells the series apart."""
    series = np.flatnonzero(main & (np.arange(block.width) != time_column))
    attributes = [line for line in above if len(series) and block.filled[line, series].all()]
    if len(attributes) < _ATTRIBUTE_LINES:
        return None
    corner = label(block.rows[attributes[-1]][time_column])
    if not corner or any(name.match(corner) for name in (vocabulary.DATE, vocabulary.YEAR, vocabulary.QUARTER)):
        return None
    for line in attributes:
        if block.texts[line, series].all() and len({block.rows[line][column] for column in series}) == len(series):
            return line
    return None


def _with_second_line(block: Block, used: np.ndarray, line: int, worded: list[int]) -> list[int]:
    """Units below it, which leave the first column empty; or groups above it."""
    first_column = int(used.argmax())
    below, above = line + 1, line - 1
    has_second = below in worded and block.filled[below, used].any()
    if has_second and block.filled[below, first_column] != block.filled[line, first_column]:
        return [line, below]
    # One number on the line above is a title's year or date.
    if above >= 0 and block.filled[above, used].sum() > 1 and block.values[above].sum() != 1:
        return [above, line]
    return [line]


def column_names(headers: Rows, letters: list[str]) -> list[str]:
    names = [label(cell) for cell in headers[-1]] if headers else [""] * len(letters)
    if len(headers) == 2:
        lower, group = list(names), ""
        units_below = all(map(label, headers[0]))
        for index, cell in enumerate(headers[0]):
            group = label(cell) or group
            if not lower[index].strip("-–—"):
                names[index] = label(cell)
            elif units_below or lower.count(lower[index]) > 1 or (label(cell) and vocabulary.UNIT.match(lower[index])):
                names[index] = f"{group} {lower[index]}".strip()
    return distinct(
        [
            name or _("column {column}", column=letter or index + 1)
            for index, (name, letter) in enumerate(zip(names, letters, strict=True))
        ]
    )
