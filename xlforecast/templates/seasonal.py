"""Practicals 4 and 5: the classical seasonal model, in the course's tables and by one formula."""

from dataclasses import dataclass

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import ANY_NUMBER, FINE, GENERAL, NUMBER, PRECISE, WHOLE, Block, Entry, literal
from xlforecast.templates.builder.book import Book, Page, Step
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.samples import sample
from xlforecast.templates.time_series import Time, forecast_chart, state_next_value

ROOM, LONGEST_PERIOD, LONGEST_HORIZON, _CYCLES_SHOWN = 241, 24, 36, 10
_MONTHS = 12


@dataclass(frozen=True)
class _Task:
    """`remove` and `restore` are the operators that take the season out and put it back."""

    values: Block
    period: Block
    horizon: Block
    is_additive: bool

    @property
    def count(self) -> str:
        return f"COUNT({self.values})"

    @property
    def remove(self) -> str:
        return "-" if self.is_additive else "/"

    @property
    def restore(self) -> str:
        return "+" if self.is_additive else "*"

    @property
    def model_name(self) -> str:
        return "T + S" if self.is_additive else "T · S"


def practical(model: str, book: Book) -> None:
    if model == "additive":
        title = _("Practical 4, examples 1 and 2. The additive model")
        text = _(
            "A district's electricity use was recorded for 16 quarters, and its seasonal swing stays about the same "
            "size. Separate the trend from the season, judge the fit, and forecast the next half-year."
        )
        note, data = _("A textbook that rounds each step gets 16.559 for the half-year."), "electricity_quarterly"
    else:
        title = _("Practical 5, examples 1 and 2. The multiplicative model")
        text = _(
            "A company's profit was recorded for 16 quarters, and its seasonal swing shrinks as the level falls. "
            "Separate the trend from the season, judge the fit, and forecast the next half-year."
        )
        note = _("The textbook gets 88.458 for the half-year: it copies one ratio as 0.817 for 0.811, and rounds.")
        data = "profit_quarterly"
    main, steps = book.task(text, note, title=title)
    values = steps.inputs(_("Data"), sample(data), ROOM, 1, [_("Value")])
    steps.checks.numbers_only(values.body())
    period, horizon = main.value(_("Seasons in a cycle"), 4), main.value(_("Steps to forecast"), 2)
    level, task = main.value(_("Confidence level"), 0.95), _Task(values, period, horizon, model == "additive")

    between = book.page(_("Season and trend"), part_of=main)
    averages = _moving_averages(steps, task)
    seasons = _seasonal_component(between, task, averages)
    table, (intercept, slope, share) = _trend_and_errors(steps, between, task, averages, seasons)
    ahead = _forecast(between, task, seasons, intercept, slope)

    time = Time(values.body(), None, _("Time, t"))
    arguments = f'{values},{period},"{model}"'
    formula = f'SEASONAL_FORECAST({values},{period},{horizon},"{model}",{level})'
    result = steps.forecast(
        formula, horizon, LONGEST_HORIZON, (time.title, WHOLE, lambda row, _me: f"{task.count}+{row + 1}")
    )[1]
    steps.cells[0, result.left].value = _("The forecast by one formula")
    indices = steps.array("S", f"SEASONAL_INDEX({arguments})", LONGEST_PERIOD, [PRECISE], [_("Seasonal component")])

    t = table.columns(0)
    lines = (_("Trend T"), t, table.columns(4), "model"), (task.model_name, t, table.columns(5), "other")
    forecast_chart(main, time, (t, table.columns(1)), (ahead.columns(0), ahead.columns(3)), _("Value"), *lines)
    statistics = main.pairs(_("Trend and fit, by one formula"), f"SEASONAL_STATS({arguments})", 8)
    total = f"SUM({ahead.columns(3).first(horizon)})"
    main.compare(
        (_("S of the first season"), seasons.cell(0), indices.cell(0)),
        (_("Trend intercept"), intercept, statistics.named("intercept")),
        (_("Trend slope"), slope, statistics.named("slope")),
        (_("R Square"), share, statistics.named("r_squared")),
        (_("Total forecast"), total, f"SUM({result.columns(0).first(horizon)})"),
    )
    state_trend(main, period, intercept, slope, share)
    state_next_value(main, result)
    main.conclude(_("The forecast steps add up to {total}."), total=f"ROUND({total},3)")


