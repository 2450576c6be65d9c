"""What the load report reads beside the load: its drivers, its days off and its changes of the clocks."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from xlforecast.cells.dates import read_moments
from xlforecast.files.notes import first_few
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.files.series.drivers import driver_names, parts_and_totals
from xlforecast.files.series.placement import moment_text
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats
from xlforecast.methods.clock_changes import occurrences
from xlforecast.methods.days_off import DaysOff
from xlforecast.methods.timeline import HOUR

_HOLIDAY = re.compile("holiday|праздн|выходн", re.IGNORECASE)
_FORECAST_WORD = re.compile(r"[\W_]*(?:forecast|pred(?:icted)?|прогноз)[\W_]*", re.IGNORECASE)
_MEASURED_WORD = re.compile(r"[\W_]*(?:actual|measured|observed|факт\w*)[\W_]*", re.IGNORECASE)
# A driver's forecasts must have been kept for this share of the past steps, or its past counts as hindsight.
_KEPT_SHARE = 0.5


@dataclass(frozen=True)
class LoadDrivers:
    """The drivers of a load report, as forecast and as measured.

    `foretold` has a column for each name, and a row for each value and for each step that all are known ahead.

    `measured` has the same shape, with NaN where there is no measurement. `in_hindsight` names the drivers whose past
    values are not known to have been forecasts.
    """

    names: list[str]
    foretold: Floats
    measured: Floats
    in_hindsight: list[str]


def flag_column(data: Dataset, holidays: str | None) -> str | None:
    """Find the column of holiday flags: the one that the user named, or else one that is called so."""
    if holidays in data.table.names:
        return holidays
    return next((name for name in data.numeric if _HOLIDAY.search(name)), None)


def listed_days_off(data: Dataset, holidays: str | None) -> DaysOff:
    """Read the days off from a column of flags, and from the dates that the user gave."""
    flags, days_off = flag_column(data, holidays), DaysOff()
    if flags and data.dates:
        data.note(_('Holidays were taken from "{name}".', name=flags))
        pairs = zip(data.dates.moments, data.numbers(flags).tolist(), strict=True)
        days_off = DaysOff.from_flags((moment.date(), flag > 0) for moment, flag in pairs if moment and flag == flag)
    if holidays and holidays != flags:
        moments = read_moments([part.strip() for part in re.split("[,;]", holidays)], "holidays")
        days_off |= DaysOff(frozenset(moment.date() for moment in moments if moment))
    return days_off


def steps_on_the_clock(data: Dataset, series: TimeSeries, day: list[datetime]) -> np.ndarray:
    """Number a coming day's steps as they will occur: a change of the clocks drops an hour, or repeats one."""
    assert data.dates and series.timeline
    if series.timeline.seconds > HOUR:
        return np.arange(len(day))
    # Some files list the hour that was skipped, and leave its load blank.
    last, loads = series.timeline.moments[-1], data.numbers(series.name).tolist()
    pairs = zip(data.dates.moments, loads, strict=True)
    recorded = [moment for moment, load in pairs if moment and (load == load or moment > last)]
    counts = np.array(occurrences(day, recorded, timedelta(seconds=series.timeline.seconds)))
    steps, repeated = np.flatnonzero(counts), np.flatnonzero(counts > 1)
    return np.insert(steps, repeated[-1] + 1, repeated) if len(repeated) else steps


def read_drivers(data: Dataset, series: TimeSeries, wanted: str | None, taken: list[str | None]) -> LoadDrivers | None:
    """Read the drivers that were named, or else all the other columns. A forecast is paired with its measurement."""
    chosen = driver_names(data, wanted, taken) if wanted else _other_columns(data, series.name, taken)
    measurements = _measurements([name for name in data.measured if name not in taken])
    names = [name for name in chosen if not any(measurements.get(other) == name for other in chosen)]
    if not names:
        return None
    paired = [name for name in names if name in measurements]
    table = data.in_time([series.name, *names, *(measurements[name] for name in paired)])[0][series.lead :, 1:]
    count, foretold = len(series.values), table[:, : len(names)]
    measured = np.full(foretold.shape, np.nan)
    measured[:count, [names.index(name) for name in paired]] = table[:count, len(names) :]
    for name in paired:
        text = _(
            '"{measured}" was used for the past, and "{forecast}" for the days forecast.',
            measured=measurements[name],
            forecast=name,
        )
        data.note(text)

    is_known = ~np.isnan(foretold)
    known_ahead = int(np.min([np.flatnonzero(np.append(True, column[count:]))[-1] for column in is_known.T]))
    length = count + known_ahead
    for name, is_missing in zip(names, (~is_known & np.isnan(measured))[:length].T, strict=True):
        _warn_of_gaps(data, series, name, np.flatnonzero(is_missing))
    in_hindsight = [
        name
        for name, was_kept in zip(names, is_known[:count].mean(axis=0) >= _KEPT_SHARE, strict=True)
        if not (was_kept and _FORECAST_WORD.search(name))
    ]
    return LoadDrivers(
        names, foretold[:length], measured[:length], [measurements.get(name, name) for name in in_hindsight]
    )


def _other_columns(data: Dataset, load: str, taken: list[str | None]) -> list[str]:
    names = [name for name in data.measured if name not in taken]
    if related := parts_and_totals(data, load, names):
        data.note(
            _("Not used as drivers, since a total and its parts give one another away: {names}.", names=listed(related))
        )
    return [name for name in names if name not in related]


def _measurements(names: list[str]) -> dict[str, str]:
    """Map each column that is named as a forecast to the column of the same thing as it was measured."""
    measured = {_MEASURED_WORD.sub("", name).casefold(): name for name in names if not _FORECAST_WORD.search(name)}
    subjects = {name: _FORECAST_WORD.sub("", name).casefold() for name in names if _FORECAST_WORD.search(name)}
    return {name: measured[subject] for name, subject in subjects.items() if subject in measured}


def _warn_of_gaps(data: Dataset, series: TimeSeries, name: str, steps: np.ndarray) -> None:
    assert series.timeline
    moments = series.timeline.moments + series.timeline.following(max(0, steps.max(initial=0) + 1 - len(series.values)))
    known = np.setdiff1d(np.arange(len(moments)), steps)
    skipped = replace(series.timeline, moments=moments).skipped_by_clocks(known)
    # An hour ahead that the clocks skip has no row, and is no gap.
    if len(steps := np.setdiff1d(steps, [step for step in skipped if step >= len(series.values)])):
        places = first_few(steps.tolist(), lambda step: moment_text(moments[step]))
        text = _(
            'Gaps in "{name}" were filled by interpolation ({count}): {places}.',
            name=name,
            count=len(steps),
            places=places,
        )
        data.warn(text)
