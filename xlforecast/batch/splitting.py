"""Splitting a long or wide table, or a list of orders, into series. Their cells are read later, by the workers."""

from dataclasses import replace

import numpy as np

from xlforecast.batch.one_series import Job
from xlforecast.batch.spellings import join_spellings
from xlforecast.cells.values import Cell, is_missing, label, transposed
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.advice import choose_another
from xlforecast.files.layouts import vocabulary
from xlforecast.files.layouts.cell_kinds import Kind, rough_numbers, taken
from xlforecast.files.layouts.hierarchy import find_totals, sparsely_labelled, totals_to_skip
from xlforecast.files.layouts.long import label_columns, product_columns, records_of_each, series_codes
from xlforecast.files.layouts.marks import means_no_value
from xlforecast.files.layouts.stated_totals import check_grand_total
from xlforecast.files.layouts.table import distinct, find_name
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.series.drivers import driver_names
from xlforecast.files.series.gathered_column import default_column
from xlforecast.files.series.gathering import Gathering
from xlforecast.files.series.placement import uneven_dates
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import Source
from xlforecast.i18n import _, listed
from xlforecast.methods.timeline import fit_timeline

_PERIODS_COMPARED = 240


def read_records(source: Source, value_column: str | None) -> Dataset:
    return source.records(*source.reading(value_column, many_series=True), many_series=True)


def split(
    data: Dataset, series_columns: str | None, value_column: str | None, driver_columns: str | None = None
) -> tuple[list[Job], ReadOptions]:
    """The series, and the options that read every one of them as the whole table shows they should be read."""
    mark = data.amounts.decimal_mark(data.find_all(value_column, "column") if value_column else data.measured)
    options = ReadOptions(
        decimal=mark and {",": "comma", ".": "point"}[mark], gaps=data.options.gaps, can_ask=data.options.can_ask
    )
    if data.options.aggregate and not data.options.by:
        raise Unanswered(_("Which period are the records gathered by?"), "by", data.periods_to_gather_by())
    names, keys = names_across(data, series_columns), naming_columns(data, series_columns)
    drivers = driver_names(data, driver_columns, keys)
    if drivers and (data.options.by or data.layout == "across"):
        raise Refusal(_("drivers: they need a row for each period of each series. Gather the table so first."))
    if data.options.by:
        return _gathered(data, keys, value_column), options
    if data.dates and data.layout == "transactions" and not _could_be_series(data, keys, bool(series_columns)):
        raise uneven_dates(data.dates, data.options)
    if keys and series_codes(data.table, keys).max() + 1 < len(data.table):
        jobs = _long(data, keys, value_column, drivers)
    else:
        jobs = _wide(data, keys, value_column, names, drivers)
    return (_with_zeros(data, jobs) if data.options.gaps == "zero" and data.dates else jobs), options


def naming_columns(data: Dataset, series_columns: str | None) -> list[str]:
    """The columns of a long table that name its series: those that the user chose, or else those that were found."""
    is_chosen = series_columns and not names_across(data, series_columns)
    return data.find_all(series_columns or "", "series") if is_chosen else _keys(data)


def names_across(data: Dataset, series_columns: str | None) -> list[str]:
    """For series laid across, each column's name by the labels that the user chose."""
    traits = data.table.traits
    if not (traits and series_columns):
        return []
    parts = [series_columns] if series_columns in traits else series_columns.replace(";", ",").split(",")
    chosen = [find_name(part, list(traits)) for part in parts]
    if None in chosen:
        raise Unanswered(_('No single column is called "{name}".', name=series_columns), "series", list(traits))
    return distinct([" / ".join(labels) for labels in zip(*(traits[name or ""] for name in chosen), strict=True)])


def _could_be_series(data: Dataset, keys: list[str], are_given: bool) -> bool:
    """Whether each series has one record to a date, and the user has said what the absent dates mean."""
    assert data.dates
    pairs = np.column_stack([series_codes(data.table, keys), data.dates.stamps.astype(np.int64)])
    is_said = data.options.gaps == "zero" or (are_given and fit_timeline(data.dates.distinct.tolist()) is not None)
    return is_said and len(np.unique(pairs, axis=0)) == len(pairs)


