"""Reading a large text file a column at a time, with pandas. Its first lines have already shown its layout."""

import io
import re
from collections.abc import Sequence

import numpy as np

# Numbers that pandas reads as we would. A leading zero makes a code, which stays text.
_PLAIN = {mark: re.compile(rf"(?:-?(?:0|[1-9]\d{{0,14}})(?:[{mark}]\d+)?(?:[eE][+-]?\d+)?)?") for mark in ".,"}


def plain_columns(sample: Sequence[Sequence[str]], mark: str | None) -> list[bool]:
    """Which columns may be left to pandas. With no known decimal mark, only those of whole numbers."""
    pattern = _PLAIN[mark or "."]
    return [all(pattern.fullmatch(cell) and (mark or "." not in cell) for cell in cells) for cells in sample]


def read_columns(
    text: str, delimiter: str, skipped: int, plain: list[bool], mark: str | None
) -> list[np.ndarray] | None:
    """The columns below the skipped lines: floats where they are plain, and else text. None if the file is ragged."""
    import pandas

    def parse(numeric: list[bool]) -> "pandas.DataFrame":
        return pandas.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            header=None,
            names=range(len(numeric)),
            index_col=False,
            skiprows=skipped,
            skip_blank_lines=False,
            skipinitialspace=True,
            dtype={index: float if is_plain else object for index, is_plain in enumerate(numeric)},
            decimal=mark or ".",
            keep_default_na=False,
            na_values={index: [""] for index, is_plain in enumerate(numeric) if is_plain},
        )

    # Further down, a plain column may hold a word after all.
    for numeric in (plain, [False] * len(plain)):
        try:
            frame = parse(numeric)
        except pandas.errors.ParserError:
            return None
        except ValueError:
            continue
        columns = [frame[index].to_numpy() for index in frame]
        # 1.234 among whole numbers may have a thousands separator.
        if mark or not any((np.nan_to_num(column) % 1).any() for column in columns if column.dtype != object):
            return columns
    return None
