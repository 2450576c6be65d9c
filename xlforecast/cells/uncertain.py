"""Ranges as the uncertain inputs that take a list, a table or a series. The sheet and a simulation read them alike."""

import numpy as np

from xlforecast.cells import tables
from xlforecast.cells.ranges import Range, Series
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.chance.copula import Copula
from xlforecast.methods.chance.distributions import Discrete
from xlforecast.methods.checks import Floats


def read_discrete(values: Series, weights: Series | None) -> Discrete:
    if weights is None:
        return Discrete.of(values.cells)
    count = max(len(values.cells), len(weights.cells))

    def padded(cells: Floats) -> Floats:
        return np.append(cells, np.full(count - len(cells), np.nan))

    if values.top != weights.top and len(values.cells) != len(weights.cells):
        raise Refusal(_("weights: give one weight for each value."))
    return Discrete.of(padded(values.cells), padded(weights.cells))


def read_copula(correlations: Range) -> Copula:
    """Read a correlation matrix, which may have names along its top and its side, as a copula."""
    body, _rows, _columns = tables.split_labels(correlations.rows)
    return Copula.of(tables.read_cells(body, correlations.argument))
