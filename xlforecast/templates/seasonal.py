"""Practicals 4 and 5, and paper A: the classical seasonal model."""

from xlforecast.i18n import _
from xlforecast.templates.book import (
    GENERAL,
    NUMBER,
    PRECISE,
    WHOLE,
    Block,
    Book,
    Page,
    forecast_chart,
    sample,
    state_next_value,
)

ROOM, LONGEST_PERIOD, LONGEST_HORIZON = 241, 24, 36


def _model(
    main: Page, steps: Page, values: Block, period: Block, horizon: Block, model: str
) -> tuple[Block, Block, Block]:
    """The decomposition with its chart. Returns its table, its statistics and its forecast."""
    level = main.value(_("Confidence level"), 0.95)
    captions = [
        "t", _("Actual"), _("Centred moving average"),
        _("Difference from the average") if model == "additive" else _("Ratio to the average"),
        _("Index"), _("Without the season"), _("Trend"), _("Model"), _("Residual"),
    ]  # fmt: skip
    arguments = f'{values},{period},"{model}"'
    formats = [WHOLE, NUMBER, NUMBER, PRECISE, PRECISE, *[NUMBER] * 4]
    table = steps.array(
        _("The decomposition, step by step"), f"SEASONAL_DECOMPOSE({arguments})", ROOM, formats, captions
    )
    steps.formulas(_("Season"), [_("Season")], LONGEST_PERIOD, lambda row: [f"IF({period}>={row + 1},{row + 1},NA())"])
    steps.array(_("Index"), f"SEASONAL_INDEX({arguments})", LONGEST_PERIOD, [PRECISE], [_("Index")], headed=False)
    formula = f'SEASONAL_FORECAST({values},{period},{horizon},"{model}",{level})'
    ahead, result = steps.forecast(formula, f"COUNT({values})", horizon, LONGEST_HORIZON)
    forecast_chart(
        main, table.body(0), table.body(1), ahead, result, (_("Trend"), table.body(0), table.body(6), "model")
    )
    statistics = main.array(_("Trend and fit"), f"SEASONAL_STATS({arguments})", 8, [GENERAL, PRECISE], headed=False)
    main.conclude(
        _(
            "The trend starts at {intercept} and changes by {slope} a step. "
            "The model explains {share}% of the variation."
        ),
        intercept=f"ROUND({statistics.named('intercept')},3)",
        slope=f"ROUND({statistics.named('slope')},3)",
        share=f"ROUND(100*{statistics.named('r_squared')},1)",
    )
    return table, statistics, result


def practical(model: str, book: Book) -> None:
    if model == "additive":
        task = _(
            "A district's electricity use was recorded for 16 quarters, and its seasonal swing stays about the same "
            "size. "
            "Separate the trend from the season, judge the fit, and forecast the next half-year."
        )
        note, data = _("A textbook that rounds each step gets 16.559 for the half-year."), "electricity_quarterly"
    else:
        task = _(
            "A company's profit was recorded for 16 quarters, and its seasonal swing shrinks as the level falls. "
            "Separate the trend from the season, judge the fit, and forecast the next half-year."
        )
        note, data = (
            _("The textbook gets 88.458 for the half-year: it copies one ratio as 0.817 for 0.811, and rounds."),
            "profit_quarterly",
        )
    main, steps = book.task(task, note)
    values = steps.inputs(_("Data"), sample(data), ROOM, 1, [_("Value")])
    period, horizon = main.value(_("Seasons in a cycle"), 4), main.value(_("Steps to forecast"), 2)
    result = _model(main, steps, values, period, horizon, model)[2]
    state_next_value(main, result)
    total = f"ROUND(SUM({result.cell(0)}:INDEX({result.columns(0)},{horizon})),3)"
    main.conclude(_("The forecast steps add up to {total}."), total=total)


def settlement(book: Book) -> None:
    main, steps = book.task(
        _(
            "A settlement's electricity use was metered monthly for ten years. Screen it for anomalies, fit the "
            "multiplicative model, test its residuals, and find how the yearly peak and total grow over three years."
        ),
        _("The paper's own trend, 7000 + 118.2 t, does not follow from its table."),
    )
    data = steps.inputs(_("Data"), [row[:2] for row in sample("settlement_monthly")], ROOM, 2, [_("Date"), _("Value")])
    period, horizon = main.value(_("Seasons in a cycle"), 12), main.value(_("Steps to forecast"), 36)
    threshold = main.value(_("Irwin's threshold"), 2.5)
    captions = ["t", _("Actual"), _("Statistic"), _("Anomaly"), _("Cleaned")]
    formats = [WHOLE, NUMBER, PRECISE, GENERAL, NUMBER]
    screened = steps.array(
        _("Irwin's screening for anomalies"),
        f"IRWIN_TEST({data.columns(1)},{threshold},{period})",
        ROOM,
        formats,
        captions,
    )
    cleaned = _numbers_only(steps, _("Cleaned"), screened.body(4))
    table, _statistics, result = _model(main, steps, cleaned, period, horizon, "multiplicative")
    errors = _numbers_only(steps, _("Residual"), table.body(8))
    main.array(_("Tests of the residuals"), f"RESIDUAL_TESTS({errors})", 5, [GENERAL, PRECISE, PRECISE, GENERAL])
    main.array(_("The Foster-Stuart test"), f"FOSTER_STUART({cleaned})", 6, [GENERAL, PRECISE], headed=False)

    def growth(measure: str) -> str:
        last = f"{measure}(INDEX({cleaned},COUNT({cleaned})-{period}+1):INDEX({cleaned},COUNT({cleaned})))"
        coming = f"{measure}(INDEX({result.columns(0)},{horizon}-{period}+1):INDEX({result.columns(0)},{horizon}))"
        return f"IF({horizon}<{period},NA(),ROUND(100*({coming}/{last}-1),1))"

    text = _(
        "From the last actual cycle to the last forecast one, the peak changes by {peak} and the total by {total}."
    )
    main.conclude(text, peak=growth("MAX") + '&"%"', total=growth("SUM") + '&"%"')
    replaced = f"SUMPRODUCT(--({cleaned}<>{data.body(1)}),--ISNUMBER({cleaned}))"
    main.conclude(_("Anomalies replaced: {count}."), count=replaced)


def _numbers_only(page: Page, title: str, column: Block) -> Block:
    """Calc passes no range with #N/A to a function, so the unused cells become empty."""
    return page.formulas(
        title, [title], column.height, lambda row: [f'IF(ISNUMBER({column.cell(row)}),{column.cell(row)},"")'], NUMBER
    )
