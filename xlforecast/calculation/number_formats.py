"""Number formats, for the function TEXT and for workbooks with precision as displayed."""

import re
from functools import lru_cache

from xlforecast.calculation.conventions import (
    CONVENTIONS,
    LAST_SERIAL,
    SECONDS_IN_DAY,
    calendar_day,
    depends_on_region,
    has_decimal_comma,
    is_russian,
    weekday,
)
from xlforecast.calculation.operators import OPERATORS
from xlforecast.calculation.outcomes import VALUE, Uncalculable, require
from xlforecast.calculation.scalars import decimal_rounded, to_text
from xlforecast.calculation.typed_text import ENGLISH_MONTHS, RUSSIAN_MONTHS
from xlforecast.i18n import _

# The formats that a file gives by number only. Currency signs and colours, which change no digit, are left out.
BUILT_IN_FORMATS = {1: "0", 2: "0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 48: "##0.0E+0"}
BUILT_IN_FORMATS |= dict.fromkeys((3, 5, 6, 37, 38, 41, 42), "#,##0") | dict.fromkeys(
    (4, 7, 8, 39, 40, 43, 44), "#,##0.00"
)
BUILT_IN_FORMATS |= dict.fromkeys((14, 15, 16, 17, 22), "m/d/yyyy") | dict.fromkeys(
    (18, 19, 20, 21, 45, 46, 47), "h:mm"
)

_TOKEN = re.compile(
    r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|основной|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|г+|м+|д+|ч+|с+|.',
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])\s*(-?[0-9.]+)\]")
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_RUSSIAN_CODES = str.maketrans("гГмМдДчЧсС", "yymmddhhss")
_DIGITS = ("0", "#", "?")
_ENGLISH_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_RUSSIAN_DAYS = ("понедельник", "вторник", "среда", "четверг", "пятница", "суббота", "воскресенье")
_RUSSIAN_SHORT_DAYS = ("Пн", "Вт", "Ср", "Чт", "Пт", "Сб", "Вс")
_UNIT_SECONDS = {"h": 3600, "m": 60, "s": 1}


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _is_date_code(token: str) -> bool:
    return token[0].lower() in "ymdhs" or bool(_ELAPSED.fullmatch(token))


def shows_date(code: str) -> bool:
    return any(map(_is_date_code, _sections(code)[0]))


def _section_for(number: float, code: str) -> tuple[list[str], bool]:
    """Return the section of a format that shows this number, and whether a minus sign must be added."""
    sections = [section for section in _sections(code)[:3] if "@" not in section] or [["General"]]
    conditions = [next(filter(None, map(_CONDITION.fullmatch, section)), None) for section in sections]
    if any(conditions):
        for section, condition in zip(sections, conditions, strict=True):
            if not condition or OPERATORS[condition[1]](number, float(condition[2])):
                return section, number < 0 and not (condition and condition[1][0] == "<" and float(condition[2]) <= 0)
        raise _unsupported(code)
    index = 1 if number < 0 and len(sections) > 1 else 2 if number == 0 and len(sections) > 2 else 0
    return sections[index], number < 0 and index == 0


def _unsupported(code: str) -> Uncalculable:
    return Uncalculable(_('the number format "{format}" is not supported here', format=code))


def _layout(tokens: list[str]) -> tuple[int, int, int]:
    """Return where a format's whole part and fraction end, and the power of ten that scales the number."""
    end = next((place for place, token in enumerate(tokens) if token.lower() in ("e+", "e-")), len(tokens))
    point = tokens.index(".") if "." in tokens[:end] else end
    bare = "".join(token if len(token) == 1 else " " for token in tokens[:end])
    thousands = sum(map(len, re.findall(r"(?<=[0#?]),+(?![0#?,])", bare)))
    return point, end, 2 * tokens.count("%") - 3 * thousands


def as_displayed(number: float, code: str) -> float:
    """Round a number to the digits that its format shows."""
    tokens = _section_for(number, code)[0]
    if any(map(_is_date_code, tokens)) or not any(token in _DIGITS for token in tokens):
        return number
    if "/" in tokens:
        raise _unsupported(code)
    point, end, scale = _layout(tokens)
    decimals = sum(token in _DIGITS for token in tokens[point:end])
    return float(f"{number:.{decimals}e}" if end < len(tokens) else decimal_rounded(number, decimals + scale))


