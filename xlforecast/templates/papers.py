"""Papers B, C and D: lagged factors, predictive causality, and the analytic hierarchy process."""

from xlforecast.i18n import _
from xlforecast.methods.significance import SIGNIFICANCE
from xlforecast.reports.model import P_VALUE
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, PRECISE, WHOLE, literal, says_yes, sentence
from xlforecast.templates.builder.book import Book
from xlforecast.templates.samples import sample
from xlforecast.templates.time_series import Time, forecast_chart, forecast_table, state_next_value

ROOM, FACTORS, CRITERIA, ALTERNATIVES = 501, 6, 10, 8


def factors(book: Book) -> None:
    main, steps = book.task(
        _(
            "Forecast a plant's hourly generation from factors that are already known. Test for a trend, see which "
            "factors are related to it, choose each one's form and lag, and fit one regression."
        ),
        _("The paper's data are not published, so these are synthetic."),
    )
    rows = [row[1:] for row in sample("synthetic_generation")]
    data = steps.data(_("Data: y, then the factors"), rows, ROOM, ["y", *(f"x{n + 1}" for n in range(FACTORS))])
    y, x = data.columns(0), data.columns(1, FACTORS)
    lag, horizon = main.value(_("Lag"), 24), main.value(_("Steps to forecast"), 24)
    time = Time(y.body(), None, _("Hours from the start"))
    ahead = steps.forecast(f"FACTOR_FORECAST({y},{x},{horizon},{lag},0.95)", horizon, 48, time.ahead)
    acf = steps.table(_("Autocorrelation of x1"), f"AUTOCORRELATION({x.columns(0)},36)", 37, [WHOLE, PRECISE])
    steps.end_printing()
    forecast_chart(main, time, (time.past(steps), y.body()), ahead, _("Value"))
    line = (_("Autocorrelation"), acf.body(0), acf.body(1), "actual")
    main.chart(_("Autocorrelation of x1"), line, kind="column", axes=(_("Lag"), _("Autocorrelation")))
    forecast_table(main, time, ahead)

    work, result = book.page(_("Model"), part_of=main), ahead[1]
    work.row, work.widths = -1, {0: 230, 2: 400}
    trend = work.pairs(_("The Foster-Stuart test"), f"FOSTER_STUART({y})", 6)
    for title, method in ((_("Pearson's correlations"), "pearson"), (_("Spearman's correlations"), "spearman")):
        work.table(title, f'CORRELATION_MATRIX({data},"{method}")', FACTORS + 2, [GENERAL, *["0.000"] * (FACTORS + 1)])
    work.table(_("Curves of y on x1, with no lag"), f"CURVE_FIT({y},{x.columns(0)})", 6, [GENERAL, *[PRECISE] * 7])
    formats = [GENERAL, GENERAL, GENERAL, GENERAL, WHOLE, PRECISE, P_VALUE, GENERAL]
    model = work.table(_("The final model"), f"FACTOR_MODEL({y},{x},{lag})", FACTORS + 2, formats)
    terms = "&".join(
        f'IFERROR(" + "&ROUND({model.cell(n, 5)},4)&" × "&{model.cell(n, 7)},"")' for n in range(2, FACTORS + 2)
    )
    main.conclude(_("With each factor at its lag: y = {terms}"), terms=f"ROUND({model.cell(1, 5)},2)&{terms}")
    state_next_value(main, result)
    rising, level = literal(_("The mean has a trend.")), literal(_("No trend shows in the mean."))
    main.state(f"IF({trend.named('p_mean')}<{SIGNIFICANCE},{rising},{level})")


def causality(book: Book) -> None:
    main, steps = book.task(
        _(
            "Does one series help to forecast another? Look at their cross-correlation after differencing, run both "
            "Granger tests, and forecast the two together. This is predictive value, and no proof of cause."
        ),
        _("The paper's data are not published, so these are synthetic."),
    )
    data = steps.data(
        _("Data"), [row[:3] for row in sample("synthetic_freight")], ROOM, [_("Date"), _("Effect"), _("Cause")]
    )
    effect, cause = data.columns(1), data.columns(2)
    main.checks.same_length(effect.body(), cause.body())
    horizon = main.value(_("Steps to forecast"), 6)
    time = Time(effect.body(), data.body(0), _("Month"), _("mmm yyyy"))
    ahead = steps.forecast(f"GRANGER_FORECAST({effect},{cause},{horizon})", horizon, 24, time.ahead, limits=False)
    changes = steps.formulas(
        _("Changes"),
        [_("Effect"), _("Cause")],
        ROOM - 2,
        lambda row: [
            f'IF(COUNT({s.rows(row + 1, 2)})=2,{s.cell(row + 2)}-{s.cell(row + 1)},"")' for s in (effect, cause)
        ],
        NUMBER,
    )
    formula = f"CROSS_CORRELATION({changes.columns(1)},{changes.columns(0)},12)"
    shifts, result = steps.table(_("Cross-correlation"), formula, 26, [WHOLE, PRECISE]), ahead[1]
    steps.end_printing()
    forecast_chart(main, time, (time.past(steps), effect.body()), ahead, _("Effect"))
    line = (_("Correlation"), shifts.body(0), shifts.body(1), "actual")
    main.chart(_("Cross-correlation"), line, kind="column", axes=(_("Shift"), _("Correlation")))
    forecast_table(main, time, ahead, 6)
    classical = main.pairs(_("The classical Granger test"), f"GRANGER_TEST({effect},{cause})", 5)
    held_out = main.pairs(_("The SSA test on held-out data"), f"GRANGER_SSA({effect},{cause})", 10)
    gain = f"ROUND(100*(1-{held_out.named('mse_joint')}/{held_out.named('mse_alone')}),0)"
    text = _(
        "{cause} helps to forecast {effect} at a shift of {shift}: on held-out data the squared error is {gain} lower."
    )
    helps = sentence(
        text, cause=cause.cell(0), effect=effect.cell(0), shift=held_out.named("shift"), gain=gain + '&"%"'
    )
    idle = literal(_("On held-out data, the cause was not shown to help."))
    main.state(f"IF({says_yes(held_out.named('helps'))},{helps},{idle})")
    main.conclude(
        _("The classical test gives F = {f}, with p at most {p}."),
        f=f"ROUND({classical.named('f')},2)",
        p=f"ROUNDUP({classical.named('p_value')},4)",
    )
    main.conclude(_("The next value is forecast at {value}."), value=f"ROUND({result.cell(0)},1)")


