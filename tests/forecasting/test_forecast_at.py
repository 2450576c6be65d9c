from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forecasting.series import monthly, months, numbers
from xlforecast import evaluate
from xlforecast.cells.results import is_refusal
from xlforecast.cells.values import serial_number
from xlforecast.methods.automatic import at_dates

VALUES, DATES = monthly(48), months(60)
PAST, AHEAD = DATES[:48], DATES[48:]
EXPECTED = numbers("AUTO_FORECAST", VALUES, 12, 12)


@given(st.permutations(range(48)))
def test_the_order_of_the_rows_does_not_matter(order):
    assert numbers("FORECAST_AT", AHEAD, VALUES[order], [PAST[i] for i in order]) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    "dates",
    [
        [serial_number(date) for date in DATES],
        [date - timedelta(1) for date in DATES],
        [f"{date:%d.%m.%Y}" for date in DATES],
        list(range(60)),
        [2000 + step / 12 for step in range(60)],
        [45000 + step / 24 for step in range(60)],
    ],
)
def test_any_even_timeline_serves(dates):
    assert numbers("FORECAST_AT", dates[48:], VALUES, dates[:48], 12) == pytest.approx(EXPECTED)


def test_a_date_between_two_steps_lies_between_their_forecasts():
    found = numbers("FORECAST_AT", [PAST[-1], datetime(2022, 2, 15)], VALUES, PAST).ravel()
    assert found == pytest.approx([VALUES[-1], EXPECTED[1:3].mean()])


@pytest.mark.parametrize(("completion", "stand_in"), [(1, VALUES[[9, 11]].mean()), (0, 0), (False, 0)])
def test_a_missing_date_is_filled_as_asked(completion, stand_in):
    found = numbers("FORECAST_AT", AHEAD, np.delete(VALUES, 10), PAST[:10] + PAST[11:], 12, completion)
    assert found == pytest.approx(numbers("AUTO_FORECAST", [*VALUES[:10], stand_in, *VALUES[11:]], 12, 12))


@pytest.mark.parametrize(
    ("code", "value"), [(None, 4), (0, 4), (1, 4), (2, 3), (3, 3), (4, 9), (5, 2), (6, 1), (7, 12)]
)
def test_repeated_dates_are_aggregated_by_excels_codes(code, value):
    assert evaluate("FORECAST_AT", 7, [1, 2, 9] * 6, np.repeat(range(1, 7), 3), 0, 1, code) == [[value]]


def test_a_cycle_that_the_calendar_lacks_is_detected():
    days = [datetime(2024, 1, 1) + timedelta(day) for day in range(65)]
    cycle = [10, 30, 20, 50, 15]
    assert numbers("FORECAST_AT", days[60:], cycle * 12, days[:60]).ravel() == pytest.approx(cycle, rel=0.02)
    assert np.ptp(numbers("FORECAST_AT", days[60:], cycle * 12, days[:60], 0)) < 5


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((PAST[5], VALUES, PAST), "#NUM!"),
        ((9, [1, 2, 3, 4], [1, 2, 3.4, 5]), "#NUM!"),
        ((20, [1, 2, 3, 4], [1, 2, 3, 9]), "#NUM!"),
        ((AHEAD, VALUES, PAST, 8761), "#NUM!"),
        ((AHEAD, VALUES, PAST, 1, 2), "#NUM!"),
        ((AHEAD, VALUES, PAST, 1, 1, 8), "#NUM!"),
        ((AHEAD, VALUES, PAST[1:]), "#N/A"),
        ((AHEAD, VALUES[1:], PAST), "#N/A"),
    ],
)
def test_errors_are_those_of_excel_with_a_reason(arguments, error):
    rows = evaluate("FORECAST_AT", *arguments)
    assert is_refusal(rows) and str(rows[0][0]) == error


def test_one_fit_serves_a_filled_column_and_few_are_kept(monkeypatch):
    fits, fit = [], at_dates.auto_forecast
    monkeypatch.setattr(at_dates, "auto_forecast", lambda *task: fits.append(1) or fit(*task))
    filled = [evaluate("FORECAST_AT", date, VALUES + 1, PAST, 1, 1, 1, 0.9)[0] for date in AHEAD]
    assert len(fits) == 1
    assert np.array(filled) == pytest.approx(numbers("AUTO_FORECAST", VALUES + 1, 12, 12, 0.9))
    for other in range(50):
        evaluate("FORECAST_AT", 5, [1, 2, other], [1, 2, 3])
    evaluate("FORECAST_AT", AHEAD[0], VALUES + 1, PAST, 1, 1, 1, 0.9)
    assert len(fits) == 52


@pytest.mark.parametrize("count", [6, 8, 10, 15])
def test_any_few_trading_days_are_a_timeline(count):
    holidays = ["2024-01-15", "2024-02-19", "2024-03-29"]
    trading = np.busday_offset("2024-01-02", np.arange(80), holidays=holidays).astype("datetime64[s]").tolist()
    prices = 100 + np.random.default_rng(0).normal(0, 0.5, 80).cumsum()
    for first in range(60):
        last = first + count
        found = numbers("FORECAST_AT", trading[last], prices[first:last], trading[first:last])
        assert found[0, 0] == pytest.approx(prices[last - 1], abs=3)
