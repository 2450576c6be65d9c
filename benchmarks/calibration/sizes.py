"""Each case draws data in which there is nothing to find, and says which tests claim to have found something."""

from functools import partial

import numpy as np

from benchmarks.calibration import series
from xlforecast import evaluate
from xlforecast.methods.significance import SIGNIFICANCE


def _below(p_value):
    return isinstance(p_value, float) and p_value < SIGNIFICANCE


def _by_test(rows):
    return {name: _below(p_value) for name, _statistic, p_value, _verdict in rows[1:]}


def residual_tests(rng, count):
    y, x = series.regression(rng, count)
    rows = evaluate("RESIDUAL_TESTS", [row[2] for row in evaluate("REGRESSION_RESIDUALS", y, x)[1:]], x)
    unexplained = evaluate("RESIDUAL_TESTS", rng.normal(size=count))
    return _by_test(rows) | {
        "zero_mean": _below(unexplained[1][2]),
        "durbin_watson verdict": not rows[2][3].startswith("no sign"),
        "durbin_watson verdict without x": not unexplained[2][3].startswith("no sign"),
    }


def heteroscedasticity(rng, count):
    return _by_test(evaluate("HETEROSCEDASTICITY_TEST", *series.regression(rng, count)))


def stationarity(rng, count, trend=False):
    wandering, steady = series.walk(rng, count, 0.3 * trend), series.noise(rng, count) + trend * np.arange(count)
    return {
        "adf": _by_test(evaluate("STATIONARITY_TEST", wandering, trend))["adf"],
        "kpss": _by_test(evaluate("STATIONARITY_TEST", steady, trend))["kpss"],
    }


def p_values(name, make, *keys):
    """For a function whose result is pairs."""

    def case(rng, count):
        found = dict(evaluate(name, *make(rng, count)))
        return {key: _below(found[key]) for key in keys}

    return case


def two(make):
    return lambda rng, count: (make(rng, count), make(rng, count))


def driven(rng, count):
    x = rng.normal(size=count)
    return series.lfilter([1], [1, -0.5], x + rng.normal(size=count)), x


def correlograms(rng, count):
    x, y = two(series.noise)(rng, count)
    own, crossed = evaluate("AUTOCORRELATION", x, 1)[1], evaluate("CROSS_CORRELATION", x, y, 0)[1]
    return {"acf": abs(own[1]) > own[3], "cross": abs(crossed[1]) > crossed[2]}


def factor_kept(make, rng, count):
    return {"kept": evaluate("FACTOR_MODEL", *two(make)(rng, count))[2][1]}


def season_found(make, rng, count):
    return {"found": evaluate("SEASON_LENGTH", make(rng, count)) != [[1]]}


def anomaly_found(make, rng, count):
    return {"found": any(row[3] for row in evaluate("IRWIN_TEST", make(rng, count), None, 12)[1:])}


def seasonal_walk(rng, count):
    return series.walk(rng, count) + 5 * series.wave(count, 12)


_PERSISTENT = partial(series.arma, ar=(0.7,))
_FAMILIES = {
    "RESIDUAL_TESTS": (residual_tests, (12, 30, 100)),
    "HETEROSCEDASTICITY_TEST": (heteroscedasticity, (15, 100)),
    "STATIONARITY_TEST": (stationarity, (12, 20, 50, 80)),
    "STATIONARITY_TEST trend": (partial(stationarity, trend=True), (20, 50, 80)),
    "FOSTER_STUART": (p_values("FOSTER_STUART", lambda *a: [series.noise(*a)], "p_mean", "p_variance"), (12, 100)),
    "REGRESSION_STATS": (p_values("REGRESSION_STATS", two(series.noise), "f_p_value"), (8,)),
    "ARX_STATS": (p_values("ARX_STATS", driven, "durbin_h_p_value", "breusch_godfrey_p_value"), (15, 60)),
    "Correlograms": (correlograms, (15, 100)),
    "GRANGER_TEST walks": (p_values("GRANGER_TEST", two(series.walk), "p_value"), (20, 100)),
    "GRANGER_TEST season": (p_values("GRANGER_TEST", two(series.additive_season), "p_value"), (48, 120)),
    "GRANGER_TEST growing season": (p_values("GRANGER_TEST", two(series.multiplicative_season), "p_value"), (48, 120)),
    "GRANGER_TEST seasonal walks": (p_values("GRANGER_TEST", two(seasonal_walk), "p_value"), (120,)),
    "GRANGER_SSA walks": (p_values("GRANGER_SSA", two(series.walk), "p_value"), (40, 100)),
    "GRANGER_SSA season": (p_values("GRANGER_SSA", two(series.additive_season), "p_value"), (120,)),
    "FACTOR_MODEL noise": (partial(factor_kept, series.noise), (20, 100)),
    "FACTOR_MODEL persistent": (partial(factor_kept, _PERSISTENT), (30, 100)),
    "FACTOR_MODEL walks": (partial(factor_kept, series.walk), (30, 200)),
    "SEASON_LENGTH noise": (partial(season_found, series.noise), (20, 200)),
    "SEASON_LENGTH walks": (partial(season_found, series.walk), (200,)),
    "SEASON_LENGTH cycles": (partial(season_found, series.cycle), (40, 100, 300)),
    "IRWIN_TEST noise": (partial(anomaly_found, series.noise), (36, 120)),
    "IRWIN_TEST growing season": (partial(anomaly_found, series.multiplicative_season), (60,)),
}
CASES = {f"{name}, {n}": partial(case, count=n) for name, (case, counts) in _FAMILIES.items() for n in counts}


def false_alarms(name, trials):
    found = [CASES[name](np.random.default_rng([seed, *name.encode()])) for seed in range(trials)]
    return {test: np.mean([one[test] for one in found]) for test in found[0]}
