"""Load that is recorded in opening hours only. The model needs whole days, and the report shows the open hours."""

from dataclasses import dataclass, replace

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.opening_hours import seconds_of
from xlforecast.methods.timeline import DAY, Timeline


@dataclass(frozen=True)
class WholeDays:
    """Maps a timeline's steps onto those of a clock that never closes. With no closed hours the two are the same."""

    timeline: Timeline

    def positions(self, count: int) -> np.ndarray:
        """Where the first steps, past or ahead, fall on that clock."""
        moments = self.timeline.moments
        if not self.timeline.opening_hours:
            return np.arange(count)
        seconds = seconds_of([*moments, *self.timeline.following(max(0, count - len(moments)))][:count])
        return (seconds - seconds[0]) // self.timeline.step

    def filled(self, values: Floats) -> Floats:
        """A column or a table with a value in every closed step too, on a line between its neighbours."""
        if not self.timeline.opening_hours:
            return values
        known = self.positions(len(values))
        return np.apply_along_axis(lambda column: np.interp(np.arange(known[-1] + 1), known, column), 0, values)

    def steps_in_a_day(self) -> int:
        """The open steps in the day that follows the next opening."""
        count, per_day = len(self.timeline.moments), int(DAY // self.timeline.seconds)
        ahead = self.positions(count + per_day)[count:]
        return int((ahead < ahead[0] + per_day).sum())


def at_steps(forecast: Forecast, steps: np.ndarray) -> Forecast:
    """The part of a forecast that falls on these of its steps."""
    arrays = {name: value[steps] for name, value in vars(forecast).items() if isinstance(value, np.ndarray)}
    return replace(forecast, **arrays)
