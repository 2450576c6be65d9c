"""Possible futures of a series, which agree with its automatic forecast's limits for single steps and for their total.

Each step has a standard normal score. The scores are correlated as `automatic.total` takes the errors to be: a share
is common to all steps, and the rest is made of shocks that persist. A score z becomes the value
forecast + a * (exp(b * z) - 1) / b, where a and b are those that put the 95% limits at z = -1.96 and z = 1.96.
Intermittent demand takes its own distribution's quantile at the score's probability.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from xlforecast import limits
from xlforecast.methods.automatic import auto_forecast, intermittent
from xlforecast.methods.automatic.total import COMMON_SHARE, error_growth
from xlforecast.methods.chance.distributions import special
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.methods.forecast import Forecast

# The confidence level of the prediction limits from which the draws take their spread.
_LEVEL = 0.95
_SCORE_OF_LIMIT = NormalDist().inv_cdf((1 + _LEVEL) / 2)
# The skew b is kept within this size, since a limit that was stopped at zero makes a step look more skewed than it is.
_MOST_SKEW = 0.6
# A smaller skew is raised to this, since the formula divides by it.
_LEAST_SKEW = 1e-9


@dataclass(frozen=True)
class Futures:
    """The joint distribution of a series' future values.

    `loadings` turn independent normal variables into the steps' scores. Values stay at or above `floor`.
    """

    forecast: Forecast
    loadings: Floats
    floor: float
    rare_demand: intermittent.TotalDemand | None

    @classmethod
    def of(cls, values: Floats, horizon: float, period: float | None) -> "Futures":
        horizon = as_whole(horizon, "horizon", 1, limits.DRAWN_STEPS)
        fitted = auto_forecast(values, horizon, None if period is None else as_whole(period, "period", 1), _LEVEL)
        forecast, floor = fitted.forecast, 0.0 if values.min() >= 0 else -np.inf
        assert forecast.lower is not None and forecast.upper is not None and fitted.history
        if fitted.model == intermittent.MODEL:
            history = fitted.history.values
            loadings = _with_common_share(np.eye(horizon), intermittent.correlation_of_steps(history))
            return cls(forecast, loadings, floor, intermittent.TotalDemand.of(history, 1))
        growth, staying = error_growth(forecast.upper - forecast.lower + 1e-300, forecast.mean)
        lags = np.subtract.outer(np.arange(horizon), np.arange(horizon))
        persisting = np.where(lags >= 0, staying[lags], 0) / growth[:, None]
        return cls(forecast, _with_common_share(persisting, COMMON_SHARE), floor, None)

    @property
    def draws_needed(self) -> int:
        return self.loadings.shape[1]

    def draw(self, uniforms: Floats) -> Floats:
        """Turn uniform probabilities into future paths of the series.

        `uniforms` has a column for each trial. The result has a row for each step.
        """
        scores = self.loadings @ special().ndtri(uniforms)
        mean, lower, upper = (np.asarray(part)[:, None] for part in vars(self.forecast).values())
        if demand := self.rare_demand:
            # The limits rest on the whole history, and the forecast on its recent part. Paths average the forecast.
            return demand.exceeded_with(special().ndtr(-scores)) * mean / (demand.any_demand * demand.mean_if_any)
        above, below = upper - mean, mean - lower
        ratio = np.divide(above, below, out=np.where(above > 0, np.inf, 1.0), where=(below > 0))
        with np.errstate(divide="ignore"):
            skew = np.clip(np.log(ratio) / _SCORE_OF_LIMIT, -_MOST_SKEW, _MOST_SKEW)
        skew = np.where(np.abs(skew) < _LEAST_SKEW, _LEAST_SKEW, skew)
        scale = np.where(skew > 0, above / np.expm1(skew * _SCORE_OF_LIMIT), -below / np.expm1(-skew * _SCORE_OF_LIMIT))
        return np.maximum(mean + scale * np.expm1(skew * scores), self.floor)


def _with_common_share(loadings: Floats, share: float) -> Floats:
    return np.column_stack([np.full(len(loadings), np.sqrt(share)), np.sqrt(1 - share) * loadings])