def state_trend(page: Page, period: Block, intercept: object, slope: object, share: object) -> None:
    each = f"IF({period}=4,{literal(_('a quarter'))},IF({period}=12,{literal(_('a month'))},{literal(_('a step'))}))"
    page.conclude(
        _(
            "The trend starts at {intercept} and changes by {slope} {each}. The model explains {share}% of the "
            "variation."
        ),
        intercept=f"ROUND({intercept},3)",
        slope=f"ROUND({slope},3)",
        each=each,
        share=f"ROUND(100*{share},1)",
    )


def _moving_averages(page: Page, task: _Task) -> Block:
    """Columns: t, season, y, total, average, centred average, estimate."""
    values, period, count = task.values, task.period, task.count

    def y(row: int, _me: Block) -> str:
        # The first of the yellow cells may hold a name.
        cell = f"INDEX({values},{row + 1}+ISTEXT({values.cell(0)}))"
        return f'IF({row + 1}>{count},"",IF(ISNUMBER({cell}),{cell},NA()))'

    def total(row: int, me: Block) -> str:
        first, column = f"{row + 1}-INT(({period}-1)/2)", me.columns(2)
        last = f"{first}+{period}-1"
        return f'IF(AND({first}>=1,{last}<={count}),SUM(INDEX({column},{first}):INDEX({column},{last})),"")'

    def centred(row: int, me: Block) -> str:
        pair = me.columns(4).rows(row - 1, 2)
        return f'IF(MOD({period},2)=1,{me.cell(row, 4)},IF(COUNT({pair})=2,AVERAGE({pair}),""))'

    return page.working(
        _("Step 1. Moving averages, and estimates of the season"),
        ROOM - 1,
        ("t", WHOLE, lambda row, _me: f'IF({row + 1}<={count},{row + 1},"")'),
        (_("Season"), WHOLE, lambda row, me: f'IF({me.cell(row)}="","",MOD({row},{period})+1)'),
        ("y", NUMBER, y),
        (_("Total of four quarters, or of a cycle"), NUMBER, total),
        (_("Moving average"), FINE, lambda row, me: f'IF({me.cell(row, 3)}="","",{me.cell(row, 3)}/{period})'),
        (_("Centred moving average"), FINE, centred),
        (
            _("Seasonal estimate"),
            FINE,
            lambda row, me: f'IF({me.cell(row, 5)}="","",{me.cell(row, 2)}{task.remove}{me.cell(row, 5)})',
        ),
    )


def _seasonal_component(page: Page, task: _Task, averages: Block) -> Block:
    """The estimates by year and season, their means, and the correction. Returns the row of corrected ones."""
    period, estimates, seasons = task.period, averages.columns(6), averages.columns(1)
    page.widths = {0: 290} | dict.fromkeys(range(1, LONGEST_PERIOD + 1), 95)
    page.least_printed_columns = 1 + _MONTHS

    def row_of(label: str, formula: str, look: str = "cell", shown: str = PRECISE) -> Block:
        """`formula` may name the season, and the cell above."""
        page.cells[page.row, 0] = Entry(label, look=look)
        for season in range(1, LONGEST_PERIOD + 1):
            own = formula.format(season=season, above=Block(page.name, page.row - 1, season))
            page.cells[page.row, season] = Entry(None, f'IF({season}<={period},{own},"")', look, shown)
        page.row += 1
        return Block(page.name, page.row - 1, 1, 1, LONGEST_PERIOD)

    page.row = -1
    page.heading(_("Step 2. The seasonal component S"))
    page.hidden.append((row_of(_("Year, by quarter or season"), "{season}", "header", GENERAL), '{}=""'))
    for cycle in range(_CYCLES_SHOWN):
        place = f"{cycle}*{period}+{{season}}"
        cells = row_of("", f'IF({place}<={task.count},INDEX({estimates},{place}),"")')
        page.cells[cells.top, 0] = Entry(formula=f'IF({cycle}*{period}<{task.count},{cycle + 1},"")')
    row_of(_("Total over all the years"), f"SUMIF({seasons},{{season}},{estimates})")
    means = row_of(_("Mean estimate"), f"{{above}}/COUNTIFS({seasons},{{season}},{estimates},{ANY_NUMBER})")
    correction = Block(page.name, page.row + 2, 1)
    corrected = row_of(_("Corrected component S"), f"{{above}}{'-' if task.is_additive else '*'}{correction}")
    total = page.value(_("Sum of the mean estimates"), formula=f"SUM({means})", shown=PRECISE)
    page.value(
        _("Correction k"), formula=f"{total}/{period}" if task.is_additive else f"{period}/{total}", shown="0.00000"
    )
    page.value(_("Sum of the corrected components"), formula=f"ROUND(SUM({corrected}),9)", shown=PRECISE)
    too_long = _("The steps have room for {count} seasons, and need two full cycles.", count=LONGEST_PERIOD)
    page.checks.add(Stage.SETTING, f"{period}>{LONGEST_PERIOD}", too_long)
    return corrected


