"""Practicals 3 and 6: regression and autoregression."""

from xlforecast.i18n import _
from xlforecast.methods.significance import SIGNIFICANCE
from xlforecast.reports.model import P_VALUE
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
    sentence,
    state_next_value,
)

ROOM, FACTORS = 121, 8


def _coefficients(page: Page, formula: str, terms: int) -> Block:
    captions = [_("Term"), _("Coefficient"), _("Standard error"), "t", _("p-value"), _("Lower limit"), _("Upper limit")]
    return page.array(
        _("Coefficients"), formula, terms + 1, [GENERAL, PRECISE, PRECISE, NUMBER, P_VALUE, PRECISE, PRECISE], captions
    )


def fill(book: Book) -> None:
    main, steps = book.task(
        _(
            "Sales were recorded for 16 periods with five possible factors. Find the correlations, drop collinear and "
            "insignificant factors, judge the model that is left, and predict sales for planned values of its factors."
        ),
        _(
            "The seventh competitor's price, 2.02, looks like a slip for 20.2; "
            "it is kept, as the textbook's results use it."
        ),
    )
    rows = sample("sales_factors")
    data = steps.inputs(
        _("Data: y, then the factors"), rows, ROOM, FACTORS + 1, ["y", *(f"x{n + 1}" for n in range(FACTORS))]
    )
    y, x = data.columns(0), data.columns(1, FACTORS)
    alpha, collinear = main.value(_("Significance level"), SIGNIFICANCE), main.value(_("Largest correlation"), 0.8)
    planned = [main.value(_("Planned x{number}", number=n + 1), {1: 10, 4: 113}.get(n)) for n in range(FACTORS)]

    work = book.page(_("Selection"))
    work.checks = main.checks
    work.array(
        _("Pearson's correlations"), f"CORRELATION_MATRIX({data})", FACTORS + 2, [GENERAL, *["0.000"] * (FACTORS + 1)]
    )
    captions = [_("Factor"), _("Kept"), _("Dropped at step"), _("Reason")]
    chosen = work.array(
        _("Elimination"),
        f"REGRESSION_SELECT({y},{x},{alpha},{collinear})",
        FACTORS + 1,
        [GENERAL, GENERAL, WHOLE, GENERAL],
        captions,
    )
    counted = work.formulas(
        _("Kept so far"),
        [],
        FACTORS,
        lambda row: ["+".join(f"IFERROR(IF({chosen.cell(n + 1, 1)},1,0),0)" for n in range(row + 1))],
    )
    places = work.formulas(
        _("Columns of the kept factors"), [], FACTORS, lambda row: [f"IFERROR(MATCH({row + 1},{counted},0),0)"]
    )

    def kept_of(cells: Block) -> list[str]:
        picks = [(places.cell(n), f"INDEX({cells},{places.cell(n)})") for n in range(FACTORS)]
        return [f'IF({place}=0,"",IF({pick}="","",{pick}))' for place, pick in picks]

    kept = steps.formulas(_("The kept factors"), [], ROOM, lambda row: kept_of(x.rows(row, 1)), headed=True)
    point = work.formulas(
        _("Their planned values"), [], 1, lambda row: kept_of(Block(main.name, planned[0].top, 1, FACTORS))
    )
    work.array(
        _("The final model"), f"REGRESSION_SUMMARY({y},{kept})", 17 + FACTORS, [GENERAL, *[PRECISE] * 6], headed=False
    )
    fitted = steps.array(
        _("Model"), f"REGRESSION_PREDICT({y},{kept},{kept})", ROOM - 1, [NUMBER], [_("Model")], headed=False
    )
    main.chart(
        _("Actual against the model"),
        (_("Actual"), fitted, y.body(), "points"),
        (_("Perfect fit"), fitted, fitted, "model"),
    )
    _coefficients(main, f"REGRESSION({y},{kept})", FACTORS + 1)
    statistics = main.array(
        _("Regression statistics"), f"REGRESSION_STATS({y},{kept})", 8, [GENERAL, PRECISE], headed=False
    )
    captions = [_("Prediction"), _("Lower limit"), _("Upper limit")]
    prediction = main.array(
        _("Prediction"), f"REGRESSION_PREDICT({y},{kept},{point},0.95)", 2, [NUMBER] * 3, captions, headed=False
    )
    main.hidden.append((prediction.rows(1), "ISNUMBER({})"))

    names = "&".join(f'IF({kept.cell(0, n)}="","","{", " if n else ""}"&{kept.cell(0, n)})' for n in range(FACTORS))
    main.conclude(_("The factors that matter: {names}."), names=names)
    share, f = f"ROUND(100*{statistics.named('r_squared')},1)", f"ROUND({statistics.named('f')},2)"
    main.conclude(_("The model explains {share}% of the variation, with F = {f}."), share=share, f=f)
    state_next_value(main, prediction)


