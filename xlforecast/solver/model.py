"""Resolving the addresses and names of a stated model into its variable, objective and constraint cells."""

import re
from dataclasses import dataclass, field, replace

from xlforecast import limits
from xlforecast.cells.areas import AREA, Area, parse_area
from xlforecast.cells.numbers import readings
from xlforecast.cells.scalars import known_word
from xlforecast.cells.values import error_text
from xlforecast.i18n import _
from xlforecast.solver.calculator import Calculator, Expression, Spot, Unsupported, spots
from xlforecast.solver.statement import (
    INPUT_FAULT_NAME,
    OBJECTIVE_NAME,
    SIGNED_OBJECTIVE_NAME,
    TYPE_NAME,
    Condition,
    Statement,
    saved_statement,
)

# One side of a constraint.
Term = Spot | Expression | float

_UNION_PART = re.compile(r"(?:'(?:[^']|'')*'|[^',;~])+")
_NAME = re.compile(r"(?:('(?:[^']|'')+'|[\w.]+|\[0\])!)?([^\W\d][\w.\\?]*)")
# A name that stands for another name is followed through at most this many of them.
_DEEPEST_NAME = 20


@dataclass(frozen=True)
class Constraint:
    left: Spot
    relation: str
    right: Term


@dataclass(frozen=True)
class Model:
    statement: Statement
    objective: Spot | None
    variables: list[Spot]
    types: list[str]
    constraints: list[Constraint]
    # Groups of variables that are all different.
    orders: list[list[Spot]] = field(default_factory=list)

    @property
    def terms(self) -> list[Spot | Expression]:
        """The cells and expressions that must be calculated: the objective and the constraints' sides."""
        sides = [*(side for one in self.constraints for side in (one.left, one.right)), self.objective]
        variables = set(self.variables)
        return list(
            dict.fromkeys(term for term in sides if isinstance(term, Spot | Expression) and term not in variables)
        )

    def name(self, term: Term) -> str:
        if isinstance(term, Spot):
            return term.name(self.statement.sheet)
        return term.text if isinstance(term, Expression) else f"{term:.15g}"

    def text(self, constraint: Constraint) -> str:
        return f"{self.name(constraint.left)}{constraint.relation}{self.name(constraint.right)}"


class References:
    def __init__(self, calculator: Calculator) -> None:
        self.calculator = calculator
        self._sheets = {name.casefold(): name for name in calculator.sheet_names()}
        self._names: dict[str, dict[str, str]] = {}

    def names(self, sheet: str) -> dict[str, str]:
        if sheet not in self._names:
            self._names[sheet] = self.calculator.defined_names(sheet)
        return self._names[sheet]

    def meaning(self, text: str, sheet: str) -> str:
        """Return the formula that a defined name stands for, or the text itself if it is no name."""
        for _depth in range(_DEEPEST_NAME):
            text = text.strip().removeprefix("=")
            found = _NAME.fullmatch(text)
            if not found:
                break
            scope = self._sheets.get((found[1] or "").strip("'").replace("''", "'").casefold(), sheet)
            if found[2].lower() not in self.names(scope):
                break
            text = self.names(scope)[found[2].lower()]
        return text

    def areas(self, text: str, sheet: str, depth: int = 0) -> list[Area] | None:
        """Return the areas of a reference, a name or a union of them, or None if the text is something else."""
        text = self.meaning(text, sheet)
        parts = _UNION_PART.findall(text[1:-1] if text.startswith("(") and text.endswith(")") else text)
        if len(parts) == 1 and re.fullmatch(AREA, parts[0].strip()):
            area = parse_area(parts[0])
            home = self._sheets.get((area.sheet or sheet).casefold())
            return [replace(area, sheet=home)] if home else None
        if len(parts) < 2 or depth > _DEEPEST_NAME:
            return None
        found = [self.areas(part, sheet, depth + 1) for part in parts]
        return [area for areas in found for area in areas or ()] if all(found) else None

    def cells(self, text: str, sheet: str, role: str) -> list[Spot]:
        areas = self.areas(text, sheet)
        self.refuse_deleted(text, sheet, role)
        if not areas:
            raise Unsupported(
                _('{role}: "{text}" is not a range of this workbook. Give its address.', role=role, text=text)
            )
        if sum(area.size for area in areas) > limits.MODEL_CELLS:
            raise Unsupported(
                _(
                    "{name}: the range has more than {limit} cells. Select less.",
                    name=role,
                    limit=float(limits.MODEL_CELLS),
                )
            )
        return [spot for area in areas for spot in spots(area)]

    def refuse_deleted(self, text: str, sheet: str, role: str) -> None:
        if "#REF!" in self.meaning(text, sheet).upper():
            raise Unsupported(
                _("{role} refers to deleted cells ({text}). Enter it again in Solver.", role=role, text=text)
            )

    def hidden(self, cells: list[Spot]) -> set[Spot]:
        """Return those of the cells that a merged cell covers, apart from its first."""
        covered = set()
        for sheet in {spot.sheet for spot in cells}:
            here = [spot for spot in cells if spot.sheet == sheet]
            rows, columns = [spot.row for spot in here], [spot.column for spot in here]
            around = Area(sheet, min(rows), min(columns), max(rows), max(columns))
            for merged in self.calculator.merged_areas(around):
                if merged.top <= around.bottom and merged.bottom >= around.top:
                    inside = (
                        spot
                        for spot in here
                        if merged.top <= spot.row <= merged.bottom and merged.left <= spot.column <= merged.right
                    )
                    covered |= set(inside) - {Spot(sheet, merged.top, merged.left)}
        return covered

    def visible(self, cells: list[Spot]) -> list[Spot]:
        covered = self.hidden(cells)
        return [spot for spot in cells if spot not in covered]


