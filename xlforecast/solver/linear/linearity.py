"""Deriving the coefficients of a model's cells, and testing that the cells obey them elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from xlforecast.cells.ranges import describe
from xlforecast.cells.values import error_text
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.progress import steps
from xlforecast.solver.calculator import Expression, Spot, Unsupported
from xlforecast.solver.linear.plain_sums import read_slopes
from xlforecast.solver.linear.probe import Probe
from xlforecast.solver.model import Model, References
from xlforecast.solver.tracing import Tracer

# A variable moves by this many units when its coefficients are measured. A long step keeps a small coefficient's digits
# beside a large constant, and a power of two divides exactly.
_STEP = 1024.0
# A cell is linear if it departs from its prediction by no more than this share of its terms.
_TOLERANCE = 1e-9
# The shares of the way to a point at which a bend is looked for.
_REACHES = (1.0, 1e-3, 1e-6)
# Linearity is tested at a random point within each of these distances of the origin.
_TEST_SCALES = np.geomspace(4.0**-2, 4.0**15, 18)


@dataclass(frozen=True)
class Box:
    """The bounds of the decision variables, and which are integers. A formula need be linear only within them."""

    lower: Floats
    upper: Floats
    integer: np.ndarray

    @property
    def origin(self) -> Floats:
        return self.inside(np.zeros(len(self.lower)))

    def inside(self, point: Floats) -> Floats:
        return np.clip(np.where(self.integer, np.round(point), point), self.lower, np.maximum(self.lower, self.upper))

    def steps(self) -> Floats:
        up, down = np.minimum(self.upper - self.origin, _STEP), np.minimum(self.origin - self.lower, _STEP)
        return np.where(np.maximum(up, down) <= 0, 1.0, np.where(up >= down, up, -down))

    def points_around(self, centre: Floats, scales: Floats) -> Iterator[Floats]:
        random = np.random.default_rng(0)
        for scale in scales:
            low, high = np.maximum(self.lower, centre - scale), np.minimum(self.upper, centre + scale)
            yield self.inside(low + (high - low) * random.random(len(centre)))


class Linearisation:
    """Finds the coefficients that express each of the probe's terms as `constants + slopes @ x`."""

    def __init__(self, model: Model, probe: Probe, references: References, tracer: Tracer) -> None:
        self.model, self.probe, self._tracer = model, probe, tracer
        self._references = references
        self.slopes: Any = None
        self.constants = self._origin = self._at_origin = np.empty(0)

    def numbers_at(self, point: Floats) -> Floats:
        """Return the terms' values at a point, and refuse the model if one is text or an error."""
        values = self.probe.at(point)
        if not np.isfinite(values).all():
            index = int(np.argmin(np.isfinite(values)))
            term, cell = self.probe.terms[index], self.probe.cells[index]
            if error_text(cell):
                term = self._tracer.origin(term, self._errors_among)
            place = self._place(self.probe.terms[index], term)
            if error_text(cell) == "#NAME?":
                raise Unsupported(
                    _("{cell} uses a function or a name that is not supported here. Replace it.", cell=place)
                )
            raise Unsupported(
                _("{cell} is {what}, and the model needs a number there. Correct it.", cell=place, what=describe(cell)),
                "invalid",
            )
        return values

    def _errors_among(self, cells: list[Spot]) -> list[Spot]:
        reading = Probe(self.probe.calculator, [], cells)
        try:
            reading.at(np.empty(0))
        except Unsupported:
            return []
        return [
            term
            for term, cell in zip(reading.terms, reading.cells, strict=True)
            if error_text(cell) and isinstance(term, Spot)
        ]

    def _place(self, term: Spot | Expression, origin: Spot | Expression) -> str:
        name = self.model.name(origin)
        return (
            name if origin == term else _("{cell} (which {other} depends on)", cell=name, other=self.model.name(term))
        )

    def derive(self, box: Box) -> None:
        self._origin = box.origin
        self._at_origin = self._defined_at(self._origin)
        points = list(box.points_around(self._origin, _TEST_SCALES))
        trials = [(point, self._defined_at(point)) for point in steps(_("Testing linearity"), points)]
        self.slopes = read_slopes(self.probe, self._references)
        if self.slopes is None or any(self._departures(*trial).any() for trial in trials):
            self.slopes = self._measured_slopes(box.steps())
        self.constants = self._at_origin - self.slopes @ self._origin
        # The farthest first: a slight bend is too faint to trace to its cell.
        for point, values in reversed(trials):
            self._require_linear(point, values)

    def _measured_slopes(self, moves: Floats) -> Any:
        """Measure the coefficients by moving one variable at a time, and return them as a sparse matrix."""
        from scipy import sparse

        point, rows, slopes = self._origin.copy(), [], []
        for index in steps(_("Reading the model"), range(len(point))):
            point[index] += moves[index]
            change = self._defined_at(point) - self._at_origin
            point[index] = self._origin[index]
            rows.append(moved := np.flatnonzero(np.abs(change) > 1e-15 * np.abs(self._at_origin)))
            slopes.append(change[moved] / moves[index])
        parts = np.concatenate(slopes), np.concatenate(rows), np.cumsum([0, *map(len, rows)])
        return sparse.csc_array(parts, (len(self._at_origin), len(point))).tocsr()

    def _defined_at(self, point: Floats) -> Floats:
        """Return the terms' values at a point, and refuse the model as non-linear if one is not a number.

        A linear term is a number everywhere, whereas a ratio, for example, is not.
        """
        values = self.probe.at(point)
        if not np.isfinite(values).all():
            self._refuse(int(np.argmin(np.isfinite(values))), point)
        return values

    def verify(self, point: Floats) -> Floats:
        """Return the terms' values at a point, after checking that the coefficients predict them."""
        values = self._defined_at(point)
        self._require_linear(point, values)
        return values

    def _departures(self, point: Floats, values: Floats) -> np.ndarray:
        away = point - self._origin
        sizes = np.abs(self._at_origin) + abs(self.slopes) @ np.abs(away)
        # Terms that cancel, as in a balance, leave rounding errors of their own size.
        noise = 1e-13 * (1 + np.abs(away).max()) * (1 + np.abs(self._at_origin))
        return np.abs(values - self._at_origin - self.slopes @ away) > _TOLERANCE * sizes + noise

    def _require_linear(self, point: Floats, values: Floats) -> None:
        if (wrong := self._departures(point, values)).any():
            self._refuse(int(wrong.argmax()), point)

    def _refuse(self, index: int, point: Floats) -> NoReturn:
        start = self._origin

        def bent(point: Floats, cells: list[Spot]) -> list[Spot]:
            noise = 1e-13 * (1 + np.abs(point).max())
            reading = Probe(self.probe.calculator, self.probe.variables, cells)
            try:
                first, middle, last = (reading.at(start + share * (point - start)) for share in (0, 0.37, 1))
            except Unsupported:
                # One of them is in a branch that the model does not take, and must not get the model refused.
                return []
            # Against the size of the ends, since a straight line may pass through zero between them.
            is_near = np.abs(middle - first - 0.37 * (last - first)) <= 1e-8 * (np.abs(first) + np.abs(last)) + noise
            straight = is_near | np.isnan([first, middle, last]).all(axis=0)
            return [
                term for term, fine in zip(reading.terms, straight, strict=True) if not fine and isinstance(term, Spot)
            ]

        term = self.probe.terms[index]
        # Seen from far away, a step near the start is too faint, so nearer points are tried in turn.
        origins = (self._tracer.origin(term, partial(bent, start + reach * (point - start))) for reach in _REACHES)
        if (point == start).all():
            # The term is an error where every line begins, as a ratio is at zero, so the error is followed back.
            origin = self._tracer.origin(term, self._errors_among)
        else:
            origin = next((cell for cell in origins if cell != term), term)
        self.probe.forget()
        raise Unsupported(
            _(
                "The model is not linear: {cell} is {formula}. Rewrite it as a sum of variables times constants.",
                cell=self._place(term, origin),
                formula=(self._tracer.formula(origin) or "")[:80],
            ),
            "nonlinear",
        )
