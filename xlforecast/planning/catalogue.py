"""The items of a table, the labels that name and group them, and the calendar that they share."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from xlforecast.batch import endings
from xlforecast.batch.one_series import Job
from xlforecast.batch.splitting import names_across, naming_columns, read_records, records_by_series, split
from xlforecast.cells.values import label
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.advice import choose_another
from xlforecast.files.layouts.measures import Measure, measure_named
from xlforecast.files.layouts.table import find_name
from xlforecast.files.notes import Notes, first_few
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.sheet import ReadOptions
from xlforecast.files.source import Source
from xlforecast.i18n import _, listed
from xlforecast.methods.timeline import DAY, Timeline

Labels = dict[str, list[str]]

# 52 weeks, so that a day is compared with the same weekday of last year.
_YEAR_SECONDS = 364 * DAY
_TRADING_DAYS_IN_YEAR = 260
_SERIES_TRIED_FOR_CALENDAR = 25
# Labels that change for one item, or for this share of them, were mistyped or moved. Others, such as a promotion's
# name, describe the periods and not the items.
_MOST_SHARE_REGROUPED = 0.1
_MOST_GROUPS_PER_ITEM = 0.8


@dataclass(frozen=True)
class Catalogue:
    """`labels` has, for each naming and grouping column, a label for each job. `calendar` ends where the table does."""

    jobs: list[Job]
    reading: ReadOptions
    labels: Labels
    naming: list[str]
    groupings: list[str]
    calendar: Timeline

    @cached_property
    def periods_in_year(self) -> int:
        if self.calendar.unit == "trading_day":
            return _TRADING_DAYS_IN_YEAR
        return max(1, round(_YEAR_SECONDS / self.calendar.seconds))


def read_catalogue(
    source: Source, series: str | None, column: str | None, drivers: str | None, groups: str | None
) -> Catalogue:
    data = read_records(source, column)
    if data.dates is None:
        raise Refusal(_("A plan needs dates, and none were found. Add the date of each period."))
    jobs, reading = split(data, series, column, drivers)
    if not jobs:
        raise Refusal(_("The table has no series."))
    _warn_of_unlike_measures(data, jobs)
    labels, naming = (
        _labels_across(data, series, jobs) if data.table.traits else _labels_down(data, series, groups, jobs)
    )
    groupings = _named_groupings(groups, labels) if groups else _usual_groupings(labels)
    kept = {name: cells for name, cells in labels.items() if name in naming or name in groupings}
    return Catalogue(jobs, reading, kept, naming, groupings, _shared_calendar(jobs, reading))


def _warn_of_unlike_measures(data: Dataset, jobs: list[Job]) -> None:
    """A table of one product has a column of units and one of money, which would be planned as two items."""
    columns = [job.name for job in jobs if job.name in data.table.names]
    measures = set(map(measure_named, columns))
    if Measure.QUANTITY in measures and measures & {Measure.REVENUE, Measure.MONEY}:
        text = _(
            "These columns were planned as items and added up, but they seem to mix quantities and money: {names}.",
            names=listed(columns),
        )
        data.warn(f"{text} {choose_another(data.options, data.notes, 'column')}")


def _labels_across(data: Dataset, series: str | None, jobs: list[Job]) -> tuple[Labels, list[str]]:
    """Read the labels of series that lie in rows, with the dates across."""
    traits = data.table.traits
    naming = _named_groupings(series, traits) if series else list(traits)
    names = names_across(data, series) or data.table.names
    places = {name: index for index, name in enumerate(names)}
    return {name: [cells[places[job.name]] for job in jobs] for name, cells in traits.items()}, naming


def _labels_down(data: Dataset, series: str | None, groups: str | None, jobs: list[Job]) -> tuple[Labels, list[str]]:
    """Read the labels of a long table's series. A column that is a series has only its heading."""
    naming = naming_columns(data, series)
    records = records_by_series(data, naming) if naming else {}
    if any(job.name not in records for job in jobs):
        return {_("Item"): [job.name for job in jobs]}, [_("Item")]
    assert data.dates
    by_date = [records[job.name][np.argsort(data.dates.stamps[records[job.name]], kind="stable")] for job in jobs]
    named = data.find_all(groups, "groups") if groups and not _is_none(groups) else []
    labels = {}
    for name in data.table.names:
        if name in naming:
            labels[name] = [label(data.table.cells(name)[records[job.name][0]]) for job in jobs]
        elif name in named or (not groups and name in data.text_columns):
            latest, changed = _latest_labels(data, name, by_date)
            is_kept = name in named or len(changed) <= max(len(jobs) > 2, _MOST_SHARE_REGROUPED * len(jobs))
            if changed and is_kept and (name in named or _is_grouping(latest)):
                text = _(
                    'These items have had more than one "{name}", and are grouped by their latest: {items}.',
                    name=name,
                    items=first_few(changed, lambda index: jobs[index].name),
                )
                data.warn(text)
            if is_kept:
                labels[name] = latest
    return labels, naming


