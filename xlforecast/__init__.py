"""Forecasting and optimisation for spreadsheets.

`evaluate` calls a worksheet function as a cell would. The typed functions beneath are in `xlforecast.methods`.
"""

from xlforecast.cells.values import CellError
from xlforecast.errors import Refusal
from xlforecast.functions import evaluate

__version__ = "0.1.0"
__all__ = ["CellError", "Refusal", "evaluate"]
