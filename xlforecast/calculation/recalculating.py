"""A copy of a workbook with fresh values, in which nothing else has changed."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from xlforecast.calculation.book import Book, place_of
from xlforecast.calculation.checking import Difference, agree, described, differences, is_placeholder, possible_causes, stored_value
from xlforecast.calculation.dependencies import dependents, functions_called
from xlforecast.calculation.engine import Engine, Failure
from xlforecast.calculation.extension import Extension
from xlforecast.calculation.loading import load_book
from xlforecast.calculation.regions import completions
from xlforecast.calculation.scalars import Value
from xlforecast.calculation.second_opinion import office_values
from xlforecast.errors import Refusal
from xlforecast.files.formats.archive import checked_archive
from xlforecast.files.formats.converting import as_xlsx
from xlforecast.files.formats.patching import Change, patched
from xlforecast.files.formats.workbook import OLE_MARK, ZIP_MARK, damage_refused
from xlforecast.i18n import _, listed

_DIFFERENCES_SHOWN = 5


@dataclass(frozen=True)
class WorkbookFile:
    """A workbook's file as xlsx or xlsm, and its cells. The file is only read, and its macros never run."""

    content: bytes
    book: Book
    extension: Extension

    @classmethod
    def of(cls, content: bytes, path: Path, extension: Extension | None = None) -> "WorkbookFile":
        with damage_refused():
            parts = checked_archive(content).namelist() if content.startswith(ZIP_MARK) else []
        if "xl/workbook.xml" not in parts:
            if not content.startswith(OLE_MARK) and "content.xml" not in parts and "xl/workbook.bin" not in parts:
                raise Refusal(_("{path} is not an xlsx or xlsm workbook. Save it as one.", path=path))
            content = as_xlsx(content, path, ".ods" if "content.xml" in parts else ".xlsb" if parts else ".xls")
        extension = extension or Extension()
        return cls(content, load_book(content, extension.rewrite), extension)

    @property
    def suffix(self) -> str:
        with damage_refused():
            has_macros = b"sheet.macroEnabled" in checked_archive(self.content).read("[Content_Types].xml")
        return ".xlsm" if has_macros else ".xlsx"

    def engine(self, stand_ins: Mapping[int, Value] | None = None) -> Engine:
        return Engine(self.book, self.extension.declared(), stand_ins)


@dataclass(frozen=True)
class Recalculated:
    """`failed` gives the reason for each cell that cannot be calculated. `emptied` counts its dependents too."""

    content: bytes
    calculated: int
    failed: dict[str, str]
    emptied: int
    differences: list[Difference] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def recalculated(file: WorkbookFile, as_values: bool = False, may_use_office: bool = True) -> Recalculated:
    """Calculate every formula, and compare it with its saved value. `as_values` replaces our functions by results."""
    book, engine = file.book, file.engine()
    cells = book.formula_cells()
    values = dict(zip(cells, engine.values(cells), strict=True))
    if _settle_region(file, values):
        engine = file.engine()
        values = dict(zip(cells, engine.values(cells), strict=True))
    if may_use_office and (stand_ins := office_values(file.content, book, values)):
        engine = file.engine(stand_ins)
        values = dict(zip(cells, engine.values(cells), strict=True))
    found = differences(engine, values)
    ours = file.extension.functions.keys()
    replaced = {key for key in cells if as_values and not functions_called(book, key).isdisjoint(ours)}
    changes = {
        key: Change(None) if type(value) is Failure else Change(stored_value(value), key not in replaced)
        for key, value in values.items()
    }
    warnings = [*_difference_warnings(book, found), *_engine_warnings(engine)]
    return _copy(file, values, changes, differences=found, warnings=warnings, notes=_difference_notes(book, found))


def _settle_region(file: WorkbookFile, values: Mapping[int, Value]) -> bool:
    """Where results depend on regional settings that are not known, take those that give the saved values."""
    book, unsettled = file.book, file.book.conventions
    origins = {value.origin for value in values.values() if type(value) is Failure and value.obstacle == "region"}
    spoilt = [key for key, value in values.items() if type(value) is Failure and value.origin in origins]
    witnesses = [key for key in spoilt if key in book.saved and not is_placeholder(book, key)]
    fitting = []
    for book.conventions in completions(unsettled) if witnesses else ():
        tried = dict(zip(spoilt, file.engine().values(spoilt), strict=True))
        shown = [key for key in witnesses if type(tried[key]) is not Failure]
        if shown and all(agree(book.saved[key], tried[key]) for key in shown):
            fitting.append((len(shown), book.conventions, tried))
    most = max((count for count, _conventions, _tried in fitting), default=0)
    best = [(conventions, tried) for count, conventions, tried in fitting if count == most]
    is_settled = bool(best) and all(tried == best[0][1] for _conventions, tried in best)
    book.conventions = best[0][0] if is_settled else unsettled
    return is_settled


