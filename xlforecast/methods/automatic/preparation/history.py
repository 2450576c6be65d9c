"""Preparing a series for the automatic forecast.

The zeros before its launch are skipped, and its cycles and special days are found. Closed steps are then filled, and
shocks are replaced by their expected values. In the code, y is the part of the series that is used.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.automatic.intermittent import is_intermittent
from xlforecast.methods.automatic.preparation import closures, short_history
from xlforecast.methods.automatic.preparation.calendar import special_days, special_weeks
from xlforecast.methods.automatic.preparation.cycles import Cycles, find_cycles
from xlforecast.methods.automatic.preparation.driver_range import Excursion, excursions
from xlforecast.methods.automatic.preparation.working_days import working_day_effects
from xlforecast.methods.automatic.smoothing.kernel import LONGEST
from xlforecast.methods.automatic.structural.models import values_remembered
from xlforecast.methods.checks import Floats, as_floats, is_constant
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.shocks import Screened, Shock, find_shocks
from xlforecast.methods.timeline import DAY, WEEK, Timeline

# Leading zeros are taken for the time before a launch if at most this share of the later values are zero.
_FEW_ZEROS_SHARE = 0.2
# So long a run of zeros must also have less than this probability, at the later rate of zeros.
_UNLIKELY_RUN_CHANCE = 0.05
# At least this many values must follow a launch.
_FEWEST_VALUES_AFTER_LAUNCH = 4
# This many of the latest values are screened for shocks, or four cycles or years if that is more. Older shocks hardly
# affect the forecast.
_SCREENED_VALUES = 400
# Special days are sought only in a history of this many days, since a monthly rule must occur three times.
_FEWEST_DAYS_FOR_CALENDAR = 60


@dataclass(frozen=True)
class Context:
    """What is known beside the values. `drivers` has a row per step, past and future, and a column per driver.

    With a `usual_horizon`, the limits are checked on forecasts of that length, and so are the same for any horizon.
    """

    timeline: Timeline | None = None
    drivers: Floats | None = None
    keep_outliers: bool = False
    usual_horizon: int | None = None
    days_off: DaysOff = field(default_factory=DaysOff)

    def until(self, count: int) -> "Context":
        """Return the context as it was after `count` values. The drivers are kept whole, since they are known ahead."""
        return replace(self, timeline=self.timeline and self.timeline.part(slice(count)))


@dataclass(frozen=True)
class History:
    """A series that is ready to forecast, with all that its preparation found.

    `values` are cleaned. They begin `start` steps into the series, and end `skipped` steps before its end.

    `drivers` and `special_days` have a row each, from `start` to the end of the horizon, and `closed` marks the steps
    among those that are known to be zero. `closing_drivers` are the rows that say so. `screened` runs from `start` to
    the series' end. `shocks` and `launch` count from the series' own first value. The first `country_rows` of
    `special_days` come from a country's days off, and the others were learnt from the values.
    """

    values: Floats
    start: int
    skipped: int
    launch: int
    cycles: Cycles
    drivers: Floats
    special_days: Floats
    screened: Screened
    closed: np.ndarray
    closing_drivers: list[int]
    country_rows: int = 0

    @property
    def shocks(self) -> list[Shock]:
        return [shock.moved(self.start) for shock in self.screened.shocks]

    @property
    def is_ordinary(self) -> np.ndarray:
        """Mark the values that come after the launch and belong to no spike or episode."""
        marks = np.arange(self.start + len(self.screened.cleaned)) >= self.launch
        for shock in self.shocks:
            marks[shock.start : shock.stop] = shock.is_shift
        return marks

    def at_own_level(self, fitted: Floats) -> Floats:
        """Undo the adjustment for level shifts in fitted values that end where `values` do."""
        return fitted if self.cycles.day else self.screened.at_own_level(fitted, len(self.values))

    @property
    def known(self) -> Floats:
        return np.vstack([self.drivers, self.special_days])

    @property
    def untried_drivers(self) -> list[int]:
        """The indices of the drivers that change only in the future, so that their effect cannot be estimated."""
        return [
            i for i, row in enumerate(self.drivers) if is_constant(row[: len(self.values)]) and not is_constant(row)
        ]

    @property
    def excursions(self) -> list[Excursion]:
        """The drivers whose future lies farther outside their past than their effect is followed."""
        return excursions(self.drivers, len(self.values))

    def reaching(self, horizon: int) -> "History":
        """Extend what is known to this many steps after the values. Drivers stay as they last were."""
        missing = len(self.values) + horizon - self.drivers.shape[1]
        drivers = np.hstack([self.drivers, np.repeat(self.drivers[:, -1:], missing, axis=1)])
        days = np.hstack([self.special_days, np.zeros((len(self.special_days), missing))])
        return replace(self, drivers=drivers, special_days=days)

    def until(self, count: int) -> "History":
        return replace(self, values=self.values[:count], skipped=0)


def launch_of(series: Floats) -> int:
    """Return the number of leading zeros that came before the series began, or 0 if they may be a mere pause."""
    zeros = int(np.argmax(series != 0))
    later = series[zeros:]
    if not zeros or len(later) < _FEWEST_VALUES_AFTER_LAUNCH or later.min() < 0:
        return 0
    pauses = np.diff(np.flatnonzero(np.append(later, 1))) - 1
    # Nights and weekends are pauses too: a run no longer than a later one is not a launch.
    is_unlikely = zeros > pauses.max() and ((pauses.sum() + 0.2) / (len(later) + 1)) ** zeros < _UNLIKELY_RUN_CHANCE
    is_steady = np.mean(later == 0) <= _FEW_ZEROS_SHARE or (len(later) > 48 and zeros > 10 * pauses.max())
    return zeros if is_unlikely and is_steady else 0


def prepare(series: Floats, horizon: int, period: int | None, context: Context) -> History:
    """Find a series' launch, cycles, special days and shocks, and return it ready to forecast."""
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
    by_rules = _special_steps(y, cycles, context.timeline, horizon)
    by_country = working_day_effects(context.days_off, context.timeline, len(y), horizon)
    days = np.vstack([by_country, by_rules])
    closing = closures.closed_by_rows(y, np.vstack([drivers, days]))
    y = closures.as_if_open(y, closing[:, : len(y)].sum(axis=0) > 0, cycles.period)
    closed = closing.any(axis=0) | closures.closed_seasons(y, cycles.period, len(y) + horizon)
    screened = Screened.untouched(y)
    if not (context.keep_outliers or is_intermittent(y, cycles.nominal)):
        screened = _with_shocks_found(y, cycles, np.vstack([drivers, days])[:, : len(y)])
    last = screened.shocks[-1] if screened.shocks else None
    skipped = last.stop - last.start if last and last.stop == len(y) and not last.is_shift else 0
    # Within a day, one jump measures a shift badly. The autoregressions follow it unaided.
    values = screened.cleaned if cycles.day else screened.levelled
    closing_drivers = np.flatnonzero(closing[: len(drivers)].any(axis=1)).tolist()
    values = values[: len(y) - skipped]
    return History(
        values, start, skipped, launch, cycles, drivers, days, screened, closed, closing_drivers, len(by_country)
    )


