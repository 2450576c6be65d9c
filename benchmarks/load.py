"""Day-ahead load forecasts for the last 365 days of load/kaliningrad.csv, under XLFORECAST_REFERENCE_DATA.

Each day is forecast twice: from the midnight before it, and from 09:00 on the day before, as a buyer bids.
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.measure import verdict
from xlforecast.files.source import open_source
from xlforecast.reports import REPORTS

KALININGRAD = Path(os.environ["XLFORECAST_REFERENCE_DATA"], "load/kaliningrad.csv")


def replayed(path: Path, **options: object) -> dict:
    return REPORTS["load"].build(open_source(path), {"replay_days": 365, **options}).results["replay"]


def show(title: str, found: dict) -> None:
    print(title)
    for name, scores in (("ours", found), ("the same hour a week earlier", found["week_before"])):
        print(
            f"  {name}: MAPE {scores['mape']:.3f}%, within 2% {scores['within_2_percent']:.1%}, "
            f"within 5% {scores['within_5_percent']:.1%}"
        )
    energy, peak = found["energy"], found["peak"]
    print(f"  holidays: MAPE {found['holidays']['mape']:.2f}%")
    print(f"  energy: MAPE {energy['mape']:.2f}%; peak: MAPE {peak['mape']:.2f}%, right hour {peak['same_hour']:.0%}")
    print(
        f"  inside the 95% limits: hours {found['coverage']:.1%}, energy {energy['coverage']:.1%}, "
        f"peak {peak['coverage']:.1%}",
        flush=True,
    )


def main() -> None:
    from_midnight = replayed(KALININGRAD)
    show("From midnight", from_midnight)
    verdict("MAPE from midnight, %", from_midnight["mape"], at_most=1.20)
    table = pd.read_csv(KALININGRAD)
    last_morning = table.index[table["timestamp"].str.endswith("09:00")][-1]
    with TemporaryDirectory() as folder:
        table.loc[:last_morning].to_csv(morning := Path(folder, "morning.csv"), index=False)
        show("From 09:00 on the day before", replayed(morning, next_day=True))
    show("From midnight, with no temperature", replayed(KALININGRAD, drivers="none"))


if __name__ == "__main__":
    main()
