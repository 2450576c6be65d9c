"""Bonds with regular coupons, and discounted securities."""

import math
from typing import NamedTuple

from xlforecast.calculation.conventions import calendar_day
from xlforecast.calculation.library.dates import days_between, month_end, months_later, year_fraction
from xlforecast.calculation.library.finance import rate_where_zero
from xlforecast.calculation.outcomes import DIV0, require
from xlforecast.calculation.signatures import function

_DAYS_IN_HALF_YEAR = 182


class _Coupons(NamedTuple):
    """The coupon period that holds the settlement date.

    The fields are its first and last dates, the number of coupons left, its length in days, and its days before and
    after the settlement.
    """

    previous: float
    following: float
    left: int
    period: float
    before: float
    after: float


def _coupons(settlement: int, maturity: int, frequency: int, basis: int = 0) -> _Coupons:
    require(settlement < maturity and frequency in (1, 2, 4))
    step = 12 // frequency
    moved = month_end if month_end(maturity, 0) == maturity else months_later
    (year, month, _day), (last_year, last_month, _day) = calendar_day(settlement), calendar_day(maturity)
    left = (12 * (last_year - year) + last_month - month) // step
    while moved(maturity, -left * step) > settlement:
        left += 1
    previous, following = moved(maturity, -left * step), moved(maturity, (1 - left) * step)
    period = following - previous if basis == 1 else (365 if basis == 3 else 360) / frequency
    before = days_between(previous, settlement, basis)
    after = period - before if basis == 0 else days_between(settlement, following, basis)
    return _Coupons(previous, following, left, period, before, after)


def _declare_coupon_fact(name: str, fact: str) -> None:
    function(name, "iiii")(
        lambda settlement, maturity, frequency, basis=0: getattr(_coupons(settlement, maturity, frequency, basis), fact)
    )


for _name, _fact in zip(
    ("COUPPCD", "COUPNCD", "COUPNUM", "COUPDAYS", "COUPDAYBS", "COUPDAYSNC"), _Coupons._fields, strict=True
):
    _declare_coupon_fact(_name, _fact)


def _present_values(coupons: _Coupons, coupon: float, rate: float, redemption: float) -> dict[float, float]:
    """Map the periods until each payment to its present value. The coupon and the rate are per period."""
    times = [index + 1 - coupons.before / coupons.period for index in range(coupons.left)]
    return {time: (coupon + redemption * (time == times[-1])) / (1 + rate) ** time for time in times}


def _clean_price(coupons: _Coupons, coupon: float, rate: float, redemption: float) -> float:
    share = coupons.before / coupons.period
    if coupons.left == 1:
        return (redemption + coupon) / (1 + rate * (1 - share)) - coupon * share
    return sum(_present_values(coupons, coupon, rate, redemption).values()) - coupon * share


@function("PRICE", "iinnnii")
def _price(
    settlement: int, maturity: int, rate: float, gain: float, redemption: float, frequency: int, basis: int = 0
) -> float:
    require(rate >= 0 and gain >= 0 and redemption > 0)
    coupons = _coupons(settlement, maturity, frequency, basis)
    return _clean_price(coupons, 100 * rate / frequency, gain / frequency, redemption)


@function("YIELD", "iinnnii")
def _yield(
    settlement: int, maturity: int, rate: float, price: float, redemption: float, frequency: int, basis: int = 0
) -> float:
    require(rate >= 0 and price > 0 and redemption > 0)
    coupons, coupon = _coupons(settlement, maturity, frequency, basis), 100 * rate / frequency
    return frequency * rate_where_zero(lambda gain: _clean_price(coupons, coupon, gain, redemption) - price, 0.02)


@function("DURATION", "iinnii")
def _duration(settlement: int, maturity: int, rate: float, gain: float, frequency: int, basis: int = 0) -> float:
    require(rate >= 0 and gain >= 0)
    coupons = _coupons(settlement, maturity, frequency, basis)
    worth = _present_values(coupons, 100 * rate / frequency, gain / frequency, 100.0)
    return sum(time * value for time, value in worth.items()) / sum(worth.values()) / frequency


@function("MDURATION", "iinnii")
def _modified_duration(
    settlement: int, maturity: int, rate: float, gain: float, frequency: int, basis: int = 0
) -> float:
    return _duration(settlement, maturity, rate, gain, frequency, basis) / (1 + gain / frequency)


def _term(settlement: int, maturity: int, basis: int, *amounts: float) -> float:
    require(settlement < maturity and min(amounts) > 0)
    return year_fraction(settlement, maturity, basis)


@function("DISC", "iinni")
def _discount_rate(settlement: int, maturity: int, price: float, redemption: float, basis: int = 0) -> float:
    return (1 - price / redemption) / _term(settlement, maturity, basis, price, redemption)


@function("INTRATE YIELDDISC", "iinni")
def _simple_rate(settlement: int, maturity: int, price: float, redemption: float, basis: int = 0) -> float:
    return (redemption / price - 1) / _term(settlement, maturity, basis, price, redemption)


@function("PRICEDISC", "iinni")
def _discounted_price(settlement: int, maturity: int, discount: float, redemption: float, basis: int = 0) -> float:
    return redemption * (1 - discount * _term(settlement, maturity, basis, discount, redemption))


@function("RECEIVED", "iinni")
def _received(settlement: int, maturity: int, invested: float, discount: float, basis: int = 0) -> float:
    return invested / (1 - discount * _term(settlement, maturity, basis, invested, discount))


def _bill_days(settlement: int, maturity: int, amount: float) -> int:
    require(0 <= settlement < maturity <= months_later(settlement, 12) and amount > 0)
    return maturity - settlement


@function("TBILLPRICE", "iin")
def _bill_price(settlement: int, maturity: int, discount: float) -> float:
    price = 100 * (1 - discount * _bill_days(settlement, maturity, discount) / 360)
    require(price >= 0)
    return price


@function("TBILLYIELD", "iin")
def _bill_yield(settlement: int, maturity: int, price: float) -> float:
    return 360 / _bill_days(settlement, maturity, price) * (100 - price) / price


@function("TBILLEQ", "iin")
def _bond_equivalent_yield(settlement: int, maturity: int, discount: float) -> float:
    """Return a Treasury bill's bond-equivalent yield.

    A bill of more than half a year is compared with a bond that pays one coupon on the way.
    """
    days, price = _bill_days(settlement, maturity, discount), _bill_price(settlement, maturity, discount)
    require(price)
    years, gain = days / max(days, 365), 100 / price - 1
    if days <= _DAYS_IN_HALF_YEAR:
        return gain / years
    return (math.sqrt(years**2 + (2 * years - 1) * gain) - years) / (years - 0.5)


def _fraction_scale(denominator: float) -> float:
    """Return the factor that turns the digits after the point, read as a numerator, into a decimal fraction."""
    require(denominator >= 0)
    require(denominator >= 1, DIV0)
    return 10 ** math.ceil(math.log10(int(denominator))) / int(denominator)


function("DOLLARDE", "nn")(lambda price, parts: int(price) + math.fmod(price, 1) * _fraction_scale(parts))
function("DOLLARFR", "nn")(lambda price, parts: int(price) + math.fmod(price, 1) / _fraction_scale(parts))
