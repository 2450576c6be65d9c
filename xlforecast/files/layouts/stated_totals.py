"""Checking a reading against the totals that the file itself states."""

from collections.abc import Callable, Sequence

import numpy as np

from xlforecast.files.notes import Notes, first_few
from xlforecast.i18n import _

_MOST_TOTALS = 300
# Totals are often shown rounded, or worked out from figures that were more exact than those shown.
_RELATIVE_TOLERANCE = 1e-3
_HALF_A_UNIT = 0.5


def check_totals(
    columns: Sequence[np.ndarray],
    is_total: np.ndarray,
    must_agree: np.ndarray,
    place: Callable[[int], str],
    notes: Notes,
) -> None:
    """Say which totals equal a run of the records beside them, and warn of one that `must_agree` and does not.

    `columns` hold the numbers of records and totals together, in the sheet's order.
    """
    totals = np.flatnonzero(is_total)
    if not len(columns) or not 0 < len(totals) <= _MOST_TOTALS:
        return
    stated = np.array([np.nan_to_num(column[totals]) != 0 for column in columns])
    agreeing = np.array([_agree(column, is_total) for column in columns]) & stated
    # One column is enough, since the others may hold prices, shares or closing stocks.
    agrees = agreeing.any(axis=0)
    if agrees.any():
        _note_agreement(first_few(totals[agrees].tolist(), place), notes)
    if len(wrong := totals[~agrees & stated.any(axis=0) & must_agree[totals]]):
        _warn_of_disagreement(first_few(wrong.tolist(), place), notes)


def check_grand_total(
    parts: Sequence[np.ndarray], totals: Sequence[np.ndarray], place: str, notes: Notes
) -> list[bool]:
    """Return, for each measure, whether its series add up to the file's total in every period. Warn if none does.

    For each measure, `parts` has a row for each series, and `totals` has the stated total.
    """

    def agrees(series: np.ndarray, total: np.ndarray) -> bool:
        stated = np.isfinite(total)
        sums, rounding = np.nansum(series, axis=0)[stated], _HALF_A_UNIT * np.sqrt(len(series))
        return bool(stated.any()) and np.allclose(sums, total[stated], rtol=_RELATIVE_TOLERANCE, atol=rounding)

    agreeing = list(map(agrees, parts, totals))
    (_note_agreement if any(agreeing) else _warn_of_disagreement)(place, notes)
    return agreeing


def _note_agreement(places: str, notes: Notes) -> None:
    notes.note(_("The records add up to the file's own totals: {places}.", places=places))


def _warn_of_disagreement(places: str, notes: Notes) -> None:
    text = _(
        "The records do not add up to the file's own total in {places}. Check that none is missing or counted twice.",
        places=places,
    )
    notes.warn(text)


def _agree(column: np.ndarray, is_total: np.ndarray) -> np.ndarray:
    """For each total, whether it is the sum or the mean of the records between it and another total or an end."""
    totals = np.flatnonzero(is_total)
    values = np.where(is_total, 0, np.nan_to_num(column))
    edges = np.concatenate([[0], totals, [len(column)]])

    def between(numbers: np.ndarray) -> np.ndarray:
        before = np.concatenate([[0], np.cumsum(numbers)])
        forward = edges[None, :] > totals[:, None]
        return (before[edges][None, :] - before[totals][:, None]) * np.where(forward, 1, -1)

    counts = between(~is_total & np.isfinite(column))
    sums = between(values)
    # An order's value that is repeated on its lines counts once in the file's total.
    once = between(np.where(np.diff(values, prepend=np.nan) == 0, 0, values))
    stated = column[totals][:, None]
    tolerance = _RELATIVE_TOLERANCE * np.abs(stated) + _HALF_A_UNIT * (np.abs(stated) > 1 / _RELATIVE_TOLERANCE / 10)
    is_near = [np.abs(stated - found) <= tolerance for found in (sums, once, sums / np.maximum(counts, 1))]
    return np.asarray((np.any(is_near, axis=0) & (counts > 0)).any(axis=1))
