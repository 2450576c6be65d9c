"""How often each report's conclusion asserts something about independent noise."""

import re
from datetime import datetime

import numpy as np

from benchmarks.calibration import series
from xlforecast import Refusal
from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.files.source import Source
from xlforecast.i18n import language
from xlforecast.reports import REPORTS

_ASSERTS = re.compile(
    r"trend (rises|falls)|peak of the|peak changes|anomal|One unit more|helps to forecast|^y(\(t\))? ="
)
_RETRACTS = re.compile("by chance. Do not rely|could well be chance")

# The report, its options, the rows and the factors.
CASES = {
    **{f"seasonal, {count}": ("seasonal", {}, count, 0) for count in (24, 48, 120)},
    "ar, 40": ("ar", {}, 40, 0),
    **{f"ar with a factor, {count}": ("ar", {"factor": "x1"}, count, 1) for count in (15, 60)},
    **{f"regression on 5 factors, {count}": ("regression", {}, count, 5) for count in (20, 100)},
    "factors, 3 of them, 60": ("factors", {}, 60, 3),
    "causality, 3 causes, 60": ("causality", {}, 60, 3),
}


def noise_file(rng, count, factors):
    rows = [["month", "y", *(f"x{number + 1}" for number in range(factors))]]
    for month in range(count):
        rows.append([datetime(2000 + month // 12, month % 12 + 1, 1), *series.noise(rng, 1 + factors).tolist()])
    return Source("noise", [Sheet("noise", rows)], ReadOptions())


def _asserts(kind, options, source):
    try:
        with language("en"):
            sentences = [finding.text for finding in REPORTS[kind].build(source, options | {"column": "y"}).conclusion]
    except Refusal as reason:
        if "No factor is related" not in str(reason):
            raise
        return False
    # An equation claims nothing if the same conclusion calls it chance.
    is_retracted = any(map(_RETRACTS.search, sentences))
    return any(_ASSERTS.search(text) and not (is_retracted and text.startswith("y")) for text in sentences)


def false_claims(name, trials):
    kind, options, count, factors = CASES[name]
    sources = (noise_file(np.random.default_rng([seed, *name.encode()]), count, factors) for seed in range(trials))
    return np.mean([_asserts(kind, options, source) for source in sources])
