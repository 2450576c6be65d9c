"""A series with any set of shocks taken out, and how far each shock stands above the errors that remain.

The series z is the data in logarithms or on a standard scale. Each shock adds columns to the regression of
`local_level`. Its strength is about the square root of what they take off the sum of squares, in error variances.
"""

import numpy as np

from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.local_level import LevelFit, first_level, fit_whitened, whitened
from xlforecast.methods.shocks.records import Screened, Shock

# A shock must exceed the largest error that chance would give by this many standard deviations. A shift, and a move at
# the very end, are so often real that they need the largest margin.
_SPIKE_MARGIN_SD = 0.9
_EPISODE_MARGIN_SD = 1.25
_MOVEMENT_MARGIN_SD = 2.5
# A value next to a shock joins it if it is off by this many standard deviations.
BESIDE_SD = 2.3
# Each further value of an episode must take this many error variances off the sum of squares.
COST_OF_VALUE_VARIANCES = 2.5
# A variance measured on a few values is halved, or it would often be the largest by chance.
_FEW_VALUES_DISCOUNT = 0.5
# A shock's strength is halved if only this many degrees of freedom measure the errors.
_FREEDOM_OF_DOUBT = 4
# A shorter series is not screened, and a fit keeps at least this many degrees of freedom.
FEWEST_VALUES = 10
LEAST_FREEDOM = 6
# The errors around a shock are those within so many steps of it.
_NEARBY_STEPS = 12
# A series that stands still on this share of its steps moves only by shifts, so none of them is a shock.
MOSTLY_STILL_SHARE = 0.5
# Errors this small are those of rounding.
EXACT_VARIANCE = 1e-14


def varying_rows(drivers: Floats | None, count: int) -> Floats:
    """Standardise the drivers that vary, each a row of so many values."""
    varying = [row for row in (() if drivers is None else drivers) if not is_constant(row)]
    return np.array([(row - row.mean()) / row.std() for row in varying]).reshape(-1, count)


class ShockModel:
    """The series with any set of shocks taken out. Each shock's columns, and each fit, are computed once."""

    def __init__(self, z: Floats, period: int, drivers: Floats) -> None:
        self.z, self.period = z, period
        # The largest of so many normal errors is about this many standard deviations.
        self.by_chance = float(np.sqrt(2 * np.log(len(z))))
        self._always = whitened(np.vstack([first_level(len(z)), drivers, z - z[0]]), period)
        self._whitened: dict[Shock, Floats] = {}
        self._fits: dict[tuple[Shock, ...], LevelFit] = {}

    def fit(self, shocks: list[Shock]) -> LevelFit:
        if (key := tuple(shocks)) not in self._fits:
            for shock in set(shocks) - self._whitened.keys():
                self._whitened[shock] = whitened(shock.columns(len(self.z)), self.period)
            rows = [self._always[:, :1], *(self._whitened[shock] for shock in shocks), self._always[:, 1:]]
            self._fits[key] = fit_whitened(np.concatenate(rows, axis=1), self.period)
        return self._fits[key]

    def sizes(self, shocks: list[Shock]) -> dict[Shock, Floats]:
        return Shock.sizes_among(shocks, self.fit(shocks).coefficients)

    def usual_variance(self, fit: LevelFit, shock: Shock) -> float:
        """Return the error variance against which a shock is judged.

        It is the largest of the whole series' variance and, at a discount, those around the shock and in its seasons.
        """
        count = len(self.z)
        squares = fit.errors**2 * count / fit.freedom
        nearby = squares[max(0, shock.start - _NEARBY_STEPS) : shock.stop + _NEARBY_STEPS]
        same_seasons = np.concatenate(
            [squares[edge % self.period :: self.period] for edge in (shock.start, shock.stop)]
        )
        return max(squares.mean(), _FEW_VALUES_DISCOUNT * max(nearby.mean(), same_seasons.mean()), 1e-12)

    def strength(self, shock: Shock, among: list[Shock]) -> float:
        """Return a shock's size in standard deviations, with the other shocks set aside.

        It is reduced if few values are left to estimate the standard deviation.
        """
        fit, first = self.fit(among), sum(other.length for other in among[: among.index(shock)])
        explained = fit.explained_by(first, shock.length) / self.usual_variance(fit, shock)
        squared = explained - COST_OF_VALUE_VARIANCES * (shock.length - 1)
        return float(np.sqrt(max(squared, 0)) / (1 + _FREEDOM_OF_DOUBT / max(fit.freedom, 1)))

    def standing(self, shocks: list[Shock]) -> list[Shock]:
        """Drop the shocks that are too weak, until all the rest are strong enough."""
        kept = [shock for shock in shocks if self.strength(shock, shocks) > self.needed(shock)]
        return kept if kept == shocks else self.standing(kept)

    def needed(self, shock: Shock) -> float:
        """Return the strength, in standard deviations, that a suspect needs to count as a shock."""
        if shock.is_shift or shock.stop == len(self.z):
            return self.by_chance + _MOVEMENT_MARGIN_SD
        return self.by_chance + (_SPIKE_MARGIN_SD if shock.length == 1 else _EPISODE_MARGIN_SD)


def steps_up(fit: LevelFit) -> tuple[Floats, Floats]:
    """For a step up at each value, and at none, return its product with the errors and its own sum of squares."""
    decay = 1 - fit.alpha
    products = np.append(np.cumsum(fit.pull[::-1])[::-1], 0)
    return products, (1 - decay ** (2 * np.arange(len(fit.errors), -1, -1))) / (1 - decay**2)


def misses_of(fit: LevelFit) -> tuple[Floats, Floats]:
    """Return how far each value is from what the others predict, both as it is and in standard deviations."""
    count, decay = len(fit.errors), 1 - fit.alpha
    later_errors = (1 - decay ** (2 * np.arange(count - 1, -1, -1))) / (1 - decay**2)
    size = (1 + fit.alpha**2 * later_errors) * max(fit.freedom, 1) / count
    misses = fit.pull / size
    return misses, misses * np.sqrt(size / max(fit.variance, 1e-12))


def screened_by(y: Floats, model: ShockModel, shocks: list[Shock], in_logs: bool) -> Screened:
    def back(z: Floats) -> Floats:
        return np.exp(z) if in_logs else z * y.std()

    return Screened.of(y, model.z, misses_of(model.fit(shocks))[0], model.sizes(shocks), model.period, back, in_logs)
