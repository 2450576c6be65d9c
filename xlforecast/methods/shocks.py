"""Shocks in a series: spikes, episodes of several values, and lasting shifts of level.

The likeliest shock is set aside and the model of `local_level` is fitted again, a few times over, since shocks hide
each other (Chen and Liu, 1993). A shock must stand far above the errors that remain: those of the whole series, those
around it, and those of the same season in other cycles. So frequent spikes and a peak that recurs are not shocks.
"""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.local_level import LevelFit, first_level, fit_whitened, whitened

Kind = Literal["spike", "episode", "level shift"]

# A shock is this many standard deviations beyond the largest error that chance would give. A shift, and a rise at the
# very end, are so often real movement that they need more.
_SHOCK, _MOVEMENT = 0.8, 2.5
# In standard deviations: a suspect is tried, and a value beside a shock is joined to it.
_SUSPECT, _BESIDE = 2.8, 2.3
# A last period is often incomplete, so a fall to this share of the expected value needs less proof.
_INCOMPLETE_SHARE, _INCOMPLETE = 0.7, 2.0
# What each further value of an episode must explain, in variances.
_COST_OF_VALUE = 2.5
# A variance measured on a few values is halved, or it would often be the largest by chance.
_FEW_VALUES_DISCOUNT = 0.5
_FEWEST_VALUES, _LEAST_FREEDOM, _FREEDOM_OF_DOUBT = 10, 6, 4
_MOST_SHOCKS, _MOST_FAILURES, _LONGEST_EPISODE, _EDGES_TRIED = 12, 2, 100, 4
_NEARBY, _WEEKS, _FEWEST_AFTER_SHIFT = 12, 52, 3
_MOST_SHIFTS, _MOSTLY_STILL, _WANDERING_ALPHA = 3, 0.5, 0.5
# In logs: how far off a last value must be, if it is not to be followed.
_SLIGHT_FALL, _LARGE_MOVE = 0.15, 0.5
# A series with no season that is shorter than this is most likely of years, where a fall is real.
_MANY_YEARS = 45
# A value of zero is taken as this share of the usual one, so that a closure has a logarithm.
_NEARLY_NOTHING = 0.01
_MOST_ZEROS = 0.2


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


def find_shocks(y: Floats, period: int, drivers: Floats | None = None) -> Screened:
    """`drivers` has a row per driver: what they explain is no shock."""
    varying = [row for row in (() if drivers is None else drivers) if not is_constant(row)]
    known = np.array([(row - row.mean()) / row.std() for row in varying]).reshape(-1, len(y))
    if len(y) < _FEWEST_VALUES or is_constant(y):
        return Screened.untouched(y)
    in_logs = bool(y.min() >= 0 and np.mean(y == 0) <= _MOST_ZEROS)
    z = np.log(np.where(y > 0, y, _NEARLY_NOTHING * np.median(y))) if in_logs else y / y.std()
    model = _Model(z, period, known)
    shocks = _search(model)
    if shocks and in_logs:
        # Near zero, a small change is a large proportion.
        plain = _Model(y / y.std(), period, known)
        errors_are_even = plain.fit(shocks).sse * y.var() < model.fit(shocks).sse * np.exp(2 * z.mean())
        shocks = [s for s in shocks if plain.strength(s, shocks) > (plain.needed(s) if errors_are_even else _BESIDE)]
    if np.mean(np.diff(y) == 0) > _MOSTLY_STILL:
        # A tariff or a set rate moves only by steps, so no step is a surprise.
        shocks = [shock for shock in shocks if not shock.is_shift and shock.stop < len(y)]
    else:
        shocks = _ordinary_left_in(model, shocks, in_logs)
        if in_logs and (period > 1 or len(y) >= _MANY_YEARS):
            shocks = _with_incomplete_end(model, shocks)
    return _screened(y, model, shocks, in_logs)