def _keys(data: Dataset) -> list[str]:
    """The columns that tell series apart."""
    if data.keys:
        return data.keys
    if data.dates is None:
        return _undated_keys(data)
    if data.layout == "transactions":
        return _keys_of_transactions(data)
    # With one record per date the table is most likely wide, or else one series with its name on every row.
    labels = [name for name in data.text_columns if data.table.kinds[data.table.names.index(name)] == Kind.TEXT]
    is_lone = len(data.numeric) == 1
    return [
        name
        for name in labels
        if vocabulary.SERIES_KEY.match(name) or (is_lone and len(set(data.table.cells(name))) == 1)
    ]


def _undated_keys(data: Dataset) -> list[str]:
    position, numeric = data.table.names.index, data.numeric
    last_number = max(map(position, numeric), default=0)
    leading = [name for name in data.text_columns if position(name) <= last_number]
    numbered = [name for name in numeric[:3] if vocabulary.SERIES_KEY.match(name) and len(numeric) > 1]
    return [name for name in leading if len(numeric) < 3 or position(name) < 3] + numbered


def _keys_of_transactions(data: Dataset) -> list[str]:
    """Orders name a customer and a region too. A series per product is what is usually meant."""
    candidates = [name for name in label_columns(data.table) if not vocabulary.ORDER.match(name)]
    products = product_columns(data.table, candidates)
    if len(candidates) > 1 and not products and data.options.by:
        raise Unanswered(_("Which column names the series?"), "series", candidates)
    chosen = products[:1] or candidates
    if others := [name for name in candidates if name not in chosen]:
        text = _('A series was made for each "{name}", and not for: {others}.', name=chosen[0], others=listed(others))
        data.warn(text + " " + choose_another(data.options, data.notes, "series"))
    return chosen


def records_by_series(data: Dataset, keys: list[str]) -> dict[str, np.ndarray]:
    groups = records_of_each(series_codes(data.table, keys))
    names = [" / ".join(label(data.table.cells(key)[group[0]]) for key in keys) for group in groups]
    return dict(zip(distinct(names), groups, strict=True))


def _gathered(data: Dataset, keys: list[str], value_column: str | None) -> list[Job]:
    join_spellings(data, keys)
    gathering = Gathering(data, keys)
    times = gathering.starts.tolist()
    if keys or (data.layout == "transactions" and not value_column):
        column = data.find(value_column, "column") if value_column else default_column(data, keys)
        names = list(records_by_series(data, keys)) if keys else [column or _("count")]
        return [
            Job(name, row.tolist(), times, column or "")
            for name, row in zip(names, gathering.values(column), strict=True)
        ]
    wanted = data.find_all(value_column, "column") if value_column else _columns_of_series(data)
    return [Job(name, row.tolist(), times) for name, row in zip(wanted, gathering.values_of_each(wanted), strict=True)]


def _columns_of_series(data: Dataset) -> list[str]:
    """Choose the columns of a wide table that are series, leaving out those such as Year that repeat the date."""
    if parts := data.roles.parts_of_the_date:
        data.note(_("Not series, as they repeat a part of the date: {names}.", names=listed(parts)))
    return [name for name in data.measured if name not in parts] or data.measured


def _wide(data: Dataset, keys: list[str], value_column: str | None, names: list[str], drivers: list[str]) -> list[Job]:
    table = data.table
    columns = [i for i, name in enumerate(table.names) if name not in keys and i not in table.time_columns]
    if keys and columns and data.dates is None and data.layout != "across" and not drivers:
        data.note(_("Each row was read as a series, named in {names}.", names=listed(keys)))
        rows = transposed([list(table.columns[index]) for index in columns])
        return [Job(name, cells) for name, cells in zip(records_by_series(data, keys), rows, strict=True)]
    data.note(_("Each column was read as a series."))
    wanted = data.find_all(value_column, "column") if value_column else _columns_of_series(data)
    if not value_column and (others := [table.names[i] for i in columns if table.names[i] not in data.measured]):
        data.note(_("Not series, as they hold words or identify the records: {names}.", names=listed(others)))
    moments = data.dates.moments if data.dates else None
    chosen = set(wanted) - set(() if value_column else _totals_among_series(data))
    shared = {name: data.numbers(name) for name in drivers}
    return [
        Job((names or table.names)[i], list(table.columns[i]), moments, drivers=shared)
        for i in columns
        if table.names[i] in chosen and table.names[i] not in shared
    ]


