"""The rules for every function, through `evaluate`."""

from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import PROFIT, PROFIT_INDICES, column, flat, printed, reason
from xlforecast import evaluate


def as_read(cells):
    return flat(evaluate("MOVING_AVERAGE", column(cells), 1))


@pytest.mark.parametrize(
    "values",
    [
        column(["profit", *PROFIT, None, "", "#N/A"]),
        column([None, "profit", *PROFIT]),
        column([*PROFIT, *[None] * 1_000_000]),
        column(map(Decimal, PROFIT)),
        column(map(str, PROFIT)),
        PROFIT,
        np.array(PROFIT),
        pd.Series(PROFIT, name="profit"),
    ],
)
def test_forms_of_a_series(values):
    assert evaluate("SEASONAL_INDEX", values, 4) == column(map(printed, PROFIT_INDICES))


def test_a_vector_lies_as_its_input():
    assert evaluate("SEASONAL_INDEX", [PROFIT], 4) == [printed(*PROFIT_INDICES)]


def test_season_1_is_the_first_cell_even_if_blank():
    indices = flat(evaluate("SEASONAL_INDEX", column(["profit", None, *PROFIT]), 4))
    assert indices == printed(PROFIT_INDICES[3], *PROFIT_INDICES[:3])


def test_an_aligned_result_keeps_the_seasons_of_its_input():
    cells = column(["profit", *PROFIT, None])
    filled = evaluate("FILL_GAPS", cells)
    assert len(filled) == len(cells) and str(filled[-1][0]) == "#N/A"
    assert flat(evaluate("SEASONAL_INDEX", filled, 4)) == printed(*PROFIT_INDICES)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1 234,5", "1\u00a0000", "−2", "12%", "1/4"], [1234.5, 1000, -2, 0.12, 0.25]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["4,8", "1,234"], [4.8, 1.234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["0,125", "1.5e3"], [0.125, 1500]),
        (["$1,200.50", "(30)", "15 руб.", "€7"], [1200.5, -30, 15, 7]),
    ],
)
def test_numbers_typed_as_text(cells, numbers):
    assert as_read(cells) == numbers


@given(st.lists(st.decimals(-(10**9), 10**9, places=2), min_size=1), st.sampled_from([",.", " ,", ".,", "\u202f,"]))
def test_any_style_of_grouping_reads_back(numbers, marks):
    style = str.maketrans(",.", marks)
    assert as_read([f"{number:,}".translate(style) for number in numbers]) == list(map(float, numbers))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("1,234", "decimal mark or a thousands separator"),
        ("n/a", 'the text "n/a"'),
        ("12 34", "the text"),
        ("#DIV/0!", "the error #DIV/0!"),
        (True, "TRUE or FALSE"),
        (datetime(2024, 1, 1), "a date"),
        (None, "FILL_GAPS"),
        ("#N/A", "FILL_GAPS"),
    ],
)
def test_a_bad_cell_is_refused_by_position(cell, words):
    sentence = reason(evaluate("MOVING_AVERAGE", column(["name", 1, cell, 3]), 1))
    assert sentence.startswith("values: item 2") and words in sentence


@pytest.mark.parametrize("word", [" ADDITIVE ", "Аддитивная", [["additive"]]])
def test_option_words(word):
    assert sum(flat(evaluate("SEASONAL_INDEX", PROFIT, 4, word))) == pytest.approx(0, abs=1e-9)


def test_a_refusal_keeps_its_reason_inside_another_function():
    inner = evaluate("MOVING_AVERAGE", PROFIT, 99)
    assert reason(evaluate("SEASONAL_INDEX", inner, 4)) == reason(inner)


def test_an_unknown_name_gets_the_nearest():
    [[error], [sentence]] = evaluate("SEASON_INDEX", PROFIT, 4)
    assert str(error) == "#NAME?" and "SEASONAL_INDEX" in sentence


def test_messages_are_translated_and_labels_are_not():
    assert "4,5 — не целое число" in reason(evaluate("SEASONAL_INDEX", PROFIT, 4.5, lang="ru"))
    assert evaluate("SEASONAL_STATS", PROFIT, 4, lang="ru") == evaluate("SEASONAL_STATS", PROFIT, 4)