def formatted_text(text: str, code: str) -> str:
    sections = _sections(code)
    section = sections[3] if len(sections) > 3 else next((one for one in sections if "@" in one), ["@"])
    return "".join(text if token == "@" else _literal(token) for token in section)


def formatted(number: float, code: str) -> str:
    """Format a number as TEXT does. The format is written as the workbook's author would type it."""
    tokens, needs_minus = _section_for(number, code)
    language = CONVENTIONS.get().language
    if language != "english" and any(token[0].lower() in "yd" for token in tokens):
        # Other languages have other letters for days and years.
        raise depends_on_region(code)
    if language == "russian":
        tokens = [token.translate(_RUSSIAN_CODES) if token[0].lower() in "гмдчс[" else token for token in tokens]
    if any(map(_is_date_code, tokens)):
        require(0 <= number < LAST_SERIAL + 1, VALUE)
        return _moment(number, tokens, code)
    tokens, marks = _with_english_marks(tokens, code)
    if any(token in _DIGITS for token in tokens):
        if re.search(r"[0#?]/[0-9#?]", code):
            raise _unsupported(code)
        text, is_zero = _digits(abs(number), tokens, marks)
        return "-" * (needs_minus and not is_zero) + text
    general = ("general", "основной")
    parts = (_in_general_format(abs(number)) if token.lower() in general else _literal(token) for token in tokens)
    return "-" * (needs_minus and bool(tokens)) + "".join(parts)


def _in_general_format(number: float) -> str:
    """Write a number in the General format: in at most eleven characters, with an exponent if it needs one."""
    if number >= 1e11 or (0 < number < 1e-4 and round(number, 9) != number):
        digits, _mark, exponent = f"{number:.5E}".partition("E")
        return f"{to_text(float(digits))}E{exponent}"
    return to_text(float(decimal_rounded(number, max(10 - len(str(int(number))), 0))))


def _with_english_marks(tokens: list[str], code: str) -> tuple[list[str], str]:
    """Rewrite a format with a decimal point and a grouping comma, and return the result's own two marks too."""
    between_digits = {
        place for place in range(1, len(tokens) - 1) if {tokens[place - 1], tokens[place + 1]} <= {*_DIGITS}
    }
    spaces = {place for place in between_digits if tokens[place] in " \xa0"}
    if not (spaces or "." in tokens or "," in tokens) or not has_decimal_comma(code):
        return tokens, ".,"
    if "." in tokens and ("," not in tokens or tokens.index(",") < tokens.index(".") or spaces):
        raise depends_on_region(code)
    swapped = ["," if place in spaces else {",": ".", ".": ","}.get(token, token) for place, token in enumerate(tokens)]
    return swapped, ",\xa0" if spaces else ",."


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if len(token) == 1:
        return token
    return {'"': token[1:-1], "\\": token[1], "_": " ", "*": ""}.get(token[0], token)


def _digits(number: float, tokens: list[str], marks: str) -> tuple[str, bool]:
    """Format a number that is not negative, and tell whether it rounds to zero.

    `marks` are the decimal mark and the thousands separator.
    """
    point, end, scale = _layout(tokens)
    places = [sum(token in _DIGITS for token in part) for part in (tokens[:point], tokens[point:end])]
    number, ending = number * 10.0**scale if scale >= 0 else number / 10.0**-scale, ""
    if end < len(tokens):
        exponent = int(f"{number:.{places[1]}e}".partition("e")[2])
        exponent -= exponent % places[0] if places[0] > 1 and "#" in tokens[:point] else max(places[0] - 1, 0)
        sign = "-" if exponent < 0 else "+" * (tokens[end][1] == "+")
        number, ending = number / 10.0**exponent, tokens[end][0] + sign + _whole(str(abs(exponent)), tokens[end + 1 :])
    rounded = decimal_rounded(number, places[1])
    whole, _point, fraction = f"{rounded:f}".partition(".")
    text = _whole(whole.lstrip("0"), tokens[:point], marks[1])
    waiting = list(fraction.rstrip("0"))
    for place, token in enumerate(tokens[point:end]):
        if token in _DIGITS:
            text += waiting.pop(0) if waiting else {"0": "0", "?": " ", "#": ""}[token]
        elif token != ",":
            text += _literal(token) if place else marks[0]
    return text + ending, not rounded


