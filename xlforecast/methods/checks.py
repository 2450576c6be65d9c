"""Checks of arguments that every method shares."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _, amount

Floats = NDArray[np.float64]


def no_numbers(name: str) -> Refusal:
    return Refusal(_("{name}: there are no numbers. Select the cells that hold the data.", name=name))


def as_floats(values: ArrayLike, name: str) -> Floats:
    """Convert values of any shape to floats, and refuse those too extreme to compute with. NaN is a missing value."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise Refusal(_("{name}: not every item is a number. Pass numbers only.", name=name)) from None
    size = float(np.fmax.reduce(np.abs(array), axis=None, initial=0.0))
    if size > limits.LARGEST or 0 < size < limits.SMALLEST:
        raise Refusal(
            _(
                "{name}: numbers of size {size} are too extreme to compute with. Change their unit.",
                name=name,
                size=size,
            )
        )
    return array


def as_series(values: ArrayLike, name: str = "values", minimum: int = 1, gaps: bool = False) -> Floats:
    array = as_floats(values, name)
    if sum(length > 1 for length in array.shape) > 1:
        raise Refusal(_("{name}: this is a table. Select one column or one row.", name=name))
    array = array.ravel()
    if not gaps:
        refuse_gaps(array, name)
    if len(array) < minimum:
        raise Refusal(
            _(
                "{name}: at least {minimum} numbers are needed, and there are {count}. Add more data.",
                name=name,
                minimum=minimum,
                count=len(array),
            )
        )
    return array


def refuse_gaps(values: Floats, name: str, offset: int = 0) -> None:
    missing = np.isnan(values)
    if missing.any():
        raise Refusal(
            _(
                "{name}: item {position} is a gap in the series. Enter a number there, or wrap the range in FILL_GAPS.",
                name=name,
                position=offset + int(missing.argmax()) + 1,
            )
        )


def as_whole(value: float, name: str, low: int, high: int | None = None) -> int:
    if not float(value).is_integer():
        raise Refusal(
            _("{name}: {value} is not a whole number. Enter a whole number.", name=name, value=amount(value, 15))
        )
    if value < low:
        raise Refusal(
            _("{name}: {value} is too small. Enter {low} or more.", name=name, value=float(value), low=float(low))
        )
    if high is not None and value > high:
        raise Refusal(
            _("{name}: {value} is too large. Enter {high} or less.", name=name, value=float(value), high=float(high))
        )
    return int(value)


def as_horizon(horizon: float) -> int:
    return as_whole(horizon, "horizon", 1, limits.HORIZON)


def as_share(value: float, name: str = "level", example: float = 0.95) -> float:
    if not 0 < value < 1:
        raise Refusal(
            _(
                "{name}: {value} is not between 0 and 1. Enter a share, such as {example}.",
                name=name,
                value=float(value),
                example=example,
            )
        )
    return float(value)


def check_choice(word: object, name: str, choices: Sequence[str]) -> None:
    if word not in choices:
        raise Refusal(
            _(
                '{name}: "{word}" is not an option. Enter one of: {choices}.',
                name=name,
                word=word,
                choices=", ".join(choices),
            )
        )


def is_noise_of_rounding(errors: Floats, values: Floats) -> bool:
    """Tell whether the errors are small enough to be rounding errors of arithmetic on `values`.

    A caller divides the errors by a factor, such as 100, to allow that many times more.
    """
    return bool(np.abs(errors).max(initial=0.0) <= 1e-13 * np.abs(values).max(initial=0.0))


def is_constant(values: Floats) -> bool:
    return is_noise_of_rounding(values - values[0], values)


def refuse_constant(values: Floats, name: str) -> None:
    if len(values) and is_constant(values):
        raise Refusal(
            _("{name}: every value is the same, so there is nothing to explain. Select data that vary.", name=name)
        )


def check_same_length(first: str, count: int, second: str, other_count: int) -> None:
    if count != other_count:
        raise Refusal(
            _(
                "{first} has {count} items and {second} has {other}. Select ranges of the same length.",
                first=first,
                count=count,
                second=second,
                other=other_count,
            )
        )
