"""What every automatic method is given, and gives back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_horizon, as_series, as_share, as_whole
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.season_length import season_length


@dataclass(frozen=True)
class Fitted:
    """`model` names what was fitted, in English."""

    forecast: Forecast
    model: str
    period: int

    def __post_init__(self) -> None:
        if not all(part is None or (np.abs(part) < limits.LARGEST**1.5).all() for part in vars(self.forecast).values()):
            raise Refusal(_("horizon: the forecast grows without bound. Enter a shorter horizon."))


def as_task(
    values: ArrayLike, horizon: int, period: int | None, level: float | None, minimum: int = 3
) -> tuple[Floats, int, int]:
    """The series, the horizon and the period: detected if not given, and 1 unless there are two full cycles."""
    series = as_series(values, minimum=minimum)
    if level is not None:
        as_share(level)
    seasons = season_length(series) if period is None else as_whole(period, "period", 1)
    return series, as_horizon(horizon), seasons if len(series) >= 2 * seasons else 1


def constant_forecast(series: Floats, horizon: int, level: float | None) -> Fitted:
    mean = np.full(horizon, series[-1])
    return Fitted(Forecast(mean) if level is None else Forecast(mean, mean, mean), "constant", 1)


@dataclass(frozen=True)
class Scale:
    """Maps a series to one that starts at 0 with unit spread, so that its units cannot matter."""

    origin: float
    unit: float

    @classmethod
    def of(cls, series: Floats) -> "Scale":
        return cls(float(series[0]), float(series.std()) or 1.0)

    def to(self, values: Floats) -> Floats:
        return (values - self.origin) / self.unit

    def back(self, values: Floats) -> Floats:
        return values * self.unit + self.origin
