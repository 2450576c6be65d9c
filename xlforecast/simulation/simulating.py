"""A workbook's simulation from end to end: the cells that were asked for, their trials, and their summaries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlforecast import limits
from xlforecast.calculation.book import Box
from xlforecast.calculation.workbook_file import WorkbookFile
from xlforecast.errors import Refusal
from xlforecast.i18n import _, listed, percent
from xlforecast.methods.chance.sampling import Design
from xlforecast.methods.chance.summary import Summary, summarise
from xlforecast.methods.checks import Floats, as_whole
from xlforecast.simulation.checking import Fault, saved_value_warnings
from xlforecast.simulation.drivers import Driver
from xlforecast.simulation.request import Request, WorkbookCells
from xlforecast.simulation.running import Run, run_trials

_LARGEST_SEED = 2**53
_FAULTS_NAMED = 3
_OUTPUTS_WARNED_OF = 5


@dataclass(frozen=True)
class Cell:
    """A cell's address with its sheet, and the sheet's own words for it."""

    address: str
    label: str

    @property
    def name(self) -> str:
        """The label and the address, for a sentence."""
        place = self.address.rpartition("!")[2]
        return (
            self.address
            if self.label == place
            else self.label
            if self.label.endswith(f"({place})")
            else f"{self.label} ({place})"
        )


@dataclass(frozen=True)
class Output:
    """The results for one output cell.

    `drivers` are the inputs with their rank correlations, strongest first. `values` has one for each trial.
    """

    cell: Cell
    values: Floats
    summary: Summary
    drivers: list[tuple[Cell, float]]


@dataclass(frozen=True)
class Case:
    """The outputs with these values in the varied cells."""

    values: list[float]
    outputs: list[Output]


@dataclass(frozen=True)
class Simulation:
    """The results of a simulation.

    `ranges` are the ranges that the outputs came in. `ranked_trials` counts the trials from which the drivers' rank
    correlations were computed.
    """

    request: Request
    design: Design
    outputs: list[Output]
    ranges: list[Box]
    varied: list[Cell]
    cases: list[Case]
    ranked_trials: int
    warnings: list[str]
    notes: list[str]


def simulate(file: WorkbookFile, request: Request) -> Simulation:
    book, functions, cells = file.book, file.extension.declared(), WorkbookCells(file.book)
    design = Design(
        as_whole(request.trials, "trials", 2, limits.TRIALS), as_whole(request.seed, "seed", 0, _LARGEST_SEED)
    )
    ranges = cells.outputs(request)
    keys, decisions = [key for box in ranges for key in box.cell_keys()], cells.decisions(request, ranges)
    if design.trials * len(keys) * (1 + len(decisions)) > limits.SIMULATED_VALUES:
        text = _("{cells}: trials times output cells times cases come to more than {limit}. Ask for fewer of them.")
        raise Refusal(text.format(cells=listed(request.cells), limit=limits.SIMULATED_VALUES))
    run = run_trials(book, functions, keys, [{}, *decisions], design)
    _refuse_empty_results(file, keys, run)

    drivers, varied = run.inputs.drivers(run.values[0], cells.labels), list(decisions[0]) if decisions else []
    names = cells.labels.names
    labels = names({driver.cell for own in drivers for driver in own}) | names(varied) | names(keys)

    def named(key: int) -> Cell:
        return Cell(book.cell_name(key), labels[key])

    def input_of(driver: Driver) -> Cell:
        cell = named(driver.cell)
        if driver.last_cell is None:
            return cell
        first, last = (book.cell_name(key).rpartition("!")[2] for key in (driver.cell, driver.last_cell))
        return Cell(f"{cell.address}:{last}", f"{cell.label.removesuffix(f' ({first})')} ({first}:{last})")

    def outputs_in(table: Floats) -> list[Output]:
        summaries = (summarise(row, design, request.target) for row in table)
        return [Output(named(key), row, one, []) for key, row, one in zip(keys, table, summaries, strict=True)]

    outputs = [
        replace(output, drivers=[(input_of(driver), driver.rank_correlation) for driver in own])
        for output, own in zip(outputs_in(run.values[0]), drivers, strict=True)
    ]
    cases = [
        Case(list(case.values()), outputs_in(table)) for case, table in zip(decisions, run.values[1:], strict=True)
    ]
    warnings = [*_error_warnings(file, keys, run), *saved_value_warnings(book, functions, run.model)]
    if decisions and all(np.array_equal(run.values[0], table, equal_nan=True) for table in run.values[1:]):
        text = _("No output changes with {cells}. Check that the model reads the cell to vary.")
        warnings.append(text.format(cells=listed(list(map(book.cell_name, varied)))))
    notes = _method_notes(file, run)
    return Simulation(
        request, design, outputs, ranges, list(map(named, varied)), cases, run.inputs.trial_count, warnings, notes
    )


def _refuse_empty_results(file: WorkbookFile, keys: Sequence[int], run: Run) -> None:
    names = listed(list(map(file.book.cell_name, keys)), _OUTPUTS_WARNED_OF)
    if np.isnan(run.values).all():
        fault = _fault_text(file, run.faults[keys[0]])
        raise Refusal(
            _(
                "No trial gives a number in {cells}. {fault} Correct it, or choose another output.",
                cells=names,
                fault=fault,
            )
        )
    if not run.depends_on_a_draw:
        text = _(
            "{cells} does not depend on any draw. Put a DRAW_ function or RAND into an input of the model, or choose "
            "another output.",
            cells=names,
        )
        raise Refusal(text)


def _fault_text(file: WorkbookFile, faults: Counter[Fault]) -> str:
    places = [
        _("{cell} gives {value}", cell=file.book.cell_name(fault.cell), value=fault.value)
        if fault.value
        else _("{cell} is empty", cell=file.book.cell_name(fault.cell))
        for fault, _count in faults.most_common()
    ]
    return _("In the trials that were examined, it begins where {places}.", places=listed(places, _FAULTS_NAMED))


def _error_warnings(file: WorkbookFile, keys: Sequence[int], run: Run) -> list[str]:
    """Warn of the outputs that gave errors. With several cases, an output's count is that of its worst."""
    counts = np.isnan(run.values).sum(axis=2)
    spoilt = [(key, own) for key, own in zip(keys, counts.T.tolist(), strict=True) if any(own)]
    warnings = []
    for key, own in spoilt[:_OUTPUTS_WARNED_OF]:
        fields = {
            "cell": file.book.cell_name(key),
            "count": max(own),
            "share": percent(max(own) / run.values.shape[2], 2),
        }
        if len(set(own)) == 1:
            text = _("Trials that gave an error or no number in {cell}: {count}, or {share}.", **fields)
        else:
            text = _("Trials that gave an error or no number in {cell}: up to {count} in a case, or {share}.", **fields)
        caveat = _("Its figures describe only the other trials, and so may mislead.")
        warnings.append(f"{text} {_fault_text(file, run.faults[key])} {caveat}")
    if more := spoilt[_OUTPUTS_WARNED_OF:]:
        warnings.append(
            _("More outputs have such trials: {cells}.", cells=listed([file.book.cell_name(key) for key, _own in more]))
        )
    return warnings


def _method_notes(file: WorkbookFile, run: Run) -> list[str]:
    if run.obstacle is not None:
        text = _("Because of {cell}, the whole model was calculated one trial at a time, which is slow.")
        return [text.format(cell=file.book.cell_name(run.obstacle))]
    notes = [
        _(
            "Trials that were calculated again by the ordinary formula engine, with the same results: {count}.",
            count=run.checked_trials,
        )
    ]
    if run.slow_cells:
        cells = listed(list(map(file.book.cell_name, run.slow_cells)))
        notes.append(_("These are the slow cells, which were calculated one trial at a time: {cells}.", cells=cells))
    return notes
