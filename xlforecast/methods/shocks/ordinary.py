"""Corrections to the shocks that were found: ordinary movement is left in, and an incomplete last period is added."""

import numpy as np

from xlforecast.methods.shocks.model import LEAST_FREEDOM, ShockModel, misses_of
from xlforecast.methods.shocks.records import Shock

# A last period is often incomplete, so a fall to this share of the expected value needs less proof.
_INCOMPLETE_SHARE = 0.7
# Such a fall needs a strength of only this many standard deviations.
_INCOMPLETE_SD = 2.3
# A peak of weekly data may come back a week early or late.
_WEEKS_IN_YEAR = 52
# So many steps in one direction are a slide or a climb.
_FEWEST_STEPS_OF_MOVE = 3
# More shifts than this are the series' way of moving.
_MOST_SHIFTS = 3
# With a larger smoothing constant the level wanders, and a far last value may be its next move.
_WANDERING_ALPHA = 0.5
# A last value is a shock only if it is off by this much in logarithms: the first number for a fall in a seasonal
# series, and the second for any other move.
_SLIGHT_FALL_LOG = 0.15
_LARGE_MOVE_LOG = 0.5


def ordinary_left_in(model: ShockModel, shocks: list[Shock], in_logs: bool) -> list[Shock]:
    """Return the shocks without those that the forecast should learn from.

    Those are a new peak that has come back in the latest cycle, shifts that keep coming, and a last value that may be
    the start of a move.
    """
    count, period, fit = len(model.z), model.period, model.fit(shocks)
    sizes = {shock: size.mean() for shock, size in model.sizes(shocks).items()}
    slack = int(period == _WEEKS_IN_YEAR)

    def follows(later: Shock, earlier: Shock) -> bool:
        meets = later.start - period - slack < earlier.stop and later.stop - period + slack > earlier.start
        return period > 1 and meets and sizes[later] * sizes[earlier] > 0 and not (later.is_shift or earlier.is_shift)

    recurring: set[Shock] = set()
    for later in reversed(shocks):
        if later in recurring or later.stop > count - period:
            for earlier in (shock for shock in shocks if shock.stop <= later.start and follows(later, shock)):
                recurring |= {later, earlier}

    def is_ordinary(shock: Shock) -> bool:
        if shock.is_shift:
            return sum(other.is_shift for other in shocks) > _MOST_SHIFTS
        slight_fall = _SLIGHT_FALL_LOG if period > 1 else _LARGE_MOVE_LOG
        may_be_a_move = -slight_fall < sizes[shock] < _LARGE_MOVE_LOG if in_logs else fit.alpha > _WANDERING_ALPHA
        return shock in recurring or (shock.stop == count and may_be_a_move)

    return [shock for shock in shocks if not is_ordinary(shock)]


def before_latest_move(model: ShockModel, shocks: list[Shock]) -> list[Shock]:
    """Drop the shocks in a slide or a climb that is still going on. It has neither passed nor settled at a level."""
    fit = model.fit([])
    direction = np.sign(fit.errors[-1])
    usual_error = np.sqrt(model.fit(shocks).variance)
    goes_on = (direction * np.diff(model.z) > 0) & (direction * fit.errors[1:] > usual_error)
    steps = int(np.argmin(np.append(goes_on[::-1], False)))
    # A last step that is most of the move is a shock of its own, such as an incomplete period.
    is_sudden = abs(model.z[-1] - model.z[-2]) > abs(model.z[-2] - model.z[-1 - steps])
    if steps < _FEWEST_STEPS_OF_MOVE or is_sudden:
        return shocks
    # A shock in the other direction is one that the series is recovering from.
    is_along = {
        one: direction * size.mean() * (-1 if one.is_shift else 1) > 0 for one, size in model.sizes(shocks).items()
    }
    return [shock for shock in shocks if shock.stop <= len(model.z) - steps or not is_along[shock]]


def with_incomplete_end(model: ShockModel, shocks: list[Shock]) -> list[Shock]:
    """Add the last value to the shocks if it is so low that its period is probably incomplete."""
    last = Shock(len(model.z) - 1, len(model.z))
    before = model.fit(shocks)
    if any(shock.stop >= last.start for shock in shocks) or misses_of(before)[0][-1] > np.log(_INCOMPLETE_SHARE) / 2:
        return shocks
    after = model.fit([last, *shocks])
    is_low = after.coefficients[0] < np.log(_INCOMPLETE_SHARE) and after.freedom >= LEAST_FREEDOM
    return [*shocks, last] if is_low and model.strength(last, [last, *shocks]) > _INCOMPLETE_SD else shocks
