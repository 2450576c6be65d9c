"""Synthetic series. Each maker takes a random generator and a length."""

import numpy as np
from scipy.signal import lfilter

BURN_IN = 100


def noise(rng, count):
    return 100 + 5 * rng.normal(size=count)


def walk(rng, count, drift=0.0):
    return 200 + np.cumsum(drift + rng.normal(size=count))


def arma(rng, count, ar=(), ma=()):
    return 100 + lfilter([1, *ma], [1, *-np.array(ar)], rng.normal(size=count + BURN_IN))[BURN_IN:]


def cycle(rng, count):
    """An AR(2) whose waves last 6 to 20 steps, and keep to no calendar."""
    radius, angle = rng.uniform(0.8, 0.95), 2 * np.pi / rng.uniform(6, 20)
    return arma(rng, count, (2 * radius * np.cos(angle), -(radius**2)))


def wave(count, period):
    return np.sin(2 * np.pi * np.arange(1, count + 1) / period)


def additive_season(rng, count, period=12):
    return noise(rng, count) + np.arange(count) + 20 * wave(count, period)


def multiplicative_season(rng, count, period=12, slope=4.0):
    trend = 100 + slope * np.arange(1, count + 1)
    return trend * (1 + 0.3 * wave(count, period)) * (1 + 0.05 * rng.normal(size=count))


def smoothing(rng, count, trend=False, period=1, drift=0.0):
    """Additive exponential smoothing in state space form, with parameters drawn anew for each series."""
    alpha = rng.uniform(0.1, 0.9)
    beta, gamma = trend * alpha * rng.uniform(0, 0.3), (period > 1) * (1 - alpha) * rng.uniform(0, 0.4)
    level, slope, season = 500.0, drift + trend * rng.normal(0, 0.5), 8 * wave(period, period)
    values = np.empty(count)
    for t, error in enumerate(rng.normal(size=count)):
        values[t] = level + slope + season[t % period] + error
        level, slope = level + slope + alpha * error, slope + beta * error
        season[t % period] += gamma * error
    return values


def relative_smoothing(rng, count):
    """Monthly smoothing whose noise and season are shares of the level."""
    return 500 * np.exp((smoothing(rng, count, trend=True, period=12) - 500) / 100)


def airline(rng, count, period=4):
    """ARIMA(0,1,1)(0,1,1)."""
    moving_average = np.convolve([1, -0.4], [1, *[0] * (period - 1), -0.6])
    differencing = np.convolve([1, -1], [1, *[0] * (period - 1), -1])
    return 500 + 8 * wave(count, period) + lfilter(moving_average, differencing, rng.normal(size=count))


def hourly_load(rng, count):
    weekend = np.arange(count) // 24 % 7 >= 5
    return 1000 * np.exp(0.2 * wave(count, 24) - 0.1 * weekend + 0.01 * (arma(rng, count, (0.8,)) - 100))


def regression(rng, count, factors=2):
    x = rng.normal(size=(count, factors))
    return 10 + x.sum(axis=1) + rng.normal(size=count), x
