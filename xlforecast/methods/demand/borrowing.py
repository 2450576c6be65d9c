"""A season for an item that is too new to have its own, borrowed from the group that suits it.

A profile is the logarithm of a multiplicative seasonal index for each position in the cycle, with mean 0. Position 0 is
the first period planned. A group's profile is the mean of its established members'. A new item takes the one that is
expected to be nearest its own, judged both by how well such groups predict their members and by its own few values.

The method is this project's own.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats
from xlforecast.methods.seasonal import moving_average

# An item with fewer cycles than this borrows a season, and one with as many or more lends its own.
CYCLES_FOR_OWN_SEASON = 2
# Seasons drift, so a profile is measured on the latest cycles only.
_CYCLES_MEASURED = 4
# A season with no sales is taken to have this share of the usual ones, so that it has a logarithm.
_LOWEST_INDEX = 0.02
# What a grouping's members show counts as much as this many of the new item's own values.
_GROUPING_WEIGHT_VALUES = 12


def profile_of(values: Floats, cycle: int) -> Floats | None:
    """Measure the profile of values that end just before the plan, by their ratios to a centred moving average."""
    recent = values[-_CYCLES_MEASURED * cycle :]
    if cycle < 2 or len(recent) < CYCLES_FOR_OWN_SEASON * cycle or recent.min() < 0:
        return None
    trend = moving_average(recent, cycle)
    is_measured = trend > 0
    positions = np.arange(-len(recent), 0)[is_measured] % cycle
    counts = np.bincount(positions, minlength=cycle)
    if not counts.all():
        return None
    indices = np.bincount(positions, recent[is_measured] / trend[is_measured], cycle) / counts
    logs = np.log(np.maximum(indices, _LOWEST_INDEX))
    return logs - logs.mean()


@dataclass(frozen=True)
class Lenders:
    """The mean seasonal profile of each group in one grouping of the items.

    `misfit` is the mean squared error of predicting a member's profile from the others in its group.
    """

    profiles: dict[str, Floats]
    misfit: float

    @classmethod
    def of(cls, profiles: Floats, groups: list[str]) -> "Lenders":
        """Average the established items' profiles by group.

        `profiles` has a row for each established item, and `groups` names the group of each.
        """
        names, members, counts = np.unique(groups, return_inverse=True, return_counts=True)
        sums = np.zeros((len(names), profiles.shape[1]))
        np.add.at(sums, members, profiles)
        has_peers = counts[members] > 1
        # With no peers to test it on, a profile is expected to do no better than having none.
        errors = profiles
        if has_peers.any():
            of_peers = (sums[members] - profiles)[has_peers] / (counts[members][has_peers, None] - 1)
            errors = profiles[has_peers] - of_peers
        return cls(dict(zip(names.tolist(), sums / counts[:, None], strict=True)), float(np.mean(errors**2)))


def expected_misfit(values: Floats, profile: Floats, grouping_misfit: float) -> float:
    """Estimate a profile's mean squared error for a new item whose values end just before the plan.

    Changes from one period to the next are used, so that the item's level and growth do not count.
    """
    adjusted = np.log(np.where(values > 0, values, np.nan)) - over(profile, -len(values), 0)
    changes = np.diff(adjusted)
    changes = changes[~np.isnan(changes)]
    # A change holds the errors of two periods, and the mean change uses up one.
    own_sum, own_count = (np.sum((changes - changes.mean()) ** 2) / 2, len(changes) - 1) if len(changes) else (0.0, 0)
    return float((own_sum + _GROUPING_WEIGHT_VALUES * grouping_misfit) / (own_count + _GROUPING_WEIGHT_VALUES))


def over(profile: Floats, start: int, stop: int) -> Floats:
    """Repeat a profile over periods that are counted from the first one planned."""
    return profile[np.arange(start, stop) % len(profile)]
