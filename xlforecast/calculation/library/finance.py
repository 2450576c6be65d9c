"""Annuities, rates of return and depreciation."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from xlforecast.calculation.arrays import Array
from xlforecast.calculation.library.totals import gathered
from xlforecast.calculation.operators import power
from xlforecast.calculation.outcomes import DIV0, NUM, VALUE, ErrorResult, Uncalculable, require
from xlforecast.calculation.scalars import decimal_rounded, not_error, to_number
from xlforecast.calculation.signatures import function
from xlforecast.i18n import _

_NEWTON_STEPS = 100
# Rates at which to look for a change of sign, when Newton's method finds no root.
_TRIAL_RATES = (-0.999999, -0.999, -0.99, *(step / 20 for step in range(-19, 21)), 2.0, 5.0, 10.0, 100.0, 1e4)
_LONGEST_SCHEDULE = 1_000_000


def _annuity(rate: float, periods: float, is_in_advance: bool) -> float:
    """Return the future value of a payment of 1 in every period."""
    if rate == 0:
        return periods
    growth = math.expm1(periods * math.log1p(rate)) if rate > -1 else power(1 + rate, periods) - 1
    return (1 + rate * is_in_advance) * growth / rate


@function("FV", "nnnnb")
def _future_value(rate: float, periods: float, payment: float, present: float = 0.0, advance: bool = False) -> float:
    return -(present * power(1 + rate, periods) + payment * _annuity(rate, periods, advance))


@function("PV", "nnnnb")
def _present_value(rate: float, periods: float, payment: float, future: float = 0.0, advance: bool = False) -> float:
    return -(future + payment * _annuity(rate, periods, advance)) / power(1 + rate, periods)


@function("PMT", "nnnnb")
def _payment(rate: float, periods: float, present: float, future: float = 0.0, advance: bool = False) -> float:
    require(periods and rate > -1)
    return -(future + present * power(1 + rate, periods)) / _annuity(rate, periods, advance)


@function("IPMT", "nnnnnb")
def _interest(
    rate: float, period: float, periods: float, present: float, future: float = 0.0, advance: bool = False
) -> float:
    require(1 <= period < periods + 1)
    if advance and period == 1:
        return 0.0
    owed = _future_value(rate, period - 1, _payment(rate, periods, present, future, advance), present, advance)
    return owed * rate / (1 + rate * advance)


@function("PPMT", "nnnnnb")
def _principal(
    rate: float, period: float, periods: float, present: float, future: float = 0.0, advance: bool = False
) -> float:
    return _payment(rate, periods, present, future, advance) - _interest(
        rate, period, periods, present, future, advance
    )


def _cumulative(part: Callable[..., float]) -> Callable[..., float]:
    def total(rate: float, periods: float, present: float, start: float, last: int, advance: float) -> float:
        first = math.ceil(start)
        require(
            rate > 0 and present > 0 and 1 <= first <= last <= min(periods, _LONGEST_SCHEDULE) and advance in (0, 1)
        )
        return sum(part(rate, period, periods, present, 0.0, bool(advance)) for period in range(first, last + 1))

    return total


function("CUMIPMT", "nnnnin")(_cumulative(_interest))
function("CUMPRINC", "nnnnin")(_cumulative(_principal))
function("ISPMT", "nnnn")(lambda rate, period, periods, present: present * rate * (period / periods - 1))


@function("NPER", "nnnnb")
def _periods(rate: float, payment: float, present: float, future: float = 0.0, advance: bool = False) -> float:
    if rate == 0:
        require(payment)
        return -(present + future) / payment
    flow = payment * (1 + rate * advance) / rate
    require(rate > -1 and (flow - future) * (flow + present) > 0)
    return math.log((flow - future) / (flow + present)) / math.log1p(rate)


def rate_where_zero(worth: Callable[[float], float], guess: float) -> float:
    """Return the root that Newton's method reaches from the guess, as in Excel, or else the only root there is."""
    rate = guess
    try:
        for _step in range(_NEWTON_STEPS):
            nudge = 1e-7 * (1 + rate)
            step = worth(rate) * 2 * nudge / (worth(rate + nudge) - worth(rate - nudge))
            rate = rate - step if rate - step > -1 else (rate - 1) / 2
            if abs(step) < 1e-12 * (1 + rate):
                return rate
    except (OverflowError, ZeroDivisionError):
        pass
    return _only_root(worth)


