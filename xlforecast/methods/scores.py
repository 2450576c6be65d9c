"""Measures of fit. Each is NaN where it is undefined."""

import numpy as np

from xlforecast.methods.checks import Floats, is_constant, is_noise_of_rounding


def r_squared(actual: Floats, fitted: Floats) -> float:
    if is_constant(actual):
        return np.nan
    return float(1 - np.sum((actual - fitted) ** 2) / np.sum((actual - actual.mean()) ** 2))


def mape(actual: Floats, fitted: Floats) -> float:
    """Mean absolute error in percent of the actual value."""
    return float(100 * np.mean(np.abs((actual - fitted) / actual))) if actual.all() else np.nan


def durbin_watson(errors: Floats, actual: Floats) -> float:
    if is_noise_of_rounding(errors, actual):
        return np.nan
    return float(np.sum(np.diff(errors) ** 2) / np.sum(errors**2))
