"""The forecast of a group of items, with limits that allow for how the items' errors move together.

If item i has the margin m(i) from its forecast to a limit, and errors have the mean correlation r, the group's margin
is the square root of (1 - r) * sum(m(i)^2) + r * sum(m(i))^2. That is the variance of a sum. r is measured on the
items' latest one-step errors, weighted by their margins.
"""

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast

# Errors of the level and the trend are shared more than one-step errors show. This share of the rest is taken as
# common too. Chosen on rolling origins of monthly Tourism, M1 and M3 series, early retail years and some car parts.
_HIDDEN_COMMON_SHARE = 0.02
# The correlation that is assumed of items with too few errors to measure one.
_ASSUMED_CORRELATION = 0.5
# An item needs this many one-step errors to count in the measured correlation.
_FEWEST_ERRORS = 6


def pooled(items: Forecast, errors: Floats) -> Forecast:
    """Add up items, which are the rows. `errors` has their latest one-step errors, with NaN where there is none."""
    assert items.lower is not None and items.upper is not None
    above, below = items.upper - items.mean, items.mean - items.lower
    correlation = _mean_correlation(errors, above.mean(axis=1))
    correlation += _HIDDEN_COMMON_SHARE * (1 - correlation)

    def margin(margins: Floats) -> Floats:
        return np.sqrt((1 - correlation) * np.sum(margins**2, axis=0) + correlation * margins.sum(axis=0) ** 2)

    total = items.mean.sum(axis=0)
    # A lower limit that stops at zero hides how widely an item varies.
    lower = total - margin(np.where(items.lower == 0, np.maximum(above, below), below))
    return Forecast(total, np.maximum(lower, items.lower.sum(axis=0)), total + margin(above))


def _mean_correlation(errors: Floats, weights: Floats) -> float:
    is_known = ~np.isnan(errors)
    sizes = np.sqrt(np.nansum(errors**2, axis=1) / np.maximum(is_known.sum(axis=1), 1))
    is_measured = (is_known.sum(axis=1) >= _FEWEST_ERRORS) & (sizes > 0) & (weights > 0)
    if is_measured.sum() < 2:
        return _ASSUMED_CORRELATION
    known = is_known[is_measured] * weights[is_measured, None]
    scaled = known * np.nan_to_num(errors[is_measured]) / sizes[is_measured, None]

    def over_pairs(table: Floats) -> float:
        """Add the products of every two different rows, column by column."""
        return float(np.sum(table.sum(axis=0) ** 2 - np.sum(table**2, axis=0)))

    pairs = over_pairs(known)
    return float(np.clip(over_pairs(scaled) / pairs, 0, 1)) if pairs > 0 else _ASSUMED_CORRELATION
