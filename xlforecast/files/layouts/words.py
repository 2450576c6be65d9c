"""What the names of rows and columns suggest, in English and Russian. A word is evidence, never proof."""

import re

from xlforecast.cells.values import Cell


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_SUM = r"(?:grand |sub-? ?)?totals?|sum|(?:общий |под)?итог[ои]?|всего|сумма"
_MEAN = r"average|avg|mean|среднее|в среднем"
_TOTAL = _words(rf"\W*(?:\d{{4}}\W*)?(?:{_SUM}|{_MEAN})\b")
_ENDS_IN_TOTAL = _words(rf".*\b(?:{_SUM})\W*")
_BARE_TOTAL = _words(rf"\W*(?:{_SUM}|{_MEAN})(?: (?:for|of|по|за)\b.*)?[\W\d]*")
# Where a date should stand, these head a summary of the shorter periods around them.
_LONGER_PERIOD = _words(
    r".*\b(?:year|annual|ann|ytd|half|h[12]|m13|q05|год|полугодие|\d+ месяц\w*)\b.*"
    r"|[^\W\d]{3,}\.? ?[-–—] ?[^\W\d]{3,}.*"
)

DATE = _words(
    r"(?:.*[\W_])?(?:date|datum|дата)(?:[\W_]|$)|(?:date|time|day|month|period|week|ds|dt|время|день|месяц|период|неделя)"
    r"(?:\b|_|stamp|time)|(?:unix|epoch|yyyymm|yearmonth)"
)
YEAR = _words(r"(?:(?:iso|mmwr|fiscal|calendar)[\W_]?)?(?:years?|yr|yyyy|годы?)\W*$")
QUARTER = _words(r"(?:№ ?|номер )?(?:quarter|qtr|q|квартала?|кв)\W*$")
MONTH = _words(r"(?:№ ?|номер )?(?:month|mon|mo|mm|месяца?|мес)\W*$")
WEEK = _words(r"(?:.*[\W_]|iso|epi|year)?(?:week|wk|недел[яи])(?:[\W_]?(?:no|num|number|of year))?\W*$")
DAY = _words(r"(?:day|dy|dd|день|число)\W*$")
DAY_OF_YEAR = _words(r"(?:doy|yday|day[\W_]?of[\W_]?year)\W*$")
HOUR = _words(r"(?:hour|hr|he|hh|h|time|час|ч|время)(?:\b|_)")
MINUTE = _words(r"(?:minute|min|минута|мин)\W*$")
PART_OF_DAY = _words(r"(?:settlement|trading)?[\W_]?(?:period|interval|период|интервал)")
SEASON = _words(r"(?:season|period|сезон|период)\W*$")

COUNTER = _words(
    r"(?:№.*|#|n|no\.?|t|ds|step|id|index|time|period|year|quarter|month|год|квартал|месяц|период|номер.*)$"
)
_THINGS = "order|invoice|receipt|transaction|customer|client|store|shop|item|product|account|row|line|station|record"
IDENTIFIER = re.compile(
    rf"(?i:(?:.*[\W_])?(?:id|sku|key|code|zip|postcode|ean|upc|инн)|(?:{_THINGS})[\W_]?(?:id|no|nr|nbr|num|number|#)?"
    r"|(?:id|код|артикул|номер|штрихкод)(?:[\W_].*)?|№.*|заказ|чек|unnamed.*)\.?$|.*[a-z](?:ID|Id|No|Code|Key)$"
)
ORDER = _words(
    r"(?:order|invoice|receipt|transaction)[\W_]?(?:id|no|nr|num|number|#)?\.?$|(?:№ ?|номер )?(?:заказа?|чека?)$"
)
SERIES_KEY = _words(r"(?:.*[\W_])?(?:id|sku|key|code|series|item|store|код|артикул|ряд)(?:[\W_].*)?$")
PRODUCT = _words(r".*(?:product|item|sku|article|stock ?code|товар|номенклатур|продук|артикул)")
FORECAST = _words(
    r".*(?:forecast|predict|projected|fitted|yhat|confidence bound|прогноз"
    r"|(?<![^\W_])(?:plan|planned|budget|fcst|план|бюджет)(?![^\W_]))"
)
MONEY = _words(r".*(?:amount|sales|revenue|turnover|total|сумм|выручк|продаж|стоимост|оборот)")
QUANTITY = _words(r".*(?:quantity|qty|units|count|orders|sold|demand|volume|кол-?в|количеств|штук|объ[её]м|спрос)")
LEVEL = _words(
    r".*(?:price|(?<![^\W_])rate|index|temp|balance|stock\b|share|level|close|%|цена|курс|ставк|индекс|температур|остат)"
)
CONTENTS = _words(
    r"\W*(?:index|contents?|table of contents|toc|cover|summary|structure|metadata|notes?|info|about|read ?me"
    r"|содержание|оглавление|описание|примечания)\b"
)


def is_total(cell: Cell) -> bool:
    """Whether it begins as a total's label does. So does Total Care."""
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def may_be_total(cell: Cell) -> bool:
    """A pivot table's North Total counts too."""
    return is_total(cell) or (isinstance(cell, str) and bool(_ENDS_IN_TOTAL.fullmatch(cell)))


def is_bare_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_BARE_TOTAL.fullmatch(cell))


def is_longer_period(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_LONGER_PERIOD.fullmatch(cell.strip()))