class _Model:
    """The series with any set of shocks taken out. Each shock's columns, and each fit, are computed once."""

    def __init__(self, z: Floats, period: int, drivers: Floats) -> None:
        self.z, self.period = z, period
        self._always = whitened(np.vstack([first_level(len(z)), drivers, z - z[0]]), period)
        self._whitened: dict[Shock, Floats] = {}
        self._fits: dict[tuple[Shock, ...], LevelFit] = {}

    def columns(self, shock: Shock) -> Floats:
        """Each value of a spike or an episode has its own, as if it were missing. A shift's covers what came before."""
        t, own = np.arange(len(self.z)), np.arange(shock.start, shock.stop)[:, None]
        return (t < own if shock.is_shift else t == own).astype(float)

    def fit(self, shocks: list[Shock]) -> LevelFit:
        if (key := tuple(shocks)) not in self._fits:
            for shock in set(shocks) - self._whitened.keys():
                self._whitened[shock] = whitened(self.columns(shock), self.period)
            rows = [self._always[:, :1], *(self._whitened[shock] for shock in shocks), self._always[:, 1:]]
            self._fits[key] = fit_whitened(np.concatenate(rows, axis=1), self.period)
        return self._fits[key]

    def sizes(self, shocks: list[Shock]) -> dict[Shock, Floats]:
        """How far each value is off. For a shift, how far the earlier level is from the later."""
        coefficients, stops = self.fit(shocks).coefficients, accumulate(shock.length for shock in shocks)
        return {shock: coefficients[stop - shock.length : stop] for shock, stop in zip(shocks, stops, strict=True)}

    def usual_variance(self, fit: LevelFit, shock: Shock) -> float:
        """The largest of three: the whole series', that around the shock, and that of its seasons."""
        count = len(self.z)
        squares = fit.errors**2 * count / fit.freedom
        nearby = squares[max(0, shock.start - _NEARBY) : shock.stop + _NEARBY]
        same_seasons = np.concatenate(
            [squares[edge % self.period :: self.period] for edge in (shock.start, shock.stop)]
        )
        return max(squares.mean(), _FEW_VALUES_DISCOUNT * max(nearby.mean(), same_seasons.mean()), 1e-12)

    def strength(self, shock: Shock, among: list[Shock]) -> float:
        """In standard deviations, once the others are set aside. It is marked down if few values measure those."""
        fit, first = self.fit(among), sum(other.length for other in among[: among.index(shock)])
        explained = fit.explained_by(first, shock.length) / self.usual_variance(fit, shock)
        squared = explained - _COST_OF_VALUE * (shock.length - 1)
        return float(np.sqrt(max(squared, 0)) / (1 + _FREEDOM_OF_DOUBT / max(fit.freedom, 1)))

    def needed(self, shock: Shock) -> float:
        may_be_movement = shock.is_shift or shock.stop == len(self.z)
        return float(np.sqrt(2 * np.log(len(self.z)))) + (_MOVEMENT if may_be_movement else _SHOCK)


