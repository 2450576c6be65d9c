"""The checked arguments and the result that all the automatic methods share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.preparation.effects import Effects
from xlforecast.methods.automatic.preparation.history import History, launch_of
from xlforecast.methods.checks import Floats, as_horizon, as_series, as_share, as_whole
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.season_length import season_length

_Method = TypeVar("_Method", bound=Callable[..., "Fitted"])
# Every method can be fitted to this many values.
_ENOUGH_VALUES = 6


@dataclass(frozen=True)
class Fitted:
    """A method's forecast, with a description of the model that made it.

    `model` names what was fitted, in English. `fitted` are one-step predictions of the last so many values.
    `left_out` counts the oldest values that the method had no room for.

    A forecast from a prepared history has that `history`, and the `effects` that were found in it. The automatic
    forecast also has the `shares` of its members and of its structural parts, and the `check` that corrected it.
    """

    forecast: Forecast
    model: str
    period: int
    fitted: Floats | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    aicc: float | None = None
    history: History | None = None
    effects: Effects | None = None
    shares: dict[str, float] = field(default_factory=dict)
    check: str = ""
    left_out: int = 0

    def __post_init__(self) -> None:
        if not all(part is None or (np.abs(part) < limits.LARGEST**1.5).all() for part in vars(self.forecast).values()):
            raise Refusal(_("horizon: the forecast grows without bound. Enter a shorter horizon."))


def as_task(
    values: ArrayLike, horizon: int, period: int | None, level: float | None, minimum: int = 3
) -> tuple[Floats, int, int]:
    """Check a method's arguments, and return the series, the horizon and the seasonal period.

    The period is detected if it is not given, and is 1 unless there are two full cycles.
    """
    series = as_series(values, minimum=minimum)
    if level is not None:
        as_share(level)
    seasons = season_length(series) if period is None else as_whole(period, "period", 1)
    return series, as_horizon(horizon), seasons if len(series) >= 2 * seasons else 1


def within_the_data(method: _Method) -> _Method:
    """Wrap a method so that it skips the zeros before a launch, and stays at or above zero if the series does.

    A call that names its model is passed on unchanged.
    """

    @wraps(method)
    def guarded(
        values: ArrayLike, horizon: int, period: int | None = None, level: float | None = None, model: Any = None
    ) -> Fitted:
        if model:
            return method(values, horizon, period, level, model)
        series = as_series(values)
        launched = series[launch_of(series) :] if len(series) else series
        fitted = method(launched if len(launched) >= _ENOUGH_VALUES else series, horizon, period, level)
        return replace(fitted, forecast=fitted.forecast.like_the_sign_of(series))

    return cast(_Method, guarded)


def constant_forecast(series: Floats, horizon: int, level: float | None) -> Fitted:
    mean = np.full(horizon, series[-1])
    return Fitted(Forecast(mean) if level is None else Forecast(mean, mean, mean), "constant", 1, series[1:])


@dataclass(frozen=True)
class Scale:
    """Maps a series to one that starts at 0 with unit spread, so that its units cannot matter."""

    origin: float
    unit: float

    @classmethod
    def of(cls, series: Floats) -> "Scale":
        deviations = series - series.sum() / len(series)
        return cls(float(series[0]), math.sqrt(deviations @ deviations / len(series)) or 1.0)

    def to(self, values: Floats) -> Floats:
        return (values - self.origin) / self.unit

    def back(self, values: Floats) -> Floats:
        return values * self.unit + self.origin
