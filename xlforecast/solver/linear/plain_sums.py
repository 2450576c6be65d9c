"""A shortcut for the commonest models, whose cells are all constants, SUMs or SUMPRODUCTs of the variables.

Their coefficients stand in cells, so reading them saves a recalculation per variable. It is only a guess: the sheet's
own calculation tests it like any other.
"""

import re
from typing import Any

import numpy as np

from xlforecast.cells.areas import Area
from xlforecast.solver.calculator import Spot, spots
from xlforecast.solver.linear.probe import Probe, covering
from xlforecast.solver.model import References

_CALL = re.compile(r"=\+?(SUM|SUMPRODUCT)\(([^()]+)\)", re.IGNORECASE)
# The shortcut is not taken for a range of more cells than this.
_LARGEST_AREA = 1_000_000


def read_slopes(probe: Probe, references: References) -> Any:
    """Read the coefficients from SUM and SUMPRODUCT formulas, or return None if a term has another form.

    The result is a sparse matrix with a row for each term and a column for each variable.
    """
    from scipy import sparse

    calculator, index = references.calculator, {spot: number for number, spot in enumerate(probe.variables)}
    cells = [term for term in probe.terms if isinstance(term, Spot)]
    if len(cells) < len(probe.terms):
        return None
    formulas = {
        spot: formula
        for area in covering(cells)
        for spot, formula in zip(spots(area), (text for row in calculator.formulas(area) for text in row), strict=True)
    }
    known: dict[Area, np.ndarray] = {}

    def variables_in(area: Area) -> np.ndarray:
        if area not in known:
            known[area] = np.array([index.get(spot, -1) for spot in spots(area)])
        return known[area]

    entries = [np.empty((3, 0))]
    for row, spot in enumerate(cells):
        if not formulas[spot]:
            continue
        call = _CALL.fullmatch(formulas[spot])
        areas = references.areas(call[2], spot.sheet) if call else None
        if not call or not areas or max(area.size for area in areas) > _LARGEST_AREA:
            return None
        if call[1].upper() == "SUM":
            columns = np.concatenate([variables_in(area) for area in areas])
            weights = np.ones(len(columns))
        elif len(areas) == 2 and areas[0].shape == areas[1].shape:
            varying, fixed = areas if (areas[0].sheet, areas[0].top, areas[0].left) in index else areas[::-1]
            columns = variables_in(varying)
            weights = np.array(
                [cell if type(cell) in (float, int) else 0 for line in calculator.values(fixed) for cell in line]
            )
        else:
            return None
        entries.append(np.array([np.full(len(columns), row), columns, weights])[:, (columns >= 0) & (weights != 0)])
    rows, columns, weights = np.hstack(entries)
    return sparse.csr_array((weights, (rows.astype(int), columns.astype(int))), (len(cells), len(index)))
