"""Columns that drive a series, such as price or promotion, lined up with its steps and with those ahead."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlforecast.cells.drivers import with_blank_flags_as_zero
from xlforecast.errors import Refusal
from xlforecast.files.layouts.hierarchy import find_totals
from xlforecast.files.series.dataset import Dataset, TimeSeries
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats


@dataclass(frozen=True)
class Drivers:
    """`table` has a column for each name, and a row for each of the series' values and each step known ahead."""

    names: list[str]
    table: Floats
    known_ahead: int


def driver_names(data: Dataset, wanted: str | None, taken: Sequence[str | None]) -> list[str]:
    if not wanted or wanted.casefold() in ("none", "нет"):
        return []
    return [name for name in data.find_all(wanted, "drivers") if name not in taken]


def parts_and_totals(data: Dataset, target: str, names: list[str]) -> list[str]:
    """Those of the columns that are the target's parts, its total, or other parts of that total."""
    columns = [name for name in data.table.names if name in (target, *names)]
    groups = find_totals(np.array([data.numbers(name) for name in columns]), columns)
    families = [{columns[index] for index in (total, *parts)} for total, parts in groups.items()]
    related = {target}
    for _level in families:
        related = related.union(*(family for family in families if family & related))
    return [name for name in names if name in related]


def drivers_of(data: Dataset, series: TimeSeries, names: list[str]) -> Drivers:
    table, timeline = data.in_time([series.name, *names])
    table = with_blank_flags_as_zero(table[:, 1:])[series.lead :]
    if timeline and series.timeline and timeline.unit == "trading_day":
        # The series has dropped the days on which the market was shut.
        kept, last = set(series.timeline.moments), series.timeline.moments[-1]
        table = table[[moment in kept or moment > last for moment in timeline.moments[series.lead :]]]
    count, columns = len(series.values), []
    for name, column in zip(names, table.T, strict=True):
        known = np.flatnonzero(~np.isnan(column))
        if not len(known) or known[0] > 0 or known[-1] < count - 1:
            text = _(
                'The driver "{driver}" does not cover all the past of "{name}". Enter its values, or leave it out.',
                driver=name,
                name=series.name,
            )
            raise Refusal(text)
        columns.append(data.factor_without_gaps(name, column[: known[-1] + 1], series.lead))
    length = min(map(len, columns))
    return Drivers(names, np.column_stack([column[:length] for column in columns]), length - count)


def usable(data: Dataset, drivers: Drivers, horizon: int) -> Floats | None:
    """Their table, if it reaches the horizon."""
    if drivers.known_ahead >= horizon:
        return drivers.table
    text = _(
        "This forecast is made without {names}: steps ahead for which all are given: {known} of {horizon}. "
        "Add rows with their future values, or shorten the horizon.",
        names=listed(drivers.names),
        known=drivers.known_ahead,
        horizon=horizon,
    )
    data.warn(text)
    return None
