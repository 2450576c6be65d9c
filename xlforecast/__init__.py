"""Forecasting and optimisation for spreadsheets.

`evaluate` calls a worksheet function as a cell would. The typed functions beneath are in `xlforecast.methods`.
"""

from xlforecast.cells.values import CellError
from xlforecast.errors import Refusal
from xlforecast.functions import evaluate
from xlforecast.version import __version__

__all__ = ["CellError", "Refusal", "__version__", "evaluate"]
