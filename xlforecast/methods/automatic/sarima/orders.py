"""ARIMA's orders, and reading them as R's forecast package writes them: ARIMA(0,1,1)(0,1,1)[12] with drift."""

import re
from dataclasses import dataclass, replace

from xlforecast import limits
from xlforecast.errors import Refusal
from xlforecast.i18n import _

AFTER_ADJUSTMENT = " after seasonal adjustment"

_THREE = r"(\d\d?) ?[,; ] ?(\d\d?) ?[,; ] ?(\d\d?)"
_MODEL = re.compile(
    rf"(?:s?arima|арима|арпсс)? ?\(? ?{_THREE} ?\)?"
    rf"(?: ?[x×х*,;]? ?\(? ?{_THREE}(?: ?[,;] ?(?P<inner>\d+))? ?\)?(?: ?\[ ?(?P<outer>\d+) ?\])?)?"
    rf"[ ,]*(?P<constant>.*?)(?P<adjusted>{AFTER_ADJUSTMENT.strip()})?"
)
_DRIFT = re.compile(r"(?:with |\+ ?|со? )?(?:drift|дрейф(?:ом)?|снос(?:ом)?)")
_MEAN = re.compile(r"with (?:non-?zero )?mean|с ненулевым средним|со средним")
_CONSTANT = re.compile(r"with (?:an? )?(?:constant|intercept)|с константой")
_NO_DRIFT = re.compile(r"(?:without|(?:with )?no) drift|без (?:дрейфа|сноса)")
_NO_CONSTANT = re.compile(
    r"with zero mean|(?:without|(?:with )?no) (?:an? )?(?:constant|intercept|mean)"
    r"|с нулевым средним|без (?:константы|среднего)"
)


@dataclass(frozen=True)
class Orders:
    """The orders of a seasonal ARIMA model.

    The constant is the mean of the differenced series, which is a drift if there is a difference.
    """

    p: int = 0
    d: int = 0
    q: int = 0
    seasonal_p: int = 0
    seasonal_d: int = 0
    seasonal_q: int = 0
    constant: bool = False

    @property
    def is_seasonal(self) -> bool:
        return bool(self.seasonal_p or self.seasonal_d or self.seasonal_q)

    def without_constant(self) -> "Orders":
        return replace(self, constant=False)

    def __str__(self) -> str:
        seasonal = f"({self.seasonal_p},{self.seasonal_d},{self.seasonal_q})" * self.is_seasonal
        is_differenced = self.d + self.seasonal_d > 0
        constant = " with drift" * self.constant if is_differenced else " with zero mean" * (not self.constant)
        return f"ARIMA({self.p},{self.d},{self.q}){seasonal}{constant}"


@dataclass(frozen=True)
class NamedModel:
    orders: Orders
    period: int | None
    is_adjusted: bool


def parse(model: str) -> NamedModel:
    """Parse a model's name, such as "(0,1,1)(0,1,1)". Refuse it if any part is not understood."""
    text = " ".join(model.casefold().split())
    # 011 is short for 0,1,1.
    found = _MODEL.fullmatch(re.sub(r"(?<![\d\[,;])(\d)(\d)(\d)(?!\d)", r"\1,\2,\3", text))
    if not found or text.count("(") != text.count(")") or (found["inner"] and found["outer"]):
        raise _not_a_model(model)
    p, d, q, *seasonal = (int(number or 0) for number in found.groups()[:6])
    if max(p, q) > limits.ARIMA_ORDER or d > limits.ARIMA_DIFFERENCES or max(seasonal) > limits.ARIMA_SEASONAL_ORDER:
        text = _(
            'model: the orders of "{model}" are too high. The highest are {order} for p and q, {differences} for d, '
            "and {seasonal} for each seasonal order. Lower them, or use AR_FORECAST for a long autoregression.",
            model=model,
            order=limits.ARIMA_ORDER,
            differences=limits.ARIMA_DIFFERENCES,
            seasonal=limits.ARIMA_SEASONAL_ORDER,
        )
        raise Refusal(text)
    seasonal_p, seasonal_d, seasonal_q = seasonal
    constant = _has_constant(found["constant"].strip(), is_differenced=d + seasonal_d > 0)
    period = found["inner"] or found["outer"]
    orders = Orders(p, d, q, seasonal_p, seasonal_d, seasonal_q, constant)
    return NamedModel(orders, int(period) if period else None, bool(found["adjusted"]))


def _has_constant(words: str, is_differenced: bool) -> bool:
    if not words or _NO_DRIFT.fullmatch(words):
        return not is_differenced
    if _NO_CONSTANT.fullmatch(words):
        return False
    if _CONSTANT.fullmatch(words) or (_DRIFT if is_differenced else _MEAN).fullmatch(words):
        return True
    raise Refusal(
        _(
            'model: "{words}" is not understood here. After the orders write "with drift" if there is a difference, '
            '"with zero mean" if there is none, or nothing. A period such as [4] follows seasonal orders.',
            words=words,
        )
    )


def _not_a_model(model: str) -> Refusal:
    return Refusal(
        _(
            'model: "{model}" is not an ARIMA model. Write it like (1,1,1) or (0,1,1)(0,1,1), with small orders.',
            model=model,
        )
    )
