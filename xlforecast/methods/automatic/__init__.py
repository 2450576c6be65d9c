"""Automatic forecasting. Every method is called as `method(values, horizon, period, level)` and returns a `Fitted`."""

from xlforecast.methods.automatic.combination import auto_forecast
from xlforecast.methods.automatic.comparison import compare
from xlforecast.methods.automatic.preparation.history import Context
from xlforecast.methods.automatic.sarima.arima import arima
from xlforecast.methods.automatic.smoothing.ets import ets
from xlforecast.methods.automatic.smoothing.theta import theta
from xlforecast.methods.automatic.task import Fitted

__all__ = ["Context", "Fitted", "arima", "auto_forecast", "compare", "ets", "theta"]
