"""`--where`: keeping the records, or the series laid across, that have a given label."""

from collections.abc import Sequence

import numpy as np

from xlforecast.cells.values import label
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.advice import EVERY
from xlforecast.files.layouts.kinds import Cells, Kind, labels_of
from xlforecast.files.layouts.marks import truth_value
from xlforecast.files.layouts.table import Table, find_name
from xlforecast.i18n import _, listed


def selected(table: Table, conditions: Sequence[str]) -> Table:
    """Conditions on one column are alternatives. Those on different columns must all hold."""
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        name, value = _parsed(table, condition)
        wanted.setdefault(name, []).append(value)
    kept_records, kept_series = np.ones(len(table), bool), np.ones(len(table.names), bool)
    for name, values in wanted.items():
        if name in table.traits:
            kept_series &= _matching(name, table.traits[name], values, False)
        else:
            is_flag = table.kinds[table.names.index(name)] == Kind.FLAG
            kept_records &= _matching(name, table.cells(name), values, is_flag)
    kept_series[table.time_columns] = False
    if not kept_records.any() or (table.traits and not kept_series.any()):
        raise Refusal(_("No record meets all of {conditions}. Leave one out.", conditions=listed(conditions)))
    kept_series[table.time_columns] = True
    return table.with_records(kept_records).with_columns(np.flatnonzero(kept_series).tolist())


def named_in(table: Table, conditions: Sequence[str]) -> set[str]:
    """The columns about which the user has said which records to keep."""
    return {_parsed(table, condition)[0] for condition in conditions}


def _parsed(table: Table, condition: str) -> tuple[str, str]:
    names = [*table.traits, *table.names]
    # A name may hold = itself.
    whole = max((name for name in names if condition.startswith(name + "=")), key=len, default=None)
    if whole:
        return whole, condition[len(whole) + 1 :]
    typed, sign, value = condition.partition("=")
    name = sign and (find_name(typed, list(table.traits)) or find_name(typed, table.names, table.letters))
    if not name:
        raise Refusal(
            _(
                'Write "{text}" as COLUMN=VALUE, with one of these columns: {names}.',
                text=condition,
                names=listed(list(table.traits) or table.names, 20),
            )
        )
    return name, value


def _matching(name: str, cells: Cells, values: list[str], is_flag: bool) -> np.ndarray:
    codes, labels = labels_of(cells)
    matches = np.zeros(len(labels), bool)
    for value in map(label, values):
        found = (
            [index for index, text in enumerate(labels) if text == value or value == EVERY]
            or [index for index, text in enumerate(labels) if text.casefold() == value.casefold()]
            or [index for index, text in enumerate(labels) if is_flag and truth_value(text) == truth_value(value)]
        )
        if not found:
            from difflib import get_close_matches

            nearest = get_close_matches(value, [text for text in labels[:5000] if text], n=20, cutoff=0)
            question = _('No record has "{value}" in "{name}".', value=value, name=name)
            raise Unanswered(question, "where", [f"{name}={text}" for text in nearest])
        matches[found] = True
    return matches[codes]
