"""What every forecasting method returns."""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats, as_share


@dataclass(frozen=True)
class Forecast:
    """Point forecasts, with prediction limits if a level was asked for."""

    mean: Floats
    lower: Floats | None = None
    upper: Floats | None = None


def t_quantile(level: float, freedom: float) -> float:
    """The multiple of a standard error that encloses `level` of Student's distribution."""
    from scipy.special import stdtrit

    return float(-stdtrit(freedom, (1 - as_share(level)) / 2))


def with_limits(mean: Floats, std_error: Floats, level: float | None, freedom: float | Floats = np.inf) -> Forecast:
    """`freedom` may differ from step to step."""
    if level is None:
        return Forecast(mean)
    from scipy.special import stdtrit

    margin = -stdtrit(freedom, (1 - as_share(level)) / 2) * std_error
    return Forecast(mean, mean - margin, mean + margin)
