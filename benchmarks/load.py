"""Day-ahead load forecasts for the last 365 days of load/kaliningrad.csv, under XLFORECAST_REFERENCE_DATA."""

import os
from pathlib import Path

from benchmarks.measure import verdict
from xlforecast.files.source import open_source
from xlforecast.reports import REPORTS

path = Path(os.environ["XLFORECAST_REFERENCE_DATA"], "load/kaliningrad.csv")
for drivers, target in (("temperature_forecast", 1.45), ("none", 1.7)):
    found = REPORTS["load"].build(open_source(path), {"drivers": drivers, "replay_days": 365}).results["replay"]
    print(f"Drivers: {drivers}. Naive, days back {found['naive_days_back']}: MAPE {found['naive_mape']:.2f}%")
    print(f"Within 2%: {found['within_2_percent']:.1%}. Within 5%: {found['within_5_percent']:.1%}")
    print(f"Inside the 95% limits: {found['coverage']:.1%}")
    verdict("MAPE, %", found["mape"], at_most=target)
    if drivers != "none":
        verdict("Hours within 5%, %", 100 * found["within_5_percent"], at_least=97)
