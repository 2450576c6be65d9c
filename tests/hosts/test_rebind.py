import pytest

from xlforecast.hosts.rebind import rebound


@pytest.mark.parametrize(
    "prefix",
    [
        "",
        "_xludf.",
        "ORG.XLFORECAST.FUNCTIONS.",
        "_xludf.ORG.XLFORECAST.FUNCTIONS.",
        "xlforecast.xlam!",
        r"'C:\Users\Д''Артаньян\AppData\Roaming\Microsoft\Excel\XLSTART\xlforecast.xlam'!",
        "'/Users/a b/xlforecast.xlam'!",
        "[2]!",
    ],
)
def test_saved_names_become_plain(prefix):
    assert (
        rebound(f"=1+SUM({prefix}seasonal_index({prefix}FILL_GAPS(A:A),4))", [2])
        == "=1+SUM(SEASONAL_INDEX(FILL_GAPS(A:A),4))"
    )


@pytest.mark.parametrize(
    "formula",
    [
        '="_xludf.SEASONAL_INDEX("&A1',
        "='C:\\other.xlam'!SEASONAL_INDEX(A:A,4)",
        "='C:\\not-xlforecast.xlam'!SEASONAL_INDEX(A:A,4)",
        "=[1]!SEASONAL_INDEX(A:A,4)",
        "=_xludf.THEIR_FUNCTION(A1)",
        "=MY_SEASONAL_INDEX(A1)",
        "='SEASONAL_INDEX(old)'!A1+Table1[FILL_GAPS(x)]",
    ],
)
def test_other_formulas_are_left_alone(formula):
    assert rebound(formula, [2]) is None


def test_other_links_and_text_in_a_mended_formula_stay():
    rest = ",'C:\\[b.xlsx]S'!A1)&\"_xludf.FILL_GAPS(\""
    assert rebound("=_xludf.FILL_GAPS(A:A" + rest) == "=FILL_GAPS(A:A" + rest
