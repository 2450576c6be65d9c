"""The factors report: a trend from lagged, non-linear factors, in five steps."""

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, amount, listed, percent
from xlforecast.methods import correlogram, diagnostics, regression, scores
from xlforecast.methods.checks import Floats, is_constant
from xlforecast.methods.correlation import correlation_matrix
from xlforecast.methods.factor_forms import candidates
from xlforecast.methods.factor_lags import longest_lag
from xlforecast.methods.factors import FactorModel, fit_factors, lagged
from xlforecast.methods.significance import SIGNIFICANCE, is_significant
from xlforecast.reports.kinds import regression_parts as parts
from xlforecast.reports.kinds import time_parts
from xlforecast.reports.kinds.regression_factors import factor_names
from xlforecast.reports.kinds.time_parts import TimeAxis
from xlforecast.reports.model import (
    COEFFICIENT,
    WHOLE,
    Block,
    Chart,
    Column,
    Finding,
    Page,
    Plot,
    Report,
    Table,
    conclusion_page,
    marked_rows,
    measures,
)
from xlforecast.reports.registry import report_kind

_FORMS = {
    "linear": N_("linear"),
    "hyperbolic": N_("hyperbolic"),
    "logarithmic": N_("logarithmic"),
    "exponential": N_("exponential"),
}
_CHADDOCK = (
    (0.9, N_("very strong")),
    (0.7, N_("strong")),
    (0.5, N_("noticeable")),
    (0.3, N_("moderate")),
    (0.1, N_("weak")),
)
_HELD_OUT, _MOST_CORRELOGRAMS = 0.2, 8


@report_kind("factors", N_("Lagged factors"), icon="ChartTypeOtherInsertGallery", demo="synthetic_generation")
def factors(
    source: Source,
    /,
    column: str | None = None,
    factors: str | None = None,
    lag: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
) -> Report:
    """A forecast from lagged factors, each in the form that suits it, with its error on held-out data.

    The steps are a test for a trend, correlations, forms, lags and one regression, as in FACTOR_MODEL. For the
    held-out error, every choice is made again on the first four fifths alone.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        factors: The factors' columns, separated by commas. By default, all the others.
        lag: One lag for every factor. By default, each gets its own.
        horizon: How many steps to forecast. By default, the shortest lag.
        level: The confidence of the limits. By default, 0.95.
    """
    data = source.dataset(column, explains=True)
    target = data.target(column)
    names = factor_names(data, target, factors, data.measured)
    series, table, _later = data.series_with_factors(target, names)
    fit = fit_factors(series.values, table, lag, names).require_factors()
    if parts.p_value_of_best(fit.model, len(names)) >= SIGNIFICANCE:
        data.warn(_("Among so many factors, one would fit this well by chance. Do not rely on the equation."))
    model, trend = fit.model, diagnostics.foster_stuart(series.values)
    forecast = fit.forecast(max(1, fit.reach) if horizon is None else horizon, level)
    axis = TimeAxis(series, len(forecast.mean))
    in_sample, held_out = scores.accuracy(model.y, model.fitted), _held_out(series.values, table, lag)
    terms = [form.text(f"{names[index]}(t−{fit.lags[index]})") for index, form in fit.forms.items()]

    findings = [
        *time_parts.forecast_findings(series, axis, forecast, level),
        Finding(parts.equation(f"{target}(t)", model, terms)),
        *_accuracy_findings(model.r_squared, in_sample, held_out),
    ]
    if dropped := [f"{name} ({fit.reasons[index]})" for index, name in enumerate(names) if index not in fit.forms]:
        findings.append(Finding(_("Dropped: {factors}.", factors=listed(dropped, 5))))
    fitted = np.concatenate([np.full(max(fit.lags), np.nan), model.fitted])
    blocks, long_forecast = time_parts.forecast_blocks(series, axis, forecast, level, fitted)
    pages = [
        conclusion_page(findings + parts.autocorrelation_warning(model), *blocks),
        *long_forecast,
        Page(_("Trend and correlations"), [_trend_table(trend), *_correlation_blocks(target, fit)]),
        Page(_("Forms"), [_forms_table(fit)]),
        Page(_("Lags"), _lag_blocks(fit)),
        Page(
            _("Model"),
            [
                parts.coefficient_table(
                    model, level, [_("Intercept"), *terms], _("Step 5. One regression on the transformed factors")
                ),
                _error_table(in_sample, held_out),
                parts.fit_table(model),
            ],
        ),
    ]
    results = {
        "column": target,
        "factors": [
            {
                "term": name,
                "kept": i in fit.forms,
                "reason": fit.reasons[i],
                "lag": fit.lags[i],
                "form": fit.forms[i].name if i in fit.forms else None,
            }
            for i, name in enumerate(names)
        ],
        **parts.model_results(model),
        "trend": trend,
        "held_out": held_out,
        **time_parts.forecast_results(axis, forecast, level),
    }
    return Report(_("Lagged factors: {name}", name=target), pages, results)


def _held_out(y: Floats, table: Floats, lag: int | None) -> dict[str, float] | None:
    cut = len(y) - max(1, int(_HELD_OUT * len(y)))
    try:
        earlier = fit_factors(y[:cut], table[:cut], lag).require_factors()
        rows = np.arange(cut, len(y))
        found = scores.accuracy(y[cut:], earlier.model.predict(earlier.design(rows, table)).mean)
    except Refusal:
        return None
    return found | {"naive_mae": scores.accuracy(y[cut:], y[rows - max(1, earlier.reach)])["mae"]}


