"""What every forecasting method returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats, as_share


@dataclass(frozen=True)
class Forecast:
    """Point forecasts, with prediction limits if a level was asked for."""

    mean: Floats
    lower: Floats | None = None
    upper: Floats | None = None

    def mapped(self, change: Callable[[Floats], Floats]) -> "Forecast":
        if self.lower is None or self.upper is None:
            return Forecast(change(self.mean))
        return Forecast(change(self.mean), change(self.lower), change(self.upper))

    def like_the_sign_of(self, series: Floats) -> "Forecast":
        """Return the forecast and its limits cut off at zero, if the series was never negative."""
        return self.mapped(lambda part: np.maximum(part, 0)) if series.min() >= 0 else self


def t_quantile(level: float, freedom: float) -> float:
    """Return the multiple of a standard error that encloses `level` of Student's distribution."""
    from scipy.special import stdtrit

    return float(-stdtrit(freedom, (1 - as_share(level)) / 2))


def with_limits(mean: Floats, std_error: Floats, level: float | None, freedom: float | Floats = np.inf) -> Forecast:
    """Return a forecast with prediction limits from Student's distribution, or with none if `level` is None.

    The degrees of freedom may differ from step to step.
    """
    if level is None:
        return Forecast(mean)
    from scipy.special import stdtrit

    margin = -stdtrit(freedom, (1 - as_share(level)) / 2) * std_error
    return Forecast(mean, mean - margin, mean + margin)
