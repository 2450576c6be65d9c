"""The automatic forecast and the load forecast."""

from itertools import pairwise

from xlforecast.i18n import _
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, Block
from xlforecast.templates.builder.book import Book
from xlforecast.templates.samples import sample
from xlforecast.templates.time_series import Time, forecast_chart, forecast_table, state_next_value

ROOM, HOURS, SHOWN_HOURS = 501, 2401, 168
_MINUTES_A_DAY = 1440


def automatic(book: Book) -> None:
    main, steps = book.task(_("Forecast any series, and see how eight methods would have done on its past."))
    rows = [row[:2] for row in sample("settlement_monthly")]
    data = steps.data(_("Data"), rows, ROOM, [_("Date"), _("Value")])
    values, time = data.columns(1), Time(data.body(1), data.body(0), _("Date"), _("mmm yyyy"))
    period, horizon = main.value(_("Seasons in a cycle"), 12), main.value(_("Steps to forecast"), 12)
    level = main.value(_("Confidence level"), 0.95)
    ahead = steps.forecast(f"AUTO_FORECAST({values},{horizon},{period},{level})", horizon, 60, time.ahead)
    steps.end_printing()
    forecast_chart(main, time, (time.past(steps), values.body()), ahead, _("Value"))
    forecast_table(main, time, ahead, 12)
    formula = f"FORECAST_COMPARE({values},{horizon},{period})"
    methods = main.table(_("Methods on rolling origins"), formula, 9, [GENERAL, *[NUMBER] * 6])
    state_next_value(main, ahead[1])
    main.conclude(_("The leader on the past: {method}. A lead on so few trials can be luck."), method=methods.cell(1))


def load(book: Book) -> None:
    main, steps = book.task(
        _(
            "Forecast hourly load from its own past, the temperature and the holidays. Below the last load, give the "
            "forecast temperature for every hour ahead."
        ),
        _("These data are synthetic."),
    )
    data = steps.data(_("Data"), sample("synthetic_load"), HOURS, [_("Date"), _("Load"), _("Temperature")])
    holidays = steps.inputs(_("Holidays"), [[_("date")]], 41, 1, [_("Date")])
    for row, column in holidays.rows(1).area.positions():
        steps.cells[row, column].number_format = _("yyyy-mm-dd")
    horizon, level, values = (
        main.value(_("Steps to forecast"), 24),
        main.value(_("Confidence level"), 0.95),
        data.body(1),
    )
    count = main.value(_("Observations"), formula=f"COUNT({values})")
    time = Time(values, data.body(0), _("Date and time"), _("dd mmm hh:mm"))
    formula = f"LOAD_FORECAST({data.columns(0)},{data.columns(1)},{horizon},{data.columns(2)},{holidays},{level})"
    # The function has checked the times. Its step is their usual one, which a change of the clocks does not alter.
    latest = [f"INDEX({time.dates},{count}-{back})" for back in range(4)]
    step = f"MEDIAN({','.join(f'{later}-{earlier}' for later, earlier in pairwise(latest))})"

    def time_ahead(row: int, _me: Block) -> str:
        return f"ROUND(({latest[0]}+{row + 1}*{step})*{_MINUTES_A_DAY},0)/{_MINUTES_A_DAY}"

    ahead = steps.forecast(formula, horizon, SHOWN_HOURS, (time.title, time.shown, time_ahead))
    steps.end_printing()

    def recent(row: int) -> list[str]:
        t = f"{count}-{SHOWN_HOURS - 1 - row}"
        return [f"IF({t}>=1,{cell},NA())" for cell in (time.at(t), f"INDEX({values},{t})")]

    week = steps.formulas(_("The last week"), [time.title, _("Load")], SHOWN_HOURS, recent, [time.shown, GENERAL])
    forecast_chart(main, time, (week.columns(0), week.columns(1)), ahead, _("Load"))
    forecast_table(main, time, ahead)
    state_next_value(main, result := ahead[1])
    made = f"{result.cell(0)}:INDEX({result.columns(0)},{horizon})"
    when = f"INDEX({ahead[0].columns(0)},MATCH(MAX({made}),{made},0))"
    # The letters of a date's format differ with the spreadsheet's language, and 00 does not.
    parts = {part: f'TEXT({part.upper()}({when}),"00")' for part in ("year", "month", "day", "hour", "minute")}
    peak = f"ROUND(MAX({made}),1)"
    main.conclude(_("The load peaks at {peak}, at {hour}:{minute} on {year}-{month}-{day}."), peak=peak, **parts)
