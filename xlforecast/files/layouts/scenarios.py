"""Periods that a statement marks as actual or as forecast: by a heading above them, or by a letter as in 2025E."""

import re
from dataclasses import replace

import numpy as np

from xlforecast.cells.values import Cell, label
from xlforecast.files.layouts import words
from xlforecast.files.layouts.axis.model import filled_down
from xlforecast.files.layouts.kinds import Kind
from xlforecast.files.layouts.table import Table, distinct
from xlforecast.i18n import _

_MOST_YEARS = 200
_YEAR_AHEAD = re.compile(r"(?:FY ?)?(?:\d\d){1,2}[EFBP]")


def with_scenario(table: Table, headings: list[Cell]) -> Table:
    """Return the table with a column of those marks, if it has both kinds. `headings` has a cell for each line."""
    if table.axis is None:
        return table
    texts = list(map(label, headings))
    marks = [texts[line] for line in filled_down(np.array(list(map(bool, texts))))[table.lines]] if texts else []
    if not _has_both(marks):
        years = table.columns[table.time_columns[0]]
        if len(years) > _MOST_YEARS:
            return table
        marks = ["Forecast" if _YEAR_AHEAD.fullmatch(label(year)) else "Actual" for year in years]
    if not _has_both(marks):
        return table
    return replace(
        table,
        names=distinct([*table.names, _("scenario")]),
        columns=[*table.columns, marks],
        kinds=[*table.kinds, Kind.TEXT],
        letters=[*table.letters, ""],
        traits={heading: [*labels, ""] for heading, labels in table.traits.items()},
    )


def _has_both(marks: list[str]) -> bool:
    return any(map(words.ACTUAL.match, marks)) and any(map(words.PLANNED.match, marks))
