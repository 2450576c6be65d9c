"""What each template's conclusion must say about its yellow cells, worked out apart from the template's formulas.

Each function gets `cells(address, sheet)`, and returns figures that must be in the conclusion. It raises if the inputs
have no answer. The classical methods are calculated with numpy, scipy and statsmodels. The others go through
`evaluate`, which checks the template's wiring; those functions have tests of their own.
"""

import re
from itertools import pairwise

import numpy as np
from scipy import optimize, stats

from tests.support import column, flat
from xlforecast import evaluate

STEPS = "Data and steps"


def number(cell):
    assert isinstance(cell, float)
    return cell


def whole(cell):
    assert number(cell) == int(cell) and cell >= 1
    return int(cell)


def series(rows):
    """A column's numbers, below any name. A gap or a text among them has no answer."""
    values = flat(rows)
    while values and values[-1] == "":
        values.pop()
    return np.array([number(value) for value in values[isinstance(values[0], str) and values[0] != "" :]])


def blanks_as_zero(rows):
    return np.array([[number(cell or 0.0) for cell in row] for row in rows])


def call(name, *arguments):
    ranges = [
        [[cell if cell != "" else None for cell in row] for row in a] if isinstance(a, list) else a for a in arguments
    ]
    rows = evaluate(name, *ranges)
    assert not str(rows[0][0]).startswith("#"), rows
    return rows


def check_dates(dates, count):
    """With no dates at all, a template counts steps."""
    if any(flat(dates)[1:]):
        assert all(later > earlier for earlier, later in pairwise(map(number, flat(dates)[1 : count + 1])))


def linear_program(cells, text):
    goal, kind = flat(cells("B9:B10"))
    gains, rows = blanks_as_zero(cells("B14:G14"))[0], [row for row in cells("B18:I23") if any(row[:6]) or row[7] != ""]
    limits = np.array([number(row[7]) for row in rows])
    low = np.where([{"<=": False, ">=": True, "=": True}[row[6]] for row in rows], limits, -np.inf)
    high = np.where([row[6] != ">=" for row in rows], limits, np.inf)
    sign = {"max": -1, "min": 1}[goal]
    found = optimize.milp(
        sign * gains,
        constraints=optimize.LinearConstraint(blanks_as_zero([row[:6] for row in rows]), low, high),
        integrality={"continuous": 0, "integer": 1, "binary": 1}[kind],
        bounds=optimize.Bounds(0, 1 if kind == "binary" else np.inf),
        options={"mip_rel_gap": 0},
    )
    assert found.success
    return [sign * found.fun]


def transport(cells, text):
    costs, size = cells("B12:G17"), 6
    found = optimize.linprog(
        blanks_as_zero(costs).ravel(),
        np.kron(np.eye(size), np.ones(size)),
        blanks_as_zero(cells("H12:H17")).ravel(),
        np.kron(np.ones(size), np.eye(size)),
        blanks_as_zero(cells("B18:G18")).ravel(),
        [(0, 0 if cost == "" else None) for cost in flat(costs)],
    )
    assert found.success
    return [found.fun]


def inventory(cells, text):
    *settings, basis = flat(cells("B9:B16"))
    stock, quantity, point, weeks, holding, ordering, shortage = map(number, settings)

    def drawn(table, draw):
        values, weights = np.array([list(map(number, row)) for row in cells(table, STEPS) if row != ["", ""]]).T
        assert (np.diff(values) > 0).all() and 0 < number(draw) <= 100
        return values[np.searchsorted(np.round(100 * np.cumsum(weights) / weights.sum(), 6), draw)]

    draws = cells("G4:H107", STEPS)[: whole(weeks)]
    in_turn = iter([draw for _demand, draw in cells("G4:H107", STEPS) if draw != ""])
    cost, due = 0, 0
    for week, (demand_draw, own_draw) in enumerate(draws, 1):
        stock += quantity * (week == due)
        lost = max(0, (demand := drawn("A4:B43", demand_draw)) - stock)
        stock = max(0, stock - demand)
        cost += holding * stock + shortage * {"unit": lost, "period": lost > 0}[basis]
        if stock <= point and due <= week:
            draw = own_draw if all(row[1] != "" for row in draws) else next(in_turn)
            cost, due = cost + ordering, week + drawn("D4:E43", draw) + 1
    assert len(draws) == weeks
    return [cost / weeks]


def regression(cells, text):
    import statsmodels.api as sm

    table, planned = list(zip(*cells("A3:I123", STEPS), strict=True)), flat(cells("B11:B18"))
    names = re.search(r"matter: (.*?)\. ", text)[1].split(", ")
    kept = [[str(factor[0]) for factor in table].index(name, 1) for name in names]
    factors = np.column_stack([series(column(table[index])) for index in kept])
    fit = sm.OLS(series(column(table[0])), sm.add_constant(factors)).fit()
    point = [planned[index - 1] for index in kept]
    return [100 * fit.rsquared, fit.fvalue, *([] if "" in point else [fit.params @ [1, *map(number, point)]])]


def seasonal(model, cells, text):
    from statsmodels.tsa.seasonal import seasonal_decompose

    values, (period, horizon) = series(cells("A3:A243", STEPS)), map(whole, flat(cells("B9:B10")))
    season = np.resize(seasonal_decompose(values, model, period=period).seasonal[:period], len(values) + horizon)
    adjusted = values - season[: len(values)] if model == "additive" else values / season[: len(values)]
    t = np.arange(1, len(season) + 1)
    slope, intercept = np.polyfit(t[: len(values)], adjusted, 1)
    trend = intercept + slope * t
    ahead = (trend + season if model == "additive" else trend * season)[len(values) :]
    return [intercept, slope, ahead[0], ahead.sum()]


