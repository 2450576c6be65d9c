"""The screening of a series for shocks, on the scale that suits it.

The series y is searched as z: its logarithm if it is not negative and seldom zero, and otherwise y over its standard
deviation. Shocks that were found in logarithms are judged again on the cube root and on the plain scale.
"""

import numpy as np

from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.shocks.model import (
    BESIDE_SD,
    COST_OF_VALUE_VARIANCES,
    EXACT_VARIANCE,
    FEWEST_VALUES,
    MOSTLY_STILL_SHARE,
    ShockModel,
    screened_by,
    varying_rows,
)
from xlforecast.methods.shocks.ordinary import before_latest_move, ordinary_left_in, with_incomplete_end
from xlforecast.methods.shocks.records import Screened, Shock
from xlforecast.methods.shocks.searching import search

# A series with no season that has fewer values than this is most likely of years, where a fall is real.
_MANY_YEARS = 45
# A value of zero is taken as this share of the usual one, so that a closure has a logarithm.
_NEARLY_NOTHING_SHARE = 0.01
# A series is screened in logarithms only if at most this share of its values are zero.
_MOST_ZEROS_SHARE = 0.2
# Whole numbers are small counts if the least of them above zero is at most this many units.
_SMALL_COUNT = 3
# Beside logarithms, a positive series is measured by these powers. Cube roots make counts and gamma values near normal.
_POWERS = (1 / 3, 1.0)


def find_shocks(y: Floats, period: int, drivers: Floats | None = None) -> Screened:
    """Find the spikes, episodes and level shifts in a series, and clean it of them.

    `drivers` has a row for each driver. What they explain is no shock.
    """
    known = varying_rows(drivers, len(y))
    if len(y) < FEWEST_VALUES or is_constant(y):
        return Screened.untouched(y)
    in_logs = bool(y.min() >= 0 and np.mean(y == 0) <= _MOST_ZEROS_SHARE)
    z = np.log(np.where(y > 0, y, _stand_in_for_zero(y))) if in_logs else y / y.std()
    model = ShockModel(z, period, known)
    shocks = search(model)
    if shocks and in_logs:
        shocks = _on_best_scale(model, shocks, known)
    if np.mean(np.diff(y) == 0) > MOSTLY_STILL_SHARE:
        # A tariff or a set rate moves only by steps, so no step is a surprise.
        shocks = [shock for shock in shocks if not shock.is_shift and shock.stop < len(y)]
    else:
        shocks = ordinary_left_in(model, shocks, in_logs)
        if in_logs and (period > 1 or len(y) >= _MANY_YEARS):
            shocks = with_incomplete_end(model, shocks)
        shocks = before_latest_move(model, shocks)
    return screened_by(y, model, shocks, in_logs)


def _stand_in_for_zero(y: Floats) -> float:
    """Return the positive value that replaces zero when logarithms are taken.

    It is a small share of the median, but at least one half among small counts, where a zero is ordinary.
    """
    is_small_counts = not (y % 1).any() and y[y > 0].min() <= _SMALL_COUNT
    return max(_NEARLY_NOTHING_SHARE * float(np.median(y)), 1 / 2 if is_small_counts else 0)


def _on_best_scale(in_logs: "ShockModel", shocks: list[Shock], known: Floats) -> list[Shock]:
    """Keep the shocks that are strong enough on the scale with the best likelihood, penalised for each shock."""
    logs = in_logs.z - in_logs.z.mean()
    variance_of_logs = in_logs.fit(shocks).variance + EXACT_VARIANCE
    models = {0.0: in_logs} | {
        power: ShockModel(np.exp(power * logs) / power, in_logs.period, known) for power in _POWERS
    }
    # Near zero, a change too small to matter is a large proportion.
    shocks = [shock for shock in shocks if models[1].strength(shock, shocks) > BESIDE_SD]

    def judged(power: float) -> tuple[float, list[Shock]]:
        model = models[power]
        kept = model.standing(shocks) if power else shocks
        is_ordinary = np.ones(len(logs), bool)
        for shock in kept:
            is_ordinary[shock.start : shock.stop] = shock.is_shift
        relative_variance = (model.fit(kept).variance + EXACT_VARIANCE) / variance_of_logs
        # This is -2 log likelihood. The second term allows for how the power stretches the values.
        deviance = is_ordinary.sum() * np.log(relative_variance) - 2 * power * logs[is_ordinary].sum()
        # A fall is as likely to end at any height above zero, so one to nearly nothing is rare in logarithms.
        deviance -= 2 * np.minimum(logs[~is_ordinary], 0).sum()
        return deviance + sum(model.needed(one) ** 2 + COST_OF_VALUE_VARIANCES * (one.length - 1) for one in kept), kept

    return min(map(judged, models), key=lambda found: found[0])[1]
