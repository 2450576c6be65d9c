"""Which cells a formula may read, from its parse tree, and which ranges hold a cell."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from xlforecast.calculation.book import ROW_STEP, Book, Box, key_of, place_of
from xlforecast.calculation.outcomes import Uncalculable
from xlforecast.calculation.trees import Call, Chain, Name, Node, Reference, TablePart, walk
from xlforecast.limits import SHEET_COLUMNS, SHEET_ROWS

# A range of at most this many cells is listed under each of them, and a larger one under its columns or its rows.
_LISTED_BY_CELL = 256
_COMPUTED_REFERENCES = ("OFFSET", "INDIRECT")


class FilledCells:
    """A set of cells that can be searched by range, at a cost that does not depend on the range's size."""

    def __init__(self, keys: Iterable[int]) -> None:
        self._columns: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        first_key = 0
        columns = self._columns[0]
        for key in sorted(keys):
            if key >= first_key + key_of(1, 0, 0):
                sheet = place_of(key)[0]
                first_key, columns = key_of(sheet, 0, 0), self._columns[sheet]
            columns[key % ROW_STEP].append(key)

    def add(self, key: int) -> None:
        insort(self._columns[place_of(key)[0]][key % ROW_STEP], key)

    def _runs(self, box: Box) -> Iterator[tuple[list[int], int, int]]:
        columns = self._columns[box.sheet]
        wanted = range(box.left, box.right + 1)
        for column in wanted if len(wanted) < len(columns) else list(columns):
            if column in wanted and (keys := columns.get(column)):
                start = bisect_left(keys, key_of(box.sheet, box.top, column))
                yield keys, start, bisect_right(keys, key_of(box.sheet, box.bottom, column))

    def within(self, box: Box) -> list[int]:
        """Return the keys of the set's cells inside the box, column by column."""
        return [key for keys, start, stop in self._runs(box) for key in keys[start:stop]]

    def take(self, box: Box) -> list[int]:
        """Remove the cells inside the box from the set, and return them."""
        found = self.within(box)
        for keys, start, stop in self._runs(box) if found else ():
            del keys[start:stop]
        return found

    def height_within(self, box: Box) -> int:
        """Count the box's rows down to the last that has a cell of the set."""
        last = max((keys[stop - 1] for keys, start, stop in self._runs(box) if stop > start), default=None)
        return 0 if last is None else place_of(last)[1] - box.top + 1


class BoxIndex:
    """A set of ranges that can be searched by cell."""

    def __init__(self) -> None:
        self._known: set[Box] = set()
        self._by_cell: dict[int, list[Box]] = defaultdict(list)
        self._by_column: dict[tuple[int, int], list[Box]] = defaultdict(list)
        self._by_row: dict[tuple[int, int], list[Box]] = defaultdict(list)
        self._waiting: list[Box] = []
        self._found: dict[int, list[Box]] = {}

    def add(self, box: Box) -> None:
        """Add a range. It is indexed only when a search needs it, so a single calculation pays nothing."""
        if box not in self._known:
            self._known.add(box)
            self._waiting.append(box)

    def _file(self, box: Box) -> None:
        height, width = box.shape
        if height * width <= _LISTED_BY_CELL:
            for key in box.cell_keys():
                self._by_cell[key].append(box)
        elif width <= height:
            for column in range(box.left, box.right + 1):
                self._by_column[box.sheet, column].append(box)
        else:
            for row in range(box.top, box.bottom + 1):
                self._by_row[box.sheet, row].append(box)

    def holding(self, key: int) -> list[Box]:
        if self._waiting:
            self._found.clear()
            while self._waiting:
                self._file(self._waiting.pop())
        found = self._found.get(key)
        if found is None:
            sheet, row, column = place_of(key)
            found = self._found[key] = [
                *self._by_cell.get(key, ()),
                *(box for box in self._by_column.get((sheet, column), ()) if box.top <= row <= box.bottom),
                *(box for box in self._by_row.get((sheet, row), ()) if box.left <= column <= box.right),
            ]
        return found


def nodes_of(book: Book, tree: Node, sheet: int) -> Iterator[Node]:
    """Yield every node of a tree, and of the formulas that its names stand for."""
    waiting, seen = [tree], set[str]()
    while waiting:
        for node in walk(waiting.pop()):
            yield node
            if isinstance(node, Name | Call):
                text = book.definition(node.sheet if isinstance(node, Name) else None, node.name.lower(), sheet)
                if text and text not in seen:
                    seen.add(text)
                    waiting += _parsed(book, text)


