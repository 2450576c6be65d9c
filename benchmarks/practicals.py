"""Regression, inventory and transport from lists of cells, each beside a peer given the same lists. Synthetic data."""

import random
from bisect import bisect
from itertools import accumulate

import highspy
import numpy as np
import statsmodels.api as sm

from benchmarks.measure import best_seconds, in_new_process, verdict
from xlforecast import evaluate

generator = np.random.default_rng(0)

factors = generator.normal(size=(100_000, 10))
X, Y = factors.tolist(), (factors @ np.arange(1.0, 11) + generator.normal(size=len(factors)))[:, None].tolist()

DEMAND = [
    [670.0 + 5 * step, float(count)] for step, count in enumerate((3, 7, 5, 10, 13, 8, 5, 2, 13, 10, 9, 3, 7, 2, 3))
]
LEAD_TIME = [[1.0, 0.3], [2.0, 0.3], [3.0, 0.15], [4.0, 0.25]]
INITIAL, QUANTITY, POINT, WEEKS, HOLDING, ORDER, SHORTAGE, RUNS = 1800, 2500, 1300, 24, 0.5, 60, 30, 100_000
INVENTORY = (DEMAND, LEAD_TIME, INITIAL, QUANTITY, POINT, WEEKS, HOLDING, ORDER, SHORTAGE, "unit", RUNS)

SIDE = 100
COSTS = generator.integers(1, 100, (SIDE, SIDE)).astype(float).tolist()
NEEDS = generator.integers(50, 150, SIDE).astype(float).tolist()
STOCKS = [need + 5 for need in reversed(NEEDS)]


def statsmodels_table() -> list[float]:
    fit = sm.OLS(np.array(Y), sm.add_constant(np.array(X))).fit()
    return np.column_stack([fit.params, fit.bse, fit.tvalues, fit.pvalues, fit.conf_int()])[:, 0].tolist()


def plain_loop() -> float:
    sales, sale_shares = [row[0] for row in DEMAND], list(accumulate(row[1] / 100 for row in DEMAND))[:-1]
    delays, delay_shares = [row[0] for row in LEAD_TIME], list(accumulate(row[1] for row in LEAD_TIME))[:-1]
    draw, total = random.Random(0).random, 0.0
    for _ in range(RUNS):
        stock, due = float(INITIAL), -1.0
        for week in range(WEEKS):
            if due == week:
                stock += QUANTITY
            demand = sales[bisect(sale_shares, draw())]
            sold = min(stock, demand)
            stock -= sold
            total += HOLDING * stock + SHORTAGE * (demand - sold)
            if stock <= POINT and due <= week:
                due = week + 1 + delays[bisect(delay_shares, draw())]
                total += ORDER
    return total / RUNS / WEEKS


def highs_directly() -> list[list[float]]:
    routes = SIDE * SIDE
    source, destination = np.divmod(np.arange(routes), SIDE)
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = routes, 2 * SIDE
    program.col_cost_ = np.array(COSTS).ravel()
    program.col_lower_, program.col_upper_ = np.zeros(routes), np.full(routes, np.inf)
    program.row_lower_, program.row_upper_ = [0.0] * SIDE + NEEDS, STOCKS + NEEDS
    program.a_matrix_.start_ = np.arange(0, 2 * routes + 1, 2)
    program.a_matrix_.index_ = np.column_stack([source, SIDE + destination]).ravel()
    program.a_matrix_.value_ = np.ones(2 * routes)
    solver = highspy.Highs()
    solver.silent()
    solver.passModel(program)
    solver.run()
    return np.reshape(solver.getSolution().col_value, (SIDE, SIDE)).tolist()


np.testing.assert_allclose([row[1] for row in evaluate("REGRESSION", Y, X)[1:]], statsmodels_table())
ours, theirs = best_seconds(lambda: evaluate("REGRESSION", Y, X), statsmodels_table, repeats=10)
print(f"REGRESSION of 100,000 × 10: {ours:.3f} s, statsmodels {theirs:.3f} s")
verdict("Time over statsmodels", ours / theirs, at_most=1.5)

np.testing.assert_allclose(dict(evaluate("INVENTORY_COST", *INVENTORY))["total_cost"], plain_loop(), rtol=0.01)
ours, theirs = best_seconds(lambda: evaluate("INVENTORY_COST", *INVENTORY), plain_loop, repeats=5)
print(f"INVENTORY_COST of 100,000 runs of 24 weeks: {ours:.3f} s, plain loop {theirs:.2f} s")
verdict("Times faster than a plain loop", theirs / ours, at_least=20)
verdict("Peak MB", in_new_process(f"import xlforecast; xlforecast.evaluate('INVENTORY_COST', *{INVENTORY})")[1], 300)

np.testing.assert_allclose(
    np.vdot(evaluate("TRANSPORT_SOLVE", COSTS, STOCKS, NEEDS), COSTS), np.vdot(highs_directly(), COSTS)
)
ours, theirs = best_seconds(lambda: evaluate("TRANSPORT_SOLVE", COSTS, STOCKS, NEEDS), highs_directly, repeats=10)
print(f"TRANSPORT_SOLVE of 100 × 100: {ours:.3f} s, highspy {theirs:.3f} s")
verdict("Time over highspy", ours / theirs, at_most=2)
