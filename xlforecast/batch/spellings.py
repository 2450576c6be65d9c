"""Joining the names of one series that were typed in several ways."""

import unicodedata
from dataclasses import replace

import numpy as np

from xlforecast.files.series.dataset import Dataset
from xlforecast.i18n import _, listed


def join_spellings(data: Dataset, keys: list[str], times: np.ndarray | None = None) -> None:
    """North and NORTH are one series, unless they share one of the `times`: then they are codes that differ by case."""
    coded = {key: data.table.labels(key) for key in keys}
    for key, (codes, names) in coded.items():
        spellings: dict[str, list[int]] = {}
        for code, name in enumerate(names):
            spellings.setdefault(" ".join(unicodedata.normalize("NFKC", name).casefold().split()), []).append(code)
        usual = list(names)
        for alike in (alike for alike in spellings.values() if len(alike) > 1):
            rows = np.flatnonzero(np.isin(codes, alike))
            places = (
                [times[rows], *(coded[other][0][rows] for other in keys if other != key)] if times is not None else []
            )
            if not places or len(set(zip(*(place.tolist() for place in places), strict=True))) == len(rows):
                commonest = names[int(np.bincount(codes[rows]).argmax())]
                for code in alike:
                    usual[code] = commonest
                data.warn(_("Read as one series: {names}.", names=listed([names[code] for code in alike])))
        if usual != names:
            columns = list(data.table.columns)
            columns[data.table.names.index(key)] = [usual[code] for code in codes.tolist()]
            data.table = replace(data.table, columns=columns)
