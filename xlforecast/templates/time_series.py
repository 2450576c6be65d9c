"""What the templates of forecasts share: a time axis, a chart and a table of the forecast."""

from dataclasses import dataclass

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import NUMBER, WHOLE, Block
from xlforecast.templates.builder.book import Line, Page, Step
from xlforecast.templates.builder.checks import Checks, Stage

# Mean days in a step: from this many it is months, and in this range it is trading days.
_MONTH, _SHORTEST_MONTH, _TRADING_DAY = 30.44, 28, (1.2, 1.8)
_SHOWN_STEPS = 24
# A step this many times the mean is a missing period. Trading days may pause for as long as Russia's New Year.
_UNEVEN_RATIO, _LONGEST_HOLIDAY_DAYS = 1.5, 14


@dataclass(frozen=True)
class Time:
    """The dates beside a column of values, or 1, 2, ... if there are none. Both columns are without their names."""

    values: Block
    dates: Block | None
    title: str
    date_format: str = WHOLE

    @property
    def shown(self) -> str:
        """Step numbers stand in for dates that the user has cleared."""
        return f"[<3000]0;{self.date_format}" if self.dates else WHOLE

    @property
    def count(self) -> str:
        return f"COUNT({self.values})"

    def at(self, t: object) -> str:
        return f"IF(ISNUMBER({self.dates.cell(0)}),INDEX({self.dates},{t}),{t})" if self.dates else str(t)

    def check_dates(self, checks: Checks) -> None:
        """The times ahead continue the dates by their mean step, so every value needs one, at an even pace."""
        if not self.dates:
            return
        place, has_dates = {"cells": self.dates.area.address, "sheet": self.dates.sheet}, f"COUNT({self.dates})>0"
        text = _(
            'Some values have no date in {cells} of the sheet "{sheet}". Add the dates, or clear them all.', **place
        )
        checks.add(Stage.DATA, f"AND({has_dates},COUNT({self.dates.first(self.count)})<{self.count})", text)
        later, earlier = f"{self.dates.cell(1)}:INDEX({self.dates},{self.count})", self.dates.first(f"{self.count}-1")
        steps, mean = f"{later}-{earlier}", self._mean_step
        is_daily = f"AND({mean}>=1,{mean}<{_TRADING_DAY[1]})"
        shortest = f"IF({is_daily},1,{mean}/{_UNEVEN_RATIO})"
        longest = f"IF({is_daily},{_LONGEST_HOLIDAY_DAYS},{mean}*{_UNEVEN_RATIO})"
        uneven = f"SUMPRODUCT(--({steps}<{shortest}))+SUMPRODUCT(--({steps}>{longest}))>0"
        text = _(
            'The dates in {cells} of the sheet "{sheet}" do not rise in even steps. Correct them, or clear them all.',
            **place,
        )
        checks.add(Stage.DATA, f"IF({has_dates},OR({mean}<=0,{uneven}),FALSE)", text)

    @property
    def _mean_step(self) -> str:
        return f"(({self.at(self.count)}-{self.at(1)})/({self.count}-1))"

    def _is_placed(self, row: int) -> str:
        """Whether there is a value in this row, and a time for it."""
        has_value = f"ISNUMBER({self.values.cell(row)})"
        if not self.dates:
            return has_value
        return f"AND({has_value},ISNUMBER({self.dates.cell(row)})=ISNUMBER({self.dates.cell(0)}))"

    def past(self, page: Page) -> Block:
        """For a chart, which skips #N/A."""
        self.check_dates(page.checks)
        column: Step = (
            self.title,
            self.shown,
            lambda row, _me: f"IF({self._is_placed(row)},{self.at(row + 1)},NA())",
        )
        block = page.working(_("For the chart"), self.values.height, column)
        page.widths[block.left] = 130
        return block

    @property
    def ahead(self) -> Step:
        if not self.dates:
            return self.title, self.shown, lambda row, _me: f"{self.count}+{row + 1}"
        last, step = self.at(self.count), self._mean_step
        is_trading = f"ABS({step}-{sum(_TRADING_DAY) / 2})<{round((_TRADING_DAY[1] - _TRADING_DAY[0]) / 2, 2)}"

        def formula(row: int, _me: Block) -> str:
            by_days = f"IF({is_trading},WORKDAY({last},{row + 1}),{last}+{row + 1}*{step})"
            by_months = f"EDATE({last},{row + 1}*ROUND({step}/{_MONTH},0))"
            return f"IF({step}>={_SHORTEST_MONTH},{by_months},IF({step}>0,{by_days},NA()))"

        return self.title, self.shown, formula


def forecast_chart(
    page: Page, time: Time, past: tuple[Block, Block], ahead: tuple[Block, Block], unit: str, *more: Line
) -> None:
    """`past` and `ahead` are times and their values."""
    steps, result = ahead
    limits = [
        (name, steps, result.columns(index), "limit")
        for index, name in enumerate((_("Lower limit"), _("Upper limit")), 1)
    ]
    lines = [(_("Actual"), *past, "actual"), *more, (_("Forecast"), steps, result.columns(0), "forecast")]
    page.chart(_("Forecast"), *lines, *limits[: result.width - 1], axes=(time.title, unit), x_format=time.shown)


def forecast_table(page: Page, time: Time, ahead: tuple[Block, Block], height: int = _SHOWN_STEPS) -> None:
    steps, result = ahead
    page.formulas(
        _("Forecast: the first steps"),
        [time.title, _("Forecast"), _("Lower limit"), _("Upper limit")][: 1 + result.width],
        height,
        lambda row: [
            str(steps.cell(row)),
            *(f"IF(ISNA({steps.cell(row)}),NA(),{result.cell(row, column)})" for column in range(result.width)),
        ],
        [time.shown, *[NUMBER] * result.width],
    )


def state_next_value(page: Page, result: Block) -> None:
    value, lower, upper = (f"ROUND({result.cell(0, column)},2)" for column in range(3))
    page.conclude(
        _("The next value is forecast at {value}, between {lower} and {upper}."), value=value, lower=lower, upper=upper
    )
