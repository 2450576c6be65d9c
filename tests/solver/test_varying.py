"""`solve --vary`, on the model of `books.py`. Its optimum for each limit of plant 3 is worked out by hand."""

import json

import openpyxl
import pytest

from tests.solver.books import extra, write_model
from tests.support import audit, flat
from xlforecast.calculation.variations import parse_values

BY_LIMIT = {6: (15, [0, 3]), 12: (30, [0, 6]), 18: (36, [2, 6]), 24: (42, [4, 6]), 30: (42, [4, 6])}
GRID = {"names": {"limit": "@$E$6"}, "other": {"A1": 5}, "cells": {"C3": "='Other data'!A1"}}


@pytest.fixture
def solve(cli, tmp_path):
    def run(*options, **changes):
        status, output, _messages = cli("solve", write_model(tmp_path / "model.xlsx", **changes), "--json", *options)
        return status, json.loads(output)

    return run


def test_each_value_is_solved_and_the_answer_is_still_that_of_the_sheet(solve, tmp_path):
    status, found = solve("--vary", "E6=6:30:6", "-o", tmp_path / "report.xlsx", "--save-as", tmp_path / "copy.xlsx")
    assert (status, found["objective"], found["warnings"]) == (0, 36, [])
    assert found["sweep"] == [
        {
            "values": [limit],
            "status": "optimal",
            "objective": best,
            "variables": dict(zip(found["variables"], plan, strict=True)),
        }
        for limit, (best, plan) in BY_LIMIT.items()
    ]
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Varied inputs"]
    assert len(sheet._charts) == 1 and 15 in flat(sheet.values) and audit(tmp_path / "report.xlsx") == []
    copy = openpyxl.load_workbook(tmp_path / "copy.xlsx", data_only=True)["Plan"]
    assert (copy["E6"].value, copy["D3"].value) == (18, 36)


def test_two_inputs_make_a_grid(solve):
    _status, found = solve("--vary", "limit=12,18", "--vary", "'Other data'!A1=5,1", **GRID)
    assert [(case["values"], case["objective"]) for case in found["sweep"]] == [
        ([12, 5], 30), ([12, 1], 12), ([18, 5], 36), ([18, 1], 15)
    ]  # fmt: skip


def test_a_case_with_no_answer_does_not_end_the_rest(solve):
    _status, found = solve("--vary", "E6=6,18", **extra(("@$C$2", ">=", 5)))
    assert [(case["status"], case["objective"]) for case in found["sweep"]] == [("infeasible", None), ("optimal", 36)]
    assert "Cases with no answer: 1" in found["warnings"][0]


def test_a_model_with_no_answer_as_it_stands_is_still_varied(solve):
    status, found = solve("--vary", "E6=18", cells={"E6": 6}, **extra(("@$C$2", ">=", 5)))
    assert (status, found["status"], found["sweep"][0]["objective"]) == (1, "infeasible", 36)


def test_a_searched_model_is_varied(solve):
    _status, found = solve("--vary", "E6=6,12", cells={"D3": "=B2*C2"})
    assert [case["objective"] for case in found["sweep"]] == pytest.approx([6**2 / 24, 12**2 / 24], rel=1e-4)


def test_a_cell_that_the_model_does_not_read_is_a_warning(solve):
    assert "does not read H1" in solve("--vary", "H1=1,2", cells={"H1": 1})[1]["warnings"][0]


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        (["B2=1,2"], "is a variable cell"),
        (["D6=1,2"], "holds a formula"),
        (["A3=1,2"], 'the text "profit"'),
        (["E4:E6=1,2"], "give one cell"),
        (["E6=1", "E6=2"], "only once"),
        (["E4=1", "E5=1", "E6=1"], "At most two"),
        (["E6"], "does not name a cell"),
        (["E6=a,b"], "not a list of values"),
        (["E6=1:5"], "not a list of values"),
        (["E6=5:1:1"], "the step does not lead"),
        (["E6=1:1e300:1"], "more than 1000 cases"),
        (["E5=1:40:1", "E6=1:40:1"], "more than 1000 cases"),
    ],
)
def test_refusals(solve, varied, words):
    status, found = solve(*(part for text in varied for part in ("--vary", text)))
    assert status == 1 and words in found["message"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("5:1:-2", [5, 3, 1]),
        ("0,5; 1,5", [0.5, 1.5]),
        ("5%,10%", [0.05, 0.1]),
        ("10 to 30 by 10", [10, 20, 30]),
        ("от 0,5 до 1 с шагом 0,5", [0.5, 1]),
    ],
)
def test_ways_to_write_the_values(text, values):
    assert parse_values(text) == values
