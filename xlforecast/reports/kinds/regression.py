"""The regression report."""

from dataclasses import asdict, replace
from typing import get_args

import numpy as np

from xlforecast.errors import Refusal
from xlforecast.files.advice import remedy
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, listed, percent
from xlforecast.methods import selection
from xlforecast.methods.checks import Floats, check_choice, refuse_constant
from xlforecast.methods.correlation import correlation_matrix
from xlforecast.methods.heteroscedasticity import heteroscedasticity_tests
from xlforecast.methods.regression import Errors, Regression, fit
from xlforecast.methods.significance import SIGNIFICANCE, Test, is_significant
from xlforecast.reports.kinds import regression_parts as parts
from xlforecast.reports.kinds.regression_factors import default_factors, factor_names, factor_table
from xlforecast.reports.kinds.time_parts import level_text
from xlforecast.reports.model import (
    COEFFICIENT,
    WHOLE,
    Block,
    Column,
    Finding,
    Page,
    Plot,
    Report,
    Table,
    conclusion_page,
    marked_rows,
)
from xlforecast.reports.registry import report_kind


@report_kind("regression", N_("Regression"), icon="ChartTypeXYScatterInsertGallery", demo="sales_factors")
def regression(
    source: Source,
    /,
    column: str | None = None,
    factors: str | None = None,
    select: bool = True,
    intercept: bool = True,
    alpha: float = SIGNIFICANCE,
    max_correlation: float = 0.8,
    level: float = 0.95,
    errors: Errors = "classical",
) -> Report:
    """Which factors explain a column, with the equation, its tests and the rows that sway it.

    It reads a column to explain and a column per factor. Rows that have factors but no value get a prediction. A
    column of words becomes an indicator for each word but the first; one with over 30 words, under three rows to a
    word or many blanks, only if it is named as a factor. The residuals are tested for unequal variance.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        factors: The factors' columns, separated by commas. By default, all the others.
        select: Drop collinear and insignificant factors, as it does by default.
        intercept: Fit an intercept, as it does by default.
        alpha: The largest p-value that is significant. By default, 0.05.
        max_correlation: Factors correlated above this are collinear. By default, 0.8.
        level: The confidence of the limits. By default, 0.95.
        errors: The final model's standard errors, as in REGRESSION. By default, classical.
    """
    data = source.dataset(column, explains=True)
    target = data.target(column)
    check_choice(errors, "errors", get_args(Errors))
    columns = factor_names(data, target, factors, [] if factors else default_factors(data, target))
    values, records = data.records([target])
    x, names = factor_table(data, columns, records, intercept)
    table = np.column_stack([values, x])
    places = [data.place(record) for record in records]
    y = table[:, 0]
    if select:
        chosen = selection.select(y, x, alpha, max_correlation, names, intercept)
    else:
        chosen = selection.Selection(names, list(range(len(names))), [], fit(y, x, intercept, names))
    could_be_chance = _could_be_chance(y, x, chosen, alpha)
    tried = [removal.before for removal in chosen.removals if removal.before]
    if np.isnan(x[~np.isnan(y)]).any() and chosen.removals:
        # The candidates were compared on the same rows. A blank in one that was dropped keeps no row out any longer.
        whole = fit(y, x[:, chosen.kept], intercept, [names[index] for index in chosen.kept])
        if whole.observations > chosen.model.observations:
            text = _(
                "The factors were chosen on the {fewer} rows that have them all, and the model was fitted on {count}.",
                fewer=chosen.model.observations,
                count=whole.observations,
            )
            data.note(text)
            chosen, tried = replace(chosen, model=whole), []
    model = replace(chosen.model, errors=errors)
    if len(incomplete := np.setdiff1d(np.arange(len(y)), model.rows)):
        skipped = listed([places[row] for row in incomplete[:9]])
        data.warn(
            _("Incomplete rows were left out of the fit ({count}): {places}.", count=len(incomplete), places=skipped)
        )
    refuse_constant(model.y, target)
    models = [*tried, model]
    influential = _influential(models)

    variance_tests = _variance_tests(model)
    findings = _findings(target, chosen, could_be_chance)
    if select and not could_be_chance:
        findings += _passed_by_chance(model, len(names), alpha)
    advice = remedy(data.options, data.notes, "errors", "robust")
    findings += _residual_warnings(model, variance_tests, advice)
    if len(influential):
        rows = listed(
            [
                _("observation {number} ({place})", number=row + 1, place=places[row])
                for row in model.rows[influential][:9]
            ]
        )
        findings.append(
            Finding(_("Check these rows for slips, as they sway the fit: {places}.", places=rows), warning=True)
        )
    actual, fitted = Column(target, model.y), Column(_("Model"), model.fitted)
    picture = parts.scatter(
        _("Actual against the model"), fitted, actual, Plot(_("Perfect fit"), model.fitted, "model")
    )
    matrix = correlation_matrix(table)
    pages = [
        conclusion_page(
            findings,
            picture,
            parts.coefficient_table(model, level),
            *_predictions(model, y, x[:, chosen.kept], places, level),
        ),
        Page(_("Correlations"), [parts.heat_map(_("Pearson's correlations"), [target, *names], matrix)]),
        *([Page(_("Selection"), _selection_blocks(chosen, level))] if select else []),
        Page(_("Model"), _model_blocks(model, level, variance_tests)),
        _residuals_page(models, [places[row] for row in model.rows], influential),
    ]
    results = {
        "column": target,
        **parts.model_results(model),
        "dropped": [{"term": names[removal.factor], "reason": removal.reason} for removal in chosen.removals],
        "influential_rows": model.rows[influential] + 1,
        "leverage": models[0].leverage[influential],
        "errors": errors,
        "heteroscedasticity_tests": list(map(asdict, variance_tests)),
        "correlations": dict(zip(names, matrix[0, 1:], strict=True)),
    }
    return Report(_("Regression: {name}", name=target), pages, results)


