"""A series made ready to forecast: from its launch, with its cycles known and its shocks set aside."""

from dataclasses import dataclass, replace

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.intermittent import is_intermittent
from xlforecast.methods.automatic.preparation.cycles import Cycles, find_cycles
from xlforecast.methods.automatic.preparation.yearly import special_days
from xlforecast.methods.automatic.smoothing.kernel import LONGEST
from xlforecast.methods.checks import Floats, as_floats, is_constant
from xlforecast.methods.shocks import Screened, Shock, find_shocks
from xlforecast.methods.timeline import Timeline

# Leading zeros precede a launch if later zeros are this rare, so that such a run is no mere pause in demand.
_FEW_ZEROS, _UNLIKELY_RUN, _FEWEST_AFTER_LAUNCH = 0.2, 0.05, 4
# Older shocks hardly touch the forecast. Four cycles or years are screened if that is more.
_SCREENED_VALUES = 400


@dataclass(frozen=True)
class Context:
    """What is known beside the values. `drivers` has a row per step, past and future, and a column per driver.

    With a `usual_horizon`, the limits are checked on forecasts of that length, and so are the same for any horizon.
    """

    timeline: Timeline | None = None
    drivers: Floats | None = None
    keep_outliers: bool = False
    usual_horizon: int | None = None

    def until(self, count: int) -> "Context":
        """As it was when there were `count` values. Drivers are known ahead."""
        return replace(self, timeline=self.timeline and self.timeline.part(slice(count)))


@dataclass(frozen=True)
class History:
    """`values` are cleaned. They begin `start` steps into the series, and end `skipped` steps before its end.

    `drivers` and `special_days` have a row each, from `start` to the end of the horizon. `screened` runs from `start`
    to the series' end. `shocks` and `launch` count from the series' own first value.
    """

    values: Floats
    start: int
    skipped: int
    launch: int
    cycles: Cycles
    drivers: Floats
    special_days: Floats
    screened: Screened

    @property
    def shocks(self) -> list[Shock]:
        return [shock.moved(self.start) for shock in self.screened.shocks]

    @property
    def is_ordinary(self) -> np.ndarray:
        """For each value of the series: it is in no spike or episode, and after the launch."""
        marks = np.arange(self.start + len(self.screened.cleaned)) >= self.launch
        for shock in self.shocks:
            marks[shock.start : shock.stop] = shock.is_shift
        return marks

    def at_own_level(self, fitted: Floats) -> Floats:
        """Fitted values that end where `values` do, moved back from the level after the shifts."""
        cleaned, levelled = self.screened.cleaned[: len(self.values)][-len(fitted) :], self.values[-len(fitted) :]
        if self.screened.in_logs:
            return fitted * np.divide(cleaned, levelled, out=np.ones(len(fitted)), where=levelled > 0)
        return fitted + (cleaned - levelled)

    @property
    def known(self) -> Floats:
        return np.vstack([self.drivers, self.special_days])

    @property
    def untried_drivers(self) -> list[int]:
        """Those that change only in the future, so that nothing shows their effect."""
        return [
            i for i, row in enumerate(self.drivers) if is_constant(row[: len(self.values)]) and not is_constant(row)
        ]

    def until(self, count: int) -> "History":
        return replace(self, values=self.values[:count], skipped=0)


def launch_of(series: Floats) -> int:
    """How many zeros came before the series began."""
    zeros = int(np.argmax(series != 0))
    later = series[zeros:]
    if not zeros or len(later) < _FEWEST_AFTER_LAUNCH or later.min() < 0:
        return 0
    pauses = np.diff(np.flatnonzero(np.append(later, 1))) - 1
    # Nights and weekends are pauses too: a run no longer than a later one is not a launch.
    is_unlikely = zeros > pauses.max() and ((pauses.sum() + 0.2) / (len(later) + 1)) ** zeros < _UNLIKELY_RUN
    is_steady = np.mean(later == 0) <= _FEW_ZEROS or (len(later) > 48 and zeros > 10 * pauses.max())
    return zeros if is_unlikely and is_steady else 0


def prepare(series: Floats, horizon: int, period: int | None, context: Context) -> History:
    drivers = _checked_drivers(context.drivers, len(series), horizon)
    launch = launch_of(series)
    cycles = find_cycles(series[launch:], period, context.timeline)
    history = _screened(series, horizon, launch, cycles, drivers, context)
    if history.shocks and cycles.is_detected:
        # A shock can hide a season, or pass for one.
        again = find_cycles(history.values, period, context.timeline)
        if again.period != cycles.period:
            return _screened(series, horizon, launch, again, drivers, context)
    return history


def _checked_drivers(drivers: Floats | None, count: int, horizon: int) -> Floats:
    if drivers is None or not np.size(drivers):
        return np.empty((0, count + horizon))
    table = as_floats(drivers, "drivers").reshape(len(drivers), -1)[: count + horizon]
    if table.shape[1] > limits.DRIVERS:
        raise Refusal(_("drivers: there are more than {limit}. Select fewer columns.", limit=limits.DRIVERS))
    if len(table) < count + horizon:
        raise Refusal(
            _(
                "drivers: {needed} rows are needed, one for each value and each step ahead, and there are {count}. "
                "Add their future values, or shorten the horizon.",
                needed=count + horizon,
                count=len(table),
            )
        )
    if np.isnan(table).any():
        row, column = np.argwhere(np.isnan(table))[0].tolist()
        raise Refusal(
            _(
                "drivers: row {row} of column {column} has no value. Enter a number there.",
                row=row + 1,
                column=column + 1,
            )
        )
    return table.T


def screened_length(cycles: Cycles) -> int:
    return max(_SCREENED_VALUES, 4 * cycles.period, *(4 * int(year) for year in cycles.years))


def _screened(series: Floats, horizon: int, launch: int, cycles: Cycles, drivers: Floats, context: Context) -> History:
    start = max(launch, len(series) - max(LONGEST, 4 * cycles.period))
    y, drivers = series[start:], drivers[:, start:]
    days, screened = np.empty((0, len(y) + horizon)), Screened.untouched(y)
    if not is_intermittent(y, cycles.period):
        if cycles.has_days_of_year:
            dates = _days_of_year(context.timeline, len(series), horizon)[start:]
            days = special_days(np.log(y) if y.min() > 0 else y, cycles.period, dates)
        if not context.keep_outliers:
            old = max(0, len(y) - screened_length(cycles))
            found = find_shocks(y[old:], cycles.period, np.vstack([drivers, days])[:, old : len(y)])
            screened = found.after(Screened.untouched(y[:old]))
    last = screened.shocks[-1] if screened.shocks else None
    skipped = last.stop - last.start if last and last.stop == len(y) and not last.is_shift else 0
    # Within a day, one jump measures a shift badly. The autoregressions follow it unaided.
    values = screened.cleaned if cycles.day else screened.levelled
    return History(values[: len(y) - skipped], start, skipped, launch, cycles, drivers, days, screened)


def _days_of_year(timeline: Timeline | None, count: int, horizon: int) -> np.ndarray:
    """A number that is the same on the same date of each year. Without dates, leap days cannot be placed."""
    if timeline is None:
        return np.arange(count + horizon) % 365
    return np.array([31 * moment.month + moment.day for moment in timeline.moments + timeline.following(horizon)])
