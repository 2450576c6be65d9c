"""The sentences that tell what comparing with the saved values has found, and which cells we did not calculate."""

from collections import Counter

from xlforecast.calculation.book import Book
from xlforecast.calculation.checking import Difference
from xlforecast.calculation.engine import Engine
from xlforecast.calculation.scalars import Value
from xlforecast.i18n import _, amount, listed

_DIFFERENCES_SHOWN = 5


def shown(value: Value) -> str:
    """Write a value for a message."""
    if type(value) is float:
        return amount(value, 9)
    return f'"{value[:60]}"' if type(value) is str else str(value).upper()


def described(difference: Difference, name: str) -> str:
    saved, calculated = shown(difference.saved), shown(difference.calculated)
    return _(
        "{cell} was saved as {saved}, but calculates to {calculated}.", cell=name, saved=saved, calculated=calculated
    )


def possible_causes(book: Book) -> str:
    """Return the advice on why cells may differ from their saved values though their precedents do not."""
    if book.is_calculated_by_hand or book.asks_for_recalculation:
        return _(
            "The file says that its saved values may be out of date. If you have not changed their inputs, "
            "recalculate it in a spreadsheet and compare."
        )
    return _(
        "Either an input was changed after the values were saved, or xlforecast calculates these formulas otherwise "
        "than your spreadsheet. Recalculate the workbook there and compare."
    )


def difference_warnings(book: Book, found: list[Difference]) -> list[str]:
    warnings, counts = [], Counter(difference.cause for difference in found)
    # Differences in the last digits can grow along a chain or a circle, and then begin nowhere.
    first = [one for one in found if one.cause == ("follows" if set(counts) == {"follows"} else "unexplained")]
    if first:
        warnings += [described(one, book.cell_name(one.key)) for one in first[:_DIFFERENCES_SHOWN]]
        text = _(
            "Cells that differ from their saved values: {count}. In {first} of them, no other formula is the cause.",
            count=len(found),
            first=counts["unexplained"],
        )
        warnings.append(f"{text} {possible_causes(book)}")
    if counts["placeholder"]:
        example = next(one for one in found if one.cause == "placeholder")
        text = _(
            "Formulas that were saved with the 0 that a program writes when it cannot calculate: {count}. "
            "There was nothing to check their results against.",
            count=counts["placeholder"],
        )
        warnings.append(f"{described(example, book.cell_name(example.key))} {text}")
    return warnings


def difference_notes(book: Book, found: list[Difference]) -> list[str]:
    """Return notes on the expected differences: new results of our functions, and of today's date."""
    texts = {
        "refreshed": _("xlforecast's functions gave new results in {cells}."),
        "clock": _("Today's date gave new results in {cells}."),
    }
    cells = {cause: [book.cell_name(one.key) for one in found if one.cause == cause] for cause in texts}
    return [
        text.format(cells=listed(cells[cause], _DIFFERENCES_SHOWN)) for cause, text in texts.items() if cells[cause]
    ]


def engine_warnings(engine: Engine) -> list[str]:
    """Name the cells whose values did not come from xlforecast's own calculation."""
    by_office = _(
        "LibreOffice calculated these cells, on a private copy with macros and links off, because xlforecast lacks "
        "a function or a format that they use: {cells}."
    )
    kept = _(
        "These cells keep their saved values, because they read something that the file does not hold, such as "
        "another workbook: {cells}."
    )
    return [
        text.format(cells=listed([engine.book.cell_name(key) for key in sorted(keys)], _DIFFERENCES_SHOWN))
        for text, keys in ((by_office, engine.stood_in), (kept, engine.kept_as_saved))
        if keys
    ]
