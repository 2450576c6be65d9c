"""Writes the synthetic sample files. Each plants what its method should find."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from xlforecast.files.source import BUNDLED, bundled
from xlforecast.methods import regression
from xlforecast.methods.timeline import month_start


def _csv(**columns: object) -> bytes:
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def _hours(count: int) -> list[str]:
    return [f"{datetime(2025, 1, 6) + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in range(count)]


def _drifting(random: np.random.RandomState, count: int, memory: float) -> np.ndarray:
    values = random.normal(size=count)
    for t in range(1, count):
        values[t] += memory * values[t - 1]
    return values


def generation() -> bytes:
    """Logarithmic in flow and linear in price, both 24 hours earlier. The level repeats the flow; the wind is noise."""
    random, day = np.random.RandomState(1), 2 * np.pi * np.arange(360) / 24
    flow = np.exp(4 + 0.8 * np.sin(day) + 0.25 * random.normal(size=360))
    price = 1500 + 250 * np.cos(day) + 90 * random.normal(size=360)
    output = 60 * np.log(flow[:-24]) + 0.12 * price[:-24] + 6 * random.normal(size=336)
    level, wind = 30 + flow / 20 + 0.8 * random.normal(size=360), random.gamma(4, size=360)
    factors = {"flow": flow, "price": price, "level": level, "wind": wind}
    return _csv(hour=_hours(336), generation=output.round(1), **{name: x[24:].round(1) for name, x in factors.items()})


def freight() -> bytes:
    """Freight follows coal output three months later. The exchange rate and the quarterly tariff are unrelated."""
    random = np.random.RandomState(2)
    coal, rate = 300 + 4 * random.normal(size=148).cumsum(), 70 + random.normal(size=145).cumsum()
    carried = 200 + 2.5 * coal[:-3] + 5 * random.normal(size=145).cumsum()
    tariff = 100 + (1 + random.normal(size=145)).cumsum() / 2
    return _csv(
        month=[f"{month_start(2013 * 12 + month):%Y-%m-%d}" for month in range(145)],
        freight=carried.round(1),
        coal=coal[3:].round(1),
        exchange_rate=rate.round(2),
        tariff=[round(value, 1) if month % 3 == 0 else "" for month, value in enumerate(tariff)],
    )


def load() -> bytes:
    """Eight weeks with daily and weekly cycles and heating below 15 degrees, and a further day of temperatures."""
    random, hour = np.random.RandomState(3), np.arange(57 * 24)
    temperature = 2 + 0.6 * _drifting(random, len(hour), 0.99) - 3 * np.cos(2 * np.pi * (hour - 3) / 24)
    daily = 1 - 0.16 * np.cos(2 * np.pi * (hour - 3) / 24) - 0.07 * np.cos(4 * np.pi * (hour - 3) / 24)
    weekly = np.where(hour // 24 % 7 >= 5, 0.92, 1)
    values = (
        (450 + 6 * np.maximum(15 - temperature, 0)) * daily * weekly * (1 + 0.004 * _drifting(random, len(hour), 0.8))
    )
    return _csv(
        timestamp=_hours(len(hour)), load=[*values[:-24].round(1), *[""] * 24], temperature=temperature.round(1)
    )


def catalogue() -> bytes:
    """Three years of five products in three regions. One product is new in one region, and one has ended in another."""
    random, month = np.random.RandomState(4), np.arange(36)
    summer = np.cos(2 * np.pi * (month - 6) / 12)
    products = {"Lemonade": 900, "Iced tea": 400, "Ice cream": 650, "Cocoa": 300, "Coffee": 1200}
    rows = []
    for region, size in {"North": 1.0, "Centre": 1.8, "South": 0.7}.items():
        for number, (product, level) in enumerate(products.items()):
            category, swing = ("Cold", 0.4) if number < 3 else ("Hot", -0.2)
            noise = 0.04 * _drifting(random, len(month), 0.5)
            units = (size * level * np.exp(swing * summer + 0.004 * month + noise)).round().astype(int)
            sold = {("South", "Iced tea"): month[28:], ("North", "Cocoa"): month[:30]}.get((region, product), month)
            rows += [(region, category, product, f"{month_start(2023 * 12 + int(t)):%Y-%m-%d}", units[t]) for t in sold]
    return _csv(**dict(zip(("region", "category", "product", "month", "units"), zip(*rows, strict=True), strict=True)))


def morning_load() -> bytes:
    """The same load as a buyer has it at 09:00, with temperatures to the end of the next day."""
    header, *lines = load().decode().splitlines()
    rest_of_today = len(lines) - 24 - 14
    unknown = [",,".join(line.split(",")[::2]) for line in lines[rest_of_today:]]
    return "".join(line + "\n" for line in (header, *lines[:rest_of_today], *unknown)).encode()


def residuals() -> bytes:
    """Not synthetic: the residuals of practical 3's last model, with its factors."""
    names = ("sales", "advertising", "spending_index")
    sales, *factors = bundled("sales_factors").dataset().records(names)[0].T
    errors = regression.fit(sales, np.column_stack(factors)).residuals.round(7)
    return _csv(sales=sales, residual=errors, **dict(zip(names[1:], factors, strict=True)))


def generate() -> dict[Path, bytes]:
    files = {f"synthetic_{make.__name__}": make for make in (generation, freight, load, morning_load, catalogue)} | {
        "sales_residuals": residuals
    }
    return {BUNDLED / f"{name}.csv": make() for name, make in files.items()}
