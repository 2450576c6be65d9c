"""A backtest of the load forecast: past days are forecast again, each from as far ahead as the real forecast is."""

from dataclasses import dataclass

import numpy as np

from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.load.forecasting import forecast_load
from xlforecast.methods.load.history import FEWEST_DAYS, LoadHistory
from xlforecast.progress import steps


@dataclass(frozen=True)
class Replay:
    """The backtest forecasts of the latest days.

    `steps` and the parts of `forecast` have a row for each day. `sums` has a forecast of each day's sum.

    `lead` counts the steps between the last known value and the day.
    """

    steps: np.ndarray
    forecast: Forecast
    sums: Forecast
    lead: int


def most_replay_days(history: LoadHistory, lead: int = 0) -> int:
    return len(history.values) // history.per_day - FEWEST_DAYS - bool(lead)


def replay(history: LoadHistory, days: int, level: float | None = None) -> Forecast:
    """Forecast each of the last days again, from the load before it.

    Args:
        history: A history from `load_history`.
        days: How many days to forecast again.
        level: The confidence of the prediction limits, such as 0.95. By default, there are no limits.

    Returns:
        One `Forecast` of all those days, end to end.

    Example:
        >>> from datetime import datetime
        >>> from xlforecast.methods.load import load_history
        >>> history = load_history(datetime(2024, 1, 1), 3600, [100 + hour % 24 for hour in range(24 * 30)])
        >>> len(replay(history, 2).mean)
        48
    """
    return replay_by_day(history, days, level).forecast.mapped(np.ravel)


def replay_by_day(history: LoadHistory, days: int, level: float | None = None, lead: int = 0) -> Replay:
    """Forecast the last so many days from the time of day at which the data end, skipping `lead` steps."""
    per_day = history.per_day
    days = as_whole(days, "replay_days", 1, most_replay_days(history, lead))
    last_origin = len(history.values) - per_day * (1 + bool(lead))
    origins = range(last_origin - (days - 1) * per_day, last_origin + 1, per_day)
    made = [
        forecast_load(history.until(origin), lead + per_day, level)
        for origin in steps(_("Replaying past days"), origins)
    ]
    day = slice(lead, None)
    return Replay(
        np.add.outer(origins, lead + np.arange(per_day)),
        _stacked([one.forecast for one in made]).mapped(lambda part: part[:, day]),
        _stacked([one.sum_over(day) for one in made]).mapped(np.ravel),
        lead,
    )


def _stacked(forecasts: list[Forecast]) -> Forecast:
    parts: list[tuple[Floats | None, ...]] = list(zip(*(vars(one).values() for one in forecasts), strict=True))
    return Forecast(*(np.array(rows) for rows in parts if rows[0] is not None))
