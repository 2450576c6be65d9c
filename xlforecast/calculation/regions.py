"""Finding the regional settings that a workbook was calculated with. A file does not state them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xlforecast.calculation.conventions import Conventions

# A file's properties hold the word for worksheets in the language of the Excel that saved it.
_WITH_POINT = ("Worksheets", "工作表", "ワークシート", "워크시트", "เวิร์กชีต")
_WITH_COMMA = (
    "Аркуші", "Arbeitsblätter", "Feuilles de calcul", "Fogli di lavoro", "Planilhas", "Folhas de Cálculo", "Arkusze",
    "Werkbladen", "Listy", "Munkalapok", "Çalışma Sayfaları", "Φύλλα εργασίας", "Kalkylblad", "Regneark",
)  # fmt: skip
# Excel makes its currency formats from the regional settings. These are of countries that write a decimal comma.
_COMMA_CURRENCY = re.compile(r'0\\? ?_?"?(?:€|₽|₴|₺|₫|zł|Kč|kr|Ft|TL|lei|р\.)|"(?:R\$|Rp|₺)"')


def likely_conventions(word_for_sheets: str, number_formats: Iterable[str], from_1904: bool) -> Conventions:
    """Infer a workbook's regional settings from the language of its Excel. What stays unknown is None."""
    if word_for_sheets == "Листы":
        return Conventions(from_1904, "russian", has_decimal_comma=True, puts_day_first=True)
    if word_for_sheets in _WITH_COMMA:
        return Conventions(from_1904, None, has_decimal_comma=True, puts_day_first=True)
    if word_for_sheets in _WITH_POINT and not any(map(_COMMA_CURRENCY.search, number_formats)):
        return Conventions(from_1904)
    return Conventions(from_1904, None, has_decimal_comma=None)


def completions(known: Conventions) -> Iterator[Conventions]:
    """Yield each way to fill in the unknown settings, to be tried against the saved values."""
    for language in (known.language,) if known.language else ("english", "russian", None):
        for comma in (False, True) if known.has_decimal_comma is None else (known.has_decimal_comma,):
            for day_first in (False, True) if known.puts_day_first is None else (known.puts_day_first,):
                yield replace(known, language=language, has_decimal_comma=comma, puts_day_first=day_first)
