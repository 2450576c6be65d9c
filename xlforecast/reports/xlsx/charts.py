"""Native charts, and the cells that they draw."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from xlforecast.reports.model import Chart, Column, Live
from xlforecast.reports.xlsx.styles import (
    GREEN,
    GREY,
    NAVY,
    ORANGE,
    Styles,
    cell_formats,
    numbers_in,
    plain,
    write_text,
    write_value,
)

# The height of a chart, in pixels.
CHART_HEIGHT = 320
_FONT = {"size": 9, "color": "#404040"}
_LINES: dict[str, dict[str, Any]] = {
    "actual": {"color": NAVY, "width": 1.75},
    "model": {"color": "#8FAADC", "width": 1.25},
    "forecast": {"color": ORANGE, "width": 2.25},
    "limit": {"color": ORANGE, "width": 1, "dash_type": "dash"},
    "other": {"color": GREEN, "width": 1.5},
    "points": {"color": NAVY},
    "marks": {"color": "#C00000"},
}
# The roles that are drawn as dots, and their size.
_DOTS = {"points": 5, "marks": 7}
PALETTE = (NAVY, ORANGE, GREEN, "#8FAADC", "#A23B72", GREY, "#C9A227", "#2A9D8F", "#7A5C3E", "#6A4C93")

# XlsxWriter's [sheet, first row, first column, last row, last column].
Reference = list[Any]


@dataclass(frozen=True)
class SeriesCells:
    name: Reference
    values: Reference


class ChartData:
    """Puts each chart's numbers in cells, side by side, and makes the chart that refers to them."""

    def __init__(self, book: Any, sheet: Any, styles: Styles, first_column: int, top: int) -> None:
        self.book, self.sheet, self.styles = book, sheet, styles
        self.column, self.top = first_column, top

    def add(self, chart: Chart, width: int) -> Any:
        write_text(self.sheet, self.top, self.column, chart.title, self.styles.get("heading"))
        x, *plots = [self._write(column) for column in (chart.x, *(Column(p.name, p.values) for p in chart.plots))]
        self.column += 1
        return native_chart(self.book, chart, x.values, plots, width)

    def _write(self, column: Column) -> SeriesCells:
        values, first = plain(column.values), self.top + 2
        self.sheet.set_column(self.column, self.column, max(17, min(40, len(column.title) + 3)))
        write_text(
            self.sheet, first - 1, self.column, column.title, self.styles.get("header", align="right", text_wrap=False)
        )
        for row, (value, shown) in enumerate(zip(values, cell_formats(column, values), strict=True), first):
            style = self.styles.get("cell", num_format=shown, align="right")
            write_value(self.sheet, row, self.column, value, style, undefined="")
        name, index = self.sheet.name, self.column
        self.column += 1
        return SeriesCells([name, first - 1, index], [name, first, index, first + len(values) - 1, index])


def series_look(role: str) -> dict[str, Any]:
    line = _LINES[role]
    if role not in _DOTS:
        return {"line": dict(line), "marker": {"type": "none"}}
    return {"line": {"none": True}, "marker": {"type": "circle", "size": _DOTS[role], "fill": line, "border": line}}


def frame(native: Any, title: str, width: int, legend: dict[str, Any] | None) -> None:
    native.set_title({"name": _caption(title), "name_font": {"size": 12, "bold": True, "color": NAVY}})
    native.set_legend({"none": True} if legend is None else {"position": "bottom", "font": _FONT} | legend)
    native.set_chartarea({"border": {"color": "#D9D9D9"}})
    native.set_size({"width": width, "height": CHART_HEIGHT})


def _caption(text: str) -> str:
    # XlsxWriter reads a title such as =Sheet!A1 as a reference.
    return text[:200].replace("!", "!\u200b")


def native_chart(book: Any, chart: Chart, x: Reference, cells: list[SeriesCells], width: int) -> Any:
    native = book.add_chart({"type": chart.kind})
    others = [index for index, plot in enumerate(chart.plots) if plot.role == "other"]
    lines = None
    for index, (plot, series) in enumerate(zip(chart.plots, cells, strict=True)):
        line = dict(_LINES[plot.role])
        if len(others) > 1 and index in others:
            line["color"] = PALETTE[index % len(PALETTE)]
        options: dict[str, Any] = {"name": series.name, "categories": x, "values": series.values}
        target = native
        if chart.kind == "column" and plot.role == "limit":
            target = lines = lines or book.add_chart({"type": "line"})
            options |= {"line": line}
        elif chart.kind in ("column", "bar"):
            options |= {"fill": {"color": line["color"]}, "gap": 50}
        else:
            options |= series_look(plot.role) | ({} if plot.role in _DOTS else {"line": line})
        target.add_series(options)
    if lines:
        native.combine(lines)
    native.set_x_axis(_value_axis(chart) if chart.kind == "bar" else _category_axis(chart))
    native.set_y_axis(_category_axis(chart) if chart.kind == "bar" else _value_axis(chart))
    limits = [index for index, plot in enumerate(chart.plots) if plot.role == "limit"]
    frame(native, chart.title, width, {"delete_series": limits[1:]} if len(chart.plots) > 1 else None)
    return native


def titled_axis(title: str) -> dict[str, Any]:
    axis = {"num_font": _FONT, "line": {"color": "#BFBFBF"}}
    return axis | ({"name": _caption(title), "name_font": _FONT | {"bold": False}} if title else {})


def _category_axis(chart: Chart) -> dict[str, Any]:
    values = plain(chart.x.values)
    dated = isinstance(values[0], datetime)
    axis = titled_axis("" if dated else chart.x.title) | {"label_position": "low"}
    if chart.kind == "scatter":
        return axis | {"num_format": "General"} | _floor(numbers_in(values))
    if chart.kind == "bar":
        return axis | {"reverse": True}
    longest = len(chart.x.number_format or "") if dated else max(len(str(value)[:12]) for value in values)
    interval = 1 if len(values) <= 12 and not dated else -(-len(values) * (longest + 3) // 90)
    axis |= {"text_axis": True, "interval_unit": interval, "interval_tick": interval}
    if len(values) > 12:
        axis |= {"num_font": _FONT | {"rotation": 360}, "major_tick_mark": "none"}
    # Calc packs labels until they touch, so each brings its own space.
    return axis | ({"num_format": f'{chart.x.number_format}"    "'} if chart.x.number_format else {})


def _value_axis(chart: Chart) -> dict[str, Any]:
    numbers = np.concatenate([numbers_in(plain(plot.values)) for plot in chart.plots])
    wide = len(numbers) and 1e13 > np.abs(numbers).max() >= 1000 and np.ptp(numbers) >= 10
    axis = titled_axis(chart.y_title) | {"num_format": "#,##0" if wide else "General", "line": {"none": True}}
    axis |= {"major_gridlines": {"visible": True, "line": {"color": "#E7E7E7"}}, "label_position": "low"}
    if chart.kind in ("column", "bar"):
        return axis | ({"min": 0} if (numbers >= 0).all() else {})
    # Values that follow the user's edits may fall below any floor.
    is_live = any(isinstance(value, Live) for plot in chart.plots for value in plain(plot.values))
    return axis if is_live else axis | _floor(numbers)


def _floor(numbers: np.ndarray) -> dict[str, float]:
    """Return a round minimum for an axis of numbers far from zero, where Excel would leave the chart mostly empty."""
    if not len(numbers) or not 0 < np.ptp(numbers) < numbers.min():
        return {}
    unit = 10 ** np.floor(np.log10(np.ptp(numbers)))
    return {"min": float(np.floor(numbers.min() / unit) * unit)}
