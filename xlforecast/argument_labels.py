"""The names of arguments and options in plain words.

A formula's arguments have English names in every language. A message that is about one starts with its name, and in
another language the plain words go first, as in "Значения (values): ...".
"""

import re

from xlforecast.i18n import N_, _, current_language

ARGUMENT_LABELS = {
    "period": N_("Seasons in a cycle"), "horizon": N_("Horizon"), "method": N_("Method"), "model": N_("Model"),
    "weights": N_("Weights"), "level": N_("Confidence level"), "drivers": N_("Drivers"),
    "keep_outliers": N_("Keep outliers"), "holidays": N_("Holidays"), "replay_days": N_("Days to replay"),
    "replace_anomalies": N_("Replace anomalies"), "threshold": N_("Irwin's threshold"), "factors": N_("Factors"),
    "factor": N_("Factor"), "select": N_("Choose factors"), "intercept": N_("With an intercept"),
    "alpha": N_("Significance level"), "max_correlation": N_("Largest correlation"),
    "order": N_("Order"), "lag": N_("Lag"), "sense": N_("Goal"), "integer": N_("Whole numbers"), "solver": N_("Solver"),
    "time_limit": N_("Time limit"), "lead_time": N_("Lead time"), "initial_stock": N_("Opening stock"),
    "order_quantity": N_("Order quantity today"), "reorder_point": N_("Reorder point today"), "periods": N_("Periods"),
    "holding_cost": N_("Holding cost"), "order_cost": N_("Order cost"), "shortage_cost": N_("Shortage cost"),
    "shortage_basis": N_("Shortage is charged per"), "min_fill_rate": N_("Least fill rate"), "runs": N_("Runs"),
    "seed": N_("Seed"), "external": N_("External series"), "control": N_("Control series"), "goal": N_("Goal series"),
    "test_size": N_("Values held out"), "next_day": N_("The next calendar day"), "country": N_("Country"),
    "actual": N_("Actual"), "aggregation": N_("How to gather"), "at": N_("Probability"), "beta": N_("Beta"),
    "cause": N_("The possible cause"), "centered": N_("Centring"), "chance": N_("Probability"), "column": N_("Column"),
    "comparisons": N_("Pairwise comparisons"), "correlations": N_("Correlations"), "costs": N_("Costs"),
    "data": N_("Data"), "data_completion": N_("Gaps"), "dates": N_("Dates"), "demand": N_("Demand"),
    "distribution": N_("Distribution"), "draws": N_("Random numbers"), "effect": N_("The possible effect"),
    "export": N_("File to export"), "forecast": N_("Forecast"), "forgetting": N_("Forgetting factor"),
    "frequency": N_("Step of time"), "gamma": N_("Gamma"), "high": N_("Highest"), "history": N_("History"),
    "how": N_("Method"), "lags": N_("Lags"), "language": N_("Language"), "likely": N_("Likeliest"),
    "limits": N_("Right-hand sides"), "load": N_("Load"), "low": N_("Lowest"), "lower": N_("Lower limit"),
    "lower_is_better": N_("Lower is better"), "matrix": N_("Matrix"), "max_lag": N_("Largest lag"),
    "mean": N_("Mean"), "new_x": N_("New values of the factors"), "objective": N_("Objective"), "rank": N_("Rank"),
    "relations": N_("Signs of the constraints"), "residuals": N_("Residuals"), "result": N_("Output"),
    "scores": N_("Scores"), "sd": N_("Standard deviation"), "seasonality": N_("Seasons in a cycle"),
    "supply": N_("Supply"), "target": N_("Target"), "target_dates": N_("Dates to forecast"), "timeline": N_("Dates"),
    "timestamps": N_("Date and time"), "trend": N_("Trend"), "trials": N_("Trials"),
    "types": N_("Types of the variables"),
    "upper": N_("Upper limit"), "values": N_("Values"), "window": N_("Window"), "x": N_("Factors"),
    "y": N_("Dependent variable"), "errors": N_("Standard errors"),
}  # fmt: skip

_LEADING_NAME = re.compile(r"[a-z_]+(?=: )")


def with_plain_argument(message: str) -> str:
    """Put the plain words for an argument before its name, if the message starts with one and is not in English."""
    found = _LEADING_NAME.match(message)
    if not found or found[0] not in ARGUMENT_LABELS or current_language() == "en":
        return message
    return f"{_(ARGUMENT_LABELS[found[0]])} ({found[0]}){message[found.end() :]}"