def _only_root(worth: Callable[[float], float]) -> float:
    signs = []
    for rate in _TRIAL_RATES:
        try:
            signs.append((rate, worth(rate) > 0))
        except (OverflowError, ZeroDivisionError):
            continue
    spans = [(low, high) for low, high in pairwise(signs) if low[1] != high[1]]
    require(spans)
    if len(spans) > 1:
        raise Uncalculable(_("there are several rates of return, and its guess is near none of them"), "doubtful")
    [((low, is_positive), (high, _is_positive))] = spans
    for _step in range(_NEWTON_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if (worth(middle) > 0) == is_positive else (low, middle)
    return low


@function("RATE", "nnnnbn?")
def _rate(
    periods: float, payment: float, present: float, future: float = 0.0, advance: bool = False, guess: float = 0.1
) -> float:
    require(periods > 0 and guess > -1)
    return rate_where_zero(lambda rate: future - _future_value(rate, periods, payment, present, advance), guess)


def _discounted(rate: float, flows: Sequence[float], times: Sequence[float]) -> float:
    return sum([flow * (1 + rate) ** -time for flow, time in zip(flows, times, strict=True)])


@function("NPV", "nr*r")
def _net_present_value(rate: float, *arguments: Any) -> float:
    flows = gathered(arguments)
    return _discounted(rate, flows, range(1, len(flows) + 1))


def _return(flows: Sequence[float], times: Sequence[float], guess: float) -> float:
    require(flows and min(flows) < 0 < max(flows) and guess > -1)
    return rate_where_zero(lambda rate: _discounted(rate, flows, times), guess)


@function("IRR", "Rn?")
def _internal_rate(values: Any, guess: float = 0.1) -> float:
    flows = gathered([values])
    require(guess > -1, VALUE)
    return _return(flows, range(len(flows)), guess)


@function("MIRR", "Rnn")
def _modified_rate(values: Any, borrowing: float, lending: float) -> float:
    flows = gathered([values])
    require(flows and min(flows) < 0, DIV0)
    times = range(len(flows))
    gains = _discounted(lending, [max(flow, 0) for flow in flows], times) * (1 + lending) ** times[-1]
    return power(-gains / _discounted(borrowing, [min(flow, 0) for flow in flows], times), 1 / times[-1]) - 1


def _dated_flows(values: Array, dates: Array) -> tuple[list[float], list[float]]:
    require(values.size == dates.size)
    for item in (*values.items, *dates.items):
        require(type(not_error(item)) is not bool, VALUE)
    days = [int(to_number(day)) for day in dates.every_item()]
    require(min(days) >= 0)
    return list(map(to_number, values.every_item())), [(day - days[0]) / 365 for day in days]


@function("XNPV", "nAA")
def _dated_present_value(rate: float, values: Array, dates: Array) -> float:
    flows, times = _dated_flows(values, dates)
    require(rate > -1 and min(times) >= 0)
    return _discounted(rate, flows, times)


@function("XIRR", "AAn?")
def _dated_rate(values: Array, dates: Array, guess: float = 0.1) -> float:
    flows, times = _dated_flows(values, dates)
    if flows[0] == 0 and min(flows) < 0 < max(flows):
        # Excel gives about 3E-9 here, which is no rate of return.
        raise Uncalculable(_("the first cash flow of XIRR is 0, for which Excel gives a false result"), "doubtful")
    return _return(flows, times, guess)


@function("FVSCHEDULE", "nA")
def _compounded(amount: float, rates: Array) -> float:
    return math.prod((1 + to_number(rate) for rate in rates.filled()), start=amount)


@function("EFFECT", "ni")
def _effective_rate(nominal: float, times: int) -> float:
    require(nominal > 0 and times >= 1)
    return (1 + nominal / times) ** times - 1


@function("NOMINAL", "ni")
def _nominal_rate(effective: float, times: int) -> float:
    require(effective > 0 and times >= 1)
    return times * ((1 + effective) ** (1 / times) - 1)


@function("RRI", "nnn")
def _growth_rate(periods: float, present: float, future: float) -> float:
    require(periods > 0 and present and future / present >= 0)
    return (future / present) ** (1 / periods) - 1


@function("PDURATION", "nnn")
def _periods_to_grow(rate: float, present: float, future: float) -> float:
    require(min(rate, present, future) > 0)
    return math.log(future / present) / math.log1p(rate)


function("SLN", "nnn")(lambda cost, salvage, life: (cost - salvage) / life)


@function("SYD", "nnnn")
def _sum_of_years(cost: float, salvage: float, life: float, period: float) -> float:
    require(0 < period <= life)
    return (cost - salvage) * (life - period + 1) * 2 / (life * (life + 1))


@function("DDB", "nnnnn?")
def _double_declining(cost: float, salvage: float, life: float, period: float, factor: float = 2.0) -> float:
    require(cost >= 0 and salvage >= 0 and factor > 0 and 0 < period <= life)
    rate = min(factor / life, 1.0)
    before = cost * (1 - rate) ** max(period - 1, 0)
    return max(min(before * rate, before - salvage), 0.0)


@function("DB", "nnnii?")
def _fixed_declining(cost: float, salvage: float, life: float, period: int, months: int = 12) -> float:
    require(cost >= 0 and salvage >= 0 and life > 0 and 1 <= months <= 12 and 1 <= period <= life + (months < 12))
    if cost == 0:
        return 0.0
    rate = float(decimal_rounded(1 - (salvage / cost) ** (1 / life), 3))
    first = cost * rate * months / 12
    later = (cost - first) * (1 - rate) ** max(period - 2, 0) * rate
    return first if period == 1 else later * (12 - months) / 12 if period > life else later


@function("VDB", "nnnnnn?b")
def _variable_declining(
    cost: float,
    salvage: float,
    life: float,
    start: float,
    end: float,
    factor: float = 2.0,
    never_switches: bool = False,
) -> float:
    if not (0 <= start <= end <= min(life, _LONGEST_SCHEDULE) and cost >= 0 and factor >= 0):
        raise ErrorResult(NUM)
    total, value = 0.0, cost
    for period in range(math.ceil(end)):
        declining = max(min(value * factor / life, value - salvage), 0.0)
        charge = declining if never_switches else max(declining, (value - salvage) / (life - period))
        total += charge * max(min(end, period + 1) - max(start, period), 0)
        value -= charge
    return total
