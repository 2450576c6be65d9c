"""The shocks that were found, and a series cleaned of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from xlforecast.methods.checks import Floats

Kind = Literal["spike", "episode", "level shift"]

# A shift is followed once it has lasted for so many values.
FEWEST_VALUES_AFTER_SHIFT = 3


@dataclass(frozen=True)
class Shock:
    """A spike, an episode or a level shift, which covers the values from `start` to before `stop`.

    A shift covers only its first value, though its effect lasts.
    """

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
    """A series with the shocks that were found in it.

    `cleaned` has the expected values in place of spikes and episodes. In `levelled`, the values before each shift
    are also moved to the level after it.
    """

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
                has_lasted = len(y) - shock.start >= max(FEWEST_VALUES_AFTER_SHIFT, period // 4)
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
        """Join this screened series to the screened part that comes before it."""
        now, was = self.levelled[0], self.cleaned[0]
        moved = earlier.levelled * (now / was) if self.in_logs and was else earlier.levelled + (now - was)
        return Screened(
            earlier.shocks + [shock.moved(len(moved)) for shock in self.shocks],
            np.concatenate([earlier.expected, self.expected]),
            np.concatenate([earlier.cleaned, self.cleaned]),
            np.concatenate([moved, self.levelled]),
            self.in_logs,
        )
