"""Classical decomposition: seasonal indices by the centred moving average, and a linear trend.

Written here because importing statsmodels takes ten times as long as a first cell may (benchmarks/first_cell.py).

The additive model is y = T + S + E, and the multiplicative one y = T S E, for the trend T, the season S and the
error E. The series less, or over, its centred moving average estimates S. The estimates are averaged by season, and
corrected to a mean of 0 or 1. T is the least-squares line through the series without S.

Source: Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd edition, on classical decomposition.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlforecast.errors import Refusal
from xlforecast.i18n import _, amount
from xlforecast.methods import scores
from xlforecast.methods.checks import Floats, as_horizon, as_series, as_whole, check_choice
from xlforecast.methods.forecast import Forecast, with_limits
from xlforecast.methods.season_means import mean_of_each_season

Model = Literal["multiplicative", "additive"]


@dataclass(frozen=True)
class Decomposition:
    """A series taken apart. `indices[0]` belongs to season 1, and the trend is `intercept + slope * t`, t = 1..n."""

    model: Model
    values: Floats
    offset: int
    moving_average: Floats
    estimates: Floats
    mean_estimates: Floats
    indices: Floats
    deseasonalized: Floats
    intercept: float
    slope: float

    @property
    def period(self) -> int:
        return len(self.indices)

    @property
    def t(self) -> Floats:
        return np.arange(1.0, len(self.values) + 1)

    @property
    def seasonal(self) -> Floats:
        return self.index_at(self.t)

    @property
    def trend(self) -> Floats:
        return self.intercept + self.slope * self.t

    @property
    def fitted(self) -> Floats:
        return self.model_at(self.t)

    @property
    def errors(self) -> Floats:
        return self.values - self.fitted

    def index_at(self, t: Floats) -> Floats:
        return self.indices[(t.astype(int) - 1 + self.offset) % self.period]

    def model_at(self, t: Floats) -> Floats:
        trend = self.intercept + self.slope * t
        return trend * self.index_at(t) if self.model == "multiplicative" else trend + self.index_at(t)

    def statistics(self) -> dict[str, float]:
        return {
            "intercept": self.intercept,
            "slope": self.slope,
            "sse": float(self.errors @ self.errors),
            "r_squared": scores.r_squared(self.values, self.fitted),
            "mape": scores.mape(self.values, self.fitted),
            "durbin_watson": scores.durbin_watson(self.errors, self.values),
            "rmse": float(np.sqrt(np.mean(self.errors**2))),
            "observations": len(self.values),
        }

    def forecast(self, horizon: int, level: float | None = None) -> Forecast:
        """Forecast by continuing the trend and the indices. The limits allow for noise and for the error of both.

        In the multiplicative model the noise is a share of the value, so it grows and shrinks with the trend.
        """
        count, t = len(self.values), self.t
        future = count + np.arange(1.0, as_horizon(horizon) + 1)
        size, size_ahead = self._size_of_noise(t), self._size_of_noise(future)
        # The moving average leaves a cycle out of the indices, so the residuals keep more than least squares would.
        index_error = (self.period - 1) / (count - self.period)
        variance = np.sum((self.deseasonalized - self.trend) ** 2) / (size @ size) * count / self._residual_share
        # The line's forecast is a weighted sum of the values: weight = 1/n + (t - mean t) * lever.
        centred = t - t.mean()
        lever = (future - t.mean()) / (centred @ centred)
        line_error = size @ size / count**2 + 2 * lever * (size**2 @ centred) / count
        line_error += lever**2 * (size**2 @ centred**2)
        std_error = np.sqrt(variance * (size_ahead**2 * (1 + index_error) + line_error))
        if self.model == "multiplicative":
            std_error *= self.index_at(future)
        return with_limits(self.model_at(future), std_error, level, count - self.period - 1)

    @property
    def _residual_share(self) -> float:
        """The expected sum of squared residuals, in variances of the noise."""
        count = len(self.values)
        return count - 2 - (self.period - 1) * (2 - count / (count - self.period))

    def _size_of_noise(self, t: Floats) -> Floats:
        """Return the relative size of the noise at each time.

        In the multiplicative model it follows the trend, but has a floor, since a trend line may reach zero.
        """
        if self.model == "additive":
            return np.ones(len(t))
        return np.maximum(self.intercept + self.slope * t, self.deseasonalized.min() / 2) / self.deseasonalized.mean()


def moving_average(values: ArrayLike, window: int, centered: bool = True) -> Floats:
    """Average a series over a moving window.

    Args:
        values: The series, oldest first.
        window: How many values each mean takes.
        centered: Whether the window lies around each point. Otherwise it ends there.

    Returns:
        An array as long as the series, with NaN where the window does not fit.

    Example:
        >>> moving_average([1, 2, 6, 4], 3).tolist()
        [nan, 3.0, 4.0, nan]
    """
    series = as_series(values)
    window = as_whole(window, "window", 1)
    averaged_twice = centered and window % 2 == 0
    span = window + averaged_twice
    if span > len(series):
        raise Refusal(
            _(
                "window: {window} needs {span} values, and there are {count}. Enter a smaller window.",
                window=float(window),
                span=float(span),
                count=len(series),
            )
        )
    means = _window_sums(series, window) / window
    if averaged_twice:
        means = (means[1:] + means[:-1]) / 2
    result = np.full(len(series), np.nan)
    first = span // 2 if centered else span - 1
    result[first : first + len(means)] = means
    return result


def _window_sums(series: Floats, window: int) -> Floats:
    # Running sums restart every `window` values: linear time, and one huge value spoils only its own windows.
    blocks = np.concatenate([series, np.zeros(window - len(series) % window)]).reshape(-1, window)
    sums = np.cumsum(blocks[:-1, ::-1], axis=1)[:, ::-1]
    sums[:, 1:] += np.cumsum(blocks[1:, :-1], axis=1)
    return sums.ravel()[: len(series) - window + 1]


def as_period(period: float, count: int) -> int:
    """Check that a period is a whole number of at least 2, and that `count` values hold two full cycles of it."""
    if not float(period).is_integer():
        raise Refusal(
            _(
                "period: {period} is not a whole number. Enter the seasons in a cycle: 4 for quarters, 12 for months.",
                period=amount(period, 15),
            )
        )
    seasons = as_whole(period, "period", 2)
    if count < 2 * seasons:
        raise Refusal(
            _(
                "values: period {period} needs two full cycles, {needed} values, and there are {count}. "
                "Add more data, or enter a shorter period.",
                period=float(seasons),
                needed=2.0 * seasons,
                count=count,
            )
        )
    return seasons


def decompose(values: ArrayLike, period: int, model: Model = "multiplicative", offset: int = 0) -> Decomposition:
    """Split a series into seasonal indices and a linear trend, by the classical method.

    Args:
        values: The series, oldest first.
        period: The number of seasons in a cycle, such as 4 for quarters.
        model: "multiplicative" or "additive".
        offset: How many seasons after season 1 the first value falls.

    Returns:
        A `Decomposition`, with `indices`, the trend's `intercept` and `slope`, and a method `forecast`.

    Example:
        >>> profit = [72, 100, 90, 64, 70, 92, 80, 58, 62, 80, 68, 48, 52, 60, 50, 30]
        >>> decompose(profit, 4).indices.round(4).tolist()
        [0.9137, 1.2022, 1.0823, 0.8018]
    """
    series = as_series(values)
    period = as_period(period, len(series))
    check_choice(model, "model", get_args(Model))
    if model == "multiplicative" and series.min() <= 0:
        position = int(np.argmax(series <= 0))
        raise Refusal(
            _(
                "values: item {position} is {value}, and the multiplicative model needs values above zero. "
                'Use the "additive" model.',
                position=offset + position + 1,
                value=float(series[position]),
            )
        )
    remove = np.divide if model == "multiplicative" else np.subtract
    average = moving_average(series, period)
    estimates = remove(series, average)
    season = (np.arange(len(series)) + offset) % period
    means = mean_of_each_season(estimates, period, offset)
    indices = remove(means, means.mean())
    adjusted = remove(series, indices[season])
    return Decomposition(model, series, offset, average, estimates, means, indices, adjusted, *fit_line(adjusted))


def fit_line(values: Floats) -> tuple[float, float]:
    """Return the intercept and the slope of the least-squares line on t = 1..n."""
    middle = (len(values) + 1) / 2
    t = np.arange(1, len(values) + 1) - middle
    mean = values.mean()
    slope = float(t @ (values - mean) / (t @ t))
    return float(mean - slope * middle), slope
