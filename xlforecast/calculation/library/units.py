"""CONVERT. Lengths, areas and volumes are listed here, and formualizer supplies the other units."""

from functools import cache
from typing import Any

from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.calculation.signatures import function
from xlforecast.i18n import _

_INCH = 0.0254
_GALLON = 231 * _INCH**3
_LENGTHS = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "in": _INCH, "ft": 12 * _INCH, "yd": 36 * _INCH}
_LENGTHS |= {"mi": 63_360 * _INCH, "Nmi": 1852.0}
# In square and cubic metres.
_AREAS = {f"{unit}{mark}2": length**2 for unit, length in _LENGTHS.items() for mark in ("", "^")}
_AREAS |= {"ar": 100.0, "ha": 1e4, "uk_acre": 4046.8564224, "us_acre": 4046.87260987425}
_VOLUMES = {f"{unit}{mark}3": length**3 for unit, length in _LENGTHS.items() for mark in ("", "^")}
_VOLUMES |= {"l": 1e-3, "L": 1e-3, "lt": 1e-3, "ml": 1e-6, "mL": 1e-6, "cl": 1e-5, "dl": 1e-4, "uk_gal": 4.54609e-3}
_VOLUMES |= {
    unit: _GALLON * share
    for unit, share in {"tsp": 1 / 768, "tbs": 1 / 256, "oz": 1 / 128, "cup": 1 / 16, "pt": 1 / 8, "qt": 1 / 4}.items()
}
_VOLUMES |= {"gal": _GALLON, "barrel": 42 * _GALLON}


@cache
def _scratch() -> Any:
    import formualizer

    workbook = formualizer.Workbook()
    workbook.add_sheet("S")
    return workbook


@function("CONVERT", "ntt")
def _convert(number: float, source: str, target: str) -> float:
    for units in (_LENGTHS, _AREAS, _VOLUMES):
        if source in units and target in units:
            return number * units[source] / units[target]
    quoted = ",".join('"' + unit.replace('"', '""') + '"' for unit in (source, target))
    _scratch().set_formula("S", 1, 1, f"=CONVERT({repr(number).upper()},{quoted})")
    _scratch().evaluate_all()
    result = _scratch().get_value("S", 1, 1)
    if not isinstance(result, int | float):
        # Excel may know a unit that formualizer does not.
        raise Uncalculable(_("{function} is not supported here", function=f"CONVERT(,{quoted})"))
    return result
