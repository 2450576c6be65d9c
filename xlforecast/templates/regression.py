"""Practical 3: choosing the factors of a regression, in the course's steps and by one formula."""

from collections.abc import Sequence

from xlforecast.i18n import _
from xlforecast.methods.significance import SIGNIFICANCE
from xlforecast.templates.builder.blocks import GENERAL, NUMBER, PRECISE, WHOLE, Block, literal, says_yes, sentence
from xlforecast.templates.builder.book import Book, Page
from xlforecast.templates.builder.checks import Stage
from xlforecast.templates.least_squares import Fit, coefficients, regression_by_steps
from xlforecast.templates.samples import sample
from xlforecast.templates.time_series import state_next_value

ROOM, FACTORS, STAGES = 121, 8, 4


def fill(book: Book) -> None:
    main, steps = book.task(
        _(
            "Sales were recorded for 16 periods with five possible factors. Find the correlations, drop collinear and "
            "insignificant factors, judge the model that is left, and predict sales for planned values of its factors."
        ),
        _(
            "The seventh competitor's price, 2.02, looks like a slip for 20.2; it is kept, as the textbook's "
            "results use it."
        ),
        title=_("Practical 3, example 1. Multiple regression"),
    )
    rows, captions = sample("sales_factors"), ["y", *(f"x{n + 1}" for n in range(FACTORS))]
    data = steps.data(_("Data: y, then the factors"), rows, ROOM, captions)
    y, x = data.columns(0), data.columns(1, FACTORS)
    alpha, collinear = main.value(_("Significance level"), SIGNIFICANCE), main.value(_("Largest correlation"), 0.8)
    planned = [
        main.value(_("Planned x{number}", number=n + 1), {1: 10, 4: 113}.get(n), is_optional=True)
        for n in range(FACTORS)
    ]
    main.checks.share(alpha)
    main.checks.complete_rows(data.rows(1))
    steps.end_printing()

    by_function = book.page(_("Selection"), part_of=main)
    by_steps = _eliminate(book.page(_("Regressions by steps"), part_of=main), steps, data, alpha, collinear)
    kept, point = _select(
        by_function, steps, data, f"{alpha},{collinear}", Block(main.name, planned[0].top, 1, FACTORS)
    )
    fitted = steps.array(_("Model"), f"REGRESSION_PREDICT({y},{kept},{kept})", ROOM - 1, [NUMBER], [_("Model")])
    lines = (_("Actual"), fitted, y.body(), "points"), (_("Perfect fit"), fitted, fitted, "model")
    main.chart(_("Actual against the model"), *lines, axes=(_("Model"), _("Actual")))
    captions = [_("Prediction"), _("Lower limit"), _("Upper limit")]
    # With new data the planned values are still to come, and the user must see which factors need them.
    formula = f"REGRESSION_PREDICT({y},{kept},{point},0.95)"
    lacking = f'COUNT({point})<SUMPRODUCT(--({kept.rows(0, 1)}<>""))'
    main.checks.add(Stage.PARTIAL, lacking, _("For a prediction, enter a planned value for each factor that matters."))
    prediction = main.array(_("Prediction"), formula, 2, [NUMBER] * 3, captions, stage=Stage.PARTIAL)
    main.hidden.append((prediction.rows(1), "ISNUMBER({})"))
    table = coefficients(main, f"REGRESSION({y},{kept})", FACTORS + 1)
    statistics = main.pairs(_("Regression statistics"), f"REGRESSION_STATS({y},{kept})", 8)
    pairs = (f'IFERROR({by_steps.terms.cell(n + 1)},"")&""={kept.cell(0, n)}&""' for n in range(FACTORS))
    same_factors = f"AND({','.join(pairs)})"
    main.compare(
        (_("Intercept"), by_steps.coefficient(0), table.cell(1, 1)),
        (_("R Square"), by_steps.r_squared, statistics.named("r_squared")),
        ("F", by_steps.f, statistics.named("f")),
        when=same_factors,
    )
    other_factors = _(
        "The steps end with other factors, since they have room for four regressions and a simpler rule for "
        "collinear ones. The conclusion is the function's."
    )
    main.remark(f'IF({same_factors},"",{literal(other_factors)})')
    names = "&".join(f'IF({kept.cell(0, n)}="","","{", " if n else ""}"&{kept.cell(0, n)})' for n in range(x.width))
    main.conclude(_("The factors that matter: {names}."), names=names)
    share, f = f"ROUND(100*{statistics.named('r_squared')},1)", f"ROUND({statistics.named('f')},2)"
    main.conclude(_("The model explains {share}% of the variation, with F = {f}."), share=share, f=f)
    state_next_value(main, prediction)


def _picked(cells: Block, places: Sequence[object]) -> list[str]:
    """The cells of a line at these places. Place 0 is none."""
    return [f'IF({place}=0,"",IF(INDEX({cells},{place})="","",INDEX({cells},{place})))' for place in places]