def _search(model: _Model) -> list[Shock]:
    """The last suspect that proves a shock decides how many are kept."""
    suspects: list[Shock] = []
    kept, least_freedom = 0, max(_LEAST_FREEDOM, model.fit([]).freedom // 2)
    while len(suspects) < min(_MOST_SHOCKS, kept + _MOST_FAILURES):
        suspect = _likeliest(model.fit(suspects), suspects)
        if not suspect or model.fit(suspects).freedom - suspect.length < least_freedom:
            break
        suspects.append(suspect)
        if model.strength(suspect, suspects) > model.needed(suspect):
            kept = len(suspects)
    shocks = [shock for shock in suspects[:kept] if model.strength(shock, suspects[:kept]) > model.needed(shock)]
    return _with_edges(model, shocks) if shocks else []


def _likeliest(fit: LevelFit, taken: list[Shock]) -> Shock | None:
    """The run of values whose moving together would take most off the sum of squares. One that reaches either end of
    the series is a shift, unless it is a single value."""
    count, decay = len(fit.errors), 1 - fit.alpha
    if fit.freedom <= _LEAST_FREEDOM or fit.variance < 1e-14:
        return None
    # For a step up at each value, and at none: its product with the errors, and its own sum of squares.
    products = np.append(np.cumsum(fit.pull[::-1])[::-1], 0)
    sizes = (1 - decay ** (2 * np.arange(count, -1, -1))) / (1 - decay**2)

    t = np.arange(count)
    edges = np.argsort(-(products[:-1] ** 2) / sizes[:-1])[:_EDGES_TRIED, None]
    lengths = np.arange(2, min(_LONGEST_EPISODE, count // 4) + 1)
    anchors = np.repeat(edges, len(lengths))
    starts = np.concatenate([t, t[2:-1], anchors, (edges - lengths).ravel()])
    stops = np.concatenate([t + 1, np.full(count - 3, count), (edges + lengths).ravel(), anchors])
    is_inside = (starts >= 0) & (stops <= count)
    starts, stops = starts[is_inside], stops[is_inside]
    is_shift = (stops == count) & (starts < count - 1)

    size = sizes[starts] + sizes[stops] * (1 - 2 * decay ** (stops - starts))
    explained = (products[starts] - products[stops]) ** 2 / size / fit.variance * count / fit.freedom
    explained -= _COST_OF_VALUE * np.log(np.where(is_shift, 2, stops - starts))
    ends = np.where(is_shift, starts + 1, stops)
    for shock in taken:
        explained[(starts < shock.stop) & (ends > shock.start)] = 0
    best = int(explained.argmax())
    return Shock(int(starts[best]), int(ends[best]), bool(is_shift[best])) if explained[best] > _SUSPECT**2 else None


def _ordinary_left_in(model: _Model, shocks: list[Shock], in_logs: bool) -> list[Shock]:
    """Without those that the forecast should learn from: a new peak that has come back in the latest cycle, shifts that
    keep coming, and a last value that may be the start of a move."""
    count, period, fit = len(model.z), model.period, model.fit(shocks)
    sizes = {shock: size.mean() for shock, size in model.sizes(shocks).items()}
    slack = int(period == _WEEKS)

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
        slight_fall = _SLIGHT_FALL if period > 1 else _LARGE_MOVE
        may_be_a_move = -slight_fall < sizes[shock] < _LARGE_MOVE if in_logs else fit.alpha > _WANDERING_ALPHA
        return shock in recurring or (shock.stop == count and may_be_a_move)

    return [shock for shock in shocks if not is_ordinary(shock)]


def _with_incomplete_end(model: _Model, shocks: list[Shock]) -> list[Shock]:
    last = Shock(len(model.z) - 1, len(model.z))
    before = model.fit(shocks)
    if any(shock.stop >= last.start for shock in shocks) or _misses(before)[0][-1] > np.log(_INCOMPLETE_SHARE) / 2:
        return shocks
    after = model.fit([last, *shocks])
    is_low = after.coefficients[0] < np.log(_INCOMPLETE_SHARE) and after.freedom >= _LEAST_FREEDOM
    return [*shocks, last] if is_low and model.strength(last, [last, *shocks]) > _INCOMPLETE else shocks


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
        joins = is_beside[:-2] & (np.abs(_misses(fit)[1][:-1]) > _BESIDE)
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

    expected = model.z - _misses(model.fit(shocks))[0]
    is_replaced, earlier_levels = np.zeros(len(y), bool), np.zeros(len(y))
    for shock, size in model.sizes(shocks).items():
        span = slice(shock.start, shock.stop)
        if shock.is_shift:
            # Until it has lasted, it may be an episode, and the limits should stay wide.
            earlier_levels[: shock.start] += size * (
                len(y) - shock.start >= max(_FEWEST_AFTER_SHIFT, model.period // 4)
            )
            expected[span] += size
        else:
            is_replaced[span], expected[span] = True, model.z[span] - size
    cleaned = np.where(is_replaced, back(expected), y)
    levelled = cleaned * np.exp(-earlier_levels) if in_logs else cleaned - back(earlier_levels)
    return Screened(shocks, back(expected), cleaned, levelled, in_logs)
