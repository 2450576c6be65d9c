"""The sheet's own words for the cells of a simulation."""

from collections.abc import Iterable, Iterator

from xlforecast.calculation.book import Book, place_of
from xlforecast.solver.calculator import Calculator, Spot
from xlforecast.solver.labels import Label, cell_labels, short_names


class Labels:
    def __init__(self, book: Book, calculator: Calculator) -> None:
        self._book, self._calculator = book, calculator

    def names(self, keys: Iterable[int]) -> dict[int, str]:
        """Name cells by the text beside or above them, or else by their addresses."""
        found = {self._spot(key): (key, label) for key, label in self.headings(keys).items()}
        labels = {spot: label for spot, (_key, label) in found.items()}
        names = short_names(list(found), labels, lambda spot: spot.name(spot.sheet))
        return {key: name.rstrip(" :=") for (key, _label), name in zip(found.values(), names, strict=True)}

    def headings(self, keys: Iterable[int]) -> dict[int, Label]:
        """Return the text beside and above each cell.

        Where tables stand side by side, a row's label belongs only to the first, and a column's heading is used.
        """
        spots = {key: self._spot(key) for key in keys}
        labels, apart = cell_labels(self._calculator, spots.values()), set(self._in_later_tables(spots))
        return {
            key: label._replace(beside="") if all(label := labels[spot]) and key in apart else label
            for key, spot in spots.items()
        }

    def _spot(self, key: int) -> Spot:
        sheet, row, column = place_of(key)
        return Spot(self._book.sheets[sheet], row, column)

    def _in_later_tables(self, keys: Iterable[int]) -> Iterator[int]:
        """Yield the cells of these rows that belong to a later table than the nearest text on their left.

        Such a cell has a value and then a gap between that text and itself.
        """
        book = self._book
        for start, end in {key - place_of(key)[2]: key for key in sorted(keys)}.items():
            has_value = has_gap = False
            for key in range(start, end + 1):
                if has_gap:
                    yield key
                if type(book.constants.get(key, book.saved.get(key))) is str:
                    has_value = has_gap = False
                elif key in book.constants or key in book.formulas:
                    has_value = True
                else:
                    has_gap = has_value
