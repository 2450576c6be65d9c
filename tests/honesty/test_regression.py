import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.reading import write_csv
from tests.honesty.data import CASES, R, report
from tests.support import by_header, column, flat, printed, reason
from xlforecast import evaluate

CARS = np.column_stack([R["wt"], R["hp"]])
LOOMS = [["wool", "tension"], *([wool, tension] for wool in "AB" for tension in "LMH" for _ in range(9))]
BREAKS = ["breaks", *R["breaks"]]


def near(name):
    return pytest.approx(R[name], rel=1e-7)


@pytest.mark.parametrize(
    ("y", "x", "intercept", "errors", "answer"),
    [
        ("mpg", CARS, True, "robust", "hc3"),
        ("mpg", CARS, True, "newey-west", "nw_mtcars"),
        ("LakeHuron", range(1, 99), True, "newey-west", "nw_huron"),
        ("dist", R["speed"], False, "newey-west", "nw_origin"),
    ],
)
def test_standard_errors_equal_those_of_sandwich(y, x, intercept, errors, answer):
    table = by_header(evaluate("REGRESSION", R[y], x, intercept, None, errors))
    assert table["std_error"] == near(answer)
    assert table["coefficient"] == by_header(evaluate("REGRESSION", R[y], x, intercept))["coefficient"]


def test_robust_p_values_equal_those_of_lmtest():
    assert by_header(evaluate("REGRESSION", R["mpg"], CARS, None, None, "robust"))["p_value"] == near("hc3_p")


def test_residuals_equal_those_of_r_and_keep_their_rows():
    table = by_header(evaluate("REGRESSION_RESIDUALS", R["mpg"], CARS))
    for ours, theirs in {"studentized": "rstudent", "leverage": "hat", "cooks_distance": "cook"}.items():
        assert table[ours][14:20] == near(theirs)
    assert np.add(table["fitted"], table["residual"]) == pytest.approx(R["mpg"])
    assert by_header(evaluate("REGRESSION_RESIDUALS", [1, None, 2, 4, 3], [1, 2, 3, 4, 5]))["row"] == [1, 3, 4, 5]


def test_tests_of_variance_equal_those_of_lmtest():
    _header, pagan, white, _halves = evaluate("HETEROSCEDASTICITY_TEST", R["mpg"], CARS)
    assert pagan[1:3] == near("bp") and white[1:3] == near("white")
    assert evaluate("HETEROSCEDASTICITY_TEST", R["dist"], R["speed"])[3][1:3] == near("gq")


def test_a_spread_that_grows_is_found_and_the_reports_advice_works(cli, tmp_path):
    x = np.linspace(1, 20, 120)
    y = 3 * x + x * np.random.default_rng(0).normal(size=len(x))
    assert set(by_header(evaluate("HETEROSCEDASTICITY_TEST", y, x))["verdict"]) == {"the variance is unequal"}
    path = write_csv(tmp_path / "fan.csv", [["y", "x"], *zip(y, x, strict=True)])
    assert any("--errors robust" in text for text in report(cli, "regression", path)["findings"])
    robust = by_header(evaluate("REGRESSION", y, x, None, None, "robust"))["std_error"]
    assert report(cli, "regression", path, "--errors", "robust")["std_errors"] == pytest.approx(robust)


@pytest.mark.parametrize("skip", [0, 1])
def test_words_become_indicators_as_in_r(skip):
    table = by_header(evaluate("REGRESSION", BREAKS[skip:], LOOMS[skip:]))
    assert table["coefficient"] == near("warp") and table["std_error"] == near("warp_se")
    assert table["term"][1:] == (["x1: B", "x2: M", "x2: H"] if skip else ["wool: B", "tension: M", "tension: H"])


def test_without_an_intercept_the_first_words_all_have_a_term():
    assert by_header(evaluate("REGRESSION", BREAKS, LOOMS, False))["coefficient"] == near("warp_origin")


@pytest.mark.parametrize("new", [[["B", "H"]], [["tension", "wool"], [" h", "b"]]])
def test_new_words_are_coded_alike(new):
    assert flat(evaluate("REGRESSION_PREDICT", BREAKS, LOOMS, new, 0.95)) == near("warp_predict")


@pytest.mark.parametrize(
    "name",
    ["REGRESSION_STATS", "REGRESSION_SUMMARY", "REGRESSION_SELECT", "REGRESSION_RESIDUALS", "HETEROSCEDASTICITY_TEST"],
)
def test_the_family_reads_words_as_it_reads_their_indicators(name):
    coded = [["wool: B", "tension: M", "tension: H"]]
    coded += [[int(wool == "B"), int(tension == "M"), int(tension == "H")] for wool, tension in LOOMS[1:]]
    assert evaluate(name, BREAKS, LOOMS) == evaluate(name, BREAKS, coded)


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 99)), min_size=1, max_size=20), st.booleans())
def test_one_column_of_words_fits_each_words_mean(rows, across):
    words, y = zip(*rows, ("a", 1), ("b", 2), ("a", 5), strict=True)
    shaped = (lambda cells: [list(cells)]) if across else column
    fitted = by_header(evaluate("REGRESSION_RESIDUALS", shaped(y), shaped(words)))["fitted"]
    assert fitted == pytest.approx([np.mean(np.array(y)[np.array(words) == word]) for word in words], abs=1e-9)


def test_slips_are_not_taken_for_categories():
    assert 'never "C"' in reason(evaluate("REGRESSION_PREDICT", BREAKS, LOOMS, [["C", "H"]]))
    assert "Enter a number" in reason(evaluate("REGRESSION", [1, 2, 4, 3, 5], [1, 2, 3, 4, "five"]))
    assert "too many" in reason(evaluate("REGRESSION", [1, 2, 4, 3], ["Ann", "Bob", "Cy", "Di"]))


def test_the_report_uses_a_column_of_words(cli):
    found = report(cli, "regression", CASES / "19_categorical.csv")
    assert found["terms"] == ["intercept", "area", "district: centre"]
    assert found["coefficients"] == printed(10.476, 1.9887, 50.026, digits=3)
