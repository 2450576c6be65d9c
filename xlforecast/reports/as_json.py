"""A report's results as JSON."""

import json
import math
from datetime import datetime, time

import numpy as np

from xlforecast.cells.values import CellError
from xlforecast.reports.model import Report


def report_json(report: Report) -> str:
    findings = [finding.text for finding in report.conclusion]
    return to_json(report.results | {"findings": findings, "notes": report.notes, "warnings": report.warnings})


def to_json(results: object) -> str:
    """What is undefined is null. Non-ASCII letters are escaped, so that no console can spoil them."""
    return json.dumps(_plain(results), indent=2, allow_nan=False)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, CellError) or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value
