"""The search for shocks: the likeliest is set aside, and the model is fitted again.

Each single value, each shift, and the runs that start or end at the strongest shifts are scored by what they would take
off the sum of squares of the model in `model`. The best is the next suspect.
"""

import numpy as np

from xlforecast.methods.local_level import LevelFit
from xlforecast.methods.shocks.model import (
    BESIDE_SD,
    COST_OF_VALUE_VARIANCES,
    EXACT_VARIANCE,
    LEAST_FREEDOM,
    ShockModel,
    misses_of,
    steps_up,
)
from xlforecast.methods.shocks.records import Shock

# A value that is off by this many standard deviations is tried as a shock.
_SUSPECT_SD = 2.8
# The search ends after this many suspects, or after the next number in a row prove too weak.
_MOST_SHOCKS = 12
_MOST_FAILED_SUSPECTS = 2
_LONGEST_EPISODE_STEPS = 100
# This many of the strongest shifts of level are tried as an edge of an episode.
_EDGES_TRIED = 4


def search(model: ShockModel) -> list[Shock]:
    """Find the shocks by setting aside one suspect after another.

    Shocks can mask each other, so all the suspects up to the last strong one are judged again together.
    """
    suspects: list[Shock] = []
    kept, least_freedom = 0, max(LEAST_FREEDOM, model.fit([]).freedom // 2)
    while len(suspects) < min(_MOST_SHOCKS, kept + _MOST_FAILED_SUSPECTS):
        suspect = _likeliest(model.fit(suspects), suspects)
        if not suspect or model.fit(suspects).freedom - suspect.length < least_freedom:
            break
        suspects.append(suspect)
        if model.strength(suspect, suspects) > model.needed(suspect):
            kept = len(suspects)
    shocks = [shock for shock in suspects[:kept] if model.strength(shock, suspects[:kept]) > model.needed(shock)]
    return _with_edges(model, shocks) if shocks else []


def _likeliest(fit: LevelFit, taken: list[Shock]) -> Shock | None:
    """Return the likeliest next shock, or None if none is strong enough to try.

    It is the run of values whose moving together would take most off the sum of squares. A run that reaches the end of
    the series is a shift, unless it is a single value.
    """
    count, decay = len(fit.errors), 1 - fit.alpha
    if fit.freedom <= LEAST_FREEDOM or fit.variance < EXACT_VARIANCE:
        return None
    products, sizes = steps_up(fit)

    t = np.arange(count)
    edges = np.argsort(-(products[:-1] ** 2) / sizes[:-1])[:_EDGES_TRIED, None]
    lengths = np.arange(2, min(_LONGEST_EPISODE_STEPS, count // 4) + 1)
    anchors = np.repeat(edges, len(lengths))
    starts = np.concatenate([t, t[2:-1], anchors, (edges - lengths).ravel()])
    stops = np.concatenate([t + 1, np.full(count - 3, count), (edges + lengths).ravel(), anchors])
    is_inside = (starts >= 0) & (stops <= count)
    starts, stops = starts[is_inside], stops[is_inside]
    is_shift = (stops == count) & (starts < count - 1)

    size = sizes[starts] + sizes[stops] * (1 - 2 * decay ** (stops - starts))
    explained = (products[starts] - products[stops]) ** 2 / size / fit.variance * count / fit.freedom
    explained -= COST_OF_VALUE_VARIANCES * np.log(np.where(is_shift, 2, stops - starts))
    ends = np.where(is_shift, starts + 1, stops)
    for shock in taken:
        explained[(starts < shock.stop) & (ends > shock.start)] = 0
    best = int(explained.argmax())
    return Shock(int(starts[best]), int(ends[best]), bool(is_shift[best])) if explained[best] > _SUSPECT_SD**2 else None


def _with_edges(model: ShockModel, shocks: list[Shock]) -> list[Shock]:
    """Extend the shocks over the outlying values next to them, and merge shocks that touch.

    A dip seldom ends at once.
    """
    count = len(model.z)
    is_odd = np.zeros(count + 1, bool)
    for shock in shocks:
        is_odd[shock.start : shock.stop] |= not shock.is_shift
    shifts = [shock for shock in shocks if shock.is_shift]

    def current() -> list[Shock]:
        bounds = np.flatnonzero(np.diff(is_odd, prepend=False)).reshape(-1, 2).tolist()
        return sorted([*shifts, *(Shock(start, stop) for start, stop in bounds)], key=lambda shock: shock.start)

    for _round in range(3):
        fit = model.fit(current())
        is_beside = ~is_odd & (np.roll(is_odd, 1) | np.roll(is_odd, -1))
        joins = is_beside[:-2] & (np.abs(misses_of(fit)[1][:-1]) > BESIDE_SD)
        if not joins.any() or fit.freedom - joins.sum() < LEAST_FREEDOM:
            break
        is_odd[:-2] |= joins
    return current()
