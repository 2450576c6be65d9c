"""Uncertain inputs for a simulation. On the sheet each shows its mean, so the sheet is the base case."""

from functools import partial

import numpy as np

from xlforecast import limits
from xlforecast.cells import results
from xlforecast.cells.declaration import Observations
from xlforecast.cells.ranges import Range, Series
from xlforecast.cells.uncertain import read_copula, read_discrete
from xlforecast.cells.values import Rows
from xlforecast.errors import NumberRefusal
from xlforecast.functions.registry import worksheet_function
from xlforecast.i18n import N_, _, current_language
from xlforecast.methods.automatic import auto_forecast
from xlforecast.methods.chance.distributions import DISTRIBUTIONS
from xlforecast.methods.chance.fitting import Fit, fit_distributions
from xlforecast.methods.checks import as_whole

declare = partial(worksheet_function, N_("Simulation"), data="settlement_monthly")


def _probability(at: float) -> float:
    if not 0 <= at <= 1:
        raise NumberRefusal(_("at: {value} is not a probability. Enter one from 0 to 1, or leave it out.", value=at))
    return at


def _shown(name: str, at: float | None, *parameters: float) -> Rows:
    distribution = DISTRIBUTIONS[name]
    distribution.refuse_impossible(*parameters)
    if at is None:
        return [[distribution.mean(*parameters)]]
    if not np.isfinite(value := float(distribution.quantile(_probability(at), *parameters))):
        raise NumberRefusal(_("at: this distribution has no end. Enter a probability above 0 and below 1."))
    return [[value]]


@declare("=DRAW_NORMAL(100, 15)")
def draw_normal(mean: float, sd: float, at: float | None = None) -> Rows:
    """An uncertain value with a normal distribution. The sheet shows its mean.

    In a [simulation](simulation.md), each call of a DRAW_ function draws anew in every trial. With `at`, the result is
    that quantile, on the sheet and in a simulation alike.

    Args:
        mean: The mean.
        sd: The standard deviation.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_NORMAL", at, mean, sd)


@declare("=DRAW_LOGNORMAL(100, 40, 0.95)")
def draw_lognormal(mean: float, sd: float, at: float | None = None) -> Rows:
    """An uncertain value that is positive and skewed to the right. The sheet shows its mean.

    The mean and the standard deviation are those of the value itself, and not of its logarithm.

    Args:
        mean: The mean.
        sd: The standard deviation.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_LOGNORMAL", at, mean, sd)


@declare("=DRAW_UNIFORM(10, 20)")
def draw_uniform(low: float, high: float, at: float | None = None) -> Rows:
    """An uncertain value that is equally likely anywhere in a range. The sheet shows its mean.

    Args:
        low: The lowest possible value.
        high: The highest possible value.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_UNIFORM", at, low, high)


@declare("=DRAW_TRIANGULAR(10, 12, 20)")
def draw_triangular(low: float, likely: float, high: float, at: float | None = None) -> Rows:
    """An uncertain value with a triangular distribution, from three estimates. The sheet shows its mean.

    Args:
        low: The lowest possible value.
        likely: The likeliest value.
        high: The highest possible value.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_TRIANGULAR", at, low, likely, high)


@declare("=DRAW_PERT(10, 12, 20)")
def draw_pert(low: float, likely: float, high: float, at: float | None = None) -> Rows:
    """An uncertain value with a PERT distribution, from three estimates. The sheet shows its mean.

    It is a beta distribution with the mean (low + 4 likely + high) / 6. It gives less weight to the extremes than the
    triangular one does.

    Args:
        low: The lowest possible value.
        likely: The likeliest value.
        high: The highest possible value.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_PERT", at, low, likely, high)


@declare("=DRAW_POISSON(4, 0.9)")
def draw_poisson(mean: float, at: float | None = None) -> Rows:
    """An uncertain count of independent events, such as arrivals. The sheet shows its mean.

    Args:
        mean: The mean.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_POISSON", at, mean)


@declare("=DRAW_BINOMIAL(20, 0.3)")
def draw_binomial(trials: float, chance: float, at: float | None = None) -> Rows:
    """An uncertain count of successes in so many trials. The sheet shows its mean.

    With one trial, it is an event that either happens or does not.

    Args:
        trials: How many trials there are.
        chance: The chance of success in each, from 0 to 1.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    return _shown("DRAW_BINOMIAL", at, trials, chance)


@declare("=DRAW_DISCRETE({0, 1, 2}, {0.5, 0.3, 0.2})")
def draw_discrete(values: Observations, weights: Observations | None = None, at: float | None = None) -> Rows:
    """An uncertain value from a list, such as of past values. The sheet shows its mean.

    Args:
        values: The possible values.
        weights: How likely each is. They need not add up to 1. By default, all are equally likely.
        at: A probability, such as one from DRAW_CORRELATED. The result is then that quantile.
    """
    distribution = read_discrete(values, weights)
    return [[distribution.mean if at is None else distribution.quantile(_probability(at))]]


@declare("=DRAW_CORRELATED({1, 0.6; 0.6, 1})")
def draw_correlated(correlations: Range) -> Rows:
    """A row of probabilities with given rank correlations, to pass to other DRAW_ functions. The sheet shows 0.5.

    It uses a Gaussian copula. An input that takes one of these probabilities as its `at` shows its median on the sheet.

    Args:
        correlations: A square table of rank correlations. One side of its diagonal may be empty.
    """
    return [[0.5] * read_copula(correlations).draws_needed]


@declare("=DRAW_FORECAST(B2:B121, 3, 12)")
def draw_forecast(values: Series, horizon: int, period: int | None = None) -> Rows:
    """One possible future of a series, whose errors persist from step to step. The sheet shows the forecast.

    The forecast is AUTO_FORECAST's. In a simulation, 95% of the paths lie inside its 95% limits at each step, and their
    totals inside the limits that the forecast report gives for the total. The forecast is the paths' median, or for
    intermittent demand their mean.

    Args:
        values: The series, oldest first.
        horizon: How many steps to forecast.
        period: Seasons in a cycle, or 1 for none. By default, it is detected.
    """
    horizon = as_whole(horizon, "horizon", 1, limits.DRAWN_STEPS)
    return results.vector(auto_forecast(values.values, horizon, period, 0.95).forecast.mean.tolist())


@declare("=FIT_DISTRIBUTION(B2:B121)")
def fit_distribution(values: Observations) -> Rows:
    """The distributions of the DRAW_ functions fitted to data, best first, each with its formula.

    They are fitted by maximum likelihood and ranked by AIC, where a difference below 2 means little. The distance is
    Kolmogorov and Smirnov's: the largest gap between the fitted and the observed cumulative shares. The best of these
    may still fit badly; DRAW_DISCRETE then resamples the data themselves. The order of the values is ignored.

    Args:
        values: At least five values.
    """
    fits = fit_distributions(values.cells[~np.isnan(values.cells)])
    first, second, third = zip(*((*fit.parameters, "", "")[:3] for fit in fits), strict=True)
    return results.table(
        distribution=[fit.name for fit in fits],
        parameter_1=first,
        parameter_2=second,
        parameter_3=third,
        aic=[fit.aic for fit in fits],
        distance=[fit.distance for fit in fits],
        formula=list(map(_formula, fits)),
    )


def _formula(fit: Fit) -> str:
    """Write the formula as a user of the present language types it."""
    arguments = ", ".join(f"{parameter:.8G}" for parameter in fit.parameters)
    if current_language() == "ru":
        arguments = arguments.replace(",", ";").replace(".", ",")
    return f"DRAW_{fit.name.upper()}({arguments})"
