"""The tables and charts that every report on a regression shares."""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import N_, _, amount
from xlforecast.methods import durbin_watson
from xlforecast.methods.checks import Floats
from xlforecast.methods.heteroscedasticity import SHORT_WHITE
from xlforecast.methods.regression import Regression
from xlforecast.methods.significance import SIGNIFICANCE, Test, is_significant
from xlforecast.reports.model import MIXED, P_VALUE, WHOLE, Chart, Column, Finding, Plot, Table, measures
from xlforecast.reports.sections.over_time import CHART_POINTS, level_text

_TESTS = {
    "zero_mean": N_("Zero mean"),
    "durbin_watson": N_("Durbin-Watson"),
    "ljung_box": N_("Ljung-Box"),
    "normality": N_("Normality"),
    "breusch_pagan": N_("Breusch-Pagan"),
    "white": N_("White"),
    "goldfeld_quandt": N_("Goldfeld-Quandt"),
}
_ERRORS = {
    "robust": N_("The standard errors are robust to unequal variances (HC3)."),
    "newey-west": N_(
        "The standard errors are Newey and West's, robust to unequal variances and autocorrelation. "
        "The p-values and limits use {freedom} degrees of freedom."
    ),
}


def term_names(model: Regression) -> list[str]:
    return [_("Intercept"), *model.terms[1:]] if model.has_intercept else list(model.terms)


def equation(target: str, model: Regression, names: Sequence[str] | None = None) -> str:
    labels = [""] * model.has_intercept + [f" × {name}" for name in names or model.terms[model.has_intercept :]]
    terms = [
        f"{'−' if b < 0 else '+'} {amount(abs(b), 5)}{name}"
        for b, name in zip(model.coefficients, labels, strict=True)
        if not np.isnan(b)
    ]
    text = " ".join(terms[:12]).removeprefix("+ ") + (" + …" if len(terms) > 12 else "")
    return f"{target} = {'−' + text[2:] if text.startswith('−') else text}"


def coefficient_table(model: Regression, level: float, names: Sequence[str] | None = None, title: str = "") -> Table:
    lower, upper = model.confidence_limits(level)
    columns = [
        Column(_("Term"), names or term_names(model)),
        Column(_("Coefficient"), model.coefficients, MIXED),
        Column(_("Standard error"), model.std_errors, MIXED),
        Column("t", model.t_values, "0.00"),
        Column(_("p-value"), model.p_values, P_VALUE),
        Column(_("Lower {level}", level=level_text(level)), lower, MIXED),
        Column(_("Upper {level}", level=level_text(level)), upper, MIXED),
    ]
    return Table(
        title or _("Coefficients"),
        columns,
        _(_ERRORS[model.errors], freedom=float(model.t_freedom)) if model.errors in _ERRORS else "",
    )


def fit_table(model: Regression) -> Table:
    found = model.statistics()
    values = {
        _("Multiple R"): found["multiple_r"],
        _("R²"): found["r_squared"],
        _("Adjusted R²"): found["adjusted_r_squared"],
        _("Standard error"): found["std_error"],
        _("Observations"): found["observations"],
        _("Durbin-Watson"): found["durbin_watson"],
    }
    note = "" if model.has_intercept else _("Without an intercept, R² is measured about zero and not about the mean.")
    return measures(_("Regression statistics"), values, note)


def variance_table(model: Regression) -> Table:
    found = model.statistics()
    squares = [found["ss_regression"], model.sse, model.total_squares]
    freedom = [model.model_freedom, model.freedom, model.model_freedom + model.freedom]
    columns = [
        Column(_("Source"), [_("Regression"), _("Residual"), _("Total")]),
        Column("df", freedom, WHOLE),
        Column("SS", squares),
        Column("MS", [squares[0] / freedom[0] if freedom[0] else None, squares[1] / freedom[1], None]),
        Column("F", [found["f"], None, None]),
        Column(_("Significance F"), [found["f_p_value"], None, None], P_VALUE),
    ]
    return Table(_("Analysis of variance"), columns)


def heat_map(title: str, names: Sequence[str], matrix: Floats, note: str = "") -> Table:
    columns = [Column(name, matrix[:, index], "0.00") for index, name in enumerate(names)]
    return Table(title, [Column(_("Variable"), names), *columns], note, heat="correlation")


def scatter(title: str, x: Column, y: Column, line: Plot | None = None) -> Chart:
    """Draw a scatter chart, of an even sample of the points if they are many."""
    shown = np.argsort(x.values)[:: -(-len(x.values) // CHART_POINTS)]
    plots = [Plot(y.title, np.asarray(y.values)[shown], "points")]
    if line:
        plots.append(Plot(line.name, np.asarray(line.values)[shown], line.role))
    return Chart(title, Column(x.title, np.asarray(x.values)[shown]), plots, "scatter", y.title)


def autocorrelation_warning(model: Regression) -> list[Finding]:
    statistic = model.statistics()["durbin_watson"]
    p_value = durbin_watson.lower_tail(statistic, model.solution.basis)
    text = _(
        "Neighbouring residuals are alike (Durbin-Watson {d}, p = {p}). "
        "If the rows are in order of time, the p-values and limits are too optimistic.",
        d=statistic,
        p=amount(p_value, 2),
    )
    return [Finding(text, warning=True)] if is_significant(p_value) else []


def chance_warning(p_value: float) -> list[Finding]:
    return [Finding(_("A fit this good could well be chance."), warning=True)] if p_value >= SIGNIFICANCE else []


def p_value_of_best(model: Regression, candidates: int) -> float:
    """Return the model's smallest p-value, multiplied by the number of candidate factors (Bonferroni)."""
    return float(candidates * np.fmin.reduce(model.p_values[model.has_intercept :], initial=np.nan))


def tests_table(title: str, tests: Sequence[Test]) -> Table:
    columns = [
        Column(_("Test"), [_(_TESTS[test.name]) for test in tests]),
        Column(_("Statistic"), [test.statistic for test in tests], "0.000"),
        Column(_("p-value"), [test.p_value for test in tests], P_VALUE),
        Column(_("Verdict"), [_(test.verdict) for test in tests]),
    ]
    is_short = any(test.form == SHORT_WHITE for test in tests)
    note = _("The factors are too many for White's full test, so it uses the fitted values and their squares.")
    return Table(title, columns, note if is_short else "")


def model_results(model: Regression) -> dict[str, object]:
    estimates = {"coefficients": model.coefficients, "std_errors": model.std_errors, "p_values": model.p_values}
    return {"terms": model.terms, **estimates, **model.statistics()}
