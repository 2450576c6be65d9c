"""The automatic forecast and the load forecast."""

from xlforecast.i18n import _
from xlforecast.reports.kinds.comparison_parts import CRITERION_NAMES
from xlforecast.templates.book import GENERAL, NUMBER, Book, forecast_chart, sample, state_next_value

ROOM, HOURS, SHOWN_HOURS = 501, 2401, 168


def automatic(book: Book) -> None:
    main, steps = book.task(_("Forecast any series, and see how eight methods would have done on its past."))
    rows = [row[:2] for row in sample("settlement_monthly")]
    values = steps.inputs(_("Data"), rows, ROOM, 2, [_("Date"), _("Value")]).columns(1)
    period, horizon = main.value(_("Seasons in a cycle"), 12), main.value(_("Steps to forecast"), 12)
    level, t = main.value(_("Confidence level"), 0.95), steps.times(values.body())
    ahead, result = steps.forecast(
        f"AUTO_FORECAST({values},{horizon},{period},{level})", f"COUNT({values})", horizon, 60
    )
    forecast_chart(main, t, values.body(), ahead, result)
    captions = [_("Method"), *map(_, CRITERION_NAMES)]
    formula = f"FORECAST_COMPARE({values},{horizon},{period})"
    methods = main.array(
        _("Methods on rolling origins"), formula, 9, [GENERAL, *[NUMBER] * len(CRITERION_NAMES)], captions
    )
    state_next_value(main, result)
    main.conclude(_("The leader on the past: {method}. A lead on so few trials can be luck."), method=methods.cell(1))


def load(book: Book) -> None:
    main, steps = book.task(
        _(
            "Forecast hourly load from its own past, the temperature and the holidays. Below the last load, give the "
            "forecast temperature for every hour ahead."
        ),
        _("These data are synthetic."),
    )
    data = steps.inputs(_("Data"), sample("synthetic_load"), HOURS, 3, [_("Date"), _("Load"), _("Temperature")])
    holidays = steps.inputs(_("Holidays"), [[_("date")]], 41, 1, [_("Date")])
    for row, column in holidays.rows(1).area.positions():
        steps.cells[row, column].number_format = _("yyyy-mm-dd")
    horizon, level, values = (
        main.value(_("Steps to forecast"), 24),
        main.value(_("Confidence level"), 0.95),
        data.body(1),
    )
    count = main.value(_("Observations"), formula=f"COUNT({values})")
    week = steps.formulas(
        _("The last week"),
        ["t", _("Load")],
        SHOWN_HOURS,
        lambda row: [
            f"{row + 1 - SHOWN_HOURS}",
            f"IF({count}>={SHOWN_HOURS - row},INDEX({values},{count}-{SHOWN_HOURS - 1 - row}),NA())",
        ],
    )
    formula = f"LOAD_FORECAST({data.columns(0)},{data.columns(1)},{horizon},{data.columns(2)},{holidays},{level})"
    ahead, result = steps.forecast(formula, "0", horizon, SHOWN_HOURS)
    forecast_chart(main, week.columns(0), week.columns(1), ahead, result)
    state_next_value(main, result)
    made = f"{result.cell(0)}:INDEX({result.columns(0)},{horizon})"
    main.conclude(
        _("The load peaks at {peak}, at step {step}."),
        peak=f"ROUND(MAX({made}),1)",
        step=f"MATCH(MAX({made}),{made},0)",
    )
