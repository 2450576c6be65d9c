"""Daylight saving time: which hours the clocks skip or repeat.

A table does not say its time zone, so any common one may be meant.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# One zone for each rule that many people live, or have lived, by.
_ZONES = (
    "Europe/London", "Europe/Berlin", "Europe/Kyiv", "Europe/Moscow", "America/New_York", "America/Mexico_City",
    "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
_HOUR = timedelta(hours=1)
_SUNDAY = 6
# The clocks change no later than this hour of the night.
_LATEST_HOUR = 4
# With no database of time zones, the clocks may change on any Sunday of these months.
_MONTHS_OF_CHANGES = (3, 4, 9, 10, 11)


@cache
def _zones() -> list[ZoneInfo]:
    try:
        return [ZoneInfo(name) for name in _ZONES]
    except ZoneInfoNotFoundError:
        return []


@lru_cache(maxsize=4096)
def _shifts(moment: datetime) -> frozenset[int]:
    """Return a set that holds 1 if some zone skips this time, and -1 if some zone repeats it.

    The hour before is tried too, since a record may be dated by the end of its hour.
    """
    if moment.hour > _LATEST_HOUR or (not _zones() and moment.weekday() != _SUNDAY):
        return frozenset()
    if not _zones():
        return frozenset({1, -1} if moment.month in _MONTHS_OF_CHANGES else ())
    return frozenset(_shift(zone, when) for zone in _zones() for when in (moment, moment - _HOUR)) - {0}


def _shift(zone: ZoneInfo, moment: datetime) -> int:
    """Return 1 if the zone skips this time, -1 if it has it twice, and otherwise 0."""
    before, after = (zone.utcoffset(moment.replace(fold=fold)) or timedelta() for fold in (0, 1))
    return (before < after) - (before > after)


def may_be_skipped(moment: datetime) -> bool:
    """Whether the clocks went forward over this time somewhere."""
    return 1 in _shifts(moment)


def may_be_repeated(moment: datetime) -> bool:
    """Whether the clocks went back over this time somewhere."""
    return -1 in _shifts(moment)


def occurrences(moments: Sequence[datetime], recorded: Sequence[datetime], step: timedelta) -> list[int]:
    """Count how often each time of one day will occur: once, or never or twice if the clocks change on that day.

    The zone is the one whose changes the `recorded` times show best. If they show none, the clocks do not change.
    """
    day, counts = moments[0].date(), Counter(recorded)
    best, most_evidence = None, 0
    for zone in _zones():
        if not (change := _change_on(zone, day)):
            continue
        days = {moment.date() for moment in counts}
        changes = [found for one in days if (found := _change_on(zone, one))]
        # A record may be dated by the end of its period.
        for delay in (timedelta(), step):
            evidence = sum(_evidence(counts, start + delay, shift, step) for start, shift in changes)
            if evidence > most_evidence:
                best, most_evidence = (change[0] + delay, change[1]), evidence
    return [1 - best[1] if best and best[0] <= moment < best[0] + _HOUR else 1 for moment in moments]


def _change_on(zone: ZoneInfo, day: date) -> tuple[datetime, int] | None:
    """Find the hour that the zone skips or repeats on this day, with its shift."""
    hours = (datetime.combine(day, time(hour)) for hour in range(_LATEST_HOUR + 1))
    return next(((hour, shift) for hour in hours if (shift := _shift(zone, hour))), None)


def _evidence(counts: Counter[datetime], start: datetime, shift: int, step: timedelta) -> int:
    """Return 1 if the records show this change, and -1 if they deny it. Many files keep a repeated hour only once."""
    if not (counts[start - step] and counts[start + _HOUR]):
        return 0
    if counts[start] == counts[start + _HOUR - step] == 1 - shift:
        return 1
    return -1 if shift > 0 else 0