def with_inputs(file: WorkbookFile, inputs: Mapping[int, float]) -> Recalculated:
    """A copy with these values in their cells. Only the formulas that depend on them change."""
    book, engine = file.book, file.engine()
    cells = [key for key in book.formula_cells() if key not in inputs]
    before = dict(zip(cells, engine.values(cells), strict=True))
    affected = sorted(dependents(book, inputs, cells))
    # What does not depend on the inputs keeps its saved value, even if it cannot be calculated here.
    unaffected = set(cells).difference(affected)
    engine.set_inputs({key: book.saved[key] for key in unaffected & book.saved.keys() if type(before[key]) is Failure})
    found = differences(engine, dict(zip(cells, engine.values(cells), strict=True)))
    engine.set_inputs(inputs)
    values = dict(zip(affected, engine.values(affected), strict=True))
    changes = {key: Change(None if type(value) is Failure else stored_value(value)) for key, value in values.items()}
    changes |= {key: Change(value, keeps_formula=key not in book.formulas) for key, value in inputs.items()}
    doubtful = [difference for difference in found if difference.key in values and difference.cause == "unexplained"]
    return _copy(file, values, changes, warnings=_difference_warnings(book, doubtful))


def _copy(
    file: WorkbookFile, values: Mapping[int, Value], changes: Mapping[int, Change], **findings: list
) -> Recalculated:
    book, by_sheet = file.book, defaultdict[str, dict[tuple[int, int], Change]](dict)
    for key, change in changes.items():
        sheet, row, column = place_of(key)
        by_sheet[book.sheets[sheet]][row, column] = change
    failures = [value for value in values.values() if type(value) is Failure]
    reasons = {failure.origin: failure.reason for failure in failures}
    failed = {book.cell_name(key): reasons[key] for key in sorted(reasons)}
    return Recalculated(patched(file.content, by_sheet), len(values) - len(failures), failed, len(failures), **findings)


def _difference_warnings(book: Book, found: list[Difference]) -> list[str]:
    warnings, counts = [], Counter(difference.cause for difference in found)
    # Differences in the last digits can grow along a chain or a circle, and then begin nowhere.
    first = [one for one in found if one.cause == ("follows" if set(counts) == {"follows"} else "unexplained")]
    if first:
        warnings += [described(one, book.cell_name(one.key)) for one in first[:_DIFFERENCES_SHOWN]]
        text = _(
            "Cells that differ from their saved values: {count}. In {first} of them, no other formula is the cause.",
            count=len(found),
            first=counts["unexplained"],
        )
        warnings.append(f"{text} {possible_causes(book)}")
    if counts["placeholder"]:
        example = next(one for one in found if one.cause == "placeholder")
        text = _(
            "Formulas that were saved with the 0 that a program writes when it cannot calculate: {count}. "
            "There was nothing to check their results against.",
            count=counts["placeholder"],
        )
        warnings.append(f"{described(example, book.cell_name(example.key))} {text}")
    return warnings


def _difference_notes(book: Book, found: list[Difference]) -> list[str]:
    """Differences that are the purpose of recalculating."""
    texts = {
        "refreshed": _("xlforecast's functions gave new results in {cells}."),
        "clock": _("Today's date gave new results in {cells}."),
    }
    cells = {cause: [book.cell_name(one.key) for one in found if one.cause == cause] for cause in texts}
    return [
        text.format(cells=listed(cells[cause], _DIFFERENCES_SHOWN)) for cause, text in texts.items() if cells[cause]
    ]


def _engine_warnings(engine: Engine) -> list[str]:
    if not engine.stood_in:
        return []
    text = _(
        "LibreOffice calculated these cells, on a private copy with macros and links off, because xlforecast lacks "
        "a function or a format that they use: {cells}.",
        cells=listed([engine.book.cell_name(key) for key in sorted(engine.stood_in)], _DIFFERENCES_SHOWN),
    )
    return [text]
