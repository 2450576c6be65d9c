"""Tomorrow's load: the next calendar day, measured weather, outages and a country's days off."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support import column, flat, reason
from xlforecast import evaluate
from xlforecast.methods import load

START = datetime(2024, 3, 1)


def planted(hours, days_off=()):
    """Synthetic load with a known truth: an evening peak, heating, and quiet Sundays and days off."""
    random = np.random.default_rng(3)
    moments = [START + timedelta(hours=hour) for hour in range(hours)]
    temperature = np.repeat(6 * random.normal(size=hours // 24 + 1), 24)[:hours]
    shape = np.array([1 + 0.3 * np.exp(-((moment.hour - 18) ** 2) / 6) for moment in moments])
    is_quiet = np.array([moment.weekday() == 6 or moment.date() in days_off for moment in moments])
    truth = 500 * shape * (1 - 0.01 * temperature) * (1 - 0.2 * is_quiet)
    return moments, truth, truth * (1 + 0.004 * random.normal(size=hours)), temperature


def report(cli, tmp_path, moments, readings, known, *options, **drivers):
    lines = [",".join(["time", "load", *drivers])]
    for step, moment in enumerate(moments):
        cells = [readings[step] if step < known else np.nan, *(values[step] for values in drivers.values())]
        lines.append(",".join([f"{moment:%Y-%m-%d %H:%M}", *("" if np.isnan(cell) else str(cell) for cell in cells)]))
    (path := tmp_path / "load.csv").write_text("\n".join(lines))
    status, output, *_ = cli("report", "load", path, "--json", *options)
    assert status == 0, output
    return json.loads(output)


def test_the_next_day_is_the_calendar_day_after_the_last_reading(cli, tmp_path):
    moments, truth, readings, temperature = planted(62 * 24)
    found = report(
        cli, tmp_path, moments, readings, 60 * 24 + 10, "--next-day", "--replay-days", 5, temperature=temperature
    )
    day = found["next_day"]
    assert day["date"] == "2024-05-01" and len(day["forecast"]) == 24
    assert day["forecast"] == pytest.approx(truth[-24:], rel=0.02)
    assert day["energy"]["lower"] < truth[-24:].sum() < day["energy"]["upper"]
    assert day["energy"]["forecast"] == pytest.approx(sum(day["forecast"]))
    assert day["peak"]["time"].startswith("2024-05-01") and "18:00" in day["peak"]["time"]
    assert found["replay"]["lead"] == 14 and len(found["replay"]["by_step"]) == 24


def test_a_replay_with_a_lead_knows_nothing_after_its_morning():
    moments, _truth, readings, _temperature = planted(40 * 24 + 10)
    spoilt = readings.copy()
    spoilt[38 * 24 + 10 :] *= 1.05
    real, other = (load.replay_by_day(load.load_history(START, 3600, y), 1, lead=14) for y in (readings, spoilt))
    assert [moments[step] for step in real.steps[0, [0, -1]]] == [datetime(2024, 4, 9), datetime(2024, 4, 9, 23)]
    assert real.forecast.mean.tolist() == other.forecast.mean.tolist()


@pytest.mark.parametrize("share_left", [0, 0.4, 0.75])
def test_an_outage_yesterday_is_not_carried_into_tomorrow(cli, tmp_path, share_left):
    moments, truth, readings, temperature = planted(61 * 24)
    readings[-34:-30] *= share_left
    found = report(cli, tmp_path, moments, readings, 60 * 24, "--replay-days", 0, temperature=temperature)
    assert found["forecast"] == pytest.approx(truth[-24:], rel=0.02)
    assert any("outages" in text and "2024-04-29 14:00" in text for text in found["findings"])


def test_the_past_is_explained_by_the_measured_temperature(cli, tmp_path):
    moments, truth, readings, temperature = planted(81 * 24)
    foretold = temperature + np.repeat(3 * np.random.default_rng(1).normal(size=81), 24)
    # Yesterday's forecast was far off, and tomorrow's is right.
    foretold[-48:] = temperature[-48:] + np.repeat([6, 0], 24)
    measured = np.append(temperature[:-24], np.full(24, np.nan))
    errors = [
        np.abs(report(cli, tmp_path, moments, readings, 80 * 24, "--replay-days", 0, **given)["forecast"] - truth[-24:])
        for given in ({"temperature": measured, "temperature_forecast": foretold}, {"temperature_forecast": foretold})
    ]
    assert errors[0].mean() < 0.8 * errors[1].mean()


def test_a_blank_temperature_is_not_called_a_change_of_the_clocks(cli, tmp_path):
    moments, _truth, readings, temperature = planted(41 * 24)
    temperature[moments.index(datetime(2024, 3, 31, 2))] = np.nan
    found = json.dumps(report(cli, tmp_path, moments, readings, 40 * 24, "--replay-days", 0, temperature=temperature))
    assert "clock change" not in found and 'Gaps in \\"temperature\\"' in found


def test_a_country_gives_the_holidays(cli, tmp_path):
    # Russia's days off in 2024, by government decree 1314 of 10 August 2023.
    days_off = {date(2024, *day) for day in ((3, 8), (4, 29), (4, 30), (5, 1), (5, 9), (5, 10), (6, 12))}
    moments, truth, readings, temperature = planted(104 * 24, days_off)
    errors = [
        np.abs(found["forecast"] / truth[-24:] - 1).mean()
        for options in (["--country", "RU"], [])
        for found in [report(cli, tmp_path, moments, readings, 103 * 24, "--replay-days", 0, *options, t=temperature)]
    ]
    assert moments[-1].date() == date(2024, 6, 12) and errors[0] < errors[1] / 3


def test_is_holiday_knows_transfers_and_regions():
    days = [datetime(2024, 4, day) for day in (27, 28, 29, 30)]
    assert flat(evaluate("IS_HOLIDAY", column(days), "ru")) == [0, 0, 1, 1]
    epiphany = column([datetime(2025, 1, 6)])
    assert [flat(evaluate("IS_HOLIDAY", epiphany, code)) for code in ("DE", "DE-BY")] == [[0], [1]]
    assert '"XX" is not known' in reason(evaluate("IS_HOLIDAY", epiphany, "XX"))
    assert "known only to" in reason(evaluate("IS_HOLIDAY", column([datetime(2060, 1, 1)]), "RU"))


@pytest.mark.parametrize("command", [("report", "forecast"), ("batch",)])
def test_a_daily_forecast_falls_on_a_countrys_holiday(cli, tmp_path, command):
    days_off = {date(2024, *day) for day in ((1, 15), (2, 19), (5, 27), (6, 19), (7, 4), (9, 2))}
    days = [date(2024, 1, 2) + timedelta(days=step) for step in range(242)]
    noise = np.random.default_rng(0).normal(size=len(days))
    rows = [f"{day},{(30 if day in days_off else 100) + error:.1f}" for day, error in zip(days, noise, strict=True)]
    (path := tmp_path / "calls.csv").write_text("\n".join(["date,calls", *rows]))
    options = [*command, path, "--horizon", 4, "--country"]
    if command == ("batch",):
        assert cli(*options, "US", "-o", tmp_path / "out.csv")[0] == 0
        forecast = [float(line.split(",")[3]) for line in (tmp_path / "out.csv").read_text().splitlines()[1:]]
    else:
        forecast = json.loads(cli(*options, "US", "--json")[1])["forecast"]
    assert forecast == pytest.approx([100, 100, 30, 100], abs=5)
    assert cli(*options, "Narnia")[0] != 0


def test_the_released_python_calls_take_a_list_of_holidays():
    _moments, _truth, readings, _temperature = planted(20 * 24)
    history = load.load_history(START, 3600, readings, holidays=[date(2024, 3, 8)])
    assert history.holidays.tolist() == [date(2024, 3, 8)] and load.replay(history, 2, 0.9).upper.shape == (48,)


@pytest.mark.parametrize(
    ("zone", "day", "has_rows_ahead", "hours"),
    [
        ("Europe/Berlin", date(2024, 3, 31), True, [0, 1, *range(3, 24)]),
        ("Europe/Berlin", date(2024, 10, 27), False, [0, 1, 2, *range(2, 24)]),
        ("America/New_York", date(2024, 11, 3), True, [0, 1, *range(1, 24)]),
        ("America/New_York", date(2024, 10, 27), False, list(range(24))),
        ("Europe/Moscow", date(2024, 10, 27), False, list(range(24))),
    ],
)
def test_a_day_on_which_the_clocks_change_has_its_own_hours(cli, tmp_path, zone, day, has_rows_ahead, hours):
    instants = (datetime(2024, 3, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(250 * 24))
    moments = [instant.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for instant in instants]
    morning = datetime(day.year, day.month, day.day, 9) - timedelta(days=1)
    moments = [moment for moment in moments if moment <= morning or (has_rows_ahead and moment.date() <= day)]
    readings, temperature = 100 + 0.1 * np.random.default_rng(1).normal(size=(2, len(moments)))
    options = ("--next-day", "--replay-days", 0)
    found = report(cli, tmp_path, moments, readings, moments.index(morning) + 1, *options, temperature=temperature)
    assert [datetime.fromisoformat(text).hour for text in found["next_day"]["dates"]] == hours
    assert found["next_day"]["energy"]["forecast"] == pytest.approx(100 * len(hours), rel=0.005)
    assert ("The clocks change" in json.dumps(found)) == (len(hours) != 24)
    assert "filled by interpolation" not in json.dumps(found)


@pytest.mark.parametrize("options", [(), ("--country", "DE")])
def test_a_next_day_with_no_holidays_known_says_so(cli, tmp_path, options):
    moments, _truth, readings, _temperature = planted(20 * 24 + 10)
    found = report(cli, tmp_path, moments, readings, len(moments), "--next-day", "--replay-days", 0, *options)
    assert ("No holidays were given" in json.dumps(found)) == (not options)


@pytest.mark.parametrize(("holidays", "is_unseen"), [("2024-03-22", True), ("2024-03-08,2024-03-22", False)])
def test_a_first_holiday_comes_with_a_warning(cli, tmp_path, holidays, is_unseen):
    moments, _truth, readings, _temperature = planted(20 * 24 + 10)
    found = report(cli, tmp_path, moments, readings, len(moments), "--next-day", "--holidays", holidays)
    assert ("the history has none" in json.dumps(found)) == is_unseen
