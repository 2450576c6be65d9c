"""The structural time series models that are averaged, and the autocovariances that each gives a series' changes.

A model is the sum of five independent parts: noise; a random walk; a rough season, with a value of its own for each
step of the cycle; a smooth season of a few waves; and a slope. The seasons lose a share of themselves each cycle, and
the slope and the walk each step. So a model is eight numbers: five standard deviations and three rates of decay.

Their logarithms have a normal prior, which `benchmarks/fit_priors.py` fits to real series and writes to `priors.json`.
The models are an even sample of that prior. As many again are simpler, with some of the numbers set to zero, so
that pure noise, a pure walk, a fixed season and steady growth are among them.

Written here because statsmodels fits one such model at a time, and takes longer for one than this does for all.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from xlforecast.methods.checks import Floats

PARTS = ("noise", "walk", "rough_season", "smooth_season", "slope")
RATES = ("season_decay", "slope_decay", "walk_decay")
SEASONS = [PARTS.index("rough_season"), PARTS.index("smooth_season")]
PRIORS = Path(__file__).with_name("priors.json")
# A year of weeks. The table of predictors grows with the square of the period.
LONGEST_PERIOD = 53
# The models are solved for this many steps ahead. A longer forecast continues their last cycle.
EXACT_STEPS = 160
# The period whose prior serves for another.
_LENDERS = {48: 24}

# The constants below were chosen on the training series of benchmarks/real_series.py. The first is the number of models
# that are sampled.
_MODELS = 512
# The models see this many of the latest values.
_FEWEST_VALUES_REMEMBERED = 60
# They see this many cycles if that is more.
_CYCLES_REMEMBERED = 2.5
# The simple models together have this prior probability.
_SIMPLE_MODELS_PRIOR_SHARE = 0.25
# In a simple model, each number is set to zero with this probability.
_CHANCE_OF_DROPPING_A_PART = 0.55
# The simple models know little of a series' size of changes: this is the spread of its logarithm.
_SIMPLE_MODELS_SIZE_SD = 2.0
# A smooth season of months has three waves, whose variances are about as 4 to 2 to 1.
_WAVE_VARIANCE_EXPONENT = -1.3
# A smooth season has no wave of fewer steps than this, apart from its first.
_STEPS_IN_SHORTEST_WAVE = 4
# The noise is at least this share of a model's largest part, which keeps its covariance matrix far from singular.
_LEAST_NOISE_SHARE = 0.01
# Noise that is dropped is multiplied by a factor between this and 1, and is not set to zero.
_FAINTEST_NOISE_FACTOR = 0.001
# The table of predictors takes at most 32 MB.
_MOST_PREDICTOR_CELLS = 4_000_000
# The sampling sequence needs one prime for each random choice that makes a model.
_PRIMES = np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61])


@dataclass(frozen=True)
class Prior:
    """The mean and covariance of the logarithms of `PARTS` and `RATES`, and the usual growth of a step."""

    mean: Floats
    covariance: Floats
    growth: float

    @classmethod
    def for_period(cls, period: int) -> "Prior":
        """Read the prior for a seasonal period.

        Half-hourly data use the hourly prior. Any other period that has none uses the monthly one, without its growth.
        """
        fitted = json.loads(PRIORS.read_bytes())
        found = fitted.get(str(_LENDERS.get(period, period))) or fitted["12"] | {"growth": 0.0}
        spreads = np.array(found["log_spreads"])
        return cls(
            np.log(found["medians"]), np.array(found["correlations"]) * np.outer(spreads, spreads), found["growth"]
        )


@dataclass(frozen=True, eq=False)
class Models:
    """A sample of structural models for one period. Each array has a row for each model.

    `numbers` are the `PARTS` and the `RATES`. The parts are known only up to a common factor, the size, whose
    logarithm has a normal prior around zero with the variance `size_variance`. `growth` is the change that a model
    expects of a step, and `has_one_wave` makes its smooth season a single wave. `usual_slope` is the prior's median.
    """

    period: int
    numbers: Floats
    growth: Floats
    size_variance: Floats
    log_prior: Floats
    is_simple: np.ndarray
    has_one_wave: np.ndarray
    usual_slope: float

    @classmethod
    def sampled(cls, prior: Prior, period: int, count: int) -> "Models":
        from scipy.special import ndtri

        # Multiples of the roots of primes fill a cube evenly (Richtmyer's sequence), and need no random generator.
        uniform = (0.5 + np.outer(np.arange(count) // 2 + 1, np.sqrt(_PRIMES))) % 1
        for_sizes, for_dropping, for_seasons = np.split(uniform, [len(prior.mean), 2 * len(prior.mean)], axis=1)
        is_part = np.arange(len(prior.mean)) < len(PARTS)
        size_variance = 1 / (is_part @ np.linalg.solve(prior.covariance, is_part.astype(float)))
        without_size = prior.covariance - size_variance * np.outer(is_part, is_part) + 1e-9 * np.eye(len(is_part))
        numbers = np.exp(prior.mean + ndtri(for_sizes) @ np.linalg.cholesky(without_size).T)

        is_simple = np.arange(count) % 2 == 1
        is_dropped = is_simple[:, None] & (for_dropping < _CHANCE_OF_DROPPING_A_PART)
        has_no_season, has_one_wave = is_simple & (for_seasons < _CHANCE_OF_DROPPING_A_PART).T
        is_dropped[:, SEASONS] |= has_no_season[:, None]
        # Noise is never absent, so it is made fainter instead, to any degree down to the least.
        faintness = for_dropping[:, 0] / _CHANCE_OF_DROPPING_A_PART
        numbers[:, 0] *= np.where(is_dropped[:, 0], _FAINTEST_NOISE_FACTOR**faintness, 1)
        numbers[:, 1:][is_dropped[:, 1:]] = 0
        if period == 1:
            numbers[:, SEASONS] = 0
        numbers[:, 0] = np.maximum(numbers[:, 0], _LEAST_NOISE_SHARE * numbers[:, is_part].max(axis=1))
        return cls(
            period,
            numbers,
            np.where(is_simple, 0, prior.growth),
            np.where(is_simple, _SIMPLE_MODELS_SIZE_SD**2, size_variance),
            np.log(np.where(is_simple, _SIMPLE_MODELS_PRIOR_SHARE, 1 - _SIMPLE_MODELS_PRIOR_SHARE) * 2 / count),
            is_simple,
            has_one_wave,
            float(np.exp(prior.mean[PARTS.index("slope")])),
        )

    def autocovariances(self, lags: int) -> Floats:
        """Compute the covariance of two changes of the series, for each distance from 0 to below `lags`."""
        noise, walk, rough, smooth, slope, season_decay, slope_decay, walk_decay = self.numbers.T[:, :, None]
        lag = np.abs(np.arange(-1, lags + 1))
        harmonics = np.arange(1, max(1, self.period // _STEPS_IN_SHORTEST_WAVE) + 1)
        shares = harmonics**_WAVE_VARIANCE_EXPONENT
        each_wave = np.cos(2 * np.pi / self.period * np.outer(harmonics, lag))
        waves = np.where(self.has_one_wave[:, None], each_wave[0], shares / shares.sum() @ each_wave)
        seasons = (rough**2 * (lag % self.period == 0) + smooth**2 * waves) * np.exp(-season_decay * lag / self.period)
        of_levels = noise**2 * (lag == 0) + seasons
        own_lag = lag[1:-1]
        kept = np.exp(-walk_decay)
        of_walk = walk**2 * np.where(own_lag == 0, 2, (kept - 1) * kept ** np.maximum(own_lag - 1, 0)) / (1 + kept)
        return -np.diff(of_levels, 2) + of_walk + slope**2 * np.exp(-slope_decay * own_lag)


@dataclass(frozen=True, eq=False)
class Predictors:
    """The one-step predictors of every model.

    For each model, `whitening` turns changes into one-step errors of variance 1, by dividing each by its `error_sd`.

    It is lower triangular, so its top left corner serves a shorter series.
    """

    models: Models
    whitening: Floats
    error_sd: Floats
    covariances: Floats

    @classmethod
    def of(cls, models: Models, count: int) -> "Predictors":
        """Run the recursion of Levinson and Durbin for all the models at once."""
        covariances = models.autocovariances(count + EXACT_STEPS)
        whitening, variances = np.zeros((len(covariances), count, count)), np.empty((len(covariances), count))
        whitening[:, 0, 0], variances[:, 0] = 1, covariances[:, 0]
        for t in range(1, count):
            previous = whitening[:, t - 1, :t]
            partial = np.vecdot(previous, covariances[:, 1 : t + 1]) / variances[:, t - 1]
            whitening[:, t, 1 : t + 1] = previous
            whitening[:, t, :t] -= partial[:, None] * previous[:, ::-1]
            variances[:, t] = variances[:, t - 1] * (1 - partial**2)
        error_sd = np.sqrt(variances)
        whitening /= error_sd[:, :, None]
        return cls(models, whitening, error_sd, covariances)

    @cached_property
    def log_volume(self) -> Floats:
        """Half the log determinant of the covariance of the first so many changes."""
        return np.log(self.error_sd).cumsum(axis=1)


def values_remembered(period: int) -> int:
    """Return how many of the latest values the models see."""
    return max(_FEWEST_VALUES_REMEMBERED, int(_CYCLES_REMEMBERED * period))


def predictors_for(period: int, changes: int) -> Predictors:
    """Return the predictors for at least so many changes. A short series is spared the cost of a long one's table."""
    longest = values_remembered(period)
    return _kept_predictors(period, next(size for size in (24, 40, longest) if size >= changes))


@lru_cache(maxsize=10)
def _kept_predictors(period: int, changes: int) -> Predictors:
    return Predictors.of(_models(period), changes)


@cache
def _models(period: int) -> Models:
    count = min(_MODELS, _MOST_PREDICTOR_CELLS // values_remembered(period) ** 2)
    return Models.sampled(Prior.for_period(period), period, count)