def sheet_statement(sheet: str, references: References) -> Statement:
    """Read the model that is saved in a sheet.

    A template saves its objective times a sign. That is turned back into the true objective and the goal that was
    typed.
    """
    names = references.names(sheet)
    _refuse_faulty_inputs(sheet, references)
    saved = saved_statement(sheet, names)
    if not {OBJECTIVE_NAME, SIGNED_OBJECTIVE_NAME} <= names.keys() or not saved.objective or saved.goal == "value":
        return saved
    pairs = references.areas(SIGNED_OBJECTIVE_NAME, sheet)
    if not pairs or references.areas(saved.objective, sheet) != [replace(pairs[0], right=pairs[0].left)]:
        # The user has given Solver another objective since.
        return saved
    is_reversed = references.calculator.calculate([], pairs[:1])[-1] == -1
    return replace(saved, objective=OBJECTIVE_NAME, goal="max" if (saved.goal == "max") != is_reversed else "min")


def _refuse_faulty_inputs(sheet: str, references: References) -> None:
    areas = references.areas(INPUT_FAULT_NAME, sheet) if INPUT_FAULT_NAME in references.names(sheet) else None
    fault = references.calculator.calculate([], areas)[0] if areas else None
    if isinstance(fault, str) and fault and not error_text(fault):
        raise Unsupported(fault, "invalid")


def resolve(statement: Statement, references: References) -> Model:
    sheet = statement.sheet
    variables = list(
        dict.fromkeys(references.visible(references.cells(statement.variables, sheet, _("The variable cells"))))
    )
    objective = (
        references.visible(references.cells(statement.objective, sheet, _("The objective")))
        if statement.objective
        else []
    )
    if not variables or len(objective) > 1:
        raise Unsupported(_("The model needs variable cells, and at most one objective cell. Check their addresses."))
    types = dict.fromkeys(variables, _type_of_all(sheet, references))
    constraints, orders = [], []
    for number, condition in enumerate(statement.conditions, 1):
        role = _("Constraint {number} ({cells})", number=number, cells=condition.left)
        left = references.cells(condition.left, sheet, role)
        if condition.relation == "all different":
            orders.append(references.visible(left))
            if len({spot for order in orders for spot in order}) < sum(map(len, orders)):
                raise Unsupported(_('{role}: a cell is in two "all different" groups. Keep it in one.', role=role))
        elif condition.relation not in ("integer", "binary"):
            constraints += _constraints(left, condition, sheet, references, role)
            continue
        for spot in references.visible(left):
            if spot not in types:
                raise Unsupported(
                    _(
                        "{role}: {cell} is not a variable cell, so it cannot be made whole. Correct the range.",
                        role=role,
                        cell=spot.name(sheet),
                    )
                )
            types[spot] = types[spot] if types[spot] in ("binary", "all different") else condition.relation
    return Model(
        statement,
        objective[0] if objective else None,
        variables,
        list(types.values()),
        list(dict.fromkeys(constraints)),
        orders,
    )


def _type_of_all(sheet: str, references: References) -> str:
    areas = references.areas(TYPE_NAME, sheet) if TYPE_NAME in references.names(sheet) else None
    return (areas and known_word(references.calculator.values(areas[0])[0][0], ("integer", "binary"))) or "continuous"


def _constraints(
    left: list[Spot], condition: Condition, sheet: str, references: References, role: str
) -> list[Constraint]:
    references.refuse_deleted(condition.right, sheet, role)
    text = references.meaning(condition.right, sheet)
    right: list[Term]
    if references.areas(text, sheet):
        cells = references.cells(text, sheet, role)
        covered = references.hidden(cells)
        same_merging = len(cells) == len(left) and not covered
        right = [spot for spot in cells if spot not in covered]
        if same_merging:
            kept = set(references.visible(left))
            right = [term for spot, term in zip(left, right, strict=True) if spot in kept]
    else:
        number = readings(text.strip('"')).get(".") if "," not in text else None
        right = [0.0 if not text else Expression(sheet, text) if number is None else number]
    left = references.visible(left)
    if len(right) not in (1, len(left)):
        raise Unsupported(
            _(
                "{role}: the left side has {left} cells and the right {right}. Make them match.",
                role=role,
                left=len(left),
                right=len(right),
            )
        )
    if len(left) > 1 and isinstance(whole := right[0], Expression) and ":" in text:
        # A formula over a range may give one value for all, or one each.
        right = [
            Expression(sheet, f"IF(COUNT({whole.text})>1,INDEX({whole.text},{n + 1}),SUM({whole.text}))")
            for n in range(len(left))
        ]
    return [Constraint(spot, condition.relation, right[index % len(right)]) for index, spot in enumerate(left)]