def _influential(models: list[Regression]) -> np.ndarray:
    """Rows with extreme leverage or Cook's distance in any model tried: a slip can be why a factor was dropped."""
    flagged = np.zeros(models[0].observations, dtype=bool)
    for model in models:
        usual = len(model.solution.kept) / model.observations
        if usual < 0.5:
            flagged |= (model.leverage > max(0.2, min(3 * usual, 0.9))) | (model.cooks_distance > 1)
    return np.flatnonzero(flagged)


def _variance_tests(model: Regression) -> list[Test]:
    try:
        return heteroscedasticity_tests(model)
    except Refusal:
        # An exact fit, or no factor: the conclusion says so.
        return []


def _residual_warnings(model: Regression, variance_tests: list[Test], advice: str) -> list[Finding]:
    findings = [] if model.errors == "newey-west" else parts.autocorrelation_warning(model)
    if any(is_significant(test.p_value, len(variance_tests)) for test in variance_tests):
        text = _("The errors vary more in some rows than in others, so the predictions' limits are unreliable.")
        if model.errors == "classical":
            text += " " + _("So are the p-values. To correct them, {remedy}.", remedy=advice)
        findings.append(Finding(text, warning=True))
    return findings


def _model_blocks(model: Regression, level: float, variance_tests: list[Test]) -> list[Block]:
    blocks: list[Block] = [parts.fit_table(model), parts.variance_table(model), parts.coefficient_table(model, level)]
    return [*blocks, parts.tests_table(_("Tests of equal variance"), variance_tests)] if variance_tests else blocks


def _could_be_chance(y: Floats, x: Floats, chosen: selection.Selection, alpha: float) -> bool:
    """Selection finds something in noise too. So its best factor, or else all the candidates together, must pass."""
    model = chosen.model
    if not model.sse or parts.p_value_of_best(model, len(chosen.names)) < alpha:
        return False
    try:
        return bool(fit(y, x, model.has_intercept).statistics()["f_p_value"] >= alpha)
    except Refusal:
        return True


def _passed_by_chance(model: Regression, candidates: int, alpha: float) -> list[Finding]:
    """Where noise alone would let a factor or more through, name those that fail Bonferroni's stricter test."""
    first = int(model.has_intercept)
    weak = [term for term, p in zip(model.terms[first:], model.p_values[first:], strict=True) if p * candidates > alpha]
    if candidates * alpha < 1 or not weak:
        return []
    text = _(
        "Among {count} factors and words, some pass by chance. These would not pass a test that allows for so many: "
        "{names}.",
        count=candidates,
        names=listed(weak, 20),
    )
    return [Finding(text, warning=True)]


