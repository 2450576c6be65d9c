"""Load that is recorded in opening hours only. The model needs whole days, and the report shows the open hours."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from xlforecast.files.series.dataset import TimeSeries
from xlforecast.methods.checks import Floats
from xlforecast.methods.opening_hours import seconds_of
from xlforecast.methods.timeline import DAY, Timeline


@dataclass(frozen=True)
class WholeDays:
    """Maps a timeline's steps onto those of a clock that never closes. With no closed hours the two are the same."""

    timeline: Timeline

    def positions(self, count: int) -> np.ndarray:
        """Return the positions of the first `count` steps, past or future, on the clock that never closes."""
        moments = self.timeline.moments
        if not self.timeline.opening_hours:
            return np.arange(count)
        seconds = seconds_of([*moments, *self.timeline.following(max(0, count - len(moments)))][:count])
        return (seconds - seconds[0]) // self.timeline.step

    def spread(self, table: Floats) -> Floats:
        """Lay a table's rows on the clock that never closes, with NaN in the closed steps."""
        known = self.positions(len(table))
        spread = np.full((known[-1] + 1, table.shape[1]), np.nan)
        spread[known] = table
        return spread

    def filled(self, series: TimeSeries) -> TimeSeries:
        """Return the series with its closed steps filled by linear interpolation."""
        if not self.timeline.opening_hours:
            return series
        known = self.positions(len(series.values))
        steps, first, step = np.arange(known[-1] + 1), self.timeline.moments[0], self.timeline.step
        moments = [first + timedelta(seconds=place * step) for place in steps.tolist()]
        return replace(
            series, values=np.interp(steps, known, series.values), timeline=Timeline(moments, "second", step)
        )

    def steps_in_a_day(self) -> int:
        """Count the open steps in the 24 hours from the next opening."""
        count, per_day = len(self.timeline.moments), int(DAY // self.timeline.seconds)
        ahead = self.positions(count + per_day)[count:]
        return int((ahead < ahead[0] + per_day).sum())
