"""Functions whose one uncertain argument takes few values that matter. The ordinary function is called once for each.

That is so of a count or a text passed to any function, and of any number looked up in a table: all the numbers between
two of the table's give the same answer.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlforecast.calculation.arrays import Array, numbers_in
from xlforecast.calculation.ranges import Range, whole_value
from xlforecast.calculation.scalars import Value
from xlforecast.simulation.arrays.trials import NUMBER, Texts, TrialByTrial, Trials

LOOKUPS = frozenset(("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH", "XMATCH"))
# These tell one error from another, which the arrays do not.
_TELLS_ERRORS_APART = frozenset(("ISNA", "ISERR", "ERROR.TYPE"))
# With more distinct values than this, the formula is calculated trial by trial.
_MOST_CALLS = 2_000


def searched_part(name: str, table: Value) -> Value:
    """Return the cells that a lookup compares its key with. The table's other cells are only returned."""
    if type(table) not in (Range, Array) or name not in ("VLOOKUP", "HLOOKUP"):
        return table
    return table.part(0, 0, table.height, 1) if name == "VLOOKUP" else table.part(0, 0, 1, table.width)


def by_distinct_values(name: str, call: Callable[[list[Any]], Any], arguments: Sequence[Value], texts: Texts) -> Trials:
    places = [place for place, argument in enumerate(arguments) if type(argument) is Trials]
    if name in _TELLS_ERRORS_APART and any(arguments[place].is_error.any() for place in places):
        raise TrialByTrial
    cases: Any = 0
    for place in places:
        trials = arguments[place]
        numbers = (
            _intervals(trials, searched_part(name, arguments[1])) if name in LOOKUPS and place == 0 else trials.numbers
        )
        for part in (numbers, *([] if trials.is_plain else [trials.tags + np.zeros(len(numbers))])):
            distinct, codes = np.unique(part, return_inverse=True)
            cases = cases * len(distinct) + codes
    _distinct, firsts, codes = np.unique(cases, return_index=True, return_inverse=True)
    if len(firsts) > _MOST_CALLS:
        raise TrialByTrial
    results = []
    for first in firsts.tolist():
        result = call([texts.value_in(one, first) if type(one) is Trials else one for one in arguments])
        if type(result) in (Range, Array) and result.size > 1:
            raise TrialByTrial
        results.append(whole_value(result))
    return texts.picked(results, codes)


def _intervals(key: Trials, table: Value) -> Any:
    """Number each of the table's numbers, and each interval between them."""
    if type(table) not in (Range, Array):
        return key.numbers
    edges = np.unique(numbers_in(table.array()))
    # Lookups compare 15 digits, so a key that is that near an edge has a case of its own.
    margins = 1e-14 * np.abs(edges)
    bounds = np.sort(np.concatenate([edges - margins, np.nextafter(edges + margins, np.inf)]))
    interval = np.searchsorted(bounds, key.numbers, "right")
    near = np.unique(np.where(interval % 2, key.numbers, 0), return_inverse=True)[1] if (interval % 2).any() else 0
    return np.where((key.tags == NUMBER) & ~np.isnan(key.numbers), 2 + interval + len(bounds) * 2 * near, key.numbers)
