"""Exports put one under another, in which one field has got two columns: DATE for some rows, and Date for the rest."""

from dataclasses import replace

import numpy as np

from xlforecast.cells.values import label
from xlforecast.files.layouts.cell_block import Block, per_line
from xlforecast.files.layouts.cell_kinds import Kind


def merged(sheet: Block) -> Block | None:
    """Return the sheet with each such pair in its first column. None unless a pair holds the dates."""
    header = int(per_line(sheet.values).argmax()) - 1
    if header < 0:
        return None
    firsts: dict[str, int] = {}
    twins = []
    for column in np.flatnonzero(sheet.texts[header]).tolist():
        first = firsts.setdefault(label(sheet.rows[header][column]).casefold(), column)
        if sheet.rows[header][first] != sheet.rows[header][column]:
            twins.append((first, column))
    twins = [pair for pair in twins if not sheet.filled[header + 1 :, list(pair)].all(axis=1).any()]
    if not any((sheet.kinds[:, list(pair)] == Kind.DATE).any(axis=0).all() for pair in twins):
        return None
    rows, kinds = [list(row) for row in sheet.rows], sheet.kinds.copy()
    for first, second in twins:
        for line in (header + 1 + np.flatnonzero(sheet.filled[header + 1 :, second])).tolist():
            rows[line][first], kinds[line, first] = rows[line][second], kinds[line, second]
            rows[line][second], kinds[line, second] = None, Kind.BLANK
    return replace(sheet, rows=rows, kinds=kinds)
