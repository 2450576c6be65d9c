"""Dates whose day and month a spreadsheet has swapped, as one set for another country does with days up to the 12th."""

import numpy as np

from xlforecast.files.layouts.table import Table
from xlforecast.files.notes import Notes
from xlforecast.i18n import _

_SAMPLE = 20_000
_LAST_MONTH = 12
_FEWEST_DATES = 8
_FEWEST_STEPS_BACK = 3
# Three days in five come after the 12th of their month.
_SMALLEST_SHARE_OF_LATE_DAYS = 0.3
_SHARE_THAT_JOINS = 0.9


def warn_of_swapped_dates(table: Table, notes: Notes) -> None:
    """Warn if swapping them back puts the records in order, or brings them into the months of all the others."""
    assert table.axis
    records = np.flatnonzero(table.axis.is_dated)
    days = table.axis.stamps[records].astype("datetime64[D]")
    changes = np.flatnonzero(np.diff(days, prepend=days[:1] - 1).astype(int))[:_SAMPLE]
    records, days = records[changes], days[changes]
    swapped = _swapped(days)
    moves = swapped != days
    if len(np.unique(days[moves])) < _FEWEST_DATES:
        return
    if not (_puts_in_order(days, swapped) or _joins_the_others(np.unique(days))):
        return
    example = int(moves.argmax())
    text = _(
        'In "{name}", the day and the month seem to be swapped wherever the day is 12 or less: {place} has {date}, '
        "and {other} would fit the other records. The dates were read as they stand. Correct them, or export the "
        "data again with dates written year first.",
        name=table.names[table.axis.columns[0]],
        place=table.place_of(int(records[example])),
        date=days[example].item().strftime(_("%Y-%m-%d")),
        other=swapped[example].item().strftime(_("%Y-%m-%d")),
    )
    notes.warn(text)
    notes.choices["swapped dates"] = text


def _days_into_month(days: np.ndarray) -> np.ndarray:
    return (days - days.astype("datetime64[M]")).astype(int)


def _swapped(days: np.ndarray) -> np.ndarray:
    day, month = _days_into_month(days), days.astype("datetime64[M]").astype(int) % _LAST_MONTH
    other = (days.astype("datetime64[M]") + (day - month)).astype("datetime64[D]") + month
    return np.where(day < _LAST_MONTH, other, days)


def _puts_in_order(days: np.ndarray, swapped: np.ndarray) -> bool:
    def steps_back(dates: np.ndarray) -> int:
        steps = np.diff(dates).astype(int)
        return int(min((steps < 0).sum(), (steps > 0).sum()))

    has_late_days = (_days_into_month(days) >= _LAST_MONTH).mean() >= _SMALLEST_SHARE_OF_LATE_DAYS
    return bool(has_late_days) and steps_back(days) >= _FEWEST_STEPS_BACK and not steps_back(swapped)


def _joins_the_others(days: np.ndarray) -> bool:
    """A day after the 12th cannot have been swapped, so such days show which months have records."""
    is_late, swapped = _days_into_month(days) >= _LAST_MONTH, _swapped(days)
    sure_months = days[is_late].astype("datetime64[M]")
    before, after = (
        np.isin(dates[swapped != days].astype("datetime64[M]"), sure_months).mean() for dates in (days, swapped)
    )
    return bool(is_late.mean() >= _SMALLEST_SHARE_OF_LATE_DAYS and before < 0.5 and after >= _SHARE_THAT_JOINS)
