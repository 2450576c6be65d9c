"""Making a plan: the items' forecasts, their groups, and the overrides that the last plan hands on."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from xlforecast import limits
from xlforecast.batch.failures import ask_if_many_wait
from xlforecast.batch.forecasting import Settings
from xlforecast.errors import Refusal
from xlforecast.files.notes import Notes
from xlforecast.files.series.dataset import TimeSeries
from xlforecast.files.source import Source
from xlforecast.i18n import _, current_language
from xlforecast.methods.checks import Floats, as_share, as_whole
from xlforecast.methods.demand.classes import abc_classes, xyz_class
from xlforecast.methods.demand.pooling import pooled
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.timeline import Timeline
from xlforecast.planning.carrying import Carried, carry_over
from xlforecast.planning.catalogue import Catalogue, Labels, read_catalogue
from xlforecast.planning.forecasting import forecast_catalogue
from xlforecast.planning.items import Item, PlanSettings
from xlforecast.planning.stored import StoredPlan
from xlforecast.reports.sections.over_time import TimeAxis

# The plan keeps three years of months, but never more periods than this unless a year has more.
_YEARS_KEPT = 3
_MOST_PERIODS_KEPT = 104
_FEWEST_PERIODS_KEPT = 12


@dataclass(frozen=True)
class PlanOptions:
    horizon: int
    series: str | None = None
    column: str | None = None
    groups: str | None = None
    drivers: str | None = None
    period: int | None = None
    level: float = 0.95
    keep_outliers: bool = False
    country: str | None = None
    lead_time: int | None = None
    service_level: float = 0.95

    @classmethod
    def among(cls, options: Mapping[str, Any]) -> "PlanOptions":
        return cls(**{field.name: options[field.name] for field in fields(cls) if field.name in options})


@dataclass(frozen=True)
class Group:
    """The items that have one label in one column. `number` tells it from the column's other groups."""

    column: str
    name: str
    number: int
    members: np.ndarray
    forecast: Forecast


@dataclass(frozen=True)
class Plan:
    """Every table has a row for each of `items`, and `labels` a label for each. `failures` are in no total."""

    source: str
    settings: PlanSettings
    periods_in_year: int
    items: list[Item]
    failures: list[Item]
    labels: Labels
    naming: list[str]
    groupings: list[str]
    carried: Carried
    notes: Notes

    @property
    def horizon(self) -> int:
        return self.settings.batch.horizon

    @cached_property
    def axis(self) -> TimeAxis:
        calendar = self.settings.calendar
        return TimeAxis(TimeSeries("", np.zeros(len(calendar.moments)), calendar), self.horizon)

    @property
    def dates(self) -> list[datetime]:
        return self.axis.moments[self.axis.count :]

    @cached_property
    def forecast(self) -> Forecast:
        parts = zip(*(vars(item.forecast).values() for item in self.items), strict=True)
        return Forecast(*(np.array(rows)[:, : self.horizon] for rows in parts))

    @cached_property
    def final(self) -> Floats:
        return np.where(np.isnan(self.carried.overrides), self.forecast.mean, self.carried.overrides)

    @cached_property
    def history(self) -> Floats:
        return np.array([item.history for item in self.items])

    @cached_property
    def last_year(self) -> Floats:
        """The values a year before the periods planned, up to a year ahead. With less history, there are none."""
        if self.history.shape[1] < self.periods_in_year:
            return self.history[:, :0]
        return self.history[:, -self.periods_in_year :][:, : self.horizon]

    @cached_property
    def total(self) -> Group:
        return self._group("", _("Total"), 0, np.arange(len(self.items)))

    @cached_property
    def groups(self) -> list[Group]:
        found = []
        for column in self.groupings:
            members: dict[str, list[int]] = {}
            for index, name in enumerate(self.labels[column]):
                members.setdefault(name, []).append(index)
            for number, name in enumerate(sorted(members), 1):
                found.append(self._group(column, name, number, np.array(members[name])))
        return found

    def _group(self, column: str, name: str, number: int, members: np.ndarray) -> Group:
        errors = np.array([self.items[index].errors for index in members])
        return Group(column, name, number, members, pooled(self.forecast.mapped(lambda part: part[members]), errors))

    @cached_property
    def classes(self) -> list[str]:
        """Each item's ABC class, by its forecast over the horizon, and its XYZ class."""
        by_volume = abc_classes(self.forecast.mean.sum(axis=1))
        return [
            abc + xyz_class(item.history[~np.isnan(item.history)], item.errors)
            for abc, item in zip(by_volume, self.items, strict=True)
        ]

    @cached_property
    def demand_past_horizon(self) -> Floats:
        """The forecast of the part of the lead time that lies beyond the periods planned."""
        return np.array([item.forecast.mean[self.horizon : self.settings.lead_time].sum() for item in self.items])

    @cached_property
    def reorder_points(self) -> Floats:
        """The final plan over the lead time, and the safety stock."""
        safety = np.array([item.safety_stock for item in self.items])
        return self.final[:, : self.settings.lead_time].sum(axis=1) + self.demand_past_horizon + safety


def make_plan(
    source: Source,
    options: PlanOptions,
    previous: StoredPlan | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Plan:
    catalogue = read_catalogue(source, options.series, options.column, options.drivers, options.groups)
    settings = _settings(catalogue, options, previous)
    everything = forecast_catalogue(catalogue, settings, workers, scheduler)
    ask_if_many_wait([(item.name, item.question) for item in everything], source.options)
    kept = [index for index, item in enumerate(everything) if not item.failure]
    if not kept:
        raise Refusal(f"{everything[0].name}: {everything[0].failure}")
    items, failures = [everything[index] for index in kept], [item for item in everything if item.failure]
    labels = {name: [cells[index] for index in kept] for name, cells in catalogue.labels.items()}
    carried = carry_over(previous, items, labels, catalogue.naming, settings, source.notes)
    return Plan(
        source.name,
        settings,
        catalogue.periods_in_year,
        items,
        failures,
        labels,
        catalogue.naming,
        catalogue.groupings,
        carried,
        source.notes,
    )


def _settings(catalogue: Catalogue, options: PlanOptions, previous: StoredPlan | None) -> PlanSettings:
    longest = min(limits.PLAN_PERIODS, limits.PLAN_CELLS // len(catalogue.jobs))
    horizon = as_whole(options.horizon, "horizon", 1, longest)
    period = None if options.period is None else as_whole(options.period, "period", 1)
    batch = Settings(
        horizon,
        period,
        as_share(options.level),
        catalogue.reading,
        current_language(),
        options.keep_outliers,
        options.country,
    )
    lead_time = 0 if options.lead_time is None else as_whole(options.lead_time, "lead_time", 1, limits.PLAN_PERIODS)
    service_level = as_share(options.service_level, "service_level")
    return PlanSettings(batch, _periods_kept(catalogue, previous), lead_time, service_level)


def _periods_kept(catalogue: Catalogue, previous: StoredPlan | None) -> Timeline:
    """Keep the recent periods, and all those that the previous plan can be scored on."""
    year, calendar = catalogue.periods_in_year, catalogue.calendar
    usual = max(year, _FEWEST_PERIODS_KEPT, min(_YEARS_KEPT * year, _MOST_PERIODS_KEPT))
    since_previous = sum(moment >= previous.dates[0] for moment in calendar.moments) + 1 if previous else 0
    return calendar.part(slice(-max(usual, since_previous), None))
