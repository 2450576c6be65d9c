"""A million synthetic order lines gathered by month and product, against pandas. Each in a process of its own."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import in_new_process, verdict

LINES, PRODUCTS, DAYS, REPEATS = 1_000_000, 200, 3 * 365, 3

OURS = """
from pathlib import Path
from xlforecast.batch.splitting import read_records, split
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import open_source
jobs, _ = split(read_records(open_source(Path({path!r}), ReadOptions(by="month")), None), None, None)
assert len(jobs) == {products} and abs(sum(sum(job.cells) for job in jobs) / {total} - 1) < 1e-9
"""
PANDAS = """
import pandas
orders = pandas.read_csv({path!r}, parse_dates=["date"])
sums = orders.groupby(["product", orders["date"].dt.to_period("M")])["amount"].sum()
assert abs(sums.sum() / {total} - 1) < 1e-9
"""


def write_orders(path: Path, unit: str) -> float:
    """Dated to the day or to the second. Returns the sum of the amounts."""
    random = np.random.default_rng(0)
    moments = np.datetime64("2021-01-01", "s") + np.sort(random.integers(DAYS * 86400, size=LINES))
    dates = np.char.replace(np.datetime_as_string(moments, unit), "T", " ").tolist()
    products, customers = random.integers(PRODUCTS, size=LINES).tolist(), random.integers(20_000, size=LINES).tolist()
    quantities, amounts = random.integers(1, 9, LINES).tolist(), random.gamma(2, 60, LINES).round(2)
    with path.open("w") as stream:
        stream.write("order,date,customer,product,quantity,amount\n")
        lines = zip(dates, customers, products, quantities, amounts.tolist(), strict=True)
        stream.writelines(f"A{n},{d},C{c},Product {p},{q},{a}\n" for n, (d, c, p, q, a) in enumerate(lines))
    return float(amounts.sum())


for unit, dated in (("D", "dates"), ("s", "timestamps")):
    with TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        fields = {"path": str(path), "products": PRODUCTS, "total": write_orders(path, unit)}
        runs = [[in_new_process(code.format(**fields)) for code in (OURS, PANDAS)] for _ in range(REPEATS)]
    (seconds, megabytes), (peer_seconds, peer_megabytes) = (min(turns) for turns in zip(*runs, strict=True))
    print(f"With {dated}: {seconds:.1f} s, {megabytes:.0f} MB; pandas {peer_seconds:.1f} s, {peer_megabytes:.0f} MB")
    verdict("Time over pandas'", seconds / peer_seconds, at_most=3)
    verdict("Megabytes", megabytes, at_most=1000)
