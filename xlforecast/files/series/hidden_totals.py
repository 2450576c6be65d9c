"""Records that are totals, though no word says so: a country among its regions, or an order's own line."""

import numpy as np

from xlforecast.files.layouts import words
from xlforecast.files.layouts.hierarchy import find_totals, totals_to_skip
from xlforecast.files.layouts.kinds import Kind, rough_numbers
from xlforecast.files.layouts.measures import Measure, measure_named
from xlforecast.files.layouts.table import Table
from xlforecast.files.notes import Notes
from xlforecast.files.series.samples import latest_records
from xlforecast.i18n import _, listed

_MOST_COLUMNS = 30
_MOST_MEASURES = 2
_MOST_LABELS = 2000
_DATES_COMPARED = 60
_FEWEST_DATES = 3
_SHARE_OF_DATES = 0.9


def without_hidden_totals(table: Table, settled: set[str], notes: Notes) -> Table:
    """Leave out the records whose label, or whose blank, marks them as the sum of the others on each date."""
    if table.axis is None or not table.axis.repeats:
        return table
    amounts = [name for name in table.measures if not words.IDENTIFIER.match(name)]
    amounts = sorted((name for name in amounts if measure_named(name) < Measure.LEVEL), key=measure_named)
    sample = latest_records(table)
    for name in [name for name in table.names_of(Kind.TEXT, Kind.NUMBER) if name not in settled][:_MOST_COLUMNS]:
        labels = next(filter(None, (_total_labels(sample, name, a) for a in amounts[:_MOST_MEASURES] if a != name)), [])
        if not labels:
            continue
        codes, known = table.labels(name)
        is_total = np.isin(codes, [known.index(label) for label in labels])
        text = _(
            'Skipped as totals, being the sum of other records on each date: {labels} in "{name}" ({count}).',
            labels=listed([f'"{label}"' if label else _("a blank") for label in labels]),
            name=name,
            count=int(is_total.sum()),
        )
        notes.note(text)
        table = table.with_records(~is_total)
        sample = latest_records(table)
    return table


def _total_labels(sample: Table, name: str, amount: str) -> list[str]:
    assert sample.axis
    dates = sample.axis.distinct.searchsorted(sample.axis.stamps)
    values = np.nan_to_num(rough_numbers(sample.cells(amount)))
    if name in sample.measures and not words.IDENTIFIER.match(name):
        codes, labels = np.isfinite(rough_numbers(sample.cells(name))).astype(int), ["", "#"]
    else:
        codes, labels = sample.labels(name)
    markers = [""] * ("" in labels) if len(labels) > 2 else labels
    for label in [label for label in markers if label != "#"]:
        if _mirrors_the_rest(codes == labels.index(label), dates, values):
            return [label]
    if not 2 < len(labels) <= _MOST_LABELS:
        return []
    count = min(_DATES_COMPARED, len(sample.axis.distinct))
    sums = np.bincount(codes * count + dates % count, values, len(labels) * count).reshape(-1, count)
    return [labels[total] for total in totals_to_skip(find_totals(sums, labels), labels)]


def _mirrors_the_rest(is_marked: np.ndarray, dates: np.ndarray, values: np.ndarray) -> bool:
    """Whether the marked records are fewer than the others, and come to the same on nearly every date."""
    own, rest = (np.bincount(dates, values * mask) for mask in (is_marked, ~is_marked))
    telling = (own != 0) | (rest != 0)
    if 2 * is_marked.sum() >= len(is_marked) or len(np.unique(own[telling])) < _FEWEST_DATES:
        return False
    return bool(np.isclose(own, rest, rtol=1e-3)[telling].mean() >= _SHARE_OF_DATES)