def _findings(target: str, chosen: selection.Selection, could_be_chance: bool) -> list[Finding]:
    model = chosen.model
    if not model.model_freedom:
        return [
            Finding(
                _(
                    "No factor explains {name} significantly. Its mean, {mean}, is the best guess.",
                    name=target,
                    mean=float(model.y.mean()),
                ),
                True,
            )
        ]
    findings = [Finding(parts.equation(target, model))]
    if model.sse:
        text = _(
            "The model explains {share} of the variation, with a standard error of {error}.",
            share=percent(model.r_squared),
            error=model.std_error,
        )
        findings.append(Finding(text))
        if could_be_chance:
            text = _("No factor is shown to explain {name}: a fit this good could well be chance.", name=target)
            findings = [Finding(text, warning=True)]
    else:
        findings.append(
            Finding(
                _(
                    "The fit is exact, so there are no errors to test. "
                    "Check that no factor is computed from the target."
                ),
                True,
            )
        )
    if chosen.removals:
        dropped = listed([f"{chosen.names[removal.factor]} ({removal.reason})" for removal in chosen.removals], 5)
        findings.append(Finding(_("Dropped: {factors}.", factors=dropped)))
    if model.redundant:
        findings.append(
            Finding(
                _(
                    "These follow from the other factors, and have no coefficient: {names}.",
                    names=listed(model.redundant),
                ),
                True,
            )
        )
    return findings


def _predictions(model: Regression, y: Floats, x: Floats, places: list[str], level: float) -> list[Block]:
    rows = np.flatnonzero(np.isnan(y) & ~np.isnan(x).any(axis=1))
    if not len(rows) or not x.shape[1] or model.redundant:
        return []
    found = model.predict(x[rows], level)
    assert found.lower is not None and found.upper is not None
    columns = [
        Column(_("Where"), [places[row] for row in rows]),
        Column(_("Prediction"), found.mean),
        Column(_("Lower {level}", level=level_text(level)), found.lower),
        Column(_("Upper {level}", level=level_text(level)), found.upper),
    ]
    return [Table(_("Predictions for rows with no value"), columns)]


def _selection_blocks(chosen: selection.Selection, level: float) -> list[Block]:
    removals, p_values = chosen.removals, chosen.model.p_values[chosen.model.has_intercept :]
    steps = [
        Column(
            _("Factor"), [chosen.names[index] for index in (*(removal.factor for removal in removals), *chosen.kept)]
        ),
        Column(_("Dropped at step"), [*range(1, len(removals) + 1), *[None] * len(chosen.kept)], WHOLE),
        Column(_("Reason"), [*(removal.reason for removal in removals), *map(selection.kept_reason, p_values)]),
    ]
    blocks: list[Block] = [
        Table(_("Elimination"), steps, _("The last model's p-values flatter it, since it was chosen by them."))
    ]
    for step, removal in enumerate(removals[:20], 1):
        if removal.before:
            title = _("Before step {step}: R² = {r}", step=step, r=removal.before.r_squared)
            blocks.append(parts.coefficient_table(removal.before, level, title=title))
    return blocks


def _residuals_page(models: list[Regression], places: list[str], influential: np.ndarray) -> Page:
    model = models[-1]
    fitted, residuals = Column(_("Model"), model.fitted), Column(_("Residual"), model.residuals)
    columns = [
        Column(_("Where"), places),
        Column(_("Actual"), model.y),
        fitted,
        residuals,
        Column(_("Leverage"), np.max([tried.leverage for tried in models], axis=0), COEFFICIENT),
        Column(_("Cook's distance"), np.fmax.reduce([tried.cooks_distance for tried in models]), COEFFICIENT),
    ]
    note = _("Marked rows sway the fit. Leverage and Cook's distance are the largest in any model tried.")
    order = Column(_("Observation"), np.arange(1, len(places) + 1))
    charts = [
        parts.scatter(_("Residuals against the model"), fitted, residuals),
        parts.scatter(_("Residuals in order"), order, residuals),
    ]
    return Page(_("Residuals"), [Table(_("Residuals"), columns, note, marked_rows(influential, len(columns))), *charts])
