"""LibreOffice's values for the formulas that this engine lacks a function or a format for.

It gets a private copy that holds only those formulas and what follows from them, so it never meets a macro's function,
one of xlforecast's, or one that reads from the network.
"""

from collections import defaultdict
from collections.abc import Mapping

from xlforecast.calculation.book import Book, place_of
from xlforecast.calculation.dependencies import dependents, functions_called
from xlforecast.calculation.engine import Failure
from xlforecast.calculation.library import built_in_functions
from xlforecast.calculation.library.dates import CLOCK_FUNCTIONS
from xlforecast.calculation.loading import load_book
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.special_forms import SPECIAL_FORMS
from xlforecast.cells.values import CellError
from xlforecast.files.formats.converting import recalculated_by_office
from xlforecast.files.formats.patching import Change, patched

# Excel's functions that this engine lacks, and to which LibreOffice gives the same meaning. Its FORECAST.ETS is another
# method than Excel's.
ONLY_IN_OFFICE = frozenset(
    """ACCRINT ACCRINTM AMORDEGRC AMORLINC ASC BAHTTEXT ENCODEURL FILTERXML FINDB IMCOSH IMCOT IMCSC IMCSCH
    IMSEC IMSECH IMSINH IMTAN LEFTB LENB MIDB ODDLPRICE ODDLYIELD PRICEMAT REPLACEB RIGHTB SEARCHB YIELDMAT""".split()  # noqa: SIM905
)
# LibreOffice 7.4 lacks these, or cannot give them from a copy with most formulas taken out.
NOT_IN_OFFICE = frozenset(
    """ANCHORARRAY BYCOL BYROW CELL CHOOSECOLS CHOOSEROWS DROP EXPAND FILTER FORMULATEXT GETPIVOTDATA HSTACK
    ISFORMULA ISOMITTED LAMBDA LET MAKEARRAY MAP REDUCE SCAN SEQUENCE SINGLE SORT SORTBY TAKE TEXTAFTER TEXTBEFORE
    TEXTSPLIT TOCOL TOROW TRIMRANGE _TRO_ALL _TRO_LEADING _TRO_TRAILING _FV UNIQUE VSTACK
    WRAPCOLS WRAPROWS XLOOKUP XMATCH""".split()  # noqa: SIM905
)


def office_values(content: bytes, book: Book, calculated: Mapping[int, Value]) -> dict[int, Value]:
    """Return LibreOffice's values for cells that failed here, or none if it is absent or can do no better."""
    failed = {key: value for key, value in calculated.items() if type(value) is Failure}
    known = {*built_in_functions(), *SPECIAL_FORMS, "INDIRECT", *ONLY_IN_OFFICE} - NOT_IN_OFFICE - {*CLOCK_FUNCTIONS}

    def is_beyond_office(key: int, failure: Failure) -> bool:
        called = functions_called(book, key)
        is_own = failure.origin == key
        return (
            not called <= known
            or book.formulas[key].kind == "table"
            or (is_own and (failure.obstacle != "lacking" or not called))
        )

    beyond = {key for key, failure in failed.items() if is_beyond_office(key, failure)}
    handed = failed.keys() - beyond - dependents(book, beyond, failed)
    if not any(failed[key].origin == key for key in handed):
        return {}
    changes: dict[str, dict[tuple[int, int], Change]] = defaultdict(dict)
    for key, value in calculated.items():
        sheet, row, column = place_of(key)
        if key not in handed:
            change = Change(None if key in failed else value, keeps_formula=False)
        else:
            # The first cell of a shared formula may be among those taken out.
            change = Change(None, formula=None if book.formulas[key].box else book.formula_text(key))
        changes[book.sheets[sheet]][row, column] = change
    answer = recalculated_by_office(patched(content, changes))
    theirs = load_book(answer).saved if answer else {}
    # An error may be LibreOffice's own failure, and so may whatever hides one.
    errors = {key for key in handed if type(theirs.get(key, CellError(""))) is CellError and failed[key].origin == key}
    return {key: theirs[key] for key in handed - errors if type(theirs.get(key, CellError(""))) is not CellError}
