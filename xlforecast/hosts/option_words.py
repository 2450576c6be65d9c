"""Reports' options, and the choices of how to read data, as a button's user sees them."""

from xlforecast.files.series.gathering import AGGREGATES
from xlforecast.files.series.periods import PERIODS
from xlforecast.files.series.selecting import EVERY
from xlforecast.i18n import N_, _

OPTION_LABELS = {
    "range": N_("Data"), "column": N_("Column"), "series": N_("Names of the series"),
    "period": N_("Seasons in a cycle"), "horizon": N_("Horizon"), "method": N_("Method"), "model": N_("Model"),
    "weights": N_("Weights"), "level": N_("Confidence level"), "drivers": N_("Drivers"),
    "keep_outliers": N_("Keep outliers"), "holidays": N_("Holidays"), "replay_days": N_("Days to replay"),
    "replace_anomalies": N_("Replace anomalies"), "threshold": N_("Irwin's threshold"), "factors": N_("Factors"),
    "factor": N_("Factor"), "select": N_("Choose factors"), "intercept": N_("With an intercept"),
    "alpha": N_("Significance level"), "max_correlation": N_("Largest correlation"), "errors": N_("Standard errors"),
    "order": N_("Order"), "lag": N_("Lag"), "sense": N_("Goal"), "integer": N_("Whole numbers"), "solver": N_("Solver"),
    "time_limit": N_("Time limit"), "lead_time": N_("Lead time"), "initial_stock": N_("Opening stock"),
    "order_quantity": N_("Order quantity today"), "reorder_point": N_("Reorder point today"), "periods": N_("Periods"),
    "holding_cost": N_("Holding cost"), "order_cost": N_("Order cost"), "shortage_cost": N_("Shortage cost"),
    "shortage_basis": N_("Shortage is charged per"), "min_fill_rate": N_("Least fill rate"), "runs": N_("Runs"),
    "seed": N_("Seed"), "external": N_("External series"), "control": N_("Control series"), "goal": N_("Goal series"),
    "test_size": N_("Values held out"), "dates": N_("Dates"), "gaps": N_("Gaps"), "by": N_("Gather by"),
    "aggregate": N_("How to gather"), "decimal": N_("Decimal mark"), "where": N_("Only the records with"),
    "next_day": N_("The next calendar day"), "country": N_("Country"),
}  # fmt: skip

READING_CHOICES: dict[str, tuple[str, ...]] = {
    "dates": ("dmy", "mdy", "ignore"),
    "gaps": ("fill", "zero", "skip"),
    "by": tuple(PERIODS),
    "aggregate": tuple(AGGREGATES),
    "decimal": ("comma", "point"),
    "where": (),
}

_CHOICE_LABELS = {
    ("dates", "dmy"): N_("Day first"),
    ("dates", "mdy"): N_("Month first"),
    ("dates", "ignore"): N_("Ignore the dates"),
    ("gaps", "fill"): N_("Fill the gaps by interpolation"),
    ("gaps", "zero"): N_("Count them as 0"),
    ("gaps", "skip"): N_("Skip them"),
    ("by", "day"): N_("Days"),
    ("by", "week"): N_("Weeks"),
    ("by", "month"): N_("Months"),
    ("by", "quarter"): N_("Quarters"),
    ("by", "year"): N_("Years"),
    ("aggregate", "sum"): N_("Add them up"),
    ("aggregate", "mean"): N_("Average them"),
    ("aggregate", "last"): N_("Take the last"),
    ("aggregate", "count"): N_("Count them"),
    ("decimal", "comma"): N_("The comma"),
    ("decimal", "point"): N_("The point"),
    ("next_day", "yes"): N_("The next calendar day"),
    ("next_day", "no"): N_("The next 24 hours"),
}


def choice_label(option: str, choice: str) -> str:
    if option == "where" and choice.endswith("=" + EVERY):
        return _("All of them together")
    return _(label) if (label := _CHOICE_LABELS.get((option, choice))) else choice
