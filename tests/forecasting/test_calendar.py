"""What is learnt from the dates. The true special days come from the standard library and from published Easters."""

import tracemalloc
from calendar import THURSDAY, monthcalendar
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.forecasting.series import CASES, columns_of, days, numbers
from tests.support import reason
from xlforecast import evaluate
from xlforecast.methods.automatic import Context, auto_forecast
from xlforecast.methods.timeline import fit_timeline

ORTHODOX_EASTERS = [datetime(*day) for day in ((2020, 4, 19), (2021, 5, 2), (2022, 4, 24), (2023, 4, 16))]
SHOP_HOURS = [day + timedelta(hours=hour) for day in days(42) if day.weekday() < 5 for hour in range(9, 18)]


def noisy(truth, seed=0):
    return truth * np.random.default_rng(seed).lognormal(0, 0.04, len(truth))


def is_nth_thursday(day, month, nth):
    return day.month == month and day.day == [w[THURSDAY] for w in monthcalendar(day.year, month) if w[THURSDAY]][nth]


def test_black_friday_is_forecast_on_its_day():
    dates, values = columns_of(CASES / "black_friday_daily.csv")
    found = numbers("AUTO_FORECAST", values, 56, None, None, dates).ravel()
    assert found[25] == pytest.approx(880, rel=0.2) and np.delete(found, 25).max() < 300


def test_black_friday_is_forecast_in_its_week():
    dates, values = columns_of(CASES / "black_friday_weekly.csv")
    found = numbers("AUTO_FORECAST", values, 8, None, None, dates).ravel()
    assert found == pytest.approx([1400, 1400, 1400, 2060, 1400, 1400, 1400, 1400], rel=0.1)


@pytest.mark.parametrize(
    ("is_peak", "count", "horizon"),
    [
        (lambda day: (day + timedelta(1)).day in (1, 2), 130, 70),
        (lambda day: day.day == 25, 130, 70),
        (
            lambda day: day.weekday() < 5 and (day + timedelta(3 if day.weekday() == 4 else 1)).month != day.month,
            300,
            99,
        ),
        (lambda day: is_nth_thursday(day, 3, 1), 1120, 60),
        (lambda day: day + timedelta(1) in ORTHODOX_EASTERS, 1150, 70),
    ],
    ids=["turn of the month", "pay day", "last working day", "second Thursday of March", "eve of Easter"],
)
def test_a_peak_that_keeps_to_the_calendar_is_forecast(is_peak, count, horizon):
    dates = days(count + horizon)
    truth = np.array([(70 if day.weekday() > 4 else 100) * (2 if is_peak(day) else 1) for day in dates])
    assert any(map(is_peak, dates[count:]))
    found = numbers("AUTO_FORECAST", noisy(truth[:count]), horizon, None, None, dates[:count]).ravel()
    assert found == pytest.approx(truth[count:], rel=0.12)


@pytest.mark.parametrize(("count", "step"), [(120, 1), (800, 1), (200, 7)])
def test_noise_has_no_special_days(count, step):
    context = Context(fit_timeline(days(count, step=step))[0])
    fits = [auto_forecast(noisy(np.full(count, 100), seed), 7, None, None, context) for seed in range(8)]
    assert [len(fit.history.special_days) for fit in fits] == [0] * 8


def test_trading_days_are_a_timeline_with_limits_that_grow():
    dates, prices = columns_of(CASES / "trading_days.csv")
    assert numbers("FORECAST_AT", 45659, prices, dates)[0, 0] == pytest.approx(112.23, abs=3)
    targets = [45659, 45665, 45700]
    half_widths = numbers("FORECAST_AT_CONFINT", targets, prices, dates).ravel()
    _mean, lower, upper = numbers("FORECAST_AT", targets, prices, dates, 1, 1, 0, 0.95).T
    assert half_widths == pytest.approx((upper - lower) / 2)
    # A random walk's limits grow with the root of the weekdays ahead.
    assert half_widths == pytest.approx(1.96 * np.diff(prices).std() * np.sqrt([2, 6, 31]), rel=0.3)
    assert (numbers("FORECAST_AT_CONFINT", targets, prices, dates, 0.8).ravel() < half_widths).all()


@pytest.mark.parametrize("level", [0, 1, -0.5])
def test_a_level_out_of_range_is_excels_error(level):
    assert str(evaluate("FORECAST_AT_CONFINT", 9, [1, 3, 2, 4], [1, 2, 3, 4], level)[0][0]) == "#NUM!"


@pytest.mark.parametrize("seasonality", [1, 9, 24])
def test_opening_hours_are_a_timeline_even_with_a_holiday(seasonality):
    truth = np.array([50.0 + 10 * abs(hour.hour - 13) for hour in SHOP_HOURS])
    kept = np.delete(np.arange(len(truth) - 45), [*range(18, 27), 100])
    known = (noisy(truth)[kept], [SHOP_HOURS[index] for index in kept])
    assert numbers("FORECAST_AT", SHOP_HOURS[-45:], *known, seasonality).ravel() == pytest.approx(truth[-45:], rel=0.08)


def test_opening_hours_get_their_week_and_closed_hours_can_be_zero():
    truth = np.array([(50.0 + 5 * hour.hour) * (1.5 if hour.weekday() == 4 else 1) for hour in SHOP_HOURS])
    values, past = noisy(truth[:-45]), SHOP_HOURS[:-45]
    assert numbers("AUTO_FORECAST", values, 45, None, None, past).ravel() == pytest.approx(truth[-45:], rel=0.12)
    night, morning = SHOP_HOURS[-45] - timedelta(hours=5), SHOP_HOURS[-45]
    assert numbers("FORECAST_AT", [night, morning], values, past, 1, 0).ravel() == pytest.approx([0, 95], rel=0.1)


def test_gaps_at_random_are_not_taken_for_closed_days():
    dates = days(70)
    kept = np.sort(np.random.default_rng(0).permutation(70)[:40])
    assert "over 30%" in reason(evaluate("FORECAST_AT", days(80)[-1], kept + 1.0, [dates[day] for day in kept]))


@pytest.mark.parametrize("count", [8, 60])
def test_one_distant_target_takes_little_memory(count):
    line = list(range(1, count + 1))
    evaluate("FORECAST_AT", count + 1, line, line)
    tracemalloc.start()
    found = numbers("FORECAST_AT", 100_000, line, line)[0, 0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6 and found == pytest.approx(100_000, rel=0.05)
