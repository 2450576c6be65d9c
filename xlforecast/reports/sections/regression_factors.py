"""Which of a file's columns are a regression's factors, with words as indicators."""

import numpy as np

from xlforecast.cells.indicators import Category, holds_words
from xlforecast.cells.values import is_missing
from xlforecast.errors import Refusal
from xlforecast.files.series.dataset import Dataset
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats

# A column of text is a factor by default only if it has at most so many different words, so many rows for each word,
# and this share of its cells filled. Any other is taken for names or comments.
_MOST_WORDS, _ROWS_PER_WORD, _LEAST_FILLED = 30, 3, 0.9


def factor_names(data: Dataset, target: str, wanted: str | None, otherwise: list[str]) -> list[str]:
    names = [name for name in (data.find_all(wanted, "factors") if wanted else otherwise) if name != target]
    if not names:
        raise Refusal(_('There is no column of numbers besides "{name}". Add a column per factor.', name=target))
    unused = [name for name in data.text_columns if name not in names]
    if unused and not wanted:
        data.warn(_("Columns of text were skipped: {names}.", names=listed(unused)))
    return names


def default_factors(data: Dataset, target: str) -> list[str]:
    """Return the columns that are factors unless the user names others: numbers, and text with few words.

    Identifiers, such as an order's number, are left out. A column that counts the rows stays, as it may be a trend.
    """
    if identifiers := [name for name in data.numeric if name != target and data.is_identifier(name)]:
        data.note(_("Not used as factors, since they identify the records: {names}.", names=listed(identifiers)))
    usable = {*data.numeric, *(name for name in data.text_columns if _has_few_words(data, name))} - set(identifiers)
    return [name for name in data.table.names if name in usable]


def _is_worded(data: Dataset, name: str) -> bool:
    return name in data.text_columns and holds_words(list(data.table.cells(name)))


def _has_few_words(data: Dataset, name: str) -> bool:
    if not _is_worded(data, name) or data.table.names.index(name) in data.table.time_columns:
        return False
    cells = list(data.table.cells(name))
    filled = sum(not is_missing(cell) for cell in cells)
    most = min(_MOST_WORDS, filled // _ROWS_PER_WORD)
    return filled >= _LEAST_FILLED * len(cells) and 1 < len(Category.of(name, cells).words) <= most


def factor_table(data: Dataset, names: list[str], records: list[int], intercept: bool) -> tuple[Floats, list[str]]:
    """Return the factors' values in these records, with words as indicators, and a name for each column."""
    columns, terms, has_base, bases = [], [], intercept, {}
    for name in names:
        if not _is_worded(data, name):
            columns.append(data.numbers(name))
            terms.append(name)
            continue
        cells = list(data.table.cells(name))
        category, has_base = Category.of(name, cells, has_base), True
        category.refuse_if_names(cells)
        columns.append(category.indicators(cells))
        terms += category.terms
        if category.has_base:
            bases[name] = category.words[0]
    if len(bases) == 1:
        [(name, base)] = bases.items()
        text = _(
            'A word of "{name}" counts as its difference from "{base}", and from any word that was dropped.',
            name=name,
            base=base,
        )
        data.note(text)
    elif bases:
        text = _(
            "A word counts as its difference from its column's first, and from any that was dropped: {bases}.",
            bases=listed([f'{name}: "{base}"' for name, base in bases.items()], len(bases), "; "),
        )
        data.note(text)
    return np.column_stack(columns)[records], terms