def autoregression(cells, text):
    prices, (order, _horizon) = series(cells("B3:B123", "Prices and steps")), map(whole, flat(cells("B9:B10")))
    check_dates(cells("A3:A123", "Prices and steps"), len(prices))
    lagged = np.array([[1, *prices[t - order : t][::-1]] for t in range(order, len(prices) + 1)])
    weights = np.linalg.lstsq(lagged[:-1], prices[order:], rcond=None)[0]
    return [lagged[-1] @ weights, *weights[1:]]


def with_a_factor(cells, text):
    y, x = (series(cells(f"{letter}3:{letter}123", "Factor data")) for letter in "AB")
    found = dict(call("ARX_STATS", column(y), column(x), cells("B9")[0][0]))
    return [found["r_squared"], found["f"], *([] if "do not show" in text else [found["short_run"], found["long_run"]])]


def settlement(cells, text):
    values, (period, _horizon, threshold, _level) = series(cells("B3:B243", STEPS)), flat(cells("B9:B12"))
    check_dates(cells("A3:A243", STEPS), len(values))
    cleaned = [row[4] for row in call("IRWIN_TEST", column(values), number(threshold), whole(period))[1:]]
    found = dict(call("SEASONAL_STATS", column(cleaned), period))
    return [found["intercept"], found["slope"], int((values != cleaned).sum())]


def factors(cells, text):
    lag, horizon = map(whole, flat(cells("B9:B10")))
    return call("FACTOR_FORECAST", cells("A3:A503", STEPS), cells("B3:G503", STEPS), horizon, lag, 0.95)[0]


def causality(cells, text):
    effect, cause = (column(series(cells(f"{letter}3:{letter}503", STEPS))) for letter in "BC")
    check_dates(cells("A3:A503", STEPS), len(effect))
    ahead = call("GRANGER_FORECAST", effect, cause, whole(cells("B9")[0][0]))
    return [dict(call("GRANGER_TEST", effect, cause))["f"], ahead[0][0]]


def hierarchy(cells, text):
    table, method = cells("B4:K13", STEPS), cells("B9")[0][0]
    size = max(n + 1 for n in range(len(table)) if any(table[n]) or any(row[n] for row in table))
    matrix = np.ones((size, size))
    for row, other in zip(*np.triu_indices(size, 1), strict=True):
        above, below = table[row][other], table[other][row]
        matrix[row, other] = number(above) if above != "" else 1 / number(below)
        matrix[other, row] = 1 / matrix[row, other]
    values, vectors = np.linalg.eig(matrix)
    weights = {"geometric": matrix.prod(axis=1) ** (1 / size), "eigenvector": vectors[:, values.argmax()].real}[method]
    scores = np.array([list(map(number, row[:size])) for row in cells("N4:W11", STEPS) if any(row)])
    return [(scores / scores.sum(axis=0) @ (weights / weights.sum())).max()]


def automatic(cells, text):
    values, (period, horizon, level) = series(cells("B3:B503", STEPS)), flat(cells("B9:B11"))
    check_dates(cells("A3:A503", STEPS), len(values))
    return call("AUTO_FORECAST", column(values), whole(horizon), number(period), number(level))[0]


def project_cost(cells, text):
    assert 0 <= number(cells("B9:B9")[0][0]) <= 1
    low, likely, high = np.array([list(map(number, row)) for row in cells("B4:D15", STEPS) if row != [""] * 3]).T
    assert (low <= likely).all() and (likely <= high).all()
    place = (likely - low) / np.where(high > low, high - low, 1)
    costs = stats.beta(1 + 4 * place, 5 - 4 * place)
    return [likely.sum(), *(np.sum(low + (high - low) * share) for share in (costs.mean(), costs.median()))]


def yearly_profit(cells, text):
    volume, tariff, price, shortfall, surplus = map(number, flat(cells("B9:B13")))
    demand = np.array(call("AUTO_FORECAST", column(series(cells("A3:A243", STEPS))), 12, 12))[:, 0]
    left_over = volume - demand
    return [np.sum(tariff * demand - price * volume + np.where(left_over > 0, surplus, shortfall) * left_over)]


def load(cells, text):
    times, values, temperature = (cells(f"{letter}3:{letter}2403", STEPS) for letter in "ABC")
    horizon, level = flat(cells("B9:B10"))
    ahead = call("LOAD_FORECAST", times, values, whole(horizon), temperature, cells("E3:E43", STEPS), number(level))
    peak = int(np.argmax([row[0] for row in ahead]))
    hour = round(24 * times[len(series(values))][0] + peak + 1) % 24
    assert f"at {hour:02}:00" in text
    return [*ahead[0], ahead[peak][0]]


def dispatch(cells, text):
    demand = number(cells("B9")[0][0])
    a, b, c, least, most = np.array([list(map(number, row)) for row in cells("B13:F18") if any(row)]).T
    assert (least <= most).all() and (c > 0).all()

    def outputs(price):
        return np.clip((price - b) / (2 * c), least, most)

    power = outputs(optimize.brentq(lambda price: outputs(price).sum() - demand, -1e7, 1e7, xtol=1e-12))
    return [(a + b * power + c * power**2).sum()]