def hierarchy(book: Book) -> None:
    main, steps = book.task(
        _(
            "Nine properties of a forecasting method were judged in pairs. "
            "Find their weights, check that the judgements "
            "agree with each other, and rank the methods by their scores."
        ),
        _(
            "The paper prints its methods' scores only in part, so these are synthetic; "
            "and it sums the terms of λ where priorities belong."
        ),
    )
    rows = sample("ahp_criteria")
    upper = [
        [cell if not row or not column or column > row else None for column, cell in enumerate(cells)]
        for row, cells in enumerate(rows)
    ]
    steps.widths = {0: 190, CRITERIA + 2: 190}
    table = steps.inputs(_("Judgements: the upper triangle is enough"), upper, CRITERIA + 1, CRITERIA + 1)
    methods = {
        _("Adaptive regression"): [9, 7, 9, 8, 8, 7, 8, 8, 6],
        _("Neural network"): [8, 6, 9, 6, 9, 6, 7, 5, 9],
        _("Autoregression"): [6, 4, 2, 5, 6, 9, 6, 8, 5],
        _("Exponential smoothing"): [7, 5, 1, 3, 6, 6, 9, 9, 8],
    }
    for spot in table.rows(1).columns(1, CRITERIA).area.positions():
        steps.cells[spot].number_format = "0.00"
    scores = steps.inputs(
        _("Scores: higher is better"),
        [[None, *rows[0][1:]], *([name, *row] for name, row in methods.items())],
        ALTERNATIVES + 1,
        CRITERIA + 1,
    )
    steps.end_printing()
    for named in (table, scores):
        steps.checks.names_above(named.columns(1, CRITERIA))
        steps.checks.names_beside(named.rows(1))
    method = main.value(_("Method"), "geometric", choices=("geometric", "eigenvector"))
    weights = steps.array(_("Weights"), f"AHP_WEIGHTS({table},{method})", CRITERIA, [PRECISE], [_("Weight")])
    shown = main.formulas(
        _("Weights"), [], CRITERIA, lambda row: [f'{table.cell(row + 1)}&""', str(weights.cell(row))], PRECISE
    )
    main.chart(
        _("Weights"),
        (_("Weight"), shown.columns(0), shown.columns(1), "actual"),
        kind="column",
        axes=(_("Criterion"), _("Weight")),
    )
    found = main.pairs(_("Consistency"), f"AHP_CONSISTENCY({table},{method})", 7)
    ranking = main.table(
        _("Ranking"),
        f"AHP_RANK(AHP_WEIGHTS({table},{method}),{scores})",
        ALTERNATIVES + 1,
        [GENERAL, PRECISE, WHOLE],
    )
    main.conclude(
        _('The best alternative is "{name}", with a priority of {share}.'),
        name=ranking.cell(1),
        share=f"ROUND({ranking.cell(1, 1)},3)",
    )
    ratio = f"ROUND({found.named('consistency_ratio')},3)"
    fine = sentence(_("The judgements are consistent enough: their ratio is {ratio}, and 0.1 is allowed."), ratio=ratio)
    amiss = sentence(
        _("The judgements contradict each other: their ratio is {ratio}, above 0.1. Revise them before use."),
        ratio=ratio,
    )
    main.state(f"IF({ratio}<=0.1,{fine},{amiss})")
    main.conclude(
        _("Most worth revising: {cell} is {given}, and the other judgements imply {implied}."),
        cell=f'{found.named("revise_row")}&" / "&{found.named("revise_column")}',
        given=f"ROUND({found.named('revise_from')},2)",
        implied=f"ROUND({found.named('revise_to')},2)",
    )
