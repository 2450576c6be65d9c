"""Reports: one module per kind, which describes it as data, and one writer."""

from xlforecast.reports import seasonal  # noqa: F401
from xlforecast.reports.registry import REPORTS

__all__ = ["REPORTS"]