def _accuracy_findings(
    r_squared: float, in_sample: dict[str, float], held_out: dict[str, float] | None
) -> list[Finding]:
    def error(found: dict[str, float]) -> str:
        return amount(found["mae"]) if np.isnan(found["mape"]) else percent(found["mape"] / 100, 2)

    findings = [
        Finding(
            _(
                "The model explains {share} of the variation, and is off by {error} on average.",
                share=percent(r_squared),
                error=error(in_sample),
            )
        )
    ]
    if held_out is None:
        return [
            *findings,
            Finding(_("The earlier data alone give no model, so it could not be checked on held-out data."), True),
        ]
    findings.append(
        Finding(
            _("On the last fifth of the data, held out of every choice, it is off by {error}.", error=error(held_out))
        )
    )
    if held_out["naive_mae"] < held_out["mae"]:
        findings.append(
            Finding(_("There, repeating the value one lag back does better. Try the automatic forecast."), True)
        )
    return findings


def _error_table(in_sample: dict[str, float], held_out: dict[str, float] | None) -> Table:
    names = {"mape": _("Mean error, %"), "mae": _("Mean absolute error"), "rmse": _("Root mean square error")}
    columns = [
        Column(title, [found[key] for key in names])
        for title, found in ((_("In the fit"), in_sample), (_("Held out"), held_out))
        if found
    ]
    return Table(_("Errors"), [Column(_("Measure"), list(names.values())), *columns])


def _trend_table(trend: dict[str, float]) -> Table:
    values = {
        "s": trend["s"],
        "d": trend["d"],
        _("t for the variance"): trend["t_s"],
        _("t for the mean"): trend["t_d"],
    }
    mean = _("The mean has a trend.") if is_significant(trend["p_mean"]) else _("No trend shows in the mean.")
    variance = (
        _("The variance has a trend.") if is_significant(trend["p_variance"]) else _("No trend shows in the variance.")
    )
    return measures(_("Step 1. The Foster-Stuart test"), values, f"{mean} {variance}")


def _correlation_blocks(target: str, fit: FactorModel) -> list[Block]:
    table = np.column_stack([fit.model.y, lagged(fit.table, fit.lags)])
    pearson, spearman = correlation_matrix(table), correlation_matrix(table, "spearman")
    words = [
        _(next((word for bound, word in _CHADDOCK if r >= bound), N_("none")))
        for r in np.fmax(abs(pearson[0, 1:]), abs(spearman[0, 1:]))
    ]
    reasons = [fit.reasons[index] for index in range(len(fit.names))]
    verdicts = [
        Column(_("Factor"), fit.names),
        Column(_("Lag"), fit.lags, WHOLE),
        Column(_("Link with the target"), words),
        Column(_("Kept"), [index in fit.forms for index in range(len(fit.names))]),
        Column(_("Reason"), reasons),
    ]
    return [
        parts.heat_map(_("Step 2. Pearson's correlations, each factor at its lag"), [target, *fit.names], pearson),
        parts.heat_map(_("Spearman's correlations"), [target, *fit.names], spearman),
        Table(_("Factors"), verdicts, _("The strength of a link is on Chaddock's scale.")),
    ]


def _forms_table(fit: FactorModel) -> Table:
    y, shifted, chosen = fit.model.y, lagged(fit.table, fit.lags), []
    rows: list[list[object]] = []
    for position, (index, used) in enumerate(fit.forms.items(), 1):
        others = np.delete(fit.model.design, [0, position], axis=1)
        for form, _criterion in candidates(y, shifted[:, index], others, fit.table[:, index]):
            trial = regression.fit(y, np.column_stack([others, form(shifted[:, index])]))
            found = trial.statistics()
            chosen += [len(rows)] * (form.name == used.name)
            rows.append(
                [
                    fit.names[index],
                    _(_FORMS[form.name]),
                    found["r_squared"],
                    found["mape"],
                    found["f"],
                    trial.t_values[-1],
                ]
            )
    titles = (_("Factor"), _("Form"), _("R²"), _("Mean error, %"), "F", "t")
    columns = list(map(Column, titles, zip(*rows, strict=True), (None, None, COEFFICIENT, "0.00", None, "0.00")))
    note = _("Each form is tried beside the other factors. The marked one is used: a curve must beat the line clearly.")
    return Table(_("Step 3. The form of each factor"), columns, note, marked_rows(chosen, len(columns)))


def _lag_blocks(fit: FactorModel) -> list[Block]:
    note = _("A lag is the factor's autocorrelation peak, unless the factor plainly leads the target by another.")
    blocks: list[Block] = [
        Table(_("Step 4. Lags"), [Column(_("Factor"), fit.names), Column(_("Lag"), fit.lags, WHOLE)], note)
    ]
    longest = min(longest_lag(len(fit.table)), max(24, 2 * max(fit.lags) + 4))
    for index in [index for index in fit.forms if not is_constant(fit.table[:, index])][:_MOST_CORRELOGRAMS]:
        found = correlogram.autocorrelation(fit.table[:, index], longest)
        bounds = [Plot(_("5% significance"), np.full(longest, sign * found.bound), "limit") for sign in (1, -1)]
        title = _("Autocorrelation of {name}", name=fit.names[index])
        blocks.append(
            Chart(
                title,
                Column(_("Lag"), found.lags, WHOLE),
                [Plot(_("Autocorrelation"), found.values), *bounds],
                "column",
            )
        )
    return blocks
