"""The bundled data that the templates start with."""

from xlforecast.cells.dates import is_date, read_date
from xlforecast.cells.numbers import read_number
from xlforecast.cells.values import Cell, Rows
from xlforecast.files.source import bundled
from xlforecast.i18n import N_, _

_NAMES = {
    "consumption": N_("consumption"), "profit": N_("profit"), "sales": N_("sales"), "time": N_("time"),
    "advertising": N_("advertising"), "price": N_("price"), "competitor_price": N_("competitor's price"),
    "spending_index": N_("spending index"), "month": N_("month"), "kwh": N_("kWh"), "date": N_("date"),
    "close": N_("closing price"), "freight": N_("freight"), "coal": N_("coal"), "generation": N_("generation"),
    "flow": N_("flow"), "level": N_("water level"), "wind": N_("wind"), "timestamp": N_("hour"), "load": N_("load"),
    "temperature": N_("temperature"), "demand": N_("demand"), "frequency": N_("frequency"), "weeks": N_("weeks"),
    "probability": N_("probability"), "demand_draw": N_("demand"), "lead_time_draw": N_("lead time"),
    "criterion": N_("criterion"), "cycle_length": N_("cycle length"), "horizon": N_("horizon"),
    "many_factors": N_("many factors"), "correlation": N_("correlation"), "determination": N_("determination"),
    "autocorrelation": N_("autocorrelation"), "seasonality": N_("seasonality"), "inertia": N_("inertia"),
    "regression_assumptions": N_("assumptions"),
}  # fmt: skip


def sample(name: str) -> Rows:
    """A bundled file's cells, as numbers and dates, with its names in the template's language."""

    def typed(cell: str) -> Cell:
        if cell in _NAMES:
            return _(_NAMES[cell])
        number = read_number(cell, {"."})
        return number if number is not None else read_date(cell) if is_date(cell) else cell or None

    return [list(map(typed, row)) for row in bundled(name).sheets[0].rows]
