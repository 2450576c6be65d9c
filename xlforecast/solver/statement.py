"""A model as it is stated: by the names that Solver saves in a sheet, or by a user's addresses."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from xlforecast.cells.numbers import readings
from xlforecast.cells.scalars import known_word
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.solver.calculator import Unsupported

Goal = Literal["max", "min", "value"]
RELATION_CODES = {"<=": 1, "=": 2, ">=": 3, "integer": 4, "binary": 5, "all different": 6}
GOAL_CODES: dict[Goal, int] = {"max": 1, "min": 2, "value": 3}
# A name of our own, for a cell that says whether all the variables are continuous, integer or binary.
TYPE_NAME = "xlforecast_variable_type"
# A template's cell that says what is wrong with its inputs, when its saved model would not match them.
INPUT_FAULT_NAME = "xlforecast_input_fault"
# Excel's Solver cannot take its goal from a cell, so a template gives it the objective times a sign. These two names
# lead us back: one is the true objective, and the other is Solver's objective cell with that sign on its right.
OBJECTIVE_NAME, SIGNED_OBJECTIVE_NAME = "xlforecast_objective", "xlforecast_signed_objective"

_CONSTRAINT = re.compile(r"((?:'(?:[^']|'')*'|[^'<>=≤≥])+?)\s*(<=|>=|=<|=>|==|[=≤≥<>]| (?=\w+$))\s*(.+)")


@dataclass(frozen=True)
class Condition:
    left: str
    relation: str
    right: str


@dataclass(frozen=True)
class Statement:
    """A Solver model as it was saved or typed. Its references are still text, in Excel's syntax."""

    sheet: str
    objective: str | None
    goal: Goal
    target: float
    variables: str
    conditions: Sequence[Condition]
    non_negative: bool = True
    ignore_integers: bool = False
    is_goal_assumed: bool = False


def has_model(names: Mapping[str, str]) -> bool:
    return bool(names.get("solver_adj"))


def saved_statement(sheet: str, names: Mapping[str, str]) -> Statement:
    """Read the model that Solver saved in a sheet's names. Its engine, tolerance and time limit are ignored."""

    def number(key: str, default: float | None = None) -> float:
        text = names.get(f"solver_{key}", "").strip('"')
        if (value := readings(text).get(".", default)) is None:
            raise _incomplete(key)
        return value

    def coded(key: str, codes: Mapping, default: float | None = None) -> str:
        word = next((word for word, code in codes.items() if code == number(key, default)), None)
        if word is None:
            raise _incomplete(key)
        return word

    conditions = []
    # Entries past the count are left over from deleted constraints.
    for index in range(1, int(number("num", 0)) + 1):
        relation = coded(f"rel{index}", RELATION_CODES)
        for side in ("lhs", "rhs") if RELATION_CODES[relation] < 4 else ("lhs",):
            if f"solver_{side}{index}" not in names:
                raise _incomplete(f"{side}{index}")
        conditions.append(Condition(names[f"solver_lhs{index}"], relation, names.get(f"solver_rhs{index}", "")))
    goal = next(goal for goal in GOAL_CODES if goal == coded("typ", GOAL_CODES, 1))
    objective, relaxed = names.get("solver_opt") or None, number("rlx", 2) == 1
    return Statement(
        sheet,
        objective,
        goal,
        number("val", 0),
        names["solver_adj"],
        conditions,
        number("neg", 1) == 1,
        relaxed,
        "solver_typ" not in names,
    )


def _incomplete(key: str) -> Unsupported:
    name = f"solver_{key}"
    return Unsupported(_("The saved model is damaged at {name}. Open Solver and save the model again.", name=name))


def parse_condition(text: str) -> Condition:
    """Parse a typed constraint, such as `D2:D4 <= E2:E4` or `B2:C2 = integer`."""
    found = _CONSTRAINT.fullmatch(text.strip())
    kind = found and known_word(found[3], ("integer", "binary", "all different"))
    relation = found and (kind or known_word(found[2], ("<=", ">=", "=")))
    if not found or not relation:
        raise Refusal(_('"{text}" is not a constraint. Write it like D2:D4<=E2:E4, or B2:C2=integer.', text=text))
    right = re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", found[3])
    return Condition(found[1], relation, right)
