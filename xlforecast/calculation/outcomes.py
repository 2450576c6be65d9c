"""The two ways in which a formula gives no number, which must never be confused.

A spreadsheet error, such as #N/A, is an answer: Excel gives it too, and IFERROR may catch it. `Uncalculable` means that
this engine does not know Excel's answer. Nothing in a formula can catch that, and it is never written into a cell.
"""

from typing import Literal

from xlforecast.cells.values import NA, CellError

NULL = CellError("#NULL!")
DIV0 = CellError("#DIV/0!")
VALUE = CellError("#VALUE!")
REF = CellError("#REF!")
NAME = CellError("#NAME?")
NUM = CellError("#NUM!")
SPILL = CellError("#SPILL!")
CALC = CellError("#CALC!")
ERROR_NUMBERS = {NULL: 1, DIV0: 2, VALUE: 3, REF: 4, NAME: 5, NUM: 6, NA: 7, SPILL: 9, CALC: 14}

# Another spreadsheet could calculate what is "lacking" here. The other kinds have no answer that it could give either.
Obstacle = Literal["lacking", "circle", "chance", "doubtful", "region", "link", "spill"]


class ErrorResult(Exception):
    """Raised inside a function whose result is this spreadsheet error."""

    def __init__(self, error: CellError) -> None:
        self.error = error


class Uncalculable(Exception):
    """The formula cannot be calculated here. The reason is a clause that follows the cell's address."""

    def __init__(self, reason: str, obstacle: Obstacle = "lacking") -> None:
        self.reason, self.obstacle = reason, obstacle


def require(condition: object, error: CellError = NUM) -> None:
    """End the calling function with this spreadsheet error unless the condition holds."""
    if not condition:
        raise ErrorResult(error)
