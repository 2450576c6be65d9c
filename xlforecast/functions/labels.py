"""Results in plain words."""

from typing import Literal

from xlforecast.cells.ranges import Range
from xlforecast.cells.results import has_reason, is_refusal
from xlforecast.cells.translation import translated_result
from xlforecast.cells.values import Rows
from xlforecast.errors import Refusal
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, _
from xlforecast.i18n import language as speaking


@worksheet_function(N_("Labels"), '=TRANSLATE_LABELS(SEASONAL_STATS(A2:A17, 4), "ru")', "profit_quarterly")
def translate_labels(result: Range, language: Literal["en", "ru"] | None = None) -> Rows:
    """A result of another xlforecast function, with its labels and verdicts in plain English or Russian.

    Numbers, and the names of your own columns and variables, stay as they are. Calc passes on no result that holds an
    error, so there write TRANSLATE_LABELS(IFERROR(result, "#N/A")) as an array formula.

    Args:
        result: Another xlforecast function, or the cells of its result.
        language: "en" or "ru". By default, the spreadsheet's.
    """
    with speaking(language):
        rows = translated_result(result.rows)
    if is_refusal(rows) and not has_reason(rows):
        raise Refusal(_("result: it starts with an error. Mend the formula that gives it."))
    return rows
