import json
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DATA, case, flat, printed, reason, write_xlsx
from xlforecast import evaluate

CRITERIA = case("ahp_criteria")
WEIGHTS = printed(0.3546, 0.2101, 0.1630, 0.0824, 0.0602, 0.0474, 0.0351, 0.0275, 0.0197, digits=4)


def test_paper_d(cli):
    assert flat(evaluate("AHP_WEIGHTS", CRITERIA)) == WEIGHTS
    assert [row[1] for row in evaluate("AHP_CONSISTENCY", CRITERIA)[:3]] == printed(9.887281, 0.110910, 0.076490)
    assert evaluate("AHP_CONSISTENCY", CRITERIA, "eigenvector")[0][1] == printed(10.007120)
    assert evaluate("AHP_WEIGHTS", CRITERIA, "собственный вектор")[0][0] == printed(0.3461, digits=4)
    assert json.loads(cli("report", "ahp", DATA / "ahp_criteria.csv", "--json")[1])["weights"] == WEIGHTS


def test_the_upper_triangle_is_enough():
    upper = [
        [cell if column > row else None for column, cell in enumerate(cells[1:])]
        for row, cells in enumerate(CRITERIA[1:])
    ]
    assert flat(evaluate("AHP_WEIGHTS", upper)) == WEIGHTS


@pytest.mark.parametrize("third", ["1/3", 0.33, datetime(2026, 1, 3), datetime(2026, 3, 1)])
def test_a_fraction_is_read_as_typed(third):
    assert flat(evaluate("AHP_WEIGHTS", [[1, third], [3, 1]])) == pytest.approx([0.25, 0.75])


@given(st.lists(st.floats(1, 3), min_size=5, max_size=8), st.sampled_from(["geometric", "eigenvector"]))
def test_consistent_judgements_give_back_their_weights_and_a_spoilt_one_is_named(weights, method):
    matrix = np.divide.outer(weights, weights)
    assert flat(evaluate("AHP_WEIGHTS", matrix, method)) == pytest.approx(np.divide(weights, sum(weights)))
    true = matrix[1, 3]
    matrix[1, 3], matrix[3, 1] = 6 * true, np.nan
    found = dict(evaluate("AHP_CONSISTENCY", matrix, method))
    assert (found["revise_row"], found["revise_column"], found["revise_to"]) == (2, 4, pytest.approx(true))


def test_a_pair_that_is_not_reciprocal_is_refused_by_cell(cli, tmp_path):
    rows = [[None, "a", "b"], ["a", 1, 3], ["b", "1/2", 1]]
    assert "row 1 of column 2 is 3 and row 2 of column 1 is 0.5" in reason(evaluate("AHP_WEIGHTS", rows))
    assert "C2 (a / b) is 3 and B3" in cli("report", "ahp", write_xlsx(tmp_path / "a.xlsx", ("a", rows)))[2]


def test_ranking_by_hand():
    rows = evaluate("AHP_RANK", [3, 1], [["dear", 1, 30], ["cheap", 3, 10]], [False, "да"])
    assert rows[1:] == [["cheap", 0.75, 1], ["dear", 0.25, 2]]
