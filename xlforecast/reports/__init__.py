"""Reports: one module per kind, which describes it as data, and one writer."""

from importlib import import_module

from xlforecast.reports.registry import REPORTS

# In the order of the buttons.
for _kind in (
    "forecast",
    "load",
    "seasonal",
    "regression",
    "autoregression",
    "linear_program",
    "transport",
    "inventory",
    "factors",
    "causality",
    "ahp",
):
    import_module(f"{__name__}.kinds.{_kind}")

__all__ = ["REPORTS"]
