"""The analytic hierarchy process."""

from functools import partial

import numpy as np

from xlforecast.cells import results, tables
from xlforecast.cells.judgements import read_judgements
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.scalars import read_switch
from xlforecast.cells.values import Rows, is_blank
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.methods import ahp

declare = partial(worksheet_function, N_("Choice"), data="ahp_criteria")


@declare("=AHP_WEIGHTS(A1:J10)")
def ahp_weights(comparisons: Range, method: ahp.Method = "geometric") -> Rows:
    """The weight of each criterion, from judgements of them in pairs.

    One triangle is enough. Fractions such as 1/3 are read as typed, also where Excel has made a date of them. A pair
    that is not reciprocal, beyond rounding to two decimals, is refused.

    Args:
        comparisons: A square table: how many times the row's criterion outweighs the column's, from 1/9 to 9.
        method: "geometric" (the default) or "eigenvector".
    """
    return results.vector(ahp.priorities(read_judgements(comparisons).cells, method).weights)


@declare("=AHP_CONSISTENCY(A1:J10)")
def ahp_consistency(comparisons: Range, method: ahp.Method = "geometric") -> Rows:
    """Whether judgements in pairs agree with each other, and which to revise. A ratio of 0.1 or less is acceptable.

    `revise_to` is what the other judgements imply for the one that departs most from the weights.

    Args:
        comparisons: A square table: how many times the row's criterion outweighs the column's, from 1/9 to 9.
        method: "geometric" (the default) or "eigenvector".
    """
    table = read_judgements(comparisons)
    found = ahp.priorities(table.cells, method)
    row, column, implied = found.worst_judgement()
    names = table.row_names or table.column_names
    revision = {
        "revise_row": names[row] if names else row + 1,
        "revise_column": names[column] if names else column + 1,
        "revise_from": found.judgements[row, column],
        "revise_to": implied,
    }
    figures = {name: getattr(found, name) for name in ("lambda_max", "consistency_index", "consistency_ratio")}
    return results.pairs(figures | (revision if found.consistency_index else dict.fromkeys(revision)))


@declare("=AHP_RANK(AHP_WEIGHTS(A1:D4), A6:D9, B10:D10)", data="synthetic_suppliers")
def ahp_rank(weights: Series, scores: Range, lower_is_better: Range | None = None) -> Rows:
    """Alternatives in order of priority: the weighted sum of each one's share of every criterion.

    Where lower is better, the shares are of the reciprocals.

    Args:
        weights: The weight of each criterion.
        scores: A row per alternative and a column per criterion.
        lower_is_better: TRUE for a criterion such as cost, once for all or for each.
    """
    table, count = tables.read_matrix(scores), len(weights.values)
    names = tables.named(table.row_names, len(table.cells), "alternative {}")
    rows = [row for row, cells in enumerate(table.cells) if not np.isnan(cells).all()] or [0]
    spare = np.isnan(table.cells[:, count:]).all()
    flags = (
        [not is_blank(cell) and read_switch(cell, "lower_is_better") for cell in lower_is_better.line()]
        if lower_is_better
        else [False]
    )
    merits = ahp.rank(
        weights.values, table.cells[rows, : count if spare else None], flags if any(flags[count:]) else flags[:count]
    )
    order, places = ahp.standings(merits)
    return results.table(alternative=[names[rows[index]] for index in order], priority=merits[order], rank=places)
