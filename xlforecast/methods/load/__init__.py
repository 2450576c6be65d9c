"""Hourly, half-hourly or quarter-hourly load, by an adaptive regression for each time of day.

Each regression is on recent load, the weekday, holidays, the time of year and curves of the drivers. A "day" is the
24 hours that end where the data end, so a forecast may start at any hour. Tables have a row for each such day and a
column for each time of day.

The method is this project's own. benchmarks/load.py measures it.
"""

from xlforecast.methods.load.forecasting import LoadForecast, forecast_load, load_forecast
from xlforecast.methods.load.history import FEWEST_DAYS, LoadHistory, load_history
from xlforecast.methods.load.replaying import Replay, most_replay_days, replay, replay_by_day

__all__ = [
    "FEWEST_DAYS",
    "LoadForecast",
    "LoadHistory",
    "Replay",
    "forecast_load",
    "load_forecast",
    "load_history",
    "most_replay_days",
    "replay",
    "replay_by_day",
]
