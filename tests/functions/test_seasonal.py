import pytest

from tests.support import KWH, KWH_INDICES, PROFIT, PROFIT_INDICES, by_header, case, column, flat, printed, reason
from xlforecast import evaluate


@pytest.mark.parametrize(
    ("data", "model", "indices", "statistics", "forecast"),
    [
        (
            "electricity_quarterly",
            "additive",
            (0.581250, -1.977083, -1.293750, 2.689583),
            (5.715417, 0.186422, 1.098077, 0.983640),
            (9.465833, 7.093922),
        ),
        (
            "profit_quarterly",
            None,
            PROFIT_INDICES,
            (90.565154, -2.773252, 207.728679, 0.958644),
            (39.670998, 48.864919),
        ),
    ],
)
def test_practicals_4_and_5(data, model, indices, statistics, forecast):
    values = case(data)
    assert flat(evaluate("SEASONAL_INDEX", values, 4, model)) == printed(*indices)
    found = dict(evaluate("SEASONAL_STATS", values, 4, model))
    assert [found[name] for name in ("intercept", "slope", "sse", "r_squared")] == printed(*statistics)
    assert flat(evaluate("SEASONAL_FORECAST", values, 4, 2, model)) == printed(*forecast)


def test_the_settlement():
    assert flat(evaluate("SEASONAL_INDEX", column(KWH), 12)) == printed(*KWH_INDICES)
    found = dict(evaluate("SEASONAL_STATS", column(KWH), 12))
    assert [found[name] for name in ("intercept", "slope", "r_squared", "durbin_watson")] == printed(
        6942.812458, 116.244063, 0.897280, 1.513760
    )
    forecast = flat(evaluate("SEASONAL_FORECAST", column(KWH), 12, 36))
    assert [forecast[0], forecast[24]] == printed(27480.06, 31129.35, digits=2)


def test_decomposition_table():
    table = by_header(evaluate("SEASONAL_DECOMPOSE", column(PROFIT), 4))
    assert " ".join(table) == "t value moving_average estimate seasonal deseasonalized trend fitted error"
    assert list(map(str, table["moving_average"][:3])) == ["#N/A", "#N/A", "81.25"]
    assert table["estimate"][2] == pytest.approx(90 / 81.25)
    assert sum(error**2 for error in table["error"]) == printed(207.728679)


def test_a_level_adds_limits_around_the_forecast():
    [[forecast, lower, upper]] = evaluate("SEASONAL_FORECAST", [PROFIT], 4, 1, None, "95%")
    assert lower < forecast == printed(39.670998) and upper - forecast == pytest.approx(forecast - lower)


@pytest.mark.parametrize(
    ("arguments", "cause", "remedy"),
    [
        ((column(PROFIT[:7]), 4), "two full cycles", "Add more data"),
        ((column(PROFIT), 4.5), "4.5 is not a whole number", "4 for quarters"),
        ((column([*PROFIT, 0]), 4), "item 17 is 0", '"additive"'),
        ((column([-1, *PROFIT]), 4), "item 1 is -1", '"additive"'),
        ((column([*PROFIT, None, 5]), 4), "item 17 is a gap", "FILL_GAPS"),
        ((column(PROFIT), 4, "cubic"), '"cubic" is not an option', "multiplicative, additive"),
        ((column(PROFIT),), "period: this argument is empty", "4 for quarters"),
    ],
)
def test_refusals_name_cause_and_remedy(arguments, cause, remedy):
    sentence = reason(evaluate("SEASONAL_INDEX", *arguments))
    assert cause in sentence and remedy in sentence


def test_a_constant_has_no_r_squared():
    found = dict(evaluate("SEASONAL_STATS", column([0.1] * 12), 4))
    assert str(found["r_squared"]) == str(found["durbin_watson"]) == "#N/A"
