"""A known series is laid out in each layout, among random clutter. The reader returns it or asks, and never another."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.reading import RUSSIAN, months, series_of
from xlforecast.errors import Unanswered

TITLES = [
    ["Sales of the northern shop"], ["Отчёт о продажах за 2023 год"], ["Report", 2024],
    ["Printed:", datetime(2024, 3, 5)],
    ["Total turnover"], ["Unit", "pieces"], ["Table 7"], [2024], [],
]  # fmt: skip
NOTES = [
    ["Source: our own books"],
    ["1) Preliminary"],
    ["Total includes returns"],
    ["Страница", 1],
    ["Updated", datetime(2024, 4, 1)],
]
COMMENTS = ["total stock-out", "average week", "Итого уточнено", "see note 3", "promo", "Mean of two counts"]
STYLES = [
    lambda m: m, lambda m: f"{m:%d.%m.%Y}", lambda m: f"{m:%Y-%m}", lambda m: f"{m:%b %Y}", lambda m: int(f"{m:%Y%m}"),
    lambda m: f"{RUSSIAN[m.month - 1]} {m.year}", lambda m: f"{m:%Y}M{m:%m}",
]  # fmt: skip


def years_of(dates, values):
    return {dates[start].year: values[start : start + 12] for start in range(0, len(values), 12)}


def columns(dice, dates, values):
    style, is_numbered, subtotals = dice.choice(STYLES), dice.random() < 0.3, dice.random() < 0.3
    rows = []
    for year, twelve in years_of(dates, values).items():
        rows += [[style(datetime(year, month, 1)), value] for month, value in enumerate(twelve, 1)]
        rows += [[f"Total {year}", sum(twelve)]] * subtotals
    rows = rows[::-1] if dice.random() < 0.3 and not subtotals else rows
    rows = [["month", "sales"], *rows, *[[dice.choice(["Total", "Итого", None]), sum(values)]] * (dice.random() < 0.5)]
    if is_numbered:
        rows = [
            [n if n and row[0] and "Total" not in str(row[0]) else None if n else "№", *row]
            for n, row in enumerate(rows)
        ]
    return rows, {}


def undated(dice, dates, values):
    name = dice.choice([lambda n: n, lambda n: f"Wk{n}"])
    ending = dice.choice([[], [["Total", sum(values)]], [["Average", float(np.mean(values))]], [[], ["Slope", 1.5]]])
    return [["t", "sales"], *([name(n), value] for n, value in enumerate(values, 1)), *ending], {}


def across(dice, dates, values):
    total = dice.random() < 0.5
    header = [["product", *map(dice.choice(STYLES), dates), *["Total"] * total]]
    if dice.random() < 0.5:
        years = [date.year if date.month == 1 else None for date in dates]
        header = [["product", *years, *["Total"] * total], [None, *(RUSSIAN[date.month - 1] for date in dates)]]
    others = [
        [name, *(2 * value + 1 for value in values)]
        for name in dice.sample(["Total Care", "Iron", "Lamp"], dice.randrange(3))
    ]
    return [*header, ["sales", *values, *[sum(values)] * total], *others], {}


def grid(dice, dates, values):
    total = dice.random() < 0.5
    rows = [["year", *RUSSIAN, *["Итого"] * total]]
    rows += [[year, *twelve, *[sum(twelve)] * total] for year, twelve in years_of(dates, values).items()]
    if dice.random() < 0.5:
        rows = [list(row) for row in zip(*rows, strict=True)]
        rows[1:1] = [["к предыдущему месяцу"]] * (dice.random() < 0.5)
    return rows, {}


def long(dice, dates, values):
    style, products = (
        dice.choice(STYLES),
        {"Total Care": values, "Iron": [value + 7 for value in values], "Lamp": values[::-1]},
    )
    rows = [
        [name, style(date), value] for name, own in products.items() for date, value in zip(dates, own, strict=True)
    ]
    if dice.random() < 0.5:
        dice.shuffle(rows)
    ending = [["Total", None, sum(row[2] for row in rows)]] * (dice.random() < 0.5)
    return [["product", "month", "sales"], *rows, *ending], {"where": ("product=Total Care",)}


def transactions(dice, dates, values):
    rows = []
    for date, value in zip(dates, values, strict=True):
        for day, amount in zip((1, dice.randrange(2, 27), 27), (10, 20, value - 30), strict=True):
            rows.append([10_000 + len(rows), date + timedelta(days=day), dice.choice(["Total Care", "Iron"]), amount])
    ending = [["Total", None, None, sum(values)]] * (dice.random() < 0.5)
    return [["order", "date", "product", "sales"], *rows, *ending], {"by": "month"}


def receipts(dice, dates, values):
    """Every line repeats its receipt's total. Some tills show the lines' own amounts too, or no receipt's number."""
    has_number, has_amounts, rows = dice.random() < 0.5, dice.random() < 0.5, []
    for date, value in zip(dates, values, strict=True):
        first, second = (round(value * dice.uniform(0.2, 0.4), 2) for _ in range(2))
        for day, total in zip((1, dice.randrange(2, 27), 27), (first, second, value - first - second), strict=True):
            moment = date + timedelta(days=day, minutes=dice.randrange(540, 1080))
            number, items = f"R{len(rows)}", dice.sample(["Pen", "Ink", "Lamp", "Iron"], dice.randrange(2, 5))
            rows += [
                [*[number] * has_number, f"{moment:%Y-%m-%d %H:%M}", total, item, *[total / len(items)] * has_amounts]
                for item in items
            ]
    header = [*["receipt"] * has_number, "time", "receipt total", "item", *["share of it"] * has_amounts]
    return [header, *rows], {"by": "month"}


