"""Shocks in a series: spikes, episodes of several values, and lasting shifts of level.

The likeliest shock is set aside and the model of `local_level` is fitted again, a few times over, since shocks hide
each other (Chen and Liu, 1993). A shock must stand far above the errors that remain: those of the whole series, those
around it, and those of the same season in other cycles. So frequent spikes and a peak that recurs are not shocks.
It must do so on the scale that suits the series: ordinary noise has deep falls in logarithms, and skewed noise has
high peaks without them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.local_level import LevelFit, first_level, fit_whitened, gain_from_logs, whitened

Kind = Literal["spike", "episode", "level shift"]

# Unless another origin is given, the thresholds were chosen on the shocks that benchmarks/shocks.py plants, and on the
# clean series of benchmarks/false_outliers.py.

# How far a shock must stand beyond the largest error that chance would give. A shift, and a rise at the very end, are
# so often real movement that they need more before a forecast is changed for them.
_SPIKE_MARGIN_SD = 0.9
_EPISODE_MARGIN_SD = 1.25
_MOVEMENT_MARGIN_SD = 2.5
# A shift that is only listed needs this margin, and in a short series this threshold and its part of that allowance.
_GENTLE_SHIFT_MARGIN_SD = 0.7
_GENTLE_SHIFT_LEAST_SD = 3.55
_GENTLE_SHIFT_ALLOWANCE_SD = 88.0
# It is not sought in this first share of a series, where early growth is steep in logarithms.
_FIRST_SHARE = 0.1
# A value this far off is tried as a shock, and one this far off beside a shock is joined to it.
_SUSPECT_SD = 2.8
_BESIDE_SD = 2.3
# A last period is often incomplete, so a fall to this share of the expected value needs less proof.
_INCOMPLETE_SHARE = 0.7
_INCOMPLETE_SD = 2.3
# What each further value of an episode must explain.
_COST_OF_VALUE_VARIANCES = 2.5
# A variance measured on a few values is halved, or it would often be the largest by chance.
_FEW_VALUES_DISCOUNT = 0.5
# A shock's strength is halved if only this many degrees of freedom measure the errors.
_FREEDOM_OF_DOUBT = 4
_FEWEST_VALUES = 10
_LEAST_FREEDOM = 6
_NEARBY_STEPS = 12
# These bound the work of the search.
_MOST_SHOCKS = 12
_MOST_FAILED_SUSPECTS = 2
_LONGEST_EPISODE_STEPS = 100
_EDGES_TRIED = 4
# A peak of weekly data may come back a week early or late.
_WEEKS_IN_YEAR = 52
_FEWEST_VALUES_AFTER_SHIFT = 3
_FEWEST_STEPS_OF_MOVE = 3
# More shifts than this are the series' way of moving, and so are any if it stands still on this share of its steps.
_MOST_SHIFTS = 3
_MOSTLY_STILL_SHARE = 0.5
# With a larger smoothing constant the level wanders, and a far last value may be its next move.
_WANDERING_ALPHA = 0.5
# How far off a last value must be, if it is not to be followed.
_SLIGHT_FALL_LOG = 0.15
_LARGE_MOVE_LOG = 0.5
# A series with no season that has fewer values than this is most likely of years, where a fall is real.
_MANY_YEARS = 45
# A value of zero is taken as this share of the usual one, so that a closure has a logarithm.
_NEARLY_NOTHING_SHARE = 0.01
_MOST_ZEROS_SHARE = 0.2
_SMALL_COUNT = 3
# Beside logarithms, a positive series is measured by these powers. Cube roots make counts and gamma values near normal.
_POWERS = (1 / 3, 1.0)
# Errors this small are those of rounding.
_EXACT_VARIANCE = 1e-14


@dataclass(frozen=True)
class Shock:
    """The values from `start` to before `stop`. A shift has only its first value, and lasts."""

    start: int
    stop: int
    is_shift: bool = False

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def kind(self) -> Kind:
        return "level shift" if self.is_shift else "spike" if self.length == 1 else "episode"

    def moved(self, steps: int) -> "Shock":
        return replace(self, start=self.start + steps, stop=self.stop + steps)

    def columns(self, count: int) -> Floats:
        """Return its terms in a regression on so many values.

        Each value of a spike or an episode has its own, as if it were missing. A shift's covers what came before.
        """
        t, own = np.arange(count), np.arange(self.start, self.stop)[:, None]
        return (t < own if self.is_shift else t == own).astype(float)

    @staticmethod
    def sizes_among(shocks: list["Shock"], coefficients: Floats) -> dict["Shock", Floats]:
        """Share out the coefficients of the shocks' columns. A shift's is the earlier level less the later."""
        stops = accumulate(shock.length for shock in shocks)
        return {shock: coefficients[stop - shock.length : stop] for shock, stop in zip(shocks, stops, strict=True)}


@dataclass(frozen=True)
class Screened:
    """`cleaned` has the expected values in place of spikes and episodes. In `levelled`, the values before each shift
    are also moved to the level after it."""

    shocks: list[Shock]
    expected: Floats
    cleaned: Floats
    levelled: Floats
    in_logs: bool = False

    @classmethod
    def untouched(cls, y: Floats) -> "Screened":
        return cls([], y, y, y)

    @classmethod
    def of(
        cls,
        y: Floats,
        z: Floats,
        misses: Floats,
        sizes: dict[Shock, Floats],
        period: int,
        back: Callable[[Floats], Floats],
        in_logs: bool,
    ) -> "Screened":
        """Clean a series of shocks. Their `sizes`, and how far the other values miss, are on the scale of `z`."""
        expected, cleaned, earlier_levels = z - misses, z.copy(), np.zeros(len(y))
        for shock, size in sizes.items():
            span = slice(shock.start, shock.stop)
            if shock.is_shift:
                # Until it has lasted, it may be an episode, and the limits should stay wide.
                has_lasted = len(y) - shock.start >= max(_FEWEST_VALUES_AFTER_SHIFT, period // 4)
                earlier_levels[: shock.start] += size * has_lasted
                # The first value after a shift is expected to be off by the shift alone.
                expected[span] = z[span] + size
            else:
                expected[span] = cleaned[span] = z[span] - size

        def in_units(changed: Floats) -> Floats:
            return np.where(changed == z, y, back(changed))

        shocks = sorted(sizes, key=lambda shock: shock.start)
        return cls(shocks, back(expected), in_units(cleaned), in_units(cleaned - earlier_levels), in_logs)

    def at_own_level(self, values: Floats, stop: int) -> Floats:
        """Move values that end at `stop` back from the level after the shifts to the level that they had."""
        cleaned, levelled = self.cleaned[:stop][-len(values) :], self.levelled[:stop][-len(values) :]
        if self.in_logs:
            return values * np.divide(cleaned, levelled, out=np.ones(len(values)), where=levelled > 0)
        return values + (cleaned - levelled)

    def after(self, earlier: "Screened") -> "Screened":
        """Joined to the part of the series before it."""
        now, was = self.levelled[0], self.cleaned[0]
        moved = earlier.levelled * (now / was) if self.in_logs and was else earlier.levelled + (now - was)
        return Screened(
            earlier.shocks + [shock.moved(len(moved)) for shock in self.shocks],
            np.concatenate([earlier.expected, self.expected]),
            np.concatenate([earlier.cleaned, self.cleaned]),
            np.concatenate([moved, self.levelled]),
            self.in_logs,
        )


def varying_rows(drivers: Floats | None, count: int) -> Floats:
    """Standardise the drivers that vary, each a row of so many values."""
    varying = [row for row in (() if drivers is None else drivers) if not is_constant(row)]
    return np.array([(row - row.mean()) / row.std() for row in varying]).reshape(-1, count)


def find_shocks(y: Floats, period: int, drivers: Floats | None = None) -> Screened:
    """`drivers` has a row per driver: what they explain is no shock."""
    known = varying_rows(drivers, len(y))
    if len(y) < _FEWEST_VALUES or is_constant(y):
        return Screened.untouched(y)
    in_logs = bool(y.min() >= 0 and np.mean(y == 0) <= _MOST_ZEROS_SHARE)
    z = np.log(np.where(y > 0, y, _stand_in_for_zero(y))) if in_logs else y / y.std()
    model = _Model(z, period, known)
    shocks = _search(model)
    if shocks and in_logs:
        shocks = _on_best_scale(model, shocks, known)
    if np.mean(np.diff(y) == 0) > _MOSTLY_STILL_SHARE:
        # A tariff or a set rate moves only by steps, so no step is a surprise.
        shocks = [shock for shock in shocks if not shock.is_shift and shock.stop < len(y)]
    else:
        shocks = _ordinary_left_in(model, shocks, in_logs)
        if in_logs and (period > 1 or len(y) >= _MANY_YEARS):
            shocks = _with_incomplete_end(model, shocks)
        shocks = _before_latest_move(model, shocks)
    return _screened(y, model, shocks, in_logs)


def _stand_in_for_zero(y: Floats) -> float:
    """A zero among small counts is an ordinary step below the next smallest value. Elsewhere it is nearly nothing."""
    is_small_counts = not (y % 1).any() and y[y > 0].min() <= _SMALL_COUNT
    return max(_NEARLY_NOTHING_SHARE * float(np.median(y)), 1 / 2 if is_small_counts else 0)


def find_gentle_shift(y: Floats, period: int) -> Screened:
    """Find the likeliest shift in a series that has been cleaned and levelled, if it is beyond chance.

    Smoothing follows such a shift unaided, so a forecast does not look for it.
    """
    count = len(y)
    if count < 2 * period + _FEWEST_VALUES or np.mean(np.diff(y) == 0) > _MOSTLY_STILL_SHARE:
        return Screened.untouched(y)
    in_logs = bool(y.min() > 0 and gain_from_logs(y, period) > 0)
    model = _Model(np.log(y) if in_logs else y / y.std(), period, np.empty((0, count)))
    if (fit := model.fit([])).variance < _EXACT_VARIANCE:
        return Screened.untouched(y)
    products, sizes = _steps_up(fit)
    inside = np.arange(int(_FIRST_SHARE * count) + _FEWEST_VALUES_AFTER_SHIFT, count - _FEWEST_VALUES_AFTER_SHIFT + 1)
    start = int(inside[(products[inside] ** 2 / sizes[inside]).argmax()])
    shift = Shock(start, start + 1, is_shift=True)
    needed = max(model.by_chance + _GENTLE_SHIFT_MARGIN_SD, _GENTLE_SHIFT_LEAST_SD + _GENTLE_SHIFT_ALLOWANCE_SD / count)
    # A trend that bends can pass for a shift.
    bending = _Model(model.z, period, varying_rows(np.linspace(-1, 1, count)[None] ** 2, count))
    is_shift = model.strength(shift, [shift]) > needed and bending.strength(shift, [shift]) > model.by_chance
    return _screened(y, model, [shift], in_logs) if is_shift else Screened.untouched(y)


def _on_best_scale(in_logs: "_Model", shocks: list[Shock], known: Floats) -> list[Shock]:
    """Keep the shocks that stand on the scale which explains the series best, once each shock is paid for."""
    logs = in_logs.z - in_logs.z.mean()
    variance_of_logs = in_logs.fit(shocks).variance + _EXACT_VARIANCE
    models = {0.0: in_logs} | {power: _Model(np.exp(power * logs) / power, in_logs.period, known) for power in _POWERS}
    # Near zero, a change too small to matter is a large proportion.
    shocks = [shock for shock in shocks if models[1].strength(shock, shocks) > _BESIDE_SD]

    def judged(power: float) -> tuple[float, list[Shock]]:
        model = models[power]
        kept = model.standing(shocks) if power else shocks
        is_ordinary = np.ones(len(logs), bool)
        for shock in kept:
            is_ordinary[shock.start : shock.stop] = shock.is_shift
        relative_variance = (model.fit(kept).variance + _EXACT_VARIANCE) / variance_of_logs
        # This is -2 log likelihood. The second term allows for how the power stretches the values.
        deviance = is_ordinary.sum() * np.log(relative_variance) - 2 * power * logs[is_ordinary].sum()
        # A fall is as likely to end at any height above zero, so one to nearly nothing is rare in logarithms.
        deviance -= 2 * np.minimum(logs[~is_ordinary], 0).sum()
        return deviance + sum(
            model.needed(one) ** 2 + _COST_OF_VALUE_VARIANCES * (one.length - 1) for one in kept
        ), kept

    return min(map(judged, models), key=lambda found: found[0])[1]


class _Model:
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
        """The largest of three: the whole series', that around the shock, and that of its seasons."""
        count = len(self.z)
        squares = fit.errors**2 * count / fit.freedom
        nearby = squares[max(0, shock.start - _NEARBY_STEPS) : shock.stop + _NEARBY_STEPS]
        same_seasons = np.concatenate(
            [squares[edge % self.period :: self.period] for edge in (shock.start, shock.stop)]
        )
        return max(squares.mean(), _FEW_VALUES_DISCOUNT * max(nearby.mean(), same_seasons.mean()), 1e-12)

    def strength(self, shock: Shock, among: list[Shock]) -> float:
        """In standard deviations, once the others are set aside. It is marked down if few values measure those."""
        fit, first = self.fit(among), sum(other.length for other in among[: among.index(shock)])
        explained = fit.explained_by(first, shock.length) / self.usual_variance(fit, shock)
        squared = explained - _COST_OF_VALUE_VARIANCES * (shock.length - 1)
        return float(np.sqrt(max(squared, 0)) / (1 + _FREEDOM_OF_DOUBT / max(fit.freedom, 1)))

    def standing(self, shocks: list[Shock]) -> list[Shock]:
        """Drop the shocks that are too weak, until all the rest are strong enough."""
        kept = [shock for shock in shocks if self.strength(shock, shocks) > self.needed(shock)]
        return kept if kept == shocks else self.standing(kept)

    def needed(self, shock: Shock) -> float:
        if shock.is_shift or shock.stop == len(self.z):
            return self.by_chance + _MOVEMENT_MARGIN_SD
        return self.by_chance + (_SPIKE_MARGIN_SD if shock.length == 1 else _EPISODE_MARGIN_SD)


