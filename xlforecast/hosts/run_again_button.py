"""The Run again button, on whichever kind of report is the active sheet."""

from typing import Any

from xlforecast.cells.areas import Area
from xlforecast.hosts.host import Host
from xlforecast.hosts.report_buttons import run_again
from xlforecast.hosts.simulate_button import simulate_again
from xlforecast.hosts.simulation_settings import read_simulation_settings
from xlforecast.hosts.solve_button import solve_again
from xlforecast.hosts.solver_settings import read_solve_request

# The settings of a solution and of a simulation stand right below the conclusion.
_SETTINGS_END_BY_ROW = 80


def repeat_report(host: Host, answers: dict[str, Any]) -> None:
    rows = host.read(Area(host.active_sheet(), 0, 0, _SETTINGS_END_BY_ROW, 2))
    if request := read_solve_request(rows):
        solve_again(host, request, answers)
    elif (typed := read_simulation_settings(rows)) is not None:
        simulate_again(host, typed | answers)
    else:
        run_again(host, answers)