def with_subtotals(dice, values):
    """Branches' subtotals, above or below their items, under no total's word. The items add up to the values."""
    weights = np.array([[dice.uniform(1, 2) for _ in values] for _ in range(5)])
    items = (weights / weights.sum(axis=0) * values).round(2)
    items[-1] = (values - items[:-1].sum(axis=0)).round(2)
    rows, is_above = [], dice.random() < 0.5
    for branch, own in (("North", items[:2]), ("South", items[2:])):
        group = [(f"{branch} {name}", row.tolist()) for name, row in zip("ABC", own, strict=False)]
        group.insert(0 if is_above else len(group), (branch, own.sum(axis=0).round(2).tolist()))
        rows += group
    return rows


def subtotals_in_a_long_table(dice, dates, values):
    style, series = dice.choice(STYLES), with_subtotals(dice, values)
    rows = [[name, style(date), own[index]] for index, date in enumerate(dates) for name, own in series]
    return [["shop", "month", "sales"], *rows], {"by": "month"}


def subtotals_under_two_measures(dice, dates, values):
    series = [*with_subtotals(dice, values), *[("Итого", values)] * (dice.random() < 0.5)]
    header = [
        [None, *(cell for date in dates for cell in (f"{RUSSIAN[date.month - 1]} {date.year}", None))],
        ["Номенклатура", *["Выручка", "Себестоимость"] * len(dates)],
    ]
    rows = [[name, *(cell for value in own for cell in (value, value / 2))] for name, own in series]
    return [*header, *rows], {"by": "month"}


def future_zeros(dice, dates, values):
    """A table that is ready for the months to come."""
    ahead = dice.randrange(1, 12)
    dates, values = months(len(dates) + ahead, dates[0].year), [*values, *[0.0] * ahead]
    if dice.random() < 0.5:
        return [["month", "sales"], *map(list, zip(map(dice.choice(STYLES), dates), values, strict=True))], {}
    return grid(dice, months(len(dates) - ahead + 12, dates[0].year), [*values, *[0.0] * (12 - ahead)])


