"""Finding a level shift that is significant, but too small for a forecast to be adjusted for it.

The step up or down that takes most off the sum of squares of the model in `model` is tested, both with a straight trend
and with one that bends.
"""

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.local_level import gain_from_logs
from xlforecast.methods.shocks.model import (
    EXACT_VARIANCE,
    FEWEST_VALUES,
    MOSTLY_STILL_SHARE,
    ShockModel,
    screened_by,
    steps_up,
    varying_rows,
)
from xlforecast.methods.shocks.records import FEWEST_VALUES_AFTER_SHIFT, Screened, Shock

# Such a shift must exceed the largest error that chance would give by this many standard deviations.
_GENTLE_SHIFT_MARGIN_SD = 0.7
# It must also exceed this many standard deviations, plus the allowance below divided by the number of values.
_GENTLE_SHIFT_LEAST_SD = 3.55
_GENTLE_SHIFT_ALLOWANCE_SD = 88.0
# It is not sought in this first share of a series, where early growth is steep in logarithms.
_FIRST_SHARE = 0.1


def find_gentle_shift(y: Floats, period: int) -> Screened:
    """Find the likeliest shift in a series that has been cleaned and levelled, if it is beyond chance.

    Smoothing follows such a shift unaided, so a forecast does not look for it.
    """
    count = len(y)
    if count < 2 * period + FEWEST_VALUES or np.mean(np.diff(y) == 0) > MOSTLY_STILL_SHARE:
        return Screened.untouched(y)
    in_logs = bool(y.min() > 0 and gain_from_logs(y, period) > 0)
    model = ShockModel(np.log(y) if in_logs else y / y.std(), period, np.empty((0, count)))
    if (fit := model.fit([])).variance < EXACT_VARIANCE:
        return Screened.untouched(y)
    products, sizes = steps_up(fit)
    inside = np.arange(int(_FIRST_SHARE * count) + FEWEST_VALUES_AFTER_SHIFT, count - FEWEST_VALUES_AFTER_SHIFT + 1)
    start = int(inside[(products[inside] ** 2 / sizes[inside]).argmax()])
    shift = Shock(start, start + 1, is_shift=True)
    needed = max(model.by_chance + _GENTLE_SHIFT_MARGIN_SD, _GENTLE_SHIFT_LEAST_SD + _GENTLE_SHIFT_ALLOWANCE_SD / count)
    # A trend that bends can pass for a shift.
    bending = ShockModel(model.z, period, varying_rows(np.linspace(-1, 1, count)[None] ** 2, count))
    is_shift = model.strength(shift, [shift]) > needed and bending.strength(shift, [shift]) > model.by_chance
    return screened_by(y, model, [shift], in_logs) if is_shift else Screened.untouched(y)
