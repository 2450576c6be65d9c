"""The one reader: any supported file, or a selection, as sheets and as a dataset."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from xlforecast import limits
from xlforecast.calculation.unsaved import unsaved_values
from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.numbers import decimal_marks
from xlforecast.cells.values import Rows, transposed
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.formats.text import Text, decode
from xlforecast.files.formats.workbook import OLE_MARK, ZIP_MARK, read_workbook
from xlforecast.files.layouts import long_file
from xlforecast.files.layouts.choosing import Candidate, candidates, choose, refined
from xlforecast.files.layouts.contents import SAMPLE_ROWS, is_contents
from xlforecast.files.layouts.kinds import Kind, kinds_of
from xlforecast.files.layouts.table import Reading
from xlforecast.files.notes import Notes
from xlforecast.files.output import note_input
from xlforecast.files.series.amounts import settled_numbers
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.series.gathering import Gathered
from xlforecast.files.series.selecting import selected
from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import no_numbers

BUNDLED = Path(__file__).parent.parent / "data"
# A sheet with this many numbers, or half as many as the fullest, has a fair share of them.
_ENOUGH_NUMBERS = 24
# From this many characters, importing pandas takes less time than it saves.
LARGE_TEXT = 3_000_000
_HEAD_LINES = 1000


class Source:
    """`notes` gathers whatever was detected, sorted, merged, filled or skipped on the way to a dataset."""

    def __init__(self, name: str, content: list[Sheet] | Text, options: ReadOptions | None = None) -> None:
        self.name, self._content, self.options = name, content, options or ReadOptions()
        self.notes = Notes()

    @cached_property
    def sheets(self) -> list[Sheet]:
        return [self._content.sheet()] if isinstance(self._content, Text) else self._content

    def with_options(self, options: ReadOptions) -> "Source":
        """The same data for another try, with no notes yet."""
        return Source(self.name, self._content, options)

    @property
    def is_large_text(self) -> bool:
        return isinstance(self._content, Text) and len(self._content.text) >= LARGE_TEXT

    def named(self, name: str) -> Sheet:
        for sheet in self.sheets:
            if sheet.name.casefold() == name.casefold():
                return sheet
        raise Unanswered(_('There is no sheet "{name}".', name=name), "sheet", [sheet.name for sheet in self.sheets])

    def main_sheet(self) -> Sheet:
        """The sheet asked for, or else the first that has a fair share of the numbers and is no list of contents."""
        area = parse_area(self.options.range) if self.options.range else None
        wanted = (area and area.sheet) or self.options.sheet
        sheet = self.named(wanted) if wanted else self._first_with_data
        self.notes.note(*sheet.notes)
        return sheet.part(area) if area else sheet

    @cached_property
    def _first_with_data(self) -> Sheet:
        if len(self.sheets) == 1:
            return self.sheets[0]
        counts = [int((kinds_of(sheet.rows[:SAMPLE_ROWS]) == Kind.NUMBER).sum()) for sheet in self.sheets]
        filled = [(sheet, count) for sheet, count in zip(self.sheets, counts, strict=True) if count]
        filled = [(sheet, count) for sheet, count in filled if not sheet.hidden] or filled
        if not filled:
            raise no_numbers(self.name)
        sheets = [sheet for sheet, _count in filled]
        data = [pair for pair in filled if not is_contents(pair[0], [s for s in sheets if s is not pair[0]])]
        enough = min(_ENOUGH_NUMBERS, max(count for _sheet, count in data) / 2)
        chosen, *rivals = [sheet for sheet, count in data if count >= enough]
        note = _('The sheet "{name}" was read.', name=chosen.name)
        if others := [sheet.name for sheet in sheets if sheet is not chosen]:
            note += " " + _("Other sheets with numbers: {names}.", names=listed(others))
        if rivals:
            self.notes.warn(
                f"{note} {self.options.advice(_('Choose another with {option}.', option='--sheet'))}".strip()
            )
        else:
            self.notes.note(note)
        return chosen

    def tables(self, sheet: Sheet) -> list[Candidate]:
        return candidates(sheet, self.options)

    def reading(self, column: str | None = None, many_series: bool = False) -> tuple[Reading, str | None]:
        """The main sheet's table, or the one that has a given column; and the delimiter of a text file."""
        if large := self.large_reading():
            assert isinstance(self._content, Text)
            self.notes.note(*self._content.notes)
            return large, self._content.delimiter
        sheet = self.main_sheet()
        found = self.tables(sheet)
        if many_series:
            found = [candidate.without("hour_grid") for candidate in found]
        if not any(candidate.weight or candidate.best.layout == "transactions" for candidate in found):
            raise no_numbers(self.name)
        advice = self.options.advice(_("Choose another with {option}.", option="--range"))
        return choose(found, self.notes, column, advice), sheet.delimiter

    def large_reading(self) -> Reading | None:
        """For a large text file that is one plain table, which is then never held as cells."""
        content, options = self._content, self.options
        if not (isinstance(content, Text) and self.is_large_text) or options.range or options.sheet:
            return None
        return long_file.extended(content.sheet(_HEAD_LINES), content.text, options)

    def records(self, reading: Reading, delimiter: str | None) -> Dataset:
        """A reading's records that `--where` keeps, not yet gathered."""
        whole = reading.table
        if not self.options.where:
            return Dataset(whole, self.options, delimiter, self.notes, reading.layout, reading.keys)
        table = selected(whole, self.options.where)
        self.notes.note(_("Only the records with {conditions} were read.", conditions=listed(self.options.where)))
        # One product's orders are still orders, and were watched for as long as all the others.
        is_events = reading.layout == "transactions"
        part = refined(replace(reading, table=table, layout="columns", keys=()), self.options)
        by_labels = all(whole.kinds[i] != Kind.NUMBER for i, n in enumerate(whole.names) if _is_named(n, self.options))
        layout = "transactions" if is_events and self.options.by else part.layout
        return Dataset(
            part.table, self.options, delimiter, self.notes, layout, part.keys, whole.axis if by_labels else None
        )

    def dataset(self, column: str | None = None) -> Dataset:
        return self.prepared(self.records(*self.reading(column)))

    def prepared(self, records: Dataset) -> Dataset:
        if self.options.aggregate and not self.options.by:
            raise Unanswered(_("Which period are the records gathered by?"), "by", records.periods_to_gather_by())
        return Gathered(records) if self.options.by else records

    def cells(self, area: Area) -> Rows:
        """An area as a formula sees it."""
        sheet = self.named(area.sheet) if area.sheet else self.main_sheet()
        return transposed(
            [settled_numbers(column, self.decimal_mark(sheet)) for column in transposed(sheet.cells(area))]
        )

    def decimal_mark(self, sheet: Sheet) -> str | None:
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        marks = decimal_marks(cell for row in sheet.rows[:SAMPLE_ROWS] for cell in row) if sheet.delimiter else set()
        return marks.pop() if len(marks) == 1 else None


def _is_named(column: str, options: ReadOptions) -> bool:
    return any(condition.casefold().startswith(column.casefold() + "=") for condition in options.where)


def read_file(path: Path) -> bytes:
    """The content of a command's input, which that command can then no longer write."""
    note_input(path)
    try:
        if path.stat().st_size > limits.UNPACKED_BYTES:
            raise Refusal(
                _("{path} is larger than {limit} MB. Split it.", path=path, limit=limits.UNPACKED_BYTES / 1e6)
            )
        return path.read_bytes()
    except OSError as fault:
        raise Refusal(
            _("{path} cannot be read ({fault}). Check the path.", path=path, fault=fault.strerror or fault)
        ) from None


def open_source(path: Path, options: ReadOptions | None = None) -> Source:
    """Read a file by its content, whatever its name ends in."""
    options = options or ReadOptions()
    content = read_file(path)
    is_workbook = content.startswith((ZIP_MARK, OLE_MARK))
    return Source(
        path.name,
        read_workbook(content, unsaved_values) if is_workbook else decode(content, path.stem, options),
        options,
    )


def bundled(name: str) -> Source:
    return open_source(BUNDLED / f"{name}.csv")