def _whole(digits: str, tokens: list[str], comma: str = "") -> str:
    """Fill a format's digit places from the right. The first place takes all the digits that are left."""
    places = [place for place, token in enumerate(tokens) if token in _DIGITS]
    if not places:
        return "".join(map(_literal, tokens)) + digits
    is_grouped = "," in tokens[places[0] : places[-1]]
    text, count = "", 0
    for place in reversed(range(len(tokens))):
        token = tokens[place]
        if token not in _DIGITS:
            text = ("" if token == "," and place > places[0] else _literal(token)) + text
            continue
        taken, digits = (digits, "") if place == places[0] else (digits[-1:], digits[:-1])
        for digit in reversed(taken or {"0": "0", "?": " ", "#": ""}[token]):
            text = digit + comma * (is_grouped and count > 0 and count % 3 == 0 and digit != " ") + text
            count += 1
    return text


def _moment(serial: float, tokens: list[str], code: str) -> str:
    decimals = len(found[1]) if (found := re.search(r"s\]?\.(0+)", "".join(tokens).lower())) else 0
    ticks = int(decimal_rounded(serial * SECONDS_IN_DAY, decimals).scaleb(decimals))
    seconds, fraction = ticks // 10**decimals, list(f"{ticks % 10**decimals:0{decimals}d}"[:decimals])
    days, hour = float(seconds // SECONDS_IN_DAY), seconds // 3600 % 24
    has_half = any(token.lower() in ("am/pm", "a/p") for token in tokens)
    letters = {place: token.lower().lstrip("[")[0] for place, token in enumerate(tokens) if _is_date_code(token)}
    order, text = list(letters), ""
    for place, token in enumerate(tokens):
        letter, count = letters.get(place), len(token)
        if letter and token[0] == "[":
            text += f"{seconds // _UNIT_SECONDS[letter]:0{count - 2}d}"
        elif letter:
            before, after = (
                letters[order[index]] if 0 <= (index := order.index(place) + step) < len(order) else ""
                for step in (-1, 1)
            )
            if letter in "hs" or (letter == "m" and count <= 2 and (before == "h" or after == "s")):
                amount = seconds // _UNIT_SECONDS[letter] % 60 if letter != "h" else hour
                text += f"{(amount - 1) % 12 + 1 if letter == 'h' and has_half else amount:0{min(count, 2)}d}"
            else:
                text += _day_part(days, letter, count)
        elif token.lower() in ("am/pm", "a/p"):
            text += (token.upper() if count > 3 else token).split("/")[hour >= 12]
        elif token == "0" and fraction:
            text += fraction.pop(0)
        elif token in _DIGITS or (token.isalpha() and token != "T") or re.match(r"\[\$-(?!0?409|0?809|en)", token):
            raise _unsupported(code)
        else:
            text += _literal(token)
    return text


def _day_part(serial: float, letter: str, count: int) -> str:
    year, month, day = calendar_day(serial)
    if letter == "y":
        return str(year) if count > 2 else f"{year % 100:02d}"
    if count <= 2:
        return f"{month if letter == 'm' else day:0{count}d}"
    in_russian = is_russian(letter * count)
    if letter == "m":
        name = (RUSSIAN_MONTHS if in_russian else ENGLISH_MONTHS)[month - 1]
        short = name[:3].lower() if in_russian else name[:3]
        return {3: short, 5: name[0]}.get(count, name)
    if in_russian:
        return (_RUSSIAN_SHORT_DAYS if count == 3 else _RUSSIAN_DAYS)[weekday(serial)]
    return _ENGLISH_DAYS[weekday(serial)][: 3 if count == 3 else None]