def stacked(dice, dates, values):
    by_year = years_of(dates, values)
    if dice.random() < 0.5:
        rows = [[str(year), sum(twelve)] for year, twelve in by_year.items()]
        rows += [[f"{y} Q{q + 1}", sum(twelve[3 * q : 3 * q + 3])] for y, twelve in by_year.items() for q in range(4)]
        return [
            ["period", "sales"],
            *rows,
            *([f"{d:%Y %b}".upper(), v] for d, v in zip(dates, values, strict=True)),
        ], {}
    rows = [[None, "sales"]]
    for year, twelve in by_year.items():
        rows.append([f"{year} г."])
        for quarter, roman in enumerate(["I", "II", "III", "IV"]):
            three = slice(3 * quarter, 3 * quarter + 3)
            rows += [
                *map(list, zip(RUSSIAN[three], twelve[three], strict=True)),
                [f"{roman} квартал", sum(twelve[three])],
            ]
        rows.append(["Год", sum(twelve)])
    return rows, {}


def side_table(dice):
    height = dice.randrange(1, 9)
    return dice.choice(
        [
            [["alpha", 0.3], ["beta", 0.1], ["Total error", 17.0]],
            [["region", "share"], *([f"Region {chr(65 + n)}", dice.random()] for n in range(height))],
            [["year", "plan"], *([2020 + n, 100.0 * dice.randrange(9)] for n in range(height))],
            [[dice.random() * 100 for _ in range(3)] for _ in range(height)],
        ]
    )


def cluttered(dice, table):
    """Cells by their position, then as rows."""
    cells = {}

    def put(rows, top, left):
        cells.update({(top + r, left + c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None})

    side, where = side_table(dice), dice.choice(["nowhere", "left", "right", "above", "below"])
    titles, width = dice.sample(TITLES, dice.randrange(3)), max(map(len, table))
    left = 4 if where == "left" else dice.randrange(2)
    top = len(side) + 2 if where == "above" else 0
    put(titles, top, left)
    top += len(titles) + dice.randrange(2)
    put(table, top, left)
    for line in dice.sample(range(2, len(table)), dice.randrange(min(4, max(1, len(table) - 2)))):
        put([[dice.choice(COMMENTS)]], top + line, left + width + (len(table[0]) > 9))
    notes = dice.sample(NOTES, dice.randrange(3))
    put(notes, top + len(table) + 1, left)
    places = {
        "left": (top + dice.randrange(3), 0),
        "right": (top + dice.randrange(3), left + width + 3),
        "above": (0, left),
    }
    if where != "nowhere":
        put(side, *places.get(where, (top + len(table) + len(notes) + 3, left)))
    rows, columns = (1 + max(place[axis] for place in cells) for axis in (0, 1))
    return [[cells.get((row, column)) for column in range(columns)] for row in range(rows)]


def laid_out(layout, seed):
    dice = random.Random(seed)
    dates = months(12 * dice.randrange(2, 6), dice.randrange(1995, 2020))
    level = dice.choice([80, 2000, 45_000])
    values = [float(round(level * (1 + dice.random()), dice.choice([0, 2]))) for _ in dates]
    table, options = layout(dice, dates, values)
    rows = cluttered(dice, table)
    if dice.random() < 0.5:
        rows = [
            ["" if c is None else f"{c:%Y-%m-%d}" if isinstance(c, datetime) else str(c) for c in row] for row in rows
        ]
    return rows, options, dates, values


LAYOUTS = [columns, undated, across, grid, long, transactions, stacked]
TRAPS = [receipts, subtotals_in_a_long_table, subtotals_under_two_measures, future_zeros]


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@settings(max_examples=max(100, settings().max_examples))
@given(seed=st.integers(0, 2**32))
@pytest.mark.slow
def test_the_reader_returns_the_series_or_asks(layout, seed):
    check_reading(layout, seed)


@pytest.mark.parametrize("layout", TRAPS, ids=lambda layout: layout.__name__)
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32))
def test_repeated_totals_subtotals_and_future_zeros_stay_out_of_the_series(layout, seed):
    check_reading(layout, seed)


def check_reading(layout, seed):
    rows, options, dates, values = laid_out(layout, seed)
    try:
        series = series_of(rows, **options)[0]
    except Unanswered as question:
        # Its first choice must then be the right one.
        series = series_of(rows, **options, **{question.option: question.choices[0]})[0]
    assert series.values == pytest.approx(values)
    assert layout is undated or series.timeline.moments == dates
