"""The yellow cells on the Simulate button's report, from which Run again simulates anew.

Users keep these sheets. So, as in `settings.py`, a row is known by the name that starts its third cell, and never by
its label.
"""

from dataclasses import replace

from xlforecast.cells.values import Cell, Rows
from xlforecast.hosts.settings import read_named_settings
from xlforecast.i18n import _
from xlforecast.reports.model import Page, Report, Setting, Settings

_HEAD = "xlforecast: simulate"
_TRIAL_CHOICES = (1_000, 10_000, 100_000, 1_000_000)


def _labels_and_help() -> dict[str, tuple[str, str]]:
    values_help = _("A start, an end and a step, like 10 to 50 by 10, or a list like 1; 2; 5.")
    return {
        "cells": (_("Outputs"), _("Cells, ranges or names, separated by semicolons.")),
        "trials": (_("Trials"), _("How many trials to run. By default, 10,000.")),
        "seed": (_("Seed"), _("Another whole number gives other random numbers.")),
        "target": (_("Target"), _("Give the chances of being below and above this value.")),
        "vary": (_("The cell to vary"), _("A decision, such as an order quantity: its address or its name.")),
        "values": (_("Its values"), values_help),
        "vary2": (_("A second cell to vary"), _("Optional. Every pair of values is simulated.")),
        "values2": (_("Its values"), values_help),
    }


def with_simulation_settings(report: Report, typed: dict[str, Cell]) -> Report:
    """Insert the settings right below the conclusion, where Run again finds them however long the report is."""
    rows = [Setting(_("Report"), _("Simulate"), _HEAD, is_input=False)]
    rows += [
        Setting(label, typed.get(name), f"{name}: {text}", _TRIAL_CHOICES if name == "trials" else ())
        for name, (label, text) in _labels_and_help().items()
    ]
    note = _("To set a target or compare decisions, fill in the yellow cells and choose xlforecast > Run again.")
    first, *later = report.pages
    blocks = [first.blocks[0], Settings(_("Settings"), note, rows), *first.blocks[1:]]
    return replace(report, pages=[Page(first.name, blocks), *later])


def read_simulation_settings(rows: Rows) -> dict[str, Cell] | None:
    """Read the settings from a sheet's first three columns, or return None if it is no simulation's report."""
    return read_named_settings(rows, _HEAD, _labels_and_help())
