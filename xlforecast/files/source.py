"""The one reader: any supported file, or a selection, as sheets and as a dataset."""

from dataclasses import dataclass, field
from pathlib import Path

from xlforecast import limits
from xlforecast.cells.areas import Area, parse_area
from xlforecast.cells.numbers import decimal_marks
from xlforecast.cells.values import Rows, transposed
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.calendar_grid import find_calendar_grid
from xlforecast.files.formats.text import read_text
from xlforecast.files.formats.workbook import OLE_MARK, ZIP_MARK, read_workbook
from xlforecast.files.layout import Kind, find_table, kinds_of
from xlforecast.files.series.dataset import Dataset, settled_numbers
from xlforecast.files.sheet import ReadOptions, Sheet
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import no_numbers

BUNDLED = Path(__file__).parent.parent / "data"
_SAMPLE_ROWS = 500


@dataclass
class Source:
    """`notes` gathers whatever was detected, sorted, merged, filled or skipped on the way to a dataset."""

    name: str
    sheets: list[Sheet]
    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    path: Path | None = None

    def named(self, name: str) -> Sheet:
        for sheet in self.sheets:
            if sheet.name.casefold() == name.casefold():
                return sheet
        raise Unanswered(_('There is no sheet "{name}".', name=name), "sheet", [sheet.name for sheet in self.sheets])

    def main_sheet(self) -> Sheet:
        """The sheet asked for, or else the first that has a fair share of the numbers."""
        area = parse_area(self.options.range) if self.options.range else None
        wanted = (area and area.sheet) or self.options.sheet
        sheet = self.named(wanted) if wanted else self._fullest()
        self.notes.extend(note for note in sheet.notes if note not in self.notes)
        return sheet.part(area) if area else sheet

    def _fullest(self) -> Sheet:
        if len(self.sheets) == 1:
            return self.sheets[0]
        counts = [int((kinds_of(sheet.rows[:_SAMPLE_ROWS]) == Kind.NUMBER).sum()) for sheet in self.sheets]
        filled = [(sheet, count) for sheet, count in zip(self.sheets, counts, strict=True) if count]
        filled = [(sheet, count) for sheet, count in filled if not sheet.hidden] or filled
        if not filled:
            raise no_numbers(self.name)
        enough = min(24, max(count for _sheet, count in filled) / 2)
        chosen = next(sheet for sheet, count in filled if count >= enough)
        others = [sheet.name for sheet, _count in filled if sheet is not chosen]
        note = _('The sheet "{name}" was read.', name=chosen.name)
        if others:
            note += " " + _("Other sheets with numbers: {names}.", names=listed(others))
        if note not in self.notes:
            self.notes.append(note)
        return chosen

    def dataset(self, sheet: Sheet | None = None) -> Dataset:
        sheet = sheet or self.main_sheet()
        table = find_calendar_grid(sheet)
        if table is None:
            kinds = kinds_of(sheet.rows)
            if not (kinds == Kind.NUMBER).any():
                raise no_numbers(self.name)
            table = find_table(sheet, kinds)
        return Dataset(table, self.options, sheet.delimiter, self.notes)

    def cells(self, area: Area) -> Rows:
        """An area as a formula sees it."""
        sheet = self.named(area.sheet) if area.sheet else self.main_sheet()
        return transposed(
            [settled_numbers(column, self.decimal_mark(sheet)) for column in transposed(sheet.cells(area))]
        )

    def decimal_mark(self, sheet: Sheet) -> str | None:
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        marks = decimal_marks(cell for row in sheet.rows[:_SAMPLE_ROWS] for cell in row) if sheet.delimiter else set()
        return marks.pop() if len(marks) == 1 else None


def read_file(path: Path) -> bytes:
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
    sheets = read_workbook(content) if is_workbook else [read_text(content, path.stem, options)]
    return Source(path.name, sheets, options, path=path)


def bundled(name: str) -> Source:
    return open_source(BUNDLED / f"{name}.csv")
