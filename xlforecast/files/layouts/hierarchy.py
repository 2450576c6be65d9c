"""Finding the series that add up others, by arithmetic: a group above its items, a subtotal below them, or a total."""

from collections.abc import Collection, Sequence

import numpy as np

from xlforecast.files.layouts import words

# With fewer periods that hold a value, series with no total's word could add up by chance.
_FEWEST_PERIODS = 3
_FEWEST_BITS = 12
_MOST_PERIODS = 60
_MOST_PARTS = 20_000
_RUNS_TRIED = 5
_RELATIVE_TOLERANCE = 1e-6
# The tolerance for rounding is given up where it would be over this share of the total.
_MOST_ROUNDING_SHARE = 0.01
_STEADY_SHARE = 0.005
_SHARE_OF_ITEMS = 0.6


def find_totals(numbers: np.ndarray, names: Sequence[str], marked: Collection[int] = ()) -> dict[int, list[int]]:
    """Return each series that is the sum of others, with its parts. `numbers` has a row for each series.

    A series that the layout has `marked` as a group needs no more proof than one that is called a total.
    """
    if len(numbers) < 3:
        return {}
    table = np.nan_to_num(numbers[:, :: max(1, numbers.shape[1] // _MOST_PERIODS)])
    sums = _Sums(table)
    order = list(range(len(table)))
    is_labelled = [index in marked or words.may_be_total(name) for index, name in enumerate(names)]
    below, above = sums.groups(order, is_labelled), sums.groups(order[::-1], is_labelled)
    # An only item equals its group, so it counts only in the direction in which the other groups run.
    usual, other = sorted((below, above), key=lambda found: -sum(len(parts) > 1 for parts in found.values()))
    groups = {total: parts for total, parts in other.items() if len(parts) > 1} | usual
    if all(len(parts) == 1 for parts in groups.values()):
        groups = {total: parts for total, parts in groups.items() if words.is_bare_sum(names[total])}
    rest = [index for index in order if index not in groups]
    whole = table[rest].sum(axis=0)
    for index in rest if len(rest) > 2 else ():
        if sums.equals(index, whole - table[index], len(rest) - 1, is_labelled[index]):
            groups[index] = [other for other in rest if other != index]
            break
    groups = {total: [part for part in parts if table[part].any()] for total, parts in groups.items()}
    if len(groups) == 1 and _could_be_chance(table, names, *next(iter(groups.items()))):
        return {}
    return dict(sorted(groups.items()))


def _could_be_chance(table: np.ndarray, names: Sequence[str], total: int, parts: list[int]) -> bool:
    """Series that keep their proportions, as 1 to 2 to 3, add up in every period if they do in one."""
    filled = table[total] != 0
    shares = table[parts][:, filled] / table[total][filled]
    return len(parts) <= 2 and not words.may_be_total(names[total]) and np.ptp(shares, axis=1).max() < _STEADY_SHARE


class _Sums:
    def __init__(self, table: np.ndarray) -> None:
        self._table, self._overall = table, table.sum(axis=1)
        # How far a shown number may be from the true one.
        self._rounding = next((0.5 / 10**digits for digits in range(4) if (table.round(digits) == table).all()), 0.0)

    def equals(self, total: int, summed: np.ndarray, parts: int, is_labelled: bool) -> bool:
        own = self._table[total]
        if not own.any() or not (is_labelled or self._is_telling(own)):
            return False
        rounding = np.minimum(self._rounding * (parts + 1) * (parts > 1), _MOST_ROUNDING_SHARE * np.abs(own))
        return bool((np.abs(own - summed) <= rounding + _RELATIVE_TOLERANCE * np.abs(own)).all())

    def _is_telling(self, own: np.ndarray) -> bool:
        """Whether a series holds too many digits to match by chance, as a few small counts among many rows do."""
        values = np.unique(np.abs(own[own != 0]))
        if len(values) < _FEWEST_PERIODS:
            return False
        bits = np.log2(1 + values / (2 * self._rounding)).sum() if self._rounding else np.inf
        return bool(bits >= _FEWEST_BITS + np.log2(len(self._table)))

    def groups(self, order: list[int], is_labelled: list[bool]) -> dict[int, list[int]]:
        """The totals of the series just before them in this order. A total then stands for its parts."""
        groups: dict[int, list[int]] = {}
        open_series: list[int] = []
        running = np.zeros(len(order) + 1)
        for index in order:
            count, own = len(open_series), self._overall[index]
            # The sums over all periods rule out nearly every run at once.
            first = max(0, count - _MOST_PARTS)
            misses = np.abs(running[count] - running[first:count] - own)
            near = np.flatnonzero(misses <= _MOST_ROUNDING_SHARE * abs(own))[::-1]
            # In a long group of small items, many runs are near. The closest are tried, and of equals the shortest.
            closest = near[np.argsort(np.round(misses[near] / abs(own or 1), 9), kind="stable")[:_RUNS_TRIED]]
            for start in (first + closest).tolist() if own else ():
                parts = open_series[start:]
                if self.equals(index, self._table[parts].sum(axis=0), len(parts), is_labelled[index]):
                    groups[index] = parts
                    del open_series[start:]
                    break
            running[len(open_series) + 1] = running[len(open_series)] + own
            open_series.append(index)
        return groups


def sparsely_labelled(is_filled: np.ndarray) -> set[int]:
    """Return the rows that leave blank a column of labels which nearly all others fill, as the rows of groups do."""
    is_usual = is_filled.mean(axis=0) >= _SHARE_OF_ITEMS
    return set(np.flatnonzero(~is_filled[:, is_usual].all(axis=1) & is_filled.any(axis=1)).tolist())


def totals_to_skip(groups: dict[int, list[int]], names: Sequence[str], marked: Collection[int] = ()) -> list[int]:
    """Revenue is cost plus profit, and is still wanted. So is a series that only has a twin."""
    if any(total in marked and len(groups[total]) > 1 and not words.may_be_total(names[total]) for total in groups):
        return [total for total in groups if total in marked or words.may_be_total(names[total])]
    with_several = sum(len(parts) > 1 for parts in groups.values())
    has_groups = with_several > max(1, len(groups) / 2)

    def is_skipped(total: int) -> bool:
        if words.may_be_total(names[total]):
            return True
        return not words.STATEMENT_LINE.match(names[total]) and (len(groups[total]) > 1 or has_groups)

    return list(filter(is_skipped, groups))


def group_names(groups: dict[int, list[int]], names: Sequence[str]) -> list[str]:
    """For each series, the name of the group that it is in, unless that is only called the total."""
    parents = {part: names[total] for total, parts in groups.items() for part in parts}
    return ["" if words.is_bare_total(parent := parents.get(index, "")) else parent for index in range(len(names))]
