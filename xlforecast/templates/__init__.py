"""The template workbooks: worked examples with live formulas, which follow whatever data are pasted in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from xlforecast.i18n import N_, _, current_language
from xlforecast.templates import (
    autoregression,
    dispatch,
    forecasts,
    inventory,
    papers,
    programs,
    regression,
    seasonal,
    settlement,
    simulations,
)
from xlforecast.templates.builder.book import Book
from xlforecast.templates.builder.writing import write_book


@dataclass(frozen=True)
class Template:
    title: str
    fill: Callable[[Book], None]

    def build(self) -> bytes:
        book = Book(_(self.title))
        self.fill(book)
        return write_book(book)


TEMPLATES = {
    "practical1_linear_programs": Template(N_("Practical 1. Linear programs"), programs.fill),
    "practical2_inventory": Template(N_("Practical 2. Inventory by Monte Carlo"), inventory.fill),
    "practical3_regression": Template(N_("Practical 3. Multiple regression"), regression.fill),
    "practical4_additive": Template(
        N_("Practical 4. The additive seasonal model"), partial(seasonal.practical, "additive")
    ),
    "practical5_multiplicative": Template(
        N_("Practical 5. The multiplicative seasonal model"), partial(seasonal.practical, "multiplicative")
    ),
    "practical6_autoregression": Template(N_("Practical 6. Autoregression"), autoregression.fill),
    "paper_a_settlement": Template(N_("Paper A. A settlement's electricity"), settlement.fill),
    "paper_b_factors": Template(N_("Paper B. Lagged factors"), papers.factors),
    "paper_c_causality": Template(N_("Paper C. What helps to forecast what"), papers.causality),
    "paper_d_ahp": Template(N_("Paper D. Choosing a method by AHP"), papers.hierarchy),
    "forecast": Template(N_("Automatic forecast"), forecasts.automatic),
    "load": Template(N_("Load forecast"), forecasts.load),
    "economic_dispatch": Template(N_("Economic dispatch"), dispatch.fill),
    "project_cost": Template(N_("Simulation of a project's cost"), simulations.project_cost),
    "yearly_profit": Template(N_("Simulation of a year's profit"), simulations.yearly_profit),
}


def shipped(name: str) -> Path:
    """The built template in the current language: in the checkout, or in the package that a wheel installed."""
    package = Path(__file__).parent.parent
    folder = package / "workbooks" if (package / "workbooks").is_dir() else package.parent / "workbooks"
    return folder / current_language().replace("en", "") / f"{name}.xlsx"