def _search(model: _Model) -> list[Shock]:
    """The last suspect that proves a shock decides how many are kept."""
    suspects: list[Shock] = []
    kept, least_freedom = 0, max(_LEAST_FREEDOM, model.fit([]).freedom // 2)
    while len(suspects) < min(_MOST_SHOCKS, kept + _MOST_FAILED_SUSPECTS):
        suspect = _likeliest(model.fit(suspects), suspects)
        if not suspect or model.fit(suspects).freedom - suspect.length < least_freedom:
            break
        suspects.append(suspect)
        if model.strength(suspect, suspects) > model.needed(suspect):
            kept = len(suspects)
    shocks = [shock for shock in suspects[:kept] if model.strength(shock, suspects[:kept]) > model.needed(shock)]
    return _with_edges(model, shocks) if shocks else []


def _steps_up(fit: LevelFit) -> tuple[Floats, Floats]:
    """For a step up at each value, and at none, return its product with the errors and its own sum of squares."""
    decay = 1 - fit.alpha
    products = np.append(np.cumsum(fit.pull[::-1])[::-1], 0)
    return products, (1 - decay ** (2 * np.arange(len(fit.errors), -1, -1))) / (1 - decay**2)


def _likeliest(fit: LevelFit, taken: list[Shock]) -> Shock | None:
    """The run of values whose moving together would take most off the sum of squares. One that reaches either end of
    the series is a shift, unless it is a single value."""
    count, decay = len(fit.errors), 1 - fit.alpha
    if fit.freedom <= _LEAST_FREEDOM or fit.variance < _EXACT_VARIANCE:
        return None
    products, sizes = _steps_up(fit)

    t = np.arange(count)
    edges = np.argsort(-(products[:-1] ** 2) / sizes[:-1])[:_EDGES_TRIED, None]
    lengths = np.arange(2, min(_LONGEST_EPISODE_STEPS, count // 4) + 1)
    anchors = np.repeat(edges, len(lengths))
    starts = np.concatenate([t, t[2:-1], anchors, (edges - lengths).ravel()])
    stops = np.concatenate([t + 1, np.full(count - 3, count), (edges + lengths).ravel(), anchors])
    is_inside = (starts >= 0) & (stops <= count)
    starts, stops = starts[is_inside], stops[is_inside]
    is_shift = (stops == count) & (starts < count - 1)

    size = sizes[starts] + sizes[stops] * (1 - 2 * decay ** (stops - starts))
    explained = (products[starts] - products[stops]) ** 2 / size / fit.variance * count / fit.freedom
    explained -= _COST_OF_VALUE_VARIANCES * np.log(np.where(is_shift, 2, stops - starts))
    ends = np.where(is_shift, starts + 1, stops)
    for shock in taken:
        explained[(starts < shock.stop) & (ends > shock.start)] = 0
    best = int(explained.argmax())
    return Shock(int(starts[best]), int(ends[best]), bool(is_shift[best])) if explained[best] > _SUSPECT_SD**2 else None


def _ordinary_left_in(model: _Model, shocks: list[Shock], in_logs: bool) -> list[Shock]:
    """Without those that the forecast should learn from: a new peak that has come back in the latest cycle, shifts that
    keep coming, and a last value that may be the start of a move."""
    count, period, fit = len(model.z), model.period, model.fit(shocks)
    sizes = {shock: size.mean() for shock, size in model.sizes(shocks).items()}
    slack = int(period == _WEEKS_IN_YEAR)

    def follows(later: Shock, earlier: Shock) -> bool:
        meets = later.start - period - slack < earlier.stop and later.stop - period + slack > earlier.start
        return period > 1 and meets and sizes[later] * sizes[earlier] > 0 and not (later.is_shift or earlier.is_shift)

    recurring: set[Shock] = set()
    for later in reversed(shocks):
        if later in recurring or later.stop > count - period:
            for earlier in (shock for shock in shocks if shock.stop <= later.start and follows(later, shock)):
                recurring |= {later, earlier}

    def is_ordinary(shock: Shock) -> bool:
        if shock.is_shift:
            return sum(other.is_shift for other in shocks) > _MOST_SHIFTS
        slight_fall = _SLIGHT_FALL_LOG if period > 1 else _LARGE_MOVE_LOG
        may_be_a_move = -slight_fall < sizes[shock] < _LARGE_MOVE_LOG if in_logs else fit.alpha > _WANDERING_ALPHA
        return shock in recurring or (shock.stop == count and may_be_a_move)

    return [shock for shock in shocks if not is_ordinary(shock)]


def _before_latest_move(model: _Model, shocks: list[Shock]) -> list[Shock]:
    """Drop the shocks in a slide or a climb that is still going on. It has neither passed nor settled at a level."""
    fit = model.fit([])
    direction = np.sign(fit.errors[-1])
    usual_error = np.sqrt(model.fit(shocks).variance)
    goes_on = (direction * np.diff(model.z) > 0) & (direction * fit.errors[1:] > usual_error)
    steps = int(np.argmin(np.append(goes_on[::-1], False)))
    # A last step that is most of the move is a shock of its own, such as an incomplete period.
    is_sudden = abs(model.z[-1] - model.z[-2]) > abs(model.z[-2] - model.z[-1 - steps])
    if steps < _FEWEST_STEPS_OF_MOVE or is_sudden:
        return shocks
    # A shock in the other direction is one that the series is recovering from.
    is_along = {
        one: direction * size.mean() * (-1 if one.is_shift else 1) > 0 for one, size in model.sizes(shocks).items()
    }
    return [shock for shock in shocks if shock.stop <= len(model.z) - steps or not is_along[shock]]


def _with_incomplete_end(model: _Model, shocks: list[Shock]) -> list[Shock]:
    last = Shock(len(model.z) - 1, len(model.z))
    before = model.fit(shocks)
    if any(shock.stop >= last.start for shock in shocks) or _misses(before)[0][-1] > np.log(_INCOMPLETE_SHARE) / 2:
        return shocks
    after = model.fit([last, *shocks])
    is_low = after.coefficients[0] < np.log(_INCOMPLETE_SHARE) and after.freedom >= _LEAST_FREEDOM
    return [*shocks, last] if is_low and model.strength(last, [last, *shocks]) > _INCOMPLETE_SD else shocks


def _with_edges(model: _Model, shocks: list[Shock]) -> list[Shock]:
    """A dip seldom ends at once, so odd values beside a shock join it. Shocks that touch become one."""
    count = len(model.z)
    is_odd = np.zeros(count + 1, bool)
    for shock in shocks:
        is_odd[shock.start : shock.stop] |= not shock.is_shift
    shifts = [shock for shock in shocks if shock.is_shift]

    def current() -> list[Shock]:
        bounds = np.flatnonzero(np.diff(is_odd, prepend=False)).reshape(-1, 2).tolist()
        return sorted([*shifts, *(Shock(start, stop) for start, stop in bounds)], key=lambda shock: shock.start)

    for _round in range(3):
        fit = model.fit(current())
        is_beside = ~is_odd & (np.roll(is_odd, 1) | np.roll(is_odd, -1))
        joins = is_beside[:-2] & (np.abs(_misses(fit)[1][:-1]) > _BESIDE_SD)
        if not joins.any() or fit.freedom - joins.sum() < _LEAST_FREEDOM:
            break
        is_odd[:-2] |= joins
    return current()


def _misses(fit: LevelFit) -> tuple[Floats, Floats]:
    """How far each value is from what the others lead one to expect: as it is, and in standard deviations."""
    count, decay = len(fit.errors), 1 - fit.alpha
    later_errors = (1 - decay ** (2 * np.arange(count - 1, -1, -1))) / (1 - decay**2)
    size = (1 + fit.alpha**2 * later_errors) * max(fit.freedom, 1) / count
    misses = fit.pull / size
    return misses, misses * np.sqrt(size / max(fit.variance, 1e-12))


def _screened(y: Floats, model: _Model, shocks: list[Shock], in_logs: bool) -> Screened:
    def back(z: Floats) -> Floats:
        return np.exp(z) if in_logs else z * y.std()

    return Screened.of(y, model.z, _misses(model.fit(shocks))[0], model.sizes(shocks), model.period, back, in_logs)
