"""Paper A: a settlement's electricity, by the multiplicative model."""

from xlforecast.i18n import _
from xlforecast.reports.model import P_VALUE
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, PRECISE, WHOLE, Block, literal, sentence
from xlforecast.templates.builder.book import Book, Page
from xlforecast.templates.samples import sample
from xlforecast.templates.seasonal import LONGEST_HORIZON, LONGEST_PERIOD, ROOM, state_trend
from xlforecast.templates.time_series import Time, forecast_chart, forecast_table


def fill(book: Book) -> None:
    main, steps = book.task(
        _(
            "A settlement's electricity use was metered monthly for ten years. Screen it for anomalies, fit the "
            "multiplicative model, test its residuals, and find how the yearly peak and total grow over three years."
        ),
        _("The paper's own trend, 7000 + 118.2 t, does not follow from its table."),
    )
    data = steps.data(_("Data"), [row[:2] for row in sample("settlement_monthly")], ROOM, [_("Date"), _("Value")])
    period, horizon = main.value(_("Seasons in a cycle"), 12), main.value(_("Steps to forecast"), 36)
    main.checks.whole_number(period, LONGEST_PERIOD)
    threshold = main.value(_("Irwin's threshold"), 2.5)
    level, time = main.value(_("Confidence level"), 0.95), Time(data.body(1), data.body(0), _("Month"), _("mmm yyyy"))
    formula, formats = f"IRWIN_TEST({data.columns(1)},{threshold},{period})", [WHOLE, NUMBER, PRECISE, GENERAL, NUMBER]
    screened = steps.table(_("Irwin's screening for anomalies"), formula, ROOM, formats)
    cleaned = _numbers_only(steps, _("Cleaned"), screened.body(4))
    formats = [WHOLE, NUMBER, NUMBER, PRECISE, PRECISE, *[NUMBER] * 4]
    table = steps.table(_("The decomposition, step by step"), f"SEASONAL_DECOMPOSE({cleaned},{period})", ROOM, formats)
    steps.end_printing()
    formula = f'SEASONAL_FORECAST({cleaned},{period},{horizon},"multiplicative",{level})'
    ahead = steps.forecast(formula, horizon, LONGEST_HORIZON, time.ahead)
    indices = steps.array(_("Index"), f"SEASONAL_INDEX({cleaned},{period})", LONGEST_PERIOD, [PRECISE], [_("Index")])
    errors, t, result = _numbers_only(steps, _("Residual"), table.body(8)), time.past(steps), ahead[1]
    forecast_chart(main, time, (t, table.body(1)), ahead, _("kWh"), (_("Trend"), t, table.body(6), "model"))
    statistics = main.pairs(_("Trend and fit"), f"SEASONAL_STATS({cleaned},{period})", 8)
    main.table(_("Tests of the residuals"), f"RESIDUAL_TESTS({errors})", 5, [GENERAL, PRECISE, P_VALUE, GENERAL])
    main.pairs(_("The Foster-Stuart test"), f"FOSTER_STUART({cleaned})", 6)
    forecast_table(main, time, ahead, LONGEST_HORIZON)
    main.formulas(
        _("Seasonal indices"),
        [_("Season"), _("Index")],
        LONGEST_PERIOD,
        lambda row: [f"IF({period}>={row + 1},{row + 1},NA())", str(indices.cell(row))],
        [WHOLE, PRECISE],
    )
    state_trend(main, period, *map(statistics.named, ("intercept", "slope", "r_squared")))

    def growth(measure: str) -> str:
        last = f"{measure}(INDEX({cleaned},COUNT({cleaned})-{period}+1):INDEX({cleaned},COUNT({cleaned})))"
        coming = f"{measure}(INDEX({result.columns(0)},{horizon}-{period}+1):INDEX({result.columns(0)},{horizon}))"
        return f"ROUND(100*({coming}/{last}-1),1)"

    text = _(
        "From the last actual cycle to the last forecast one, the peak changes by {peak} and the total by {total}."
    )
    grows = sentence(text, peak=growth("MAX") + '&"%"', total=growth("SUM") + '&"%"')
    main.state(f"IF({horizon}<{period},{literal(_('To see the growth, forecast at least one whole cycle.'))},{grows})")
    replaced = f"SUMPRODUCT(--({cleaned}<>{data.body(1)}),--ISNUMBER({cleaned}))"
    main.conclude(_("Anomalies replaced: {count}."), count=replaced)


def _numbers_only(page: Page, title: str, column: Block) -> Block:
    """Calc passes no range with #N/A to a function, so the unused cells become empty."""
    return page.formulas(
        title, [title], column.height, lambda row: [f'IF(ISNUMBER({column.cell(row)}),{column.cell(row)},"")'], NUMBER
    )
