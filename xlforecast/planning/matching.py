"""Finding a previous plan's items among the present ones, by their keys."""

from collections import Counter
from collections.abc import Callable, Iterable

from xlforecast.planning.catalogue import Labels

Keys = tuple[tuple[str, str], ...]


def frozen(keys: dict[str, str]) -> Keys:
    return tuple(keys.items())


def match_items(old: Iterable[Keys], labels: Labels, naming: list[str]) -> tuple[dict[Keys, int], list[Keys]]:
    """Map old keys to the rows of the present items, and list those that were matched by only some of their labels.

    Keys are compared exactly; then as another program may have respelt them; and then without a column that is not
    needed to tell the items apart, so that an item keeps its overrides when it moves to another group.
    """
    old, count = list(dict.fromkeys(old)), len(labels[naming[0]])
    matched: dict[Keys, int] = {}

    def match(columns: list[str], spelling: Callable[[str], str]) -> list[Keys]:
        def signature(keys: Keys) -> tuple[str, ...] | None:
            # A lone column may have been renamed, or be headed in another language.
            given = {naming[0]: keys[0][1]} if len(keys) == len(naming) == 1 else dict(keys)
            return tuple(spelling(given[name]) for name in columns) if given.keys() >= set(columns) else None

        taken = set(matched.values())
        rows = {row: tuple(spelling(labels[name][row]) for name in columns) for row in range(count)}
        counts, signatures = Counter(rows.values()), {keys: signature(keys) for keys in old}
        old_counts = Counter(signatures.values())
        free = {found: row for row, found in rows.items() if counts[found] == 1 and row not in taken}
        new = {
            keys: free[found]
            for keys, found in signatures.items()
            if keys not in matched and found in free and (old_counts[found] == 1 or spelling is str)
        }
        matched.update(new)
        return list(new)

    match(naming, str)
    match(naming, _respelt)
    partly = []
    if len(naming) > 1 and len(matched) < len(old):
        for spare in naming:
            columns = [name for name in naming if name != spare]
            if len(set(zip(*(labels[name] for name in columns), strict=True))) == count:
                partly += match(columns, _respelt)
    return matched, partly


def _respelt(text: str) -> str:
    """Ignore case, extra spaces, and the leading zeros that a code loses when it is taken for a number."""
    plain = " ".join(text.split()).casefold()
    return plain.lstrip("0") if plain.isdecimal() else plain