def _latest_labels(data: Dataset, name: str, by_date: list[np.ndarray]) -> tuple[list[str], list[int]]:
    """Return each item's latest label that is not blank, and the items that have had others."""
    codes, texts = data.table.labels(name)
    is_given = np.array([bool(text.strip()) for text in texts])[codes]
    given = [codes[records[is_given[records]]] for records in by_date]
    changed = [index for index, own in enumerate(given) if len(own) and (own != own[-1]).any()]
    return [texts[own[-1]] if len(own) else "" for own in given], changed


def _is_none(wanted: str) -> bool:
    return wanted.casefold() in ("none", "нет")


def _named_groupings(wanted: str, labels: Labels) -> list[str]:
    if _is_none(wanted):
        return []
    parts = [wanted] if wanted in labels else wanted.split(";" if ";" in wanted else ",")
    found = []
    for part in filter(None, map(str.strip, parts)):
        if (name := find_name(part, list(labels))) is None:
            raise Unanswered(_('No single column is called "{name}".', name=part), "groups", list(labels))
        found.append(name)
    return list(dict.fromkeys(found))


def _usual_groupings(labels: Labels) -> list[str]:
    return [name for name, cells in labels.items() if _is_grouping(cells)]


def _is_grouping(cells: list[str]) -> bool:
    """Tell whether labels make more than one group, and clearly fewer groups than there are items."""
    return 1 < len(set(cells)) <= _MOST_GROUPS_PER_ITEM * len(cells)


def _shared_calendar(jobs: list[Job], reading: ReadOptions) -> Timeline:
    """Take the timeline of the longest series that end with the table, and that have the commonest step."""
    lasts = [endings.last_moment(job) for job in jobs]
    end = endings.table_end(lasts)
    current = sorted(
        (job for job, last in zip(jobs, lasts, strict=True) if last == end), key=lambda job: -len(job.cells)
    )
    timelines, refusals = [], []
    for job in current[:_SERIES_TRIED_FOR_CALENDAR]:
        try:
            # Only the dates matter here, so a series' gaps and bad cells do not.
            dated = replace(job, cells=[1.0] * len(job.cells), drivers={}).dataset(reading, Notes())
            timelines.append(dated.in_time([job.column])[1])
        except Refusal as reason:
            refusals.append(f"{job.name}: {reason}")
    found = [_until(timeline, end) for timeline in timelines if timeline and end]
    if not found:
        raise Refusal(listed(refusals, 1) or _("A plan needs dates, and none were found. Add the date of each period."))
    step = Counter(timeline.seconds for timeline in found).most_common(1)[0][0]
    if step < DAY:
        raise Unanswered(_("A plan needs periods of a day or more. Which are wanted?"), "by", ["day", "week", "month"])
    return max((timeline for timeline in found if timeline.seconds == step), key=lambda one: len(one.moments))


def _until(timeline: Timeline, end: datetime) -> Timeline:
    return timeline.part(slice(len(timeline.moments) + min(0, endings.periods_behind(timeline, end))))
