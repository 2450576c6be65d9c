"""Whether a series helps to forecast another out of sample, by SSA recurrences.

Side by side, trajectory matrices share one recurrence, and each series is still continued from its own past: news in
the cause could never reach the effect. So they are stacked here, and the effect's next value is read from a window of
both. The differencing, scaling, shift, window and rank are all chosen before the test period.

The p-value comes from surrogates of the cause, and not from an F distribution, which the statistic does not follow.
`ssa` explains the window, the rank and the recurrence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_horizon, as_whole, is_constant
from xlforecast.methods.correlogram import correlations
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.granger import as_pair, differences_needed, perfect_fit
from xlforecast.methods.season_length import season_length
from xlforecast.methods.season_means import season_means
from xlforecast.methods.significance import is_significant
from xlforecast.methods.ssa import no_recurrence, recurrence

# The windows that are tried when none is given, in steps.
_WINDOWS = (2, 3, 4, 6, 8, 12, 16, 24)
# The cause is shifted by at most this many steps.
_LONGEST_SHIFT = 36
# The longest window that may be given, in steps.
_LONGEST_WINDOW = 200
# The test period has at least this many values.
_SHORTEST_TEST = 8
# At least this many values come before the test period.
_SHORTEST_TRAINING = 24


@dataclass(frozen=True)
class Recurrence:
    """A linear recurrence that gives the last series' next value from a window of every series.

    `weights` has a row for each series, oldest value first. The last weight is 0, as it belongs to the value forecast.
    """

    rank: int
    weights: Floats

    @property
    def window(self) -> int:
        return self.weights.shape[1]

    def parts(self, table: Floats) -> Floats:
        """Return each series' contribution to the forecast at every time, with NaN until the window is full."""
        shares = np.einsum("stw,sw->st", sliding_window_view(table, self.window, axis=1), self.weights)
        return np.hstack([np.full((len(table), self.window - 1), np.nan), shares])


def _recurrences(table: Floats, window: int, ranks: Sequence[int]) -> list[Recurrence]:
    vectors = sliding_window_view(table, window, axis=1).transpose(1, 0, 2).reshape(-1, len(table) * window)
    basis = np.linalg.eigh(vectors.T @ vectors)[1][:, ::-1]
    found = []
    for rank in ranks:
        if (weights := recurrence(basis[:, :rank])) is not None:
            # A subspace fit overshoots on noisy series, so it is scaled back by least squares.
            fitted = vectors[:, :-1] @ weights
            gain = np.clip(fitted @ vectors[:, -1] / (fitted @ fitted or 1), 1e-6, 1)
            found.append(Recurrence(rank, gain * np.append(weights, 0).reshape(-1, window)))
    return found