def autoregression(book: Book) -> None:
    main, steps = book.task(
        _(
            "A share's closing price was recorded for 21 trading days. "
            "Regress it on the day before, and forecast four days."
        ),
        names=(_("Share price"), _("Prices and steps")),
    )
    prices = steps.inputs(_("Data"), sample("share_price"), ROOM, 2, [_("Date"), _("Value")]).columns(1)
    order, horizon = main.value(_("Order, up to 6"), 1), main.value(_("Steps to forecast"), 4)
    t = steps.times(prices.body())
    ahead, result = steps.forecast(f"AR_FORECAST({prices},{horizon},{order},0.95)", f"COUNT({prices})", horizon, 24)
    forecast_chart(main, t, prices.body(), ahead, result)
    table = _coefficients(main, f"AR_FIT({prices},{order})", 7)
    state_next_value(main, result)
    main.conclude(_("The weight of the previous value is {weight}."), weight=f"ROUND({table.cell(2, 1)},4)")

    main, steps = book.task(
        _(
            "Yearly spending y depends on that year's income x and on the spending of the year before. Estimate "
            "y(t) = a + b x(t) + c y(t-1), find the short-run and long-run effects, and test the residuals by Durbin's "
            "h."
        ),
        _("The textbook gets h = 0.473, from rounded coefficients and n = 12 where there are 11 residuals."),
        names=(_("With a factor"), _("Factor data")),
    )
    data = steps.inputs(_("Data"), sample("arx_annual"), ROOM, 2, ["y", "x"])
    method = main.value(_("Method"), "two-step", choices=("ols", "two-step", "2sls"))
    arguments, t = f"{data.columns(0)},{data.columns(1)},{method}", steps.times(data.body())
    main.chart(_("Data"), ("y", t, data.body(0), "actual"), ("x", t, data.body(1), "other"))
    coefficients = _coefficients(main, f"ARX_FIT({arguments})", 3)
    found = main.array(_("Multipliers and Durbin's h"), f"ARX_STATS({arguments})", 17, [GENERAL, PRECISE], headed=False)
    short_run, long_run, h, p = (
        f"ROUND({found.named(name)},3)" for name in ("short_run", "long_run", "durbin_h", "durbin_h_p_value")
    )
    names, p_of_x = {"factor": '"x"', "name": '"y"'}, coefficients.cell(2, 4)
    at_once = sentence(_("One unit more of {factor} changes {name} by {change} at once."), change=short_run, **names)
    later = sentence(_("In the long run the change is {change}."), change=long_run)
    unproven = _("The data do not show that {factor} matters to {name} (p = {p}).")
    main.state(f"IF({p_of_x}<{SIGNIFICANCE},{at_once},{sentence(unproven, p=f'ROUND({p_of_x},2)', **names)})")
    main.state(f'IF({p_of_x}<{SIGNIFICANCE},{later},"")')
    text = _("Durbin's h is {h}, with p = {p}; below {alpha} would mean autocorrelated residuals.")
    main.conclude(text, h=h, p=p, alpha=str(SIGNIFICANCE))