def _with_shocks_found(y: Floats, cycles: Cycles, known: Floats) -> Screened:
    periods = cycles.candidates(len(y))
    longest = max(periods)
    if longest > 1 and len(y) < short_history.MOST_CYCLES * longest and len(y) <= values_remembered(longest):
        return short_history.find_shocks_in_short_history(y, periods, known)
    old = max(0, len(y) - screened_length(cycles))
    return find_shocks(y[old:], cycles.period, known[:, old:]).after(Screened.untouched(y[:old]))


def _special_steps(y: Floats, cycles: Cycles, timeline: Timeline | None, horizon: int) -> Floats:
    """Find the special days or weeks of a series that ends where the timeline does."""
    steps = len(y) + horizon
    has_dates = (
        timeline and timeline.seconds in (DAY, WEEK) and len(y) * timeline.seconds >= _FEWEST_DAYS_FOR_CALENDAR * DAY
    )
    if not (has_dates or cycles.has_days_of_year) or not cycles.has_calendar or is_intermittent(y, cycles.nominal):
        return np.empty((0, steps))
    z = np.log(y) if y.min() > 0 else y
    if timeline is None:
        return special_days(z, cycles.period, None, steps)
    days = np.array(timeline.moments[-len(y) :] + timeline.following(horizon), "datetime64[D]")
    return special_weeks(z, days) if timeline.seconds == WEEK else special_days(z, cycles.period, days, steps)
