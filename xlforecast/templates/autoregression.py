"""Practical 6: autoregression, alone and with a factor."""

from xlforecast.i18n import _
from xlforecast.methods.significance import SIGNIFICANCE
from xlforecast.templates.builder.blocks import NUMBER, PRECISE, WHOLE, Block, either, is_word, literal, sentence
from xlforecast.templates.builder.book import Book, Page
from xlforecast.templates.least_squares import coefficients, regression_by_steps
from xlforecast.templates.samples import sample
from xlforecast.templates.time_series import Time, forecast_chart, state_next_value

ROOM, LONGEST_HORIZON, HIGHEST_ORDER = 121, 24, 6


def fill(book: Book) -> None:
    _share_price(book)
    _with_a_factor(book)


def _value(column: Block, t: int) -> str:
    """The t-th number of a yellow column, whose first cell may hold a name."""
    cell = f"INDEX({column},{t}+ISTEXT({column.cell(0)}))"
    return f"IF({t}>COUNT({column}),NA(),IF(ISNUMBER({cell}),{cell},NA()))"


def _share_price(book: Book) -> None:
    main, steps = book.task(
        _(
            "A share's closing price was recorded for 21 trading days. Regress it on the day before, and "
            "forecast four days."
        ),
        _("The steps are for order 1. The textbook judges this example at a significance level of 0.15."),
        names=(_("Share price"), _("Prices and steps")),
        title=_("Practical 6, the example. The model AR(1)"),
    )
    rows = sample("share_price")
    data = steps.data(_("Data"), rows, ROOM, [_("Date"), _("Value")])
    prices, time = data.columns(1), Time(data.body(1), data.body(0), _("Date"), _("yyyy-mm-dd"))
    order, horizon = main.value(_("Order, up to 6"), 1), main.value(_("Steps to forecast"), 4)
    alpha, pairs = main.value(_("Significance level"), SIGNIFICANCE), f"COUNT({prices})-1"
    main.checks.whole_number(order, HIGHEST_ORDER)
    main.checks.share(alpha)
    lagged = steps.working(
        _("The series beside its lag"),
        ROOM - 2,
        ("y(t)", NUMBER, lambda row, _me: _value(prices, row + 2)),
        ("y(t−1)", NUMBER, lambda row, me: f"IF(ISNA({me.cell(row)}),NA(),{_value(prices, row + 1)})"),
    )
    now, before = (lagged.columns(index).first(pairs) for index in (0, 1))
    fit = regression_by_steps(main, _("The regression y(t) = a + b y(t−1)"), now, before, 1, [literal("y(t−1)")], alpha)
    a, b = fit.coefficient(0), fit.coefficient(1)
    steps.join()
    model = steps.working(
        "",
        ROOM - 2,
        ("a + b y(t−1)", NUMBER, lambda row, _me: f"{a}+{b}*{lagged.cell(row, 1)}"),
        (_("Residual"), NUMBER, lambda row, me: f"{lagged.cell(row)}-{me.cell(row)}"),
    )
    steps.starts.pop()
    last = f"INDEX({lagged.columns(0)},{pairs})"
    chain = steps.working(
        _("The forecast, step by step"),
        LONGEST_HORIZON,
        ("y(t−1)", NUMBER, lambda row, me: f"IF({row + 1}<={horizon},{me.cell(row - 1, 1) if row else last},NA())"),
        ("a + b y(t−1)", NUMBER, lambda row, me: f"{a}+{b}*{me.cell(row)}"),
    )
    ahead = steps.forecast(f"AR_FORECAST({prices},{horizon},{order},0.95)", horizon, LONGEST_HORIZON, time.ahead)
    steps.cells[0, ahead[1].left].value = _("The forecast by one formula")
    steps.end_printing()
    t = time.past(steps)
    forecast_chart(
        main, time, (t, prices.body()), ahead, _("Value"), (_("Model of order 1"), t.rows(1), model.columns(0), "model")
    )
    table = coefficients(main, f"AR_FIT({prices},{order})", HIGHEST_ORDER + 1)
    by_function = table.cell(1, 1), table.cell(2, 1), ahead[1].cell(0)
    figures = zip(("a", "b", _("The next value")), (a, b, chain.cell(0, 1)), by_function, strict=True)
    main.compare(*figures, when=f"{order}=1")
    state_next_value(main, ahead[1])
    _state_weights(main, table, order)
    is_last_lag_real = either(f"INDEX({table.columns(4)},{order}+2)<{alpha}", _("significant"), _("not significant"))
    last_lag = sentence(
        _("At the level {alpha}, the coefficient of lag {order} is {verdict}. The steps below are for order 1."),
        alpha=alpha,
        order=order,
        verdict=is_last_lag_real,
    )
    main.state(f"IF({order}=1,{_significance(fit.r_squared, fit.f, fit.significance, alpha)},{last_lag})")


