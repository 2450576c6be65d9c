"""What a Python function's annotations and docstring declare: how each argument is read, and its help."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from xlforecast.cells import ranges, scalars, tables
from xlforecast.cells.values import is_blank
from xlforecast.errors import Refusal
from xlforecast.i18n import _

Reader = Callable[[object, str], Any]

# A series that may have gaps.
Observations = Annotated[ranges.Series, ranges.read_observations]
Dates = Annotated[ranges.Series, tables.read_date_series]
# A number that may be typed as TRUE or FALSE, as in Excel's own functions.
Code = Annotated[int, scalars.read_code]

_READERS: dict[object, Reader] = {
    ranges.Series: ranges.read_series,
    ranges.Range: ranges.read_range,
    int: scalars.read_count,
    float: scalars.read_scalar,
    bool: scalars.read_switch,
    str: lambda value, name: str(scalars.single_cell(value, name)),
}


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    read: Reader
    optional: bool
    default: object

    @property
    def choices(self) -> tuple[str, ...]:
        return self.read.keywords["choices"] if isinstance(self.read, partial) else ()

    @property
    def takes_number(self) -> bool:
        return self.read in (scalars.read_count, scalars.read_scalar, scalars.read_switch)

    def convert(self, value: object) -> object:
        if not _is_omitted(value):
            return self.read(value, self.name)
        if self.optional:
            return self.default
        raise Refusal(_("{name}: this argument is empty. {help}", name=self.name, help=_(self.help)))


@dataclass(frozen=True)
class Declaration:
    body: Callable[..., Any]

    @property
    def summary(self) -> str:
        return self._paragraphs[0]

    @property
    def details(self) -> list[str]:
        """The docstring's later paragraphs, which describe the method and its limits for the reference."""
        return self._paragraphs[1:]

    @property
    def _paragraphs(self) -> list[str]:
        prose = inspect.cleandoc(self.body.__doc__ or "").partition("Args:")[0]
        return [" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n")]

    @cached_property
    def arguments(self) -> tuple[Argument, ...]:
        """The arguments that a user gives, which are all the body's parameters but the positional-only ones."""
        listing = inspect.cleandoc(self.body.__doc__ or "").partition("Args:")[2]
        parts = re.split(r"\n    (\w+): ", listing)[1:]
        helps = {name: " ".join(text.split()) for name, text in zip(parts[::2], parts[1::2], strict=True)}
        return tuple(
            Argument(name, helps[name], _reader(p.annotation), p.default is not p.empty, p.default)
            for name, p in inspect.signature(self.body).parameters.items()
            if p.kind != p.POSITIONAL_ONLY
        )


def _reader(annotation: Any) -> Reader:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return _reader(next(part for part in parts if part is not NoneType))
    if origin is Annotated:
        return parts[1]
    if origin is Literal:
        return partial(scalars.read_word, choices=parts)
    return _READERS[annotation]


def _is_omitted(value: object) -> bool:
    while isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    return is_blank(value)
