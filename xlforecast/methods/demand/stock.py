"""Safety stock: how far demand over a lead time may exceed its forecast, at a given service level.

The service level is the chance that an order arrives before the stock runs out (the cycle service level).

The reorder point is the quantile of the demand over the lead time at that level. The safety stock is the part of it
that lies above the forecast.
"""

from statistics import NormalDist

from xlforecast.methods.automatic import Fitted, intermittent
from xlforecast.methods.automatic.total import total_of
from xlforecast.methods.forecast import Forecast


def safety_stock(fitted: Fitted | None, lead_time: Forecast, level: float, service_level: float) -> float:
    """Return the stock to hold above the forecast demand over the lead time, to meet the service level.

    `lead_time` is the forecast of each period of the lead time, with limits at `level`.
    """
    expected = float(lead_time.mean.sum())
    if fitted and fitted.history and fitted.model == intermittent.MODEL:
        demand = intermittent.TotalDemand.of(fitted.history.values, len(lead_time.mean))
        return max(0.0, float(demand.exceeded_with(1 - service_level)) - expected)
    upper = total_of(lead_time).upper
    assert upper is not None
    quantile = NormalDist().inv_cdf
    return max(0.0, (float(upper[0]) - expected) * quantile(service_level) / quantile((1 + level) / 2))