def _state_weights(page: Page, table: Block, order: Block) -> None:
    """`table` is AR_FIT's, for the chosen order: a heading, the intercept, and a row for each lag."""
    first, *later = (f"ROUND({table.cell(lag + 1, 1)},4)" for lag in range(1, HIGHEST_ORDER + 1))
    weights = "&".join([first, *(f'IF({order}>={lag},"; "&{weight},"")' for lag, weight in enumerate(later, 2))])
    of_one = sentence(_("The weight of the previous value is {weight}."), weight=first)
    of_several = sentence(_("The weights of the previous values, the latest first: {weights}."), weights=weights)
    page.state(f"IF({order}=1,{of_one},{of_several})")


def _significance(r_squared: object, f: object, p_value: object, alpha: Block) -> str:
    return sentence(
        _("R² is {share} and F is {f}: at the level {alpha}, the equation is {verdict}."),
        share=f"ROUND({r_squared},4)",
        f=f"ROUND({f},2)",
        alpha=alpha,
        verdict=either(f"{p_value}<{alpha}", _("significant"), _("not significant")),
    )


def _with_a_factor(book: Book) -> None:
    main, steps = book.task(
        _(
            "Yearly spending y depends on that year's income x and on the spending of the year before. Estimate "
            "y(t) = a + b x(t) + c y(t-1), find the short-run and long-run effects, and test the residuals by Durbin's "
            "h."
        ),
        _("The textbook gets h = 0.473, from rounded coefficients and n = 12 where there are 11 residuals."),
        names=(_("With a factor"), _("Factor data")),
        title=_("Practical 6, the assignment. Autoregression with a factor"),
    )
    data = steps.data(_("Data"), sample("arx_annual"), ROOM, ["y", "x"])
    y, x = data.columns(0), data.columns(1)
    method = main.value(_("Method"), "two-step", choices=("ols", "two-step", "2sls"))
    alpha, count = main.value(_("Significance level"), SIGNIFICANCE), f"(COUNT({y})-1)"
    main.checks.share(alpha)
    main.checks.same_length(y.body(), x.body())
    lagged = steps.working(
        _("The variables of both regressions"),
        ROOM - 2,
        (_("Year, t"), WHOLE, lambda row, _me: f"IF({row + 1}<={count},{row + 2},NA())"),
        ("y(t−1)", NUMBER, lambda row, me: f"IF(ISNA({me.cell(row)}),NA(),{_value(y, row + 1)})"),
        ("x(t−1)", NUMBER, lambda row, me: f"IF(ISNA({me.cell(row)}),NA(),{_value(x, row + 1)})"),
        ("y(t)", NUMBER, lambda row, _me: _value(y, row + 2)),
        ("x(t)", NUMBER, lambda row, _me: _value(x, row + 2)),
    )
    earlier_y, earlier_x, later_y = (lagged.columns(index).first(count) for index in (1, 2, 3))
    title = _("First stage: the instrument, y(t−1) on x(t−1)")
    first = regression_by_steps(main, title, earlier_y, earlier_x, 1, [literal("x(t−1)")], alpha)
    steps.join()
    steps.working(
        "",
        ROOM - 2,
        ("ŷ(t−1)", NUMBER, lambda row, _me: f"{first.coefficient(0)}+{first.coefficient(1)}*{lagged.cell(row, 2)}"),
    )
    steps.starts.pop()
    factors, title = lagged.columns(4, 2), _("Second stage: y(t) on x(t) and ŷ(t−1)")
    second = regression_by_steps(
        main, title, later_y, factors.first(count), 2, [literal("x(t)"), literal("ŷ(t−1)")], alpha
    )
    a, b, c = map(second.coefficient, range(3))
    errors = steps.working(
        _("The residuals"),
        ROOM - 2,
        ("ŷ(t)", NUMBER, lambda row, _me: f"{a}+{b}*{factors.cell(row)}+{c}*{factors.cell(row, 1)}"),
        ("e = y − ŷ", NUMBER, lambda row, me: f"{lagged.cell(row, 3)}-{me.cell(row)}"),
        ("e²", NUMBER, lambda row, me: f"{me.cell(row, 1)}^2"),
        ("e(t) − e(t−1)", NUMBER, lambda row, me: f"{me.cell(row, 1)}-{me.cell(row - 1, 1)}" if row else '""'),
        ("(e(t) − e(t−1))²", NUMBER, lambda row, me: f"{me.cell(row, 3)}^2" if row else '""'),
    )
    main.heading(_("Multipliers and Durbin's h"))
    main.value(_("Short-run multiplier"), formula=str(b), shown=PRECISE)
    long_run = main.value(_("Long-run multiplier"), formula=f"{b}/(1-{c})", shown=PRECISE)
    squares, changes = (f"SUM({errors.columns(index).first(count)})" for index in (2, 4))
    d = main.value(_("Durbin-Watson"), formula=f"{changes}/{squares}", shown=PRECISE)
    room = f"1-{count}*{second.terms.cell(2, 2)}^2"
    h = main.value(_("Durbin's h"), formula=f"IF({room}>0,(1-{d}/2)*SQRT({count}/({room})),NA())", shown=PRECISE)
    bound = main.value(_("Its critical value"), formula=f"NORMSINV(1-{alpha}/2)", shown=PRECISE)
    t = lagged.columns(0)
    lines = (_("Actual"), t, lagged.columns(3), "points"), (_("Model"), t, errors.columns(0), "model")
    main.chart(_("Actual against the model"), *lines, axes=(_("Year, t"), "y"))

    main.heading(_("By one formula, with the method chosen above"))
    main.row -= 1
    table = coefficients(main, f"ARX_FIT({y},{x},{method})", 3)
    main.cells[table.top - 1, 0].value = ""
    main.starts.pop()
    found = main.pairs(_("Regression statistics"), f"ARX_STATS({y},{x},{method})", 17)
    figures = (table.cell(2, 1), table.cell(3, 1), found.named("long_run"), found.named("durbin_h"))
    labels = ("b", "c", _("Long-run multiplier"), _("Durbin's h"))
    main.compare(*zip(labels, (b, c, long_run, h), figures, strict=True), when=is_word(method, "two-step"))

    # The conclusion is the function's, since only that follows the chosen method.
    effect, lasting_effect, durbin_h = table.cell(2, 1), found.named("long_run"), found.named("durbin_h")
    names, p_of_x = {"factor": '"x"', "name": '"y"'}, table.cell(2, 4)
    at_once = sentence(
        _("One unit more of {factor} changes {name} by {change} at once."), change=f"ROUND({effect},3)", **names
    )
    later = sentence(_("In the long run the change is {change}."), change=f"ROUND({lasting_effect},3)")
    unending = literal(_("The effect never settles, so there is no long-run change."))
    later = f"IF(ISNUMBER({lasting_effect}),{later},{unending})"
    unproven = sentence(
        _("The data do not show that {factor} matters to {name} (p = {p})."), p=f"ROUND({p_of_x},2)", **names
    )
    main.state(_significance(found.named("r_squared"), found.named("f"), found.named("f_p_value"), alpha))
    main.state(f'IF({p_of_x}<{alpha},{at_once}&" "&{later},{unproven})')
    verdict = either(f"ABS({durbin_h})<{bound}", _("no sign of autocorrelation"), _("the residuals are autocorrelated"))
    measured = sentence(
        _("Durbin's h is {h}, against ±{bound}: {verdict}."),
        h=f"ROUND({durbin_h},3)",
        bound=f"ROUND({bound},2)",
        verdict=verdict,
    )
    main.state(f"IF(ISNUMBER({durbin_h}),{measured},{literal(_('For these data h is not defined.'))})")
