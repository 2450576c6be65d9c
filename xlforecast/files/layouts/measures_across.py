"""Several measures laid across under each date, as accounting systems report: a quantity and a sum for each month.

The measures may also stand above the dates, each over a run of them. Either way the table is read as a long one, with
a record for each row and date, and a column for each measure.
"""

from dataclasses import replace

import numpy as np

from xlforecast.cells.values import Cell, label
from xlforecast.files.layouts import words
from xlforecast.files.layouts.across import first_line_of_time
from xlforecast.files.layouts.axis import Axis, find_axis
from xlforecast.files.layouts.axis.model import filled_down
from xlforecast.files.layouts.axis.written import season_of
from xlforecast.files.layouts.block import Block, per_line
from xlforecast.files.layouts.blocks import FEWEST_DATES
from xlforecast.files.layouts.hierarchy import find_totals, group_names, sparsely_labelled, totals_to_skip
from xlforecast.files.layouts.kinds import Cells, Kind, kinds_of, rough_numbers, taken
from xlforecast.files.layouts.stated_totals import check_grand_total, check_totals
from xlforecast.files.layouts.table import Reading, Table, distinct
from xlforecast.files.notes import Notes, first_few
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _

# Years, quarters, months and measures.
_MOST_HEADER_LINES = 4
_SHARE_OF_FULL_GRID = 0.7


def offer(block: Block, options: ReadOptions) -> Reading | None:
    """Its evidence is a line of names that repeat, and that with the dates tell each column from the others."""
    if block.width < 2 * FEWEST_DATES or (start := first_line_of_time(block)) is None:
        return None
    for line in (*range(start + 1, min(start + _MOST_HEADER_LINES, block.height - 1)), start - 1):
        if line < 0 or not block.texts[line].any() or block.numbers[line].any():
            continue
        if (found := _dated_columns(block, start, line, options)) is not None:
            return _reading(block, min(start, line), *found, options)
    return None


def _dated_columns(
    block: Block, start: int, line: int, options: ReadOptions
) -> tuple[int, Axis, dict[str, list[int]], dict[str, int]] | None:
    """The first line of data, each column's date, each measure's dated columns, and its column of totals."""
    names = [label(cell) for cell in block.rows[line]]
    if line < start:
        names = [names[column] for column in filled_down(block.filled[line])]
    headers = list(range(start, line)) if line > start else [start]
    if line < start and block.texts[start + 1 : start + 2].sum() >= FEWEST_DATES:
        headers.append(start + 1)
    first = max(line, headers[-1]) + 1
    if len(set(names) - {""}) < 2 or sum(season_of(name) is not None for name in names) >= FEWEST_DATES:
        return None
    if not block.numbers[first:].any():
        return None
    # A merged heading is written in its first column only. A row of ones stands for the data.
    sources = filled_down(per_line(block.filled[headers].T))
    rows = [[*(block.rows[header][source] for header in headers), 1.0] for source in sources.tolist()]
    axis = find_axis(Block(rows, kinds_of(rows), block.left, block.top, is_turned=True), options.date_order)
    if axis is None or len(axis.distinct) < FEWEST_DATES or not axis.repeats:
        return None
    is_dated = axis.is_dated & block.filled[first:].any(axis=0) if line < start else axis.is_dated
    if axis.months_covered is not None:
        is_dated = is_dated & (axis.months_covered == axis.months_covered[is_dated].min())
    measures: dict[str, list[int]] = {}
    totals = {}
    for column, name in enumerate(names):
        if name and is_dated[column]:
            measures.setdefault(name, []).append(column)
        elif any(map(words.is_bare_sum, rows[column])):
            totals[name] = column
    measures = {
        name: sorted(columns, key=axis.stamps.__getitem__)
        for name, columns in measures.items()
        if len(columns) >= FEWEST_DATES
    }
    is_grid = sum(map(len, measures.values())) >= _SHARE_OF_FULL_GRID * is_dated.sum()
    if len(measures) < 2 or not is_grid or any(axis.at(np.array(own)).repeats for own in measures.values()):
        return None
    return first, replace(axis, months_covered=None), measures, totals


