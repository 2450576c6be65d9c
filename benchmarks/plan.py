"""The demand plan on rolling origins: new items, the limits of groups, and the service level.

It reads catalogue/retail.csv and series/carparts.jsonl.gz, under XLFORECAST_REFERENCE_DATA.
"""

import gzip
import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import verdict
from xlforecast.files.source import open_source
from xlforecast.planning.planning import Plan, PlanOptions, make_plan

REFERENCE = Path(os.environ["XLFORECAST_REFERENCE_DATA"])
HORIZON = 12


def planned(table: pd.DataFrame, **options: object) -> Plan:
    """Plan a table that has a row for each item, its labels as the index, and a column for each month."""
    long = table.rename_axis(columns="Month").stack().dropna().rename("Units").reset_index()
    with TemporaryDirectory() as folder:
        long.to_csv(path := Path(folder, "catalogue.csv"), index=False)
        return make_plan(open_source(path), PlanOptions(HORIZON, series=",".join(table.index.names), **options))


def actual_of(plan: Plan, table: pd.DataFrame, origin: int) -> np.ndarray:
    rows = {" / ".join(np.atleast_1d(labels)): row for labels, row in zip(table.index, table.to_numpy(), strict=True)}
    return np.array([rows[item.name][origin : origin + HORIZON] for item in plan.items])


def retail() -> pd.DataFrame:
    long = pd.read_csv(REFERENCE / "catalogue/retail.csv")
    return long.pivot_table("Turnover", ["State", "Group", "Industry"], "Month").dropna()


def car_parts(every: int = 4) -> pd.DataFrame:
    with gzip.open(REFERENCE / "series/carparts.jsonl.gz") as lines:
        rows = [part["history"] + part["future"] for part in map(json.loads, lines)][::every]
    months = pd.date_range("1998-01-01", periods=len(rows[0]), freq="MS").strftime("%Y-%m-%d")
    # The groups are synthetic: the source has none.
    labels = [(f"shelf {index % 20}", f"part {index}") for index in range(len(rows))]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(labels, names=["Shelf", "Part"]), months)


def new_items(table: pd.DataFrame, age: int, origins: list[int]) -> float:
    """Cut one state's items at a time to so many months, and return their sMAPE."""
    errors = []
    for origin in origins:
        for state in table.index.unique("State"):
            known = table.iloc[:, max(0, origin - 48) : origin].copy()
            known.loc[state, known.columns[:-age]] = np.nan
            plan = planned(known)
            is_new = np.array(plan.labels["State"]) == state
            actual, forecast = actual_of(plan, table, origin)[is_new], plan.forecast.mean[is_new]
            errors += list(200 * np.abs(actual - forecast) / (actual + forecast))
    return float(np.mean(errors))


def rolling(name: str, table: pd.DataFrame, origins: list[int], lead_times: list[int]) -> None:
    inside, served = [], []
    for origin, lead_time in zip(origins, np.resize(lead_times, len(origins)).tolist(), strict=True):
        plan = planned(table.iloc[:, :origin], lead_time=lead_time)
        actual = actual_of(plan, table, origin)
        for group in (plan.total, *plan.groups):
            sums, steps = actual[group.members].sum(axis=0), slice(actual.shape[1])
            inside += list((group.forecast.lower[steps] <= sums) & (sums <= group.forecast.upper[steps]))
        served += list(actual[:, :lead_time].sum(axis=1) <= plan.reorder_points)
    verdict(f"{name}: groups inside their 95% limits, %", 100 * np.mean(inside), at_least=90, at_most=98)
    verdict(f"{name}: a 95% service level is met, %", 100 * np.mean(served), at_least=92, at_most=98)


if __name__ == "__main__":
    verdict("Retail, new items of 8 months: sMAPE", new_items(retail(), 8, [120, 126, 132]), at_most=8)
    rolling("Retail", retail(), list(range(48, 133, 7)), [1, 2, 3, 6])
    rolling("Car parts", car_parts(), [24, 29, 34, 39], [1, 2, 3, 6])
