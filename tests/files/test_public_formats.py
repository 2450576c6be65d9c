"""Synthetic files in the formats of public downloads. Each holds the same known series."""

from datetime import datetime, timedelta

import pytest

from tests.files.reading import months, series_of
from xlforecast.errors import Unanswered

VALUES = [round(1400 + 3.5 * step + 40 * (step * 7 % 12), 1) for step in range(96)]
MONTHS = months(96, 2015)
START = datetime(2024, 1, 8)
WEEKDAYS = [day for step in range(140) if (day := START + timedelta(days=step)).weekday() < 5][:96]


def every(minutes):
    return [START + timedelta(minutes=minutes * step) for step in range(96)]


def lines(head, moments, line, reverse=False):
    body = [line(moment, value) for moment, value in zip(moments, VALUES, strict=True)]
    return "\n".join([head, *(body[::-1] if reverse else body)]) + "\n", moments


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def statcan(moment, value):
    places = (("Canada", "2016A000011124", "v1", "1.1", value), ("Alberta", "2016A000248", "v2", "2.1", value / 9))
    return "\n".join(
        f'"{moment:%Y-%m}","{geo}","{guid}","Total retail","Dollars","81","thousands","3","{vector}","{coordinate}",'
        f'"{amount:.1f}","A","","","1"'
        for geo, guid, vector, coordinate, amount in places
    )


def retail(moment, value):
    last = (moment + timedelta(days=32)).replace(day=1) - timedelta(days=1)
    parts = (
        (moment, "85123A", "HEART HOLDER", 6),
        (moment, "71053", "LANTERN", 4),
        (last, "71053", "LANTERN", value - 10),
    )
    return "\n".join(
        f"{day.toordinal()},{code},{name},{count:g},{day.month}/{day.day}/{day.year} 8:26,2.55,17850,France"
        for day, code, name, count in parts
    )


GISS_ROWS = [",".join(map(str, [2015 + n, *VALUES[12 * n : 12 * n + 12], 1, "***", "***", 2, 3, 4])) for n in range(8)]
FORMATS = {
    "US Bureau of Labor Statistics": lines(
        "Series ID,Year,Period,Label,Value", MONTHS, lambda m, v: f"CUUR0000SA0,{m.year},M{m:%m},{m:%Y %b},{v}"
    ),
    "NASA GISTEMP": (
        "Land-Ocean: Global Means\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,J-D,D-N,DJF,MAM,JJA,SON\n"
        + "\n".join([*GISS_ROWS, "2023" + ",***" * 18]),
        MONTHS,
    ),
    "Statistics Canada": lines(
        '"REF_DATE","GEO","DGUID","Industry","UOM","UOM_ID","SCALAR_FACTOR","SCALAR_ID","VECTOR","COORDINATE","VALUE",'
        '"STATUS","SYMBOL","TERMINATED","DECIMALS"',
        MONTHS,
        statcan,
    ),
    "Britain's grid operator": lines(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD",
        every(30),
        lambda m, v: f"{m:%d-%b-%Y},{2 * m.hour + m.minute // 30 + 1},{v},{v + 900}".upper(),
    ),
    "Australia's market operator": lines(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        every(5),
        lambda m, v: f"VIC1,{m:%Y/%m/%d %H:%M:%S},{v},52.58,TRADE",
    ),
    "Finam, daily": lines(
        "<TICKER>;<PER>;<DATE>;<TIME>;<CLOSE>;<VOL>", WEEKDAYS, lambda m, v: f"SBER;D;{m:%Y%m%d};000000;{v:.7f};738"
    ),
    "Finam, hourly": lines(
        "<TICKER>;<PER>;<DATE>;<TIME>;<CLOSE>;<VOL>", every(60), lambda m, v: f"Si;60;{m:%Y%m%d};{m:%H%M%S};{v:.7f};738"
    ),
    "UCI Online Retail": lines(
        "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country", MONTHS, retail
    ),
    "Eurostat SDMX": lines(
        "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS",
        MONTHS,
        lambda m, v: f"ESTAT:PRC_HICP(1.0),06/02/26 23:00:00,M,TOTAL,ES,{m:%Y-%m},{v},{'p' * (m.year > 2021)},",
    ),
    "Federal Reserve H.15": lines(
        '"Series Description","10-year"\n"Unit:","Percent:_Per_Year"\n"Multiplier:","1"\n"Currency:","NA"\n'
        '"Unique Identifier: ","H15/H15/RIFLGFCY10_N.B"\n"Time Period","RIFLGFCY10_N.B"\n2024-01-05,ND',
        WEEKDAYS,
        lambda m, v: f"{m:%Y-%m-%d},{v}",
    ),
    "Germany's weather service": lines(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n       3987;2024010723;    3;-999;-999;eor",
        every(60),
        lambda m, v: f"       3987;{m:%Y%m%d%H};    3; {v};  {80 + m.hour};eor",
    ),
    "SMARD, by quarter of an hour": lines(
        "Datum von;Datum bis;Gesamt [MWh] Berechnete Auflösungen",
        every(15),
        lambda m, v: f"{m:%d.%m.%Y %H:%M};{m + timedelta(minutes=15):%d.%m.%Y %H:%M};{german(v)}",
    ),
    "Investing.com": lines(
        '"Date","Price","Open","High","Low","Vol.","Change %"',
        WEEKDAYS,
        lambda m, v: f'"{m:%m/%d/%Y}","{v:,.2f}","1,200.00","1,250.00","1,190.00","150.25K","0.37%"',
        reverse=True,
    ),
    "NOAA carbon dioxide": lines(
        "# Monthly means, from 1958 on.\n#\nyear,month,decimal date,average,deseasonalized,ndays",
        MONTHS,
        lambda m, v: f"{m.year},{m.month},{m.year + (m.month - 0.5) / 12:.4f},{v},{v + 1},-1",
    ),
}


@pytest.mark.parametrize(("text", "moments"), FORMATS.values(), ids=FORMATS)
def test_gives_the_series_at_once_or_by_the_first_choice(tmp_path, text, moments):
    (tmp_path / "download.csv").write_text(text, encoding="utf-8")
    try:
        series = series_of(tmp_path / "download.csv")[0]
    except Unanswered as question:
        assert question.option in ("by", "where")
        answer = question.choices[0] if question.option == "by" else question.choices[:1]
        series = series_of(tmp_path / "download.csv", **{question.option: answer})[0]
    assert series.values.tolist() == pytest.approx(VALUES) and series.timeline.moments == moments
