"""A history of load, with its drivers and its days off."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats, as_floats, as_series, as_whole
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.timeline import DAY, HOUR

# A shorter history, in days, is refused.
FEWEST_DAYS = 15
_STEPS_SECONDS = (HOUR, HOUR // 2, HOUR // 4)


@dataclass(frozen=True)
class LoadHistory:
    """The readings of load, with their drivers and days off.

    `drivers` has a row for each value and for each step to forecast, as they were known in advance.

    `measured` has the same columns as they turned out, with NaN where there is no measurement. Only its rows up to the
    last value are ever used.
    """

    start: datetime
    per_day: int
    values: Floats
    drivers: Floats
    days_off: DaysOff
    measured: Floats

    @property
    def holidays(self) -> np.ndarray:
        return np.array(sorted(self.days_off.holidays), "datetime64[D]")

    def until(self, count: int) -> "LoadHistory":
        return replace(self, values=self.values[:count])

    def without_drivers(self) -> "LoadHistory":
        return replace(self, drivers=np.empty((0, 0)), measured=np.empty((0, 0)))

    def dates_of(self, steps: np.ndarray) -> np.ndarray:
        """Return the calendar date of each step, counted from the first value."""
        return (np.datetime64(self.start, "s") + steps * (DAY // self.per_day)).astype("datetime64[D]")

    @property
    def steps_left_today(self) -> int:
        """How many steps after the last value still belong to its calendar day."""
        dates = self.dates_of(len(self.values) - 1 + np.arange(self.per_day))
        return int(np.sum(dates[1:] == dates[0]))


def load_history(
    start: datetime,
    step_seconds: float,
    load: Floats,
    drivers: Floats | None = None,
    holidays: Iterable[date] | DaysOff = (),
    measured: Floats | None = None,
) -> LoadHistory:
    """Check the parts of a history of load, and put them together.

    Args:
        start: The date and time of the first reading.
        step_seconds: The time between readings: 3600, 1800 or 900.
        load: The readings, oldest first.
        drivers: Columns such as the temperature, with a row for each reading and for each step to be forecast.
        holidays: The dates of the days off.
        measured: The drivers as they were measured, if `drivers` holds their forecasts.

    Returns:
        A `LoadHistory`, for `load_forecast` and `replay`.

    Example:
        >>> from datetime import datetime
        >>> load_history(datetime(2024, 1, 1), 1800, [100.0] * 48 * 30).per_day
        48
    """
    if step_seconds not in _STEPS_SECONDS:
        raise Refusal(
            _("timestamps: the step must be an hour, half an hour or a quarter. Use RESAMPLE, or AUTO_FORECAST.")
        )
    per_day = int(DAY // step_seconds)
    values = as_series(load, "load", FEWEST_DAYS * per_day)
    table = np.empty((0, 0)) if drivers is None else as_floats(drivers, "drivers").reshape(len(drivers), -1)
    as_whole(table.shape[1], "drivers", 0, limits.LOAD_DRIVERS)
    measured = np.full(table.shape, np.nan) if measured is None else as_floats(measured, "drivers").reshape(table.shape)
    days_off = (
        holidays
        if isinstance(holidays, DaysOff)
        else DaysOff(frozenset(np.array(list(holidays), "datetime64[D]").tolist()))
    )
    return LoadHistory(start, per_day, values, table, days_off, measured)