def _select(page: Page, steps: Page, data: Block, thresholds: str, planned: Block) -> tuple[Block, Block]:
    """The kept factors' columns, and their planned values."""
    y, x = data.columns(0), data.columns(1, FACTORS)
    page.row = -1
    page.widths = {0: 210, 1: 110, 2: 110}
    chosen = page.table(
        _("Elimination"), f"REGRESSION_SELECT({y},{x},{thresholds})", FACTORS + 1, [GENERAL, GENERAL, WHOLE, GENERAL]
    )
    summary_at, page.row = page.row, page.row + 19 + FACTORS
    page.end_printing()
    is_kept = [f"IFERROR(IF({says_yes(chosen.cell(n + 1, 1))},1,0),0)" for n in range(FACTORS)]
    counted = page.formulas(_("Kept so far"), [], FACTORS, lambda row: ["+".join(is_kept[: row + 1])])
    found = page.formulas(
        _("Columns of the kept factors"), [], FACTORS, lambda row: [f"IFERROR(MATCH({row + 1},{counted},0),0)"]
    )
    none_kept = _("No factor is significant at this level. Add data or other factors, or raise the level.")
    page.checks.add(Stage.REFUSAL, f"AND(ISTEXT({chosen.cell(0)}),{counted.cell(FACTORS - 1)}=0)", none_kept)
    places = [found.cell(n) for n in range(FACTORS)]
    kept = steps.formulas(_("The kept factors"), [], ROOM, lambda row: _picked(x.rows(row, 1), places), headed=True)
    point = page.formulas(_("Their planned values"), [], 1, lambda _row: _picked(planned, places))
    end, page.row = page.row, summary_at
    page.array(
        _("The final model"),
        f"REGRESSION_SUMMARY({y},{kept})",
        17 + FACTORS,
        [GENERAL, *[PRECISE] * 6],
        has_labels=True,
    )
    page.row = end
    return kept, point


def _eliminate(page: Page, steps: Page, data: Block, alpha: Block, collinear: Block) -> Fit:
    """Collinear factors go first. Then each regression drops the least significant one. Returns the last."""
    count, x, names = f"COUNT({data.body(0)})", data.columns(1, FACTORS), data.rows(0, 1)
    page.row = -1
    page.widths = dict.fromkeys(range(1, FACTORS + 2), 110)

    def correlations(row: int) -> list[str]:
        if not row:
            return ['""', *(f'{names.cell(0, column)}&""' for column in range(data.width))]
        own = data.body(row - 1).first(count)
        pairs = (f'IFERROR(CORREL({own},{data.body(column).first(count)}),"")' for column in range(data.width))
        return [f'{names.cell(0, row - 1)}&""', *pairs]

    matrix = page.formulas(_("Step 1. Pair correlations"), [], data.width + 1, correlations, "0.000", headed=True)
    page.hidden.append((matrix.rows(0, 1).columns(1, data.width), '{}=""'))
    with_y, among = matrix.rows(2).columns(1), matrix.rows(2).columns(2, FACTORS)

    def stays(n: int) -> str:
        rivals = (
            f"IFERROR((ABS({among.cell(n, other)})>{collinear})*(ABS({with_y.cell(other)})>ABS({with_y.cell(n)})),0)"
            for other in range(FACTORS)
            if other != n
        )
        return f"IF(ISNUMBER({with_y.cell(n)}),IF({'+'.join(rivals)}>0,0,1),0)"

    dropped = "&".join(
        f'IF(AND(ISNUMBER({with_y.cell(n)}),{stays(n)}=0)," "&{x.cell(0, n)},"")' for n in range(FACTORS)
    )
    page.remark(sentence(_("Dropped, as collinear with a factor that is closer to y:{names}"), names=dropped))
    flags = [stays(n) for n in range(FACTORS)]
    for stage in range(1, STAGES + 1):
        # Helpers, on the unprinted side of the data: whether each factor is in, how many are so far, and which is n-th.
        state = steps.working(
            _("Factors in regression {number}", number=stage),
            FACTORS,
            (_("Is in"), WHOLE, lambda row, _me, flags=flags: flags[row]),  # type: ignore[misc]
            (_("Kept so far"), WHOLE, lambda row, me: f"SUM({me.columns(0).rows(0, row + 1)})"),
            (_("Column"), WHOLE, lambda row, me: f"IFERROR(MATCH({row + 1},{me.columns(1)},0),0)"),
        )
        fit = _stage(page, steps, data, state, stage, alpha)
        p_values = fit.terms.rows(1).columns(4).first(state.cell(FACTORS - 1, 1))
        worst = f"INDEX({state.columns(2)},MATCH(MAX({p_values}),{p_values},0))"
        goes = f"AND(MAX({p_values})>={alpha},{state.cell(FACTORS - 1, 1)}>1)"
        next_step = sentence(
            _("The least significant factor is dropped: {name}."), name=f"INDEX({x.rows(0, 1)},{worst})"
        )
        if stage == STAGES:
            next_step = literal(_("More factors should go, but there is room for no more regressions."))
        page.remark(f"IF({goes},{next_step},{literal(_('No more factors are dropped: this is the final model.'))})")
        flags = [f"IF({goes},IF({worst}={n + 1},0,{state.cell(n)}),{state.cell(n)})" for n in range(FACTORS)]
        if stage == STAGES - 1:
            # The example needs no more.
            page.end_printing()
    return fit


def _stage(page: Page, steps: Page, data: Block, state: Block, stage: int, alpha: Block) -> Fit:
    x, places = data.columns(1, FACTORS), [state.cell(n, 2) for n in range(FACTORS)]
    title, count, width = _("Regression {number}", number=stage), f"COUNT({data.body(0)})", state.cell(FACTORS - 1, 1)
    table = steps.formulas(title, [], ROOM, lambda row: _picked(x.rows(row, 1), places), headed=True)
    names = [str(table.cell(0, n)) for n in range(FACTORS)]
    return regression_by_steps(
        page, title, data.body(0).first(count), table.rows(1).first(count, width), width, names, alpha
    )
