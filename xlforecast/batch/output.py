"""Writing a batch's forecasts and failures, as a workbook or as csv."""

import csv
from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import TemporaryDirectory

from xlforecast import limits
from xlforecast.batch.forecasting import Outcome
from xlforecast.cells.values import Cell, label
from xlforecast.files.output import Output, inert_text, real_path, whole_file
from xlforecast.i18n import _
from xlforecast.reports.xlsx.styles import NAVY, write_value

FORECAST_HEADER = ("series", "step", "date", "forecast", "lower", "upper", "past_mae", "naive_mae", "warnings")
FAILURE_HEADER = ("series", "reason")
WARNING_HEADER = ("series", "warning")


def _forecast_rows(outcomes: list[Outcome]) -> Iterator[tuple[Cell, ...]]:
    yield FORECAST_HEADER
    for outcome in outcomes:
        quality = (outcome.past_error, outcome.naive_error, len(outcome.warnings))
        for step, figures in enumerate([] if outcome.figures is None else outcome.figures.tolist()):
            yield outcome.name, step + 1, outcome.dates[step] if outcome.dates else None, *figures, *quality


def write_outcomes(outcomes: list[Outcome], table_warnings: list[str], output: Output) -> list[str]:
    """Returns what to tell the user."""
    warnings = [
        WARNING_HEADER,
        *(("", text) for text in table_warnings),
        *((outcome.name, text) for outcome in outcomes for text in outcome.warnings),
    ]
    failures = [FAILURE_HEADER, *((outcome.name, outcome.failure) for outcome in outcomes if outcome.failure)]
    rows, told = 1 + sum(len(outcome.figures) for outcome in outcomes if outcome.figures is not None), []
    if output.path.suffix.lower() == ".xlsx" and max(rows, len(failures), len(warnings)) > limits.SHEET_ROWS:
        output = Output(output.path.with_suffix(".csv"), is_named=False)
        told.append(
            _("The result has {rows} rows, more than a sheet holds, so it is written as csv.", rows=float(rows))
        )
    path = output.path
    if path.suffix.lower() == ".xlsx":
        sheets = {_("Forecast"): _forecast_rows(outcomes), _("Failures"): iter(failures)}
        _write_workbook(output, sheets | ({_("Warnings"): iter(warnings)} if warnings[1:] else {}))
        return [_("Written: {path}", path=path)]
    files = {output: _forecast_rows(outcomes)}
    for ending, listing in (("failures", failures), ("warnings", warnings)):
        # An earlier run's list must not outlive it.
        if real_path(beside := path.with_name(f"{path.stem}_{ending}.csv")).exists() or listing[1:]:
            files[Output(beside, is_named=False)] = iter(listing)
    with ExitStack() as stack:
        for target, lines in files.items():
            with stack.enter_context(whole_file(target)).open("w", encoding="utf-8-sig", newline="") as stream:
                csv.writer(stream).writerows(map(_csv_cell, line) for line in lines)
    return told + [_("Written: {path}", path=target.path) for target in files]


def _csv_cell(cell: Cell) -> Cell:
    return cell if isinstance(cell, int | float) else inert_text(label(cell))


def _write_workbook(output: Output, sheets: dict[str, Iterator[tuple[Cell, ...]]]) -> None:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with whole_file(output) as draft, TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book = xlsxwriter.Workbook(draft, {"constant_memory": True, "tmpdir": folder})
        header = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY})
        day, moment = (book.add_format({"num_format": _("yyyy-mm-dd") + clock}) for clock in ("", " hh:mm"))
        for (name, rows), widths in zip(
            sheets.items(), ((28, 7, 18, 15, 15, 15, 15, 15, 10), (28, 120), (28, 120)), strict=False
        ):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
            for column, width in enumerate(widths):
                sheet.set_column(column, column, width)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    dated = hasattr(cell, "hour") and (moment if cell.hour or cell.minute else day)
                    write_value(sheet, row, column, cell, header if not row else dated or None)
        try:
            book.close()
        except FileCreateError as wrapped:
            raise wrapped.args[0] from None