def _parsed(book: Book, text: str) -> list[Node]:
    try:
        return [book.parse(text)]
    except Uncalculable:
        return []


def formula_nodes(book: Book, key: int) -> list[Node]:
    """Return every node of a cell's formula and of the names that it uses, or none if it cannot be read."""
    formula = book.formulas[key]
    try:
        if formula.kind == "table":
            return []
        tree, sheet = book.tree(formula), place_of(key)[0]
    except (Uncalculable, RecursionError):
        return []
    if (id(tree), sheet) not in book.nodes:
        book.nodes[id(tree), sheet] = list(nodes_of(book, tree, sheet))
    return book.nodes[id(tree), sheet]


def functions_called(book: Book, key: int) -> set[str]:
    """Return the names of the functions in a cell's formula and in the defined names that it uses."""
    return {node.name for node in formula_nodes(book, key) if isinstance(node, Call)}


def has_computed_references(book: Book, key: int) -> bool:
    """Whether the formula may read cells that `boxes_mentioned` does not give."""
    return not functions_called(book, key).isdisjoint(_COMPUTED_REFERENCES)


def boxes_mentioned(book: Book, key: int) -> list[Box]:
    """Return the ranges that a cell's formula mentions, whether or not it reads them with the present inputs."""
    formula = book.formulas[key]
    if formula.box and formula.kind == "table":
        sheet, row, column = place_of(key)
        top, left = max(formula.box.top - 1, 0), max(formula.box.left - 1, 0)
        return [Box(sheet, *place, *place) for place in ((top, column), (row, left), (top, left))]
    return boxes_in(book, formula_nodes(book, key), formula.home if formula.box else key)


def boxes_in(book: Book, nodes: Iterable[Node], at: int) -> list[Box]:
    sheet, row, column = place_of(at)
    boxes: list[Box | None] = []
    for node in nodes:
        match node:
            case Reference():
                sheets = [sheet] if node.sheet is None else book.sheet_numbers(node.sheet)
                boxes += [Box(number, *node.edges(row, column)) for number in sheets]
            case TablePart():
                boxes.append(book.table_part(node, at))
            case Name(_, name) if name in book.tables:
                boxes.append(book.table_part(TablePart(name, ""), at))
            case Call("SUMIF" | "AVERAGEIF", (tested, _, target)):
                # They read as many cells as they test, from the first cell of their last argument.
                shapes, starts = (boxes_in(book, nodes_of(book, part, sheet), at) for part in (tested, target))
                boxes += [
                    start._replace(
                        bottom=min(start.top + height, SHEET_ROWS) - 1, right=min(start.left + width, SHEET_COLUMNS) - 1
                    )
                    for start in starts
                    for height, width in {shape.shape for shape in shapes} - {start.shape}
                ]
            case Chain(_, steps) if steps[0][0] == ":":
                # A1:INDEX(...) may cover any cell between those that its two ends mention.
                inner = (one for one in nodes_of(book, node, sheet) if not isinstance(one, Chain))
                if ends := boxes_in(book, inner, at):
                    _sheets, tops, lefts, bottoms, rights = zip(*ends, strict=True)
                    boxes.append(Box(ends[0].sheet, min(tops), min(lefts), max(bottoms), max(rights)))
    return [box for box in boxes if box]


def precedents(book: Book, keys: Iterable[int], formulas_on: Callable[[int], FilledCells]) -> list[int]:
    """Return the formulas among these cells, and every formula that they may read, nearest first.

    `formulas_on` gives a sheet's formulas that have not been reached yet. They are taken out as they are reached.
    """
    found: list[int] = []
    for key in keys:
        sheet, row, column = place_of(key)
        found += formulas_on(sheet).take(Box(sheet, row, column, row, column))
    for key in found:
        for box in boxes_mentioned(book, key):
            found += formulas_on(box.sheet).take(box)
    return found


def dependents(book: Book, keys: Iterable[int], among: Iterable[int]) -> set[int]:
    """Return the formulas in `among` that may depend on these cells. One with a computed reference always may."""
    waiting = list(keys)
    if not waiting:
        return set()
    found: set[int] = set()
    index, readers = BoxIndex(), defaultdict[Box, list[int]](list)
    for key in among:
        if has_computed_references(book, key):
            found.add(key)
        for box in boxes_mentioned(book, key):
            index.add(box)
            readers[box].append(key)
    waiting += found
    while waiting:
        new = {reader for box in index.holding(waiting.pop()) for reader in readers.pop(box, ())} - found
        found |= new
        waiting += new
    return found
