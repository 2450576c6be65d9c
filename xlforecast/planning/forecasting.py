"""Forecasting a catalogue: first every item alone, and then the new ones again with a borrowed season."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from xlforecast.batch.running import run_in_chunks
from xlforecast.i18n import _
from xlforecast.methods.checks import Floats
from xlforecast.methods.demand.borrowing import Lenders, expected_misfit
from xlforecast.planning.catalogue import Catalogue
from xlforecast.planning.items import Item, PlanSettings, Task, forecast_items


def forecast_catalogue(
    catalogue: Catalogue, settings: PlanSettings, workers: int = 1, scheduler: str | None = None
) -> list[Item]:
    work = partial(forecast_items, settings=settings)
    items = run_in_chunks(work, [Task(job) for job in catalogue.jobs], workers, scheduler)
    if loans := list(_loans(catalogue, items)):
        tasks = [Task(catalogue.jobs[index], profile) for index, _lender, profile in loans]
        again = run_in_chunks(work, tasks, workers, scheduler)
        for (index, lender, _profile), item in zip(loans, again, strict=True):
            if not item.failure:
                items[index] = replace(item, lender=lender)
    return items


def _loans(catalogue: Catalogue, items: list[Item]) -> Iterator[tuple[int, str, Floats]]:
    """Give each item that is better off with a borrowed season the name of its lender, and the profile."""
    established = [index for index, item in enumerate(items) if item.profile is not None]
    if not established:
        return
    profiles = np.array([items[index].profile for index in established])
    groupings = {_("Total"): [""] * len(items), **catalogue.labels}
    lenders = {
        name: Lenders.of(profiles, [labels[index] for index in established]) for name, labels in groupings.items()
    }
    misfit_with_no_season = float(np.mean(profiles**2))
    for index, item in enumerate(items):
        if not item.may_borrow:
            continue
        values = item.history[-item.age - item.silence :]
        alone = expected_misfit(values, np.zeros(1), misfit_with_no_season)
        offers: list[tuple[float, str, Floats | None]] = [(alone, "", None)]
        for name, labels in groupings.items():
            if (profile := lenders[name].profiles.get(labels[index])) is not None:
                lender = f"{name}: {labels[index]}" if labels[index] else name
                offers.append((expected_misfit(values, profile, lenders[name].misfit), lender, profile))
        _misfit, lender, best = min(offers, key=lambda offer: offer[0])
        if best is not None:
            yield index, lender, best
