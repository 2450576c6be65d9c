"""A trial of the Python that a spreadsheet starts: it loads each library, and calculates a function.

`doctor` runs this as a script, and reads one line of JSON. A damaged library may crash its process, so none is imported
at the top.
"""

import json
from importlib import import_module
from math import isclose

from xlforecast.errors import last_line
from xlforecast.version import __version__

# Each library as pip names it, and a module of it that loads its compiled parts.
LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy.optimize",
    "pandas": "pandas",
    "statsmodels": "statsmodels.tsa.stattools",
    "highspy": "highspy",
    "PuLP": "pulp",
    "formualizer": "formualizer",
    "python-calamine": "python_calamine",
    "openpyxl": "openpyxl",
    "XlsxWriter": "xlsxwriter",
    "threadpoolctl": "threadpoolctl",
}
# The line 2.5 + t, less 1.5 at odd steps and plus 1.5 at even ones, so its next value is 10. The limits need scipy.
TRIAL_FUNCTION = "SEASONAL_FORECAST"
TRIAL_ARGUMENTS = ((2.0, 6.0, 4.0, 8.0, 6.0, 10.0, 8.0, 12.0), 2.0, 1.0, "additive", 0.95)
_TRIAL_ANSWER = 10.0


def is_right(result: object) -> bool:
    """Whether the trial's result, a row or a table, starts with the known forecast."""
    while isinstance(result, list | tuple) and result:
        result = result[0]
    return isinstance(result, float) and isclose(result, _TRIAL_ANSWER, rel_tol=1e-9)


def broken_libraries() -> dict[str, str]:
    """Map each library that cannot be imported to the cause. One that only lacks another is left out."""
    broken: dict[str, str] = {}
    for library, module in LIBRARIES.items():
        try:
            import_module(module)
        except Exception as fault:
            cause = last_line(fault)
            if not any(name in str(fault) for name in broken):
                broken[library] = cause or type(fault).__name__
    return broken


def _findings() -> dict[str, object]:
    from importlib.metadata import PackageNotFoundError, version

    broken, result = broken_libraries(), None
    try:
        versions = {"xlforecast": __version__, "xlwings": version("xlwings")}
    except PackageNotFoundError as fault:
        versions, broken["xlwings"] = {"xlforecast": __version__}, str(fault)
    if not broken:
        from xlforecast.functions import evaluate

        result = evaluate(TRIAL_FUNCTION, [list(TRIAL_ARGUMENTS[0])], *TRIAL_ARGUMENTS[1:])
    return {"versions": versions, "broken": broken, "result": result}


if __name__ == "__main__":
    print(json.dumps(_findings(), default=str))