def fit_recurrence(
    table: Floats, window: int | None = None, rank: int | None = None, highest_rank: int = 48
) -> Recurrence:
    """Fit a recurrence to the table, with the window and rank that forecast its last third best one step ahead."""
    cut, scored = 2 * table.shape[1] // 3, []
    for tried in [window] if window else [size for size in _WINDOWS if size <= max(2, cut // 4)]:
        ranks = [rank] if rank else range(1, min(len(table) * tried, highest_rank + 1))
        for found in _recurrences(table[:, :cut], tried, ranks):
            errors = (table[-1] - found.parts(table).sum(axis=0))[cut:]
            # Many are tried on few points, so a larger one must win clearly.
            scored.append((np.mean(errors**2) * (1 + found.weights.size / len(errors)), tried, found.rank))
    for _error, tried, best_rank in sorted(scored):
        if refitted := _recurrences(table, tried, [best_rank]):
            return refitted[0]
    raise no_recurrence()


@dataclass(frozen=True)
class Prepared:
    """Differenced and scaled series: the causes, each delayed by its shift, and the effect last."""

    table: Floats
    unshifted: Floats
    shifts: list[int]
    differences: int
    centre: float
    scale: float
    training: int


def prepare(effect: Floats, causes: Sequence[Floats], test_size: int, delays: Sequence[int]) -> Prepared:
    """Difference, scale and shift the series, as the values before the test period suggest.

    `delays` are the least shifts at which each cause is already known.
    """
    start = len(effect) - test_size
    ends = [*(start - delay + 1 for delay in delays), start]
    if min(ends) < _SHORTEST_TRAINING - _SHORTEST_TEST:
        raise Refusal(_("Too few values come before the test period. Add data, or enter a smaller test size."))
    known = [series[:end] for series, end in zip([*causes, effect], ends, strict=True)]
    if any(map(is_constant, known)):
        raise perfect_fit()
    differences = differences_needed(known)
    known = [np.diff(series, differences) for series in known]
    centres, scales = np.array([[series.mean(), series.std()] for series in known]).T
    scaled = (np.diff([*causes, effect], differences) - centres[:, None]) / scales[:, None]
    shifts = []
    for cause, delay in zip(known[:-1], delays, strict=True):
        longest = max(delay, min(_LONGEST_SHIFT, len(cause) // 5))
        shifts.append(
            delay + int(np.abs(correlations(cause, known[-1][: len(cause)], longest)[longest + delay :]).argmax())
        )
    first, count = max(shifts, default=0), scaled.shape[1]
    table = np.array(
        [series[first - shift : count - shift] for series, shift in zip(scaled, [*shifts, 0], strict=True)]
    )
    return Prepared(table, scaled, shifts, differences, centres[-1], scales[-1], table.shape[1] - test_size)


@dataclass(frozen=True)
class SsaTest:
    """The result of the SSA test of causality.

    The errors are of one-step forecasts over the test period, in the effect's units.
    """

    statistic: float
    p_value: float
    shift: int
    window: int
    rank: int
    mse_alone: float
    mse_joint: float
    differences: int
    test_size: int

    @property
    def gain(self) -> float:
        return 1 - self.mse_joint / self.mse_alone

    def helps(self, among: int = 1) -> bool:
        """Tell whether the cause lowers the held-out error significantly, as one of `among` causes tried."""
        return self.gain > 0 and is_significant(self.p_value, among)


def as_test_size(test_size: int | None, count: int) -> int:
    usual = max(_SHORTEST_TEST, count // 4)
    return as_whole(usual if test_size is None else test_size, "test_size", _SHORTEST_TEST, count - _SHORTEST_TRAINING)


def granger_ssa(
    effect: ArrayLike,
    cause: ArrayLike,
    window: int | None = None,
    rank: int | None = None,
    test_size: int | None = None,
    delay: int = 1,
) -> SsaTest:
    """Test whether one series improves the SSA forecasts of another, on values that were held out.

    Args:
        effect: The series to be forecast.
        cause: The series that may help to forecast it, of the same length.
        window: The length of the window. By default, it is chosen.
        rank: How many components to use. By default, it is chosen.
        test_size: How many of the latest values to test on. By default, a quarter.
        delay: How many steps pass before a value of the cause is known.

    Returns:
        An `SsaTest`, with its `p_value` and whether the cause `helps`. For N test points and the rank k, its
        `statistic` is (N - 2k) / k * (mse_alone - mse_joint) / mse_joint.

    Example:
        >>> import numpy as np
        >>> noise = np.random.default_rng(0).normal(size=(2, 121))
        >>> cause, effect = noise[0, 1:], noise[0, :-1] + 0.3 * noise[1, 1:]
        >>> bool(granger_ssa(effect, cause).helps)
        True
    """
    y, x = as_pair(effect, cause, _SHORTEST_TEST + _SHORTEST_TRAINING)
    size = as_test_size(test_size, len(y))
    data = prepare(y, [x], size, [delay])
    table, start = data.table, data.training
    window = None if window is None else as_whole(window, "window", 2, min(start // 2, _LONGEST_WINDOW))
    rank = None if rank is None else as_whole(rank, "rank", 1)
    joint = fit_recurrence(table[:, :start], window, rank, (size - 1) // 2)
    alone = fit_recurrence(table[1:, :start], window)
    from_cause, own = joint.parts(table)
    errors = (table[1] - alone.parts(table[1:])[0])[start:]
    mse_alone, mse_joint = float(np.mean(errors**2)), float(np.mean((table[1] - from_cause - own)[start:] ** 2))
    if min(mse_alone, mse_joint) < 1e-18:
        raise perfect_fit()
    statistic = (
        (size - 2 * joint.rank) / joint.rank * (mse_alone - mse_joint) / mse_joint if size > 2 * joint.rank else np.nan
    )
    share = from_cause[joint.window - 1 :]
    # Any series with the effect's season helps to pin that season down, and that is no news of its own.
    news = share - season_means(share, season_length(y[:-size]))
    p_value = _surrogate_p_value(errors, news, joint.window)
    unit = data.scale**2
    return SsaTest(
        statistic,
        p_value,
        data.shifts[0],
        joint.window,
        joint.rank,
        mse_alone * unit,
        mse_joint * unit,
        data.differences,
        size,
    )


def _surrogate_p_value(errors: Floats, news: Floats, window: int) -> float:
    """Return the p-value of the match between the cause's contribution and the errors of the forecast without it.

    Rotating the contribution in time keeps its own pattern and breaks any link, which gives the spread due to chance.
    """
    from scipy.special import stdtr

    padded = np.concatenate([np.zeros(len(news) - len(errors)), errors - errors.mean()])
    matches = np.fft.irfft(np.fft.rfft(padded) * np.fft.rfft(news - news.mean()).conj(), len(news))
    near = min(window, len(news) // 4)
    by_chance = matches[near + 1 : len(news) - near]
    spread = np.sqrt(np.mean(by_chance**2))
    return float(stdtr(len(errors) - 1, -matches[0] / spread)) if spread else 1.0


def joint_forecast(
    effect: Floats, causes: Sequence[Floats], delays: Sequence[int], horizon: int, test_size: int, level: float | None
) -> Forecast:
    """Forecast the effect with the help of its causes. The limits come from backtests over the test period."""
    data = prepare(effect, causes, test_size, delays)
    horizon = as_whole(as_horizon(horizon), "horizon", 1, max(1, test_size // 2))
    count = data.unshifted.shape[1]
    start = count - test_size
    joint = fit_recurrence(data.table[:, : data.training])
    lone = [
        fit_recurrence(series[None, : start - delay + 1]) for series, delay in zip(data.unshifted, delays, strict=False)
    ]

    def forecast_from(origin: int) -> Floats:
        paths = np.hstack([data.unshifted[:, :origin], np.zeros((len(data.unshifted), horizon))])
        for path, rule, delay in zip(paths, lone, delays, strict=False):
            for t in range(origin - delay + 1, origin + horizon):
                path[t] = rule.weights[0] @ path[t - rule.window + 1 : t + 1]
        for t in range(origin, origin + horizon):
            windows = [
                path[t - shift - joint.window + 1 : t - shift + 1]
                for path, shift in zip(paths, [*data.shifts, 0], strict=True)
            ]
            paths[-1, t] = np.sum(joint.weights * windows)
        steps, past = paths[-1, origin:] * data.scale + data.centre, effect[: origin + data.differences]
        for order in reversed(range(data.differences)):
            steps = np.diff(past[-3:], order)[-1] + np.cumsum(steps)
        return steps

    origins = np.unique(np.linspace(start, count - horizon, 100).astype(int))
    errors = [forecast_from(origin) - effect[origin + data.differences :][:horizon] for origin in origins]
    return with_limits(
        forecast_from(count), np.sqrt(np.mean(np.square(errors), axis=0)), level, max(2, test_size // horizon)
    )
