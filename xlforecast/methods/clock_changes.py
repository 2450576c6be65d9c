"""When the clocks have changed somewhere. A table does not say its time zone, so any common one may be meant."""

from datetime import datetime, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# One zone for each rule that many people live, or have lived, by.
_ZONES = (
    "Europe/London", "Europe/Berlin", "Europe/Kyiv", "Europe/Moscow", "America/New_York", "America/Mexico_City",
    "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
_SUNDAY = 6
_LATEST_HOUR = 4
_MONTHS_OF_CHANGES = (3, 4, 9, 10, 11)


@cache
def _zones() -> list[ZoneInfo]:
    try:
        return [ZoneInfo(name) for name in _ZONES]
    except ZoneInfoNotFoundError:
        return []


@lru_cache(maxsize=4096)
def _shifts(moment: datetime) -> frozenset[int]:
    """1 if some zone skips this time, and -1 if one has it twice. A record may be dated by the end of its hour."""
    if moment.hour > _LATEST_HOUR or (not _zones() and moment.weekday() != _SUNDAY):
        return frozenset()
    if not _zones():
        return frozenset({1, -1} if moment.month in _MONTHS_OF_CHANGES else ())
    times = (moment, moment - timedelta(hours=1))
    offsets = [(zone.utcoffset(time), zone.utcoffset(time.replace(fold=1))) for zone in _zones() for time in times]
    return frozenset(
        1 if before < after else -1
        for before, after in offsets
        if before is not None and after is not None and before != after
    )


def may_be_skipped(moment: datetime) -> bool:
    """Whether the clocks went forward over this time somewhere."""
    return 1 in _shifts(moment)


def may_be_repeated(moment: datetime) -> bool:
    """Whether the clocks went back over this time somewhere."""
    return -1 in _shifts(moment)
