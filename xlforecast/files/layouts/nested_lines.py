"""A list of documents, each followed by a small table of its own lines under a header that is repeated."""

from collections import Counter
from dataclasses import replace

import numpy as np

from xlforecast.cells.values import Cell
from xlforecast.files.layouts.axis.model import filled_down
from xlforecast.files.layouts.cell_block import Block, per_line
from xlforecast.files.layouts.cell_kinds import Kind
from xlforecast.files.layouts.finding_blocks import FEWEST_DATES


def without_them(sheet: Block) -> Block | None:
    """Return the sheet with the documents' own lines blanked. None unless most documents have such a table."""
    is_document = per_line(sheet.kinds == Kind.DATE) & per_line(sheet.numbers)
    is_worded = ~per_line(sheet.values) & (sheet.texts.sum(axis=1) > 1)
    below = (1 + np.flatnonzero(is_document[:-1] & is_worded[1:])).tolist()
    if len(below) < max(FEWEST_DATES, is_document.sum() / 2):
        return None
    header, count = Counter(tuple(sheet.rows[line]) for line in below).most_common(1)[0]
    is_header = np.isin(np.arange(sheet.height), [line for line in below if tuple(sheet.rows[line]) == header])
    is_nested = is_header[filled_down(is_header | is_document)]
    if 2 * count < is_document.sum() or per_line(sheet.numbers[is_nested]).sum() < count:
        return None
    blank: list[Cell] = [None] * sheet.width
    rows = [blank if nested else row for row, nested in zip(sheet.rows, is_nested.tolist(), strict=True)]
    return replace(sheet, rows=rows, kinds=np.where(is_nested[:, None], np.int8(Kind.BLANK), sheet.kinds))
