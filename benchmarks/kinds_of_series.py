"""Synthetic monthly series of many kinds. Each maker takes a random generator and the steps `t`, counted from 0.

The history ends `HORIZON` steps before the end of `t`.
"""

import numpy as np
from scipy.signal import lfilter

HORIZON = 12
PERIOD = 12


def _noise(random, t, share):
    return np.exp(random.normal(0, share, len(t)))


def _wave(random, t):
    return np.sin(2 * np.pi * (t + random.integers(PERIOD)) / PERIOD)


def _month(random, t):
    return (t + random.integers(PERIOD)) % PERIOD


def _late_in_history(random, t):
    known = len(t) - HORIZON
    return random.integers(known // 2, known - 2)


def _one_spike(random, t):
    return 100 * _noise(random, t, 0.06) * np.where(t == random.integers(len(t) - HORIZON), 4, 1)


def _lumpy_flows(random, t):
    sizes = random.lognormal(10, 1.3, len(t)) * random.choice([-1, 1], len(t), p=[0.35, 0.65])
    return sizes * (random.random(len(t)) < 0.6)


def _tariff(random, t):
    return 100 * np.exp(np.cumsum((random.random(len(t)) < 0.1) * random.normal(0.04, 0.05, len(t))))


def _life_cycle(random, t):
    return (5 + 500 * np.exp(-(((t / len(t) - 0.45) / 0.25) ** 2))) * _noise(random, t, 0.08)


KINDS = {
    "noise": lambda random, t: random.normal(100, 10, len(t)),
    "skewed": lambda random, t: random.lognormal(3, 1, len(t)),
    "heavy-tailed": lambda random, t: 100 + 5 * random.standard_t(2.5, len(t)),
    "signed noise": lambda random, t: random.normal(0, 50, len(t)),
    "lumpy flows": _lumpy_flows,
    "counts": lambda random, t: random.poisson(6, len(t)).astype(float),
    "intermittent": lambda random, t: (random.random(len(t)) < 0.3) * (1.0 + random.poisson(4, len(t))),
    "random walk": lambda random, t: 100 * np.exp(np.cumsum(random.normal(0, 0.04, len(t)))),
    "signed walk": lambda random, t: np.cumsum(random.normal(0, 10, len(t))),
    "mean-reverting": lambda random, t: 100 + lfilter([5], [1, -0.7], random.normal(size=len(t) + 20))[20:],
    "straight trend": lambda random, t: 100 + 3 * t + random.normal(0, 6, len(t)),
    "steady growth": lambda random, t: 100 * 1.04**t * _noise(random, t, 0.01),
    "levelling": lambda random, t: 100 / (1 + 8 * np.exp(-7 * t / len(t))) + random.normal(0, 0.5, len(t)),
    "collapsing": lambda random, t: (
        1000 * 0.8 ** np.maximum(t - _late_in_history(random, t), 0) * _noise(random, t, 0.08)
    ),
    "life cycle": _life_cycle,
    "cumulative": lambda random, t: np.cumsum(random.gamma(1.5, 20, len(t))),
    "tariff": _tariff,
    "level shift": lambda random, t: np.where(t < _late_in_history(random, t), 100, 160) * _noise(random, t, 0.05),
    "one spike": _one_spike,
    "smooth season": lambda random, t: 200 * (1 + 0.4 * _wave(random, t)) * _noise(random, t, 0.05),
    "weak season": lambda random, t: 200 * (1 + 0.06 * _wave(random, t)) * _noise(random, t, 0.1),
    "one peak a year": lambda random, t: np.where(_month(random, t) == 0, 300, 100) * _noise(random, t, 0.06),
    "growing season": lambda random, t: 100 * 1.015**t * (1 + 0.3 * _wave(random, t)) * _noise(random, t, 0.05),
    "signed season": lambda random, t: 2 + 14 * _wave(random, t) + random.normal(0, 2, len(t)),
    "near-zero trough": lambda random, t: random.poisson(2 + 1000 * np.maximum(_wave(random, t), 0) ** 2).astype(float),
    "closed half the year": lambda random, t: 400 * np.maximum(_wave(random, t) - 0.01, 0) * _noise(random, t, 0.1),
    "always negative": lambda random, t: -(300 + t) * _noise(random, t, 0.1),
}


def draw(kind, length, seed):
    """Return a history of this length and its future."""
    values = KINDS[kind](np.random.default_rng([seed, length, *kind.encode()]), np.arange(length + HORIZON))
    return values[:length], values[length:]
