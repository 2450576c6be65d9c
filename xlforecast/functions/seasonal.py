"""Seasonal and trend functions."""

from functools import partial

from xlforecast.cells import results
from xlforecast.cells.declaration import Observations
from xlforecast.cells.ranges import Series
from xlforecast.cells.values import Rows
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_
from xlforecast.methods import gaps, seasonal
from xlforecast.methods.seasonal import Model

declare = partial(worksheet_function, N_("Seasonal and trend"), data="profit_quarterly")


def _decompose(values: Series, period: int, model: Model) -> seasonal.Decomposition:
    return seasonal.decompose(values.values, period, model, offset=values.lead)


@declare("=SEASONAL_INDEX(A2:A17, 4)")
def seasonal_index(values: Series, period: int, model: Model = "multiplicative") -> Rows:
    """Seasonal indices by the centred moving average, one per season.

    Each value's ratio to the moving average (its difference, in the additive model) is averaged by season. The
    averages are corrected to sum to the period (to 0). Two full cycles are needed.

    Args:
        values: The series, oldest first.
        period: Seasons in a cycle: 4 for quarters, 12 for months.
        model: "multiplicative" (the default) or "additive".
    """
    return results.vector(_decompose(values, period, model).indices, values.across)


@declare("=MOVING_AVERAGE(A2:A17, 4)")
def moving_average(values: Series, window: int, centered: bool = True) -> Rows:
    """The moving average beside each value; #N/A where the window does not fit.

    An even window is centred by averaging two neighbouring means.

    Args:
        values: The series, oldest first.
        window: How many values each mean covers.
        centered: TRUE (the default) for the values around each point, FALSE for those up to it.
    """
    return results.aligned(seasonal.moving_average(values.values, window, centered), values)


@declare("=SEASONAL_DECOMPOSE(A2:A17, 4)")
def seasonal_decompose(values: Series, period: int, model: Model = "multiplicative") -> Rows:
    """Every step of the classical decomposition, as a table.

    The trend is the least-squares line through the deseasonalised values, with t = 1 at the first number. The error
    is the value less the fitted value in both models.

    Args:
        values: The series, oldest first.
        period: Seasons in a cycle: 4 for quarters, 12 for months.
        model: "multiplicative" (the default) or "additive".
    """
    fit = _decompose(values, period, model)
    return results.table(
        t=range(1, len(fit.values) + 1),
        value=fit.values,
        moving_average=fit.moving_average,
        estimate=fit.estimates,
        seasonal=fit.seasonal,
        deseasonalized=fit.deseasonalized,
        trend=fit.trend,
        fitted=fit.fitted,
        error=fit.errors,
    )


@declare('=SEASONAL_STATS(A2:A17, 4, "additive")', data="electricity_quarterly")
def seasonal_stats(values: Series, period: int, model: Model = "multiplicative") -> Rows:
    """The trend line of the seasonal model, and how well the model fits.

    `mape` is in percent, and undefined if a value is 0.

    Args:
        values: The series, oldest first.
        period: Seasons in a cycle: 4 for quarters, 12 for months.
        model: "multiplicative" (the default) or "additive".
    """
    return results.pairs(_decompose(values, period, model).statistics())


@declare("=SEASONAL_FORECAST(A2:A17, 4, 2, , 0.95)")
def seasonal_forecast(
    values: Series, period: int, horizon: int, model: Model = "multiplicative", level: float | None = None
) -> Rows:
    """A forecast from the linear trend and the seasonal indices.

    The limits use Student's t on the deseasonalised errors, and allow for the error of the trend and the indices.
    They assume that the trend stays straight and that errors are independent.

    Args:
        values: The series, oldest first.
        period: Seasons in a cycle: 4 for quarters, 12 for months.
        horizon: How many steps to forecast.
        model: "multiplicative" (the default) or "additive".
        level: Such as 0.95, to add columns with the lower and upper limits.
    """
    return results.forecast(_decompose(values, period, model).forecast(horizon, level), values.across)


@declare("=FILL_GAPS(B1:B17, 4)", data="profit_with_gap")
def fill_gaps(values: Observations, period: int | None = None) -> Rows:
    """The series with its gaps filled by interpolation.

    With a period, the seasonal pattern is taken out before interpolating and put back after, if the data show
    one. Missing cells before the first number and after the last stay #N/A.

    Args:
        values: The series, with blanks or #N/A where it has gaps.
        period: Seasons in a cycle, to follow the seasonal pattern.
    """
    return results.aligned(gaps.fill_gaps(values.cells, period)[values.lead :], values)
