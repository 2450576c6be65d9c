"""The layout of the Analysis ToolPak's regression output."""

import re

from xlforecast.cells.values import NA, Rows
from xlforecast.methods.regression import Regression

# The rows of the analysis of variance, and the first row of the coefficients, counted from 0.
VARIANCE_ROWS = range(11, 14)
FIRST_TERM_ROW = 16
WIDTH = 9


def summary_output(model: Regression, level: float) -> Rows:
    found = model.statistics()
    mean_square = found["ss_regression"] / model.model_freedom if model.model_freedom else NA
    rows: Rows = [
        ["SUMMARY OUTPUT"],
        [],
        ["Regression Statistics"],
        ["Multiple R", found["multiple_r"]],
        ["R Square", found["r_squared"]],
        ["Adjusted R Square", found["adjusted_r_squared"]],
        ["Standard Error", found["std_error"]],
        ["Observations", found["observations"]],
        [],
        ["ANOVA"],
        ["", "df", "SS", "MS", "F", "Significance F"],
        ["Regression", model.model_freedom, found["ss_regression"], mean_square, found["f"], found["f_p_value"]],
        ["Residual", model.freedom, model.sse, model.sse / model.freedom],
        ["Total", model.model_freedom + model.freedom, model.total_squares],
        [],
        [
            "",
            "Coefficients",
            "Standard Error",
            "t Stat",
            "P-value",
            "Lower 95%",
            "Upper 95%",
            f"Lower {level:.1%}",
            f"Upper {level:.1%}",
        ],
    ]
    names = [re.sub(r"^x(\d+)$", r"X Variable \1", term) for term in model.terms]
    if model.has_intercept:
        names[0] = "Intercept"
    else:
        rows.append(["Intercept", 0, *[NA] * 7])
    columns = (model.coefficients, model.std_errors, model.t_values, model.p_values)
    rows += map(
        list, zip(names, *columns, *model.confidence_limits(0.95), *model.confidence_limits(level), strict=True)
    )
    return [row + [""] * (WIDTH - len(row)) for row in rows]
