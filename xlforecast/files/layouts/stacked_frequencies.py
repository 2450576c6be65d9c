"""Years, quarters and months in one column, stacked or interleaved. One frequency is the series."""

from dataclasses import replace

import numpy as np

from xlforecast.files.layouts.cell_kinds import Kind, rough_numbers
from xlforecast.files.layouts.table import Reading
from xlforecast.i18n import N_, _

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_NAMES = {1: N_("months"), 3: N_("quarters"), 6: N_("half-years"), 12: N_("years")}


def offer(reading: Reading, by: str | None) -> Reading | None:
    """Its evidence is labels of time that cover different spans. The commonest is taken, or the one asked for."""
    table, axis = reading.table, reading.table.axis
    if axis is None or axis.months_covered is None:
        return None
    measures = [i for i, kind in enumerate(table.kinds) if kind == Kind.NUMBER and i not in axis.columns]
    has_number = np.zeros(len(table), bool)
    for index in measures:
        has_number |= np.isfinite(rough_numbers(table.columns[index]))
    counts = np.bincount(axis.months_covered[axis.is_dated & has_number], minlength=13)
    asked = _MONTHS_IN.get(by or "", 0)
    chosen = asked if asked and counts[asked] else int(counts.argmax())
    kept = (axis.months_covered == chosen) | ~axis.is_dated
    if kept.all() or not counts.any():
        return None
    table = table.with_records(kept)
    if left_out := int(counts.sum() - counts[chosen]):
        table.notes.warn(
            _(
                "The table mixes years, quarters or months. Its {periods} were read. Other records: {count}.",
                periods=_(_NAMES.get(chosen, _NAMES[1])),
                count=left_out,
            )
        )
    return replace(reading, layout="stacked_frequencies", table=table)
