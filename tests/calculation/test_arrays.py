"""An array in each parameter of every function, beside the same call made item by item."""

import pytest

from tests.calculation.sample_calls import CELLS, call, sample_calls
from tests.calculation.sheets import array_result, engine_for, key, result
from xlforecast.calculation.engine import Failure
from xlforecast.calculation.library import built_in_functions
from xlforecast.calculation.signatures import SINGLE_VALUES

SPECIAL = {"IF": "TRUE,2,3", "CHOOSE": "2,5,7", "IFERROR": "1/0,3", "IFNA": "NA(),3", "INDIRECT": '"A2",TRUE'}
# These ask where a range is, so an array of its values is no answer to them.
OF_PLACES = {"ANCHORARRAY", "AREAS", "CELL", "COLUMN", "FORMULATEXT", "GETPIVOTDATA", "ISFORMULA", "ISREF", "OFFSET"}
OF_PLACES |= {"ROW", "SHEET", "SHEETS", "SINGLE", "_FV"}


def parameters():
    """Each function's name, its arguments, the place of one, and whether a single value is meant there."""
    for name, arguments in sample_calls().items():
        for place, letter in enumerate(built_in_functions()[name].parameters(len(arguments))):
            yield name, arguments, place, letter[0] in SINGLE_VALUES
    for name, arguments in SPECIAL.items():
        yield from ((name, arguments.split(","), place, True) for place in range(arguments.count(",") + 1))


def with_argument(name, arguments, place, text):
    formula = call(name, [*arguments[:place], text, *arguments[place + 1 :]])
    return f"N({formula})" if name in ("OFFSET", "INDIRECT") else formula


def shown(value):
    return value.reason if isinstance(value, Failure) else value


def test_every_function_has_a_sample_call():
    assert sorted(sample_calls()) == sorted(built_in_functions())


def test_an_array_given_for_one_value_is_taken_item_by_item():
    wrong, tried = [], 0
    for name, arguments, place, is_single in parameters():
        if is_single:
            given = arguments[place]
            other = {"TRUE": "FALSE", "FALSE": "TRUE"}.get(given, f'{given}&""' if given[0] == '"' else f"{given}+1")
            # The column K holds a good value, another, a blank, text and an error.
            engine = engine_for(CELLS | {"K1": f"={given}", "K2": f"={other}", "K4": "7", "K5": "=1/0"})
            items = [array_result(engine, with_argument(name, arguments, place, f"K{row}"))[0] for row in range(1, 6)]
            failures = [item for item in items if isinstance(item, Failure)]
            for array in ("K1:K5", "IF({1;1;1;1;1},K1:K5)"):
                whole, tried = array_result(engine, with_argument(name, arguments, place, array), 5), tried + 1
                if list(map(shown, whole)) != list(map(shown, failures[:1] * 5 or items)):
                    wrong.append((name, place, array, whole, items))
    assert wrong == [] and tried > 1500


def test_a_parameter_that_takes_a_range_takes_an_array_alike():
    engine, wrong, tried = engine_for(CELLS), [], 0
    for name, arguments, place, is_single in parameters():
        if not is_single and ":" in arguments[place] and name not in OF_PLACES:
            array, tried = f"TRANSPOSE(TRANSPOSE({arguments[place]}))", tried + 1
            found, right = (with_argument(name, arguments, place, text) for text in (array, arguments[place]))
            if array_result(engine, found, 4) != array_result(engine, right, 4):
                wrong.append(found)
    assert wrong == [] and tried > 200


def test_a_plain_formula_takes_the_item_in_its_own_row():
    wrong = []
    for name, arguments, place, is_single in parameters():
        if is_single and name not in ("OFFSET", "INDIRECT"):
            formulas = ("=" + with_argument(name, arguments, place, text) for text in ("K1:K3", "K2"))
            engine = engine_for(
                CELLS | {"K1": 99, "K2": f"={arguments[place]}"} | dict(zip(("M2", "N2"), formulas, strict=True))
            )
            if shown(engine.value(key("M2"))) != shown(engine.value(key("N2"))):
                wrong.append((name, place))
    assert wrong == []


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        ("=SUMPRODUCT(LEN(A1:A3))", 7),
        ('=SUMPRODUCT(COUNTIF(OFFSET(A1,{0;1;2},0),"ab"))', 2),
        ("=SUM(ROUND({1.26;2.34},{0,1}))", 1 + 2 + 1.3 + 2.3),
        ('=SUMPRODUCT(--(A:A="ab"))', 2),
        ("=SUMPRODUCT(--ISBLANK(A:A))", 2**20 - 3),
    ],
)
def test_worked_examples(formula, right):
    assert result(formula, A1="ab", A2="abc", A3="ab") == pytest.approx(right)


def test_an_array_of_references_is_refused_where_it_is_not_known_to_be_taken():
    assert "array of references" in result("=SUMPRODUCT(OFFSET(A1,{0;1},0))", A1=1, A2=2).reason
