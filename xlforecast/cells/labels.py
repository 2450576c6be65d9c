"""The plain English wording of results' labels and of option words, which the message catalogue translates."""

from xlforecast.i18n import N_

LABELS = {
    "value": N_("Value"), "fitted": N_("Model"), "residual": N_("Residual"), "error": N_("Residual"),
    "level": N_("Level"), "trend": N_("Trend"), "season": N_("Seasonal component"),
    "seasonal": N_("Seasonal component"), "forecast": N_("Forecast"), "remainder": N_("Remainder"),
    "expected": N_("Expected"), "kind": N_("Kind"), "cleaned": N_("Cleaned"),
    "moving_average": N_("Centred moving average"), "estimate": N_("Seasonal estimate"),
    "deseasonalized": N_("Without the season"), "anomaly": N_("Anomaly"), "date": N_("Date"), "count": N_("Count"),
    "method": N_("Method"), "model": N_("Model"), "period": N_("Period"), "priority": N_("Priority"),
    "mae": N_("Mean absolute error"), "rmse": N_("Root mean square error"), "mape": N_("MAPE, %"),
    "smape": N_("sMAPE, %"), "mase": N_("MASE"), "bias": N_("Bias"), "first_step_mae": N_("First-step error"),
    "worst_error": N_("Worst error"), "within_2_percent": N_("Share within 2%"),
    "within_5_percent": N_("Share within 5%"), "aicc": "AICc", "drift": N_("Drift"), "mean": N_("Mean"),
    "rate": N_("Rate of demand"), "observations": N_("Observations"), "intercept": N_("Intercept"),
    "slope": N_("Slope"), "sse": N_("Sum of squared errors"), "r_squared": N_("R Square"),
    "adjusted_r_squared": N_("Adjusted R Square"), "multiple_r": N_("Multiple R"), "f": "F",
    "f_p_value": N_("Significance F"), "durbin_watson": N_("Durbin-Watson"),
    "ss_regression": N_("Explained sum of squares"), "ss_residual": N_("Residual sum of squares"),
    "df_regression": N_("Degrees of freedom, regression"), "df_residual": N_("Degrees of freedom, residual"),
    "term": N_("Variable"), "coefficient": N_("Coefficient"), "std_error": N_("Standard Error"),
    "p_value": N_("P-value"), "lower": N_("Lower limit"), "upper": N_("Upper limit"), "row": N_("Row"),
    "studentized": N_("Studentized residual"), "leverage": N_("Leverage"), "cooks_distance": N_("Cook's distance"),
    "vif": N_("Variance inflation"), "kept": N_("Kept"), "step": N_("Dropped at step"), "reason": N_("Reason"),
    "form": N_("Form"), "lag": N_("Lag"), "expression": N_("Expression"), "equation": N_("Equation"),
    "t_a": N_("t of a"), "t_b": N_("t of b"), "short_run": N_("Short-run multiplier"),
    "long_run": N_("Long-run multiplier"), "durbin_h": N_("Durbin's h"),
    "durbin_h_p_value": N_("P-value of Durbin's h"), "breusch_godfrey_p_value": N_("P-value of Breusch-Godfrey"),
    "test": N_("Test"), "statistic": N_("Statistic"), "verdict": N_("Verdict"), "zero_mean": N_("Zero mean"),
    "ljung_box": N_("Ljung-Box"), "normality": N_("Normality"), "breusch_pagan": N_("Breusch-Pagan"),
    "white": N_("White"), "goldfeld_quandt": N_("Goldfeld-Quandt"), "adf": N_("Dickey-Fuller"), "kpss": "KPSS",
    "s": N_("New extremes, s"), "d": N_("Highs less lows, d"), "t_s": N_("t of s"), "t_d": N_("t of d"),
    "p_variance": N_("P-value of a trend in variance"), "p_mean": N_("P-value of a trend in the mean"),
    "acf": N_("Autocorrelation"), "pacf": N_("Partial autocorrelation"), "bound": N_("Bound of chance"),
    "lagged_r": N_("Correlation with the lag"), "correlation": N_("Correlation"), "shift": N_("Shift"),
    "lags": N_("Lags"), "differences": N_("Differences"), "window": N_("Window"), "rank": N_("Rank"),
    "mse_alone": N_("Squared error alone"), "mse_joint": N_("Squared error with the cause"),
    "test_size": N_("Values held out"), "helps": N_("The cause helps"), "status": N_("Status"),
    "objective": N_("Objective"), "name": N_("Name"), "marginal": N_("Reduced cost or shadow price"),
    "coefficient_or_limit": N_("Coefficient or limit"), "allowable_increase": N_("Allowable increase"),
    "allowable_decrease": N_("Allowable decrease"), "probability": N_("Probability"), "cumulative": N_("Cumulative"),
    "from": N_("First number"), "to": N_("Last number"), "received": N_("Received"), "opening": N_("Opening stock"),
    "demand_draw": N_("Demand draw"), "demand": N_("Demand"), "sold": N_("Sold"), "closing": N_("Closing stock"),
    "lost": N_("Lost"), "ordered": N_("Ordered"), "lead_time_draw": N_("Lead-time draw"), "lead_time": N_("Lead time"),
    "total_cost": N_("Total cost"), "holding": N_("Holding"), "ordering": N_("Ordering"), "shortage": N_("Shortage"),
    "fill_rate": N_("Fill rate"), "runs": N_("Runs"), "order_quantity": N_("Order quantity"),
    "reorder_point": N_("Reorder point"), "lambda_max": N_("Largest eigenvalue"),
    "consistency_index": N_("Consistency index"), "consistency_ratio": N_("Consistency ratio"),
    "revise_row": N_("Revise the row"), "revise_column": N_("and the column"), "revise_from": N_("Judged as"),
    "revise_to": N_("Implied by the others"), "alternative": N_("Alternative"),
    "degrees_of_freedom": N_("Degrees of freedom"), "alpha": N_("Alpha"), "beta": N_("Beta"), "gamma": N_("Gamma"),
    "check": N_("Check against the history"), "structural_weight": N_("Weight of the structural models"),
    "noise_share": N_("Share of noise"), "walk_share": N_("Share of the random walk"),
    "rough_season_share": N_("Share of the rough season"), "smooth_season_share": N_("Share of the smooth season"),
    "slope_share": N_("Share of the slope"), "distribution": N_("Distribution"), "aic": "AIC",
    "distance": N_("Distance from the data"), "formula": N_("Formula"),
}  # fmt: skip

