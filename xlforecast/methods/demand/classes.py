"""ABC classes by volume, XYZ classes by how predictable an item is, and the test of whether an item has ended."""

import numpy as np

from xlforecast.methods.checks import Floats

# The largest items that make up this share of the volume are A, and those up to the next share are B.
_A_SHARE = 0.8
_B_SHARE = 0.95
# An item is X if its coefficient of variation about the model is at most this, and Y up to the next.
_X_VARIATION = 0.1
_Y_VARIATION = 0.25
# A run of zeros is an ending if it is this many times the longest earlier pause, and has less than this chance.
_PAUSES_IN_ENDING = 2
_CHANCE_OF_PAUSE = 0.001


def abc_classes(volumes: Floats) -> list[str]:
    """Class each item by the share of the whole volume that the larger items have."""
    sizes = np.abs(volumes)
    ascending = np.sort(sizes)
    above = np.append(np.cumsum(ascending[::-1])[::-1], 0)[np.searchsorted(ascending, sizes, "right")]
    shares = np.where(sizes > 0, above / (sizes.sum() or 1), 1)
    return np.select([shares < _A_SHARE, shares < _B_SHARE], ["A", "B"], "C").tolist()


def xyz_class(values: Floats, errors: Floats) -> str:
    """Class an item by its one-step errors, so that a regular season does not count against it."""
    known = errors[~np.isnan(errors)]
    size = np.abs(values[-len(errors) :]).mean() if len(known) else 0
    variation = np.sqrt(np.mean(known**2)) / size if size else np.inf
    return "X" if variation <= _X_VARIATION else "Y" if variation <= _Y_VARIATION else "Z"


def closing_zeros(values: Floats) -> int:
    """Count the zeros that end a series, unless they may be a pause like its earlier ones."""
    sales = np.flatnonzero(values)
    if not len(sales):
        return len(values)
    run, span = len(values) - 1 - int(sales[-1]), int(sales[-1] - sales[0]) + 1
    longest_pause = int(np.diff(sales).max(initial=1)) - 1
    # Laplace's rule of succession, on the periods from the first sale to the last.
    chance_of_zero = (span - len(sales) + 1) / (span + 2)
    return run if run > _PAUSES_IN_ENDING * longest_pause and chance_of_zero**run < _CHANCE_OF_PAUSE else 0
