"""The form in which each factor enters a regression: linear, hyperbolic, logarithmic or exponential.

A factor x enters as x, 1 / x, ln(x) or exp(rate * (x - centre)). The form with the least penalised misfit n ln(SSE) is
taken, where SSE is the sum of squared errors of y over n rows. A curve is penalised more than a line.
"""

from dataclasses import dataclass

import numpy as np

from xlforecast.methods.checks import Floats

# The exponential form's exponent is clipped to this size, so that it cannot overflow.
_LARGEST_EXPONENT = 30.0
# The first rates that are tried for the exponential form, as the exponent's change across the factor's range.
_BENDS = np.geomspace(0.25, 16, 13)


@dataclass(frozen=True)
class Form:
    """The transform of one factor. An exponential is exp(rate * (x - centre)), capped so that it cannot overflow."""

    name: str = "linear"
    rate: float = 0.0
    centre: float = 0.0

    def __call__(self, x: Floats) -> Floats:
        if self.name == "exponential":
            return np.exp(np.clip(self.rate * (x - self.centre), -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        with np.errstate(divide="ignore", invalid="ignore"):
            shaped = 1 / x if self.name == "hyperbolic" else np.log(x) if self.name == "logarithmic" else x
        return np.where(np.isfinite(shaped), shaped, np.nan)

    def text(self, name: str) -> str:
        exponential = f"exp({self.rate:.6g} * ({name} - {self.centre:.6g}))".replace("- -", "+ ")
        return {"hyperbolic": f"1 / {name}", "logarithmic": f"ln({name})", "exponential": exponential}.get(
            self.name, name
        )


def candidates(y: Floats, x: Floats, others: Floats, every_value: Floats) -> list[tuple[Form, float]]:
    """List a factor's usable forms, best first, each with its penalised misfit beside the other factors.

    A form must be defined for `every_value` of the factor, since the latest are needed to forecast.
    """
    from scipy.optimize import minimize_scalar

    basis = np.linalg.qr(np.column_stack([np.ones(len(y)), others]))[0]
    left = y - basis @ (basis.T @ y)
    floor = 1e-24 * float(y @ y)

    def misfit(form: Form) -> float:
        column = form(x) - basis @ (basis.T @ form(x))
        size = column @ column
        return len(y) * float(np.log(np.sum((left - column * (column @ left / size if size else 0)) ** 2) + floor))

    scored = [(Form(), misfit(Form()))]
    # A curve must earn its place: by a little, and by one more parameter for the exponential.
    if every_value.min() > 0 or every_value.max() < 0:
        scored.append((Form("hyperbolic"), misfit(Form("hyperbolic")) + 4))
    if every_value.min() > 0:
        scored.append((Form("logarithmic"), misfit(Form("logarithmic")) + 4))

    def bent(bend: float) -> Form:
        return Form("exponential", float(bend / np.ptp(x)), float(f"{(x.min() + x.max()) / 2:.6g}"))

    rough = min((*_BENDS, *-_BENDS), key=lambda bend: misfit(bent(bend)))
    best = minimize_scalar(
        lambda bend: misfit(bent(bend)), bounds=sorted((rough / 1.5, rough * 1.5)), options={"xatol": 1e-9}
    )
    scored.append((bent(best.x), best.fun + 4 + np.log(len(y))))
    return sorted(scored, key=lambda pair: pair[1])


def choose_forms(y: Floats, table: Floats, every_value: Floats) -> list[Form]:
    """Choose each factor's form in turn, given the others' forms, until none changes."""
    forms = [Form()] * table.shape[1]
    for _sweep in range(8 if len(forms) > 1 else 1):
        before = list(forms)
        for index in range(len(forms)):
            others = np.column_stack(
                [np.empty((len(y), 0)), *(form(table[:, i]) for i, form in enumerate(forms) if i != index)]
            )
            forms[index] = candidates(y, table[:, index], others, every_value[:, index])[0][0]
        if all(
            old.name == new.name and np.isclose(old.rate, new.rate, 1e-4, 0)
            for old, new in zip(before, forms, strict=True)
        ):
            break
    return forms
