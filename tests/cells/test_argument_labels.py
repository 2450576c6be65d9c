from tests.support import reason
from xlforecast import evaluate
from xlforecast.argument_labels import ARGUMENT_LABELS
from xlforecast.functions import FUNCTIONS
from xlforecast.reports import REPORTS


def test_every_argument_has_a_label():
    declared = (*FUNCTIONS.values(), *REPORTS.values())
    assert {argument.name for one in declared for argument in one.arguments} <= set(ARGUMENT_LABELS)


def test_a_russian_message_starts_with_russian_words():
    call = ("SEASONAL_INDEX", [[1], [2], [None], [4], [5], [6]], 2)
    assert reason(evaluate(*call, lang="ru")).startswith("Значения (values): ")
    assert reason(evaluate(*call, lang="en")).startswith("values: ")
