"""A workbook in formualizer, with what that engine lacks: matrix functions, functions of arrays, and array formulas."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from itertools import count
from typing import Any

import numpy as np

from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.values import NA, Cell, CellError, Rows, address, column_index, column_letters, serial_number
from xlforecast.files.formats.archive import checked_archive, sheet_parts
from xlforecast.files.formats.formula_text import array_ranges
from xlforecast.files.sheet import check_cell_count

Functions = Mapping[str, Callable[..., Rows]]
_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "NImpl": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}
_ON_ARRAYS = re.compile(r'(?:t="array"[^>]*>|(?:SUMPRODUCT|XF_KEEP|XF_FIRST)\()([^<]*)')
_BY_ITEM: dict[str, Callable[[float], float]] = {
    "ABS": abs, "LN": math.log, "LOG10": math.log10, "EXP": math.exp, "SQRT": math.sqrt, "SIN": math.sin,
    "COS": math.cos, "ISNUMBER": float, "N": float,
}  # fmt: skip


def _on_matrices(operation: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        matrices = [np.atleast_2d(np.array(argument)) for argument in arguments]
        if any(matrix.dtype.kind not in "fi" for matrix in matrices):
            raise ValueError("As in Excel, a blank or text in a matrix is #VALUE!")
        return operation(*(matrix.astype(float) for matrix in matrices)).tolist()

    return call


def with_matrix_functions(engine: Any) -> Any:
    for name, operation, arguments in (
        ("MMULT", np.matmul, 2),
        ("MINVERSE", np.linalg.inv, 1),
        ("MDETERM", np.linalg.det, 1),
    ):
        engine.register_function(name, _on_matrices(operation), min_args=arguments, max_args=arguments)
    return engine


def new_engine(content: bytes | None = None) -> Any:
    """Threads and a log of changes would only slow down its many small recalculations."""
    import formualizer

    evaluation = formualizer.EvaluationConfig()
    evaluation.enable_parallel = False
    settings = formualizer.WorkbookConfig(enable_changelog=False, eval_config=evaluation)
    engine = (
        formualizer.Workbook(config=settings)
        if content is None
        else formualizer.Workbook.from_bytes(content, config=settings)
    )
    engine.register_function("XF_FIRST", lambda value: _given(_table(value)[0][0]), min_args=1, max_args=1)
    return with_matrix_functions(engine)


def load_engine(content: bytes, functions: Functions | None = None) -> tuple[Any, "Arrays"]:
    """For an xlsx whose references have been made plain. Nothing is calculated yet."""
    engine, archive = new_engine(content), checked_archive(content)
    with_functions(engine, functions or {})
    arrays, lifted = Arrays(engine), set()
    for sheet, part in sheet_parts(archive).items():
        xml = archive.read(part).decode()
        if ranges := [parse_area(cells) for cells in array_ranges(xml)]:
            free = 2 + max(
                column_index(letters)
                for letters in {*re.findall(r' r="([A-Z]+)\d', xml), *(column_letters(a.right) for a in ranges)}
            )
            spills = set(re.findall(r'<(?:\w+:)?c (?=[^>]*cm=")[^>]*r="(\w+)"', xml))
            for area in ranges:
                arrays.spread(replace(area, sheet=sheet), free, address(area.top, area.left) in spills)
        lifted |= {name for text in _ON_ARRAYS.findall(xml) for name in _BY_ITEM if re.search(rf"\b{name}\(", text)}
    for name in lifted:
        engine.register_function(name, _by_item(name), min_args=1, max_args=1, allow_override_builtin=True)
    return engine, arrays


def with_functions(engine: Any, functions: Functions) -> Any:
    def adapted(function: Callable[..., Rows]) -> Callable[..., Rows]:
        def call(*arguments: Any) -> Rows:
            given = [[[_as_cell(cell) for cell in row] for row in _table(argument)] for argument in arguments]
            return [[_given(cell) for cell in row] for row in function(*given)]

        return call

    for name, function in functions.items():
        engine.register_function(name, adapted(function))
    return engine


def _table(value: Any) -> Rows:
    return value if isinstance(value, list) else [[value]]


def _as_cell(value: Any) -> Cell:
    return CellError(engine_value(value)) if isinstance(value, dict) else value


def _given(cell: Cell) -> Any:
    """A cell, or a value that came from the engine, as a function must return it."""
    from formualizer import LiteralValue

    if isinstance(cell, CellError | dict):
        kind = (
            cell["kind"]
            if isinstance(cell, dict)
            else next((k for k, text in _ERRORS.items() if text == cell.text), "Value")
        )
        return LiteralValue.error(kind, None)
    return serial_number(cell) if isinstance(cell, date) else cell


def _by_item(name: str) -> Callable[[Any], Any]:
    """The engine applies these functions to one value only: to an array, it gives an error or a silent 0."""

    def of(cell: Cell) -> Any:
        if name == "ISNUMBER":
            return type(cell) in (int, float)
        if isinstance(cell, dict):
            return _given(cell)
        if isinstance(cell, str) and name != "N":
            return _given(CellError("#VALUE!"))
        try:
            return _BY_ITEM[name](0.0 if cell is None or isinstance(cell, str) else float(cell))
        except (ValueError, OverflowError):
            return _given(CellError("#NUM!"))

    return lambda value: [list(map(of, row)) for row in value] if isinstance(value, list) else of(value)


class Arrays:
    """A file holds an array's formula in its first cell only, and the engine would take the others for constants.

    So the formula moves to a helper cell, on the right of everything. Its result is kept here, and each cell of the
    array picks its own item. `helpers` leads from a helper's sheet, row and column to its array.
    """

    def __init__(self, engine: Any) -> None:
        self._engine, self._results, self._version = engine, dict[int, Rows](), 0
        self.helpers: dict[tuple[str, int, int], Area] = {}
        self._spills: dict[int, Area] = {}
        engine.register_function("XF_KEEP", self._keep, min_args=2, max_args=2)
        engine.register_function("XF_ITEM", self._item, min_args=4, max_args=4)

    def spread(self, area: Area, free_column: int, is_spill: bool) -> None:
        check_cell_count(area.size)
        sheet, number = area.sheet or "", len(self.helpers)
        formula = (self._engine.get_formula(sheet, area.top + 1, area.left + 1) or "").removeprefix("=")
        if area.size == 1 and not is_spill:
            self._engine.set_formula(sheet, area.top + 1, area.left + 1, f"=XF_FIRST({formula})") if formula[
                :6
            ] != "#ERROR" else None
            return
        column = next(column for column in count(free_column) if (sheet, area.top, column) not in self.helpers)
        self.helpers[sheet, area.top, column] = area
        self._spills |= {number: area} if is_spill else {}
        kept = f"=XF_KEEP({number},{formula})" if formula and not formula.startswith("#ERROR") else "=XF_UNREADABLE()"
        self._engine.set_formula(sheet, area.top + 1, column + 1, kept)
        helper = address(area.top, column)
        items = [
            [f"=XF_ITEM({helper},{number},{row},{across})" for across in range(area.shape[1])]
            for row in range(area.shape[0])
        ]
        self._engine.set_formulas_batch(sheet, area.top + 1, area.left + 1, items)

    def _keep(self, number: float, result: Any) -> int:
        self._results[int(number)], self._version = _table(result), self._version + 1
        return self._version

    def _item(self, helper: Any, number: float, row: float, column: float) -> Any:
        """As in Excel, a single row or column repeats, and the rest is #N/A."""
        if isinstance(helper, dict):
            return _given(helper)
        rows = self._results[int(number)]
        down, across = int(row) * (len(rows) > 1), int(column) * (len(rows[0]) > 1)
        return _given(rows[down][across] if down < len(rows) and across < len(rows[0]) else NA)

    def resized_spills(self) -> list[Area]:
        sizes = {number: (len(rows), len(rows[0])) for number, rows in self._results.items()}
        return [area for number, area in self._spills.items() if sizes.get(number, area.shape) != area.shape]


def engine_value(value: Cell) -> Cell:
    """A value from formualizer as a cell. It gives errors as dictionaries."""
    if not isinstance(value, dict):
        return value
    return _ERRORS.get(value.get("kind", ""), "#VALUE!")
