"""Rarer functions of single values, which formualizer calculates: number bases, complex numbers, units and the like.

It is only ever given single values, one call at a time.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from xlforecast.calculation.library.totals import grids_in
from xlforecast.calculation.outcomes import DIV0, NUM, VALUE, Uncalculable
from xlforecast.calculation.scalars import Value, not_error
from xlforecast.calculation.signatures import function
from xlforecast.cells.values import NA
from xlforecast.i18n import _

_BORROWED = {
    "ARABIC": "t",
    "ROMAN": "ii",
    "BASE": "iii",
    "DECIMAL": "ti",
    "BIN2DEC HEX2DEC OCT2DEC": "t",
    "BIN2HEX BIN2OCT HEX2BIN HEX2OCT OCT2BIN OCT2HEX": "ti",
    "DEC2BIN DEC2HEX DEC2OCT": "ii",
    "BITAND BITOR BITXOR BITLSHIFT BITRSHIFT": "nn",
    "BESSELI BESSELJ BESSELK BESSELY": "ni",
    "DOLLARDE DOLLARFR": "ni",
    "TBILLEQ TBILLPRICE TBILLYIELD": "iin",
    "COMPLEX": "nnt",
    "IMABS IMAGINARY IMARGUMENT IMCONJUGATE IMCOS IMEXP IMLN IMLOG10 IMLOG2 IMREAL IMSIN IMSQRT": "v",
    "IMDIV IMSUB": "vv",
    "IMPOWER": "vn",
}
_ERRORS = {"Div": DIV0, "Num": NUM, "Value": VALUE, "Na": NA}
_INCH = 0.0254
_GALLON = 231 * _INCH**3
_LENGTHS = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "in": _INCH, "ft": 12 * _INCH, "yd": 36 * _INCH}
_LENGTHS |= {"mi": 63_360 * _INCH, "Nmi": 1852.0}
# The units that formualizer lacks, in square and cubic metres.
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


def _literal(value: Value) -> str:
    if type(value) is str:
        return '"' + value.replace('"', '""') + '"'
    return repr(value or 0).upper()


def _borrowed(name: str) -> Callable[..., Value]:
    def call(*arguments: Value) -> Value:
        _scratch().set_formula("S", 1, 1, f"={name}({','.join(map(_literal, arguments))})")
        _scratch().evaluate_all()
        result = _scratch().get_value("S", 1, 1)
        if isinstance(result, dict) and result.get("kind") not in _ERRORS:
            raise Uncalculable(_("{function} is not supported here", function=name))
        return _ERRORS[result["kind"]] if isinstance(result, dict) else result

    return call


for _names, _letters in _BORROWED.items():
    for _name in _names.split():
        function(_name, _letters)(_borrowed(_name))


def _over_all_items(name: str) -> Callable[..., Value]:
    def call(*arguments: Any) -> Value:
        lists = ([item for grid in grids_in(one) for item in grid.array().filled()] or [one] for one in arguments)
        return _borrowed(name)(*(not_error(item) for items in lists for item in items if item is not None))

    return call


function("IMSUM", "R*R")(_over_all_items("IMSUM"))
function("IMPRODUCT", "R*R")(_over_all_items("IMPRODUCT"))


@function("CONVERT", "ntt")
def _convert(number: float, source: str, target: str) -> Value:
    for units in (_LENGTHS, _AREAS, _VOLUMES):
        if source in units and target in units:
            return number * units[source] / units[target]
    result = _borrowed("CONVERT")(number, source, target)
    if result == NA:
        # Excel may know a unit that formualizer does not.
        raise Uncalculable(_("{function} is not supported here", function=f'CONVERT(,"{source}","{target}")'))
    return result
