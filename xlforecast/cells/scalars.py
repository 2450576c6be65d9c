"""Arguments that are one value: numbers, switches and option words."""

import math
from collections.abc import Sequence

import numpy as np

from xlforecast.cells.numbers import is_number
from xlforecast.cells.ranges import not_a_number, read_numbers, read_range
from xlforecast.cells.values import Cell, quoted
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.methods.checks import check_choice

# Other spellings of each option word. All are accepted in every language, so a workbook computes the same everywhere.
_SYNONYMS = {
    "multiplicative": "мультипликативная мультипликативный мультипликативное мульт",
    "additive": "аддитивная аддитивный аддитивное адд",
    "pearson": "пирсон пирсона",
    "spearman": "спирмен спирмена спирман",
    "ols": "мнк",
    "two-step": "двухшаговый двухшаговая двашага двухэтапный",
    "2sls": "2мнк дмнк",
    "max": "макс максимум maximum maximize maximise максимизация максимизировать",
    "min": "мин минимум minimum minimize minimise минимизация минимизировать",
    "<=": "≤ ⩽ =< <",
    ">=": "≥ ⩾ => >",
    "=": "== '=",
    "continuous": "real непрерывная непрерывный непрерывное непрерывные вещественная",
    "integer": "int цел целое целая целый целые целочисленная целочисленный целочисленные",
    "binary": "bin бин бинарная бинарное бинарный бинарные двоичная двоичное двоичный двоичные булева",
    "all different": "dif всеразные разные",
    "unit": "единица единицы заединицу штука",
    "period": "период запериод",
    "geometric": "геометрическое геометрический геометрическая среднеегеометрическое",
    "eigenvector": "собственныйвектор собственный",
    "sum": "total сумма",
    "mean": "average среднее средняя",
    "hour": "h hourly час часы почасовая",
    "day": "d daily день дни сутки",
    "week": "w weekly неделя недели",
    "month": "m monthly месяц месяцы",
    "quarter": "q quarterly квартал кварталы",
    "year": "y yearly annual год годы",
    "auto": "automatic combination авто автоматический комбинация",
    "theta": "тета",
    "arima": "арима арпсс",
    "standard": "стандартная стандартный",
    "optimized": "optimised оптимизированная оптимизированный",
    "en": "english английский англ",
    "ru": "russian русский рус",
    "true": "истина да yes",
    "false": "ложь нет no",
}


def _folded(word: str) -> str:
    return "".join(word.casefold().replace("ё", "е").replace("-", "").replace("_", "").split())


def known_word(cell: Cell, choices: Sequence[str]) -> str | None:
    typed = _folded(str(cell))
    return next((word for word in choices if typed == _folded(word) or typed in _SYNONYMS.get(word, "").split()), None)


def match_word(cell: Cell, argument: str, choices: Sequence[str]) -> str:
    word = known_word(cell, choices) or quoted(cell)
    check_choice(word, argument, choices)
    return word


def single_cell(value: object, argument: str) -> Cell:
    source = read_range(value, argument)
    if source.shape != (1, 1):
        raise Refusal(_("{name}: this is a range of several cells. Enter one value.", name=argument))
    return source.rows[0][0]


def read_scalar(value: object, argument: str) -> float:
    cell = single_cell(value, argument)
    number = float(read_numbers([cell], argument, lambda index: _("the value"))[0])
    if not math.isfinite(number):
        raise not_a_number(argument, _("the value"), cell)
    return number


def read_count(value: object, argument: str) -> float:
    """Read a number that should be whole, without its rounding error. A fraction is left for the method to refuse."""
    number = read_scalar(value, argument)
    # A formula such as 0.1 * 3 * 10 misses 3 by a rounding error.
    return round(number) if math.isclose(number, round(number), rel_tol=1e-14) else number


def read_code(value: object, argument: str) -> float:
    cell = single_cell(value, argument)
    return int(cell) if isinstance(cell, bool | np.bool_) else read_count(cell, argument)


def read_switch(value: object, argument: str) -> bool:
    cell = single_cell(value, argument)
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if is_number(cell) and (number := read_scalar(cell, argument)) in (0, 1):
        return bool(number)
    return match_word(cell, argument, ("true", "false")) == "true"


def read_word(value: object, argument: str, choices: Sequence[str]) -> str:
    return match_word(single_cell(value, argument), argument, choices)