def _totals_among_series(data: Dataset) -> list[str]:
    """The series of a wide table that add up others."""
    names = data.measured
    numbers = np.array([rough_numbers(data.table.cells(name)[-_PERIODS_COMPARED:]) for name in names])
    columns = list(map(data.table.names.index, names))
    is_labelled = [[bool(labels[column]) for column in columns] for labels in data.table.traits.values()]
    marked = sparsely_labelled(np.array(is_labelled).T) if is_labelled and names else set()
    skipped = totals_to_skip(find_totals(numbers, names, marked), names, marked)
    if found := [names[total] for total in skipped]:
        data.note(_("Skipped as totals, which agree with the sums of other series: {names}.", names=listed(found)))
    is_statement = any(map(vocabulary.STATEMENT_LINE.match, names))
    if len(names) > 2 and vocabulary.is_bare_sum(names[-1]) and data.layout == "across" and not is_statement:
        kept = np.delete(numbers, [*skipped, len(names) - 1], axis=0)
        check_grand_total([kept], [numbers[-1]], f'"{names[-1]}"', data.notes)
    return found


def _long(data: Dataset, keys: list[str], value_column: str | None, drivers: list[str]) -> list[Job]:
    others = [name for name in data.numeric if name not in keys and name not in drivers]
    counter = None if data.dates else next((name for name in others[:-1] if vocabulary.COUNTER.match(name)), None)
    candidates = [name for name in others if name != counter]
    if not candidates and not value_column:
        raise Refusal(_("The table has no column of numbers. Check that the data are numbers, not text."))
    likeliest = [name for name in data.targets if name in candidates] or candidates
    value = data.find(value_column, "column") if value_column else data.first_of(likeliest, "column", asks=False)
    data.note(
        _(
            'A long table was read: series are named in {names}, and values are in "{value}".',
            names=listed(keys),
            value=value,
        )
    )
    times = data.dates.stamps if data.dates else data.numbers(counter) if counter else None
    if times is not None:
        join_spellings(data, keys, times)
    cells, known = data.table.cells(value), {name: data.numbers(name) for name in drivers if name != value}
    return [
        Job(
            name,
            taken(cells, rows),
            None if times is None else times[rows],
            value,
            {k: v[rows] for k, v in known.items()},
        )
        for name, rows in records_by_series(data, keys).items()
    ]


def _with_zeros(data: Dataset, jobs: list[Job]) -> list[Job]:
    """Each series with a place for every date of the table's calendar, from its own first to the table's last.

    A product that has not sold lately has no record of that, and a slow one's own dates show no calendar.
    """

    def known(job: Job) -> dict[Cell, Cell]:
        pairs = zip(job.times or (), job.cells, strict=True)
        return {time: cell for time, cell in pairs if not (is_missing(cell) or means_no_value(cell))}

    jobs = [job.in_lists() for job in jobs]
    fitted = fit_timeline(sorted({time for job in jobs for time in known(job) if time}), sparse=True)
    if fitted is None:
        return jobs
    calendar, completed = fitted[0].moments, []
    on_calendar = set(calendar)
    for job in jobs:
        values = known(job)
        if values and not job.drivers and values.keys() <= on_calendar and len(set(job.times or ())) == len(job.cells):
            times: list[Cell] = calendar[calendar.index(min(values)) :]
            cells = [values.get(time) for time in times]
            # A blank at the very end would be taken for a period yet to come.
            job = replace(job, cells=[*cells[:-1], 0.0 if cells[-1] is None else cells[-1]], times=times)
        completed.append(job)
    return completed
