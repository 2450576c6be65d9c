"""A workbook in formualizer, with what that engine lacks: matrix functions, and array formulas over several cells."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import Cell
from xlforecast.files.formats.archive import checked_archive, sheet_parts
from xlforecast.files.sheet import check_cell_count

_ARRAY_RANGE = re.compile(rb'<(?:\w+:)?f (?=[^>]*t="array")[^>]*ref="(\w+:\w+)"')
# Each cell computes the whole array, so the cost is the square of its size.
_LARGEST_ARRAY = 2500


def _on_matrices(operation: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        matrices = [np.atleast_2d(np.array(argument)) for argument in arguments]
        if any(matrix.dtype.kind not in "fi" for matrix in matrices):
            raise ValueError("As in Excel, a blank or text in a matrix is #VALUE!")
        return operation(*(matrix.astype(float) for matrix in matrices)).tolist()

    return call


def with_matrix_functions(engine: Any) -> Any:
    for name, operation, count in (
        ("MMULT", np.matmul, 2),
        ("MINVERSE", np.linalg.inv, 1),
        ("MDETERM", np.linalg.det, 1),
    ):
        engine.register_function(name, _on_matrices(operation), min_args=count, max_args=count)
    return engine


def load_engine(content: bytes) -> Any:
    """For an xlsx whose references to tables have been made plain. Nothing is calculated yet."""
    import formualizer

    engine, archive = with_matrix_functions(formualizer.Workbook.from_bytes(content)), checked_archive(content)
    for sheet, part in sheet_parts(archive).items():
        xml = archive.read(part)
        for cells in _ARRAY_RANGE.findall(xml) if b't="array"' in xml else ():
            _spread(engine, sheet, parse_area(cells.decode()))
    return engine


def _spread(engine: Any, sheet: str, area: Area) -> None:
    """A file holds an array's formula in its first cell only. The engine would take the others for constants."""
    from formualizer import LiteralValue

    check_cell_count(area.size)
    formula = (engine.get_formula(sheet, area.top + 1, area.left + 1) or "").removeprefix("=")
    for row, column in area.positions():
        if formula and not formula.startswith("#ERROR") and area.size <= _LARGEST_ARRAY:
            item = f"=INDEX({formula},{row - area.top + 1},{column - area.left + 1})"
            engine.set_formula(sheet, row + 1, column + 1, item)
        else:
            engine.set_value(sheet, row + 1, column + 1, LiteralValue.error("Name", None))


def engine_value(value: Cell) -> Cell:
    """A value from formualizer as a cell. It gives errors as dictionaries."""
    if not isinstance(value, dict):
        return value
    kinds = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "NImpl": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}
    return kinds.get(value.get("kind", ""), "#VALUE!")
