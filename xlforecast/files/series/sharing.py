"""Sharing periods of four or five weeks among calendar months, quarters or years, by their days."""

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.timeline import Timeline

_DAY = np.timedelta64(1, "D")


def period_edges(timeline: Timeline, are_ends: bool) -> np.ndarray:
    """The moment at which each period starts, and that at which the last one is over."""
    moments = np.array([*timeline.moments, *timeline.following(1)], "datetime64[s]")
    if not are_ends:
        return moments
    # Lengths recur every three periods, in retail months as in equal ones.
    return np.concatenate([[moments[0] - (moments[3] - moments[2])], moments[:-1]]) + _DAY


def shared(amounts: Floats, edges: np.ndarray, new_edges: np.ndarray) -> Floats:
    """Spread each amount evenly between its edges, and add up between the new ones. NaN spoils what it overlaps."""

    def between(numbers: Floats) -> Floats:
        running = np.concatenate([[0], np.cumsum(numbers)])
        return np.diff(np.interp(new_edges.astype(float), edges.astype(float), running))

    return np.where(between(np.isnan(amounts).astype(float)) > 1e-9, np.nan, between(np.nan_to_num(amounts)))
