"""Reports' options, and the choices of how to read data, as a button's user sees them."""

from xlforecast.files.advice import SETTING_LABELS
from xlforecast.files.series.gathering import AGGREGATES
from xlforecast.files.series.periods import PERIODS
from xlforecast.files.sheet import ALL_SHEETS
from xlforecast.i18n import N_

THIS_SHEET = "this"

OPTION_LABELS = SETTING_LABELS | {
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
}  # fmt: skip

READING_CHOICES: dict[str, tuple[str, ...]] = {
    "dates": ("dmy", "mdy", "ignore"),
    "gaps": ("fill", "zero", "skip"),
    "by": tuple(PERIODS),
    "aggregate": tuple(AGGREGATES),
    "decimal": ("comma", "point"),
    "where": (),
    "date_column": (),
    "sheet": (ALL_SHEETS, THIS_SHEET),
}