# Labels that end in a number.
NUMBERED = {
    "season_": N_("Season of {number}"),
    "component_": N_("Component {number}"),
    "percentile_": N_("Percentile {number}"),
    "parameter_": N_("Parameter {number}"),
    "lag_": N_("Lag {number}"),
    "X Variable ": N_("X Variable {number}"),
}

METHODS = {
    "combination": N_("Combination"),
    "ets": N_("Exponential smoothing"),
    "theta": N_("Theta"),
    "arima": N_("ARIMA"),
    "decomposition": N_("Classical decomposition"),
    "autoregression": N_("Autoregression"),
    "ssa": N_("Singular spectrum"),
    "seasonal_naive": N_("Seasonal naive"),
}

# What the cells under a label may hold, and what an option may be.
WORDS = (
    N_("additive"), N_("multiplicative"), N_("linear"), N_("hyperbolic"), N_("logarithmic"), N_("exponential"),
    N_("power"), N_("constant"), N_("always kept"), N_("optimal"), N_("variable"), N_("constraint"), N_("continuous"),
    N_("integer"), N_("binary"), N_("max"), N_("min"), N_("unit"), N_("period"), N_("geometric"), N_("eigenvector"),
    N_("ols"), N_("two-step"), N_("2sls"), N_("classical"), N_("robust"), N_("newey-west"), N_("best"),
    N_("mean of Theta, coarse Theta, damped trend and Holt-Winters"),
    N_("blend of Theta, damped trend, Holt-Winters and ridge autoregression"), N_("recent rate of intermittent demand"),
    N_("the last cycle repeated"), N_("the last value repeated"), N_("additive, linear trend"),
    N_("multiplicative, linear trend"), N_("linear trend"), N_("Bayesian average of structural models"),
    N_("blend of structural models, Theta, damped trend and Holt-Winters"), N_("the median of the recent values"),
    N_("passed"), N_("replaced, as it was far outside the recent range"),
    N_("replaced, as it was far from the last cycle"),
    N_("drawn toward the last cycle, as the latest rise may be a season"),
    N_("kept from falling, as the series never fell"), N_("kept from rising, as the series never rose"),
    N_("normal"), N_("lognormal"), N_("uniform"), N_("triangular"), N_("Poisson"),
)  # fmt: skip

# Sentences with figures or names in them.
PATTERNS = (
    N_("correlates at {r} with {other}, which is closer to y"),
    N_("p = {p} is above {alpha}"),
    N_("significant, p = {p}"),
    N_("unrelated to y: r = {r}"),
    N_("may be spurious: p = {p} once autocorrelation is allowed for"),
    N_("standard Theta, alpha {alpha}, drift {share} of the slope"),
    N_("optimized Theta, alpha {alpha}, drift {share} of the slope"),
    N_("window {window}, rank {rank}"),
    N_("Lower {level}"),
    N_("Upper {level}"),
)

TOOLPAK = (
    N_("SUMMARY OUTPUT"), N_("Regression Statistics"), N_("ANOVA"), N_("Regression"), N_("Residual"), N_("Total"),
    N_("Coefficients"), N_("t Stat"),
)  # fmt: skip