def _reading(
    block: Block,
    top: int,
    first: int,
    axis: Axis,
    measures: dict[str, list[int]],
    totals: dict[str, int],
    options: ReadOptions,
) -> Reading | None:
    dated = sorted(column for columns in measures.values() for column in columns)
    end = _end_of_records(block, first, dated)
    lines = (first + np.flatnonzero(block.numbers[first:end, dated].any(axis=1))).tolist()
    if not lines:
        return None
    notes = Notes()
    if titles := [line for line in np.flatnonzero(per_line(block.filled)).tolist() if not top <= line < end]:
        notes.note(_("Skipped as titles or notes: {places}.", places=first_few(titles, block.quote)))
    notes.note(
        _("Each date has several measures, which were read as columns: {names}.", names=first_few([*measures], str))
    )
    for name, total in [(name, column) for name, column in totals.items() if name in measures][:1]:
        numbers = [rough_numbers([block.rows[line][c] for c in (*measures[name], total)]) for line in lines]
        is_total = np.arange(len(numbers[0])) == len(measures[name])
        check_totals(numbers, is_total, is_total, lambda _position, at=total: block.turned().place(at), notes)  # type: ignore[misc]
    ends = [line for line in (lines[-1], lines[0]) if any(map(words.is_bare_sum, block.rows[line][: dated[0]]))]
    lines, labels = _labelled_lines(block, top, first, lines, dated[0], measures, notes)
    zeros: set[tuple[int, int]] = set()
    if ends and ends[0] not in lines:
        zeros = _blanks_that_are_zeros(block, lines, ends[0], measures, notes)
    if zeros and options.gaps != "fill":
        notes.note(_("Blanks after a row's first number were counted as 0, as the file's own total counts them."))
    else:
        zeros = set()

    def cell(line: int, column: int | None) -> Cell:
        return None if column is None else 0.0 if (line, column) in zeros else block.rows[line][column]

    stamps = np.unique(axis.stamps[dated])
    columns: list[Cells] = [[text for text in texts for _stamp in stamps] for texts in labels.values()]
    columns.append(stamps.tolist() * len(lines))
    for own in measures.values():
        at = dict(zip(axis.stamps[own].tolist(), own, strict=True))
        columns.append([cell(line, at.get(day)) for line in lines for day in stamps.tolist()])
    names = distinct([*labels, _("date"), *measures])
    kinds = [*[Kind.TEXT] * len(labels), Kind.DATE, *[Kind.NUMBER] * len(measures)]
    whole = Axis([len(labels)], np.tile(stamps, len(lines)), fiscal_mark=axis.fiscal_mark, doubt=axis.doubt)
    table = Table(
        names, columns, kinds, np.repeat(lines, len(stamps)), block.place, [""] * len(names), True, whole, notes
    )
    area = block.area(top, lines[-1], 0, dated[-1])
    # It explains the line of measures too, and so has more evidence than a plain reading across.
    reading = Reading("across", table, area, times_across=len(dated))
    return replace(reading, layout="long", keys=tuple(names[: len(labels)])) if len(lines) > 1 else reading


def _end_of_records(block: Block, first: int, dated: list[int]) -> int:
    """The first empty line after which none has two measures. A footer may hold one number, such as its page."""
    last = first + np.flatnonzero(block.numbers[first:, dated].sum(axis=1) > 1).max(initial=0)
    return int(last + np.append(per_line(block.filled[last:]), False).argmin())


def _numbers(block: Block, lines: list[int], columns: list[int]) -> np.ndarray:
    return np.column_stack([rough_numbers(taken(block.columns[column], np.array(lines))) for column in columns])


def _blanks_that_are_zeros(
    block: Block, lines: list[int], total: int, measures: dict[str, list[int]], notes: Notes
) -> set[tuple[int, int]]:
    """Check the lines against the total's line. Where they agree, a blank is how the system shows that none was sold.

    Each measure's columns are in order of time. Before its first number, a product may not have existed.
    """
    parts, totals = ([_numbers(block, at, own) for own in measures.values()] for at in (lines, [total]))
    agreeing = check_grand_total(parts, [row for [row] in totals], block.place(total), notes)
    zeros = set()
    for columns, numbers, stated, agrees in zip(measures.values(), parts, totals, agreeing, strict=True):
        has_begun = np.logical_or.accumulate(np.isfinite(numbers), axis=1)
        is_zero = has_begun & ~block.filled[np.ix_(lines, columns)] & np.isfinite(stated) & agrees
        zeros |= {(lines[row], columns[column]) for row, column in np.argwhere(is_zero).tolist()}
    return zeros


def _labelled_lines(
    block: Block, top: int, first: int, lines: list[int], width: int, measures: dict[str, list[int]], notes: Notes
) -> tuple[list[int], dict[str, list[str]]]:
    """The lines that are no totals, and as few columns of their labels as tell them apart."""
    columns = [column for column in range(width) if block.filled[lines, column].any()]
    columns.sort(key=lambda column: not block.texts[lines, column].any())
    names = [next(filter(None, (label(block.rows[line][column]) for column in columns)), "") for line in lines]
    marked = sparsely_labelled(block.filled[np.ix_(lines, columns)])
    # Prices and shares do not add up, so the measure that shows the most totals is believed.
    found = [find_totals(_numbers(block, lines, own), names, marked) for own in measures.values()]
    groups = max(found, key=lambda own: len(totals_to_skip(own, names, marked)))
    skipped = {*totals_to_skip(groups, names, marked)}
    skipped |= {index for index, name in enumerate(names) if words.is_bare_total(name)}
    kept = [index for index in range(len(lines)) if index not in skipped] or list(range(len(lines)))
    if len(kept) < len(lines):
        notes.note(
            _("Skipped as totals: {places}.", places=first_few([lines[i] for i in sorted(skipped)], block.quote))
        )

    candidates = []
    for column in columns:
        headings = [label(block.rows[line][column]) for line in range(top, first)]
        texts = [label(block.rows[line][column]) for line in lines]
        if texts[0] and column == min(columns) and len(columns) > 1:
            texts = [texts[index] for index in filled_down(np.array(list(map(bool, texts))))]
        heading = next(filter(None, reversed(headings)), "") or _("column {column}", column=block.letter(column))
        candidates.append((heading, texts))
    candidates += [(_("group"), group_names(groups, names)), (_("place"), [block.place(line) for line in lines])]
    labels: dict[str, list[str]] = {}
    for heading, texts in candidates:
        own_texts = [texts[index] for index in kept]
        told_apart = len(set(zip(*labels.values(), strict=True)))
        if len(set(zip(*labels.values(), own_texts, strict=True))) > told_apart:
            labels[distinct([*labels, heading])[-1]] = own_texts
    return [lines[index] for index in kept], labels