def _trend_and_errors(
    page: Page, summary: Page, task: _Task, averages: Block, seasons: Block
) -> tuple[Block, tuple[Block, Block, Block]]:
    """Columns: t, y, S, y without S, T, the model, and its errors. Also the trend's two numbers, and R²."""
    summary.heading(_("Step 4. The trend T = a + b t; step 6. The errors"))
    intercept, slope = Block(summary.name, summary.row, 1), Block(summary.name, summary.row + 1, 1)
    ratio: list[Step] = [("E = y : (T · S)", FINE, lambda row, me: f"{me.cell(row, 1)}/{me.cell(row, 5)}")]
    error, ratio = ("E", []) if task.is_additive else ("E′", ratio)
    table = page.working(
        _("Steps 3 to 6. The trend, the model and its errors"),
        ROOM - 1,
        ("t", WHOLE, lambda row, _me: f"IF({row + 1}<={task.count},{row + 1},NA())"),
        ("y", NUMBER, lambda row, me: f"INDEX({averages.columns(2)},{me.cell(row)})"),
        ("S", FINE, lambda row, me: f"INDEX({seasons},1,MOD({me.cell(row)}-1,{task.period})+1)"),
        (
            "T + E = y − S" if task.is_additive else "T · E = y : S",
            FINE,
            lambda row, me: f"{me.cell(row, 1)}{task.remove}{me.cell(row, 2)}",
        ),
        ("T", FINE, lambda row, me: f"{intercept}+{slope}*{me.cell(row)}"),
        (task.model_name, FINE, lambda row, me: f"{me.cell(row, 4)}{task.restore}{me.cell(row, 2)}"),
        *ratio,
        (f"{error} = y − ({task.model_name})", FINE, lambda row, me: f"{me.cell(row, 1)}-{me.cell(row, 5)}"),
        (f"{error}²", PRECISE, lambda row, me: f"{me.cell(row, me.width - 2)}^2"),
    )
    t, y, adjusted, squares = (table.columns(index).first(task.count) for index in (0, 1, 3, table.width - 1))
    summary.value(_("Constant a"), formula=f"INTERCEPT({adjusted},{t})", shown=PRECISE)
    summary.value(_("Slope b"), formula=f"SLOPE({adjusted},{t})", shown=PRECISE)
    summary.value(_("R² of the trend"), formula=f"RSQ({adjusted},{t})", shown=PRECISE)
    errors = summary.value(_("Sum of squared errors"), formula=f"SUM({squares})", shown=PRECISE)
    spread = summary.value(_("Total sum of squares"), formula=f"DEVSQ({y})", shown=PRECISE)
    share = summary.value(_("Share of the variation explained"), formula=f"1-{errors}/{spread}", shown="0.00%")
    return table, (intercept, slope, share)


def _forecast(page: Page, task: _Task, seasons: Block, intercept: Block, slope: Block) -> Block:
    return page.working(
        _("Example 2. The forecast"),
        LONGEST_HORIZON,
        ("t", WHOLE, lambda row, _me: f"IF({row + 1}<={task.horizon},{task.count}+{row + 1},NA())"),
        ("T", PRECISE, lambda row, me: f"{intercept}+{slope}*{me.cell(row)}"),
        ("S", PRECISE, lambda row, me: f"INDEX({seasons},1,MOD({me.cell(row)}-1,{task.period})+1)"),
        (f"F = {task.model_name}", PRECISE, lambda row, me: f"{me.cell(row, 1)}{task.restore}{me.cell(row, 2)}"),
    )
