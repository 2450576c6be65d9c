"""The figures that describe an output's trials, and the comparison of decisions that were tried on the same draws."""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.checks import Floats

PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)
# A lead is significant if it exceeds this many standard errors. This is Student's t for 95% with 49 degrees of freedom,
# which the replicates give from 50 trials on.
CLEAR_LEAD = 2.01
# Values that differ from the target by less than this share equal it, as they do in a spreadsheet.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Summary:
    """The statistics of an output, over the trials that gave a number. `errors` counts the other trials."""

    mean: float
    std_error: float
    sd: float
    lowest: float
    highest: float
    percentiles: dict[int, float]
    errors: int
    chance_below_target: float = np.nan
    chance_above_target: float = np.nan


def summarise(values: Floats, design: Design, target: float | None) -> Summary:
    known = np.sort(values[~np.isnan(values)])
    errors = len(values) - len(known)
    if not len(known):
        return Summary(np.nan, np.nan, np.nan, np.nan, np.nan, dict.fromkeys(PERCENTS, np.nan), errors)
    lowest, highest = float(known[0]), float(known[-1])
    places = np.array(PERCENTS) / 100 * (len(known) - 1)
    below = known[places.astype(int)]
    percentiles = below + places % 1 * (known[np.ceil(places).astype(int)] - below)
    moments = (lowest, 0.0, 0.0) if lowest == highest else (known.mean(), design.std_error(values), known.std(ddof=1))
    margin = 0 if target is None else _ROUNDING * abs(target)
    chances = () if target is None else (np.mean(known < target - margin), np.mean(known > target + margin))
    return Summary(
        float(moments[0]), float(moments[1]), float(moments[2]), lowest, highest,
        dict(zip(PERCENTS, percentiles.tolist(), strict=True)), errors, *map(float, chances),
    )  # fmt: skip


@dataclass(frozen=True)
class Lead:
    """How far the case `leader` is ahead of `runner_up`. It beats the `rivals` by no more than chance."""

    leader: int
    runner_up: int
    margin: float
    std_error: float
    rivals: list[int]


def highest_mean(cases: Floats, design: Design) -> Lead | None:
    """Find the case with the highest mean, and its lead. Return None if fewer than two cases gave numbers.

    `cases` has a row of trials for each case. They share their draws, so they are compared trial by trial.
    """
    usable = [case for case, row in enumerate(cases) if not np.isnan(row).all()]
    if len(usable) < 2:
        return None
    means = {case: float(np.nanmean(cases[case])) for case in usable}
    leader, *others = sorted(usable, key=lambda case: -means[case])
    errors = {case: design.std_error(cases[leader] - cases[case]) for case in others}
    rivals = [case for case in others if not means[leader] - means[case] > CLEAR_LEAD * errors[case]]
    return Lead(leader, others[0], means[leader] - means[others[0]], errors[others[0]], rivals)
