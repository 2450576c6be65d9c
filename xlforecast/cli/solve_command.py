"""`xlforecast solve`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from xlforecast.calculation.recalculating import with_inputs
from xlforecast.calculation.variations import parse_variation
from xlforecast.cli.calc_command import open_workbook, write_copy
from xlforecast.cli.report_commands import deliver, report_output
from xlforecast.cli.shared import PATH, checked_output, command, json_option, output_option
from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.output import Output, real_path
from xlforecast.i18n import _
from xlforecast.limits import SOLVER_SECONDS
from xlforecast.methods.optimization import LinearProgram
from xlforecast.reports.as_json import to_json
from xlforecast.reports.kinds.linear_program import export_program
from xlforecast.reports.kinds.solver import solver_report
from xlforecast.reports.model import Report
from xlforecast.reports.sections.solver_sweep import unanswered_report, with_sweep
from xlforecast.solver.answering import answer, refusal_status
from xlforecast.solver.file_calculator import FileCalculator
from xlforecast.solver.linear.linear_answer import Answer
from xlforecast.solver.model import References, resolve, sheet_statement
from xlforecast.solver.replay_calculator import replay_calculator
from xlforecast.solver.searching import Options, Searched
from xlforecast.solver.sheet_model import SheetModel
from xlforecast.solver.statement import Statement, parse_condition
from xlforecast.solver.sweeping import NO_ANSWER, sweep
from xlforecast.solver.tracing import Tracer
from xlforecast.solver.workbook import check_engine, model_sheet


def commands() -> list[click.Command]:
    return [
        command(
            "solve",
            _solve,
            _("Solve the Solver model saved in a workbook."),
            click.Argument(["book"], type=PATH),
            output_option(_("The workbook to write. By default, beside the input.")),
            json_option(),
            click.Option(["--sheet"], help=_("The sheet with the model, if there are several.")),
            click.Option(["--export"], type=PATH, help=_("Also write the model to this .lp or .mps file.")),
            click.Option(
                ["--time-limit"], default=SOLVER_SECONDS, help=_("Seconds allowed for solving. By default, 60.")
            ),
            click.Option(["--fresh"], is_flag=True, help=_("Do not start a search from the variable cells' values.")),
            click.Option(
                ["--seed"],
                type=click.IntRange(0),
                default=0,
                help=_("Another whole number gives other random numbers."),
            ),
            click.Option(
                ["--save-as"], type=PATH, help=_("Also write a copy of the workbook with the solution in it.")
            ),
            click.Option(
                ["--vary"],
                multiple=True,
                metavar="CELL=VALUES",
                help=_("Solve again for each value of an input, such as B2=10:50:10 or B2=1,2,5. May be given twice."),
            ),
            click.Option(["--variables"], help=_("For a model that is not saved: its variable cells, such as B2:E2.")),
            click.Option(["--objective"], help=_("The objective cell.")),
            click.Option(["--sense"], type=click.Choice(["max", "min"]), help=_("Whether to maximise or minimise it.")),
            click.Option(["--value-of"], type=float, help=_("Make the objective equal to this instead.")),
            click.Option(
                ["--constraint"], multiple=True, help=_('Such as "F3:F5<=G3:G5" or "B2:E2=integer". May be repeated.')
            ),
            click.Option(["--allow-negative"], is_flag=True, help=_("Let variables with no lower bound be negative.")),
        )
    ]


def _solve(book: Path, output: Path | None, as_json: bool, **options: Any) -> int:
    result = report_output(output, book, "solved") if output or not as_json else None
    if result and options["save_as"] and real_path(result.path) == real_path(options["save_as"]):
        raise Refusal(_("The report and the copy need different names."))
    try:
        report = solved_report(book, **options)
    except Refusal as reason:
        if as_json:
            status = refusal_status(reason)
            click.echo(to_json({"status": status, "objective": None, "variables": {}, "message": str(reason)}))
        raise
    deliver(report, result, as_json)
    return {"optimal": 0, "feasible": 3}.get(report.results["status"], 1)


def solved_report(
    book: Path,
    sheet: str | None = None,
    export: Path | None = None,
    time_limit: float = SOLVER_SECONDS,
    fresh: bool = False,
    seed: int = 0,
    save_as: Path | None = None,
    vary: tuple[str, ...] = (),
    **stated: Any,
) -> Report:
    variations, file = list(map(parse_variation, vary)), open_workbook(book)
    if save_as:
        checked_output(Output(save_as, is_named=True), book, file.suffix)
    calculator = FileCalculator(file.engine())
    references = References(calculator)
    sheet = model_sheet(references, sheet, needs_saved_model=not stated.get("variables"))
    model, tracer = resolve(_statement(sheet, references, **stated), references), Tracer(references)
    read = list(map(calculator.engine.include, tracer.precedents(model.terms)))
    if file.settle_region(dict(zip(read, calculator.engine.values(read), strict=True))):
        calculator.engine = file.engine()
    doubts = check_engine(calculator, model, tracer)
    options = Options(time_limit, fresh, seed)
    swept = sweep(model, references, variations, partial(_answer, options=options)) if variations else None
    try:
        exported = partial(export_program, path=export) if export else None
        found = _answer(SheetModel(model, references, tracer), options, exported)
    except Refusal as reason:
        if swept and refusal_status(reason) in NO_ANSWER:
            return with_sweep(unanswered_report(swept, reason, doubts, book.name), swept, calculator)
        if doubts:
            reason.args = (" ".join([str(reason), *doubts]),)
        raise
    if save_as:
        solution = dict(zip(map(tracer.key, model.variables), found.values.tolist(), strict=True))
        write_copy(Output(save_as, is_named=True), with_inputs(file, solution))
        click.echo(_("Written: {path}", path=save_as), err=True)
    report = solver_report(found, calculator, book.name, doubts)
    return with_sweep(report, swept, calculator) if swept else report


def _answer(
    sheet: SheetModel, options: Options, export: Callable[[LinearProgram], None] | None = None
) -> Answer | Searched:
    return answer(sheet, options, partial(replay_calculator, sheet), export)


def _statement(
    sheet: str,
    references: References,
    variables: str | None = None,
    objective: str | None = None,
    sense: Any = None,
    value_of: float | None = None,
    constraint: tuple[str, ...] = (),
    allow_negative: bool = False,
) -> Statement:
    """With its variables given, a model is stated afresh. Otherwise the options amend the saved one."""
    if variables and objective and not sense and value_of is None:
        raise Unanswered(_("Is the objective to be maximised or minimised?"), "sense", ("max", "min"))
    base = Statement(sheet, None, "min", 0.0, variables, []) if variables else sheet_statement(sheet, references)
    return replace(
        base,
        objective=objective or base.objective,
        is_goal_assumed=base.is_goal_assumed and not sense and value_of is None,
        goal="value" if value_of is not None else sense or base.goal,
        target=base.target if value_of is None else value_of,
        conditions=[*base.conditions, *map(parse_condition, constraint)],
        non_negative=base.non_negative and not allow_negative,
    )
