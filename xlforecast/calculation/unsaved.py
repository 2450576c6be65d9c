"""Values for the formulas that a data file holds none for. The reader of files is handed this."""

from collections.abc import Callable

from xlforecast.cells.dates import from_serial
from xlforecast.cells.values import Cell, CellError


def unsaved_values(content: bytes) -> Callable[[str, int, int, bool], Cell]:
    """Return a function that calculates a cell from its sheet, row, column and whether a date is meant.

    It gives #NAME? where the engine fails.
    """
    from xlforecast.calculation.book import key_of
    from xlforecast.calculation.engine import Engine, Failure
    from xlforecast.calculation.extension import random_functions
    from xlforecast.calculation.loading import load_book

    book = load_book(content)
    engine = Engine(book, random_functions(seed=0))

    def value_of(sheet: str, row: int, column: int, is_date: bool) -> Cell:
        value = engine.value(key_of(book.sheets.index(sheet), row, column))
        if isinstance(value, Failure | CellError):
            return "#NAME?" if isinstance(value, Failure) else value.text
        return from_serial(value + book.conventions.days_after_1900) if is_date and type(value) is float else value

    return value_of
